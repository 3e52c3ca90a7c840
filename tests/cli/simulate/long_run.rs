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

/// Busy half of the time by day, and never by night.
const SHIFTS: &str = "and All {\nstate *Idle\nstate Pick\nstate Busy\n--\nstate *Clock\n}
    Idle -> Pick : after(EXP[1])\nPick -> Busy : [day]\nPick -> Idle : [!day]\nBusy -> Idle : after(EXP[1])";

/// The results for the chart, and for the MoDeST that is generated from it.
fn on_both_machines(notation: &str, arguments: &[&str]) -> [Results; 2] {
    let chart = Drawn::new(notation);
    let model = chart.beside("chart.modest");
    stochart(["translate", chart.path(), "--to", "modest", "-o", &model]).exits(0);
    [chart.path(), &model].map(|file| Results::of(&[&[file, "--confidence", "0.999"], arguments].concat()))
}

#[track_caller]
fn assert_unsettled(results: &Results, cause: &str) {
    assert!(results.stderr.contains("W1053") && results.stderr.contains(cause), "{cause}: {results:?}");
    assert!(results.list[0]["settled"] == false && results.covers(0, 0.0) && results.covers(0, 1.0), "{results:?}");
}

const FEW_SHORT_RUNS: [&str; 6] = ["-p", "S(isIn(Busy))", "--max-steps", "8000", "--runs", "2"];

#[test]
fn a_step_that_no_run_makes_is_evidence_against_settling() {
    for (declarations, switch, cause) in [
        ("", "Clock -> Clock : after(43200) / day = !day", "`day`"),
        ("input dusk ~ EXP[1e-8];", "Clock -> Clock : dusk / day = !day", "`day`"),
        ("", "diamond d\nClock -> d : after(3)\nd -> Clock : 1e9\nd -> Clock : 1 / day = !day", "`day`"),
        ("int t = 0;", "Clock -> Clock : after(1) / t++; day = t % 86400 < 43200", "`t`"),
    ] {
        let chart = format!("declare bool day = true; {declarations}\n{SHIFTS}\n{switch}");
        on_both_machines(&chart, &FEW_SHORT_RUNS).iter().for_each(|results| assert_unsettled(results, cause));
    }
}

#[test]
fn a_mode_may_lie_in_states_in_a_rate_or_in_a_history() {
    let work = "Idle -> Busy : after(EXP[1])\nBusy -> Idle : after(EXP[1])";
    let states = "Idle -> Slow : after(EXP[1e-6])\nSlow -> Idle : after(EXP[1e-6])
        Slow -> Slower : after(EXP[1])\nSlower -> Slow : after(EXP[3])";
    let rate = "declare int(1..3) r = 1;\n* -> Idle\nIdle -> Busy : after(EXP[r])\nBusy -> Idle : after(EXP[1])
        Busy -> Idle : after(EXP[1e-8]) / r = 4 - r";
    let history = "state *Work {\nstate *Busy\nstate Slow\nstate H as h\n}\nWork -> Pause : after(EXP[1])
        Pause -> h : after(EXP[1])\nBusy -> Slow : after(EXP[1e-8])\nSlow -> Busy : after(EXP[1e-8])";
    for (chart, cause) in [(&format!("* -> Idle\n{work}\n{states}")[..], "`Slow"), (rate, "`r`"), (history, "`Slow")] {
        on_both_machines(chart, &FEW_SHORT_RUNS).iter().for_each(|results| assert_unsettled(results, cause));
    }
}

#[test]
fn a_model_written_by_hand_is_checked_too() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("modes.modest").to_str().unwrap().to_owned();
    let fast = "process Fast() { alt { :: rate(1) {= on = !on =}; Fast() :: rate(1e-8) tau; Slow() } }";
    let slow = "process Slow() { alt { :: rate(on ? 3 : 1) {= on = !on =}; Slow() :: rate(1e-8) tau; Fast() } }";
    let tail = "clock c; real x; do { {= c = 0, x = LogNormal(0, 4) =}; when(c >= x) urgent(c >= x) {= on = true =}; \
        rate(1) {= on = false =} }";
    for (model, cause) in [(format!("{fast} {slow} Fast()"), "lasting effect"), (tail.to_owned(), "")] {
        std::fs::write(&file, format!("bool on; {model}")).unwrap();
        assert_unsettled(&Results::of(&[&[&file, "-p", "S(on)"], &FEW_SHORT_RUNS[2..]].concat()), cause);
    }
}

#[test]
fn a_slow_switch_within_reach_is_waited_for() {
    let chart = format!("declare bool day = true;\n{SHIFTS}\nClock -> Clock : after(1200) / day = !day");
    let results = Results::of(&[Drawn::new(&chart).path(), "-p", "S(isIn(Busy))", "--runs", "8", "--max-steps", "8e5"]);
    assert!(results.list[0]["settled"] == true && (results.figures(0)[1] - 0.25).abs() < 0.02, "{results:?}");
}

#[test]
fn a_long_tail_is_evidence_against_settling_unless_a_timeout_cuts_it_off() {
    for delay in ["LOGNORM[0, 2.5]", "WEIBULL[0.25, 1]"] {
        let chart = format!("* -> Repair\nRepair -> Busy : after({delay})\nBusy -> Repair : after(EXP[1])");
        on_both_machines(&chart, &FEW_SHORT_RUNS).iter().for_each(|results| assert_unsettled(results, ""));
        let cut = format!("{chart}\nRepair -> Busy : after(2)");
        for results in on_both_machines(&cut, &FEW_SHORT_RUNS) {
            assert!(results.list[0]["settled"] == true, "{results:?}");
        }
    }
}

#[test]
fn rare_steps_that_runs_recover_from_get_no_warning() {
    let work = "* -> Idle\nIdle -> Busy : after(EXP[1])\nBusy -> Idle : after(EXP[1])";
    for more in [
        "Busy -> Down : after(EXP[1e-9])\nDown -> Idle : after(EXP[0.5])",
        "declare int timeouts = 0;\nBusy -> Idle : after(60) / timeouts++",
        "declare int n = 0; bool odd;\nIdle -> Idle : after(EXP[1]) [n % 2 == 0 || odd] / n++; odd = !odd",
    ] {
        let arguments = ["-p", "S(isIn(Busy))", "--runs", "16"];
        for results in on_both_machines(&format!("{work}\n{more}"), &arguments) {
            assert!(!results.stderr.contains("[W105") && results.covers(0, 0.5), "{more}: {results:?}");
        }
    }
}

#[test]
fn an_interval_allows_for_a_rare_cost_and_a_rare_start() {
    let work = "Idle -> Busy : after(EXP[1])\nBusy -> Idle : after(EXP[1])";
    let costly = format!(
        "declare reward Cost = 1 in Busy, 1e9 on crash;\n* -> Idle\n{work}\nBusy -> Idle : after(EXP[1e-9]) / crash"
    );
    assert!(roughly(&costly, &["-p", "S(Cost)", "--runs", "16"]).covers(0, 1.0));
    let doomed = "diamond d\n* -> Start\nStart -> d : after(1)\nd -> Up : 999\nd -> Dead : 1
        Up -> Down : after(EXP[1])\nDown -> Up : after(EXP[1e6])";
    assert!(roughly(doomed, &["-p", "S(isIn(Up))", "--runs", "16"]).covers(0, 0.999));
}

#[test]
fn a_time_limit_never_settles_a_value() {
    let chart = Drawn::new(&format!("declare bool day = true;\n{SHIFTS}\nClock -> Clock : after(1e7) / day = !day"));
    let run = stochart(["simulate", chart.path(), "-p", "S(isIn(Busy))", "--time-limit", "0.4", "--csv"]);
    // On a slow machine not even the pilot runs get far enough.
    assert!(run.stdout.contains(",0.0,1.0,24,not settled") || run.stdout.contains("no run finished"), "{run:?}");
}

#[test]
fn a_short_stay_keeps_its_length_late_in_a_run() {
    let chart = "* -> Up\nUp -> Race : after(EXP[1e-12])\nRace -> Up : after(1e-5)";
    for results in on_both_machines(chart, &["-p", "S(isIn(Race))", "--overview", "--runs", "8"]) {
        assert!([0, 2].iter().all(|&row| (results.figures(row)[1] * 1e17 - 1.0).abs() < 0.1), "{results:?}");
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

#[test]
fn a_given_warm_up_is_not_passed_off_as_tested() {
    let chart = Drawn::new("* -> A\nA -> B : after(EXP[1])\nB -> A : after(EXP[1])");
    for (more, is_given) in [(&["--warm-up", "20"][..], true), (&[], false)] {
        let ask = |format: &str| {
            stochart([&["simulate", chart.path(), "-p", "S(isIn(A))", "--runs", "50", format], more].concat()).exits(0)
        };
        assert_eq!(ask("--csv").stdout.contains("warm-up not tested"), is_given);
        assert!(ask("--json").stdout.contains(&format!("\"warm_up_given\": {is_given}")));
    }
}
