//! Parts of the graph that no run leaves: those in which a region is stuck, and those in which no time passes.

use rustc_hash::{FxHashMap, FxHashSet};

use super::survey::Survey;
use crate::analysis::explore::{Graph, Label, Node, Stimulus};
use crate::base::components::Components;
use crate::chart::StateId;

pub(super) struct Stuck {
    /// The first is stuck at the end of `path`. The others are, there or on other runs.
    pub states: Vec<StateId>,
    pub path: Vec<Label>,
}

fn components(graph: &Graph, is_followed: impl Fn(usize) -> bool) -> Components {
    let target = |edge| is_followed(edge).then(|| graph.targets()[edge]);
    Components::new(graph.len(), 0..graph.len() as Node, |node| graph.edges(node), target)
}

/// The states that wait for ever while transitions go on firing elsewhere.
pub(super) fn stuck(survey: &mut Survey<'_>) -> Option<Stuck> {
    let (chart, waiting) = (survey.subject.chart, survey.subject.waiting);
    let components = components(survey.graph(), |_| true);
    let mut first_at: FxHashMap<StateId, Node> = FxHashMap::default();
    for (number, members) in components.iter().enumerate() {
        let graph = survey.graph();
        let is_inside = |next: &Node| components.of(*next) == Some(number);
        if !members
            .iter()
            .all(|&node| (node as usize) < graph.expanded() && graph.successors(node).iter().all(is_inside))
        {
            continue;
        }
        let labels: FxHashSet<Label> =
            members.iter().flat_map(|&node| &graph.labels()[graph.edges(node)]).copied().collect();
        let steps = labels.iter().filter_map(|&label| survey.view.step(label));
        let moved = steps.flat_map(|step| {
            step.fired.iter().map(|(way, _)| chart.transitions[way.transition].holder).chain(step.left.iter().copied())
        });
        let moving: FxHashSet<StateId> = moved.flat_map(|state| chart.path_up(state)).collect();
        let is_still = |&state: &StateId| !moving.contains(&state) && waiting.has_edge(state);
        let some_state = graph.state(members[0]);
        if moving.is_empty()
            || !chart.states.ids().filter(is_still).any(|state| survey.view.inner.is_in(some_state, state))
        {
            continue;
        }
        for &node in members {
            let packed = survey.graph().state(node).to_vec();
            for state in waiting.among(chart, survey.view.inner.load(&packed).values()).into_iter().filter(is_still) {
                first_at.entry(state).and_modify(|first| *first = node.min(*first)).or_insert(node);
            }
        }
    }
    let mut found: Vec<(StateId, Node)> = first_at.into_iter().collect();
    found.sort_unstable_by_key(|&(state, node)| (node, state));
    let &(state, node) = found.first()?;
    let node = point_of_no_return(survey, &components, state, node);
    Some(Stuck { states: found.into_iter().map(|(state, _)| state).collect(), path: survey.path_to(node) })
}

/// The first state on the way to `end` from which `state` is active for good.
fn point_of_no_return(survey: &Survey<'_>, components: &Components, state: StateId, end: Node) -> Node {
    let graph = survey.graph();
    let mut is_for_good = Vec::with_capacity(components.len());
    for (number, members) in components.iter().enumerate() {
        let stays = |edge: usize| {
            !survey.view.step(graph.labels()[edge]).is_some_and(|step| step.left.contains(&state))
                && components.of(graph.targets()[edge]).is_some_and(|next| next == number || is_for_good[next])
        };
        let is_kept = |&node: &Node| {
            (node as usize) < graph.expanded()
                && survey.view.inner.is_in(graph.state(node), state)
                && graph.edges(node).all(stays)
        };
        let are_kept = members.iter().all(is_kept);
        is_for_good.push(are_kept);
    }
    graph
        .path(end)
        .into_iter()
        .find(|&node| components.of(node).is_some_and(|number| is_for_good[number]))
        .unwrap_or(end)
}

/// A run into steps that go on for ever without time passing, and the index after which it repeats.
pub(super) fn timeless(survey: &mut Survey<'_>) -> Option<(Vec<Label>, usize)> {
    let (graph, view) = (survey.graph(), &survey.view);
    let mut takes_time = vec![None; survey.subject.program.timers().count()];
    for &(timer, distribution, arguments) in
        (0..view.inner.labels()).flat_map(|label| &view.inner.step(label as Label).started)
    {
        *takes_time[timer.index()].get_or_insert(false) |= distribution.range(arguments)[1] > 0.0;
    }
    if !takes_time.contains(&Some(false)) && survey.stable.count_ones(..) == graph.expanded() {
        return None;
    }
    let is_instant = |edge: usize| {
        view.step(graph.labels()[edge]).is_some_and(|step| match step.stimulus {
            Stimulus::Triggerless | Stimulus::Event(_) => true,
            Stimulus::Timer(timer) => takes_time[timer.index()] == Some(false),
            Stimulus::Start | Stimulus::Input(_) => false,
        })
    };
    let components = components(graph, is_instant);
    let instants = |node: Node| graph.edges(node).filter(|&edge| is_instant(edge));
    let is_trap = |(number, members): &(usize, &[Node])| {
        let is_inside = |edge: usize| components.of(graph.targets()[edge]) == Some(*number);
        members.iter().all(|&node| instants(node).next().is_some() && instants(node).all(is_inside))
    };
    let entry = *components.iter().enumerate().filter(is_trap).flat_map(|(_, members)| members).min()?;
    let (mut node, mut round, mut visited) = (entry, Vec::new(), FxHashMap::default());
    while !visited.contains_key(&node) {
        visited.insert(node, round.len());
        let edge = instants(node).next()?;
        round.push(graph.labels()[edge]);
        node = graph.targets()[edge];
    }
    let path = survey.path_to(entry);
    Some(([&path[..], &round].concat(), path.len() - 1 + visited[&node]))
}
