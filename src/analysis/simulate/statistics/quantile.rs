//! Quantiles of a time, with intervals that hold for any distribution.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::interval::binomial;
use crate::base::interval::Interval;

/// The times at which runs ended, in narrow buckets. Merging is exact.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Histogram {
    /// Each with the number of its times, the earliest and the latest; so fixed delays give exact results.
    buckets: BTreeMap<u64, (u64, f64, f64)>,
    /// The earliest time at which a run was cut off.
    first_cut: Option<f64>,
}

impl Histogram {
    /// How many binary digits of a time to keep, so that a bucket is a small part of `precision`.
    pub fn digits_for(precision: f64) -> u32 {
        (8.0 / precision).log2().ceil().clamp(10.0, 40.0) as u32
    }

    pub fn is_empty(&self) -> bool {
        self.buckets.is_empty() && self.first_cut.is_none()
    }

    pub fn add(&mut self, time: f64, digits: u32) {
        self.add_bucket(time.to_bits() >> (f64::MANTISSA_DIGITS - 1 - digits), (1, time, time));
    }

    fn add_bucket(&mut self, key: u64, (count, earliest, latest): (u64, f64, f64)) {
        let bucket = self.buckets.entry(key).or_insert((0, earliest, latest));
        *bucket = (bucket.0 + count, bucket.1.min(earliest), bucket.2.max(latest));
    }

    pub fn add_cut(&mut self, time: f64) {
        self.first_cut = Some(self.first_cut.map_or(time, |first| first.min(time)));
    }

    pub fn merge(&mut self, other: &Self) {
        other.buckets.iter().for_each(|(&key, &bucket)| self.add_bucket(key, bucket));
        other.first_cut.into_iter().for_each(|time| self.add_cut(time));
    }

    /// The time that comes at `rank`, from 1, and the range of its bucket. Runs that have none come last.
    fn ranked(&self, mut rank: u64) -> (f64, Interval) {
        if rank == 0 {
            return (0.0, Interval::point(0.0));
        }
        for &(count, low, high) in self.buckets.values() {
            if rank <= count {
                let part = (rank - 1) as f64 / (count - 1).max(1) as f64;
                return ((low + (high - low) * part).min(high), Interval { low, high });
            }
            rank -= count;
        }
        (f64::INFINITY, Interval::point(f64::INFINITY))
    }

    /// The quantile of `runs` runs at `level`, or NaN if that depends on those that were `cut_off`. Then
    /// its interval, and what that would be if they never ended.
    ///
    /// The share of runs that end by a time is binomial. The interval is the times at which the exact
    /// interval of that share holds the level.
    pub fn quantile(&self, level: f64, runs: u64, cut_off: u64, alpha: f64) -> (f64, [Interval; 2]) {
        let lowest = first_count(runs, |count| binomial(count, runs, alpha).high >= level);
        let highest = first_count(runs, |count| binomial(count, runs, alpha).low >= level);
        let noise = Interval { low: self.ranked(lowest).1.low, high: self.ranked(highest).1.high };
        let cut = self.first_cut.unwrap_or(f64::INFINITY);
        let low = noise.low.min(self.ranked(lowest.saturating_sub(cut_off)).1.low.max(cut));
        let rank = first_count(runs, |count| count as f64 / runs as f64 >= level);
        let (value, _) = self.ranked(rank);
        let is_open = value.is_infinite() && self.ranked(rank.saturating_sub(cut_off)).0.is_finite();
        (if is_open { f64::NAN } else { value }, [Interval { low, ..noise }, noise])
    }
}

/// The least count up to `runs` that `is_enough`, or else one more.
fn first_count(runs: u64, is_enough: impl Fn(u64) -> bool) -> u64 {
    let (mut low, mut high) = (0, runs + 1);
    while low < high {
        let middle = low.midpoint(high);
        (low, high) = if is_enough(middle) { (low, middle) } else { (middle + 1, high) };
    }
    low
}

#[cfg(test)]
mod tests;
