//! δ (Bouter §2.3.4): the body of a basic state, and the loop that composite states run too.

use super::gamma::gamma;
use super::plan::Plan;
use super::sigma::sigma;
use crate::back::common::build::{alt, par, repeat};
use crate::chart::StateId;
use crate::modest::ast::{Behaviour, BehaviourKind};

/// `try { do { :: alt { γ } } } σ`.
pub(super) fn delta(plan: &Plan<'_>, state: StateId) -> Behaviour {
    beside(plan, state, Vec::new())
}

/// The state's loop in parallel with `children`, under the handlers of its transitions.
pub(super) fn beside(plan: &Plan<'_>, state: StateId, mut children: Vec<Behaviour>) -> Behaviour {
    let lines = gamma(plan, state);
    children.extend((!lines.is_empty()).then(|| repeat([alt(lines)])));
    let body = if children.len() > 1 { par(children) } else { children.pop().unwrap_or(BehaviourKind::Stop.into()) };
    let catches = sigma(plan, state);
    if catches.is_empty() { body } else { BehaviourKind::Try { body: Box::new(body), catches }.into() }
}
