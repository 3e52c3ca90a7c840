//! Transitions of one step, each of which enters a state that the other's guard waits to be free.

use rustc_hash::{FxHashMap, FxHashSet};

use super::losers::occasions;
use super::values::Values;
use super::{at_transition, entered, scope_of};
use crate::base::diagnostic::codes::lint::RACE;
use crate::base::diagnostic::{Diagnostics, Span};
use crate::base::expr::ExprKind;
use crate::chart::{Action, Chart, EventId, Expr, Ref, StateId, StateKind, Transition, TransitionId};

/// How many others a transition is compared with, which keeps this linear.
const MOST_RIVALS: usize = 8;

pub(super) fn check(chart: &Chart, values: &Values<'_>, is_dead: &[bool], d: &mut Diagnostics) {
    let can_contend = |(id, transition): &(TransitionId, &Transition)| {
        !is_dead[id.index()] && transition.delay().is_none() && !transition.guard.is(true)
    };
    let contenders = || chart.transitions.iter().filter(can_contend);
    let mut entering: FxHashMap<(Ref, Option<EventId>), Vec<TransitionId>> = FxHashMap::default();
    for (id, transition) in contenders() {
        for sign in signs_of_entry(chart, transition) {
            occasions(transition).for_each(|occasion| entering.entry((sign, occasion)).or_default().push(id));
        }
    }
    let mut reported = FxHashSet::default();
    for (id, transition) in contenders() {
        let tested = awaited(&transition.guard, true);
        let rivals = occasions(transition).flat_map(|occasion| tested.iter().map(move |&sign| (sign, occasion)));
        let rivals = rivals.filter_map(|key| entering.get(&key)).flatten().take(MOST_RIVALS);
        let Some(&other) =
            rivals.into_iter().find(|&&other| contend(chart, values, transition, &chart.transitions[other]))
        else {
            continue;
        };
        // Copies of one edge have one place.
        let other_span = chart.transitions[other].span;
        if !reported.insert((transition.span.min(other_span), transition.span.max(other_span))) {
            continue;
        }
        let message = "two transitions can fire in one step, though each one's guard tests what the other enters";
        let warning = at_transition(chart, id, RACE, message.to_owned(), "")
            .at(if other_span == transition.span { Span::NONE } else { other_span }, "")
            .note(format!("the other is {}; both guards are read before either fires", chart.place_of(other)));
        let copy = transition.sources.first().and_then(|&source| Some((source, chart.copy_around(source)?)));
        d.push(warning.help(match copy {
            Some((source, copy)) => {
                let (waiting, copy) = (chart.states[source].display_name(), chart.states[copy].display_name());
                let all = copy.rsplit_once('[').map_or(copy, |(all, _)| all);
                format!(
                    "let the lowest number go first: declare `copies {all}[i in 1..N]`, and add \
                     `&& !any(j in {all}, j < i && isIn({all}[j].{waiting}))` to the guard"
                )
            }
            None => {
                "let one go first: add `&& !isIn(S)` to the other's guard, with the first one's source as `S`".into()
            }
        }));
    }
}

/// What a guard can read to learn of the states that `transition` enters: `isIn`, and the counts of copies.
fn signs_of_entry(chart: &Chart, transition: &Transition) -> Vec<Ref> {
    let counts = |state: StateId| {
        Action::flatten(&chart.states[state].entry).filter_map(|action| match action {
            Action::Assign { variable, .. } if chart.variables[*variable].span == Span::NONE => {
                Some(Ref::Variable(*variable))
            }
            _ => None,
        })
    };
    let is_in_a_copy = chart.copy_around(transition.owner).is_some();
    entered(chart, transition)
        .flat_map(|state| counts(state).filter(move |_| is_in_a_copy).chain([Ref::IsIn(state)]))
        .collect()
}

/// The states whose entry can keep `guard` from being `wanted`, and the variables that it reads.
fn awaited(guard: &Expr, wanted: bool) -> Vec<Ref> {
    match &guard.kind {
        ExprKind::Not(inner) => awaited(inner, !wanted),
        ExprKind::All(parts) | ExprKind::Any(parts) => parts.iter().flat_map(|part| awaited(part, wanted)).collect(),
        ExprKind::Leaf(Ref::IsIn(_)) if wanted => Vec::new(),
        _ => guard.leaves().map(|(&leaf, _)| leaf).collect(),
    }
}

/// Whether `other`, which enters something that `own` tests, tests what `own` enters, and can fire with it.
fn contend(chart: &Chart, values: &Values<'_>, own: &Transition, other: &Transition) -> bool {
    let around = chart.common_ancestor(scope_of(chart, own), scope_of(chart, other));
    let yields =
        |to: &Transition, guard: &Expr| values.excludes(&to.guard, guard) || truth(chart, guard, to) == Some(false);
    chart.states[around].kind == StateKind::And
        && awaited(&other.guard, true).iter().any(|sign| signs_of_entry(chart, own).contains(sign))
        && !yields(own, &other.guard)
        && !yields(other, &own.guard)
}

/// The value of `guard` while the sources of `transition` are active, if that decides it.
fn truth(chart: &Chart, guard: &Expr, transition: &Transition) -> Option<bool> {
    let decided =
        |parts: &[Expr], by: bool| parts.iter().any(|part| truth(chart, part, transition) == Some(by)).then_some(by);
    match &guard.kind {
        ExprKind::Not(inner) => truth(chart, inner, transition).map(|holds| !holds),
        ExprKind::All(parts) => decided(parts, false),
        ExprKind::Any(parts) => decided(parts, true),
        &ExprKind::Leaf(Ref::IsIn(state)) => transition.sources.iter().find_map(|&source| {
            let around = chart.common_ancestor(state, source);
            let excludes = around != source && chart.states[around].kind == StateKind::Or;
            (around == state || excludes).then_some(around == state)
        }),
        _ => None,
    }
}
