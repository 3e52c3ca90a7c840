//! Sequence diagrams, read as scenarios.
//!
//! Each language is parsed into the same statements, and `order` makes points and anchors of them.

mod header;
mod mermaid;
mod order;
mod plantuml;
mod statement;
#[cfg(test)]
mod tests;

use std::ffi::OsStr;
use std::path::Path;

use rustc_hash::FxHashMap;

use super::diagrams::{self, Diagram, Notation};
use super::excerpt::Language;
use super::syntax::MOST_ERRORS;
use crate::base::diagnostic::codes::scenario::{DOUBTFUL, NAMED_TWICE, NO_SCENARIO, TOO_LARGE};
use crate::base::diagnostic::codes::text::NO_STATE_DIAGRAM;
use crate::base::diagnostic::{Diagnostic, Diagnostics, FileId, Name, Sources, Span};
use crate::base::limits::SCENARIOS;
use crate::front::label::one_line;
use crate::scenario::Scenario;
use statement::Statement;

/// The kinds of diagram in a file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Contents {
    pub has_chart: bool,
    pub has_scenarios: bool,
    /// Whether one has what only a scenario has, such as a prechart. Others may be mere illustrations.
    pub has_marked_scenarios: bool,
}

/// Nothing, for a file in another format or past the limits.
pub(crate) fn contents(file_name: &str, text: &str) -> Contents {
    let file = Sources::default().add("", "");
    let found = Notation::of(file_name, text).and_then(|it| diagrams::all(file, text, it, &mut Diagnostics::default()));
    let found = found.unwrap_or_default();
    let sequences = || found.iter().filter(|diagram| is_sequence(diagram));
    Contents {
        has_chart: found.iter().any(Diagram::is_of_states),
        has_scenarios: sequences().next().is_some(),
        has_marked_scenarios: sequences().any(|diagram| match diagram.excerpt.language {
            Language::PlantUml => plantuml::is_marked(&diagram.excerpt),
            Language::Mermaid => mermaid::is_marked(&diagram.excerpt),
        }),
    }
}

/// Rewords the error for a missing chart, if the file has scenarios in its place.
pub(super) fn with_way_out(problem: Diagnostic, sources: &Sources, file: FileId) -> Diagnostic {
    const WAY_OUT: &str =
        "scenarios go after `--scenarios`, beside a chart; `stochart synthesize` makes a chart from them";
    if problem.code != NO_STATE_DIAGRAM {
        return problem;
    }
    match contents(sources.name(file), sources.text(file)) {
        Contents { has_marked_scenarios: true, .. } => {
            let error = Diagnostic::new(NO_STATE_DIAGRAM, "the file has scenarios, and no chart");
            error.at(problem.span(), "").help(WAY_OUT)
        }
        Contents { has_scenarios: true, .. } => problem.note(WAY_OUT),
        _ => problem,
    }
}

fn is_sequence(diagram: &Diagram) -> bool {
    match diagram.excerpt.language {
        Language::PlantUml => !diagram.is_of_states() && plantuml::is_sequence(&diagram.excerpt),
        Language::Mermaid => mermaid::body(&diagram.excerpt.text).is_some(),
    }
}

/// The sequence diagrams of a file, in order, if there are some and none has an error.
pub(crate) fn scenarios(
    sources: &Sources,
    file: FileId,
    file_name: &str,
    d: &mut Diagnostics,
) -> Option<Vec<Scenario>> {
    let (text, errors) = (sources.text(file), d.error_count());
    let notation = Notation::of(file_name, text);
    let all = notation.map_or(Some(Vec::new()), |notation| diagrams::all(file, text, notation, d))?;
    let (found, others): (Vec<_>, Vec<_>) = all.into_iter().partition(is_sequence);
    if notation == Some(Notation::PlantUml) && !found.is_empty() {
        d.extend(others.iter().filter(|other| !other.is_of_states()).take(MOST_ERRORS).map(|other| {
            let warning = Diagnostic::new(DOUBTFUL, "this diagram is neither a scenario nor a chart");
            warning.at(other.start, "skipped").help("if it is a scenario, add a line such as `header lsc: existential`")
        }));
    }
    if found.is_empty() {
        let error = Diagnostic::new(NO_SCENARIO, format!("`{}` has no scenario", sources.name(file)));
        let help = "write a sequence diagram, with lines such as `User -> Pump : start` after `@startuml Name`";
        d.push(error.at(Span::new(file, 0..0), "no sequence diagram").help(help));
    }
    if let Some(first_too_many) = found.get(SCENARIOS) {
        let error = Diagnostic::new(TOO_LARGE, format!("this file has more than {SCENARIOS} scenarios"));
        return d.ok(Err(error.at(first_too_many.start, "one too many").help("split it into several files")));
    }
    let stem = Path::new(file_name).file_stem().and_then(OsStr::to_str).unwrap_or(file_name);
    let (mut read, mut named) = (Vec::new(), FxHashMap::default());
    for (diagram, number) in found.iter().zip(1..) {
        let before = d.error_count();
        if before >= errors + MOST_ERRORS {
            break;
        }
        let statements = match diagram.excerpt.language {
            Language::PlantUml => {
                d.extend(plantuml::modes_in_comments(&diagram.excerpt, text));
                plantuml::parse(&diagram.excerpt, d)
            }
            Language::Mermaid => mermaid::parse(&diagram.excerpt, d),
        };
        // What follows from a line that could not be read would only mislead.
        let is_readable = d.error_count() == before;
        let unnamed = || if found.len() == 1 { stem.to_owned() } else { format!("{stem}_{number}") };
        let name = Name { text: name_of(diagram, &statements).unwrap_or_else(unnamed), span: diagram.start };
        if let Some(first) = named.insert(name.text.clone(), name.span) {
            let error = Diagnostic::new(NAMED_TWICE, format!("two scenarios are called `{}`", name.text));
            let help = "give each its own name, after `@startuml` or in Mermaid's `title`";
            d.push(error.at(name.span, "the second").at(first, "the first").help(help));
        }
        if is_readable {
            read.extend(order::scenario(&diagram.excerpt, name, &statements, d));
        }
    }
    (d.error_count() == errors).then_some(read)
}

fn name_of(diagram: &Diagram, statements: &[(Statement<'_>, &str)]) -> Option<String> {
    let title = statements.iter().find_map(|(statement, _)| match statement {
        Statement::Title(title) => Some(*title),
        _ => None,
    });
    let choices = match diagram.excerpt.language {
        Language::PlantUml => [Some(&diagram.name[..]), title],
        Language::Mermaid => [title, Some(&diagram.name[..])],
    };
    choices.into_iter().flatten().map(one_line).find(|name| !name.is_empty())
}

/// The scenarios in a text. Panics with the diagnostics if it has an error.
#[cfg(test)]
pub(crate) fn scenarios_for_test(text: &str) -> Vec<Scenario> {
    let (mut sources, mut d) = (Sources::default(), Diagnostics::default());
    let file = sources.add("test.puml", text);
    scenarios(&sources, file, "test.puml", &mut d).unwrap_or_else(|| panic!("the scenarios have errors: {d:#?}"))
}
