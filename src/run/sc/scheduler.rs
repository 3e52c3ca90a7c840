//! Picks the steps of one run: at random, or by one of Wirsing's fair schedulers.

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::machine::{Machine, Snapshot};
use crate::chart::sc::TransitionId;

/// How a trace of a `.sc` file picks its steps. Each `fair` line of the file is one action. Where the rule
/// names no action, the step is random, and so are the transitions of other regions that join it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scheduler {
    /// Offers each step to the next action in turn. The run is weakly fair.
    RoundRobin,
    /// Takes the first enabled action of a list, and moves it to the end. The run is strongly fair.
    PriorityList,
}

#[derive(Clone, Debug)]
pub(crate) struct Schedule {
    scheduler: Option<Scheduler>,
    /// Indices into the chart's `fairness`, the most urgent first.
    actions: Vec<usize>,
    random: Xoshiro256PlusPlus,
}

impl Schedule {
    pub fn new(machine: &Machine, scheduler: Option<Scheduler>, seed: u64) -> Self {
        let actions = (0..machine.chart.fairness.len()).collect();
        Self { scheduler, actions, random: Xoshiro256PlusPlus::seed_from_u64(seed) }
    }

    /// The transitions of the next step, and the state after it.
    pub fn next(&mut self, machine: &Machine, now: &Snapshot) -> (Vec<TransitionId>, Snapshot) {
        let mut enabled: Vec<_> = machine.enabled(now).collect();
        enabled.shuffle(&mut self.random);
        let transition_of =
            |action: usize| enabled.iter().position(|(id, _)| machine.chart.fairness[action].transitions.contains(id));
        let turn = match self.scheduler {
            None => None,
            Some(Scheduler::RoundRobin) => (!self.actions.is_empty()).then_some(0),
            Some(Scheduler::PriorityList) => self.actions.iter().position(|&action| transition_of(action).is_some()),
        };
        if let Some(turn) = turn {
            let due = transition_of(self.actions[turn]);
            due.into_iter().for_each(|due| enabled.swap(0, due));
            self.actions[turn..].rotate_left(1);
        }
        let mut taken = Vec::new();
        for candidate in enabled {
            let is_wanted = taken.is_empty() || self.random.random();
            if is_wanted && taken.iter().all(|other| machine.go_together(other, &candidate)) {
                taken.push(candidate);
            }
        }
        taken.sort_by_key(|(id, _)| *id);
        (taken.iter().map(|(id, _)| *id).collect(), machine.after(now, taken.iter().map(|(_, effect)| effect)))
    }
}
