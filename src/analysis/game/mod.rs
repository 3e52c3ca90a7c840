//! The game between a system and its environment that universal scenarios define (after Radmacher 2005),
//! and what its solution gives: a controller, or the reasons why there is none.

mod arena;
mod conflict;
mod controller;
mod deadlock;
mod names;
mod parity;
mod partition;
mod plan;
mod specification;
mod states;

pub(crate) use conflict::Conflict;
pub(crate) use controller::Controller;
pub(crate) use deadlock::Deadlock;
pub(crate) use plan::{Plan, Position, Reply};
pub(crate) use specification::{EventId, Player, Specification};

use crate::analysis::explore::{Limits, Stop};
use arena::{Game, Manner};
use states::States;

pub(crate) struct Solution {
    /// Of the game that decided.
    pub vertices: usize,
    pub verdict: Verdict,
}

pub(crate) enum Verdict {
    Consistent {
        controller: Controller,
        /// One that the controller can reach. Its way has only the inputs.
        deadlock: Result<Option<Deadlock>, Stop>,
    },
    Inconsistent {
        conflict: Conflict,
        deadlock: Option<Deadlock>,
        plan: Plan,
    },
}

pub(crate) fn solve(specification: &Specification, limits: Limits<'_>) -> Result<Solution, Stop> {
    let mut states = States::of_all(specification);
    let game = Game::first_won(&mut states, &[Manner::Prompt, Manner::Dutiful, Manner::Free], limits)?;
    let vertices = game.graph.len();
    let verdict = if game.is_won() {
        let machine = controller::Machine::new(&game, specification);
        let deadlock = deadlock::first_of(&mut states, &machine.game_states(), limits);
        let deadlock =
            deadlock.map(|found| found.map(|(index, duties)| Deadlock { way: machine.way_to(index), duties }));
        Verdict::Consistent { controller: machine.minimised(&states), deadlock }
    } else {
        let plan = Plan::new(&game, &mut states);
        drop(game);
        let deadlock = deadlock::nearest(&mut states, limits)?;
        let suspects: Vec<usize> = deadlock.iter().flat_map(Deadlock::scenarios).collect();
        drop(states);
        Verdict::Inconsistent { conflict: conflict::smallest(specification, &suspects, limits), deadlock, plan }
    };
    Ok(Solution { vertices, verdict })
}
