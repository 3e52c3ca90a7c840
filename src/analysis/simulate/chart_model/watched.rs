//! The steps of a run that scenarios watch. Other runs never come here.

use super::{ChartModel, ChartRun, Relay};
use crate::analysis::simulate::model::{Fault, Observer, Progress, Random};
use crate::base::expr::Distribution;
use crate::base::time::Time;
use crate::chart::{EventId, StateId, VariableId};
use crate::run::scenario::{Events, Watch, Watching};
use crate::run::step::{Advance, Cause, Listener, TimedListener, TimerId, TimerKind, Way};

/// What a run keeps for its scenarios.
#[derive(Clone)]
pub(super) struct Scenarios {
    pub watching: Watching,
    heard: Heard,
}

/// The events of the step under way.
#[derive(Clone, Default)]
pub(super) struct Heard {
    pub arrived: Option<EventId>,
    pub sent: Vec<EventId>,
}

impl Scenarios {
    pub fn new(watch: &Watch) -> Box<Self> {
        Box::new(Self { watching: Watching::new(watch), heard: Heard::default() })
    }
}

impl Heard {
    #[inline(always)]
    pub fn clear(&mut self) {
        self.arrived = None;
        self.sent.clear();
    }

    #[inline(always)]
    pub fn events(&self, cause: Option<Cause>) -> Events<'_> {
        let taken = if let Some(Cause::Event(event) | Cause::Dropped(event)) = cause { Some(event) } else { None };
        Events { arrived: self.arrived, taken, sent: &self.sent }
    }
}

impl ChartModel<'_> {
    #[inline(never)]
    pub(super) fn start_watched(
        &self,
        watch: &Watch,
        run: &mut ChartRun<'_>,
        random: &mut Random,
        observer: &mut impl Observer,
    ) -> Result<(), Fault> {
        let Scenarios { watching, heard } = run.scenarios.as_deref_mut().expect("the run is of this model");
        watching.reset();
        heard.clear();
        let relay = Relay { model: self, readings: &mut run.readings, observer, time: Time::ZERO };
        run.timed.start(random, &mut Tap { relay, heard }).map_err(|fault| self.fault(&run.timed, &fault))?;
        watching.step(watch, heard.events(None), &mut run.timed);
        self.tables.refresh(&mut run.readings, run.timed.machine());
        Ok(())
    }

    /// A time bound that runs out is a step of its own.
    #[inline(never)]
    pub(super) fn step_watched(
        &self,
        watch: &Watch,
        run: &mut ChartRun<'_>,
        (until, spare): (f64, &mut u64),
        random: &mut Random,
        observer: &mut impl Observer,
    ) -> Result<Progress, Fault> {
        let Scenarios { watching, heard } = run.scenarios.as_deref_mut().expect("the run is of this model");
        let relay = Relay { model: self, readings: &mut run.readings, observer, time: Time::ZERO };
        let mut tap = Tap { relay, heard };
        tap.heard.clear();
        loop {
            let alarm = watching.alarm(until);
            let cause = match run.timed.advance(alarm.unwrap_or(until), random, &mut tap) {
                Ok(Advance::Arrived) => continue,
                Ok(Advance::Stepped(cause)) => Some(cause),
                Ok(Advance::Fired(_)) => None,
                Ok(Advance::Halted) if !watching.has_deadline() => return Ok(Progress::Halted),
                Ok(Advance::Waiting | Advance::Halted) => {
                    run.timed.idle_until(alarm.unwrap_or(until));
                    if alarm.is_none() {
                        return Ok(Progress::Waiting);
                    }
                    watching.ring(watch, run.timed.machine_mut());
                    self.tables.read_all(&mut run.readings, run.timed.machine());
                    return Ok(Progress::Stepped);
                }
                Err(fault) => return Err(self.fault(&run.timed, &fault)),
            };
            if watching.step(watch, tap.heard.events(cause), &mut run.timed) {
                if watch.is_cut_off(run.timed.machine()) {
                    observer.broke_assumption();
                }
                self.tables.read_all(&mut run.readings, run.timed.machine());
                return Ok(Progress::Stepped);
            }
            if !run.timed.machine().has_events() || *spare == 0 {
                self.tables.refresh(&mut run.readings, run.timed.machine());
                return Ok(Progress::Stepped);
            }
            *spare -= 1;
            tap.heard.clear();
        }
    }
}

/// Notes the events, and passes everything on.
struct Tap<'a, O> {
    relay: Relay<'a, O>,
    heard: &'a mut Heard,
}

impl<O: Observer> TimedListener for Tap<'_, O> {
    #[inline(always)]
    fn time_is(&mut self, time: Time) {
        self.relay.time_is(time);
    }
}

impl<O: Observer> Listener for Tap<'_, O> {
    #[inline(always)]
    fn sent(&mut self, event: EventId) {
        self.heard.sent.push(event);
        self.relay.sent(event);
    }

    #[inline(always)]
    fn arrived(&mut self, event: EventId) {
        self.heard.arrived = Some(event);
        self.relay.arrived(event);
    }

    #[inline(always)]
    fn entered(&mut self, state: StateId) {
        self.relay.entered(state);
    }

    #[inline(always)]
    fn left(&mut self, state: StateId) {
        self.relay.left(state);
    }

    #[inline(always)]
    fn assigned(&mut self, variable: VariableId, value: f64) {
        self.relay.assigned(variable, value);
    }

    #[inline(always)]
    fn fired(&mut self, way: Way, branch: usize) {
        self.relay.fired(way, branch);
    }

    #[inline(always)]
    fn dropped(&mut self, event: EventId) {
        self.relay.dropped(event);
    }

    #[inline(always)]
    fn drew(&mut self, timer: TimerId, distribution: Distribution, arguments: [f64; 2], delay: f64) {
        self.relay.drew(timer, distribution, arguments, delay);
    }

    fn left_open(&mut self, rivals: [TimerKind; 2]) {
        self.relay.left_open(rivals);
    }
}
