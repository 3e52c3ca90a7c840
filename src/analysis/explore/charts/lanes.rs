//! Sorts timers or transitions into lanes, whose states are never active together. A state is then
//! expanded with one question for each lane, however many states the chart has.

use super::codec::Codec;
use super::memo::Reads;
use crate::base::limits::CONCURRENT_TRIGGERS;
use crate::chart::{Chart, StateId, StateKind};

/// The indices of timers or transitions, each after the state that holds it, in the order of those.
pub(super) struct Lane(pub Vec<(StateId, usize)>);

/// `may_share` puts the members of one state into one lane. `None` if there would be too many lanes.
pub(super) fn lanes(chart: &Chart, mut members: Vec<(StateId, usize)>, may_share: bool) -> Option<Vec<Lane>> {
    members.sort_unstable();
    let mut lanes: Vec<Lane> = Vec::new();
    let mut previous = None;
    for (holder, index) in members {
        // In preorder, a state that excludes the last of a lane excludes all before it too.
        let is_free = |lane: &Lane| {
            let last = lane.0[lane.0.len() - 1].0;
            let around = chart.common_ancestor(last, holder);
            around != last && chart.states[around].kind == StateKind::Or
        };
        let shared = previous.filter(|&(state, _)| may_share && state == holder).map(|(_, lane)| lane);
        let lane = shared.or_else(|| lanes.iter().position(is_free)).unwrap_or(lanes.len());
        if lane == CONCURRENT_TRIGGERS {
            return None;
        } else if lane == lanes.len() {
            lanes.push(Lane(Vec::new()));
        }
        lanes[lane].0.push((holder, index));
        previous = Some((holder, lane));
    }
    Some(lanes)
}

impl Lane {
    /// The members whose state is active.
    pub fn active(&self, chart: &Chart, codec: &Codec<'_>, state: &[u64], reads: &mut Reads) -> &[(StateId, usize)] {
        let (mut around, mut inside) = (Chart::ROOT, &self.0[..]);
        while let Some(&(first, _)) = inside.first().filter(|&&(first, _)| first != around) {
            let children = &chart.states[around].children;
            if chart.states[around].kind == StateKind::And {
                around = children[children.partition_point(|&region| region <= first) - 1];
                continue;
            }
            let field = codec.children[around.index()];
            reads.note(field);
            let position = field.get(state) as usize;
            let before = |child: StateId| inside.partition_point(|&(holder, _)| holder < child);
            around = children[position];
            inside = &inside[before(around)..children.get(position + 1).map_or(inside.len(), |&next| before(next))];
        }
        inside
    }
}
