//! The flags of inner priority: conditions that, written out wherever they are needed, would make a
//! model grow faster than its chart.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::{BLOCK, Condition, Flag, LONG, Ranking, Selection, Signal, signal};
use crate::base::expr::Expr;
use crate::base::namer::Namer;
use crate::chart::{Chart, Ref, StateId, StateKind, Stimulus, TransitionId};

/// A condition that several transitions need is stored once its copies would read this many names.
const MOST_REPEATED: usize = 256;

/// By a stimulus, the flag of the rivals before, and a block of further ones: that one of all these fires.
type RivalFlags = FxHashMap<(Stimulus, Option<usize>, Vec<TransitionId>), usize>;

fn flag(index: usize) -> Condition {
    Expr::leaf(Signal::Flag(index))
}

impl Selection<'_> {
    pub(super) fn add_flags(&mut self, namer: &mut Namer) {
        self.abridge_cases(namer);
        self.abridge_holders(namer);
        self.add_covers(namer);
        self.settle_conflicts(namer);
    }

    pub fn add_flag(&mut self, name: String, value: Condition, namer: &mut Namer) -> usize {
        self.flags.push(Flag { name: namer.fresh(&name), value });
        self.flags.len() - 1
    }

    /// A transition's key, with the event if it has several.
    fn key_on(&self, id: TransitionId, stimulus: Stimulus) -> String {
        let transition = &self.chart.transitions[id];
        match stimulus {
            Stimulus::Event(event) if transition.events().len() > 1 => {
                format!("{}_{}", transition.key, self.chart.events[event].ident)
            }
            _ => transition.key.clone(),
        }
    }

    /// Gives each block of `members`, which are keys and conditions, the flag that one up to its end holds.
    fn abridge(&mut self, ranking: Ranking, holder: StateId, members: &[(String, Condition)], namer: &mut Namer) {
        let mut flags: Vec<usize> = Vec::new();
        for block in members.chunks(BLOCK) {
            let conditions = Expr::any(block.iter().map(|(_, condition)| condition.clone()));
            let own = Expr::all([Expr::leaf(Signal::Chart(Ref::IsIn(holder))), conditions]);
            let value = Expr::any(flags.last().copied().map(flag).into_iter().chain([own]));
            flags.push(self.add_flag(format!("any_up_to_{}", block[block.len() - 1].0), value, namer));
        }
        self.abridged.insert(ranking, flags);
    }

    fn abridge_cases(&mut self, namer: &mut Namer) {
        for (id, transition) in self.chart.transitions.iter().filter(|(_, transition)| transition.cases.len() > LONG) {
            let cases: Vec<_> = transition.cases.iter().map(|case| (case.key.clone(), signal(&case.guard))).collect();
            self.abridge(Ranking::Cases(id), transition.holder, &cases, namer);
        }
    }

    fn abridge_holders(&mut self, namer: &mut Namer) {
        let long: Vec<_> = self.ranked.iter().filter(|(_, held)| held.len() > LONG).map(|(&key, _)| key).collect();
        for (stimulus, holder) in long {
            let member = |&id: &TransitionId| (self.key_on(id, stimulus), self.enabled(id, holder));
            let members: Vec<_> = self.ranked[&(stimulus, holder)].iter().map(member).collect();
            self.abridge(Ranking::Held(stimulus, holder), holder, &members, namer);
        }
    }

    fn add_covers(&mut self, namer: &mut Namer) {
        let holders: Vec<_> = self.ranked.iter().map(|(&key, held)| (key, held.len())).collect();
        for ((stimulus, holder), users) in holders {
            let inside: Vec<StateId> = self.held_within(stimulus, holder).skip(1).map(|(state, _)| state).collect();
            let mut cover = self.covered(stimulus, holder, &inside);
            if users > 1 && users * cover.leaves().count() > MOST_REPEATED {
                let name = format!("inner_wins_{}", self.key_on(self.ranked[&(stimulus, holder)][0], stimulus));
                cover = flag(self.add_flag(name, cover, namer));
            }
            if !cover.is(false) {
                self.covers.insert((stimulus, holder), cover);
            }
        }
    }

    /// That `state` is active, and each active basic state in it has an enabled transition at one of
    /// `holders`, which lie at or inside `state`, in preorder.
    fn covered(&self, stimulus: Stimulus, state: StateId, holders: &[StateId]) -> Condition {
        let (own, mut rest) = holders.split_at(usize::from(holders.first() == Some(&state)));
        let children = &self.chart.states[state].children;
        let mut below = Vec::new();
        while let Some(&holder) = rest.first() {
            let next = children.partition_point(|&child| child <= holder);
            let (within, later) =
                rest.split_at(rest.partition_point(|holder| children.get(next).is_none_or(|next| holder < next)));
            below.push(self.covered(stimulus, children[next - 1], within));
            rest = later;
        }
        let below = match self.chart.states[state].kind {
            StateKind::And if below.len() == children.len() => Expr::all(below),
            StateKind::And => false.into(),
            _ => Expr::any(below),
        };
        let own = own.iter().map(|&holder| {
            let held = &self.ranked[&(stimulus, holder)];
            match self.abridged.get(&Ranking::Held(stimulus, holder)) {
                Some(flags) => flag(flags[flags.len() - 1]),
                None => Expr::any(held.iter().map(|&id| self.enabled(id, Chart::ROOT))),
            }
        });
        Expr::any(own.chain([below]))
    }

    /// SCXML settles conflicts in the order of the offers, and lets a later one win only from
    /// inside. That comes to the same as this fixed order, children before parents, in which the
    /// earlier always wins.
    fn precedence(&self, id: TransitionId) -> impl Ord + use<> {
        let transition = &self.chart.transitions[id];
        (transition.is_internal(), self.chart.subtree(transition.holder).next_back(), Reverse(transition.holder), id)
    }

    fn settle_conflicts(&mut self, namer: &mut Namer) {
        let chart = self.chart;
        let mut has_regions = vec![false; chart.states.len()];
        for (id, state) in chart.states.iter().rev() {
            has_regions[id.index()] |= state.kind == StateKind::And;
            if let Some(parent) = state.parent {
                has_regions[parent.index()] |= has_regions[id.index()];
            }
        }
        self.threats.retain(|(_, owner), _| has_regions[owner.index()]);
        let mut offers: Vec<_> =
            self.ranked.iter().flat_map(|(key, held)| held.iter().map(|&id| (key.0, id))).collect();
        offers.sort_by_cached_key(|&(stimulus, id)| (stimulus, self.precedence(id)));
        let (mut known, mut rival_flags) = (FxHashMap::default(), RivalFlags::default());
        for (stimulus, id) in offers {
            let transition = &chart.transitions[id];
            let (owner, is_internal) = (transition.owner, transition.is_internal());
            let rival_fires = known.entry((stimulus, transition.holder, owner, is_internal)).or_insert_with(|| {
                let rivals = self.rivals(id, stimulus, has_regions[owner.index()]);
                (!rivals.is_empty()).then(|| self.one_fires(&rivals, stimulus, &mut rival_flags, namer))
            });
            let Some(rival_fires) = rival_fires.clone() else { continue };
            let (offer, key) = (self.takes(id, stimulus, Chart::ROOT), self.key_on(id, stimulus));
            if is_internal {
                let early = self.add_flag(format!("early_{key}"), Expr::all([offer, rival_fires]), namer);
                self.early.insert((stimulus, owner, id), early);
            } else {
                let fires = self.add_flag(format!("fires_{key}"), Expr::all([offer, !rival_fires]), namer);
                self.contested.insert((stimulus, id), fires);
            }
        }
    }

    /// The transitions that take precedence over `id`, can be offered with it, and leave a state that it needs.
    fn rivals(&self, id: TransitionId, stimulus: Stimulus, owner_has_regions: bool) -> Vec<TransitionId> {
        let (chart, transition) = (self.chart, &self.chart.transitions[id]);
        let (owner, own) = (transition.owner, self.precedence(id));
        let within = owner_has_regions.then(|| self.held_within(stimulus, owner)).into_iter().flatten();
        let is_rival = |&id: &TransitionId| {
            let other = &chart.transitions[id];
            !other.is_internal()
                && (!transition.is_internal() || chart.contains(other.owner, owner))
                && self.precedence(id) < own
                && can_both_offer(chart, transition.holder, other.holder)
        };
        let near = within.flat_map(|(_, held)| held).copied().chain(self.threats_above(stimulus, owner));
        let mut rivals: Vec<TransitionId> = near.filter(is_rival).collect();
        rivals.sort_unstable();
        rivals.dedup();
        rivals
    }

    /// That one of `rivals` fires. Long lists that start alike share the flags of their blocks.
    fn one_fires(
        &mut self,
        rivals: &[TransitionId],
        stimulus: Stimulus,
        known: &mut RivalFlags,
        namer: &mut Namer,
    ) -> Condition {
        let (stored, rest) = rivals.split_at(if rivals.len() > LONG { rivals.len() / BLOCK * BLOCK } else { 0 });
        let any = |selection: &Self, before: Option<usize>, block: &[TransitionId]| {
            let own = block.iter().map(|&rival| selection.takes(rival, stimulus, Chart::ROOT));
            Expr::any(before.map(flag).into_iter().chain(own))
        };
        let mut before = None;
        for block in stored.chunks(BLOCK) {
            before = Some(*known.entry((stimulus, before, block.to_vec())).or_insert_with(|| {
                let name = format!("rival_up_to_{}", self.key_on(block[BLOCK - 1], stimulus));
                self.add_flag(name, any(self, before, block), namer)
            }));
        }
        any(self, before, rest)
    }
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
