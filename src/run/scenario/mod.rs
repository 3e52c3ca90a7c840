//! What a scenario means, as code. `docs/scenarios.md` says the same in words.
//!
//! An [`Automaton`] moves one copy from cut to cut, and [`Copies`] are all copies at once.

#![allow(dead_code, unused_imports)]

mod automaton;
mod copies;
#[cfg(test)]
mod tests;

pub(crate) use automaton::{Automaton, Breach, Letter, Outcome, Signal};
pub(crate) use copies::{Copies, Passage, Violation};
