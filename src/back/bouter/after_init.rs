//! afterInit (Bouter §2.3.9): drawing the delays of `after` edges, and resetting their clocks.

use super::plan::Plan;
use crate::back::common::build::{block, checked, expression, start_timer};
use crate::back::names::ChartNames;
use crate::base::expr::{BinaryOp, Distribution};
use crate::chart::{Delay, TransitionId};
use crate::modest::ast::{Assignment, Behaviour, Expr};
use crate::protocol::NEGATIVE_DELAY;

/// One block that makes the assignments `first`, and starts the timers of `transitions`.
pub(super) fn after_init(
    plan: &Plan<'_>,
    first: impl IntoIterator<Item = Assignment>,
    transitions: &[TransitionId],
) -> Behaviour {
    let timers =
        transitions.iter().filter_map(|&id| Some((plan.chart.timer_names(id), plan.chart.transitions[id].delay()?)));
    draw(plan, first, timers)
}

/// One block that makes the assignments `first`, and starts `timers`, given by their names.
pub(super) fn draw<'a>(
    plan: &Plan<'_>,
    first: impl IntoIterator<Item = Assignment>,
    timers: impl IntoIterator<Item = ((String, String), &'a Delay)>,
) -> Behaviour {
    let mut assignments: Vec<Assignment> = first.into_iter().collect();
    let mut checks = Vec::new();
    for (names, delay) in timers {
        assignments.extend(start_timer(names, delay, &|expr| expression(plan.chart, expr)));
        checks.push(is_not_negative(plan, delay));
    }
    checked(Expr::all(checks), block(assignments), NEGATIVE_DELAY)
}

/// One block that makes the assignment `first`, and draws the delay of each `rate` anew. That is exact,
/// since such a delay has no memory.
pub(super) fn draw_rates(plan: &Plan<'_>, first: Assignment) -> Behaviour {
    let rates = plan.chart.rates();
    let draws = rates.iter().flat_map(|rate| {
        let delay =
            Delay { distribution: Distribution::Exponential, arguments: vec![rate.drawn.clone()], is_rate: false };
        start_timer(plan.chart.timer_names(rate.transition), &delay, &|expr| expression(plan.chart, expr))
    });
    let are_valid = Expr::all(rates.iter().map(|rate| expression(plan.chart, &rate.is_valid)));
    checked(are_valid, block(std::iter::once(first).chain(draws)), NEGATIVE_DELAY)
}

/// MoDeST refuses other bad parameters itself, but would take a negative delay as 0.
fn is_not_negative(plan: &Plan<'_>, delay: &Delay) -> Expr {
    let shortest = &delay.arguments[0];
    let is_safe = plan.chart.lower_bound(shortest, &plan.constants).is_some_and(|bound| bound >= 0.0);
    if is_safe || !matches!(delay.distribution, Distribution::Fixed | Distribution::Uniform) {
        return true.into();
    }
    expression(plan.chart, shortest).binary(BinaryOp::GreaterOrEqual, Expr::int(0))
}
