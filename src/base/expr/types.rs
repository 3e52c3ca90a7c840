//! The types of expressions. An `int` serves as a `real`; nothing else converts.

use std::fmt;

use super::{BinaryOp, Expr, ExprKind, Function};
use crate::base::diagnostic::codes::expr::WRONG_TYPE;
use crate::base::diagnostic::{Diagnostic, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Type {
    Bool,
    Int,
    Real,
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Bool => "bool",
            Self::Int => "int",
            Self::Real => "real",
        })
    }
}

impl Type {
    /// Whether a value of type `found` can stand where this type is wanted.
    pub fn accepts(self, found: Self) -> bool {
        self == found || (self, found) == (Self::Real, Self::Int)
    }

    /// The error for a value of type `found` at `span`, unless this type accepts it.
    pub fn require(self, found: Self, span: Span) -> Result<Self, Diagnostic> {
        let (wanted, help) = match (self, found) {
            _ if self.accepts(found) => return Ok(found),
            (Self::Bool, _) => ("a condition", "compare the number with something, as in `n > 0`"),
            (Self::Int, Self::Real) => {
                ("a whole number", "round it with `floor(...)` or `ceil(...)`; `/` and `pow` always give a `real`")
            }
            _ => ("a number", "for a range, write `0 < n && n < K`; to count a condition, write `c ? 1 : 0`"),
        };
        let message = format!("expected {wanted}, but this has the type `{found}`");
        Err(Diagnostic::new(WRONG_TYPE, message).at(span, format!("`{found}`")).help(help))
    }
}

/// Gives the type of a leaf, or says what is wrong with it.
type LeafType<'a, L> = dyn FnMut(&L, Span) -> Result<Type, Diagnostic> + 'a;

impl<L> Expr<L> {
    /// Its type, if `wanted` accepts that.
    pub fn expect(&self, wanted: Type, leaf: &mut LeafType<'_, L>) -> Result<Type, Diagnostic> {
        wanted.require(self.type_of(leaf)?, self.span)
    }

    /// Its type, or its first type error.
    pub fn type_of(&self, leaf: &mut LeafType<'_, L>) -> Result<Type, Diagnostic> {
        let (wanted, result) = match &self.kind {
            ExprKind::Bool(_) => return Ok(Type::Bool),
            ExprKind::Int(_) => return Ok(Type::Int),
            ExprKind::Real(_) => return Ok(Type::Real),
            ExprKind::Leaf(name) => return leaf(name, self.span),
            ExprKind::If(parts) => {
                parts[0].expect(Type::Bool, leaf)?;
                return parts[1].common_type(&parts[2], leaf);
            }
            ExprKind::Binary(BinaryOp::Equal | BinaryOp::NotEqual, parts) => {
                return parts[0].common_type(&parts[1], leaf).map(|_| Type::Bool);
            }
            ExprKind::Not(_) | ExprKind::All(_) | ExprKind::Any(_) => (Type::Bool, Some(Type::Bool)),
            ExprKind::Binary(op, _) if op.compares() => (Type::Real, Some(Type::Bool)),
            ExprKind::Binary(BinaryOp::Remainder, _) => (Type::Int, Some(Type::Int)),
            ExprKind::Call(Function::Floor | Function::Ceil, _) => (Type::Real, Some(Type::Int)),
            ExprKind::Call(Function::Min | Function::Max | Function::Abs, _) => (Type::Real, None),
            ExprKind::Binary(BinaryOp::Divide, _) | ExprKind::Call(..) => (Type::Real, Some(Type::Real)),
            ExprKind::Binary(..) | ExprKind::Negate(_) => (Type::Real, None),
        };
        let mut widest = Type::Int;
        for operand in self.operands() {
            if operand.expect(wanted, leaf)? == Type::Real {
                widest = Type::Real;
            }
        }
        Ok(result.unwrap_or(widest))
    }

    fn common_type(&self, other: &Self, leaf: &mut LeafType<'_, L>) -> Result<Type, Diagnostic> {
        match self.type_of(leaf)? {
            Type::Bool => other.expect(Type::Bool, leaf),
            Type::Int => other.expect(Type::Real, leaf),
            Type::Real => other.expect(Type::Real, leaf).map(|_| Type::Real),
        }
    }
}
