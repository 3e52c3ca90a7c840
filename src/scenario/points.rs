//! Sets of a scenario's points.

use std::ops::{BitAnd, BitOr, BitOrAssign, Sub};

use crate::base::arena::Id;
use crate::base::limits::SCENARIO_POINTS;

/// A set of points, such as a cut. Bit `i` stands for the point with index `i`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Points(pub u128);

type PointId = Id<super::Point>;

impl Points {
    pub const NONE: Self = Self(0);
    pub const CAPACITY: usize = SCENARIO_POINTS;

    pub fn of(point: PointId) -> Self {
        Self(1 << point.index())
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn len(self) -> usize {
        self.0.count_ones() as usize
    }

    pub fn contains(self, point: PointId) -> bool {
        self.includes(Self::of(point))
    }

    /// Whether it has all of `other`.
    pub fn includes(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }

    pub fn iter(self) -> impl Iterator<Item = PointId> {
        let rests = std::iter::successors(Some(self.0), |rest| Some(rest & rest.wrapping_sub(1)));
        rests.take_while(|&rest| rest != 0).map(|rest| Id::new(rest.trailing_zeros() as usize))
    }
}

impl FromIterator<PointId> for Points {
    fn from_iter<I: IntoIterator<Item = PointId>>(points: I) -> Self {
        points.into_iter().map(Self::of).fold(Self::NONE, Self::bitor)
    }
}

impl BitOr for Points {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for Points {
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

impl BitAnd for Points {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl Sub for Points {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}
