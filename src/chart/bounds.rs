//! The range of an expression, given the ranges of its leaves.

use super::{Chart, Ref};
use crate::base::expr::{BinaryOp, Expr, ExprKind, Function, Type};
use crate::base::interval::Interval;

impl Chart {
    /// The range of `expr`, as far as declared ranges and the values in `constants` show.
    pub fn range_of(&self, expr: &Expr<Ref>, constants: &[Option<f64>]) -> Option<Interval> {
        bounds(expr, &|&leaf| Some(self.range_of_ref(leaf, constants)))
    }

    pub(super) fn range_of_ref(&self, reference: Ref, constants: &[Option<f64>]) -> Interval {
        let range = |bound| self.range_of(bound, constants).unwrap_or(Interval::ALL);
        match reference {
            Ref::Variable(id) if let Some((low, high)) = &self.variables[id].range => {
                Interval { low: range(low).low, high: range(high).high }
            }
            _ if let Some(&Some(value)) = reference.constant_in(constants) => Interval::point(value),
            _ if self.type_of_ref(reference) == Type::Bool => Interval::UNIT,
            _ => Interval::ALL,
        }
    }
}

impl<L> Expr<L> {
    /// Its range, given those of its leaves; `None` if it can be NaN.
    pub fn range(&self, leaf: &impl Fn(&L) -> Option<Interval>) -> Option<Interval> {
        bounds(self, leaf)
    }
}

/// `None` stands for anything, NaN included.
pub(super) fn bounds<L>(expr: &Expr<L>, leaf: &impl Fn(&L) -> Option<Interval>) -> Option<Interval> {
    let of = |part: &Expr<L>| bounds(part, leaf);
    let joined = |parts: &[Expr<L>], join: fn(f64, f64) -> f64| {
        parts.iter().map(|part| truth(of(part))).reduce(|a, b| a.combine(b, join).unwrap_or(Interval::UNIT))
    };
    match &expr.kind {
        ExprKind::Bool(_) | ExprKind::Int(_) | ExprKind::Real(_) => expr.value(&mut |_| None).map(Interval::point),
        ExprKind::Leaf(name) => leaf(name),
        ExprKind::Not(inner) => Interval::point(1.0).combine(truth(of(inner)), |one, value| one - value),
        ExprKind::Negate(inner) => of(inner).map(|range| Interval { low: -range.high, high: -range.low }),
        ExprKind::All(parts) => joined(parts, f64::min),
        ExprKind::Any(parts) => joined(parts, f64::max),
        ExprKind::Binary(op, parts) => {
            let known = of(&parts[0]).zip(of(&parts[1])).and_then(|(left, right)| binary(*op, left, right));
            known.or(op.compares().then_some(Interval::UNIT))
        }
        ExprKind::If(parts) => match truth(of(&parts[0])) {
            Interval { low: 1.0, .. } => of(&parts[1]),
            Interval { high: 0.0, .. } => of(&parts[2]),
            _ => Some(of(&parts[1])?.hull(of(&parts[2])?)),
        },
        // These give the other argument in place of a NaN.
        ExprKind::Call(function @ (Function::Min | Function::Max), parts) => match (of(&parts[0]), of(&parts[1])) {
            (None, None) => None,
            (first, second) => call(*function, first.unwrap_or(Interval::ALL), second.unwrap_or(Interval::ALL)),
        },
        ExprKind::Call(function, parts) => {
            call(*function, of(parts.first()?)?, parts.get(1).map_or(Some(Interval::point(0.0)), of)?)
        }
    }
}

/// The range of a value that is read as a condition.
pub(super) fn truth(range: Option<Interval>) -> Interval {
    match range {
        Some(range) if !range.contains(0.0) => Interval::point(1.0),
        Some(range) if range.low == range.high => Interval::point(0.0),
        _ => Interval::UNIT,
    }
}

fn binary(op: BinaryOp, left: Interval, right: Interval) -> Option<Interval> {
    let are_points = left.low == left.high && right.low == right.high;
    let is_unbounded = |range: Interval| range.low.is_infinite() || range.high.is_infinite();
    let is_monotone = match op {
        _ if are_points => true,
        BinaryOp::Equal | BinaryOp::NotEqual => left.high < right.low || right.high < left.low,
        BinaryOp::Divide => !right.contains(0.0),
        // 0 times an overflow is NaN, which no corner need show.
        BinaryOp::Multiply => !(is_unbounded(left) && right.contains(0.0) || is_unbounded(right) && left.contains(0.0)),
        BinaryOp::Remainder if is_unbounded(left) || right.contains(0.0) => false,
        // Both sides are whole numbers.
        BinaryOp::Remainder => {
            let largest = right.low.abs().max(right.high.abs()) - 1.0;
            return Some(left.hull(Interval::point(0.0)).within(Interval { low: -largest, high: largest }));
        }
        _ => true,
    };
    left.combine(right, |a, b| op.apply(a, b)).filter(|_| is_monotone)
}

fn call(function: Function, first: Interval, second: Interval) -> Option<Interval> {
    let corners = first.combine(second, |a, b| function.apply(a, b))?;
    match function {
        Function::Abs if first.contains(0.0) => Some(corners.hull(Interval::point(0.0))),
        Function::Min | Function::Max | Function::Abs | Function::Floor | Function::Ceil | Function::Sqrt => {
            Some(corners)
        }
        _ if first.low == first.high && second.low == second.high => Some(corners),
        Function::Pow if first.low.to_bits() == 0 && second.low > 0.0 => {
            Some(Interval { low: 0.0, high: corners.high.next_up() })
        }
        Function::Pow if first.low <= 0.0 => None,
        // These are monotone only up to their rounding.
        Function::Pow | Function::Exp | Function::Log => {
            Some(Interval { low: corners.low.next_down(), high: corners.high.next_up() })
        }
        Function::Sin | Function::Cos => None,
    }
}

#[cfg(test)]
mod tests;
