//! Arithmetic on results, in the form in which shards store it.

use serde::{Deserialize, Serialize};

use crate::base::expr::{BinaryOp, Expr, ExprKind, Function};
use crate::base::interval::Interval;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Formula {
    /// That of one of the job's methods.
    Result(usize),
    Number(f64),
    Binary(BinaryOp, Box<[Formula; 2]>),
    Call(Function, Vec<Formula>),
}

impl Formula {
    /// `None` if `expr` is not arithmetic, or has a number that is not finite.
    pub fn new<L>(expr: &Expr<L>, leaf: &impl Fn(&L) -> Self) -> Option<Self> {
        let of = |part| Self::new(part, leaf);
        let formula = match &expr.kind {
            ExprKind::Leaf(name) => leaf(name),
            ExprKind::Negate(inner) => Self::Binary(BinaryOp::Subtract, Box::new([Self::Number(0.0), of(inner)?])),
            ExprKind::Binary(op, parts) => Self::Binary(*op, Box::new([of(&parts[0])?, of(&parts[1])?])),
            ExprKind::Call(function, parts) => Self::Call(*function, parts.iter().map(of).collect::<Option<_>>()?),
            _ => Self::Number(expr.value(&mut |_| None)?),
        };
        (!matches!(formula, Self::Number(number) if !number.is_finite())).then_some(formula)
    }

    /// NaN if a result is, which `min` and `max` would otherwise pass over.
    pub fn value(&self, results: &[f64]) -> f64 {
        let expr = self.with(&|index| results[index], &|number| number);
        expr.value(&mut |&value| (!value.is_nan()).then_some(value)).unwrap_or(f64::NAN)
    }

    /// Holds its value for any results within `ranges`.
    pub fn range(&self, ranges: &[Interval]) -> Interval {
        self.with(&|index| ranges[index], &Interval::point).range(&|&range| Some(range)).unwrap_or(Interval::ALL)
    }

    fn with<L>(&self, result: &dyn Fn(usize) -> L, number: &dyn Fn(f64) -> L) -> Expr<L> {
        let of = |part: &Self| part.with(result, number);
        match self {
            Self::Result(index) => Expr::leaf(result(*index)),
            Self::Number(value) => Expr::leaf(number(*value)),
            Self::Binary(op, parts) => of(&parts[0]).binary(*op, of(&parts[1])),
            Self::Call(function, parts) => Expr::call(*function, parts.iter().map(of).collect()),
        }
    }
}
