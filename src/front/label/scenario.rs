//! The texts of a scenario: the event of a message, a condition, and a time bound.

use super::delay::delay;
use super::edge::guard;
use super::scan::{self, is_word, shown};
use super::{Expr, Guard, Name, is_member};
use crate::base::diagnostic::codes::label::{DELAY, EXPRESSION};
use crate::base::diagnostic::codes::scenario::MESSAGE;
use crate::base::diagnostic::{Diagnostic, Diagnostics, Text};
use crate::base::expr::Distribution;

/// The event in `part`, a slice of `text`, spelt as in a chart.
pub(crate) fn message(text: &Text, part: &str) -> Result<Name, Diagnostic> {
    let part = part.trim();
    if let Some((_, sign)) = part.match_indices(|c: char| c.is_control() && !c.is_whitespace()).next() {
        let error = Diagnostic::new(MESSAGE, format!("this event's name has the control character {sign:?}"));
        return Err(error.at(text.span_of_part(part), "").help("delete it"));
    }
    let is_syntax = |piece: &str| piece.starts_with(['/', ',', ';', '[', '"']);
    let is_delay = scan::keyword(part, "after").is_some_and(|rest| rest.trim_start().starts_with('('));
    let is_label = is_delay || scan::pieces(part).any(|(_, piece)| is_syntax(piece));
    if is_label && scan::wholly_quoted(part).is_none() && !is_member(part) {
        let error = Diagnostic::new(MESSAGE, "a message names one event").at(text.span_of_part(part), "");
        return Err(error.help(format!(
            "for one event's name, write `\"{}\"`; if this is a transition, the chart lacks a line such as `[*] --> A`",
            shown(part).replace('"', "")
        )));
    }
    let bare = part.strip_suffix("()").or_else(|| part.strip_suffix(['!', '?']));
    Ok(scan::name(text, bare.filter(|bare| is_word(bare)).unwrap_or(part)))
}

/// A condition, which is written like a guard. Its square brackets may be left out.
pub(crate) fn condition(text: &Text, d: &mut Diagnostics) -> Option<Expr> {
    let all = text.as_str().trim();
    let missing = || {
        let error = Diagnostic::new(EXPRESSION, "expected a condition").at(text.span(), "");
        error.help("write one such as `isIn(Idle)` or `n < 3`")
    };
    d.ok(if all.is_empty() { Err(missing()) } else { scan::check_brackets(text, all) })?;
    match guard(text, all, d)? {
        Guard::Holds(condition) => Some(condition),
        Guard::Else(_) => d.ok(Err(missing())),
    }
}

/// The time after `within`, which may have a unit.
pub(crate) fn time_bound(text: &Text, d: &mut Diagnostics) -> Option<Expr> {
    let mut delay = delay(text, d)?;
    if delay.distribution != Distribution::Fixed {
        let error = Diagnostic::new(DELAY, "a time bound is a fixed time").at(text.span(), "a distribution");
        return d.ok(Err(error.help("write a time such as `within 5` or `within 30 s`")));
    }
    delay.arguments.pop()
}
