//! What can still happen from where a run stands.
//!
//! Both analyses allow more than the model can do, so what they rule out is truly impossible.
//! The graph is exact about variables and regions but must be small; `Reachability` keeps only ranges, and scales to any chart.

mod distance;
mod graph;

pub(crate) use crate::chart::reachability::Reachability;
pub(crate) use distance::Distance;
pub(crate) use graph::{BottomComponents, Graph};
