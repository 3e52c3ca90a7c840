//! Expressions, distributions and properties: syntax, types and evaluation.
//!
//! Shared by charts and MoDeST, which differ only in the leaf type `L`.

mod build;
pub(crate) mod calculation;
mod distribution;
mod eval;
pub(crate) mod parse;
mod print;
mod query;
#[cfg(test)]
mod tests;
mod types;

use std::sync::Arc;

use num_rational::BigRational;
use serde::{Deserialize, Serialize};

pub(crate) use distribution::{Delay, Distribution};
pub(crate) use eval::LARGEST_INT;
pub(crate) use query::{Measure, Operand, Optimum, Query, Role};
pub(crate) use types::Type;

use crate::base::diagnostic::Span;

/// An expression with leaves of type `L`. Equality ignores spans.
#[derive(Clone, Debug)]
pub(crate) struct Expr<L> {
    pub kind: ExprKind<L>,
    pub span: Span,
}

impl<L: PartialEq> PartialEq for Expr<L> {
    fn eq(&self, other: &Self) -> bool {
        self.kind == other.kind
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum ExprKind<L> {
    Bool(bool),
    /// Never negative.
    Int(i64),
    Real(Decimal),
    Leaf(L),
    Not(Box<Expr<L>>),
    Negate(Box<Expr<L>>),
    /// Two or more joined by `&&`: a list, because generated guards can be very long.
    All(Vec<Expr<L>>),
    /// Two or more joined by `||`.
    Any(Vec<Expr<L>>),
    Binary(BinaryOp, Box<[Expr<L>; 2]>),
    /// `condition ? then : otherwise`.
    If(Box<[Expr<L>; 3]>),
    /// As many arguments as [`Function::arity`] says.
    Call(Function, Vec<Expr<L>>),
}

/// A real literal that is not negative. It keeps its digits, so that `0.1` is exactly 1/10.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Decimal {
    digits: Arc<str>,
    value: f64,
}

impl Decimal {
    /// Reads `12.5`, `.5`, `3` or `1e-4`. `None` for other text, and beyond the range of `f64`.
    pub fn new(text: &str) -> Option<Self> {
        let value: f64 = text.parse().ok().filter(|value: &f64| value.is_finite())?;
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let exponent: i32 = exponent.parse().ok()?;
        if text.starts_with(['+', '-']) || exponent.unsigned_abs() > 400 || text.len() > 800 {
            return None;
        }
        let whole = if whole.is_empty() { "0" } else { whole };
        let digits = match (fraction, exponent) {
            ("", 0) => format!("{whole}.0"),
            (_, 0) => format!("{whole}.{fraction}"),
            ("", _) => format!("{whole}.0e{exponent}"),
            _ => format!("{whole}.{fraction}e{exponent}"),
        };
        Some(Self { digits: digits.into(), value })
    }

    pub fn value(&self) -> f64 {
        self.value
    }

    /// The literal as every C-like language reads it, with digits on both sides of a point.
    pub fn digits(&self) -> &str {
        &self.digits
    }

    pub fn exact(&self) -> BigRational {
        let (mantissa, exponent) = self.digits.split_once('e').unwrap_or((&self.digits, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let integer = BigRational::from_integer(format!("{whole}{fraction}").parse().unwrap_or_default());
        let exponent = exponent.parse::<i32>().unwrap_or_default() - fraction.len() as i32;
        integer * BigRational::from_integer(10.into()).pow(exponent)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum BinaryOp {
    Add,
    Subtract,
    Multiply,
    /// Real division, also of integers.
    Divide,
    /// The remainder of integers, with the sign of the dividend, as in C.
    Remainder,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    NotEqual,
}

impl BinaryOp {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Subtract => "-",
            Self::Multiply => "*",
            Self::Divide => "/",
            Self::Remainder => "%",
            Self::Less => "<",
            Self::LessOrEqual => "<=",
            Self::Greater => ">",
            Self::GreaterOrEqual => ">=",
            Self::Equal => "==",
            Self::NotEqual => "!=",
        }
    }

    /// C's order: a higher number binds tighter. `?:` has 0, `||` 1, `&&` 2 and prefixes 7.
    fn precedence(self) -> u8 {
        match self {
            Self::Equal | Self::NotEqual => 3,
            Self::Less | Self::LessOrEqual | Self::Greater | Self::GreaterOrEqual => 4,
            Self::Add | Self::Subtract => 5,
            Self::Multiply | Self::Divide | Self::Remainder => 6,
        }
    }

    pub fn compares(self) -> bool {
        self.precedence() <= 4
    }
}

/// The built-in functions. Charts lack `Sin` and `Cos`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Function {
    Min,
    Max,
    Abs,
    Floor,
    Ceil,
    Pow,
    Sqrt,
    Exp,
    /// The natural logarithm.
    Log,
    Sin,
    Cos,
}

impl Function {
    const NAMES: [(Self, &'static str); 11] = [
        (Self::Min, "min"),
        (Self::Max, "max"),
        (Self::Abs, "abs"),
        (Self::Floor, "floor"),
        (Self::Ceil, "ceil"),
        (Self::Pow, "pow"),
        (Self::Sqrt, "sqrt"),
        (Self::Exp, "exp"),
        (Self::Log, "log"),
        (Self::Sin, "sin"),
        (Self::Cos, "cos"),
    ];

    pub fn named(name: &str) -> Option<Self> {
        Self::NAMES.iter().find(|(_, known)| *known == name).map(|&(function, _)| function)
    }

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize].1
    }

    pub fn arity(self) -> usize {
        if matches!(self, Self::Min | Self::Max | Self::Pow) { 2 } else { 1 }
    }
}
