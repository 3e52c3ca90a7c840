//! Arithmetic on bounds, and their comparison with a threshold.

use super::bounds::{Bounds, ROUNDING, spread};
use crate::base::expr::{BinaryOp, Expr, ExprKind, Function};
use crate::base::interval::Interval;

/// Holds the value of `formula`. Where that may have none, it is all numbers.
pub(super) fn calculate<L>(formula: &Expr<L>, leaf: &dyn Fn(&L) -> Bounds) -> Bounds {
    evaluate(formula, leaf).unwrap_or(Interval::ALL.into())
}

fn evaluate<L>(formula: &Expr<L>, leaf: &dyn Fn(&L) -> Bounds) -> Option<Bounds> {
    let of = |part| evaluate(part, leaf);
    let bounds = match &formula.kind {
        ExprKind::Leaf(input) => leaf(input),
        ExprKind::Negate(inner) => -of(inner)?,
        ExprKind::Binary(op, parts) => binary(*op, of(&parts[0])?, of(&parts[1])?)?,
        ExprKind::Call(function, parts) => {
            call(*function, of(parts.first()?)?, parts.get(1).map_or(Some(Bounds::exactly(0.0)), of)?)?
        }
        _ => Bounds::exactly(formula.value(&mut |_| None)?),
    };
    Some(bounds).filter(|bounds| bounds.rest != Interval::ALL && !bounds.rest.low.is_nan())
}

fn binary(op: BinaryOp, left: Bounds, right: Bounds) -> Option<Bounds> {
    let is_indefinite = |infinite: Bounds, zero: Bounds| infinite.size().is_infinite() && zero.size() == 0.0;
    match op {
        BinaryOp::Add => Some(left + right),
        BinaryOp::Subtract => Some(left - right),
        BinaryOp::Multiply if !is_indefinite(left, right) && !is_indefinite(right, left) => Some(left * right),
        BinaryOp::Divide if left.size().is_finite() || right.width().is_finite() && right.size().is_finite() => {
            Some(left / right)
        }
        _ => None,
    }
}

fn call(function: Function, first: Bounds, second: Bounds) -> Option<Bounds> {
    // The system's functions are not rounded exactly.
    let image = |range: Interval, function: fn(f64) -> f64| {
        Interval { low: function(range.low), high: function(range.high) } * spread(8.0 * ROUNDING)
    };
    let (lead, is_near_one) = ((first - second).interval(), first.base == 1.0 && first.rest.low > -0.5);
    Some(match function {
        Function::Abs if lead.low >= 0.0 => first,
        Function::Abs if lead.high <= 0.0 => -first,
        Function::Min | Function::Max if lead.low >= 0.0 || lead.high <= 0.0 => {
            if (lead.low >= 0.0) == (function == Function::Max) { first } else { second }
        }
        // Near 1, these keep the digits of the complement.
        Function::Log if is_near_one => image(first.rest, f64::ln_1p).into(),
        Function::Exp if lead.low > -0.5 && lead.high < 0.5 => Bounds { base: 1.0, rest: image(lead, f64::exp_m1) },
        Function::Pow | Function::Sqrt if is_near_one => {
            let power = if function == Function::Sqrt { Bounds::exactly(0.5) } else { second };
            let zero = Bounds::exactly(0.0);
            call(Function::Exp, binary(BinaryOp::Multiply, call(Function::Log, first, zero)?, power)?, zero)?
        }
        // A whole power of a number of any sign.
        Function::Pow
            if second.width() == 0.0
                && second.base.fract() == 0.0
                && (1.0..=64.0).contains(&second.base)
                && second.rest.low == 0.0 =>
        {
            (1..second.base as u32).fold(first, |power, _| power * first)
        }
        _ => {
            let parts = [first, second].map(|part| Expr::leaf(part.interval())).to_vec();
            let range = Expr::call(function, parts).range(&|&range| Some(range))?;
            let underflow =
                if function == Function::Exp || function == Function::Pow { f64::MIN_POSITIVE } else { 0.0 };
            (range * spread(8.0 * ROUNDING) + Interval { low: 0.0, high: underflow }).into()
        }
    })
}

/// The truth of the comparison, if it is the same for all values within `bounds`.
pub(super) fn compare(bounds: Bounds, op: BinaryOp, number: f64) -> Option<bool> {
    let lead = (bounds - Bounds::exactly(number)).interval();
    let signs = [(-1.0, lead.low < 0.0), (0.0, lead.contains(0.0)), (1.0, lead.high > 0.0)];
    let mut truths = signs.into_iter().filter(|&(_, occurs)| occurs).map(|(sign, _)| op.apply(sign, 0.0) != 0.0);
    truths.next().filter(|&first| truths.all(|truth| truth == first))
}
