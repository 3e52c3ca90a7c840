//! What to write in place of a trigger that is read as an event's name, but looks like something else.
//!
//! A text is offered for pasting only if it reads cleanly. Otherwise the advice shows an example.

use super::action::{actions, assigns};
use super::delay::{delay, rate};
use super::grammar::{ChartGrammar, unchained};
use super::scan::{self, keyword, shown};
use crate::base::diagnostic::{Diagnostics, Span, Text};

fn reads_cleanly<T>(candidate: &str, read: impl Fn(&Text, &mut Diagnostics) -> Option<T>) -> bool {
    let mut d = Diagnostics::default();
    read(&Text::new(candidate, Span::NONE), &mut d).is_some() && d.is_empty()
}

pub(super) fn is_delay(part: &str) -> bool {
    reads_cleanly(&shown(part), delay)
}

fn are_actions(part: &str) -> bool {
    reads_cleanly(&shown(part), |text, d| actions(text, text.as_str(), d))
}

/// How to write `condition` as the guard of `trigger`, which may be empty.
fn as_guard(trigger: &str, condition: &str) -> String {
    let joined = scan::split(condition, |piece| piece == ",").join(" && ");
    let guard = unchained(&joined).unwrap_or_else(|| shown(&joined));
    let is_prose =
        guard.split(' ').all(scan::is_word) && !guard.split(' ').any(|word| word.eq_ignore_ascii_case("not"));
    if is_prose || reads_cleanly(&guard, |text, _| ChartGrammar::new(text).whole(text.as_str()).ok()) {
        format!("for a condition, write `{}`", format!("{} [{guard}]", shown(trigger)).trim_start())
    } else {
        "a condition has square brackets and one word for each variable, as in `[tank_level < 3]`".to_owned()
    }
}

/// If `part` gives a rate without its brackets: `rate = r`, `rate := r`, or `rate: 2` and `rate 2` with a number.
pub(super) fn for_rate(part: &str) -> Option<String> {
    let rest = keyword(part, "rate")?.trim_start();
    let numbered =
        || Some(rest.strip_prefix(':').unwrap_or(rest).trim_start()).filter(|it| scan::starts_with_number(it));
    let value = shown(rest.strip_prefix(":=").or_else(|| rest.strip_prefix('=')).or_else(numbered)?.trim_start());
    reads_cleanly(&value, |text, d| rate(text, text.as_str(), d)).then(|| format!("for a rate, write `rate({value})`"))
}

/// If the trigger `part` looks like a rate, a guard or an action.
pub(super) fn for_condition(part: &str, has_guard: bool) -> Option<String> {
    let offers: Vec<String> = for_rate(part).into_iter().chain(for_guard_or_action(part, has_guard)).collect();
    (!offers.is_empty()).then(|| offers.join("; "))
}

fn for_guard_or_action(part: &str, has_guard: bool) -> Option<String> {
    let asks_state = ["isIn", "in"].iter().any(|word| keyword(part, word).is_some_and(|rest| rest.starts_with('(')));
    let has_operator = scan::pieces(part)
        .any(|(_, piece)| scan::wholly_quoted(piece).is_none() && piece.contains(['<', '>', '=', '≤', '≥', '≠']));
    if scan::pieces(part).any(|(_, piece)| piece.starts_with('[')) {
        return Some("square brackets are a guard only at the end of the trigger".to_owned());
    }
    if !(assigns(part) || has_operator || asks_state || part.starts_with('!')) {
        return None;
    }
    if has_guard {
        return Some("for a condition, join it to the guard with `&&`".to_owned());
    }
    let mut conjunctions = scan::pieces(part).filter(|(_, piece)| matches!(&*piece.to_lowercase(), "if" | "when"));
    let condition = match conjunctions.next() {
        Some((at, word)) => as_guard(&part[..at], &part[at + word.len()..]),
        None => as_guard("", part),
    };
    let is_logic = scan::pieces(part).any(|(_, piece)| matches!(&*piece.to_lowercase(), "and" | "or" | "&" | "|"));
    Some(match assigns(part) && !is_logic && are_actions(part) {
        true => format!("{condition}; for an action, write `/ {}`", shown(part)),
        false => condition,
    })
}

/// If words in the trigger `part` speak of actions, a condition or a delay.
pub(super) fn for_prose(part: &str) -> Option<String> {
    scan::pieces(part).find_map(|(at, piece)| {
        let (before, rest) = (part[..at].trim_end(), part[at + piece.len()..].trim_start());
        let holds_number = rest.strip_prefix('(').is_some_and(scan::starts_with_number);
        let amount = if holds_number { &rest[1..scan::group_length(rest)? - 1] } else { rest };
        match piece.to_lowercase().as_str() {
            ";" if are_actions(rest) => Some(format!("for actions, write `{} / {}`", shown(before), shown(rest))),
            ";" => Some("actions follow a slash, as in `go / n++`".to_owned()),
            "+" if rest.starts_with('+') => Some("actions follow a slash, as in `go / n++`".to_owned()),
            "if" | "when" if !rest.is_empty() => Some(as_guard(before, rest)),
            "after" | "tm" | "timeout" | "wait" | "every" | "delay" if scan::starts_with_number(amount) => {
                Some(match is_delay(amount) {
                    true => format!("for a delay, write `after({})`", shown(amount)),
                    false => "a delay is a number and a unit, as in `after(5 min)`".to_owned(),
                })
            }
            "rate" if before.is_empty() && scan::starts_with_number(amount) => {
                Some("a rate stands in brackets, and is the whole trigger, as in `rate(2/h)`".to_owned())
            }
            _ => None,
        }
    })
}

/// If one event's `name` may be meant as several events, or as none.
pub(super) fn for_name(name: &str) -> Option<String> {
    if scan::is_dash(name) {
        return Some("for no trigger, delete it".to_owned());
    }
    let lines = scan::split(name, |piece| piece == "\n");
    (lines.len() > 1).then(|| format!("if each line is an event, write `{}`", shown(&lines.join(", "))))
}
