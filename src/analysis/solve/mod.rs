//! Values of a Markov automaton's properties, each between two bounds that hold.
//!
//! A `model` is searched into an `automaton`. Each quantity of a property becomes one of the `tasks`, which the
//! `solver` gives to `chain`, to `transient` if it has a time bound, or to `choices` if it meets an open choice.
//! No method trusts that its iterates have stopped changing: bounds come from residuals, from the probability
//! that was left out, and from counting roundings.

mod aim;
mod answers;
mod automaton;
mod bounds;
mod calculation;
mod chain;
pub(crate) mod chart_model;
mod choices;
mod digits;
mod json;
mod linear;
pub(crate) mod model;
pub(crate) mod modest_model;
mod refusals;
mod signal;
mod solver;
mod tasks;
#[cfg(test)]
mod tests;
mod transient;

pub(crate) use answers::{Settings, solve};
pub(crate) use json::json;
pub(crate) use refusals::{at_point, warnings};
