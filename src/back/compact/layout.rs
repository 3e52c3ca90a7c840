//! The variables that hold a chart's states, histories and timers.

use std::collections::BTreeMap;

use super::rivals::Rivals;
use crate::back::common::build::{self, differs, equals, name};
use crate::back::common::counters::Counters;
use crate::back::common::motor;
use crate::back::common::weights::Weights;
use crate::back::names::ChartNames;
use crate::back::selection::{Condition, Selection, Signal};
use crate::base::diagnostic::Diagnostics;
use crate::base::expr::{BinaryOp, Distribution};
use crate::base::namer::Namer;
use crate::chart::{self, Chart, Delay, Ref, StateId, TimerKind};
use crate::modest::Dialect;
use crate::modest::ast::Expr;
use crate::protocol::{self, HAS_LEFT, LAST, NONE};

pub(super) struct Layout<'c> {
    pub chart: &'c Chart,
    pub dialect: Dialect,
    pub constants: Vec<Option<f64>>,
    /// For each or-state with several children, the variable that holds the active one.
    pub variables: BTreeMap<StateId, String>,
    /// For each state with a history.
    pub records: BTreeMap<StateId, Record>,
    pub timers: BTreeMap<TimerKind, Timer<'c>>,
    pub selection: Selection<'c>,
    pub rivals: Rivals<'c>,
    pub weights: Weights,
    pub counters: Counters,
}

/// What was active when a state was last left.
pub(super) struct Record {
    /// The flag that says whether it was ever left, unless `last` shows that.
    pub was_left: Option<String>,
    /// A copy of the variable of each or-state that is remembered.
    pub last: BTreeMap<StateId, String>,
}

pub(super) struct Timer<'c> {
    pub delay: &'c Delay,
    pub timing: Timing,
    pub clock: String,
    pub timer: String,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Timing {
    /// MoDeST's `rate`, with no variable.
    Rate,
    /// An exponential delay that must be remembered: its `rate` sets a flag, for which the transition waits.
    /// If the rate can change, the one that it had on entry is kept.
    Due { keeps_rate: bool },
    /// A clock against a constant.
    Fixed,
    /// A clock against a delay that is drawn on entry.
    Drawn,
    /// A chart's `rate` for MoTor: drawn whenever the chart comes to rest.
    Redrawn,
}

impl Timing {
    pub fn has_clock(self) -> bool {
        matches!(self, Self::Fixed | Self::Drawn | Self::Redrawn)
    }
}

pub(super) fn is_constant(expr: &chart::Expr) -> bool {
    expr.leaves().all(|(leaf, _)| matches!(leaf, Ref::Constant(_)))
}

impl<'c> Layout<'c> {
    /// `namer` must be fresh from the chart.
    pub fn new(chart: &'c Chart, dialect: Dialect, namer: &mut Namer, d: &mut Diagnostics) -> Option<Self> {
        let distributions = motor::check_distributions(chart, dialect, d);
        let weights = Weights::new(chart, dialect, d)?;
        distributions?;
        let variables = chart.states.iter().filter(|&(id, _)| chart.has_alternatives(id));
        let variables =
            variables.map(|(id, state)| (id, protocol::state_variable(state.parent.map(|_| &*state.ident), namer)));
        let (variables, records) = (variables.collect(), records(chart, namer));
        let mut selection = Selection::new(chart, namer);
        let mut layout = Self {
            variables,
            records,
            rivals: Rivals::new(chart, &mut selection, namer),
            selection,
            counters: Counters::new(chart, dialect, namer),
            constants: chart.constant_values(),
            timers: BTreeMap::new(),
            chart,
            dialect,
            weights,
        };
        let afters = chart.transitions.iter().filter_map(|(id, transition)| {
            let can_wait = !layout.selection.enabled(id, transition.holder).is(true);
            Some((TimerKind::After(id), transition.delay()?, chart.timer_names(id), can_wait))
        });
        let gaps = chart.arrivals().map(|(id, gap)| (TimerKind::Arrival(id), gap, chart.arrival_names(id), false));
        let timers = afters.chain(gaps).map(|(kind, delay, (clock, timer), can_wait)| {
            (kind, Timer { delay, timing: layout.timing(delay, can_wait), clock, timer })
        });
        layout.timers = timers.collect();
        Some(layout)
    }

    /// `can_wait` says whether a guard may keep its transition from firing once it has run out.
    fn timing(&self, delay: &Delay, can_wait: bool) -> Timing {
        let first = &delay.arguments[0];
        let known = first.value(&mut |leaf| *leaf.constant_in(&self.constants)?);
        match (self.dialect, delay.distribution) {
            (Dialect::Motor, _) if delay.is_rate => Timing::Redrawn,
            (Dialect::Modest, _) if delay.is_rate => Timing::Rate,
            (Dialect::Modest, Distribution::Exponential) => {
                let keeps_rate = !is_constant(first) || known.is_some_and(|rate| !(rate > 0.0 && rate.is_finite()));
                if keeps_rate || can_wait { Timing::Due { keeps_rate } } else { Timing::Rate }
            }
            (_, Distribution::Fixed) if known.is_some_and(|delay| delay >= 0.0 && delay.is_finite()) => Timing::Fixed,
            _ => Timing::Drawn,
        }
    }

    /// Whether time could pass beside an enabled move. In a Markov automaton it cannot.
    pub fn needs_deadlines(&self) -> bool {
        self.dialect == Dialect::Motor || self.timers.values().any(|timer| timer.timing.has_clock())
    }

    pub fn is_in(&self, state: StateId) -> Expr {
        let Some(tested) = self.chart.alternative_around(state) else { return true.into() };
        let tested = &self.chart.states[tested];
        equals(&self.variables[&tested.parent.unwrap_or(Chart::ROOT)], &tested.ident)
    }

    /// That the state with a history has been left before.
    pub fn was_left(&self, parent: StateId) -> Expr {
        let record = &self.records[&parent];
        record.was_left.as_deref().map_or_else(|| differs(&record.last[&parent], NONE), name)
    }

    /// A chart's expression over the model's names.
    pub fn expression(&self, expr: &chart::Expr) -> Expr {
        tidied(expr.map(&mut |&leaf| self.leaf(leaf)))
    }

    /// A condition of [`Selection`] over the model's names.
    pub fn guard(&self, condition: &Condition) -> Expr {
        tidied(condition.map(&mut |signal| match *signal {
            Signal::Chart(leaf) => self.leaf(leaf),
            Signal::Flag(index) => name(&self.selection.flags()[index].name),
        }))
    }

    fn leaf(&self, leaf: Ref) -> Expr {
        match leaf {
            Ref::IsIn(state) => self.is_in(state),
            _ => build::expression(self.chart, &chart::Expr::leaf(leaf)),
        }
    }
}

fn records(chart: &Chart, namer: &mut Namer) -> BTreeMap<StateId, Record> {
    let record = |(parent, is_deep): (StateId, bool)| {
        let reach = chart.subtree(parent).take(if is_deep { usize::MAX } else { 1 });
        let mut fresh = |prefix: &str, state: StateId| namer.fresh(&format!("{prefix}{}", chart.states[state].ident));
        let last = reach.filter(|&id| chart.has_alternatives(id)).map(|id| (id, fresh(LAST, id))).collect();
        (parent, Record { was_left: (!chart.has_alternatives(parent)).then(|| fresh(HAS_LEFT, parent)), last })
    };
    chart.history_parents().into_iter().map(record).collect()
}

/// The negation, as a person writes it: `a != A && a != B` for `a == A || a == B`.
pub(super) fn negated(condition: Expr) -> Expr {
    use crate::base::expr::ExprKind::{Any, Binary};
    let is_equation = |part: &Expr| matches!(part.kind, Binary(BinaryOp::Equal | BinaryOp::NotEqual, _));
    match condition.kind {
        Binary(BinaryOp::Equal, sides) => Binary(BinaryOp::NotEqual, sides).into(),
        Binary(BinaryOp::NotEqual, sides) => Binary(BinaryOp::Equal, sides).into(),
        Any(parts) if parts.iter().any(is_equation) => Expr::all(parts.into_iter().map(negated)),
        _ => !condition,
    }
}

/// Without the `true` of states that are always active, and without `!` before an equation.
fn tidied(mut expr: Expr) -> Expr {
    use crate::base::expr::ExprKind::{All, Any, Not};
    expr.operands_mut().iter_mut().for_each(|part| *part = tidied(std::mem::replace(part, true.into())));
    match expr.kind {
        All(parts) => Expr::all(parts),
        Any(parts) => Expr::any(parts),
        Not(inner) => negated(*inner),
        _ => expr,
    }
}
