//! A chart's state as separate facts.

use super::{ChartModel, ChartRun, untimed};
use crate::analysis::simulate::model::{Probes, Random, Signal};
use crate::analysis::simulate::view::{Fact, Slot, View};
use crate::base::expr::ExprKind;
use crate::base::interval::Interval;
use crate::chart::reachability::Reachability;
use crate::chart::{Expr, Ref, StateId, VariableId};
use crate::run::step::TimerKind;

pub(super) struct ChartView<'m> {
    model: &'m ChartModel<'m>,
    signal: Signal,
    /// Those that can bear on the signal.
    variables: Vec<VariableId>,
    /// By variable.
    thresholds: Vec<f64>,
    /// By transition: whether its delay is always longer than another of its state.
    always_loses: Vec<bool>,
}

impl<'m> ChartView<'m> {
    pub fn new(model: &'m ChartModel<'m>, signal: Signal) -> Self {
        let (chart, mut probes) = (model.chart, Probes { values: Vec::new(), rewards: Vec::new() });
        match signal {
            Signal::Time => {}
            Signal::Condition(probe) | Signal::Number(probe) => probes.values.push(model.probes.values[probe].clone()),
            Signal::Reward(reward) => probes.rewards.push(model.probes.rewards[reward]),
        }
        let (constants, mut thresholds) = (chart.constant_values(), vec![0.0; chart.variables.len()]);
        let matters = untimed::variables_that_matter(chart, &probes, &mut |expr| {
            raise_thresholds(expr, &constants, &mut thresholds);
        });
        let variables = chart.variables.ids().filter(|variable| matters[variable.index()]).collect();
        Self { model, signal, variables, thresholds, always_loses: Reachability::new(chart).losers() }
    }
}

/// Raises the threshold of each variable in `expr` to the largest constant in the same comparison or number.
fn raise_thresholds(expr: &Expr, constants: &[Option<f64>], thresholds: &mut [f64]) {
    if matches!(expr.kind, ExprKind::All(_) | ExprKind::Any(_) | ExprKind::Not(_) | ExprKind::If(_)) {
        return expr.operands().iter().for_each(|operand| raise_thresholds(operand, constants, thresholds));
    }
    let largest = largest_constant(expr, constants);
    for (leaf, _) in expr.leaves() {
        if let Ref::Variable(variable) = leaf {
            thresholds[variable.index()] = thresholds[variable.index()].max(largest);
        }
    }
}

fn largest_constant(expr: &Expr, constants: &[Option<f64>]) -> f64 {
    let within = || expr.operands().iter().map(|operand| largest_constant(operand, constants)).fold(0.0, f64::max);
    expr.value(&mut |leaf| *leaf.constant_in(constants)?).map_or_else(within, f64::abs)
}

impl<'m> View<ChartRun<'m>> for ChartView<'m> {
    fn facts(&self, run: &ChartRun<'m>, facts: &mut Vec<Fact>) {
        let (chart, machine) = (self.model.chart, run.timed.machine());
        let values = machine.values();
        let variable = |&id: &VariableId| Fact { slot: Slot::Variable(id.index()), value: values.variable(id) };
        facts.extend(self.variables.iter().map(variable));
        let child = |(region, child): (StateId, StateId)| Fact {
            slot: Slot::Control(region.index()),
            value: child.index() as f64,
        };
        facts.extend(machine.active_children().map(child));
        // While its parent is active, a history holds what will be overwritten.
        for (id, _) in chart.histories.iter().filter(|(_, history)| !values.is_in(history.parent)) {
            let kept = |&state: &StateId| {
                Some(Fact { slot: Slot::History(chart.states[state].parent?.index()), value: state.index() as f64 })
            };
            facts.extend(machine.remembered(id).iter().filter_map(kept));
        }
    }

    fn successors(&self, run: &ChartRun<'m>, visit: &mut dyn FnMut(&ChartRun<'m>)) {
        let can_win = |timer| !matches!(timer, TimerKind::After(transition) if self.always_loses[transition.index()]);
        untimed::successors(self.model, run, &can_win, visit);
    }

    fn resume(&self, run: &mut ChartRun<'m>, random: &mut Random) -> bool {
        let (tables, machine) = (&self.model.tables, run.timed.machine());
        run.readings.reset();
        for state in self.model.chart.states.ids().filter(|&state| machine.values().is_in(state)) {
            tables.state_changed(state, true, &mut run.readings);
        }
        tables.refresh(&mut run.readings, machine);
        run.timed.restart_timers(random).is_ok()
    }

    fn name(&self, fact: Fact) -> Option<String> {
        Some(match fact.slot {
            Slot::Variable(variable) => self.model.chart.variables[VariableId::new(variable)].name.clone(),
            Slot::Control(_) | Slot::History(_) => self.model.state_names[fact.value as usize].clone(),
        })
        .filter(|name| !name.is_empty())
    }

    fn threshold(&self, slot: Slot) -> f64 {
        if let Slot::Variable(variable) = slot { self.thresholds[variable] } else { 0.0 }
    }

    fn impulses(&self) -> Interval {
        let amounts = self.model.tables.impulses().filter(|&(reward, _)| self.signal == Signal::Reward(reward));
        amounts.map(|(_, amount)| Interval::point(amount)).fold(Interval::point(0.0), Interval::hull)
    }
}
