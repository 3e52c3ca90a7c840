//! States that can never be entered. Any guard is taken to hold at some time.

use rustc_hash::FxHashSet;

use crate::base::diagnostic::codes::lint::UNREACHABLE;
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::chart::reachability::{Future, Index};
use crate::chart::{Chart, Target, TransitionId};

pub(super) fn check(chart: &Chart, is_dead: &[bool], d: &mut Diagnostics) {
    let index = Index::new(chart, |id| !is_dead[id.index()]);
    let future = Future::of_start(&index);
    let mut way_in = vec![None; chart.states.len()];
    for (id, transition) in chart.transitions.iter() {
        for &target in transition.branches().flat_map(|branch| &branch.targets) {
            if let Target::State(state) = target
                && !chart.contains(state, transition.holder)
            {
                way_in[state.index()].get_or_insert(id);
            }
        }
    }
    // A state may be there for only some of the copies that have it.
    let mut entered_places = None;
    for (id, state) in chart.states.iter() {
        let is_parent_entered = state.parent.is_some_and(|parent| future.may_be_active(parent.index()));
        if !is_parent_entered || future.may_be_active(id.index()) {
            continue;
        }
        let entered =
            || chart.states.iter().filter(|(id, _)| future.may_be_active(id.index())).map(|(_, state)| state.span);
        if chart.copy_around(id).is_some()
            && entered_places.get_or_insert_with(|| entered().collect::<FxHashSet<_>>()).contains(&state.span)
        {
            continue;
        }
        let name = if state.name.is_empty() { "this unnamed state".to_owned() } else { format!("`{}`", state.name) };
        let mut warning =
            Diagnostic::new(UNREACHABLE, format!("{name} can never be entered")).at(state.span, "unreachable");
        if let Some(around) = chart.named_around(id) {
            warning = warning.note(format!("inside `{}`", chart.states[around].name));
        }
        warning = warning.note(
            way_in[id.index()].map_or_else(|| "no edge leads to it".to_owned(), |way| obstacle(chart, &future, way)),
        );
        d.push(warning.help("lead an edge to it that can fire, or remove it"));
    }
}

/// Why `way` never fires.
fn obstacle(chart: &Chart, future: &Future, way: TransitionId) -> String {
    let (transition, place) = (&chart.transitions[way], chart.place_of(way));
    match transition.events() {
        _ if transition.sources.iter().any(|source| !future.may_be_active(source.index())) => {
            format!("{place} starts at a state that is never entered")
        }
        events @ [first, ..] if !events.iter().any(|&event| future.may_occur(event)) => {
            let name = &chart.events[*first].name;
            format!(
                "{place} awaits `{name}`, which is never sent; if it also comes from outside, declare `input {name};`"
            )
        }
        _ => format!("{place} never fires"),
    }
}
