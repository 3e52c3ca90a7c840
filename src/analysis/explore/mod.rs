//! One state space for every analysis: a [`Space`] generates states, a [`Search`] visits them breadth
//! first, and algorithms see only the [`Graph`] that it leaves.

mod charts;
mod graph;
mod packing;
mod search;
mod space;
mod store;
#[cfg(test)]
mod tests;

pub(crate) use charts::{Asked, ChartSpace, MarkovSpace, Monitor, Step, Stimulus};
pub(crate) use graph::{Graph, Rows, Stop};
pub(crate) use packing::{Field, Interner, Layout};
pub(crate) use search::{Keep, Limits, Progress, Search, explore};
pub(crate) use space::{Choices, Label, Node, Owner, Space};
pub(crate) use store::Store;
