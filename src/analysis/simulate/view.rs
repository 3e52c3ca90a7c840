//! A model's state as separate facts, for the check that runs soon recover from rare steps.

use rand_xoshiro::Xoshiro256PlusPlus;

use crate::base::interval::Interval;

/// A part of a model's state. The numbers mean something only to the [`View`] that gave them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Slot {
    /// Holds the active state of a region, or the location of a process.
    Control(usize),
    /// Holds what a history remembers of a region.
    History(usize),
    Variable(usize),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Fact {
    pub slot: Slot,
    pub value: f64,
}

/// The parts of runs `R` that can bear on one signal, and the steps that can change them.
pub(crate) trait View<R> {
    /// Appends what holds in `run`, without timers, queued events, and variables that have no effect.
    fn facts(&self, run: &R, facts: &mut Vec<Fact>);

    /// Visits the runs that one step could lead to, whichever delay ends first and whichever branch is
    /// taken. It may leave some out if there are thousands.
    fn successors(&self, run: &R, visit: &mut dyn FnMut(&R));

    /// Starts the timers of a run from [`View::successors`], and says whether it can go on.
    fn resume(&self, run: &mut R, random: &mut Xoshiro256PlusPlus) -> bool;

    /// The state or variable that `fact` is about, if that has a name.
    fn name(&self, fact: Fact) -> Option<String>;

    /// The largest constant that the variable in `slot` is compared or computed with.
    fn threshold(&self, slot: Slot) -> f64;

    /// The least and the most that one event adds to the signal, or 0.
    fn impulses(&self) -> Interval;
}
