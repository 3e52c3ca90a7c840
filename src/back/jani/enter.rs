//! The second walk of a step. At `turn_R`, a region that is empty is entered; one that has chosen
//! a case fires it; and any other passes the turn on.

use std::collections::BTreeMap;

use super::automaton::{Assignment, Jump, set, to};
use super::builder::Builder;
use super::choose::choosable;
use super::json::{all, any, is, not};
use super::layout::recalled;
use super::locations::{DONE, case_location};
use crate::chart::{Entry, HistoryId, StateId, StateKind, Target, TimerKind};

fn recall_location(history: HistoryId) -> String {
    format!("recall_{}", history.index() + 1)
}

impl Builder<'_> {
    /// Enters `targets` from the empty `region`, or from the first region of an and-state.
    pub(super) fn head_for(&mut self, from: StateId, targets: &[Target]) -> Jump {
        let (chart, layout) = (self.chart, self.layout);
        let mut next = to(layout.location("turn", chart.first_region(from)));
        let mut signposts: BTreeMap<StateId, usize> = BTreeMap::new();
        for &target in targets {
            let lowest = match target {
                Target::State(state) => state,
                Target::History(id) => {
                    let parent = chart.histories[id].parent;
                    if parent == from {
                        next = to(recall_location(id));
                    } else {
                        self.steering.histories.entry(chart.first_region(parent)).or_default().insert(id);
                        signposts.insert(chart.first_region(parent), self.history_number(id));
                    }
                    parent
                }
            };
            for child in
                chart.path_up(lowest).take_while(|&state| state != from).filter(|&state| !chart.is_boxless(state))
            {
                let (region, number) = layout.place(child);
                if region == from {
                    next = to(layout.location("enter", child));
                } else if chart.plain_default(region) != Some(child) {
                    self.steering.children.entry(region).or_default().insert(child);
                    signposts.insert(region, number);
                }
            }
        }
        self.automaton
            .before(signposts.into_iter().map(|(region, number)| set(&layout.regions[&region].next, number)), next)
    }

    fn history_number(&self, id: HistoryId) -> usize {
        self.chart.states[self.chart.first_region(self.chart.histories[id].parent)].children.len() + id.index() + 1
    }

    fn follow(&mut self, from: StateId, entry: &Entry) -> Jump {
        let next = self.head_for(from, &entry.targets);
        self.actions(&entry.actions, next)
    }

    /// The turn of the next region, or the end of the step.
    fn pass_on(&mut self, region: StateId) -> Jump {
        match self.chart.region_after(region) {
            Some(next) => to(self.layout.location("turn", next)),
            None => self.automaton.before([set(&self.layout.names.in_step, false)], to(DONE)),
        }
    }

    /// `enter_S` for each box, each default, and each history.
    pub(super) fn enter_states(&mut self) {
        let (chart, layout) = (self.chart, self.layout);
        for (id, state) in chart.states.iter() {
            if let Some(default) = &state.default {
                let jump = self.follow(id, default);
                self.steering.defaults.insert(id, jump);
            }
            if chart.is_boxless(id) {
                continue;
            }
            let (region, number) = layout.place(id);
            let next = if state.kind == StateKind::Basic {
                self.pass_on(region)
            } else {
                to(layout.location("turn", chart.first_region(id)))
            };
            let timers = layout.held_timers[id.index()].iter().copied().map(TimerKind::After);
            let started = self.start_timers(vec![set(&layout.regions[&region].active, number)], timers, next);
            let entered = self.actions(&state.entry, started);
            self.automaton.edge(&layout.location("enter", id), true.into(), entered);
        }
        chart.histories.ids().for_each(|id| self.recall(id));
    }

    fn recall(&mut self, id: HistoryId) {
        let (chart, layout) = (self.chart, self.layout);
        let history = &chart.histories[id];
        let memory = &layout.memories[&history.parent];
        let turn = to(layout.location("turn", chart.first_region(history.parent)));
        let mut signposts: Vec<Assignment> = Vec::new();
        for (region, last) in memory.last.iter().take(recalled(chart, history.parent, history.deep).count()) {
            self.steering.children.entry(*region).or_default().extend(&chart.states[*region].children);
            signposts.push(set(&layout.regions[region].next, last.as_str()));
        }
        let restore = self.automaton.before(signposts, turn.clone());
        let first_time = history.default.as_ref().map_or(turn, |default| self.follow(history.parent, default));
        self.automaton.edge(&recall_location(id), memory.was_left.as_str().into(), restore);
        self.automaton.edge(&recall_location(id), not(memory.was_left.as_str().into()), first_time);
    }

    /// `turn_R` for each region. All that steers a region must have been built.
    pub(super) fn walk_regions(&mut self) {
        for region in self.chart.states.ids().filter(|&id| self.chart.states[id].kind == StateKind::Or) {
            self.automaton
                .declare_counter(&self.layout.regions[&region].active, self.chart.states[region].children.len());
            self.enter_region(region);
            self.take_turn(region);
        }
    }

    fn enter_region(&mut self, region: StateId) {
        let layout = self.layout;
        let (here, names) = (layout.location("turn", region), &layout.regions[&region]);
        let children = self.steering.children.remove(&region).into_iter().flatten();
        let histories = self.steering.histories.remove(&region).into_iter().flatten();
        let ways: Vec<(usize, String)> = children
            .map(|child| (layout.place(child).1, layout.location("enter", child)))
            .chain(histories.map(|id| (self.history_number(id), recall_location(id))))
            .collect();
        let mut by_default = is(&names.active, 0);
        if let Some(&(highest, _)) = ways.last() {
            self.automaton.declare_counter(&names.next, highest);
            by_default = all([by_default, is(&names.next, 0)]);
        }
        for (number, location) in ways {
            let jump = self.automaton.before([set(&names.next, 0)], to(location));
            self.automaton.edge(&here, is(&names.next, number), jump);
        }
        if let Some(default) = self.steering.defaults.remove(&region) {
            self.automaton.edge(&here, by_default, default);
        }
    }

    fn take_turn(&mut self, region: StateId) {
        let (chart, layout) = (self.chart, self.layout);
        let (here, names) = (layout.location("turn", region), &layout.regions[&region]);
        let mut is_idle = true.into();
        for (case, number) in choosable(layout, region).zip(1..) {
            let fire = self.automaton.before([set(&names.chosen, 0)], to(case_location(case)));
            self.automaton.edge(&here, is(&names.chosen, number), fire);
        }
        if let cases @ 1.. = choosable(layout, region).count() {
            self.automaton.declare_counter(&names.chosen, cases);
            is_idle = is(&names.chosen, 0);
        }
        let mut elsewhere = vec![is(&names.active, 0)];
        for &child in
            chart.states[region].children.iter().filter(|&&child| chart.states[child].kind != StateKind::Basic)
        {
            self.automaton.edge(
                &here,
                all([is_idle.clone(), layout.is_in(child)]),
                to(layout.location("turn", chart.first_region(child))),
            );
            elsewhere.push(layout.is_in(child));
        }
        let next = self.pass_on(region);
        self.automaton.edge(&here, all([is_idle, not(any(elsewhere))]), next);
    }
}
