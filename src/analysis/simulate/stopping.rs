//! When a job has had enough runs.
//!
//! A narrow interval alone is no reason to stop: among few runs it is most often narrow just when
//! it is wrong. So there are floors too.

use super::estimate::{Estimate, estimates};
use super::job::{Job, Method, Scale, Settings, Share, Tally};
use super::verdict::verdict;

const LEAST_RUNS: u64 = 32;
const LEAST_REPLICATIONS: u64 = 64;
/// Split runs that hit the goal. Their weights are far from normal.
const LEAST_SPLIT_HITS: u64 = 200;

/// Cheap runs go on for this many steps, to meet rare outcomes; for fewer at a precision above 1%.
const LEAST_STEPS: f64 = 1e6;

/// The runs for a goal that is known to be out of reach.
const IMPOSSIBLE_RUNS: u64 = 1000;
/// The runs, or steps, after which a value that has only ever been 0 is given up.
const MOST_ZERO_RUNS: u64 = 10_000_000;
const MOST_ZERO_STEPS: u64 = 300_000_000;

/// A shard cannot see the others' runs. It aims at this much of the half-width that its part calls
/// for, and at no more than the second number, so that `combine` finds enough runs.
const SHARD_MARGIN: f64 = 0.8;
const SHARD_PRECISION: f64 = 0.15;

/// Between these two values of a share, precision comes to count on its complement. A sudden change
/// would stop the runs just when the estimate strays below it.
const NEAR_ONE: [f64; 2] = [0.9, 0.95];

/// A share that was 1 in all runs has no complement to measure against. It needs this part of the
/// precision, and the precision's part of that within this many times the floor on steps.
const ALWAYS_ONE: f64 = 0.1;
const ALWAYS_ONE_STEPS: f64 = 30.0;

/// A verdict is looked for at every checkpoint, so one that stops the runs may err only this part as often.
const EARLY_VERDICT: f64 = 1e-3;

/// In the overview, values below this part of the largest are measured against that part.
const MINOR: f64 = 0.1;

/// Whether `job` may stop, when the runs of `share` up to a checkpoint have given `tally`.
/// If not, roughly which part of its runs it has had.
pub(crate) fn progress(job: &Job, tally: &Tally, checkpoint: u64, settings: &Settings, share: Share) -> Option<f64> {
    let by_runs = settings.runs.map_or(0.0, |runs| checkpoint as f64 / runs as f64);
    if settings.runs.is_some_and(|runs| checkpoint >= runs) {
        return None;
    }
    let Some(precision) = settings.precision.filter(|_| tally.runs >= LEAST_RUNS) else { return Some(by_runs) };
    let (aim, scale) = match share.count as f64 {
        1.0 => (precision, 1.0),
        count => ((precision * count.sqrt()).min(SHARD_PRECISION.max(precision)) * SHARD_MARGIN, count * SHARD_MARGIN),
    };
    let work = (tally.steps + tally.runs) as f64 * scale;
    let by_work = work / (100.0 / (precision * precision)).min(LEAST_STEPS);
    let by_floors = job.methods.iter().zip(&tally.samples).map(|(method, sample)| match method {
        Method::Binomial { .. } | Method::Quantile(_) => 1.0,
        Method::Splitting { .. } => sample.hits as f64 * scale / LEAST_SPLIT_HITS as f64,
        Method::Total(_) | Method::Mean(_) | Method::Integral(..) => by_work.min(checkpoint as f64 * precision / 10.0),
        Method::LongRun { .. } => by_work.min(checkpoint as f64 / LEAST_REPLICATIONS as f64),
    });
    let by_floors = by_floors.fold(f64::INFINITY, f64::min);
    if by_work >= 1.0 && by_floors >= 1.0 && is_clearly_decided(job, tally, settings) {
        return None;
    }
    let estimates = estimates(job, tally, settings.confidence);
    let tolerances = tolerances(job, &estimates, aim);
    let open = estimates.iter().zip(tolerances).filter(|&(estimate, tolerance)| !gains_little(estimate, tolerance));
    // If no estimate can gain from more runs, the job is over.
    let by_width = open.map(|(estimate, tolerance)| part_done(estimate, tolerance)).reduce(f64::min)?;
    if is_always_zero(tally, &estimates) {
        let is_impossible = matches!(job.methods[0], Method::Binomial { is_impossible: true });
        let is_spent = checkpoint >= MOST_ZERO_RUNS || work >= MOST_ZERO_STEPS as f64;
        if (is_impossible && checkpoint >= IMPOSSIBLE_RUNS) || (settings.gives_up && is_spent) {
            return None;
        }
    }
    let ones = estimates.iter().filter(|estimate| counts_complement(job) && is_one(estimate.value));
    let by_ones =
        ones.map(|estimate| part_done(estimate, ALWAYS_ONE * precision * aim).max(by_work / ALWAYS_ONE_STEPS));
    let done = by_ones.fold(by_width.min(by_floors), f64::min);
    (done < 1.0).then_some(done.max(by_runs))
}

/// Whether `job` has a threshold, and a verdict on it that makes the precision needless.
pub(crate) fn is_clearly_decided(job: &Job, tally: &Tally, settings: &Settings) -> bool {
    let interval = || estimates(job, tally, 1.0 - EARLY_VERDICT * (1.0 - settings.confidence))[0].interval;
    settings.stops_at_verdict
        && job.is_check
        && tally.runs > 0
        && matches!(verdict(job, tally, interval()), Some(Ok(_)))
}

/// The half-width that `precision` allows each estimate.
pub(crate) fn tolerances(job: &Job, estimates: &[Estimate], precision: f64) -> Vec<f64> {
    let size = |estimate: &Estimate| {
        let known = [estimate.value, estimate.noise.low].into_iter().find(|value| value.is_finite());
        known.map_or(0.0, f64::abs)
    };
    let columns = match &job.methods[..] {
        [Method::LongRun { columns, .. }] if job.is_overview() => columns,
        _ if counts_complement(job) => {
            return estimates.iter().map(|estimate| precision * size_of_share(size(estimate))).collect();
        }
        _ => return estimates.iter().map(|estimate| precision * size(estimate)).collect(),
    };
    let rates = columns.iter().zip(estimates).filter(|(column, _)| column.scale == Scale::Rate);
    let highest_rate = rates.map(|(_, estimate)| size(estimate)).fold(0.0, f64::max);
    let tolerance = |(index, estimate): (usize, &Estimate)| match columns[index].scale {
        // What never happened in the overview is not worth waiting for.
        _ if estimate.value == 0.0 => estimate.noise.half_width(),
        Scale::Rate => precision * size(estimate).max(MINOR * highest_rate),
        _ if job.ignores_complement || estimate.is_constant => precision * size(estimate).max(MINOR),
        _ => precision * size_of_share(size(estimate)).max(MINOR),
    };
    estimates.iter().enumerate().map(tolerance).collect()
}

fn counts_complement(job: &Job) -> bool {
    job.is_share() && !job.ignores_complement
}

/// Up to the rounding in a long sum of durations.
fn is_one(share: f64) -> bool {
    share > 1.0 - 1e-11
}

/// What the precision of `share` is relative to: itself, or near 1 its complement.
fn size_of_share(share: f64) -> f64 {
    let ([from, to], complement) = (NEAR_ONE, 1.0 - share);
    let own = ((to - share) / (to - from)).clamp(0.0, 1.0);
    if is_one(share) { ALWAYS_ONE } else { own * share + (1.0 - own) * complement }
}

/// At least 1 if the interval is narrow enough.
fn part_done(estimate: &Estimate, tolerance: f64) -> f64 {
    let half_width = estimate.interval.half_width();
    if half_width <= tolerance { 1.0 } else { (tolerance / half_width).powi(2).max(0.0) }
}

/// Whether more runs would gain little: the value is infinite, or the width comes from cut-off
/// runs or from doubts.
fn gains_little(estimate: &Estimate, tolerance: f64) -> bool {
    let noise = estimate.noise.half_width();
    let slack = estimate.interval.half_width() - noise;
    estimate.noise.low == f64::INFINITY
        || estimate.interval.high == f64::NEG_INFINITY
        || (slack > tolerance / 2.0 && noise <= tolerance.max(slack / 4.0))
}

/// Whether a property, or a part of a ratio, has been 0 in every run.
fn is_always_zero(tally: &Tally, estimates: &[Estimate]) -> bool {
    let is_zero = |estimate: &Estimate| estimate.value == 0.0 || estimate.value.is_nan();
    let was_cut_off = tally.samples.iter().any(|sample| sample.cut_off > 0);
    !was_cut_off && estimates.iter().all(is_zero)
}
