//! Floats with a wider exponent. The states of a long queue have probabilities far below 10⁻³⁰⁸.

use std::ops::{Add, Div, Mul};

/// 2⁵¹², and its square root.
const STEP: f64 = f64::from_bits((1023 + 512) << 52);
const LARGEST: f64 = f64::from_bits((1023 + 256) << 52);

/// `digits` times [`STEP`] to the power `steps`. Each operation rounds as that on floats does.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::analysis::solve) struct Scaled {
    digits: f64,
    steps: i32,
}

impl Scaled {
    #[inline]
    fn new(mut digits: f64, mut steps: i32) -> Self {
        while digits.abs() > LARGEST && digits.is_finite() {
            (digits, steps) = (digits / STEP, steps + 1);
        }
        while digits.abs() < 1.0 / LARGEST && digits != 0.0 {
            (digits, steps) = (digits * STEP, steps - 1);
        }
        Self { digits, steps }
    }

    pub fn is_zero(self) -> bool {
        self.digits == 0.0
    }

    /// May overflow or underflow.
    pub fn rounded(self) -> f64 {
        let factor = if self.steps > 0 { STEP } else { 1.0 / STEP };
        (0..self.steps.unsigned_abs().min(4)).fold(self.digits, |value, _| value * factor)
    }

    #[cold]
    fn add_unlike(self, other: Self) -> Self {
        let (large, small) = if self.steps > other.steps { (self, other) } else { (other, self) };
        match large.steps - small.steps {
            _ if large.is_zero() => small,
            1 => Self::new(large.digits + small.digits / STEP, large.steps),
            _ => large,
        }
    }
}

impl From<f64> for Scaled {
    #[inline]
    fn from(value: f64) -> Self {
        Self::new(value, 0)
    }
}

impl Add for Scaled {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        if self.steps == other.steps {
            Self::new(self.digits + other.digits, self.steps)
        } else {
            self.add_unlike(other)
        }
    }
}

impl Mul for Scaled {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        Self::new(self.digits * other.digits, self.steps + other.steps)
    }
}

impl Div for Scaled {
    type Output = Self;

    #[inline]
    fn div(self, other: Self) -> Self {
        Self::new(self.digits / other.digits, self.steps - other.steps)
    }
}
