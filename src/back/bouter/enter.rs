//! Which child a region starts for a set of targets, through defaults and histories.

use super::actions::{Mover, actions};
use super::plan::Plan;
use crate::back::common::build::{call, name, one_of, sequence, when};
use crate::chart::{Action, Entry, History, StateId, StateKind, Target};
use crate::modest::ast::{Behaviour, Expr};

/// One way into a region.
pub(super) struct Way<'c> {
    guard: Expr,
    actions: Vec<&'c [Action]>,
    pub child: StateId,
    /// The decision for the child, if not the one that led here.
    decision: Option<Expr>,
}

impl Way<'_> {
    pub fn to(child: StateId) -> Self {
        Self { guard: true.into(), actions: Vec::new(), child, decision: None }
    }

    #[must_use]
    pub fn only_if(self, condition: Expr) -> Self {
        Self { guard: Expr::all([condition, self.guard]), ..self }
    }

    /// Whether it is just a call of the child, with the decision that led here.
    pub fn is_direct(&self) -> bool {
        self.guard.is(true) && self.actions.is_empty() && self.decision.is_none()
    }
}

/// The choice between `ways`. `decision` gives the decision that led here, for a child.
pub(super) fn follow<'c>(
    plan: &Plan<'c>,
    region: StateId,
    ways: impl IntoIterator<Item = Way<'c>>,
    decision: impl Fn(StateId) -> Expr,
) -> Behaviour {
    one_of(ways.into_iter().map(|way| {
        let child = &plan.chart.states[way.child];
        let argument = (child.kind != StateKind::Basic).then(|| way.decision.unwrap_or_else(|| decision(way.child)));
        let before = way.actions.into_iter().flat_map(|list| actions(plan, list, Mover::of_region(plan, region)));
        when(way.guard, sequence(before.chain([call(&child.ident, argument)])))
    }))
}

pub(super) fn decision_for(plan: &Plan<'_>, targets: &[Target]) -> Expr {
    plan.decisions.name_of(targets).map_or(Expr::int(0), name)
}

/// The decision for `child` from someone who knows the targets: 0 unless one lies inside it.
pub(super) fn decision_inside(plan: &Plan<'_>, child: StateId, targets: &[Target]) -> Expr {
    let reaches_inside = |&target: &Target| match target {
        Target::State(state) => state != child && plan.chart.contains(child, state),
        Target::History(id) => {
            plan.chart.histories[id].deep || plan.chart.contains(child, plan.chart.histories[id].parent)
        }
    };
    if targets.iter().any(reaches_inside) { decision_for(plan, targets) } else { Expr::int(0) }
}

/// The ways into `region` towards `targets`. Their guards exclude each other, and one holds.
pub(super) fn ways<'c>(plan: &Plan<'c>, region: StateId, targets: &[Target]) -> Vec<Way<'c>> {
    let chart = plan.chart;
    for &target in targets {
        let (position, history) = match target {
            Target::State(state) => (state, None),
            Target::History(id) => (chart.histories[id].parent, Some(&chart.histories[id])),
        };
        if let Some(child) = chart.path_up(position).find(|&state| chart.states[state].parent == Some(region)) {
            return vec![Way::to(child)];
        }
        let is_own = position == region || (chart.is_boxless(region) && chart.states[region].parent == Some(position));
        match history {
            Some(history) if is_own => return recall(plan, region, history),
            Some(history) if history.deep && chart.contains(position, region) => {
                return restore(plan, region, history, &true.into());
            }
            _ => {}
        }
    }
    default_ways(plan, region)
}

/// There are none if nothing enters `region` by default.
pub(super) fn default_ways<'c>(plan: &Plan<'c>, region: StateId) -> Vec<Way<'c>> {
    let default = plan.chart.states[region].default.as_ref();
    default.map_or_else(Vec::new, |default| through(plan, region, default, &default.actions))
}

/// The ways to the targets of `entry`, after `actions`.
fn through<'c>(plan: &Plan<'c>, region: StateId, entry: &Entry, actions: &'c [Action]) -> Vec<Way<'c>> {
    let mut ways = ways(plan, region, &entry.targets);
    for way in &mut ways {
        way.actions.splice(..0, Some(actions).filter(|actions| !actions.is_empty()));
        way.decision.get_or_insert_with(|| decision_inside(plan, way.child, &entry.targets));
    }
    ways
}

/// The ways into the history's parent, or into one of that and-state's regions.
fn recall<'c>(plan: &Plan<'c>, region: StateId, history: &'c History) -> Vec<Way<'c>> {
    let was_left = name(&plan.memory.of(history.parent).was_left);
    let mut ways = if history.deep || history.parent == region {
        restore(plan, region, history, &was_left)
    } else {
        default_ways(plan, region).into_iter().map(|way| way.only_if(was_left.clone())).collect()
    };
    let first_time = match &history.default {
        Some(default) if region == plan.chart.first_region(history.parent) => {
            through(plan, region, default, &default.actions)
        }
        Some(default) => through(plan, region, default, &[]),
        None => default_ways(plan, region),
    };
    ways.extend(first_time.into_iter().map(|way| way.only_if(!was_left.clone())));
    ways
}

/// A way to each child that `history` may remember. An only child has no flag, and takes `otherwise`.
fn restore<'c>(plan: &Plan<'c>, region: StateId, history: &History, otherwise: &Expr) -> Vec<Way<'c>> {
    let was_in = &plan.memory.of(history.parent).was_in;
    let way = |&child: &StateId| Way {
        guard: was_in.get(&child).map_or_else(|| otherwise.clone(), |flag| name(flag)),
        decision: (!history.deep).then(|| Expr::int(0)),
        ..Way::to(child)
    };
    plan.chart.states[region].children.iter().map(way).collect()
}
