//! Properties: `P(<> e)`, `X(T, e)`, `S(e)`, `At(t, e)`, `Avg(t, e)` and their ratios.

use super::grammar::{ChartGrammar, failure};
use super::scan::{self, first_word, keyword};
use super::{Expr, Query, Question};
use crate::base::diagnostic::codes::label::PROPERTY;
use crate::base::diagnostic::{Diagnostics, Text};
use crate::base::expr::parse::{Grammar, Parsed, SyntaxError};
use crate::base::expr::{Measure, Optimum};

pub(super) const FORMS: &str =
    "write `P(<> e)`, `P(<>[T<=t] e)`, `X(T, e)`, `S(e)`, `At(t, e)`, `Avg(t, e)`, or one of these divided by another";

const COMPLEMENT: &str = "ask for the chance of failure, `P(<>[T<=t] failed)`; the reliability is 1 minus that";

/// A property, or the name of a declared one.
pub(crate) fn question(text: &Text, d: &mut Diagnostics) -> Option<Question> {
    let input = text.as_str().trim().trim_end_matches(';');
    if scan::is_word(input) {
        return Some(Question::Named(scan::name(text, input)));
    }
    let grammar = ChartGrammar::new(text);
    let parsed = query(&grammar, input).and_then(|(rest, query)| match rest.trim_start() {
        "" => Ok(Question::Query(query)),
        rest => Err(SyntaxError::expected(rest, "the end of the property")),
    });
    d.ok(parsed.map_err(|failure| grammar.report(PROPERTY, failure, FORMS)))
}

pub(super) fn query<'a>(grammar: &ChartGrammar<'_>, input: &'a str) -> Parsed<'a, Query> {
    let (rest, first) = single(grammar, input)?;
    let Some(rest) = grammar.skip(rest).strip_prefix('/') else {
        return Ok((rest, first));
    };
    let (rest, second) = single(grammar, rest)?;
    Ok((rest, Query { optimum: None, measure: Measure::Ratio(Box::new([first, second])) }))
}

fn single<'a>(grammar: &ChartGrammar<'_>, input: &'a str) -> Parsed<'a, Query> {
    let start = grammar.skip(input);
    if start.strip_prefix('1').is_some_and(|rest| rest.trim_start().starts_with('-')) {
        return Err(failure(start, "a property cannot be subtracted", COMPLEMENT));
    }
    let unknown = || SyntaxError::expected(start, "`P`, `X`, `S`, `At` or `Avg`");
    let (word, rest) = first_word(start).ok_or_else(unknown)?;
    let lowered = word.to_lowercase();
    let (operator, optimum) = match lowered.split_at_checked(1) {
        Some((operator, "min")) => (operator, Some(Optimum::Min)),
        Some((operator, "max")) => (operator, Some(Optimum::Max)),
        _ => (lowered.as_str(), None),
    };
    let inside = || grammar.expect(rest, "(");
    let (rest, measure) = match operator {
        "p" => reach(grammar, inside()?)?,
        "x" => total(grammar, inside()?)?,
        "s" => long_run(grammar, inside()?)?,
        "at" => timed(grammar, inside()?).map(|(rest, (time, value))| (rest, Measure::At { time, value }))?,
        "avg" => timed(grammar, inside()?).map(|(rest, (time, value))| (rest, Measure::Average { time, value }))?,
        _ => return Err(unknown()),
    };
    Ok((grammar.expect(rest, ")")?, Query { optimum, measure }))
}

type ChartMeasure = Measure<super::Leaf, super::Name>;

fn reach<'a>(grammar: &ChartGrammar<'_>, input: &'a str) -> Parsed<'a, ChartMeasure> {
    if grammar.skip(input).starts_with("[]") {
        return Err(failure(grammar.skip(input), "`[]`, for always, is not supported", COMPLEMENT));
    }
    let mut rest = grammar.expect(input, "<>")?;
    let mut within = None;
    if let Some(bound) = grammar.skip(rest).strip_prefix('[').map(|bound| grammar.skip(bound)) {
        let limit = keyword(bound, "T").map(|rest| grammar.skip(rest));
        let limit = limit.and_then(|rest| rest.strip_prefix("<=").or_else(|| rest.strip_prefix('≤')));
        let limit = limit.ok_or_else(|| SyntaxError::with_help(bound, "expected `T<=`", "write `P(<>[T<=10] e)`"))?;
        let (after, time) = grammar.with_units().expression(limit)?;
        (rest, within) = (grammar.with_units().expect(after, "]")?, Some(time));
    }
    let (rest, goal) = grammar.expression(rest)?;
    Ok((rest, Measure::Reach { goal, within, holding: None }))
}

fn total<'a>(grammar: &ChartGrammar<'_>, input: &'a str) -> Parsed<'a, ChartMeasure> {
    let Some((reward, rest)) = scan::split_at(input, ",").filter(|(reward, _)| !reward.trim().is_empty()) else {
        return Err(failure(input, "`X` takes what to add up, and a goal", "write `X(T, goal)` or `X(Reward, goal)`"));
    };
    let reward = Some(reward.trim()).filter(|&name| name != "T").map(|name| scan::name(grammar.text, name));
    let (rest, goal) = grammar.expression(rest)?;
    Ok((rest, Measure::Total { reward, goal }))
}

fn long_run<'a>(grammar: &ChartGrammar<'_>, input: &'a str) -> Parsed<'a, ChartMeasure> {
    // SCXML's events have dots in their names, which no expression has.
    let (inside, rest) = input.split_at(input.find(')').unwrap_or(0));
    let name = inside.trim();
    if name.contains('.') && !scan::starts_with_number(name) && name.split('.').all(scan::is_word) {
        return Ok((rest, Measure::LongRunReward(scan::name(grammar.text, name))));
    }
    grammar.expression(input).map(|(rest, value)| (rest, Measure::LongRun(value)))
}

fn timed<'a>(grammar: &ChartGrammar<'_>, input: &'a str) -> Parsed<'a, (Expr, Expr)> {
    let (rest, time) = grammar.with_units().expression(input)?;
    let (rest, value) = grammar.expression(grammar.with_units().expect(rest, ",")?)?;
    Ok((rest, (time, value)))
}
