//! The first three moments of a sample, summed without rounding.
//!
//! Exact sums are what makes the figures the same for any split into threads and shards.

use serde::{Deserialize, Serialize};

/// Below this share of the squared mean, a variance is only the rounding of the values.
const VARIANCE_FLOOR: f64 = 1e-27;

/// Below this share of the mean cube, a third moment is only the rounding of the cubes.
const SKEW_FLOOR: f64 = 1e-14;

/// A sum kept as floats that do not overlap, smallest first (Shewchuk's expansion).
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct ExactSum(Vec<f64>);

impl ExactSum {
    fn add(&mut self, mut value: f64) {
        let mut kept = 0;
        for index in 0..self.0.len() {
            let (sum, error) = two_sum(value, self.0[index]);
            self.0[kept] = error;
            kept += usize::from(error != 0.0);
            value = sum;
        }
        self.0.truncate(kept);
        self.0.push(value);
    }

    fn add_product(&mut self, a: f64, b: f64) {
        let product = a * b;
        self.add(product);
        let error = a.mul_add(b, -product);
        if error != 0.0 {
            self.add(error);
        }
    }

    /// The nearest float, which depends only on the sum and not on how it is split into parts.
    fn rounded(&self) -> f64 {
        let mut parts = self.0.iter().rev().copied();
        let mut total = parts.next().unwrap_or(0.0);
        while let Some(part) = parts.next() {
            let (sum, error) = two_sum(total, part);
            total = sum;
            if error != 0.0 {
                // A tie was rounded to even; the parts below decide on which side the sum lies.
                let leans = parts.next().is_some_and(|rest| (rest < 0.0) == (error < 0.0));
                let other = total + 2.0 * error;
                return if leans && other - total == 2.0 * error { other } else { total };
            }
        }
        total
    }
}

/// The rounded sum, and what rounding lost.
fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let b_part = sum - a;
    (sum, (a - (sum - b_part)) + (b - b_part))
}

/// Sums of powers. The size of the sample is kept by the caller, so a zero costs nothing.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Moments {
    powers: [ExactSum; 3],
    negative: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Summary {
    pub mean: f64,
    /// The standard error of the mean; exactly 0 if all values are the same.
    pub error: f64,
    /// The skewness of the mean: that of the values, divided by the root of their number.
    pub skew: f64,
}

impl Moments {
    /// Values beyond this could overflow the sum of cubes.
    pub const LARGEST: f64 = 1e90;

    pub fn add(&mut self, value: f64) {
        if value != 0.0 {
            self.negative |= value < 0.0;
            self.powers[0].add(value);
            self.powers[1].add_product(value, value);
            self.powers[2].add(value * value * value);
        }
    }

    pub fn merge(&mut self, other: &Self) {
        self.negative |= other.negative;
        for (sum, other) in self.powers.iter_mut().zip(&other.powers) {
            other.0.iter().filter(|&&part| part != 0.0).for_each(|&part| sum.add(part));
        }
    }

    pub fn has_negative(&self) -> bool {
        self.negative
    }

    /// `count` times the sum of squares, less the squared sum. Rounding comes last, or it would wipe
    /// out the variance of values such as 0.999999.
    fn spread(&self, count: f64) -> f64 {
        let [ExactSum(sum), ExactSum(squares), _] = &self.powers;
        let mut spread = ExactSum::default();
        squares.iter().for_each(|&part| spread.add_product(count, part));
        for &a in sum {
            sum.iter().for_each(|&b| spread.add_product(-a, b));
        }
        spread.rounded()
    }

    pub fn summary(&self, count: u64) -> Summary {
        let count = count as f64;
        let [mean, square, cube] = self.powers.each_ref().map(|sum| sum.rounded() / count);
        let variance = self.spread(count) / count / count;
        if count < 2.0 || variance <= VARIANCE_FLOOR * square {
            return Summary { mean, error: 0.0, skew: 0.0 };
        }
        let third = cube - 3.0 * mean * variance - mean * mean * mean;
        let is_measurable = third.abs() > SKEW_FLOOR * cube.abs();
        let skew = if is_measurable { third / variance / (variance * count).sqrt() } else { 0.0 };
        Summary { mean, error: (variance / (count - 1.0)).sqrt(), skew: skew.clamp(-1.0, 1.0) }
    }
}

impl FromIterator<f64> for Moments {
    fn from_iter<I: IntoIterator<Item = f64>>(values: I) -> Self {
        let mut moments = Self::default();
        values.into_iter().for_each(|value| moments.add(value));
        moments
    }
}

#[cfg(test)]
mod tests;
