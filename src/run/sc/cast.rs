//! Which regions take part in a step of a `.sc` chart, for drawing a run as a sequence diagram.

use std::sync::Arc;

use super::machine::Snapshot;
use crate::chart::StateKind;
use crate::chart::sc::{Action, Chart, Leaf, StateId, TransitionId};
use crate::run::trace::cast::{Cast, Role, Sending};

/// Of the start, or of the step in which `fired` have led to `now`.
pub(super) fn cast(chart: &Chart, is_start: bool, fired: &[TransitionId], now: &Snapshot) -> Cast {
    let mut cast = Cast::default();
    for transition in fired.iter().map(|&id| &chart.transitions[id]) {
        let sender = role_of(&mut cast, chart, transition.scope);
        let role = &mut cast.roles[sender];
        role.reacts = true;
        role.fired.push(transition.name.clone());
        for (leaf, _) in transition.leg.conditions.iter().flat_map(|condition| condition.leaves()) {
            role.takes.extend(if let Leaf::Event(event) = leaf {
                Some(chart.events[*event].name.clone())
            } else {
                None
            });
        }
        for (action, _) in &transition.leg.actions {
            match *action {
                Action::Raise(event) => {
                    cast.sent.push(Sending { event: chart.events[event].name.clone(), sender, waits: false })
                }
                Action::Send(message) => {
                    let (event, receiver) = (chart.message_name(message).to_owned(), chart.messages[message].receiver);
                    Arc::make_mut(&mut cast.addressees).insert(event.clone(), vec![region_of(chart, receiver).clone()]);
                    cast.sent.push(Sending { event, sender, waits: true });
                }
                Action::Receive(message) => role.takes.push(chart.message_name(message).to_owned()),
                Action::Assign(..) => {}
            }
        }
    }
    let scopes = fired.iter().map(|&id| chart.transitions[id].scope).chain(is_start.then_some(Chart::MAIN));
    for id in scopes.flat_map(|scope| chart.subtree(scope)) {
        if now.active[id.index()] && chart.states[id].children.is_empty() {
            let role = role_of(&mut cast, chart, id);
            cast.roles[role].entered.push(chart.states[id].name.clone());
        }
    }
    cast
}

/// The name of the innermost region around `state`.
fn region_of(chart: &Chart, mut state: StateId) -> &String {
    while let Some(parent) = chart.states[state].parent.filter(|&parent| chart.states[parent].kind != StateKind::And) {
        state = parent;
    }
    &chart.states[state].name
}

/// The place in `cast` of the region of `state`.
fn role_of(cast: &mut Cast, chart: &Chart, state: StateId) -> usize {
    let region = region_of(chart, state);
    cast.roles.iter().position(|role| role.region == *region).unwrap_or_else(|| {
        cast.roles.push(Role { region: region.clone(), ..Role::default() });
        cast.roles.len() - 1
    })
}
