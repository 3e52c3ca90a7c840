//! The flower of a region (Bouter §2.3.6): it accepts each trigger that no transition takes, so
//! that nobody blocks, and passes the token on.

use super::plan::{Plan, Region};
use crate::back::common::build::{assign, block, equals, is_in, name, one_of, process, step, trigger_name, when};
use crate::back::common::comments::comment;
use crate::chart::{Chart, StateKind};
use crate::modest::ast::{Behaviour, Expr, Item};
use crate::protocol::{DONE, TURN};

/// `None` if it would have nothing to do.
pub(super) fn flower(plan: &Plan<'_>, region: &Region) -> Option<Item> {
    let petals = region.petals.iter().map(|(&stimulus, transitions)| {
        let taken = transitions.iter().map(|&id| plan.guard(&plan.selection.takes(id, stimulus, region.state)));
        when(!Expr::any(taken), step(trigger_name(plan.chart, stimulus), Vec::new()))
    });
    let lines: Vec<Behaviour> = petals.chain(pass_token(plan, region)).collect();
    let place =
        if region.state == Chart::ROOT { "the top level" } else { plan.chart.states[region.state].display_name() };
    let purpose = match (region.petals.is_empty(), plan.is_flat()) {
        (true, true) => return None,
        (false, true) => "Drops the inputs that no transition takes".to_owned(),
        (true, false) => format!("Passes the turn of {place} on"),
        (false, false) => format!("Accepts the triggers that no transition of {place} takes, and passes the turn on"),
    };
    Some(process(&region.flower, None, vec![comment(&purpose)], one_of(lines)))
}

/// Into the active child if that has regions, and otherwise to the next region.
fn pass_token(plan: &Plan<'_>, region: &Region) -> Vec<Behaviour> {
    let Some(dispatcher) = &plan.dispatcher else { return Vec::new() };
    let chart = plan.chart;
    let pass = |condition: Expr, to: &str| {
        when(Expr::all([equals(TURN, &region.token), condition]), block([assign(TURN, name(to))]))
    };
    let children = &chart.states[region.state].children;
    let composite: Vec<_> =
        children.iter().copied().filter(|&child| chart.states[child].kind != StateKind::Basic).collect();
    let mut lines: Vec<Behaviour> =
        composite.iter().map(|&child| pass(is_in(chart, child), &plan.regions.first_in(child).token)).collect();
    if composite.len() < children.len() {
        let next = chart.region_after(region.state).map(|next| plan.regions.first_in(next).token.as_str());
        let next = next.or(dispatcher.select.as_deref());
        lines.push(pass(!Expr::any(composite.into_iter().map(|child| is_in(chart, child))), next.unwrap_or(DONE)));
    }
    lines
}
