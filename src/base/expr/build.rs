//! Building, walking and rewriting expressions.

use std::convert::Infallible;

use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};

use super::{BinaryOp, Decimal, Expr, ExprKind, Function};
use crate::base::diagnostic::Span;

impl<L> From<ExprKind<L>> for Expr<L> {
    fn from(kind: ExprKind<L>) -> Self {
        Self { kind, span: Span::NONE }
    }
}

impl<L> From<bool> for Expr<L> {
    fn from(value: bool) -> Self {
        ExprKind::Bool(value).into()
    }
}

/// Negation that folds literals and double negation. It never flips `<`, which NaN would break.
impl<L> std::ops::Not for Expr<L> {
    type Output = Self;

    fn not(self) -> Self {
        match self.kind {
            ExprKind::Bool(value) => (!value).into(),
            ExprKind::Not(inner) => *inner,
            _ => ExprKind::Not(Box::new(self)).into(),
        }
    }
}

impl<L> Expr<L> {
    pub fn leaf(leaf: L) -> Self {
        ExprKind::Leaf(leaf).into()
    }

    pub fn int(value: i64) -> Self {
        Self::from(ExprKind::Int(value.saturating_abs())).negated_if(value < 0)
    }

    /// The shortest literal that reads back as `value`; `None` unless that is finite.
    pub fn real(value: f64) -> Option<Self> {
        let decimal = Decimal::new(&format!("{:?}", value.abs()))?;
        Some(Self::from(ExprKind::Real(decimal)).negated_if(value < 0.0))
    }

    /// Exactly `value`: an integer, a short decimal, or a quotient. `None` if too large.
    pub fn rational(value: &BigRational) -> Option<Self> {
        let integer = |n: &num_bigint::BigInt| match n.to_i64().filter(|&n| n as f64 <= super::LARGEST_INT) {
            Some(n) => Some(Self::int(n)),
            None => Decimal::new(&n.to_string()).map(|decimal| ExprKind::Real(decimal).into()),
        };
        let size = value.abs();
        let decimal = || Decimal::new(&format!("{:?}", size.to_f64()?)).filter(|decimal| decimal.exact() == size);
        let expr = if size.is_integer() {
            integer(size.numer())?
        } else if let Some(decimal) = decimal() {
            ExprKind::Real(decimal).into()
        } else {
            integer(size.numer())?.binary(BinaryOp::Divide, integer(size.denom())?)
        };
        Some(expr.negated_if(value.is_negative()))
    }

    fn negated_if(self, negative: bool) -> Self {
        if negative { ExprKind::Negate(Box::new(self)).into() } else { self }
    }

    #[must_use]
    pub fn at(self, span: Span) -> Self {
        Self { span, ..self }
    }

    #[must_use]
    pub fn binary(self, op: BinaryOp, right: Self) -> Self {
        let span = self.span.to(right.span);
        Self { kind: ExprKind::Binary(op, Box::new([self, right])), span }
    }

    pub fn choice(condition: Self, then: Self, otherwise: Self) -> Self {
        ExprKind::If(Box::new([condition, then, otherwise])).into()
    }

    pub fn call(function: Function, arguments: Vec<Self>) -> Self {
        ExprKind::Call(function, arguments).into()
    }

    /// The sum. A long one is split in halves, to stay within the depth that a reader accepts.
    pub fn sum(mut parts: Vec<Self>) -> Self {
        if parts.len() > 16 {
            let second = parts.split_off(parts.len() / 2);
            return Self::sum(parts).binary(BinaryOp::Add, Self::sum(second));
        }
        parts.into_iter().reduce(|sum, part| sum.binary(BinaryOp::Add, part)).unwrap_or(Self::int(0))
    }

    /// The conjunction, flattened and without literals; `true` if there is nothing to join.
    pub fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::join(parts, true)
    }

    /// The disjunction, flattened and without literals; `false` if there is nothing to join.
    pub fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::join(parts, false)
    }

    fn join(parts: impl IntoIterator<Item = Self>, neutral: bool) -> Self {
        let mut kept = Vec::new();
        for part in parts {
            match part.kind {
                ExprKind::Bool(value) if value == neutral => {}
                ExprKind::Bool(_) => return part,
                ExprKind::All(inner) if neutral => kept.extend(inner),
                ExprKind::Any(inner) if !neutral => kept.extend(inner),
                _ => kept.push(part),
            }
        }
        match kept.len() {
            0 | 1 => kept.pop().unwrap_or(neutral.into()),
            _ if neutral => ExprKind::All(kept).into(),
            _ => ExprKind::Any(kept).into(),
        }
    }

    /// Whether this is the literal `value`.
    pub fn is(&self, value: bool) -> bool {
        matches!(self.kind, ExprKind::Bool(literal) if literal == value)
    }

    pub fn operands(&self) -> &[Self] {
        match &self.kind {
            ExprKind::Bool(_) | ExprKind::Int(_) | ExprKind::Real(_) | ExprKind::Leaf(_) => &[],
            ExprKind::Not(inner) | ExprKind::Negate(inner) => std::slice::from_ref(inner),
            ExprKind::All(parts) | ExprKind::Any(parts) | ExprKind::Call(_, parts) => parts,
            ExprKind::Binary(_, parts) => &parts[..],
            ExprKind::If(parts) => &parts[..],
        }
    }

    pub fn operands_mut(&mut self) -> &mut [Self] {
        match &mut self.kind {
            ExprKind::Bool(_) | ExprKind::Int(_) | ExprKind::Real(_) | ExprKind::Leaf(_) => &mut [],
            ExprKind::Not(inner) | ExprKind::Negate(inner) => std::slice::from_mut(inner),
            ExprKind::All(parts) | ExprKind::Any(parts) | ExprKind::Call(_, parts) => parts,
            ExprKind::Binary(_, parts) => &mut parts[..],
            ExprKind::If(parts) => &mut parts[..],
        }
    }

    /// How many operators and operands it has.
    pub fn size(&self) -> usize {
        1 + self.operands().iter().map(Self::size).sum::<usize>()
    }

    /// The leaves from left to right, each with its place.
    pub fn leaves(&self) -> impl Iterator<Item = (&L, Span)> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            loop {
                let next = pending.pop()?;
                match &next.kind {
                    ExprKind::Leaf(leaf) => return Some((leaf, next.span)),
                    _ => pending.extend(next.operands().iter().rev()),
                }
            }
        })
    }

    /// Replaces each leaf by an expression.
    pub fn map<M>(&self, replace: &mut impl FnMut(&L) -> Expr<M>) -> Expr<M> {
        let Ok(mapped) = self.try_map::<M, Infallible>(&mut |leaf, _| Ok(replace(leaf)));
        mapped
    }

    /// Replaces each leaf by an expression, up to the first error. Spans are kept.
    pub fn try_map<M, E>(&self, replace: &mut impl FnMut(&L, Span) -> Result<Expr<M>, E>) -> Result<Expr<M>, E> {
        if let ExprKind::Leaf(leaf) = &self.kind {
            return Ok(replace(leaf, self.span)?.at(self.span));
        }
        let mut map = |part: &Self| part.try_map(replace);
        let kind = match &self.kind {
            ExprKind::Leaf(_) => unreachable!("leaves have been replaced above"),
            ExprKind::Bool(value) => ExprKind::Bool(*value),
            ExprKind::Int(value) => ExprKind::Int(*value),
            ExprKind::Real(value) => ExprKind::Real(value.clone()),
            ExprKind::Not(inner) => ExprKind::Not(Box::new(map(inner)?)),
            ExprKind::Negate(inner) => ExprKind::Negate(Box::new(map(inner)?)),
            ExprKind::All(parts) => ExprKind::All(parts.iter().map(map).collect::<Result<_, E>>()?),
            ExprKind::Any(parts) => ExprKind::Any(parts.iter().map(map).collect::<Result<_, E>>()?),
            ExprKind::Call(function, parts) => {
                ExprKind::Call(*function, parts.iter().map(map).collect::<Result<_, E>>()?)
            }
            ExprKind::Binary(op, parts) => ExprKind::Binary(*op, Box::new([map(&parts[0])?, map(&parts[1])?])),
            ExprKind::If(parts) => ExprKind::If(Box::new([map(&parts[0])?, map(&parts[1])?, map(&parts[2])?])),
        };
        Ok(Expr { kind, span: self.span })
    }
}
