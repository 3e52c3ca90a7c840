//! From drawings to drafts, and from drafts to one checked chart.
//!
//! Establishes every invariant of [`crate::chart`]. After an error it goes on with what is left, so
//! that one run shows all problems, but keeps quiet about those that the first may have caused.

mod resolve;
mod structure;
#[cfg(test)]
mod tests;

pub(crate) use resolve::{Input, Part, resolve};
pub(crate) use structure::draft;

use crate::base::diagnostic::Code;
use crate::base::diagnostic::codes::normalize as codes;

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
