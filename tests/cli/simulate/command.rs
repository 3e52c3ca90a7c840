//! Arguments, output, errors, and stopping early.

use super::support::Drawn;
use super::{roughly, run};
use crate::common::stochart;

const DECAY: &str = "declare const real rate = 1; property Life = X(T, isIn(Gone)); property Early = At(1, isIn(Gone));
    * -> There
    There -> Gone : after(EXP[rate])";

#[test]
fn properties_come_from_the_model_or_by_name() {
    roughly(DECAY, &[]).give(&[1.0, 1.0 - (-1f64).exp()]);
    roughly(DECAY, &["-p", "Life", "-E", "rate=4"]).give(&[0.25]);
}

#[test]
fn a_sweep_has_a_row_for_each_point() {
    let arguments = ["-p", "Life", "-E", "rate=0.1:0.1:0.3"];
    let results = roughly(DECAY, &arguments);
    results.give(&[10.0, 5.0, 10.0 / 3.0]);
    assert_eq!(results.list[2]["constants"]["rate"], 0.3);

    let csv = run(DECAY, &["-p", "X(T, isIn(Gone))", "-E", "rate=1,2", "--runs", "10", "--csv"]).exits(0).stdout;
    let lines: Vec<&str> = csv.lines().collect();
    assert_eq!((lines.len(), lines[0]), (3, "rate,property,estimate,low,high,runs,remarks"));
    assert!(lines[2].starts_with("2,\"X(T, isIn(Gone))\",") && lines[2].ends_with(",10,"), "{csv}");
}

#[test]
fn the_table_rounds_bounds_outwards() {
    // 0.025^(1/10) is 0.69150.
    let table = run(DECAY, &["-p", "P(<> isIn(Gone))", "--runs", "10"]).exits(0).stdout;
    let expected = "property          estimate  95% interval  runs\nP(<> isIn(Gone))  1.00      [0.69, 1.00]  10\n";
    assert_eq!(table, expected);
}

#[test]
fn csv_keeps_names_from_becoming_formulas() {
    let csv = run(DECAY, &["-E", "rate=-(-1),2", "--runs", "2", "--csv"]).exits(0).stdout;
    assert!(csv.contains("\n'-(-1),Life,"), "{csv}");
}

#[test]
fn bad_options_are_refused_before_any_run() {
    for (arguments, code, hint) in [
        (["--precision", "5"], 2, "`5%`"),
        (["--confidence", "95"], 2, "percentage"),
        (["--runs", "0"], 2, "from 1"),
        (["--time-limit", "soon"], 2, "`10min`"),
        (["--shard", "0/4"], 2, "from 1 to N"),
        (["-E", "rate=1:2"], 2, "start, step and end"),
        (["-E", "rate=100:1000:100"], 2, "the step comes second"),
        (["-p", "P(<> isIn(Gone)) <= 99"], 1, "such as `0.99` or `99%`"),
        (["-p", "Quantile(99, isIn(Gone))"], 1, "above 0 and below 1"),
        (["-p", "P(<> T > 3)"], 1, "`P(<>[T<=10] goal)`"),
        (["--declare", "input x ~ WEIBULL[2 h, 3];"], 1, "takes the shape, and then the scale"),
        (["-o", "no/such/folder.csv"], 1, "does not exist"),
        (["-p", "S(isIn(Gon))"], 1, "`Gone`"),
    ] {
        let stderr = run(DECAY, &arguments).exits(code).stderr;
        assert!(stderr.contains(hint), "{stderr}");
    }
    let chart = Drawn::new(DECAY);
    assert!(stochart(["simulate", chart.path(), "-o", chart.path()]).exits(1).stderr.contains("overwrite"));
}

#[test]
fn an_open_choice_is_named_with_its_places() {
    let chart = "* -> A\nA -> B : after(1)\nA -> C : after(1)";
    let results = roughly(chart, &["-p", "Pmax(<> isIn(B))"]);
    assert!(results.covers(0, 0.5) && results.list[0]["open_choices"] == results.list[0]["runs"]);
    for part in ["W1054", "the edge from `A` to `B` and the edge from `A` to `C`", "chart.scd:", "neither the `min`"] {
        assert!(results.stderr.contains(part), "{}", results.stderr);
    }
    run(chart, &["-p", "P(<> isIn(B))", "--runs", "9", "--strict"]).exits(1);
}

#[test]
fn a_run_time_error_has_its_seed_and_trace_for_any_number_of_threads() {
    let chart = Drawn::new("declare int(0..30) n = 0;\n* -> A\nA -> A : after(EXP[1]) / n++");
    let fails = |property, threads| {
        stochart(["simulate", chart.path(), "-p", property, "--seed", "7", "--threads", threads]).exits(1).stderr
    };
    let stderr = fails("At(18, n)", "1");
    for part in ["of `--seed 7`", "in run ", "after 30 steps", "n = 29", "A -> A: after(EXP[1]) / n++", "n = 30"] {
        assert!(stderr.contains(part), "{stderr}");
    }
    assert_eq!(stderr, fails("At(18, n)", "5"));
    assert!(fails("S(n)", "2").contains("n = 30"));
}

#[test]
fn a_share_that_was_asked_for_is_the_same_in_the_diagram() {
    let chart = Drawn::new("* -> Up\nUp -> Down : after(EXP[0.01])\nDown -> Up : after(EXP[20])");
    let page = chart.beside("report.html");
    let results = super::Results::of(&[chart.path(), "-p", "S(isIn(Down))", "--runs", "200", "--report", &page]);
    let html = std::fs::read_to_string(page).unwrap();
    let before = html.split("% of the time").find(|before| before.rsplit('>').next().unwrap().starts_with("Down"));
    let shown = before.unwrap().rsplit(' ').next().unwrap().parse::<f64>().unwrap() / 100.0;
    let [low, estimate, high] = results.figures(0);
    assert!((shown - estimate).abs() <= (high - low) / 4.0, "{shown} against {results:?}");
}

#[test]
fn a_report_is_shaded_and_leaves_the_results_as_they_are() {
    let chart = Drawn::new(DECAY);
    let page = chart.beside("report.html");
    let simulate = |more: &[&str]| stochart(["simulate", chart.path(), "--runs", "100"].iter().chain(more));
    assert_eq!(simulate(&["--report", &page]).exits(0).stdout, simulate(&[]).stdout);
    let html = std::fs::read_to_string(&page).unwrap();
    assert!(["Life", "<svg", "100%", "isInGone"].iter().all(|part| html.contains(part)), "{html}");
    simulate(&["--report", chart.path()]).exits(1);
    simulate(&["--report", &page, "-o", &page]).exits(2);
}

#[test]
fn the_time_limit_leaves_what_is_known() {
    let results = roughly(DECAY, &["--precision", "1e-9", "--time-limit", "1s"]);
    assert!(results.stderr.contains("the time was up") && results.list[1]["precision_reached"] == false);
    assert!(results.list.iter().all(|result| result["runs"].as_u64() > Some(0)));
}

#[cfg(target_os = "linux")]
#[test]
fn ctrl_c_prints_what_is_known() {
    let chart = Drawn::new(DECAY);
    let run = crate::interrupt::interrupted(&["simulate", chart.path(), "--runs", "1e15", "--threads", "1"]).exits(3);
    let (stdout, stderr) = (run.stdout, run.stderr);
    assert!(stderr.contains("interrupted") && stdout.contains("Early") && !stdout.contains('?'), "{stdout}{stderr}");
}

#[test]
fn the_name_of_the_output_chooses_its_format() {
    let folder = tempfile::tempdir().unwrap();
    for (name, start) in [("a.csv", "property,estimate,"), ("a.JSON", "{"), ("a.txt", "property  estimate")] {
        let path = folder.path().join(name);
        run(DECAY, &["-p", "Life", "--runs", "2", "-o", path.to_str().unwrap()]).exits(0);
        assert!(std::fs::read_to_string(path).unwrap().starts_with(start), "{name}");
    }
}

#[test]
fn an_event_with_dots_has_a_rate_but_no_value() {
    let chart = "* -> A\nA -> A : after(EXP[4]) / \"power.lost\", alarm";
    roughly(chart, &["-p", "S(power.lost)"]).give(&[4.0]);
    assert!(run(chart, &["-p", "At(1, alarm)"]).exits(1).stderr.contains("`S(alarm)` gives its rate"));
}

#[test]
fn files_that_stochart_writes_are_named_where_they_do_not_belong() {
    assert!(stochart(["simulate", "golden/jani/repair.jani"]).exits(1).stderr.contains("this is a JANI file"));
    assert!(stochart(["verify", "golden/motor/repair.modest"]).exits(1).stderr.contains("--against"));
}

#[test]
fn a_property_or_reward_that_the_model_must_rename_is_reported() {
    let declared = "property U = S(isIn(Gone)); reward clock = 1 in There;";
    let stderr = run(DECAY, &["--declare", declared, "-p", "Life", "--runs", "2"]).exits(0).stderr;
    assert!(stderr.contains("property `U` is called `U_`") && stderr.contains("reward `clock` is called"), "{stderr}");
}
