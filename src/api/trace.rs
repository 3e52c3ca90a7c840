//! One run of a chart or a MoDeST model, step by step.

use std::convert::Infallible;

use super::loader::{self, Request};
use super::problem::{self, Error, Problem};
use super::sc::{self, Sc};
use super::{Chart, Loader};
use crate::analysis::prove::Run;
use crate::base::diagnostic::codes::cli::USAGE;
use crate::base::diagnostic::{Diagnostic, Diagnostics, Sources};
use crate::chart;
use crate::run::modest::ModelFile;
use crate::run::sc::{self as sc_run, Machine, Schedule, Scheduler};
use crate::run::step::{Program, open_constant};
use crate::run::trace::chart::ChartTrace;
use crate::run::trace::modest::ModestTrace;
use crate::run::trace::replay::replay;
use crate::run::trace::{self, End};
pub use crate::run::trace::{Line as Step, Value};

/// What arrives during a traced run, and where it ends. By default that is after about 100 steps.
#[derive(Clone, Debug)]
#[must_use]
pub struct TraceOptions {
    pub(crate) events: Vec<String>,
    pub(crate) until: Option<f64>,
    pub(crate) steps: Option<usize>,
    pub(crate) seed: u64,
    pub(crate) scheduler: Option<Scheduler>,
    pub(crate) replay: Option<Run>,
}

impl Default for TraceOptions {
    fn default() -> Self {
        Self { events: Vec::new(), until: None, steps: None, seed: 1, scheduler: None, replay: None }
    }
}

impl TraceOptions {
    /// Sends this input at time 0, once the chart is stable after the inputs before it.
    pub fn event(mut self, name: &str) -> Self {
        self.events.push(name.to_owned());
        self
    }

    /// Stops at this time, in the model's unit.
    pub fn until(self, time: f64) -> Self {
        Self { until: Some(time), ..self }
    }

    /// Stops after this many steps and dropped events.
    pub fn steps(self, steps: usize) -> Self {
        Self { steps: Some(steps), ..self }
    }

    /// For a `.sc` file: keeps to its `fair` lines.
    ///
    /// ```
    /// use stochart::{Chart, Scheduler, TraceOptions};
    ///
    /// let chart = Chart::parse("stopwatch.sc", std::fs::read("fixtures/sc/stopwatch.sc")?)?;
    /// let trace = chart.trace(&TraceOptions::default().scheduler(Scheduler::RoundRobin))?;
    /// assert_eq!(trace.steps.last().unwrap().active, ["done1", "done2"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn scheduler(self, scheduler: Scheduler) -> Self {
        Self { scheduler: Some(scheduler), ..self }
    }

    /// One seed always gives the same run.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Makes a run that [`Chart::prove`] has found, once round its loop, and ignores all other options.
    /// The trace ends in [`TraceEnd::Failed`] if the chart cannot make that run.
    pub fn replay(self, run: &Run) -> Self {
        Self { replay: Some(run.clone()), ..self }
    }
}

/// One run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Trace {
    /// The start, and then each step and dropped event.
    pub steps: Vec<Step>,
    /// Why there are no more.
    pub end: TraceEnd,
    /// What loading and the run warned of, such as a choice that the chart leaves open.
    pub warnings: Vec<Problem>,
}

/// Why a run has no more steps.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum TraceEnd {
    /// Nothing more can happen without an input.
    Halted,
    /// The time of [`TraceOptions::until`] has come.
    Until(f64),
    /// The run goes on, and nothing that was asked for is left.
    Enough,
    /// [`TraceOptions::steps`] ended it, with events or time left.
    CutShort,
    /// The next step ran into an error, such as a variable that leaves its range.
    Failed(Error),
}

/// A chart or a model, ready to be traced.
pub(crate) enum Subject {
    Chart(Box<chart::Chart>),
    Sc(Box<Sc>),
    /// With the values of its constants.
    Modest(Box<ModelFile>, Vec<(String, String)>),
}

impl Subject {
    pub fn load(sources: &mut Sources, request: &Request, d: &mut Diagnostics) -> Option<Self> {
        if sc::is_named(sources, request) {
            return sc::load(sources, request, d).map(Box::new).map(Self::Sc);
        }
        if !loader::names_modest(sources, request) {
            return loader::load_chart(sources, request, d).map(Box::new).map(Self::Chart);
        }
        let constants = loader::constants(sources, request).into_iter();
        let constants = constants.map(|(name, value)| (name.to_owned(), value.to_owned())).collect();
        Some(Self::Modest(Box::new(loader::load_modest(sources, request, d)?), constants))
    }

    /// Hands each step to `show`, and stops if that fails. No end means an error, which is in `d`.
    pub fn trace<E>(
        &self,
        options: &TraceOptions,
        d: &mut Diagnostics,
        show: impl FnMut(&Step) -> Result<(), E>,
    ) -> Result<Option<TraceEnd>, E> {
        if options.until.is_some_and(|time| time.is_nan() || time < 0.0) {
            d.push(Diagnostic::new(USAGE, "the time at which to stop is no time").help("give a number from 0"));
            return Ok(None);
        }
        let events = options.events.iter().map(|name| name.split_whitespace().collect::<Vec<_>>().join(" "));
        let events = events.filter(|name| !name.is_empty()).collect();
        let limits = trace::Options { events, until: options.until, steps: options.steps };
        let end = match self {
            Self::Sc(sc) => Some(trace_sc(sc, options, show)?),
            _ if options.scheduler.is_some() => {
                let error = Diagnostic::new(USAGE, "only a `.sc` file has a scheduler");
                Some(Err(error.help("leave `--scheduler` out: here the delays decide what comes next")))
            }
            Self::Chart(chart) => match Program::new(chart) {
                Ok(program) if let Some(run) = &options.replay => {
                    Some(replay(chart, &program, (&run.steps, run.loop_start), show)?.map(|()| End::Enough))
                }
                Ok(program) => Some(trace::run(ChartTrace::new(chart, &program, options.seed), &limits, d, show)?),
                Err(open) => {
                    d.extend(open.into_iter().map(|id| open_constant(chart, id)));
                    None
                }
            },
            Self::Modest(..) if options.replay.is_some() => {
                let error = Diagnostic::new(USAGE, "a run is replayed on its chart, and this is a MoDeST file");
                Some(Err(error.help("give the chart that `prove` had")))
            }
            Self::Modest(model, constants) => ModestTrace::new(model, constants, &options.events, options.seed, d)
                .filter(|_| !d.has_errors())
                .map(|machine| trace::run(machine, &limits, d, show))
                .transpose()?,
        };
        Ok(end.and_then(|end| d.ok(end)).map(|end| match end {
            End::Halted => TraceEnd::Halted,
            End::Until(time) => TraceEnd::Until(time),
            End::Enough => TraceEnd::Enough,
            End::CutShort => TraceEnd::CutShort,
        }))
    }
}

fn trace_sc<E>(
    Sc { chart, start }: &Sc,
    options: &TraceOptions,
    show: impl FnMut(&Step) -> Result<(), E>,
) -> Result<Result<End, Diagnostic>, E> {
    let machine = Machine::new(chart);
    Ok(if let Some(run) = &options.replay {
        sc_run::trace::replay(&machine, start.clone(), (&run.steps, run.loop_start), show)?.map(|()| End::Enough)
    } else if options.until.is_some() {
        Err(sc::refusal("has no time", "use `--steps` in place of `--until`"))
    } else if !options.events.is_empty() {
        Err(sc::refusal("has no inputs", "leave out `--events`, and add a region that plays the environment"))
    } else if options.scheduler.is_some() && chart.fairness.is_empty() {
        Err(Diagnostic::new(USAGE, "the scheduler has nothing to be fair to: the file has no `fair` line")
            .help("write `fair weak` or `fair strong` and some transitions after `satisfies`"))
    } else {
        let schedule = Schedule::new(&machine, options.scheduler, options.seed);
        Ok(sc_run::trace::run(&machine, start.clone(), schedule, options.steps, show)?)
    })
}

impl Loader {
    /// Makes one run of the chart or the MoDeST model. Fails if the run cannot start.
    pub fn trace(&self, options: &TraceOptions) -> Result<Trace, Error> {
        let ((steps, end), loader, diagnostics) = self.attempt(|sources, request, d| {
            let mut steps = Vec::new();
            let end = Subject::load(sources, request, d).and_then(|subject| {
                let Ok(end) = subject.trace(options, d, |step| {
                    steps.push(step.clone());
                    Ok::<(), Infallible>(())
                });
                end
            });
            (steps, end)
        })?;
        match problem::conclude(end, &loader.sources, &diagnostics) {
            Ok((end, warnings)) => Ok(Trace { steps, end, warnings }),
            Err(error) if steps.is_empty() => Err(error),
            Err(Error(problems)) => {
                let (errors, warnings) = problems.into_iter().partition(Problem::is_error);
                Ok(Trace { steps, end: TraceEnd::Failed(Error(errors)), warnings })
            }
        }
    }
}

impl Chart {
    /// As [`Loader::trace`].
    ///
    /// ```
    /// let door = r#"<scxml>
    ///     <state id="Closed"><transition event="open" target="Open"/></state>
    ///     <state id="Open"/>
    /// </scxml>"#;
    /// let chart = stochart::Chart::parse("door.scxml", door)?;
    /// let trace = chart.trace(&stochart::TraceOptions::default().event("open"))?;
    /// assert_eq!(trace.steps[0].active, ["Closed"]);
    /// assert_eq!(trace.steps[1].active, ["Open"]);
    /// # Ok::<(), stochart::Error>(())
    /// ```
    pub fn trace(&self, options: &TraceOptions) -> Result<Trace, Error> {
        self.loader.trace(options)
    }
}
