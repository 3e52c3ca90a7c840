//! States that can never be entered. Any guard is taken to hold at some time.

use std::mem::{replace, take};

use rustc_hash::FxHashSet;

use super::{actions_of, entered_around, scope_of};
use crate::base::diagnostic::codes::lint::UNREACHABLE;
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::chart::{Action, Chart, EventId, EventKind, HistoryId, StateId, StateKind, Target, TransitionId};

pub(super) fn check(chart: &Chart, is_dead: &[bool], d: &mut Diagnostics) {
    let mut search = Search::new(chart, is_dead);
    while let Some(fact) = search.pending.pop() {
        search.learn(fact);
    }
    let mut way_in = vec![None; chart.states.len()];
    for (id, transition) in chart.transitions.iter() {
        for &target in transition.branches().flat_map(|branch| &branch.targets) {
            if let Target::State(state) = target
                && !chart.contains(state, transition.holder)
            {
                way_in[state.index()].get_or_insert(id);
            }
        }
    }
    for (id, state) in chart.states.iter() {
        let is_parent_entered = state.parent.is_some_and(|parent| search.entered[parent.index()]);
        if !is_parent_entered || search.entered[id.index()] {
            continue;
        }
        let name = if state.name.is_empty() { "this unnamed state".to_owned() } else { format!("`{}`", state.name) };
        let mut warning =
            Diagnostic::new(UNREACHABLE, format!("{name} can never be entered")).at(state.span, "unreachable");
        if let Some(around) = chart.named_around(id) {
            warning = warning.note(format!("inside `{}`", chart.states[around].name));
        }
        warning = warning
            .note(way_in[id.index()].map_or_else(|| "no edge leads to it".to_owned(), |way| search.obstacle(way)));
        d.push(warning.help("lead an edge to it that can fire, or remove it"));
    }
}

#[derive(Clone, Copy)]
enum Fact {
    Entered(StateId),
    EnteredByDefault(StateId),
    Restored(HistoryId),
    Occurs(EventId),
    Fires(TransitionId),
}

struct Search<'a> {
    chart: &'a Chart,
    pending: Vec<Fact>,
    entered: Vec<bool>,
    defaulted: Vec<bool>,
    restored: Vec<bool>,
    /// By state: whether a shallow history can enter its children by default.
    restores_children: Vec<bool>,
    /// By and-state: the regions that nothing has entered by default yet.
    regions_left: Vec<Vec<StateId>>,
    /// The transitions that wait for a state, and for an event.
    at_state: Vec<Vec<TransitionId>>,
    at_event: Vec<Vec<TransitionId>>,
    /// By transition: how many sources it still waits for, and whether for an event.
    waits: Vec<(usize, bool)>,
}

impl<'a> Search<'a> {
    fn new(chart: &'a Chart, is_dead: &[bool]) -> Self {
        let states = chart.states.len();
        let regions = chart
            .states
            .values()
            .map(|state| if state.kind == StateKind::And { state.children.clone() } else { Vec::new() });
        let inputs = chart.events.iter().filter(|(_, event)| matches!(event.kind, EventKind::Input(_)));
        let mut search = Self {
            chart,
            pending: inputs.map(|(id, _)| Fact::Occurs(id)).chain([Fact::EnteredByDefault(Chart::ROOT)]).collect(),
            entered: vec![false; states],
            defaulted: vec![false; states],
            restored: vec![false; chart.histories.len()],
            restores_children: vec![false; states],
            regions_left: regions.collect(),
            at_state: vec![Vec::new(); states],
            at_event: vec![Vec::new(); chart.events.len()],
            waits: chart
                .transitions
                .values()
                .map(|transition| (transition.sources.len(), !transition.events().is_empty()))
                .collect(),
        };
        for (id, transition) in chart.transitions.iter().filter(|(id, _)| !is_dead[id.index()]) {
            transition.sources.iter().for_each(|source| search.at_state[source.index()].push(id));
            transition.events().iter().for_each(|event| search.at_event[event.index()].push(id));
        }
        search
    }

    fn learn(&mut self, fact: Fact) {
        let chart = self.chart;
        match fact {
            Fact::Entered(id) if !replace(&mut self.entered[id.index()], true) => {
                let state = &chart.states[id];
                self.run(Action::flatten(&state.entry).chain(Action::flatten(&state.exit)));
                if state.parent.is_some_and(|parent| self.restores_children[parent.index()]) {
                    self.pending.push(Fact::EnteredByDefault(id));
                }
                for transition in take(&mut self.at_state[id.index()]) {
                    self.waits[transition.index()].0 -= 1;
                    self.fire_if_ready(transition);
                }
            }
            Fact::EnteredByDefault(id) if !replace(&mut self.defaulted[id.index()], true) => {
                self.pending.push(Fact::Entered(id));
                self.pending.extend(take(&mut self.regions_left[id.index()]).into_iter().map(Fact::EnteredByDefault));
                if let Some(default) = &chart.states[id].default {
                    self.run(Action::flatten(&default.actions));
                    self.enter(&default.targets, id);
                }
            }
            Fact::Restored(id) if !replace(&mut self.restored[id.index()], true) => self.restore(id),
            Fact::Occurs(event) => {
                for transition in take(&mut self.at_event[event.index()]) {
                    if take(&mut self.waits[transition.index()].1) {
                        self.fire_if_ready(transition);
                    }
                }
            }
            Fact::Fires(id) => {
                let transition = &chart.transitions[id];
                self.run(actions_of(transition));
                transition.branches().for_each(|branch| self.enter(&branch.targets, scope_of(chart, transition)));
            }
            Fact::Entered(_) | Fact::EnteredByDefault(_) | Fact::Restored(_) => {}
        }
    }

    fn fire_if_ready(&mut self, transition: TransitionId) {
        if self.waits[transition.index()] == (0, false) {
            self.pending.push(Fact::Fires(transition));
        }
    }

    fn run(&mut self, actions: impl Iterator<Item = &'a Action>) {
        self.pending.extend(actions.filter_map(|action| match action {
            Action::Send(event) => Some(Fact::Occurs(*event)),
            _ => None,
        }));
    }

    /// Enters `targets` from `scope`, and by default the regions that they leave open.
    fn enter(&mut self, targets: &[Target], scope: StateId) {
        let mut on_the_way: FxHashSet<StateId> = FxHashSet::default();
        for &target in targets {
            on_the_way.extend(entered_around(self.chart, target, scope));
            self.pending.push(match target {
                Target::State(state) => Fact::EnteredByDefault(state),
                Target::History(history) => Fact::Restored(history),
            });
        }
        for &state in &on_the_way {
            self.pending.push(Fact::Entered(state));
            let open = self.regions_left[state.index()].extract_if(.., |region| !on_the_way.contains(region));
            self.pending.extend(open.map(Fact::EnteredByDefault));
        }
    }

    fn restore(&mut self, id: HistoryId) {
        let history = &self.chart.histories[id];
        match &history.default {
            Some(default) => {
                self.run(Action::flatten(&default.actions));
                self.enter(&default.targets, history.parent);
            }
            None => self.pending.push(Fact::EnteredByDefault(history.parent)),
        }
        if !history.deep && !replace(&mut self.restores_children[history.parent.index()], true) {
            let visited = self.chart.states[history.parent].children.iter().filter(|child| self.entered[child.index()]);
            self.pending.extend(visited.copied().map(Fact::EnteredByDefault));
        }
    }

    /// Why `way` never fires.
    fn obstacle(&self, way: TransitionId) -> String {
        let transition = &self.chart.transitions[way];
        let place = self.chart.place_of(way);
        match transition.events().first() {
            _ if transition.sources.iter().any(|source| !self.entered[source.index()]) => {
                format!("{place} starts at a state that is never entered")
            }
            Some(&event) if self.waits[way.index()] == (0, true) => {
                let name = &self.chart.events[event].name;
                format!(
                    "{place} awaits `{name}`, which is never sent; if it also comes from outside, declare `input {name};`"
                )
            }
            _ => format!("{place} never fires"),
        }
    }
}
