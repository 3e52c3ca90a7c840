//! Estimates on MoDeST agree with results from elsewhere: on the public models with theirs, and on
//! the translations of the fixtures with the values that were worked out for the charts.

use std::path::Path;

use serde_json::Value;

use crate::common::stochart;
use crate::shared;

/// So high that a seed on which a right answer fails is not to be expected.
const CONFIDENCE: &str = "0.9999";

fn entries(path: &Path) -> Vec<Value> {
    serde_json::from_str(&std::fs::read_to_string(path).unwrap()).unwrap()
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}

/// The interval of `property`, which must be as narrow as was asked.
fn interval(model: &Path, property: &str, precision: &str, further: &[&str]) -> (f64, f64) {
    let options = ["--precision", precision, "--confidence", CONFIDENCE, "--time-limit", "none", "--json"];
    let run = stochart([&["simulate", model.to_str().unwrap(), "-p", property][..], &options, further].concat());
    let answer = &serde_json::from_str::<Value>(&run.exits(0).stdout).unwrap()["results"][0];
    assert!(answer["precision_reached"] == true && answer["cut_off"] == 0, "{}: {answer}", model.display());
    (answer["low"].as_f64().unwrap(), answer["high"].as_f64().unwrap())
}

#[test]
fn the_public_models_give_their_known_results() {
    let entries = entries(&shared("public/modest/results.json"));
    assert!(entries.len() >= 16);
    for entry in &entries {
        let constants = entry["constants"].as_object().unwrap().iter().map(|(name, value)| format!("-E{name}={value}"));
        let constants: Vec<String> = constants.collect();
        let constants: Vec<&str> = constants.iter().map(String::as_str).collect();
        let model = shared(&format!("public/modest/{}", text(&entry["file"])));
        // Near 1, precision counts on the complement, which is a rare event.
        let is_near_one = entry["min"].as_f64().is_some_and(|least| (0.99..=1.0).contains(&least));
        let (low, high) =
            interval(&model, text(&entry["property"]), if is_near_one { "90%" } else { "7%" }, &constants);
        // The known values are rounded to six digits.
        let least = entry["min"].as_f64().map_or(f64::MIN, |least| least * (1.0 - 1e-5));
        let most = entry["max"].as_f64().map_or(f64::MAX, |most| most * (1.0 + 1e-5));
        assert!(low <= most && least <= high, "[{low}, {high}] misses {entry}");
    }
}

#[test]
fn the_model_without_results_can_be_traced() {
    let model = shared("public/modest/echoring.modest");
    let run = stochart(["trace", model.to_str().unwrap(), "-E", "ITERATIONS=2", "--until", "20", "--json"]).exits(0);
    let last: Value = serde_json::from_str(run.stdout.lines().last().unwrap()).unwrap();
    assert!(last["variables"]["iter"].as_u64() >= Some(2), "the token has not gone round: {last}");
}

#[test]
fn the_translations_of_the_fixtures_give_their_charts_values() {
    let (fixtures, folder) = (Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures"), tempfile::tempdir().unwrap());
    let entries = entries(&fixtures.join("values.json"));
    assert!(entries.len() >= 20);
    for (entry, dialect) in entries.iter().flat_map(|entry| [(entry, "motor"), (entry, "modest")]) {
        let (chart, model) = (fixtures.join(text(&entry["file"])), folder.path().join(format!("{dialect}.modest")));
        let translate = ["translate", chart.to_str().unwrap(), "--to", dialect];
        let arguments = entry["args"].as_array().unwrap().iter().map(text);
        std::fs::write(&model, stochart(translate.into_iter().chain(arguments)).exits(0).stdout).unwrap();
        let (low, high) = interval(&model, text(&entry["property"]), "3%", &[]);
        let value = entry["value"].as_f64().unwrap();
        assert!(low - 1e-8 <= value && value <= high + 1e-8, "{dialect}: [{low}, {high}] misses {entry}");
    }
}

#[test]
fn a_model_that_unfolds_or_moves_without_end_is_an_error() {
    let doubling = (0..40).map(|at| format!("process P{at}() {{ alt {{ :: P{0}() :: P{0}() }} }}\n", at + 1));
    let doubling = doubling.collect::<String>() + "process P40() { stop } P0()";
    let zeno = "clock c; when(c >= 1) tau; do { tau }";
    let creeping = "clock c; do { when(c > 0) {= c = 0 =} }";
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("endless.modest");
    for (model, code) in [(doubling.as_str(), "E1510"), (zeno, "E1512"), (creeping, "E1512")] {
        std::fs::write(&path, model).unwrap();
        let run = stochart(["simulate", path.to_str().unwrap(), "-p", "At(2, 1)", "--runs", "2", "--max-steps", "1e8"]);
        assert!(run.exits(1).stderr.contains(code), "{model}");
    }
}
