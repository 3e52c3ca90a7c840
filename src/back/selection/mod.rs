//! Priority as guards: the condition under which a step takes each transition.
//!
//! The exporters need this; the chart machine must not use it, since it is what they are checked
//! against. A condition leaves out one rule: under outer priority, whoever fires a transition
//! must discard what was chosen inside its owner.

mod flags;

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::base::expr::{Expr, ExprKind};
use crate::base::namer::Namer;
use crate::chart::{self, Chart, Priority, Ref, StateId, Stimulus, TransitionId};

/// A list of rivals that is longer than `LONG` gets a flag for each `BLOCK` of its members.
const LONG: usize = 16;
const BLOCK: usize = 8;

pub(crate) type Condition = Expr<Signal>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Signal {
    Chart(Ref),
    /// An index into [`Selection::flags`].
    Flag(usize),
}

/// A condition that is stored between steps, since written out it could grow fast.
pub(crate) struct Flag {
    pub name: String,
    /// Reads only earlier flags.
    pub value: Condition,
}

/// A list in which the first that is enabled wins.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Ranking {
    Held(Stimulus, StateId),
    Cases(TransitionId),
}

pub(crate) struct Selection<'c> {
    chart: &'c Chart,
    /// The transitions on each stimulus, by the state that ranks them: their owner under outer
    /// priority, their holder under inner.
    ranked: BTreeMap<(Stimulus, StateId), Vec<TransitionId>>,
    /// Under outer priority the internal transitions, under inner the others, by owner.
    threats: FxHashMap<(Stimulus, StateId), Vec<TransitionId>>,
    flags: Vec<Flag>,
    /// For each block of a long list, the flag that its holder is active and a member up to there is enabled.
    abridged: FxHashMap<Ranking, Vec<usize>>,
    /// By holder: that each active basic state in it finds a nearer transition, where that can be.
    covers: FxHashMap<(Stimulus, StateId), Condition>,
    /// The flag of each offer that can lose against one from another region.
    contested: FxHashMap<(Stimulus, TransitionId), usize>,
    /// The flag of each internal transition that can fire in a step which leaves its state.
    early: BTreeMap<(Stimulus, StateId, TransitionId), usize>,
}

fn signal(expr: &chart::Expr) -> Condition {
    expr.map(&mut |&leaf| Expr::leaf(Signal::Chart(leaf)))
}

impl<'c> Selection<'c> {
    pub fn new(chart: &'c Chart, namer: &mut Namer) -> Self {
        let is_inner = chart.priority == Priority::Inner;
        let mut selection = Self {
            chart,
            ranked: BTreeMap::new(),
            threats: FxHashMap::default(),
            flags: Vec::new(),
            abridged: FxHashMap::default(),
            covers: FxHashMap::default(),
            contested: FxHashMap::default(),
            early: BTreeMap::new(),
        };
        for (id, transition) in chart.transitions.iter() {
            for stimulus in transition.stimuli() {
                let rank = if is_inner { transition.holder } else { transition.owner };
                selection.ranked.entry((stimulus, rank)).or_default().push(id);
                if transition.is_internal() != is_inner {
                    selection.threats.entry((stimulus, transition.owner)).or_default().push(id);
                }
            }
        }
        if is_inner {
            selection.add_flags(namer);
        }
        selection
    }

    pub fn flags(&self) -> &[Flag] {
        &self.flags
    }

    /// The internal transitions that may have to fire before all others, in that order, each
    /// with the flag that says so.
    pub fn early(&self, stimulus: Stimulus) -> impl Iterator<Item = (TransitionId, usize)> {
        let from = (stimulus, Chart::ROOT, TransitionId::new(0));
        self.early.range(from..).take_while(move |(key, _)| key.0 == stimulus).map(|(key, &flag)| (key.2, flag))
    }

    pub fn early_flag(&self, id: TransitionId, stimulus: Stimulus) -> Option<usize> {
        self.early.get(&(stimulus, self.chart.transitions[id].owner, id)).copied()
    }

    pub fn has_early(&self) -> bool {
        !self.early.is_empty()
    }

    /// That its sources are active and its guards hold, given that the state `known` is active.
    pub fn enabled(&self, id: TransitionId, known: StateId) -> Condition {
        Expr::all([self.ready(id, known), self.some_case(id)])
    }

    /// That a step on `stimulus` may take the transition in its turn, given that `known` is active.
    pub fn takes(&self, id: TransitionId, stimulus: Stimulus, known: StateId) -> Condition {
        Expr::all([self.unbeaten(id, stimulus, known), self.some_case(id)])
    }

    /// For each case, that the transition takes it, given that its owner is active. Without a
    /// stimulus, the transition is a timer's, and has no rivals.
    pub fn cases(&self, id: TransitionId, stimulus: Option<Stimulus>) -> Vec<Condition> {
        let transition = &self.chart.transitions[id];
        let common = match stimulus {
            Some(stimulus) => self.unbeaten(id, stimulus, transition.owner),
            None => self.ready(id, transition.owner),
        };
        let case = |(index, case): (usize, &chart::Case)| {
            let is_ordered = self.chart.priority == Priority::Inner && !is_else(&transition.cases[..=index]);
            let guard = |at: usize| signal(&transition.cases[at].guard);
            let earlier = self.any_before(Ranking::Cases(id), if is_ordered { index } else { 0 }, guard);
            Expr::all([common.clone(), signal(&case.guard), !earlier])
        };
        transition.cases.iter().enumerate().map(case).collect()
    }

    fn some_case(&self, id: TransitionId) -> Condition {
        let cases = &self.chart.transitions[id].cases;
        if is_else(cases) { true.into() } else { Expr::any(cases.iter().map(|case| signal(&case.guard))) }
    }

    /// That its sources are active and its own guard holds.
    fn ready(&self, id: TransitionId, known: StateId) -> Condition {
        let transition = &self.chart.transitions[id];
        let is_implied = |source: StateId| {
            let others = transition.sources.iter().copied().filter(|&other| other != source);
            others.chain([known]).any(|active| self.chart.contains(source, active))
        };
        let sources = transition.sources.iter().filter(|&&source| !is_implied(source));
        Expr::all(
            sources.map(|&source| Expr::leaf(Signal::Chart(Ref::IsIn(source)))).chain([signal(&transition.guard)]),
        )
    }

    /// That it is ready, and that no other transition keeps it from firing in its turn.
    fn unbeaten(&self, id: TransitionId, stimulus: Stimulus, known: StateId) -> Condition {
        if self.chart.priority == Priority::Inner {
            let early = self.early_flag(id, stimulus).map(|flag| !Expr::leaf(Signal::Flag(flag)));
            return match self.contested.get(&(stimulus, id)) {
                Some(&flag) => Expr::leaf(Signal::Flag(flag)),
                None => Expr::all([self.offered(id, stimulus, known)].into_iter().chain(early)),
            };
        }
        let transition = &self.chart.transitions[id];
        let beside: &[TransitionId] =
            if transition.is_internal() { &self.ranked[&(stimulus, transition.owner)] } else { &[] };
        let leaving = beside.iter().copied().filter(|&other| !self.chart.transitions[other].is_internal());
        let winners = leaving.chain(self.threats_above(stimulus, transition.owner));
        Expr::all([self.ready(id, known), !Expr::any(winners.map(|other| self.enabled(other, transition.owner)))])
    }

    fn threats_above(&self, stimulus: Stimulus, state: StateId) -> impl Iterator<Item = TransitionId> {
        self.chart
            .path_up(state)
            .skip(1)
            .filter_map(move |above| self.threats.get(&(stimulus, above)))
            .flatten()
            .copied()
    }

    /// The holders at or inside `state`, each with its transitions on `stimulus`.
    fn held_within(&self, stimulus: Stimulus, state: StateId) -> impl Iterator<Item = (StateId, &[TransitionId])> {
        let last = self.chart.subtree(state).next_back().unwrap_or(state);
        self.ranked.range((stimulus, state)..=(stimulus, last)).map(|(&(_, holder), held)| (holder, &held[..]))
    }

    /// Under inner priority: that it is ready, the first such of its holder, and that some basic
    /// state finds nothing nearer.
    fn offered(&self, id: TransitionId, stimulus: Stimulus, known: StateId) -> Condition {
        let holder = self.chart.transitions[id].holder;
        let held = &self.ranked[&(stimulus, holder)];
        let position = held.partition_point(|&other| other < id);
        let earlier = self.any_before(Ranking::Held(stimulus, holder), position, |at| self.enabled(held[at], holder));
        let cover = self.covers.get(&(stimulus, holder)).map(|cover| !cover.clone());
        Expr::all([self.ready(id, known), !earlier].into_iter().chain(cover))
    }

    /// That a member of `ranking` before `position` holds, given that their holder is active.
    fn any_before(&self, ranking: Ranking, position: usize, member: impl Fn(usize) -> Condition) -> Condition {
        let flags = self.abridged.get(&ranking).map_or(&[][..], |flags| &flags[..position / BLOCK]);
        let stored = flags.last().map(|&flag| Expr::leaf(Signal::Flag(flag)));
        Expr::any(stored.into_iter().chain((flags.len() * BLOCK..position).map(member)))
    }
}

/// Whether the last of `cases` holds exactly when none of the others does.
fn is_else(cases: &[chart::Case]) -> bool {
    let Some((last, others)) = cases.split_last() else { return false };
    // Comparing each of many cases with all before it would take quadratic time.
    let is_long_enough = matches!(&last.guard.kind, ExprKind::Not(any) if any.operands().len() >= others.len());
    (others.len() <= LONG || is_long_enough) && last.guard == !Expr::any(others.iter().map(|case| case.guard.clone()))
}
