//! Leaving a state (Bouter §3.3.3): histories record, exit actions run, and `isIn` is reset.

use super::actions::{Mover, actions};
use super::plan::{Plan, Record};
use crate::back::common::build::{self, assign, block, call, is_in, one_of, sequence, when};
use crate::back::common::comments::comment;
use crate::back::names::ChartNames;
use crate::chart::{Chart, StateId, StateKind};
use crate::modest::ast::{Assignment, Behaviour, Item};

/// Leaves `state` and all that is active inside it.
pub(super) fn leave(plan: &Plan<'_>, state: StateId) -> Behaviour {
    match &plan.leaving[state.index()].process {
        Some(process) => call(process, []),
        None => moves(plan, state),
    }
}

/// `Leave_S`, if `state` needs one.
pub(super) fn process(plan: &Plan<'_>, state: StateId) -> Option<Item> {
    let name = plan.leaving[state.index()].process.as_ref()?;
    let purpose = comment(&format!("Leaves {}", plan.chart.states[state].display_name()));
    Some(build::process(name, None, vec![purpose], moves(plan, state)))
}

fn moves(plan: &Plan<'_>, id: StateId) -> Behaviour {
    let chart = plan.chart;
    let state = &chart.states[id];
    let mover = Mover::of_state(plan, id);
    let exit = actions(plan, &state.exit, mover);
    let reset = |state: StateId| {
        chart.flag_name(state).filter(|_| !chart.is_boxless(state)).map(|flag| assign(&flag, false.into()))
    };
    let records: Vec<Assignment> =
        plan.memory.recorded_on_leaving(chart, id).flat_map(|record| remember(chart, record)).collect();
    if plan.leaving[id.index()].at_once {
        let all = block(records.into_iter().chain(chart.subtree(id).filter_map(reset)));
        return sequence(exit.into_iter().chain([mover.pace(all)]));
    }
    let regions = if state.kind == StateKind::And { &state.children[..] } else { &[id] };
    let inside = regions.iter().map(|&region| match chart.states[region].children[..] {
        [only] => leave(plan, only),
        ref children => one_of(children.iter().map(|&child| when(is_in(chart, child), leave(plan, child)))),
    });
    let first = (!records.is_empty()).then(|| block(records));
    sequence(first.into_iter().chain(inside).chain(exit).chain([block(reset(id))]))
}

fn remember<'a>(chart: &'a Chart, record: &'a Record) -> impl Iterator<Item = Assignment> {
    let states = record.was_in.iter().map(|(&state, flag)| assign(flag, is_in(chart, state)));
    std::iter::once(assign(&record.was_left, true.into())).chain(states)
}
