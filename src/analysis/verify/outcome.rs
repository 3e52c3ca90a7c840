//! What a step can do, in terms that both sides share: open choices between distributions of outcomes.

use std::collections::BTreeMap;

use num_rational::BigRational;
use num_traits::One;
use rustc_hash::FxHashMap;

use super::verdict::Undecided;
use crate::base::expr::Distribution;
use crate::chart::{Chart, EventId, EventKind, StateId};
use crate::run::step::TimerId;

/// The most outcomes, and the most open choices, of one step.
pub(super) const MOST_OUTCOMES: usize = 1 << 18;

/// What makes a step happen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stimulus {
    Start,
    /// Nothing: a triggerless transition is enabled, or the queue holds an event.
    Itself,
    Input(EventId),
    Timer(TimerId),
}

/// All that can be seen of one way through a step.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Outcome {
    /// The events taken and the outputs, in order.
    pub events: Vec<EventId>,
    pub end: Result<Snapshot, ErrorKind>,
}

impl Outcome {
    /// Of a step that fails, only the outputs count.
    pub fn new(chart: &Chart, mut events: Vec<EventId>, end: Result<Snapshot, ErrorKind>) -> Self {
        events.retain(|&event| end.is_ok() || chart.events[event].kind == EventKind::Output);
        Self { events, end }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Snapshot {
    /// The states with a box, in ascending order.
    pub active: Vec<StateId>,
    /// By variable.
    pub values: Vec<Number>,
    /// `None` for a number that stands for no event.
    pub queue: Vec<Option<EventId>>,
    /// The timers that the step started and that still run, in ascending order.
    pub started: Vec<(TimerId, Start)>,
}

/// How a timer was started. A chart always does both.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Start {
    pub delay: Option<(Distribution, [Number; 2])>,
    pub resets_clock: bool,
}

/// A value that can be compared and hashed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Number(u64);

impl Number {
    pub fn new(value: f64) -> Self {
        // Adding 0 turns -0 into 0.
        Self((value + 0.0).to_bits())
    }

    pub fn value(self) -> f64 {
        f64::from_bits(self.0)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum ErrorKind {
    OutOfRange,
    QueueOverflow,
    BadWeights,
    BadDelay,
}

/// The timers that a step has started so far, in ascending order.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Starts(pub Vec<(TimerId, Start)>);

impl Starts {
    pub fn of(&mut self, timer: TimerId) -> &mut Start {
        let place = self.0.binary_search_by_key(&timer, |&(other, _)| other).unwrap_or_else(|place| {
            self.0.insert(place, (timer, Start::default()));
            place
        });
        &mut self.0[place].1
    }
}

/// Outcomes by their number in [`Outcomes`], ascending, each with a probability above 0.
pub(super) type OutcomeDistribution = Vec<(usize, BigRational)>;

/// The distributions between which a step leaves the choice open, ascending and distinct.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Choices(pub Vec<OutcomeDistribution>);

impl Choices {
    pub fn certain(outcome: usize) -> Self {
        Self(vec![vec![(outcome, BigRational::one())]])
    }

    /// An open choice between all of `options`.
    pub fn any_of(options: impl IntoIterator<Item = Self>) -> Self {
        let mut distributions: Vec<OutcomeDistribution> = options.into_iter().flat_map(|choices| choices.0).collect();
        distributions.sort_unstable();
        distributions.dedup();
        Self(distributions)
    }

    /// A random choice between `branches`. What is open in each is chosen once it is taken.
    pub fn mix(branches: &[(BigRational, Self)]) -> Result<Self, Undecided> {
        let count = branches.iter().try_fold(1_usize, |count, (_, choices)| count.checked_mul(choices.0.len()));
        let count = count.filter(|&count| count <= MOST_OUTCOMES).ok_or(Undecided::StepTooLarge)?;
        Ok(Self::any_of((0..count).map(|mut picks| {
            let mut sum: BTreeMap<usize, BigRational> = BTreeMap::new();
            for (weight, choices) in branches {
                for (outcome, chance) in &choices.0[picks % choices.0.len()] {
                    let part = if chance.is_one() { weight.clone() } else { weight * chance };
                    sum.entry(*outcome).and_modify(|sum| *sum += &part).or_insert(part);
                }
                picks /= choices.0.len();
            }
            Self(vec![sum.into_iter().collect()])
        })))
    }
}

/// A saved state of the chart after a step.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct ChartState {
    pub bytes: Vec<u8>,
    pub is_settled: bool,
}

/// An outcome, with the states in which each side can be after it.
pub(super) struct Reached {
    pub outcome: Outcome,
    pub chart: Vec<ChartState>,
    pub model: Vec<Vec<u8>>,
}

/// Numbers the outcomes of one step of both sides.
#[derive(Default)]
pub(super) struct Outcomes {
    pub list: Vec<Reached>,
    /// No way through the chart's step shows more events.
    pub most_events: usize,
    /// Of all outcomes after the first few, which are quicker to search.
    numbers: FxHashMap<Outcome, usize>,
}

impl Outcomes {
    /// Takes one side's states out of the outcomes of `choices`, each with the number of its outcome.
    pub fn take<S>(&mut self, choices: &Choices, side: fn(&mut Reached) -> &mut Vec<S>) -> Vec<(usize, S)> {
        let mut states = Vec::new();
        for &(number, _) in choices.0.iter().flatten() {
            states.extend(side(&mut self.list[number]).drain(..).map(|state| (number, state)));
        }
        states
    }

    pub fn number(&mut self, outcome: Outcome) -> usize {
        const SEARCHED: usize = 8;
        let early = self.list.iter().take(SEARCHED).position(|known| known.outcome == outcome);
        early.or_else(|| self.numbers.get(&outcome).copied()).unwrap_or_else(|| {
            if self.list.len() >= SEARCHED {
                self.numbers.insert(outcome.clone(), self.list.len());
            }
            self.list.push(Reached { outcome, chart: Vec::new(), model: Vec::new() });
            self.list.len() - 1
        })
    }
}
