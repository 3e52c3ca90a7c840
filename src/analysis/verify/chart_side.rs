//! Lists all that the chart machine can do in a step.

use num_rational::BigRational;
use num_traits::Signed;

use super::binding::{Binding, Clock, Pace};
use super::outcome::{
    ChartState, Choices, ErrorKind, MOST_OUTCOMES, Number, Outcome, Outcomes, Snapshot, Start, Starts, Stimulus,
};
use super::verdict::Undecided;
use crate::base::diagnostic::Span;
use crate::base::enumeration::Enumeration;
use crate::base::expr::Distribution;
use crate::chart::{EventId, EventKind, Ref};
use crate::run::step::{Cause, Driver, Fault, Listener, Machine, TimerId, TimerKind, Values, Way};

type Rates = Vec<(TimerId, f64)>;

/// The most steps in a row that are compared as one, where the model does not show their ends.
const MOST_MERGED: usize = 100;

pub(super) struct ChartSide<'a> {
    binding: &'a Binding<'a>,
    machine: Machine<'a>,
    /// Whether several steps were ever compared as one.
    pub has_merged: bool,
    /// The run-time errors of the last step.
    pub faults: Vec<Fault>,
}

/// The branches that a transition can take, with their probabilities; none for an open choice.
type Branches = Option<Vec<(usize, BigRational)>>;

/// Steers one run through a step, and notes what it shows.
struct Script<'s, 'a> {
    binding: &'a Binding<'a>,
    choices: &'s mut Enumeration<Branches, Result<Choices, Undecided>>,
    has_inexact_weight: bool,
    events: Vec<EventId>,
    starts: Starts,
}

impl<'a> ChartSide<'a> {
    pub fn new(binding: &'a Binding<'a>) -> Self {
        Self { binding, machine: Machine::new(binding.steps), has_merged: false, faults: Vec::new() }
    }

    /// The timers that make a step if they run out in the settled `state`, and what it shows. The
    /// rates among them start there.
    pub fn at_rest(&mut self, state: &[u8]) -> Result<(Vec<TimerId>, Snapshot), Fault> {
        self.machine.restore(state);
        let mut timers: Vec<TimerId> = self.machine.running_timers().collect();
        timers.sort_unstable();
        let mut starts = Starts::default();
        for &timer in timers.iter().filter(|&&timer| self.binding.is_rate(timer)) {
            match self.machine.rate(timer)? {
                0.0 => {}
                _ if self.binding.races(timer) => {}
                rate => *starts.of(timer) = start(Distribution::Exponential, [rate, 0.0]),
            }
        }
        timers.retain(|&timer| self.machine.is_enabled(timer));
        Ok((timers, self.snapshot(starts)))
    }

    /// The timers that run in the settled `state`, and the rate of each that the model lets race, if that is above 0.
    /// [`ChartSide::at_rest`] has found no fault there.
    pub fn race(&mut self, state: &[u8]) -> Result<(Vec<TimerId>, Rates), Undecided> {
        self.machine.restore(state);
        let (running, mut rates): (Vec<TimerId>, _) = (self.machine.running_timers().collect(), Vec::new());
        for &timer in &running {
            match self.binding.timers[timer.index()].clock {
                Clock::Race { rate: Some(rate) } if self.machine.is_enabled(timer) => rates.push((timer, rate)),
                Clock::Race { rate: Some(_) } => {
                    let what = "the model has no flag for an exponential delay that waits for its guard".to_owned();
                    return Err(Undecided::CannotJudge { what, span: Span::NONE });
                }
                Clock::Race { rate: None } => {
                    rates.extend(self.machine.rate(timer).ok().filter(|&it| it > 0.0).map(|it| (timer, it)))
                }
                _ => {}
            }
        }
        // Any order is right. In this one, timers that look alike find the lines that a translation has for them.
        let chart = self.binding.chart;
        rates.sort_by_key(|&(timer, _)| match self.binding.steps.timer(timer) {
            TimerKind::After(id) => {
                let owner = chart.transitions[id].owner;
                (chart.path_up(owner).find(|&state| chart.is_boxless(state)), Some(owner), timer)
            }
            TimerKind::Arrival(_) => (None, None, timer),
        });
        Ok((running, rates))
    }

    pub fn step(&mut self, state: &[u8], stimulus: Stimulus, outcomes: &mut Outcomes) -> Result<Choices, Undecided> {
        self.faults.clear();
        let mut choices = Enumeration::default();
        for _ in 0..MOST_OUTCOMES {
            let (binding, events, starts) = (self.binding, Vec::new(), Starts::default());
            let mut script = Script { binding, choices: &mut choices, has_inexact_weight: false, events, starts };
            let result = self.run(state, stimulus, &mut script);
            if script.has_inexact_weight {
                return Err(Undecided::CannotJudge { what: "a weight has no exact value".into(), span: Span::NONE });
            }
            let outcome = self.finish(result, script.events, script.starts, outcomes)?;
            if let Some(all) = choices.end_run_with(Ok(outcome), combine) {
                return all;
            }
        }
        Err(Undecided::StepTooLarge)
    }

    fn run(&mut self, state: &[u8], stimulus: Stimulus, script: &mut Script) -> Result<(), Fault> {
        if stimulus != Stimulus::Start {
            self.machine.restore(state);
        }
        match stimulus {
            Stimulus::Start => self.machine.start(script)?,
            Stimulus::Itself => self.next_step(script)?,
            Stimulus::Input(event) => self.machine.input(event, script).and_then(|()| self.next_step(script))?,
            Stimulus::Timer(timer) => self.machine.fire(timer, script)?,
        }
        if self.binding.pace == Pace::Stable {
            for _ in 0..MOST_MERGED {
                if self.machine.is_settled() {
                    break;
                }
                self.has_merged = true;
                self.next_step(script)?;
            }
        }
        Ok(())
    }

    /// Makes one step, and notes the event that it takes before its outputs.
    fn next_step(&mut self, script: &mut Script) -> Result<(), Fault> {
        let place = script.events.len();
        if let Some(Cause::Event(event) | Cause::Dropped(event)) = self.machine.step(script)? {
            script.events.insert(place, event);
        }
        Ok(())
    }

    fn finish(
        &mut self,
        result: Result<(), Fault>,
        events: Vec<EventId>,
        starts: Starts,
        outcomes: &mut Outcomes,
    ) -> Result<Choices, Undecided> {
        // A step that fails may have taken an event too.
        outcomes.most_events = outcomes.most_events.max(events.len() + usize::from(result.is_err()));
        if let Err(fault) = result {
            self.faults.push(fault);
            return Ok(Choices::certain(outcomes.number(Outcome::new(
                self.binding.chart,
                events,
                Err(kind_of(fault)),
            ))));
        }
        let mut state = ChartState { bytes: Vec::new(), is_settled: self.machine.is_settled() };
        if self.binding.pace == Pace::Stable && !state.is_settled {
            return Err(Undecided::StepTooLarge);
        }
        self.machine.save(&mut state.bytes);
        let number = outcomes.number(Outcome { events, end: Ok(self.snapshot(starts)) });
        let states = &mut outcomes.list[number].chart;
        if !states.contains(&state) {
            states.push(state);
        }
        Ok(Choices::certain(number))
    }

    fn snapshot(&self, Starts(mut started): Starts) -> Snapshot {
        let values = self.machine.values();
        started.retain(|&(timer, _)| self.machine.is_running(timer));
        Snapshot {
            active: self.binding.flags.iter().map(|&(state, _)| state).filter(|&state| values.is_in(state)).collect(),
            values: self.binding.chart.variables.ids().map(|variable| Number::new(values.variable(variable))).collect(),
            queue: self.machine.queue().map(Some).collect(),
            started,
        }
    }
}

fn start(distribution: Distribution, arguments: [f64; 2]) -> Start {
    Start { delay: Some((distribution, arguments.map(Number::new))), resets_clock: true }
}

pub(super) fn kind_of(fault: Fault) -> ErrorKind {
    match fault {
        Fault::OutOfRange { .. } => ErrorKind::OutOfRange,
        Fault::QueueOverflow { .. } => ErrorKind::QueueOverflow,
        Fault::BadWeight { .. } | Fault::ZeroWeights { .. } => ErrorKind::BadWeights,
        Fault::BadDelay { .. } | Fault::BadRate { .. } => ErrorKind::BadDelay,
        Fault::Timeless => unreachable!("only a timed run counts the steps of an instant"),
    }
}

impl Listener for Script<'_, '_> {
    fn sent(&mut self, event: EventId) {
        if self.binding.chart.events[event].kind == EventKind::Output {
            self.events.push(event);
        }
    }
}

impl Driver for Script<'_, '_> {
    fn choose(&mut self, options: &[Way]) -> usize {
        self.choices.choose_noted(|| (options.len(), None)).0
    }

    fn branch(&mut self, way: Way, _cumulative: &[f64], values: Values<'_>) -> usize {
        let (taken, branches) = self.choices.choose_noted(|| {
            let branches = chances(self.binding, way, values);
            self.has_inexact_weight |= branches.is_none();
            (branches.as_ref().map_or(1, Vec::len), branches)
        });
        branches.as_ref().map_or(0, |branches| branches[taken].0)
    }

    fn draw(&mut self, timer: TimerId, distribution: Distribution, arguments: [f64; 2]) {
        if !self.binding.is_rate(timer) && !self.binding.races(timer) {
            *self.starts.of(timer) = start(distribution, arguments);
        }
    }

    fn cancel(&mut self, _: TimerId) {}
}

/// What a step can do from one of its choices on, given what it can do after each option.
fn combine(branches: Branches, options: Vec<Result<Choices, Undecided>>) -> Result<Choices, Undecided> {
    let options = options.into_iter().collect::<Result<Vec<_>, _>>()?;
    match branches {
        Some(branches) => {
            Choices::mix(&branches.into_iter().map(|(_, chance)| chance).zip(options).collect::<Vec<_>>())
        }
        None => Ok(Choices::any_of(options)),
    }
}

/// `None` if the weights have no exact value.
fn chances(binding: &Binding<'_>, way: Way, values: Values<'_>) -> Option<Vec<(usize, BigRational)>> {
    let mut exact = |leaf: &Ref| match *leaf {
        Ref::Variable(variable) => BigRational::from_float(values.variable(variable)),
        _ => leaf.constant_in(&binding.exact_constants)?.clone(),
    };
    let branches = &binding.chart.transitions[way.transition].cases[way.case].branches;
    let weights = branches.iter().enumerate().map(|(index, branch)| Some((index, branch.weight.exact(&mut exact)?)));
    let mut weights: Vec<(usize, BigRational)> = weights.collect::<Option<_>>()?;
    weights.retain(|(_, weight)| weight.is_positive());
    let sum: BigRational = weights.iter().map(|(_, weight)| weight).sum();
    weights.iter_mut().for_each(|(_, weight)| *weight /= &sum);
    (!weights.is_empty()).then_some(weights)
}
