//! Which child of a state starts, where nothing says so.

use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Dfs, Walker};
use petgraph::{Incoming, unionfind::UnionFind};

use crate::chart::{Chart, StateId};

/// Names that mark a start. Those of the first row win over the others.
const NAMES: [&[&str]; 2] = [&["start", "begin", "init", "initial"], &["idle", "s0", "q0"]];

pub(super) enum Guess {
    /// The child, and the evidence for it.
    Evident(StateId, &'static str),
    /// The children fall into groups that no edge joins. This is one of the first.
    SeveralCharts(StateId),
    Unclear,
}

/// The moves between siblings. A node has the index of its state.
pub(super) struct Moves {
    graph: DiGraph<(), ()>,
    groups: UnionFind<usize>,
}

impl Moves {
    pub fn new(chart: &Chart) -> Self {
        let mut moves = Self { graph: DiGraph::new(), groups: UnionFind::new(chart.states.len()) };
        chart.states.ids().for_each(|_| _ = moves.graph.add_node(()));
        for transition in chart.transitions.values() {
            let targets = transition.branches().flat_map(|branch| &branch.targets).map(|&target| chart.anchor(target));
            for (source, target) in
                targets.flat_map(|target| transition.sources.iter().map(move |&source| (source, target)))
            {
                let parent = chart.common_ancestor(source, target);
                let child = |inner| chart.path_up(inner).take_while(|&id| id != parent).last();
                if let (Some(from), Some(to)) = (child(source), child(target)) {
                    moves.graph.add_edge(node(from), node(to), ());
                    moves.groups.union(from.index(), to.index());
                }
            }
        }
        moves
    }

    /// A start leads to each sibling that has an edge. If just one state does, it is evident; if
    /// several do, a name may tell.
    pub fn guess(&self, chart: &Chart, parent: StateId) -> Guess {
        let has_edge = |&id: &StateId| self.graph.neighbors_undirected(node(id)).next().is_some();
        let linked: Vec<StateId> = chart.states[parent].children.iter().copied().filter(has_edge).collect();
        if let Some([first, _]) = linked.array_windows().find(|[a, b]| !self.groups.equiv(a.index(), b.index())) {
            return Guess::SeveralCharts(*first);
        }
        let leads_to_all = |id: StateId| Dfs::new(&self.graph, node(id)).iter(&self.graph).count() == linked.len();
        let those = |test: &dyn Fn(StateId) -> bool| linked.iter().copied().filter(|&id| test(id)).collect::<Vec<_>>();
        let unentered = those(&|id| self.graph.neighbors_directed(node(id), Incoming).next().is_none());
        let named = NAMES.iter().map(|names| those(&|id| names.contains(&&*chart.states[id].name.to_lowercase())));
        match (&unentered[..], named.into_iter().find(|named| !named.is_empty()).as_deref()) {
            (&[only], _) if leads_to_all(only) => Guess::Evident(only, "no edge leads here from a state beside it"),
            ([], Some(&[only])) if leads_to_all(only) => Guess::Evident(only, "its name suggests it"),
            _ => Guess::Unclear,
        }
    }
}

fn node(state: StateId) -> NodeIndex {
    NodeIndex::new(state.index())
}
