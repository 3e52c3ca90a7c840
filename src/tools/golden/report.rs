//! Findings as a reviewer reads them.

use super::{Finding, Status};
use crate::tools::merge::diff::unified;

/// What is wrong with a file in the golden folder `root`; empty if nothing is.
pub(crate) fn describe(finding: &Finding, root: &str, colour: bool) -> String {
    let (word, path) = (finding.status.word(), format!("{root}/{}", finding.path));
    match &finding.status {
        Status::Same | Status::AsGood { .. } => String::new(),
        Status::Part(whole) => format!("{word}: {} (it is a part of {whole})\n", finding.path),
        Status::Changed { stored, expected, verdict } => {
            let diff = unified(stored, expected, [&path, &format!("{path} (new)")], colour);
            let verdict = verdict.as_ref().map_or(String::new(), |verdict| format!("{verdict}\n"));
            format!("{word}: {path}\n{diff}{verdict}\n")
        }
        // A chart's new errors are news to the reviewer; its whole translation would be noise.
        Status::Missing { expected } if finding.path.ends_with(".txt") => format!("{word}: {path}\n{expected}\n"),
        Status::Missing { .. } => format!("{word}: {path}\n"),
        Status::Orphaned(reason) => format!("{word}: {path} ({reason})\n"),
        Status::Broken(error) => format!("{word}: {}\n{error}", finding.path),
    }
}

/// One line, such as `3 charts: 4 unchanged, 2 changed (1 text only, 1 behaviour differs)`.
pub(crate) fn summary(charts: usize, findings: &[Finding]) -> String {
    let verdicts = findings.iter().filter_map(|finding| match &finding.status {
        Status::Changed { verdict, .. } => verdict.as_ref().map(|verdict| verdict.name()),
        _ => None,
    });
    let verdicts = tally(["text only", "behaviour differs", "undecided"], verdicts).join(", ");
    let words = findings.iter().map(|finding| finding.status.word());
    let mut counts = tally(["unchanged", "changed", "missing", "orphaned", "not alone", "broken"], words);
    if let Some(changed) = counts.iter_mut().find(|count| count.ends_with(" changed") && !verdicts.is_empty()) {
        *changed += &format!(" ({verdicts})");
    }
    format!("{charts} chart{}: {}\n", if charts == 1 { "" } else { "s" }, counts.join(", "))
}

fn tally<'a, const N: usize>(order: [&str; N], words: impl Iterator<Item = &'a str> + Clone) -> Vec<String> {
    let counts = order.into_iter().map(|kind| (words.clone().filter(|word| *word == kind).count(), kind));
    counts.filter(|&(count, _)| count > 0).map(|(count, kind)| format!("{count} {kind}")).collect()
}
