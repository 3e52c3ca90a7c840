//! θ (Bouter §2.3.7): the body of an or-state, which starts the child that `decision` asks for.

use std::collections::BTreeMap;

use super::plan::Plan;
use super::{delta, enter};
use crate::back::common::build::{differs, equals, name, when};
use crate::chart::{Chart, StateId};
use crate::modest::ast::{Behaviour, Expr};
use crate::protocol::{DECISION, TURN};

/// `try { par { :: a child :: do { :: alt { γ } } } } σ`.
pub(super) fn theta(plan: &Plan<'_>, state: StateId) -> Behaviour {
    delta::beside(plan, state, vec![start(plan, state)])
}

/// Enters a child of `region` once it has the token.
pub(super) fn start(plan: &Plan<'_>, region: StateId) -> Behaviour {
    let mut ways = Vec::new();
    let mut by_child: BTreeMap<StateId, Vec<Expr>> = BTreeMap::new();
    let mut unlisted = Vec::new();
    for decision in plan.decisions.listed_in(region) {
        let asked = equals(DECISION, &decision.name);
        unlisted.push(differs(DECISION, &decision.name));
        for way in enter::ways(plan, region, &decision.targets) {
            if way.is_direct() {
                by_child.entry(way.child).or_default().push(asked.clone());
            } else {
                ways.push(way.only_if(asked.clone()));
            }
        }
    }
    let direct = by_child.into_iter().map(|(child, asked)| enter::Way::to(child).only_if(Expr::any(asked)));
    let unlisted = Expr::all(unlisted);
    let by_default = match plan.chart.plain_default(region) {
        // The decision goes on down, since regions that lie on a default path do not list it.
        Some(child) => vec![enter::Way::to(child)],
        None => enter::default_ways(plan, region),
    };
    let ways = direct.chain(ways).chain(by_default.into_iter().map(|way| way.only_if(unlisted.clone())));
    let decision = if region == Chart::ROOT { Expr::int(0) } else { name(DECISION) };
    let entered = enter::follow(plan, region, ways, |_| decision.clone());
    if plan.is_flat() { entered } else { when(equals(TURN, &plan.regions.first_in(region).token), entered) }
}

/// The decision with which the chart starts.
pub(super) fn first_decision(plan: &Plan<'_>) -> Expr {
    let targets = plan.chart.states[Chart::ROOT].default.as_ref().map_or(&[][..], |default| &default.targets);
    enter::decision_for(plan, targets)
}
