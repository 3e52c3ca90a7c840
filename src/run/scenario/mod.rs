//! What a scenario means, as code. `docs/scenarios.md` says the same in words.
//!
//! An [`Automaton`] moves one copy from cut to cut, and [`Copies`] are all copies at once. A [`Monitor`] turns
//! the steps of a chart into letters, a [`Watch`] joins scenarios under their assumptions, and [`Watching`] adds time.

mod automaton;
mod copies;
mod monitor;
mod shortcuts;
#[cfg(test)]
mod tests;
mod timed;
mod watch;

pub(crate) use automaton::{Automaton, Breach, Letter};
pub(crate) use copies::{Copies, Passage, Violation};
pub(crate) use monitor::{Events, Monitor};
pub(crate) use timed::Watching;
pub(crate) use watch::{Member, Position, Watch};
