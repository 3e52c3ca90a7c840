//! The part of a search's states that follows one scenario, and the assumptions that bear on it.
//!
//! Whether a copy stays in a hot cut for ever is told by breakpoints: the hot cuts are listed, each is struck off when
//! its copy moves, and the list is made anew when it is empty. So no copy stays exactly if that happens again and again.

use crate::analysis::explore::{Field, Interner, Step};
use crate::base::diagnostic::Sources;
use crate::chart::{Chart, EventId};
use crate::run::scenario::{Automaton, Events, Position, Watch};
use crate::run::step::{Scope, Values};
use crate::scenario::Points;

/// The scenario that is to get a verdict.
pub(super) struct Case<'a> {
    pub watch: Watch,
    /// Its place among the scenarios of `watch`.
    pub own: usize,
    /// The assumed inputs that some scenario can require.
    pub awaited: Vec<EventId>,
    pub sources: &'a Sources,
}

/// What a requirement can ask of a state.
#[derive(Clone, Copy, Debug)]
pub(super) enum Fact {
    /// An existential scenario has occurred, or a universal one is violated.
    Decided,
    /// A copy is in the main chart, or has just come through it.
    Applies,
    /// The list of hot cuts is empty.
    Breakpoint,
    /// An assumption is broken.
    CutOff,
    /// The input at this place of [`Case::awaited`] is required, and the last step did not have it.
    Awaits(usize),
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
struct Situation {
    /// For each scenario, the state of its copies. Empty where the run is cut off, or nothing more can matter.
    states: Vec<u32>,
    listed: Vec<Points>,
    awaits: Vec<bool>,
    applies: bool,
    is_decided: bool,
    /// Which open bound has violated it. Each gets a state of its own, so that each is tested against the delays.
    late: Option<usize>,
}

/// A time bound that is open: the place of its scenario, the cut of its copy, and its index.
pub(super) type OpenBound = (usize, Points, usize);

pub(super) struct Tracker<'a> {
    pub case: &'a Case<'a>,
    field: Field,
    positions: Vec<Position>,
    situations: Interner<Situation>,
    /// Room for the next one.
    next: Situation,
}

impl<'a> Case<'a> {
    pub fn new(chart: &Chart, index: usize, sources: &'a Sources, scope: &mut Scope<'_>) -> Self {
        let watch = Watch::of_scenario(chart, index, scope);
        let own = watch.scenarios.iter().position(|member| member.index == index).expect("it is watched");
        let mut awaited = watch.assumed.clone();
        awaited.retain(|&input| watch.scenarios.iter().any(|member| member.monitor.can_require(input)));
        Self { watch, own, awaited, sources }
    }

    pub fn automaton(&self) -> &Automaton {
        &self.watch.scenarios[self.own].monitor.automaton
    }

    /// Those whose running out can matter: it violates the scenario, or lifts an assumption.
    pub fn open_bounds<'s>(&'s self, positions: &'s [Position]) -> impl Iterator<Item = OpenBound> + 's {
        let all = positions
            .iter()
            .enumerate()
            .flat_map(|(place, position)| position.now().clocks.iter().map(move |&(cut, bound)| (place, cut, bound)));
        all.filter(|&(place, cut, _)| {
            let member = &self.watch.scenarios[place];
            if member.monitor.automaton.is_binding(cut) { place == self.own } else { member.assumes }
        })
    }
}

impl<'a> Tracker<'a> {
    /// `field` is 0 before the start.
    pub fn new(case: &'a Case<'a>, field: Field) -> Self {
        let positions = case.watch.positions();
        let next = Situation { states: positions.iter().map(|it| it.state).collect(), ..Situation::default() };
        let mut situations = Interner::default();
        situations.intern(&next);
        Self { case, field, positions, situations, next }
    }

    fn situation(&self, state: &[u64]) -> &Situation {
        &self.situations[self.field.get(state) as u32]
    }

    pub fn holds(&self, fact: Fact, state: &[u64]) -> bool {
        let situation = self.situation(state);
        match fact {
            Fact::Decided => situation.is_decided,
            Fact::Applies => situation.applies,
            Fact::Breakpoint => situation.listed.is_empty(),
            Fact::CutOff => situation.states.is_empty() && !situation.is_decided,
            Fact::Awaits(place) => situation.awaits.get(place) == Some(&true),
        }
    }

    /// Whether nothing after `state` matters.
    pub fn is_end(&self, state: &[u64]) -> bool {
        self.situation(state).states.is_empty()
    }

    fn go_to(&mut self, state: &[u64]) {
        let situation = &self.situations[self.field.get(state) as u32];
        self.positions.iter_mut().zip(&situation.states).for_each(|(position, &state)| position.go_to(state));
    }

    /// Whether a run is cut off before `step`, which starts at `from`.
    pub fn cuts_off(&mut self, from: &[u64], step: &Step) -> bool {
        self.go_to(from);
        step.arrived.is_some_and(|input| self.case.watch.forbids(&self.positions, input))
    }

    pub fn cut_off(&mut self, to: &mut [u64]) {
        self.end(Situation::default(), to);
    }

    /// Follows a `step` that is not cut off, and after which the chart has these `values`.
    pub fn step(&mut self, from: &[u64], step: &Step, values: Values<'_>, to: &mut [u64]) {
        self.go_to(from);
        let events = Events { arrived: step.arrived, taken: step.taken, sent: &step.sent };
        self.case.watch.step(&mut self.positions, events, values);
        self.arrive(from, events, to);
    }

    /// Follows a step in which nothing happens.
    pub fn idle(&mut self, from: &[u64], to: &mut [u64]) {
        if !self.is_end(from) {
            self.go_to(from);
            self.arrive(from, Events::default(), to);
        }
    }

    /// How many of [`Case::open_bounds`] there are in `state`.
    pub fn open_bounds(&mut self, state: &[u64]) -> usize {
        self.go_to(state);
        self.case.open_bounds(&self.positions).count()
    }

    /// Lets the bound with this `number` among those run out.
    pub fn expire(&mut self, from: &[u64], number: usize, to: &mut [u64]) {
        self.go_to(from);
        let (place, cut, _) = self.case.open_bounds(&self.positions).nth(number).expect("the bound is open");
        let monitor = &self.case.watch.scenarios[place].monitor;
        if monitor.automaton.is_binding(cut) {
            return self.decide(Some(number), to);
        }
        self.positions[place].expire(monitor, cut);
        self.arrive(from, Events::default(), to);
    }

    /// Makes `to` the state in which the scenarios now stand.
    fn arrive(&mut self, from: &[u64], events: Events<'_>, to: &mut [u64]) {
        let (case, own) = (self.case, &self.positions[self.case.own]);
        let (automaton, is_completed) = (case.automaton(), own.last.is_some_and(|arrow| arrow.is_completed));
        let is_violated = own.last.is_some_and(|arrow| arrow.is_violated);
        let is_decided = is_violated || (is_completed && !automaton.scenario().is_universal);
        // A bound may have discarded this copy, and then a later one can still decide.
        if is_decided && automaton.discarding_bounds().next().is_none() {
            return self.decide(None, to);
        }
        let (listed, next) = (&self.situations[self.field.get(from) as u32].listed, &mut self.next);
        let binding = || own.now().copies.cuts().iter().copied().filter(|&cut| automaton.is_binding(cut));
        next.listed.clear();
        if listed.is_empty() {
            next.listed.extend(binding().filter(|&cut| automaton.scenario().is_hot(cut)));
        } else {
            next.listed.extend(listed.iter().filter(|&&cut| own.passage().is_none_or(|it| it.stays_at(cut))));
        }
        let has_come = |input: EventId| events.arrived == Some(input) || events.sent.contains(&input);
        let awaits = |&input: &EventId| case.watch.requires(&self.positions, input) && !has_come(input);
        next.awaits.clear();
        next.awaits.extend(case.awaited.iter().filter(|_| automaton.scenario().is_universal).map(awaits));
        next.states.clear();
        next.states.extend(self.positions.iter().map(|position| position.state));
        (next.is_decided, next.applies) = (is_decided, is_completed || is_violated || binding().next().is_some());
        self.field.set(to, self.situations.intern(&self.next).into());
    }

    fn decide(&mut self, late: Option<usize>, to: &mut [u64]) {
        self.end(Situation { is_decided: true, applies: true, late, ..Situation::default() }, to);
    }

    fn end(&mut self, situation: Situation, to: &mut [u64]) {
        self.field.set(to, self.situations.intern(&situation).into());
    }

    /// Roughly.
    pub fn bytes(&self) -> usize {
        let edges: usize = self.positions.iter().map(|position| position.table.edge_count()).sum();
        512 * (self.situations.len() + edges)
    }
}
