//! A chart as tables for the machine. Their size is linear in the chart's.

use super::dependents::{Dependents, Membership};
use super::formula::{Formula, Guard, Interval};
use crate::base::diagnostic::Span;
use crate::base::expr::Distribution;
use crate::base::time::Time;
pub(crate) use crate::chart::TimerKind;
use crate::chart::{EventId, HistoryId, Id, Priority, StateId, StateKind, Target, TransitionId, VariableId};

pub(crate) type TimerId = Id<Timer>;

/// A compiled chart, which any number of machines can share. Rows have the chart's indices.
#[derive(Debug)]
pub(crate) struct Program {
    pub(super) nodes: Vec<Node>,
    pub(super) details: Vec<Details>,
    pub(super) rules: Vec<Rule>,
    pub(super) timers: Vec<Timer>,
    pub(super) summaries: Vec<TimerSummary>,
    pub(super) simple_cases: Vec<SimpleCase>,
    /// Whether any fast path has two cases.
    pub(super) has_fast_decisions: bool,
    /// For each event.
    pub(super) only_receivers: Vec<Option<OnlyReceiver>>,
    pub(super) histories: Vec<History>,
    pub(super) variables: Vec<Variable>,
    pub(super) dependents: Dependents,
    /// The arrivals of inputs are this many timers, the first ones.
    pub(super) arrivals: usize,
    /// The most timers that can run at once.
    pub(super) lanes: usize,
    pub(super) priority: Priority,
    pub(super) queue_length: usize,
}

impl Program {
    pub fn timers(&self) -> impl Iterator<Item = TimerId> + use<> {
        (0..self.timers.len()).map(TimerId::new)
    }

    #[inline]
    pub fn timer(&self, timer: TimerId) -> TimerKind {
        self.timers[timer.index()].kind
    }

    /// Those that run while `state` is active.
    #[inline]
    pub fn timers_of(&self, state: StateId) -> impl Iterator<Item = TimerId> + use<> {
        self.nodes[state.index()].timers.clone().map(|timer| TimerId::new(timer as usize))
    }

    /// Whether it is a `rate` that has a guard or may change, which is never drawn.
    #[inline]
    pub fn is_rate(&self, timer: TimerId) -> bool {
        self.summaries[timer.index()].is_rate
    }

    /// Whether it fires the moment that it runs out, which no other timer shares.
    #[inline]
    pub fn fires_at_once(&self, timer: TimerId) -> bool {
        self.summaries[timer.index()].is_simple
    }

    /// The rate of an exponential timer that is the same each time and has no guard.
    #[inline]
    pub fn constant_rate(&self, timer: TimerId) -> Option<f64> {
        match self.timers[timer.index()] {
            Timer { distribution: Distribution::Exponential, arguments: Arguments::Fixed([rate, _]), .. } => {
                self.fires_at_once(timer).then_some(rate)
            }
            _ => None,
        }
    }
}

/// What every visit to a state needs.
#[derive(Debug)]
pub(super) struct Node {
    pub kind: StateKind,
    /// A basic state with no [`Details`] that matter: entering and leaving it only concerns timers.
    pub is_plain: bool,
    /// The root is its own parent.
    pub parent: StateId,
    /// The first state after it that does not lie inside it.
    pub end: StateId,
    pub timers: std::ops::Range<u32>,
}

#[derive(Debug, Default)]
pub(super) struct Details {
    pub entry: Box<[Op]>,
    pub exit: Box<[Op]>,
    pub default: Option<Entry>,
    pub histories: Vec<HistoryId>,
    pub triggerless: Vec<TransitionId>,
    /// The active sets that its transitions join while it is active.
    pub memberships: Vec<Membership>,
}

#[derive(Debug)]
pub(super) struct Entry {
    pub actions: Box<[Op]>,
    pub targets: Box<[Target]>,
}

#[derive(Debug)]
pub(super) struct History {
    pub parent: StateId,
    pub deep: bool,
    pub default: Option<Entry>,
}

/// A transition.
#[derive(Debug)]
pub(super) struct Rule {
    pub holder: StateId,
    /// The outermost state that it leaves; if it leaves none, the state that has it.
    pub top: StateId,
    pub is_internal: bool,
    pub timer: Option<TimerId>,
    pub decision: Decision,
    /// Also asks for the sources other than the holder, and includes the guard of an only case.
    pub guard: Guard,
    pub cases: Box<[Case]>,
    pub fast_path: Option<FastPath>,
}

/// How the cases of a transition relate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Decision {
    /// There is one case.
    None,
    /// There are two, and exactly one holds.
    EitherOr,
    General,
}

#[derive(Debug)]
pub(super) struct Case {
    pub guard: Guard,
    pub weights: Weights,
    pub branches: Box<[Branch]>,
}

#[derive(Debug)]
pub(super) enum Weights {
    /// One branch, with a constant and valid weight.
    Certain,
    /// The running sums of constant and valid weights.
    Fixed(Box<[f64]>),
    Computed(Box<[Formula]>),
}

/// A running sum that grows with every weight above 0, however small, so that its branch stays possible.
#[inline]
pub(super) fn add_weight(sum: f64, weight: f64) -> f64 {
    if weight > 0.0 { (sum + weight).max(sum.next_up()) } else { sum + weight }
}

#[derive(Debug)]
pub(super) struct Branch {
    pub actions: Box<[Op]>,
    pub goal: Goal,
}

#[derive(Debug)]
pub(super) enum Goal {
    /// One child of the scope.
    Sibling(StateId),
    Targets(Box<[Target]>),
}

/// An action.
#[derive(Clone, Debug)]
pub(super) enum Op {
    Queue(EventId),
    Output(EventId),
    Assign { variable: VariableId, value: Formula, span: Span },
    If(Box<(Guard, [Box<[Op]>; 2])>),
}

#[derive(Debug)]
pub(super) struct Variable {
    pub initial: f64,
    pub low: f64,
    pub high: f64,
    /// Its initial value in the source.
    pub span: Span,
}

#[derive(Debug)]
pub(crate) struct Timer {
    pub(super) kind: TimerKind,
    pub(super) distribution: Distribution,
    pub(super) arguments: Arguments,
    /// The delay, if it is the same each time.
    pub(super) fixed_delay: Option<Time>,
    /// It runs while this state is active.
    pub(super) holder: StateId,
}

/// What a timed run needs of a timer at every step, kept apart so that it stays in the cache.
#[derive(Debug)]
pub(super) struct TimerSummary {
    /// Timers that never run together share a lane.
    pub lane: u32,
    /// It fires the moment that it runs out, and the chance that another does so too is 0.
    pub is_simple: bool,
    /// Whether it has [`Arguments::Rate`].
    pub is_rate: bool,
    /// The mean, if the delay is exponential with a constant rate; else 0.
    pub mean: f64,
    pub fast_path: Option<FastPath>,
}

#[derive(Debug)]
pub(super) enum Arguments {
    /// Constant and valid.
    Fixed([f64; 2]),
    Computed(Box<[Formula; 2]>),
    /// A `rate` that has a guard, or may change. It is read only while the chart is stable.
    Rate(Formula),
}

/// The fast path of a transition: one [`SimpleCase`] if the test holds, and else the next.
#[derive(Clone, Copy, Debug)]
pub(super) struct FastPath {
    pub test: Interval,
    pub first: u32,
    /// Whether either case has actions. Asking here tells the processor sooner that it guessed wrong.
    pub acts: bool,
    /// The same for whether either draws a delay.
    pub draws: bool,
}

/// The one transition that awaits an event, if that has one simple case and no guard.
#[derive(Clone, Copy, Debug)]
pub(super) struct OnlyReceiver {
    pub source: StateId,
    pub case: u32,
}

/// A case that leads from one plain state to another in its region. Both have at most one timer.
#[derive(Debug)]
pub(super) struct SimpleCase {
    pub transition: TransitionId,
    pub case: u8,
    pub scope: StateId,
    pub source: StateId,
    pub target: StateId,
    pub cancelled: Option<TimerId>,
    pub drawn: Option<(TimerId, Distribution, [f64; 2])>,
    pub actions: Box<[Op]>,
}
