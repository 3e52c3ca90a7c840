//! Confidence intervals for a probability, a mean and a ratio.

use statrs::distribution::{ContinuousCDF, Normal};
use statrs::function::beta::beta_reg;

use super::moments::Summary;
use crate::base::interval::Interval;

/// With this many hits and misses, the incomplete beta function no longer converges in `statrs`,
/// and Wilson's interval with continuity correction equals the exact one to six digits.
const MANY: u64 = 100_000;

impl Summary {
    /// Student's interval, lengthened on the side of the skew by the Cornish-Fisher term.
    pub fn interval(self, quantile: f64) -> Interval {
        let lean = self.skew * (2.0 * quantile * quantile + 1.0) / 6.0;
        Interval {
            low: self.mean - self.error * (quantile - lean.min(0.0)),
            high: self.mean + self.error * (quantile + lean.max(0.0)),
        }
    }
}

/// The two floats between 0 and `top` at which `is_past` turns true. `inverse_cdf` of `statrs`
/// is wrong or hangs for large counts.
fn bisect(top: f64, is_past: impl Fn(f64) -> bool) -> Interval {
    let (mut low, mut high) = (0, top.to_bits());
    while high - low > 1 {
        let middle = low.midpoint(high);
        *(if is_past(f64::from_bits(middle)) { &mut high } else { &mut low }) = middle;
    }
    Interval { low: f64::from_bits(low), high: f64::from_bits(high) }
}

/// The `t` that the mean of `count` normal values misses by more standard errors with chance `alpha`.
pub(crate) fn student_quantile(count: u64, alpha: f64) -> f64 {
    let freedom = count.saturating_sub(1) as f64;
    if freedom == 0.0 {
        return f64::INFINITY;
    }
    if freedom > 1e4 {
        let normal = normal_quantile(alpha);
        return normal + (normal.powi(3) + normal) / (4.0 * freedom);
    }
    bisect(1e100, |t| beta_reg(freedom / 2.0, 0.5, freedom / (freedom + t * t)) < alpha).high
}

fn normal_quantile(alpha: f64) -> f64 {
    -Normal::standard().inverse_cdf(alpha / 2.0)
}

/// Clopper and Pearson's interval, which misses with a chance of at most `alpha`.
pub(crate) fn binomial(hits: u64, runs: u64, alpha: f64) -> Interval {
    let misses = runs - hits;
    if hits > misses {
        let mirrored = binomial(misses, runs, alpha);
        return Interval { low: 1.0 - mirrored.high, high: 1.0 - mirrored.low };
    }
    let (k, n) = (hits as f64, runs as f64);
    if hits == 0 {
        return Interval { low: 0.0, high: -((alpha / 2.0).ln() / n).exp_m1() };
    }
    if hits >= MANY {
        let end = |k: f64, z: f64| (k + z * z / 2.0 + z * (k * (1.0 - k / n) + z * z / 4.0).sqrt()) / (n + z * z);
        let z = normal_quantile(alpha);
        return Interval { low: end(k - 0.5, -z), high: end(k + 0.5, z) };
    }
    Interval {
        low: bisect(k / n, |p| beta_reg(k, n - k + 1.0, p) > alpha / 2.0).low,
        high: bisect(1.0, |p| p > k / n && beta_reg(k + 1.0, n - k, p) > 1.0 - alpha / 2.0).high,
    }
}

/// The interval of a quotient of two independent estimates, each given with its own interval.
pub(crate) fn ratio((top, above): (f64, Interval), (bottom, below): (f64, Interval)) -> Interval {
    if above.low > 0.0 && below.low > 0.0 && top.is_finite() && bottom.is_finite() {
        // On a logarithmic scale the errors add as those of a difference do (Zou and Donner).
        let spread = |a: f64, b: f64| a.ln().hypot(b.ln()).exp();
        return Interval {
            low: top / bottom / spread(top / above.low, below.high / bottom),
            high: top / bottom * spread(above.high / top, bottom / below.low),
        };
    }
    let quotient = above.combine(below, |a, b| a / b).filter(|_| below.low >= 0.0 || below.high < 0.0);
    quotient.unwrap_or(if above.low >= 0.0 && below.low >= 0.0 { Interval::NOT_NEGATIVE } else { Interval::ALL })
}

#[cfg(test)]
mod tests;
