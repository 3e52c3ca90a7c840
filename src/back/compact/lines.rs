//! The lines of the regions' loops: for each way to fire a transition, its guard and its effects.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::effects::{Effect, Effects};
use super::facts::KnownStates;
use super::layout::{Layout, Timing, negated};
use crate::back::common::comments::transition_entry;
use crate::base::expr::{BinaryOp, ExprKind};
use crate::chart::{self, Arrivals, Case, Chart, EventKind, Priority, StateId, Stimulus, TimerKind, TransitionId};
use crate::modest::ast::Expr;
use crate::modest::walk::conjuncts;
use crate::protocol::manifest;

/// More cases than this are not compared in pairs.
const MOST_COMPARED: usize = 16;

/// A process with a loop. In a step it fires at most one transition, and earlier ones go first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Lane {
    Dispatcher,
    /// A parallel region or the top level, with the or-states inside it. Under `priority inner` one of its internal
    /// transitions can fire before a transition that leaves a parallel region, and then those are not in its main lane.
    Region {
        region: StateId,
        is_main: bool,
    },
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Cause {
    Timer(TimerKind),
    Stimulus(Stimulus),
}

pub(super) struct Line {
    pub lane: Lane,
    pub transition: TransitionId,
    /// The state that its guard tests first.
    pub source: StateId,
    pub cause: Cause,
    /// All that must hold, but for its cause and for the end of earlier steps.
    pub guard: Expr,
    pub effects: Vec<Effect>,
    pub entry: manifest::Transition,
}

/// The lines of all regions, by lanes, and in a lane by the states that they leave.
pub(super) fn lines(layout: &Layout<'_>, effects: &mut Effects<'_>) -> Vec<Line> {
    let chart = layout.chart;
    let (queued, lanes) = (chart.queued_events(), Lanes::new(chart));
    let can_come = |stimulus: &Stimulus| match stimulus {
        Stimulus::Event(id) => chart.events[*id].kind != EventKind::Input(Arrivals::Never) || queued.contains(id),
        Stimulus::Proceed => true,
    };
    let rates: BTreeMap<_, _> = chart.rates().into_iter().map(|rate| (rate.transition, rate.is_positive)).collect();
    let mut lines = Vec::new();
    for id in chart.owned().into_iter().flatten() {
        let transition = &chart.transitions[id];
        let source = transition.holder.max(transition.owner);
        let timer = layout.timers.get(&TimerKind::After(id));
        let stimuli = timer.map(|_| None).into_iter().chain(transition.stimuli().filter(can_come).map(Some));
        for stimulus in stimuli {
            let outer = stimulus.into_iter().flat_map(|it| layout.rivals.of(&layout.selection, it, transition, source));
            let is_beaten = Expr::any(outer.map(|rival| layout.guard(&rival)));
            let runs = rates.get(&id).filter(|_| timer.is_some_and(|timer| timer.timing == Timing::Redrawn));
            let further = Expr::all([negated(is_beaten)].into_iter().chain(runs.map(|runs| layout.expression(runs))));
            let mut add = |condition: Expr, effects, case: &Case| {
                let active = layout.is_in(source);
                let others = conjuncts(&condition).into_iter().filter(|&part| *part != active).cloned();
                let guard = Expr::all([active.clone()].into_iter().chain(others).chain([further.clone()]));
                // A timer runs even if its transition can never fire, and its line shows how.
                let guard = match timer {
                    Some(_) if guard.is(false) => ExprKind::All(vec![active, guard]).into(),
                    _ => guard,
                };
                let cause = stimulus.map_or(Cause::Timer(TimerKind::After(id)), Cause::Stimulus);
                let entry = transition_entry(chart, transition, case);
                let effects = KnownStates::around(layout, source).prune(effects);
                let line = Line { lane: lanes.of(transition), transition: id, source, cause, guard, effects, entry };
                lines.extend(Some(line).filter(|line| !line.guard.is(false)));
            };
            let cases = layout.selection.cases(id, stimulus).into_iter().zip(&transition.cases);
            let is_race = timer.is_some_and(|timer| timer.timing == Timing::Rate);
            if !is_race || chart.priority == Priority::Inner || exclude_each_other(&transition.cases) {
                cases.for_each(|(condition, case)| add(layout.guard(&condition), effects.fire(id, case), case));
                continue;
            }
            // Two lines that are enabled together would add up their rates.
            let arms = transition.cases.iter().map(|case| (layout.expression(&case.guard), effects.fire(id, case)));
            let choice = Effect::Switch { arms: arms.collect(), is_open: true };
            let branches = transition.branches().cloned().collect();
            let whole = Case { key: transition.key.clone(), guard: true.into(), branches, label: String::new() };
            add(layout.guard(&layout.selection.enabled(id, source)), vec![choice], &whole);
        }
    }
    lines.sort_by_key(|line| line.lane);
    lines
}

struct Lanes<'c> {
    chart: &'c Chart,
    /// The regions that have a lane for their internal transitions.
    split: FxHashSet<StateId>,
}

pub(super) fn region_of(chart: &Chart, state: StateId) -> StateId {
    chart.path_up(state).find(|&id| chart.is_boxless(id)).unwrap_or(Chart::ROOT)
}

impl<'c> Lanes<'c> {
    fn new(chart: &'c Chart) -> Self {
        let contenders =
            chart.transitions.values().filter(|it| chart.priority == Priority::Inner && it.delay().is_none());
        let ends = contenders.map(|it| (region_of(chart, it.owner), region_of(chart, it.holder)));
        Self { chart, split: ends.filter(|(left, held)| left != held).map(|(left, _)| left).collect() }
    }

    fn of(&self, transition: &chart::Transition) -> Lane {
        let region = region_of(self.chart, transition.owner);
        let is_apart = transition.is_internal() && transition.delay().is_none() && self.split.contains(&region);
        Lane::Region { region, is_main: !is_apart }
    }
}

/// Whether the form of their guards shows that no two of `cases` hold together.
fn exclude_each_other(cases: &[Case]) -> bool {
    let excludes = |a: &chart::Expr, b: &chart::Expr| {
        parts(a).iter().any(|a| parts(b).iter().any(|b| denies(a, b) || denies(b, a) || compare_apart(a, b)))
            || denies(a, b)
            || denies(b, a)
    };
    cases.len() <= MOST_COMPARED
        && cases
            .iter()
            .enumerate()
            .all(|(at, case)| cases[..at].iter().all(|other| excludes(&case.guard, &other.guard)))
}

fn parts(guard: &chart::Expr) -> &[chart::Expr] {
    if let ExprKind::All(parts) = &guard.kind { parts } else { std::slice::from_ref(guard) }
}

/// Whether `denial` is `!claim` or `!(… || claim || …)`.
fn denies(denial: &chart::Expr, claim: &chart::Expr) -> bool {
    let ExprKind::Not(denied) = &denial.kind else { return false };
    **denied == *claim || matches!(&denied.kind, ExprKind::Any(parts) if parts.contains(claim))
}

/// Whether they compare the same value in ways that contradict each other, as `n < 3` and `n >= 3` or `n == 5` do.
fn compare_apart(a: &chart::Expr, b: &chart::Expr) -> bool {
    let (ExprKind::Binary(first, left), ExprKind::Binary(second, right)) = (&a.kind, &b.kind) else { return false };
    let bounds = match [&left[1], &right[1]].map(|bound| bound.value(&mut |_| None)) {
        [Some(one), Some(other)] => [one, other],
        _ if left[1] == right[1] => [0.0; 2],
        _ => return false,
    };
    let holds = |op: &BinaryOp, value, bound| op.apply(value, bound) != 0.0;
    let mut samples = bounds.into_iter().flat_map(|bound| [bound.next_down(), bound, bound.next_up()]);
    first.compares()
        && second.compares()
        && left[0] == right[0]
        && !samples.any(|value| holds(first, value, bounds[0]) && holds(second, value, bounds[1]))
}
