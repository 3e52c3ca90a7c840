//! Delays: rates in a Markov automaton, and clocks with drawn deadlines in a timed one.

use serde_json::{Value, json};

use super::automaton::{Assignment, Jump, Label, set, to};
use super::builder::Builder;
use super::json::{all, binary, conditional, not};
use super::layout::{Timer, TimerState};
use super::locations::STABLE;
use crate::base::expr::{BinaryOp, Distribution, Function};
use crate::chart::{Delay, Expr, Ref, TimerKind, TransitionId};

impl Builder<'_> {
    pub(super) fn declare_timers(&mut self) {
        for timer in self.layout.timers.values() {
            match &timer.state {
                TimerState::Clock { clock, deadline } => {
                    self.automaton.declare(clock, "clock".into(), 0);
                    self.automaton.declare(deadline, "real".into(), 0);
                }
                TimerState::Rate { due, copies } => {
                    due.iter().for_each(|due| self.automaton.declare(due, "bool".into(), false));
                    copies.iter().for_each(|(&id, copy)| self.declare_like(&self.chart.variables[id], copy));
                }
            }
        }
    }

    /// Makes the assignments `first`, starts `timers`, and goes on to `next`.
    pub(super) fn start_timers(
        &mut self,
        first: Vec<Assignment>,
        timers: impl IntoIterator<Item = TimerKind>,
        next: Jump,
    ) -> Jump {
        let layout = self.layout;
        let mut assignments = first;
        let mut checks = Vec::new();
        for Timer { delay, state } in timers.into_iter().map(|id| &layout.timers[&id]) {
            checks.push(self.is_valid(delay));
            match state {
                TimerState::Clock { clock, deadline } => {
                    assignments.extend([set(deadline, self.draw(delay)), set(clock, 0)]);
                }
                TimerState::Rate { due, copies } => {
                    assignments.extend(due.iter().map(|due| set(due, false)));
                    assignments.extend(copies.iter().map(|(&id, copy)| set(copy, layout.leaf(Ref::Variable(id)))));
                }
            }
        }
        let started = self.automaton.before(assignments, next);
        self.checked(all(checks), started)
    }

    /// JANI's distributions must have a spread, so a delay that has none is written as its one value.
    fn draw(&self, delay: &Delay) -> Value {
        let (layout, arguments) = (self.layout, &delay.arguments);
        let first = || arguments[0].clone();
        let (spread, only) = match delay.distribution {
            Distribution::Fixed => return layout.expr(&arguments[0]),
            Distribution::Normal => (arguments[1].clone(), first()),
            Distribution::LogNormal => (arguments[1].clone(), Expr::call(Function::Exp, vec![first()])),
            Distribution::Uniform => (arguments[1].clone().binary(BinaryOp::Subtract, first()), first()),
            _ => (Expr::int(1), Expr::int(0)),
        };
        let arguments: Vec<Value> = arguments.iter().map(|argument| layout.expr(argument)).collect();
        let sample = json!({"distribution": delay.distribution.name(), "args": arguments});
        match spread.value(&mut |_| None) {
            Some(0.0) => layout.expr(&only),
            _ if self.chart.lower_bound(&spread, &layout.constants) > Some(0.0) => sample,
            _ => conditional(binary(layout.expr(&spread), ">", 0), sample, layout.expr(&only)),
        }
    }

    /// Resets what a cancelled timer would leave behind, which would multiply the states.
    pub(super) fn stop_timer(&self, id: TransitionId) -> Vec<Assignment> {
        let TimerState::Rate { due, copies } = &self.layout.timers[&TimerKind::After(id)].state else {
            return Vec::new();
        };
        let copies = copies.iter().map(|(&id, copy)| set(copy, self.layout.expr(&self.chart.variables[id].initial)));
        due.iter().map(|due| set(due, false)).chain(copies).collect()
    }

    /// The rules of [`Distribution::check_delay`], unless the parameters are known to keep them.
    fn is_valid(&self, delay: &Delay) -> Value {
        let layout = self.layout;
        let argument = |index: usize| layout.expr(&delay.arguments[index]);
        let lowest = |index: usize| self.chart.lower_bound(&delay.arguments[index], &layout.constants);
        let positive = |index| if lowest(index) > Some(0.0) { true.into() } else { binary(argument(index), ">", 0) };
        let not_negative =
            |index| if lowest(index) >= Some(0.0) { true.into() } else { binary(argument(index), "≥", 0) };
        match delay.distribution {
            _ if delay.values(&mut |leaf| *leaf.constant_in(&layout.constants)?).is_some() => true.into(),
            Distribution::Fixed => not_negative(0),
            Distribution::Exponential => positive(0),
            Distribution::Uniform | Distribution::DiscreteUniform => {
                all([not_negative(0), binary(argument(0), "≤", argument(1))])
            }
            Distribution::Normal | Distribution::LogNormal => not_negative(1),
            Distribution::Erlang | Distribution::Weibull => all([positive(0), positive(1)]),
        }
    }

    /// The edges by which a timer that `runs` leaves `stable` for `next`, once it has run out and
    /// `may_fire` holds. Gives the condition under which it lets time pass.
    pub(super) fn run_out(&mut self, id: TimerKind, runs: Value, may_fire: Value, next: Jump) -> Value {
        let layout = self.layout;
        let Timer { delay, state } = &layout.timers[&id];
        match state {
            TimerState::Clock { clock, deadline } => {
                self.automaton.edge(
                    STABLE,
                    all([may_fire.clone(), binary(clock.as_str(), "≥", deadline.as_str())]),
                    next,
                );
                binary(may_fire, "⇒", binary(clock.as_str(), "≤", deadline.as_str()))
            }
            TimerState::Rate { due, copies } => {
                let copied =
                    |leaf| if let Ref::Variable(id) = leaf { copies[&id].as_str().into() } else { layout.leaf(leaf) };
                let rate = Label::Rate(layout.expr_with(&delay.arguments[0], &copied));
                if let Some(due) = due {
                    let wait = self.automaton.before([set(due, true)], to(STABLE));
                    self.automaton.full_edge(STABLE, rate, all([runs, not(due.as_str().into())]), vec![(None, wait)]);
                    self.automaton.edge(STABLE, all([due.as_str().into(), may_fire]), next);
                } else {
                    self.automaton.full_edge(STABLE, rate, runs, vec![(None, next)]);
                }
                true.into()
            }
        }
    }
}
