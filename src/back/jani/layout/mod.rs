//! The kind of the model, and the names and numbers of its variables.

mod rewards;
mod timers;

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;
use serde_json::Value;

pub(super) use self::rewards::Rewards;
pub(super) use self::timers::{Timer, TimerState};
use super::json::is;
use crate::back::complement::{opposite_share, opposite_threshold};
use crate::back::names::ChartNames;
use crate::back::selection::Selection;
use crate::base::expr::Distribution;
use crate::chart::{Chart, Property, Query, StateId, StateKind, Stimulus, TimerKind, TransitionId};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// No delays: a Markov decision process.
    Untimed,
    /// Only exponential ones: a Markov automaton.
    Markov,
    /// A stochastic timed automaton.
    Timed,
}

pub(super) struct Layout<'c> {
    pub chart: &'c Chart,
    pub kind: Kind,
    pub constants: Vec<Option<f64>>,
    pub selection: Selection<'c>,
    pub owned: Vec<Vec<TransitionId>>,
    pub held_timers: Vec<Vec<TransitionId>>,
    pub timers: BTreeMap<TimerKind, Timer<'c>>,
    /// What each of the chart's properties is written as.
    pub queries: Vec<Query>,
    pub rewards: Rewards,
    pub regions: FxHashMap<StateId, Region>,
    pub memories: BTreeMap<StateId, Memory>,
    /// Slots of the queue.
    pub slots: usize,
    /// Whether an event can be sent while another waits.
    pub lines_up: bool,
    pub names: Names,
}

/// The variables of an or-state. Each counts from 1, and is 0 for "none".
pub(super) struct Region {
    /// The child that is active.
    pub active: String,
    /// The child, or past the children the history, by which it is about to be entered.
    pub next: String,
    /// The case that this step fires here.
    pub chosen: String,
}

/// What the histories of one state remember.
pub(super) struct Memory {
    pub was_left: String,
    /// A copy of [`Region::active`] for each region that they reach.
    pub last: Vec<(StateId, String)>,
}

/// The variables that the interpreter has once.
pub(super) struct Names {
    pub in_step: String,
    pub failed: String,
    /// [`Layout::code`] of the stimulus, while transitions are being chosen.
    pub trigger: String,
    /// The branch for which states are being left.
    pub leaving: String,
    /// The event on its way into the queue, and where to go on once it is there.
    pub sent: String,
    pub resume: String,
}

impl<'c> Layout<'c> {
    pub fn new(chart: &'c Chart) -> Self {
        let namer = &mut chart.namer();
        let delays = chart
            .transitions
            .values()
            .filter_map(|transition| transition.delay())
            .chain(chart.arrivals().map(|(_, gap)| gap));
        let distributions: BTreeSet<Distribution> = delays.map(|delay| delay.distribution).collect();
        let kind = match distributions.into_iter().collect::<Vec<_>>()[..] {
            [] => Kind::Untimed,
            [Distribution::Exponential] => Kind::Markov,
            _ => Kind::Timed,
        };
        let selection = Selection::new(chart, namer);
        let mut named = |prefix: &str, state: StateId| namer.fresh(&format!("{prefix}_{}", chart.states[state].ident));
        let region =
            |id| (id, Region { active: named("in", id), next: named("next", id), chosen: named("chosen", id) });
        let regions = chart.states.ids().filter(|&id| chart.states[id].kind == StateKind::Or).map(region).collect();
        let memory = |(parent, deep)| {
            let last = recalled(chart, parent, deep).map(|region| (region, named("last", region))).collect();
            (parent, Memory { last, was_left: named("has_left", parent) })
        };
        let memories = chart.history_parents().into_iter().map(memory).collect();
        let plain = |query: &Query| opposite_share(chart, query).or_else(|| opposite_threshold(query));
        let queries =
            chart.properties.iter().map(|Property { query, .. }| plain(query).unwrap_or_else(|| query.clone()));
        let queries: Vec<Query> = queries.collect();
        let lines_up = chart.can_queue_several();
        let [in_step, failed, trigger, leaving, sent, resume] =
            ["in_step", "has_failed", "trigger", "leaving", "sent", "resume"].map(|name| namer.fresh(name));
        Self {
            chart,
            kind,
            constants: chart.constant_values(),
            owned: chart.owned(),
            held_timers: chart.timers(),
            timers: Timer::all(chart, kind == Kind::Timed, &selection, namer),
            rewards: Rewards::new(chart, queries.iter().map(|query| &query.measure), namer),
            queries,
            selection,
            regions,
            memories,
            slots: if lines_up { chart.queue_length } else { usize::from(!chart.queued_events().is_empty()) },
            lines_up,
            names: Names { in_step, failed, trigger, leaving, sent, resume },
        }
    }

    /// The number of a stimulus in `trigger` and in the queue.
    pub fn code(&self, stimulus: Stimulus) -> usize {
        match stimulus {
            Stimulus::Event(event) => event.index() + 1,
            Stimulus::Proceed => self.chart.events.len() + 1,
        }
    }

    /// The region that a box lies in, and its number there.
    pub fn place(&self, state: StateId) -> (StateId, usize) {
        let region = self.chart.states[state].parent.expect("a box lies in a region");
        (region, self.chart.states[region].children.partition_point(|&child| child <= state))
    }

    pub fn is_in(&self, state: StateId) -> Value {
        self.chart.path_up(state).find(|&state| !self.chart.is_boxless(state)).map_or(true.into(), |state| {
            let (region, number) = self.place(state);
            is(&self.regions[&region].active, number)
        })
    }

    /// The name of a location that belongs to `state`, such as `enter_Up`.
    pub fn location(&self, purpose: &str, state: StateId) -> String {
        format!("{purpose}_{}", self.chart.states[state].ident)
    }
}

/// The regions whose child a history of `parent` restores.
pub(super) fn recalled(chart: &Chart, parent: StateId, deep: bool) -> impl Iterator<Item = StateId> {
    chart
        .subtree(parent)
        .take(if deep { usize::MAX } else { 1 })
        .filter(|&state| chart.states[state].kind == StateKind::Or)
}
