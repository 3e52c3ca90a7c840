//! Properties: measures such as `P(<> e)` and `S(e)`, arithmetic on them, and thresholds.

use super::grammar::{ChartGrammar, Failure, failure};
use super::scan::{self, first_word, keyword};
use super::{Expr, Leaf, Name, Query, Question};
use crate::base::diagnostic::codes::label::PROPERTY;
use crate::base::diagnostic::{Diagnostics, Text};
use crate::base::expr::calculation::{Measures, calculation, comparison};
use crate::base::expr::parse::{Grammar, Parsed, SyntaxError, number};
use crate::base::expr::{self, BinaryOp, ExprKind, Operand, Optimum};

pub(super) const FORMS: &str = "write `P(<> e)`, `P(<>[T<=t] e)`, `P(a U e)`, `X(T, e)`, `S(e)`, `At(t, e)`, \
    `Avg(t, e)`, `Total(t, e)` or `Quantile(0.99, e)`; arithmetic and a threshold may follow, as in `1 - S(e) <= 1e-3`";

const OPERATORS: &str = "`P`, `X`, `S`, `At`, `Avg`, `Total` or `Quantile`";

type Measure = expr::Measure<Leaf, Name>;
type Formula = expr::Expr<Operand<Leaf, Name>>;

/// A property, or the name of a declared one.
pub(crate) fn question(text: &Text, d: &mut Diagnostics) -> Option<Question> {
    let input = text.as_str().trim().trim_end_matches(';');
    if scan::is_word(input) {
        return Some(Question::Named(scan::name(text, input)));
    }
    let grammar = ChartGrammar::new(text);
    let parsed = query(&grammar, input).and_then(|(rest, query)| match rest.trim_start() {
        "" => Ok(Question::Query(Box::new(query))),
        rest => Err(SyntaxError::expected(rest, "the end of the property")),
    });
    d.ok(parsed.map_err(|failure| grammar.report(PROPERTY, failure, FORMS)))
}

pub(super) fn query<'a>(grammar: &ChartGrammar<'_>, input: &'a str) -> Parsed<'a, Query> {
    let (grammar, start) = (&grammar.with_units(), grammar.skip(input));
    let (mut rest, mut value) = calculation(grammar, start)?;
    let mut threshold = None;
    if let Some((after, mut op)) = comparison::<ChartGrammar<'_>>(grammar.skip(rest)) {
        let (after, mut number) = calculation(grammar, after)?;
        if (constant(&value).is_some() && constant(&number).is_none()) || value.leaves().next().is_none() {
            (value, op, number) = (number, op.mirrored(), value);
        }
        let whole = &start[..start.len() - after.len()];
        let help = "compare their difference, as in `S(a) - S(b) <= 0`";
        let number = constant(&number).ok_or_else(|| failure(whole, "a threshold cannot be a result", help))?;
        (rest, threshold) = (after, Some((op, number)));
    }
    // A name can be that of another property.
    let may_be_result = |(leaf, _): (&Leaf, _)| matches!(leaf, Leaf::Name(_));
    if constant(&value).is_some_and(|value| !value.leaves().any(may_be_result)) {
        return Err(SyntaxError::expected(start, OPERATORS));
    }
    Ok((rest, Query { threshold, ..Query::calculate(value) }))
}

/// `formula`, unless it holds a measure.
fn constant(formula: &Formula) -> Option<Expr> {
    let mut operand = |operand: &Operand<Leaf, Name>, _| match operand {
        Operand::Constant(number) => Ok((**number).clone()),
        Operand::Result(_) => Err(()),
    };
    formula.try_map(&mut operand).ok()
}

impl Measures for ChartGrammar<'_> {
    type Reward = Name;

    fn measure<'a>(&self, input: &'a str) -> Parsed<'a, Option<Query>> {
        let grammar = &Self { units: false, ..*self };
        if let Some((rest, level)) = percentile(grammar, input) {
            let (rest, goal) = grammar.expression(rest)?;
            return Ok((rest, Some(Measure::Quantile { level, goal }.into())));
        }
        let Some((word, rest)) = first_word(input) else { return Ok((input, None)) };
        let lowered = word.to_lowercase();
        let (operator, optimum) = match lowered.split_at_checked(1) {
            Some((operator, "min")) => (operator, Some(Optimum::Min)),
            Some((operator, "max")) => (operator, Some(Optimum::Max)),
            _ => (lowered.as_str(), None),
        };
        let next = grammar.skip(rest);
        let Some(inside) = next.strip_prefix('(') else {
            let is_prism = next.starts_with("=?") || (operator == "r" && next.starts_with('{'));
            return if is_prism { Err(SyntaxError::expected(next, "`(`")) } else { Ok((input, None)) };
        };
        let (rest, measure) = match operator {
            "p" if let Some(rest) = grammar.skip(inside).strip_prefix("[]") => always(grammar, rest, optimum)?,
            "p" => until(grammar, inside)?,
            "x" => total(grammar, inside)?,
            "s" => long_run(grammar, inside)?,
            "at" => timed(grammar, inside).map(|(rest, (time, value))| (rest, Measure::At { time, value }))?,
            "avg" => timed(grammar, inside).map(|(rest, (time, value))| (rest, Measure::Average { time, value }))?,
            "total" => cumulative(grammar, inside)?,
            "quantile" => quantile(grammar, inside)?,
            _ if expr::Function::named(&lowered).is_some() => return Ok((input, None)),
            _ => return Err(SyntaxError::expected(input, OPERATORS)),
        };
        Ok((grammar.expect(rest, ")")?, Some(Query { optimum, ..measure.into() })))
    }
}

/// `[] e` is `1 - P(<> !e)`.
fn always<'a>(grammar: &ChartGrammar<'_>, input: &'a str, optimum: Option<Optimum>) -> Parsed<'a, Measure> {
    let (rest, [from, within]) = time_bounds(grammar, input)?;
    let (rest, kept) = grammar.expression(rest)?;
    let span = kept.span;
    let goal = Expr::from(ExprKind::Not(Box::new(kept))).at(span);
    let broken = Query {
        optimum: optimum.map(Optimum::opposite),
        ..Measure::Reach { goal, holding: None, from, within }.into()
    };
    Ok((rest, Measure::Calculation(Formula::int(1).binary(BinaryOp::Subtract, broken.into_formula()))))
}

fn until<'a>(grammar: &ChartGrammar<'_>, input: &'a str) -> Parsed<'a, Measure> {
    let (rest, holding) = match grammar.skip(input).strip_prefix("<>") {
        Some(rest) => (rest, None),
        None => {
            let (rest, holding) = grammar.expression(input)?;
            let next = grammar.skip(rest);
            let help = "write `P(<> e)` to reach `e`, or `P(a U e)` to reach it while `a` holds";
            let rest = keyword(next, "U").or_else(|| keyword(next, "until"));
            let missing = || SyntaxError::with_help(next, "expected `<>` before the condition, or `U` after it", help);
            (rest.ok_or_else(missing)?, Some(holding))
        }
    };
    let (rest, [from, within]) = time_bounds(grammar, rest)?;
    let (rest, goal) = grammar.expression(rest)?;
    Ok((rest, Measure::Reach { goal, holding, from, within }))
}

/// `[T<=t]`, `[T>=t]` or `[T>=a, T<=b]`, if one comes next: the earliest time and the latest.
fn time_bounds<'a>(grammar: &ChartGrammar<'_>, input: &'a str) -> Parsed<'a, [Option<Expr>; 2]> {
    const HELP: &str = "write the bound as in `P(<>[T<=10] e)`, `P(a U[T>=5] e)` or `P(<>[T>=5, T<=10] e)`";
    let (grammar, next) = (grammar.with_units(), grammar.skip(input));
    let mut bounds = [None, None];
    let Some(mut rest) = next.strip_prefix('[') else {
        let is_bare = next.starts_with(['<', '>', '≤', '≥']);
        return if is_bare { Err(SyntaxError::with_help(next, "expected `[T`", HELP)) } else { Ok((input, bounds)) };
    };
    loop {
        let start = grammar.skip(rest);
        let (time, bound) =
            match keyword(start, "T").and_then(|rest| comparison::<ChartGrammar<'_>>(grammar.skip(rest))) {
                Some((time, BinaryOp::GreaterOrEqual)) if bounds[0].is_none() => (time, &mut bounds[0]),
                Some((time, BinaryOp::LessOrEqual)) if bounds[1].is_none() => (time, &mut bounds[1]),
                _ => return Err(SyntaxError::with_help(start, "expected `T<=` or `T>=`, each at most once", HELP)),
            };
        let (after, time) = grammar.expression(time)?;
        *bound = Some(time);
        match grammar.skip(after).strip_prefix(',').filter(|next| !scan::starts_with_number(next)) {
            Some(next) => rest = next,
            None => return Ok((grammar.expect(after, "]")?, bounds)),
        }
    }
}

fn total<'a>(grammar: &ChartGrammar<'_>, input: &'a str) -> Parsed<'a, Measure> {
    let Some((reward, rest)) = scan::split_at(input, ",").filter(|(reward, _)| !reward.trim().is_empty()) else {
        return Err(failure(input, "`X` takes what to add up, and a goal", "write `X(T, goal)` or `X(Reward, goal)`"));
    };
    let reward = Some(reward.trim()).filter(|&name| name != "T").map(|name| scan::name(grammar.text, name));
    let (rest, goal) = grammar.expression(rest)?;
    Ok((rest, Measure::Total { reward, goal }))
}

/// The name of an event with dots, as SCXML has them and no expression does, if it comes last.
fn dotted_name<'a>(grammar: &ChartGrammar<'_>, input: &'a str) -> Option<(&'a str, Name)> {
    let (inside, rest) = input.split_at(input.find(')')?);
    let name = inside.trim();
    let is_dotted = name.contains('.') && !scan::starts_with_number(name) && name.split('.').all(scan::is_word);
    is_dotted.then(|| (rest, scan::name(grammar.text, name)))
}

fn long_run<'a>(grammar: &ChartGrammar<'_>, input: &'a str) -> Parsed<'a, Measure> {
    match dotted_name(grammar, input) {
        Some((rest, event)) => Ok((rest, Measure::LongRunReward(event))),
        None => grammar.expression(input).map(|(rest, value)| (rest, Measure::LongRun(value))),
    }
}

/// A time and the comma after it.
fn leading_time<'a>(grammar: &ChartGrammar<'_>, input: &'a str) -> Parsed<'a, Expr> {
    let (rest, time) = grammar.with_units().expression(input)?;
    Ok((grammar.with_units().expect(rest, ",")?, time))
}

fn timed<'a>(grammar: &ChartGrammar<'_>, input: &'a str) -> Parsed<'a, (Expr, Expr)> {
    let (rest, time) = leading_time(grammar, input)?;
    grammar.expression(rest).map(|(rest, value)| (rest, (time, value)))
}

fn cumulative<'a>(grammar: &ChartGrammar<'_>, input: &'a str) -> Parsed<'a, Measure> {
    let (rest, time) = leading_time(grammar, input)?;
    match dotted_name(grammar, rest) {
        Some((rest, reward)) => Ok((rest, Measure::CumulativeReward { time, reward })),
        None => grammar.expression(rest).map(|(rest, value)| (rest, Measure::Cumulative { time, value })),
    }
}

fn quantile<'a>(grammar: &ChartGrammar<'_>, input: &'a str) -> Parsed<'a, Measure> {
    let start = grammar.skip(input);
    let misplaced = || -> Failure<'a> {
        SyntaxError::with_help(start, "expected a probability and a comma", "write `Quantile(0.99, e)`")
    };
    let (typed, rest) = scan::split_at(start, ",").ok_or_else(misplaced)?;
    let level = match typed.trim_end().strip_suffix('%') {
        Some(percent) => hundredths(grammar.whole(percent)?),
        None => grammar.whole(typed)?,
    };
    grammar.expression(rest).map(|(rest, goal)| (rest, Measure::Quantile { level, goal }))
}

/// The level of `the 99th percentile until`.
fn percentile<'a>(grammar: &ChartGrammar<'_>, input: &'a str) -> Option<(&'a str, Expr)> {
    let start = grammar.skip(keyword(input, "the").unwrap_or(input));
    let (rest, percent) = number(start).ok()?;
    let percent = Expr::from(percent).at(grammar.span(&start[..start.len() - rest.len()]));
    let rest = ["st", "nd", "rd", "th"].into_iter().find_map(|ending| keyword(rest, ending))?;
    let rest = keyword(grammar.skip(keyword(grammar.skip(rest), "percentile")?), "until")?;
    Some((rest, hundredths(percent)))
}

fn hundredths(percent: Expr) -> Expr {
    let span = percent.span;
    percent.binary(BinaryOp::Divide, Expr::int(100)).at(span)
}
