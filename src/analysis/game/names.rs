//! Names for a controller's states, such as `Awaiting_fill_after_coin`, from the cuts that they stand for.

use super::partition::Partition;
use super::specification::{EventId, Player};
use super::states::{State, States};
use crate::base::namer::Namer;
use crate::scenario::{Need, Points, Scenario};

/// A longer name would not be read.
const MOST_FEATURES: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Feature<'a> {
    /// The environment must send this.
    Awaiting(EventId),
    /// The system must.
    Owing(EventId),
    /// The event that a scenario has last seen, and how often it has.
    After(&'a str, usize),
}

/// A name for each class of `partition`, whose members stand for the game's states `members`.
pub(super) fn of_classes(states: &States<'_>, members: &[State], partition: &Partition) -> Vec<String> {
    let first = |&member: &usize| features(states, members[member]);
    let mut common: Vec<Vec<Feature<'_>>> = partition.first_members.iter().map(first).collect();
    for (&state, &class) in members.iter().zip(&partition.classes) {
        let own = features(states, state);
        common[class as usize].retain(|feature| own.contains(feature));
    }
    let mut namer = Namer::new(std::iter::empty(), |_| false);
    let name = |(common, member): (Vec<Feature<'_>>, &usize)| {
        // If its members share nothing, it is at least reached as its first one is.
        namer.fresh(&spelt(states, &if common.is_empty() { first(member) } else { common }))
    };
    common.into_iter().zip(&partition.first_members).map(name).collect()
}

fn features<'a>(states: &States<'a>, state: State) -> Vec<Feature<'a>> {
    let specification = states.specification;
    let duty = |event| match specification.events[event].sender {
        Player::Environment => Feature::Awaiting(event),
        Player::System => Feature::Owing(event),
    };
    let mut features: Vec<Feature<'_>> = states.required(state).map(duty).collect();
    for (scenario, cuts) in states.cuts(state) {
        let automaton = &specification.automata[scenario];
        let furthest = cuts.iter().copied().max_by_key(|cut| cut.len()).filter(|&cut| automaton.required(cut) == 0);
        features.extend(furthest.into_iter().flat_map(|cut| last_seen(automaton.scenario(), cut)));
    }
    features.sort_unstable();
    features.dedup();
    features
}

fn last_seen(scenario: &Scenario, cut: Points) -> impl Iterator<Item = Feature<'_>> {
    let passed = cut.iter().fold(Points::NONE, |all, point| all | scenario.points[point].predecessors);
    (cut - passed).iter().filter_map(move |point| {
        let need = &scenario.points[point].need;
        let Need::Send(events) = need else { return None };
        Some(Feature::After(&events[0], cut.iter().filter(|&other| scenario.points[other].need == *need).count()))
    })
}

fn spelt(states: &States<'_>, features: &[Feature<'_>]) -> String {
    let (mut words, mut last_kind) = (Vec::new(), "");
    for feature in features.iter().take(MOST_FEATURES) {
        let (kind, word) = match *feature {
            Feature::Awaiting(event) => ("Awaiting", states.specification.name(event).to_owned()),
            Feature::Owing(event) => ("Owing", states.specification.name(event).to_owned()),
            Feature::After(event, 1) => ("After", event.to_owned()),
            Feature::After(event, times) => ("After", format!("{event}_x{times}")),
        };
        if std::mem::replace(&mut last_kind, kind) != kind {
            words.push(if words.is_empty() { kind.to_owned() } else { kind.to_lowercase() });
        }
        words.push(word);
    }
    if words.is_empty() { "Idle".to_owned() } else { words.join("_") }
}
