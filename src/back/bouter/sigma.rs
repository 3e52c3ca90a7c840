//! σ (Bouter §2.3.5): the handlers that finish a transition once its owner has thrown.

use super::actions::{Mover, actions};
use super::plan::Plan;
use super::{enter, leave};
use crate::back::common::build::{exception_of, sequence};
use crate::back::common::comments::handler_comment;
use crate::chart::{Branch, Case, StateId, Transition};
use crate::modest::ast::{Action, Behaviour, BehaviourKind, Catch, Weighted};

/// A `catch` for each case of each transition whose outermost left state is `state`.
pub(super) fn sigma(plan: &Plan<'_>, state: StateId) -> Vec<Catch> {
    let mut catches = Vec::new();
    for transition in plan.owned[state.index()].iter().map(|&id| &plan.chart.transitions[id]) {
        catches.extend(transition.cases.iter().filter(|_| !transition.is_internal()).map(|case| Catch {
            exception: exception_of(case).into(),
            comments: vec![handler_comment(plan.chart, transition, case)],
            body: handler(plan, transition, case),
        }));
    }
    catches
}

fn handler(plan: &Plan<'_>, transition: &Transition, case: &Case) -> Behaviour {
    let leave = || leave::leave(plan, transition.owner);
    let Some(weights) = plan.weights.of(case) else {
        return sequence([leave(), go_on(plan, transition, &case.branches[0])]);
    };
    // Weights are read before exit actions run.
    let leaves_first = !plan.leaving[transition.owner.index()].acts;
    let weighted = |(weight, branch): (&_, &Branch)| Weighted {
        weight: Clone::clone(weight),
        body: sequence((!leaves_first).then(leave).into_iter().chain([go_on(plan, transition, branch)])),
    };
    let palt = BehaviourKind::Palt {
        action: Some(Action::Tau),
        branches: weights.iter().zip(&case.branches).map(weighted).collect(),
    };
    sequence(leaves_first.then(leave).into_iter().chain([Mover::of_state(plan, transition.owner).pace(palt.into())]))
}

/// The branch's actions, and last the call of its target, since only tail recursion is allowed.
fn go_on(plan: &Plan<'_>, transition: &Transition, branch: &Branch) -> Behaviour {
    let scope = plan.chart.scope_of(transition);
    let ways = enter::ways(plan, scope, &branch.targets);
    let target = enter::follow(plan, scope, ways, |child| enter::decision_inside(plan, child, &branch.targets));
    sequence(actions(plan, &branch.actions, Mover::of_region(plan, scope)).into_iter().chain([target]))
}
