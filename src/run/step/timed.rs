//! The machine with a clock and with dice: delays are sampled, and open choices resolved uniformly.

use std::collections::BTreeSet;

use rand::{Rng, RngExt, SeedableRng};
use rand_distr::Exp1;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::agenda::{Agenda, Key, NEVER};
use super::driver::{Cause, Driver, Listener, TimerKind, Values, Way};
use super::fault::{Fault, STEPS_IN_AN_INSTANT};
use super::machine::Machine;
use super::program::{Program, TimerId};
use crate::base::diagnostic::Diagnostic;
use crate::base::expr::Distribution;
use crate::chart::{Chart, EventId, StateId, TransitionId, VariableId};

/// A timer that has run out, and whose guard was false when last read.
const BLOCKED: Key = NEVER + 1;
/// A timer that has run out, and stands in [`Clock::due`].
const DUE: Key = NEVER + 2;

/// Deadlines whose ratio is below this are one instant: three delays of 0.1 end with one of 0.3.
const SAME_INSTANT: f64 = 1.0 + 1e-13;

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
    now: f64,
    steps_in_this_instant: usize,
    agenda: Agenda,
    lanes: Vec<Lane>,
    /// The lanes whose timers ran out together, among them some that have since been cancelled.
    due: Vec<usize>,
}

#[derive(Clone, Copy, Debug)]
struct Lane {
    is_listed_as_due: bool,
    /// The first argument that the timer was drawn with, unless its cue has a mean.
    argument: f64,
}

impl<'p> Timed<'p> {
    pub fn new(program: &'p Program) -> Self {
        let lanes = vec![Lane { is_listed_as_due: false, argument: 0.0 }; program.lanes];
        let agenda = Agenda::new(program.lanes);
        let clock = Clock { now: 0.0, steps_in_this_instant: 0, agenda, lanes, due: Vec::new() };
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
        self.clock.now
    }

    /// Starts afresh at time 0.
    pub fn start(&mut self, random: &mut impl Rng, listener: &mut impl TimedListener) -> Result<(), Fault> {
        let clock = &mut self.clock;
        (clock.now, clock.steps_in_this_instant) = (0.0, 0);
        clock.agenda.clear();
        for lane in clock.due.drain(..) {
            clock.lanes[lane].is_listed_as_due = false;
        }
        listener.time_is(0.0);
        self.machine.start(&mut Dice { program: self.machine.program, clock, random, listener })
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
        let mut dice = Dice { program, clock: &mut self.clock, random, listener };
        dice.listener.time_is(dice.clock.now);
        if let Some(cause) = machine.step(&mut dice)? {
            dice.clock.count_step(program)?;
            return Ok(Advance::Stepped(cause));
        }
        let first = dice.clock.agenda.first();
        let (mut timer, mut time) = (first.timer(), f64::from_bits(first.key));
        if !(time < until && program.cues[timer.index()].is_simple && dice.clock.due.is_empty()) {
            (timer, time) = match dice.next_timer(machine, until) {
                Ok(next) => next,
                Err(outcome) => return Ok(outcome),
            };
        }
        if time > dice.clock.now {
            (dice.clock.now, dice.clock.steps_in_this_instant) = (time, 0);
            dice.listener.time_is(time);
        } else {
            dice.clock.count_step(program)?;
        }
        if let Some(shortcut) = &program.cues[timer.index()].shortcut {
            return machine.hop(shortcut, &mut dice).map(Advance::Fired);
        }
        machine.fire(timer, &mut dice)?;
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
            let deadline = clock.agenda.get(index);
            let is_pending = (clock.now.to_bits() + 1..NEVER).contains(&deadline.key);
            if is_pending
                && self.machine.program.timers[deadline.timer().index()].distribution == Distribution::Exponential
            {
                let mean = self.machine.program.cues[deadline.timer().index()].mean;
                let rest = Distribution::Exponential
                    .sample([if mean > 0.0 { mean.recip() } else { lane.argument }, 0.0], random);
                clock.agenda.set(index, (clock.now + rest).to_bits());
            }
        }
    }
}

impl Clock {
    #[inline(always)]
    fn count_step(&mut self, program: &Program) -> Result<(), Fault> {
        self.steps_in_this_instant += 1;
        if self.steps_in_this_instant > STEPS_IN_AN_INSTANT + program.rules.len() {
            Err(Fault::Timeless)
        } else {
            Ok(())
        }
    }
}

/// A listener that is also told the time, before anything happens at it.
pub(crate) trait TimedListener: Listener {
    #[inline]
    fn time_is(&mut self, _time: f64) {}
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

struct Dice<'a, R, L> {
    program: &'a Program,
    clock: &'a mut Clock,
    random: &'a mut R,
    listener: &'a mut L,
}

impl<R: Rng, L: Listener> Dice<'_, R, L> {
    /// The next timer to fire, and when, where guards, ties and the limit need a closer look.
    #[inline(never)]
    fn next_timer(&mut self, machine: &Machine<'_>, until: f64) -> Result<(TimerId, f64), Advance> {
        let mut time = self.clock.now;
        loop {
            if self.clock.due.is_empty() {
                let first = self.clock.agenda.first();
                if first.key >= NEVER {
                    return Err(Advance::Halted);
                }
                time = f64::from_bits(first.key);
                if time > until * SAME_INSTANT {
                    self.clock.now = until.max(self.clock.now);
                    return Err(Advance::Waiting);
                }
                let timer = first.timer();
                let is_alone = self.clock.agenda.second() > (time * SAME_INSTANT).to_bits();
                if self.program.cues[timer.index()].is_simple || (is_alone && machine.is_enabled(timer)) {
                    return Ok((timer, time.min(until)));
                }
            }
            self.list_due(time);
            if let Some(timer) = self.pick_due(machine) {
                return Ok((timer, time.min(until)));
            }
        }
    }

    fn list_due(&mut self, time: f64) {
        let clock = &mut *self.clock;
        loop {
            let first = clock.agenda.first();
            if first.key >= NEVER || f64::from_bits(first.key) > time * SAME_INSTANT {
                return;
            }
            clock.agenda.set(first.lane(), DUE);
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
            let deadline = clock.agenda.get(lane);
            if deadline.key == DUE {
                if machine.is_enabled(deadline.timer()) {
                    clock.due.swap(position, at);
                    return Some(deadline.timer());
                }
                clock.agenda.set(lane, BLOCKED);
            }
            clock.lanes[lane].is_listed_as_due = false;
            clock.due.swap_remove(at);
        }
        None
    }
}

impl<R: Rng, L: Listener> Driver for Dice<'_, R, L> {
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
        let cue = &self.program.cues[timer.index()];
        let lane = cue.lane as usize;
        let delay = if cue.mean.to_bits() != 0 {
            cue.mean * rand_distr::Distribution::<f64>::sample(&Exp1, self.random)
        } else {
            self.clock.lanes[lane].argument = arguments[0];
            sample(distribution, arguments, self.random)
        };
        self.clock.agenda.start(lane, timer, (self.clock.now + delay).to_bits());
    }

    #[inline(always)]
    fn cancel(&mut self, timer: TimerId) {
        self.clock.agenda.set(self.program.cues[timer.index()].lane as usize, NEVER);
    }

    #[inline]
    fn reconsider(&mut self, timer: TimerId) {
        let lane = self.program.cues[timer.index()].lane as usize;
        if self.clock.agenda.get(lane).key == BLOCKED {
            self.clock.agenda.set(lane, self.clock.now.to_bits());
        }
    }
}

/// Kept out of line, so that the common case stays small.
#[inline(never)]
fn sample(distribution: Distribution, arguments: [f64; 2], random: &mut impl Rng) -> f64 {
    distribution.sample(arguments, random).max(0.0)
}

impl<R, L: Listener> Listener for Dice<'_, R, L> {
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
