//! The states of a game, which are the cuts of all copies of some scenarios. They are numbered as they are met.

use super::specification::{EventId, Player, Specification};
use crate::analysis::explore::Interner;
use crate::run::scenario::{Automaton, Copies, Letter};
use crate::scenario::Points;

pub(super) type State = u32;
pub(super) const START: State = 0;

const UNKNOWN: u32 = u32::MAX;
const FORBIDDEN: u32 = u32::MAX - 1;

/// The sets of copies of one scenario.
struct Part<'a> {
    scenario: usize,
    automaton: &'a Automaton,
    alphabet: &'a [EventId],
    sets: Interner<Copies>,
    /// For each set, a row with a successor for each signal.
    successors: Vec<u32>,
    /// For each set, the signals that it requires.
    required: Vec<u128>,
    bytes: usize,
}

impl Part<'_> {
    fn number(&mut self, copies: &Copies) -> u32 {
        let set = self.sets.intern(copies);
        if set as usize == self.required.len() {
            self.required.push(copies.cuts().iter().fold(0, |all, &cut| all | self.automaton.required(cut)));
            self.successors.resize(self.successors.len() + self.alphabet.len(), UNKNOWN);
            self.bytes += 2 * size_of_val(copies.cuts()) + 4 * self.alphabet.len() + 80;
        }
        set
    }

    fn successor(&mut self, set: u32, signal: usize) -> u32 {
        let at = set as usize * self.alphabet.len() + signal;
        if self.successors[at] == UNKNOWN {
            let passage = self.sets[set].read(self.automaton, Letter::of(1 << signal));
            self.successors[at] = if passage.violation.is_some() { FORBIDDEN } else { self.number(&passage.copies) };
        }
        self.successors[at]
    }
}

pub(super) struct States<'a> {
    pub specification: &'a Specification,
    /// The events in play.
    events: [Vec<EventId>; 2],
    parts: Vec<Part<'a>>,
    /// For each event, the parts that it concerns, and its signal there.
    readers: Vec<Vec<(usize, usize)>>,
    /// A set of copies for each part.
    known: Interner<Vec<u32>>,
    /// For each state, a row with an entry for each event.
    successors: Vec<u32>,
    required: Vec<bool>,
    scratch: Vec<u32>,
}

impl<'a> States<'a> {
    pub fn of_all(specification: &'a Specification) -> Self {
        let mut states = Self::new(specification, &Vec::from_iter(0..specification.automata.len()));
        states.events = [Player::Environment, Player::System].map(|player| specification.events_of(player).collect());
        states
    }

    /// Of only these `scenarios`, and the events that they name.
    pub fn new(specification: &'a Specification, scenarios: &[usize]) -> Self {
        let mut readers = vec![Vec::new(); specification.events.len()];
        let mut parts = Vec::new();
        for &scenario in scenarios {
            let (automaton, alphabet) = (&specification.automata[scenario], &specification.alphabets[scenario][..]);
            alphabet.iter().enumerate().for_each(|(signal, event)| readers[event.index()].push((parts.len(), signal)));
            let (sets, successors, required, bytes) = Default::default();
            parts.push(Part { scenario, automaton, alphabet, sets, successors, required, bytes });
        }
        let in_play = |player| specification.events_of(player).filter(|it| !readers[it.index()].is_empty()).collect();
        let events = [Player::Environment, Player::System].map(in_play);
        let scratch = parts.iter_mut().map(|part| part.number(&Copies::start(part.automaton, 0).copies)).collect();
        let (known, successors, required) = Default::default();
        let mut states = Self { specification, events, parts, readers, known, successors, required, scratch };
        states.number_scratch();
        states
    }

    pub fn events(&self, player: Player) -> &[EventId] {
        &self.events[player as usize]
    }

    /// The events of `player` that are on a hot point of a main chart.
    pub fn duties(&self, player: Player) -> Vec<EventId> {
        let can_be_required = |&(part, signal): &(usize, usize)| {
            let automaton = self.parts[part].automaton;
            let scenario = automaton.scenario();
            let hot = (scenario.last_cut() - scenario.prechart).iter().filter(|&point| scenario.points[point].is_hot);
            automaton.needs(hot.collect()) >> signal & 1 != 0
        };
        self.events(player).iter().copied().filter(|it| self.readers[it.index()].iter().any(can_be_required)).collect()
    }

    /// `None` if `event` is forbidden.
    pub fn after(&mut self, state: State, event: EventId) -> Option<State> {
        let at = self.entry(state, event);
        if self.successors[at] == UNKNOWN {
            self.successors[at] = self.work_out(state, event);
        }
        Some(self.successors[at]).filter(|&after| after != FORBIDDEN)
    }

    pub fn is_required(&self, state: State, event: EventId) -> bool {
        self.required[self.entry(state, event)]
    }

    pub fn required(&self, state: State) -> impl Iterator<Item = EventId> {
        self.specification.events.ids().filter(move |&event| self.is_required(state, event))
    }

    /// The first scenario that forbids `event`.
    pub fn forbidder(&mut self, state: State, event: EventId) -> Option<usize> {
        self.readers[event.index()].iter().find_map(|&(part, signal)| {
            let (set, part) = (self.known[state][part], &mut self.parts[part]);
            (part.successor(set, signal) == FORBIDDEN).then_some(part.scenario)
        })
    }

    /// Each scenario, with the cuts of its copies.
    pub fn cuts(&self, state: State) -> impl Iterator<Item = (usize, &[Points])> {
        self.parts.iter().zip(&self.known[state]).map(|(part, &set)| (part.scenario, part.sets[set].cuts()))
    }

    pub fn bytes(&self) -> usize {
        let of_parts: usize = self.parts.iter().map(|part| part.bytes).sum();
        of_parts + 5 * self.successors.len() + self.known.len() * (8 * self.parts.len() + 80)
    }

    fn entry(&self, state: State, event: EventId) -> usize {
        state as usize * self.readers.len() + event.index()
    }

    fn work_out(&mut self, state: State, event: EventId) -> u32 {
        self.scratch.clone_from(&self.known[state]);
        let mut has_changed = false;
        for &(part, signal) in &self.readers[event.index()] {
            let after = self.parts[part].successor(self.scratch[part], signal);
            if after == FORBIDDEN {
                return FORBIDDEN;
            }
            has_changed |= std::mem::replace(&mut self.scratch[part], after) != after;
        }
        if has_changed { self.number_scratch() } else { state }
    }

    fn number_scratch(&mut self) -> State {
        let count = self.known.len();
        let state = self.known.intern(&self.scratch[..]);
        if state as usize == count {
            let row = self.successors.len();
            self.successors.resize(row + self.readers.len(), UNKNOWN);
            self.required.resize(row + self.readers.len(), false);
            for (part, &set) in self.parts.iter().zip(&self.scratch) {
                let required = part.required[set as usize];
                let events = part.alphabet.iter().enumerate().filter(|(signal, _)| required >> signal & 1 != 0);
                events.for_each(|(_, event)| self.required[row + event.index()] = true);
            }
        }
        state
    }
}
