//! And-lines as people draw them, made to meet: closes the small gaps at their ends.

use super::segment::{Index, Segment, dot, sides};
use crate::front::drawing::{AndLine, Point, Rect};

/// A gap up to this wide is closed in any direction.
const GAP: f64 = 12.0;

/// An end may run this far past a line that it was meant to stop at. It may stop as far short of
/// one straight ahead, or by [`SHORT_SHARE`] of the distance between its ends.
const SLIP: f64 = 30.0;
const SHORT_SHARE: f64 = 0.15;

/// How far a join reaches across a line, so that the two still meet once they are rounded.
const OVERLAP: f64 = 0.5;

/// The cosine of the angle from which a line counts as turning back along itself.
const TURNS_BACK: f64 = -0.98;

/// A piece of an and-line within its state's box.
#[derive(Clone, Copy)]
pub(super) struct Stroke {
    pub segment: Segment,
    /// The index of its and-line.
    pub line: usize,
}

#[derive(Default)]
pub(super) struct Cuts {
    pub strokes: Vec<Stroke>,
    /// Short pieces that close gaps. Nobody sees them, so no box can straddle one.
    pub joins: Vec<Segment>,
    /// Lines with an end in the open, and that end.
    pub loose: Vec<(usize, Point)>,
}

pub(super) fn cuts(bounds: Rect, lines: &[&AndLine]) -> Cuts {
    let pieces: Vec<Vec<Segment>> = lines.iter().map(|line| pieces(&line.points, bounds)).collect();
    let strokes_of = |(line, pieces): (usize, &Vec<Segment>)| {
        pieces.iter().map(|&segment| Stroke { segment, line }).collect::<Vec<_>>()
    };
    let drawn: Vec<Stroke> = pieces.iter().enumerate().flat_map(strokes_of).collect();
    let border = sides(bounds).into_iter().zip(lines.len()..).map(|(segment, line)| Stroke { segment, line });
    let all: Vec<Stroke> = drawn.iter().copied().chain(border).collect();
    let scene = Scene { index: Index::new(all.iter().map(|stroke| stroke.segment.bounds()).enumerate()), strokes: all };
    let mut cuts = Cuts { strokes: drawn, ..Cuts::default() };
    for (line, pieces) in pieces.iter().enumerate() {
        let (Some(&first), Some(&last)) = (pieces.first(), pieces.last()) else {
            cuts.loose.push((line, lines[line].points.first().copied().unwrap_or(bounds.centre())));
            continue;
        };
        let reach = SLIP.max(SHORT_SHARE * first.from.distance(last.to));
        // TSCD leads a line that ends at another back to the border, often along itself.
        let turns = pieces.array_windows().filter(|[a, b]| cosine(*a, *b) < TURNS_BACK).map(|[a, _]| *a);
        let out_and_back = first.from.distance(last.to) <= GAP;
        let ends = [Segment { from: first.to, to: first.from }, last];
        for (tip, must_meet) in ends.into_iter().map(|end| (end, true)).chain(turns.map(|turn| (turn, out_and_back))) {
            let meets = scene.join(tip.to, line, &mut cuts) || must_meet && scene.extend(tip, line, reach, &mut cuts);
            if must_meet && !meets {
                cuts.loose.push((line, tip.to));
                break;
            }
        }
    }
    cuts
}

/// The parts of a chain of points that lie in `bounds` and have a length.
fn pieces(points: &[Point], bounds: Rect) -> Vec<Segment> {
    let clipped = points.array_windows().filter_map(|&[from, to]| Segment { from, to }.clipped(bounds));
    clipped.filter(|piece| piece.length() > 0.0).collect()
}

fn cosine(a: Segment, b: Segment) -> f64 {
    dot(a.delta(), b.delta()) / (a.length() * b.length())
}

/// The strokes and the sides of the box, each side counting as a line of its own.
struct Scene {
    strokes: Vec<Stroke>,
    index: Index,
}

impl Scene {
    /// Joins `tip` to the nearest other lines within [`GAP`]. False if there is none.
    fn join(&self, tip: Point, line: usize, cuts: &mut Cuts) -> bool {
        /// Enough for a junction, and a bound on the work where many lines fan out from one point.
        const MOST: usize = 8;
        let others = self.index.touching(Rect::around(tip, 2.0 * GAP, 2.0 * GAP)).map(|stroke| self.strokes[stroke]);
        let mut near: Vec<(f64, Stroke)> = others
            .filter(|stroke| stroke.line != line)
            .map(|stroke| (stroke.segment.nearest_to(tip).distance(tip), stroke))
            .filter(|&(distance, _)| distance <= GAP)
            .collect();
        near.sort_by(|a, b| a.1.line.cmp(&b.1.line).then(a.0.total_cmp(&b.0)));
        near.dedup_by_key(|(_, stroke)| stroke.line);
        // The sides of the box have the highest numbers.
        for (_, stroke) in near.iter().rev().take(MOST) {
            cuts.joins.extend(bridge(tip, stroke.segment));
        }
        !near.is_empty()
    }

    /// Continues `end` to the line that lies up to `reach` ahead, unless it has just crossed one.
    /// False if neither holds.
    fn extend(&self, end: Segment, line: usize, reach: f64, cuts: &mut Cuts) -> bool {
        let first_hit = |length: f64| {
            let ray = Segment { from: end.to, to: end.to.towards(end.from, -length / end.length()) };
            let strokes = self.index.touching(ray.bounds()).map(|stroke| self.strokes[stroke]);
            let is_itself =
                |stroke: &Stroke| stroke.line == line && stroke.segment.nearest_to(end.to).distance(end.to) < OVERLAP;
            let hits = strokes.filter(|stroke| !is_itself(stroke) && (stroke.line != line || length > 0.0));
            let hits = hits.filter_map(|stroke| Some((ray.crossing(stroke.segment)?, stroke.segment)));
            hits.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(share, hit)| (ray.from.towards(ray.to, share), hit))
        };
        let behind = first_hit(-SLIP).map(|(point, _)| point.distance(end.to));
        match first_hit(behind.unwrap_or(reach)) {
            Some((point, hit)) => {
                cuts.strokes.push(Stroke { segment: Segment { from: end.to, to: point }, line });
                cuts.joins.extend(bridge(point, hit));
                true
            }
            None => behind.is_some(),
        }
    }
}

/// Pieces from `tip` of which at least one meets `target`, however both are rounded.
fn bridge(tip: Point, target: Segment) -> Vec<Segment> {
    let foot = target.nearest_to(tip);
    let along = target.delta();
    let ends = match [target.from, target.to].into_iter().find(|end| end.distance(foot) <= 2.0 * OVERLAP) {
        Some(end) => vec![end],
        // Rounding keeps a point on an upright or a level line.
        None if along.x == 0.0 || along.y == 0.0 => vec![foot],
        None => [OVERLAP, -OVERLAP]
            .map(|offset| offset / target.length())
            .map(|share| Point { x: foot.x - along.y * share, y: foot.y + along.x * share })
            .to_vec(),
    };
    ends.into_iter().map(|to| Segment { from: tip, to }).collect()
}
