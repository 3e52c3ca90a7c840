//! The state of a running chart, and the stimuli that move it.

use std::collections::VecDeque;

use super::dependents::ActiveSets;
use super::driver::{Cause, Driver, Values, Way};
use super::fault::Fault;
use super::program::{Arguments, Program, Timer, TimerId, TimerKind};
use crate::chart::{Chart, EventId, HistoryId, StateId, StateKind, TransitionId, VariableId};

/// A chart at some point of a run. It knows which timers run, but not when they run out.
///
/// After a [`Fault`], only [`Machine::start`] and [`Machine::restore`] make sense.
#[derive(Clone, Debug)]
pub(crate) struct Machine<'p> {
    pub(super) program: &'p Program,
    /// 0 or 1 for each state, then each variable.
    pub(super) slots: Vec<f64>,
    /// The active child of each active or-state.
    pub(super) child: Vec<StateId>,
    /// For each history, the states that it would enter; none until its parent has been left.
    pub(super) records: Vec<Vec<StateId>>,
    pub(super) queue: VecDeque<EventId>,
    pub(super) active_sets: ActiveSets,
    /// The triggerless transitions that may be enabled. All others are not.
    pub(super) candidates: Vec<TransitionId>,
    pub(super) is_candidate: Vec<bool>,
    pub(super) scratch: Scratch,
}

/// Room for the work of one step, kept so that a step allocates nothing.
#[derive(Clone, Debug, Default)]
pub(super) struct Scratch {
    /// The enabled ways, and then those that fire.
    pub ways: Vec<Way>,
    /// For each state, how it is about to be entered.
    pub routes: Vec<Route>,
    pub weights: Vec<f64>,
    /// For `priority inner`: the offers that leave a state, and those that do not.
    pub leaving: Vec<Way>,
    pub staying: Vec<Way>,
    pub is_offered: Vec<bool>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Route {
    #[default]
    Default,
    /// A target lies inside; for an or-state, in its [`Machine::child`].
    Directed,
    History(HistoryId),
}

impl<'p> Machine<'p> {
    /// A machine that has not started: no state is active.
    pub fn new(program: &'p Program) -> Self {
        let states = program.nodes.len();
        Self {
            program,
            slots: vec![0.0; states + program.variables.len()],
            child: vec![Chart::ROOT; states],
            records: vec![Vec::new(); program.histories.len()],
            queue: VecDeque::new(),
            active_sets: ActiveSets::new(&program.dependents),
            candidates: Vec::new(),
            is_candidate: vec![false; program.rules.len()],
            scratch: Scratch { routes: vec![Route::Default; states], ..Scratch::default() },
        }
    }

    /// Makes it as it was before it started.
    pub fn clear(&mut self) {
        self.slots.fill(0.0);
        self.records.iter_mut().for_each(Vec::clear);
        self.queue.clear();
        self.active_sets.clear();
        for candidate in self.candidates.drain(..) {
            self.is_candidate[candidate.index()] = false;
        }
        self.scratch.routes.fill(Route::Default);
    }

    /// Starts afresh: sets the variables, draws the first arrivals, and enters the root.
    pub fn start(&mut self, driver: &mut impl Driver) -> Result<(), Fault> {
        self.clear();
        for (index, variable) in self.program.variables.iter().enumerate() {
            self.store(VariableId::new(index), variable.initial, variable.span)?;
        }
        for arrival in 0..self.program.arrivals {
            self.draw(TimerId::new(arrival), driver)?;
        }
        self.enter(Chart::ROOT, driver)
    }

    /// Makes one step of triggerless transitions, or else for the oldest event. `None` if there is
    /// neither: only then may a timer fire or an input arrive.
    #[inline(always)]
    pub fn step(&mut self, driver: &mut impl Driver) -> Result<Option<Cause>, Fault> {
        if !self.candidates.is_empty() && self.find_triggerless() {
            self.fire_found(driver)?;
            return Ok(Some(Cause::Triggerless));
        }
        let Some(event) = self.queue.pop_front() else { return Ok(None) };
        let is_taken = match self.program.only_receivers[event.index()] {
            Some(receiver) if self.is_active(receiver.source) => {
                self.fire_only_receiver(receiver, driver).map(|_| true)?
            }
            Some(_) => false,
            None => self.dispatch(event, driver)?,
        };
        if !is_taken {
            driver.dropped(event);
        }
        Ok(Some(if is_taken { Cause::Event(event) } else { Cause::Dropped(event) }))
    }

    /// Makes the step of the transitions that `event` enables, and says whether there are any.
    #[inline(never)]
    fn dispatch(&mut self, event: EventId, driver: &mut impl Driver) -> Result<bool, Fault> {
        let mut only = None;
        for member in self.program.dependents.awaiting(event, &self.active_sets) {
            if self.can_fire(member.transition) && only.replace(member.transition).is_some() {
                self.find_awaiting(event);
                return self.fire_found(driver).map(|()| true);
            }
        }
        only.map_or(Ok(false), |transition| self.fire_alone(transition, driver).map(|()| true))
    }

    /// Whether [`Machine::step`] would do nothing.
    pub fn is_settled(&self) -> bool {
        self.queue.is_empty() && !self.candidates.iter().any(|&candidate| self.can_fire(candidate))
    }

    /// Whether no step can follow without an input that has no arrivals.
    pub fn is_at_rest(&self) -> bool {
        self.is_settled() && !self.running_timers().any(|timer| self.is_enabled(timer))
    }

    /// Makes a scenario's flag true, which no guard reads. Says whether it was false.
    pub fn raise(&mut self, flag: Option<VariableId>) -> bool {
        flag.is_some_and(|flag| std::mem::replace(&mut self.slots[self.program.nodes.len() + flag.index()], 1.0) == 0.0)
    }

    /// An enabled timer has run out. An `after` makes its step; an arrival draws its next gap and
    /// queues its event.
    pub fn fire(&mut self, timer: TimerId, driver: &mut impl Driver) -> Result<(), Fault> {
        match self.program.timer(timer) {
            TimerKind::After(transition) => self.fire_alone(transition, driver),
            TimerKind::Arrival(event) => {
                self.draw(timer, driver)?;
                self.input(event, driver)
            }
        }
    }

    /// Queues an event from outside.
    #[inline]
    pub fn input(&mut self, event: EventId, driver: &mut impl Driver) -> Result<(), Fault> {
        driver.arrived(event);
        self.enqueue(event)
    }

    pub fn is_running(&self, timer: TimerId) -> bool {
        self.is_active(self.program.timers[timer.index()].holder)
    }

    pub fn running_timers(&self) -> impl Iterator<Item = TimerId> {
        let of_states =
            self.active_states(Chart::ROOT).flat_map(|state| self.program.nodes[state.index()].timers.clone());
        (0..self.program.arrivals as u32).chain(of_states).map(|timer| TimerId::new(timer as usize))
    }

    /// Whether `timer` could fire now, if it had run out.
    #[inline]
    pub fn is_enabled(&self, timer: TimerId) -> bool {
        match self.program.timer(timer) {
            _ if self.program.summaries[timer.index()].is_rate => self.rate(timer).is_ok_and(|rate| rate > 0.0),
            TimerKind::After(transition) => self.can_fire(transition),
            TimerKind::Arrival(_) => true,
        }
    }

    /// For the timer of a `rate`, that rate now; 0 if its transition is not enabled.
    pub fn rate(&self, timer: TimerId) -> Result<f64, Fault> {
        let Timer { kind: TimerKind::After(transition), ref arguments, .. } = self.program.timers[timer.index()] else {
            unreachable!("an arrival has no `rate`")
        };
        let value = match arguments {
            _ if !self.can_fire(transition) => 0.0,
            Arguments::Fixed([rate, _]) => *rate,
            Arguments::Rate(rate) => rate.value(&self.slots),
            Arguments::Computed(_) => unreachable!("only an `after` has these"),
        };
        if (0.0..f64::INFINITY).contains(&value) { Ok(value) } else { Err(Fault::BadRate { transition, value }) }
    }

    #[inline]
    pub fn values(&self) -> Values<'_> {
        Values { slots: &self.slots, first_variable: self.program.nodes.len() }
    }

    #[inline]
    pub fn has_events(&self) -> bool {
        !self.queue.is_empty()
    }

    /// The oldest event first.
    pub fn queue(&self) -> impl Iterator<Item = EventId> {
        self.queue.iter().copied()
    }

    /// In drawing order.
    pub fn active_basic_states(&self) -> Vec<StateId> {
        self.basic_states(Chart::ROOT).collect()
    }

    #[inline(always)]
    pub(super) fn is_active(&self, state: StateId) -> bool {
        self.slots[state.index()].to_bits() != 0
    }

    pub(super) fn basic_states(&self, top: StateId) -> impl Iterator<Item = StateId> {
        self.active_states(top).filter(|state| self.program.nodes[state.index()].kind == StateKind::Basic)
    }

    /// `top` and the active states inside it, in preorder.
    pub fn active_states(&self, top: StateId) -> impl Iterator<Item = StateId> {
        std::iter::successors(Some(top).filter(|&top| self.is_active(top)), move |&state| self.next_active(state, top))
    }

    pub(super) fn next_active(&self, mut state: StateId, top: StateId) -> Option<StateId> {
        let nodes = &self.program.nodes;
        match nodes[state.index()].kind {
            StateKind::Or => return Some(self.child[state.index()]),
            StateKind::And => return Some(StateId::new(state.index() + 1)),
            StateKind::Basic => {}
        }
        while state != top {
            let node = &nodes[state.index()];
            let parent = &nodes[node.parent.index()];
            if parent.kind == StateKind::And && node.end < parent.end {
                return Some(node.end);
            }
            state = node.parent;
        }
        None
    }
}

impl Program {
    pub(super) fn children(&self, state: StateId) -> impl Iterator<Item = StateId> {
        let end = self.nodes[state.index()].end;
        let inside = move |child: StateId| Some(child).filter(|&child| child < end);
        std::iter::successors(inside(StateId::new(state.index() + 1)), move |child| {
            inside(self.nodes[child.index()].end)
        })
    }
}
