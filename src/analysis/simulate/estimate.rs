//! From a tally to estimates with confidence intervals.

use super::formula::Formula;
use super::job::{Doubt, Horizon, Job, Method, Miss, Sample, Scale, Tally, Unseen};
use super::statistics::{HeavyTail, Moments, binomial, ratio, student_quantile};
use crate::base::expr::BinaryOp;
use crate::base::interval::Interval;

/// The chance that a job's runs are taken to drift although they do not.
const FALSE_DRIFT: f64 = 1e-5;

/// The weights of fewer split runs with a hit can all be too small by orders of magnitude.
const FEW_SPLIT_HITS: u64 = 20;

/// Fewer runs than this, if they alone make up a mean, do not show how much such a run can add.
const FEW_CONTRIBUTORS: f64 = 5.0;

#[derive(Clone, Debug)]
pub(crate) struct Estimate {
    /// NaN if there is none.
    pub value: f64,
    pub interval: Interval,
    /// The part of the interval that more runs would shrink: without cut-off runs and doubts.
    pub noise: Interval,
    pub doubt: Option<Doubt>,
    /// Whether all runs gave the same value.
    pub is_constant: bool,
}

/// One for each column of the overview, or else one. `tally` has at least one run.
pub(crate) fn estimates(job: &Job, tally: &Tally, confidence: f64) -> Vec<Estimate> {
    let counts_complement = !job.ignores_complement && !job.is_overview();
    // All intervals that a formula reads must hold at once (Bonferroni).
    let alpha = (1.0 - confidence) / if job.formula.is_some() { job.methods.len() as f64 } else { 1.0 };
    let estimator = Estimator::new(tally.runs, alpha, counts_complement);
    let parts = job.methods.iter().zip(&tally.samples).flat_map(|(method, sample)| estimator.of(method, sample));
    let parts: Vec<Estimate> = parts.collect();
    match (&job.formula, &parts[..]) {
        (Some(formula), _) => vec![calculate(formula, &parts)],
        (None, [above, below]) if !job.is_overview() => vec![quotient(above, below)],
        (None, _) => parts,
    }
}

fn calculate(formula: &Formula, parts: &[Estimate]) -> Estimate {
    let range = |of: fn(&Estimate) -> Interval| formula.range(&parts.iter().map(of).collect::<Vec<_>>());
    let value = formula.value(&parts.iter().map(|part| part.value).collect::<Vec<_>>());
    // A division by an estimate of 0 does not show that the value is infinite.
    let is_known = value.is_finite() || parts.iter().any(|part| part.value.is_infinite());
    Estimate {
        value: if is_known { value } else { f64::NAN },
        interval: range(|part| part.interval),
        noise: range(|part| part.noise),
        doubt: parts.iter().find_map(|part| part.doubt.clone()),
        is_constant: parts.iter().all(|part| part.is_constant),
    }
}

fn quotient(above: &Estimate, below: &Estimate) -> Estimate {
    let value = above.value / below.value;
    Estimate {
        value: if below.value == 0.0 { f64::NAN } else { value },
        interval: ratio((above.value, above.interval), (below.value, below.interval)),
        noise: ratio((above.value, above.noise), (below.value, below.noise)),
        doubt: above.doubt.clone().or_else(|| below.doubt.clone()),
        is_constant: above.is_constant && below.is_constant,
    }
}

impl Estimate {
    fn new(value: f64, interval: Interval, is_constant: bool) -> Self {
        Self { value, interval, noise: interval, doubt: None, is_constant }
    }
}

struct Estimator {
    runs: u64,
    alpha: f64,
    quantile: f64,
    /// The largest share of runs that the sample may well have missed altogether.
    unseen: f64,
    counts_complement: bool,
}

impl Estimator {
    fn new(runs: u64, alpha: f64, counts_complement: bool) -> Self {
        let (quantile, unseen) = (student_quantile(runs, alpha), binomial(0, runs, alpha).high);
        Self { runs, alpha, quantile, unseen, counts_complement }
    }

    /// What an error of `mean` is measured against: for a share, that or its complement.
    fn size(&self, mean: f64, scale: Scale) -> f64 {
        if scale == Scale::Share && self.counts_complement { mean.min(1.0 - mean).max(0.0) } else { mean.abs() }
    }

    fn of(&self, method: &Method, sample: &Sample) -> Vec<Estimate> {
        let mean = |scale| self.allow_for_cut_off(self.mean_within_bound(&sample.values[0], scale), sample, scale);
        vec![match *method {
            Method::LongRun { ref columns, ref horizon } => {
                let drift_quantile = student_quantile(self.runs, FALSE_DRIFT / columns.len().max(1) as f64);
                let estimate =
                    |index: usize| self.long_run(sample, index, columns[index].scale, horizon, drift_quantile);
                return (0..columns.len()).map(estimate).collect();
            }
            Method::Binomial { .. } => self.probability(sample),
            Method::Splitting { .. } => self.split_probability(&sample.values[0], sample),
            Method::Total(miss) => self.total(&sample.values[0], sample, miss),
            Method::Mean(scale) => mean(scale),
            Method::Integral(_, 0.0) => Estimate::new(0.0, Interval::point(0.0), true),
            Method::Integral(scale, time) => {
                let times = Formula::Binary(BinaryOp::Multiply, Box::new([Formula::Result(0), Formula::Number(time)]));
                calculate(&times, &[mean(scale)])
            }
            Method::Quantile(level) => {
                let (value, [interval, noise]) = sample.ends.quantile(level, self.runs, sample.cut_off, self.alpha);
                Estimate { noise, ..Estimate::new(value, interval, false) }
            }
        }]
    }

    /// A run that was cut off counts as a miss for the lower bound, and as a hit for the upper.
    fn probability(&self, sample: &Sample) -> Estimate {
        let noise = binomial(sample.hits, self.runs, self.alpha);
        let high =
            if sample.cut_off == 0 { noise } else { binomial(sample.hits + sample.cut_off, self.runs, self.alpha) }
                .high;
        let value = if sample.cut_off == self.runs { f64::NAN } else { sample.hits as f64 / self.runs as f64 };
        let is_constant = sample.hits == 0 || sample.hits == self.runs;
        Estimate { interval: Interval { high, ..noise }, ..Estimate::new(value, noise, is_constant) }
    }

    /// One copy in each tree is a plain run, so the share of trees with a hit bounds the probability.
    fn split_probability(&self, weights: &Moments, sample: &Sample) -> Estimate {
        let mut estimate = self.mean(weights, Scale::Share, 1.0, true);
        if sample.hits < FEW_SPLIT_HITS {
            let interval = Interval { low: 0.0, high: binomial(sample.hits, self.runs, self.alpha).high };
            estimate = Estimate::new(estimate.value, interval.hull(estimate.interval), estimate.is_constant);
        }
        Estimate { value: estimate.value, ..self.allow_for_cut_off(estimate, sample, Scale::Share) }
    }

    /// A run that was cut off counts with what it had by then, which bounds the mean from below.
    fn total(&self, totals: &Moments, sample: &Sample, miss: Miss) -> Estimate {
        if sample.misses > 0 || miss == Miss::Surely {
            return Estimate::new(f64::INFINITY, Interval::point(f64::INFINITY), false);
        }
        let mut estimate = self.mean(totals, Scale::Rate, 1.0, true);
        if sample.cut_off > 0 {
            let low = if totals.has_negative() { f64::NEG_INFINITY } else { estimate.interval.low };
            (estimate.value, estimate.interval) = (f64::NAN, Interval { low, high: f64::INFINITY });
        }
        estimate
    }

    /// Student's interval trusts the sample to show the whole distribution. Where runs `may_differ`
    /// in kind, or all are the same, it is widened to allow for a share of runs that was not seen:
    /// off by as much as the mean's own size, or by `unit` if that is 0.
    fn mean(&self, values: &Moments, scale: Scale, unit: f64, may_differ: bool) -> Estimate {
        let summary = values.summary(self.runs);
        let (range, mean, is_constant) = (range(values, scale), summary.mean, summary.error == 0.0);
        let size = self.size(mean, scale);
        let reach = match scale {
            Scale::Share if is_constant => range,
            _ if is_constant && mean == 0.0 => Interval { low: -unit, high: unit },
            _ if is_constant || may_differ => Interval { low: mean - size, high: mean + size },
            _ => Interval::point(mean),
        };
        let allowance =
            Interval { low: mean + self.unseen * (reach.low - mean), high: mean + self.unseen * (reach.high - mean) };
        let interval = if self.runs > 1 { summary.interval(self.quantile).hull(allowance) } else { range };
        Estimate::new(mean.clamp(range.low, range.high), interval.within(range), is_constant)
    }

    /// The mean of what runs have by a time bound. One that a few outliers make up is open on their side.
    fn mean_within_bound(&self, values: &Moments, scale: Scale) -> Estimate {
        let (estimate, summary) = (self.mean(values, scale, 1.0, true), values.summary(self.runs));
        // With k equal contributions among many runs, the skew and the relative error are both 1 / sqrt(k).
        let rests_on_few = summary.skew.powi(2) * FEW_CONTRIBUTORS > 1.0
            && summary.error.powi(2) * FEW_CONTRIBUTORS > self.size(summary.mean, scale).powi(2);
        if !rests_on_few {
            return estimate;
        }
        let range = range(values, scale);
        let far_end = if summary.skew > 0.0 { range.high } else { range.low };
        let share = binomial((FEW_CONTRIBUTORS as u64).min(self.runs), self.runs, self.alpha).high;
        let reach = Interval::point(estimate.value + share * (far_end - estimate.value));
        Estimate::new(estimate.value, estimate.interval.hull(reach), false)
    }

    /// For a mean to which the runs that were cut off have added nothing.
    fn allow_for_cut_off(&self, mut estimate: Estimate, sample: &Sample, scale: Scale) -> Estimate {
        if sample.cut_off > 0 {
            let share = binomial(sample.cut_off, self.runs, self.alpha).high;
            estimate.interval = match scale {
                Scale::Share => Interval { high: (estimate.interval.high + share).min(1.0), ..estimate.interval },
                Scale::Number | Scale::Rate => Interval::ALL,
            };
            estimate.value *= self.runs as f64 / (self.runs - sample.cut_off) as f64;
        }
        estimate
    }

    fn long_run(&self, sample: &Sample, column: usize, scale: Scale, horizon: &Horizon, quantile: f64) -> Estimate {
        let values = &sample.values[column];
        // One event in a whole run.
        let unit = if scale == Scale::Rate { 0.25 / horizon.warm_up } else { 1.0 };
        let mut estimate = self.mean(values, scale, unit, !horizon.has_one_end);
        if estimate.is_constant && horizon.is_fixed {
            estimate = Estimate::new(estimate.value, Interval::point(estimate.value), true);
        } else {
            estimate.interval = self.allow_for_unseen(&estimate, scale, horizon).within(range(values, scale));
            estimate.noise = estimate.interval;
        }
        let mut estimate = self.allow_for_cut_off(estimate, sample, scale);
        let drift = sample.drifts[column].summary(self.runs);
        let drifts = drift.mean.abs() > (quantile * drift.error).max(estimate.noise.half_width()) && self.runs > 1;
        estimate.doubt = match &horizon.doubt {
            _ if drifts => Some(Doubt::Drifting),
            Some(Doubt::Constant) if !estimate.is_constant => None,
            doubt => doubt.clone(),
        };
        // Runs that are too short say nothing of the long run.
        if estimate.doubt.is_some() {
            estimate.interval = horizon.range.map_or(range(values, scale), |[low, high]| Interval { low, high });
        }
        estimate
    }

    /// Widens a long-run value's interval by the rare excursions and the long delays that no run may have met.
    fn allow_for_unseen(&self, estimate: &Estimate, scale: Scale, horizon: &Horizon) -> Interval {
        let (mean, Unseen { excess, outliers, tails, peak }) = (estimate.value, &horizon.unseen);
        let offsets = excess.iter().copied().chain(outliers.iter().flatten().map(|value| value - mean));
        let ends = offsets.map(|offset| Interval::point(mean + self.unseen * offset));
        let Interval { low, high } = ends.fold(estimate.interval, Interval::hull);
        let of_tail = |&(tail, draws): &(HeavyTail, f64)| {
            // A delay that takes little of the time has little effect, however much of it is missed.
            let share_of_time = draws * tail.mean() / (4.0 * horizon.warm_up);
            let effect = share_of_time * if scale == Scale::Share { 1.0 } else { peak.max(mean.abs()) };
            tail.share_unseen(draws * self.runs as f64) * self.size(mean, scale).min(effect)
        };
        let bias = tails.iter().map(of_tail).fold(0.0, f64::max);
        Interval { low: low - bias, high: high + bias }
    }
}

/// The values that a quantity can have. One that is earned is taken not to be negative until it is.
fn range(values: &Moments, scale: Scale) -> Interval {
    match scale {
        Scale::Share => Interval::UNIT,
        Scale::Rate if !values.has_negative() => Interval::NOT_NEGATIVE,
        Scale::Rate | Scale::Number => Interval::ALL,
    }
}
