//! α (Bouter §2.3.8): the body of an and-state, and the processes of its regions.

use super::plan::Plan;
use super::{delta, theta};
use crate::back::common::build::{call, name, process};
use crate::back::common::comments::description;
use crate::chart::StateId;
use crate::modest::ast::{Behaviour, Expr, Item};
use crate::protocol::DECISION;

/// `try { par { :: regions :: do { :: alt { γ } } } } σ`.
pub(super) fn alpha(plan: &Plan<'_>, state: StateId) -> Behaviour {
    delta::beside(plan, state, regions(plan, state, &name(DECISION)))
}

/// A call of each region of `state`.
pub(super) fn regions(plan: &Plan<'_>, state: StateId, decision: &Expr) -> Vec<Behaviour> {
    let states = &plan.chart.states;
    states[state].children.iter().map(|&region| call(&states[region].ident, [decision.clone()])).collect()
}

pub(super) fn region_process(plan: &Plan<'_>, region: StateId) -> Item {
    process(
        &plan.chart.states[region].ident,
        Some(DECISION),
        description(plan.chart, region),
        theta::start(plan, region),
    )
}
