//! Properties: what a model's `property` lines ask for.

use super::tokens::skip;
use super::{Reader, eat, expect, next_word, unsupported};
use crate::base::expr::calculation::{Measures, calculation, comparison};
use crate::base::expr::parse::Parsed;
use crate::base::expr::{Function, Measure, Optimum};
use crate::modest::ast::{Accumulation, Expr, Property, Query, Term};

const FORMS: &str = "write `Pmax(<> e)`, `Pmax(<>[T<=t] e)`, `Pmax(a U b)`, `Xmax(T, e)`, `Xmax(S(r), e)`, \
    `Xmax(T(r), e)` or `Smax(e)`, or the same with `min`";

impl Measures for Reader<'_> {
    type Reward = Accumulation;

    fn measure<'a>(&self, input: &'a str) -> Parsed<'a, Option<Query>> {
        let (operator, rest) = next_word(input);
        let (letter, optimum) = match operator.split_at_checked(1) {
            Some((letter @ ("P" | "X" | "S"), "min")) => (letter, Optimum::Min),
            Some((letter @ ("P" | "X" | "S"), "max")) => (letter, Optimum::Max),
            Some(_) if eat(rest, "(").is_some() && Function::named(operator).is_none() => {
                return Err(unsupported(input, "this kind of property is", FORMS));
            }
            _ => return Ok((input, None)),
        };
        self.query(letter, optimum, rest).map(|(rest, query)| (rest, Some(query)))
    }
}

impl Reader<'_> {
    /// What follows the word `property`, with its `;`.
    pub(super) fn property<'a>(&self, input: &'a str) -> Parsed<'a, Property> {
        let (rest, name) = self.identifier(input, "the name of a property")?;
        let start = expect(rest, "=")?;
        let other_kind = || unsupported(start, "this kind of property is", FORMS);
        if eat(next_word(start).1, "[]").or(eat(next_word(start).1, "<>")).is_some() {
            return Err(other_kind());
        }
        let (mut rest, formula) = calculation(self, start)?;
        let mut query = Query::calculate(formula);
        if query.measures().is_empty() {
            return Err(other_kind());
        }
        if let Some((after, op)) = comparison::<Self>(skip(rest)) {
            let (after, bound) = self.expression(after)?;
            (rest, query.threshold) = (after, Some((op, bound)));
        }
        Ok((self.end_of_declaration(rest)?, Property { name, query }))
    }

    /// What follows `Pmax`, `Xmin` and the like.
    fn query<'a>(&self, letter: &str, optimum: Optimum, rest: &'a str) -> Parsed<'a, Query> {
        let inside = expect(rest, "(")?;
        let (rest, measure) = match letter {
            "P" => self.reach(inside)?,
            "X" => self.total(inside)?,
            _ => match self.accumulation(inside)? {
                (rest, Some(reward)) => (rest, Measure::LongRunReward(reward)),
                _ => self.expression(inside).map(|(rest, value)| (rest, Measure::LongRun(value)))?,
            },
        };
        Ok((expect(rest, ")")?, Query { optimum: Some(optimum), measure, threshold: None }))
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
        Ok((rest, Measure::Reach { goal, holding, from: None, within }))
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
