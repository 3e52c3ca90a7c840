//! `stochart solve`, against closed forms.

mod modest;

use serde_json::Value;

use crate::common::{Run, plantuml, stochart};

fn solve(declarations: &str, lines: &str, arguments: &[&str]) -> Run {
    let folder = tempfile::tempdir().unwrap();
    let chart = folder.path().join("chart.puml");
    std::fs::write(&chart, plantuml(declarations, lines)).unwrap();
    stochart(["solve", chart.to_str().unwrap()].iter().chain(arguments))
}

fn results(run: Run) -> Vec<Value> {
    serde_json::from_value(serde_json::from_str::<Value>(&run.exits(0).stdout).unwrap()["results"].take()).unwrap()
}

/// `expected` may itself be off by the relative `slack`.
#[track_caller]
fn assert_bounds(result: &Value, expected: f64, slack: f64) {
    let [low, high] = ["low", "high"].map(|end| result[end].as_f64().unwrap_or(f64::NAN));
    let size = expected.abs();
    assert!(low - slack * size <= expected && expected <= high + slack * size, "{expected:e}, but {result}");
    assert!(high - low <= 1e-6 * size, "too wide: {result}");
}

#[track_caller]
fn assert_values(declarations: &str, lines: &str, cases: &[(&str, f64)]) {
    let arguments: Vec<&str> =
        cases.iter().flat_map(|&(property, _)| ["-p", property]).chain(["--json", "--strict"]).collect();
    let results = results(solve(declarations, lines, &arguments));
    assert_eq!(results.len(), cases.len());
    results.iter().zip(cases).for_each(|(result, &(_, expected))| assert_bounds(result, expected, 1e-14));
}

const UNIT: &str = "[*] --> Up\nUp --> Down : after(EXP[r]) / failed\nDown --> Up : after(EXP[2])";

/// After a delay, either the slow way or the gamble.
const CHOICE: &str = "state gamble <<choice>>\n[*] --> Ready\nReady --> Ready : after(EXP[1]) / go\nReady --> Slow : go
    Ready --> gamble : go\ngamble --> Won : 1\ngamble --> Lost : 3\nSlow --> Won : after(EXP[0.5])";

#[test]
fn the_exponential_fixtures_have_their_known_values() {
    let known: Vec<Value> = serde_json::from_str(include_str!("../../fixtures/values.json")).unwrap();
    let mut solved = 0;
    for case in &known {
        let chart = format!("fixtures/{}", case["file"].as_str().unwrap());
        let more = case["args"].as_array().unwrap().iter().map(|argument| argument.as_str().unwrap());
        let run =
            stochart(["solve", &chart, "--json", "-p", case["property"].as_str().unwrap()].into_iter().chain(more));
        if run.code == Some(1) && run.stderr.contains("E1902") {
            continue;
        }
        assert_bounds(&results(run)[0], case["value"].as_f64().unwrap(), 5e-9);
        solved += 1;
    }
    assert!(solved >= 20, "only {solved} were solved");
}

#[test]
fn every_kind_of_property_has_its_closed_form() {
    let down = (1.0 - (-1.5_f64).exp()) / 3.0;
    let time_down = (0.5 - down) / 3.0;
    let cases = [
        ("P(<> isIn(Down))", 1.0),
        ("P(<>[T<=0.5] isIn(Down))", 1.0 - (-0.5_f64).exp()),
        ("P([][T<=0.5] isIn(Up))", (-0.5_f64).exp()),
        ("P(isIn(Up) U[T>=1] isIn(Down))", (-1.0_f64).exp()),
        ("P(isIn(Up) U[T>=1, T<=2] isIn(Down))", (-1.0_f64).exp() - (-2.0_f64).exp()),
        ("X(T, isIn(Down))", 1.0),
        ("X(Profit, isIn(Down))", 3.0 - 10.0),
        ("S(isIn(Up))", 2.0 / 3.0),
        ("S(Profit)", (3.0 - 10.0) * 2.0 / 3.0),
        ("S(isIn(Up) ? 5 : -1)", 3.0),
        ("At(0, isIn(Up))", 1.0),
        ("At(0.5, isIn(Down))", down),
        ("Avg(0.5, isIn(Down))", time_down / 0.5),
        ("Total(0.5, isIn(Up))", 0.5 - time_down),
        ("Total(0.5, failed)", 0.5 - time_down),
        ("Quantile(99%, isIn(Down))", 100_f64.ln()),
        ("S(isIn(Down)) / S(failed)", 0.5),
        ("sqrt(S(isIn(Up))) + max(X(T, isIn(Down)), 0.5)", (2.0_f64 / 3.0).sqrt() + 1.0),
    ];
    assert_values("const real r = 1; reward Profit = 3 in Up, -10 on failed;", UNIT, &cases);
}

#[test]
fn tiny_values_and_complements_keep_their_digits() {
    let down = 1e-20 / 2.0;
    let cases = [
        ("S(isIn(Down))", down),
        ("1 - S(isIn(Up))", down),
        ("100 - 100 * S(isIn(Up))", 100.0 * down),
        ("1 - pow(At(1e9, isIn(Up)), 3)", 3.0 * down),
        ("-log(P([][T<=5] isIn(Up)))", 5e-20),
    ];
    assert_values("const real r = 1e-20;", UNIT, &cases);
}

#[test]
fn stiff_rates_periods_and_several_ends_are_no_obstacle() {
    let two_modes = "[*] --> Idle\nIdle --> Busy : rate(1)\nBusy --> Idle : rate(1)\nIdle --> SlowIdle : rate(1e-12)
        SlowIdle --> SlowBusy : rate(1)\nSlowBusy --> SlowIdle : rate(3)\nSlowIdle --> Idle : rate(1e-12)";
    assert_values("", two_modes, &[("S(isIn(Idle))", 0.3), ("At(1e15, isIn(Idle))", 0.3)]);
    let two_rings = "[*] --> Start\nStart --> A : rate(1)\nStart --> C : rate(3)\nA --> B : rate(1)\nB --> A : rate(1)
        C --> D : after(ERLANG[3, 1])\nD --> C : rate(1)";
    assert_values("", two_rings, &[("S(isIn(A) || isIn(C))", 0.25 * 0.5 + 0.75 * 0.75), ("S(isIn(Start))", 0.0)]);
}

#[test]
fn a_state_that_is_left_at_once_counts_for_goals_and_not_for_time() {
    let lines = "state coin <<choice>>\n[*] --> A\nA --> B : rate(2)\nB --> coin\ncoin --> C : 1\ncoin --> B : 1 / again\nC --> D";
    let cases = [
        ("P(<>[T<=1] isIn(B))", 1.0 - (-2.0_f64).exp()),
        ("P(!isIn(B) U isIn(C))", 0.0),
        ("P(!isIn(D) U isIn(C))", 1.0),
        ("X(again, isIn(B))", 0.0),
        ("X(again, isIn(C))", 1.0),
        ("Total(9, isIn(B))", 0.0),
    ];
    assert_values("", lines, &cases);
}

#[test]
fn open_choices_give_the_minimum_and_the_maximum() {
    let end = "X(T, isIn(Won) || isIn(Lost))";
    let found = results(solve("", CHOICE, &["--json", "-p", "P(<> isIn(Won))", "-p", end, "-p", "1 - S(isIn(Won))"]));
    for (result, [least, greatest]) in found.iter().zip([[0.25, 1.0], [1.0, 3.0], [0.0, 0.75]]) {
        assert_bounds(&result["min"], least, 0.0);
        assert_bounds(&result["max"], greatest, 0.0);
        assert!(
            result["estimate"].is_null()
                && result["low"] == result["min"]["low"]
                && result["high"] == result["max"]["high"]
        );
    }
    assert_values("", CHOICE, &[("Pmin(<> isIn(Won))", 0.25), ("Xmin(T, isIn(Won))", 3.0), ("Smax(isIn(Lost))", 0.75)]);
    solve("", CHOICE, &["-p", "P(<> isIn(Won)) >= 0.2", "-p", "Pmax(<> isIn(Won)) >= 1"]).exits(0);
    assert!(solve("", CHOICE, &["-p", "P(<> isIn(Won)) >= 0.5"]).exits(1).stderr.contains("for some way"));
    let refused = solve("", CHOICE, &["-p", "P(<>[T<=1] isIn(Won))"]).exits(1).stderr;
    assert!(
        refused.contains("E2301") && refused.contains("in Ready") && refused.contains("stochart simulate"),
        "{refused}"
    );
}

#[test]
fn a_missed_goal_makes_an_expectation_infinite() {
    let lines = "[*] --> A\nA --> B : rate(1)\nA --> C : rate(1e-30)";
    let run = solve("", lines, &["--json", "-p", "X(T, isIn(B))", "-p", "Quantile(0.5, isIn(C))"]);
    assert!(run.stderr.contains("W1052"));
    assert!(results(run).iter().all(|result| result["infinite"] == true && result["low"].is_null()));
}

#[test]
fn thresholds_set_the_exit_code() {
    for (property, code) in
        [("S(isIn(Up)) > 0.666666666", 0), ("S(isIn(Up)) > 0.666666667", 1), ("X(T, isIn(Down)) <= 1", 3)]
    {
        solve("const real r = 1;", UNIT, &["-p", property]).exits(code);
    }
}

#[test]
fn the_overview_a_sweep_and_the_report_go_together() {
    let folder = tempfile::tempdir().unwrap();
    let (page, table) = (folder.path().join("page.html"), folder.path().join("table.csv"));
    let found = results(solve("const real r;", UNIT, &["-E", "r=1,2", "--json"]));
    let expected = [2.0 / 3.0, 1.0 / 3.0, 2.0 / 3.0, 2.0 / 3.0, 0.5, 0.5, 1.0, 1.0];
    assert_eq!(found.len(), expected.len());
    found.iter().zip(expected).for_each(|(result, expected)| assert_bounds(result, expected, 1e-15));
    assert_eq!(
        (&found[7]["kind"], &found[7]["constants"]["r"], &found[7]["states"]),
        (&"transition".into(), &2.into(), &2.into())
    );

    let output = ["-E", "r=1,2", "-p", "S(failed)", "-o", table.to_str().unwrap(), "--report", page.to_str().unwrap()];
    solve("const real r;", UNIT, &output).exits(0);
    assert!(
        std::fs::read_to_string(table)
            .unwrap()
            .starts_with("r,property,estimate,low,high,states,remarks\n1,S(failed),0.66666666")
    );
    let page = std::fs::read_to_string(page).unwrap();
    assert!(
        [">Bounds<", ">States<", "0.6666667", "id=\"sweep\"", "Long-run share of time"]
            .iter()
            .all(|text| page.contains(text))
    );
}

#[test]
fn a_sweep_keeps_the_points_before_a_limit() {
    let arguments = ["-E", "c=1,3,99,2", "-p", "S(n)", "--max-states", "50", "--csv"];
    let run = solve("const int c; int n = 0;", "[*] --> A\nA : rate(1) [n < c] / n += 1", &arguments).exits(3);
    assert!(run.stderr.contains("W2352") && run.stderr.contains("c=99"), "{}", run.stderr);
    assert_eq!(run.stdout.lines().map(|line| &line[..6]).collect::<Vec<_>>(), ["c,prop", "1,S(n)", "3,S(n)"]);
}

#[test]
fn each_refusal_names_its_cause_and_a_way_out() {
    let counter = ("int n = 0;", "[*] --> A\nA : rate(1) / n += 1");
    let cases = [
        (("", "[*] --> A\nA --> B : after(UNIF[1, 2])"), "S(isIn(A))", 1, ["UNIF[1, 2]", "simulate"]),
        (counter, "S(n)", 3, ["`n` was still growing", "--max-states"]),
        (("", "[*] --> A\nA --> B : rate(1)\nB --> C\nC --> B"), "P(<> false)", 1, ["E2302", "put a delay"]),
        (("int(0..1) n = 0;", counter.1), "S(n)", 1, ["E0701", "n += 1"]),
        (("int(0..1) n = 0;", "[*] --> A\nA : rate(1) / n = 1 - n"), "S(1 / n)", 1, ["E1001", "n = 0"]),
        (counter, "P(<>[T<=-1] n > 1)", 1, ["time is -1", "give a finite time"]),
    ];
    for ((declarations, lines), property, code, texts) in cases {
        let run = solve(declarations, lines, &["-p", property, "--max-states", "1000"]).exits(code);
        assert!(run.stdout.is_empty() && texts.iter().all(|text| run.stderr.contains(text)), "{}", run.stderr);
    }
    // What comes after the goal is not searched.
    assert_values(counter.0, counter.1, &[("X(T, n == 5)", 5.0)]);
}

#[test]
fn simulate_points_to_solve_only_where_that_serves() {
    for (chart, state, serves) in [("repair.scd", "Hard", true), ("timers.scd", "Late", false)] {
        let property = format!("P(<>[T<=3] isIn({state}))");
        let run = stochart(["simulate", &format!("fixtures/{chart}"), "-p", &property, "--runs=50", "--precision=1%"])
            .exits(0);
        assert!(run.stderr.contains("W1050") && run.stderr.contains("stochart solve") == serves, "{}", run.stderr);
    }
}
