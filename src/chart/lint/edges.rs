//! Surprises that one transition holds by itself: a guarded `after`, a widened branch, a division.

use rustc_hash::FxHashSet;

use super::values::Values;
use super::{at_transition, parent_of, scope_of};
use crate::base::diagnostic::codes::lint::{DIVISION_BY_ZERO, GUARDED_AFTER, WIDENED_BRANCH};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Span};
use crate::base::expr::{BinaryOp, Distribution, ExprKind};
use crate::chart::{Chart, Delay, Expr, Ref, StateKind, Target, TransitionId};

pub(super) fn check(chart: &Chart, values: &Values<'_>, d: &mut Diagnostics) {
    let with_floors = values.with_floors();
    for id in chart.transitions.ids() {
        d.extend(guarded_after(chart, values, id));
        d.extend(widened_branch(chart, id));
        d.extend(division_by_zero(chart, &with_floors, id));
    }
}

fn guarded_after(chart: &Chart, values: &Values<'_>, id: TransitionId) -> Option<Diagnostic> {
    let transition = &chart.transitions[id];
    let delay = transition.drawn_delay()?;
    // A guard on constants alone switches the edge on or off, and nothing waits for it.
    let can_change = |guard: &Expr| guard.leaves().any(|(leaf, _)| !matches!(leaf, Ref::Constant(_)));
    let source = chart.states[transition.holder].display_name();
    let help = if can_change(&transition.guard) {
        format!(
            "lead the edge into a diamond, with `[{}]` on one edge and `[else]` on an edge back to `{source}`",
            chart.show(&transition.guard)
        )
    } else if transition.cases.iter().any(|case| can_change(&case.guard)) && !values.has_case_for_all(transition) {
        format!("give the diamond an edge `[else]` back to `{source}`")
    } else {
        return None;
    };
    let message = "once this delay has run out, the transition fires as soon as its guard holds".to_owned();
    let warning = at_transition(chart, id, GUARDED_AFTER, message, "no new delay is drawn");
    Some(warning.help(match as_rate(chart, delay) {
        Some(rate) => {
            format!("to let it run only while the guard holds, write `{rate}` in place of `after`; or {help}")
        }
        None => format!("to try again after a new delay, {help}"),
    }))
}

/// The trigger that an exponential `delay` would be as a rate.
pub(super) fn as_rate(chart: &Chart, delay: &Delay) -> Option<String> {
    (delay.distribution == Distribution::Exponential).then(|| format!("rate({})", chart.show(&delay.arguments[0])))
}

fn widened_branch(chart: &Chart, id: TransitionId) -> Option<Diagnostic> {
    let transition = &chart.transitions[id];
    transition.branches().nth(1)?;
    let sources = transition.sources.iter().map(|&source| parent_of(chart, Target::State(source)));
    let around_sources = sources.reduce(|a, b| chart.common_ancestor(a, b))?;
    let branch = transition.branches().find(|branch| {
        let around = branch
            .targets
            .iter()
            .fold(around_sources, |all, &target| chart.common_ancestor(all, parent_of(chart, target)));
        chart.path_up(around).find(|&state| chart.states[state].kind == StateKind::Or)
            != Some(scope_of(chart, transition))
    })?;
    let (left, target) = (chart.states[transition.owner].display_name(), chart.target_name(*branch.targets.first()?));
    let warning = Diagnostic::new(WIDENED_BRANCH, format!("the branch to `{target}` leaves and re-enters `{left}`"))
        .at(branch.span, format!("stays inside `{left}` in the drawing"))
        .note(format!("on {}", chart.place_of(id)))
        .note(format!("another branch leaves `{left}`, so all do; its timers and regions start again"));
    Some(warning.help(format!(
        "lead that other branch to a new state inside `{left}`, and leave that by an edge with no trigger"
    )))
}

fn division_by_zero(chart: &Chart, values: &Values<'_>, id: TransitionId) -> Option<Diagnostic> {
    let transition = &chart.transitions[id];
    let (mut divisors, mut tests) = (Vec::new(), Vec::new());
    for guard in transition.cases.iter().map(|case| &case.guard).chain([&transition.guard]) {
        collect_divisors(guard, &mut divisors, &mut tests);
    }
    let tested: FxHashSet<Ref> = tests.iter().flat_map(|test| test.leaves()).map(|(&leaf, _)| leaf).collect();
    let divisor = divisors.into_iter().find(|divisor| {
        let is_known = |leaf: Ref| !matches!(leaf, Ref::Constant(_)) || values.constant(leaf).is_some();
        values.bounds(divisor).contains(0.0)
            && divisor.leaves().all(|(&leaf, _)| is_known(leaf) && !tested.contains(&leaf))
    })?;
    let shown = chart.show(divisor);
    let warning = Diagnostic::new(DIVISION_BY_ZERO, format!("this guard divides by `{shown}`, which can be 0"))
        .at(if divisor.span == Span::NONE { transition.span } else { divisor.span }, "can be 0")
        .note(format!("on {}", chart.place_of(id)));
    Some(warning.help(format!("start the guard with `{shown} != 0 &&`")))
}

/// Collects the divisors in `expr`, and the comparisons that have none and so may protect one.
fn collect_divisors<'a>(expr: &'a Expr, divisors: &mut Vec<&'a Expr>, tests: &mut Vec<&'a Expr>) {
    let before = divisors.len();
    expr.operands().iter().for_each(|operand| collect_divisors(operand, divisors, tests));
    match &expr.kind {
        ExprKind::Binary(BinaryOp::Divide | BinaryOp::Remainder, parts) => divisors.push(&parts[1]),
        ExprKind::Binary(op, _) if op.compares() && divisors.len() == before => tests.push(expr),
        _ => {}
    }
}
