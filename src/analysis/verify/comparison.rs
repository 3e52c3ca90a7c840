//! Compares all steps of both sides from one pair of states. It changes no table, so threads can do so side by side.

use std::collections::BTreeSet;

use super::binding::Binding;
use super::chart_side::{ChartSide, kind_of};
use super::model_side::{Flaw, Halt, ModelSide};
use super::model_step::Step;
use super::outcome::{Choices, Outcome, Outcomes, Stimulus};
use super::pairs::{Pair, Pairs, Successors};
use super::race::{self, Runner};
use super::verdict::{Difference, Undecided};
use super::words::Words;
use crate::base::diagnostic::Span;
use crate::modest::machine::{Label, State};
use crate::run::step::Fault;

/// Why the search ends early.
pub(super) enum Stop {
    Differs(Box<Difference>),
    Undecided(Undecided),
}

impl From<Undecided> for Stop {
    fn from(reason: Undecided) -> Self {
        Self::Undecided(reason)
    }
}

/// All that the steps from one pair show.
#[derive(Default)]
pub(super) struct Found {
    pub successors: Successors,
    pub steps: usize,
    /// The chart's run-time errors, each with the stimulus that leads to it.
    pub faults: Vec<(Fault, Option<Stimulus>)>,
    pub is_unstable: bool,
    /// As in [`ModelSide`] and [`ChartSide`].
    pub doubt: Option<Undecided>,
    pub foreign_labels: BTreeSet<Label>,
    pub has_merged: bool,
    pub stop: Option<Stop>,
}

/// The two machines of one thread.
pub(super) struct Sides<'a> {
    chart: ChartSide<'a>,
    model: ModelSide<'a>,
    state: State,
}

impl<'a> Sides<'a> {
    pub fn new(binding: &'a Binding<'a>, assume_urgent: bool) -> Self {
        Self { chart: ChartSide::new(binding), model: ModelSide::new(binding, assume_urgent), state: State::default() }
    }

    /// From the pair with this number, or else from the start.
    pub fn expand(&mut self, pairs: &Pairs, from: Option<u32>) -> Found {
        let mut state = std::mem::take(&mut self.state);
        let mut comparison = self.on(pairs);
        let stop = comparison.expand(from, &mut state).err();
        let found = comparison.found;
        self.state = state;
        Found {
            doubt: self.model.doubt.take(),
            foreign_labels: std::mem::take(&mut self.model.foreign_labels),
            has_merged: self.chart.has_merged,
            stop,
            ..found
        }
    }

    pub fn on<'s>(&'s mut self, pairs: &'s Pairs) -> Comparison<'s, 'a> {
        let Self { chart, model, .. } = self;
        Comparison { binding: model.binding, chart, model, pairs, found: Found::default() }
    }
}

pub(super) struct Comparison<'s, 'a> {
    binding: &'a Binding<'a>,
    chart: &'s mut ChartSide<'a>,
    model: &'s mut ModelSide<'a>,
    pairs: &'s Pairs,
    found: Found,
}

impl Comparison<'_, '_> {
    fn expand(&mut self, from: Option<u32>, state: &mut State) -> Result<(), Stop> {
        let Some(number) = from else {
            *state = self.model.first_state().map_err(|halt| self.halted(halt, None, None, None))?;
            return self.compare(None, Stimulus::Start, &[], state);
        };
        let pair = self.pairs.get(number);
        self.binding.machine.decode(pair.model(), state);
        self.found.is_unstable = !pair.is_settled();
        match pair.is_settled() {
            true => self.wait(number, &pair, state),
            false => self.compare(from, Stimulus::Itself, pair.chart(), state),
        }
    }

    /// The chart waits. The model must come to rest unseen, and then answer every stimulus alike.
    fn wait(&mut self, number: u32, pair: &Pair, state: &mut State) -> Result<(), Stop> {
        let from = Some(number);
        let (mut enabled, end) = match self.chart.at_rest(pair.chart()) {
            Ok((enabled, snapshot)) => (enabled, Ok(snapshot)),
            Err(fault) => {
                self.found.faults.push((fault, None));
                (Vec::new(), Err(kind_of(fault)))
            }
        };
        enabled.retain(|&timer| !self.binding.races(timer));
        let mut outcomes = Outcomes::default();
        let expected = Choices::certain(outcomes.number(Outcome { events: Vec::new(), end }));
        let (step, run) = Step::begin(self.model, state, &mut outcomes);
        let found = step.settle(run, &enabled).map_err(|halt| self.halted(halt, from, None, None))?;
        if found != expected {
            return Err(self.mismatch(from, None, &expected, &found, &outcomes));
        }
        for rest in &outcomes.list[0].model {
            self.binding.machine.decode(rest, state);
            self.model.check_rest(state, &enabled).map_err(|halt| self.halted(halt, from, None, None))?;
            let inputs = self.binding.inputs.iter().copied().map(Stimulus::Input);
            for stimulus in enabled.iter().copied().map(Stimulus::Timer).chain(inputs) {
                self.compare(from, stimulus, pair.chart(), state)?;
            }
            if self.binding.compact.is_some() {
                self.race(from, pair.chart(), state)?;
            }
        }
        Ok(())
    }

    /// Compares the exponential timers of the chart at rest with the model's rates, and lists the pairs that they lead to.
    fn race(&mut self, from: Option<u32>, chart: &[u8], model: &State) -> Result<(), Stop> {
        let (running, rates) = self.chart.race(chart)?;
        let (mut outcomes, mut ours) = (Outcomes::default(), Vec::new());
        for (timer, rate) in rates {
            self.found.steps += 1;
            let choices = self.chart.step(chart, Stimulus::Timer(timer), &mut outcomes)?;
            self.note_faults(Stimulus::Timer(timer));
            let states = outcomes.take(&choices, |reached| &mut reached.chart);
            ours.push((timer, Runner { rate, choices, states }));
        }
        let mut theirs =
            self.model.runners(model, &running, &mut outcomes).map_err(|halt| self.halted(halt, from, None, None))?;
        for ((timer, own), (_, other)) in race::pair_off(&mut ours, &mut theirs) {
            for (outcome, chart) in &own.states {
                for (_, model) in other.states.iter().filter(|(number, _)| number == outcome) {
                    self.found.successors.push(Stimulus::Timer(timer), chart, model);
                }
            }
        }
        if ours.is_empty() && theirs.is_empty() {
            return Ok(());
        }
        race::check_sums(&ours, &theirs, &outcomes)?;
        let Some((timer, own)) = ours.first() else {
            return Err(self.halted(
                Halt::Flaw(Flaw::ExtraRate(theirs[0].1.rate), Vec::new(), theirs[0].0),
                from,
                None,
                None,
            ));
        };
        let stimulus = Some(Stimulus::Timer(*timer));
        let (flaw, span) =
            match theirs.iter().min_by_key(|(_, other)| (other.choices != own.choices, other.rate != own.rate)) {
                Some((span, other)) if other.choices == own.choices => {
                    (Flaw::Rate { timer: *timer, chart: own.rate, model: other.rate }, *span)
                }
                Some((_, other)) => return Err(self.mismatch(from, stimulus, &own.choices, &other.choices, &outcomes)),
                None => (Flaw::Ignores(*timer), Span::NONE),
            };
        Err(self.halted(Halt::Flaw(flaw, Vec::new(), span), from, stimulus, Some((&own.choices, &outcomes))))
    }

    /// Compares one step of both sides, and lists the pairs that it leads to.
    fn compare(&mut self, from: Option<u32>, stimulus: Stimulus, chart: &[u8], model: &mut State) -> Result<(), Stop> {
        self.found.steps += 1;
        let mut outcomes = Outcomes::default();
        let expected = self.chart.step(chart, stimulus, &mut outcomes)?;
        let found = self.model_step(model, stimulus, &mut outcomes);
        let found = found.map_err(|halt| self.halted(halt, from, Some(stimulus), Some((&expected, &outcomes))))?;
        if found != expected {
            return Err(self.mismatch(from, Some(stimulus), &expected, &found, &outcomes));
        }

        self.note_faults(stimulus);
        for reached in &outcomes.list {
            for chart in &reached.chart {
                reached.model.iter().for_each(|model| self.found.successors.push(stimulus, chart, model));
            }
        }
        Ok(())
    }

    fn note_faults(&mut self, stimulus: Stimulus) {
        self.found.faults.extend(self.chart.faults.drain(..).map(|fault| (fault, Some(stimulus))));
    }

    fn model_step(&mut self, state: &mut State, stimulus: Stimulus, outcomes: &mut Outcomes) -> Result<Choices, Halt> {
        if let Stimulus::Start | Stimulus::Itself = stimulus {
            let (mut step, run) = Step::begin(self.model, state, outcomes);
            return match stimulus {
                // The declarations of a compact model may be all of its start.
                Stimulus::Start if self.binding.compact.is_some() => step.go_on(run.at_time_zero(self.binding)),
                Stimulus::Start => step.proceed(run.at_time_zero(self.binding)),
                _ => step.proceed(run),
            };
        }
        let (moves, picks) = self.model.answers(state, stimulus)?;
        let (mut step, run) = Step::begin(self.model, state, outcomes);
        let choices = step.take_any(run, &moves, &picks);
        self.model.recycle(moves);
        choices
    }

    /// A shortest run to the pair `last`, and then `stimulus`, a line for each step.
    pub fn trace(&mut self, words: &Words, last: Option<u32>, stimulus: Option<Stimulus>) -> Vec<String> {
        let mut before: Option<Pair> = None;
        let mut lines = Vec::new();
        for (stimulus, pair) in self.pairs.path(last) {
            let mut outcomes = Outcomes::default();
            self.chart.step(before.as_ref().map_or(&[], Pair::chart), stimulus, &mut outcomes).ok();
            let taken = outcomes.list.iter().find(|reached| reached.chart.iter().any(|it| it.bytes == pair.chart()));
            lines.extend(taken.map(|reached| words.step(stimulus, &reached.outcome)));
            before = Some(pair);
        }
        lines.extend(stimulus.map(|stimulus| words.stimulus(stimulus)));
        lines
    }

    fn mismatch(
        &mut self,
        from: Option<u32>,
        stimulus: Option<Stimulus>,
        expected: &Choices,
        found: &Choices,
        outcomes: &Outcomes,
    ) -> Stop {
        let words = Words::new(self.binding);
        let only_waits =
            stimulus.is_none() && outcomes.list[0].outcome.end.as_ref().is_ok_and(|end| end.started.is_empty());
        Stop::Differs(Box::new(Difference {
            summary: words.mismatch(expected, found, outcomes),
            trace: self.trace(&words, from, stimulus),
            chart: if only_waits { vec!["waits".to_owned()] } else { words.choices(expected, found, outcomes) },
            model: words.choices(found, expected, outcomes),
            span: Span::NONE,
        }))
    }

    fn halted(
        &mut self,
        halt: Halt,
        from: Option<u32>,
        stimulus: Option<Stimulus>,
        expected: Option<(&Choices, &Outcomes)>,
    ) -> Stop {
        let (flaw, events, span) = match halt {
            Halt::Flaw(flaw, events, span) => (flaw, events, span),
            Halt::Undecided(reason) => return reason.into(),
        };
        let words = Words::new(self.binding);
        let chart = expected.map(|(choices, outcomes)| words.choices(choices, &Choices::default(), outcomes));
        let (summary, model) = words.flaw(&flaw, &events);
        Stop::Differs(Box::new(Difference {
            summary,
            trace: self.trace(&words, from, stimulus),
            chart: chart.unwrap_or_else(|| vec![if from.is_some() { "waits" } else { "starts" }.to_owned()]),
            model: vec![model],
            span,
        }))
    }
}
