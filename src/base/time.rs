//! Model time, with about 32 digits: a short delay keeps its precision however late it starts, and
//! fixed delays add up as the decimals and fractions that they were written as.

#[cfg(test)]
mod tests;

use std::ops::{Add, Div, Mul, Neg, Sub};

/// The sum of two floats, of which the first is the whole rounded to a float ("double-double").
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub(crate) struct Time {
    rounded: f64,
    remainder: f64,
}

/// How far a computed delay, such as `10 - 9.9`, may lie from the fraction that it stands for.
const ARITHMETIC_ERROR: f64 = 1e-13;

/// Relative to a time, a distance beyond which no other time is the same instant.
pub(crate) const NEARBY: f64 = 1e-12;

impl Time {
    pub const ZERO: Self = Self::from_parts(0.0, 0.0);
    pub const NEVER: Self = Self::from_parts(f64::INFINITY, 0.0);

    /// The inverse of [`Time::rounded`] and [`Time::remainder`].
    #[inline(always)]
    pub const fn from_parts(rounded: f64, remainder: f64) -> Self {
        Self { rounded, remainder }
    }

    /// The simple fraction or the decimal of up to 15 digits that `value` was rounded from, such as
    /// 1/10 for `0.1`. Any other value stands for itself.
    pub fn as_written(value: f64) -> Self {
        let ratio = written_fraction(value.abs());
        ratio.map_or(value.into(), |[above, below]| Self::from(above.copysign(value)) / below.into())
    }

    #[inline(always)]
    pub fn rounded(self) -> f64 {
        self.rounded
    }

    #[inline(always)]
    pub fn remainder(self) -> f64 {
        self.remainder
    }

    /// The duration from `earlier` to this time. Both must be finite.
    #[inline(always)]
    pub fn since(self, earlier: Self) -> f64 {
        (self.rounded - earlier.rounded) + (self.remainder - earlier.remainder)
    }

    /// The end of a random delay. Quicker than `+`, for it keeps no more digits of `delay` than it has.
    #[inline(always)]
    pub fn after_random(self, delay: f64) -> Self {
        let rest = self.remainder + delay;
        let rounded = self.rounded + rest;
        Self { rounded, remainder: rest - (rounded - self.rounded) }
    }

    /// `a + b` without error (Knuth's two-sum).
    #[inline]
    fn sum(a: f64, b: f64) -> Self {
        let rounded = a + b;
        let of_b = rounded - a;
        Self { rounded, remainder: (a - (rounded - of_b)) + (b - of_b) }
    }

    /// `main + correction`. Beyond the finite numbers, a correction means nothing.
    #[inline]
    fn corrected(main: f64, correction: f64) -> Self {
        if main.is_finite() && correction.is_finite() { Self::sum(main, correction) } else { main.into() }
    }
}

/// The numerator and the denominator that a positive `value` was rounded from, if it looks so.
pub(crate) fn written_fraction(value: f64) -> Option<[f64; 2]> {
    (1e-22..1e15).contains(&value).then(|| simple_fraction(value).or_else(|| decimal(value))).flatten()
}

/// The first convergent of the continued fraction of `value` that is too close to it to be chance.
fn simple_fraction(value: f64) -> Option<[f64; 2]> {
    // The odds of such a match for a random number, and the most that they allow at full precision.
    const CHANCE: f64 = 1e-5;
    const LARGEST_PRODUCT: f64 = 1e11;
    let (mut rest, mut older, mut newer) = (value, [0.0, 1.0], [1.0, 0.0]);
    loop {
        let whole = rest as i64 as f64;
        let [above, below] = [0, 1].map(|part| whole * newer[part] + older[part]);
        let error = (above - value * below).abs();
        if above * below > LARGEST_PRODUCT {
            return None;
        }
        if error <= ARITHMETIC_ERROR * above && error * below <= CHANCE {
            return Some([above, below]);
        }
        (rest, older, newer) = ((rest - whole).recip(), newer, [above, below]);
    }
}

/// `value` as a whole number of up to 15 digits over a power of ten, if that gives it back.
fn decimal(value: f64) -> Option<[f64; 2]> {
    // Floats hold the powers of ten up to this one exactly.
    const PLACES: i32 = 22;
    let places = (14 - value.log10().floor() as i32).min(PLACES);
    let scale = (0..places).fold(1.0, |scale, _| scale * 10.0);
    let digits = (value * scale).round();
    (digits / scale == value).then_some([digits, scale])
}

impl From<f64> for Time {
    #[inline(always)]
    fn from(value: f64) -> Self {
        Self::from_parts(value, 0.0)
    }
}

impl Add for Time {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        let main = Self::sum(self.rounded, other.rounded);
        Self::corrected(main.rounded, main.remainder + (self.remainder + other.remainder))
    }
}

impl Neg for Time {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self::from_parts(-self.rounded, -self.remainder)
    }
}

impl Sub for Time {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Time {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let main = self.rounded * other.rounded;
        let error = self.rounded.mul_add(other.rounded, -main);
        Self::corrected(main, error + (self.rounded * other.remainder + self.remainder * other.rounded))
    }
}

impl Div for Time {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        let main = self.rounded / other.rounded;
        Self::corrected(main, self.since(other * main.into()) / other.rounded)
    }
}

/// The end of a delay.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Deadline {
    pub time: Time,
    /// Two deadlines are one instant if each lies within the other's tolerance. It covers rounding in
    /// sums of times, and in delays that are no simple numbers, such as `sqrt(2)`.
    pub tolerance: f64,
}

impl Deadline {
    pub const NEVER: Self = Self::limit(Time::NEVER);

    /// For a fixed delay of this `length` that ends at `time`. It may be the last of 10⁸ in a row.
    #[inline]
    pub fn fixed(time: Time, length: f64) -> Self {
        Self::after_sums(time, length, 1e8)
    }

    /// For a random delay, which ties only with another way of working out the same.
    #[inline]
    pub fn random(time: Time, length: f64) -> Self {
        Self::after_sums(time, length, 1e2)
    }

    #[inline]
    fn after_sums(time: Time, length: f64, sums: f64) -> Self {
        const ERROR_OF_A_SUM: f64 = 1e-32;
        let size = time.rounded.abs();
        Self { time, tolerance: (NEARBY * length.abs()).max(sums * ERROR_OF_A_SUM * size).min(ARITHMETIC_ERROR * size) }
    }

    /// A time at which no delay ends, so that the tolerance of any other deadline decides.
    pub const fn limit(time: Time) -> Self {
        Self { time, tolerance: f64::INFINITY }
    }

    /// The earlier of the two.
    #[inline]
    pub fn min(self, other: Self) -> Self {
        if other.time < self.time { other } else { self }
    }

    /// An instant that is later than this one, but only just.
    pub fn next(self) -> Self {
        Self { time: self.time + (3.0 * self.tolerance).max(f64::MIN_POSITIVE).into(), ..self }
    }

    /// Whether this is a later instant than `other`, which must be finite.
    #[inline]
    pub fn is_after(self, other: Self) -> bool {
        self.time == Time::NEVER || self.time.since(other.time) > self.tolerance.min(other.tolerance)
    }

    /// Whether this is a later instant than the time bound `until`, which may be infinite.
    #[inline]
    pub fn is_beyond(self, until: f64) -> bool {
        let distance = self.time.rounded - until;
        if distance.abs() >= NEARBY * self.time.rounded.min(until) {
            distance > 0.0
        } else {
            self.is_just_beyond(until)
        }
    }

    /// Inlined, its logarithm would be hoisted into every step.
    #[cold]
    #[inline(never)]
    fn is_just_beyond(self, until: f64) -> bool {
        self.is_after(Self::limit(Time::as_written(until)))
    }
}
