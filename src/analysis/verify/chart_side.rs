//! Lists all that the chart machine can do in a step.

use num_rational::BigRational;
use num_traits::Signed;

use super::binding::{Binding, Pace};
use super::outcome::{
    ChartState, Choices, ErrorKind, MOST_OUTCOMES, Number, Outcome, Outcomes, Snapshot, Start, Starts, Stimulus,
};
use super::verdict::Undecided;
use crate::base::diagnostic::Span;
use crate::base::expr::Distribution;
use crate::chart::{EventId, EventKind, Ref};
use crate::run::step::{Cause, Driver, Fault, Listener, Machine, TimerId, Values, Way};

/// The most steps in a row that are compared as one, where the model does not show their ends.
const MOST_MERGED: usize = 100;

pub(super) struct ChartSide<'a> {
    binding: &'a Binding<'a>,
    machine: Machine<'a>,
    /// Whether several steps were ever compared as one.
    pub has_merged: bool,
    /// The run-time errors of the last step.
    pub faults: Vec<Fault>,
    runs: usize,
}

enum Question {
    Choice(usize),
    /// The branches that can be taken, with their probabilities.
    Branch(Vec<(usize, BigRational)>),
    /// The weights have no exact value.
    Inexact,
}

/// Steers one run through a step by a list of answers, and notes the first question beyond it.
struct Script<'s, 'a> {
    binding: &'a Binding<'a>,
    answers: std::slice::Iter<'s, usize>,
    question: Option<Question>,
    events: Vec<EventId>,
    starts: Starts,
}

impl<'a> ChartSide<'a> {
    pub fn new(binding: &'a Binding<'a>) -> Self {
        Self { binding, machine: Machine::new(binding.steps), has_merged: false, faults: Vec::new(), runs: 0 }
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
                rate => *starts.of(timer) = start(Distribution::Exponential, [rate, 0.0]),
            }
        }
        timers.retain(|&timer| self.machine.is_enabled(timer));
        Ok((timers, self.snapshot(starts)))
    }

    pub fn step(&mut self, state: &[u8], stimulus: Stimulus, outcomes: &mut Outcomes) -> Result<Choices, Undecided> {
        self.faults.clear();
        self.runs = 0;
        self.explore(state, stimulus, &mut Vec::new(), outcomes)
    }

    fn explore(
        &mut self,
        state: &[u8],
        stimulus: Stimulus,
        answers: &mut Vec<usize>,
        outcomes: &mut Outcomes,
    ) -> Result<Choices, Undecided> {
        self.runs += 1;
        if self.runs > MOST_OUTCOMES || answers.len() > MOST_MERGED * MOST_MERGED {
            return Err(Undecided::StepTooLarge);
        }
        let (binding, events, starts) = (self.binding, Vec::new(), Starts::default());
        let mut script = Script { binding, answers: answers.iter(), question: None, events, starts };
        let result = self.run(state, stimulus, &mut script);
        let Script { question, events, starts, .. } = script;
        let mut follow = |side: &mut Self, answer| {
            answers.push(answer);
            let choices = side.explore(state, stimulus, answers, outcomes);
            answers.pop();
            choices
        };
        match question {
            Some(Question::Choice(count)) => {
                Ok(Choices::any_of((0..count).map(|option| follow(self, option)).collect::<Result<Vec<_>, _>>()?))
            }
            Some(Question::Branch(branches)) => {
                let taken = branches.into_iter().map(|(branch, chance)| Ok((chance, follow(self, branch)?)));
                Choices::mix(&taken.collect::<Result<Vec<_>, _>>()?)
            }
            Some(Question::Inexact) => {
                Err(Undecided::CannotJudge { what: "a weight has no exact value".into(), span: Span::NONE })
            }
            None => self.finish(result, events, starts, outcomes),
        }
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
                if script.question.is_some() || self.machine.is_settled() {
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
        self.answers.next().copied().unwrap_or_else(|| {
            self.question.get_or_insert(Question::Choice(options.len()));
            0
        })
    }

    fn branch(&mut self, way: Way, cumulative: &[f64], values: Values<'_>) -> usize {
        if let Some(&answer) = self.answers.next() {
            return answer;
        }
        if self.question.is_none() {
            self.question = Some(self.chances(way, values).map_or(Question::Inexact, Question::Branch));
        }
        cumulative.iter().position(|&sum| sum > 0.0).unwrap_or(0)
    }

    fn draw(&mut self, timer: TimerId, distribution: Distribution, arguments: [f64; 2]) {
        if !self.binding.is_rate(timer) {
            *self.starts.of(timer) = start(distribution, arguments);
        }
    }

    fn cancel(&mut self, _: TimerId) {}
}

impl Script<'_, '_> {
    fn chances(&self, way: Way, values: Values<'_>) -> Option<Vec<(usize, BigRational)>> {
        let mut exact = |leaf: &Ref| match *leaf {
            Ref::Variable(variable) => BigRational::from_float(values.variable(variable)),
            _ => leaf.constant_in(&self.binding.exact_constants)?.clone(),
        };
        let branches = &self.binding.chart.transitions[way.transition].cases[way.case].branches;
        let weights =
            branches.iter().enumerate().map(|(index, branch)| Some((index, branch.weight.exact(&mut exact)?)));
        let mut weights: Vec<(usize, BigRational)> = weights.collect::<Option<_>>()?;
        weights.retain(|(_, weight)| weight.is_positive());
        let sum: BigRational = weights.iter().map(|(_, weight)| weight).sum();
        weights.iter_mut().for_each(|(_, weight)| *weight /= &sum);
        (!weights.is_empty()).then_some(weights)
    }
}
