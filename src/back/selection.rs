//! Priority as guards: the condition under which a step takes each transition.
//!
//! The exporters need this; the chart machine must not use it, since it is what they are checked
//! against. A condition leaves out one rule: under outer priority, whoever fires a transition
//! must discard what was chosen inside its owner.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::base::expr::Expr;
use crate::base::namer::Namer;
use crate::chart::{self, Chart, Priority, Ref, StateId, StateKind, Stimulus, TransitionId};

pub(crate) type Condition = Expr<Signal>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Signal {
    Chart(Ref),
    /// An index into [`Selection::flags`].
    Flag(usize),
}

/// A condition that is stored between steps, since written out it could grow exponentially.
pub(crate) struct Flag {
    pub name: String,
    /// Reads only earlier flags.
    pub value: Condition,
}

pub(crate) struct Selection<'c> {
    chart: &'c Chart,
    /// The transitions on each stimulus, by the state that ranks them: their owner under outer
    /// priority, their holder under inner.
    ranked: BTreeMap<(Stimulus, StateId), Vec<TransitionId>>,
    /// Under outer priority the internal transitions, under inner the others, by owner.
    threats: FxHashMap<(Stimulus, StateId), Vec<TransitionId>>,
    flags: Vec<Flag>,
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
            let earlier = transition.cases[..index].iter().filter(|_| is_ordered).map(|case| signal(&case.guard));
            Expr::all([common.clone(), signal(&case.guard), !Expr::any(earlier)])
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
        let earlier = self.ranked[&(stimulus, holder)].iter().take_while(|&&other| other != id);
        let first = !Expr::any(earlier.map(|&other| self.enabled(other, holder)));
        let inside: Vec<_> = self.held_within(stimulus, holder).filter(|&(state, _)| state != holder).collect();
        Expr::all([self.ready(id, known), first, !self.covered(holder, &inside)])
    }

    /// That `state` is active, and each active basic state in it has an enabled transition among
    /// `held`, which lists holders at or inside `state` in preorder.
    fn covered(&self, state: StateId, held: &[(StateId, &[TransitionId])]) -> Condition {
        let (own, mut rest) = held.split_at(usize::from(held.first().is_some_and(|&(holder, _)| holder == state)));
        let children = &self.chart.states[state].children;
        let mut below = Vec::new();
        while let Some(&(holder, _)) = rest.first() {
            let next = children.partition_point(|&child| child <= holder);
            let (within, later) =
                rest.split_at(rest.partition_point(|(holder, _)| children.get(next).is_none_or(|next| holder < next)));
            below.push(self.covered(children[next - 1], within));
            rest = later;
        }
        let below = match self.chart.states[state].kind {
            StateKind::And if below.len() == children.len() => Expr::all(below),
            StateKind::And => false.into(),
            _ => Expr::any(below),
        };
        Expr::any(own.iter().flat_map(|(_, held)| *held).map(|&id| self.enabled(id, Chart::ROOT)).chain([below]))
    }

    /// SCXML settles conflicts in the order of the offers, and lets a later one win only from
    /// inside. That comes to the same as a fixed order, children before parents, in which the
    /// earlier always wins.
    fn add_flags(&mut self, namer: &mut Namer) {
        let chart = self.chart;
        let mut has_regions = vec![false; chart.states.len()];
        for (id, state) in chart.states.iter().rev() {
            has_regions[id.index()] |= state.kind == StateKind::And;
            if let Some(parent) = state.parent {
                has_regions[parent.index()] |= has_regions[id.index()];
            }
        }
        self.threats.retain(|(_, owner), _| has_regions[owner.index()]);
        let order = |id: TransitionId| {
            let holder = chart.transitions[id].holder;
            (chart.transitions[id].is_internal(), chart.subtree(holder).next_back(), std::cmp::Reverse(holder), id)
        };
        let mut offers: Vec<_> =
            self.ranked.iter().flat_map(|(key, held)| held.iter().map(|&id| (key.0, id))).collect();
        offers.sort_by_cached_key(|&(stimulus, id)| (stimulus, order(id)));
        for (stimulus, id) in offers {
            let transition = &chart.transitions[id];
            let owner = transition.owner;
            let within = has_regions[owner.index()].then(|| self.held_within(stimulus, owner)).into_iter().flatten();
            let leaves_too = |&other: &TransitionId| {
                let other = &chart.transitions[other];
                !other.is_internal() && (!transition.is_internal() || chart.contains(other.owner, owner))
            };
            let mut rivals: Vec<TransitionId> = within
                .flat_map(|(_, held)| held)
                .copied()
                .chain(self.threats_above(stimulus, owner))
                .filter(leaves_too)
                .collect();
            rivals.retain(|&other| {
                order(other) < order(id) && can_both_offer(chart, transition.holder, chart.transitions[other].holder)
            });
            rivals.sort_unstable();
            rivals.dedup();
            if rivals.is_empty() {
                continue;
            }
            let rival_fires = Expr::any(rivals.into_iter().map(|other| self.takes(other, stimulus, Chart::ROOT)));
            let offer = self.takes(id, stimulus, Chart::ROOT);
            let (prefix, value) = if transition.is_internal() {
                self.early.insert((stimulus, owner, id), self.flags.len());
                ("early", Expr::all([offer, rival_fires]))
            } else {
                self.contested.insert((stimulus, id), self.flags.len());
                ("fires", Expr::all([offer, !rival_fires]))
            };
            let suffix = match stimulus {
                Stimulus::Event(event) if transition.events().len() > 1 => format!("_{}", chart.events[event].ident),
                _ => String::new(),
            };
            self.flags.push(Flag { name: namer.fresh(&format!("{prefix}_{}{suffix}", transition.key)), value });
        }
    }
}

/// Whether the last of `cases` holds exactly when none of the others does.
fn is_else(cases: &[chart::Case]) -> bool {
    cases
        .split_last()
        .is_some_and(|(last, others)| last.guard == !Expr::any(others.iter().map(|case| case.guard.clone())))
}

/// Whether different basic states can offer transitions of the two holders in one step: the way
/// from one to the other must pass from an and-state into one of its regions.
fn can_both_offer(chart: &Chart, a: StateId, b: StateId) -> bool {
    let meeting = chart.common_ancestor(a, b);
    let is_and = |state: StateId| chart.states[state].kind == StateKind::And;
    if meeting == a.min(b) {
        chart.path_up(a.max(b)).skip(1).take_while(|&state| state >= meeting).any(is_and)
    } else {
        is_and(meeting)
    }
}
