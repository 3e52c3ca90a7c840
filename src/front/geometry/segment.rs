//! Straight pieces of lines, and an index that finds things by their bounds.

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use crate::front::drawing::{Point, Rect};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Segment {
    pub from: Point,
    pub to: Point,
}

impl Segment {
    pub fn length(self) -> f64 {
        self.from.distance(self.to)
    }

    pub fn bounds(self) -> Rect {
        Rect::spanning([self.from, self.to])
    }

    pub fn delta(self) -> Point {
        Point { x: self.to.x - self.from.x, y: self.to.y - self.from.y }
    }

    pub fn nearest_to(self, point: Point) -> Point {
        let (along, away) = (self.delta(), Self { to: point, ..self }.delta());
        let share = dot(along, away) / dot(along, along);
        if share >= 1.0 { self.to } else { self.from.towards(self.to, share.max(0.0)) }
    }

    /// The shortest distance between it and `rect`.
    pub fn gap_to(self, rect: Rect) -> f64 {
        if self.clipped(rect).is_some() {
            return 0.0;
        }
        let from_corners = sides(rect).map(|side| self.nearest_to(side.from).distance(side.from));
        let from_ends = [self.from, self.to]
            .map(|Point { x, y }| (x - x.clamp(rect.left, rect.right)).hypot(y - y.clamp(rect.top, rect.bottom)));
        from_corners.into_iter().chain(from_ends).fold(f64::INFINITY, f64::min)
    }

    /// The share of its length at which it crosses `other`.
    pub fn crossing(self, other: Self) -> Option<f64> {
        let (along, across, between) = (self.delta(), other.delta(), Self { to: other.from, ..self }.delta());
        let shares = [across, along].map(|direction| cross(between, direction) / cross(along, across));
        shares.iter().all(|share| (0.0..=1.0).contains(share)).then_some(shares[0])
    }

    /// The part of it in `rect`.
    pub fn clipped(self, rect: Rect) -> Option<Self> {
        let (mut enter, mut leave, delta) = (0.0_f64, 1.0_f64, self.delta());
        for (start, step, low, high) in
            [(self.from.x, delta.x, rect.left, rect.right), (self.from.y, delta.y, rect.top, rect.bottom)]
        {
            if step != 0.0 {
                let (first, second) = ((low - start) / step, (high - start) / step);
                (enter, leave) = (enter.max(first.min(second)), leave.min(first.max(second)));
            } else if !(low..=high).contains(&start) {
                return None;
            }
        }
        let at = |share| if share == 1.0 { self.to } else { self.from.towards(self.to, share) };
        (enter <= leave).then(|| Self { from: at(enter), to: at(leave) })
    }
}

pub(super) fn dot(a: Point, b: Point) -> f64 {
    a.x * b.x + a.y * b.y
}

pub(super) fn cross(a: Point, b: Point) -> f64 {
    a.x * b.y - a.y * b.x
}

/// The sides of `rect`, clockwise from the top.
pub(super) fn sides(Rect { left, top, right, bottom }: Rect) -> [Segment; 4] {
    let corners = [(left, top), (right, top), (right, bottom), (left, bottom)].map(|(x, y)| Point { x, y });
    std::array::from_fn(|side| Segment { from: corners[side], to: corners[(side + 1) % 4] })
}

pub(super) type Entry = GeomWithData<Rectangle<[f64; 2]>, usize>;

/// Numbered rectangles, found by place.
pub(crate) struct Index(pub(super) RTree<Entry>);

impl Index {
    pub fn new(entries: impl Iterator<Item = (usize, Rect)>) -> Self {
        let entry = |(number, rect)| Entry::new(Rectangle::from_aabb(envelope(rect)), number);
        Self(RTree::bulk_load(entries.map(entry).collect()))
    }

    /// The numbers of those that overlap or touch `rect`.
    pub fn touching(&self, rect: Rect) -> impl Iterator<Item = usize> {
        self.0.locate_in_envelope_intersecting(envelope(rect)).map(|entry| entry.data)
    }
}

fn envelope(rect: Rect) -> AABB<[f64; 2]> {
    AABB::from_corners([rect.left, rect.top], [rect.right, rect.bottom])
}
