//! Translates one fixture, and compares the results with its golden files.

use super::loader::{Request, load_chart};
use super::translate::{Form, Options, Target, translate};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Sources};
use crate::tools::golden::Verdict;
pub(crate) use crate::tools::golden::layout::{Fixture, Shelf, fixtures, kept_shelves};
pub(crate) use crate::tools::golden::settings::Settings;
pub(crate) use crate::tools::golden::{Finding, Status, describe, junit, summary};

/// A fixture whose files have been read.
pub(crate) struct Case<'a> {
    pub name: &'a str,
    pub request: Request,
    /// Its target is not used.
    pub options: Options,
    /// A fixture that has this one's chart among its own.
    pub part_of: Option<&'a str>,
}

/// What all fixtures are compared with, and how.
pub(crate) struct Comparison<'a> {
    pub shelves: &'a [Shelf],
    pub max_states: usize,
    /// The golden file at a path, if there is one.
    pub stored: &'a dyn Fn(&str) -> Result<Option<String>, Diagnostic>,
    /// Diagnostics as the terminal would show them.
    pub shown: &'a dyn Fn(&Sources, &Diagnostics) -> String,
}

impl Comparison<'_> {
    /// A finding for each golden file that `case` has or should have.
    pub fn findings(&self, case: &Case<'_>, sources: &mut Sources) -> Result<Vec<Finding>, Diagnostic> {
        let mut d = Diagnostics::default();
        let chart = load_chart(sources, &case.request, &mut d).filter(|_| !d.has_errors());
        // A part may name what only the other parts have. Its true errors show in the whole.
        let whole = case.part_of.filter(|_| chart.is_none());
        let mut messages = if whole.is_some() { String::new() } else { (self.shown)(sources, &d) };
        let mut findings = Vec::from_iter(
            whole.map(|whole| Finding { path: case.name.to_owned(), status: Status::Part(whole.to_owned()) }),
        );
        let mut compare = |shelf: Shelf, expected, why_unexpected| {
            let path = shelf.path(case.name);
            let judge = |stored: &str, new: &str| {
                let chart =
                    chart.as_ref().filter(|_| matches!(shelf, Shelf::Output(Target::Modest(_)) | Shelf::Compact(_)))?;
                Some(Verdict::of(chart, stored, new, self.max_states))
            };
            let status = Status::of(shelf, (self.stored)(&path)?, expected, why_unexpected, judge);
            findings.extend(status.map(|status| Finding { path, status }));
            Ok::<_, Diagnostic>(())
        };
        for &shelf in self.shelves {
            let (target, form) = match shelf {
                Shelf::Output(target) => (target, case.options.form),
                Shelf::Compact(dialect) => (Target::Modest(dialect), Form::Compact),
                Shelf::Diagnostics => continue,
            };
            let (options, mut d) = (Options { target, form, ..case.options.clone() }, Diagnostics::default());
            let generated = chart.as_ref().and_then(|chart| translate(chart, &case.request, options, sources, &mut d));
            // Both forms of a dialect mostly have the same to say.
            let said = format!("With --to {}:\n\n{}", target.name(), (self.shown)(sources, &d));
            if !d.is_empty() && !messages.contains(&said) {
                messages += &said;
            }
            let text = generated.filter(|_| !d.has_errors()).map(|generated| generated.text);
            compare(shelf, text, "its chart now fails")?;
        }
        let messages = (!messages.is_empty()).then(|| format!("{}\n", messages.trim_end()));
        let why = if whole.is_some() { "its chart is only a part" } else { "its chart now has no errors or warnings" };
        compare(Shelf::Diagnostics, messages, why)?;
        Ok(findings)
    }
}
