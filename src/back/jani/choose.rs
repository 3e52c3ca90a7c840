//! The first walk of a step: each active region notes the case that it will fire. Nothing else
//! changes meanwhile, so all guards are read as they were before the step.

use super::automaton::{Jump, set, to};
use super::builder::Builder;
use super::json::{all, any, is, not};
use super::layout::Layout;
use super::locations::CHOOSE;
use crate::chart::{Case, Chart, StateId, StateKind, Stimulus};

const CHOSEN: &str = "chosen";

/// The cases of the transitions that the children of `region` own and that a stimulus can start,
/// in the order of their numbers in `chosen`.
pub(super) fn choosable<'c>(layout: &Layout<'c>, region: StateId) -> impl Iterator<Item = &'c Case> {
    let chart = layout.chart;
    let owned = chart.states[region].children.iter().flat_map(|child| &layout.owned[child.index()]);
    owned
        .map(|&id| &chart.transitions[id])
        .filter(|transition| transition.delay().is_none())
        .flat_map(|transition| &transition.cases)
}

impl Builder<'_> {
    pub(super) fn choose(&mut self) {
        let (chart, layout) = (self.chart, self.layout);
        self.automaton.declare_counter(&layout.names.trigger, layout.code(Stimulus::Proceed));
        let mut first = to(layout.location(CHOOSE, Chart::ROOT));
        for flag in layout.selection.flags().iter().rev() {
            self.automaton.declare(&flag.name, "bool".into(), false);
            first = self.automaton.before([set(&flag.name, layout.condition(&flag.value))], first);
        }
        self.automaton.edge(CHOOSE, true.into(), first);
        for region in chart.states.ids().filter(|&id| chart.states[id].kind == StateKind::Or) {
            self.choose_in(region);
        }
        let last = self.fire_early();
        self.automaton.edge(CHOSEN, true.into(), last);
    }

    fn choose_in(&mut self, region: StateId) {
        let (chart, layout) = (self.chart, self.layout);
        let here = layout.location(CHOOSE, region);
        let after = self.chart.region_after(region).map_or(CHOSEN.to_owned(), |next| layout.location(CHOOSE, next));
        let mut number = 0;
        let mut busy = Vec::new();
        for &child in &chart.states[region].children {
            let is_basic = chart.states[child].kind == StateKind::Basic;
            let inside = if is_basic { after.clone() } else { layout.location(CHOOSE, chart.first_region(child)) };
            let mut taken = Vec::new();
            for &id in layout.owned[child.index()].iter().filter(|&&id| chart.transitions[id].delay().is_none()) {
                let transition = &chart.transitions[id];
                let next = if transition.is_internal() { &inside } else { &after };
                for stimulus in transition.stimuli() {
                    let is_trigger = is(&layout.names.trigger, layout.code(stimulus));
                    for (index, case) in layout.selection.cases(id, Some(stimulus)).iter().enumerate() {
                        let note =
                            self.automaton.before([set(&layout.regions[&region].chosen, number + index + 1)], to(next));
                        self.automaton.edge(
                            &here,
                            all([layout.is_in(child), is_trigger.clone(), layout.condition(case)]),
                            note,
                        );
                    }
                    taken.push(all([is_trigger, layout.condition(&layout.selection.takes(id, stimulus, child))]));
                }
                number += transition.cases.len();
            }
            if !is_basic || !taken.is_empty() {
                self.automaton.edge(&here, all([layout.is_in(child), not(any(taken))]), to(inside));
                busy.push(layout.is_in(child));
            }
        }
        if busy.len() < chart.states[region].children.len() {
            self.automaton.edge(&here, not(any(busy)), to(after));
        }
    }

    /// Runs the internal transitions of states that the step will leave, and starts the second walk.
    fn fire_early(&mut self) -> Jump {
        let (chart, layout) = (self.chart, self.layout);
        let flags = layout.selection.flags();
        let forget = flags.iter().map(|flag| set(&flag.name, false)).chain([set(&layout.names.trigger, 0)]);
        let mut next = self.automaton.before(forget, to(layout.location("turn", Chart::ROOT)));
        for stimulus in chart.events.ids().map(Stimulus::Event).chain([Stimulus::Proceed]) {
            for (id, flag) in layout.selection.early(stimulus).collect::<Vec<_>>().into_iter().rev() {
                let skip = self.automaton.shared(next);
                let run = self.actions(&chart.transitions[id].cases[0].branches[0].actions, skip.clone());
                let fires = all([is(&layout.names.trigger, layout.code(stimulus)), flags[flag].name.as_str().into()]);
                next = self.automaton.branch(fires, run, skip);
            }
        }
        next
    }
}
