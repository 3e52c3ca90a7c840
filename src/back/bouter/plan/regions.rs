//! The order in which the token visits the regions, and the triggers that each must accept.
//!
//! A region here is any or-state, the root included.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::base::namer::Namer;
use crate::chart::{Arrivals, Chart, EventKind, StateId, StateKind, Stimulus, TransitionId};

pub(in crate::back::bouter) struct Regions {
    /// In preorder. A region whose only child is composite and owns no transition is skipped.
    visited: Vec<Region>,
    /// For each state, the index of the first region to be visited at it or after it in preorder.
    first_from: Vec<usize>,
    /// The regions that end with each state, whose flowers are written there.
    flowers_after: FxHashMap<StateId, Vec<StateId>>,
}

pub(in crate::back::bouter) struct Region {
    pub state: StateId,
    /// The constant that `turn` has while it is this region's.
    pub token: String,
    pub flower: String,
    /// Each trigger used in or below it, with the transitions on it that its children own.
    pub petals: BTreeMap<Stimulus, Vec<TransitionId>>,
}

impl Regions {
    pub fn new(chart: &Chart, owned: &[Vec<TransitionId>], is_flat: bool, namer: &mut Namer) -> Self {
        let mut regions = Self { visited: Vec::new(), first_from: Vec::new(), flowers_after: FxHashMap::default() };
        for (id, state) in chart.states.iter() {
            regions.first_from.push(regions.visited.len());
            let is_idle = |only: StateId| chart.states[only].kind != StateKind::Basic && owned[only.index()].is_empty();
            if state.kind == StateKind::Or && !matches!(state.children[..], [only] if is_idle(only)) {
                regions.visited.push(Region::new(chart, id, namer));
            }
        }
        for region in regions.visited.iter().rev() {
            let last = chart.subtree(region.state).next_back().unwrap_or(region.state);
            regions.flowers_after.entry(last).or_default().push(region.state);
        }
        for (id, transition) in chart.transitions.iter() {
            // Without a dispatcher, triggerless transitions need no action.
            for stimulus in transition.stimuli().filter(|&stimulus| !is_flat || stimulus != Stimulus::Proceed) {
                regions.add_petal(chart, id, stimulus);
            }
        }
        if is_flat {
            for (id, _) in chart.events.iter().filter(|(_, event)| event.kind == EventKind::Input(Arrivals::Open)) {
                regions.visited[0].petals.entry(Stimulus::Event(id)).or_default();
            }
        }
        regions
    }

    fn add_petal(&mut self, chart: &Chart, id: TransitionId, stimulus: Stimulus) {
        for (distance, state) in chart.path_up(chart.transitions[id].owner).enumerate().skip(1) {
            let Some(index) = self.index_of(state) else { continue };
            let petals = &mut self.visited[index].petals;
            let is_known = petals.contains_key(&stimulus);
            petals.entry(stimulus).or_default().extend((distance == 1).then_some(id));
            if is_known {
                break;
            }
        }
    }

    fn index_of(&self, state: StateId) -> Option<usize> {
        let index = self.first_from[state.index()];
        (self.visited.get(index)?.state == state).then_some(index)
    }

    pub fn all(&self) -> &[Region] {
        &self.visited
    }

    pub fn is_skipped(&self, region: StateId) -> bool {
        self.index_of(region).is_none()
    }

    /// `state` as a region, or else the first region that is visited inside it.
    pub fn first_in(&self, state: StateId) -> &Region {
        &self.visited[self.first_from[state.index()]]
    }

    /// The regions whose last state is `state`, innermost first.
    pub fn flowers_after(&self, state: StateId) -> impl Iterator<Item = &Region> {
        self.flowers_after.get(&state).into_iter().flatten().map(|&region| self.first_in(region))
    }
}

impl Region {
    fn new(chart: &Chart, state: StateId, namer: &mut Namer) -> Self {
        let ident = if state == Chart::ROOT { "Top" } else { &chart.states[state].ident };
        let upper = ident.trim_end_matches('_').to_uppercase();
        let token = match chart.is_boxless(state) {
            false => format!("{upper}_INNER"),
            true if upper == ident => format!("{upper}_TURN"),
            true => upper,
        };
        let flower = namer.fresh(&format!("Flower_{ident}"));
        Self { state, token: namer.fresh(&token), flower, petals: BTreeMap::new() }
    }
}
