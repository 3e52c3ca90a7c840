//! The syntax tree of MoDeST, for both dialects.
//!
//! It keeps the comments that the emitter can write, so that emitted text parses back to it.

pub(crate) use crate::base::diagnostic::Name;
use crate::base::diagnostic::Span;
use crate::base::expr::{self, Distribution};

pub(crate) type Expr = expr::Expr<Term>;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Model {
    pub items: Vec<Item>,
}

/// The leaves of MoDeST's expressions.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Term {
    /// A constant, variable, clock or parameter.
    Name(String),
    /// `array[index]`.
    Index(Box<[Expr; 2]>),
    /// A fresh draw; never from [`Distribution::Fixed`].
    Sample(Distribution, Vec<Expr>),
    /// A call of a declared `function`.
    Apply(Box<Name>, Vec<Expr>),
    /// `(int)value`, which truncates.
    Truncate(Box<Expr>),
    /// `[a, b, c]`.
    List(Vec<Expr>),
    /// `array(index, length, element)`.
    Array(Box<(Name, Expr, Expr)>),
    /// `any(name, condition)`: an open choice of a value.
    Any(Box<(Name, Expr)>),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Item {
    /// Whether an empty line stands before it and its comments. False for a first item.
    pub spaced: bool,
    /// The `//` lines above it, each without the slashes and one space.
    pub comments: Vec<String>,
    pub kind: ItemKind,
}

/// A declaration of several names is an item for each.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum ItemKind {
    /// Only comments: an empty line or the end of the file follows them.
    Remark,
    Action {
        name: Name,
        kind: Option<ActionKind>,
    },
    Exception(Name),
    /// Open if it has no value.
    Constant {
        name: Name,
        ty: Type,
        value: Option<Expr>,
    },
    Variable {
        name: Name,
        ty: Type,
        initial: Option<Expr>,
        transient: bool,
    },
    Function {
        name: Name,
        result: Type,
        parameters: Vec<Parameter>,
        body: Expr,
    },
    Property(Box<Property>),
    Process(Box<Process>),
    /// The file's behaviour.
    Main(Behaviour),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ActionKind {
    Patient,
    Impatient,
    Binary,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Type {
    Bool,
    Int,
    /// `int(low..high)`.
    Bounded(Box<[Expr; 2]>),
    /// `real`, or MoTor's `float`.
    Real,
    Clock,
    /// `element[]`. MoTor's `int a[3]` is read as `int[] a = array(i, 3, 0)`.
    Array(Box<Type>),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Parameter {
    pub name: Name,
    pub ty: Type,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Property {
    pub name: Name,
    pub query: Query,
}

pub(crate) type Query = expr::Query<Term, Accumulation>;

/// A reward in a property.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Accumulation {
    /// `S(r)`: summed over steps, in which a transient variable has the value assigned.
    Steps(Expr),
    /// `T(r)`: integrated over time.
    Time(Expr),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Process {
    pub name: Name,
    pub parameters: Vec<Parameter>,
    /// Its own declarations, processes included.
    pub locals: Vec<Item>,
    pub body: Behaviour,
}

/// Equality ignores the span.
#[derive(Clone, Debug)]
pub(crate) struct Behaviour {
    pub kind: BehaviourKind,
    pub span: Span,
}

impl PartialEq for Behaviour {
    fn eq(&self, other: &Self) -> bool {
        self.kind == other.kind
    }
}

impl From<BehaviourKind> for Behaviour {
    fn from(kind: BehaviourKind) -> Self {
        Self { kind, span: Span::NONE }
    }
}

/// Braces leave no node. The emitter writes them where a sequence stands for one behaviour.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum BehaviourKind {
    /// `a`, `a {= … =}`, or a block alone, which has no action and acts as `tau`.
    Step {
        action: Option<Action>,
        block: Option<Vec<Assignment>>,
    },
    /// A `Step` with a block and no action at the head of a branch is part of this step.
    Palt {
        action: Option<Action>,
        branches: Vec<Weighted>,
    },
    /// Two or more, none of them a sequence.
    Sequence(Vec<Behaviour>),
    Alt(Vec<Alternative>),
    /// `do { P }` is `do { :: P }`.
    Do(Vec<Alternative>),
    Par(Vec<Alternative>),
    If {
        condition: Expr,
        then: Box<Behaviour>,
        otherwise: Option<Box<Behaviour>>,
    },
    /// `else P`, only as a whole alternative of an `alt` or `do`.
    Else(Box<Behaviour>),
    When(Expr, Box<Behaviour>),
    /// `urgent P` has the deadline `true`; `when urgent(b) P` is a `When` around an `Urgent`.
    Urgent(Expr, Box<Behaviour>),
    /// `constrain` or `invariant`. With braces it `lasts` until the body terminates.
    Constrain {
        condition: Expr,
        lasts: bool,
        body: Box<Behaviour>,
    },
    Rate(Expr, Box<Behaviour>),
    Hide(Vec<Action>, Box<Behaviour>),
    Extend(Vec<Action>, Box<Behaviour>),
    Restrict(Vec<Action>, Box<Behaviour>),
    /// Pairs of old and new names.
    Relabel(Vec<(Action, Action)>, Box<Behaviour>),
    Try {
        body: Box<Behaviour>,
        catches: Vec<Catch>,
    },
    Throw(Name),
    Call {
        process: Name,
        arguments: Vec<Expr>,
    },
    Break,
    Stop,
    Abort,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Action {
    Tau,
    Plain(Name),
    /// `a!`
    Send(Name),
    /// `a?`
    Receive(Name),
}

/// `x++` and `x += e` are read as `x = x + 1` and `x = x + e`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Assignment {
    /// The index in `{= 1: x = e =}`; 0 if none is written.
    pub order: i32,
    /// A [`Term::Name`] or a [`Term::Index`].
    pub target: Expr,
    pub value: Expr,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Weighted {
    pub weight: Expr,
    pub body: Behaviour,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Alternative {
    /// The `//` lines above its `::`.
    pub comments: Vec<String>,
    pub body: Behaviour,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Catch {
    pub exception: Name,
    /// The `//` lines right after its opening brace.
    pub comments: Vec<String>,
    pub body: Behaviour,
}
