//! The parts of a running chart in the user's words, for traces and tables.

use rustc_hash::FxHashMap;

use crate::chart::{Chart, StateId};

/// For each state, its name after as many named ancestors as tell it from the others, as in
/// `Left.Idle`. Empty for the root and for an unnamed region.
pub(crate) fn state_names(chart: &Chart) -> Vec<String> {
    let own_name = |id: StateId| {
        let state = &chart.states[id];
        if chart.is_boxless(id) { state.name.clone() } else { state.display_name().to_owned() }
    };
    let mut names: Vec<String> = chart.states.ids().map(own_name).collect();
    // Each state whose name may be shared, with the outermost state that the name mentions.
    let mut doubtful: Vec<(StateId, StateId)> =
        chart.states.ids().filter(|id| !names[id.index()].is_empty()).map(|id| (id, id)).collect();
    while !doubtful.is_empty() {
        let mut uses: FxHashMap<&str, usize> = FxHashMap::default();
        for (id, _) in &doubtful {
            *uses.entry(&names[id.index()]).or_default() += 1;
        }
        doubtful.retain(|(id, _)| uses[names[id.index()].as_str()] > 1);
        doubtful.retain_mut(|(id, outermost)| {
            chart
                .named_around(*outermost)
                .inspect(|&above| {
                    names[id.index()].insert_str(0, &format!("{}.", chart.states[above].name));
                    *outermost = above;
                })
                .is_some()
        });
    }
    names
}
