//! The chart's properties, written so that Storm too reads them rightly.

use serde_json::{Value, json};

use super::automaton::Automaton;
use super::chain::Chain;
use super::expression::symbol;
use super::json::{all, any, binary, not};
use super::layout::{Kind, Layout};
use crate::base::diagnostic::codes::translate::PROPERTY_LEFT_OUT;
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::expr::{Measure, Optimum, Type};
use crate::chart::{Chart, Expr, Query, Ref};

/// Operators and operands in the definition of a constant, with those of the constants that it reads.
const LARGEST_DEFINITION: usize = 200;

const SIMULATE: &str = "estimate it with `stochart simulate`";

fn property(name: &str, value: Value) -> Value {
    json!({"name": name, "expression": {"op": "filter", "fun": "values", "values": value, "states": {"op": "initial"}}})
}

/// Each constant in terms of those that read no other, since Storm replaces the constants in a
/// property only once. `None` if that is too long, and the constant has no known value either.
fn definitions(chart: &Chart, values: &[Option<f64>]) -> Vec<Option<Expr>> {
    let mut known: Vec<Option<Expr>> = Vec::new();
    for (id, constant) in chart.constants.iter() {
        let Some(value) = constant.value.as_ref().filter(|value| value.leaves().next().is_some()) else {
            known.push(Some(Expr::leaf(Ref::Constant(id))));
            continue;
        };
        let short = expanded(value, &known).filter(|value| value.size() <= LARGEST_DEFINITION);
        known.push(short.or_else(|| literal(constant.ty, values[id.index()]?)));
    }
    known
}

fn literal(ty: Type, value: f64) -> Option<Expr> {
    match ty {
        Type::Bool => Some((value != 0.0).into()),
        Type::Int => Some(Expr::int(value as i64)),
        Type::Real => Expr::real(value),
    }
}

fn expanded(expr: &Expr, definitions: &[Option<Expr>]) -> Option<Expr> {
    let mut leaf =
        |leaf: &Ref, _| leaf.constant_in(definitions).map_or(Ok(Expr::leaf(*leaf)), |own| own.clone().ok_or(()));
    expr.try_map(&mut leaf).ok()
}

/// Why a property is left out, and what to do.
type Lack = (&'static str, &'static str);

struct Writer<'c> {
    layout: &'c Layout<'c>,
    chain: Option<&'c Chain>,
    definitions: Vec<Option<Expr>>,
}

/// All that JANI can state about `automaton`, which is that of `chain` if there is one.
pub(super) fn properties(
    layout: &Layout<'_>,
    automaton: &Automaton,
    chain: Option<&Chain>,
    diagnostics: &mut Diagnostics,
) -> Vec<Value> {
    let writer = Writer { layout, chain, definitions: definitions(layout.chart, &layout.constants) };
    let mut properties = Vec::new();
    for (index, declared) in layout.chart.properties.iter().enumerate() {
        match writer.query(&layout.queries[index], layout.rewards.of_property[index]) {
            Ok(value) => properties.push(property(&declared.ident, value)),
            Err((cause, help)) => {
                let message = format!("the JANI model lacks the property `{}`", declared.name);
                diagnostics.push(Diagnostic::new(PROPERTY_LEFT_OUT, message).at(declared.span, cause).help(help));
            }
        }
    }
    if automaton.can_fail() {
        let reach = json!({"op": "Pmax", "exp": {"op": "F", "exp": layout.names.failed}});
        properties.push(property(&layout.rewards.failure_property, reach));
    }
    properties
}

impl Writer<'_> {
    fn expr(&self, expr: &Expr) -> Result<Value, Lack> {
        let lack = ("reads a constant with a very long definition", "give the open constants values with `-E`");
        let written = self.layout.expr(&expanded(expr, &self.definitions).ok_or(lack)?);
        Ok(self.chain.map_or(written.clone(), |chain| chain.rewritten(&written)))
    }

    /// `reward` is the index of the variable that it reads.
    fn query(&self, query: &Query, reward: Option<usize>) -> Result<Value, Lack> {
        let layout = self.layout;
        let op = |letter: &str| format!("{letter}{}", if query.worst_case() == Optimum::Min { "min" } else { "max" });
        let in_step = || if self.chain.is_some() { false.into() } else { Value::from(layout.names.in_step.as_str()) };
        let between_steps = |goal: &Expr| self.expr(goal).map(|goal| all([not(in_step()), goal]));
        let (amount, accumulate) = reward.map_or((1.into(), vec!["time"]), |index| {
            let (name, earned) = &layout.rewards.variables[index];
            let kinds = [("steps", !earned.on_events.is_empty()), ("time", earned.rate.is_some())];
            (Value::from(name.as_str()), kinds.into_iter().filter(|&(_, used)| used).map(|(kind, _)| kind).collect())
        });
        let needs_time = match &query.measure {
            Measure::Reach { from, within, .. } => from.is_some() || within.is_some(),
            Measure::Total { .. } => accumulate.contains(&"time"),
            _ => true,
        };
        let value = match &query.measure {
            Measure::Quantile { .. } => return Err(("JANI has no quantiles", SIMULATE)),
            Measure::Calculation(_) => {
                let help = "declare its parts as properties, and calculate with their results";
                return Err(("Storm cannot load a model that calculates with results", help));
            }
            _ if needs_time && layout.kind == Kind::Untimed => {
                return Err(("needs time, but a chart without delays becomes an MDP", SIMULATE));
            }
            Measure::Reach { holding: Some(_), from: Some(_), .. }
                if layout.kind == Kind::Markov && self.chain.is_none() =>
            {
                return Err(("in a Markov automaton, Storm would ignore the condition before `U`", SIMULATE));
            }
            Measure::Reach { goal, holding, from, within } => {
                let mut path = match holding {
                    Some(holding) => binary(any([in_step(), self.expr(holding)?]), "U", between_steps(goal)?),
                    None => json!({"op": "F", "exp": between_steps(goal)?}),
                };
                for (end, time) in [("lower", from), ("upper", within)] {
                    if let Some(time) = time {
                        path["time-bounds"][end] = self.expr(time)?;
                    }
                }
                json!({"op": op("P"), "exp": path})
            }
            Measure::Total { goal, .. } => {
                json!({"op": op("E"), "exp": amount, "accumulate": accumulate, "reach": between_steps(goal)?})
            }
            Measure::LongRun(condition) if reward.is_none() => json!({"op": op("S"), "exp": self.expr(condition)?}),
            Measure::LongRun(_) | Measure::LongRunReward(_) => {
                json!({"op": op("S"), "exp": amount, "accumulate": accumulate})
            }
            Measure::At { time, value } if self.chain.is_some() && layout.chart.has_type(value, Type::Bool) => {
                let bounds = json!({"lower": self.expr(time)?, "upper": self.expr(time)?});
                json!({"op": op("P"), "exp": {"op": "F", "exp": self.expr(value)?, "time-bounds": bounds}})
            }
            Measure::At { time, .. }
                if self.chain.zip(amount.as_str()).is_some_and(|(chain, it)| chain.is_total(it)) =>
            {
                json!({"op": op("E"), "exp": amount, "accumulate": ["steps", "time"], "time-instant": self.expr(time)?})
            }
            Measure::At { time, .. } => json!({"op": op("E"), "exp": amount, "time-instant": self.expr(time)?}),
            Measure::Average { time, .. }
            | Measure::Cumulative { time, .. }
            | Measure::CumulativeReward { time, .. } => {
                json!({"op": op("E"), "exp": amount, "accumulate": accumulate, "time-instant": self.expr(time)?})
            }
        };
        match &query.threshold {
            Some((op, number)) => Ok(binary(value, symbol(*op), self.expr(number)?)),
            None => Ok(value),
        }
    }
}
