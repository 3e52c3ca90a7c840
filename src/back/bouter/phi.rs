//! φ (Bouter §2.3.3): the process of a state. It enters the state, and then behaves as its kind does.

use super::actions::{Mover, actions};
use super::after_init::after_init;
use super::plan::Plan;
use super::{alpha, delta, theta};
use crate::back::common::build::{assign, process, sequence};
use crate::back::common::comments::description;
use crate::back::names::ChartNames;
use crate::chart::{StateId, StateKind};
use crate::modest::ast::Item;
use crate::protocol::DECISION;

pub(super) fn phi(plan: &Plan<'_>, id: StateId) -> Item {
    let state = &plan.chart.states[id];
    let mover = Mover::of_state(plan, id);
    let flag = plan.chart.flag_name(id).map(|flag| assign(&flag, true.into()));
    let entered = mover.pace(after_init(plan, flag, &plan.timers[id.index()]));
    let (parameter, body) = match state.kind {
        StateKind::Basic => (None, delta::delta(plan, id)),
        StateKind::Or => (Some(DECISION), theta::theta(plan, id)),
        StateKind::And => (Some(DECISION), alpha::alpha(plan, id)),
    };
    let body = sequence(actions(plan, &state.entry, mover).into_iter().chain([entered, body]));
    process(&state.ident, parameter, description(plan.chart, id), body)
}
