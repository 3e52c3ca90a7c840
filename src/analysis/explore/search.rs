//! The breadth-first search. Its caller asks for one state after another, and may stop at any.

use super::graph::{Graph, Rows, Stop};
use super::space::{Choices, Node, Space};
use super::store::{BATCH, MOST_STATES, Store};

/// Memory and the watcher are looked at after about so many words of successors.
const WORDS_BETWEEN_CHECKS: usize = 1 << 14;

/// What a graph keeps besides its states and a shortest path to each. All else needs `edges`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Keep {
    pub edges: bool,
    pub labels: bool,
    pub weights: bool,
    pub choices: bool,
}

impl Keep {
    pub const PATHS: Self = Self { edges: false, labels: false, weights: false, choices: false };
    pub const LABELS: Self = Self { edges: true, labels: true, ..Self::PATHS };
    pub const ALL: Self = Self { edges: true, labels: true, weights: true, choices: true };
}

#[derive(Clone, Copy)]
pub(crate) struct Limits<'a> {
    pub states: usize,
    pub bytes: usize,
    /// Hears of the progress now and then, and says whether to go on.
    pub watch: Option<&'a (dyn Fn(Progress) -> bool + Sync)>,
}

impl Default for Limits<'_> {
    fn default() -> Self {
        Self { states: 10_000_000, bytes: 2 << 30, watch: None }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Progress {
    pub states: usize,
    pub expanded: usize,
    pub steps: u64,
    /// The steps from the start to the state that is being expanded.
    pub depth: usize,
    pub bytes: usize,
}

pub(crate) struct Search<'a> {
    graph: Graph,
    keep: Keep,
    limits: Limits<'a>,
    choices: Choices,
    /// Successors that are yet to be looked up, the states that they follow, and room for their numbers.
    unnumbered: Vec<u64>,
    sources: Vec<Node>,
    targets: Vec<Node>,
    /// Whether nobody looks at the edges before the end.
    may_lag: bool,
    depth: usize,
    /// The first state that lies deeper.
    next_layer: usize,
    unchecked_words: usize,
}

/// Searches to the end, or to a limit.
pub(crate) fn explore(space: &mut dyn Space, keep: Keep, limits: Limits<'_>) -> Graph {
    let mut search = Search::new(space, keep, limits);
    search.may_lag = true;
    while search.next(space).is_some() {}
    search.finish()
}

impl<'a> Search<'a> {
    pub fn new(space: &mut dyn Space, keep: Keep, limits: Limits<'a>) -> Self {
        let (mut store, mut choices, mut targets) =
            (Store::new(space.words()), Choices::new(space.words()), Vec::new());
        let stop = space.start(&mut choices).err().map(|error| Stop::Error(None, error));
        if stop.is_none() {
            store.insert_all(choices.states(), &mut targets);
        }
        let graph = Graph {
            rows: Rows { edge_starts: vec![0], choice_starts: vec![0], choice_edges: vec![0], ..Rows::default() },
            initial: targets.iter().copied().zip(choices.labels.iter().copied()).collect(),
            parents: (0..store.len() as Node).collect(),
            store,
            expanded: 0,
            steps: 0,
            stop,
        };
        let limits = Limits { states: limits.states.min(MOST_STATES), ..limits };
        let (unnumbered, sources, depth, unchecked_words) = Default::default();
        let (next_layer, may_lag) = (graph.len(), !keep.edges);
        Self { graph, keep, limits, choices, unnumbered, sources, targets, may_lag, depth, next_layer, unchecked_words }
    }

    /// Expands the next state. `None` if there is none, or if [`Graph::stop`] has a reason.
    pub fn next(&mut self, space: &mut dyn Space) -> Option<Node> {
        if self.graph.expanded == self.graph.len() || self.graph.stop.is_some() {
            return None;
        }
        if let Some(stop) = self.reason_to_stop(space) {
            return self.stop(stop);
        }
        let node = self.graph.expanded as Node;
        self.choices.clear();
        if let Err(error) = space.expand(self.graph.state(node), &mut self.choices) {
            let is_full = space.bytes() > self.limits.bytes;
            return self.stop(if is_full { Stop::Memory } else { Stop::Error(Some(node), error) });
        }
        if self.keep.edges {
            self.add_row();
        }
        self.unnumbered.extend_from_slice(self.choices.states());
        self.sources.resize(self.sources.len() + self.choices.len(), node);
        self.graph.expanded += 1;
        self.graph.steps += self.choices.len() as u64;
        self.unchecked_words += 1 + self.choices.states().len();
        let ends_layer = self.graph.expanded == self.next_layer;
        if ends_layer || !self.may_lag || self.sources.len() >= BATCH {
            self.number_successors();
        }
        if ends_layer {
            (self.depth, self.next_layer) = (self.depth + 1, self.graph.len());
        }
        Some(node)
    }

    #[cold]
    fn stop(&mut self, stop: Stop) -> Option<Node> {
        self.number_successors();
        self.graph.stop = Some(stop);
        None
    }

    fn number_successors(&mut self) {
        let Graph { store, parents, rows, .. } = &mut self.graph;
        self.targets.clear();
        store.insert_all(&self.unnumbered, &mut self.targets);
        // Without a jump, which could not be foreseen: each source overwrites the last until its target is new.
        let mut next = parents.len();
        parents.resize(store.len() + 1, 0);
        for (&source, &target) in self.sources.iter().zip(&self.targets) {
            parents[next] = source;
            next += usize::from(target as usize == next);
        }
        parents.pop();
        if self.keep.edges {
            rows.targets.extend_from_slice(&self.targets);
        }
        self.unnumbered.clear();
        self.sources.clear();
    }

    /// All of it but the targets.
    fn add_row(&mut self) {
        let (rows, first) = (&mut self.graph.rows, self.graph.steps as usize);
        rows.edge_starts.push((first + self.choices.len()) as u32);
        if self.keep.labels {
            rows.labels.extend_from_slice(&self.choices.labels);
        }
        if self.keep.weights {
            rows.weights.extend_from_slice(&self.choices.weights);
        }
        if self.keep.choices {
            for (owner, successors) in self.choices.choices() {
                rows.owners.push(owner);
                rows.choice_edges.push((first + successors.end) as u32);
            }
            rows.choice_starts.push(rows.owners.len() as u32);
        }
    }

    #[inline]
    fn reason_to_stop(&mut self, space: &dyn Space) -> Option<Stop> {
        if self.graph.len() > self.limits.states {
            return Some(Stop::States);
        }
        if self.unchecked_words < WORDS_BETWEEN_CHECKS {
            return None;
        }
        self.unchecked_words = 0;
        let Graph { expanded, steps, ref rows, .. } = self.graph;
        let (states, bytes) = (self.graph.len(), self.graph.bytes() + space.bytes());
        if bytes > self.limits.bytes || rows.targets.len() > i32::MAX as usize {
            return Some(Stop::Memory);
        }
        let watch = self.limits.watch?;
        (!watch(Progress { states, expanded, steps, depth: self.depth, bytes })).then_some(Stop::Interrupted)
    }

    /// Those of the state that was just expanded.
    #[inline]
    pub fn choices(&self) -> &Choices {
        &self.choices
    }

    /// Without edges, it may still lack the successors of the last few states.
    #[inline]
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    pub fn finish(mut self) -> Graph {
        self.number_successors();
        self.graph
    }
}
