//! Parts of the graph that no run leaves: those in which a region is stuck, and those in which no time passes.

use rustc_hash::{FxHashMap, FxHashSet};

use super::survey::Survey;
use crate::analysis::explore::{Graph, Label, Node, Step, Stimulus};
use crate::base::components::Components;
use crate::chart::{EventId, StateId};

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

/// The nearest state from which `state` is active for good, and from which a run leads on to `end`.
fn point_of_no_return(survey: &Survey<'_>, components: &Components, state: StateId, end: Node) -> Node {
    let graph = survey.graph();
    let (mut is_for_good, mut leads_on, mut nearest) = (Vec::new(), Vec::new(), end);
    for (number, members) in components.iter().enumerate() {
        let edges = || members.iter().flat_map(|&node| graph.edges(node));
        let later = || edges().filter_map(|edge| components.of(graph.targets()[edge])).filter(|&next| next != number);
        let leaves =
            |edge: usize| survey.view.step(graph.labels()[edge]).is_some_and(|step| step.left.contains(&state));
        let is_active =
            |&node: &Node| (node as usize) < graph.expanded() && survey.view.inner.is_in(graph.state(node), state);
        let stays = members.iter().all(is_active) && !edges().any(leaves) && later().all(|next| is_for_good[next]);
        let arrives = components.of(end) == Some(number) || later().any(|next| leads_on[next]);
        if stays && arrives {
            nearest = members.iter().copied().fold(nearest, Node::min);
        }
        is_for_good.push(stays);
        leads_on.push(arrives);
    }
    nearest
}

/// By timer: whether it was drawn, and never with a delay that can be above 0.
fn instant_timers(survey: &Survey<'_>) -> Vec<bool> {
    let mut takes_time = vec![None; survey.subject.program.timers().count()];
    for &(timer, distribution, arguments) in steps(survey).flat_map(|step| &step.started) {
        *takes_time[timer.index()].get_or_insert(false) |= distribution.range(arguments)[1] > 0.0;
    }
    takes_time.into_iter().map(|takes_time| takes_time == Some(false)).collect()
}

fn steps<'s>(survey: &'s Survey<'_>) -> impl Iterator<Item = &'s Step> {
    (0..survey.view.inner.labels()).map(|label| survey.view.inner.step(label as Label))
}

fn takes_no_time(step: &Step, instant_timers: &[bool]) -> bool {
    match step.stimulus {
        Stimulus::Triggerless | Stimulus::Event(_) => true,
        Stimulus::Timer(timer) => instant_timers[timer.index()],
        Stimulus::Start | Stimulus::Input(_) => false,
    }
}

/// Whether the steps that were made could form a cycle that takes no time. Needs no edges: in such a cycle, each
/// state that is left is entered again, and each event that is taken is sent.
pub(super) fn may_be_timeless(survey: &Survey<'_>) -> bool {
    const MOST_ROUNDS: usize = 100;
    let timers = instant_timers(survey);
    let mut instant: Vec<&Step> = steps(survey).filter(|step| takes_no_time(step, &timers)).collect();
    for _ in 0..MOST_ROUNDS {
        let entered: FxHashSet<StateId> = instant.iter().flat_map(|step| step.entered.iter().copied()).collect();
        let sent: FxHashSet<EventId> =
            instant.iter().flat_map(|step| step.sent.iter().copied().chain(step.arrived)).collect();
        let before = instant.len();
        instant.retain(|step| {
            step.left.iter().all(|it| entered.contains(it)) && step.taken.is_none_or(|it| sent.contains(&it))
        });
        if instant.len() == before {
            break;
        }
    }
    !instant.is_empty()
}

/// A run into steps that go on for ever without time passing, and the index after which it repeats.
pub(super) fn timeless(survey: &mut Survey<'_>) -> Option<(Vec<Label>, usize)> {
    if !may_be_timeless(survey) {
        return None;
    }
    let (graph, timers) = (survey.graph(), instant_timers(survey));
    let is_instant =
        |edge: usize| survey.view.step(graph.labels()[edge]).is_some_and(|step| takes_no_time(step, &timers));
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
