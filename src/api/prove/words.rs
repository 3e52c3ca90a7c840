//! Findings as prose and as JSON.

use serde_json::{Value, json};

use crate::analysis::prove::{Finding, Findings, Outcome, Run};
use crate::run::trace::Line;

/// A longer run is shown by its two ends.
const MOST_ROWS: usize = 200;

pub(crate) fn prose(findings: &Findings) -> String {
    let mut text: String = findings.results.iter().chain(&findings.error).map(finding).collect();
    text += &format!("{}\n", summary(findings));
    text + &findings.notes.iter().map(|note| format!("{note}\n")).collect::<String>()
}

/// Such as "2 hold, 1 fails (17 states)".
pub(crate) fn summary(findings: &Findings) -> String {
    let part = |(outcome, one, several): (Outcome, &str, &str)| {
        let count = findings.results.iter().filter(|finding| finding.outcome == outcome).count();
        (count > 0).then(|| format!("{count} {}", if count == 1 { one } else { several }))
    };
    let kinds = [
        (Outcome::Holds, "holds", "hold"),
        (Outcome::Fails, "fails", "fail"),
        (Outcome::Undecided, "is undecided", "are undecided"),
    ];
    let parts: Vec<String> = kinds.into_iter().filter_map(part).collect();
    format!("{} ({} state{})", parts.join(", "), findings.states, if findings.states == 1 { "" } else { "s" })
}

pub(crate) fn finding(finding: &Finding) -> String {
    let formula = finding.formula.as_ref().map(|formula| format!(" = {formula}")).unwrap_or_default();
    let class = finding.class.map(|class| format!("  [{class}]")).unwrap_or_default();
    let mut text = format!("{}: {}{formula}{class}\n", finding.outcome.name(), finding.name);
    text.extend(finding.notes.iter().map(|note| format!("  {note}\n")));
    text + &finding.run.as_ref().map(table).unwrap_or_default()
}

fn table(run: &Run) -> String {
    let mut text = run.steps.first().map_or("", Line::heading).to_owned();
    for (index, step) in run.steps.iter().enumerate() {
        if let Some(remarks) = run.remarks(index, MOST_ROWS) {
            text += &step.row(index.checked_sub(1).map(|previous| &run.steps[previous]));
            text.extend(remarks.iter().map(|remark| format!("  {remark}\n")));
        }
    }
    text + "\n"
}

pub(crate) fn json(findings: &Findings) -> String {
    let results: Vec<Value> = findings.results.iter().map(record).collect();
    let mut all = json!({ "states": findings.states, "results": results, "notes": findings.notes });
    if let Some(error) = &findings.error {
        all["error"] = record(error);
    }
    format!("{all}\n")
}

fn record(finding: &Finding) -> Value {
    let steps: Vec<Value> = finding.run.iter().flat_map(|run| &run.steps).map(Line::record).collect();
    json!({
        "name": finding.name,
        "verdict": finding.outcome.name(),
        "formula": finding.formula,
        "class": finding.class,
        "notes": finding.notes,
        "trace": steps,
        "loop": finding.run.as_ref().and_then(|run| run.loop_start),
    })
}
