//! A chart, with what its properties read.

use super::model::Model;
use crate::analysis::explore::{Asked, Label, MarkovSpace, Space};
use crate::analysis::simulate::job::Subject;
use crate::analysis::simulate::model::Parts;
use crate::analysis::simulate::question::{Quantity, Questions};
use crate::base::diagnostic::Diagnostic;
use crate::chart::{Chart, EventId, Expr, Ref, RewardRef};
use crate::run::step::{Formula, Program, Scope};

/// The questions about a chart, as expressions that a [`ChartModel`] can borrow.
pub(crate) struct Readings<'a> {
    chart: &'a Chart,
    questions: &'a Questions<Ref, RewardRef>,
    /// By reward: what it earns in a unit of time, and on each event.
    rates: Vec<Expr>,
    on_events: Vec<Vec<(EventId, Expr)>>,
}

pub(crate) struct ChartModel<'a> {
    chart: &'a Chart,
    space: MarkovSpace<'a>,
    parts: Parts,
    values: Vec<Formula>,
    rates: Vec<Formula>,
    /// By reward, and then by counted event.
    amounts: Vec<Vec<f64>>,
    activities: Vec<Formula>,
}

impl<'a> Readings<'a> {
    pub fn new(chart: &'a Chart, questions: &'a Questions<Ref, RewardRef>) -> Self {
        let earnings = questions.probes.rewards.iter().map(|&reward| chart.earnings(reward));
        let (rates, on_events) = earnings
            .map(|earnings| (earnings.rate.unwrap_or(Expr::int(0)), earnings.on_events.into_iter().collect()))
            .unzip();
        Self { chart, questions, rates, on_events }
    }
}

impl<'a> ChartModel<'a> {
    /// Fails on a delay that is not exponential or Erlang. All constants that are read must have values.
    pub fn new(readings: &'a Readings, program: &'a Program, parts: Parts) -> Result<Self, Vec<Diagnostic>> {
        let (chart, probes) = (readings.chart, &readings.questions.probes.values);
        let quantities = || readings.questions.list.iter().flat_map(|question| &question.quantities);
        let mut counted: Vec<EventId> = readings.on_events.iter().flatten().map(|&(event, _)| event).collect();
        counted.sort_unstable();
        counted.dedup();
        let mut scope = Scope::new(chart);
        let amounts = readings.on_events.iter().map(|on_events| {
            let amount = |event: &EventId| on_events.iter().find(|(own, _)| own == event).map(|(_, amount)| amount);
            counted.iter().map(amount).map(|amount| amount.map_or(0.0, |amount| scope.constant(amount))).collect()
        });
        let amounts = amounts.collect();
        let asked = Asked {
            read: probes.iter().chain(&readings.rates).collect(),
            goals: quantities().flat_map(|quantity| quantity.conditions()).map(|probe| &probes[probe]).collect(),
            overview: quantities().any(|quantity| matches!(quantity, Quantity::Overview)),
            counted,
            ..Asked::default()
        };
        Ok(Self {
            space: MarkovSpace::new(chart, program, asked)?,
            values: probes.iter().map(|probe| scope.formula(probe)).collect(),
            rates: readings.rates.iter().map(|rate| scope.formula(rate)).collect(),
            activities: chart.states.ids().map(|state| scope.formula(&Expr::leaf(Ref::IsIn(state)))).collect(),
            chart,
            parts,
            amounts,
        })
    }
}

impl Model for ChartModel<'_> {
    fn space(&self) -> &dyn Space {
        &self.space
    }

    fn space_mut(&mut self) -> &mut dyn Space {
        &mut self.space
    }

    fn value(&mut self, state: &[u64], probe: usize) -> f64 {
        self.space.value(state, &self.values[probe])
    }

    fn reward_rate(&mut self, state: &[u64], reward: usize) -> f64 {
        self.rates[reward].constant().unwrap_or_else(|| self.space.value(state, &self.rates[reward]))
    }

    fn impulse(&self, label: Label, reward: usize) -> f64 {
        let counts = self.space.effect(label).counts.iter().zip(&self.amounts[reward]);
        counts.filter(|&(&count, _)| count > 0).map(|(&count, amount)| f64::from(count) * amount).sum()
    }

    fn parts(&self) -> Parts {
        self.parts.clone()
    }

    fn is_in(&mut self, state: &[u64], part: usize) -> bool {
        self.space.value(state, &self.activities[part]) != 0.0
    }

    fn count(&self, label: Label, subject: Subject) -> f64 {
        let effect = self.space.effect(label);
        let count = match subject {
            Subject::Transition(part) => effect.fired.iter().filter(|transition| transition.index() == part).count(),
            Subject::Dropped(part) => effect.dropped.iter().filter(|event| event.index() == part).count(),
            Subject::Property | Subject::State(_) => 0,
        };
        count as f64
    }

    fn describe(&mut self, state: &[u64]) -> String {
        let active = self.space.load(state).active_basic_states();
        let shown = active.iter().filter(|&&state| !self.chart.states[state].is_hidden);
        let names: Vec<&str> = shown.map(|state| self.parts.states[state.index()].as_str()).collect();
        let mut variables = Vec::new();
        self.space.variables(state, &mut |name, value| variables.push(format!("{name} = {value}")));
        format!("{}{}{}", names.join(", "), if variables.is_empty() { "" } else { "; " }, variables.join(", "))
    }

    fn forbids_standstill(&self) -> bool {
        true
    }
}
