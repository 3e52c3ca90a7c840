//! From drawings to drafts, and from drafts to one checked chart.
//!
//! Establishes every invariant of [`crate::chart`]. After an error it goes on with what is left, so
//! that one run shows all problems, but keeps quiet about those that the first may have caused.

mod expand;
mod resolve;
mod structure;
#[cfg(test)]
mod tests;

pub(crate) use resolve::{Input, Part};
pub(crate) use structure::draft;

use crate::base::diagnostic::codes::normalize as codes;
use crate::base::diagnostic::{Code, Diagnostics};
use crate::chart::{Chart, Query};

/// The warnings that report a guess.
pub(crate) const GUESSES: &[&Code] = &[
    codes::RENAMED,
    codes::GUESSED_VARIABLE,
    codes::GUESSED_CONSTANT,
    codes::GUESSED_OUTPUT,
    codes::MIXED_UNITS,
    codes::BORROWED_SETTING,
    codes::OUTERMOST_HISTORY,
    codes::GUESSED_START,
    codes::LOOSE_LABEL,
];

/// The chart and the answers to look for; `None` if `d` has an error, also an earlier one.
pub(crate) fn resolve(input: &Input, d: &mut Diagnostics) -> Option<(Chart, Vec<Query>)> {
    if !expand::is_needed(input) {
        return resolve::resolve(input, &resolve::Checks::default(), d);
    }
    let expanded = expand::expand(input, d);
    let mut resolved = expanded.and_then(|expanded| resolve::resolve(&expanded.input(input), &expanded.checks, d));
    resolved.iter_mut().for_each(|(chart, _)| chart.is_expanded = true);
    d.drop_repeats();
    resolved
}
