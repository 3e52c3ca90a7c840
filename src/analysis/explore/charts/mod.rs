//! The state spaces of a chart. Every step in them was made by the chart machine.
//!
//! A step reads little of a state, so the `stepper` remembers what it read and did, and repeats
//! that on the packed words of every other state that agrees on those parts.

mod clocks;
mod codec;
mod lanes;
mod markov;
mod memo;
mod recorder;
mod step;
mod stepper;
mod untimed;

pub(crate) use markov::{Asked, MarkovSpace, Monitor};
pub(crate) use step::{Step, Stimulus};
pub(crate) use untimed::ChartSpace;
