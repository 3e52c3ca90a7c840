//! Importance splitting by RESTART (Villén-Altamirano), for goals that plain runs rarely hit.
//!
//! A run that rises to a level is split into several, each with its share of the weight. A copy
//! ends when it falls below the level at which it was made, and the others take its weight back.
//! The weight that reaches the goal is an unbiased estimate, whatever the levels and factors are.

use std::sync::atomic::Ordering;

use super::coverage::Coverage;
use super::goal::{End, Goal};
use super::walker::{Abort, Path, Stream, Walker};
use crate::analysis::simulate::job::Visited;
use crate::analysis::simulate::model::{Model, Progress, Random};
use crate::analysis::simulate::reach::Distance;
use crate::base::diagnostic::Diagnostic;
use crate::base::diagnostic::codes::simulate::NO_IMPORTANCE;

const MOST_LEVELS: usize = 4096;

/// How many rises to the next level the pilot wants to see at each level.
const PILOT_RISES: usize = 256;

/// How close a run is to the goal. The start is at level 0.
enum Importance<'a> {
    Given {
        probe: usize,
        at_start: f64,
    },
    /// By node of the graph: how many steps nearer to the goal than the start.
    Derived(Vec<usize>),
    /// For a chart with too many states for its graph.
    Drawn {
        distance: Distance<'a>,
        at_start: f64,
    },
}

enum Change {
    End(End),
    Level(usize),
}

pub(super) struct Splitting<'a, M> {
    pub goal: Goal<'a, M>,
    importance: Importance<'a>,
    /// Into how many runs one is split as it rises from each level.
    pub factors: Vec<u64>,
}

/// A run as it rose to `level`, and how many copies of it are still to be made.
struct Fork<R> {
    path: Path<R>,
    level: usize,
    copies: u64,
}

/// What the pilot runs at one level have shown.
struct Trials<R> {
    /// Some runs as they rose to the next level.
    next: Vec<Path<R>>,
    /// How often a run rose, on average.
    rises: f64,
}

impl<'a, M: Model> Splitting<'a, M> {
    /// Finds levels and factors by pilot runs. `walker` stands at the start.
    pub fn new(mut goal: Goal<'a, M>, walker: &mut Walker<M>, stream: Stream) -> Result<Self, Abort> {
        if goal.study.importance.is_none() && !goal.is_in_graph() {
            let graph = goal.study.large_graph(walker);
            if walker.limits.stop.load(Ordering::Relaxed) {
                return Err(Abort::Stopped);
            }
            goal.use_graph(graph);
        }
        let importance = match goal.study.importance {
            Some(probe) => Importance::Given { probe, at_start: walker.value(probe).floor() },
            None => derive_importance(&goal, walker).map_err(|error| Abort::Fault(error.into(), 0))?,
        };
        let mut splitting = Self { goal, importance, factors: Vec::new() };
        let mut entrances = splitting.try_level(walker, 0, &[], stream)?.next;
        // The expected number of runs that enter a level, for each that enters the first.
        let mut population = 1.0;
        while !entrances.is_empty() {
            let Trials { next, rises } =
                splitting.try_level(walker, splitting.factors.len() + 1, &entrances, stream)?;
            let factor = if rises > 0.0 { (1.0 / (population * rises)).round().max(1.0) } else { 1.0 };
            population = (population * factor * rises).min(2.0);
            splitting.factors.push(factor as u64);
            entrances = next;
        }
        Ok(splitting)
    }

    /// Follows runs from `entrances` to `level`, or from the start, until they fall below it.
    fn try_level(
        &self,
        walker: &mut Walker<M>,
        level: usize,
        entrances: &[Path<M::Run>],
        stream: Stream,
    ) -> Result<Trials<M::Run>, Abort> {
        let budget = walker.steps_made().saturating_add(walker.limits.max_steps);
        let (mut next, mut rises, mut trials) = (Vec::new(), 0, 0);
        // Pilot runs add nothing to the estimate, so where they have been does not count.
        let mut visited = Visited::default();
        let coverage = &mut Coverage::new(&mut visited);
        while (rises < PILOT_RISES || trials < entrances.len()) && walker.steps_made() + (trials as u64) < budget {
            match entrances.get(trials % entrances.len().max(1)) {
                Some(entrance) => walker.branch_from(entrance)?,
                None => walker.start(stream.run(trials as u64), &mut ())?,
            }
            trials += 1;
            let mut current = level;
            while current >= level {
                let change = self.advance(walker, current, coverage)?;
                let Change::Level(found) = change else {
                    rises += usize::from(current == level && matches!(change, Change::End(End::Hit)));
                    break;
                };
                if current == level && found > level {
                    rises += 1;
                    next.extend((next.len() < PILOT_RISES).then(|| walker.path.clone()));
                }
                current = found;
            }
        }
        Ok(Trials { next, rises: rises as f64 / trials.max(1) as f64 })
    }

    /// Makes a run and all its copies. Gives the weight that hit the goal, and whether any copy was
    /// cut off.
    pub fn weigh(&self, walker: &mut Walker<M>, random: Random, visited: &mut Visited) -> Result<(f64, bool), Abort> {
        let coverage = &mut Coverage::new(visited);
        walker.start(random, coverage)?;
        let mut forks: Vec<Fork<M::Run>> = Vec::new();
        let (mut total, mut was_cut_off) = (0.0, false);
        let (mut born, mut level) = (0, 0);
        // By level, up to the highest so far.
        let mut weights = vec![1.0];
        loop {
            match self.advance(walker, level, coverage)? {
                Change::Level(found) if found >= born => {
                    for from in level..found {
                        let factor = self.factors.get(from).copied().unwrap_or(1);
                        if weights.len() == from + 1 {
                            weights.push(weights[from] / factor as f64);
                        }
                        if factor > 1 {
                            forks.push(Fork { path: walker.path.clone(), level: from + 1, copies: factor - 1 });
                        }
                    }
                    level = found;
                    continue;
                }
                Change::End(End::Hit) => total += weights[level],
                Change::End(End::CutOff) => was_cut_off = true,
                Change::End(End::Miss) | Change::Level(_) => {}
            }
            let Some(fork) = forks.last_mut() else { return Ok((total, was_cut_off)) };
            walker.branch_from(&fork.path)?;
            coverage.turn_back();
            (born, level) = (fork.level, fork.level);
            fork.copies -= 1;
            forks.pop_if(|fork| fork.copies == 0);
        }
    }

    /// Goes on until the run ends, or is no longer at `level`.
    fn advance(&self, walker: &mut Walker<M>, level: usize, coverage: &mut Coverage) -> Result<Change, Abort> {
        let mut go_on = || loop {
            if let Some(end) = self.goal.end(walker) {
                return Ok(Change::End(end));
            }
            // Levels are read only where time is about to pass: queued events would blur them.
            let now = walker.now();
            if now > 0.0 && walker.step(now, coverage)? == Progress::Stepped {
                continue;
            }
            coverage.wait();
            let found = self.level(walker);
            if found != level {
                return Ok(Change::Level(found));
            }
            if let Some(end) = self.goal.step(walker, coverage)? {
                return Ok(Change::End(end));
            }
        };
        match go_on() {
            Err(Abort::CutOff) => Ok(Change::End(self.goal.last_look(walker))),
            other => other,
        }
    }

    fn level(&self, walker: &mut Walker<M>) -> usize {
        let level = match &self.importance {
            // The cast turns what is negative or NaN into 0.
            Importance::Given { probe, at_start } => (walker.value(*probe) - at_start) as usize,
            Importance::Drawn { distance, at_start } => (at_start - distance.at(walker.slots())) as usize,
            Importance::Derived(levels) => {
                self.goal.graph.find(walker.model, &walker.path.run, &mut walker.key).map_or(0, |node| levels[node])
            }
        };
        level.min(MOST_LEVELS)
    }
}

fn derive_importance<'a, M: Model>(goal: &Goal<'a, M>, start: &mut Walker<M>) -> Result<Importance<'a>, Diagnostic> {
    let distances = goal.graph.distances(goal.probe);
    // Runs that left a partial graph would go unsplit, and their share of the hits would be missed.
    if let Some(farthest) = distances[0].filter(|_| goal.is_in_graph()) {
        let level = |distance: &Option<u32>| distance.map_or(0, |steps| farthest.saturating_sub(steps) as usize);
        return Ok(Importance::Derived(distances.iter().map(level).collect()));
    }
    let Some((reachability, probes)) = &goal.study.reachability else {
        let error =
            Diagnostic::new(NO_IMPORTANCE, "the model has too many states to derive an importance for `--rare`");
        return Err(error.help("give a number that grows towards the goal, as in `--importance 'failed + queued'`"));
    };
    let distance = Distance::new(reachability.chart, &probes[goal.probe]);
    Ok(Importance::Drawn { at_start: distance.at(start.slots()), distance })
}
