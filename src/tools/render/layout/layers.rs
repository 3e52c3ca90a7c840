//! Places the boxes of one region in layers, with `rust-sugiyama`.
//!
//! The library returns no courses for edges, so each label and each bend is a vertex of its own. It
//! finds their order; its coordinates leave wide gaps, which are closed here.

use std::collections::VecDeque;

use rust_sugiyama::configure::{Config, RankingType};

use super::rows::{Size, rows};
use super::spacing::{compact, in_order};
use crate::front::drawing::{Point, Rect};

const SPACING: f64 = 14.0;
/// The gap between two layers grows with how far their lines run sideways, so that those stay apart.
const LAYER_GAP: std::ops::RangeInclusive<f64> = 20.0..=110.0;
const GAP_PER_SIDESTEP: f64 = 0.4;
/// Between two arrows at one side of a box, and between an arrow and a corner.
pub(super) const PORT_GAP: f64 = 12.0;
/// How much harder the bends of one edge pull at each other than a box does.
const STIFFNESS: f64 = 12.0;
/// The library takes more than linear time, so a region with more vertices becomes a grid.
const MOST_VERTICES: usize = 600;

/// The direction in which layers follow each other.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Flow {
    Down,
    Right,
}

/// Each of these turns what is laid out downward into this flow, and back.
impl Flow {
    pub fn size(self, (width, height): Size) -> Size {
        if self == Self::Down { (width, height) } else { (height, width) }
    }

    pub fn point(self, point: Point) -> Point {
        let (x, y) = self.size((point.x, point.y));
        Point { x, y }
    }

    pub fn rect(self, rect: Rect) -> Rect {
        let (width, height) = self.size((rect.width(), rect.height()));
        Rect::around(self.point(rect.centre()), width, height)
    }
}

/// A box, with what stands beside it.
pub(super) struct Vertex {
    pub size: Size,
    /// Where arrows may meet it, across the flow and counted from its centre.
    pub face: [f64; 2],
}

/// An edge between two different boxes.
pub(super) struct Link {
    pub ends: [usize; 2],
    pub label: Size,
}

/// Coordinates count from the top left corner.
pub(super) struct Layered {
    pub size: Size,
    pub centres: Vec<Point>,
    /// For each link, its bends from source to target and the centre of its label, which lies on it.
    pub courses: Vec<(Vec<Point>, Point)>,
}

/// The first box comes first. Parts that no link joins stand in rows, `room` wide if they can.
pub(super) fn arrange(boxes: &[Vertex], links: &[Link], flow: Flow, room: f64) -> Layered {
    let mut layers = layers(boxes.len(), links);
    let span = |link: &Link| layers[link.ends[0]].abs_diff(layers[link.ends[1]]);
    if boxes.len() + links.iter().map(span).sum::<usize>() > MOST_VERTICES {
        return grid(&boxes.iter().map(|vertex| vertex.size).collect::<Vec<_>>(), links);
    }
    let mut sizes: Vec<Size> = boxes.iter().map(|vertex| flow.size(vertex.size)).collect();
    let (mut edges, mut paths) = (Vec::new(), Vec::new());
    for link in links {
        let [mut upper, mut lower] = link.ends;
        if layers[upper] > layers[lower] {
            (upper, lower) = (lower, upper);
        }
        let mut chain = Vec::new();
        for layer in layers[upper] + 1..layers[lower] {
            sizes.push(if chain.is_empty() { flow.size(link.label) } else { (0.0, 0.0) });
            layers.push(layer);
            chain.push(sizes.len() - 1);
        }
        let path: Vec<usize> = std::iter::once(upper).chain(chain.iter().copied()).chain([lower]).collect();
        edges.extend(path.windows(2).map(|pair| (pair[0] as u32, pair[1] as u32)));
        paths.push(path);
    }
    let (lanes, size) = place(boxes, &sizes, &layers, &edges, flow, room);
    let ports = ports(boxes, &paths, &lanes, flow);
    let courses = links.iter().zip(paths).zip(ports).map(|((link, path), [start, end])| {
        // Straight through each layer, a line passes the boxes beside it.
        let passed = path[1..path.len() - 1].iter().flat_map(|&vertex| lanes[vertex]);
        let bends = std::iter::once(start).chain(passed).chain([end]);
        (if path[0] == link.ends[0] { bends.collect() } else { bends.rev().collect() }, middle(lanes[path[1]]))
    });
    Layered { size, courses: courses.collect(), centres: lanes[..boxes.len()].iter().copied().map(middle).collect() }
}

/// For each path, where it leaves the layer of its first box and enters that of its last.
fn ports(boxes: &[Vertex], paths: &[Vec<usize>], lanes: &[[Point; 2]], flow: Flow) -> Vec<[Point; 2]> {
    let across = |vertex: usize| flow.point(lanes[vertex][0]).x;
    // Each end with its box, its side, the place of the next bend, and its path.
    let ends = paths.iter().enumerate().flat_map(|(number, path)| {
        [(path[0], 0, across(path[1]), number), (path[path.len() - 1], 1, across(path[path.len() - 2]), number)]
    });
    let mut ends: Vec<(usize, usize, f64, usize)> = ends.collect();
    ends.sort_by(|a, b| (a.0, a.1).cmp(&(b.0, b.1)).then(a.2.total_cmp(&b.2)));
    let mut ports = vec![[Point::default(); 2]; paths.len()];
    for side in ends.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
        let (vertex, end, ..) = side[0];
        let [low, high] = boxes[vertex].face.map(|offset| across(vertex) + offset);
        let gap = PORT_GAP.min((high - low) / (side.len() - 1).max(1) as f64);
        let wishes: Vec<(f64, f64)> = side.iter().map(|&(_, _, next, _)| (next.max(low).min(high), 1.0)).collect();
        for (index, (place, &(.., path))) in in_order(&wishes, |_| gap).into_iter().zip(side).enumerate() {
            let x = place.max(low + gap * index as f64).min(high - gap * (side.len() - 1 - index) as f64);
            ports[path][end] = flow.point(Point { x, ..flow.point(lanes[vertex][1 - end]) });
        }
    }
    ports
}

fn middle([start, end]: [Point; 2]) -> Point {
    start.towards(end, 0.5)
}

/// An even layer for each box, lower than those of its neighbours that a search finds earlier.
fn layers(count: usize, links: &[Link]) -> Vec<usize> {
    let (mut successors, mut neighbours) = (vec![Vec::new(); count], vec![Vec::new(); count]);
    for &Link { ends: [from, to], .. } in links {
        successors[from].push(to);
        neighbours[from].push(to);
        neighbours[to].push(from);
    }
    let mut layers: Vec<Option<usize>> = vec![None; count];
    let mut pending = VecDeque::new();
    for start in 0..count {
        pending.push_back(start);
        while let Some(next) = pending.pop_front() {
            if layers[next].is_none() {
                layers[next] =
                    Some(neighbours[next].iter().filter_map(|&other| Some(layers[other]? + 2)).max().unwrap_or(0));
                pending.extend(&successors[next]);
            }
        }
    }
    layers.into_iter().flatten().collect()
}

/// The vertices of each connected part by layer, each layer in its order; and the place of each across the flow.
fn order(boxes: &[Vertex], sizes: &[Size], layers: &[usize], edges: &[(u32, u32)]) -> (Vec<Vec<Vec<usize>>>, Vec<f64>) {
    let vertices: Vec<(u32, Size)> = (0..).zip(sizes.iter().copied()).collect();
    let config = Config { vertex_spacing: SPACING, ranking_type: RankingType::Up, ..Config::default() };
    let mut parts = rust_sugiyama::from_vertices_and_edges(&vertices, edges, &config);
    parts.sort_by_key(|(part, ..)| part.iter().map(|&(vertex, _)| vertex).min());
    let (mut across, mut neighbours) = (vec![0.0; sizes.len()], vec![Vec::new(); sizes.len()]);
    for (upper, lower) in edges.iter().map(|&(upper, lower)| (upper as usize, lower as usize)) {
        let pull = if upper.min(lower) >= boxes.len() { STIFFNESS } else { 1.0 };
        neighbours[upper].push((lower, pull));
        neighbours[lower].push((upper, pull));
    }
    // Arrows aim at the middle of a box's face, which its loops push to one side.
    let aim = |vertex: usize| boxes.get(vertex).map_or(0.0, |Vertex { face, .. }| face[0].midpoint(face[1]));
    let parts = parts.into_iter().map(|(part, ..)| {
        // The library puts what comes first in the file last.
        part.iter().for_each(|&(vertex, (x, _))| across[vertex] = -x);
        let mut part: Vec<usize> = part.into_iter().map(|(vertex, _)| vertex).collect();
        part.sort_by(|&a, &b| layers[a].cmp(&layers[b]).then(across[a].total_cmp(&across[b])).then(a.cmp(&b)));
        let part: Vec<Vec<usize>> = part.chunk_by(|&a, &b| layers[a] == layers[b]).map(<[usize]>::to_vec).collect();
        compact(&mut across, &part, &neighbours, |a, b| sizes[a].0.midpoint(sizes[b].0) + SPACING + aim(b) - aim(a));
        part.iter().flatten().for_each(|&vertex| across[vertex] -= aim(vertex));
        part
    });
    (parts.collect(), across)
}

/// For each vertex, where the line through its centre enters and leaves its layer; and the size of the whole.
fn place(
    boxes: &[Vertex],
    sizes: &[Size],
    layers: &[usize],
    edges: &[(u32, u32)],
    flow: Flow,
    room: f64,
) -> (Vec<[Point; 2]>, Size) {
    let (parts, across) = order(boxes, sizes, layers, edges);
    let mut gaps_below = vec![*LAYER_GAP.start(); sizes.len()];
    for (upper, lower) in edges.iter().map(|&(upper, lower)| (upper as usize, lower as usize)) {
        let gap = GAP_PER_SIDESTEP * (across[upper] - across[lower]).abs();
        gaps_below[upper] = gaps_below[upper].max(gap.min(*LAYER_GAP.end()));
    }
    let (mut lanes, mut part_sizes) = (vec![[Point::default(); 2]; sizes.len()], Vec::new());
    for part in &parts {
        let sides =
            part.iter().flatten().flat_map(|&vertex| [-0.5, 0.5].map(|side| across[vertex] + side * sizes[vertex].0));
        let Rect { left, right, .. } = Rect::spanning(sides.map(|x| Point { x, y: 0.0 }));
        let (mut top, mut bottom) = (0.0, 0.0);
        for layer in part {
            bottom = top + layer.iter().map(|&vertex| sizes[vertex].1).fold(0.0, f64::max);
            for &vertex in layer {
                lanes[vertex] = [top, bottom].map(|y| flow.point(Point { x: across[vertex] - left, y }));
            }
            top = bottom + layer.iter().map(|&vertex| gaps_below[vertex]).fold(0.0, f64::max);
        }
        let (width, height) = flow.size((right - left, bottom));
        part_sizes.push((width + SPACING, height + SPACING));
    }
    let mut size = (0.0_f64, 0.0_f64);
    for row in rows(&part_sizes, room) {
        let (mut left, top) = (0.0, size.1);
        for part in row {
            for &vertex in parts[part].iter().flatten() {
                lanes[vertex] = lanes[vertex].map(|Point { x, y }| Point { x: x + left, y: y + top });
            }
            left += part_sizes[part].0;
            size = (size.0.max(left), size.1.max(top + part_sizes[part].1));
        }
    }
    (lanes, ((size.0 - SPACING).max(0.0), (size.1 - SPACING).max(0.0)))
}

/// Rows of boxes in their order, with straight edges.
fn grid(boxes: &[Size], links: &[Link]) -> Layered {
    let gap = links.iter().map(|link| link.label.0).fold(2.0 * SPACING, f64::max) + SPACING;
    let (mut centres, mut size) = (Vec::new(), (0.0_f64, 0.0));
    for row in boxes.chunks(boxes.len().isqrt().max(1)) {
        let (mut left, height) = (0.0, row.iter().map(|size| size.1).fold(0.0, f64::max) + 3.0 * SPACING);
        for &(width, _) in row {
            centres.push(Point { x: left + width / 2.0, y: size.1 + height / 2.0 });
            left += width + gap;
        }
        size = (size.0.max(left - gap), size.1 + height);
    }
    let courses = links.iter().map(|link| (Vec::new(), centres[link.ends[0]].towards(centres[link.ends[1]], 0.5)));
    Layered { size, courses: courses.collect(), centres }
}
