//! A Markov automaton in compressed rows.

use std::ops::Range;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rustc_hash::FxHashMap;

use super::bounds::ROUNDING;
use crate::base::components::Components;

pub(crate) type State = u32;

/// In a table of states: there is none.
pub(super) const NONE: u32 = u32::MAX;

/// Each state has at least one choice. A timed state has just one, whose weights are rates. In any other state
/// no time passes, and the weights are probabilities. Weights are above 0; loops and repeated targets are allowed.
#[derive(Clone, Debug)]
pub(crate) struct Automaton {
    /// By state, and one more.
    pub first_choice: Vec<u32>,
    /// By choice, and one more.
    pub first_edge: Vec<u32>,
    pub targets: Vec<State>,
    pub weights: Vec<f64>,
    pub is_timed: Vec<bool>,
}

/// Why an automaton has no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Obstacle {
    /// A property with a time bound depends on the choice in this state.
    OpenChoice(State),
    /// Steps can go on for ever in this state without time passing.
    TimeStops(State),
    /// This state is on a tangle of steps without time that is too large to fold.
    Tangle(State),
    /// Choices can keep a run on a cycle through this state, which has a negative reward.
    NegativeCycle(State),
}

/// What a state means to a property.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Undecided,
    Goal,
    Failure,
}

impl Default for Automaton {
    fn default() -> Self {
        Self {
            first_choice: vec![0],
            first_edge: vec![0],
            targets: Vec::new(),
            weights: Vec::new(),
            is_timed: Vec::new(),
        }
    }
}

impl Automaton {
    /// Adds a choice to the state that [`Automaton::end_state`] will add.
    pub fn add_choice(&mut self, edges: impl IntoIterator<Item = (State, f64)>) {
        for (target, weight) in edges {
            self.targets.push(target);
            self.weights.push(weight);
        }
        self.first_edge.push(self.targets.len() as u32);
    }

    pub fn end_state(&mut self, is_timed: bool) {
        self.first_choice.push(self.choice_count() as u32);
        self.is_timed.push(is_timed);
    }

    pub fn len(&self) -> usize {
        self.is_timed.len()
    }

    pub fn states(&self) -> Range<State> {
        0..self.len() as State
    }

    pub fn choice_count(&self) -> usize {
        self.first_edge.len() - 1
    }

    #[inline]
    pub fn choices(&self, state: State) -> Range<usize> {
        self.first(state)..self.first(state + 1)
    }

    /// In a Markov chain, the only choice.
    #[inline]
    pub fn first(&self, state: State) -> usize {
        self.first_choice[state as usize] as usize
    }

    #[inline]
    pub fn edge_range(&self, choices: Range<usize>) -> Range<usize> {
        self.first_edge[choices.start] as usize..self.first_edge[choices.end] as usize
    }

    #[inline]
    pub fn edges(&self, choice: usize) -> impl Iterator<Item = (State, f64)> + Clone {
        let range = self.edge_range(choice..choice + 1);
        self.targets[range.clone()].iter().copied().zip(self.weights[range].iter().copied())
    }

    /// Those of all choices.
    #[inline]
    pub fn successors(&self, state: State) -> &[State] {
        &self.targets[self.edge_range(self.choices(state))]
    }

    /// The weights of `choice`, each times the value of its target.
    #[inline]
    pub fn flow(&self, choice: usize, value: impl Fn(State) -> f64) -> f64 {
        self.edges(choice).fold(0.0, |sum, (target, weight)| sum + weight * value(target))
    }

    /// Each choice gets the value of its state if time passes there, and else 0.
    pub fn while_timed(&self, mut value: impl FnMut(State) -> f64) -> Vec<f64> {
        let mut earnings = vec![0.0; self.choice_count()];
        for state in self.states().filter(|&state| self.is_timed[state as usize]) {
            earnings[self.first(state)] = value(state);
        }
        earnings
    }

    pub fn open_choice(&self, states: &[State]) -> Option<State> {
        states.iter().copied().find(|&state| self.choices(state).len() > 1)
    }

    /// The components of the states that can be reached from `roots` without leaving those that are `inside`.
    pub fn components(&self, roots: impl IntoIterator<Item = State>, inside: impl Fn(State) -> bool) -> Components {
        let roots = roots.into_iter().filter(|&root| inside(root));
        let edges = |state| self.edge_range(self.choices(state));
        Components::new(self.len(), roots, edges, |edge| Some(self.targets[edge]).filter(|&target| inside(target)))
    }

    /// Whether no edge leaves the component of `members`.
    pub fn is_bottom(&self, members: &[State], components: &Components) -> bool {
        let stays = |&target: &State| components.of(target) == components.of(members[0]);
        members.iter().all(|&state| self.successors(state).iter().all(stays))
    }

    /// A state from which time never passes again.
    pub fn standstill(&self) -> Option<State> {
        let components = self.components(self.states(), |state| !self.is_timed[state as usize]);
        components.iter().find(|members| self.is_bottom(members, &components)).map(|members| members[0])
    }

    /// How far the rounding of the weights, and of sums of them, can move a value that has no time bound.
    ///
    /// By the matrix-tree theorem such a value is a ratio of sums of products, with one factor from each state.
    pub(super) fn input_error(&self) -> f64 {
        const ROUNDINGS_IN_A_WEIGHT: usize = 16;
        2.0 * (ROUNDINGS_IN_A_WEIGHT * self.len() + 2 * self.targets.len()) as f64 * ROUNDING
    }

    /// A state to which runs from `start` often return, if a trial run does not leave those that are `inside`.
    /// Equations that are cut at such a state are well conditioned.
    pub(super) fn hub(
        &self,
        start: State,
        size: usize,
        choice: &dyn Fn(State) -> usize,
        inside: &dyn Fn(State) -> bool,
    ) -> Option<State> {
        const MOST_STEPS: usize = 100_000;
        let steps = (4 * size).min(MOST_STEPS);
        let (mut random, mut visits) = (Xoshiro256PlusPlus::seed_from_u64(1), FxHashMap::<State, u32>::default());
        let (mut state, mut hub, mut most) = (start, start, 0);
        for step in 0..steps {
            let onward = self.edges(choice(state)).filter(move |&(target, _)| target != state);
            let mut left = random.random::<f64>() * onward.clone().map(|(_, weight)| weight).sum::<f64>();
            for (target, weight) in onward {
                (state, left) = (target, left - weight);
                if left < 0.0 {
                    break;
                }
            }
            if !inside(state) {
                return None;
            }
            if 2 * step >= steps {
                let count = visits.entry(state).and_modify(|count| *count += 1).or_insert(1);
                if *count > most {
                    (hub, most) = (state, *count);
                }
            }
        }
        Some(hub)
    }
}
