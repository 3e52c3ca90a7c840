//! The transient variables that carry rewards.

use crate::back::names::ChartNames;
use crate::base::namer::Namer;
use crate::chart::{Chart, Earnings, RewardRef};

/// A variable for each reward that is declared or that a property names, and the name of the property for errors.
pub(crate) struct Rewards {
    pub variables: Vec<(RewardRef, String, Earnings)>,
    pub failure_property: String,
}

impl Rewards {
    pub fn new(chart: &Chart, namer: &mut Namer) -> Self {
        let mut variables: Vec<(RewardRef, String, Earnings)> = Vec::new();
        let named = chart.properties.iter().filter_map(|property| property.query.measure.reward().copied());
        for reward in named.chain(chart.rewards.ids().map(RewardRef::Declared)) {
            if variables.iter().all(|(known, ..)| *known != reward) {
                variables.push((reward, chart.reward_name(reward, namer), chart.earnings(reward)));
            }
        }
        Self { variables, failure_property: namer.fresh("RunTimeError") }
    }
}
