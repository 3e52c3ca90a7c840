//! One view of a graph and of its products with automata, and the searches that need no more than edges.

use std::collections::VecDeque;
use std::ops::Range;

use fixedbitset::FixedBitSet;

use super::model::Kripke;
use super::terms::TermId;

pub(super) const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub(super) struct View<'g> {
    pub rows: &'g [u32],
    pub targets: &'g [u32],
    pub product: Option<Projection<'g>>,
}

/// What the nodes and edges of a product are in the graph and in the automaton.
#[derive(Clone, Copy)]
pub(super) struct Projection<'g> {
    pub nodes: &'g [(u32, u32)],
    pub origins: &'g [u32],
    /// For each edge, an index into `sets`.
    pub postponed: &'g [u32],
    pub sets: &'g [Vec<TermId>],
}

impl<'g> From<&Kripke<'g>> for View<'g> {
    fn from(kripke: &Kripke<'g>) -> Self {
        Self { rows: kripke.rows, targets: kripke.targets, product: None }
    }
}

/// An edge with the node that it leaves.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Arc {
    pub from: u32,
    pub edge: u32,
}

impl<'g> View<'g> {
    pub fn len(&self) -> usize {
        self.rows.len().saturating_sub(1)
    }

    pub fn edges(&self, node: u32) -> Range<u32> {
        self.rows[node as usize]..self.rows[node as usize + 1]
    }

    pub fn arcs(&self, from: u32) -> impl Iterator<Item = Arc> + use<> {
        self.edges(from).map(move |edge| Arc { from, edge })
    }

    pub fn target(&self, arc: Arc) -> u32 {
        self.targets[arc.edge as usize]
    }

    /// The graph's state.
    pub fn state(&self, node: u32) -> u32 {
        self.product.map_or(node, |product| product.nodes[node as usize].0)
    }

    /// The graph's edge.
    pub fn origin(&self, edge: u32) -> u32 {
        self.product.map_or(edge, |product| product.origins[edge as usize])
    }

    pub fn postponed(&self, edge: u32) -> &'g [TermId] {
        self.product.map_or(&[], |product| &product.sets[product.postponed[edge as usize] as usize])
    }

    pub fn everything(&self) -> FixedBitSet {
        let mut all = FixedBitSet::with_capacity(self.len());
        all.insert_range(..);
        all
    }

    /// A shortest path of one edge or more from one of `starts`, along `usable` edges, whose last edge is a `goal`.
    pub fn shortest(
        &self,
        starts: &[u32],
        usable: &dyn Fn(Arc) -> bool,
        goal: &dyn Fn(Arc) -> bool,
    ) -> Option<Vec<Arc>> {
        let mut seen = FixedBitSet::with_capacity(self.len());
        starts.iter().for_each(|&start| seen.insert(start as usize));
        // The arcs that found a node, each with the place of the one before it.
        let mut tree: Vec<(Arc, u32)> = Vec::new();
        let mut queue: VecDeque<(u32, u32)> = starts.iter().map(|&start| (start, NONE)).collect();
        while let Some((node, mut before)) = queue.pop_front() {
            for arc in self.arcs(node).filter(|&arc| (self.target(arc) as usize) < self.len() && usable(arc)) {
                if goal(arc) {
                    let mut path = vec![arc];
                    while let Some(&(arc, earlier)) = tree.get(before as usize) {
                        path.push(arc);
                        before = earlier;
                    }
                    path.reverse();
                    return Some(path);
                } else if !seen.put(self.target(arc) as usize) {
                    queue.push_back((self.target(arc), tree.len() as u32));
                    tree.push((arc, before));
                }
            }
        }
        None
    }

    /// A shortest path into `goal`, with its first node. It has no edge if it starts there.
    pub fn shortest_into(&self, starts: &[u32], goal: &FixedBitSet) -> Option<(u32, Vec<Arc>)> {
        if let Some(&start) = starts.iter().find(|&&start| goal.contains(start as usize)) {
            return Some((start, Vec::new()));
        }
        let path = self.shortest(starts, &|_| true, &|arc| goal.contains(self.target(arc) as usize))?;
        Some((path[0].from, path))
    }
}

/// The edges turned round.
pub(super) struct Predecessors {
    rows: Vec<u32>,
    sources: Vec<u32>,
}

impl Predecessors {
    pub fn new(view: &View) -> Self {
        let is_node = |&&target: &&u32| (target as usize) < view.len();
        let mut rows = vec![0; view.len() + 1];
        view.targets.iter().filter(is_node).for_each(|&target| rows[target as usize] += 1);
        (0..view.len()).for_each(|node| rows[node + 1] += rows[node]);
        let mut sources = vec![0; rows[view.len()] as usize];
        for node in 0..view.len() as u32 {
            for &target in view.edges(node).map(|edge| &view.targets[edge as usize]).filter(is_node) {
                rows[target as usize] -= 1;
                sources[rows[target as usize] as usize] = node;
            }
        }
        Self { rows, sources }
    }

    pub fn of(&self, node: u32) -> &[u32] {
        &self.sources[self.rows[node as usize] as usize..self.rows[node as usize + 1] as usize]
    }

    /// `goal`, and the nodes with a path to it that stays `within` until then.
    pub fn reaching(&self, mut goal: FixedBitSet, within: Option<&FixedBitSet>) -> FixedBitSet {
        let mut pending: Vec<u32> = goal.ones().map(|node| node as u32).collect();
        while let Some(node) = pending.pop() {
            for &source in self.of(node) {
                if within.is_none_or(|within| within.contains(source as usize)) && !goal.put(source as usize) {
                    pending.push(source);
                }
            }
        }
        goal
    }
}
