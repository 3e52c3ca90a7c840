//! The text of expressions and properties.

use super::{Emitted, Emitter, each};
use crate::base::expr::{self, ExprKind, Measure, Operand, Optimum};
use crate::modest::ast::{Accumulation, Expr, Property, Query, Term};

impl Emitter<'_> {
    pub(super) fn expr(&self, expr: &Expr) -> Emitted {
        let mut failure = None;
        let text = expr.print(&mut |term| self.term(term).map_err(|error| failure = Some(error)).unwrap_or_default());
        failure.map_or(Ok(text), Err)
    }

    /// A guard, broken before an `||` wherever a line is full.
    pub(super) fn condition(&self, expr: &Expr) -> Emitted {
        let text = self.expr(expr)?;
        if text.len() <= self.layout.width() {
            return Ok(text);
        }
        let mut wrapped = String::with_capacity(text.len());
        let mut column = 0;
        for part in text.split(" || ") {
            if column > 0 {
                let fits = column + part.len() <= self.layout.width();
                wrapped.push_str(if fits { " || " } else { "\n    || " });
                column = if fits { column + 4 } else { 7 };
            }
            wrapped.push_str(part);
            column += part.len();
        }
        Ok(wrapped)
    }

    /// `expr`, in brackets unless nothing could bind to a part of it.
    fn atom(&self, expr: &Expr) -> Emitted {
        let text = self.expr(expr)?;
        Ok(match &expr.kind {
            ExprKind::Leaf(Term::Truncate(_)) => format!("({text})"),
            _ if expr.operands().is_empty() => text,
            _ => format!("({text})"),
        })
    }

    fn term(&self, term: &Term) -> Emitted {
        let list = |parts: &[Expr]| each(parts, |part| self.expr(part));
        Ok(match term {
            Term::Name(name) => name.clone(),
            Term::Index(parts) => format!("{}[{}]", self.atom(&parts[0])?, self.expr(&parts[1])?),
            Term::Sample(distribution, arguments) => self.templates.render(
                "sample",
                [("distribution", distribution.name().into()), ("arguments", list(arguments)?.into())],
            )?,
            Term::Apply(function, arguments) => format!("{}({})", function.text, list(arguments)?.join(", ")),
            Term::Truncate(value) => format!("(int){}", self.atom(value)?),
            Term::List(elements) => format!("[{}]", list(elements)?.join(", ")),
            Term::Array(parts) => {
                format!("array({}, {}, {})", parts.0.text, self.expr(&parts.1)?, self.expr(&parts.2)?)
            }
            Term::Any(parts) => format!("any({}, {})", parts.0.text, self.expr(&parts.1)?),
        })
    }

    pub(super) fn property(&self, property: &Property) -> Emitted {
        let query = self.query(&property.query)?;
        match &property.query.threshold {
            Some((op, bound)) => Ok(format!("{query} {} {}", op.symbol(), self.atom(bound)?)),
            None => Ok(query),
        }
    }

    fn query(&self, query: &Query) -> Emitted {
        let optimum = query.optimum.map_or("", |optimum| if optimum == Optimum::Min { "min" } else { "max" });
        let reward = |reward: &Accumulation| match reward {
            Accumulation::Steps(value) => self.expr(value).map(|value| format!("S({value})")),
            Accumulation::Time(value) => self.expr(value).map(|value| format!("T({value})")),
        };
        Ok(match &query.measure {
            Measure::Reach { goal, holding, from, within } => {
                let path = holding
                    .as_ref()
                    .map_or(Ok("<>".to_owned()), |holding| self.atom(holding).map(|text| text + " U"))?;
                let bounds = [(">=", from), ("<=", within)].into_iter().filter_map(|(op, time)| {
                    time.as_ref().map(|time| self.atom(time).map(|time| format!("T{op}{time}")))
                });
                let bounds = bounds.collect::<Result<Vec<_>, _>>()?.join(", ");
                let bound = if bounds.is_empty() { bounds } else { format!("[{bounds}]") };
                format!("P{optimum}({path}{bound} {})", self.atom(goal)?)
            }
            Measure::Total { reward: None, goal } => format!("X{optimum}(T, {})", self.expr(goal)?),
            Measure::Total { reward: Some(total), goal } => {
                format!("X{optimum}({}, {})", reward(total)?, self.expr(goal)?)
            }
            Measure::LongRun(value) => format!("S{optimum}({})", self.expr(value)?),
            Measure::LongRunReward(rate) => format!("S{optimum}({})", reward(rate)?),
            Measure::At { time, value } => format!("At({}, {})", self.expr(time)?, self.expr(value)?),
            Measure::Average { time, value } => format!("Avg({}, {})", self.expr(time)?, self.expr(value)?),
            Measure::Cumulative { time, value } => format!("Total({}, {})", self.expr(time)?, self.expr(value)?),
            Measure::CumulativeReward { time, reward: sum } => format!("Total({}, {})", self.expr(time)?, reward(sum)?),
            Measure::Quantile { level, goal } => format!("Quantile({}, {})", self.expr(level)?, self.expr(goal)?),
            Measure::Calculation(formula) => {
                let mut text = |operand: &Operand<_, _>, _| match operand {
                    Operand::Result(part) => self.query(part).map(expr::Expr::leaf),
                    Operand::Constant(number) => self.atom(number).map(expr::Expr::leaf),
                };
                formula.try_map(&mut text)?.print(&mut String::clone)
            }
        })
    }
}
