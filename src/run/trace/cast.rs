//! Which regions take part in a step, for drawing a run as a sequence diagram.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::chart::{Chart, EventKind, StateId, StateKind};
use crate::run::step::Deed;

/// Empty for a model that has no regions.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Cast {
    /// Each region whose transition fired or whose state was entered, in the order in which they acted.
    pub roles: Vec<Role>,
    pub sent: Vec<Sending>,
    /// The regions for which an event is meant, for drawing one that none takes.
    pub addressees: Arc<FxHashMap<String, Vec<String>>>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Sending {
    pub event: String,
    /// An index into [`Cast::roles`].
    pub sender: usize,
    /// Whether it waits until it is taken. Otherwise the next step may read it, and else it is an output.
    pub waits: bool,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Role {
    pub region: String,
    /// Whether it fired a transition, and was not just left or entered.
    pub reacts: bool,
    /// Where a step has no one trigger, as in a `.sc` file: the names of its transitions, and what they take.
    pub fired: Vec<String>,
    pub takes: Vec<String>,
    /// The basic states that it entered.
    pub entered: Vec<String>,
}

/// What all steps of a chart have in common.
pub(crate) struct Regions {
    names: Vec<String>,
    /// By event, those that have a transition on it.
    addressees: Arc<FxHashMap<String, Vec<String>>>,
}

impl Regions {
    pub fn new(chart: &Chart) -> Self {
        let names = region_names(chart);
        let mut addressees = FxHashMap::<String, Vec<String>>::default();
        for transition in chart.transitions.values() {
            for &event in transition.events() {
                let regions = addressees.entry(chart.events[event].name.clone()).or_default();
                regions.push(names[transition.holder.index()].clone());
            }
        }
        for regions in addressees.values_mut() {
            regions.sort_unstable();
            regions.dedup();
        }
        Self { names, addressees: Arc::new(addressees) }
    }
}

/// For each state, the name of the innermost region around it. The top level is named after the chart's file.
fn region_names(chart: &Chart) -> Vec<String> {
    let (mut names, mut bearers) = (Vec::<String>::new(), FxHashMap::<String, usize>::default());
    for (id, state) in chart.states.iter() {
        let own = match (state.parent, &state.children[..]) {
            (Some(parent), _) if state.is_hidden || !chart.is_boxless(id) => {
                names.push(names[parent.index()].clone());
                continue;
            }
            (None, _) => match &chart.files[..] {
                [file] => file.split('.').find(|part| !part.is_empty()).unwrap_or("Chart"),
                _ => "System",
            },
            (_, &[only]) if state.name.is_empty() => chart.states[only].display_name(),
            _ => state.display_name(),
        };
        let count = bearers.entry(own.to_owned()).and_modify(|count| *count += 1).or_insert(1);
        names.push(if *count == 1 { own.to_owned() } else { format!("{own} ({count})") });
    }
    names
}

impl Cast {
    /// Of a step that did these `deeds`.
    pub fn new(deeds: &[Deed], chart: &Chart, regions: &Regions) -> Self {
        let mut cast = Self { roles: Vec::new(), sent: Vec::new(), addressees: Arc::clone(&regions.addressees) };
        let (mut places, mut firing) = (FxHashMap::default(), Chart::ROOT);
        let mut role_of = |cast: &mut Self, state: StateId| {
            *places.entry(&regions.names[state.index()]).or_insert_with_key(|&region| {
                cast.roles.push(Role { region: region.clone(), ..Role::default() });
                cast.roles.len() - 1
            })
        };
        for (at, &deed) in deeds.iter().enumerate() {
            match deed {
                Deed::Fired(way) => {
                    firing = chart.transitions[way.transition].holder;
                    let role = role_of(&mut cast, firing);
                    cast.roles[role].reacts |= !chart.states[firing].is_hidden;
                }
                // A state is left after its exit actions, and entered after the transition's actions and its own.
                Deed::Sent(event) => {
                    let sender = match deeds[at..].iter().find(|next| !matches!(next, Deed::Sent(_))) {
                        Some(&Deed::Left(state) | &Deed::Entered(state)) => state,
                        _ => firing,
                    };
                    let (sender, event) = (role_of(&mut cast, sender), &chart.events[event]);
                    cast.sent.push(Sending {
                        event: event.name.clone(),
                        sender,
                        waits: event.kind != EventKind::Output,
                    });
                }
                Deed::Entered(id) if chart.states[id].kind == StateKind::Basic && !chart.states[id].is_hidden => {
                    let role = role_of(&mut cast, id);
                    cast.roles[role].entered.push(chart.states[id].display_name().to_owned());
                }
                Deed::Entered(_) | Deed::Left(_) => {}
            }
        }
        cast
    }
}
