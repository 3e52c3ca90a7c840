//! The graph of a model's states with time left out, as far as a budget reaches.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, EdgeReference, NodeIndex};
use petgraph::visit::{Bfs, EdgeFiltered, EdgeRef, IntoNeighbors, Reversed, VisitMap, Visitable, Walker};
use rustc_hash::FxHashMap;

use crate::analysis::simulate::model::Model;

/// Node 0 is where the search began.
#[derive(Default)]
pub(crate) struct Graph {
    nodes: FxHashMap<Box<[u64]>, usize>,
    /// By probe, then by node.
    values: Vec<Vec<f64>>,
    steps: DiGraph<(), ()>,
    /// The nodes whose successors are not all known.
    frontier: Vec<usize>,
}

/// The bottom strongly connected components: the parts of a graph that a run cannot leave.
pub(crate) struct BottomComponents {
    pub parts: Vec<Vec<usize>>,
    /// By node: whether it lies outside those parts and leads to one.
    pub is_transient: Vec<bool>,
}

impl Graph {
    /// Searches breadth first from `start`, until `budget` edges have been followed or `stop` is set.
    pub fn explore<M: Model>(model: &M, start: &M::Run, probes: usize, mut budget: u64, stop: &AtomicBool) -> Self {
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
            graph
                .steps
                .extend_with_edges(successors.into_iter().map(|next| (NodeIndex::new(node), NodeIndex::new(next))));
            if budget == 0 || stop.load(Ordering::Relaxed) {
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
            let node = self.steps.add_node(()).index();
            self.nodes.insert(key.as_slice().into(), node);
            self.values.iter_mut().enumerate().for_each(|(probe, values)| values.push(model.value(run, probe)));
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
        let mut distances: Vec<Option<u32>> = vec![None; self.nodes.len()];
        for node in breadth_first(Reversed(&self.steps), self.goals(goal)) {
            let nearest = self.steps.neighbors(node).filter_map(|next| distances[next.index()]).min();
            let is_goal = self.values[goal][node.index()] != 0.0;
            distances[node.index()] = if is_goal { Some(0) } else { nearest.map(|steps| steps + 1) };
        }
        distances
    }

    /// By node, whether `goal` can be reached; `None` if that depends on the unexplored part.
    pub fn reaches_goal(&self, goal: usize) -> Vec<Option<bool>> {
        let to_frontier = self.leading_to(self.frontier.iter().copied());
        let verdict = |(to_goal, to_frontier): (bool, bool)| (to_goal || !to_frontier).then_some(to_goal);
        self.leading_to(self.goals(goal)).into_iter().zip(to_frontier).map(verdict).collect()
    }

    /// Whether some way from the start comes to where `goal` is out of reach, before reaching it.
    pub fn can_miss(&self, goal: usize) -> bool {
        let before_goal = self.before(goal);
        before_goal.iter().zip(self.reaches_goal(goal)).any(|(&is_met, can_reach)| is_met && can_reach == Some(false))
    }

    /// Whether all that can happen before `goal` has been explored.
    pub fn is_complete_up_to(&self, goal: usize) -> bool {
        let before_goal = self.before(goal);
        self.frontier.iter().all(|&node| !before_goal[node] || self.values[goal][node] != 0.0)
    }

    /// By node, whether a way from the start leads there without passing `goal`.
    fn before(&self, goal: usize) -> Vec<bool> {
        let goes_on = |step: EdgeReference<()>| self.values[goal][step.source().index()] == 0.0;
        self.marks(breadth_first(&EdgeFiltered::from_fn(&self.steps, goes_on), [0]))
    }

    /// By node, whether it is one of `targets` or leads to one.
    fn leading_to(&self, targets: impl IntoIterator<Item = usize>) -> Vec<bool> {
        self.marks(breadth_first(Reversed(&self.steps), targets))
    }

    fn marks(&self, nodes: impl Iterator<Item = NodeIndex>) -> Vec<bool> {
        let mut marks = vec![false; self.nodes.len()];
        nodes.for_each(|node| marks[node.index()] = true);
        marks
    }

    pub fn ends(&self) -> BottomComponents {
        let is_open = self.leading_to(self.frontier.iter().copied());
        let components = kosaraju_scc(&self.steps);
        let mut component_of = vec![0; self.nodes.len()];
        for (index, component) in components.iter().enumerate() {
            component.iter().for_each(|node| component_of[node.index()] = index);
        }
        let stays_inside = |&node: &NodeIndex| {
            let is_inside = |next: NodeIndex| component_of[next.index()] == component_of[node.index()];
            !is_open[node.index()] && self.steps.neighbors(node).all(is_inside)
        };
        let bottom = components.iter().filter(|component| component.iter().all(stays_inside));
        let parts: Vec<Vec<usize>> = bottom.map(|part| part.iter().map(|node| node.index()).collect()).collect();
        let mut is_transient = self.leading_to(parts.iter().flatten().copied());
        parts.iter().flatten().for_each(|&node| is_transient[node] = false);
        BottomComponents { parts, is_transient }
    }
}

/// The nodes that `graph` leads to from any of `sources`, nearest first.
fn breadth_first<G>(graph: G, sources: impl IntoIterator<Item = usize>) -> impl Iterator<Item = NodeIndex>
where
    G: IntoNeighbors<NodeId = NodeIndex> + Visitable,
{
    let mut discovered = graph.visit_map();
    let stack = sources.into_iter().map(NodeIndex::new).filter(|&node| discovered.visit(node)).collect();
    Bfs { stack, discovered }.iter(graph)
}
