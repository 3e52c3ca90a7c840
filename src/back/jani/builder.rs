//! What the parts of the export share while they build the automaton.

use std::collections::{BTreeMap, BTreeSet};

use super::automaton::{Automaton, Jump};
use super::json::{bounded, type_name};
use super::layout::{Kind, Layout};
use super::locations::STABLE;
use crate::chart::{Chart, HistoryId, StateId, Variable};

/// Builds the automaton, part by part. Each file beside this one adds the methods for one part.
pub(super) struct Builder<'c> {
    pub chart: &'c Chart,
    pub layout: &'c Layout<'c>,
    pub automaton: Automaton,
    pub steering: Steering,
    /// Where to go on after each use of the queue's routine.
    pub resumptions: Vec<Jump>,
}

/// The ways into each region other than its default, as far as anything asks for them.
#[derive(Default)]
pub(super) struct Steering {
    pub children: BTreeMap<StateId, BTreeSet<StateId>>,
    pub histories: BTreeMap<StateId, BTreeSet<HistoryId>>,
    pub defaults: BTreeMap<StateId, Jump>,
}

impl<'c> Builder<'c> {
    pub fn new(layout: &'c Layout<'c>) -> Self {
        let (automaton, steering) = (Automaton::default(), Steering::default());
        Self { chart: layout.chart, layout, automaton, steering, resumptions: Vec::new() }
    }

    /// Adds what depends on all the edges.
    pub fn finish(self) -> Automaton {
        let Self { layout, mut automaton, .. } = self;
        layout.rewards.variables.iter().for_each(|(name, _)| automaton.declare_reward(name));
        if automaton.can_fail() {
            automaton.declare(&layout.names.failed, "bool".into(), false);
        }
        if layout.kind == Kind::Markov && layout.rewards.variables.iter().any(|(_, earned)| earned.rate.is_some()) {
            automaton.idle_in(STABLE);
        }
        automaton
    }

    pub fn declare_chart_variables(&mut self) {
        for variable in self.chart.variables.values() {
            self.declare_like(variable, &variable.ident);
        }
    }

    /// Declares `name` with the type and the initial value of `variable`.
    pub fn declare_like(&mut self, variable: &Variable, name: &str) {
        let expr = |expr| self.layout.expr(expr);
        let ty = variable.range.as_ref().map_or(type_name(variable.ty), |(low, high)| bounded(expr(low), expr(high)));
        self.automaton.declare(name, ty, expr(&variable.initial));
    }
}
