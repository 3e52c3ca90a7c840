//! The chart machine: what a chart means, as code. `docs/semantics.md` says the same in words.
//!
//! A [`Program`] is a chart compiled to tables. A [`Machine`] runs it without any notion of time or
//! chance, which its [`Driver`] supplies: [`Timed`] samples them, and `verify` enumerates them.
//!
//! Shares no logic with `translate`, and works out scopes and conflicts from the tree itself, so
//! that agreement between the two is evidence.

mod agenda;
mod compile;
mod dependents;
mod driver;
mod fast_path;
mod fault;
mod fire;
mod formula;
mod machine;
mod program;
mod script;
mod select;
mod snapshot;
#[cfg(test)]
mod tests;
mod timed;
pub(crate) mod words;

pub(crate) use compile::is_unguarded;
pub(crate) use driver::{Cause, Driver, Listener, Values, Way};
pub(crate) use fault::{Fault, open_constant};
pub(crate) use formula::{Formula, Scope, Slots};
pub(crate) use machine::Machine;
pub(crate) use program::{Program, TimerId, TimerKind};
pub(crate) use script::{Deed, Effects, Move, Prompt};
pub(crate) use timed::{Advance, Timed, TimedListener};
