//! Runs that end at a goal: when one has hit it, and when it is shown to have missed.

use super::study::Study;
use super::walker::{Abort, Walker, area};
use crate::analysis::simulate::model::{Model, Observer, Progress, Signal};
use crate::analysis::simulate::reach::Graph;

/// The step at which a run is first looked up in the graph, and again whenever its steps double.
const FIRST_LOOK: u64 = 8;

/// A run pays for an analysis with this many steps for each unit of its size.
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
    /// The goal counts from this time to the next. Both ends belong to that span.
    pub from: f64,
    pub within: f64,
    pub holding: Option<usize>,
    reaches_goal: Vec<Option<bool>>,
}

impl<'a, M: Model> Goal<'a, M> {
    pub fn new(study: &'a Study<'a, M>, graph: &'a Graph, probe: usize) -> Self {
        Self {
            study,
            graph,
            probe,
            from: 0.0,
            within: f64::INFINITY,
            holding: None,
            reaches_goal: graph.reaches_goal(probe),
        }
    }

    pub fn use_graph(&mut self, graph: &'a Graph) {
        (self.graph, self.reaches_goal) = (graph, graph.reaches_goal(self.probe));
    }

    /// How the run ends where it stands, if it does.
    #[inline(always)]
    pub fn end(&self, walker: &mut Walker<M>) -> Option<End> {
        if walker.value(self.probe) != 0.0 && !self.is_early(walker) {
            return Some(End::Hit);
        }
        let steps = walker.path.steps;
        let is_lost = self.holding.is_some_and(|condition| walker.value(condition) == 0.0)
            || (steps & steps.wrapping_sub(1) == 0 && steps >= FIRST_LOOK && self.is_out_of_reach(walker, steps));
        is_lost.then_some(End::Miss)
    }

    #[inline(always)]
    fn is_early(&self, walker: &Walker<M>) -> bool {
        // The slack is for a sum of delays that is rounded to just below the bound.
        walker.now() < self.from * (1.0 - 1e-13)
    }

    /// Makes the next step, or waits for the time from which the goal counts. Gives the end if neither comes.
    #[inline(always)]
    pub fn step(&self, walker: &mut Walker<M>, observer: &mut impl Observer) -> Result<Option<End>, Abort> {
        let is_early = self.is_early(walker);
        let was_there = is_early && walker.value(self.probe) != 0.0;
        Ok(match walker.step(if is_early { self.from } else { self.within }, observer)? {
            progress if was_there && (progress == Progress::Halted || !self.is_early(walker)) => Some(End::Hit),
            Progress::Stepped => None,
            Progress::Waiting if is_early => None,
            Progress::Waiting | Progress::Halted => Some(End::Miss),
        })
    }

    /// Whether the graph has all states that runs can meet before they end.
    pub fn is_in_graph(&self) -> bool {
        if self.from > 0.0 { self.graph.is_complete() } else { self.graph.is_complete_up_to(self.probe) }
    }

    /// The end of a run that has made all the steps that it may.
    pub fn last_look(&self, walker: &mut Walker<M>) -> End {
        self.end(walker).unwrap_or_else(|| if self.is_impossible(walker) { End::Miss } else { End::CutOff })
    }

    /// Whether all analyses together show that the goal cannot be reached.
    pub fn is_impossible(&self, walker: &mut Walker<M>) -> bool {
        self.is_out_of_reach(walker, walker.path.steps) || self.reachability_rules_out(walker)
    }

    /// Whether analyses that cost a fraction of `steps` steps show that the goal cannot be reached.
    #[cold]
    fn is_out_of_reach(&self, walker: &mut Walker<M>, steps: u64) -> bool {
        let study = self.study;
        let node = self.graph.find(&study.model, &walker.path.run, &mut walker.key);
        let can_reach = node.and_then(|node| self.reaches_goal[node]);
        let affords_reachability = study
            .reachability
            .as_ref()
            .is_some_and(|(reachability, _)| steps >= STEPS_FOR_RULE * reachability.size() as u64);
        let search = |walker: &Walker<M>| study.explore(walker, (steps / 8).min(1 << 22)).reaches_goal(self.probe)[0];
        can_reach == Some(false)
            || (affords_reachability && self.reachability_rules_out(walker))
            || (can_reach.is_none() && steps >= FIRST_SEARCH && search(walker) == Some(false))
    }

    fn reachability_rules_out(&self, walker: &mut Walker<M>) -> bool {
        let reachability = self.study.reachability.as_ref();
        reachability
            .is_some_and(|(reachability, probes)| !reachability.future(walker.slots()).may_hold(&probes[self.probe]))
    }

    /// Runs to the end, and totals `signal` on the way.
    pub fn pursue(&self, walker: &mut Walker<M>, signal: Signal) -> Result<(End, f64), Abort> {
        let mut total = 0.0;
        let end = loop {
            if let Some(end) = self.end(walker) {
                break end;
            }
            let (level, before) = (walker.level(signal), walker.time());
            match self.step(walker, &mut ()) {
                Ok(None) => total += area(level, walker.time().since(before)),
                Ok(Some(end)) => break end,
                Err(Abort::CutOff) => {
                    total += area(level, walker.time().since(before));
                    break self.last_look(walker);
                }
                Err(abort) => return Err(abort),
            }
        };
        Ok((end, total + walker.impulses(signal)))
    }
}
