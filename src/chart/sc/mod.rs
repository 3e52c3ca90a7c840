//! A `.sc` file: one of Canver's statecharts, with its message sequence charts and requirements.
//!
//! Plain data with all names resolved. Such a chart has no time, queue or priority, so it shares only
//! the kinds of states with a StoChart.

mod msc;

pub(crate) use msc::{Instance, Item, Msc};

use super::StateKind;
use crate::base::arena::{Arena, Id};
use crate::base::diagnostic::Span;
use crate::base::expr;
use crate::base::temporal::Formula;

pub(crate) type StateId = Id<State>;
pub(crate) type TransitionId = Id<Transition>;
pub(crate) type VariableId = Id<Variable>;
pub(crate) type EventId = Id<Event>;
pub(crate) type MessageId = Id<Message>;

/// Has only truth values and integers, all of which an `f64` holds exactly.
pub(crate) type Expr = expr::Expr<Leaf>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Leaf {
    Variable(VariableId),
    Event(EventId),
    In(StateId),
    /// Only in requirements.
    Deadlock,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Chart {
    pub file_name: String,
    /// Each state is followed by those inside it.
    pub states: Arena<State>,
    /// In the order of the states that declare them.
    pub transitions: Arena<Transition>,
    pub variables: Arena<Variable>,
    pub events: Arena<Event>,
    pub messages: Arena<Message>,
    pub mscs: Vec<Msc>,
    /// In file order.
    pub requirements: Vec<Requirement>,
    pub fairness: Vec<Fairness>,
}

#[derive(Clone, Debug)]
pub(crate) struct State {
    pub name: String,
    pub kind: StateKind,
    pub parent: Option<StateId>,
    pub children: Vec<StateId>,
    /// The first state after those inside it.
    pub end: StateId,
    /// An or-state has one.
    pub init: Option<Leg>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct Transition {
    pub name: String,
    /// The or-state that declares it. It leaves everything inside.
    pub scope: StateId,
    pub sources: Vec<StateId>,
    pub leg: Leg,
    pub span: Span,
}

/// What a transition or an `init` needs and does, and what it enters.
#[derive(Clone, Debug)]
pub(crate) struct Leg {
    pub conditions: Vec<Expr>,
    pub actions: Vec<(Action, Span)>,
    /// Pairwise in different regions.
    pub targets: Vec<Target>,
    /// The statements as they were written, on one line.
    pub label: String,
}

#[derive(Clone, Debug)]
pub(crate) enum Action {
    Raise(EventId),
    Assign(VariableId, Expr),
    Send(MessageId),
    Receive(MessageId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Target {
    pub state: StateId,
    pub entry: Entry,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Entry {
    Default,
    History,
    DeepHistory,
}

/// A declared variable, or whether a message is pending. A `bool` has the range `0..1`.
#[derive(Clone, Debug)]
pub(crate) struct Variable {
    pub name: String,
    pub is_bool: bool,
    pub message: Option<MessageId>,
    pub low: i64,
    pub high: i64,
    pub initial: i64,
}

/// A declared event, an action, or the `m_out` or `m_in` of a message.
#[derive(Clone, Debug)]
pub(crate) struct Event {
    pub name: String,
    /// The instance that sees it, and in which alone it is raised. A declared event has none.
    pub owner: Option<StateId>,
    pub message: Option<MessageId>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Message {
    pub pending: VariableId,
    pub sender: StateId,
    pub receiver: StateId,
    pub sent: EventId,
    pub received: EventId,
}

#[derive(Clone, Debug)]
pub(crate) struct Requirement {
    /// As it was written, on one line.
    pub text: String,
    /// It has no `A` or `E`, is read on all paths, and has a class.
    pub is_ltl: bool,
    /// An MSC in it is an index into [`Chart::mscs`].
    pub formula: Formula<Expr>,
}

/// One `fair` line, which is one action.
#[derive(Clone, Debug)]
pub(crate) struct Fairness {
    pub is_strong: bool,
    pub transitions: Vec<TransitionId>,
}

impl Chart {
    pub const MAIN: StateId = StateId::new(0);

    /// Whether `inner` is `outer`, or lies inside it.
    pub fn contains(&self, outer: StateId, inner: StateId) -> bool {
        (outer..self.states[outer].end).contains(&inner)
    }

    /// `state` and all inside it, parents first.
    pub fn subtree(&self, state: StateId) -> impl Iterator<Item = StateId> + use<> {
        (state.index()..self.states[state].end.index()).map(StateId::new)
    }

    /// Those of all `init`s and transitions.
    pub fn legs(&self) -> impl Iterator<Item = &Leg> {
        let inits = self.states.values().filter_map(|state| state.init.as_ref());
        inits.chain(self.transitions.values().map(|transition| &transition.leg))
    }

    pub fn message_name(&self, message: MessageId) -> &str {
        &self.variables[self.messages[message].pending].name
    }

    pub fn show(&self, expr: &Expr) -> String {
        expr.print(&mut |leaf| match *leaf {
            Leaf::Variable(variable) => self.variables[variable].name.clone(),
            Leaf::Event(event) => self.events[event].name.clone(),
            Leaf::In(state) => format!("in({})", self.states[state].name),
            Leaf::Deadlock => "deadlock".to_owned(),
        })
    }

    pub fn show_action(&self, action: &Action) -> String {
        match action {
            Action::Raise(event) => self.events[*event].name.clone(),
            Action::Assign(variable, value) => format!("{} := {}", self.variables[*variable].name, self.show(value)),
            Action::Send(message) => format!("out({})", self.message_name(*message)),
            Action::Receive(message) => format!("in({})", self.message_name(*message)),
        }
    }
}

impl Leg {
    /// Its conditions, and the values that it assigns.
    pub fn expressions(&self) -> impl Iterator<Item = &Expr> {
        let values = self.actions.iter().filter_map(|(action, _)| match action {
            Action::Assign(_, value) => Some(value),
            _ => None,
        });
        self.conditions.iter().chain(values)
    }
}
