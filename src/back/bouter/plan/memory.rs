//! The variables in which histories remember what was active when their parent was left.

use std::collections::BTreeMap;

use crate::base::namer::Namer;
use crate::chart::{Chart, StateId};
use crate::protocol::{HAS_LEFT, WAS_IN};

/// A record for each state that has a history.
pub(in crate::back::bouter) struct Memory(BTreeMap<StateId, Record>);

pub(in crate::back::bouter) struct Record {
    /// The flag that says whether the parent was ever left.
    pub was_left: String,
    /// The `wasIn` flag of each state that [`Chart::remembered`] lists.
    pub was_in: BTreeMap<StateId, String>,
}

impl Memory {
    pub fn new(chart: &Chart, namer: &mut Namer) -> Self {
        let mut record = |(parent, states): (StateId, Vec<StateId>)| {
            let mut flag =
                |prefix: &str, state: StateId| namer.fresh(&format!("{prefix}{}", chart.states[state].ident));
            let was_left = flag(HAS_LEFT, parent);
            (
                parent,
                Record { was_left, was_in: states.into_iter().map(|state| (state, flag(WAS_IN, state))).collect() },
            )
        };
        Self(chart.remembered().into_iter().map(&mut record).collect())
    }

    pub fn has_history(&self, state: StateId) -> bool {
        self.0.contains_key(&state)
    }

    /// The record of a history's parent.
    pub fn of(&self, parent: StateId) -> &Record {
        &self.0[&parent]
    }

    pub fn all(&self) -> impl Iterator<Item = &Record> {
        self.0.values()
    }

    /// The records of `state` and of its regions.
    pub fn recorded_on_leaving<'a>(&'a self, chart: &'a Chart, state: StateId) -> impl Iterator<Item = &'a Record> {
        chart.with_regions(state).filter_map(|parent| self.0.get(&parent))
    }
}
