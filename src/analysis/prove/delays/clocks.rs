//! What a step asks of the clocks, in whole ticks, so that sums of delays compare exactly.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, ToPrimitive};

use crate::base::expr::Distribution;
use crate::base::time::{Time, written_fraction};
use crate::chart::{Chart, TimerKind};
use crate::run::step::{Program, TimerId, is_unguarded};

/// No delay has more ticks, and no unit of time: millions of them add up without overflow.
const MOST_TICKS: i128 = 1 << 96;

/// `< c` or `<= c`. The tighter of two is the smaller.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Bound(i128);

impl Bound {
    pub const NONE: Self = Self(i128::MAX);
    pub const ZERO: Self = Self::new(0, false);

    pub const fn new(ticks: i128, is_strict: bool) -> Self {
        Self(2 * ticks + !is_strict as i128)
    }

    pub fn ticks(self) -> i128 {
        self.0 >> 1
    }

    pub fn is_strict(self) -> bool {
        self.0 & 1 == 0
    }

    #[inline]
    pub fn plus(self, other: Self) -> Self {
        if self == Self::NONE || other == Self::NONE {
            Self::NONE
        } else {
            Self(self.0 + other.0 - ((self.0 | other.0) & 1))
        }
    }
}

/// The time since a timer was drawn, and the values at which it may run out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Clock {
    /// The index of its timer. Higher keys measure the gaps between steps.
    pub key: usize,
    pub low: i128,
    pub high: Option<i128>,
    /// Whether it takes neither bound.
    pub is_open: bool,
    /// Whether it may run out while its transition cannot fire.
    pub is_guarded: bool,
}

/// What one move means for the clocks.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Beat {
    /// `None` if it follows at once, since the chart was not stable.
    pub wait: Option<Wait>,
    /// The gaps that end here, and must lie within their bounds.
    pub measured: Vec<usize>,
    pub stopped: Vec<usize>,
    pub started: Vec<Clock>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Wait {
    /// The timers that would fire if they ran out.
    pub enabled: Vec<usize>,
    /// `None` if an input ends it.
    pub fires: Option<usize>,
}

/// How long a stable chart waits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pause {
    /// No longer than any enabled timer can run.
    InTime,
    /// Not at all, so guarded timers may be long overdue.
    None,
}

/// A bound on the clock at some index, or on its negative.
#[derive(Clone, Copy, Debug)]
pub(super) struct Limit {
    pub clock: usize,
    pub is_upper: bool,
    pub bound: Bound,
}

impl Beat {
    /// Whether a timer ends the wait that ties with nothing. One without a clock is exponential, or as good as that.
    pub(super) fn is_random(&self, clocks: &[Clock]) -> bool {
        let fires = self.wait.as_ref().and_then(|wait| wait.fires);
        fires.is_some_and(|key| clocks.iter().find(|it| it.key == key).is_none_or(|it| it.is_open && !it.is_guarded))
    }

    /// What must hold of `clocks` when the move is made.
    pub(super) fn limits(&self, clocks: &[Clock], pause: Pause) -> Vec<Limit> {
        let (is_random, mut limits) = (self.is_random(clocks), Vec::new());
        for (index, clock) in clocks.iter().enumerate() {
            let is_measured = self.measured.contains(&clock.key);
            let is_enabled = self.wait.as_ref().is_some_and(|wait| wait.enabled.contains(&clock.key));
            let is_pressing = is_enabled && (pause == Pause::InTime || !clock.is_guarded);
            if let Some(high) = clock.high.filter(|_| is_pressing || is_measured) {
                let bound = Bound::new(high, clock.is_open || (is_random && is_pressing));
                limits.push(Limit { clock: index, is_upper: true, bound });
            }
            if is_measured || self.wait.as_ref().is_some_and(|wait| wait.fires == Some(clock.key)) {
                limits.push(Limit { clock: index, is_upper: false, bound: Bound::new(-clock.low, clock.is_open) });
            }
        }
        limits
    }
}

/// Turns delays into clocks.
pub(crate) struct Ruler {
    ticks_per_unit: BigInt,
    /// By timer.
    is_guarded: Vec<bool>,
    allows_ties: bool,
}

fn fraction(delay: f64) -> Option<BigRational> {
    match written_fraction(delay) {
        Some([above, below]) => Some(BigRational::from_float(above)? / BigRational::from_float(below)?),
        None => BigRational::from_float(delay),
    }
}

impl Ruler {
    pub fn new(chart: &Chart, program: &Program, allows_ties: bool) -> Self {
        let is_guarded = |timer| match program.timer(timer) {
            TimerKind::After(id) => !is_unguarded(&chart.transitions[id]),
            TimerKind::Arrival(_) => false,
        };
        Self { ticks_per_unit: BigInt::one(), is_guarded: program.timers().map(is_guarded).collect(), allows_ties }
    }

    /// Makes the ticks short enough for `delay`. Returns whether they are shorter now, or `None` if they cannot be.
    pub fn admit(&mut self, delay: f64) -> Option<bool> {
        if delay == f64::INFINITY {
            return Some(false);
        }
        let finer = self.ticks_per_unit.lcm(fraction(delay)?.denom());
        let is_new = finer != self.ticks_per_unit;
        self.ticks_per_unit = Some(finer).filter(|finer| *finer <= MOST_TICKS.into())?;
        Some(is_new)
    }

    /// `None` if `delay` was not admitted, or is too long.
    pub fn ticks(&self, delay: f64) -> Option<i128> {
        let ticks = fraction(delay)? * &self.ticks_per_unit;
        ticks.to_integer().to_i128().filter(|&whole| ticks.is_integer() && whole <= MOST_TICKS)
    }

    pub fn time(&self, ticks: i128) -> Time {
        let exact = |whole: i128| Time::from(whole as f64) + Time::from((whole - whole as f64 as i128) as f64);
        exact(ticks) / exact(self.ticks_per_unit.to_i128().unwrap_or(MOST_TICKS))
    }

    /// The clocks that these timers need; `None` as for [`Ruler::ticks`].
    pub fn clocks(&self, started: &[(TimerId, Distribution, [f64; 2])]) -> Option<Vec<Clock>> {
        let mut clocks = Vec::new();
        for &(timer, distribution, arguments) in started {
            let ([low, high], is_guarded) = (distribution.range(arguments), self.is_guarded[timer.index()]);
            // A negative draw counts as 0, so a normal delay does take that bound.
            let is_open =
                if high.is_finite() { low < high && !self.allows_ties } else { distribution != Distribution::Normal };
            if high.is_finite() || is_guarded || !is_open {
                let high = if high.is_finite() { Some(self.ticks(high)?) } else { None };
                clocks.push(Clock { key: timer.index(), low: self.ticks(low)?, high, is_open, is_guarded });
            }
        }
        Some(clocks)
    }
}
