//! The checked model. Whoever holds a [`Chart`] holds a valid one: names are resolved,
//! expressions are well typed, and every or-state that can be entered by default has a default.
//!
//! Knows neither file formats nor MoDeST.

mod bounds;
mod data;
pub(crate) mod lint;
pub(crate) mod reachability;
mod requirements;
pub(crate) mod sc;
mod scenarios;
mod tree;
mod usage;

pub(crate) use crate::base::arena::{Arena, Id};
pub(crate) use data::{Arrivals, Constant, Event, EventKind, Property, Query, Reward, RewardRef, Variable};
pub(crate) use requirements::{Atom, Condition, Fairness, Requirement, Requirements};
pub(crate) use scenarios::{Scenarios, Watched};
pub(crate) use usage::{Earnings, Stimulus};

use crate::base::diagnostic::Span;

pub(crate) type StateId = Id<State>;
pub(crate) type TransitionId = Id<Transition>;
pub(crate) type HistoryId = Id<History>;
pub(crate) type EventId = Id<Event>;
pub(crate) type VariableId = Id<Variable>;
pub(crate) type ConstantId = Id<Constant>;
pub(crate) type RewardId = Id<Reward>;

pub(crate) type Expr = crate::base::expr::Expr<Ref>;
pub(crate) type Delay = crate::base::expr::Delay<Ref>;

/// What a timer stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum TimerKind {
    /// An `after` or a `rate`.
    After(TransitionId),
    /// The gap before the next arrival of an input.
    Arrival(EventId),
}

/// What a name in an expression stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Ref {
    Variable(VariableId),
    Constant(ConstantId),
    /// Only in the guards of transitions and cases, and in properties.
    IsIn(StateId),
}

#[derive(Clone, Debug)]
pub(crate) struct Chart {
    /// The names of its files, without folders.
    pub files: Vec<String>,
    /// In preorder, the root first. Regions stand in drawing order, and the children of an
    /// or-state in the order of their ids in the file, so that moving a box changes nothing.
    pub states: Arena<State>,
    /// In the order of their ids in the file, which is also the order that `priority inner` uses.
    pub transitions: Arena<Transition>,
    pub histories: Arena<History>,
    pub events: Arena<Event>,
    pub variables: Arena<Variable>,
    /// Each one's value reads only earlier ones.
    pub constants: Arena<Constant>,
    pub rewards: Arena<Reward>,
    pub properties: Vec<Property>,
    pub requirements: Requirements,
    pub scenarios: Scenarios,
    pub priority: Priority,
    /// How many events the queue holds; at least 1.
    pub queue_length: usize,
    /// `ms`, `s`, `min`, `h` or `d`. All delays are already in this unit.
    pub time_unit: &'static str,
    /// Whether copies or formulas were spelt out. Its texts may then name what it does not have.
    pub is_expanded: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Priority {
    /// Bouter's rule: the outer scope wins, and equal scopes leave the choice open.
    #[default]
    Outer,
    /// The innermost source wins, and then the first transition, which leaves nothing open.
    Inner,
}

#[derive(Clone, Debug)]
pub(crate) struct State {
    /// As the user wrote it, with single spaces. Empty for the root, for a region that is no
    /// file, and for an unnamed box.
    pub name: String,
    /// Its identifier in generated models, from a namer.
    pub ident: String,
    /// From its id in the file; empty for the root and for regions.
    pub key: String,
    pub kind: StateKind,
    pub parent: Option<StateId>,
    /// The children of an and-state are its regions. They and the root are or-states that have
    /// no actions and are no transition's source or target.
    pub children: Vec<StateId>,
    pub is_final: bool,
    /// Whether it is one of the copies of a state, with a name such as `Station[2]`.
    pub is_copy: bool,
    /// Whether it only serves the timer of a delayed send. Traces and warnings leave it out.
    pub is_hidden: bool,
    /// How an or-state is entered when no target lies inside it.
    pub default: Option<Entry>,
    pub entry: Vec<Action>,
    pub exit: Vec<Action>,
    /// Lines of its text that are only a comment.
    pub prose: Vec<String>,
    /// Its text in the file, which is its node's text for a drawn state.
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum StateKind {
    Basic,
    /// At least one child.
    Or,
    /// At least one region.
    And,
}

/// A way into a state: the default of an or-state, or of a history.
#[derive(Clone, Debug)]
pub(crate) struct Entry {
    /// Run after the entry actions of the state, before those of its children.
    pub actions: Vec<Action>,
    /// At any depth inside the state; never empty.
    pub targets: Vec<Target>,
}

/// Several targets lie in different regions. Whatever they leave open is entered by default.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Target {
    State(StateId),
    History(HistoryId),
}

/// Enters what was active in `parent` when that was last left. Moves inside `parent` record
/// nothing. For scopes, a history counts as a child of `parent`.
#[derive(Clone, Debug)]
pub(crate) struct History {
    /// An or-state or an and-state.
    pub parent: StateId,
    /// Whether it restores the basic states, and not just the child.
    pub deep: bool,
    /// Taken while `parent` has never been left; without one, `parent`'s own default is.
    /// Following defaults never leads back to the same history.
    pub default: Option<Entry>,
    pub span: Span,
}

/// A P-transition.
#[derive(Clone, Debug)]
pub(crate) struct Transition {
    /// From its id in the file: a digit, then letters, digits and `_`. No other transition, and
    /// no case of another, has the same.
    pub key: String,
    /// Whether `key` is only its position, which changes as other transitions come and go.
    pub has_positional_key: bool,
    /// The states that must all be active. Only a join has several, or a transition whose
    /// scope is widened by naming an ancestor too.
    pub sources: Vec<StateId>,
    /// The state that draws its timer, and that offers it under `priority inner`. That is the
    /// first source, or its parent for a local transition, which leaves a child and not the holder.
    pub holder: StateId,
    /// The outermost state that it leaves; the parent of that is its scope. For an internal
    /// transition, the state that has it.
    pub owner: StateId,
    pub trigger: Trigger,
    /// Includes the wait for final states.
    pub guard: Expr,
    /// One, unless it passes a decision. It is enabled if `guard` and some case's guard hold.
    /// Between several that hold the choice is open; under `priority inner` the first is taken.
    pub cases: Vec<Case>,
    /// As typed, on one line.
    pub label: String,
    /// Its label in the file, which is its edge's label for a drawn edge.
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum Trigger {
    None,
    /// Any one of these: distinct, at least one, and none an output.
    Events(Vec<EventId>),
    After(Delay),
}

/// One way through a transition's decisions.
#[derive(Clone, Debug)]
pub(crate) struct Case {
    /// The transition's own key if it has no other case.
    pub key: String,
    /// `[else]` is spelt out, as `!Expr::any(the other guards)`.
    pub guard: Expr,
    /// At least one.
    pub branches: Vec<Branch>,
    /// The labels of the decisions' edges; empty if there are none.
    pub label: String,
}

#[derive(Clone, Debug)]
pub(crate) struct Branch {
    /// Relative; the literal 1 on a plain edge.
    pub weight: Expr,
    /// Those of all its edges, in order.
    pub actions: Vec<Action>,
    /// Empty only for an internal transition, which has one case and one branch.
    pub targets: Vec<Target>,
    /// The label of its last edge in the file.
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Action {
    /// Emits an output, or puts any other event at the back of the queue.
    Send(EventId),
    /// The value has the variable's type, or is an `int` for a `real`.
    Assign { variable: VariableId, value: Expr },
    /// Runs one of two lists of actions.
    If { condition: Expr, then: Vec<Action>, otherwise: Vec<Action> },
}

impl Action {
    /// `actions` and all actions inside them, in the order written.
    pub fn flatten(actions: &[Self]) -> impl Iterator<Item = &Self> {
        let mut pending: Vec<&Self> = actions.iter().rev().collect();
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            if let Self::If { then, otherwise, .. } = next {
                pending.extend(then.iter().chain(otherwise).rev());
            }
            Some(next)
        })
    }
}

impl Transition {
    /// Whether it leaves no state.
    pub fn is_internal(&self) -> bool {
        self.branches().all(|branch| branch.targets.is_empty())
    }

    pub fn branches(&self) -> impl Iterator<Item = &Branch> {
        self.cases.iter().flat_map(|case| &case.branches)
    }

    pub fn delay(&self) -> Option<&Delay> {
        match &self.trigger {
            Trigger::After(delay) => Some(delay),
            _ => None,
        }
    }

    pub fn events(&self) -> &[EventId] {
        match &self.trigger {
            Trigger::Events(events) => events,
            _ => &[],
        }
    }
}
