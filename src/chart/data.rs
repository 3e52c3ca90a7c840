//! What a chart declares: events, variables, constants, rewards and properties.
//!
//! A `name` is the user's text; an `ident` stands for it in generated models.

use num_rational::BigRational;

use super::{Chart, Delay, EventId, Expr, Ref, RewardId, StateId, VariableId};
use crate::base::diagnostic::{Diagnostic, Span};
use crate::base::expr::Type;

#[derive(Clone, Debug)]
pub(crate) struct Event {
    pub name: String,
    pub ident: String,
    pub kind: EventKind,
    /// Whether it also stands for the inputs that the chart does not name and that it is the
    /// longest dotted prefix of. The event named `*` is a prefix of all.
    pub matches_longer_names: bool,
    /// An open input that the chart sends too, and that nobody declared. A simulation does without it.
    pub is_optional: bool,
    /// Its declaration, or else its first use.
    pub span: Span,
}

impl Event {
    /// Its name as a declaration must write it.
    pub fn as_declared(&self) -> String {
        if self.name == self.ident { self.name.clone() } else { format!("\"{}\"", self.name) }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum EventKind {
    /// Sent and awaited.
    Internal,
    /// Only sent, and never queued.
    Output,
    /// Comes from the environment. The chart may send it too, which queues it.
    Input(Arrivals),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Arrivals {
    /// Undeclared: it may come whenever the chart is stable.
    Open,
    Never,
    /// Again and again, with these gaps. The first gap is drawn before any state is entered,
    /// and each later one at the arrival, before its step.
    Every(Delay),
}

#[derive(Clone, Debug)]
pub(crate) struct Variable {
    pub name: String,
    pub ident: String,
    pub ty: Type,
    /// The bounds of an `int(low..high)`. Like `initial`, they read only constants.
    pub range: Option<(Expr, Expr)>,
    pub initial: Expr,
    /// As [`super::State::is_hidden`].
    pub is_hidden: bool,
    /// The error for leaving its range, if that has a meaning of its own.
    pub overflow: Option<Box<Diagnostic>>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct Constant {
    pub name: String,
    pub ident: String,
    pub ty: Type,
    /// With `-E` applied; `None` while it is open.
    pub value: Option<Expr>,
    pub span: Span,
}

/// Its amounts read only constants, except the conditional ones.
#[derive(Clone, Debug)]
pub(crate) struct Reward {
    pub name: String,
    pub ident: String,
    /// Earned for each unit of time in a state.
    pub in_states: Vec<(StateId, Expr)>,
    /// A condition, and what is earned for each unit of time in which it holds.
    pub conditional: Vec<(Expr, Expr)>,
    /// Earned each time that an event is sent or arrives.
    pub on_events: Vec<(EventId, Expr)>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RewardRef {
    Declared(RewardId),
    /// 1 each time that the event is sent or arrives.
    Count(EventId),
}

pub(crate) type Query = crate::base::expr::Query<Ref, RewardRef>;

#[derive(Clone, Debug)]
pub(crate) struct Property {
    pub name: String,
    pub ident: String,
    pub query: Query,
    /// The query as typed.
    pub text: String,
    pub span: Span,
}

impl Chart {
    /// The value of each constant, by index; `None` if it is open or reads an open one.
    pub fn constant_values(&self) -> Vec<Option<f64>> {
        self.fold_constants(|value, known| value.value(&mut |leaf| *leaf.constant_in(known)?))
    }

    /// As [`Chart::constant_values`], but as exact fractions.
    pub fn exact_constants(&self) -> Vec<Option<BigRational>> {
        self.fold_constants(|value, known| value.exact(&mut |leaf| leaf.constant_in(known)?.clone()))
    }

    fn fold_constants<T>(&self, evaluate: impl Fn(&Expr, &[Option<T>]) -> Option<T>) -> Vec<Option<T>> {
        let mut known = Vec::with_capacity(self.constants.len());
        for constant in self.constants.values() {
            known.push(constant.value.as_ref().and_then(|value| evaluate(value, &known)));
        }
        known
    }

    /// A bound that `expr` never falls below, as far as literals and declared ranges show.
    pub fn lower_bound(&self, expr: &Expr, constants: &[Option<f64>]) -> Option<f64> {
        self.range_of(expr, constants).map(|range| range.low).filter(|low| low.is_finite())
    }

    /// Whether the well-typed `expr` has exactly the type `ty`.
    pub fn has_type(&self, expr: &Expr, ty: Type) -> bool {
        expr.type_of(&mut |&leaf, _| Ok(self.type_of_ref(leaf))) == Ok(ty)
    }

    pub fn type_of_ref(&self, reference: Ref) -> Type {
        match reference {
            Ref::Variable(id) => self.variables[id].ty,
            Ref::Constant(id) => self.constants[id].ty,
            Ref::IsIn(_) => Type::Bool,
        }
    }

    /// `expr` in the chart's own words.
    pub fn show(&self, expr: &Expr) -> String {
        expr.print(&mut |leaf| match *leaf {
            Ref::Variable(id) => self.variables[id].name.clone(),
            Ref::Constant(id) => self.constants[id].name.clone(),
            Ref::IsIn(id) => match self.copy_around(id).filter(|&copy| copy != id) {
                Some(copy) => format!("isIn({}.{})", self.states[copy].name, self.states[id].display_name()),
                None => format!("isIn({})", self.states[id].display_name()),
            },
        })
    }

    /// `delay` as a label would have it, such as `EXP[2]`.
    pub fn show_delay(&self, delay: &Delay) -> String {
        let arguments: Vec<String> = delay.arguments.iter().map(|argument| self.show(argument)).collect();
        format!("{}[{}]", delay.distribution.keyword(), arguments.join(", "))
    }
}

impl Ref {
    pub fn variable(self) -> Option<VariableId> {
        if let Self::Variable(id) = self { Some(id) } else { None }
    }

    /// If this is a constant, its entry in a table of all constants.
    pub fn constant_in<T>(self, table: &[T]) -> Option<&T> {
        match self {
            Self::Constant(id) => table.get(id.index()),
            _ => None,
        }
    }
}
