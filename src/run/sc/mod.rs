//! Canver's steps, which `.sc` files have.

mod cast;
mod machine;
mod scheduler;
pub(crate) mod trace;

pub(crate) use machine::{Effect, Machine, Snapshot};
pub(crate) use scheduler::Schedule;
pub use scheduler::Scheduler;
