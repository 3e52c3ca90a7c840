//! The declarations, which the paper's tool left to its user. One stands on each line, so that
//! hand edits merge.

use rustc_hash::FxHashMap;

use super::build::{self, Sections, constant, expression, item, name, variable};
use super::comments::comment;
use super::dispatch;
use super::plan::{Dispatcher, Plan};
use crate::back::names::ChartNames;
use crate::base::expr;
use crate::chart::{Chart, StateId, Trigger};
use crate::modest::ast::{BehaviourKind, Expr, Item, ItemKind, Type};
use crate::protocol::{DONE, NONE, PROCEED, STABLE, TURN, queue_slot};

/// Declares all that `behaviour` uses.
pub(super) fn declare(plan: &Plan<'_>, behaviour: &mut [Item], sections: &mut Sections) {
    let chart = plan.chart;
    chart_data(chart, sections);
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

fn action(name: &str) -> Item {
    item(ItemKind::Action { name: name.into(), kind: None })
}

/// `item`, with the user's name above it if the identifier differs.
fn spelt(item: Item, name: &str, ident: &str) -> Item {
    if name == ident { item } else { Item { comments: vec![comment(name)], ..item } }
}

pub(super) fn events(chart: &Chart) -> impl Iterator<Item = Item> {
    chart.events.values().map(|event| spelt(action(&event.ident), &event.name, &event.ident))
}

/// The chart's own constants and variables.
pub(super) fn chart_data(chart: &Chart, sections: &mut Sections) {
    let plain = |ty| match ty {
        expr::Type::Bool => Type::Bool,
        expr::Type::Int => Type::Int,
        expr::Type::Real => Type::Real,
    };
    let constants = chart.constants.values().map(|constant| {
        let value = constant.value.as_ref().map(|value| expression(chart, value));
        let kind = ItemKind::Constant { name: constant.ident.as_str().into(), ty: plain(constant.ty), value };
        spelt(item(kind), &constant.name, &constant.ident)
    });
    let variables = chart.variables.values().map(|declared| {
        let bounded = |(low, high): &(_, _)| Type::Bounded(Box::new([expression(chart, low), expression(chart, high)]));
        let ty = declared.range.as_ref().map_or(plain(declared.ty), bounded);
        spelt(
            variable(&declared.ident, ty, Some(expression(chart, &declared.initial))),
            &declared.name,
            &declared.ident,
        )
    });
    sections.headed("The chart's constants and variables", constants.chain(variables));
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

/// Each state with a box, and unless its identifier says it all, its name: after those of its
/// ancestors if another state has the same.
pub(super) fn state_paths(chart: &Chart) -> impl Iterator<Item = (StateId, Option<String>)> {
    let mut uses: FxHashMap<&str, usize> = FxHashMap::default();
    chart.states.values().for_each(|state| *uses.entry(&state.name).or_default() += 1);
    chart.states.iter().filter(|&(id, _)| !chart.is_boxless(id)).map(move |(id, state)| {
        let is_shared = uses[state.name.as_str()] > 1;
        if state.name.is_empty() || (state.name == state.ident && !is_shared) {
            return (id, None);
        }
        let named = chart.path_up(id).map(|id| chart.states[id].name.as_str()).filter(|name| !name.is_empty());
        let mut path: Vec<&str> = named.take(if is_shared { usize::MAX } else { 1 }).collect();
        path.reverse();
        (id, Some(path.join(".")))
    })
}

pub(super) fn timers(chart: &Chart) -> impl Iterator<Item = Item> {
    let timed = chart.transitions.iter().filter(|(_, transition)| transition.delay().is_some());
    let names =
        timed.map(|(id, _)| chart.timer_names(id)).chain(chart.arrivals().map(|(input, _)| chart.arrival_names(input)));
    names.flat_map(|(clock, timer)| [variable(&clock, Type::Clock, None), variable(&timer, Type::Real, None)])
}

fn bounded(low: i64, high: usize) -> Type {
    Type::Bounded(Box::new([Expr::int(low), Expr::int(high as i64)]))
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
