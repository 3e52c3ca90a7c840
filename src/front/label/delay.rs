//! Delays: `EXP[2/h]`, `UNIF[1, 3]`, `5 min`.

use super::grammar::{ChartGrammar, Failure, failure};
use super::scan::{self, first_word, shown};
use super::{Delay, Expr, RateOrMean};
use crate::base::diagnostic::codes::label::{DELAY, ONE_VALUE};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Text, closest};
use crate::base::expr::parse::{Grammar, Parsed};
use crate::base::expr::{Distribution, ExprKind, Function};

pub(super) const FORMS: &str =
    "write a delay such as `after(5)`, `after(5 min)`, `after(EXP[2])` or `after(UNIF[1, 3])`";

/// The first spelling of each is the usual one.
const SPELLINGS: [(Distribution, &[&str]); 7] = [
    (Distribution::Fixed, &["DET", "DETERMINISTIC", "FIXED"]),
    (Distribution::Exponential, &["EXP", "EXPONENTIAL"]),
    (Distribution::Uniform, &["UNIF", "UNIFORM", "UNI"]),
    (Distribution::Normal, &["NORM", "NORMAL"]),
    (Distribution::Erlang, &["ERLANG"]),
    (Distribution::Weibull, &["WEIBULL"]),
    (Distribution::LogNormal, &["LOGNORM", "LOGNORMAL"]),
];

pub(super) fn distribution_named(word: &str) -> Option<Distribution> {
    let is_spelt = |spellings: &[&str]| spellings.iter().any(|spelling| spelling.eq_ignore_ascii_case(word));
    SPELLINGS.iter().find(|(_, spellings)| is_spelt(spellings)).map(|&(distribution, _)| distribution)
}

struct Argument<'a> {
    name: Option<&'a str>,
    typed: &'a str,
    value: Expr,
}

/// A text that is one delay, as it would stand in `after(...)`.
pub(crate) fn delay(text: &Text, d: &mut Diagnostics) -> Option<Delay> {
    let grammar = ChartGrammar::new(text).with_units();
    let parsed = leading_delay(&grammar, text.as_str(), d).and_then(|(rest, delay)| match rest.trim_start() {
        "" => Ok(delay),
        rest => Err(grammar.unexpected(rest, "the end of the delay")),
    });
    let help = "write a delay such as `5`, `5 min`, `EXP[2]` or `UNIF[1, 3]`";
    d.ok(parsed.map_err(|failure| grammar.report(DELAY, failure, help)))
}

/// The rate in `part`, a slice of `text`, as it would stand in `rate(...)`.
pub(crate) fn rate(text: &Text, part: &str, d: &mut Diagnostics) -> Option<Delay> {
    let grammar = ChartGrammar::new(text).with_units();
    let parsed = match first_word(part.trim()) {
        Some((word, rest)) if distribution_named(word).is_some() && rest.starts_with(['[', '(']) && word != "exp" => {
            Err(failure(word, "a rate is a number, and no distribution", "write only the rate, as in `rate(2)`"))
        }
        _ => grammar.whole(part),
    };
    let help = "write a rate such as `rate(2)`, `rate(n * mu)` or `rate(3/h)`";
    let rate = d.ok(parsed.map_err(|failure| grammar.report(DELAY, failure, help)))?;
    let (distribution, given_as) = (Distribution::Exponential, Some(RateOrMean::Rate));
    Some(Delay { distribution, span: rate.span, arguments: vec![rate], given_as, is_rate: true })
}

/// A distribution with its arguments, or a fixed duration.
pub(super) fn leading_delay<'a>(grammar: &ChartGrammar<'_>, input: &'a str, d: &mut Diagnostics) -> Parsed<'a, Delay> {
    let grammar = &grammar.with_units();
    let start = grammar.skip(input);
    let call = first_word(start).map(|(word, rest)| (word, grammar.skip(rest)));
    let Some((word, rest)) = call.filter(|(_, rest)| rest.starts_with(['[', '('])) else {
        return fixed(grammar, start);
    };
    let Some(distribution) = distribution_named(word) else {
        return if Function::named(&word.to_lowercase()).is_some() {
            fixed(grammar, start)
        } else {
            Err(unknown(word))
        };
    };
    let (rest, mut arguments) = arguments(grammar, rest)?;
    let typed = &start[..start.len() - rest.len()];
    let span = grammar.span(typed);
    let given_as = read_names(distribution, &arguments)?;
    if let ([only], Distribution::Uniform | Distribution::Normal) = (&arguments[..], distribution) {
        let (position, added, text) = if distribution == Distribution::Uniform { (0, 0, "0") } else { (1, 1, "1") };
        let added = Argument { name: None, typed: text, value: Expr::int(added).at(only.value.span) };
        arguments.insert(position, added);
        let full = format!("{}[{}, {}]", distribution.keyword(), shown(arguments[0].typed), shown(arguments[1].typed));
        let message = format!("`{}` is read as `{full}`", shown(typed));
        d.push(Diagnostic::new(ONE_VALUE, message).at(span, "one value").help(format!("write both values: `{full}`")));
    }
    if arguments.len() != distribution.parameters().len() {
        return Err(wrong_count(distribution, typed, &arguments));
    }
    if let Some((unit, _)) = first_word(grammar.skip(rest)).filter(|(word, _)| super::Unit::named(word).is_some()) {
        let help = "give each value its unit, as in `UNIF[1 min, 3 min]`, `EXP[2/h]` or `EXP[10 min]`";
        return Err(failure(unit, "a unit belongs inside the distribution's brackets", help));
    }
    let arguments = arguments.into_iter().map(|argument| argument.value).collect();
    Ok((rest, Delay { distribution, arguments, given_as, is_rate: false, span }))
}

fn fixed<'a>(grammar: &ChartGrammar<'_>, start: &'a str) -> Parsed<'a, Delay> {
    let sum_of_draws = |at| {
        let help = "draw one delay after the other in two states; for the function `exp`, write `DET[1 + exp(x)]`";
        failure(at, "a distribution cannot be part of an expression", help)
    };
    let (rest, value) = grammar.expression(start).map_err(|error| match error {
        nom::Err::Failure(error) if distribution_named(error.at).is_some() => sum_of_draws(error.at),
        other => other,
    })?;
    let typed = &start[..start.len() - rest.len()];
    if calls_exp(&value) {
        return Err(sum_of_draws(typed));
    }
    if distribution_named(typed).is_some() && typed.chars().all(char::is_uppercase) {
        return Err(failure(typed, format!("`{typed}` needs its values in brackets"), FORMS));
    }
    Ok((
        rest,
        Delay {
            distribution: Distribution::Fixed,
            span: value.span,
            arguments: vec![value],
            given_as: None,
            is_rate: false,
        },
    ))
}

fn calls_exp(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Call(Function::Exp, _) => true,
        ExprKind::Leaf(super::Leaf::Duration(amount, _)) => calls_exp(amount),
        _ => expr.operands().iter().any(calls_exp),
    }
}

fn unknown(word: &str) -> Failure<'_> {
    let help = match closest(word, SPELLINGS.iter().flat_map(|(_, spellings)| spellings.iter().copied())) {
        Some(meant) => format!("did you mean `{meant}`?"),
        None => "the distributions are `EXP`, `UNIF`, `NORM`, `DET`, `ERLANG`, `WEIBULL` and `LOGNORM`".to_owned(),
    };
    failure(word, format!("there is no distribution `{word}`"), help)
}

/// The values in the brackets that `input` starts with.
fn arguments<'a>(grammar: &ChartGrammar<'_>, input: &'a str) -> Parsed<'a, Vec<Argument<'a>>> {
    let close = if input.starts_with('[') { "]" } else { ")" };
    let mut arguments = Vec::new();
    let mut rest = grammar.skip(&input[1..]);
    while !rest.starts_with(close) {
        if !arguments.is_empty() {
            let after = rest.strip_prefix(',').ok_or_else(|| grammar.unexpected(rest, &format!("`,` or `{close}`")))?;
            rest = grammar.skip(after);
        }
        let named = first_word(rest).and_then(|(name, after)| Some((name, grammar.skip(after).strip_prefix('=')?)));
        let named = named.filter(|(_, value)| !value.starts_with('='));
        let start = named.map_or(rest, |(_, value)| grammar.skip(value));
        let (after, value) = grammar.expression(start)?;
        let typed = &start[..start.len() - after.len()];
        arguments.push(Argument { name: named.map(|(name, _)| name), typed, value });
        rest = grammar.skip(after);
    }
    Ok((&rest[1..], arguments))
}

/// Checks the names of `mean=...` and its like. Values still count by their position.
fn read_names<'a>(distribution: Distribution, arguments: &[Argument<'a>]) -> Result<Option<RateOrMean>, Failure<'a>> {
    let mut given_as = None;
    for (argument, &parameter) in arguments.iter().zip(distribution.parameters()) {
        let Some(name) = argument.name else { continue };
        match (parameter, name.to_lowercase().as_str()) {
            ("rate", "rate" | "lambda") => given_as = Some(RateOrMean::Rate),
            ("rate", "mean") => given_as = Some(RateOrMean::Mean),
            ("standard deviation", "sd" | "sigma") => {}
            (_, name) if name == parameter && arguments.len() == distribution.parameters().len() => {}
            _ => {
                let help = format!("write `{}`, with the values in this order", signature(distribution));
                return Err(failure(name, format!("`{}` takes no `{name}` here", distribution.keyword()), help));
            }
        }
    }
    Ok(given_as)
}

fn signature(distribution: Distribution) -> String {
    format!("{}[{}]", distribution.keyword(), distribution.parameters().join(", "))
}

fn wrong_count<'a>(distribution: Distribution, typed: &'a str, arguments: &[Argument<'a>]) -> Failure<'a> {
    let count = |n: usize| ["none", "one", "two", "three"].get(n).map_or_else(|| n.to_string(), |&word| word.into());
    let wanted = distribution.parameters().len();
    let (keyword, values) = (distribution.keyword(), if wanted == 1 { "one value" } else { "two values" });
    let message = format!("`{keyword}` takes {values}, but this delay has {}", count(arguments.len()));
    let mut help = format!("write `{}`", signature(distribution));
    if let ([first, second], 1) = (arguments, wanted) {
        let (a, b) = (shown(first.typed), shown(second.typed));
        help = format!("for a delay between {a} and {b}, write `UNIF[{a}, {b}]`");
        if a.bytes().all(|byte| byte.is_ascii_digit()) && scan::starts_with_number(&b) {
            help += &format!("; for a {} of {a}.{b}, write `{keyword}[{a}.{b}]`", distribution.parameters()[0]);
        }
    } else if arguments.len() > wanted {
        help += "; a comma always separates values, so write `0.5` for a half";
    }
    failure(arguments.get(wanted).map_or(typed, |extra| extra.typed), message, help)
}
