//! The manifest of a translation: what the chart says and the finished model cannot.

mod spelling;

use rustc_hash::FxHashSet;

use super::build::shown;
use super::comments::{comment, transition_entry};
use super::declarations::state_paths;
use crate::chart::{self, Chart, RewardRef, StateKind, TransitionId};
use crate::modest::Dialect;
use crate::modest::ast::{Expr, ItemKind, Model, Type};
use crate::protocol::manifest::{Form, Manifest, Property, Reward, Spelling, State, Transition};
use crate::protocol::{self, TURN};

pub(in crate::back) fn manifest(
    chart: &Chart,
    model: &Model,
    form: Form,
    dialect: Dialect,
    spell: &dyn Fn(&chart::Expr) -> Expr,
) -> Manifest {
    // The paper has no properties.
    let (properties, rewards) =
        if form == Form::Literal { Default::default() } else { (unstated(chart, model), rewards(chart, spell)) };
    Manifest {
        version: Manifest::VERSION,
        form: Some(form),
        dialect: Some(dialect.name().to_owned()),
        time_unit: Some(chart.time_unit.to_owned()),
        properties,
        rewards,
        names: names(chart),
        internal: internal(chart, model),
        optional: chart.events.values().filter(|event| event.is_optional).map(|event| event.ident.clone()).collect(),
        states: states(chart),
        ..Manifest::default()
    }
}

/// The properties that `model` has no declaration for.
fn unstated(chart: &Chart, model: &Model) -> Vec<Property> {
    let stated = model.items.iter().filter_map(|item| match &item.kind {
        ItemKind::Property(property) => Some(property.name.text.as_str()),
        _ => None,
    });
    let stated: FxHashSet<&str> = stated.collect();
    let others = chart.properties.iter().filter(|property| !stated.contains(property.ident.as_str()));
    let lines = others.map(|property| match chart.is_expanded {
        true => Property { name: property.ident.clone(), text: spelling::spell(chart, &property.query) },
        false => Property { name: comment(&property.name), text: comment(&property.text) },
    });
    lines.collect()
}

/// MoDeST has no named rewards.
fn rewards(chart: &Chart, spell: &dyn Fn(&chart::Expr) -> Expr) -> Vec<Reward> {
    let mut parts = Vec::new();
    for (id, reward) in chart.rewards.iter() {
        let earned = chart.earnings(RewardRef::Declared(id));
        let in_time = earned.rate.map(|rate| (None, rate));
        let on_events =
            earned.on_events.into_iter().map(|(event, amount)| (Some(chart.events[event].ident.clone()), amount));
        parts.extend(in_time.into_iter().chain(on_events).map(|(action, amount)| Reward {
            name: reward.ident.clone(),
            action,
            amount: shown(&spell(&amount)),
        }));
    }
    parts
}

fn names(chart: &Chart) -> Vec<Spelling> {
    let all = (chart.constants.values().map(|constant| (&constant.ident, &constant.name)))
        .chain(chart.variables.values().map(|variable| (&variable.ident, &variable.name)))
        .chain(chart.events.values().map(|event| (&event.ident, &event.name)));
    let respelt = all.filter(|(ident, name)| ident != name);
    respelt.map(|(ident, name)| Spelling { ident: ident.clone(), name: name.clone() }).collect()
}

fn internal(chart: &Chart, model: &Model) -> Vec<String> {
    let users: FxHashSet<&str> = chart.variables.values().map(|variable| variable.ident.as_str()).collect();
    let is_known = |name: &str| {
        let has_role = protocol::is_flag(name) || protocol::is_queue_slot(name) || protocol::clock_of(name).is_some();
        has_role || name == TURN || users.contains(name)
    };
    let others = model.items.iter().filter_map(|item| match &item.kind {
        ItemKind::Variable { name, ty, transient: false, .. } if *ty != Type::Clock && !is_known(&name.text) => {
            Some(name.text.clone())
        }
        _ => None,
    });
    others.collect()
}

fn states(chart: &Chart) -> Vec<State> {
    let owned = chart.owned();
    let states = state_paths(chart).map(|(id, path)| {
        let state = &chart.states[id];
        let plain = State::new(&state.ident, state.kind == StateKind::Basic);
        let transitions = owned[id.index()].iter().flat_map(|&id| transitions(chart, id)).collect();
        match path {
            Some(path) => State { name: state.name.clone(), path, transitions, ..plain },
            None => State { transitions, ..plain },
        }
    });
    states.collect()
}

/// An entry for each case, unless the model has neither a handler nor a timer for it.
fn transitions(chart: &Chart, id: TransitionId) -> impl Iterator<Item = Transition> {
    let transition = &chart.transitions[id];
    let cases = transition.cases.iter().filter(|_| !transition.is_internal() || transition.delay().is_some());
    cases.map(move |case| transition_entry(chart, transition, case))
}
