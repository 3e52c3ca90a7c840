//! The texts of a chart: edge labels, state texts, declarations and properties.
//!
//! Reports what is wrong with a text by itself. Resolves no names and converts no units.

mod action;
mod advice;
mod branch;
mod copies;
mod copy_number;
mod declaration;
mod delay;
mod edge;
mod grammar;
mod property;
mod requirement;
mod scan;
mod scenario;
mod state;
mod syntax;
#[cfg(test)]
mod tests;

pub(crate) use branch::branch;
pub(crate) use copies::{Step, is_member, of_copies, steps};
pub(crate) use copy_number::copy_number;
pub(crate) use declaration::{declarations, note, setting};
pub(crate) use delay::{delay, rate};
pub(crate) use edge::edge;
pub(crate) use property::question;
pub(crate) use requirement::requirement;
pub(crate) use scan::one_line;
pub(crate) use scenario::{condition, message, time_bound};
pub(crate) use state::state;
pub(crate) use syntax::*;

use crate::base::diagnostic::Code;
use crate::base::diagnostic::codes::label as codes;

/// The warnings that say how an unclear text was read.
pub(crate) const GUESSES: &[&Code] =
    &[codes::SLASH_IN_WORD, codes::DOUBTFUL_EVENT, codes::ONE_VALUE, codes::PROSE_ACTION, codes::NEGATED_PROSE];
