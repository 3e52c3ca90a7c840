//! What was asked and how it is estimated, and what the runs have shown: all that an answer needs.
//!
//! Holds no model, so shards store it as it is. A change here needs a new `shard::VERSION`.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::formula::Formula;
use super::statistics::{HeavyTail, Histogram, Moments};
use crate::base::interval::Interval;

/// How many open choices are kept, to be named.
const MOST_CHOICES: usize = 8;

/// All options that the figures depend on.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Settings {
    pub seed: u64,
    pub confidence: f64,
    /// The relative half-width at which to stop. At least one of this and `runs` is set.
    pub precision: Option<f64>,
    pub runs: Option<u64>,
    /// The steps after which a run is cut off.
    pub max_steps: u64,
    /// Whether a run that is getting on towards a time bound may take more steps.
    pub spares_bounded_runs: bool,
    /// In model time; found by pilot runs if not given.
    pub warm_up: Option<f64>,
    pub rare: bool,
    /// Whether to stop once very many runs have shown nothing but 0.
    pub gives_up: bool,
    /// Whether to keep the distribution of the time to each goal.
    pub keeps_times: bool,
    /// Whether a threshold that is clearly met or missed needs no precision.
    #[serde(default)]
    pub stops_at_verdict: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            seed: 1,
            confidence: 0.95,
            precision: Some(0.01),
            runs: None,
            max_steps: 10_000_000,
            spares_bounded_runs: true,
            warm_up: None,
            rare: false,
            gives_up: true,
            keeps_times: false,
            stops_at_verdict: true,
        }
    }
}

impl Settings {
    /// The precision to prepare for: the one that is asked, or what so many runs might reach.
    pub fn finest_precision(&self) -> f64 {
        self.precision.unwrap_or_else(|| self.runs.map_or(1.0, |runs| (runs as f64).sqrt().recip()).clamp(1e-3, 0.01))
    }
}

/// One property at one point of a sweep.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Job {
    pub property: String,
    /// The swept constants and their values.
    pub point: Vec<(String, String)>,
    pub optimum: bool,
    /// For a property that compares with a number: that number, and whether the property holds
    /// below, at and above it.
    pub comparison: Option<(f64, [bool; 3])>,
    /// Whether the comparison sets the exit code.
    #[serde(default)]
    pub is_check: bool,
    /// Whether the comparison is to hold for all ways to resolve open choices, or for some. `None` for
    /// a calculation on a `min` or `max`.
    #[serde(default)]
    pub claims_all_choices: Option<bool>,
    /// One for each result that it reads; none if the simulation stopped before they were chosen.
    pub methods: Vec<Method>,
    /// Without it there is one method, or the two of a ratio.
    #[serde(default)]
    pub formula: Option<Formula>,
    /// Set for version 1 of the shard format, whose runs stopped without regard to the complement.
    #[serde(skip)]
    pub ignores_complement: bool,
}

impl Job {
    pub fn is_overview(&self) -> bool {
        let is_part = |column: &Column| column.subject != Subject::Property;
        matches!(&self.methods[..], [Method::LongRun { columns, .. }] if columns.iter().all(is_part))
    }

    /// Whether its one value is a probability or a share of time.
    pub fn is_share(&self) -> bool {
        let is_share = |method: &Method| match method {
            Method::Binomial { .. } | Method::Splitting { .. } | Method::Mean(Scale::Share) => true,
            Method::LongRun { columns, .. } => !self.is_overview() && columns[0].scale == Scale::Share,
            _ => false,
        };
        let keeps_range =
            |formula: &Formula| formula.range(&vec![Interval::UNIT; self.methods.len()]) == Interval::UNIT;
        !self.methods.is_empty()
            && self.methods.iter().all(is_share)
            && self.formula.as_ref().map_or(self.methods.len() == 1, keeps_range)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Method {
    /// Each run is a hit or not.
    Binomial {
        is_impossible: bool,
    },
    /// Each run is a tree of copies, with the weight of its hits as its value.
    Splitting {
        factors: Vec<u64>,
        chances: Vec<Chance>,
    },
    /// Each run has a total, which is infinite if it misses the goal.
    Total(Miss),
    Mean(Scale),
    /// Each run has an average over this time, and the answer is the total.
    Integral(Scale, f64),
    /// Each run has a time, and the answer is the quantile at this level.
    Quantile(f64),
    LongRun {
        columns: Vec<Column>,
        horizon: Horizon,
    },
}

/// A way that only chance opens. Splitting does not help a run to take it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Chance {
    pub name: String,
    pub kind: ChanceKind,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum ChanceKind {
    /// A transition that waits for a delay or an arrival, in these states.
    Timer { transition: usize, sources: Vec<usize> },
    /// As in [`Visited::ways`].
    Branch([usize; 3]),
}

/// What the graph of a model says about runs that never reach a goal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Miss {
    NoneKnown,
    /// There is a way to miss it, unless the delays rule that out.
    Perhaps,
    /// There is a way, and exponential delays rule out none.
    Surely,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Scale {
    /// Between 0 and 1.
    Share,
    Number,
    /// Earned for each unit of time.
    Rate,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Column {
    pub scale: Scale,
    pub subject: Subject,
    pub name: String,
}

/// What an answer is about. The numbers are indices into `model::Parts`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Subject {
    Property,
    State(usize),
    Transition(usize),
    Dropped(usize),
}

/// How long the runs for a long-run value are.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Horizon {
    /// A run warms up for one to two times this, and is then measured for four times this.
    pub warm_up: f64,
    /// Whether all runs are known to end up in the same part of the model.
    pub has_one_end: bool,
    pub doubt: Option<Doubt>,
    /// The least and the greatest value in any state, if all states are known.
    #[serde(default)]
    pub range: Option<[f64; 2]>,
    /// Whether the value is shown to be the same wherever a run ends up.
    #[serde(default)]
    pub is_fixed: bool,
    #[serde(default)]
    pub unseen: Unseen,
}

/// What settled runs can still miss by chance.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Unseen {
    /// The least and the most that one rare excursion adds to a run's average.
    pub excess: [f64; 2],
    /// The least and the greatest average of a run that takes a rare way at its start, and stays away.
    pub outliers: Option<[f64; 2]>,
    /// Each with how often it is drawn while a run is measured.
    pub tails: Vec<(HeavyTail, f64)>,
    /// The largest size that the value was seen to have.
    pub peak: f64,
}

/// Why the runs may be too short.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Doubt {
    /// The value was still moving one way.
    Drifting,
    /// Runs stood in a part that they can leave for good. Only version 1 of the shard format has
    /// the numbers, which are not used.
    Transient(Option<[f64; 2]>),
    /// This state, or else the value, changed too slowly.
    Slow(Option<String>),
    /// This state can be reached and would hold a run for long, but no run was there.
    Unvisited(String),
    /// The value never changed, though it may.
    Constant,
    /// Runs did not soon recover from a step that they could make, in this state or variable.
    Seldom(Option<String>),
    /// Much of this delay's mean comes from draws that are longer than the runs.
    Tail(HeavyTail),
    /// The pilot runs were stopped, and are all there is.
    Unfinished,
}

/// What some runs have shown. Merging is exact, so its order does not matter.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Tally {
    pub runs: u64,
    pub steps: u64,
    pub runs_with_choices: u64,
    /// The runs that scenarios stopped watching, because an input came when one forbids it.
    #[serde(default, skip_serializing_if = "num_traits::Zero::is_zero")]
    pub broken_assumptions: u64,
    /// The first few pairs of rivals.
    pub choices: BTreeSet<[usize; 2]>,
    /// One for each method.
    pub samples: Vec<Sample>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Sample {
    pub hits: u64,
    pub misses: u64,
    pub cut_off: u64,
    /// One for each column.
    pub values: Vec<Moments>,
    /// For each long-run column, the second half of a run less the first.
    pub drifts: Vec<Moments>,
    /// The number of hits at the times of each [`time_bucket`].
    pub times: BTreeMap<u32, u64>,
    pub visited: Visited,
    /// Only for a quantile.
    #[serde(default, skip_serializing_if = "Histogram::is_empty")]
    pub ends: Histogram,
}

/// Where split runs have been.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Visited {
    /// Those in which time passed.
    pub states: BTreeSet<usize>,
    /// Each as a transition, its case, and the branch of that.
    pub ways: BTreeSet<[usize; 3]>,
}

impl Visited {
    /// Whether runs stood before `chance`, and none took it.
    fn is_untried(&self, chance: &Chance) -> bool {
        let took_any = |first, last| self.ways.range::<[usize; 3], _>(first..=last).next().is_some();
        match chance.kind {
            ChanceKind::Timer { transition, ref sources } => {
                sources.iter().all(|source| self.states.contains(source))
                    && !took_any([transition, 0, 0], [transition, usize::MAX, usize::MAX])
            }
            ChanceKind::Branch(way @ [transition, case, _]) => {
                took_any([transition, case, 0], [transition, case, usize::MAX]) && !self.ways.contains(&way)
            }
        }
    }
}

/// Buckets grow with the time, 64 of them to each doubling.
const BUCKET_SHIFT: u32 = 46;

pub(crate) fn time_bucket(time: f64) -> u32 {
    (time.to_bits() >> BUCKET_SHIFT) as u32
}

/// The earliest time in `bucket`.
pub(crate) fn bucket_start(bucket: u32) -> f64 {
    f64::from_bits(u64::from(bucket) << BUCKET_SHIFT)
}

impl Tally {
    pub fn new(job: &Job) -> Self {
        let sample = |method: &Method| {
            let (values, drifts) = match method {
                Method::LongRun { columns, .. } => (columns.len(), columns.len()),
                _ => (1, 0),
            };
            let empty = |count| vec![Moments::default(); count];
            Sample { values: empty(values), drifts: empty(drifts), ..Sample::default() }
        };
        Self { samples: job.methods.iter().map(sample).collect(), ..Self::default() }
    }

    /// The names of the chances that split runs stood before, and never took.
    pub fn untried<'j>(&self, job: &'j Job) -> Vec<&'j str> {
        let mut names = Vec::new();
        for (method, sample) in job.methods.iter().zip(&self.samples) {
            if let Method::Splitting { chances, .. } = method {
                let untried = chances.iter().filter(|chance| sample.visited.is_untried(chance));
                names.extend(untried.map(|chance| chance.name.as_str()));
            }
        }
        names
    }

    pub fn merge(&mut self, other: &Self) {
        self.runs += other.runs;
        self.steps += other.steps;
        self.broken_assumptions += other.broken_assumptions;
        self.runs_with_choices += other.runs_with_choices;
        other.choices.iter().for_each(|&rivals| keep_choice(&mut self.choices, rivals));
        for (sample, other) in self.samples.iter_mut().zip(&other.samples) {
            sample.hits += other.hits;
            sample.misses += other.misses;
            sample.cut_off += other.cut_off;
            sample.values.iter_mut().zip(&other.values).for_each(|(sums, other)| sums.merge(other));
            sample.drifts.iter_mut().zip(&other.drifts).for_each(|(sums, other)| sums.merge(other));
            other.times.iter().for_each(|(&bucket, count)| *sample.times.entry(bucket).or_default() += count);
            sample.ends.merge(&other.ends);
            sample.visited.states.extend(&other.visited.states);
            sample.visited.ways.extend(&other.visited.ways);
        }
    }
}

/// Keeps the smallest pairs, which are the same in whatever order they come.
pub(crate) fn keep_choice(choices: &mut BTreeSet<[usize; 2]>, [a, b]: [usize; 2]) {
    let rivals = [a.min(b), a.max(b)];
    if choices.len() < MOST_CHOICES {
        choices.insert(rivals);
    } else if choices.last().is_some_and(|last| rivals < *last) && choices.insert(rivals) {
        choices.pop_last();
    }
}

/// The numbers of runs at which a job may stop. They are fixed, so threads cannot change the result.
pub(crate) fn checkpoint_after(runs: u64, settings: &Settings) -> u64 {
    runs.saturating_add((runs / 8).max(1)).min(settings.runs.unwrap_or(u64::MAX))
}

/// The runs that one machine makes: every `count`-th, from the one numbered `index`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Share {
    /// From 0.
    pub index: u64,
    pub count: u64,
}

impl Share {
    pub const WHOLE: Self = Self { index: 0, count: 1 };

    /// How many of the first `runs` runs are its own.
    pub fn of(self, runs: u64) -> u64 {
        runs.saturating_sub(self.index).div_ceil(self.count)
    }
}
