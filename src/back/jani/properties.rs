//! The chart's properties, and the transient variables that carry their rewards.

use serde_json::{Value, json};

use super::automaton::{Assignment, set};
use super::builder::Builder;
use super::expression::symbol;
use super::json::{all, any, binary, not};
use super::layout::{Kind, Layout, Rewards};
use crate::base::diagnostic::codes::translate::PROPERTY_LEFT_OUT;
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::expr::{BinaryOp, Measure, Optimum, Type};
use crate::chart::{EventId, Expr, Query, RewardRef};

impl Rewards {
    /// What the edge that sends `event`, or with which it arrives, must assign.
    pub fn count(&self, layout: &Layout<'_>, event: EventId) -> Vec<Assignment> {
        self.variables
            .iter()
            .filter_map(|(_, name, earned)| Some(set(name, layout.expr(earned.on_events.get(&event)?))))
            .collect()
    }

    /// The values of the variables while time passes.
    pub fn rates(&self, layout: &Layout<'_>) -> Vec<Assignment> {
        self.variables
            .iter()
            .filter_map(|(_, name, earned)| Some(set(name, layout.expr(earned.rate.as_ref()?))))
            .collect()
    }

    /// The variable for `reward`, and over what it accumulates.
    fn accumulated(&self, reward: RewardRef) -> Option<(Value, Vec<&'static str>)> {
        let (_, name, earned) = self.variables.iter().find(|(known, ..)| *known == reward)?;
        let kinds = [("steps", !earned.on_events.is_empty()), ("time", earned.rate.is_some())];
        Some((name.as_str().into(), kinds.into_iter().filter(|&(_, used)| used).map(|(kind, _)| kind).collect()))
    }
}

fn property(name: &str, value: Value) -> Value {
    json!({"name": name, "expression": {"op": "filter", "fun": "values", "values": value, "states": {"op": "initial"}}})
}

impl Builder<'_> {
    /// All that JANI can state. The automaton must be complete.
    pub(super) fn properties(&mut self, diagnostics: &mut Diagnostics) -> Vec<Value> {
        let layout = self.layout;
        layout.rewards.variables.iter().for_each(|(_, name, _)| self.automaton.declare_reward(name));
        let mut properties = Vec::new();
        for declared in &self.chart.properties {
            match self.query(&declared.query) {
                Ok(value) => properties.push(property(&declared.ident, value)),
                Err((cause, help)) => {
                    let message = format!("the JANI model lacks the property `{}`", declared.name);
                    diagnostics.push(Diagnostic::new(PROPERTY_LEFT_OUT, message).at(declared.span, cause).help(help));
                }
            }
        }
        if self.automaton.can_fail() {
            self.automaton.declare(&layout.names.failed, "bool".into(), false);
            let reach = json!({"op": "Pmax", "exp": {"op": "F", "exp": layout.names.failed}});
            properties.push(property(&layout.rewards.failure_property, reach));
        }
        properties
    }

    /// The property, or why there is none and what to do.
    fn query(&self, query: &Query) -> Result<Value, (&'static str, &'static str)> {
        const UNTIMED: (&str, &str) =
            ("needs time, but a chart without delays becomes an MDP", "estimate it with `stochart simulate`");
        let layout = self.layout;
        let op = |letter: &str| format!("{letter}{}", if query.worst_case() == Optimum::Min { "min" } else { "max" });
        let between_steps = |goal: &Expr| all([not(layout.names.in_step.as_str().into()), layout.expr(goal)]);
        let is_condition = |value: &Expr| self.chart.has_type(value, Type::Bool);
        let number = |value: &Expr| {
            if is_condition(value) { Expr::choice(value.clone(), Expr::int(1), Expr::int(0)) } else { value.clone() }
        };
        let accumulated = |reward| layout.rewards.accumulated(reward).ok_or(UNTIMED);
        let needs_time = match &query.measure {
            Measure::Reach { from, within, .. } => from.is_some() || within.is_some(),
            Measure::Calculation(_) | Measure::Quantile { .. } => false,
            Measure::Total { reward: Some(reward), .. } => accumulated(*reward)?.1.contains(&"time"),
            _ => true,
        };
        let value = match &query.measure {
            Measure::Quantile { .. } => return Err(("JANI has no quantiles", "estimate it with `stochart simulate`")),
            Measure::Calculation(_) => {
                return Err((
                    "JANI's tools do no arithmetic on results",
                    "declare its parts as properties, and calculate with their results",
                ));
            }
            _ if needs_time && layout.kind == Kind::Untimed => return Err(UNTIMED),
            Measure::Reach { goal, holding, from, within } => {
                let kept = |holding| any([layout.names.in_step.as_str().into(), layout.expr(holding)]);
                let mut path = match holding {
                    Some(holding) => binary(kept(holding), "U", between_steps(goal)),
                    None => json!({"op": "F", "exp": between_steps(goal)}),
                };
                for (end, time) in [("lower", from), ("upper", within)] {
                    time.iter().for_each(|time| path["time-bounds"][end] = layout.expr(time));
                }
                json!({"op": op("P"), "exp": path})
            }
            Measure::Total { reward, goal } => {
                let (value, accumulate) = reward.map_or(Ok((1.into(), vec!["time"])), accumulated)?;
                json!({"op": op("E"), "exp": value, "accumulate": accumulate, "reach": between_steps(goal)})
            }
            Measure::LongRun(value) if is_condition(value) => json!({"op": op("S"), "exp": layout.expr(value)}),
            Measure::LongRun(value) => json!({"op": op("S"), "exp": layout.expr(value), "accumulate": ["time"]}),
            Measure::LongRunReward(reward) => {
                let (value, accumulate) = accumulated(*reward)?;
                json!({"op": op("S"), "exp": value, "accumulate": accumulate})
            }
            Measure::At { time, value } => {
                json!({"op": op("E"), "exp": layout.expr(&number(value)), "time-instant": layout.expr(time)})
            }
            Measure::Average { time, value } => {
                let share = layout.expr(&number(value).binary(BinaryOp::Divide, time.clone()));
                json!({"op": op("E"), "exp": share, "accumulate": ["time"], "time-instant": layout.expr(time)})
            }
            Measure::Cumulative { time, value } => {
                let value = layout.expr(&number(value));
                json!({"op": op("E"), "exp": value, "accumulate": ["time"], "time-instant": layout.expr(time)})
            }
            Measure::CumulativeReward { time, reward } => {
                let (value, accumulate) = accumulated(*reward)?;
                json!({"op": op("E"), "exp": value, "accumulate": accumulate, "time-instant": layout.expr(time)})
            }
        };
        Ok(match &query.threshold {
            Some((op, number)) => binary(value, symbol(*op), layout.expr(number)),
            None => value,
        })
    }
}
