//! Places nodes in rows inside their parents and routes the edges, in linear time and without recursion.

use std::collections::HashMap;

use super::notation::{Kind, Node, Sketch};

pub type Point = (i64, i64);

const CHARACTER_WIDTH: i64 = 6;
const LINE_HEIGHT: i64 = 12;

/// Width and height are even, so that the centre is a whole point.
#[derive(Clone, Copy, Default)]
pub struct Frame {
    pub left: i64,
    pub top: i64,
    pub width: i64,
    pub height: i64,
}

pub struct Route {
    pub points: Vec<Point>,
    pub is_curved: bool,
    pub label: Point,
}

pub struct Layout {
    pub frames: Vec<Frame>,
    pub routes: Vec<Route>,
    /// Each with its and-state.
    pub and_lines: Vec<(usize, Route)>,
}

/// A xorshift generator. Seed 0 gives only zeros, and so the tidy layout.
struct Jitter(u64);

impl Jitter {
    fn below(&mut self, bound: i64) -> i64 {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 7;
        self.0 ^= self.0 << 17;
        (self.0 >> 16) as i64 % bound
    }
}

pub fn lay_out(sketch: &Sketch, seed: u64) -> Layout {
    let mut jitter = Jitter(seed.wrapping_mul(0x9e37_79b9_7f4a_7c15));
    let mut gaps = vec![60; sketch.nodes.len()];
    for edge in &sketch.edges {
        let gap = &mut gaps[sketch.nodes[edge.from].parent];
        *gap = (extent(&edge.label).0 + 24).min(240).max(*gap);
    }
    // Children come after their parents: sizes go up the tree, then places come down.
    let mut frames = vec![Frame::default(); sketch.nodes.len()];
    let mut and_lines = Vec::new();
    for (index, node) in sketch.nodes.iter().enumerate().rev() {
        let lines = arrange(index, node, gaps[index], &mut frames, &mut jitter);
        and_lines.extend(lines.into_iter().rev().map(|line| (index, line)));
    }
    (frames[0].left, frames[0].top) = (jitter.below(200), jitter.below(200));
    for (index, node) in sketch.nodes.iter().enumerate().skip(1) {
        frames[index].left += frames[node.parent].left;
        frames[index].top += frames[node.parent].top;
    }
    let and_lines = and_lines.into_iter().rev().map(|(state, ends)| {
        let [start, end] = ends.map(|(x, y)| (x + frames[state].left, y + frames[state].top));
        (state, Route { points: vec![start, start, end, end], is_curved: false, label: start })
    });
    let and_lines = and_lines.collect();

    let mut drawn = HashMap::new();
    let routes = sketch.edges.iter().map(|edge| {
        let earlier = drawn.entry((edge.from.min(edge.to), edge.from.max(edge.to))).or_insert(-1);
        *earlier += 1;
        let gap = gaps[sketch.nodes[edge.from].parent];
        route(frames[edge.from], frames[edge.to], *earlier, gap, jitter.below(3) == 1)
    });
    Layout { routes: routes.collect(), frames, and_lines }
}

/// Sizes a node, places its children relative to it, and returns its and-lines, also relative.
fn arrange(index: usize, node: &Node, gap: i64, frames: &mut [Frame], jitter: &mut Jitter) -> Vec<[Point; 2]> {
    let text = extent(&node.text);
    let is_empty = node.regions == [[Vec::<usize>::new()]];
    let (mut width, mut height) = match node.kind {
        Kind::Dot => (8, 8),
        Kind::Final | Kind::Diamond | Kind::Comment => (20, 20),
        Kind::Bar => [(4, 40), (80, 4)][jitter.below(2) as usize],
        _ => ((text.0 + 20).max(80) + jitter.below(30), (text.1 + 16).max(40) + jitter.below(20)),
    };
    let mut lines = Vec::new();
    if !is_empty {
        let mut widths = vec![0_i64; node.regions[0].len()];
        let mut heights = vec![0_i64; node.regions.len()];
        for (row, cells) in node.regions.iter().enumerate() {
            for (column, children) in cells.iter().enumerate() {
                let size = fill_rows(children, gap, frames, jitter);
                widths[column] = widths[column].max(size.0);
                heights[row] = heights[row].max(size.1);
            }
        }
        // A rounded corner has a radius of 5 + (w + h) / 50, and must not cut a child.
        let corner = if node.kind == Kind::State && index != 0 { (widths[0].max(width) + heights[0]) / 120 } else { 0 };
        let margin = 44 + corner + jitter.below(20);
        let heading = if node.kind == Kind::State { text.1 } else { 0 };
        let (lefts, tops) = (starts(&widths, 2 * margin), starts(&heights, 2 * margin));
        for (cells, top) in node.regions.iter().zip(&tops) {
            for (children, left) in cells.iter().zip(&lefts) {
                for &child in children {
                    frames[child].left += left + margin;
                    frames[child].top += top + margin + heading;
                }
            }
        }
        width = even(width.max(lefts[widths.len()]));
        height = even(tops[heights.len()] + heading);
        lines.extend(tops[1..heights.len()].iter().map(|&y| [(0, y), (width, y + jitter.below(8))]));
        lines.extend(lefts[1..widths.len()].iter().map(|&x| [(x, 0), (x + jitter.below(8), height)]));
    }
    frames[index] = Frame { left: 0, top: 0, width: even(width), height: even(height) };
    lines
}

/// Puts nodes in about as many rows as columns, each centred in its row, and returns the size of it all.
fn fill_rows(nodes: &[usize], gap: i64, frames: &mut [Frame], jitter: &mut Jitter) -> Point {
    let per_row = (nodes.len().isqrt() + 1).max(4) - jitter.below(3) as usize;
    let (mut width, mut bottom, mut top) = (0, 0, 0);
    for row in nodes.chunks(per_row) {
        let height = row.iter().map(|&node| frames[node].height).max().unwrap_or(0);
        let mut left = 0;
        for &node in row {
            let frame = &mut frames[node];
            (frame.left, frame.top) = (left, top + (height - frame.height) / 2 + jitter.below(16));
            width = width.max(left + frame.width);
            bottom = bottom.max(frame.top + frame.height);
            left += frame.width + gap + jitter.below(30);
        }
        top = bottom + 80;
    }
    (width, bottom)
}

/// A line from border to border. It bends to keep clear of `earlier` lines between the same two nodes.
fn route(from: Frame, to: Frame, earlier: i64, gap: i64, prefers_curve: bool) -> Route {
    let (start, end) = (from.centre(), to.centre());
    if start == end && from.width == to.width {
        let (border, reach) = if earlier % 2 == 0 { (from.top, -1) } else { (from.top + from.height, 1) };
        let (y, half) = (border + reach * (16 + earlier / 2 * 14), from.width / 4);
        let points = vec![(start.0 - half, border), (start.0 - half, y), (start.0 + half, y), (start.0 + half, border)];
        return Route { points, is_curved: prefers_curve, label: (start.0, y + reach * 7) };
    }
    if from.contains(to) || to.contains(from) {
        let x = if from.contains(to) { end.0 } else { start.0 } + earlier % 4 * 2;
        let points = vec![(x, from.top + from.height), (x, to.top + to.height)];
        return Route { label: (x, (points[0].1 + points[1].1) / 2), points, is_curved: false };
    }
    let (dx, dy) = ((end.0 - start.0).abs(), (end.1 - start.1).abs());
    let skips_a_node = dy < 20 && dx - (from.width + to.width) / 2 > gap + 40;
    let turn = earlier + i64::from(skips_a_node);
    let bend = (turn + 1) / 2 * if skips_a_node { 56 } else { 34 } * if turn % 2 == 0 { -1 } else { 1 };
    let (near, far) = (from.border_towards(end), to.border_towards(start));
    let middle = ((near.0 + far.0) / 2, (near.1 + far.1) / 2);
    let middle = if dx >= dy { (middle.0, middle.1 + bend) } else { (middle.0 + 2 * bend, middle.1 + bend / 2) };
    let (near, far) = (from.border_towards(middle), to.border_towards(middle));
    let points = match (prefers_curve, bend) {
        (true, _) => vec![near, middle, middle, far],
        (false, 0) => vec![near, far],
        (false, _) => vec![near, middle, far],
    };
    Route { points, is_curved: prefers_curve, label: (middle.0, middle.1 + if bend > 0 { 10 } else { -10 }) }
}

impl Frame {
    pub fn centre(self) -> Point {
        (self.left + self.width / 2, self.top + self.height / 2)
    }

    fn contains(self, other: Frame) -> bool {
        (self.left..self.left + self.width).contains(&other.left)
            && (self.top..self.top + self.height).contains(&other.top)
    }

    fn border_towards(self, point: Point) -> Point {
        let (x, y) = self.centre();
        let (dx, dy) = ((point.0 - x) as f64, (point.1 - y) as f64);
        let scale = (self.width as f64 / dx.abs()).min(self.height as f64 / dy.abs()) / 2.0;
        (x + (dx * scale).round() as i64, y + (dy * scale).round() as i64)
    }
}

/// Where each of the padded lengths starts, and last where they end.
fn starts(lengths: &[i64], padding: i64) -> Vec<i64> {
    let mut starts = vec![0];
    for (index, length) in lengths.iter().enumerate() {
        starts.push(starts[index] + length + padding);
    }
    starts
}

fn extent(text: &str) -> Point {
    let longest = text.lines().map(str::len).max().unwrap_or(0);
    (longest as i64 * CHARACTER_WIDTH, text.lines().count() as i64 * LINE_HEIGHT)
}

fn even(length: i64) -> i64 {
    length + length % 2
}
