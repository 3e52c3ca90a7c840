//! What the paper's scheme cannot translate, and where it goes wrong on a chart.

use std::collections::{BTreeMap, BTreeSet};

use super::scheme::{Scheme, target_of};
use crate::base::diagnostic::codes::translate::{BEYOND_THE_PAPER, LITERAL_FLAW};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Span};
use crate::base::expr::Type;
use crate::chart::{
    Action, Chart, EventId, EventKind, Priority, Ref, StateId, StateKind, Target, Transition, TransitionId,
};
use crate::modest::Dialect;

/// `None` if the chart uses something for which the paper has no rule.
pub(super) fn check_features(chart: &Chart, diagnostics: &mut Diagnostics) -> Option<()> {
    let mut found: Vec<(&str, Span)> = chart.histories.values().map(|history| ("history", history.span)).collect();
    found.extend((chart.priority == Priority::Inner).then_some(("`priority inner`, which SCXML has too", Span::NONE)));
    for (id, state) in chart.states.iter() {
        let has_actions = !state.entry.is_empty() || !state.exit.is_empty();
        found.extend(has_actions.then_some(("entry and exit actions", state.span)));
        let is_special = state.default.is_some() && chart.plain_default(id).is_none();
        found.extend(is_special.then_some(("a default with actions, or one that is not a child", state.span)));
    }
    for transition in chart.transitions.values() {
        found.extend(transition.rate().map(|_| ("`rate`", transition.span)));
        let is_plain = |targets: &[Target]| targets.len() == 1;
        if transition.is_internal() {
            found.push(("internal transitions", transition.span));
        } else if transition.sources.len() > 1 || !transition.branches().all(|branch| is_plain(&branch.targets)) {
            found.push(("forks and joins", transition.span));
        }
    }
    diagnostics.extend(found.iter().map(|&(feature, span)| {
        Diagnostic::new(BEYOND_THE_PAPER, format!("the paper's scheme has no rule for {feature}"))
            .at(span, "")
            .help("leave out `--literal`")
    }));
    found.is_empty().then_some(())
}

/// One warning for each flaw that the chart would hit, at the first transition that shows it.
pub(super) fn warn(scheme: &Scheme<'_>, dialect: Dialect, diagnostics: &mut Diagnostics) {
    let chart = scheme.chart;
    let first = |hits: &dyn Fn(&Transition) -> bool| {
        chart.transitions.iter().find(|(_, transition)| hits(transition)).map(|(id, _)| id)
    };
    let is_outranked = |transition: &Transition, by: &dyn Fn(&Transition) -> bool| {
        transition.events().iter().any(|&event| scheme.higher(transition.owner, event).any(|(_, higher, _)| by(higher)))
    };
    let is_fraction = |weight: &crate::chart::Expr| !chart.has_type(weight, Type::Int);
    let flaws = [
        (
            "a flower joins its guards with `&&`, and so blocks this trigger",
            first(&|transition| is_outranked(transition, &|_| true)),
        ),
        (
            "this transition is offered even while its source is not active",
            first(&|transition| transition.holder != transition.owner),
        ),
        (
            "an outer transition suppresses this one even while its own source is not active",
            first(&|transition| is_outranked(transition, &|higher| !chart.contains(higher.holder, transition.holder))),
        ),
        ("other states of this region have no flower for this trigger, and so block it", refused_trigger(chart)),
        ("sending and receiving are one action, so senders wait, or an event occurs with none", unqueued_event(chart)),
        (
            "nothing is urgent, so time may pass inside a step or after a timer has run out",
            chart.transitions.ids().next(),
        ),
        (
            "this guard can be read while another region is halfway through a step",
            first(&|transition| reads_mid_step(chart, transition)),
        ),
        (
            "two branches into one composite state get the same `decision`",
            first(&|transition| shares_decision(chart, transition)),
        ),
        (
            "weights stay as typed, but MoTor takes only integers",
            first(&|transition| {
                dialect == Dialect::Motor && transition.branches().any(|branch| is_fraction(&branch.weight))
            }),
        ),
    ];
    for (number, (flaw, hit)) in (1..).zip(flaws) {
        diagnostics.extend(hit.map(|id| {
            Diagnostic::new(LITERAL_FLAW, format!("flaw {number} of the paper's scheme: {flaw}"))
                .at(chart.transitions[id].span, "")
                .note(format!("first on {}", chart.place_of(id)))
                .help("leave out `--literal` for a model that means what the chart means")
        }));
    }
}

/// A transition whose trigger is in the alphabet of a region in which some state never accepts it.
fn refused_trigger(chart: &Chart) -> Option<TransitionId> {
    let mut accepting: BTreeMap<(EventId, StateId), BTreeSet<StateId>> = BTreeMap::new();
    let on_path = |transition: &Transition| {
        let pairs = chart.path_up(transition.owner).zip(chart.path_up(transition.owner).skip(1));
        let in_regions: Vec<_> = pairs.filter(|&(_, parent)| chart.states[parent].kind == StateKind::Or).collect();
        transition
            .events()
            .iter()
            .flat_map(|&event| in_regions.iter().map(move |&(child, region)| (event, region, child)))
            .collect::<Vec<_>>()
    };
    for (event, region, child) in chart.transitions.values().flat_map(on_path) {
        accepting.entry((event, region)).or_default().insert(child);
    }
    let is_refused = |(event, region, _)| accepting[&(event, region)].len() < chart.states[region].children.len();
    chart.transitions.iter().find(|(_, transition)| on_path(transition).into_iter().any(is_refused)).map(|(id, _)| id)
}

/// A transition that awaits a queued or absent event, or that sends an output which a parallel region sends too.
fn unqueued_event(chart: &Chart) -> Option<TransitionId> {
    let queued = chart.queued_events();
    let is_controlled = |event: &EventId| {
        queued.contains(event) || chart.events[*event].kind == EventKind::Input(crate::chart::Arrivals::Never)
    };
    let mut senders: BTreeMap<EventId, StateId> = BTreeMap::new();
    let mut by_owner: Vec<_> = chart.transitions.iter().collect();
    by_owner.sort_by_key(|(_, transition)| transition.owner);
    let hit = by_owner.into_iter().find(|(_, transition)| {
        let mut sent = transition.branches().flat_map(|branch| Action::sent(&branch.actions));
        let is_parallel = |other| chart.states[chart.common_ancestor(other, transition.owner)].kind == StateKind::And;
        transition.events().iter().any(is_controlled)
            || sent.any(|event| senders.insert(event, transition.owner).is_some_and(is_parallel))
    });
    hit.map(|(id, _)| id)
}

fn reads_mid_step(chart: &Chart, transition: &Transition) -> bool {
    let guards = std::iter::once(&transition.guard).chain(transition.cases.iter().map(|case| &case.guard));
    let has_company = chart.path_up(transition.owner).any(|state| chart.states[state].kind == StateKind::And)
        || chart.states[transition.owner].kind != StateKind::Basic;
    has_company && guards.flat_map(|guard| guard.leaves()).any(|(leaf, _)| !matches!(leaf, Ref::Constant(_)))
}

fn shares_decision(chart: &Chart, transition: &Transition) -> bool {
    let scope = chart.scope_of(transition);
    let mut entered: BTreeMap<Option<StateId>, StateId> = BTreeMap::new();
    transition.branches().map(target_of).any(|target| {
        let child = chart.path_up(target).find(|&state| chart.states[state].parent == Some(scope));
        *entered.entry(child).or_insert(target) != target
    })
}
