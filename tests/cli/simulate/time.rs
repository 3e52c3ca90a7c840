//! Short delays late in a run, and long sums of delays, on the chart and on its MoDeST in both dialects.

use serde_json::Value;

use super::forms;
use super::support::{Drawn, Results};
use crate::common::stochart;

/// The estimate of `property` from some `runs` of each form of the chart.
fn estimates(notation: &str, property: &str, runs: &str) -> [f64; 3] {
    forms(&Drawn::new(notation)).map(|file| Results::of(&[&file, "-p", property, "--runs", runs]).figures(0)[1])
}

#[test]
fn ticks_end_on_their_time_bound() {
    let ticks = "declare int n = 0;\n* -> Tick\nTick -> Tick : after(0.1) / n++";
    assert_eq!(estimates(ticks, "P(<>[T<=600] n == 6000)", "1"), [1.0; 3]);
    assert_eq!(estimates(ticks, "P(<>[T<=599.999999999] n == 6000)", "1"), [0.0; 3]);
}

#[test]
fn a_late_race_has_its_odds() {
    let race = |first, second| {
        format!("* -> Up\nUp -> Race : after(EXP[1e-15])\nRace -> Won : after({first})\nRace -> Lost : after({second})")
    };
    assert_eq!(estimates(&race("0.02", "0.05"), "P(<> isIn(Lost))", "50"), [0.0; 3]);
    for lost in estimates(&race("EXP[90000]", "EXP[10000]"), "P(<> isIn(Lost))", "1000") {
        // Four standard deviations of the binomial distribution.
        assert!((lost - 0.1).abs() < 0.038, "{lost}");
    }
}

#[test]
fn a_late_stay_has_its_length() {
    let chart = "declare reward Blink = 1 in Brief;\n* -> Up\nUp -> Brief : after(1e12)\nBrief -> Done : after(2e-6)";
    for (property, value) in [("X(Blink, isIn(Done))", 2e-6), ("Avg(2e12, isIn(Brief))", 1e-18)] {
        for found in estimates(chart, property, "2") {
            assert!((found / value - 1.0).abs() < 1e-9, "{property}: {found}");
        }
    }
}

#[test]
fn a_trace_shows_a_late_microsecond() {
    let chart = Drawn::new("* -> A\nA -> B : after(1e12)\nB -> Slow : after(2e-6)\nB -> Quick : after(1e-6)");
    for file in forms(&chart) {
        let json = stochart(["trace", &file, "--json"]).exits(0).stdout;
        let last: Value = serde_json::from_str(json.lines().last().unwrap()).unwrap();
        assert_eq!((&last["active"][0], &last["waited"]), (&"Quick".into(), &1e-6.into()), "{json}");
        assert!(stochart(["trace", &file]).exits(0).stdout.contains("+1.0000e-6"));
    }
}
