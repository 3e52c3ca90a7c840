//! Drives one run at a time: counts its steps, cuts it off, and notes open choices and its trace.

use std::collections::{BTreeSet, VecDeque};
use std::sync::atomic::{AtomicBool, Ordering};

use rand::{Rng, SeedableRng};

use crate::analysis::simulate::job::keep_choice;
use crate::analysis::simulate::model::{Drawn, Fault, Model, Observer, Progress, Random, Signal};
use crate::base::time::Time;

/// How many steps before a run-time error are shown.
const TRACE_LENGTH: usize = 20;

/// Steps between two looks at whether to stop. One step of a large model can take a millisecond.
const POLL_STEPS: u64 = 256;

/// A run with a time bound is spared as long as it is on course to get there in this many steps.
const MOST_BOUNDED_STEPS: f64 = 1e10;

/// Why a run did not come to its end.
#[derive(Debug)]
pub(crate) enum Abort {
    /// Its result is no longer wanted.
    Stopped,
    CutOff,
    /// A run-time error after this many steps.
    Fault(Fault, u64),
}

#[derive(Clone, Copy)]
pub(crate) struct Limits<'a> {
    pub stop: &'a AtomicBool,
    pub max_steps: u64,
    /// Set to repeat work that ended in a fault after this many steps, now with a trace.
    pub fault_at: Option<u64>,
}

/// A family of random sequences, one for each run.
#[derive(Clone, Copy)]
pub(super) struct Stream(u64);

impl Stream {
    pub fn new(seed: u64, purpose: u64) -> Self {
        let scramble = |value| Random::seed_from_u64(value).next_u64();
        Self(scramble(scramble(seed) ^ purpose))
    }

    /// Seeding takes four values of SplitMix64, so runs are set four of its strides apart.
    pub fn run(self, number: u64) -> Random {
        const STRIDE: u64 = 0x9e37_79b9_7f4a_7c15;
        Random::seed_from_u64(self.0.wrapping_add(number.wrapping_mul(STRIDE.wrapping_mul(4))))
    }
}

/// A run, and how it got there.
#[derive(Clone)]
pub(super) struct Path<R> {
    pub run: R,
    pub steps: u64,
    trace: VecDeque<String>,
}

#[derive(Default)]
pub(super) struct Log {
    pub had_choice: bool,
    pub broke_assumption: bool,
    pub choices: BTreeSet<[usize; 2]>,
    is_tracing: bool,
    fired: Vec<usize>,
    dropped: Option<usize>,
}

pub(super) struct Walker<'a, M: Model> {
    pub model: &'a M,
    pub path: Path<M::Run>,
    pub random: Random,
    pub log: Log,
    /// Scratch space for the run's key.
    pub key: Vec<u64>,
    slots: Vec<f64>,
    pub limits: Limits<'a>,
    /// The time at which the run ends in any case, if that is to spare it from being cut off.
    pub time_bound: Option<f64>,
    /// The step count at which [`Walker::attend`] is due.
    attention: u64,
    /// What must be added to the steps of the path to give all steps made, modulo 2^64.
    other_steps: u64,
}

/// The integral of a signal over some time.
#[derive(Clone, Copy, Default)]
pub(super) struct Integral {
    pub total: f64,
    /// Of the squared signal, without impulses.
    pub squares: f64,
    pub has_halted: bool,
}

impl<'a, M: Model> Walker<'a, M> {
    pub fn new(model: &'a M, limits: Limits<'a>) -> Self {
        Self {
            model,
            path: Path { run: model.new_run(), steps: 0, trace: VecDeque::new() },
            random: Random::seed_from_u64(0),
            log: Log { is_tracing: limits.fault_at.is_some(), ..Log::default() },
            key: Vec::new(),
            slots: Vec::new(),
            limits,
            time_bound: None,
            attention: 0,
            other_steps: 0,
        }
    }

    pub fn start(&mut self, random: Random, observer: &mut impl Observer) -> Result<(), Abort> {
        self.other_steps = self.steps_made();
        self.random = random;
        self.path.steps = 0;
        self.path.trace.clear();
        let started = self.model.start(&mut self.path.run, &mut self.random, &mut Both(&mut self.log, observer));
        started.map_err(|fault| self.fail(fault))?;
        self.attend()
    }

    /// Goes on from `path`, with the same past but a future of its own.
    pub fn branch_from(&mut self, path: &Path<M::Run>) -> Result<(), Abort> {
        self.other_steps = self.steps_made().wrapping_sub(path.steps);
        self.path.run.clone_from(&path.run);
        self.path.trace.clone_from(&path.trace);
        self.path.steps = path.steps;
        self.model.redraw(&mut self.path.run, &mut self.random);
        self.plan_attention()
    }

    /// Starts counting steps afresh, from `run`.
    pub fn go_on_from(&mut self, run: &M::Run) -> Result<(), Abort> {
        self.other_steps = self.steps_made();
        self.path.run.clone_from(run);
        self.path.steps = 0;
        self.plan_attention()
    }

    /// The steps of all runs so far.
    pub fn steps_made(&self) -> u64 {
        self.other_steps.wrapping_add(self.path.steps)
    }

    #[inline(always)]
    pub fn step(&mut self, until: f64, observer: &mut impl Observer) -> Result<Progress, Abort> {
        let progress = self.model.step(&mut self.path.run, until, &mut self.random, &mut Both(&mut self.log, observer));
        self.count(progress)
    }

    /// One step, and perhaps further ones at the same instant, but never past the next [`Walker::attend`].
    #[inline(always)]
    fn stride(&mut self, until: f64, observer: &mut impl Observer) -> Result<Progress, Abort> {
        let mut spare = self.attention - self.path.steps - 1;
        let observer = &mut Both(&mut self.log, observer);
        let progress = self.model.stride(&mut self.path.run, until, &mut spare, &mut self.random, observer);
        self.path.steps = self.attention - spare - 1;
        self.count(progress)
    }

    #[inline(always)]
    fn count(&mut self, progress: Result<Progress, Fault>) -> Result<Progress, Abort> {
        match progress {
            Ok(Progress::Stepped) => {
                self.path.steps += 1;
                if self.path.steps >= self.attention {
                    self.attend()?;
                }
                Ok(Progress::Stepped)
            }
            Ok(progress) => Ok(progress),
            Err(fault) => Err(self.fail(fault)),
        }
    }

    #[inline]
    pub fn now(&self) -> f64 {
        self.time().rounded()
    }

    #[inline]
    pub fn time(&self) -> Time {
        self.model.time(&self.path.run)
    }

    #[inline]
    pub fn value(&self, probe: usize) -> f64 {
        self.model.value(&self.path.run, probe)
    }

    /// What `signal` adds for each unit of time, until the next step.
    #[inline(always)]
    pub fn level(&self, signal: Signal) -> f64 {
        match signal {
            Signal::Time => 1.0,
            Signal::Condition(probe) | Signal::Number(probe) => self.value(probe),
            Signal::Reward(reward) => self.model.reward_rate(&self.path.run, reward),
        }
    }

    pub fn impulses(&self, signal: Signal) -> f64 {
        match signal {
            Signal::Reward(reward) => self.model.reward_impulses(&self.path.run, reward),
            _ => 0.0,
        }
    }

    /// Goes on from the time `from`, which the run has reached or halted before, to `until`.
    pub fn integrate(
        &mut self,
        signal: Signal,
        [from, until]: [f64; 2],
        observer: &mut impl Observer,
    ) -> Result<Integral, Abort> {
        let impulses = self.impulses(signal);
        let (mut from, mut total, mut squares) = (Time::from(from), 0.0, 0.0);
        loop {
            let level = self.level(signal);
            let progress = self.stride(until, observer)?;
            let to = if progress == Progress::Stepped { self.time() } else { until.into() };
            let area = area(level, to.since(from));
            total += area;
            squares += area * level;
            from = to;
            if progress != Progress::Stepped {
                total += self.impulses(signal) - impulses;
                return Ok(Integral { total, squares, has_halted: progress == Progress::Halted });
            }
        }
    }

    /// Makes so many `steps`, unless the run gets to the time `until` first. Gives what `signal` adds on the way.
    pub fn total_of_steps(&mut self, signal: Signal, steps: u64, until: f64) -> Result<(Progress, f64), Abort> {
        let (impulses, mut total, mut progress) = (self.impulses(signal), 0.0, Progress::Stepped);
        for _ in 0..steps {
            let (level, before) = (self.level(signal), self.time());
            progress = self.step(until, &mut ())?;
            total += area(level, if progress == Progress::Stepped { self.time() } else { until.into() }.since(before));
            if progress != Progress::Stepped {
                break;
            }
        }
        Ok((progress, total + self.impulses(signal) - impulses))
    }

    /// The state of a chart's run, for the analysis of what it can reach.
    pub fn slots(&mut self) -> &[f64] {
        self.slots.clear();
        self.model.slots(&self.path.run, &mut self.slots);
        &self.slots
    }

    /// All that is not needed at every step.
    #[cold]
    fn attend(&mut self) -> Result<(), Abort> {
        if let Some(fault_at) = self.limits.fault_at {
            if self.path.steps + TRACE_LENGTH as u64 > fault_at {
                self.trace_step();
            }
            self.log.fired.clear();
            self.log.dropped = None;
        }
        self.plan_attention()
    }

    fn plan_attention(&mut self) -> Result<(), Abort> {
        let steps = self.path.steps;
        let is_overdue = steps > self.limits.max_steps;
        let pause = if self.log.is_tracing { 1 } else { POLL_STEPS };
        self.attention = steps + if is_overdue { pause } else { pause.min(self.limits.max_steps - steps + 1) };
        let keeps_pace = |bound: f64| self.now() * MOST_BOUNDED_STEPS >= bound * steps as f64;
        match self.limits.stop.load(Ordering::Relaxed) {
            true => Err(Abort::Stopped),
            false if is_overdue && !self.time_bound.is_some_and(keeps_pace) => Err(Abort::CutOff),
            false => Ok(()),
        }
    }

    fn trace_step(&mut self) {
        let parts = self.model.parts();
        let fired = self.log.fired.iter().filter_map(|&transition| parts.transitions.get(transition).cloned());
        let dropped = self.log.dropped.and_then(|event| parts.events.get(event)).map(|name| format!("{name} dropped"));
        let start = (self.path.steps == 0).then(|| "start".to_owned());
        let causes: Vec<String> =
            start.into_iter().chain(fired).chain(dropped).filter(|name| !name.is_empty()).collect();
        let line = format!("{:>12.6}  {}  =>  {}", self.now(), causes.join("; "), self.model.describe(&self.path.run));
        if self.path.trace.len() == TRACE_LENGTH {
            self.path.trace.pop_front();
        }
        self.path.trace.push_back(line);
    }

    /// Ends the run with `fault`, adding the trace if one was kept.
    #[cold]
    pub fn fail(&self, mut fault: Fault) -> Abort {
        let (steps, lines) = (self.path.steps, Vec::from(self.path.trace.clone()));
        if !lines.is_empty() {
            let part = if steps < lines.len() as u64 { "the trace" } else { "the end of the trace" };
            fault.notes.push(format!("{part} that led here, after {steps} steps:\n{}", lines.join("\n")));
        }
        Abort::Fault(fault, steps)
    }
}

/// A value that holds for no time counts for nothing, even if it is not a number.
#[inline(always)]
pub(super) fn area(level: f64, duration: f64) -> f64 {
    if duration > 0.0 { level * duration } else { 0.0 }
}

struct Both<'a, O>(&'a mut Log, &'a mut O);

impl<O: Observer> Observer for Both<'_, O> {
    #[inline]
    fn entered(&mut self, state: usize, time: Time) {
        self.1.entered(state, time);
    }

    #[inline]
    fn left(&mut self, state: usize, time: Time) {
        self.1.left(state, time);
    }

    #[inline]
    fn fired(&mut self, transition: usize) {
        if self.0.is_tracing {
            self.0.fired.push(transition);
        }
        self.1.fired(transition);
    }

    #[inline]
    fn branched(&mut self, way: [usize; 3]) {
        self.1.branched(way);
    }

    #[inline]
    fn dropped(&mut self, event: usize) {
        self.0.dropped = Some(event);
        self.1.dropped(event);
    }

    #[inline]
    fn drew(&mut self, drawn: Drawn, now: f64) {
        self.1.drew(drawn, now);
    }

    #[cold]
    fn open_choice(&mut self, places: [usize; 2]) {
        self.0.had_choice = true;
        keep_choice(&mut self.0.choices, places);
    }

    fn broke_assumption(&mut self) {
        self.0.broke_assumption = true;
    }
}
