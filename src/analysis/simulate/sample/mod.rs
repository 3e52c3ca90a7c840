//! Makes the runs for one question about one model. The result of a run depends only on the seed
//! and on its number.
//!
//! Knows nothing of threads, or of when there are enough runs.

mod coverage;
mod goal;
mod long_run;
mod occupancy;
mod pilot;
mod plan;
mod recovery;
mod splitting;
mod study;
mod tails;
mod usual;
mod walker;

use std::ops::Range;
use std::sync::atomic::AtomicBool;

use plan::Plan;
pub(crate) use study::Study;
use walker::{Abort, Limits, Stream, Walker};

use super::formula::Formula;
use super::job::{Doubt, Job, Method, Share, Tally};
use super::model::{Fault, Model};
use super::question::{Input, Question};
use crate::base::diagnostic::Span;
use crate::base::diagnostic::codes::simulate::{BAD_TIME, NO_IMPORTANCE, NO_LONG_RUN};
use crate::base::expr::BinaryOp;

/// The streams of the counted runs and of the pilot runs, for one result of a question. The order is the one
/// that keeps the figures of a ratio as they were released.
fn streams(seed: u64, part: u64) -> [Stream; 2] {
    [0, 2].map(|offset| Stream::new(seed, part / 2 * 4 + part % 2 + offset))
}

/// Why work gave no result.
#[derive(Debug)]
pub(crate) enum Interruption {
    Stopped,
    /// In the run with this number.
    Fault(u64, Fault),
}

/// A question about a model, whatever the model's type.
pub(crate) trait Task: Sync {
    /// The job, as yet without methods.
    fn heading(&self) -> Job;

    /// Analyses the model and makes the pilot runs.
    fn prepare(&self, stop: &AtomicBool) -> Result<Box<dyn Sampler + '_>, Interruption>;

    /// A rival in an open choice.
    fn place(&self, place: usize) -> (String, Span);
}

pub(crate) trait Sampler: Send + Sync {
    fn job(&self) -> &Job;

    /// For long-run values: what the pilot runs have shown, as a job that is not settled.
    fn pilot_results(&self) -> Option<(Job, Tally)>;

    /// Makes those of the runs of `share` that are its `own`, counting from 0.
    fn sample(&self, share: Share, own: Range<u64>, stop: &AtomicBool) -> Result<Tally, Interruption>;
}

pub(crate) struct Inquiry<'a, M> {
    pub study: &'a Study<'a, M>,
    pub question: &'a Question,
    pub point: &'a [(String, String)],
}

struct Prepared<'a, M> {
    inquiry: &'a Inquiry<'a, M>,
    job: Job,
    plans: Vec<(Plan<'a, M>, Stream)>,
}

impl<M: Model> Inquiry<'_, M> {
    fn limits<'a>(&self, stop: &'a AtomicBool, fault_at: Option<u64>) -> Limits<'a> {
        Limits { stop, max_steps: self.study.settings.max_steps, fault_at }
    }

    fn plan(&self, limits: Limits) -> Result<Prepared<'_, M>, Abort> {
        let seed = self.study.settings.seed;
        let mut prepared = Prepared { inquiry: self, job: self.heading(), plans: Vec::new() };
        let mut start = Walker::new(&self.study.model, limits);
        for (part, &quantity) in (0..).zip(&self.question.quantities) {
            start.start(streams(seed, 0)[0].run(0), &mut ())?;
            if part == 0 {
                self.read_numbers(&start, &mut prepared.job)?;
            }
            let [counted, pilot] = streams(seed, part);
            let (plan, method) = Plan::new(self.study, quantity, &mut start, pilot)?;
            prepared.plans.push((plan, counted));
            prepared.job.methods.push(method);
        }
        Ok(prepared)
    }

    /// Gives `job` its threshold and its formula, with the values that constants have at `start`.
    fn read_numbers(&self, start: &Walker<M>, job: &mut Job) -> Result<(), Abort> {
        let not_finite = || plan::bad_number("a number in the property is not finite".into(), "check its constants");
        if let Some((op, probe)) = self.question.comparison {
            let number = Some(start.value(probe)).filter(|number| number.is_finite()).ok_or_else(not_finite)?;
            job.comparison = Some((number, [-1.0, 0.0, 1.0].map(|side| op.apply(side, 0.0) != 0.0)));
            // MoDeST files ask `Pmax(<> e) == 0` of model checkers, and runs can hardly ever confirm that.
            let is_for_runs = self.study.reachability.is_some() || !matches!(op, BinaryOp::Equal | BinaryOp::NotEqual);
            job.is_check = self.question.is_check && is_for_runs;
        }
        let leaf = |input: &Input| match *input {
            Input::Quantity(index) => Formula::Result(index),
            Input::Probe(probe) => Formula::Number(start.value(probe)),
        };
        let formula = self.question.formula.as_ref().map(|expr| Formula::new(expr, &leaf).ok_or_else(not_finite));
        job.formula = formula.transpose()?;
        Ok(())
    }

    /// Adds to a fault its seed, and its trace from doing the work `again` up to the given step.
    fn explain(&self, abort: Abort, run: Option<u64>, again: impl FnOnce(u64) -> Option<Abort>) -> Interruption {
        let Abort::Fault(mut fault, steps) = abort else { return Interruption::Stopped };
        let point: String = self.point.iter().map(|(name, value)| format!(", with {name}={value}")).collect();
        let mut note = format!("while estimating {}{point}", self.question.text);
        if ![BAD_TIME, NO_IMPORTANCE, NO_LONG_RUN].contains(&fault.code) {
            if let Some(Abort::Fault(traced, _)) = again(steps) {
                fault = traced;
            }
            let run = run.map_or("a pilot run".to_owned(), |run| format!("run {}", run + 1));
            note += &format!(", in {run} of `--seed {}`", self.study.settings.seed);
        }
        Interruption::Fault(run.unwrap_or(0), Box::new(fault.note(note)))
    }
}

impl<M: Model> Task for Inquiry<'_, M> {
    fn heading(&self) -> Job {
        let Question { ref optima, claims_all_choices, .. } = *self.question;
        Job {
            property: self.question.text.clone(),
            point: self.point.to_vec(),
            optimum: optima.iter().any(Option::is_some),
            claims_all_choices,
            ..Job::default()
        }
    }

    fn prepare(&self, stop: &AtomicBool) -> Result<Box<dyn Sampler + '_>, Interruption> {
        match self.plan(self.limits(stop, None)) {
            Ok(prepared) => Ok(Box::new(prepared)),
            Err(abort) => Err(self.explain(abort, None, |steps| self.plan(self.limits(stop, Some(steps))).err())),
        }
    }

    fn place(&self, place: usize) -> (String, Span) {
        self.study.model.place(place)
    }
}

impl<M: Model> Prepared<'_, M> {
    fn run(&self, walker: &mut Walker<M>, number: u64, tally: &mut Tally) -> Result<(), Abort> {
        for ((plan, stream), sample) in self.plans.iter().zip(&mut tally.samples) {
            walker.time_bound = plan.time_bound().filter(|_| self.inquiry.study.settings.spares_bounded_runs);
            plan.run(walker, stream.run(number), sample)?;
        }
        tally.runs += 1;
        tally.broken_assumptions += u64::from(std::mem::take(&mut walker.log.broke_assumption));
        tally.runs_with_choices += u64::from(std::mem::take(&mut walker.log.had_choice));
        Ok(())
    }
}

impl<M: Model> Sampler for Prepared<'_, M> {
    fn job(&self) -> &Job {
        &self.job
    }

    fn pilot_results(&self) -> Option<(Job, Tally)> {
        let samples = self.plans.iter().map(|(plan, _)| plan.pilot_sample()).collect::<Option<_>>()?;
        let mut job = self.job.clone();
        for method in &mut job.methods {
            if let Method::LongRun { horizon, .. } = method {
                horizon.doubt =
                    horizon.doubt.take().filter(|doubt| *doubt != Doubt::Constant).or(Some(Doubt::Unfinished));
            }
        }
        Some((job, Tally { runs: pilot::RUNS, samples, ..Tally::default() }))
    }

    fn sample(&self, share: Share, own: Range<u64>, stop: &AtomicBool) -> Result<Tally, Interruption> {
        let new_walker = |fault_at| Walker::new(&self.inquiry.study.model, self.inquiry.limits(stop, fault_at));
        let (mut walker, mut tally) = (new_walker(None), Tally::new(&self.job));
        for number in own.map(|own| own * share.count + share.index) {
            if let Err(abort) = self.run(&mut walker, number, &mut tally) {
                let again = |steps| self.run(&mut new_walker(Some(steps)), number, &mut tally).err();
                return Err(self.inquiry.explain(abort, Some(number), again));
            }
        }
        Ok(Tally { steps: walker.steps_made(), choices: walker.log.choices, ..tally })
    }
}
