//! The variables of each delay.

use std::collections::{BTreeMap, BTreeSet};

use crate::back::names::ChartNames;
use crate::back::selection::Selection;
use crate::base::namer::Namer;
use crate::chart::{Chart, Delay, TimerKind, VariableId};

pub(crate) struct Timer<'c> {
    pub delay: &'c Delay,
    pub state: TimerState,
}

pub(crate) enum TimerState {
    Clock {
        clock: String,
        deadline: String,
    },
    Rate {
        /// Whether it has run out, if it can do so while its guard is false.
        due: Option<String>,
        /// Copies of the variables that its rate reads, since that is fixed at its start.
        copies: BTreeMap<VariableId, String>,
    },
}

impl<'c> Timer<'c> {
    pub fn all(
        chart: &'c Chart,
        has_clocks: bool,
        selection: &Selection<'_>,
        namer: &mut Namer,
    ) -> BTreeMap<TimerKind, Self> {
        let afters = chart.transitions.iter().filter_map(|(id, transition)| {
            // Without clocks, a `rate` needs no variables.
            let delay = transition.delay().filter(|delay| has_clocks || !delay.is_rate)?;
            let can_wait = !selection.enabled(id, transition.holder).is(true);
            Some((TimerKind::After(id), delay, chart.timer_names(id), &transition.key, can_wait))
        });
        let arrivals = chart
            .arrivals()
            .map(|(id, gap)| (TimerKind::Arrival(id), gap, chart.arrival_names(id), &chart.events[id].ident, false));
        let timer = |(id, delay, (clock, deadline), key, can_wait): (TimerKind, &'c Delay, _, &String, bool)| {
            if has_clocks {
                return (id, Self { delay, state: TimerState::Clock { clock, deadline } });
            }
            let read: BTreeSet<VariableId> =
                delay.arguments[0].leaves().filter_map(|(leaf, _)| leaf.variable()).collect();
            let copies = read
                .into_iter()
                .map(|id| (id, namer.fresh(&format!("{}_at_{key}", chart.variables[id].ident))))
                .collect();
            (
                id,
                Self {
                    delay,
                    state: TimerState::Rate { due: can_wait.then(|| namer.fresh(&format!("due_{key}"))), copies },
                },
            )
        };
        afters.chain(arrivals).map(timer).collect()
    }
}
