//! The course of a line on the page. The file holds only its anchors and bends.
//!
//! A straight line is exact. An orthogonal one turns as draw.io's does between given bends, but is
//! not led round obstacles.

use super::cell::{Cell, Role};
use super::shape::{anchor, extent};
use crate::front::drawing::{Point, Rect};

/// From source to target; empty if the place of an end is unknown.
pub(super) fn route(cells: &[Cell<'_>], line: &Cell<'_>) -> Vec<Point> {
    let end = |side: usize, prefix: &str| {
        let Some(cell) = line.ends[side].map(|cell| &cells[cell]).filter(|cell| cell.role == Role::Vertex) else {
            return Some((Rect::around(line.frame.on_page(line.geometry.ends[side]?), 0.0, 0.0), None));
        };
        let number = |key: &str| line.style.number(&format!("{prefix}{key}")).map(|number| number.clamp(-1e4, 1e4));
        Some(match (number("X"), number("Y")) {
            (Some(across), Some(down)) => {
                let point = anchor(cell, Point { x: across, y: down });
                let point =
                    Point { x: point.x + number("Dx").unwrap_or(0.0), y: point.y + number("Dy").unwrap_or(0.0) };
                (Rect::around(point, 0.0, 0.0), Some((across - 0.5).abs() >= (down - 0.5).abs()))
            }
            _ => (extent(cell), None),
        })
    };
    let (Some((source, leaves_level)), Some((target, _))) = (end(0, "exit"), end(1, "entry")) else {
        return Vec::new();
    };
    let is_orthogonal =
        matches!(line.style.get("edgeStyle"), Some("orthogonalEdgeStyle" | "elbowEdgeStyle" | "segmentEdgeStyle"));
    let mut points: Vec<Point> = line.geometry.bends.iter().map(|&bend| line.frame.on_page(bend)).collect();
    if points.is_empty() && source == target && source.width() > 0.0 {
        let Point { y, .. } = source.centre();
        points = [y - 10.0, y + 10.0].map(|y| Point { x: source.right + 20.0, y }).to_vec();
    }
    let start = leave(source, points.first().copied().unwrap_or(target.centre()), is_orthogonal);
    points.insert(0, start);
    points.push(leave(target, points[points.len() - 1], is_orthogonal));
    if is_orthogonal {
        with_corners(&points, leaves_level.unwrap_or(start.y != source.top && start.y != source.bottom))
    } else {
        points
    }
}

/// The point on the border of `shape` from which a line runs to `next`.
fn leave(shape: Rect, next: Point, is_orthogonal: bool) -> Point {
    let centre = shape.centre();
    let (dx, dy) = (next.x - centre.x, next.y - centre.y);
    let side = |delta: f64, low: f64, high: f64| if delta < 0.0 { low } else { high };
    let is_beside = dx.abs() * shape.height() >= dy.abs() * shape.width();
    let (is_level, is_upright) =
        ((shape.top..=shape.bottom).contains(&next.y), (shape.left..=shape.right).contains(&next.x));
    let leaves_sideways = if is_level == is_upright { is_beside } else { is_level };
    if !is_orthogonal {
        let share = (shape.width() / 2.0 / dx.abs()).min(shape.height() / 2.0 / dy.abs());
        centre.towards(next, if share.is_finite() { share } else { 0.0 })
    } else if leaves_sideways {
        Point { x: side(dx, shape.left, shape.right), y: if is_level { next.y } else { centre.y } }
    } else {
        Point { x: if is_upright { next.x } else { centre.x }, y: side(dy, shape.top, shape.bottom) }
    }
}

/// Puts a corner between each two points that are not in line.
fn with_corners(points: &[Point], mut goes_level: bool) -> Vec<Point> {
    let mut cornered = points[..1].to_vec();
    for &[from, to] in points.array_windows() {
        match ((to.x - from.x).abs() > 1.0, (to.y - from.y).abs() > 1.0) {
            (true, true) => {
                cornered.push(if goes_level { Point { x: to.x, y: from.y } } else { Point { x: from.x, y: to.y } })
            }
            (false, false) => {}
            (went_level, _) => goes_level = !went_level,
        }
        cornered.push(to);
    }
    cornered
}

/// The point at `share` of the length of a line.
pub(super) fn along(points: &[Point], share: f64) -> Option<Point> {
    let lengths = || points.array_windows().map(|&[from, to]: &[Point; 2]| (from, to, from.distance(to)));
    let mut rest = share.clamp(0.0, 1.0) * lengths().map(|(_, _, length)| length).sum::<f64>();
    for (from, to, length) in lengths() {
        if rest < length {
            return Some(from.towards(to, rest / length));
        }
        rest -= length;
    }
    points.last().copied()
}
