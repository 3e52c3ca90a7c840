//! The search through pairs of states. It goes breadth first, so its traces are shortest.
//!
//! If it ends without a difference, the pairs are a bisimulation: from each, for each stimulus,
//! both sides have the same distributions of outcomes, and each outcome leads to pairs again.

use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Dfs, VisitMap};

use super::Options;
use super::binding::Binding;
use super::chart_side::{ChartSide, kind_of};
use super::model_side::{Flaw, Halt, ModelSide};
use super::model_step::Step;
use super::outcome::{Choices, Outcome, Outcomes, Stimulus};
use super::pairs::{Origin, Pair, Pairs};
use super::race::{self, Runner};
use super::verdict::{Difference, LeftOut, Proof, RunTimeError, Undecided, Verdict};
use super::words::Words;
use crate::base::diagnostic::Span;
use crate::modest::machine::State;
use crate::protocol::PROCEED;
use crate::run::step::Fault;

/// The bytes that the pairs may take.
const MOST_MEMORY: usize = 3 << 29;
/// States between two reports of progress.
const PROGRESS: u32 = 1024;

/// Why the search ends early.
enum Stop {
    Differs(Box<Difference>),
    Undecided(Undecided),
}

impl From<Undecided> for Stop {
    fn from(reason: Undecided) -> Self {
        Self::Undecided(reason)
    }
}

struct Search<'a> {
    binding: &'a Binding<'a>,
    chart: ChartSide<'a>,
    model: ModelSide<'a>,
    pairs: Pairs,
    steps: usize,
    /// The first fault of each kind, with the pair and the stimulus that lead to it.
    faults: Vec<(Fault, Option<u32>, Option<Stimulus>)>,
    /// The steps that the chart makes by itself and that lead to an unstable pair, as (target, source).
    instant_steps: Vec<(u32, u32)>,
    /// The unstable pairs with a step to a stable pair, or to an error.
    exits: Vec<u32>,
}

pub(super) fn run<'a>(
    binding: &'a Binding<'a>,
    mut left_out: LeftOut,
    options: &Options,
    progress: &mut dyn FnMut(usize),
) -> Verdict {
    let mut search = Search {
        binding,
        chart: ChartSide::new(binding),
        model: ModelSide::new(binding, options.assume_urgent),
        pairs: Pairs::default(),
        steps: 0,
        faults: Vec::new(),
        instant_steps: Vec::new(),
        exits: Vec::new(),
    };
    let result = search.explore(options.max_states, progress);
    let merged = search.chart.has_merged.then(|| Undecided::CannotJudge {
        what: "the model has no `turn`, so it was compared only where the chart is stable".to_owned(),
        span: Span::NONE,
    });
    match (result, search.model.doubt.take().or(merged)) {
        (Err(Stop::Differs(difference)), _) => Verdict::Differs(*difference),
        (_, Some(reason)) | (Err(Stop::Undecided(reason)), None) => Verdict::Undecided(reason),
        (Ok(()), None) => {
            let (states, steps) = (search.pairs.len(), search.steps);
            let actions = search.model.foreign_labels.iter().map(|&label| binding.machine.label_name(label));
            left_out.actions.extend(actions.filter(|action| action != PROCEED));
            Verdict::Proved(Proof { states, steps, errors: search.errors(), left_out })
        }
    }
}

impl Search<'_> {
    fn explore(&mut self, max_states: usize, progress: &mut dyn FnMut(usize)) -> Result<(), Stop> {
        let start = Origin { from: None, stimulus: Stimulus::Start };
        let mut state = self.model.first_state().map_err(|halt| self.halted(halt, None, None, None))?;
        self.compare(start, &[], &mut state)?;
        for number in 0.. {
            let Some(pair) = self.pairs.get(number) else { break };
            let is_memory = self.pairs.memory > MOST_MEMORY;
            if is_memory || self.pairs.len() > max_states.min(u32::MAX as usize / 2) {
                let depth = self.pairs.path(Some(number)).len() - 1;
                return Err(Undecided::TooManyStates { states: self.pairs.len(), depth, is_memory }.into());
            }
            if number % PROGRESS == PROGRESS - 1 {
                progress(number as usize + 1);
            }
            self.binding.machine.decode(pair.model(), &mut state);
            if pair.is_settled() {
                self.wait(number, &pair, &mut state)?;
            } else {
                self.compare(Origin { from: Some(number), stimulus: Stimulus::Itself }, pair.chart(), &mut state)?;
            }
        }
        Ok(())
    }

    /// The chart waits. The model must come to rest unseen, and then answer every stimulus alike.
    fn wait(&mut self, number: u32, pair: &Pair, state: &mut State) -> Result<(), Stop> {
        let from = Some(number);
        let (mut enabled, end) = match self.chart.at_rest(pair.chart()) {
            Ok((enabled, snapshot)) => (enabled, Ok(snapshot)),
            Err(fault) => {
                self.note_fault(fault, from, None);
                (Vec::new(), Err(kind_of(fault)))
            }
        };
        enabled.retain(|&timer| !self.binding.races(timer));
        let mut outcomes = Outcomes::default();
        let expected = Choices::certain(outcomes.number(Outcome { events: Vec::new(), end }));
        let (step, run) = Step::begin(&mut self.model, state, &mut outcomes);
        let found = step.settle(run, &enabled).map_err(|halt| self.halted(halt, from, None, None))?;
        if found != expected {
            return Err(self.mismatch(from, None, &expected, &found, &outcomes));
        }
        for rest in &outcomes.list[0].model {
            self.binding.machine.decode(rest, state);
            self.model.check_rest(state, &enabled).map_err(|halt| self.halted(halt, from, None, None))?;
            let inputs = self.binding.inputs.iter().copied().map(Stimulus::Input);
            for stimulus in enabled.iter().copied().map(Stimulus::Timer).chain(inputs) {
                self.compare(Origin { from, stimulus }, pair.chart(), state)?;
            }
            if self.binding.compact.is_some() {
                self.race(from, pair.chart(), state)?;
            }
        }
        Ok(())
    }

    /// Compares the exponential timers of the chart at rest with the model's rates, and adds the pairs that they lead to.
    fn race(&mut self, from: Option<u32>, chart: &[u8], model: &State) -> Result<(), Stop> {
        let (running, rates) = self.chart.race(chart)?;
        let (mut outcomes, mut ours) = (Outcomes::default(), Vec::new());
        for (timer, rate) in rates {
            self.steps += 1;
            let choices = self.chart.step(chart, Stimulus::Timer(timer), &mut outcomes)?;
            for fault in std::mem::take(&mut self.chart.faults) {
                self.note_fault(fault, from, Some(Stimulus::Timer(timer)));
            }
            let states = outcomes.take(&choices, |reached| &mut reached.chart);
            ours.push((timer, Runner { rate, choices, states }));
        }
        let mut theirs =
            self.model.runners(model, &running, &mut outcomes).map_err(|halt| self.halted(halt, from, None, None))?;
        for ((timer, own), (_, other)) in race::pair_off(&mut ours, &mut theirs) {
            for (outcome, chart) in &own.states {
                for (_, model) in other.states.iter().filter(|(number, _)| number == outcome) {
                    self.pairs.number(chart, model, Origin { from, stimulus: Stimulus::Timer(timer) });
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

    /// Compares one step of both sides, and adds the pairs that it leads to.
    fn compare(&mut self, origin: Origin, chart: &[u8], model: &mut State) -> Result<(), Stop> {
        let Origin { from, stimulus } = origin;
        self.steps += 1;
        let mut outcomes = Outcomes::default();
        let expected = self.chart.step(chart, stimulus, &mut outcomes)?;
        let found = self.model_step(model, stimulus, &mut outcomes);
        let found = found.map_err(|halt| self.halted(halt, from, Some(stimulus), Some((&expected, &outcomes))))?;
        if found != expected {
            return Err(self.mismatch(from, Some(stimulus), &expected, &found, &outcomes));
        }

        let mut is_exit = !self.chart.faults.is_empty();
        for fault in std::mem::take(&mut self.chart.faults) {
            self.note_fault(fault, from, Some(stimulus));
        }
        let unstable = from.filter(|_| stimulus == Stimulus::Itself);
        for reached in &outcomes.list {
            for (chart, model) in reached.chart.iter().flat_map(|chart| reached.model.iter().map(move |it| (chart, it)))
            {
                let next = self.pairs.number(chart, model, origin);
                is_exit |= chart.is_settled;
                if !chart.is_settled {
                    self.instant_steps.extend(unstable.map(|source| (next, source)));
                }
            }
        }
        self.exits.extend(unstable.filter(|_| is_exit));
        Ok(())
    }

    fn note_fault(&mut self, fault: Fault, from: Option<u32>, stimulus: Option<Stimulus>) {
        if self.faults.iter().all(|&(known, ..)| kind_of(known) != kind_of(fault)) {
            self.faults.push((fault, from, stimulus));
        }
    }

    fn model_step(&mut self, state: &mut State, stimulus: Stimulus, outcomes: &mut Outcomes) -> Result<Choices, Halt> {
        if let Stimulus::Start | Stimulus::Itself = stimulus {
            let (mut step, run) = Step::begin(&mut self.model, state, outcomes);
            return match stimulus {
                // The declarations of a compact model may be all of its start.
                Stimulus::Start if self.binding.compact.is_some() => step.go_on(run.at_time_zero(self.binding)),
                Stimulus::Start => step.proceed(run.at_time_zero(self.binding)),
                _ => step.proceed(run),
            };
        }
        let (moves, picks) = self.model.answers(state, stimulus)?;
        let (mut step, run) = Step::begin(&mut self.model, state, outcomes);
        let choices = step.take_any(run, &moves, &picks);
        self.model.recycle(moves);
        choices
    }

    /// A shortest run to the pair `last`, and then `stimulus`, a line for each step.
    fn trace(&mut self, words: &Words, last: Option<u32>, stimulus: Option<Stimulus>) -> Vec<String> {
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

    /// The run-time errors on which both sides agree.
    fn errors(&mut self) -> Vec<RunTimeError> {
        let mut faults = self.faults.clone();
        faults.extend(self.first_timeless().map(|pair| (Fault::Timeless, Some(pair), None)));
        if faults.is_empty() {
            return Vec::new();
        }
        let words = Words::new(self.binding);
        let errors = faults.into_iter().map(|(fault, from, stimulus)| RunTimeError {
            cause: fault.diagnostic(self.binding.chart),
            trace: self.trace(&words, from, stimulus),
        });
        errors.collect()
    }

    /// The first pair from which steps follow each other for ever, whatever is chosen.
    fn first_timeless(&self) -> Option<u32> {
        let backwards = DiGraph::<(), ()>::from_edges(&self.instant_steps);
        let exits =
            self.exits.iter().map(|&pair| NodeIndex::from(pair)).filter(|pair| pair.index() < backwards.node_count());
        let mut search = Dfs::empty(&backwards);
        search.stack.extend(exits);
        while search.next(&backwards).is_some() {}
        // An unstable pair that is no exit has such a step.
        let sources = self.instant_steps.iter().map(|&(_, source)| source);
        sources.filter(|&pair| !search.discovered.is_visited(&NodeIndex::<u32>::from(pair))).min()
    }
}
