//! Properties: what a model's `property` lines ask for.

use super::tokens::skip;
use super::{Reader, eat, expect, next_word, unsupported};
use crate::base::expr::parse::Parsed;
use crate::base::expr::{BinaryOp, Measure, Optimum};
use crate::modest::ast::{Accumulation, Expr, Property, Query, Term};

const FORMS: &str = "write `Pmax(<> e)`, `Pmax(<>[T<=t] e)`, `Pmax(a U b)`, `Xmax(T, e)`, `Xmax(S(r), e)`, \
    `Xmax(T(r), e)` or `Smax(e)`, or the same with `min`";

impl Reader<'_> {
    /// What follows the word `property`, with its `;`.
    pub(super) fn property<'a>(&self, input: &'a str) -> Parsed<'a, Property> {
        use BinaryOp::*;
        let (rest, name) = self.identifier(input, "the name of a property")?;
        let (mut rest, mut query) = self.query(expect(rest, "=")?)?;
        if let Some(after) = eat(rest, "/") {
            let (after, divisor) = self.query(after)?;
            (rest, query) = (after, Query { optimum: None, measure: Measure::Ratio(Box::new([query, divisor])) });
        }
        let operators = [Equal, NotEqual, LessOrEqual, GreaterOrEqual, Less, Greater];
        let mut comparison = None;
        if let Some((op, after)) = operators.into_iter().find_map(|op| Some((op, eat(rest, op.symbol())?))) {
            let (after, bound) = self.expression(after)?;
            (rest, comparison) = (after, Some((op, bound)));
        }
        if skip(rest).starts_with(['+', '-', '*', '/', '&', '|']) {
            return Err(unsupported(rest, "calculating with the value of a property is", FORMS));
        }
        Ok((self.end_of_declaration(rest)?, Property { name, query, comparison }))
    }

    fn query<'a>(&self, input: &'a str) -> Parsed<'a, Query> {
        let (operator, rest) = next_word(input);
        let (letter, optimum) = match operator.split_at_checked(1) {
            Some((letter @ ("P" | "X" | "S"), "min")) => (letter, Optimum::Min),
            Some((letter @ ("P" | "X" | "S"), "max")) => (letter, Optimum::Max),
            _ => return Err(unsupported(input, "this kind of property is", FORMS)),
        };
        let inside = expect(rest, "(")?;
        let (rest, measure) = match letter {
            "P" => self.reach(inside)?,
            "X" => self.total(inside)?,
            _ => match self.accumulation(inside)? {
                (rest, Some(reward)) => (rest, Measure::LongRunReward(reward)),
                _ => self.expression(inside).map(|(rest, value)| (rest, Measure::LongRun(value)))?,
            },
        };
        Ok((expect(rest, ")")?, Query { optimum: Some(optimum), measure }))
    }

    fn reach<'a>(&self, input: &'a str) -> Parsed<'a, Measure<Term, Accumulation>> {
        if eat(input, "[]").is_some() {
            return Err(unsupported(input, "`[]` (always) is", "ask for the opposite, `<> !e`"));
        }
        let (rest, holding) = match eat(input, "<>") {
            Some(rest) => (rest, None),
            None => {
                let (rest, holding) = self.expression(input)?;
                (eat(rest, "U").ok_or_else(|| unsupported(input, "this kind of path is", FORMS))?, Some(holding))
            }
        };
        let (rest, within) = self.time_bound(rest)?;
        let (rest, goal) = self.expression(rest)?;
        Ok((rest, Measure::Reach { goal, within, holding }))
    }

    fn time_bound<'a>(&self, input: &'a str) -> Parsed<'a, Option<Expr>> {
        let Some(inside) = eat(input, "[") else { return Ok((input, None)) };
        let rest = eat(inside, "T").and_then(|rest| eat(rest, "<="));
        let rest = rest.ok_or_else(|| unsupported(inside, "a bound other than `[T<=t]` is", FORMS))?;
        let (rest, time) = self.expression(rest)?;
        Ok((expect(rest, "]")?, Some(time)))
    }

    fn total<'a>(&self, input: &'a str) -> Parsed<'a, Measure<Term, Accumulation>> {
        let (rest, reward) = match self.accumulation(input)? {
            (rest, None) => match (eat(rest, "T"), eat(rest, "S")) {
                (Some(rest), _) => (rest, None),
                (_, Some(rest)) => (rest, Some(Accumulation::Steps(Expr::int(1)))),
                _ => return Err(unsupported(input, "this kind of reward, as in the older `Xmax(r | e)`, is", FORMS)),
            },
            read => read,
        };
        let (rest, goal) = self.expression(expect(rest, ",")?)?;
        Ok((rest, Measure::Total { reward, goal }))
    }

    /// `S(r)` or `T(r)`, if one comes next.
    fn accumulation<'a>(&self, input: &'a str) -> Parsed<'a, Option<Accumulation>> {
        match next_word(input) {
            (letter @ ("S" | "T"), rest) if eat(rest, "(").is_some() => {
                let (rest, reward) = self.bracketed(rest)?;
                Ok((rest, Some(if letter == "S" { Accumulation::Steps(reward) } else { Accumulation::Time(reward) })))
            }
            _ => Ok((input, None)),
        }
    }
}
