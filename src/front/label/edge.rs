//! `trigger [guard] / actions`: the label of an edge or of an internal transition.

use super::action::actions;
use super::copies::is_member;
use super::delay::{self, distribution_named};
use super::grammar::{ChartGrammar, Failure, NO_ARRAYS, failure};
use super::scan::{self, first_word, is_word, keyword, one_line, shown};
use super::{EdgeLabel, Expr, Guard, Leaf, Name, OfCopies, Trigger, Unit, advice};
use crate::base::diagnostic::codes::label::{DELAY, DOUBTFUL_EVENT, EXPRESSION, NEGATED_PROSE, SLASH_IN_WORD, TRIGGER};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Text, closest};
use crate::base::expr::parse::{SyntaxError, is_word_char, number};
use crate::base::expr::{ExprKind, Function};

const FORM: &str = "write `trigger [guard] / actions`";

/// The label of an edge that does not leave a diamond.
pub(crate) fn edge(text: &Text, d: &mut Diagnostics) -> Option<EdgeLabel> {
    let all = text.as_str().trim();
    if keyword(all, "entry").is_some_and(|rest| rest.trim_start().starts_with('/')) {
        let warning = Diagnostic::new(DOUBTFUL_EVENT, "on an edge, `entry` is read as the name of an event")
            .help("put the line into the state's text, or start the label with `/`; for an event, write `\"entry\"`");
        d.push(warning.at(text.span_of_part(&all[.."entry".len()]), "no entry action"));
    }
    label(text, all, d)
}

/// The label in `part`, a slice of `text`.
pub(super) fn label(text: &Text, part: &str, d: &mut Diagnostics) -> Option<EdgeLabel> {
    d.ok(scan::check_brackets(text, part))?;
    let (head, tail) = scan::split_at(part, "/").unwrap_or((part, ""));
    if head.trim().eq_ignore_ascii_case("else") {
        let guard = Some(Guard::Else(text.span_of_part(head.trim())));
        return Some(EdgeLabel { trigger: Trigger::None, guard, actions: actions(text, tail, d)? });
    }
    let (trigger_part, guard_part) = split_guard(head.trim());
    let is_slash_in_word = head.ends_with(is_word_char) && tail.starts_with(is_word_char);
    let whole_rate = (is_slash_in_word && !tail.contains('/')).then(|| advice::for_rate(split_guard(part).0)).flatten();
    let trigger = match whole_rate {
        // Advice on the `rate = 2` of `rate = 2/h` would lose the unit, so the warning of the slash speaks for both.
        Some(_) => Trigger::Events(vec![scan::name(text, trigger_part)]),
        None => trigger(text, trigger_part, guard_part, d)?,
    };
    if is_slash_in_word {
        let (head, tail, all) = (shown(head), shown(tail), shown(part));
        let help = match whole_rate {
            Some(rate) => format!("{rate}; for one event's name, write `\"{all}\"`"),
            None => format!("if that is meant, write `{head} / {tail}`; for one event's name, write `\"{all}\"`"),
        };
        let warning =
            Diagnostic::new(SLASH_IN_WORD, format!("this is read as the trigger `{head}` with the action `{tail}`"))
                .help(help);
        d.push(warning.at(text.span_of_part(part), "the slash starts the actions"));
    }
    let guard_part = guard_part.filter(|part| !scan::bracketed(part).is_some_and(scan::is_dash));
    let guard = guard_part.map(|part| guard(text, part, d));
    let actions = actions(text, tail, d)?;
    Some(EdgeLabel { trigger, guard: guard.map_or(Some(None), |guard| guard.map(Some))?, actions })
}

/// The trigger, and the guard with its brackets. In `[up]+[dir]` the brackets are prose.
fn split_guard(head: &str) -> (&str, Option<&str>) {
    let Some((at, last)) = scan::pieces(head).last().filter(|(_, piece)| piece.starts_with('[')) else {
        return (head, None);
    };
    let before = &head[..at];
    if has_brackets(before) && !before.ends_with(char::is_whitespace) && !is_member(before) {
        return (head, None);
    }
    (before.trim_end(), Some(last))
}

fn has_brackets(part: &str) -> bool {
    scan::pieces(part).any(|(_, piece)| piece.starts_with('['))
}

fn trigger(text: &Text, part: &str, guard: Option<&str>, d: &mut Diagnostics) -> Option<Trigger> {
    if let Some(rate) = rate_of(part) {
        return delay::rate(text, rate, d).map(Trigger::After);
    }
    let grammar = ChartGrammar::new(text);
    let parsed = if part.is_empty() {
        Ok(Trigger::None)
    } else if let Some(rest) = keyword(part, "after") {
        after(&grammar, part, rest.trim_start(), d).map_err(|failure| grammar.report(DELAY, failure, delay::FORMS))
    } else {
        events(&grammar, part, guard, d).map(Trigger::Events).map_err(|failure| grammar.report(TRIGGER, failure, FORM))
    };
    d.ok(parsed)
}

/// The `r` of a trigger that is `rate(r)`. `rate`, `rate()` and `rate (too high)` name events.
fn rate_of(part: &str) -> Option<&str> {
    let group = keyword(part, "rate")?.trim_start();
    let inside =
        group.strip_prefix('(')?.strip_suffix(')').filter(|_| scan::group_length(group) == Some(group.len()))?;
    let words: Vec<&str> = inside.split_whitespace().collect();
    let is_prose = words.len() != 1 && words.iter().all(|word| is_word(word) && Unit::named(word).is_none());
    (!is_prose).then_some(inside)
}

fn after<'a>(
    grammar: &ChartGrammar<'_>,
    part: &'a str,
    rest: &'a str,
    d: &mut Diagnostics,
) -> Result<Trigger, Failure<'a>> {
    let Some(inside) = rest.strip_prefix('(') else {
        let write = match advice::is_delay(rest) {
            true => format!("write `after({})`", shown(rest)),
            false => delay::FORMS.to_owned(),
        };
        let help = format!("{write}; for an event's name, write `\"{}\"`", shown(part));
        return Err(failure(part, "`after` needs its delay in round brackets", help));
    };
    let (rest, delay) = delay::leading_delay(grammar, inside, d)?;
    match grammar.with_units().expect(rest, ")")?.trim_start() {
        "" => Ok(Trigger::After(delay)),
        rest => {
            let help = "put a unit inside the brackets, actions after `/`, and another trigger on an edge of its own";
            Err(failure(rest, format!("`{}` cannot follow `after(...)`", shown(rest)), help))
        }
    }
}

fn events<'a>(
    grammar: &ChartGrammar<'_>,
    part: &'a str,
    guard: Option<&str>,
    d: &mut Diagnostics,
) -> Result<Vec<Name>, Failure<'a>> {
    refuse_delay_or_weight(part, guard)?;
    if guard.and_then(scan::bracketed).is_some_and(|inside| inside.trim().parse::<u64>().is_ok()) {
        return Err(failure(
            part,
            "charts have no arrays of events",
            "give each event a name, such as `req1` and `req2`; the event `req` of a copy is `Station[1].req`",
        ));
    }
    let alternatives = scan::split(part, |piece| piece == "," || piece == "|" || piece.eq_ignore_ascii_case("or"));
    let is_plain = |event: &&str| is_member(event) || event.split('.').all(is_word);
    if alternatives.iter().all(is_plain) && alternatives.iter().any(|event| is_member(event)) {
        return Ok(alternatives.into_iter().map(|event| scan::name(grammar.text, event)).collect());
    }
    let is_misplaced_guard = |piece: &str| {
        scan::bracketed(piece).is_some_and(|inside| !is_word(inside.trim()) && grammar.whole(inside).is_ok())
    };
    if let Some((_, piece)) = scan::pieces(part).find(|(_, piece)| is_misplaced_guard(piece)) {
        let help = format!("{FORM}, and join conditions with `&&` inside one pair of brackets");
        return Err(failure(piece, "a label has one guard, which stands last before the slash", help));
    }
    if let Some(help) = advice::for_condition(part, guard.is_some()) {
        d.push(doubtful_event(grammar.text, part, &help));
        return Ok(vec![scan::name(grammar.text, part)]);
    }
    if let Some((_, and)) = scan::pieces(part).find(|(_, piece)| piece.eq_ignore_ascii_case("and") || *piece == "&") {
        let help = format!(
            "for either event, write `or`; to wait for both, pass through a state; for one event's name, write `\"{}\"`",
            shown(part)
        );
        return Err(failure(and, "a transition cannot wait for two events at once", help));
    }
    if alternatives.is_empty() {
        return Err(SyntaxError::expected(part, "an event's name"));
    }
    let event = |part: &'a str| {
        refuse_delay_or_weight(part, None)?;
        let bare = part.strip_suffix("()").or_else(|| part.strip_suffix('?')).or_else(|| part.strip_prefix('?'));
        Ok(scan::name(grammar.text, bare.filter(|bare| is_word(bare)).unwrap_or(part)))
    };
    let events = alternatives.iter().copied().map(event).collect::<Result<_, _>>()?;
    match advice::for_prose(part) {
        Some(help) => d.push(doubtful_event(grammar.text, part, &help)),
        None => d.extend(
            alternatives.iter().filter_map(|name| Some(doubtful_event(grammar.text, name, &advice::for_name(name)?))),
        ),
    }
    Ok(events)
}

fn doubtful_event(text: &Text, part: &str, help: &str) -> Diagnostic {
    let typed = shown(part);
    Diagnostic::new(DOUBTFUL_EVENT, format!("`{typed}` is read as the name of an event"))
        .at(text.span_of_part(part), "an event in prose")
        .help(format!("{help}; for an event, write `\"{typed}\"`"))
}

/// What starts like a delay or a weight never becomes an event in prose.
fn refuse_delay_or_weight<'a>(part: &'a str, guard: Option<&str>) -> Result<(), Failure<'a>> {
    let typed = shown(part);
    let refuse = |message: &str, help: &str| {
        Err(failure(part, message, format!("{help}; for an event's name, write `\"{typed}\"`")))
    };
    if let Ok((rest, kind)) = number::<Leaf>(part) {
        return match first_word(rest.trim_start()) {
            Some((word, "")) if Unit::named(word).is_some() => {
                refuse("a delay needs `after`", &format!("write `after({typed})`"))
            }
            Some(_) if matches!(kind, ExprKind::Int(_)) => Ok(()),
            Some(_) if part[..part.len() - rest.len()].ends_with('.') => refuse(
                "transitions have no order numbers",
                &format!("write `{}`, and let guards tell such transitions apart", shown(rest)),
            ),
            None if rest.trim_start().starts_with(['<', '>', '=', '≤', '≥', '≠']) => Ok(()),
            _ => {
                let delay = if advice::is_delay(part) {
                    let rate = typed.parse::<f64>().is_ok().then(|| format!("; for a rate, write `rate({typed})`"));
                    format!("{}; for a delay, write `after({typed})`", rate.unwrap_or_default())
                } else {
                    String::new()
                };
                refuse(
                    "only an edge that leaves a diamond can have a weight",
                    &format!("start this edge at a diamond{delay}"),
                )
            }
        };
    }
    let Some((word, rest)) = first_word(part) else { return Ok(()) };
    let arguments = if rest.is_empty() { guard.unwrap_or_default() } else { rest.trim_start() };
    let holds_digit = arguments.contains(|c: char| c.is_ascii_digit());
    let is_surely_distribution =
        word.chars().all(char::is_uppercase) || (holds_digit && !arguments.contains(['<', '>', '=']));
    if distribution_named(word).is_some() && arguments.starts_with(['[', '(']) && is_surely_distribution {
        let typed = format!("{word}{}", shown(arguments));
        let help = format!("write `after({typed})`; for an event's name, write `\"{typed}\"`");
        return Err(failure(part, "a delay needs `after`", help));
    }
    if rate_of(part).is_some() {
        return refuse("`rate` must be the whole trigger", "give the rate an edge of its own");
    }
    let holds_delay = rest.trim_start().strip_prefix('(').map(str::trim_start).is_some_and(|inside| {
        let draws = first_word(inside)
            .is_some_and(|(word, rest)| distribution_named(word).is_some() && rest.starts_with(['[', '(']));
        draws || closest(word, ["after"]).is_some()
    });
    if holds_delay {
        return refuse(&format!("`{word}` is no trigger with a delay"), &format!("write `after{}`", shown(rest)));
    }
    let mut words = scan::pieces(part).filter(|(_, piece)| piece.eq_ignore_ascii_case("after"));
    if words.any(|(at, after)| at == 0 || part[at + after.len()..].trim_start().starts_with('(')) {
        return refuse("`after` must be the whole trigger", "give the delay an edge of its own");
    }
    Ok(())
}

/// The guard in `piece`, which has its square brackets.
pub(super) fn guard(text: &Text, piece: &str, d: &mut Diagnostics) -> Option<Guard> {
    let grammar = ChartGrammar::new(text);
    let inside = scan::bracketed(piece).unwrap_or(piece).trim();
    let span = text.span_of_part(inside);
    if inside.eq_ignore_ascii_case("else") {
        return Some(Guard::Else(span));
    }
    let failure = match grammar.whole(inside) {
        // A count is no condition.
        Ok(Expr { kind: ExprKind::Leaf(Leaf::OfCopies(asked)), .. }) if matches!(*asked, OfCopies::Count(_)) => {
            return Some(Guard::Holds(Expr::leaf(Leaf::Prose(one_line(inside))).at(span)));
        }
        Ok(condition) => return Some(Guard::Holds(condition.map(&mut quoted_as_prose))),
        Err(failure) => failure,
    };
    let prose = |words: String| Expr::leaf(Leaf::Prose(words)).at(span);
    if !starts_like_expression(inside) && !holds_operator(inside) {
        return Some(Guard::Holds(prose(one_line(inside))));
    }
    if let Some(positive) = without_not(inside) {
        let message = format!("`[{}]` is read as the opposite of `[{positive}]`", shown(inside));
        let help = format!("if that is meant, write `[not \"{positive}\"]`");
        d.push(Diagnostic::new(NEGATED_PROSE, message).at(span, "prose with `not`").help(help));
        return Some(Guard::Holds((!prose(positive)).at(span)));
    }
    let help = if inside.contains('[') {
        NO_ARRAYS
    } else {
        "write a condition such as `[n < 3 && !busy]`; prose beside an operator needs quotes: `[not \"door open\"]`"
    };
    d.push(grammar.report(EXPRESSION, failure, help));
    None
}

fn quoted_as_prose(leaf: &Leaf) -> Expr {
    Expr::leaf(match leaf {
        Leaf::Name(name) if !is_word(name) => Leaf::Prose(name.clone()),
        other => other.clone(),
    })
}

/// Whether `guard` starts with a bracket or a call of a known function, or is one number.
fn starts_like_expression(guard: &str) -> bool {
    match first_word(guard) {
        Some((word, rest)) => {
            let word = word.to_lowercase();
            rest.starts_with('(') && (word == "in" || Function::named(&word).is_some())
        }
        None => guard.is_empty() || guard.starts_with('(') || guard.parse::<f64>().is_ok(),
    }
}

fn holds_operator(guard: &str) -> bool {
    let is_hyphen =
        |at: usize| guard[..at].ends_with(char::is_alphabetic) && guard[at + 1..].starts_with(char::is_alphabetic);
    let is_keyword = |word: &str| ["not", "and", "or", "isin"].contains(&word.to_lowercase().as_str());
    guard.char_indices().any(|(at, c)| "<>=≤≥≠!&|+*/%^[\"".contains(c) || (c == '-' && !is_hyphen(at)))
        || guard.split(|c| !is_word_char(c)).any(is_keyword)
}

/// `flag set` for `flag not set`: words, with one `not` in the midst of them.
fn without_not(guard: &str) -> Option<String> {
    let mut words: Vec<&str> = guard.split_whitespace().collect();
    let at =
        words.iter().position(|word| word.eq_ignore_ascii_case("not")).filter(|&at| at > 0 && at + 1 < words.len())?;
    words.remove(at);
    Some(words.join(" ")).filter(|rest| words.iter().all(|word| is_word(word)) && !holds_operator(rest))
}
