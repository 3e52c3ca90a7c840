//! What is assumed of a chart's endless runs: that timers run out, what is declared, and what chance decides.
//!
//! A timer or an input must wait while the chart is not stable, which is no reason to excuse it. So an action is weakly
//! fair on a run that is stable infinitely often if it is taken infinitely often, or not enabled in infinitely many of
//! those states. Over the edges, that is a strong fairness.

use fixedbitset::FixedBitSet;

use super::subject::Subject;
use super::survey::Survey;
use crate::analysis::explore::{Node, Owner, Step};
use crate::analysis::prove::logic::{Fairness, Kripke};
use crate::chart::{self, Chart, EventKind, TimerKind};
use crate::run::step::{TimerId, is_unguarded};

/// `None` if they would take more than `max_bytes`.
pub(super) fn assumptions(survey: &Survey<'_>, kripke: &Kripke<'_>, max_bytes: usize) -> Option<Vec<Fairness>> {
    let (Subject { chart, program, .. }, edges) = (survey.subject, kripke.targets.len());
    let actions = program.timers().count() + chart.requirements.fairness.len();
    if actions.saturating_mul(edges + kripke.states()) / 4 > max_bytes {
        return None;
    }
    let mut from_stable = FixedBitSet::with_capacity(edges);
    survey.stable.ones().for_each(|node| from_stable.insert_range(kripke.edges(node as Node)));
    let is_always_stable = survey.stable.count_ones(..) == kripke.states();
    let weak = |taken| Fairness { is_strong: !is_always_stable, enabled: survey.stable.clone(), taken };

    let (patient, pressing) = timers(survey, &from_stable);
    let mut all: Vec<Fairness> = patient.into_iter().map(weak).chain(pressing).collect();
    for declared in &chart.requirements.fairness {
        let is_taken = |label| survey.view.step(label).is_some_and(|step| takes(chart, declared, step));
        let mut taken = FixedBitSet::with_capacity(edges);
        taken.extend((0..edges).filter(|&edge| is_taken(survey.graph().labels()[edge])));
        let action = Fairness::of_edges(kripke, declared.is_strong, taken);
        if !declared.is_strong && !is_always_stable {
            let mut taken = from_stable.clone();
            action.enabled.ones().for_each(|node| taken.remove_range(kripke.edges(node as Node)));
            taken.union_with(&action.taken);
            all.push(weak(taken));
        }
        all.push(action);
    }
    Some(all)
}

/// An input is taken if it fires something, and any other event if it is sent.
fn takes(chart: &Chart, action: &chart::Fairness, step: &Step) -> bool {
    let has_event = |&event: &chart::EventId| match chart.events[event].kind {
        EventKind::Input(_) => step.taken == Some(event) && !step.fired.is_empty(),
        EventKind::Internal | EventKind::Output => step.sent.contains(&event),
    };
    step.fired.iter().any(|&(way, branch)| action.branches.contains(&(way.transition, way.case, branch)))
        || action.events.iter().any(has_event)
}

/// For each timer that can be kept waiting, the edges that do not keep it. Then what holds of guarded timers besides:
/// one that is never cancelled runs out in the end, and from then on beats every rival that needs time.
fn timers(survey: &Survey<'_>, from_stable: &FixedBitSet) -> (Vec<FixedBitSet>, Vec<Fairness>) {
    let (graph, Subject { chart, program, .. }) = (survey.graph(), survey.subject);
    let is_memoryless = &survey.view.is_memoryless;
    let can_be_overdue = |timer| match program.timer(timer) {
        TimerKind::After(id) => !is_unguarded(&chart.transitions[id]) && chart.transitions[id].rate().is_none(),
        TimerKind::Arrival(_) => false,
    };
    let guarded = |timer| {
        let (enabled, taken) =
            (FixedBitSet::with_capacity(graph.expanded()), FixedBitSet::with_capacity(from_stable.len()));
        can_be_overdue(timer).then_some(Fairness { is_strong: true, enabled, taken })
    };
    let mut pressing: Vec<Option<Fairness>> = program.timers().map(guarded).collect();
    let mut patient: Vec<Option<FixedBitSet>> = vec![None; pressing.len()];
    let ends = |edge: usize| {
        let label = graph.labels()[edge];
        survey
            .view
            .step(label)
            .into_iter()
            .flat_map(|step| step.cancelled.iter().copied())
            .chain(survey.view.timer(label))
            .map(TimerId::index)
    };
    for node in 0..graph.expanded() as Node {
        let enabled = survey.enabled(node);
        for edge in graph.edges(node) {
            for &timer in enabled.iter().filter(|&&timer| !ends(edge).any(|ended| ended == timer)) {
                patient[timer].get_or_insert_with(|| from_stable.clone()).remove(edge);
            }
        }
        let mut quick = enabled.iter().filter(|&&timer| !is_memoryless[timer]);
        if let (Some(&timer), None) = (quick.next(), quick.next())
            && let Some(action) = &mut pressing[timer]
            && graph.choices(node).all(|(owner, _)| owner == Owner::Timer)
        {
            action.enabled.insert(node as usize);
        }
    }
    for edge in 0..from_stable.len() {
        for timer in ends(edge) {
            patient[timer].iter_mut().for_each(|taken| taken.insert(edge));
            pressing[timer].iter_mut().for_each(|action| action.taken.insert(edge));
        }
    }
    let pressing = pressing.into_iter().flatten().filter(|action| !action.enabled.is_clear());
    (patient.into_iter().flatten().collect(), pressing.collect())
}

/// The edges that are another outcome of the same random draw as the edge before them.
pub(super) struct Draws {
    /// Branches, and races of memoryless timers. Other races are open choices.
    pub certain: FixedBitSet,
    /// With every race as a draw. `None` if some race also holds an open choice.
    pub possible: Option<FixedBitSet>,
}

pub(super) fn draws(survey: &Survey<'_>) -> Draws {
    let graph = survey.graph();
    let is_memoryless = &survey.view.is_memoryless;
    let mut certain = FixedBitSet::with_capacity(graph.targets().len());
    let (mut possible, mut is_whole, mut racing) = (certain.clone(), true, Vec::new());
    for node in 0..graph.expanded() as Node {
        racing.clear();
        for (owner, edges) in graph.choices(node) {
            certain.insert_range(edges.start + 1..edges.end);
            let timer = survey.view.timer(graph.labels()[edges.start]).filter(|_| owner == Owner::Timer);
            racing.extend(timer.map(|timer| (timer.index(), edges.start)));
        }
        let is_open = |timer: usize| racing.iter().filter(|(other, _)| *other == timer).count() > 1;
        for [(before, _), (timer, edge)] in racing.array_windows().filter(|[before, after]| before.0 != after.0) {
            if is_open(*before) || is_open(*timer) {
                is_whole = false;
                continue;
            }
            certain.set(*edge, is_memoryless[*before] && is_memoryless[*timer]);
            possible.insert(*edge);
        }
    }
    possible.union_with(&certain);
    Draws { certain, possible: is_whole.then_some(possible) }
}
