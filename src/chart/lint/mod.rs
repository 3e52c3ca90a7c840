//! Warnings about a valid chart that probably does not mean what its author thinks.
//!
//! Each check takes time in proportion to the chart's size, times its depth at most. Where a check
//! cannot tell, it stays quiet.

mod cycles;
mod edges;
mod exclusion;
mod losers;
mod races;
mod reach;
mod scenarios;
mod stale;
#[cfg(test)]
mod tests;
mod typos;
mod values;

use rustc_hash::FxHashSet;

use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Span};
use crate::chart::{Action, Chart, StateId, StateKind, Target, Transition, TransitionId, VariableId};

pub(crate) fn lint(chart: &Chart, d: &mut Diagnostics) {
    let mut found = Diagnostics::default();
    check_all(chart, &mut found);
    // Nobody wrote the hidden states, or the transitions that share their places.
    let hidden = chart.states.values().filter(|state| state.is_hidden && state.span != Span::NONE);
    let hidden: FxHashSet<Span> = hidden.map(|state| state.span).collect();
    d.extend(found.iter().filter(|warning| !hidden.contains(&warning.span())).cloned());
}

fn check_all(chart: &Chart, d: &mut Diagnostics) {
    let values = values::Values::new(chart);
    let is_dead = losers::check(chart, &values, d);
    reach::check(chart, &is_dead, d);
    cycles::check(chart, &values, &is_dead, d);
    races::check(chart, &values, &is_dead, d);
    exclusion::check(chart, &values, &is_dead, d);
    stale::check(chart, &is_dead, d);
    edges::check(chart, &values, d);
    typos::check(chart, d);
    scenarios::check(chart, d);
    if chart.states.values().any(|state| state.is_copy) {
        d.drop_repeats();
    }
}

/// A warning at a transition's label, which says where the edge is drawn.
fn at_transition(chart: &Chart, id: TransitionId, code: &'static Code, message: String, label: &str) -> Diagnostic {
    Diagnostic::new(code, message).at(chart.transitions[id].span, label).note(format!("on {}", chart.place_of(id)))
}

/// Whether its holder's being active is enough, unlike for a join.
fn needs_only_holder(chart: &Chart, transition: &Transition) -> bool {
    transition.sources.iter().all(|&source| chart.contains(source, transition.holder))
}

/// The state directly around `target`.
fn parent_of(chart: &Chart, target: Target) -> StateId {
    match target {
        Target::State(state) => chart.states[state].parent.unwrap_or(Chart::ROOT),
        Target::History(history) => chart.histories[history].parent,
    }
}

/// The or-state inside which `transition` moves.
fn scope_of(chart: &Chart, transition: &Transition) -> StateId {
    parent_of(chart, Target::State(transition.owner))
}

/// The states around `target` that are entered with it, from the inside, up to but without `scope`.
fn entered_around(chart: &Chart, target: Target, scope: StateId) -> impl Iterator<Item = StateId> {
    chart.path_up(parent_of(chart, target)).take_while(move |&state| state > scope)
}

/// What entering `state` by default enters next.
fn default_targets(chart: &Chart, state: StateId) -> impl Iterator<Item = Target> {
    let state = &chart.states[state];
    let regions = state.children.iter().take_while(|_| state.kind == StateKind::And).copied().map(Target::State);
    regions.chain(state.default.iter().flat_map(|entry| entry.targets.iter().copied()))
}

/// The actions that belong to no transition.
fn actions_of_states(chart: &Chart) -> impl Iterator<Item = &Action> {
    let defaults = chart.states.values().map(|state| &state.default);
    let defaults = defaults.chain(chart.histories.values().map(|history| &history.default)).flatten();
    let own = chart.states.values().flat_map(|state| [&state.entry, &state.exit]);
    own.chain(defaults.map(|entry| &entry.actions))
        .filter(|list| !list.is_empty())
        .flat_map(|list| Action::flatten(list))
}

fn actions_of(transition: &Transition) -> impl Iterator<Item = &Action> {
    transition.branches().flat_map(|branch| Action::flatten(&branch.actions))
}

/// The targets of `transition`, and the states around them that are entered with them.
fn entered(chart: &Chart, transition: &Transition) -> impl Iterator<Item = StateId> {
    let scope = scope_of(chart, transition);
    transition.branches().flat_map(|branch| &branch.targets).flat_map(move |&target| {
        let own = if let Target::State(state) = target { Some(state) } else { None };
        entered_around(chart, target, scope).chain(own)
    })
}

/// What its own actions write, and those of the states that it surely leaves and enters.
fn written(chart: &Chart, transition: &Transition) -> FxHashSet<VariableId> {
    let scope = scope_of(chart, transition);
    let sources = transition.sources.iter().filter(|_| !transition.is_internal());
    let left = sources.flat_map(|&source| chart.path_up(source).take_while(move |&state| state > scope));
    let entered = entered(chart, transition).map(|state| &chart.states[state].entry);
    let lists = left.map(|state| &chart.states[state].exit).chain(entered);
    let actions = lists.flat_map(|list| Action::flatten(list)).chain(actions_of(transition));
    actions
        .filter_map(|action| if let Action::Assign { variable, .. } = action { Some(*variable) } else { None })
        .collect()
}

fn tested(transition: &Transition) -> FxHashSet<VariableId> {
    let guards = transition.cases.iter().map(|case| &case.guard).chain([&transition.guard]);
    let leaves = guards.flat_map(|guard| guard.leaves());
    leaves.filter_map(|(leaf, _)| leaf.variable()).collect()
}
