//! Evaluation, in floating point and exactly.
//!
//! Every value is an `f64`, and a truth value is 0 or 1. Evaluation cannot fail: `1 / 0` is
//! infinite and `1 % 0` is NaN. A machine reports such a value when it is stored in a variable,
//! or used as a weight or as a delay's parameter.

use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};

use super::{BinaryOp, Expr, ExprKind, Function};

/// The bound of an `int` with no declared range: up to here, an `f64` holds every integer.
pub(crate) const LARGEST_INT: f64 = 9_007_199_254_740_991.0;

/// Exact values with more bits are given up, so that `pow` cannot exhaust memory.
const EXACT_BITS: u64 = 1 << 13;

impl BinaryOp {
    #[inline]
    pub fn apply(self, left: f64, right: f64) -> f64 {
        match self {
            Self::Add => left + right,
            Self::Subtract => left - right,
            Self::Multiply => left * right,
            // Adding 0 turns -0 into 0, so that equal values divide alike.
            Self::Divide => left / (right + 0.0),
            Self::Remainder => left % right,
            Self::Less => f64::from(left < right),
            Self::LessOrEqual => f64::from(left <= right),
            Self::Greater => f64::from(left > right),
            Self::GreaterOrEqual => f64::from(left >= right),
            Self::Equal => f64::from(left == right),
            Self::NotEqual => f64::from(left != right),
        }
    }

    fn apply_exactly(self, left: BigRational, right: BigRational) -> Option<BigRational> {
        Some(match self {
            Self::Add => left + right,
            Self::Subtract => left - right,
            Self::Multiply => left * right,
            Self::Divide | Self::Remainder if right.is_zero() => return None,
            Self::Divide => left / right,
            Self::Remainder => left % right,
            _ => truth(self.apply(f64::from(left.cmp(&right) as i8), 0.0) != 0.0),
        })
    }
}

impl Function {
    /// A function of one argument ignores `second`.
    #[inline]
    pub fn apply(self, first: f64, second: f64) -> f64 {
        match self {
            Self::Min => first.min(second),
            Self::Max => first.max(second),
            Self::Abs => first.abs(),
            Self::Floor => first.floor(),
            Self::Ceil => first.ceil(),
            Self::Pow => first.powf(second),
            Self::Sqrt => first.sqrt(),
            Self::Exp => first.exp(),
            Self::Log => first.ln(),
            Self::Sin => first.sin(),
            Self::Cos => first.cos(),
        }
    }

    /// Where the true value is not rational, this is the exact value of the `f64` result.
    fn apply_exactly(self, first: BigRational, second: BigRational) -> Option<BigRational> {
        let small_power = second.to_i32().filter(|power| {
            second.is_integer() && !first.is_zero() && u64::from(power.unsigned_abs()) * bits(&first) <= EXACT_BITS
        });
        match (self, small_power) {
            (Self::Min, _) => Some(first.min(second)),
            (Self::Max, _) => Some(first.max(second)),
            (Self::Abs, _) => Some(first.abs()),
            (Self::Floor, _) => Some(first.floor()),
            (Self::Ceil, _) => Some(first.ceil()),
            (Self::Pow, Some(power)) => Some(first.pow(power)),
            _ => BigRational::from_float(self.apply(first.to_f64()?, second.to_f64()?)),
        }
    }
}

fn truth(value: bool) -> BigRational {
    BigRational::from_integer(u8::from(value).into())
}

fn bits(value: &BigRational) -> u64 {
    value.numer().bits().max(value.denom().bits())
}

impl<L> Expr<L> {
    /// The value; `None` if it needs a leaf that `leaf` does not know.
    pub fn value(&self, leaf: &mut impl FnMut(&L) -> Option<f64>) -> Option<f64> {
        Some(match &self.kind {
            ExprKind::Bool(value) => f64::from(*value),
            ExprKind::Int(value) => *value as f64,
            ExprKind::Real(decimal) => decimal.value(),
            ExprKind::Leaf(name) => leaf(name)?,
            ExprKind::Not(inner) => f64::from(inner.value(leaf)? == 0.0),
            ExprKind::Negate(inner) => -inner.value(leaf)?,
            ExprKind::All(parts) => f64::from(!any_is(parts, false, |part| Some(part.value(leaf)? != 0.0))?),
            ExprKind::Any(parts) => f64::from(any_is(parts, true, |part| Some(part.value(leaf)? != 0.0))?),
            ExprKind::Binary(op, parts) => op.apply(parts[0].value(leaf)?, parts[1].value(leaf)?),
            ExprKind::If(parts) => parts[if parts[0].value(leaf)? != 0.0 { 1 } else { 2 }].value(leaf)?,
            ExprKind::Call(function, parts) => {
                let first = parts.first()?.value(leaf)?;
                function.apply(first, parts.get(1).map_or(Some(0.0), |part| part.value(leaf))?)
            }
        })
    }

    /// The value as a fraction, for weights; `None` if a leaf is unknown or the value is not finite.
    pub fn exact(&self, leaf: &mut impl FnMut(&L) -> Option<BigRational>) -> Option<BigRational> {
        let value = match &self.kind {
            ExprKind::Bool(value) => truth(*value),
            ExprKind::Int(value) => BigRational::from_integer((*value).into()),
            ExprKind::Real(decimal) => decimal.exact(),
            ExprKind::Leaf(name) => leaf(name)?,
            ExprKind::Not(inner) => truth(inner.exact(leaf)?.is_zero()),
            ExprKind::Negate(inner) => -inner.exact(leaf)?,
            ExprKind::All(parts) => truth(!any_is(parts, false, |part| Some(!part.exact(leaf)?.is_zero()))?),
            ExprKind::Any(parts) => truth(any_is(parts, true, |part| Some(!part.exact(leaf)?.is_zero()))?),
            ExprKind::Binary(op, parts) => op.apply_exactly(parts[0].exact(leaf)?, parts[1].exact(leaf)?)?,
            ExprKind::If(parts) => parts[if parts[0].exact(leaf)?.is_zero() { 2 } else { 1 }].exact(leaf)?,
            ExprKind::Call(function, parts) => {
                let first = parts.first()?.exact(leaf)?;
                let second = parts.get(1).map_or(Some(truth(false)), |part| part.exact(leaf))?;
                function.apply_exactly(first, second)?
            }
        };
        if bits(&value) <= EXACT_BITS { Some(value) } else { BigRational::from_float(value.to_f64()?) }
    }
}

/// Whether some part has the truth value `wanted`, reading no further than the first that has.
fn any_is<T>(parts: &[T], wanted: bool, mut holds: impl FnMut(&T) -> Option<bool>) -> Option<bool> {
    for part in parts {
        if holds(part)? == wanted {
            return Some(true);
        }
    }
    Some(false)
}
