//! Cycles of triggerless transitions that nothing in them can end.
//!
//! A loop that counts, or that leaves by chance or by a decision, is no mistake.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};

use super::values::Values;
use super::{
    actions_of, actions_of_states, at_transition, default_targets, entered_around, needs_only_holder, scope_of,
};
use crate::base::diagnostic::Diagnostics;
use crate::base::diagnostic::codes::lint::TRIGGERLESS_CYCLE;
use crate::chart::{Action, Chart, Priority, Ref, StateId, Target, Transition, TransitionId, Trigger};

/// Something that happens within an instant, and may make others happen.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Node {
    Entered(StateId),
    EnteredByDefault(StateId),
    Fires(TransitionId),
    /// A transition's branch, by its case and its number there.
    Branch(TransitionId, usize, usize),
}

pub(super) fn check(chart: &Chart, values: &Values<'_>, is_dead: &[bool], d: &mut Diagnostics) {
    let steady = steady_transitions(chart, values, is_dead);
    let mut held: FxHashMap<StateId, Vec<Node>> = FxHashMap::default();
    for &id in &steady {
        held.entry(chart.transitions[id].holder).or_default().push(Node::Fires(id));
    }
    let next = |node| successors(chart, &held, node);
    for cycle in cyclic_components(steady.iter().copied().map(Node::Fires), next) {
        let inside: FxHashSet<Node> = cycle.iter().copied().collect();
        let fired = cycle.iter().filter_map(|node| if let Node::Fires(id) = node { Some(*id) } else { None });
        let mut fired: Vec<TransitionId> = fired.collect();
        fired.sort_unstable();
        let can_leave = fired.iter().any(|&id| !next(Node::Fires(id)).iter().all(|branch| inside.contains(branch)));
        // Different guards may never hold together.
        let mut guards = fired.iter().map(|&id| &chart.transitions[id].guard).filter(|guard| !guard.is(true));
        let has_one_guard = guards.next().is_none_or(|first| guards.all(|guard| guard == first));
        if let Some((&first, others)) = fired.split_first().filter(|_| has_one_guard && !can_leave) {
            let message = "this transition can fire again and again without time passing".to_owned();
            let warning = others
                .iter()
                .take(4)
                .fold(at_transition(chart, first, TRIGGERLESS_CYCLE, message, "no trigger"), |warning, &other| {
                    warning.note(format!("the cycle goes on with {}", chart.place_of(other)))
                });
            d.push(
                warning.help(
                    "give an edge of the cycle an event or an `after(...)`, or a guard that the cycle makes false",
                ),
            );
        }
    }
}

/// The triggerless transitions that stay enabled within an instant, and that no other can outdo.
fn steady_transitions(chart: &Chart, values: &Values<'_>, is_dead: &[bool]) -> Vec<TransitionId> {
    let is_live = |(id, transition): &(TransitionId, &Transition)| {
        matches!(transition.trigger, Trigger::None) && !is_dead[id.index()]
    };
    let triggerless: Vec<(TransitionId, &Transition)> = chart.transitions.iter().filter(is_live).collect();
    let actions = actions_of_states(chart).chain(triggerless.iter().flat_map(|(_, transition)| actions_of(transition)));
    let changing: FxHashSet<Ref> = actions
        .filter_map(
            |action| if let Action::Assign { variable, .. } = action { Some(Ref::Variable(*variable)) } else { None },
        )
        .collect();
    let leaving = triggerless.iter().filter(|(_, transition)| !transition.is_internal());
    let left: FxHashSet<StateId> = leaving.map(|(_, transition)| transition.owner).collect();
    let mut holders = FxHashSet::default();
    let is_steady = |(_, transition): &&(TransitionId, &Transition)| {
        let can_lose = match chart.priority {
            Priority::Outer => chart
                .path_up(transition.owner)
                .skip(usize::from(!transition.is_internal()))
                .any(|state| left.contains(&state)),
            Priority::Inner => !holders.insert(transition.holder),
        };
        let can_change =
            transition.guard.leaves().any(|(leaf, _)| matches!(leaf, Ref::IsIn(_)) || changing.contains(leaf));
        !can_lose && !can_change && needs_only_holder(chart, transition) && values.has_case_for_all(transition)
    };
    triggerless.iter().filter(is_steady).map(|&(id, _)| id).collect()
}

fn successors(chart: &Chart, held: &FxHashMap<StateId, Vec<Node>>, node: Node) -> Vec<Node> {
    let enter = |target: Target, scope: StateId| {
        let own = if let Target::State(state) = target { Some(Node::EnteredByDefault(state)) } else { None };
        entered_around(chart, target, scope).map(Node::Entered).chain(own)
    };
    match node {
        Node::Entered(state) => held.get(&state).into_iter().flatten().copied().collect(),
        Node::EnteredByDefault(state) => default_targets(chart, state)
            .flat_map(|target| enter(target, state))
            .chain([Node::Entered(state)])
            .collect(),
        Node::Fires(id) => {
            let cases = chart.transitions[id].cases.iter().enumerate();
            cases
                .flat_map(|(at, case)| (0..case.branches.len()).map(move |branch| Node::Branch(id, at, branch)))
                .collect()
        }
        Node::Branch(id, case, branch) => {
            let transition = &chart.transitions[id];
            let targets = &transition.cases[case].branches[branch].targets;
            let again = targets.is_empty().then_some(Node::Fires(id));
            targets.iter().flat_map(|&target| enter(target, scope_of(chart, transition))).chain(again).collect()
        }
    }
}

/// The strongly connected components of more than one node, among those that the distinct `roots` lead to.
fn cyclic_components(roots: impl Iterator<Item = Node>, next: impl Fn(Node) -> Vec<Node>) -> Vec<Vec<Node>> {
    let mut graph = DiGraph::<Node, ()>::new();
    let mut index_of: FxHashMap<Node, NodeIndex> = roots.map(|root| (root, graph.add_node(root))).collect();
    for from in (0..).map(NodeIndex::new) {
        let Some(&node) = graph.node_weight(from) else { break };
        for successor in next(node) {
            let to = *index_of.entry(successor).or_insert_with(|| graph.add_node(successor));
            graph.add_edge(from, to, ());
        }
    }
    let cyclic = kosaraju_scc(&graph).into_iter().filter(|component| component.len() > 1);
    cyclic.map(|component| component.into_iter().map(|index| graph[index]).collect()).collect()
}
