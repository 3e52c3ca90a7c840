//! The declarations: those that all processes share, and those that stand with one region's.

use std::collections::BTreeMap;

use super::layout::Timing;
use super::lines::region_of;
use super::writer::Writer;
use crate::back::common::build::{constant, name, variable};
use crate::back::common::comments::comment;
use crate::back::common::declarations::{action, bounded, chart_data, events};
use crate::back::names::ChartNames;
use crate::chart::{StateId, Stimulus, TimerKind};
use crate::modest::Dialect;
use crate::modest::ast::{ActionKind, Expr, Item, ItemKind, Type};
use crate::modest::walk;
use crate::protocol::{self, DONE, NONE, PROCEED, STABLE, TURN, queue_slot};

/// The chart's constants and variables. Those that its start sets to a literal are declared with that.
pub(super) fn data(writer: &Writer<'_>) -> Vec<Item> {
    let mut items = chart_data(writer.chart);
    for item in &mut items {
        if let ItemKind::Variable { name, initial, .. } = &mut item.kind
            && let Some(value) = writer.plan.start.values.get(&name.text)
        {
            *initial = Some(value.clone());
        }
    }
    items
}

pub(super) fn actions(writer: &Writer<'_>, starts_together: bool) -> Vec<Item> {
    let (plan, cast) = (writer.plan, writer.cast);
    let proceeds = plan.steps.contains_key(&Stimulus::Proceed) && plan.has_action(Stimulus::Proceed);
    let made_up = cast.aliases.values().map(String::as_str).chain(proceeds.then_some(PROCEED));
    let mut own: Vec<Item> = events(writer.chart).collect();
    for event in &cast.binary {
        if let ItemKind::Action { kind, .. } = &mut own[event.index()].kind {
            *kind = Some(ActionKind::Binary);
        }
    }
    own.into_iter().chain(made_up.chain(starts_together.then_some(&*cast.start)).map(action)).collect()
}

/// The token, the queue, the flags of priority, and the errors. All `processes` have been written.
pub(super) fn protocol<'m>(writer: &Writer<'_>, processes: impl Iterator<Item = &'m Item>) -> Vec<Item> {
    let (chart, layout, plan, cast) = (writer.chart, writer.layout, writer.plan, writer.cast);
    let mut items = Vec::new();
    if plan.has_token {
        let select = (!plan.select.is_empty()).then_some(&cast.select);
        let mut is_ever_busy = !plan.first_moves.is_empty();
        for process in processes {
            walk::all_behaviours(std::slice::from_ref(process), &mut |part| {
                is_ever_busy |= walk::block(part).iter().any(|set| walk::as_name(&set.value) == Some(&cast.busy));
            });
        }
        let others =
            is_ever_busy.then_some(&cast.busy).into_iter().chain(select).chain(cast.turns.values()).map(String::as_str);
        items.extend([STABLE, DONE].into_iter().chain(others).zip(-1..).map(|(name, value)| constant(name, value)));
        let first = if plan.first_moves.is_empty() { writer.rest() } else { &cast.busy };
        items.push(variable(TURN, bounded(-1, items.len() - 2), Some(name(first))));
    }
    let can_be_inactive =
        layout.variables.keys().any(|&id| chart.alternative_around(id).is_some() || is_left(writer, id));
    if plan.slots > 0 || can_be_inactive || layout.records.values().any(|record| !record.last.is_empty()) {
        items.push(constant(NONE, 0));
    }
    items.extend(plan.queued.iter().zip(1..).map(|(&event, value)| constant(&chart.queue_code(event), value)));
    items.extend((1..=plan.slots).map(|place| variable(&queue_slot(place), bounded(0, plan.queued.len()), None)));
    items.extend(layout.selection.flags().iter().map(|flag| variable(&flag.name, Type::Bool, None)));
    items.extend(chart.arrivals().flat_map(|(input, _)| timer(writer, TimerKind::Arrival(input))));
    let errors = items.len();
    items.extend(writer.errors.borrow().iter().map(|error| variable(error, bounded(0, 0), None)));
    if let Some(first) = items.get_mut(errors).filter(|_| layout.dialect == Dialect::Modest) {
        first.comments.push("To set such a variable is a run-time error.".to_owned());
    }
    items
}

/// Whether a transition leaves the or-state `id`, which empties its variable for a moment.
fn is_left(writer: &Writer<'_>, id: StateId) -> bool {
    writer.chart.path_up(id).any(|state| writer.plan.left.contains(&state))
}

/// For each parallel region and the top level: its states, their variables, histories and timers.
pub(super) fn by_region(writer: &Writer<'_>) -> BTreeMap<StateId, Vec<Item>> {
    let (chart, layout) = (writer.chart, writer.layout);
    let mut regions: BTreeMap<StateId, Vec<Item>> = BTreeMap::new();
    let mut add = |state: StateId, items: Vec<Item>| regions.entry(region_of(chart, state)).or_default().extend(items);
    for (id, state) in chart.states.iter() {
        let prose = state.prose.iter().map(|line| comment(&format!("{}: {line}", state.display_name())));
        let remark = Item { spaced: false, comments: prose.collect(), kind: ItemKind::Remark };
        add(id, Vec::from_iter(Some(remark).filter(|remark| !remark.comments.is_empty())));
    }
    for (&id, own) in &layout.variables {
        let children = &chart.states[id].children;
        let values = children.iter().zip(1..).map(|(&child, value)| constant(&chart.states[child].ident, value));
        let first = writer.plan.start.values.get(own).cloned().unwrap_or_else(|| name(NONE));
        let lowest = i64::from(chart.alternative_around(id).is_none() && !is_left(writer, id));
        add(id, values.chain([variable(own, bounded(lowest, children.len()), Some(first))]).collect());
    }
    for (&parent, record) in &layout.records {
        let copies =
            record.last.iter().map(|(&id, last)| variable(last, bounded(0, chart.states[id].children.len()), None));
        add(parent, record.was_left.iter().map(|flag| variable(flag, Type::Bool, None)).chain(copies).collect());
    }
    let mut timers = Vec::new();
    for &kind in layout.timers.keys() {
        if let TimerKind::After(id) = kind {
            timers.extend(timer(writer, kind).into_iter().map(|item| (chart.transitions[id].owner, item)));
        }
    }
    // Those of one type share a declaration.
    timers.sort_by_key(|(_, item)| matches!(item.kind, ItemKind::Variable { ty: Type::Real, .. }));
    timers.into_iter().for_each(|(owner, item)| add(owner, vec![item]));
    regions
}

fn timer(writer: &Writer<'_>, kind: TimerKind) -> Vec<Item> {
    let timer = &writer.layout.timers[&kind];
    let declare = |name: &str, ty| variable(name, ty, None::<Expr>);
    let (due, rate) = protocol::exponential(&timer.timer);
    match timer.timing {
        Timing::Rate => Vec::new(),
        Timing::Due { keeps_rate: false } => vec![declare(&due, Type::Bool)],
        Timing::Due { keeps_rate: true } => vec![declare(&due, Type::Bool), declare(&rate, Type::Real)],
        Timing::Fixed => vec![declare(&timer.clock, Type::Clock)],
        Timing::Drawn | Timing::Redrawn => vec![declare(&timer.clock, Type::Clock), declare(&timer.timer, Type::Real)],
    }
}
