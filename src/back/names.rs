//! What a chart's parts are called in a generated model.

use crate::base::namer::Namer;
use crate::chart::{Chart, EventId, RewardRef, StateId, TransitionId};
use crate::protocol;

/// The names of [`protocol`], by the ids of a chart.
pub(super) trait ChartNames {
    /// A namer for further names beside the chart's own.
    fn namer(&self) -> Namer;
    /// The variable through which a model's properties sum `reward`.
    fn reward_name(&self, reward: RewardRef, namer: &mut Namer) -> String;
    fn queue_code(&self, event: EventId) -> String;
    /// A region shares its and-state's flag, and the root has none.
    fn flag_name(&self, state: StateId) -> Option<String>;
    fn timer_names(&self, transition: TransitionId) -> (String, String);
    fn arrival_names(&self, input: EventId) -> (String, String);
}

impl ChartNames for Chart {
    fn namer(&self) -> Namer {
        protocol::namer().beside(self.idents())
    }

    fn reward_name(&self, reward: RewardRef, namer: &mut Namer) -> String {
        match reward {
            RewardRef::Declared(id) => self.rewards[id].ident.clone(),
            RewardRef::Count(event) => namer.fresh(&format!("count_{}", self.events[event].ident)),
        }
    }

    fn queue_code(&self, event: EventId) -> String {
        protocol::queue_code(&self.events[event].ident)
    }

    fn flag_name(&self, state: StateId) -> Option<String> {
        self.path_up(state).find(|&id| !self.is_boxless(id)).map(|boxed| protocol::flag(&self.states[boxed].ident))
    }

    fn timer_names(&self, transition: TransitionId) -> (String, String) {
        protocol::timer(&self.transitions[transition].key)
    }

    fn arrival_names(&self, input: EventId) -> (String, String) {
        protocol::arrival(&self.events[input].ident)
    }
}
