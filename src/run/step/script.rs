//! A run as the prompts and choices that make a machine take it.

use super::program::TimerId;
use crate::chart::EventId;

/// What sets a machine in motion.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Prompt {
    Start,
    /// Triggerless transitions, or else the oldest event.
    Step,
    /// An `after` fires, or an arrival is queued and taken.
    Timer(TimerId),
    /// The event is queued and taken.
    Input(EventId),
    /// Only time passes.
    Wait,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Move {
    pub prompt: Prompt,
    /// The answers to [`super::Driver::choose`] and [`super::Driver::branch`], in order.
    pub picks: Vec<usize>,
}
