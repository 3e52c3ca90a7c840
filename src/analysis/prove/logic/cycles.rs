//! The components in which a run can stay for ever, be fair, and put off no eventuality for ever.
//!
//! Emerson and Lei's refinement: a component that starves a strongly fair action loses the states that enable it. With
//! random draws, it also loses each draw that may leave it, which gives end components.

use std::borrow::Cow;

use fixedbitset::FixedBitSet;

use super::model::{Fairness, Kripke, Limit};
use super::paths::{Arc, NONE, Predecessors, View};
use super::terms::TermId;
use crate::base::components::Components;

/// The refinement may visit this many nodes and edges, and the whole graph this many times besides.
const EFFORT: (usize, usize) = (200_000_000, 50);

pub(super) struct FairComponents {
    /// The nodes that are in one.
    pub nodes: FixedBitSet,
    numbers: Vec<u32>,
    lost_edges: FixedBitSet,
}

impl FairComponents {
    /// Those `within`. With `same_draw`, a run must be able to stay whatever the draws give.
    pub fn new(
        view: &View,
        fairness: &[Fairness],
        mut within: FixedBitSet,
        same_draw: Option<&FixedBitSet>,
    ) -> Result<Self, Limit> {
        let mut this = Self {
            nodes: FixedBitSet::with_capacity(view.len()),
            numbers: vec![NONE; view.len()],
            lost_edges: FixedBitSet::with_capacity(view.targets.len()),
        };
        let draws = same_draw.map(|same_draw| (same_draw, Predecessors::new(view)));
        let (mut effort, most) = (0, EFFORT.0 + EFFORT.1 * (view.len() + view.targets.len()));
        while !within.is_clear() {
            effort += view.len() + within.ones().map(|node| view.edges(node as u32).len()).sum::<usize>();
            if effort > most {
                return Err(Limit::Cycles);
            }
            for members in this.split(view, &within).iter() {
                // The component is named after a member, so its number differs from those of all others.
                members.iter().for_each(|&node| this.numbers[node as usize] = members[0]);
                let must_split = draws.as_ref().is_some_and(|(same_draw, predecessors)| {
                    this.lose_leaving_draws(view, members, same_draw, predecessors)
                });
                let starved = if must_split { Some(Vec::new()) } else { this.starved(view, members, fairness) };
                let is_fair = !must_split && starved.as_ref().is_some_and(Vec::is_empty);
                for &node in members {
                    let enables = |action: &&Fairness| action.enabled.contains(view.state(node) as usize);
                    if is_fair {
                        this.nodes.insert(node as usize);
                    } else {
                        this.numbers[node as usize] = NONE;
                    }
                    within.set(node as usize, !is_fair && starved.as_ref().is_some_and(|it| !it.iter().any(enables)));
                }
            }
        }
        Ok(this)
    }

    fn split(&self, view: &View, within: &FixedBitSet) -> Components {
        let edges = |node| view.edges(node).start as usize..view.edges(node).end as usize;
        let target = |edge: usize| {
            Some(view.targets[edge]).filter(|&it| within.contains(it as usize) && !self.lost_edges.contains(edge))
        };
        Components::new(view.len(), within.ones().map(|node| node as u32), edges, target)
    }

    /// Whether `arc` belongs to the component that it starts in.
    pub fn is_inside(&self, view: &View, arc: Arc) -> bool {
        self.numbers.get(view.target(arc) as usize) == Some(&self.numbers[arc.from as usize])
            && !self.lost_edges.contains(arc.edge as usize)
    }

    /// The strongly fair actions that the component enables and never takes. `None` if no part of it can be fair.
    fn starved<'f>(&self, view: &View, members: &[u32], fairness: &'f [Fairness]) -> Option<Vec<&'f Fairness>> {
        let arcs = || members.iter().flat_map(|&node| view.arcs(node)).filter(|&arc| self.is_inside(view, arc));
        if !always_postponed(view, arcs())?.is_empty() {
            return None;
        }
        let mut starved = Vec::new();
        for action in fairness {
            if is_unfair(view, action, members.iter().copied(), arcs()) {
                starved.push(action.is_strong.then_some(action)?);
            }
        }
        Some(starved)
    }

    /// Loses the draws with an outcome outside the component, and tells whether that took an edge inside it.
    fn lose_leaving_draws(
        &mut self,
        view: &View,
        members: &[u32],
        same_draw: &FixedBitSet,
        predecessors: &Predecessors,
    ) -> bool {
        let (mut pending, mut has_changed) = (members.to_vec(), false);
        while let Some(node) = pending.pop() {
            if self.numbers[node as usize] != members[0] {
                continue;
            }
            let (mut first, end) = (view.edges(node).start, view.edges(node).end);
            while first < end {
                let others = (first + 1..end).take_while(|&edge| same_draw.contains(view.origin(edge) as usize));
                let draw = first..first + 1 + others.count() as u32;
                let inside = draw.clone().filter(|&edge| self.is_inside(view, Arc { from: node, edge })).count();
                if inside < draw.len() {
                    has_changed |= inside > 0;
                    self.lost_edges.insert_range(draw.start as usize..draw.end as usize);
                }
                first = draw.end;
            }
            // A node that leads to no other is a component by itself. Telling its predecessors now saves a round.
            if members.len() > 1 && !view.arcs(node).any(|arc| self.is_inside(view, arc) && view.target(arc) != node) {
                (self.numbers[node as usize], has_changed) = (NONE, true);
                pending.extend(predecessors.of(node));
            }
        }
        has_changed
    }
}

/// The eventualities that all `arcs` put off. `None` if there is no arc.
pub(super) fn always_postponed(view: &View, mut arcs: impl Iterator<Item = Arc>) -> Option<Vec<TermId>> {
    let mut common = view.postponed(arcs.next()?.edge).to_vec();
    while !common.is_empty()
        && let Some(arc) = arcs.next()
    {
        common.retain(|eventuality| view.postponed(arc.edge).contains(eventuality));
    }
    Some(common)
}

/// Whether a run that repeats just these nodes and arcs is unfair to `action`.
pub(super) fn is_unfair(
    view: &View,
    action: &Fairness,
    nodes: impl Iterator<Item = u32>,
    arcs: impl Iterator<Item = Arc>,
) -> bool {
    let mut enabling = nodes.map(|node| action.enabled.contains(view.state(node) as usize));
    let is_due = if action.is_strong { enabling.any(|it| it) } else { enabling.all(|it| it) };
    is_due && !arcs.map(|arc| view.origin(arc.edge)).any(|edge| action.taken.contains(edge as usize))
}

/// `fairness`, such that each finite run goes on to a fair one: an action that can never be taken again is not waited
/// for. Else a timer that endless steps at one instant keep from running out would make every requirement hold.
pub(super) fn machine_closed<'f>(kripke: &Kripke, fairness: &'f [Fairness]) -> Cow<'f, [Fairness]> {
    let can_be_taken = |action: &Fairness| {
        let mut states = action.enabled.ones().take_while(|&state| state < kripke.states());
        states.all(|state| kripke.edges(state as u32).any(|edge| action.taken.contains(edge)))
    };
    let mut closed = Cow::Borrowed(fairness);
    if fairness.iter().all(can_be_taken) {
        return closed;
    }
    let view = View::from(kripke);
    let target = |edge: usize| Some(kripke.targets[edge]).filter(|&target| kripke.is_explored(target));
    let components = Components::new(view.len(), 0..view.len() as u32, |state| kripke.edges(state), target);
    for (number, members) in components.iter().enumerate() {
        let arcs = || members.iter().flat_map(|&state| view.arcs(state));
        let is_bottom = arcs().all(|arc| target(arc.edge as usize).and_then(|it| components.of(it)) == Some(number));
        for (at, action) in fairness.iter().enumerate().filter(|_| is_bottom) {
            if is_unfair(&view, action, members.iter().copied(), arcs()) {
                let enabled = &mut closed.to_mut()[at].enabled;
                enabled.grow(view.len());
                members.iter().for_each(|&state| enabled.remove(state as usize));
            }
        }
    }
    closed
}
