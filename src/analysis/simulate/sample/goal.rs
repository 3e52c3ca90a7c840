//! Runs that end at a goal: when one has hit it, and when it is shown to have missed.

use super::study::Study;
use super::walker::{Abort, Walker, area};
use crate::analysis::simulate::model::{Model, Progress};
use crate::analysis::simulate::question::Signal;
use crate::analysis::simulate::reach::Graph;

/// The step at which a run is first looked up in the graph, and again whenever its steps double.
const FIRST_LOOK: u64 = 8;

/// A run pays for an analysis with this many steps for each rule of the outline.
const STEPS_FOR_RULE: u64 = 16;

/// The step from which a run outside the graph gets a search of its own.
const FIRST_SEARCH: u64 = 1 << 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum End {
    Hit,
    Miss,
    CutOff,
}

pub(super) struct Goal<'a, M> {
    pub study: &'a Study<'a, M>,
    pub graph: &'a Graph,
    pub probe: usize,
    pub within: f64,
    pub holding: Option<usize>,
    prospects: Vec<Option<bool>>,
}

impl<'a, M: Model> Goal<'a, M> {
    pub fn new(study: &'a Study<'a, M>, graph: &'a Graph, probe: usize) -> Self {
        Self { study, graph, probe, within: f64::INFINITY, holding: None, prospects: graph.prospects(probe) }
    }

    pub fn use_graph(&mut self, graph: &'a Graph) {
        (self.graph, self.prospects) = (graph, graph.prospects(self.probe));
    }

    /// How the run ends where it stands, if it does.
    #[inline(always)]
    pub fn end(&self, walker: &mut Walker<M>) -> Option<End> {
        if walker.value(self.probe) != 0.0 {
            return Some(End::Hit);
        }
        let steps = walker.path.steps;
        let is_lost = self.holding.is_some_and(|condition| walker.value(condition) == 0.0)
            || (steps & steps.wrapping_sub(1) == 0 && steps >= FIRST_LOOK && self.is_out_of_reach(walker, steps));
        is_lost.then_some(End::Miss)
    }

    /// The end of a run that has made all the steps that it may.
    pub fn last_look(&self, walker: &mut Walker<M>) -> End {
        self.end(walker).unwrap_or_else(|| if self.is_impossible(walker) { End::Miss } else { End::CutOff })
    }

    /// Whether all analyses together show that the goal cannot be reached.
    pub fn is_impossible(&self, walker: &mut Walker<M>) -> bool {
        self.is_out_of_reach(walker, walker.path.steps) || self.outline_rules_out(walker)
    }

    /// Whether analyses that cost a fraction of `steps` steps show that the goal cannot be reached.
    #[cold]
    fn is_out_of_reach(&self, walker: &mut Walker<M>, steps: u64) -> bool {
        let study = self.study;
        let node = self.graph.find(&study.model, &walker.path.run, &mut walker.key);
        let prospect = node.and_then(|node| self.prospects[node]);
        let affords_outline =
            study.outline.as_ref().is_some_and(|(outline, _)| steps >= STEPS_FOR_RULE * outline.size() as u64);
        let search = |walker: &Walker<M>| study.explore(walker, (steps / 8).min(1 << 22)).prospects(self.probe)[0];
        prospect == Some(false)
            || (affords_outline && self.outline_rules_out(walker))
            || (prospect.is_none() && steps >= FIRST_SEARCH && search(walker) == Some(false))
    }

    fn outline_rules_out(&self, walker: &mut Walker<M>) -> bool {
        let outline = self.study.outline.as_ref();
        outline.is_some_and(|(outline, probes)| !outline.future(walker.slots()).may_hold(&probes[self.probe]))
    }

    /// Runs to the end, and totals `signal` on the way.
    pub fn pursue(&self, walker: &mut Walker<M>, signal: Signal) -> Result<(End, f64), Abort> {
        let mut total = 0.0;
        let end = loop {
            if let Some(end) = self.end(walker) {
                break end;
            }
            let (level, before) = (walker.level(signal), walker.now());
            match walker.step(self.within, &mut ()) {
                Ok(Progress::Stepped) => total += area(level, walker.now() - before),
                Ok(_) => break End::Miss,
                Err(Abort::CutOff) => {
                    total += area(level, walker.now() - before);
                    break self.last_look(walker);
                }
                Err(abort) => return Err(abort),
            }
        };
        Ok((end, total + walker.impulses(signal)))
    }
}
