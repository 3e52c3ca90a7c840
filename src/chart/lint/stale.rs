//! Delays that read a variable which can change while they run.

use rustc_hash::FxHashMap;

use super::edges::as_rate;
use super::{actions_of, at_transition, tested, written};
use crate::base::diagnostic::Diagnostics;
use crate::base::diagnostic::codes::lint::STALE_DELAY;
use crate::chart::{Action, Chart, StateId, StateKind, Transition, TransitionId, Trigger, VariableId};

/// How many writers of a variable, and how many ways out of a state, are looked at. This keeps it linear.
const MOST_COMPARED: usize = 16;

pub(super) fn check(chart: &Chart, is_dead: &[bool], d: &mut Diagnostics) {
    let living = || chart.transitions.iter().filter(|(id, _)| !is_dead[id.index()]);
    let readers: Vec<(TransitionId, VariableId)> =
        living().flat_map(|(id, transition)| read_by_delay(transition).map(move |variable| (id, variable))).collect();
    if readers.is_empty() {
        return;
    }
    let mut writers: FxHashMap<VariableId, Vec<TransitionId>> = FxHashMap::default();
    for (id, transition) in living() {
        written(chart, transition).into_iter().for_each(|variable| writers.entry(variable).or_default().push(id));
    }
    let owned = chart.owned();
    for same_delay in readers.chunk_by(|a, b| a.0 == b.0) {
        let (id, holder) = (same_delay[0].0, chart.transitions[same_delay[0].0].holder);
        let ways_out = || chart.path_up(holder).flat_map(|state| &owned[state.index()]).take(MOST_COMPARED);
        let found = same_delay.iter().find_map(|&(_, variable)| {
            // An internal `after` is drawn again after its own actions.
            let mut writers = writers.get(&variable)?.iter().filter(|&&writer| writer != id).take(MOST_COMPARED);
            let writer = writers.find(|&&writer| {
                let writer = &chart.transitions[writer];
                fires_beside(chart, writer, holder)
                    && !ways_out().any(|&way_out| answers(&chart.transitions[way_out], writer, variable))
            })?;
            Some((&chart.variables[variable].name, *writer))
        });
        let Some((name, writer)) = found else { continue };
        let state = chart.states[holder].display_name();
        let message = format!("this delay does not follow a change of `{name}`");
        let warning = at_transition(chart, id, STALE_DELAY, message, &format!("drawn once, on entering `{state}`"))
            .at(chart.transitions[writer].span, format!("writes `{name}` while `{state}` is active"));
        d.push(warning.help(match chart.transitions[id].delay().and_then(|delay| as_rate(chart, delay)) {
            Some(rate) => format!("to make it follow, write `{rate}` in place of `after`"),
            None => format!("to draw it anew, send an event with each change, and re-enter `{state}` on it"),
        }));
    }
}

fn read_by_delay(transition: &Transition) -> impl Iterator<Item = VariableId> {
    let leaves =
        transition.drawn_delay().into_iter().flat_map(|delay| &delay.arguments).flat_map(|value| value.leaves());
    leaves.filter_map(|(leaf, _)| leaf.variable())
}

/// Whether `transition` can fire while `state` is active, and does not leave it.
fn fires_beside(chart: &Chart, transition: &Transition, state: StateId) -> bool {
    let is_compatible = |&source: &StateId| {
        let around = chart.common_ancestor(source, state);
        around == source || around == state || chart.states[around].kind == StateKind::And
    };
    transition.sources.iter().all(is_compatible)
        && (transition.is_internal() || !chart.contains(transition.owner, state))
}

/// Whether `way_out` is drawn to fire when `writer` has changed `variable`.
fn answers(way_out: &Transition, writer: &Transition, variable: VariableId) -> bool {
    let is_sent = |event| actions_of(writer).any(|action| *action == Action::Send(event));
    !way_out.is_internal()
        && match &way_out.trigger {
            Trigger::None => tested(way_out).contains(&variable),
            Trigger::Events(events) => events.iter().any(|&event| is_sent(event)),
            Trigger::After(_) => false,
        }
}
