//! Whether a chart meets its requirements, in every run.

mod finding;

pub use finding::{Finding, Outcome, Run};
pub(crate) use finding::{Findings, Observer};
