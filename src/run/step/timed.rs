//! The machine with a clock and random numbers: delays are sampled, and open choices resolved uniformly.

use std::collections::BTreeSet;

use rand::{Rng, RngExt, SeedableRng};
use rand_distr::Exp1;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::agenda::{Agenda, Mark};
use super::driver::{Cause, Driver, Listener, Values, Way};
use super::fault::{Fault, STEPS_IN_AN_INSTANT};
use super::machine::Machine;
use super::program::{Program, TimerId, TimerKind};
use crate::base::diagnostic::Diagnostic;
use crate::base::expr::Distribution;
use crate::base::time::{Deadline, NEARBY, Time};
use crate::chart::{Chart, EventId, StateId, TransitionId, VariableId};

/// What [`Timed::advance`] did.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Advance {
    Stepped(Cause),
    /// Time passed, perhaps none, and an `after` fired.
    Fired(TransitionId),
    /// Time passed, perhaps none, and an input came into the queue. The next step takes it.
    Arrived,
    /// The next step comes later than was allowed. The time is now that limit.
    Waiting,
    /// No step can follow without an input. The time is unchanged.
    Halted,
}

/// A run of a chart in time.
#[derive(Clone, Debug)]
pub(crate) struct Timed<'p> {
    machine: Machine<'p>,
    clock: Clock,
}

#[derive(Clone, Debug)]
struct Clock {
    now: Time,
    steps_in_this_instant: usize,
    agenda: Agenda,
    lanes: Vec<Lane>,
    /// The lanes whose timers ran out together, among them some that have since been cancelled.
    due: Vec<usize>,
    /// The rates that may have changed since the chart was last stable, and for each timer whether it is one.
    changed_rates: Vec<TimerId>,
    has_changed: Vec<bool>,
}

#[derive(Clone, Copy, Debug)]
struct Lane {
    is_listed_as_due: bool,
    /// The first argument that the timer was drawn with, unless its summary has a mean.
    argument: f64,
}

impl<'p> Timed<'p> {
    pub fn new(program: &'p Program) -> Self {
        let lanes = vec![Lane { is_listed_as_due: false, argument: 0.0 }; program.lanes];
        let agenda = Agenda::new(program.lanes);
        let clock = Clock {
            now: Time::ZERO,
            steps_in_this_instant: 0,
            agenda,
            lanes,
            due: Vec::new(),
            changed_rates: Vec::new(),
            has_changed: vec![false; program.timers.len()],
        };
        Self { machine: Machine::new(program), clock }
    }

    #[inline]
    pub fn machine(&self) -> &Machine<'p> {
        &self.machine
    }

    /// For exploring what can follow. The timers no longer fit once the machine has been moved.
    pub fn machine_mut(&mut self) -> &mut Machine<'p> {
        &mut self.machine
    }

    #[inline]
    pub fn now(&self) -> f64 {
        self.clock.now.rounded()
    }

    #[inline]
    pub fn time(&self) -> Time {
        self.clock.now
    }

    /// As [`Machine::is_at_rest`], and quick where a plain timer runs.
    #[inline(always)]
    pub fn is_at_rest(&mut self) -> bool {
        if self.machine.has_events() {
            return false;
        }
        let first = self.clock.agenda.first();
        let is_sure_to_fire = |timer: TimerId| {
            let summary = &self.machine.program.summaries[timer.index()];
            summary.is_simple || (!summary.is_rate && self.machine.is_enabled(timer))
        };
        !(first.is_pending() && is_sure_to_fire(first.timer())) && self.machine.is_at_rest()
    }

    /// Lets time pass in a run that has no step by `time`.
    pub fn idle_until(&mut self, time: f64) {
        if time > self.now() {
            self.clock.now = time.into();
        }
    }

    /// Starts afresh at time 0.
    pub fn start(&mut self, random: &mut impl Rng, listener: &mut impl TimedListener) -> Result<(), Fault> {
        let clock = &mut self.clock;
        (clock.now, clock.steps_in_this_instant) = (Time::ZERO, 0);
        clock.stop_timers();
        listener.time_is(Time::ZERO);
        self.machine.start(&mut Sampler { program: self.machine.program, clock, random, listener })
    }

    /// Draws all running timers anew, so that they fit a machine that has been moved.
    pub fn restart_timers(&mut self, random: &mut impl Rng) -> Result<(), Fault> {
        self.clock.stop_timers();
        let mut sampler = Sampler { program: self.machine.program, clock: &mut self.clock, random, listener: &mut () };
        let timers: Vec<TimerId> = self.machine.running_timers().collect();
        timers.into_iter().try_for_each(|timer| self.machine.draw(timer, &mut sampler))
    }

    /// Queues an event from outside.
    pub fn input(&mut self, event: EventId, listener: &mut impl Listener) -> Result<(), Fault> {
        self.clock.steps_in_this_instant = 0;
        listener.arrived(event);
        self.machine.enqueue(event)
    }

    /// Makes the next step, unless it comes after `until`.
    #[inline(always)]
    pub fn advance(
        &mut self,
        until: f64,
        random: &mut impl Rng,
        listener: &mut impl TimedListener,
    ) -> Result<Advance, Fault> {
        let (program, machine) = (self.machine.program, &mut self.machine);
        let mut sampler = Sampler { program, clock: &mut self.clock, random, listener };
        sampler.listener.time_is(sampler.clock.now);
        if let Some(cause) = machine.step(&mut sampler)? {
            sampler.clock.count_step(program)?;
            return Ok(Advance::Stepped(cause));
        }
        if !sampler.clock.changed_rates.is_empty() {
            sampler.follow_rates(machine)?;
        }
        let first = sampler.clock.agenda.first();
        let (mut timer, mut time) = (first.timer(), sampler.clock.agenda.deadline(first).time);
        if !(time.rounded() < until && program.summaries[timer.index()].is_simple && sampler.clock.due.is_empty()) {
            (timer, time) = match sampler.next_timer(machine, until) {
                Ok(next) => next,
                Err(outcome) => return Ok(outcome),
            };
        }
        if time.rounded() > sampler.clock.now.rounded() || time.since(sampler.clock.now) > 0.0 {
            (sampler.clock.now, sampler.clock.steps_in_this_instant) = (time, 0);
            sampler.listener.time_is(time);
        } else {
            sampler.clock.count_step(program)?;
        }
        if let Some(fast_path) = &program.summaries[timer.index()].fast_path {
            return machine.fire_fast(fast_path, &mut sampler).map(Advance::Fired);
        }
        machine.fire(timer, &mut sampler)?;
        Ok(match program.timer(timer) {
            TimerKind::After(transition) => Advance::Fired(transition),
            TimerKind::Arrival(_) => Advance::Arrived,
        })
    }

    /// The error that has stopped this run. One without a place of its own gets those of the next steps.
    pub fn diagnostic(&self, fault: &Fault, chart: &Chart) -> Diagnostic {
        let mut cycle = Cycle::default();
        if *fault == Fault::Timeless {
            let (mut run, mut random) = (self.clone(), Xoshiro256PlusPlus::seed_from_u64(0));
            run.clock.steps_in_this_instant = 0;
            (0..100).try_for_each(|_| run.advance(self.now(), &mut random, &mut cycle).map(drop)).ok();
        }
        let spans = cycle.0.into_iter().take(4).map(|transition| chart.transitions[transition].span);
        spans.fold(fault.diagnostic(chart), |error, span| error.at(span, "this keeps firing"))
    }

    /// Draws what is left of each exponential delay anew, which changes no probability.
    pub fn redraw(&mut self, random: &mut impl Rng) {
        let clock = &mut self.clock;
        for (index, lane) in clock.lanes.iter().enumerate() {
            let entry = clock.agenda.get(index);
            if entry.is_pending()
                && clock.agenda.deadline(entry).time.since(clock.now) > 0.0
                && self.machine.program.timers[entry.timer().index()].distribution == Distribution::Exponential
            {
                let mean = self.machine.program.summaries[entry.timer().index()].mean;
                let rest = Distribution::Exponential
                    .sample([if mean > 0.0 { mean.recip() } else { lane.argument }, 0.0], random);
                clock.agenda.start(index, entry.timer(), exactly(clock.now.after_random(rest)));
            }
        }
    }
}

impl Clock {
    fn stop_timers(&mut self) {
        self.agenda.clear();
        for lane in self.due.drain(..) {
            self.lanes[lane].is_listed_as_due = false;
        }
        for timer in self.changed_rates.drain(..) {
            self.has_changed[timer.index()] = false;
        }
    }

    #[inline(always)]
    fn count_step(&mut self, program: &Program) -> Result<(), Fault> {
        self.steps_in_this_instant += 1;
        if self.steps_in_this_instant > STEPS_IN_AN_INSTANT + program.rules.len() {
            std::hint::cold_path();
            Err(Fault::Timeless)
        } else {
            Ok(())
        }
    }
}

/// A listener that is also told the time, before anything happens at it.
pub(crate) trait TimedListener: Listener {
    #[inline]
    fn time_is(&mut self, _time: Time) {}
}

impl TimedListener for () {}

/// The transitions that fire.
#[derive(Default)]
struct Cycle(BTreeSet<TransitionId>);

impl Listener for Cycle {
    fn fired(&mut self, way: Way, _branch: usize) {
        self.0.insert(way.transition);
    }
}

impl TimedListener for Cycle {}

struct Sampler<'a, R, L> {
    program: &'a Program,
    clock: &'a mut Clock,
    random: &'a mut R,
    listener: &'a mut L,
}

impl<R: Rng, L: Listener> Sampler<'_, R, L> {
    /// Draws the delays of the changed rates anew, which is exact because they have no memory.
    #[inline(never)]
    fn follow_rates(&mut self, machine: &Machine<'_>) -> Result<(), Fault> {
        while let Some(timer) = self.clock.changed_rates.pop() {
            self.clock.has_changed[timer.index()] = false;
            // The lane of a timer that no longer runs may be another's by now.
            if machine.is_running(timer) {
                match machine.rate(timer)? {
                    0.0 => self.cancel(timer),
                    rate => self.draw(timer, Distribution::Exponential, [rate, 0.0]),
                }
            }
        }
        Ok(())
    }

    /// The next timer to fire, and when, where guards, ties and the limit need a closer look.
    #[inline(never)]
    fn next_timer(&mut self, machine: &Machine<'_>, until: f64) -> Result<(TimerId, Time), Advance> {
        let now = exactly(self.clock.now);
        let mut deadline = now;
        loop {
            if self.clock.due.is_empty() {
                let first = self.clock.agenda.first();
                if !first.is_pending() {
                    return Err(Advance::Halted);
                }
                deadline = self.clock.agenda.deadline(first);
                if deadline.is_beyond(until) && deadline.is_after(now) {
                    self.clock.now = if until > now.time.rounded() { until.into() } else { now.time };
                    return Err(Advance::Waiting);
                }
                let timer = first.timer();
                let is_alone = !self.clock.agenda.has_second_by(deadline.time.rounded() * (1.0 + NEARBY));
                if self.program.summaries[timer.index()].is_simple || (is_alone && machine.is_enabled(timer)) {
                    return Ok((timer, deadline.time));
                }
            }
            self.list_due(deadline);
            if let Some(timer) = self.pick_due(machine) {
                return Ok((timer, deadline.time));
            }
        }
    }

    /// Kept out of line, so that the common case, a constant exponential rate, stays small.
    #[inline(never)]
    fn draw_any(&mut self, timer: TimerId, distribution: Distribution, arguments: [f64; 2]) {
        let lane = self.program.summaries[timer.index()].lane as usize;
        let deadline = self.deadline(timer, distribution, arguments);
        self.listener.drew(timer, distribution, arguments, deadline.time.since(self.clock.now));
        self.clock.lanes[lane].argument = arguments[0];
        self.clock.agenda.start(lane, timer, deadline);
    }

    #[inline]
    fn deadline(&mut self, timer: TimerId, distribution: Distribution, arguments: [f64; 2]) -> Deadline {
        let now = self.clock.now;
        let fixed = |delay: Time| Deadline::fixed(now + delay, delay.rounded());
        if let Some(delay) = self.program.timers[timer.index()].fixed_delay {
            return fixed(delay);
        }
        let delay = distribution.sample(arguments, self.random).max(0.0);
        let is_random = distribution.is_continuous(|| Some(arguments))
            || (distribution == Distribution::Normal && arguments[1] > 0.0);
        if is_random { exactly(now + delay.into()) } else { fixed(Time::as_written(delay)) }
    }

    /// Lists the timers that run out at the instant of `deadline`.
    fn list_due(&mut self, deadline: Deadline) {
        let clock = &mut *self.clock;
        loop {
            let first = clock.agenda.first();
            if !first.is_pending() || clock.agenda.deadline(first).is_after(deadline) {
                return;
            }
            clock.agenda.mark(first.lane(), Mark::Due);
            if !std::mem::replace(&mut clock.lanes[first.lane()].is_listed_as_due, true) {
                clock.due.push(first.lane());
            }
        }
    }

    /// One of the due timers that are enabled, each with the same chance.
    fn pick_due(&mut self, machine: &Machine<'_>) -> Option<TimerId> {
        let winner = self.move_enabled_to(0, machine)?;
        if let Some(rival) = self.move_enabled_to(1, machine) {
            self.listener.left_open([winner, rival].map(|timer| self.program.timer(timer)));
        }
        Some(winner)
    }

    /// Tries the due lanes from `position` on in random order, and unlists those that cannot fire.
    fn move_enabled_to(&mut self, position: usize, machine: &Machine<'_>) -> Option<TimerId> {
        let clock = &mut *self.clock;
        while position < clock.due.len() {
            let is_last = position + 1 == clock.due.len();
            let at = if is_last { position } else { self.random.random_range(position..clock.due.len()) };
            let lane = clock.due[at];
            let entry = clock.agenda.get(lane);
            if entry.is(Mark::Due) {
                if machine.is_enabled(entry.timer()) {
                    clock.due.swap(position, at);
                    return Some(entry.timer());
                }
                clock.agenda.mark(lane, Mark::Blocked);
            }
            clock.lanes[lane].is_listed_as_due = false;
            clock.due.swap_remove(at);
        }
        None
    }
}

impl<R: Rng, L: Listener> Driver for Sampler<'_, R, L> {
    fn choose(&mut self, options: &[Way]) -> usize {
        let winner = self.random.random_range(0..options.len());
        let rivals = [winner, usize::from(winner == 0)];
        self.listener.left_open(rivals.map(|at| TimerKind::After(options[at].transition)));
        winner
    }

    #[inline]
    fn branch(&mut self, _way: Way, cumulative: &[f64], _values: Values<'_>) -> usize {
        let total = cumulative[cumulative.len() - 1];
        // Rounding must not reach the total, where a last branch of weight 0 would be picked.
        let point = (self.random.random::<f64>() * total).min(f64::from_bits(total.to_bits() - 1));
        cumulative.partition_point(|&sum| sum <= point)
    }

    #[inline(always)]
    fn draw(&mut self, timer: TimerId, distribution: Distribution, arguments: [f64; 2]) {
        let summary = &self.program.summaries[timer.index()];
        if summary.mean.to_bits() == 0 {
            return self.draw_any(timer, distribution, arguments);
        }
        let delay = summary.mean * rand_distr::Distribution::<f64>::sample(&Exp1, self.random);
        let clock = &mut *self.clock;
        clock.agenda.start(summary.lane as usize, timer, exactly(clock.now.after_random(delay)));
    }

    #[inline(always)]
    fn cancel(&mut self, timer: TimerId) {
        self.clock.agenda.mark(self.program.summaries[timer.index()].lane as usize, Mark::Idle);
    }

    #[inline]
    fn reconsider(&mut self, timer: TimerId) {
        let summary = &self.program.summaries[timer.index()];
        let lane = summary.lane as usize;
        if summary.is_rate {
            if !std::mem::replace(&mut self.clock.has_changed[timer.index()], true) {
                self.clock.changed_rates.push(timer);
            }
        } else if self.clock.agenda.get(lane).is(Mark::Blocked) {
            self.clock.agenda.start(lane, timer, exactly(self.clock.now));
        }
    }
}

/// A deadline that ties only with an equal one.
#[inline(always)]
fn exactly(time: Time) -> Deadline {
    Deadline { time, tolerance: 0.0 }
}

impl<R, L: Listener> Listener for Sampler<'_, R, L> {
    #[inline(always)]
    fn sent(&mut self, event: EventId) {
        self.listener.sent(event);
    }

    #[inline(always)]
    fn arrived(&mut self, event: EventId) {
        self.listener.arrived(event);
    }

    #[inline(always)]
    fn entered(&mut self, state: StateId) {
        self.listener.entered(state);
    }

    #[inline(always)]
    fn left(&mut self, state: StateId) {
        self.listener.left(state);
    }

    #[inline(always)]
    fn assigned(&mut self, variable: VariableId, value: f64) {
        self.listener.assigned(variable, value);
    }

    #[inline(always)]
    fn fired(&mut self, way: Way, branch: usize) {
        self.listener.fired(way, branch);
    }

    #[inline(always)]
    fn dropped(&mut self, event: EventId) {
        self.listener.dropped(event);
    }
}
