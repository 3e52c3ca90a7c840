//! From a quantity, which names probes, to a task, which lists states and earnings.

use super::automaton::{Role, State};
use super::model::{Explored, Model};
use super::signal::Parts;
use super::solver::Task;
use crate::analysis::explore::Label;
use crate::analysis::simulate::job::Subject;
use crate::analysis::simulate::model::Signal;
use crate::analysis::simulate::question::{Quantity, checked_level, checked_span, checked_time};
use crate::base::diagnostic::Diagnostic;
use crate::base::diagnostic::codes::simulate::NOT_A_NUMBER;

/// So that sums of products stay finite.
const LARGEST: f64 = 1e90;

pub(super) struct Reader<'a> {
    pub model: &'a mut dyn Model,
    pub explored: &'a Explored,
}

impl Reader<'_> {
    pub fn constant(&mut self, probe: usize) -> f64 {
        self.model.value(self.explored.state(0), probe)
    }

    /// Not for the overview, which has a task for each of its [lines](Reader::line).
    pub fn task(&mut self, quantity: Quantity) -> Result<Task, Diagnostic> {
        Ok(match quantity {
            Quantity::Reach { goal, from, within, holding } => {
                let span = checked_span(from.map(|time| self.constant(time)), within.map(|time| self.constant(time)))?;
                let early = if span.low > 0.0 { self.roles(None, holding) } else { Vec::new() };
                Task::Reach { roles: self.roles(Some(goal), holding), early, span }
            }
            Quantity::Total { signal, goal } => {
                Task::Total { roles: self.roles(Some(goal), None), earnings: self.earnings(signal)? }
            }
            Quantity::LongRun(signal) => Task::LongRun(self.earnings(signal)?),
            Quantity::At { time, signal } => {
                Task::At { time: checked_time(self.constant(time))?, values: self.earnings(signal)? }
            }
            Quantity::Average { time, signal } | Quantity::Cumulative { time, signal } => Task::Earned {
                time: checked_time(self.constant(time))?,
                earnings: self.earnings(signal)?,
                is_average: matches!(quantity, Quantity::Average { .. }),
            },
            Quantity::Quantile { level, goal } => {
                Task::Quantile { level: checked_level(self.constant(level))?, roles: self.roles(Some(goal), None) }
            }
            Quantity::Overview => unreachable!("the overview is no part of a property"),
        })
    }

    pub fn line(&mut self, subject: Subject) -> Task {
        let Self { model, explored } = self;
        Task::LongRun(match subject {
            Subject::State(part) => {
                Parts::of_condition(&explored.automaton, |state| model.is_in(explored.state(state), part))
            }
            _ => Parts::of_earnings(self.impulses(|model, label| model.count(label, subject))),
        })
    }

    fn roles(&mut self, goal: Option<usize>, holding: Option<usize>) -> Vec<Role> {
        let role = |state| match self.explored.state(state) {
            state if !self.model.is_readable(state) => Role::Undecided,
            state if goal.is_some_and(|goal| self.model.value(state, goal) != 0.0) => Role::Goal,
            state if holding.is_some_and(|holding| self.model.value(state, holding) == 0.0) => Role::Failure,
            _ => Role::Undecided,
        };
        (0..self.explored.start()).map(role).chain([Role::Undecided]).collect()
    }

    /// For each choice, its weights times what its edges earn.
    fn impulses(&self, impulse: impl Fn(&dyn Model, Label) -> f64) -> Vec<f64> {
        let Explored { automaton, labels, .. } = self.explored;
        let mut known: Vec<Option<f64>> = vec![None; labels.iter().max().map_or(0, |&last| last as usize + 1)];
        let mut of_edge = |edge: usize| {
            let label = labels[edge];
            automaton.weights[edge] * *known[label as usize].get_or_insert_with(|| impulse(self.model, label))
        };
        (0..automaton.choice_count())
            .map(|choice| automaton.edge_range(choice..choice + 1).map(&mut of_edge).sum())
            .collect()
    }

    fn earnings(&mut self, signal: Signal) -> Result<Parts, Diagnostic> {
        let (model, explored, automaton) = (&mut *self.model, self.explored, &self.explored.automaton);
        let earnings = match signal {
            Signal::Time => automaton.while_timed(|_| 1.0),
            Signal::Condition(probe) => {
                return Ok(Parts::of_condition(automaton, |state| model.value(explored.state(state), probe) != 0.0));
            }
            Signal::Number(probe) => automaton.while_timed(|state| model.value(explored.state(state), probe)),
            Signal::Reward(reward) => {
                let rates = automaton.while_timed(|state| model.reward_rate(explored.state(state), reward));
                let impulses = self.impulses(|model, label| model.impulse(label, reward));
                rates.into_iter().zip(impulses).map(|(rate, impulse)| rate + impulse).collect()
            }
        };
        let wrong = |state: State| {
            let mut own = automaton.choices(state).map(|choice| earnings[choice]);
            own.find(|earning| earning.is_nan() || earning.abs() > LARGEST).map(|earning| (state, earning))
        };
        let Some((state, value)) = automaton.states().find_map(wrong) else { return Ok(Parts::of_earnings(earnings)) };
        let error = Diagnostic::new(NOT_A_NUMBER, format!("a state gives the property the value {value:e}"));
        let error = error.note(format!("in {}", self.describe(state)));
        Err(error.help("look for a division by 0, and guard it, as in `n > 0 ? x / n : 0`"))
    }

    pub fn describe(&mut self, state: State) -> String {
        self.model.describe(self.explored.state(if state == self.explored.start() { 0 } else { state }))
    }
}
