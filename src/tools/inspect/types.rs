//! The format of `stochart inspect --json`. The library gives these types too, so both change only by additions.

use serde::Serialize;

use crate::base::diagnostic::Record;

pub(crate) const VERSION: u32 = 1;

/// A whole chart. States are referred to by their indices in `states`, and expressions are text.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Summary {
    pub(super) version: u32,
    /// The names of the files that it was read from.
    pub files: Vec<String>,
    /// Such as `s`.
    pub time_unit: &'static str,
    /// `outer` or `inner`: which of two conflicting transitions fires.
    pub priority: &'static str,
    /// How many events can wait.
    pub queue: usize,
    /// Parents before their children, and the root first.
    pub states: Vec<State>,
    /// The history states.
    pub histories: Vec<History>,
    /// In drawing order.
    pub transitions: Vec<Transition>,
    /// The events that come from outside.
    pub inputs: Vec<Input>,
    /// The events that it sends and awaits.
    pub internal_events: Vec<String>,
    /// The events that it only sends.
    pub outputs: Vec<String>,
    /// With `-E` applied.
    pub constants: Vec<Constant>,
    /// Declared or inferred.
    pub variables: Vec<Variable>,
    /// As declared.
    pub rewards: Vec<Definition>,
    /// As declared.
    pub properties: Vec<Definition>,
    /// What only a `.sc` file has. Its `time_unit` and `priority` are `none`, and its `queue` is 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sc: Option<ScParts>,
    pub(super) guesses: Vec<Record>,
}

/// A state, a region or the root.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct State {
    /// Empty for the root, a region or an unnamed box.
    pub name: String,
    /// Its name in generated models.
    pub identifier: String,
    /// `basic`, `or` or `and`.
    pub kind: &'static str,
    /// `None` for the root.
    pub parent: Option<usize>,
    /// Whether it is active at the start.
    pub initial: bool,
    /// Whether it is a final state.
    #[serde(rename = "final")]
    pub is_final: bool,
    /// How an or-state is entered when no target lies inside it.
    pub default: Option<Way>,
    /// The actions on entering it.
    pub entry: Vec<String>,
    /// The actions on leaving it.
    pub exit: Vec<String>,
}

/// A history state.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct History {
    /// The state whose past it restores.
    pub parent: usize,
    /// Whether it is `H*`.
    pub deep: bool,
    /// Its own edge, for as long as there is no past.
    pub default: Option<Way>,
}

/// Actions, and the states and histories that are entered after them.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Way {
    /// In order.
    pub actions: Vec<String>,
    /// Indices into `states`.
    pub targets: Vec<usize>,
    /// Indices into `histories`.
    pub histories: Vec<usize>,
}

/// A transition, with all that follows from its trigger.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Transition {
    /// The key by which generated models name it.
    pub id: String,
    /// As it was written.
    pub label: String,
    /// Several for a join.
    pub sources: Vec<usize>,
    /// The or-state inside which it moves, and the child of that which it leaves. An internal
    /// transition has neither.
    pub scope: Option<usize>,
    /// See `scope`.
    pub leaves: Option<usize>,
    /// Any of these triggers it.
    pub events: Vec<String>,
    /// That of `after`.
    pub delay: Option<Delay>,
    /// The `r` of `rate(r)`, in the model's time unit. `delay` is then the exponential one that has this rate.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rate: Option<String>,
    /// `None` if it is always true.
    pub guard: Option<String>,
    /// One for a plain edge.
    pub branches: Vec<Branch>,
}

/// One outcome of a transition.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Branch {
    /// What the decisions on its way require.
    pub guard: Option<String>,
    /// As an expression.
    pub weight: String,
    /// Among the branches with its guard, if the weights read only known constants.
    pub probability: Option<f64>,
    /// What it does, and where it leads.
    #[serde(flatten)]
    pub way: Way,
}

/// A random or fixed time.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Delay {
    /// In the model's time unit; `EXP` holds a rate.
    pub distribution: String,
    /// If the parameters read only known constants.
    pub mean: Option<f64>,
}

/// An event from outside.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Input {
    /// As it was written.
    pub name: String,
    /// `open`, `never` or `repeated`.
    pub arrivals: &'static str,
    /// The time between repeated arrivals.
    pub gaps: Option<Delay>,
}

/// A constant.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Constant {
    /// As it was written.
    pub name: String,
    /// `bool`, `int` or `real`.
    #[serde(rename = "type")]
    pub ty: String,
    /// `None` while it is open.
    pub definition: Option<String>,
    /// If it follows from known constants.
    pub value: Option<f64>,
}

/// A variable.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Variable {
    /// As it was written.
    pub name: String,
    /// `bool`, `int` or `real`.
    #[serde(rename = "type")]
    pub ty: String,
    /// Its lowest and highest value, if declared.
    pub range: Option<[String; 2]>,
    /// Its value at the start.
    pub initial: String,
}

/// A named reward or property.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Definition {
    /// As it was written.
    pub name: String,
    /// What stands after the `=`.
    pub definition: String,
}

/// The parts of a `.sc` file that a StoChart does not have.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ScParts {
    /// As declared.
    pub messages: Vec<Message>,
    /// As declared.
    pub actions: Vec<Action>,
    /// Its message sequence charts.
    pub mscs: Vec<Msc>,
    /// In file order, by which they are numbered from 1.
    pub requirements: Vec<Requirement>,
    /// One for each `fair` line.
    pub fairness: Vec<Fairness>,
}

/// A message of a `.sc` file.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Message {
    /// As it was written.
    pub name: String,
    /// The state that may send it.
    pub sender: usize,
    /// The state that may receive it.
    pub receiver: usize,
}

/// An event of a `.sc` file that one instance of an MSC sees.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Action {
    /// As it was written.
    pub name: String,
    /// The state that may raise it.
    pub owner: usize,
}

/// A message sequence chart.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Msc {
    /// As it was written.
    pub name: String,
    /// In file order.
    pub instances: Vec<Instance>,
}

/// What one state does in a message sequence chart.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Instance {
    /// An index into `states`.
    pub state: usize,
    /// In order, each as `in m`, `out m`, `action a` or `cond c`.
    pub items: Vec<String>,
}

/// A formula after `satisfies`.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Requirement {
    /// `spec` or `ltl`.
    pub logic: &'static str,
    /// As it was written, on one line.
    pub formula: String,
}

/// Transitions that are treated fairly, as one action.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Fairness {
    /// `weak` or `strong`.
    pub strength: &'static str,
    /// Their ids.
    pub transitions: Vec<String>,
}
