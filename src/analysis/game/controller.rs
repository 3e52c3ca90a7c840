//! The system's winning strategy as a flat chart.
//!
//! In a round, the environment yields and the strategy plays a turn. To settle a vertex is to play rounds until
//! one ends where an earlier one ended. The settled vertices are the states, so each run of the chart is a play.

use rustc_hash::FxHashMap;

use super::arena::Game;
use super::names;
use super::partition::Partition;
use super::specification::{EventId, Player, Specification};
use super::states::{State, States};
use crate::analysis::explore::{Interner, Node};

/// A minimal machine that starts in its first state.
pub(crate) struct Controller {
    /// What it sends as it starts.
    pub opening: Vec<EventId>,
    pub states: Vec<ControllerState>,
}

pub(crate) struct ControllerState {
    /// An identifier that no other state has.
    pub name: String,
    /// An input that is in none of them changes nothing, or is forbidden.
    pub transitions: Vec<Transition>,
    /// What it sends again and again while it stays here.
    pub repeated: Vec<EventId>,
}

pub(crate) struct Transition {
    /// Any one of these.
    pub inputs: Vec<EventId>,
    pub outputs: Vec<EventId>,
    pub target: usize,
}

impl Controller {
    pub fn transition_count(&self) -> usize {
        self.states.iter().map(|state| state.transitions.len() + usize::from(!state.repeated.is_empty())).sum()
    }
}

/// A list of events in [`Machine::words`].
type Word = u32;
const SILENCE: Word = 0;

struct Settled {
    node: Node,
    repeated: Word,
    /// The state and the input from which it was first reached.
    origin: Option<(usize, EventId)>,
}

/// Before equivalent states are merged.
pub(super) struct Machine<'g> {
    game: &'g Game,
    inputs: Vec<EventId>,
    words: Interner<Vec<EventId>>,
    opening: Word,
    states: Vec<Settled>,
    numbers: FxHashMap<Node, u32>,
    /// For each state, a row with an entry for each input. As in a chart, a forbidden input is dropped.
    targets: Vec<u32>,
    outputs: Vec<Word>,
}

impl<'g> Machine<'g> {
    pub fn new(game: &'g Game, specification: &Specification) -> Self {
        let inputs = specification.events_of(Player::Environment).collect();
        let (words, states, numbers, targets, outputs) = Default::default();
        let mut machine = Self { game, inputs, words, opening: SILENCE, states, numbers, targets, outputs };
        machine.words.intern::<[EventId]>(&[]);
        machine.opening = machine.settle(Game::FIRST, None).1;
        let mut state = 0;
        while let Some(&Settled { node, .. }) = machine.states.get(state) {
            let mut allowed = game.sendings(node).peekable();
            for index in 0..machine.inputs.len() {
                let input = machine.inputs[index];
                let (target, output) = match allowed.next_if(|&(event, _)| event == input) {
                    Some((_, successor)) => machine.settle(successor, Some((state, input))),
                    None => (state as u32, SILENCE),
                };
                machine.targets.push(target);
                machine.outputs.push(output);
            }
            state += 1;
        }
        machine
    }

    /// The state in which `node` settles, and what is sent up to the first visit of that.
    fn settle(&mut self, mut node: Node, origin: Option<(usize, EventId)>) -> (u32, Word) {
        let (mut sent, mut ends) = (Vec::new(), FxHashMap::default());
        let before = loop {
            node = self.game.play_turn(self.game.after_yielding(node), &mut sent);
            if let Some(before) = ends.insert(node, sent.len()) {
                break before;
            }
        };
        let state = *self.numbers.entry(node).or_insert_with(|| {
            self.states.push(Settled { node, repeated: self.words.intern(&sent[before..]), origin });
            self.states.len() as u32 - 1
        });
        (state, self.words.intern(&sent[..before]))
    }

    /// For each state, the nearest first.
    pub fn game_states(&self) -> Vec<State> {
        self.states.iter().map(|settled| self.game.state(settled.node)).collect()
    }

    /// The fewest inputs that lead to `state`.
    pub fn way_to(&self, state: usize) -> Vec<EventId> {
        let origins = std::iter::successors(self.states[state].origin, |&(earlier, _)| self.states[earlier].origin);
        let mut way: Vec<EventId> = origins.map(|(_, input)| input).collect();
        way.reverse();
        way
    }

    pub fn minimised(&self, states: &States<'_>) -> Controller {
        let row = |state: usize| state * self.inputs.len()..(state + 1) * self.inputs.len();
        let shown = self.states.iter().enumerate().map(|(state, it)| (it.repeated, &self.outputs[row(state)]));
        let partition = Partition::new(shown, &self.targets);
        let names = names::of_classes(states, &self.game_states(), &partition);
        let merged = partition.first_members.iter().zip(names).enumerate().map(|(class, (&state, name))| {
            let mut transitions: Vec<Transition> = Vec::new();
            for (&input, at) in self.inputs.iter().zip(row(state)) {
                let (target, outputs) =
                    (partition.classes[self.targets[at] as usize] as usize, &self.words[self.outputs[at]]);
                match transitions.iter_mut().find(|known| known.target == target && known.outputs == *outputs) {
                    Some(known) => known.inputs.push(input),
                    None if target == class && outputs.is_empty() => {}
                    None => transitions.push(Transition { inputs: vec![input], outputs: outputs.clone(), target }),
                }
            }
            ControllerState { name, transitions, repeated: self.words[self.states[state].repeated].clone() }
        });
        Controller { opening: self.words[self.opening].clone(), states: merged.collect() }
    }
}
