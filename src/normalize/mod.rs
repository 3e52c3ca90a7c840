//! From drawings and drafts to a checked chart.

use crate::diagnostic::Code;
use crate::diagnostic::codes::normalize as codes;

/// The warnings that report a guess.
pub(crate) const GUESSES: &[&Code] = &[
    codes::RENAMED,
    codes::GUESSED_VARIABLE,
    codes::GUESSED_CONSTANT,
    codes::GUESSED_OUTPUT,
    codes::MIXED_UNITS,
    codes::OUTERMOST_HISTORY,
];
