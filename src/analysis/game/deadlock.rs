//! Deadlocks: states in which events are required, and none of them can ever be sent.

use super::arena::completed;
use super::specification::{EventId, Player};
use super::states::{START, State, States};
use crate::analysis::explore::{Choices, Keep, Label, Limits, Node, Owner, Space, Stop, explore};
use crate::base::components::Components;
use crate::base::diagnostic::{Diagnostic, Span};

pub(crate) struct Deadlock {
    pub way: Vec<EventId>,
    pub duties: Vec<Duty>,
}

/// A required event that is forbidden. The numbers are those of scenarios.
pub(crate) struct Duty {
    pub event: EventId,
    pub required_by: usize,
    /// The arrow that requires it.
    pub span: Span,
    pub forbidden_by: usize,
}

impl Deadlock {
    pub(super) fn scenarios(&self) -> impl Iterator<Item = usize> {
        self.duties.iter().flat_map(|duty| [duty.required_by, duty.forbidden_by])
    }
}

/// The states, with no turns and no counters.
struct Words<'s, 'a> {
    states: &'s mut States<'a>,
    starts: &'s [State],
    /// Whether the system sends only required events.
    is_dutiful: bool,
}

impl Space for Words<'_, '_> {
    fn words(&self) -> usize {
        1
    }

    fn start(&mut self, out: &mut Choices) -> Result<(), Diagnostic> {
        out.open(Owner::System);
        self.starts.iter().for_each(|&state| _ = out.push(&[state.into()], 1.0, 0));
        Ok(())
    }

    fn expand(&mut self, state: &[u64], out: &mut Choices) -> Result<(), Diagnostic> {
        let state = state[0] as State;
        out.open(Owner::System);
        for (id, event) in self.states.specification.events.iter() {
            let is_willing =
                !self.is_dutiful || event.sender == Player::Environment || self.states.is_required(state, id);
            if let Some(after) = is_willing.then(|| self.states.after(state, id)).flatten() {
                out.push(&[after.into()], 1.0, id.index() as Label);
            }
        }
        Ok(())
    }

    fn bytes(&self) -> usize {
        self.states.bytes()
    }
}

/// The deadlock with the shortest way on which the system sends only required events.
pub(super) fn nearest(states: &mut States<'_>, limits: Limits<'_>) -> Result<Option<Deadlock>, Stop> {
    let graph = completed(explore(&mut Words { states, starts: &[START], is_dutiful: true }, Keep::PATHS, limits))?;
    let reached: Vec<State> = (0..graph.len() as Node).map(|node| graph.state(node)[0] as State).collect();
    Ok(first_of(states, &reached, limits)?.map(|(node, duties)| {
        let run = graph.run(&mut Words { states, starts: &[START], is_dutiful: true }, node as Node);
        Deadlock { way: run[1..].iter().map(|&(label, _)| EventId::new(label as usize)).collect(), duties }
    }))
}

/// The index of the first of `candidates` that is a deadlock, and what is stuck in it.
pub(super) fn first_of(
    states: &mut States<'_>,
    candidates: &[State],
    limits: Limits<'_>,
) -> Result<Option<(usize, Vec<Duty>)>, Stop> {
    let mut blocked = candidates.to_vec();
    blocked.retain(|&state| {
        let required: Vec<EventId> = states.required(state).collect();
        !required.is_empty() && required.iter().all(|&event| states.after(state, event).is_none())
    });
    if blocked.is_empty() {
        return Ok(None);
    }
    let graph = completed(explore(&mut Words { states, starts: &blocked, is_dutiful: false }, Keep::LABELS, limits))?;
    let nodes = 0..graph.len() as Node;
    let components = Components::new(graph.len(), nodes, |node| graph.edges(node), |edge| Some(graph.targets()[edge]));
    let component = |node| components.of(node).expect("every node is a root");

    // For each component, a bit for each event that can still be sent.
    let width = states.specification.events.len().div_ceil(64);
    let mut possible = vec![0_u64; width * components.len()];
    for (own, members) in components.iter().enumerate() {
        for edge in members.iter().flat_map(|&node| graph.edges(node)) {
            let (event, later) = (graph.labels()[edge] as usize, component(graph.targets()[edge]));
            possible[own * width + event / 64] |= 1 << (event % 64);
            (0..width).for_each(|word| possible[own * width + word] |= possible[later * width + word]);
        }
    }
    let is_deadlock = |&state: &State| {
        let row = &possible[component(graph.find(&[state.into()]).expect("the search started there")) * width..];
        states.required(state).all(|event| row[event.index() / 64] >> (event.index() % 64) & 1 == 0)
    };
    let found = blocked.into_iter().find(is_deadlock);
    Ok(found.and_then(|state| Some((candidates.iter().position(|&it| it == state)?, duties(states, state)))))
}

fn duties(states: &mut States<'_>, state: State) -> Vec<Duty> {
    let specification = states.specification;
    let duty = |event| {
        let forbidden_by = states.forbidder(state, event)?;
        states.cuts(state).find_map(|(required_by, cuts)| {
            let automaton = &specification.automata[required_by];
            let is_due = |point| cuts.iter().any(|&cut| automaton.due(cut).contains(point));
            let mut arrows = automaton.scenario().messages.iter();
            let arrow = arrows.find(|arrow| arrow.event.text == specification.name(event) && is_due(arrow.sending))?;
            Some(Duty { event, required_by, span: arrow.span, forbidden_by })
        })
    };
    specification.events.ids().filter_map(duty).collect()
}
