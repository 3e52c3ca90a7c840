//! Makes the runs for one question about one model. The result of a run depends only on the seed
//! and on its number.
//!
//! Knows nothing of threads, or of when there are enough runs.

mod census;
mod coverage;
mod goal;
mod long_run;
mod pilot;
mod plan;
mod splitting;
mod study;
mod walker;

use std::ops::Range;
use std::sync::atomic::AtomicBool;

use plan::Plan;
pub(crate) use study::Study;
use walker::{Abort, Limits, Stream, Walker};

use super::job::{Job, Share, Tally};
use super::model::{Fault, Model};
use super::question::Question;
use crate::base::diagnostic::Span;
use crate::base::diagnostic::codes::simulate::{BAD_TIME, NO_IMPORTANCE, NO_LONG_RUN};

/// Streams for pilot runs are numbered from here, and those for counted runs from 0.
const PILOT_STREAMS: u64 = 2;

/// Why work gave no result.
#[derive(Debug)]
pub(crate) enum Setback {
    Stopped,
    /// In the run with this number.
    Fault(u64, Fault),
}

/// A question about a model, whatever the model's type.
pub(crate) trait Task: Sync {
    /// The job, as yet without methods.
    fn heading(&self) -> Job;

    /// Analyses the model and makes the pilot runs.
    fn prepare(&self, stop: &AtomicBool) -> Result<Box<dyn Sampler + '_>, Setback>;

    /// A rival in an open choice.
    fn place(&self, place: usize) -> (String, Span);
}

pub(crate) trait Sampler: Send + Sync {
    fn job(&self) -> &Job;

    /// Makes those of the runs of `share` that are its `own`, counting from 0.
    fn sample(&self, share: Share, own: Range<u64>, stop: &AtomicBool) -> Result<Tally, Setback>;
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
        if self.question.formula.is_some() {
            return Err(plan::unsupported("arithmetic on results, other than a ratio"));
        }
        let stream = |purpose| Stream::new(self.study.settings.seed, purpose);
        let mut prepared = Prepared { inquiry: self, job: self.heading(), plans: Vec::new() };
        let mut start = Walker::new(&self.study.model, limits);
        for (part, &quantity) in (0..).zip(&self.question.quantities) {
            start.start(stream(0).run(0), &mut ())?;
            prepared.job.comparison = self
                .question
                .comparison
                .map(|(op, number)| (start.value(number), [-1.0, 0.0, 1.0].map(|side| op.apply(side, 0.0) != 0.0)));
            let (plan, method) = Plan::new(self.study, quantity, &mut start, stream(PILOT_STREAMS + part))?;
            prepared.plans.push((plan, stream(part)));
            prepared.job.methods.push(method);
        }
        Ok(prepared)
    }

    /// Adds to a fault its seed, and its trace from doing the work `again` up to the given step.
    fn explain(&self, abort: Abort, run: Option<u64>, again: impl FnOnce(u64) -> Option<Abort>) -> Setback {
        let Abort::Fault(mut fault, steps) = abort else { return Setback::Stopped };
        let point: String = self.point.iter().map(|(name, value)| format!(", with {name}={value}")).collect();
        let mut note = format!("while estimating {}{point}", self.question.text);
        if ![BAD_TIME, NO_IMPORTANCE, NO_LONG_RUN].contains(&fault.code) {
            if let Some(Abort::Fault(traced, _)) = again(steps) {
                fault = traced;
            }
            let run = run.map_or("a pilot run".to_owned(), |run| format!("run {}", run + 1));
            note += &format!(", in {run} of `--seed {}`", self.study.settings.seed);
        }
        Setback::Fault(run.unwrap_or(0), Box::new(fault.note(note)))
    }
}

impl<M: Model> Task for Inquiry<'_, M> {
    fn heading(&self) -> Job {
        let (property, optimum) = (self.question.text.clone(), self.question.optimum);
        Job { property, point: self.point.to_vec(), optimum, ..Job::default() }
    }

    fn prepare(&self, stop: &AtomicBool) -> Result<Box<dyn Sampler + '_>, Setback> {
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
        tally.runs_with_choices += u64::from(std::mem::take(&mut walker.log.had_choice));
        Ok(())
    }
}

impl<M: Model> Sampler for Prepared<'_, M> {
    fn job(&self) -> &Job {
        &self.job
    }

    fn sample(&self, share: Share, own: Range<u64>, stop: &AtomicBool) -> Result<Tally, Setback> {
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
