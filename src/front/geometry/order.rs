//! The drawing order of regions: row by row, each from left to right.
//!
//! It depends on their outlines alone, so moving a state within its region changes nothing.

use super::segment::{Segment, cross};
use crate::front::drawing::Point;

/// The upright rectangle with a face's area, centre of mass and proportions. Unlike the face's
/// bounds, it hardly changes when a line is slanted or has a bump.
struct Block {
    centre: Point,
    top: f64,
}

impl Block {
    fn of(outline: &[Point]) -> Self {
        let origin = outline.first().copied().unwrap_or_default();
        let (mut area, mut sums, mut squares) = (0.0, [0.0; 2], [0.0; 2]);
        for pair in outline.array_windows::<2>() {
            let [a, b] = pair.map(|to| Segment { from: origin, to }.delta());
            let triangle = cross(a, b) / 2.0;
            area += triangle;
            for (axis, (a, b)) in [(a.x, b.x), (a.y, b.y)].into_iter().enumerate() {
                sums[axis] += triangle * (a + b) / 3.0;
                squares[axis] += triangle * (a * a + a * b + b * b) / 6.0;
            }
        }
        let [wide, high] = [0, 1].map(|axis| (squares[axis] / area - (sums[axis] / area).powi(2)).sqrt());
        let centre = Point { x: origin.x + sums[0] / area, y: origin.y + sums[1] / area };
        Self { centre, top: centre.y - (area * high / wide).sqrt() / 2.0 }
    }
}

/// A face joins a row if it starts above the middle of every face in that row.
pub(super) fn in_drawing_order<T>(faces: Vec<T>, outline: impl Fn(&T) -> &[Point]) -> Vec<T> {
    let mut blocks: Vec<(usize, Block, T)> =
        faces.into_iter().map(|face| (0, Block::of(outline(&face)), face)).collect();
    blocks.sort_by(|a, b| a.1.top.total_cmp(&b.1.top));
    let (mut current, mut middle) = (0, f64::INFINITY);
    for (row, block, _) in &mut blocks {
        if block.top >= middle {
            (current, middle) = (current + 1, f64::INFINITY);
        }
        (*row, middle) = (current, middle.min(block.centre.y));
    }
    blocks.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.centre.x.round().total_cmp(&b.1.centre.x.round())));
    blocks.into_iter().map(|(_, _, face)| face).collect()
}
