//! A `.sc` file as it is written, with no name resolved.

use crate::base::diagnostic::{Name, Span};
use crate::base::expr;
use crate::base::temporal::Formula;
use crate::chart::StateKind;
use crate::chart::sc::Entry;

pub(super) type Expr = expr::Expr<Leaf>;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Leaf {
    Name(String),
    In(Name),
    Deadlock,
}

#[derive(Debug, Default)]
pub(super) struct File {
    pub declarations: Vec<(Name, Declaration)>,
    /// Also those that are defined inside others.
    pub states: Vec<State>,
    /// What each `main` names.
    pub mains: Vec<Name>,
    pub mscs: Vec<Msc>,
    pub requirements: Vec<Requirement>,
    pub fairness: Vec<Fairness>,
}

#[derive(Debug)]
pub(super) enum Declaration {
    Event,
    Action { owner: Name },
    Message { sender: Name, receiver: Name },
    Bool { initial: bool },
    Int { low: i64, high: i64, initial: i64, span: Span },
}

#[derive(Debug)]
pub(super) struct State {
    pub name: Name,
    pub kind: StateKind,
    pub children: Vec<Name>,
    pub init: Option<Leg>,
    pub transitions: Vec<Transition>,
}

#[derive(Debug)]
pub(super) struct Transition {
    pub name: Name,
    pub sources: Vec<Name>,
    pub leg: Leg,
    pub span: Span,
}

#[derive(Debug, Default)]
pub(super) struct Leg {
    pub conditions: Vec<Expr>,
    pub actions: Vec<(Action, Span)>,
    pub targets: Vec<(Name, Entry)>,
    pub label: String,
}

#[derive(Debug)]
pub(super) enum Action {
    Raise(Name),
    Assign(Name, Expr),
    Message(Direction, Name),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Direction {
    In,
    Out,
}

#[derive(Debug)]
pub(super) struct Msc {
    pub name: Name,
    pub instances: Vec<(Name, Vec<Item>)>,
}

#[derive(Debug)]
pub(super) enum Item {
    /// With its partner, unless that is `env`.
    Message(Direction, Name, Option<Name>),
    Action(Name),
    Condition(Expr),
}

#[derive(Debug)]
pub(super) struct Requirement {
    pub text: String,
    /// `None` if it has neither `ltl:` nor `spec:`, which only `-r` allows.
    pub is_ltl: Option<bool>,
    pub formula: Formula<Expr>,
}

#[derive(Debug)]
pub(super) struct Fairness {
    pub is_strong: bool,
    pub transitions: Vec<Name>,
}
