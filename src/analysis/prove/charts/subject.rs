//! What all searches of one chart share.

use super::conditions::Waiting;
use super::tracker::Case;
use crate::analysis::explore::Limits;
use crate::chart::Chart;
use crate::run::step::Program;

#[derive(Clone, Copy)]
pub(super) struct Subject<'a> {
    pub chart: &'a Chart,
    pub program: &'a Program,
    pub waiting: &'a Waiting,
    pub limits: Limits<'static>,
    /// The scenario that the search follows.
    pub case: Option<&'a Case<'a>>,
}
