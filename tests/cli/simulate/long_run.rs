//! Long-run values of models that are slow to forget their start.

use super::{Drawn, Results, roughly};
use crate::common::stochart;

const FLICKER: &str = "--\nstate *On\nstate Off\n}\nOn -> Off : after(EXP[20])\nOff -> On : after(EXP[20])";

#[test]
fn runs_settle_in_different_parts() {
    let chart = "diamond d\n* -> Start\nStart -> d : after(EXP[1])\nd -> Up : 1\nd -> Dead : 3
        Up -> Down : after(EXP[1])\nDown -> Up : after(EXP[4])";
    roughly(chart, &["-p", "S(isIn(Up))", "-p", "S(isIn(Dead))", "--precision", "25%"]).give(&[0.2, 0.75]);
}

#[test]
fn a_long_first_phase_is_left_out() {
    let chart = "declare int(0..3000) n = 0;\n* -> Boot\nBoot -> Boot : after(1) / n++\nBoot -> Up : [n == 3000]
        Up -> Down : after(EXP[0.01])\nDown -> Up : after(EXP[0.01])";
    roughly(chart, &["-p", "S(isIn(Up))"]).give(&[0.5]);
}

#[test]
fn a_slow_region_beside_a_fast_one_is_waited_for() {
    let slow = "Up -> Down : after(EXP[0.01])\nDown -> Up : after(EXP[0.03])";
    let chart = format!("and All {{\nstate *Up\nstate Down\n{FLICKER}\n{slow}");
    roughly(&chart, &["-p", "S(isIn(Up) && isIn(On))", "--precision", "20%"]).give(&[0.375]);
}

#[test]
fn a_model_that_is_too_slow_gets_a_warning_and_no_false_interval() {
    let cases = [
        ("Up -> Down : after(EXP[1e-9])\nDown -> Up : after(EXP[1e-9])", "S(isIn(Up))", 0.5),
        ("Up -> Down : after(EXP[1e-9])", "S(isIn(Up) && isIn(On))", 0.0),
        ("Up -> Down : after(1e9)\nDown -> Up : after(1)", "S(isIn(Down))", 1e-9),
    ];
    for (slow, property, value) in cases {
        let chart = format!("and All {{\nstate *Up\nstate Down\n{FLICKER}\n{slow}");
        let results = roughly(&chart, &["-p", property, "--max-steps", "10000"]);
        assert!(results.stderr.contains("W1053") && results.list[0]["settled"] == false, "{results:?}");
        assert!(results.covers(0, value), "{results:?}");
    }
}

#[test]
fn a_value_that_grows_for_ever_has_no_bound() {
    let chart = "declare int n = 0;\n* -> A\nA -> A : after(EXP[1]) / n++";
    for options in [["--max-steps", "10000"], ["--warm-up", "100"]] {
        let results = roughly(chart, &[&["-p", "S(n)"], &options[..]].concat());
        assert!(results.stderr.contains("drifts") && results.figures(0)[2] == f64::INFINITY, "{results:?}");
    }
}

#[test]
fn clockwork_is_met_in_every_phase() {
    let chart = "* -> Red\nRed -> Green : after(3)\nGreen -> Red : after(4) / go";
    roughly(chart, &["-p", "S(isIn(Red))", "-p", "S(go)"]).give(&[3.0 / 7.0, 1.0 / 7.0]);
}

#[test]
fn an_availability_of_six_nines_gets_a_narrow_interval() {
    let chart = "* -> Up\nUp -> Down : after(EXP[1])\nDown -> Up : after(EXP[1e6])";
    let results = roughly(chart, &["-p", "S(isIn(Up))", "--precision", "1%"]);
    results.give(&[1e6 / (1e6 + 1.0)]);
    assert!(results.list[0]["low"].as_f64().unwrap() > 0.999_998, "{results:?}");
}

#[test]
fn precision_near_one_counts_on_the_complement() {
    // The counter keeps the graph from showing that all runs end up in one part.
    let chart = "declare int n = 0;\n* -> Up\nUp -> Down : after(EXP[1]) / n++\nDown -> Up : after(EXP[99])";
    let properties = ["-p", "S(isIn(Up))", "-p", "P(<>[T<=4] n > 0)", "-p", "P(<> n > 0)", "--precision", "20%"];
    let (results, values) = (roughly(chart, &properties), [0.99, 1.0 - (-4f64).exp(), 1.0]);
    results.give(&values);
    for (index, widest) in [0.005, 0.01, 0.01].into_iter().enumerate() {
        let [low, _, high] = results.figures(index);
        assert!(high - low < widest, "{results:?}");
    }
}

#[test]
fn a_generated_model_that_waits_is_still_found_in_its_graph() {
    let simulate = |slow: &str, property: &str| {
        let chart = Drawn::new(&format!("and All {{\nstate *Up\nstate Down\n{FLICKER}\n{slow}"));
        let model = chart.beside("chart.modest");
        stochart(["translate", chart.path(), "--to", "modest", "-o", &model]).exits(0);
        Results::of(&[&model, "-p", property, "--max-steps", "10000", "--runs", "64"])
    };
    let doomed = simulate("Up -> Down : after(EXP[1e-9])", "S(isIn(Up) && isIn(On))");
    assert!(doomed.list[0]["settled"] == false && doomed.covers(0, 0.0), "{doomed:?}");
    let ended = simulate("Up -> Down : after(EXP[1])", "S(isIn(Down))");
    assert!(ended.list[0]["settled"] == true && ended.figures(0)[0] > 0.9, "{ended:?}");
}
