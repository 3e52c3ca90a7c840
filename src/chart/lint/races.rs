//! Transitions of one step, of which one writes a variable that the other tests or writes.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::losers::occasions;
use super::values::Values;
use super::{at_transition, tested, written};
use crate::base::diagnostic::codes::lint::RACE;
use crate::base::diagnostic::{Diagnostics, Span};
use crate::chart::{Chart, EventId, StateId, StateKind, TransitionId, VariableId};

/// How many of a region's writers are compared with the other regions, which keeps this linear.
const MOST_WRITERS: usize = 8;

#[derive(Default)]
struct Users {
    writers: Vec<TransitionId>,
    readers: Vec<TransitionId>,
}

pub(super) fn check(chart: &Chart, values: &Values<'_>, is_dead: &[bool], d: &mut Diagnostics) {
    if chart.variables.is_empty() {
        return;
    }
    let mut users: BTreeMap<(VariableId, Option<EventId>), Users> = BTreeMap::new();
    for (id, transition) in
        chart.transitions.iter().filter(|(id, transition)| !is_dead[id.index()] && transition.delay().is_none())
    {
        let (written, tested) = (written(chart, transition), tested(transition));
        for occasion in occasions(transition) {
            written.iter().for_each(|&variable| users.entry((variable, occasion)).or_default().writers.push(id));
            tested.iter().for_each(|&variable| users.entry((variable, occasion)).or_default().readers.push(id));
        }
    }
    let mut reported = FxHashSet::default();
    // A variable without a place was made by a reader, which knows what it does.
    for (&(variable, occasion), users) in
        users.iter().filter(|((variable, _), _)| chart.variables[*variable].span != Span::NONE)
    {
        let Some((writer, other)) = race(chart, values, users).filter(|&pair| reported.insert((variable, pair))) else {
            continue;
        };
        let name = &chart.variables[variable].name;
        let step = occasion.map_or("with no trigger".to_owned(), |event| format!("on `{}`", chart.events[event].name));
        let (does, effect) = if users.readers.contains(&other) {
            ("tests", "both guards are read before either transition fires")
        } else {
            ("also writes", "the result may depend on which region is drawn first")
        };
        let message = format!("two transitions {step} race for `{name}`");
        let warning = at_transition(chart, writer, RACE, message, &format!("writes `{name}`"))
            .at(chart.transitions[other].span, format!("{does} `{name}` in the same step"))
            .note(format!("the other is {}; {effect}", chart.place_of(other)));
        d.push(warning.help(format!("let one region own `{name}`, and have the other send it an event")));
    }
}

/// A writer, and another user that can fire in the same step.
fn race(chart: &Chart, values: &Values<'_>, users: &Users) -> Option<(TransitionId, TransitionId)> {
    let regions_around = |id: TransitionId| {
        chart.path_up(chart.transitions[id].owner).filter_map(|region| {
            Some((chart.states[region].parent.filter(|&parent| chart.states[parent].kind == StateKind::And)?, region))
        })
    };
    let mut writers: FxHashMap<StateId, Vec<(StateId, TransitionId)>> = FxHashMap::default();
    for &writer in &users.writers {
        for (and_state, region) in regions_around(writer) {
            let known = writers.entry(and_state).or_default();
            let in_region = known.iter().filter(|(other, _)| *other == region).count();
            if in_region < MOST_WRITERS && known.len() < 2 * MOST_WRITERS {
                known.push((region, writer));
            }
        }
    }
    users.readers.iter().chain(&users.writers).find_map(|&user| {
        let guard = &chart.transitions[user].guard;
        regions_around(user).find_map(|(and_state, region)| {
            let beside = writers.get(&and_state)?.iter().filter(|(other, _)| *other != region);
            let writer = beside
                .map(|&(_, writer)| writer)
                .find(|&writer| !values.excludes(&chart.transitions[writer].guard, guard))?;
            Some((writer, user))
        })
    })
}
