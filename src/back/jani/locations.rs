//! The locations by which one part of the automaton hands over to another.

use crate::chart::Case;

pub(super) const START: &str = "start";
/// Where a step begins.
pub(super) const CHOOSE: &str = "choose";
/// Right after a step.
pub(super) const DONE: &str = "done";
/// Where time passes.
pub(super) const STABLE: &str = "stable";
/// Where a run stays after a run-time error.
pub(super) const FAILED: &str = "failed";
/// Nothing leads here.
pub(super) const UNUSED: &str = "unused";

pub(super) fn case_location(case: &Case) -> String {
    format!("trans_{}", case.key)
}
