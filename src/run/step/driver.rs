//! What the machine asks of whoever runs it, and what it tells them.

use super::formula::Formula;
use super::program::{TimerId, TimerKind};
use crate::base::expr::Distribution;
use crate::chart::{EventId, HistoryId, StateId, TransitionId, VariableId};

/// A transition, and the index of one of its cases.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Way {
    pub transition: TransitionId,
    pub case: usize,
}

/// Why the machine made a step of its own accord.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cause {
    Triggerless,
    Event(EventId),
    /// The oldest event enabled nothing.
    Dropped(EventId),
}

/// Which states are active, and what the variables hold.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Values<'a> {
    /// 0 or 1 for each state, then each variable.
    pub(super) slots: &'a [f64],
    pub(super) first_variable: usize,
}

impl<'a> Values<'a> {
    #[inline]
    pub fn is_in(self, state: StateId) -> bool {
        self.slots[state.index()] != 0.0
    }

    #[inline]
    pub fn variable(self, variable: VariableId) -> f64 {
        self.slots[self.first_variable + variable.index()]
    }

    #[inline]
    pub fn of(self, formula: &Formula) -> f64 {
        formula.value(self.slots)
    }

    /// 0 or 1 for each state, then the value of each variable.
    pub fn all(self) -> &'a [f64] {
        self.slots
    }
}

/// Hears what happens, in the order in which it happens.
pub(crate) trait Listener {
    /// An action sent an output, or queued an event.
    #[inline]
    fn sent(&mut self, _event: EventId) {}
    /// An input came from outside.
    #[inline]
    fn arrived(&mut self, _event: EventId) {}
    #[inline]
    fn entered(&mut self, _state: StateId) {}
    #[inline]
    fn left(&mut self, _state: StateId) {}
    #[inline]
    fn assigned(&mut self, _variable: VariableId, _value: f64) {}
    /// A transition has picked its branch, and is about to leave its states.
    #[inline]
    fn fired(&mut self, _way: Way, _branch: usize) {}
    #[inline]
    fn dropped(&mut self, _event: EventId) {}
    /// Whether it wants [`Listener::read`].
    #[inline]
    fn hears_reads(&self) -> bool {
        false
    }
    /// An action, a weight or a delay reads this index into [`Values::all`].
    #[inline]
    fn read(&mut self, _slot: usize) {}
    /// A history is asked what it remembers.
    #[inline]
    fn recalled(&mut self, _history: HistoryId) {}
    /// A timed run drew a delay, other than an exponential one with a constant rate.
    #[inline]
    fn drew(&mut self, _timer: TimerId, _distribution: Distribution, _arguments: [f64; 2], _delay: f64) {}
    /// A timed run resolved an open choice at random. These are two of the rivals, the winner
    /// first; a transition stands for itself here whether or not it has a timer.
    #[inline]
    fn left_open(&mut self, _rivals: [TimerKind; 2]) {}
}

impl Listener for () {}

/// Supplies all that a chart leaves to chance or to its environment.
pub(crate) trait Driver: Listener {
    /// Resolves an open choice between two or more. All choices of a step precede its first firing.
    fn choose(&mut self, options: &[Way]) -> usize;

    /// Picks one of two or more branches, given the running sums of their weights. None is
    /// negative, the last sum is above 0, and a branch of weight 0 must not be picked.
    fn branch(&mut self, way: Way, cumulative: &[f64], values: Values<'_>) -> usize;

    /// Starts `timer`, or starts it again. The arguments are valid; an unused one is 0.
    fn draw(&mut self, timer: TimerId, distribution: Distribution, arguments: [f64; 2]);

    fn cancel(&mut self, timer: TimerId);

    /// Something that the guard of a running timer reads has changed. For a rate, this also stands in
    /// place of [`Driver::draw`]: once the chart is stable, [`super::Machine::rate`] says how fast it runs.
    #[inline]
    fn reconsider(&mut self, _timer: TimerId) {}
}
