//! Where runs are at a time, and where they have spent that time.

use crate::analysis::solve::bounds::{ROUNDING, spread};
use crate::analysis::solve::linear::dot;
use crate::base::interval::Interval;

/// More than all that underflow can take from a probability.
pub(super) const UNDERFLOW: f64 = 1e-275;

/// By state; missing ones are 0.
#[derive(Default)]
pub(super) struct Weights {
    pub values: Vec<f64>,
    /// The true values lie within these factors of them, but for the runs that were lost or gained.
    pub factors: Option<Interval>,
}

pub(super) struct Course {
    pub present: Weights,
    pub spent: Weights,
    /// At least the probability of the runs that were not followed to the end.
    pub lost: f64,
    /// At least the probability of those that were counted, though they may not exist.
    pub gained: f64,
    /// Whether it would help to try again, and lose less.
    pub can_improve: bool,
}

impl Course {
    /// What the lost and gained runs can add to a value that is at most `most` for a run.
    pub fn doubt(&self, most: f64) -> Interval {
        Interval { low: -self.gained, high: self.lost } * Interval::point(1.001 * most)
    }
}

impl Weights {
    pub fn new(values: Vec<f64>, factors: Interval) -> Self {
        Self { values, factors: Some(factors) }
    }

    pub fn factors(&self) -> Interval {
        self.factors.unwrap_or(Interval::point(1.0))
    }

    /// The weighted sum of `values`, give or take `doubt`.
    pub fn sum(&self, values: &[f64], doubt: Interval) -> Interval {
        if values.iter().all(|&value| value == 0.0) {
            return Interval::point(0.0);
        }
        let terms = self.values.iter().filter(|&&weight| weight > 0.0).count();
        let rounding = spread(if terms == 1 && self.factors.is_none() { 0.0 } else { (terms + 1) as f64 * ROUNDING });
        (Interval::point(dot(&self.values, values)) * rounding * self.factors() + doubt).within(Interval::NOT_NEGATIVE)
    }
}
