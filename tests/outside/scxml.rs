//! SCXML against the SCION project's public cases, and against the W3C's algorithm on random files.

mod document;
mod reference;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use serde_json::Value;

use crate::common::{Run, command, run};

type Configuration = BTreeSet<String>;

fn configuration(names: &Value) -> Configuration {
    names.as_array().unwrap().iter().map(|name| name.as_str().unwrap().to_owned()).collect()
}

fn trace(file: &Path, events: &[&str]) -> Run {
    let mut trace = command();
    trace.args(["trace", "--json", "--until", "0", "--steps", "100000"]).arg(file);
    if !events.is_empty() {
        trace.args(["--events", &events.join(",")]);
    }
    run(&mut trace)
}

fn last_step(trace: &Run) -> Value {
    serde_json::from_str(trace.stdout.lines().last().unwrap()).unwrap()
}

/// The chart, and the MoDeST that it becomes in each dialect.
fn with_translations(chart: &Path, folder: &Path) -> [PathBuf; 3] {
    let translate = |dialect: &str| {
        let model = folder.join(format!("{dialect}.modest"));
        run(command().args(["translate", "--to", dialect]).arg(chart).arg("-o").arg(&model)).exits(0);
        model
    };
    [chart.to_owned(), translate("motor"), translate("modest")]
}

/// How many configurations were compared, or the error with which the case is refused.
fn public_case(chart: &Path) -> Result<usize, String> {
    let checked = run(command().arg("check").arg(chart));
    if checked.code != Some(0) {
        return Err(checked.exits(1).stderr);
    }
    let mut script: Value = serde_json::from_slice(&std::fs::read(chart.with_extension("json")).unwrap()).unwrap();
    // Its top-level result leaves a region without its `<parallel>`, which the W3C's algorithm never does.
    if chart.ends_with("more-parallel/test10.scxml") {
        script = script["legacySemantics"].take();
    }
    let steps = script["events"].as_array().unwrap();
    let events: Vec<&str> = steps.iter().map(|step| step["event"]["name"].as_str().unwrap()).collect();
    let expected =
        std::iter::once(&script["initialConfiguration"]).chain(steps.iter().map(|step| &step["nextConfiguration"]));
    let folder = tempfile::tempdir().unwrap();
    let files = with_translations(chart, folder.path());
    for (sent, expected) in expected.enumerate() {
        for file in &files {
            let found = configuration(&last_step(&trace(file, &events[..sent]).exits(0))["active"]);
            assert_eq!(found, configuration(expected), "{chart:?} as {file:?} after {:?}", &events[..sent]);
        }
    }
    Ok(events.len() + 1)
}

#[test]
fn the_public_cases_give_their_configurations_as_charts_and_in_both_dialects() {
    let files =
        walkdir::WalkDir::new(crate::shared("public/scxml")).into_iter().map(|entry| entry.unwrap().into_path());
    let charts: Vec<PathBuf> = files.filter(|path| path.extension().is_some_and(|end| end == "scxml")).collect();
    let results: Vec<_> = charts.par_iter().map(|chart| (chart, public_case(chart))).collect();
    let refused: Vec<_> = results.iter().filter_map(|(chart, result)| Some((chart, result.as_ref().err()?))).collect();
    let compared: usize = results.iter().filter_map(|(_, result)| result.as_ref().ok()).sum();
    println!("{} pass, with {compared} configurations; {} refused", charts.len() - refused.len(), refused.len());
    assert_eq!(charts.len(), 68);
    let [(chart, error)] = refused[..] else { panic!("{refused:#?}") };
    assert!(chart.ends_with("assign-current-small-step/test0.scxml") && error.contains("`<script>` is not supported"));
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Outcome {
    /// It does not come to rest, or fills the queue.
    Skipped,
    Compared {
        is_warned: bool,
        agrees: bool,
    },
}

fn random_case(seed: u64) -> Outcome {
    let document = document::Document::random(seed);
    let Some(expected) = reference::run(&document) else { return Outcome::Skipped };
    let folder = tempfile::tempdir().unwrap();
    let chart = folder.path().join("random.scxml");
    std::fs::write(&chart, document.xml()).unwrap();
    let warnings = run(command().arg("check").arg(&chart)).exits(0).stderr;
    let is_warned = ["W1220", "W1221", "W1223"].iter().any(|code| warnings.contains(code));
    let files = if seed.is_multiple_of(8) { with_translations(&chart, folder.path()).to_vec() } else { vec![chart] };
    let agrees_on = |file: &PathBuf| {
        expected.iter().enumerate().all(|(sent, (active, values))| {
            let traced = trace(file, &document.events[..sent]);
            traced.code == Some(0) && {
                let step = last_step(&traced);
                let value = |name| step["variables"][name].as_f64().unwrap() as i64;
                configuration(&step["active"]) == *active && document::VARIABLES.map(value) == *values
            }
        })
    };
    let wrong = files.iter().find(|file| !agrees_on(file));
    assert!(
        wrong.is_none() || is_warned,
        "seed {seed}, {wrong:?} on {:?}, expected {expected:?}:\n{}",
        document.events,
        document.xml()
    );
    Outcome::Compared { is_warned, agrees: wrong.is_none() }
}

#[test]
fn a_random_file_follows_the_w3c_algorithm_or_gets_a_warning() {
    let outcomes: Vec<Outcome> = (0..1500).into_par_iter().map(random_case).collect();
    let count = |is_warned, agrees| {
        outcomes.iter().filter(|&&outcome| outcome == Outcome::Compared { is_warned, agrees }).count()
    };
    let (quiet, harmless, different) = (count(false, true), count(true, true), count(true, false));
    println!("{quiet} agree with no warning; of those with one, {harmless} agree and {different} differ");
    assert!(quiet >= 500 && different >= 10, "the files are too tame to show anything");
}
