//! The four published models in `fixtures/benchmarks`, against the values that PRISM's files have.

use std::path::Path;

use rayon::prelude::*;
use serde_json::Value;

use crate::common::{run, stochart};
use crate::{python, shared};

/// Storm's default accuracy, which the reference values share, with some room.
const TOLERANCE: f64 = 5e-5;

/// Simulation estimates these to 10%. The others are rare or need long runs, and get 200 runs and wide intervals.
const QUICK: [&str; 11] = [
    "operational",
    "repairs",
    "customers",
    "customers_T",
    "first_queue",
    "s1",
    "s1_before_s2",
    "served",
    "waiting",
    "up_T",
    "danger_T",
];

/// Larger chains take Storm too long for a test.
const MOST_STATES: u64 = 10_000;

struct Case {
    states: u64,
    /// The chart and its constants.
    arguments: Vec<String>,
    values: Vec<(String, f64)>,
}

fn cases() -> Vec<Case> {
    let text = std::fs::read_to_string(shared("public/prism/values.json")).unwrap();
    let case = |case: Value| {
        let constants = case["constants"].as_object().unwrap().iter().map(|(name, value)| format!("-E{name}={value}"));
        let chart = format!("fixtures/benchmarks/{}.puml", case["model"].as_str().unwrap());
        let values =
            case["values"].as_object().unwrap().iter().map(|(name, value)| (name.clone(), value.as_f64().unwrap()));
        Case {
            states: case["states"].as_u64().unwrap(),
            arguments: [chart].into_iter().chain(constants).collect(),
            values: values.collect(),
        }
    };
    serde_json::from_str::<Vec<Value>>(&text).unwrap().into_iter().map(case).collect()
}

fn export(case: &Case, file: &Path) {
    let arguments = ["translate", "--to", "jani"].into_iter().chain(case.arguments.iter().map(String::as_str));
    std::fs::write(file, stochart(arguments).exits(0).stdout).unwrap();
}

#[test]
fn storm_finds_the_published_values_in_our_jani() {
    let folder = tempfile::tempdir().unwrap();
    cases().par_iter().enumerate().filter(|(_, case)| case.states <= MOST_STATES).for_each(|(index, case)| {
        let file = folder.path().join(format!("{index}.jani"));
        export(case, &file);
        let printed: Value = serde_json::from_str(&run(python("storm_check.py").arg(file)).exits(0).stdout).unwrap();
        assert_eq!(printed["states"], case.states, "{:?}", case.arguments);
        for (name, expected) in &case.values {
            // `main` is a reserved word, and so becomes `main_`.
            let found = printed["values"][name].as_f64().or(printed["values"][format!("{name}_")].as_f64());
            let is_close = found.is_some_and(|found| (found - expected).abs() <= TOLERANCE * expected);
            assert!(is_close, "{:?}: {name} is {found:?}, not {expected}", case.arguments);
        }
    });
}

#[test]
fn simulation_meets_the_published_values() {
    for (case, is_quick) in cases().iter().flat_map(|case| [(case, true), (case, false)]) {
        let values: Vec<_> =
            case.values.iter().filter(|(name, _)| QUICK.contains(&name.as_str()) == is_quick).collect();
        if values.is_empty() {
            continue;
        }
        let properties = values.iter().flat_map(|(name, _)| ["-p", name]);
        let options =
            ["simulate", "--json", "--confidence", "0.9999", if is_quick { "--precision=10%" } else { "--runs=200" }];
        let arguments = options.into_iter().chain(case.arguments.iter().map(String::as_str)).chain(properties);
        let printed: Value = serde_json::from_str(&stochart(arguments).exits(0).stdout).unwrap();
        for (index, (name, expected)) in values.into_iter().enumerate() {
            let result = &printed["results"][index];
            // A sum that only a few runs add to has no upper bound.
            let high = if is_quick { result["high"].as_f64() } else { result["high"].as_f64().or(Some(f64::INFINITY)) };
            let (low, high) = (result["low"].as_f64().unwrap(), high.unwrap());
            let slack = TOLERANCE * expected;
            assert!(
                (low - slack..=high + slack).contains(expected),
                "{:?}: {name} is in [{low}, {high}], not {expected}",
                case.arguments
            );
        }
    }
}
