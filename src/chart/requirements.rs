//! What a chart is to do, and what may be assumed of its runs. Only `prove` reads this.

use super::{EventId, Expr, Ref, StateId, TransitionId};
use crate::base::{expr, temporal};

/// What a name in a requirement stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Atom {
    Value(Ref),
    /// The last step sent it, or began with its arrival.
    Event(EventId),
    Deadlock,
}

pub(crate) type Condition = expr::Expr<Atom>;

#[derive(Clone, Debug, Default)]
pub(crate) struct Requirements {
    pub declared: Vec<Requirement>,
    /// Those of `-r`.
    pub asked: Vec<Requirement>,
    pub fairness: Vec<Fairness>,
    /// States that may wait for ever, with all that is inside and around them.
    pub resting_states: Vec<StateId>,
    /// While one of these holds, every state may.
    pub resting_conditions: Vec<Expr>,
}

#[derive(Clone, Debug)]
pub(crate) struct Requirement {
    pub name: Option<String>,
    pub formula: temporal::Formula<Condition>,
    /// The formula as typed.
    pub text: String,
}

/// One action, which a step takes if it takes any of its parts.
#[derive(Clone, Debug)]
pub(crate) struct Fairness {
    pub is_strong: bool,
    /// Each transition with a case, and a branch of that.
    pub branches: Vec<(TransitionId, usize, usize)>,
    pub events: Vec<EventId>,
}
