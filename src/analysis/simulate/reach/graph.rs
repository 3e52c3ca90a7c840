//! The graph of a model's states with time left out, as far as a budget reaches.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use crate::analysis::simulate::model::Model;

/// Node 0 is where the search began.
#[derive(Default)]
pub(crate) struct Graph {
    nodes: FxHashMap<Box<[u64]>, usize>,
    /// By probe, then by node.
    values: Vec<Vec<f64>>,
    successors: Vec<Vec<usize>>,
    predecessors: Vec<Vec<usize>>,
    /// The nodes whose successors are not all known.
    frontier: Vec<usize>,
}

/// The parts of a graph that a run cannot leave.
pub(crate) struct Ends {
    pub parts: Vec<Vec<usize>>,
    /// By node: whether it lies outside those parts and leads to one.
    pub is_transient: Vec<bool>,
}

impl Graph {
    /// Searches breadth first from `start`, until `budget` edges have been followed.
    pub fn explore<M: Model>(model: &M, start: &M::Run, probes: usize, mut budget: u64) -> Self {
        let mut graph = Self { values: vec![Vec::new(); probes], ..Self::default() };
        let mut key = Vec::new();
        let mut pending = VecDeque::new();
        graph.intern(model, start, &mut key, &mut pending);
        while let Some((node, run)) = pending.pop_front() {
            let mut successors = Vec::new();
            let mut visit = |next: &M::Run| {
                if budget > 0 {
                    budget -= 1;
                    successors.push(graph.intern(model, next, &mut key, &mut pending));
                }
            };
            if !model.untimed_successors(&run, &mut visit) {
                // Finding that out may have taken thousands of steps.
                budget = budget.saturating_sub(1000);
                graph.frontier.push(node);
            }
            successors.sort_unstable();
            successors.dedup();
            successors.iter().for_each(|&next| graph.predecessors[next].push(node));
            graph.successors[node] = successors;
            if budget == 0 {
                graph.frontier.push(node);
                graph.frontier.extend(pending.drain(..).map(|(node, _)| node));
            }
        }
        graph
    }

    fn intern<M: Model>(
        &mut self,
        model: &M,
        run: &M::Run,
        key: &mut Vec<u64>,
        pending: &mut VecDeque<(usize, M::Run)>,
    ) -> usize {
        self.find(model, run, key).unwrap_or_else(|| {
            let node = self.nodes.len();
            self.nodes.insert(key.as_slice().into(), node);
            self.values.iter_mut().enumerate().for_each(|(probe, values)| values.push(model.value(run, probe)));
            self.successors.push(Vec::new());
            self.predecessors.push(Vec::new());
            pending.push_back((node, run.clone()));
            node
        })
    }

    /// The node at which `run` stands. `key` is scratch space.
    pub fn find<M: Model>(&self, model: &M, run: &M::Run, key: &mut Vec<u64>) -> Option<usize> {
        key.clear();
        model.untimed_key(run, key);
        self.nodes.get(key.as_slice()).copied()
    }

    pub fn is_complete(&self) -> bool {
        self.frontier.is_empty()
    }

    /// The value of `probe` at each node.
    pub fn values(&self, probe: usize) -> &[f64] {
        &self.values[probe]
    }

    fn goals(&self, goal: usize) -> impl Iterator<Item = usize> {
        (0..self.nodes.len()).filter(move |&node| self.values[goal][node] != 0.0)
    }

    /// By node, the fewest steps to `goal`, if a way is known.
    pub fn distances(&self, goal: usize) -> Vec<Option<u32>> {
        distances(&self.predecessors, self.goals(goal), |_| true)
    }

    /// By node, whether `goal` can be reached; `None` if that depends on the unexplored part.
    pub fn prospects(&self, goal: usize) -> Vec<Option<bool>> {
        let to_frontier = distances(&self.predecessors, self.frontier.iter().copied(), |_| true);
        let verdict = |(to_goal, to_frontier): (Option<u32>, Option<u32>)| match to_goal {
            Some(_) => Some(true),
            None => to_frontier.is_none().then_some(false),
        };
        self.distances(goal).into_iter().zip(to_frontier).map(verdict).collect()
    }

    /// Whether some way from the start loses all prospect of `goal` before reaching it.
    pub fn can_miss(&self, goal: usize) -> bool {
        let before_goal = self.before(goal);
        before_goal.iter().zip(self.prospects(goal)).any(|(seen, prospect)| seen.is_some() && prospect == Some(false))
    }

    /// Whether all that can happen before `goal` has been explored.
    pub fn is_complete_up_to(&self, goal: usize) -> bool {
        let before_goal = self.before(goal);
        self.frontier.iter().all(|&node| before_goal[node].is_none() || self.values[goal][node] != 0.0)
    }

    /// By node, the fewest steps from the start that do not pass `goal`.
    fn before(&self, goal: usize) -> Vec<Option<u32>> {
        distances(&self.successors, [0], |node| self.values[goal][node] == 0.0)
    }

    /// The bottom strongly connected components, by Kosaraju's order.
    pub fn ends(&self) -> Ends {
        let mut is_placed = vec![false; self.nodes.len()];
        flood(&self.predecessors, self.frontier.clone(), &mut is_placed);
        let mut is_inside = vec![false; self.nodes.len()];
        let mut parts = Vec::new();
        for node in postorder(&self.predecessors).into_iter().rev() {
            if !is_placed[node] {
                parts.push(flood(&self.successors, vec![node], &mut is_inside));
                flood(&self.predecessors, vec![node], &mut is_placed);
            }
        }
        let to_end = distances(&self.predecessors, parts.iter().flatten().copied(), |_| true);
        Ends { parts, is_transient: to_end.into_iter().map(|steps| steps.is_some_and(|steps| steps > 0)).collect() }
    }
}

/// By node, the fewest `edges` from one of `sources`, going on only from nodes that `passes`.
fn distances(
    edges: &[Vec<usize>],
    sources: impl IntoIterator<Item = usize>,
    passes: impl Fn(usize) -> bool,
) -> Vec<Option<u32>> {
    let mut distances = vec![None; edges.len()];
    let mut pending: VecDeque<(usize, u32)> = sources.into_iter().map(|node| (node, 0)).collect();
    while let Some((node, distance)) = pending.pop_front() {
        if distances[node].is_none() {
            distances[node] = Some(distance);
            pending.extend(edges[node].iter().filter(|_| passes(node)).map(|&next| (next, distance + 1)));
        }
    }
    distances
}

/// Marks what `edges` lead to from `pending`, and returns the nodes that were not marked before.
fn flood(edges: &[Vec<usize>], mut pending: Vec<usize>, is_marked: &mut [bool]) -> Vec<usize> {
    let mut marked = Vec::new();
    while let Some(node) = pending.pop() {
        if !std::mem::replace(&mut is_marked[node], true) {
            marked.push(node);
            pending.extend(&edges[node]);
        }
    }
    marked
}

/// All nodes, in the order in which a depth-first search finishes them.
fn postorder(edges: &[Vec<usize>]) -> Vec<usize> {
    let mut is_seen = vec![false; edges.len()];
    let mut order = Vec::with_capacity(edges.len());
    let mut pending: Vec<(usize, bool)> = (0..edges.len()).map(|node| (node, false)).collect();
    while let Some((node, is_finished)) = pending.pop() {
        if is_finished {
            order.push(node);
        } else if !std::mem::replace(&mut is_seen[node], true) {
            pending.push((node, true));
            pending.extend(edges[node].iter().map(|&next| (next, false)));
        }
    }
    order
}
