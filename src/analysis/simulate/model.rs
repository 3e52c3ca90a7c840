//! What simulation needs from a machine. Charts and MoDeST each have an adapter for it.
//!
//! Knows no statistics. The methods of the hot loop (`step`, `now`, `value`, `reward_rate`) should
//! be `#[inline]` and allocate nothing; the others are called rarely.

use super::job::{Chance, Column, Scale, Subject};
use super::view::View;
use crate::base::diagnostic::{Diagnostic, Span};
use crate::base::expr::{Distribution, Expr};
use crate::base::time::Time;
pub(crate) use crate::run::Progress;

pub(crate) type Random = rand_xoshiro::Xoshiro256PlusPlus;

/// A run-time error of the model. The simulator adds the seed and the trace, by running it again.
pub(crate) type Fault = Box<Diagnostic>;

/// What the properties read, for an adapter to compile. [`Model`] takes indices into these lists.
#[derive(Clone, Debug)]
pub(crate) struct Probes<L, R> {
    /// Goals, values and time bounds. An adapter refuses one that changes between steps (a clock).
    pub values: Vec<Expr<L>>,
    pub rewards: Vec<R>,
}

/// What is integrated over time. The numbers are indices into [`Probes`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Signal {
    /// Always 1.
    Time,
    Condition(usize),
    Number(usize),
    Reward(usize),
}

/// A delay that has just been drawn.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Drawn {
    /// Tells timers apart, and means nothing else.
    pub timer: usize,
    pub distribution: Distribution,
    pub arguments: [f64; 2],
    pub delay: f64,
}

/// Hears what a step does. States, transitions and events are indices into [`Parts`].
pub(crate) trait Observer {
    /// Also called for the states in which a run starts.
    #[inline]
    fn entered(&mut self, _state: usize, _time: Time) {}
    #[inline]
    fn left(&mut self, _state: usize, _time: Time) {}
    #[inline]
    fn fired(&mut self, _transition: usize) {}
    /// In a chart: the transition that fired, its case, and the branch of that.
    #[inline]
    fn branched(&mut self, _way: [usize; 3]) {}
    #[inline]
    fn dropped(&mut self, _event: usize) {}
    /// May be left out for an exponential delay.
    #[inline]
    fn drew(&mut self, _drawn: Drawn, _now: f64) {}
    /// An open choice was resolved at random. `places` are two of the rivals, for [`Model::place`].
    #[inline]
    fn open_choice(&mut self, _places: [usize; 2]) {}
    /// An input came when a scenario forbids it, so the scenarios stop watching this run.
    #[inline]
    fn broke_assumption(&mut self) {}
}

impl Observer for () {}

/// The names of what the overview and traces list. A part with an empty name is not shown.
#[derive(Clone, Debug, Default)]
pub(crate) struct Parts {
    /// For a chart, by `StateId`.
    pub states: Vec<String>,
    /// For a chart, by `TransitionId`.
    pub transitions: Vec<String>,
    /// For a chart, by `EventId`; named only if it can be dropped.
    pub events: Vec<String>,
}

impl Parts {
    /// One for each part that has a name.
    pub fn columns(&self) -> Vec<Column> {
        let named = |names: &[String], scale, subject: fn(usize) -> Subject| -> Vec<Column> {
            let named = names.iter().enumerate().filter(|(_, name)| !name.is_empty());
            named.map(|(index, name)| Column { scale, subject: subject(index), name: name.clone() }).collect()
        };
        let mut columns = named(&self.states, Scale::Share, Subject::State);
        columns.extend(named(&self.transitions, Scale::Rate, Subject::Transition));
        columns.extend(named(&self.events, Scale::Rate, Subject::Dropped));
        columns
    }
}

/// A compiled model, which all threads share. A run depends on nothing but the random numbers.
pub(crate) trait Model: Sync {
    /// All that changes during a run. Splitting copies it with `clone_from`.
    type Run: Clone + Send + Sync;

    /// Room for a run, to be passed to [`Model::start`].
    fn new_run(&self) -> Self::Run;

    /// Starts `run` afresh at time 0, whatever it held, even after a fault.
    fn start(&self, run: &mut Self::Run, random: &mut Random, observer: &mut impl Observer) -> Result<(), Fault>;

    /// Makes the next step, if that comes no later than `until`, which may be infinite.
    ///
    /// Like `start`, it ends where properties may be read: never halfway through a chart's step.
    /// The machine reports steps that go on for ever without time passing, where that is an error.
    fn step(
        &self,
        run: &mut Self::Run,
        until: f64,
        random: &mut Random,
        observer: &mut impl Observer,
    ) -> Result<Progress, Fault>;

    /// As [`Model::step`], for a caller that need not see each step of an instant: it may add up to
    /// `spare` steps that take no time, and subtracts those that it completes, also before a fault.
    #[inline(always)]
    fn stride(
        &self,
        run: &mut Self::Run,
        until: f64,
        _spare: &mut u64,
        random: &mut Random,
        observer: &mut impl Observer,
    ) -> Result<Progress, Fault> {
        self.step(run, until, random, observer)
    }

    /// Exact enough for the difference of two, however late they are.
    fn time(&self, run: &Self::Run) -> Time;

    /// The value of `Probes::values[probe]`; a condition is 0 or 1.
    fn value(&self, run: &Self::Run, probe: usize) -> f64;

    /// What `Probes::rewards[reward]` earns for each unit of time, until the next step.
    fn reward_rate(&self, run: &Self::Run, reward: usize) -> f64;

    /// What `Probes::rewards[reward]` has earned from events and steps since `start` began.
    fn reward_impulses(&self, run: &Self::Run, reward: usize) -> f64;

    /// Draws anew what is left of each exponential delay that has not run out, so that the copies
    /// of a split run part ways. Doing nothing is correct too, but makes splitting far slower.
    fn redraw(&self, run: &mut Self::Run, random: &mut Random);

    /// Appends the state of `run` without its time, timers, clocks and rewards. Runs with one key
    /// must agree on all probes, and their `untimed_successors` must have the same keys. A variable
    /// that no probe reads, and nothing else but its own updates, should be left out.
    fn untimed_key(&self, run: &Self::Run, key: &mut Vec<u64>);

    /// Visits every run that one `step` could lead to, whatever the timers and clocks hold: each
    /// open choice, each branch with a weight above 0, each timer running out first. Too many is
    /// sound, too few is not. Steps that end in a fault are left out. The runs visited are only
    /// passed to `value`, `slots` and the `untimed_` methods.
    ///
    /// Returns false if they cannot all be listed, as when a continuous draw is stored in a
    /// variable that matters, or there are more than some thousands.
    fn untimed_successors(&self, run: &Self::Run, visit: &mut dyn FnMut(&Self::Run)) -> bool;

    /// For a chart, appends 0 or 1 for whether each state is active, then the value of each
    /// variable, then 0 or 1 for whether each event is in the queue, all in the order of their ids.
    fn slots(&self, _run: &Self::Run, _slots: &mut Vec<f64>) {}

    fn view(&self, signal: Signal) -> Box<dyn View<Self::Run> + '_>;

    fn parts(&self) -> Parts;

    /// Known only for a chart.
    fn chances(&self) -> Vec<Chance> {
        Vec::new()
    }

    /// A rival in an open choice, in words ("the edge from `A` to `B`") and in the source.
    fn place(&self, place: usize) -> (String, Span);

    /// One line for a trace: the active basic states and the variables, as `Up, Idle; n = 3`.
    fn describe(&self, run: &Self::Run) -> String;
}
