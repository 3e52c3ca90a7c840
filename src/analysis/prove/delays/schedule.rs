//! Times for the steps of a run that the delays allow, each delay as near to its mean as it can be.
//!
//! The run is a system of bounds on the differences between its instants. Eliminating the instants from the
//! last to the first leaves, for each, bounds that only earlier ones decide.

use std::collections::BTreeMap;

use super::clocks::{Beat, Bound, Clock, Limit, Pause, Ruler};
use crate::base::time::Time;

#[derive(Clone, Default)]
struct Instant {
    /// By earlier instant: a bound on this one minus that, and on that minus this one.
    latest: BTreeMap<usize, Bound>,
    earliest: BTreeMap<usize, Bound>,
    /// An earlier instant, and the usual distance from it.
    usual: (usize, f64),
}

/// Asks that `times[left] - times[right]` keeps to `bound`.
fn bound_difference(instants: &mut [Instant], left: usize, right: usize, bound: Bound) {
    let known = match left.cmp(&right) {
        std::cmp::Ordering::Greater => instants[left].latest.entry(right),
        std::cmp::Ordering::Less => instants[right].earliest.entry(left),
        std::cmp::Ordering::Equal => return,
    };
    known.and_modify(|known| *known = bound.min(*known)).or_insert(bound);
}

/// The time of each beat, and that since the one before. `usual` gives, for a beat, an earlier one and the mean delay
/// since then.
pub(crate) fn schedule(beats: &[Beat], pauses: &[Pause], usual: &[(usize, f64)], ruler: &Ruler) -> Vec<(f64, f64)> {
    let mut instants = vec![Instant::default()];
    let mut instant_of = Vec::with_capacity(beats.len());
    let (mut clocks, mut starts): (Vec<Clock>, BTreeMap<usize, usize>) = Default::default();
    for ((beat, &pause), &(since, mean)) in beats.iter().zip(pauses).zip(usual) {
        if beat.wait.is_some() && pause == Pause::InTime {
            let new = instants.len();
            instants.push(Instant { usual: (instant_of[since], mean), ..Instant::default() });
            bound_difference(&mut instants, new - 1, new, Bound::new(0, beat.is_random(&clocks)));
        }
        let now = instants.len() - 1;
        instant_of.push(now);
        for Limit { clock, is_upper, bound } in beat.limits(&clocks, pause) {
            let start = starts[&clocks[clock].key];
            let (left, right) = if is_upper { (now, start) } else { (start, now) };
            bound_difference(&mut instants, left, right, bound);
        }
        clocks.retain(|it| !beat.stopped.contains(&it.key) && beat.started.iter().all(|new| new.key != it.key));
        clocks.extend(&beat.started);
        starts.extend(beat.started.iter().map(|clock| (clock.key, now)));
    }
    for last in (1..instants.len()).rev() {
        let (earlier, [instant, ..]) = instants.split_at_mut(last) else { continue };
        for (&right, &upper) in &instant.latest {
            for (&left, &lower) in &instant.earliest {
                bound_difference(earlier, left, right, upper.plus(lower));
            }
        }
    }
    let times = choose_times(&instants, ruler);
    let waited = |at: usize| times[instant_of[at]].since(times[instant_of[at.saturating_sub(1)]]);
    (0..beats.len()).map(|at| (times[instant_of[at]].rounded(), waited(at))).collect()
}

fn choose_times(instants: &[Instant], ruler: &Ruler) -> Vec<Time> {
    let mut times = vec![Time::ZERO];
    // Each instant that is squeezed in takes a smaller part of the room, so that room is left for any number.
    let mut squeezed = 0.0;
    for Instant { latest, earliest, usual: (since, mean) } in &instants[1..] {
        let mut low = (times[times.len() - 1], false);
        for (&earlier, bound) in earliest {
            let candidate = (times[earlier] - ruler.time(bound.ticks()), bound.is_strict());
            low = if candidate > low { candidate } else { low };
        }
        let highs =
            latest.iter().map(|(&earlier, bound)| (times[earlier] + ruler.time(bound.ticks()), !bound.is_strict()));
        let high = highs.reduce(|high, candidate| if candidate < high { candidate } else { high });
        let room = high.map_or(f64::INFINITY, |(high, _)| high.since(low.0).max(0.0));
        let wanted = (times[*since] + Time::from(*mean)).since(low.0);
        let delay = if 0.0 < wanted && wanted < room {
            wanted
        } else if wanted <= 0.0 && !low.1 {
            0.0
        } else if room.is_finite() {
            squeezed += 1.0;
            room / (1.0 + squeezed)
        } else if *mean > 0.0 {
            *mean
        } else {
            1.0
        };
        times.push(low.0 + Time::from(delay));
    }
    times
}
