//! Arithmetic that rounds outwards, and values that keep their digits near 1.

use std::ops::{Add, Div, Mul, Neg, Sub};

use crate::base::interval::Interval;
/// A number with about 32 digits.
pub(super) use crate::base::time::Time as Double;

/// The largest relative error of one operation on floats, with room for the terms of second order.
pub(super) const ROUNDING: f64 = 0.501 * f64::EPSILON;
/// The same for [`Double`], relative to the size of the operands.
pub(super) const DOUBLE_ROUNDING: f64 = 16.0 * ROUNDING * ROUNDING;

/// The floats around `rounded + remainder`. A remainder that is NaN is not known.
fn around(rounded: f64, remainder: f64) -> Interval {
    let low = if remainder >= 0.0 { rounded } else { rounded.next_down() };
    let high = if remainder <= 0.0 { rounded } else { rounded.next_up() };
    Interval { low, high }
}

fn sum(a: f64, b: f64) -> Interval {
    let sum = Double::from(a) + b.into();
    let overflows = sum.rounded().is_infinite() && a.is_finite() && b.is_finite();
    around(sum.rounded(), if overflows { f64::NAN } else { sum.remainder() })
}

/// Whether the rounding error of a product or quotient of this size is itself a float.
fn is_ordinary(value: f64) -> bool {
    (1e-290..1e300).contains(&value.abs())
}

/// An infinite bound stands for large numbers, so 0 times it is 0.
fn product(a: f64, b: f64) -> Interval {
    match a * b {
        _ if a == 0.0 || b == 0.0 => Interval::point(0.0),
        rounded if a.is_infinite() || b.is_infinite() => Interval::point(rounded),
        rounded if is_ordinary(rounded) => around(rounded, a.mul_add(b, -rounded)),
        rounded => of_known_sign(rounded),
    }
}

fn quotient(a: f64, b: f64) -> Interval {
    match a / b {
        _ if a == 0.0 || b.is_infinite() => Interval::point(0.0),
        rounded if a.is_infinite() || b == 0.0 => Interval::point(rounded),
        rounded if is_ordinary(rounded) && is_ordinary(a) => around(rounded, (-rounded).mul_add(b, a) * b.signum()),
        rounded => of_known_sign(rounded),
    }
}

fn of_known_sign(rounded: f64) -> Interval {
    around(rounded, f64::NAN).within(if rounded.is_sign_positive() {
        Interval::NOT_NEGATIVE
    } else {
        -Interval::NOT_NEGATIVE
    })
}

fn corners(a: Interval, b: Interval, operation: fn(f64, f64) -> Interval) -> Interval {
    let row = |a| operation(a, b.low).hull(operation(a, b.high));
    row(a.low).hull(row(a.high))
}

impl Neg for Interval {
    type Output = Self;

    fn neg(self) -> Self {
        Self { low: 0.0 - self.high, high: 0.0 - self.low }
    }
}

impl Add for Interval {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let (low, high) = (sum(self.low, other.low).low, sum(self.high, other.high).high);
        if low.is_nan() || high.is_nan() { Self::ALL } else { Self { low, high } }
    }
}

impl Sub for Interval {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Interval {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        corners(self, other, product)
    }
}

impl Div for Interval {
    type Output = Self;

    /// A divisor that only starts at 0 counts as positive.
    fn div(self, other: Self) -> Self {
        let other = Self { low: other.low + 0.0, ..other };
        let has_one_sign = other.high < 0.0 || (other.low >= 0.0 && other.high > 0.0);
        if has_one_sign { corners(self, other, quotient) } else { Self::ALL }
    }
}

/// The factors that errors can amount to whose relative sizes add up to `error`.
pub(super) fn spread(error: f64) -> Interval {
    match error {
        0.0 => Interval::point(1.0),
        ..0.5 => Interval { low: (1.0 - error).next_down(), high: (1.0 + error * (1.0 + error)).next_up() },
        _ => Interval::NOT_NEGATIVE,
    }
}

/// Holds a value as `base + rest`. A probability near 1 has the base 1, so its complement keeps its digits.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Bounds {
    pub base: f64,
    pub rest: Interval,
}

impl From<Interval> for Bounds {
    fn from(rest: Interval) -> Self {
        Self { base: 0.0, rest }
    }
}

impl Bounds {
    pub fn exactly(value: f64) -> Self {
        if value.is_finite() { Self { base: value, rest: Interval::point(0.0) } } else { Interval::point(value).into() }
    }

    /// A probability, from bounds on it and on its complement.
    pub fn share(value: Interval, complement: Interval) -> Self {
        let tightest = |own: Interval, other| own.within((Interval::point(1.0) - other).within(Interval::UNIT));
        let (value, complement) = (tightest(value, complement), tightest(complement, value));
        if complement.high < 0.5 { Self { base: 1.0, rest: -complement } } else { value.into() }
    }

    pub fn interval(self) -> Interval {
        Interval::point(self.base) + self.rest
    }

    pub fn width(self) -> f64 {
        2.0 * self.rest.half_width()
    }

    /// NaN if there is no bound on one side.
    pub fn middle(self) -> f64 {
        let half_width = self.rest.half_width();
        if half_width.is_finite() { self.base + (self.rest.low + half_width) } else { f64::NAN }
    }

    /// The least absolute value that it may have.
    pub fn size(self) -> f64 {
        let Interval { low, high } = self.interval();
        // `max` may give -0, and a quotient by that would be negative.
        low.max(-high).max(0.0).abs()
    }

    /// From the lower end of `self` to the upper end of `other`.
    pub fn up_to(self, other: Self) -> Self {
        if self.base == other.base {
            return Self { base: self.base, rest: self.rest.hull(other.rest) };
        }
        self.interval().hull(other.interval()).into()
    }
}

impl Neg for Bounds {
    type Output = Self;

    fn neg(self) -> Self {
        Self { base: 0.0 - self.base, rest: -self.rest }
    }
}

impl Add for Bounds {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let base = Double::from(self.base) + other.base.into();
        if base.rounded().is_infinite() {
            return (self.interval() + other.interval()).into();
        }
        Self { base: base.rounded(), rest: self.rest + other.rest + Interval::point(base.remainder()) }
    }
}

impl Sub for Bounds {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Bounds {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let whole = self.interval() * other.interval();
        let base = Double::from(self.base) * other.base.into();
        let rest = Interval::point(self.base) * other.rest + self.rest * other.interval();
        let is_finite = rest.half_width().is_finite() && whole.high.is_finite() && whole.low.is_finite();
        if is_finite && is_ordinary(base.rounded()) && rest.half_width() <= whole.half_width() {
            return Self { base: base.rounded(), rest: rest + Interval::point(base.remainder()) };
        }
        whole.into()
    }
}

impl Div for Bounds {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        let whole = self.interval() / other.interval();
        let base = self.base / other.base;
        if !is_ordinary(base) {
            return whole.into();
        }
        let rest = (self - Self::exactly(base) * other).interval() / other.interval();
        if rest.half_width() < whole.half_width() { Self { base, rest } } else { whole.into() }
    }
}
