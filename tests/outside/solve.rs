//! `solve` against published values, and against Storm on generated charts.

use std::path::{Path, PathBuf};

use rayon::prelude::*;
use serde_json::Value;

use crate::common::stochart;
use crate::generate::{self, Features};
use crate::jani::{names, storm, translate};
use crate::shared;

fn read(path: &str) -> Vec<Value> {
    serde_json::from_str(&std::fs::read_to_string(shared(path)).unwrap()).unwrap()
}

fn solve(chart: &Path, more: impl IntoIterator<Item = String>) -> Value {
    let arguments = ["solve", chart.to_str().unwrap(), "--json"].map(str::to_owned).into_iter().chain(more);
    serde_json::from_str(&stochart(arguments).exits(0).stdout).unwrap()
}

/// `expected` may itself be off by `slack`.
#[track_caller]
fn assert_bounds(result: &Value, expected: f64, slack: f64, chart: &Path) {
    let [low, high] = ["low", "high"].map(|end| result[end].as_f64().unwrap_or(f64::NAN));
    assert!(low - slack <= expected && expected <= high + slack, "{chart:?} has {expected:e}, but {result}");
    assert!(high - low <= 1e-6 * high.abs(), "too wide for {chart:?}: {result}");
}

#[test]
fn the_published_models_have_their_values_and_sizes() {
    for case in read("public/prism/values.json") {
        let chart = PathBuf::from(format!("fixtures/benchmarks/{}.puml", case["model"].as_str().unwrap()));
        let constants = case["constants"].as_object().unwrap().iter().map(|(name, value)| format!("-E{name}={value}"));
        let values = case["values"].as_object().unwrap();
        let printed = solve(&chart, constants.chain(values.keys().map(|name| format!("-p{name}"))));
        assert!(2 * printed["states"].as_u64().unwrap() <= 3 * case["states"].as_u64().unwrap(), "{printed:#}");
        for (index, (name, expected)) in values.iter().enumerate() {
            // The others are Storm's, at its default accuracy.
            let is_exact = case["exact"].as_array().unwrap().contains(&name.as_str().into());
            let expected = expected.as_f64().unwrap();
            assert_bounds(&printed["results"][index], expected, expected * if is_exact { 1e-15 } else { 5e-5 }, &chart);
        }
    }
}

#[test]
fn the_charts_that_misled_simulation_have_their_values() {
    let cases = [("two_modes", "-pS(isIn(Idle)) -Er=1e-6", 0.3), ("fast_race", "-pS(lost)", 0.01 / (1e9 + 1e-5))];
    for (name, arguments, expected) in cases {
        let chart = shared(&format!("faults/numbers/{name}.scxml"));
        assert_bounds(
            &solve(&chart, arguments.split(' ').map(str::to_owned))["results"][0],
            expected,
            1e-15 * expected,
            &chart,
        );
    }
}

/// Gives how many values lay strictly between 0.01 and 0.99, and how many minima were below their maxima.
fn compare_with_storm(features: Features, count: usize, templates: &[&str]) -> [usize; 2] {
    let count = std::env::var("STOCHART_CHARTS").map_or(count, |count| count.parse().unwrap());
    let folder = tempfile::tempdir().unwrap();
    // A chart without a delay becomes an MDP, which has no time to ask about.
    let timed =
        (0..).map(|seed| (seed, generate::chart(seed, &features))).filter(|(_, chart)| chart.scd().contains("EXP"));
    let prepare = |(seed, generated): (u64, generate::Chart)| {
        let (chart, names) = (folder.path().join(format!("{seed}.scd")), names(&generated));
        std::fs::write(&chart, generated.scd()).unwrap();
        let [other, last] = [1, 2].map(|half| format!("isIn({})", names[half * (names.len() - 1) / 2]));
        (chart, templates.iter().map(|template| template.replace('#', &other).replace('_', &last)).collect())
    };
    let charts: Vec<(PathBuf, Vec<String>)> = timed.take(count).map(prepare).collect();
    let export =
        |(chart, asked): &(PathBuf, Vec<String>)| translate(chart, "jani", asked, &[], chart.with_extension("jani"));
    let files: Vec<PathBuf> = charts.par_iter().map(export).collect();
    let [mut uncertain, mut open, mut compared] = [0; 3];
    for ((chart, asked), theirs) in charts.iter().zip(storm(&["--limited"], &files)) {
        let printed = solve(chart, asked.iter().map(|property| format!("-p{property}")));
        let results = printed["results"].as_array().unwrap();
        for (index, result) in results.iter().enumerate() {
            match &theirs[format!("Q{index}")] {
                Value::String(_) => continue,
                Value::Null => assert_eq!(result["infinite"], true, "{chart:?}: {result}"),
                value => assert_bounds(result, value.as_f64().unwrap(), 1e-4 * value.as_f64().unwrap().max(1.0), chart),
            }
            compared += 1;
            uncertain += usize::from(result["estimate"].as_f64().is_some_and(|value| 0.01 < value && value < 0.99));
            let is_above = |min: &Value| {
                min["high"].as_f64() < result["low"].as_f64().or(Some(f64::INFINITY)) && min["infinite"] == false
            };
            open += usize::from(asked[index].contains("max(") && is_above(&results[index - 1]));
        }
    }
    println!("{count} charts, {compared} values, {uncertain} between 0.01 and 0.99, {open} maxima above their minima");
    [uncertain, open]
}

#[test]
fn storm_agrees_on_generated_chains() {
    let properties = ["P(<> _)", "P(!# U _)", "P(<>[T<=1.5] _)", "X(T, _)", "S(_)", "S(#)"];
    let [uncertain, _] = compare_with_storm(Features { lively: true, ..Features::MARKOV }, 30, &properties);
    assert!(uncertain > 15, "only {uncertain} values were neither 0 nor 1");
}

#[test]
fn storm_agrees_on_the_extremes_of_generated_charts() {
    let properties =
        ["Pmin(!# U _)", "Pmax(!# U _)", "Xmin(T, _)", "Xmax(T, _)", "Smin(_)", "Smax(_)", "Smin(#)", "Smax(#)"];
    let [_, open] =
        compare_with_storm(Features { open_choices: true, lively: true, ..Features::MARKOV }, 30, &properties);
    assert!(open > 0, "only {open} maxima were above their minima");
}
