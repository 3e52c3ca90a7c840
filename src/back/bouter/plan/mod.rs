//! What the passes need to know of the whole chart, worked out once.

mod decisions;
mod memory;
mod outputs;
mod regions;

use std::collections::{BTreeMap, BTreeSet};

pub(super) use self::decisions::Decisions;
pub(super) use self::memory::{Memory, Record};
pub(super) use self::outputs::{Outputs, Speaker};
pub(super) use self::regions::{Region, Regions};
use crate::back::common::counters::Counters;
use crate::back::common::{build, motor, weights};
use crate::back::names::ChartNames;
use crate::back::selection::{Condition, Selection, Signal};
use crate::base::diagnostic::Diagnostics;
use crate::base::namer::Namer;
use crate::chart::{self, Arrivals, Chart, EventId, EventKind, StateId, StateKind, TransitionId};
use crate::modest::Dialect;
use crate::modest::ast::Expr;

/// A state with at most this many boxes, its own included, is left in one block.
const FEW_STATES: usize = 8;

pub(super) struct Plan<'c> {
    pub chart: &'c Chart,
    pub dialect: Dialect,
    pub constants: Vec<Option<f64>>,
    /// For each state, the transitions that it owns.
    pub owned: Vec<Vec<TransitionId>>,
    /// For each state, the transitions whose timers it draws.
    pub timers: Vec<Vec<TransitionId>>,
    /// For each `rate`, that it is above 0.
    pub rates: BTreeMap<TransitionId, chart::Expr>,
    /// `None` for a flat chart, which needs no token either.
    pub dispatcher: Option<Dispatcher>,
    /// An and-state that is active for good, so that its regions stand in the outermost `par`.
    pub outermost: Option<StateId>,
    pub regions: Regions,
    pub decisions: Decisions,
    pub memory: Memory,
    pub outputs: Outputs,
    pub selection: Selection<'c>,
    pub leaving: Vec<Leaving>,
    pub weights: weights::Weights,
    pub counters: Counters,
}

pub(super) struct Dispatcher {
    pub process: String,
    /// The value of `turn` while the dispatcher makes moves of its own, if it ever does.
    pub busy: Option<String>,
    /// The value of `turn` at which it works out the flags of [`Selection`], if there are any.
    pub select: Option<String>,
    /// The events that can wait in the queue.
    pub queued: BTreeSet<EventId>,
    pub slots: usize,
    /// The process that finds a free slot, unless the queue is always empty at a send.
    pub send: Option<String>,
    /// That process's parameter.
    pub event: String,
    pub shift: String,
}

/// How a state is left.
#[derive(Clone, Default)]
pub(super) struct Leaving {
    /// The process that does it, unless it is never left or one block will do.
    pub process: Option<String>,
    /// Whether one block resets all that is inside it.
    pub at_once: bool,
    /// Whether it or a state inside it has exit actions.
    pub acts: bool,
}

impl<'c> Plan<'c> {
    pub fn new(chart: &'c Chart, dialect: Dialect, diagnostics: &mut Diagnostics) -> Option<Self> {
        let distributions = motor::check_distributions(chart, dialect, diagnostics);
        let weights = weights::Weights::new(chart, dialect, diagnostics)?;
        distributions?;
        let (owned, timers) = (chart.owned(), chart.timers());
        let namer = &mut chart.namer();
        let selection = Selection::new(chart, namer);
        let starts_with_check = !motor::initial_values_fit(chart, dialect).is(true);
        let needs_dispatcher = !is_flat(chart) || !selection.flags().is_empty();
        let dispatcher = needs_dispatcher.then(|| Dispatcher::new(chart, &selection, starts_with_check, namer));
        let regions = Regions::new(chart, &owned, dispatcher.is_none(), namer);
        let memory = Memory::new(chart, namer);
        let outermost = Some(chart.states[Chart::ROOT].children[0]).filter(|&only| {
            let quiet = chart.states[Chart::ROOT].default.as_ref().is_none_or(|default| default.actions.is_empty());
            let plain = chart.states[only].entry.is_empty() && !memory.has_history(Chart::ROOT);
            regions.is_skipped(Chart::ROOT) && chart.states[only].kind == StateKind::And && quiet && plain
        });
        Some(Self {
            decisions: Decisions::new(chart, namer),
            outputs: Outputs::new(chart, &selection, namer),
            leaving: leaving(chart, &owned, &memory, namer),
            counters: Counters::new(chart, dialect, namer),
            constants: chart.constant_values(),
            chart,
            dialect,
            owned,
            timers,
            rates: chart.rates().into_iter().map(|rate| (rate.transition, rate.is_positive)).collect(),
            dispatcher,
            outermost,
            regions,
            memory,
            selection,
            weights,
        })
    }

    /// A condition of [`Selection`] over the model's names.
    pub fn guard(&self, condition: &Condition) -> Expr {
        condition.map(&mut |signal| match *signal {
            Signal::Chart(leaf) => build::expression(self.chart, &chart::Expr::leaf(leaf)),
            Signal::Flag(index) => build::name(&self.selection.flags()[index].name),
        })
    }

    pub fn is_flat(&self) -> bool {
        self.dispatcher.is_none()
    }
}

/// Whether only one state is ever active, and a step cannot lead to another through the queue.
fn is_flat(chart: &Chart) -> bool {
    let plain =
        |state: &chart::State| state.kind == StateKind::Basic && state.entry.is_empty() && state.exit.is_empty();
    chart.states.values().skip(1).all(plain)
        && chart.states[Chart::ROOT].default.iter().all(|default| default.actions.is_empty())
        && chart.histories.is_empty()
        && !chart.transitions.values().any(|transition| transition.is_internal() || transition.rate().is_some())
        && chart.events.values().all(|event| matches!(event.kind, EventKind::Output | EventKind::Input(Arrivals::Open)))
        && chart.queued_events().is_empty()
}

impl Dispatcher {
    fn new(chart: &Chart, selection: &Selection<'_>, starts_with_check: bool, namer: &mut Namer) -> Self {
        let queued = chart.queued_events();
        let lines_up = chart.can_queue_several();
        let slots = if lines_up { chart.queue_length } else { usize::from(!queued.is_empty()) };
        let is_busy = slots > 1 || selection.has_early() || chart.arrivals().next().is_some() || starts_with_check;
        Self {
            process: namer.fresh("Dispatcher"),
            busy: is_busy.then(|| namer.fresh("DISPATCHER")),
            select: (!selection.flags().is_empty()).then(|| namer.fresh("SELECT")),
            send: lines_up.then(|| namer.fresh("Send")),
            event: namer.fresh("event"),
            shift: namer.fresh("Shift"),
            queued,
            slots,
        }
    }
}

fn leaving(chart: &Chart, owned: &[Vec<TransitionId>], memory: &Memory, namer: &mut Namer) -> Vec<Leaving> {
    let mut leaving = vec![Leaving { at_once: true, ..Leaving::default() }; chart.states.len()];
    let mut boxes = vec![0; chart.states.len()];
    for (id, state) in chart.states.iter().rev() {
        let is_box = !chart.is_boxless(id);
        boxes[id.index()] += usize::from(is_box);
        let own = &mut leaving[id.index()];
        own.acts |= !state.exit.is_empty();
        own.at_once &= boxes[id.index()] <= FEW_STATES;
        let records = is_box && memory.recorded_on_leaving(chart, id).next().is_some();
        let (acts, is_silent) = (own.acts, own.at_once && !own.acts && !records);
        if let Some(parent) = state.parent {
            boxes[parent.index()] += boxes[id.index()];
            leaving[parent.index()].acts |= acts;
            leaving[parent.index()].at_once &= is_silent;
        }
    }
    let mut is_left = vec![false; chart.states.len()];
    for (id, state) in chart.states.iter().skip(1) {
        let with_parent = state.parent.is_some_and(|parent| is_left[parent.index()]);
        is_left[id.index()] = with_parent || owned[id.index()].iter().any(|&id| !chart.transitions[id].is_internal());
        let own = &mut leaving[id.index()];
        if is_left[id.index()] && !chart.is_boxless(id) && (own.acts || !own.at_once) {
            own.process = Some(namer.fresh(&format!("Leave_{}", state.ident)));
        }
    }
    leaving
}
