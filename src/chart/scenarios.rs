//! The scenarios that are checked against a chart or measured on it, with their names resolved.

use super::{Chart, EventId, EventKind, Expr, Ref, VariableId};
use crate::base::diagnostic::Name;
use crate::scenario::Scenario;

#[derive(Clone, Debug, Default)]
pub(crate) struct Scenarios {
    /// Empty unless the command asked for them.
    pub list: Vec<Watched>,
    /// The flag that says that the environment broke an assumption. It is there with the other flags.
    pub cut_off: Option<VariableId>,
    /// The declared properties that were left out, because they read a scenario and the command measures none.
    pub unmeasured: Vec<Name>,
}

#[derive(Clone, Debug)]
pub(crate) struct Watched {
    pub scenario: Scenario,
    /// One for each of its guards.
    pub guards: Vec<Expr>,
    /// The time of each of its bounds. These read only constants.
    pub times: Vec<Expr>,
    /// What `occurred(Name)` and `violated(Name)` read, if the command measures scenarios. These *flags*
    /// are hidden variables that no action assigns: whoever watches the scenario raises them.
    pub occurred: Option<VariableId>,
    pub violated: Option<VariableId>,
}

impl Scenarios {
    pub fn flags(&self) -> impl Iterator<Item = VariableId> {
        self.list.iter().flat_map(|watched| [watched.occurred, watched.violated]).chain([self.cut_off]).flatten()
    }

    /// The flags that `exprs` read, each once and in order.
    pub fn flags_in<'e>(&self, exprs: impl IntoIterator<Item = &'e Expr>) -> Vec<VariableId> {
        let read: Vec<Ref> = exprs.into_iter().flat_map(Expr::leaves).map(|(&leaf, _)| leaf).collect();
        self.flags().filter(|&flag| read.contains(&Ref::Variable(flag))).collect()
    }
}

impl Chart {
    /// The event that a scenario means by `name`.
    pub fn event_called(&self, name: &str) -> Option<EventId> {
        let by_name = self.events.iter().find(|(_, event)| event.name == name);
        by_name.or_else(|| self.events.iter().find(|(_, event)| event.ident == name)).map(|(id, _)| id)
    }

    /// The inputs that an actor of some scenario sends.
    pub fn assumed_events(&self) -> Vec<EventId> {
        let sent_by_actors = self.scenarios.list.iter().flat_map(|Watched { scenario, .. }| {
            scenario.messages.iter().filter(|message| scenario.lifelines[message.sender].is_actor)
        });
        let events = sent_by_actors.filter_map(|message| self.event_called(&message.event.text));
        let mut inputs: Vec<EventId> =
            events.filter(|&id| matches!(self.events[id].kind, EventKind::Input(_))).collect();
        inputs.sort_unstable();
        inputs.dedup();
        inputs
    }
}
