//! Several scenarios beside one run of a chart, with what they assume of its environment.

use super::copies::Passage;
use super::monitor::{Arrow, Events, Monitor, State, Table};
use crate::chart::{Chart, EventId, VariableId};
use crate::run::step::{Machine, Scope, Values};
use crate::scenario::Points;

/// The scenarios that are asked about, and those whose assumptions bear on them.
#[derive(Debug)]
pub(crate) struct Watch {
    pub scenarios: Vec<Member>,
    pub assumed: Vec<EventId>,
    /// The flags that are read. Once all are raised, there is nothing more to watch.
    flags: Vec<VariableId>,
    cut_off: Option<VariableId>,
}

#[derive(Debug)]
pub(crate) struct Member {
    /// Its place among the chart's scenarios.
    pub index: usize,
    pub monitor: Monitor,
    /// Whether it forbids or requires an assumed event.
    pub assumes: bool,
    /// Those of its flags that are read.
    pub(super) occurred: Option<VariableId>,
    pub(super) violated: Option<VariableId>,
    /// Whether even a step that it ignores can restart a time bound.
    restarts_bounds: bool,
}

/// Where one scenario stands in a run.
#[derive(Clone, Debug, Default)]
pub(crate) struct Position {
    pub table: Table,
    pub state: u32,
    /// What the last step did, unless it could change nothing.
    pub last: Option<Arrow>,
    /// What the guards were at the last step, if that is known.
    truths: Option<u128>,
    is_hot: bool,
}

impl Watch {
    /// Of the scenario at `index`, for its verdict.
    pub fn of_scenario(chart: &Chart, index: usize, scope: &mut Scope<'_>) -> Self {
        Self::new(chart, Some(index), &[], scope)
    }

    /// Of the scenarios that have these `flags`.
    pub fn of_flags(chart: &Chart, flags: &[VariableId], scope: &mut Scope<'_>) -> Self {
        Self::new(chart, None, flags, scope)
    }

    fn new(chart: &Chart, subject: Option<usize>, flags: &[VariableId], scope: &mut Scope<'_>) -> Self {
        let (assumed, cut_off) = (chart.assumed_events(), chart.scenarios.cut_off);
        let mut scenarios = Vec::new();
        for (index, watched) in chart.scenarios.list.iter().enumerate() {
            // A scope of its own, since the open constants of a scenario that is left out do no harm.
            let trial = Monitor::new(chart, watched, &mut Scope::new(chart));
            let (automaton, scenario) = (&trial.automaton, &watched.scenario);
            let bound_to = automaton.restricted() | automaton.needs(scenario.last_cut() - scenario.prechart);
            let assumes = scenario.is_universal && assumed.iter().any(|&event| trial.sending(event) & bound_to != 0);
            let [occurred, violated] =
                [watched.occurred, watched.violated].map(|it| it.filter(|it| flags.contains(it)));
            if assumes || subject == Some(index) || occurred.or(violated).is_some() {
                let restarts_bounds = automaton.discarding_bounds().next().is_some();
                let monitor = Monitor::new(chart, watched, scope);
                scenarios.push(Member { index, monitor, assumes, occurred, violated, restarts_bounds });
            }
        }
        let flags = flags.iter().copied().filter(|&flag| Some(flag) != cut_off).collect();
        Self { scenarios, assumed, flags, cut_off }
    }

    pub fn positions(&self) -> Vec<Position> {
        self.scenarios.iter().map(|_| Position::default()).collect()
    }

    /// Whether `input` is assumed not to come now, so that a run in which it does is cut off.
    #[inline]
    pub fn forbids(&self, positions: &[Position], input: EventId) -> bool {
        self.assumed.contains(&input) && self.is_among(positions, input, |state| state.forbidden)
    }

    /// Whether a scenario waits for the assumed `input`.
    pub fn requires(&self, positions: &[Position], input: EventId) -> bool {
        self.is_among(positions, input, |state| state.required)
    }

    fn is_among(&self, positions: &[Position], input: EventId, signals: fn(&State) -> u128) -> bool {
        let mut both = self.scenarios.iter().zip(positions);
        both.any(|(member, position)| member.monitor.sending(input) & signals(position.now()) != 0)
    }

    /// Moves all copies over a step that is not cut off, and after which the chart has these `values`.
    #[inline(always)]
    pub fn step(&self, positions: &mut [Position], events: Events<'_>, values: Values<'_>) {
        for (Member { monitor, restarts_bounds, .. }, position) in self.scenarios.iter().zip(positions) {
            let (word, truths) = (monitor.word(events), monitor.truths(values));
            if word == Some(0) && position.truths == Some(truths) && !restarts_bounds {
                position.last = None;
            } else {
                let arrow = position.table.follow(monitor, position.state, events, word, truths);
                position.take(arrow);
                position.truths = Some(truths);
            }
        }
    }

    /// As [`Watch::step`], and raises the flags in `machine`, or the one that says that the run is cut off.
    /// Says whether it has raised any. Time bounds are the caller's matter.
    #[inline(always)]
    pub fn measure(&self, positions: &mut [Position], events: Events<'_>, machine: &mut Machine<'_>) -> bool {
        if events.arrived.is_some_and(|input| self.forbids(positions, input)) {
            return machine.raise(self.cut_off);
        }
        self.step(positions, events, machine.values());
        let mut has_raised = false;
        for (member, position) in self.scenarios.iter().zip(&*positions) {
            if let Some(arrow) = position.last.filter(|arrow| arrow.is_completed | arrow.is_violated) {
                has_raised |= machine.raise(member.occurred.filter(|_| arrow.is_completed));
                has_raised |= machine.raise(member.violated.filter(|_| arrow.is_violated));
            }
        }
        has_raised
    }

    /// As [`Watch::measure`] and then [`Watch::rest`], for a machine without a clock.
    pub fn measure_untimed(&self, positions: &mut [Position], events: Events<'_>, machine: &mut Machine<'_>) {
        self.measure(positions, events, machine);
        if self.is_waiting(positions) && machine.is_at_rest() {
            self.rest(positions, machine);
        }
    }

    /// Whether [`Watch::rest`] could raise a flag.
    #[inline(always)]
    pub fn is_waiting(&self, positions: &[Position]) -> bool {
        positions.iter().any(|position| position.is_hot)
    }

    /// For a run that has come to rest: a copy in a hot cut is violated, unless the environment owes an input.
    pub fn rest(&self, positions: &[Position], machine: &mut Machine<'_>) -> bool {
        let is_excused = self.is_cut_off(machine) || self.assumed.iter().any(|&input| self.requires(positions, input));
        let stuck = self.scenarios.iter().zip(positions).filter(|(_, position)| position.is_hot && !is_excused);
        stuck.fold(false, |has_raised, (member, _)| machine.raise(member.violated) | has_raised)
    }

    pub fn is_cut_off(&self, machine: &Machine<'_>) -> bool {
        self.cut_off.is_some_and(|flag| machine.values().variable(flag) != 0.0)
    }

    /// Whether no flag that is read can change any more.
    pub fn is_over(&self, machine: &Machine<'_>) -> bool {
        self.is_cut_off(machine) || self.flags.iter().all(|&flag| machine.values().variable(flag) != 0.0)
    }
}

impl Member {
    /// Whether a violation would still raise a flag.
    #[inline(always)]
    pub(super) fn can_be_violated(&self, machine: &Machine<'_>) -> bool {
        self.violated.is_some_and(|flag| machine.values().variable(flag) == 0.0)
    }
}

impl Position {
    pub fn now(&self) -> &State {
        self.table.state(self.state)
    }

    /// What the last step did, unless it could change nothing.
    pub fn passage(&self) -> Option<&Passage> {
        self.last.map(|arrow| &self.table.edge(arrow).passage)
    }

    /// Jumps to a state of its table.
    pub fn go_to(&mut self, state: u32) {
        self.skip_to(state, self.table.state(state).is_hot);
    }

    /// As [`Position::go_to`], for one who knows whether `state` is hot.
    #[inline(always)]
    pub(super) fn skip_to(&mut self, state: u32, is_hot: bool) {
        (self.state, self.last, self.truths, self.is_hot) = (state, None, None, is_hot);
    }

    /// Discards the copy at `cut`, whose time is up.
    pub fn expire(&mut self, monitor: &Monitor, cut: Points) {
        let arrow = self.table.expire(monitor, self.state, cut);
        self.take(arrow);
    }

    #[inline(always)]
    fn take(&mut self, arrow: Arrow) {
        (self.state, self.last, self.is_hot) = (arrow.to, Some(arrow), arrow.is_hot);
    }
}
