//! Scenarios that speak of what the chart does not have.

use rustc_hash::FxHashSet;

use super::actions_of;
use crate::base::diagnostic::codes::watch::{UNKNOWN_EVENT, WRONG_SENDER};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Name, closest};
use crate::chart::{Action, Chart, EventId, StateId};
use crate::scenario::Scenario;

pub(super) fn check(chart: &Chart, d: &mut Diagnostics) {
    for watched in &chart.scenarios.list {
        let scenario = &watched.scenario;
        d.noting(|| format!("in the scenario `{}`", scenario.name.text), |d| check_one(chart, scenario, d));
    }
}

fn check_one(chart: &Chart, scenario: &Scenario, d: &mut Diagnostics) {
    let (mut known_events, mut known_senders) = (FxHashSet::default(), FxHashSet::default());
    for event in scenario.messages.iter().map(|message| &message.event).chain(&scenario.restricts) {
        if known_events.insert(&event.text) && chart.event_called(&event.text).is_none() {
            d.push(unknown_event(chart, event));
        }
    }
    for message in &scenario.messages {
        let (sender, name) = (&scenario.lifelines[message.sender].name.text, &message.event.text);
        let event = chart.event_called(name).filter(|&event| known_senders.insert((sender, event)));
        let parts = parts_named(chart, sender);
        if event.is_some_and(|event| !parts.is_empty() && !parts.iter().any(|&part| sends(chart, part, event))) {
            d.push(
                Diagnostic::new(WRONG_SENDER, format!("nothing in `{sender}` sends `{name}`"))
                    .at(message.span, "matches the event whoever sends it")
                    .help("start the arrow at the lifeline that sends the event"),
            );
        }
    }
}

fn unknown_event(chart: &Chart, Name { text, span }: &Name) -> Diagnostic {
    let help = match closest(text, chart.events.values().map(|event| event.name.as_str())) {
        Some(similar) => format!("did you mean `{similar}`?"),
        None => "`stochart inspect` lists the chart's events".to_owned(),
    };
    Diagnostic::new(UNKNOWN_EVENT, format!("the chart has no event `{text}`")).at(*span, "never comes").help(help)
}

/// The states of this name. Several files are regions that bear their names, and a single one is the root.
fn parts_named(chart: &Chart, name: &str) -> Vec<StateId> {
    let is_file =
        matches!(&chart.files[..], [file] if file.rsplit_once('.').map_or(&file[..], |(stem, _)| stem) == name);
    let states = chart.states.iter().filter(|(_, state)| state.name == name).map(|(id, _)| id);
    states.chain(is_file.then_some(Chart::ROOT)).collect()
}

fn sends(chart: &Chart, part: StateId, event: EventId) -> bool {
    let transitions = chart.transitions.values().filter(|transition| chart.contains(part, transition.holder));
    let states = chart.subtree(part).map(|state| &chart.states[state]);
    let histories = chart.histories.values().filter(|history| chart.contains(part, history.parent));
    let of_states = states.flat_map(|state| {
        [&state.entry, &state.exit].into_iter().chain(state.default.as_ref().map(|default| &default.actions))
    });
    let lists = of_states.chain(histories.filter_map(|history| Some(&history.default.as_ref()?.actions)));
    let mut actions = lists.flat_map(|list| Action::flatten(list)).chain(transitions.flat_map(actions_of));
    actions.any(|action| *action == Action::Send(event))
}
