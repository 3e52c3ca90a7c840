//! A chart, with what its properties read.

mod scenarios;

use scenarios::Scenarios;

use super::model::Model;
use super::{Settings, solve};
use crate::analysis::explore::{Asked, Label, MarkovSpace, Monitor, Space};
use crate::analysis::simulate::answer::Answer;
use crate::analysis::simulate::job::Subject;
use crate::analysis::simulate::model::Parts;
use crate::analysis::simulate::question::{Quantity, Questions};
use crate::base::diagnostic::Diagnostic;
use crate::chart::{Chart, EventId, Expr, Ref, RewardRef};
use crate::run::step::{Formula, Program, Scope};

/// The questions about a chart, as expressions that a [`ChartModel`] can borrow.
struct Readings<'a> {
    chart: &'a Chart,
    questions: &'a Questions<Ref, RewardRef>,
    /// By reward: what it earns in a unit of time, and on each event.
    rates: Vec<Expr>,
    on_events: Vec<Vec<(EventId, Expr)>>,
}

struct ChartModel<'a> {
    chart: &'a Chart,
    space: MarkovSpace<'a>,
    parts: Parts,
    values: Vec<Formula>,
    rates: Vec<Formula>,
    /// By reward, and then by counted event.
    amounts: Vec<Vec<f64>>,
    activities: Vec<Formula>,
}

/// As [`solve`], for a chart. Questions that read the same scenarios share a search, which follows just those.
///
/// The outer error says why the chart cannot be solved. All constants that are read must have values.
pub(crate) fn solve_chart(
    (chart, program): (&Chart, &Program),
    questions: &Questions<Ref, RewardRef>,
    parts: &Parts,
    settings: Settings,
) -> Result<Result<Vec<Answer>, Diagnostic>, Vec<Diagnostic>> {
    let (kinds, kind_of) = questions.by_flags(chart);
    let mut groups = Vec::new();
    for (kind, flags) in kinds.iter().enumerate() {
        let mut own = questions.clone();
        own.list = own.list.into_iter().zip(&kind_of).filter(|&(_, &of)| of == kind).map(|(it, _)| it).collect();
        let scenarios = (!flags.is_empty()).then(|| Scenarios::new(chart, flags)).transpose()?;
        let added = scenarios.as_ref().map_or(0, |scenarios| scenarios.ask_for_cut_offs(chart, flags, &mut own));
        groups.push((own, scenarios, added));
    }
    let mut found = Vec::new();
    for (own, scenarios, added) in groups {
        let readings = Readings::new(chart, &own);
        let mut model = ChartModel::new(&readings, program, parts.clone(), scenarios)?;
        let mut answers = match solve(&mut model, &own.list, settings) {
            Ok(answers) => answers,
            Err(error) => return Ok(Err(error)),
        };
        let cut_offs = answers.split_off(answers.len() - added);
        for (answer, cut_off) in answers.iter_mut().zip(cut_offs).filter(|(_, cut_off)| cut_off.interval.high > 0.0) {
            let most = if cut_off.estimate.is_nan() { cut_off.interval.high } else { cut_off.estimate };
            answer.solved.iter_mut().for_each(|solved| solved.cut_off = Some(most));
        }
        found.push(answers.into_iter());
    }
    // The overview comes last, and has an answer for each of its lines.
    let mut answers: Vec<Answer> = kind_of.iter().filter_map(|&kind| found[kind].next()).collect();
    answers.extend(found.into_iter().flatten());
    Ok(Ok(answers))
}

impl<'a> Readings<'a> {
    fn new(chart: &'a Chart, questions: &'a Questions<Ref, RewardRef>) -> Self {
        let earnings = questions.probes.rewards.iter().map(|&reward| chart.earnings(reward));
        let (rates, on_events) = earnings
            .map(|earnings| (earnings.rate.unwrap_or(Expr::int(0)), earnings.on_events.into_iter().collect()))
            .unzip();
        Self { chart, questions, rates, on_events }
    }
}

impl<'a> ChartModel<'a> {
    /// Fails on a delay that is not exponential or Erlang. All constants that are read must have values.
    fn new(
        readings: &'a Readings,
        program: &'a Program,
        parts: Parts,
        scenarios: Option<Scenarios>,
    ) -> Result<Self, Vec<Diagnostic>> {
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
        let members = scenarios.iter().flat_map(|scenarios| &scenarios.watch.scenarios);
        let guards = members.flat_map(|member| &chart.scenarios.list[member.index].guards);
        let asked = Asked {
            read: probes.iter().chain(&readings.rates).chain(guards).collect(),
            goals: quantities().flat_map(|quantity| quantity.conditions()).map(|probe| &probes[probe]).collect(),
            overview: quantities().any(|quantity| matches!(quantity, Quantity::Overview)),
            counted,
            monitor: scenarios.map(|scenarios| Box::new(scenarios) as Box<dyn Monitor>),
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
