//! The actions after a label's slash: sending events and assigning variables.

use super::copies::{is_member, leading_member};
use super::grammar::{ChartGrammar, DECIMAL_POINT, Failure, NO_ARRAYS, failure};
use super::scan::{self, first_word, is_word, keyword, shown};
use super::{Action, Expr, Leaf, OfCopies};
use crate::base::diagnostic::codes::label::{ACTION, ASSIGNED_NEGATIVE, PROSE_ACTION};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Text};
use crate::base::expr::BinaryOp;

const FORMS: &str = "write an event's name or an assignment such as `n = n + 1`, with `;` between actions";
const OWN_ARROW: &str = "give each `trigger / actions` an edge of its own";

#[derive(Clone, Copy)]
enum Assignment {
    Set,
    /// `+=` and its like.
    Update(BinaryOp),
    /// `++` and `--`.
    Count(BinaryOp),
}

/// The actions in `part`, a slice of `text`.
pub(super) fn actions(text: &Text, part: &str, d: &mut Diagnostics) -> Option<Vec<Action>> {
    // Without its brackets, `none` may be an event.
    let says_nothing = |remark: &str| remark.eq_ignore_ascii_case(part.trim());
    if scan::is_dash(part) || ["(no-op)", "(noop)", "(none)", "(nothing)", "(no action)"].into_iter().any(says_nothing)
    {
        return Some(Vec::new());
    }
    let grammar = ChartGrammar::new(text);
    let parsed: Vec<Option<Action>> = scan::split(part, |piece| piece == ";" || piece == ",")
        .into_iter()
        .map(|part| {
            let action = action(&grammar, part, d).map_err(|failure| grammar.report(ACTION, failure, FORMS));
            d.ok(action)
        })
        .collect();
    parsed.into_iter().collect()
}

/// Whether `input` starts with an assignment.
pub(super) fn assigns(input: &str) -> bool {
    assignment(input).is_some()
}

/// The variable, the operator and the rest, if `input` starts with an assignment.
fn assignment(input: &str) -> Option<(&str, Assignment, &str)> {
    use Assignment::{Count, Set, Update};
    use BinaryOp::{Add, Divide, Multiply, Subtract};
    const OPERATORS: [(&str, Assignment); 8] = [
        ("++", Count(Add)),
        ("--", Count(Subtract)),
        (":=", Set),
        ("=", Set),
        ("+=", Update(Add)),
        ("-=", Update(Subtract)),
        ("*=", Update(Multiply)),
        ("/=", Update(Divide)),
    ];
    let operator = |input| OPERATORS.iter().find_map(|&(symbol, kind)| Some((kind, str::strip_prefix(input, symbol)?)));
    let target = |input| leading_member(input).or_else(|| first_word(input));
    if let Some((kind @ Count(_), rest)) = operator(input) {
        return target(rest.trim_start()).map(|(variable, rest)| (variable, kind, rest));
    }
    let (variable, rest) = target(input)?;
    let (kind, rest) = operator(rest.trim_start()).filter(|(_, rest)| !rest.starts_with('='))?;
    Some((variable, kind, rest))
}

fn action<'a>(grammar: &ChartGrammar<'_>, part: &'a str, d: &mut Diagnostics) -> Result<Action, Failure<'a>> {
    let Some((variable, kind, rest)) = assignment(part) else {
        return send(grammar.text, part, d);
    };
    let operator = &part[..part.len() - rest.len()];
    if let Some(amount) = rest
        .strip_prefix('-')
        .filter(|amount| operator.ends_with(" =") || (matches!(kind, Assignment::Set) && amount.starts_with(' ')))
    {
        let amount = shown(amount);
        let warning = Diagnostic::new(ASSIGNED_NEGATIVE, format!("this is read as `{variable} = -{amount}`"))
            .help(format!("to subtract, write `{variable} -= {amount}`; to assign, write `{variable} = -{amount}`"));
        d.push(warning.at(grammar.text.span_of_part(part), "`=-`, not `-=`"));
    }
    let variable = scan::name(grammar.text, variable);
    let old = match variable.text.clone() {
        path if is_member(&path) => Leaf::OfCopies(Box::new(OfCopies::Member(path))),
        name => Leaf::Name(name),
    };
    let old = Expr::leaf(old).at(variable.span);
    let (rest, value) = match kind {
        Assignment::Set => grammar.expression(rest)?,
        Assignment::Update(op) => grammar.expression(rest).map(|(rest, operand)| (rest, old.binary(op, operand)))?,
        Assignment::Count(op) => (rest, old.binary(op, Expr::int(1).at(grammar.text.span_of_part(part)))),
    };
    match rest.trim_start() {
        "" => Ok(Action::Assign { variable, value }),
        next if next.starts_with('[') => Err(late_guard(next)),
        next if rest != next && (first_word(next).is_some() || next.starts_with(['^', '"'])) => Err(unseparated(next)),
        next => Err(grammar.unexpected(next, "an operator or `;`")),
    }
}

fn unseparated(second: &str) -> Failure<'_> {
    if is_label(second) {
        return failure(second, "a second label follows the actions", OWN_ARROW);
    }
    failure(second, "two actions have no separator between them", format!("put `;` before `{}`", shown(second)))
}

/// Whether `part` starts with a line of the form `trigger / actions`.
fn is_label(part: &str) -> bool {
    let line = part.lines().next().unwrap_or(part).trim();
    !assigns(line) && scan::split_at(line, "/").is_some_and(|(head, _)| !head.is_empty())
}

fn late_guard(guard: &str) -> Failure<'_> {
    failure(guard, "a guard cannot follow the actions", "write `trigger [guard] / actions`")
}

/// `part` without the marks of `send ack`, `^ack`, `ack!` and `ack()`.
fn unmarked(part: &str) -> &str {
    let sent = keyword(part, "send").map(str::trim_start).filter(|rest| !matches!(*rest, "" | "()" | "!"));
    let sent = sent.map(|rest| rest.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).unwrap_or(rest));
    let name = sent.or_else(|| part.strip_prefix(['^', '!'])).unwrap_or(part);
    name.strip_suffix("()").or_else(|| name.strip_suffix('!')).unwrap_or(name).trim()
}

/// Whether `part` is surely one action, and no piece of prose.
pub(super) fn is_formal(part: &str) -> bool {
    let name = unmarked(part);
    assigns(part) || (name != part && is_word(name)) || scan::wholly_quoted(name).is_some()
}

/// Where a second action surely begins in what would else be one event in prose.
fn second_action(part: &str) -> Option<&str> {
    let mut gaps = scan::pieces(part).filter(|(_, piece)| piece.trim().is_empty()).take(64);
    gaps.find_map(|(at, gap)| {
        let (first, second) = (part[..at].trim(), part[at..].trim());
        let counts = matches!(assignment(second), Some((_, Assignment::Count(_), _)));
        let is_split = match gap {
            _ if first.eq_ignore_ascii_case("send") => assigns(second),
            "\n" => is_formal(first) || is_formal(second),
            _ => counts || (is_formal(first) && is_formal(second)),
        };
        is_split.then_some(second)
    })
}

fn send<'a>(text: &Text, part: &'a str, d: &mut Diagnostics) -> Result<Action, Failure<'a>> {
    let event = unmarked(part);
    if scan::wholly_quoted(event).is_some() || is_member(event) {
        return Ok(Action::Send(scan::name(text, event)));
    }
    refuse_slips(text, part, event)?;
    let name = scan::name(text, event);
    let help = if event.lines().skip(1).any(is_label) {
        Some(OWN_ARROW)
    } else if event.contains(['=', '<', '>', '+']) {
        Some("to assign, start with the variable's name, as in `level = 3`")
    } else if event.contains('\n') && event.lines().all(|line| is_word(line.trim())) {
        Some("to send several events, put `;` between them")
    } else {
        None
    };
    if let Some(help) = help {
        let event = shown(event);
        let help = format!("{help}; if this is one event's name, write `\"{event}\"`");
        let message = format!("`{event}` is read as the name of one event to send");
        d.push(Diagnostic::new(PROSE_ACTION, message).at(name.span, "an event in prose").help(help));
    }
    Ok(Action::Send(name))
}

/// Refuses what is surely not meant as the event in prose that it would else become.
fn refuse_slips<'a>(text: &Text, part: &'a str, event: &'a str) -> Result<(), Failure<'a>> {
    if let Some(second) = second_action(part) {
        return Err(unseparated(second));
    }
    let quote = format!("if it is an event's name, write `\"{}\"`", shown(event));
    let Some((word, rest)) = first_word(event) else {
        let follows_comma = text.as_str()[..part.as_ptr().addr() - text.as_str().as_ptr().addr()].ends_with(',');
        let help = if follows_comma && scan::starts_with_number(event) { DECIMAL_POINT } else { FORMS };
        return Err(failure(part, format!("`{}` is no action", shown(part)), format!("{help}; {quote}")));
    };
    if let Some(value) = rest.trim_start().strip_prefix("==") {
        let help = format!("to assign, write `{word} = {}`; a guard stands in `[...]` before the slash", shown(value));
        return Err(failure(part, "`==` compares, and is no action", help));
    }
    if rest.starts_with('[') {
        return Err(failure(part, format!("`{word}[...]` is an array, and charts have none"), NO_ARRAYS));
    }
    if word.eq_ignore_ascii_case("after") {
        return Err(failure(part, "`after` is a trigger, not an action", format!("put it before the slash; {quote}")));
    }
    match scan::pieces(event).find(|(_, piece)| piece.starts_with('[')) {
        Some((at, guard)) => match event[..at].rsplit_once('\n') {
            Some((_, line)) if is_label(&event[at - line.len()..]) => Err(unseparated(&event[at - line.len()..])),
            _ => Err(late_guard(guard)),
        },
        None => Ok(()),
    }
}
