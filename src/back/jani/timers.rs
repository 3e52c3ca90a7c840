//! Delays: rates in a Markov automaton, and clocks with drawn deadlines in a timed one.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use super::Builder;
use super::automaton::{Assignment, Jump, Label, set, to};
use super::dispatch::STABLE;
use super::expression::{all, binary, not};
use super::layout::Kind;
use crate::back::names::ChartNames;
use crate::back::selection::Selection;
use crate::base::expr::Distribution;
use crate::base::namer::Namer;
use crate::chart::{Chart, Delay, EventId, Ref, TransitionId, VariableId};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum TimerId {
    After(TransitionId),
    Arrival(EventId),
}

pub(super) struct Timer<'c> {
    delay: &'c Delay,
    state: TimerState,
}

enum TimerState {
    Clock {
        clock: String,
        deadline: String,
    },
    Rate {
        /// Whether it has run out, if it can do so while its guard is false.
        due: Option<String>,
        /// Copies of the variables that its rate reads, since that is fixed at its start.
        copies: BTreeMap<VariableId, String>,
    },
}

impl<'c> Timer<'c> {
    pub fn all(chart: &'c Chart, kind: Kind, selection: &Selection<'_>, namer: &mut Namer) -> BTreeMap<TimerId, Self> {
        let afters = chart.transitions.iter().filter_map(|(id, transition)| {
            let (delay, can_wait) = (transition.delay()?, !selection.enabled(id, transition.holder).is(true));
            Some((TimerId::After(id), delay, chart.timer_names(id), &transition.key, can_wait))
        });
        let arrivals = chart
            .arrivals()
            .map(|(id, gap)| (TimerId::Arrival(id), gap, chart.arrival_names(id), &chart.events[id].ident, false));
        let timer = |(id, delay, (clock, deadline), key, can_wait): (TimerId, &'c Delay, _, &String, bool)| {
            if kind == Kind::Timed {
                return (id, Self { delay, state: TimerState::Clock { clock, deadline } });
            }
            let read: BTreeSet<VariableId> =
                delay.arguments[0].leaves().filter_map(|(leaf, _)| leaf.variable()).collect();
            let copies = read
                .into_iter()
                .map(|id| (id, namer.fresh(&format!("{}_at_{key}", chart.variables[id].ident))))
                .collect();
            (
                id,
                Self {
                    delay,
                    state: TimerState::Rate { due: can_wait.then(|| namer.fresh(&format!("due_{key}"))), copies },
                },
            )
        };
        afters.chain(arrivals).map(timer).collect()
    }
}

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
        timers: impl IntoIterator<Item = TimerId>,
        next: Jump,
    ) -> Jump {
        let layout = self.layout;
        let mut assignments = first;
        let mut checks = Vec::new();
        for Timer { delay, state } in timers.into_iter().map(|id| &layout.timers[&id]) {
            checks.push(self.is_valid(delay));
            match state {
                TimerState::Clock { clock, deadline } => {
                    let mut arguments: Vec<Value> =
                        delay.arguments.iter().map(|argument| layout.expr(argument)).collect();
                    let draw = match delay.distribution {
                        Distribution::Fixed => arguments.swap_remove(0),
                        distribution => json!({"distribution": distribution.name(), "args": arguments}),
                    };
                    assignments.extend([set(deadline, draw), set(clock, 0)]);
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

    /// Resets what a cancelled timer would leave behind, which would multiply the states.
    pub(super) fn stop_timer(&self, id: TransitionId) -> Vec<Assignment> {
        let TimerState::Rate { due, copies } = &self.layout.timers[&TimerId::After(id)].state else {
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
    pub(super) fn run_out(&mut self, id: TimerId, runs: Value, may_fire: Value, next: Jump) -> Value {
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
