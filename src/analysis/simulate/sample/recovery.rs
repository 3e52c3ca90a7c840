//! Checks that runs soon recover from whatever they could do, however seldom they do it.
//!
//! Runs that have never met a slow timer or a rare branch look settled. So each step that a run could
//! make is forced, and a few more after it. From wherever that leads, runs must come back to what is
//! usual well within the warm-up. If they do, the step can only add a short excursion, and the
//! interval allows for as many of those as the runs may have missed.

use std::collections::VecDeque;
use std::hash::BuildHasher;

use rand::RngExt;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::usual::{SPANS, Sightings, Usual};
use super::walker::{Abort, Path, Walker};
use crate::analysis::simulate::job::{Doubt, Unseen};
use crate::analysis::simulate::model::{Model, Progress, Signal};
use crate::analysis::simulate::view::{Fact, Slot, View};
use crate::base::interval::Interval;

/// The search starts from the states of this many steps of a run.
const ROOTS: usize = 256;

/// How many steps in a row are forced, not counting those that have no alternative.
const DEPTH: u32 = 4;

/// The states that a search may meet, and keep, times the size of the model; and the most in any model.
const SEARCH_WORK: usize = 1 << 24;
const SEARCH_MEMORY: usize = 1 << 20;
const MOST_STATES: usize = 4096;

/// The steps that trial runs may make: this many, and this many times those of the watched run.
const TRIAL_STEPS: u64 = 1 << 16;
const TRIAL_FACTOR: u64 = 12;

/// The trial runs from one state: few if each takes less than the given part of the time allowed.
const FEW_TRIALS: u32 = 3;
const MANY_TRIALS: u32 = 16;
const QUICK: f64 = 1.0 / 16.0;

/// With more facts than this, some are unusual at any time, so a trial follows only those of its step.
const MANY_FACTS: usize = 64;

pub(super) struct Recovery<'a, M: Model> {
    view: Box<dyn View<M::Run> + 'a>,
    signal: Signal,
    warm_up: f64,
    /// The states and transitions of the model, as a measure of what copying a run costs.
    size: usize,
    walker: Walker<'a, M>,
    /// One for each part of the model that pilot runs have settled in.
    homes: Vec<Usual>,
    facts: Vec<Fact>,
    /// The step count at which trials end.
    last_step: u64,
    /// The least and the most that an excursion adds to the signal's total.
    excess: Interval,
    outliers: Option<Interval>,
    peak: f64,
}

/// One run from a forced state.
struct Trial {
    /// What was still unusual at its end, if it did not come back.
    stuck_on: Option<Fact>,
    duration: f64,
    total: f64,
}

/// Where forced steps start from.
#[derive(Clone, Copy)]
enum Origin {
    /// A settled run with this average, which must come back to the last of the homes.
    Settled(f64),
    /// The start. A step that can be made only there may send a run anywhere.
    Start,
}

impl<'a, M: Model> Recovery<'a, M> {
    /// `walker` stands at the start of a run, and has random numbers of its own.
    pub fn new(walker: Walker<'a, M>, signal: Signal, warm_up: f64, size: usize) -> Self {
        let view = walker.model.view(signal);
        let (excess, homes, facts) = (view.impulses(), Vec::new(), Vec::new());
        Self { view, signal, warm_up, size, walker, homes, facts, last_step: 0, excess, outliers: None, peak: 0.0 }
    }

    /// Checks the pilot `runs`, each given with its latest average.
    pub fn check<'p>(
        mut self,
        runs: impl Iterator<Item = (&'p Path<M::Run>, f64)>,
    ) -> Result<Result<Unseen, Doubt>, Abort>
    where
        M::Run: 'p,
    {
        let start = self.walker.path.run.clone();
        for (path, average) in runs {
            if self.is_near_a_home(&path.run)? {
                continue;
            }
            let roots = match self.watch(path) {
                Err(Abort::CutOff) => return Ok(Err(Doubt::Slow(None))),
                roots => roots?,
            };
            if let Some(fact) = self.search(roots, Origin::Settled(average))? {
                return Ok(Err(Doubt::Seldom(self.view.name(fact))));
            }
        }
        self.last_step = self.walker.steps_made() + TRIAL_STEPS;
        self.search(VecDeque::from([start]), Origin::Start)?;
        let ends = |range: Interval| [range.low, range.high];
        Ok(Ok(Unseen {
            excess: ends(self.excess).map(|total| total / (4.0 * self.warm_up)),
            outliers: self.outliers.map(ends),
            peak: self.peak,
            tails: Vec::new(),
        }))
    }

    fn is_near_a_home(&mut self, run: &M::Run) -> Result<bool, Abort> {
        for home in 0..self.homes.len() {
            let unusual = self.unusual(run, home..home + 1);
            self.walker.go_on_from(run)?;
            if self.trial(home..home + 1, &unusual, self.warm_up)?.is_some_and(|trial| trial.stuck_on.is_none()) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Follows `path` for as long as a run is measured, to learn its home. Gives the states that come next.
    fn watch(&mut self, path: &Path<M::Run>) -> Result<VecDeque<M::Run>, Abort> {
        let first_step = self.walker.steps_made();
        self.walker.branch_from(path)?;
        let (from, mut sightings) = (self.walker.now(), Sightings::default());
        for span in 0..SPANS {
            let until = from + 4.0 * self.warm_up * (span + 1) as f64 / SPANS as f64;
            let mut goes_on = true;
            while goes_on {
                goes_on = self.advance(until)?.0 == Progress::Stepped;
                sightings.add(&self.facts, span);
            }
        }
        self.homes.push(sightings.usual(|slot| self.view.threshold(slot)));
        let steps = self.walker.steps_made();
        self.last_step = steps + TRIAL_STEPS + TRIAL_FACTOR * (steps - first_step);

        let (mut roots, mut seen) = (VecDeque::new(), FxHashSet::default());
        for _ in 0..ROOTS {
            if seen.insert(key_hash(self.walker.model, &self.walker.path.run)) {
                roots.push_back(self.walker.path.run.clone());
            }
            if 2 * roots.len() * self.size > SEARCH_MEMORY
                || self.walker.step(f64::INFINITY, &mut ())? != Progress::Stepped
            {
                break;
            }
        }
        Ok(roots)
    }

    /// Makes a few steps, so many that reading the facts after them costs little. Gives the signal's total.
    fn advance(&mut self, until: f64) -> Result<(Progress, f64), Abort> {
        // The number is random, so that it cannot keep in time with a cycle of the model.
        let steps = self.walker.random.random_range(1..=1 + self.facts.len() as u64 / 4);
        let outcome = self.walker.total_of_steps(self.signal, steps, until)?;
        self.facts.clear();
        self.view.facts(&self.walker.path.run, &mut self.facts);
        Ok(outcome)
    }

    /// Tries the states that forced steps lead to, nearest first, until a trial gets stuck.
    fn search(&mut self, roots: VecDeque<M::Run>, origin: Origin) -> Result<Option<Fact>, Abort> {
        let model = self.walker.model;
        let homes = if matches!(origin, Origin::Start) { 0 } else { self.homes.len() - 1 }..self.homes.len();
        let mut seen: FxHashSet<u64> = roots.iter().map(|run| key_hash(model, run)).collect();
        let mut pending: VecDeque<(M::Run, u32)> = roots.into_iter().map(|run| (run, 0)).collect();
        let (mut tried, mut met) = (FxHashSet::default(), 0);
        while let Some((run, depth)) = pending.pop_front() {
            if met > MOST_STATES.min(SEARCH_WORK / self.size) || self.walker.steps_made() > self.last_step {
                break;
            }
            self.walker.go_on_from(&run)?;
            let unusual_before = self.unusual(&run, homes.clone());
            // A large model has thousands of successors, each of them large, so only some are kept.
            let (mut successors, mut alternatives) = ([Vec::new(), Vec::new()], 0);
            let view = &self.view;
            let mut facts = Vec::new();
            let room = (SEARCH_MEMORY / self.size).saturating_sub(pending.len());
            view.successors(&run, &mut |next| {
                alternatives += 1;
                facts.clear();
                view.facts(next, &mut facts);
                let is_large = facts.len() > MANY_FACTS;
                facts.retain(|&fact| {
                    let is_old = is_large && unusual_before.iter().any(|&old| is_same(old, fact));
                    !is_old && !self.homes[homes.clone()].iter().any(|home| home.has(fact))
                });
                let is_new = seen.insert(key_hash(model, next));
                let is_untried = !facts.is_empty() && tried.insert(facts_hash(&facts));
                // A change to what never changed is the likeliest to last, so it goes first.
                let is_first =
                    is_untried && facts.iter().any(|fact| self.homes[homes.end - 1].never_changed(fact.slot));
                let most = if is_untried { 2 * room + 16 } else { room };
                let list = &mut successors[usize::from(!is_first)];
                if (is_new || is_untried) && list.len() < most {
                    list.push((next.clone(), is_new, if is_untried { facts.clone() } else { Vec::new() }));
                }
            });
            met += alternatives;
            let depth = depth + u32::from(alternatives > 1);
            for (next, is_new, unusual) in successors.into_iter().flatten() {
                if !unusual.is_empty()
                    && self.walker.steps_made() <= self.last_step
                    && let Some(fact) = self.try_state(&next, &unusual, homes.clone(), origin)?
                {
                    return Ok(Some(fact));
                }
                if is_new && depth < DEPTH && pending.len() * self.size < SEARCH_MEMORY {
                    pending.push_back((next, depth));
                }
            }
        }
        Ok(None)
    }

    /// Makes trial runs from the forced state `run`, and notes what they add to the signal.
    fn try_state(
        &mut self,
        run: &M::Run,
        unusual: &[Fact],
        homes: Homes,
        origin: Origin,
    ) -> Result<Option<Fact>, Abort> {
        let (mut trials, mut wanted, mut excess) = (0, FEW_TRIALS, 0.0);
        while trials < wanted {
            self.walker.go_on_from(run)?;
            let Walker { path, random, .. } = &mut self.walker;
            if !self.view.resume(&mut path.run, random) {
                return Ok(None);
            }
            let allowed = self.warm_up * if matches!(origin, Origin::Start) { 2.0 } else { 0.5 };
            let Some(trial) = self.trial(homes.clone(), unusual, allowed)? else { return Ok(None) };
            let Origin::Settled(average) = origin else {
                let average = trial.stuck_on.map(|_| Interval::point(trial.total / trial.duration));
                let averages = self.outliers.into_iter().chain(average.filter(|range| range.low.is_finite()));
                self.outliers = averages.reduce(Interval::hull);
                return Ok(None);
            };
            if trial.stuck_on.is_some() {
                return Ok(trial.stuck_on);
            }
            wanted = if trial.duration > QUICK * allowed { MANY_TRIALS } else { wanted };
            (trials, excess) = (trials + 1, excess + trial.total - average * trial.duration);
        }
        if excess.is_finite() {
            self.excess = self.excess.hull(Interval::point(excess / f64::from(trials)));
        }
        Ok(None)
    }

    /// Lets the walker go on until it is back in one of `homes`, for at most the time `allowed`. None if
    /// it meets an error, since a forced step may be one that no run can make.
    fn trial(&mut self, homes: Homes, unusual: &[Fact], allowed: f64) -> Result<Option<Trial>, Abort> {
        let (from, mut total, mut stuck_on) = (self.walker.now(), 0.0, unusual.first().copied());
        let mut followed: FxHashSet<Slot> = unusual.iter().map(|fact| fact.slot).collect();
        while stuck_on.is_some() {
            let level = self.walker.level(self.signal).abs();
            self.peak = if level.is_finite() { self.peak.max(level) } else { self.peak };
            let progress = match self.advance(from + allowed) {
                Ok((progress, part)) => {
                    total += part;
                    progress
                }
                Err(Abort::Fault(..)) => return Ok(None),
                Err(Abort::CutOff) => break,
                Err(stopped) => return Err(stopped),
            };
            let is_large = self.facts.len() > MANY_FACTS;
            let facts = self.facts.iter().copied().filter(|fact| !is_large || followed.contains(&fact.slot));
            let away: Vec<Fact> = facts.filter(|&fact| !self.is_usual(fact, homes.clone())).collect();
            followed = away.iter().map(|fact| fact.slot).collect();
            stuck_on = away.first().copied();
            if progress != Progress::Stepped {
                return Ok(Some(Trial { stuck_on, duration: allowed, total }));
            }
        }
        Ok(Some(Trial { stuck_on, duration: self.walker.now() - from, total }))
    }

    fn is_usual(&self, fact: Fact, homes: Homes) -> bool {
        self.homes[homes].iter().any(|home| home.has(fact))
    }

    fn unusual(&self, run: &M::Run, homes: Homes) -> Vec<Fact> {
        let mut facts = Vec::new();
        self.view.facts(run, &mut facts);
        facts.retain(|&fact| !self.is_usual(fact, homes.clone()));
        facts
    }
}

/// Indices into [`Recovery::homes`].
type Homes = std::ops::Range<usize>;

fn is_same(a: Fact, b: Fact) -> bool {
    a.slot == b.slot && a.value == b.value
}

fn key_hash<M: Model>(model: &M, run: &M::Run) -> u64 {
    let mut key = Vec::new();
    model.untimed_key(run, &mut key);
    FxBuildHasher.hash_one(key)
}

fn facts_hash(facts: &[Fact]) -> u64 {
    FxBuildHasher.hash_one(facts.iter().map(|fact| (fact.slot, fact.value.to_bits())).collect::<Vec<_>>())
}
