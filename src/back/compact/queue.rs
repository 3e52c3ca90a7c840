//! How many events can wait in the queue at once.

use std::collections::BTreeMap;

use super::effects::{Effect, Routine};
use super::lines::{Cause, Line};
use crate::chart::{Chart, Stimulus};

/// If the bounds have not settled after this many rounds, the queue gets its full length.
const MOST_ROUNDS: usize = 64;

/// A bound on the length of the queue; `None` if it may overflow.
///
/// Each event gets a weight that is at least 1, and at least the sum of the weights of all that its step sends. So
/// the weight of the queue never grows before it is empty again. `early` is what the dispatcher does in a step.
pub(super) fn longest(
    chart: &Chart,
    start: &[Effect],
    lines: &[Line],
    early: &BTreeMap<Stimulus, Vec<Effect>>,
    routines: &[Routine],
) -> Option<usize> {
    let mut weights = vec![1; chart.events.len()];
    for _ in 0..MOST_ROUNDS {
        // A routine calls only earlier ones.
        let mut of_routines = Vec::new();
        for routine in routines {
            of_routines.push(sent(&routine.effects, &weights, &of_routines));
        }
        let weigh = |effects: &[Effect]| sent(effects, &weights, &of_routines);
        let (mut longest, mut by_lane) = (weigh(start).max(1), BTreeMap::new());
        for line in lines {
            let most = match line.cause {
                Cause::Timer(_) => &mut longest,
                Cause::Stimulus(stimulus) => by_lane.entry((stimulus, line.lane)).or_default(),
            };
            *most = weigh(&line.effects).max(*most);
        }
        let mut next = vec![0_usize; weights.len()];
        let early = early.iter().map(|(&stimulus, effects)| (stimulus, weigh(effects)));
        for (stimulus, weight) in by_lane.into_iter().map(|((stimulus, _), weight)| (stimulus, weight)).chain(early) {
            match stimulus {
                Stimulus::Event(event) => next[event.index()] = next[event.index()].saturating_add(weight),
                // Such a step takes nothing out.
                Stimulus::Proceed if weight > 0 => return None,
                Stimulus::Proceed => {}
            }
        }
        next.iter_mut().for_each(|weight| *weight = (*weight).max(1));
        let longest = next.iter().copied().fold(longest, usize::max);
        if longest > chart.queue_length {
            return None;
        } else if next == weights {
            return Some(longest);
        }
        weights = next;
    }
    None
}

/// The greatest weight that `effects` can put in the queue.
fn sent(effects: &[Effect], weights: &[usize], of_routines: &[usize]) -> usize {
    let each = effects.iter().map(|effect| match effect {
        Effect::Send(event) => weights[event.index()],
        Effect::Call(routine) => of_routines[*routine],
        Effect::Switch { arms, .. } | Effect::Palt { branches: arms, .. } => {
            arms.iter().map(|(_, arm)| sent(arm, weights, of_routines)).max().unwrap_or(0)
        }
        Effect::Set(_) | Effect::Output(_) => 0,
    });
    each.fold(0, usize::saturating_add)
}
