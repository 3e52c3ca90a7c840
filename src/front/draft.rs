//! One file's chart, with its structure found and its names not yet resolved.
//!
//! `normalize` makes a draft of a drawing, and the SCXML reader makes one directly. A draft knows
//! no coordinates. States, histories and diamonds are named by their indices in the [`Draft`].

use crate::base::diagnostic::{Diagnostic, Span};
use crate::chart::{Priority, StateKind};
use crate::front::label::{self, Declaration, Expr, Name, Trigger, Unit};

#[derive(Clone, Debug, Default)]
pub(crate) struct Draft {
    pub rules: Rules,
    /// The root, an or-state, comes first. Siblings keep the order that they have here.
    pub states: Vec<State>,
    pub histories: Vec<History>,
    /// In the order that `priority inner` uses.
    pub transitions: Vec<Transition>,
    /// Each one leads only to earlier ones.
    pub diamonds: Vec<Diamond>,
    pub declarations: Vec<Declaration>,
    /// Variables whose types follow from their use.
    pub data: Vec<Data>,
    /// Events that are open inputs even if the chart sends them, unless they are declared otherwise.
    pub inputs: Vec<Name>,
    pub gaps: Gaps,
}

impl Draft {
    /// `state`, its parent, and so on up to the root.
    pub fn path_up(&self, state: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(state), |&state| self.states[state].parent)
    }
}

/// Where a file format means something else than a drawing does. The defaults are a drawing's.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Rules {
    /// The priority that holds if none is declared.
    pub priority: Priority,
    /// A transition with no trigger does not wait for the final states inside its source.
    pub ignores_completion: bool,
    /// A transition's sources may lie inside each other, which widens its scope.
    pub has_nested_sources: bool,
    /// Variables and constants are never guessed from their use.
    pub declares_all_values: bool,
    /// Names such as `door.open` are the custom, so their respelling in a model gets no warning.
    pub has_free_names: bool,
    /// A name in a trigger also matches the events that it is a dotted prefix of, and `*` matches all.
    /// Triggers already list the events of their own file; `normalize` adds those from elsewhere.
    pub matches_prefixes: bool,
    /// The keys of transitions are their positions, which change as others come and go.
    pub has_positional_keys: bool,
}

/// What was left out after an error, so that its absence is not reported as another one.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Gaps {
    pub labels: bool,
    pub declarations: bool,
    /// What is left can be drawn, but need not hang together, so it is not resolved.
    pub structure: bool,
}

/// As [`crate::chart::State`], whose rules for regions hold here too.
#[derive(Clone, Debug)]
pub(crate) struct State {
    /// As [`crate::front::drawing::Node::key`]; empty for the root and for regions.
    pub key: String,
    /// May be empty.
    pub name: String,
    pub kind: StateKind,
    pub parent: Option<usize>,
    pub is_final: bool,
    pub is_copy: bool,
    pub is_hidden: bool,
    /// An only child need not be given.
    pub default: Option<Entry>,
    pub entry: Vec<Action>,
    pub exit: Vec<Action>,
    pub prose: Vec<String>,
    pub span: Span,
}

impl State {
    /// An unnamed state with no text.
    pub fn new(kind: StateKind, parent: Option<usize>, span: Span) -> Self {
        let (key, name, entry, exit, prose) = Default::default();
        Self {
            key,
            name,
            kind,
            parent,
            is_final: false,
            is_copy: false,
            is_hidden: false,
            default: None,
            entry,
            exit,
            prose,
            span,
        }
    }
}

/// A default. `normalize` checks that its targets lie inside, and in different regions.
#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub actions: Vec<Action>,
    /// Empty only after an error.
    pub targets: Vec<Target>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Target {
    State(usize),
    History(usize),
}

#[derive(Clone, Debug)]
pub(crate) struct History {
    pub parent: usize,
    pub deep: bool,
    pub default: Option<Entry>,
    pub span: Span,
}

/// As [`crate::chart::Transition`]. `normalize` works out its owner and multiplies out its diamonds.
#[derive(Clone, Debug)]
pub(crate) struct Transition {
    pub key: String,
    /// In a drawing, several must lie in different regions.
    pub sources: Vec<usize>,
    pub holder: usize,
    pub trigger: Trigger,
    pub guard: Option<Expr>,
    pub leg: Leg,
    pub label: String,
    pub span: Span,
}

/// An edge's actions, and where it leads.
#[derive(Clone, Debug)]
pub(crate) struct Leg {
    pub actions: Vec<Action>,
    pub end: End,
}

#[derive(Clone, Debug)]
pub(crate) enum End {
    /// None for an internal transition. `normalize` checks that several lie in different regions.
    Targets(Vec<Target>),
    Diamond(usize),
}

#[derive(Clone, Debug)]
pub(crate) struct Diamond {
    pub kind: DiamondKind,
    /// At least one.
    pub exits: Vec<Exit>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DiamondKind {
    /// The values of its exits are weights.
    Weighted,
    /// The values of its exits are guards.
    Decision,
    /// It has one exit, with no value, and only gathers edges.
    Merge,
}

/// An edge that leaves a diamond.
#[derive(Clone, Debug)]
pub(crate) struct Exit {
    pub key: String,
    /// `None` for `else`, which at most one exit of a diamond has.
    pub value: Option<Expr>,
    pub leg: Leg,
    pub label: String,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum Action {
    Send(Name),
    Assign {
        variable: Name,
        value: Expr,
    },
    If {
        condition: Expr,
        then: Vec<Action>,
        otherwise: Vec<Action>,
    },
    /// This and `Cancel` are made into timers before a draft is resolved.
    SendLater(Box<DelayedSend>),
    /// Withdraws the pending sends that have this id.
    Cancel(Name),
}

/// Sends an event after a delay, whichever states are left meanwhile.
#[derive(Clone, Debug)]
pub(crate) struct DelayedSend {
    pub event: Name,
    /// Of `unit`; read when the send is made.
    pub amount: Expr,
    pub unit: Unit,
    pub id: Option<Name>,
    /// How often it may be pending at once, if the file says so.
    pub most_pending: Option<usize>,
    pub span: Span,
}

impl From<label::Action> for Action {
    fn from(action: label::Action) -> Self {
        match action {
            label::Action::Send(event) => Self::Send(event),
            label::Action::Assign { variable, value } => Self::Assign { variable, value },
        }
    }
}

/// SCXML's `<data>`.
#[derive(Clone, Debug)]
pub(crate) struct Data {
    pub name: Name,
    /// Reads only constants. Without one it starts at 0 or false.
    pub initial: Option<Expr>,
    /// These three are as in [`crate::chart::Variable`].
    pub range: Option<(Expr, Expr)>,
    pub is_hidden: bool,
    pub overflow: Option<Box<Diagnostic>>,
}

impl Data {
    pub fn new(name: Name, initial: Option<Expr>) -> Self {
        Self { name, initial, range: None, is_hidden: false, overflow: None }
    }
}
