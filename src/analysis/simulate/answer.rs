//! The answers of `simulate` and `solve` as plain data, for tables, files and reports.

use super::estimate::{Estimate, estimates};
use super::job::{Method, Miss, Settings, Subject, bucket_start};
use super::schedule::{Findings, Record};
use super::stopping::{is_clearly_decided, tolerances};
use super::verdict::verdict;
use crate::base::interval::Interval;

#[derive(Clone, Debug)]
pub(crate) struct Answer {
    /// The property as asked, or the name of a state, transition or event of the overview.
    pub name: String,
    pub subject: Subject,
    /// The swept constants and their values.
    pub point: Vec<(String, String)>,
    /// NaN if there is none; infinite for the expected total to a goal that runs miss.
    pub estimate: f64,
    pub interval: Interval,
    pub runs: u64,
    /// Runs that were cut off, that were shown to miss their goal, and that met an open choice.
    pub cut_off: u64,
    pub missed: u64,
    pub with_open_choices: u64,
    /// Runs in which an input came when a scenario forbids it.
    pub broken_assumptions: u64,
    /// Whether the model has a way to miss the goal of an expected total.
    pub may_be_infinite: bool,
    /// How many delays and branches split runs stood before, and never took.
    pub untried: usize,
    /// Whether the precision was reached, if one was asked.
    pub is_precise: Option<bool>,
    /// For a long-run value: the shortest warm-up, and whether that seems to have been enough.
    pub warm_up: Option<f64>,
    pub is_settled: bool,
    /// Whether the warm-up is the user's, and so has passed no test.
    pub is_warm_up_given: bool,
    /// For a comparison, its truth on the whole interval, if that is the same throughout.
    pub verdict: Option<Option<bool>>,
    /// The number that it is compared with, if the verdict sets the exit code.
    pub threshold: Option<f64>,
    /// If `Settings::keeps_times`: how many runs hit the goal in each span of time, in order.
    pub times: Vec<(Interval, u64)>,
    /// If it was computed, and so rests on no runs.
    pub solved: Option<Solved>,
}

#[derive(Clone, Debug)]
pub(crate) struct Solved {
    pub states: usize,
    /// The value and its bounds, as they are shown.
    pub figures: [String; 3],
    /// Whether open choices change the value.
    pub is_open: bool,
    /// The least and the greatest value then, each with its bounds, if they are known.
    pub extremes: Option<[(f64, Interval); 2]>,
    /// Whether one of its results is infinite.
    pub misses_goal: bool,
    /// Whether the bounds are too wide to count as an answer.
    pub is_vague: bool,
    /// The probability that an input comes when a scenario forbids it, if that is above 0; the most that choices allow.
    pub cut_off: Option<f64>,
}

impl Answer {
    pub fn solved(name: String, subject: Subject, estimate: f64, interval: Interval, solved: Solved) -> Self {
        Self {
            name,
            subject,
            point: Vec::new(),
            estimate,
            interval,
            runs: 0,
            cut_off: 0,
            missed: 0,
            with_open_choices: 0,
            broken_assumptions: 0,
            may_be_infinite: false,
            untried: 0,
            is_precise: None,
            warm_up: None,
            is_settled: true,
            is_warm_up_given: false,
            verdict: None,
            threshold: None,
            times: Vec::new(),
            solved: Some(solved),
        }
    }

    /// The number of runs or of states that it rests on.
    pub fn size(&self) -> u64 {
        self.solved.as_ref().map_or(self.runs, |solved| solved.states as u64)
    }

    /// What [`Answer::size`] counts.
    pub fn size_name(&self) -> &'static str {
        if self.solved.is_some() { "states" } else { "runs" }
    }

    /// Whether it has a threshold that sets the exit code, and no verdict.
    pub fn is_undecided(&self) -> bool {
        self.threshold.is_some() && self.verdict == Some(None)
    }

    /// The property, or for a line of the overview a text in the same style.
    pub fn property(&self) -> String {
        match self.subject {
            Subject::Property => self.name.clone(),
            Subject::State(_) => format!("S(isIn({}))", self.name),
            Subject::Transition(_) => format!("rate({})", self.name),
            Subject::Dropped(_) => format!("dropped({})", self.name),
        }
    }

    /// What a reader must know beside the figures, in a few words each.
    pub fn remarks(&self) -> Vec<String> {
        let verdict = self.verdict.map(|verdict| verdict.map_or("undecided".to_owned(), |holds| holds.to_string()));
        let remarks = [
            (self.size() == 0, "no run finished".to_owned()),
            (self.estimate.is_infinite() && self.missed > 0, format!("{} runs miss the goal", self.missed)),
            (self.estimate.is_finite() && self.may_be_infinite, "may be infinite".to_owned()),
            (self.cut_off > 0, format!("{} cut off", self.cut_off)),
            (self.broken_assumptions > 0, format!("{} broke an assumption", self.broken_assumptions)),
            (
                self.solved.as_ref().is_some_and(|solved| solved.cut_off.is_some()),
                "some break an assumption".to_owned(),
            ),
            (self.untried > 0, "untried ways".to_owned()),
            (!self.is_settled, "not settled".to_owned()),
            (self.is_settled && self.is_warm_up_given, "warm-up not tested".to_owned()),
            (
                self.with_open_choices > 0 || self.solved.as_ref().is_some_and(|solved| solved.is_open),
                "open choices".to_owned(),
            ),
            (self.is_precise == Some(false) && self.size() > 0, "precision not reached".to_owned()),
        ];
        verdict
            .into_iter()
            .chain(remarks.into_iter().filter(|(applies, _)| *applies).map(|(_, remark)| remark))
            .collect()
    }
}

impl Findings {
    pub fn answers(&self, settings: &Settings) -> Vec<Answer> {
        self.records.iter().flat_map(|record| record.answers(settings)).collect()
    }
}

impl Record {
    /// As [`estimates`], but one without a value if there is no run.
    pub(super) fn estimates(&self, settings: &Settings) -> Vec<Estimate> {
        if self.tally.runs > 0 {
            return estimates(&self.job, &self.tally, settings.confidence);
        }
        vec![Estimate {
            value: f64::NAN,
            interval: Interval::ALL,
            noise: Interval::ALL,
            doubt: None,
            is_constant: false,
        }]
    }

    /// One for each line of the overview, or else one.
    pub fn answers(&self, settings: &Settings) -> Vec<Answer> {
        let Self { job, tally, .. } = self;
        let estimates = self.estimates(settings);
        let tolerances = settings.precision.map(|precision| tolerances(job, &estimates, precision));
        let long_run = job.methods.iter().find_map(|method| match method {
            Method::LongRun { columns, horizon } if tally.runs > 0 => Some((columns, horizon)),
            _ => None,
        });
        let times = tally
            .samples
            .iter()
            .filter(|_| job.methods.len() == 1 && job.formula.is_none())
            .flat_map(|sample| &sample.times);
        let span = |bucket| Interval { low: bucket_start(bucket), high: bucket_start(bucket + 1) };
        let times: Vec<_> = times.map(|(&bucket, &count)| (span(bucket), count)).collect();
        let is_decided = is_clearly_decided(job, tally, settings);
        let answer = |(index, estimate): (usize, &Estimate)| {
            let column =
                long_run.map(|(columns, _)| &columns[index]).filter(|column| column.subject != Subject::Property);
            let half_width = estimate.interval.half_width();
            let is_within = |tolerance: f64| half_width.is_finite() && half_width <= tolerance;
            let is_precise = tolerances.as_ref().map(|tolerances| is_within(tolerances[index]));
            Answer {
                name: column.map_or(&job.property, |column| &column.name).clone(),
                subject: column.map_or(Subject::Property, |column| column.subject),
                point: job.point.clone(),
                estimate: estimate.value,
                interval: estimate.interval,
                runs: tally.runs,
                cut_off: tally.samples.iter().map(|sample| sample.cut_off).sum(),
                missed: tally.samples.iter().map(|sample| sample.misses).sum(),
                with_open_choices: tally.runs_with_choices,
                broken_assumptions: tally.broken_assumptions,
                may_be_infinite: job.methods.contains(&Method::Total(Miss::Perhaps)),
                untried: tally.untried(job).len(),
                is_precise: is_precise.filter(|&is_precise| is_precise || !is_decided),
                warm_up: long_run.map(|(_, horizon)| horizon.warm_up),
                is_settled: estimate.doubt.is_none(),
                is_warm_up_given: long_run.is_some() && settings.warm_up.is_some(),
                verdict: verdict(job, tally, estimate.interval).map(Result::ok),
                threshold: job.comparison.filter(|_| job.is_check).map(|(number, _)| number),
                times: times.clone(),
                solved: None,
            }
        };
        estimates.iter().enumerate().map(answer).collect()
    }
}
