//! `stochart prove` on charts.

mod built_in;
mod command;
mod declarations;
mod delays;
mod generated;
mod requirements;

use stochart::{Chart, Finding, Outcome, Proof, ProveOptions, TraceEnd, TraceOptions};

use crate::common::plantuml;

/// `lines` are PlantUML, with ` | ` between them.
fn chart(declarations: &str, lines: &str) -> Chart {
    let lines: Vec<&str> = lines.split(" | ").flat_map(str::lines).map(str::trim).collect();
    Chart::parse("test.puml", plantuml(declarations, &lines.join("\n"))).unwrap_or_else(|error| panic!("{error}"))
}

/// The proof, after asserting that each of its runs can be replayed.
#[track_caller]
fn proof(chart: &Chart, options: &ProveOptions) -> Proof {
    let proof = chart.prove(options).unwrap_or_else(|error| panic!("{error}"));
    for finding in proof.results.iter().chain(&proof.error) {
        let Some(run) = &finding.run else { continue };
        let trace = chart.trace(&TraceOptions::default().replay(run)).unwrap();
        let ends_well = match &trace.end {
            TraceEnd::Failed(error) => {
                error.problems()[0].code().starts_with("E07") && run.steps.last().unwrap().is_error
            }
            _ => true,
        };
        assert!(ends_well && trace.steps.len() == run.steps.len(), "{:?}\n{finding:#?}", trace.end);
    }
    proof
}

fn asking(formulas: &[&str]) -> ProveOptions {
    formulas.iter().fold(ProveOptions::default(), |options, formula| options.requirement(formula))
}

#[track_caller]
fn finding(chart: &Chart, formula: &str) -> Finding {
    proof(chart, &asking(&[formula])).results.remove(0)
}

/// A letter for each result: `T`, `F` or `?`.
fn letters(proof: &Proof) -> String {
    let letter = |finding: &Finding| match finding.outcome {
        Outcome::Holds => 'T',
        Outcome::Fails => 'F',
        _ => '?',
    };
    proof.results.iter().map(letter).collect()
}

/// Without formulas, those of the built-in checks: deadlock, stuck regions, errors, states and transitions.
#[track_caller]
fn verdicts(chart: &Chart, formulas: &[&str]) -> String {
    letters(&proof(chart, &asking(formulas)))
}

#[track_caller]
fn says(finding: &Finding, words: &str) {
    assert!(finding.notes.iter().any(|note| note.contains(words)), "{:#?}", finding.notes);
}
