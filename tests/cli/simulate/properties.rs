//! Until, totals, quantiles, arithmetic and thresholds, against closed forms.

use super::{Drawn, Results, roughly, run};
use crate::common::stochart;

/// Leaves `Up` at the rate 4, for good with the chance 1/4.
const UNIT: &str = "declare int(0..3) n = 0; reward Cost = 2 in Up, 3 * n while n > 0, 10 on failed;
    * -> Up
    Up -> Dead : after(EXP[1]) / failed
    Up -> Soft : after(EXP[3]) / n = 1
    Soft -> Dead : after(EXP[2]) / n = 0; failed";

const LAMP: &str = "* -> Off\nOff -> On : after(EXP[1])\nOn -> Off : after(EXP[3])";

fn asking<'a>(properties: &[&'a str], options: &[&'a str]) -> Vec<&'a str> {
    properties.iter().flat_map(|&property| ["-p", property]).chain(options.iter().copied()).collect()
}

/// Checks the chart, and the MoDeST that is generated from it.
#[track_caller]
fn gives(notation: &str, cases: &[(&str, f64)]) {
    let chart = Drawn::new(notation);
    let model = chart.beside("chart.modest");
    stochart(["translate", chart.path(), "--to", "modest", "-o", &model]).exits(0);
    let (properties, values): (Vec<&str>, Vec<f64>) = cases.iter().copied().unzip();
    for file in [chart.path(), &model] {
        Results::of(&asking(&properties, &[file, "--precision", "20%", "--confidence", "0.999"])).give(&values);
    }
}

#[test]
fn until_with_each_kind_of_bound() {
    let stays = |time: f64| (-4.0 * time).exp();
    gives(
        UNIT,
        &[
            ("P(isIn(Up) U isIn(Dead))", 0.25),
            ("P(isIn(Up) U[T<=0.2] isIn(Soft))", 0.75 * (1.0 - stays(0.2))),
            ("P(isIn(Up) U[T>=0.2] isIn(Soft))", 0.75 * stays(0.2)),
            ("P(isIn(Up) U[T>=0.1, T<=0.3] isIn(Soft))", 0.75 * (stays(0.1) - stays(0.3))),
            ("P(<>[T>=0.2] isIn(Up))", stays(0.2)),
        ],
    );
}

#[test]
fn a_lower_bound_counts_what_holds_at_that_instant_and_after_the_last_step() {
    let chart = "* -> A\nA -> B : after(0.1)\nB -> C : after(0.2)";
    let properties =
        ["P(<>[T>=0.3] isIn(B))", "P(<>[T>=0.31] isIn(B))", "P(<>[T>=7] isIn(C))", "P(!isIn(C) U[T>=7] isIn(C))"];
    let results = roughly(chart, &asking(&properties, &["--runs", "4"]));
    assert_eq!([0, 1, 2, 3].map(|index| results.figures(index)[1]), [1.0, 0.0, 1.0, 0.0]);
}

#[test]
fn totals_up_to_a_time() {
    let up = (1.0 - (-2f64).exp()) / 4.0;
    // The chance to be in `Soft` at the time t is 1.5 (e^-2t - e^-4t).
    let soft = 1.5 * ((1.0 - (-1f64).exp()) / 2.0 - up);
    let failures = up + 2.0 * soft;
    let cost = 2.0 * up + 3.0 * soft + 10.0 * failures;
    gives(
        UNIT,
        &[
            ("Total(0.5, isIn(Up))", up),
            ("Total(0.5, 4 * n)", 4.0 * soft),
            ("Total(0.5, failed)", failures),
            ("Total(0.5, Cost)", cost),
        ],
    );
}

#[test]
fn quantiles_of_a_time() {
    gives(LAMP, &[("Quantile(0.5, isIn(On))", 2f64.ln()), ("Quantile(0.99, isIn(On))", 100f64.ln())]);
    let chart = "diamond d\n* -> A\nA -> d : after(2.5)\nd -> Done : 3\nd -> Lost : 1";
    let results = roughly(chart, &asking(&["Quantile(50%, isIn(Done))", "Quantile(90%, isIn(Done))"], &[]));
    assert_eq!(results.figures(0), [2.5; 3]);
    assert!(results.list[1]["infinite"] == true && results.stderr.contains("finite quantile"), "{results:?}");
}

#[test]
fn arithmetic_on_results() {
    gives(
        LAMP,
        &[
            ("1 - P(<>[T<=1] isIn(On))", (-1f64).exp()),
            ("X(T, isIn(On)) * 2 + 3 * X(T, isIn(On)) - P(<>[T<=1] isIn(On))", 4.0 + (-1f64).exp()),
            ("sqrt(1 / X(T, isIn(On)))", 1.0),
        ],
    );
    roughly(LAMP, &asking(&["1 - S(isIn(Off))", "P([][T<=1] isIn(Off))"], &[])).give(&[0.25, (-1f64).exp()]);
}

#[test]
fn rare_runs_serve_until_and_its_complement() {
    let chart =
        "declare int(0..9) n = 1;\n* -> A\nA -> A : after(EXP[1]) [n < 9] / n++\nA -> A : after(EXP[4]) [n > 0] / n--";
    // The gambler's ruin.
    let value = 3.0 / (4f64.powi(7) - 1.0);
    let properties = ["P(n > 0 U n == 7)", "1 - P(n > 0 U n == 7)"];
    roughly(chart, &asking(&properties, &["--rare", "--precision", "40%"])).give(&[value, 1.0 - value]);
    let stderr = run(chart, &["--rare", "-p", "Quantile(0.5, n == 7)"]).exits(2).stderr;
    assert!(stderr.contains("`--rare` estimates probabilities"), "{stderr}");
}

#[test]
fn thresholds_set_the_exit_code() {
    // The probability is 0.632.
    let check = |thresholds: &[&str]| {
        let properties: Vec<String> = thresholds.iter().map(|rest| format!("P(<>[T<=1] isIn(On)) {rest}")).collect();
        run(
            LAMP,
            &asking(
                &properties.iter().map(String::as_str).collect::<Vec<_>>(),
                &["--runs", "2000", "--confidence", "0.999"],
            ),
        )
    };
    assert_eq!(check(&["<= 0.8", "> 0.5"]).exits(0).stderr, "");
    assert!(check(&["<= 0.8", "<= 0.632"]).exits(3).stderr.contains("values on both sides"));
    assert!(check(&["<= 0.632", ">= 0.8"]).exits(1).stderr.contains("is not at least 0.8"));
}

#[test]
fn a_comparison_in_a_file_without_a_manifest_sets_the_exit_code_only_if_asked_for() {
    let project = crate::edits::Project::new();
    project.write("m.modest", "bool done; property A = Pmax(<>[T<=1] done) <= 0.1; rate(2) {= done = true =}");
    assert!(project.run("simulate m.modest --runs 100").exits(0).stdout.contains("false"));
    project.run("simulate m.modest --runs 100 -p A").exits(1);
}

#[test]
fn a_mean_that_few_runs_make_up_has_an_interval_that_holds() {
    // One run in a hundred fails, at a uniform time, and earns for the rest of the span.
    let chart = "declare reward Lost = 100 in Down;\n* -> Up\nUp -> Down : after(UNIF[0, 100])";
    for seed in 1..=40 {
        let options = ["--runs", "150", "--confidence", "0.999", "--seed", &seed.to_string(), "--json"];
        let printed = run(chart, &asking(&["Avg(1, isIn(Down))", "Total(1, Lost)"], &options)).exits(0).stdout;
        let printed: serde_json::Value = serde_json::from_str(&printed).unwrap();
        for (result, value) in printed["results"].as_array().unwrap().iter().zip([0.005, 0.5]) {
            // With no such run at all, nothing is known of what one earns.
            let high = result["high"].as_f64().unwrap_or(f64::INFINITY);
            assert!(value <= high || (value == 0.5 && result["estimate"] == 0.0), "{result}");
        }
    }
}

#[test]
fn a_verdict_needs_more_than_the_interval_where_that_leaves_something_out() {
    let open = "* -> A\nA -> Good : after(1)\nA -> Bad : after(1)";
    let check = |property| run(open, &["-p", property, "--runs", "200"]);
    assert!(check("P(<> isIn(Bad)) <= 0.9").exits(3).stderr.contains("how open choices are resolved"));
    check("P(<> isIn(Bad)) <= 0.1").exits(1);
    check("Pmin(<> isIn(Bad)) <= 0.9").exits(0);
    check("Pmin(<> isIn(Bad)) <= 0.1").exits(3);
    check("P(<> isIn(Good) && isIn(Bad)) <= 0").exits(0);
    let risky = "* -> A\nA -> Done : after(UNIF[1, 2])\nA -> Lost : after(EXP[1e-9])";
    run(risky, &["-p", "X(T, isIn(Done)) <= 3", "--runs", "200"]).exits(3);
    run(risky, &["-p", "X(T, isIn(Done)) >= 1", "--runs", "200"]).exits(0);
}

#[test]
fn shards_give_the_same_figures_and_verdict() {
    let chart = Drawn::new(UNIT);
    let properties = ["Quantile(0.9, isIn(Dead)) <= 0.5", "1 - Total(1, failed) / 2", "P(true U[T>=0.2] isIn(Soft))"];
    let arguments = asking(&properties, &[chart.path(), "--runs", "500"]);
    let simulate = |more: &[&str]| stochart(["simulate"].iter().chain(&arguments).chain(more));
    let parts = ["1/2", "2/2"].map(|share| {
        let part = chart.beside(&format!("{}.json", &share[..1]));
        simulate(&["--shard", share, "-o", &part]).exits(0);
        part
    });
    assert_eq!(
        stochart(["combine", "--csv", &parts[0], &parts[1]]).exits(1).stdout,
        simulate(&["--csv"]).exits(1).stdout
    );
}
