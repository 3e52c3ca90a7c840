//! Under outer priority, the transitions of outer states that beat a line.

use std::collections::BTreeMap;

use crate::back::selection::{Condition, Selection, Signal};
use crate::base::namer::Namer;
use crate::chart::{Chart, Priority, StateId, Stimulus, Transition, TransitionId};

/// A state's transitions on one trigger get a flag if there are more than this, and they beat more than this.
const MOST_REPEATED: usize = 8;

#[derive(Default)]
struct Group {
    leaving: Vec<TransitionId>,
    beaten: usize,
    /// That one of them is enabled.
    flag: Option<usize>,
}

pub(super) struct Rivals<'c> {
    chart: &'c Chart,
    groups: BTreeMap<(Stimulus, StateId), Group>,
}

impl<'c> Rivals<'c> {
    pub fn new(chart: &'c Chart, selection: &mut Selection<'_>, namer: &mut Namer) -> Self {
        let mut groups: BTreeMap<_, Group> = BTreeMap::new();
        let all = chart.transitions.iter().filter(|_| chart.priority == Priority::Outer);
        let all: Vec<_> = all.flat_map(|(id, it)| it.stimuli().map(move |stimulus| (id, it, stimulus))).collect();
        for &(id, transition, stimulus) in all.iter().filter(|(_, it, _)| !it.is_internal()) {
            groups.entry((stimulus, transition.owner)).or_default().leaving.push(id);
        }
        for (_, transition, stimulus) in all {
            for above in chart.path_up(transition.owner).skip(1) {
                groups.entry((stimulus, above)).and_modify(|group| group.beaten += 1);
            }
        }
        for (&(_, state), group) in groups.iter_mut().filter(|(_, it)| it.leaving.len().min(it.beaten) > MOST_REPEATED)
        {
            let value = Condition::any(group.leaving.iter().map(|&id| selection.enabled(id, state)));
            group.flag = Some(selection.add_flag(format!("can_leave_{}", chart.states[state].ident), value, namer));
        }
        Self { chart, groups }
    }

    /// The conditions under which `transition` is beaten, given that `active` is active.
    pub fn of(
        &self,
        selection: &Selection<'_>,
        stimulus: Stimulus,
        transition: &Transition,
        active: StateId,
    ) -> Vec<Condition> {
        let groups =
            self.chart.path_up(transition.owner).skip(1).filter_map(|above| self.groups.get(&(stimulus, above)));
        let conditions = |group: &Group| match group.flag {
            Some(flag) => vec![Condition::leaf(Signal::Flag(flag))],
            None => group.leaving.iter().map(|&id| selection.enabled(id, active)).collect(),
        };
        groups.flat_map(conditions).collect()
    }
}
