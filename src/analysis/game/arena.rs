//! The graph on which the game is played.
//!
//! The player whose turn it is sends one of its events, or yields. Each has a counter that runs through its
//! events, and passes one when it is sent or not required. Yielding with the counter at the end restarts it.

use super::parity::{self, Strategies};
use super::specification::{EventId, Player};
use super::states::{START, State, States};
use crate::analysis::explore::{Choices, Graph, Keep, Label, Limits, Node, Owner, Space, Stop, explore};
use crate::base::diagnostic::Diagnostic;

const YIELD: Label = Label::MAX;

/// The moves that the system allows itself. Each manner has those of the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Manner {
    /// As `Dutiful`, and it does not yield in mid-count while it could send. So it cannot win by putting
    /// off an event on which the environment waits.
    Prompt,
    /// It sends only required events.
    Dutiful,
    Free,
}

#[derive(Clone, Copy)]
struct Vertex {
    state: State,
    turn: Player,
    counters: [u16; 2],
    /// Whether the other player has just yielded with its counter at the end.
    follows_full_count: bool,
}

impl Vertex {
    /// A counter has 15 bits, which is enough for [`crate::base::limits::GAME_EVENTS`].
    fn packed(self) -> u64 {
        let ([first, second], flags) =
            (self.counters.map(u64::from), [self.turn as u64, self.follows_full_count.into()]);
        u64::from(self.state) | first << 32 | second << 47 | flags[0] << 62 | flags[1] << 63
    }

    fn unpacked(word: u64) -> Self {
        let turn = if word >> 62 & 1 == Player::System as u64 { Player::System } else { Player::Environment };
        let counters = [32, 47].map(|shift| (word >> shift & 0x7fff) as u16);
        Self { state: word as State, turn, counters, follows_full_count: word >> 63 != 0 }
    }

    /// The system wins a play if the highest colour that recurs is even.
    fn colour(self) -> u8 {
        1 + u8::from(self.turn == Player::Environment) + 2 * u8::from(self.follows_full_count)
    }
}

struct Arena<'s, 'a> {
    states: &'s mut States<'a>,
    manner: Manner,
    /// What each counter runs through. An event that is never required would be passed at once.
    duties: [Vec<EventId>; 2],
}

impl Arena<'_, '_> {
    /// Where a counter stops that starts at `from`.
    fn count(&self, player: Player, state: State, from: u16) -> u16 {
        let ahead = self.duties[player as usize][from as usize..].iter();
        from + ahead.take_while(|&&event| !self.states.is_required(state, event)).count() as u16
    }

    /// The state after `event`, if its sender may send it.
    fn sent(&mut self, vertex: Vertex, event: EventId) -> Option<State> {
        let is_free = vertex.turn == Player::Environment || self.manner == Manner::Free;
        (is_free || self.states.is_required(vertex.state, event)).then(|| self.states.after(vertex.state, event))?
    }
}

impl Space for Arena<'_, '_> {
    fn words(&self) -> usize {
        1
    }

    fn start(&mut self, out: &mut Choices) -> Result<(), Diagnostic> {
        let counters = [Player::Environment, Player::System].map(|player| self.count(player, START, 0));
        let first = Vertex { state: START, turn: Player::Environment, counters, follows_full_count: false };
        out.open(Owner::Environment);
        out.push(&[first.packed()], 1.0, YIELD);
        Ok(())
    }

    fn expand(&mut self, state: &[u64], out: &mut Choices) -> Result<(), Diagnostic> {
        let vertex = Vertex::unpacked(state[0]);
        let (player, own) = (vertex.turn, vertex.turn as usize);
        let awaited = self.duties[own].get(vertex.counters[own] as usize).copied();
        let events = 0..self.states.events(player).len();
        out.open(if player == Player::System { Owner::System } else { Owner::Environment });

        let is_prompt = player == Player::System && self.manner == Manner::Prompt && awaited.is_some();
        if !(is_prompt && events.clone().any(|index| self.sent(vertex, self.states.events(player)[index]).is_some())) {
            let mut next = Vertex { turn: player.other(), follows_full_count: awaited.is_none(), ..vertex };
            next.counters[own] =
                if awaited.is_none() { self.count(player, vertex.state, 0) } else { next.counters[own] };
            out.push(&[next.packed()], 1.0, YIELD);
        }
        for index in events {
            let event = self.states.events(player)[index];
            let Some(state) = self.sent(vertex, event) else { continue };
            let mut next = Vertex { state, follows_full_count: false, ..vertex };
            next.counters[own] = self.count(player, state, vertex.counters[own] + u16::from(awaited == Some(event)));
            out.push(&[next.packed()], 1.0, event.index() as Label);
        }
        Ok(())
    }

    fn bytes(&self) -> usize {
        self.states.bytes()
    }
}

/// A solved game.
pub(super) struct Game {
    pub graph: Graph,
    strategies: Strategies,
}

impl Game {
    pub const FIRST: Node = 0;

    /// The game in the first of `manners` in which the system wins, or else in the last.
    pub fn first_won(states: &mut States<'_>, manners: &[Manner], limits: Limits<'_>) -> Result<Self, Stop> {
        let (&last, earlier) = manners.split_last().expect("there is a manner");
        for &manner in earlier {
            let game = Self::solve(states, manner, limits)?;
            if game.is_won() {
                return Ok(game);
            }
        }
        Self::solve(states, last, limits)
    }

    fn solve(states: &mut States<'_>, manner: Manner, limits: Limits<'_>) -> Result<Self, Stop> {
        let duties = [Player::Environment, Player::System].map(|player| states.duties(player));
        let graph = completed(explore(&mut Arena { states, manner, duties }, Keep::LABELS, limits))?;
        let colour = |node| Vertex::unpacked(graph.state(node)[0]).colour();
        let colours: Vec<u8> = (0..graph.len() as Node).map(colour).collect();
        Ok(Self { strategies: parity::solve(&graph, &colours), graph })
    }

    pub fn is_won(&self) -> bool {
        self.strategies.winner(Self::FIRST) == Player::System
    }

    pub fn state(&self, node: Node) -> State {
        Vertex::unpacked(self.graph.state(node)[0]).state
    }

    /// The events that can be sent at `node`, in order, and where they lead.
    pub fn sendings(&self, node: Node) -> impl Iterator<Item = (EventId, Node)> {
        self.graph.edges(node).filter_map(|edge| Some((self.event(edge)?, self.graph.targets()[edge])))
    }

    /// Not for a prompt system, which may have no such move.
    pub fn after_yielding(&self, node: Node) -> Node {
        self.graph.successors(node)[0]
    }

    /// Lets the winner of `node`, whose turn it is, play until it yields. Adds what it sends to `sent`.
    pub fn play_turn(&self, mut node: Node, sent: &mut Vec<EventId>) -> Node {
        loop {
            let edge = self.strategies.edge(node);
            node = self.graph.targets()[edge];
            match self.event(edge) {
                Some(event) => sent.push(event),
                None => return node,
            }
        }
    }

    fn event(&self, edge: usize) -> Option<EventId> {
        Some(self.graph.labels()[edge]).filter(|&label| label != YIELD).map(|label| EventId::new(label as usize))
    }
}

pub(super) fn completed(graph: Graph) -> Result<Graph, Stop> {
    graph.stop().cloned().map_or(Ok(graph), Err)
}
