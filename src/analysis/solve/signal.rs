//! What is measured, in two parts that are not negative. Only for those do relative bounds hold.

use super::automaton::{Automaton, State};
use super::bounds::Bounds;
use crate::base::interval::Interval;

/// For each choice, what is earned in a unit of time, or in a visit where no time passes.
pub(crate) struct Parts {
    pub parts: [Vec<f64>; 2],
    /// Whether they are a condition and its opposite. Otherwise the second is to be subtracted, and may be empty.
    pub is_share: bool,
}

impl Parts {
    pub fn of_condition(automaton: &Automaton, mut holds: impl FnMut(State) -> bool) -> Self {
        let condition = automaton.while_timed(|state| f64::from(holds(state)));
        let opposite = automaton.while_timed(|state| 1.0 - condition[automaton.first(state)]);
        Self { parts: [condition, opposite], is_share: true }
    }

    pub fn of_earnings(mut earnings: Vec<f64>) -> Self {
        let mut losses = Vec::new();
        if earnings.iter().any(|&earning| earning < 0.0) {
            losses = earnings.iter().map(|earning| (-earning).max(0.0)).collect();
            earnings.iter_mut().for_each(|earning| *earning = earning.max(0.0));
        }
        Self { parts: [earnings, losses], is_share: false }
    }

    /// Both parts in one, with their signs. For a share, the condition.
    pub(super) fn signed(&self) -> Vec<f64> {
        let [mut earnings, losses] = self.parts.clone();
        earnings.iter_mut().zip(losses).filter(|_| !self.is_share).for_each(|(earning, loss)| *earning -= loss);
        earnings
    }

    /// The answer, from bounds for each part.
    pub(super) fn measure(&self, bounds: impl Fn(&[f64]) -> Interval) -> Bounds {
        self.join(self.parts.each_ref().map(|part| if part.is_empty() { Interval::point(0.0) } else { bounds(part) }))
    }

    pub(super) fn join(&self, [first, second]: [Interval; 2]) -> Bounds {
        if self.is_share { Bounds::share(first, second) } else { (first - second).into() }
    }
}
