//! What `solve` needs from a model, and the automaton that a search of it gives.

use super::automaton::{Automaton, State};
use crate::analysis::explore::{self, Choices, Graph, Keep, Label, Limits, Owner, Rows, Space};
use crate::analysis::simulate::job::Subject;
use crate::analysis::simulate::model::Parts;
use crate::analysis::simulate::question::{Quantity, Question};
use crate::base::diagnostic::Diagnostic;

/// A Markov automaton. It has one initial state. A state has either one choice of a timer, whose weights are rates,
/// or other choices, whose weights are probabilities, or none. Probes and rewards are indices into `Probes`.
pub(crate) trait Model {
    fn space(&self) -> &dyn Space;
    fn space_mut(&mut self) -> &mut dyn Space;

    /// A condition is 0 or 1.
    fn value(&mut self, state: &[u64], probe: usize) -> f64;

    /// What a reward earns for each unit of time in `state`.
    fn reward_rate(&mut self, state: &[u64], reward: usize) -> f64;

    /// What it earns on an edge, or at the start.
    fn impulse(&self, label: Label, reward: usize) -> f64;

    /// Whether goals count in `state`. They do not before the start is complete, or halfway through a step.
    fn is_readable(&mut self, _state: &[u64]) -> bool {
        true
    }

    /// What the overview lists.
    fn parts(&self) -> Parts;

    /// Whether the state of this number in [`Parts`] is active.
    fn is_in(&mut self, state: &[u64], part: usize) -> bool;

    /// How often an edge fires a transition, or drops an event, of [`Parts`].
    fn count(&self, label: Label, subject: Subject) -> f64;

    /// Such as `Up, Idle; n = 3`.
    fn describe(&mut self, state: &[u64]) -> String;

    /// Whether steps that go on for ever without time passing are an error, also for a property that ignores time.
    fn forbids_standstill(&self) -> bool;
}

pub(super) struct Explored {
    /// Its last state comes before the model's start, so that what the start earns has an edge.
    pub automaton: Automaton,
    /// By edge; empty unless a question counts something.
    pub labels: Vec<Label>,
    words: usize,
    states: Vec<u64>,
}

impl Explored {
    /// `Err` is the graph of a search that did not come to its end.
    pub fn new(model: &mut dyn Model, questions: &[Question], limits: Limits) -> Result<Self, Box<Graph>> {
        let quantities = || questions.iter().flat_map(|question| &question.quantities);
        let keep = Keep { labels: quantities().any(|quantity| quantity.counts_steps()), ..Keep::ALL };
        let words = model.space().words();
        let ends: Option<Vec<End>> = quantities().map(End::of).collect();
        let graph = match ends {
            Some(ends) => explore::explore(&mut UntilDecided { model, ends }, keep, limits),
            None => explore::explore(model.space_mut(), keep, limits),
        };
        if !graph.is_complete() {
            return Err(Box::new(graph));
        }
        let states = (0..graph.len() as State).flat_map(|state| graph.state(state)).copied().collect();
        let (first, label) = graph.initial()[0];
        let Rows { edge_starts, targets, weights, mut labels, choice_starts, choice_edges, owners } = graph.into_rows();
        let mut automaton = Automaton { targets, weights, ..Automaton::default() };
        for (choices, &end) in choice_starts.windows(2).zip(&edge_starts[1..]) {
            let choices = choices[0] as usize..choices[1] as usize;
            let is_timed = owners[choices.clone()].iter().all(|&owner| owner == Owner::Timer);
            automaton.first_edge.extend(if is_timed {
                std::slice::from_ref(&end)
            } else {
                &choice_edges[1..][choices]
            });
            automaton.end_state(is_timed);
        }
        automaton.add_choice([(first, 1.0)]);
        automaton.end_state(false);
        labels.extend(keep.labels.then_some(label));
        Ok(Self { automaton, labels, words, states })
    }

    /// The number of the model's states, which is also the state before its start.
    pub fn start(&self) -> State {
        self.automaton.len() as State - 1
    }

    pub fn state(&self, state: State) -> &[u64] {
        &self.states[state as usize * self.words..][..self.words]
    }
}

/// When a quantity needs to know no more of a run.
#[derive(Clone, Copy)]
struct End {
    goal: usize,
    holding: Option<usize>,
    /// Whether the goal counts from the start.
    is_always_open: bool,
}

impl End {
    fn of(quantity: &Quantity) -> Option<Self> {
        match *quantity {
            Quantity::Reach { goal, holding, from, .. } => Some(Self { goal, holding, is_always_open: from.is_none() }),
            Quantity::Total { goal, .. } | Quantity::Quantile { goal, .. } => {
                Some(Self { goal, holding: None, is_always_open: true })
            }
            _ => None,
        }
    }
}

/// The model, but for what comes after all questions are decided. That part may be large, or even infinite.
struct UntilDecided<'a> {
    model: &'a mut dyn Model,
    ends: Vec<End>,
}

impl Space for UntilDecided<'_> {
    fn words(&self) -> usize {
        self.model.space().words()
    }

    fn bytes(&self) -> usize {
        self.model.space().bytes()
    }

    fn start(&mut self, out: &mut Choices) -> Result<(), Diagnostic> {
        self.model.space_mut().start(out)
    }

    fn expand(&mut self, state: &[u64], out: &mut Choices) -> Result<(), Diagnostic> {
        let model = &mut *self.model;
        let is_decided = model.is_readable(state)
            && self.ends.iter().all(|end| {
                (end.is_always_open && model.value(state, end.goal) != 0.0)
                    || end.holding.is_some_and(|holding| model.value(state, holding) == 0.0)
            });
        if is_decided { Ok(()) } else { model.space_mut().expand(state, out) }
    }
}
