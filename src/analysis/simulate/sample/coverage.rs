//! Notes where split runs have been, so that the chances which none of them took can be named.

use crate::analysis::simulate::job::Visited;
use crate::analysis::simulate::model::Observer;
use crate::base::time::Time;

pub(super) struct Coverage<'a> {
    visited: &'a mut Visited,
    /// The states entered since time last passed.
    fresh: Vec<usize>,
}

impl<'a> Coverage<'a> {
    pub fn new(visited: &'a mut Visited) -> Self {
        Self { visited, fresh: Vec::new() }
    }

    /// Time is about to pass, short of the goal.
    pub fn wait(&mut self) {
        self.visited.states.extend(self.fresh.drain(..));
    }

    /// The run goes on from an earlier point, at which it waited.
    pub fn turn_back(&mut self) {
        self.fresh.clear();
    }
}

impl Observer for Coverage<'_> {
    fn entered(&mut self, state: usize, _time: Time) {
        self.fresh.push(state);
    }

    fn left(&mut self, state: usize, _time: Time) {
        self.fresh.retain(|&other| other != state);
    }

    fn branched(&mut self, way: [usize; 3]) {
        self.visited.ways.insert(way);
    }
}
