//! Which orders of steps the delays allow. A chart is read as a timed automaton: a delay may take any value
//! in its distribution's range.
//!
//! A delay with no upper bound is above 0, and never ends at the very instant of another step. A uniform one may take
//! its bounds and tie with others, unless runs of probability 0 are to be ignored.

mod clocks;
mod schedule;
#[cfg(test)]
mod tests;
mod zone;

pub(super) use clocks::{Beat, Clock, Pause, Ruler, Wait};
pub(super) use schedule::schedule;
pub(super) use zone::Zone;

use crate::base::expr::Distribution;
use crate::chart::{Arrivals, Chart, Delay, EventKind};

/// Whether the delays can rule out any run at all. If not, a verdict that ignores them is final.
pub(crate) fn delays_matter(chart: &Chart) -> bool {
    let gaps = chart.events.values().filter_map(|event| match &event.kind {
        EventKind::Input(Arrivals::Every(gap)) => Some(gap),
        _ => None,
    });
    let delays: Vec<&Delay> = chart.transitions.values().filter_map(|it| it.delay()).chain(gaps).collect();
    let constants = chart.constant_values();
    let has_end = |delay: &&Delay| match delay.values(&mut |leaf| *leaf.constant_in(&constants)?) {
        Some(arguments) => delay.distribution.range(arguments)[1].is_finite(),
        None => !matches!(delay.distribution, Distribution::Exponential | Distribution::Erlang | Distribution::Weibull),
    };
    delays.len() > 1 && delays.iter().any(has_end)
}
