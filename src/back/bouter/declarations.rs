//! The declarations, which the paper's tool left to its user. One stands on each line, so that
//! hand edits merge.

use super::dispatch;
use super::plan::{Dispatcher, Plan};
use crate::back::common::build::{self, Sections, constant, item, name, variable};
use crate::back::common::comments::comment;
use crate::back::common::declarations::{action, bounded, chart_data, events, state_paths};
use crate::back::names::ChartNames;
use crate::chart::{Chart, StateId, Trigger};
use crate::modest::ast::{BehaviourKind, Item, ItemKind, Type};
use crate::protocol::{DONE, NONE, PROCEED, STABLE, TURN, queue_slot};

/// Declares all that `behaviour` uses.
pub(super) fn declare(plan: &Plan<'_>, behaviour: &mut [Item], sections: &mut Sections) {
    let chart = plan.chart;
    data(chart, sections);
    let has_triggerless = chart.transitions.values().any(|transition| matches!(transition.trigger, Trigger::None));
    let proceed = (has_triggerless && !plan.is_flat()).then_some(PROCEED);
    let made_up = plan.outputs.renamings(chart).map(|(name, _)| name).chain(proceed);
    sections.headed("Events", events(chart).chain(made_up.map(action)));
    sections.headed("Transitions, and errors that nobody catches", exceptions(behaviour));
    let decisions = plan.decisions.all().iter().zip(1..).map(|(decision, value)| constant(&decision.name, value));
    sections.headed("Ways into composite states; 0 is the default", decisions);
    if let Some(dispatcher) = &plan.dispatcher {
        sections.headed("Whose turn it is to move", turn(plan, dispatcher));
        sections.headed("The queue of events, oldest first", queue(chart, dispatcher));
    }
    sections.headed("Active states", flags(chart, plan.outermost));
    let remembered =
        plan.memory.all().flat_map(|record| std::iter::once(&record.was_left).chain(record.was_in.values()));
    sections.headed("What histories remember", remembered.map(|flag| variable(flag, Type::Bool, None)));
    let selected = plan.selection.flags().iter().map(|flag| variable(&flag.name, Type::Bool, None));
    sections.headed("Which of the transitions that could conflict would fire", selected);
    sections.headed("Delays", timers(chart));
}

pub(super) fn data(chart: &Chart, sections: &mut Sections) {
    sections.headed("The chart's constants and variables", chart_data(chart));
}

/// Each exception that `behaviour` throws, in the order of first use.
pub(super) fn exceptions(behaviour: &mut [Item]) -> Vec<Item> {
    let mut seen = rustc_hash::FxHashSet::default();
    let mut declared = Vec::new();
    for body in behaviour.iter_mut().filter_map(Item::behaviour_mut) {
        body.walk_mut(&mut |kind| {
            if let BehaviourKind::Throw(exception) = kind
                && seen.insert(exception.text.clone())
            {
                declared.push(item(ItemKind::Exception(exception.clone())));
            }
        });
    }
    declared
}

/// The `isIn` variables. `always` is a state that is active from the start, with no process.
pub(super) fn flags(chart: &Chart, always: Option<StateId>) -> impl Iterator<Item = Item> {
    state_paths(chart).filter_map(move |(id, path)| {
        let flag = variable(&chart.flag_name(id)?, Type::Bool, (always == Some(id)).then(|| true.into()));
        Some(Item { comments: path.iter().map(|path| comment(&format!("isIn({path})"))).collect(), ..flag })
    })
}

pub(super) fn timers(chart: &Chart) -> impl Iterator<Item = Item> {
    let timed = chart.transitions.iter().filter(|(_, transition)| transition.delay().is_some());
    let names =
        timed.map(|(id, _)| chart.timer_names(id)).chain(chart.arrivals().map(|(input, _)| chart.arrival_names(input)));
    names.flat_map(|(clock, timer)| [variable(&clock, Type::Clock, None), variable(&timer, Type::Real, None)])
}

fn turn(plan: &Plan<'_>, dispatcher: &Dispatcher) -> Vec<Item> {
    let regions = plan.regions.all().iter().map(|region| region.token.as_str());
    let values =
        [STABLE, DONE].into_iter().chain(regions).chain(dispatcher.select.as_deref()).chain(dispatcher.busy.as_deref());
    let mut items: Vec<Item> = values.zip(-1..).map(|(name, value)| constant(name, value)).collect();
    items.push(variable(TURN, bounded(-1, items.len() - 2), Some(name(dispatch::first_turn(plan, dispatcher)))));
    items
}

fn queue(chart: &Chart, dispatcher: &Dispatcher) -> Vec<Item> {
    let empty = (!dispatcher.queued.is_empty()).then(|| constant(NONE, 0));
    let codes = dispatcher.queued.iter().zip(1..).map(|(&event, value)| constant(&chart.queue_code(event), value));
    let slot = |place| variable(&queue_slot(place), bounded(0, dispatcher.queued.len()), Some(build::name(NONE)));
    empty.into_iter().chain(codes).chain((1..=dispatcher.slots).map(slot)).collect()
}
