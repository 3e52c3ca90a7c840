//! What is checked of a `.sc` chart that has no requirements.

use super::runs;
use super::space::{IDLE, ScSpace};
use crate::analysis::explore::{Graph, Node};
use crate::analysis::prove::finding::{Finding, Outcome};
use crate::base::components::Components;
use crate::chart::sc::StateId;

/// The most names in one note.
const MOST_NAMES: usize = 20;

pub(super) fn check(space: &mut ScSpace, graph: &Graph) -> Vec<Finding> {
    let unrefuted = if graph.is_complete() { Outcome::Holds } else { Outcome::Undecided };
    let mut findings = Vec::new();
    for (name, trap) in ["no deadlock", "no stuck region"].into_iter().zip(traps(space, graph)) {
        findings.push(match trap {
            None => Finding::new(name, unrefuted),
            Some(Trap { entrance, waiting, rests }) => {
                let waiting = listed(waiting.iter().map(|&state| &space.machine.chart.states[state].name));
                let run = if rests { runs::to_rest(space, graph, entrance) } else { runs::to(space, graph, entrance) };
                let others = if rests { "no transition can be taken any more" } else { "other regions go on" };
                Finding::new(name, Outcome::Fails)
                    .with_run(run)
                    .note(format!("waiting for ever, while {others}: {waiting}"))
            }
        });
    }
    let chart = space.machine.chart;
    let (mut occurs, mut fires) = (vec![false; chart.states.len()], vec![false; chart.transitions.len()]);
    for node in 0..graph.len() as Node {
        occurs
            .iter_mut()
            .zip(&space.load(graph.state(node)).active)
            .for_each(|(occurs, is_active)| *occurs |= is_active);
    }
    (0..space.labels() as u32)
        .flat_map(|label| space.transitions(label).next())
        .for_each(|id| fires[id.index()] = true);
    let states = chart.states.values().zip(occurs).map(|(state, occurs)| (&state.name, occurs)).collect();
    let transitions =
        chart.transitions.values().zip(fires).map(|(transition, fires)| (&transition.name, fires)).collect();
    let all: [(_, _, Vec<_>); 2] =
        [("every state occurs", "active", states), ("every transition occurs", "taken", transitions)];
    for (name, verb, items) in all {
        let missing = listed(items.into_iter().filter(|(_, is_seen)| !is_seen).map(|(name, _)| name));
        findings.push(match graph.is_complete() {
            _ if missing.is_empty() => Finding::new(name, Outcome::Holds),
            true => Finding::new(name, Outcome::Fails).note(format!("never {verb}: {missing}")),
            false => Finding::new(name, Outcome::Undecided).note(format!("not {verb} so far: {missing}")),
        });
    }
    findings
}

fn listed<'a>(names: impl Iterator<Item = &'a String>) -> String {
    let mut names: Vec<String> = names.map(|name| format!("`{name}`")).collect();
    if let Some(more @ 1..) = names.len().checked_sub(MOST_NAMES) {
        names.splice(MOST_NAMES.., [format!("and {more} more")]);
    }
    names.join(", ")
}

/// A bottom component of the graph in which active states wait for a transition, but never move.
struct Trap {
    entrance: Node,
    waiting: Vec<StateId>,
    /// Nothing else moves either.
    rests: bool,
}

/// The nearest trap in which all rests, and the nearest in which something moves.
fn traps(space: &mut ScSpace, graph: &Graph) -> [Option<Trap>; 2] {
    let chart = space.machine.chart;
    let mut sources: Vec<StateId> = chart.transitions.values().flat_map(|it| it.sources.iter().copied()).collect();
    sources.sort_unstable();
    sources.dedup();
    let components = Components::new(graph.len(), [0], |node| graph.edges(node), |edge| Some(graph.targets()[edge]));
    let mut nearest: [Option<Trap>; 2] = [None, None];
    for nodes in components.iter() {
        let stays = |&node: &Node| {
            let is_inside = |&next: &Node| components.of(next) == components.of(node);
            (node as usize) < graph.expanded() && graph.successors(node).iter().all(is_inside)
        };
        let Some(&entrance) = nodes.iter().min().filter(|_| nodes.iter().all(stays)) else { continue };
        let labels = || nodes.iter().flat_map(|&node| &graph.labels()[graph.edges(node)]);
        let rests = labels().all(|&label| label == IDLE);
        let known = &mut nearest[usize::from(!rests)];
        if known.as_ref().is_some_and(|trap| trap.entrance < entrance) {
            continue;
        }
        // Each transition of a step is a step by itself too.
        let mut is_scope = vec![false; chart.states.len()];
        for transition in labels().filter_map(|&label| space.transitions(label).next()) {
            is_scope[chart.transitions[transition].scope.index()] = true;
        }
        let active = &space.load(graph.state(entrance)).active;
        let is_frozen = |&state: &StateId| {
            let around = std::iter::successors(Some(state), |&state| chart.states[state].parent);
            active[state.index()] && !around.chain(chart.subtree(state)).any(|other| is_scope[other.index()])
        };
        let waiting: Vec<StateId> = sources.iter().copied().filter(is_frozen).collect();
        if !waiting.is_empty() {
            *known = Some(Trap { entrance, waiting, rests });
        }
    }
    nearest
}
