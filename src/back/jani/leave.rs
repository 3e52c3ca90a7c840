//! The routines that leave states: `leave_S` runs from the inside out, and ends in `left_S`.

use std::ops::RangeInclusive;

use super::automaton::{Assignment, Jump, set, to};
use super::builder::Builder;
use super::json::{all, any, binary, not};
use crate::chart::{Chart, StateId, StateKind};

impl Builder<'_> {
    /// Whether leaving the box `id` takes more than forgetting that it was active.
    pub(super) fn has_routine(&self, id: StateId) -> bool {
        let state = &self.chart.states[id];
        state.kind != StateKind::Basic || !state.exit.is_empty() || self.stopped_timers(id).next().is_some()
    }

    fn stopped_timers(&self, state: StateId) -> impl Iterator<Item = Assignment> {
        self.layout.held_timers[state.index()].iter().flat_map(|&id| self.stop_timer(id))
    }

    pub(super) fn leave_states(&mut self) {
        let (chart, layout) = (self.chart, self.layout);
        for memory in layout.memories.values() {
            self.automaton.declare(&memory.was_left, "bool".into(), false);
            for (region, last) in &memory.last {
                self.automaton.declare_counter(last, chart.states[*region].children.len());
            }
        }
        for (id, state) in chart.states.iter().skip(1) {
            if state.kind == StateKind::Or {
                self.empty(id);
            }
            if chart.is_boxless(id) || !self.has_routine(id) {
                continue;
            }
            let forget: Vec<Assignment> =
                self.stopped_timers(id).chain([set(&layout.regions[&layout.place(id).0].active, 0)]).collect();
            let gone = self.automaton.before(forget, to(layout.location("left", id)));
            let mut start = self.actions(&state.exit, gone);
            if state.kind != StateKind::Basic {
                self.automaton.edge(&layout.location("exit", id), true.into(), start);
                start = self.automaton.before(self.records(id), to(layout.location("empty", chart.first_region(id))));
            }
            self.automaton.edge(&layout.location("leave", id), true.into(), start);
        }
    }

    /// What the histories of `state` and of its regions note when it is left.
    fn records(&self, state: StateId) -> Vec<Assignment> {
        let layout = self.layout;
        let memories = self.chart.with_regions(state).filter_map(|parent| layout.memories.get(&parent));
        let copies = memories.flat_map(|memory| {
            let last = memory.last.iter().map(|(region, last)| set(last, layout.regions[region].active.as_str()));
            last.chain([set(&memory.was_left, true)])
        });
        copies.collect()
    }

    /// `empty_R` leaves whichever child of the region is active.
    fn empty(&mut self, region: StateId) {
        let layout = self.layout;
        let here = layout.location("empty", region);
        let children = &self.chart.states[region].children;
        let routines: Vec<StateId> = children.iter().copied().filter(|&child| self.has_routine(child)).collect();
        for &child in &routines {
            self.automaton.edge(&here, layout.is_in(child), to(layout.location("leave", child)));
        }
        if routines.len() < children.len() {
            let next = self.automaton.before([set(&layout.regions[&region].active, 0)], self.after_emptying(region));
            self.automaton.edge(&here, not(any(routines.iter().map(|&child| layout.is_in(child)))), next);
        }
    }

    fn after_emptying(&self, region: StateId) -> Jump {
        let layout = self.layout;
        let boxed = if self.chart.is_boxless(region) { layout.place(region).0 } else { region };
        to(self
            .chart
            .next_sibling_region(region)
            .map_or_else(|| layout.location("exit", boxed), |next| layout.location("empty", next)))
    }

    /// From `left_S`, unless the branch being taken is among the state's `own`.
    pub(super) fn return_to_parent(&mut self, state: StateId, own: RangeInclusive<usize>) {
        let layout = self.layout;
        let region = layout.place(state).0;
        let leaving = layout.names.leaving.as_str();
        let is_own = if own.is_empty() {
            false.into()
        } else {
            all([binary(leaving, "≥", *own.start()), binary(leaving, "≤", *own.end())])
        };
        if region != Chart::ROOT {
            self.automaton.edge(&layout.location("left", state), not(is_own), self.after_emptying(region));
        }
    }
}
