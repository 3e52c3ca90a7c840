//! SCXML against the SCION project's public cases, and against the W3C's algorithm on random files.

mod document;
mod reference;
mod w3c;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use serde_json::Value;
use stochart::{Dialect, Verdict, VerifyOptions};

use self::document::{Document, Reach};
use crate::common::{Run, command, run};

type Configuration = BTreeSet<String>;

fn configuration(names: &Value) -> Configuration {
    names.as_array().unwrap().iter().map(|name| name.as_str().unwrap().to_owned()).collect()
}

/// A chart, or a MoDeST model with the inputs of its chart.
struct Subject {
    file: PathBuf,
    inputs: Option<Vec<String>>,
}

impl Subject {
    fn chart(file: &Path) -> Self {
        Self { file: file.to_owned(), inputs: None }
    }

    /// A model has an action for each name in its chart. An event is the one with its longest prefix.
    fn action<'a>(&self, event: &'a str) -> Option<&'a str> {
        let mut names = [event].into_iter().chain(event.rmatch_indices('.').map(|(dot, _)| &event[..dot])).chain(["*"]);
        names.find(|name| self.inputs.as_ref().is_none_or(|inputs| inputs.iter().any(|input| input == name)))
    }

    fn trace(&self, events: &[&str]) -> Run {
        let mut trace = command();
        let until = format!("--until={}", reference::HORIZON / 1000);
        trace.args(["trace", "--json", &until, "--steps", "100000"]).arg(&self.file);
        let actions: Vec<&str> = events.iter().filter_map(|event| self.action(event)).collect();
        if !actions.is_empty() {
            trace.args(["--events", &actions.join(",")]);
        }
        run(&mut trace)
    }
}

fn steps(trace: &Run) -> impl Iterator<Item = Value> {
    trace.stdout.lines().map(|line| serde_json::from_str(line).unwrap())
}

/// The chart, and the MoDeST that it becomes in each dialect.
fn with_translations(chart: &Path, folder: &Path) -> Vec<Subject> {
    let summary: Value =
        serde_json::from_str(&run(command().args(["inspect", "--json"]).arg(chart)).exits(0).stdout).unwrap();
    let inputs: Vec<String> =
        summary["inputs"].as_array().unwrap().iter().map(|input| input["name"].as_str().unwrap().into()).collect();
    let translate = |dialect: &str| {
        let file = folder.join(format!("{dialect}.modest"));
        run(command().args(["translate", "--to", dialect]).arg(chart).arg("-o").arg(&file)).exits(0);
        Subject { file, inputs: Some(inputs.clone()) }
    };
    vec![Subject::chart(chart), translate("motor"), translate("modest")]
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
    let scripted = script["events"].as_array().unwrap();
    let events: Vec<&str> = scripted.iter().map(|step| step["event"]["name"].as_str().unwrap()).collect();
    let expected =
        std::iter::once(&script["initialConfiguration"]).chain(scripted.iter().map(|step| &step["nextConfiguration"]));
    let folder = tempfile::tempdir().unwrap();
    let subjects = with_translations(chart, folder.path());
    for (sent, expected) in expected.enumerate() {
        for subject in &subjects {
            let found = configuration(&steps(&subject.trace(&events[..sent]).exits(0)).last().unwrap()["active"]);
            assert_eq!(found, configuration(expected), "{chart:?} as {:?} after {:?}", subject.file, &events[..sent]);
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

fn random_case(seed: u64, reach: Reach) -> Outcome {
    let document = Document::random(seed, reach);
    let Some(expected) = reference::run(&document) else { return Outcome::Skipped };
    let folder = tempfile::tempdir().unwrap();
    let chart = folder.path().join("random.scxml");
    std::fs::write(&chart, document.xml()).unwrap();
    let subjects = match seed.is_multiple_of(10) && reach == Reach::Untimed {
        true => with_translations(&chart, folder.path()),
        false => vec![Subject::chart(&chart)],
    };
    let traces: Vec<Run> = subjects.iter().map(|subject| subject.trace(&document.events)).collect();
    let is_warned = ["W1220", "W1221", "W1223"].iter().any(|code| traces[0].stderr.contains(code));
    // The step in which a delay ends only queues its event.
    let observe = |step: Value| {
        let value = |name| step["variables"][name].as_f64().unwrap() as i64;
        let milliseconds = (step["time"].as_f64().unwrap() * 1000.0).round() as u32;
        let is_delay = step["trigger"].as_str().is_some_and(|trigger| trigger.starts_with("after("));
        (!is_delay).then(|| (milliseconds, configuration(&step["active"]), document::VARIABLES.map(value)))
    };
    let wrong = subjects
        .iter()
        .map(|subject| &subject.file)
        .zip(&traces)
        .find(|(_, trace)| !steps(trace).filter_map(observe).eq(expected.iter().cloned()));
    assert!(
        wrong.is_none() || is_warned,
        "seed {seed}, {wrong:?} on {:?}, expected {expected:?}:\n{}",
        document.events,
        document.xml()
    );
    Outcome::Compared { is_warned, agrees: wrong.is_none() }
}

fn compare_random_files(reach: Reach, count: u64, least_quiet: usize) {
    let outcomes: Vec<Outcome> = (0..count).into_par_iter().map(|seed| random_case(seed, reach)).collect();
    let count = |is_warned, agrees| {
        outcomes.iter().filter(|&&outcome| outcome == Outcome::Compared { is_warned, agrees }).count()
    };
    let (quiet, harmless, different) = (count(false, true), count(true, true), count(true, false));
    println!("{quiet} agree with no warning; of those with one, {harmless} agree and {different} differ");
    assert!(quiet >= least_quiet && different >= 10, "the files are too tame to show anything");
}

#[test]
fn a_random_file_follows_the_w3c_algorithm_or_gets_a_warning() {
    compare_random_files(Reach::Untimed, 1000, 300);
}

#[test]
fn so_does_a_random_file_with_delayed_sends() {
    compare_random_files(Reach::DelayedSends, 1000, 250);
}

#[test]
fn random_files_with_every_extension_verify_in_both_dialects() {
    let is_proved = |seed| {
        let xml = Document::random(seed, Reach::Extensions).xml();
        let chart = stochart::Chart::parse("random.scxml", &xml).unwrap_or_else(|error| panic!("{error}\n{xml}"));
        let dialect = [Dialect::Modest, Dialect::Motor][seed as usize % 2];
        match chart.verify_with(&chart.to_modest(dialect).unwrap().text, VerifyOptions::default().max_states(500)) {
            Verdict::Proved { .. } => true,
            Verdict::Undecided { is_limit: true, .. } => false,
            verdict => panic!("seed {seed}: {verdict}\n{xml}"),
        }
    };
    let proved = (0..200).into_par_iter().filter(|&seed| is_proved(seed)).count();
    println!("{proved} of 200 are proved; the others agree up to the limit of states");
    assert!(proved >= 60);
}
