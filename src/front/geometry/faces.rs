//! The faces into which segments cut a rectangle.
//!
//! Ends are rounded to a fine grid, and all crossings are then worked out in exact integers. So
//! lines that overlap, or meet three in a point, never let two faces leak into each other.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use num_integer::Integer;
use rstar::{RTreeNode, RTreeObject};
use rustc_hash::FxHashMap;

use super::segment::{Index, Segment, sides};
use crate::front::drawing::{Point, Rect};

/// Places where two segments meet, in one rectangle.
pub(super) const MOST_CROSSINGS: usize = 1_000_000;

/// Grid steps in a unit of the drawing, and the most along one side: with 30 bits for a coordinate,
/// every product below fits in an `i128`.
const FINENESS: f64 = 16.0;
const MOST_STEPS: f64 = (1 << 30) as f64;

/// A point or a direction on the grid.
type Vector = [i64; 2];

fn minus(a: Vector, b: Vector) -> Vector {
    [a[0] - b[0], a[1] - b[1]]
}

fn cross(a: Vector, b: Vector) -> i64 {
    a[0] * b[1] - a[1] * b[0]
}

fn dot(a: Vector, b: Vector) -> i64 {
    a[0] * b[0] + a[1] * b[1]
}

/// A share of a segment's length, as a numerator and a positive denominator.
type Share = (i64, i64);

/// A segment on the grid that runs rightward, or straight down.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Run {
    start: Vector,
    step: Vector,
}

impl Run {
    fn end(self) -> Vector {
        [self.start[0] + self.step[0], self.start[1] + self.step[1]]
    }

    fn bounds(self) -> Rect {
        let point = |[x, y]: Vector| Point { x: x as f64, y: y as f64 };
        Segment { from: point(self.start), to: point(self.end()) }.bounds()
    }

    /// Where `other` crosses it, or where the two start and stop overlapping.
    fn meetings(self, other: Self) -> impl Iterator<Item = Share> {
        let between = minus(other.start, self.start);
        let turn = cross(self.step, other.step);
        let share = |direction| (cross(between, direction) * turn.signum(), turn.abs());
        let within = |&(part, whole): &Share| (0..=whole).contains(&part);
        let projected = |point| Some((dot(minus(point, self.start), self.step), dot(self.step, self.step)));
        let shares = match turn {
            0 if cross(between, self.step) == 0 => [projected(other.start), projected(other.end())],
            0 => [None, None],
            _ => [within(&share(self.step)).then(|| share(other.step)), None],
        };
        shares.into_iter().flatten().filter(within)
    }

    /// The point at `share`, as x, y and their common denominator, in lowest terms.
    fn at(self, (part, whole): Share) -> [i128; 3] {
        let common = part.gcd(&whole);
        let (part, whole) = (i128::from(part / common), i128::from(whole / common));
        let [x, y] = [0, 1].map(|axis| i128::from(self.start[axis]) * whole + i128::from(self.step[axis]) * part);
        let common = whole.gcd(&x).gcd(&y);
        [x / common, y / common, whole / common]
    }
}

/// One side of an edge. Sides `2n` and `2n + 1` belong together; the first runs as its [`Run`]
/// does. Each has its face on its right hand, so it goes round that face clockwise.
struct Side {
    from: usize,
    direction: Vector,
    next: usize,
}

pub(super) struct Faces {
    origin: Point,
    scale: f64,
    /// In grid steps.
    vertices: Vec<Point>,
    sides: Vec<Side>,
    /// For each side, the lowest side of the same face, which stands for that face.
    face_of: Vec<usize>,
    edges: Index,
    /// For each vertex, whether edges connect it to the border.
    anchored: Vec<bool>,
}

impl Faces {
    /// `None` if there are more than [`MOST_CROSSINGS`].
    pub fn new(bounds: Rect, segments: impl Iterator<Item = Segment>) -> Option<Self> {
        let origin = Point { x: bounds.left, y: bounds.top };
        let scale = FINENESS.min(MOST_STEPS / bounds.width().max(bounds.height()));
        let snap = |point: Point| {
            let inside = [
                point.x.clamp(bounds.left, bounds.right) - origin.x,
                point.y.clamp(bounds.top, bounds.bottom) - origin.y,
            ];
            inside.map(|coordinate| (coordinate * scale).round() as i64)
        };
        let mut runs: Vec<Run> = (sides(bounds).into_iter().chain(segments))
            .map(|segment| (snap(segment.from), snap(segment.to)))
            .filter(|(a, b)| a != b)
            .map(|(a, b)| Run { start: a.min(b), step: minus(a.max(b), a.min(b)) })
            .collect();
        runs.sort_unstable();
        runs.dedup();
        let (vertices, mut sides) = split(&runs)?;
        let anchored = link(&mut sides, vertices.len());
        let mut face_of = vec![usize::MAX; sides.len()];
        for first in 0..sides.len() {
            let mut side = first;
            while face_of[side] == usize::MAX {
                face_of[side] = first;
                side = sides[side].next;
            }
        }
        let edge = |side: usize| Segment { from: vertices[sides[side].from], to: vertices[sides[side + 1].from] };
        let roofs = (0..sides.len()).step_by(2).filter(|&side| sides[side].direction[0] > 0);
        let edges = Index::new(roofs.map(|side| (side, edge(side).bounds())));
        Some(Self { origin, scale, vertices, sides, face_of, edges, anchored })
    }

    fn in_drawing(&self, vertex: usize) -> Point {
        let Point { x, y } = self.vertices[vertex];
        Point { x: self.origin.x + x / self.scale, y: self.origin.y + y / self.scale }
    }

    /// A point of a segment that is not connected to the border. Faces are right only without one.
    pub fn island(&self) -> Option<Point> {
        self.anchored.iter().position(|anchored| !anchored).map(|vertex| self.in_drawing(vertex))
    }

    /// The face that holds `point`, found by the first edge straight above it.
    pub fn at(&self, point: Point) -> Option<usize> {
        let extent = self.edges.0.root().envelope().upper();
        // An odd fraction of a step keeps the ray clear of all vertices.
        let inside = |offset: f64, extent: f64| {
            (offset * self.scale).floor().min(extent - 1.0).max(0.0) + std::f64::consts::FRAC_1_PI
        };
        let (x, y) = (inside(point.x - self.origin.x, extent[0]), inside(point.y - self.origin.y, extent[1]));
        let mut nodes = Vec::new();
        // Lowest first. Heights are not negative, so their bits are in the same order.
        let mut queue = BinaryHeap::new();
        let mut children = self.edges.0.root().children();
        loop {
            for node in children {
                let (low, high) = (node.envelope().lower(), node.envelope().upper());
                let height = match node {
                    _ if x < low[0] || x >= high[0] || y < low[1] => continue,
                    RTreeNode::Parent(_) => high[1].min(y),
                    RTreeNode::Leaf(edge) => {
                        let Side { from, direction: [dx, dy], .. } = self.sides[edge.data];
                        self.vertices[from].y + (x - self.vertices[from].x) * dy as f64 / dx as f64
                    }
                };
                if height <= y {
                    queue.push((height.abs().to_bits(), nodes.len()));
                    nodes.push(node);
                }
            }
            match nodes[queue.pop()?.1] {
                RTreeNode::Parent(parent) => children = parent.children(),
                RTreeNode::Leaf(edge) => return Some(self.face_of[edge.data]),
            }
        }
    }

    /// The corners of a face, clockwise, without the stubs that reach into it.
    pub fn outline(&self, face: usize) -> Vec<Point> {
        let round = std::iter::successors(Some(face), |&side| Some(self.sides[side].next).filter(|&next| next != face));
        let border: Vec<&Side> =
            round.filter(|side| self.face_of[side ^ 1] != face).map(|side| &self.sides[side]).collect();
        let before = border.iter().cycle().skip(border.len().saturating_sub(1));
        let corners = border.iter().zip(before).filter(|(side, before)| cross(side.direction, before.direction) != 0);
        corners.map(|(side, _)| self.in_drawing(side.from)).collect()
    }
}

/// Cuts `runs` wherever they meet, into edges that share only their ends.
fn split(runs: &[Run]) -> Option<(Vec<Point>, Vec<Side>)> {
    let index = Index::new(runs.iter().map(|run| run.bounds()).enumerate());
    let mut numbers: FxHashMap<[i128; 3], usize> = FxHashMap::default();
    let mut vertices = Vec::new();
    let mut edges = Vec::new();
    let mut crossings = 0;
    let mut shares: Vec<Share> = Vec::new();
    let compare = |a: &Share, b: &Share| (i128::from(a.0) * i128::from(b.1)).cmp(&(i128::from(b.0) * i128::from(a.1)));
    for &run in runs {
        // A run meets itself at both its ends.
        shares.clear();
        shares.extend(index.touching(run.bounds()).flat_map(|other| run.meetings(runs[other])));
        crossings += shares.len().saturating_sub(2);
        if crossings > 2 * MOST_CROSSINGS {
            return None;
        }
        shares.sort_unstable_by(compare);
        shares.dedup_by(|a, b| compare(a, b).is_eq());
        let mut previous = None;
        for &share in &shares {
            let exact @ [x, y, denominator] = run.at(share);
            let vertex = *numbers.entry(exact).or_insert_with(|| {
                vertices.push(Point { x: x as f64 / denominator as f64, y: y as f64 / denominator as f64 });
                vertices.len() - 1
            });
            edges.extend(previous.replace(vertex).map(|previous| (previous, vertex, run.step)));
        }
    }
    edges.sort_unstable();
    edges.dedup_by_key(|&mut (from, to, _)| (from, to));
    let both_sides = |(from, to, step): (usize, usize, Vector)| {
        [Side { from, direction: step, next: 0 }, Side { from: to, direction: minus([0, 0], step), next: 0 }]
    };
    Some((vertices, edges.into_iter().flat_map(both_sides).collect()))
}

/// Lets each side go on with the sharpest right turn. Tells which vertices are connected to the
/// first, which is the top left corner.
fn link(sides: &mut [Side], vertices: usize) -> Vec<bool> {
    let clockwise = |a: Vector, b: Vector| -> Ordering { (a < [0, 0]).cmp(&(b < [0, 0])).then(0.cmp(&cross(a, b))) };
    let mut order: Vec<usize> = (0..sides.len()).collect();
    order.sort_unstable_by(|&a, &b| {
        sides[a].from.cmp(&sides[b].from).then_with(|| clockwise(sides[a].direction, sides[b].direction))
    });
    let fans: Vec<&[usize]> = order.chunk_by(|&a, &b| sides[a].from == sides[b].from).collect();
    for fan in &fans {
        for (position, &side) in fan.iter().enumerate() {
            sides[fan[(position + 1) % fan.len()] ^ 1].next = side;
        }
    }
    let mut anchored = vec![false; vertices];
    let mut pending = Vec::from_iter((vertices > 0).then_some(0));
    while let Some(vertex) = pending.pop() {
        if !std::mem::replace(&mut anchored[vertex], true) {
            pending.extend(fans[vertex].iter().map(|&side| sides[side ^ 1].from));
        }
    }
    anchored
}
