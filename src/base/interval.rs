//! Ranges of real numbers.

/// Both ends belong to it, and may be infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Interval {
    pub low: f64,
    pub high: f64,
}

impl Interval {
    pub const ALL: Self = Self { low: f64::NEG_INFINITY, high: f64::INFINITY };
    pub const NOT_NEGATIVE: Self = Self { low: 0.0, high: f64::INFINITY };
    pub const UNIT: Self = Self { low: 0.0, high: 1.0 };

    pub const fn point(value: f64) -> Self {
        Self { low: value, high: value }
    }

    pub fn half_width(self) -> f64 {
        if self.low == self.high { 0.0 } else { (self.high - self.low) / 2.0 }
    }

    pub fn contains(self, value: f64) -> bool {
        self.low <= value && value <= self.high
    }

    #[must_use]
    pub fn hull(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    #[must_use]
    pub fn within(self, range: Self) -> Self {
        let clamp = |end: f64| end.max(range.low).min(range.high);
        Self { low: clamp(self.low), high: clamp(self.high) }
    }

    /// The image under a function that is monotone in each argument; `None` if that can be NaN.
    pub fn combine(self, other: Self, function: impl Fn(f64, f64) -> f64) -> Option<Self> {
        let corners = [self.low, self.high].map(|left| [other.low, other.high].map(|right| function(left, right)));
        let corners = corners.as_flattened();
        let hull = corners.iter().copied().map(Self::point).reduce(Self::hull);
        hull.filter(|_| corners.iter().all(|corner| !corner.is_nan()))
    }
}
