//! What a search has found: states, shortest paths, and edges in compressed rows.

use std::ops::Range;

use super::space::{Choices, Label, Node, Owner, Space};
use super::store::Store;
use crate::base::diagnostic::Diagnostic;

/// Why a search did not reach its end.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Stop {
    States,
    Memory,
    Interrupted,
    /// The space could not expand this state, or could not start.
    Error(Option<Node>, Diagnostic),
}

/// The edges of the expanded states. What was not to be kept is empty.
#[derive(Clone, Debug, Default)]
pub(crate) struct Rows {
    /// The first edge of each state, and then the number of edges.
    pub edge_starts: Vec<u32>,
    pub targets: Vec<Node>,
    pub weights: Vec<f64>,
    pub labels: Vec<Label>,
    /// The first choice of each state, and then the number of choices.
    pub choice_starts: Vec<u32>,
    /// The first edge of each choice, and then the number of edges.
    pub choice_edges: Vec<u32>,
    pub owners: Vec<Owner>,
}

/// A variable that took new values up to the end of a search, with its range so far.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Growth {
    pub name: String,
    pub low: f64,
    pub high: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct Graph {
    pub(super) store: Store,
    pub(super) rows: Rows,
    pub(super) initial: Vec<(Node, Label)>,
    /// The state from which each was first reached. An initial one is its own parent.
    pub(super) parents: Vec<Node>,
    pub(super) expanded: usize,
    pub(super) steps: u64,
    pub(super) stop: Option<Stop>,
}

impl Graph {
    /// The number of states that were met.
    #[inline]
    pub fn len(&self) -> usize {
        self.store.len()
    }

    /// The first so many states have their edges.
    pub fn expanded(&self) -> usize {
        self.expanded
    }

    /// The number of edges that were followed, kept or not.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    pub fn is_complete(&self) -> bool {
        self.stop.is_none() && self.expanded == self.len()
    }

    pub fn stop(&self) -> Option<&Stop> {
        self.stop.as_ref()
    }

    pub fn initial(&self) -> &[(Node, Label)] {
        &self.initial
    }

    #[inline]
    pub fn state(&self, node: Node) -> &[u64] {
        self.store.state(node)
    }

    pub fn find(&self, state: &[u64]) -> Option<Node> {
        self.store.find(state)
    }

    /// Indices into the targets, labels and weights.
    #[inline]
    pub fn edges(&self, node: Node) -> Range<usize> {
        row(&self.rows.edge_starts, node as usize)
    }

    #[inline]
    pub fn successors(&self, node: Node) -> &[Node] {
        &self.rows.targets[self.edges(node)]
    }

    #[inline]
    pub fn targets(&self) -> &[Node] {
        &self.rows.targets
    }

    #[inline]
    pub fn labels(&self) -> &[Label] {
        &self.rows.labels
    }

    #[cfg(test)]
    pub fn weights(&self) -> &[f64] {
        &self.rows.weights
    }

    /// Each with its edges.
    #[inline]
    pub fn choices(&self, node: Node) -> impl Iterator<Item = (Owner, Range<usize>)> {
        let Rows { choice_starts, choice_edges, owners, .. } = &self.rows;
        row(choice_starts, node as usize).map(|choice| (owners[choice], row(choice_edges, choice)))
    }

    pub fn into_rows(self) -> Rows {
        self.rows
    }

    /// A shortest path from an initial state to `node`.
    pub fn path(&self, node: Node) -> Vec<Node> {
        let parent = |&node: &Node| Some(self.parents[node as usize]).filter(|&parent| parent != node);
        let mut path: Vec<Node> = std::iter::successors(Some(node), parent).collect();
        path.reverse();
        path
    }

    /// The states of [`Graph::path`], each after the label of a step that leads to it.
    pub fn run(&self, space: &mut dyn Space, node: Node) -> Vec<(Label, Node)> {
        let (path, mut choices) = (self.path(node), Choices::new(space.words()));
        let start = self.initial.iter().find(|(initial, _)| *initial == path[0]).map(|&(_, label)| label);
        let steps = path.windows(2).map(|pair| {
            choices.clear();
            space.expand(self.state(pair[0]), &mut choices).ok()?;
            choices.successors().find(|next| next.state == self.state(pair[1])).map(|next| next.label)
        });
        let labels = std::iter::once(start).chain(steps);
        labels.map(|label| label.expect("a space expands a state alike each time")).zip(path.iter().copied()).collect()
    }

    /// The variables that have values in the later half of the states beyond those of the earlier
    /// half, or many new ones in between. The one with the most values comes first.
    pub fn growing(&self, space: &mut dyn Space) -> Vec<Growth> {
        const SAMPLES: usize = 20_000;
        /// With no more values than this, a variable is not why a search is large.
        const FEW: usize = 4;
        let mut seen: Vec<(String, [Vec<f64>; 2])> = Vec::new();
        for node in (0..self.len()).rev().step_by(self.len().div_ceil(SAMPLES).max(1)) {
            let mut at = 0;
            space.variables(self.state(node as Node), &mut |name, value| {
                if at == seen.len() {
                    seen.push((name.to_owned(), Default::default()));
                }
                seen[at].1[usize::from(2 * node >= self.len())].push(value);
                at += 1;
            });
        }
        let distinct = |mut values: Vec<f64>| {
            values.sort_unstable_by(f64::total_cmp);
            values.dedup();
            values
        };
        let growth = |(name, [early, late]): (String, [Vec<f64>; 2])| {
            let (all, early) = (distinct([&early[..], &late].concat()), distinct(early));
            let is_wider = all.first() != early.first() || all.last() != early.last();
            (all.len() > FEW && (is_wider || 2 * all.len() > 3 * early.len()))
                .then(|| (all.len(), Growth { name, low: all[0], high: all[all.len() - 1] }))
        };
        let mut growing: Vec<(usize, Growth)> = seen.into_iter().filter_map(growth).collect();
        growing.sort_by_key(|(values, _)| std::cmp::Reverse(*values));
        growing.into_iter().map(|(_, growth)| growth).collect()
    }

    pub fn bytes(&self) -> usize {
        let Rows { edge_starts, targets, weights, labels, choice_starts, choice_edges, owners } = &self.rows;
        let numbers = [&self.parents, edge_starts, targets, labels, choice_starts, choice_edges];
        let numbers: usize = numbers.iter().map(|list| size_of_val(&list[..])).sum();
        self.store.bytes() + numbers + size_of_val(&weights[..]) + size_of_val(&owners[..])
    }
}

/// Empty past the last row.
#[inline]
fn row(starts: &[u32], at: usize) -> Range<usize> {
    starts.get(at + 1).map_or(0..0, |&end| starts[at] as usize..end as usize)
}
