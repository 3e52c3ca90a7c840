//! The transient variables that carry rewards, and the numbers that properties watch.

use std::collections::BTreeMap;

use crate::back::names::ChartNames;
use crate::base::expr::{BinaryOp, Measure, Type};
use crate::base::namer::Namer;
use crate::chart::{Chart, Earnings, Expr, Ref, RewardRef};

pub(crate) struct Rewards {
    /// One for each reward that is declared or that a property names, and one for each watched number.
    pub variables: Vec<(String, Earnings)>,
    /// For each property, the index of the variable that it reads.
    pub of_property: Vec<Option<usize>>,
    /// The name of the property for run-time errors.
    pub failure_property: String,
}

impl Rewards {
    /// `measures` are those of the chart's properties.
    pub fn new<'q>(
        chart: &Chart,
        measures: impl Iterator<Item = &'q Measure<Ref, RewardRef>>,
        namer: &mut Namer,
    ) -> Self {
        let mut variables: Vec<(String, Earnings)> = Vec::new();
        let mut known: Vec<(RewardRef, usize)> = Vec::new();
        let mut carry = |reward: RewardRef, variables: &mut Vec<_>, namer: &mut Namer| {
            known.iter().find(|(other, _)| *other == reward).map(|&(_, index)| index).unwrap_or_else(|| {
                known.push((reward, variables.len()));
                variables.push((chart.reward_name(reward, namer), chart.earnings(reward)));
                variables.len() - 1
            })
        };
        let mut of_property = Vec::new();
        for (property, measure) in chart.properties.iter().zip(measures) {
            let watched = watched_number(chart, measure).map(|rate| {
                let name = namer.fresh(&format!("value_{}", property.ident));
                variables.push((name, Earnings { rate: Some(rate), on_events: BTreeMap::new() }));
                variables.len() - 1
            });
            of_property.push(watched.or_else(|| measure.reward().map(|&reward| carry(reward, &mut variables, namer))));
        }
        for id in chart.rewards.ids() {
            carry(RewardRef::Declared(id), &mut variables, namer);
        }
        Self { variables, of_property, failure_property: namer.fresh("RunTimeError") }
    }
}

/// What `measure` averages or adds up over time. Storm takes some expressions that stand in a
/// property itself for something else: a constant's name for that of a reward, and 1 for time.
fn watched_number(chart: &Chart, measure: &Measure<Ref, RewardRef>) -> Option<Expr> {
    let is_condition = |value: &Expr| chart.has_type(value, Type::Bool);
    let number = |value: &Expr| {
        if is_condition(value) { Expr::choice(value.clone(), Expr::int(1), Expr::int(0)) } else { value.clone() }
    };
    match measure {
        Measure::LongRun(value) if !is_condition(value) => Some(value.clone()),
        Measure::At { value, .. } | Measure::Cumulative { value, .. } => Some(number(value)),
        Measure::Average { time, value } => Some(number(value).binary(BinaryOp::Divide, time.clone())),
        _ => None,
    }
}
