//! The values of `decision`: one for each set of targets that is not reached by defaults alone.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::namer::Namer;
use crate::chart::{Chart, StateId, StateKind, Target};

#[derive(Default)]
pub(in crate::back::bouter) struct Decisions {
    /// A decision's value is its index plus 1.
    all: Vec<Decision>,
    by_targets: FxHashMap<Vec<Target>, usize>,
    /// For each region, the decisions under which it does not simply take its default.
    listed: FxHashMap<StateId, Vec<usize>>,
}

pub(in crate::back::bouter) struct Decision {
    pub name: String,
    pub targets: Vec<Target>,
}

impl Decisions {
    pub fn new(chart: &Chart, namer: &mut Namer) -> Self {
        let defaults = chart.states.iter().filter_map(|(id, state)| Some((id, &state.default.as_ref()?.targets)));
        let recalls =
            chart.histories.values().filter_map(|history| Some((history.parent, &history.default.as_ref()?.targets)));
        let branches = chart
            .transitions
            .values()
            .flat_map(|transition| transition.branches().map(|branch| (chart.scope_of(transition), &branch.targets)));
        let mut decisions = Self::default();
        let mut seen = FxHashSet::default();
        for (from, targets) in defaults.chain(recalls).chain(branches) {
            let mut targets = targets.clone();
            targets.sort_unstable();
            for region in targets.iter().flat_map(|&target| steered_regions(chart, from, target)) {
                let index = *decisions.by_targets.entry(targets.clone()).or_insert_with(|| {
                    decisions
                        .all
                        .push(Decision { name: namer.fresh(&name_for(chart, &targets)), targets: targets.clone() });
                    decisions.all.len() - 1
                });
                if seen.insert((region, index)) {
                    decisions.listed.entry(region).or_default().push(index);
                }
            }
        }
        decisions
    }

    pub fn all(&self) -> &[Decision] {
        &self.all
    }

    /// The constant for `targets`, unless 0 will do.
    pub fn name_of(&self, targets: &[Target]) -> Option<&str> {
        let mut targets = targets.to_vec();
        targets.sort_unstable();
        Some(&self.all[*self.by_targets.get(&targets)?].name)
    }

    pub fn listed_in(&self, region: StateId) -> impl Iterator<Item = &Decision> {
        self.listed.get(&region).into_iter().flatten().map(|&index| &self.all[index])
    }
}

/// The regions that must be told the way to `target`. Whoever stands in `from`, or in one of
/// its regions, knows the targets and needs no telling.
fn steered_regions(chart: &Chart, from: StateId, target: Target) -> Vec<StateId> {
    let is_region = |id: &StateId| chart.states[*id].kind == StateKind::Or;
    let is_below = |id: &StateId| *id != from && !(chart.is_boxless(*id) && chart.states[*id].parent == Some(from));
    let (lowest, mut steered) = match target {
        Target::State(state) => (state, Vec::new()),
        Target::History(id) => {
            let history = &chart.histories[id];
            let parent = &chart.states[history.parent];
            let recalled = match parent.kind {
                _ if history.deep => chart.subtree(history.parent).filter(is_region).collect(),
                StateKind::And => parent.children.clone(),
                _ => vec![history.parent],
            };
            (history.parent, recalled)
        }
    };
    for child in chart.path_up(lowest).take_while(|&id| id != from) {
        let region = chart.states[child].parent.filter(is_region);
        steered.extend(region.filter(|&region| chart.plain_default(region) != Some(child)));
    }
    steered.retain(is_below);
    steered
}

fn name_for(chart: &Chart, targets: &[Target]) -> String {
    let names = targets.iter().take(3).map(|&target| match target {
        Target::State(state) => chart.states[state].ident.clone(),
        Target::History(id) => {
            let history = &chart.histories[id];
            format!("{}_{}", if history.deep { "DEEP_HISTORY" } else { "HISTORY" }, chart.states[history.parent].ident)
        }
    });
    format!("TO_{}", names.collect::<Vec<_>>().join("_"))
}
