//! The label of an edge that leaves a diamond: `weight / actions` or `[guard] / actions`.

use super::action::{actions, assigns};
use super::copies::leading_member;
use super::grammar::{ChartGrammar, DECIMAL_POINT, Failure, failure, unchained};
use super::scan::{self, first_word, is_word, keyword, shown};
use super::{BranchLabel, Choice, Expr, Guard, edge};
use crate::base::diagnostic::codes::label::{SLASH_IN_WORD, WEIGHT};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Text};
use crate::base::expr::parse::{Parsed, number};
use crate::base::expr::{BinaryOp, Decimal, ExprKind, Function};

const FORMS: &str = "write a weight such as `0.9 / actions`, `1/3` or `1-p`, or a guard such as `[n < 3] / actions`";

/// `is_number` tells which names are declared numbers: a slash before one of them divides.
pub(crate) fn branch(text: &Text, is_number: &dyn Fn(&str) -> bool, d: &mut Diagnostics) -> Option<BranchLabel> {
    let label = text.as_str().trim();
    d.ok(scan::check_brackets(text, label))?;
    let divides = |rest: &str| {
        let rest = rest.trim_start();
        let is_call = |name: &str, after: &str| {
            Function::named(&name.to_lowercase()).is_some() && after.starts_with('(') && !after.starts_with("()")
        };
        let is_divisor = |(name, after)| (is_number(name) && !assigns(rest)) || is_call(name, after);
        let member = leading_member(rest).and_then(|(path, after)| Some((path.rsplit('.').next()?, after)));
        scan::starts_with_number(rest) || rest.starts_with('(') || member.or(first_word(rest)).is_some_and(is_divisor)
    };
    let grammar = ChartGrammar { divides: Some(&divides), ..ChartGrammar::new(text) };
    let report = |failure| grammar.report(WEIGHT, failure, FORMS);
    let (rest, choice) = match scan::pieces(label).next() {
        None | Some((_, "/")) => (label, Choice::None),
        Some((_, piece)) if piece.eq_ignore_ascii_case("else") => {
            (&label[piece.len()..], Choice::Else(text.span_of_part(piece)))
        }
        Some((_, piece)) if piece.starts_with('[') => {
            d.ok(refuse_bracketed_weight(piece).map_err(report))?;
            let choice = match edge::guard(text, piece, d)? {
                Guard::Holds(condition) => Choice::Guard(condition),
                Guard::Else(span) => Choice::Else(span),
            };
            (&label[piece.len()..], choice)
        }
        Some(_) => {
            d.ok(weight(&grammar, label).map_err(report)).map(|(rest, weight)| (rest, Choice::Weight(weight)))?
        }
    };
    let tail = d.ok(after_slash(&grammar, label, rest).map_err(report))?;
    if let Some(name) = label.strip_prefix("1/").filter(|name| name.len() == tail.len() && is_word(name)) {
        let warning = Diagnostic::new(SLASH_IN_WORD, format!("this is read as the weight 1 with the action `{name}`"))
            .at(text.span_of_part(label), format!("`{name}` is no declared number"))
            .help(format!("to divide, declare `const int {name};`; to send the event, write `1 / {name}`"));
        d.push(warning);
    }
    Some(BranchLabel { choice, actions: actions(text, tail, d)? })
}

fn refuse_bracketed_weight(piece: &str) -> Result<(), Failure<'_>> {
    let inside = scan::bracketed(piece).unwrap_or(piece).trim();
    if scan::starts_with_number(inside) && inside.chars().all(|c| c.is_ascii_digit() || " .,/%".contains(c)) {
        return Err(failure(piece, "square brackets hold a guard, not a weight", format!("write `{}`", shown(inside))));
    }
    Ok(())
}

/// The actions' text, if `rest` of `label` is empty or starts with a slash.
fn after_slash<'a>(grammar: &ChartGrammar<'_>, label: &'a str, rest: &'a str) -> Result<&'a str, Failure<'a>> {
    let (head, tail) = scan::split_at(label, "/").unwrap_or((label, ""));
    let guard = scan::pieces(head).find(|(_, piece)| piece.starts_with('['));
    let words_beside_guard =
        guard.map(|(at, guard)| (guard, shown(&format!("{} {}", &head[..at], &head[at + guard.len()..]))));
    let head = shown(head);
    match rest.trim_start() {
        "" => Ok(""),
        rest if rest.starts_with('/') => Ok(&rest[1..]),
        rest if let Some((guard, words)) = words_beside_guard.filter(|(_, words)| first_word(words).is_some()) => {
            let more = if tail.trim().is_empty() { String::new() } else { format!("; {}", shown(tail)) };
            let help = format!(
                "if `{words}` is an action, write `{} / {words}{more}`; if it is a trigger, move it to the edge into the diamond",
                shown(guard)
            );
            Err(failure(rest, "only actions can stand beside the guard of an edge that leaves a diamond", help))
        }
        rest if rest.starts_with('[') || (label.starts_with('[') && scan::starts_with_number(rest)) => {
            let help = "put the trigger on the edge into the diamond, and a decision before a weighted diamond";
            Err(failure(rest, "an edge that leaves a diamond has one weight or one guard, and no trigger", help))
        }
        rest if first_word(rest).is_some() => {
            let quote = if head.split(' ').all(is_word) { "" } else { "\"" };
            let help = format!("put `/` before the actions; for a guard in prose, write `[{quote}{head}{quote}]`");
            Err(failure(rest, format!("`{head}` is neither a weight nor a guard"), help))
        }
        rest => Err(grammar.unexpected(rest, "an operator or `/`")),
    }
}

fn weight<'a>(grammar: &ChartGrammar<'_>, label: &'a str) -> Parsed<'a, Expr> {
    let is_rate = keyword(label, "rate").is_some_and(|rest| rest.trim_start().starts_with('('));
    if is_rate || keyword(label, "after").is_some() {
        let trigger = if is_rate { "rate" } else { "after" };
        let help = format!("put `{trigger}(...)` on the edge into the diamond, or let this edge start at a state");
        return Err(failure(label, "an edge that leaves a diamond cannot have a trigger", help));
    }
    if let Some(whole) = whole_number(grammar, label)? {
        return Ok(whole);
    }
    let head = scan::split_at(label, "/").map_or(label, |(head, _)| head.trim_end());
    if let Some(guard) = unchained(head) {
        return Err(failure(head, "a condition is no weight", format!("for a guard, write `[{guard}]`")));
    }
    let (rest, weight) = grammar.expression(label)?;
    let is_condition = match &weight.kind {
        ExprKind::Binary(op, _) => op.compares(),
        kind => matches!(kind, ExprKind::Bool(_) | ExprKind::Not(_) | ExprKind::All(_) | ExprKind::Any(_)),
    };
    if is_condition {
        let typed = &label[..label.len() - rest.len()];
        let action =
            if assigns(typed) { format!("; for an action, write `/ {}`", shown(typed)) } else { String::new() };
        let help = format!("for a guard, write `[{}]`{action}; a weight is just a number", shown(typed));
        return Err(failure(typed, "a condition is no weight", help));
    }
    Ok((rest, weight))
}

/// `0,9` and `25%`, which are numbers only as a whole weight.
fn whole_number<'a>(grammar: &ChartGrammar<'_>, label: &'a str) -> Result<Option<(&'a str, Expr)>, Failure<'a>> {
    let Ok((mut rest, mut kind)) = number(label) else { return Ok(None) };
    let whole = &label[..label.len() - rest.len()];
    if let (ExprKind::Int(_), Some(digits)) = (&kind, rest.strip_prefix(',')) {
        rest = digits.trim_start_matches(|c: char| c.is_ascii_digit());
        let fraction = &digits[..digits.len() - rest.len()];
        if fraction.len() == 3 && !whole.starts_with('0') {
            let typed = &label[..label.len() - rest.len()];
            let help = format!("write `{whole}{fraction}` or `{whole}.{fraction}`");
            return Err(failure(typed, "this comma can mark thousands or decimals", help));
        }
        match Decimal::new(&format!("{whole}.{fraction}")).filter(|_| !fraction.is_empty()) {
            Some(decimal) => kind = ExprKind::Real(decimal),
            None => return Ok(None),
        }
    }
    let percent = rest.trim_start().strip_prefix('%');
    let rest = percent.unwrap_or(rest);
    let typed = &label[..label.len() - rest.len()];
    let ends = match rest.trim_start().strip_prefix('/') {
        Some(after) => !grammar.divides.is_some_and(|divides| divides(after)),
        None => rest.trim().is_empty(),
    };
    if !ends && typed.contains(',') {
        return Err(failure(typed, "a decimal comma is allowed only in a weight that is one number", DECIMAL_POINT));
    }
    let span = grammar.text.span_of_part(typed);
    let value = Expr { kind, span };
    let value = if percent.is_some() { value.binary(BinaryOp::Divide, Expr::int(100).at(span)) } else { value };
    Ok(ends.then_some((rest, value)))
}
