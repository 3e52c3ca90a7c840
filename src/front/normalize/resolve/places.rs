//! The words for places in a chart. They are the same for each instance of a file, so that a
//! file that serves twice has its problems once.

use super::{Instance, Resolver};
use crate::chart::{StateId, StateKind, Target};
use crate::front::draft::{End, Leg};

impl Resolver<'_> {
    /// Such as "`Idle`", "region 2 of `Both`" or "the chart".
    pub(super) fn describe(&self, id: StateId) -> String {
        let state = &self.chart.states[id];
        let outer = state.parent.map(|parent| (parent, &self.chart.states[parent]));
        match outer {
            _ if self.is_file(id) || state.is_hidden => "the chart".to_owned(),
            _ if !state.name.is_empty() => format!("`{}`", state.name),
            Some((parent, outer)) if outer.kind == StateKind::And => {
                let number = outer.children.partition_point(|&region| region <= id);
                format!("region {number} of {}", self.describe(parent))
            }
            _ if state.is_final => "a final state".to_owned(),
            _ if state.kind == StateKind::Basic => "a dot or unnamed state".to_owned(),
            _ => "an unnamed state".to_owned(),
        }
    }

    /// Whether `state` is the root of one of the drafts.
    pub(super) fn is_file(&self, state: StateId) -> bool {
        self.instances.binary_search_by_key(&state, |instance| instance.states[0]).is_ok()
    }

    pub(super) fn describe_target(&self, target: Target) -> String {
        match target {
            Target::State(id) => self.describe(id),
            Target::History(id) => format!("the history of {}", self.describe(self.chart.histories[id].parent)),
        }
    }

    pub(super) fn describe_end(&self, end: &End, home: &Instance) -> String {
        match end {
            End::Diamond(_) => "a diamond".to_owned(),
            End::Targets(targets) if targets.is_empty() => "a diamond or bar".to_owned(),
            End::Targets(targets) => {
                let names = targets.iter().take(4).map(|&target| self.describe_target(home.target(target)));
                names.collect::<Vec<_>>().join(" and ")
            }
        }
    }

    /// The place of the edge from `source` that goes on as `leg`.
    pub(super) fn place_of_leg(&self, source: &str, leg: &Leg, home: &Instance) -> String {
        match &leg.end {
            End::Targets(targets) if targets.is_empty() => format!("on a transition of {source}"),
            end => format!("on the edge from {source} to {}", self.describe_end(end, home)),
        }
    }
}
