//! The environment's winning strategy, as a minimal machine that answers the system's moves.

use super::arena::Game;
use super::partition::Partition;
use super::specification::{EventId, Player};
use super::states::States;
use crate::analysis::explore::{Interner, Node};

/// The sabotage plan. After the opening, the play is at the first position.
#[derive(Clone, Debug)]
pub(crate) struct Plan {
    /// The environment's first turn.
    pub opening: Vec<EventId>,
    /// The system's events.
    pub events: Vec<EventId>,
    pub positions: Vec<Position>,
}

/// It is the system's turn.
#[derive(Clone, Debug)]
pub(crate) struct Position {
    /// Of the system.
    pub required: Vec<EventId>,
    /// One for each of [`Plan::events`].
    pub replies: Vec<Reply>,
    /// The environment's turn if the system yields, and the position after that.
    pub answer: Vec<EventId>,
    pub next: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Reply {
    /// The system is still to move, at this position.
    Position(u32),
    /// By this scenario.
    Forbidden(u32),
}

impl Plan {
    /// `game` is lost although the system is free.
    pub(super) fn new(game: &Game, states: &mut States<'_>) -> Self {
        let (mut opening, events) = (Vec::new(), states.events(Player::System).to_vec());
        let mut nodes = Interner::<Node>::default();
        nodes.intern(&game.play_turn(Game::FIRST, &mut opening));
        // What a position shows: for each event whether it is required and who forbids it, and then the answer.
        let mut looks = Interner::<(Vec<(bool, Option<usize>)>, Vec<EventId>)>::default();
        let (mut look_of, mut successors) = (Vec::new(), Vec::new());
        while look_of.len() < nodes.len() {
            let position = look_of.len() as u32;
            let (node, mut answer) = (nodes[position], Vec::new());
            let (state, mut allowed) = (game.state(node), game.sendings(node).peekable());
            let reply = |&event: &EventId| {
                let next = allowed.next_if(|&(allowed, _)| allowed == event).map(|(_, next)| nodes.intern(&next));
                successors.push(next.unwrap_or(position));
                (states.is_required(state, event), next.is_none().then(|| states.forbidder(state, event)).flatten())
            };
            let replies = events.iter().map(reply).collect();
            successors.push(nodes.intern(&game.play_turn(game.after_yielding(node), &mut answer)));
            look_of.push(looks.intern(&(replies, answer)));
        }

        let Partition { classes, first_members } = Partition::new(look_of.iter(), &successors);
        let position = |member: usize| {
            let (replies, answer) = &looks[look_of[member]];
            let next = |column: usize| classes[successors[member * (events.len() + 1) + column] as usize];
            let reply = |(column, &(_, forbidder)): (usize, &(bool, Option<usize>))| {
                forbidder.map_or_else(|| Reply::Position(next(column)), |scenario| Reply::Forbidden(scenario as u32))
            };
            Position {
                required: events.iter().zip(replies).filter(|(_, reply)| reply.0).map(|(&event, _)| event).collect(),
                replies: replies.iter().enumerate().map(reply).collect(),
                answer: answer.clone(),
                next: next(events.len()),
            }
        };
        Self { opening, positions: first_members.into_iter().map(position).collect(), events }
    }
}
