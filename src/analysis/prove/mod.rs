//! Whether a chart meets its requirements, in every run.

pub(crate) mod charts;
mod delays;
mod finding;
mod limits;
pub(crate) mod logic;
pub(crate) mod runs;
pub(crate) mod sc;

pub use finding::{Finding, Outcome, Run};
pub(crate) use finding::{Findings, Observer};
