//! When a job has had enough runs.
//!
//! A narrow interval alone is no reason to stop: among few runs it is most often narrow just when
//! it is wrong. So there are floors too.

use super::estimate::{Estimate, estimates};
use super::job::{Job, Method, Scale, Settings, Share, Subject, Tally};

const LEAST_RUNS: u64 = 32;
const LEAST_REPLICATIONS: u64 = 64;
/// Split runs that hit the goal. Their weights are far from normal.
const LEAST_SPLIT_HITS: u64 = 200;

/// Cheap runs go on for this many steps, to meet rare outcomes; for fewer at a precision above 1%.
const LEAST_STEPS: f64 = 1e6;

/// The runs for a goal that is known to be out of reach.
const TOKEN_RUNS: u64 = 1000;
/// The runs, or steps, after which a value that has only ever been 0 is given up.
const MOST_FRUITLESS_RUNS: u64 = 10_000_000;
const MOST_FRUITLESS_STEPS: u64 = 300_000_000;

/// A shard cannot see the others' runs. It aims at this much of the half-width that its part calls
/// for, and at no more than the second number, so that `combine` finds enough runs.
const SHARD_MARGIN: f64 = 0.8;
const SHARD_PRECISION: f64 = 0.15;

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
    let estimates = estimates(job, tally, settings.confidence);
    let tolerances = tolerances(job, &estimates, aim);
    let open = estimates.iter().zip(tolerances).filter(|&(estimate, tolerance)| !is_futile(estimate, tolerance));
    // If no estimate can gain from more runs, the job is over.
    let by_width = open.map(|(estimate, tolerance)| part_done(estimate, tolerance)).reduce(f64::min)?;
    if is_fruitless(tally, &estimates) {
        let is_impossible = matches!(job.methods[0], Method::Binomial { is_impossible: true });
        let is_spent = checkpoint >= MOST_FRUITLESS_RUNS || work >= MOST_FRUITLESS_STEPS as f64;
        if (is_impossible && checkpoint >= TOKEN_RUNS) || (settings.gives_up && is_spent) {
            return None;
        }
    }
    let by_work = work / (100.0 / (precision * precision)).min(LEAST_STEPS);
    let by_floors = job.methods.iter().zip(&tally.samples).map(|(method, sample)| match method {
        Method::Binomial { .. } => 1.0,
        Method::Splitting { .. } => sample.hits as f64 * scale / LEAST_SPLIT_HITS as f64,
        Method::Total(_) | Method::Mean(_) => by_work.min(checkpoint as f64 * precision / 10.0),
        Method::LongRun { .. } => by_work.min(checkpoint as f64 / LEAST_REPLICATIONS as f64),
    });
    let done = by_floors.fold(by_width, f64::min);
    (done < 1.0).then_some(done.max(by_runs))
}

/// The half-width that `precision` allows each estimate.
pub(crate) fn tolerances(job: &Job, estimates: &[Estimate], precision: f64) -> Vec<f64> {
    let size = |estimate: &Estimate| if estimate.value.is_nan() { estimate.noise.low } else { estimate.value }.abs();
    let columns = match &job.methods[..] {
        [Method::LongRun { columns, .. }] if columns.iter().all(|column| column.subject != Subject::Property) => {
            columns
        }
        _ => return estimates.iter().map(|estimate| precision * size(estimate)).collect(),
    };
    let rates = columns.iter().zip(estimates).filter(|(column, _)| column.scale == Scale::Rate);
    let highest_rate = rates.map(|(_, estimate)| size(estimate)).fold(0.0, f64::max);
    let tolerance = |(index, estimate): (usize, &Estimate)| match columns[index].scale {
        // What never happened in the overview is not worth waiting for.
        _ if estimate.value == 0.0 => estimate.noise.half_width(),
        Scale::Rate => precision * size(estimate).max(MINOR * highest_rate),
        _ => precision * size(estimate).max(MINOR),
    };
    estimates.iter().enumerate().map(tolerance).collect()
}

/// At least 1 if the interval is narrow enough.
fn part_done(estimate: &Estimate, tolerance: f64) -> f64 {
    let half_width = estimate.interval.half_width();
    if half_width <= tolerance { 1.0 } else { (tolerance / half_width).powi(2).max(0.0) }
}

/// Whether more runs would gain little: the value is infinite, or the width comes from cut-off
/// runs or from doubts.
fn is_futile(estimate: &Estimate, tolerance: f64) -> bool {
    let noise = estimate.noise.half_width();
    let slack = estimate.interval.half_width() - noise;
    estimate.interval.low == f64::INFINITY || (slack > tolerance / 2.0 && noise <= tolerance.max(slack / 4.0))
}

/// Whether a property, or a part of a ratio, has been 0 in every run.
fn is_fruitless(tally: &Tally, estimates: &[Estimate]) -> bool {
    let is_zero = |estimate: &Estimate| estimate.value == 0.0 || estimate.value.is_nan();
    let was_cut_off = tally.samples.iter().any(|sample| sample.cut_off > 0);
    !was_cut_off && estimates.iter().all(is_zero)
}
