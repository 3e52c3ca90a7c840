//! A chart's actions as moves. Each is a move of its own, since a block assigns all at once.

use super::plan::{Plan, Speaker};
use crate::back::common::build::{
    assign, block, call, checked, expression, name, one_of, sequence, step, urgent, when,
};
use crate::back::common::motor;
use crate::back::names::ChartNames;
use crate::chart::{Action, Chart, EventId, EventKind, StateId};
use crate::modest::ast::Behaviour;
use crate::protocol::{OUT_OF_RANGE, queue_slot};

/// Who makes a move.
#[derive(Clone, Copy)]
pub(super) struct Mover {
    speaker: Speaker,
    /// Whether it must stop time itself, because no waiting dispatcher does.
    is_urgent: bool,
}

impl Mover {
    pub const DISPATCHER: Self = Self { speaker: Speaker::Dispatcher, is_urgent: true };

    pub fn of_region(plan: &Plan<'_>, region: StateId) -> Self {
        Self { speaker: Speaker::Region(region), is_urgent: plan.is_flat() }
    }

    pub fn of_state(plan: &Plan<'_>, state: StateId) -> Self {
        Self::of_region(plan, plan.chart.states[state].parent.unwrap_or(Chart::ROOT))
    }

    /// `behaviour`, such that no time passes before its first move.
    pub fn pace(self, behaviour: Behaviour) -> Behaviour {
        if self.is_urgent { urgent(true.into(), behaviour) } else { behaviour }
    }
}

pub(super) fn actions(plan: &Plan<'_>, list: &[Action], mover: Mover) -> Vec<Behaviour> {
    let chart = plan.chart;
    let mut moves = Vec::new();
    for action in list {
        match action {
            Action::Send(event) => moves.extend(send(plan, *event, mover)),
            Action::Assign { variable, value } => {
                let variable = &chart.variables[*variable];
                let fits = expression(chart, &motor::stays_in_range(chart, plan.dialect, variable, value));
                moves.push(checked(fits, block([assign(&variable.ident, expression(chart, value))]), OUT_OF_RANGE));
            }
            Action::If { condition, then, otherwise } => {
                let condition = expression(chart, condition);
                moves.push(either(condition, actions(plan, then, mover), actions(plan, otherwise, mover)));
            }
        }
    }
    moves.into_iter().map(|behaviour| mover.pace(behaviour)).collect()
}

/// `if` as MoTor can say it.
pub(super) fn either(
    condition: crate::modest::ast::Expr,
    then: Vec<Behaviour>,
    otherwise: Vec<Behaviour>,
) -> Behaviour {
    one_of([when(condition.clone(), sequence(then)), when(!condition, sequence(otherwise))])
}

fn send(plan: &Plan<'_>, event: EventId, mover: Mover) -> Vec<Behaviour> {
    let counted = plan.counters.count(event);
    if plan.chart.events[event].kind == EventKind::Output {
        return vec![step(plan.outputs.name(plan.chart, event, mover.speaker), counted)];
    }
    let code = name(&plan.chart.queue_code(event));
    match plan.dispatcher.as_ref().and_then(|dispatcher| dispatcher.send.as_ref()) {
        Some(send) => (!counted.is_empty()).then(|| block(counted)).into_iter().chain([call(send, [code])]).collect(),
        None => vec![block(std::iter::once(assign(&queue_slot(1), code)).chain(counted))],
    }
}
