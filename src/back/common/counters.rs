//! Rewards on events, as Modest's properties need them.

use std::collections::BTreeMap;

use super::build::{assign, expression};
use crate::back::names::ChartNames;
use crate::base::expr::Measure;
use crate::base::namer::Namer;
use crate::chart::{Chart, EventId, RewardRef};
use crate::modest::Dialect;
use crate::modest::ast::Assignment;

/// The transient variables through which properties sum rewards on events.
#[derive(Default)]
pub(crate) struct Counters {
    pub names: Vec<(RewardRef, String)>,
    counts: BTreeMap<EventId, Vec<Assignment>>,
}

impl Counters {
    pub fn new(chart: &Chart, dialect: Dialect, namer: &mut Namer) -> Self {
        let mut counters = Self::default();
        for property in chart.properties.iter().filter(|_| dialect == Dialect::Modest) {
            let Measure::Total { reward: Some(reward), .. } = property.query.measure else { continue };
            let earned = chart.earnings(reward);
            if counters.name_of(reward).is_some() || earned.rate.is_some() {
                continue;
            }
            let counter = chart.reward_name(reward, namer);
            for (event, amount) in earned.on_events {
                counters.counts.entry(event).or_default().push(assign(&counter, expression(chart, &amount)));
            }
            counters.names.push((reward, counter));
        }
        counters
    }

    pub fn name_of(&self, reward: RewardRef) -> Option<&str> {
        self.names.iter().find(|(known, _)| *known == reward).map(|(_, name)| name.as_str())
    }

    /// What the move that sends `event`, or with which it arrives, must assign.
    pub fn count(&self, event: EventId) -> Vec<Assignment> {
        self.counts.get(&event).cloned().unwrap_or_default()
    }
}
