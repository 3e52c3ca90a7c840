//! Coordinates for a chart that has none, region by region, the innermost first.

mod detours;
mod layers;
mod owners;
mod rows;
mod sketch;
mod spacing;
#[cfg(test)]
mod tests;
mod written;

pub(super) use owners::Owners;
use rustc_hash::FxHashMap;

use super::scene::{LABEL_MARGIN, TAB_HEIGHT, border_towards};
use super::text::{self, LINE_HEIGHT};
use crate::base::diagnostic::Span;
use crate::front::draft::Draft;
use crate::front::drawing::{AndLine, Drawing, Edge, Node, NodeKind, Point, Rect};
use crate::front::geometry::Nesting;
use layers::{Flow, Layered, Link, PORT_GAP, Vertex};
use rows::{Size, rows};

const PADDING: f64 = 16.0;
/// The width that a picture should keep to, which is that of a report's page.
const PAGE_WIDTH: f64 = 1000.0;
/// A region that is narrower than this always runs downward.
const NARROW: f64 = 330.0;
/// How far an edge that returns to its own box swings out.
const SWING: f64 = 20.0;

/// An area by its node and its index there; `None` is the top level.
type AreaId = Option<(usize, usize)>;

pub(super) fn lay_out(draft: &Draft) -> (Drawing, Nesting) {
    let (drawing, nesting, region_names) = sketch::sketch(draft);
    let mut layout = Layout::new(drawing, nesting);
    layout.name_sizes = region_names.iter().map(|(area, name)| (*area, text::extent(name.as_str()))).collect();
    let top = layout.arrange(None, PAGE_WIDTH);
    layout.fix(None, &top, Point::default());
    for ((node, index), text) in region_names {
        let (corner, (width, height)) =
            (layout.nesting.areas[node][index].outline[1], layout.name_sizes[&(node, index)]);
        let bounds =
            Rect::around(Point { x: corner.x + 7.0 + width / 2.0, y: corner.y + 3.0 + height / 2.0 }, width, height);
        layout.drawing.nodes.push(Node { key: String::new(), kind: NodeKind::Comment, text, bounds });
        layout.nesting.areas.push(Vec::new());
    }
    (layout.drawing, layout.nesting)
}

/// Coordinates for a drawing that was written as text.
pub(super) fn lay_out_written(drawing: &Drawing, nesting: &Nesting) -> (Drawing, Nesting) {
    let (drawing, nesting) = written::tidied(drawing, nesting);
    let mut layout = Layout::new(drawing, nesting);
    let top = layout.arrange(None, PAGE_WIDTH);
    layout.fix(None, &top, Point::default());
    (layout.drawing, layout.nesting)
}

/// The content of an area, relative to its top left corner.
struct Arrangement {
    size: Size,
    flow: Flow,
    boxes: Vec<Placed>,
    /// For each of the area's bundles, its bends and the centre of its labels.
    courses: Vec<(Vec<Point>, Point)>,
}

struct Placed {
    node: usize,
    rect: Rect,
    /// The height of the text above each row of its areas.
    header: f64,
    rows: Vec<Vec<Arrangement>>,
}

/// Edges with one source and one target. They share an arrow, on which their labels are stacked.
struct Bundle {
    edges: Vec<usize>,
    /// The positions in their area of the two boxes that are or hold their ends.
    ends: [usize; 2],
}

/// The width and height of a row of areas, with the space around each.
fn row_size(row: &[Arrangement], header: f64) -> Size {
    let height = row.iter().map(|area| area.size.1).fold(0.0, f64::max);
    (row.iter().map(|area| area.size.0 + 2.0 * PADDING).sum(), header + height + 2.0 * PADDING)
}

struct Layout {
    drawing: Drawing,
    nesting: Nesting,
    /// By node: its area, and its position there.
    homes: Vec<(AreaId, usize)>,
    /// By area: the edges between two of its nodes or their insides.
    bundles: FxHashMap<AreaId, Vec<Bundle>>,
    /// By node: the edges that have both ends in it, and in no one area of it.
    loops: Vec<Vec<usize>>,
    /// By node: the number of bundles that meet it.
    degrees: Vec<usize>,
    /// The regions that have a name, which stands in their top left corner.
    name_sizes: FxHashMap<(usize, usize), Size>,
}

impl Layout {
    fn new(drawing: Drawing, nesting: Nesting) -> Self {
        let mut homes: Vec<(AreaId, usize)> = vec![(None, 0); drawing.nodes.len()];
        let areas = nesting.areas.iter().enumerate().flat_map(|(node, areas)| {
            areas.iter().enumerate().map(move |(index, area)| (Some((node, index)), &area.nodes))
        });
        for (area, nodes) in areas.chain([(None, &nesting.top)]) {
            nodes.iter().enumerate().for_each(|(position, &node)| homes[node] = (area, position));
        }
        let (loops, degrees) = (vec![Vec::new(); homes.len()], vec![0; homes.len()]);
        let mut layout = Self {
            drawing,
            nesting,
            homes,
            bundles: FxHashMap::default(),
            loops,
            degrees,
            name_sizes: FxHashMap::default(),
        };
        let mut bundle_of = FxHashMap::default();
        for (index, edge) in layout.drawing.edges.iter().enumerate() {
            let [mut from, mut to] = [edge.source, edge.target].map(|node| layout.path_up(node).collect::<Vec<_>>());
            let mut shared = None;
            while !from.is_empty() && from.last() == to.last() {
                shared = from.pop().and(to.pop());
            }
            match (from.last().zip(to.last()).map(|(&a, &b)| (layout.homes[a], layout.homes[b])), shared) {
                (Some((a, b)), _) if a.0 == b.0 => {
                    let bundles = layout.bundles.entry(a.0).or_default();
                    // An edge without a label would not show in a bundle.
                    let key = (edge.source, edge.target, edge.label.as_str().is_empty());
                    match *bundle_of.entry(key).or_insert(bundles.len()) {
                        new if new == bundles.len() => {
                            bundles.push(Bundle { edges: vec![index], ends: [a.1, b.1] });
                            from.last().into_iter().chain(to.last()).for_each(|&node| layout.degrees[node] += 1);
                        }
                        known => bundles[known].edges.push(index),
                    }
                }
                (_, Some(around)) => layout.loops[around].push(index),
                (_, None) => unreachable!("two different outermost nodes lie in one area"),
            }
        }
        layout
    }

    /// `node` and the states around it.
    fn path_up(&self, node: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(node), |&node| Some(self.homes[node].0?.0))
    }

    fn label_size(&self, edge: usize) -> Size {
        let edge = &self.drawing.edges[edge];
        let (width, height) = text::extent(edge.label.as_str());
        match self.drawing.nodes[edge.source].kind {
            _ if height == 0.0 => (0.0, 0.0),
            // There is room for its probability.
            NodeKind::Diamond => {
                (width.max(3.0 * LINE_HEIGHT) + 2.0 * LABEL_MARGIN, height + LINE_HEIGHT + 2.0 * LABEL_MARGIN)
            }
            _ => (width + 2.0 * LABEL_MARGIN, height + 2.0 * LABEL_MARGIN),
        }
    }

    fn stack_size(&self, bundle: &Bundle) -> Size {
        bundle
            .edges
            .iter()
            .map(|&edge| self.label_size(edge))
            .fold((0.0, 0.0), |all, one| (all.0.max(one.0), all.1 + one.1))
    }

    /// The room that a loop takes across `flow`, and along it.
    fn loop_size(&self, edge: usize, flow: Flow) -> Size {
        let (across, along) = flow.size(self.label_size(edge));
        (SWING + 2.0 + across, along.max(LINE_HEIGHT) + 8.0)
    }

    /// Lays an area out downward, or to the right if it then takes less of the page.
    fn arrange(&self, area: AreaId, room: f64) -> Arrangement {
        let nodes = area.map_or(&self.nesting.top, |(node, index)| &self.nesting.areas[node][index].nodes);
        let mut boxes: Vec<Placed> = nodes.iter().map(|&node| self.measure(node, room)).collect();
        let attempt = |flow| (flow, self.layers(area, &boxes, flow, room));
        let cost =
            |(_, layered): &(Flow, Layered)| layered.size.0 * layered.size.1 * (layered.size.0 / room).max(1.0).powi(3);
        let down = attempt(Flow::Down);
        let right = (down.1.size.0 > NARROW && self.bundles.contains_key(&area)).then(|| attempt(Flow::Right));
        let (flow, layered) = right.filter(|right| 1.2 * cost(right) < cost(&down)).unwrap_or(down);
        for (placed, centre) in boxes.iter_mut().zip(layered.centres) {
            let (size, margins) = self.footprint(placed, flow);
            let corner = Point { x: centre.x - size.0 / 2.0, y: centre.y - size.1 / 2.0 };
            let (right, bottom) = (corner.x + size.0 - margins.right, corner.y + size.1 - margins.bottom);
            placed.rect = Rect { left: corner.x, top: corner.y + margins.top, right, bottom };
        }
        let name = area.and_then(|area| self.name_sizes.get(&area)).map_or(0.0, |size| size.0);
        Arrangement { size: (layered.size.0.max(name), layered.size.1), flow, boxes, courses: layered.courses }
    }

    fn layers(&self, area: AreaId, boxes: &[Placed], flow: Flow, room: f64) -> Layered {
        let vertex = |placed: &Placed| {
            let (size, margins) = self.footprint(placed, flow);
            let half = flow.size(size).0 / 2.0;
            let [before, after] =
                [(margins.left, margins.top), (margins.right, margins.bottom)].map(|margin| flow.size(margin).0);
            let (low, high) = (before - half, half - after);
            let inset = PORT_GAP.min((high - low) / 2.0);
            Vertex { size, face: [low + inset, high - inset] }
        };
        let vertices: Vec<Vertex> = boxes.iter().map(vertex).collect();
        let bundles = self.bundles.get(&area).into_iter().flatten();
        let links: Vec<Link> =
            bundles.map(|bundle| Link { ends: bundle.ends, label: self.stack_size(bundle) }).collect();
        layers::arrange(&vertices, &links, flow, room)
    }

    /// The size of a box with its loops, which stand beside the flow, and its tab; and the margins that those take.
    fn footprint(&self, placed: &Placed, flow: Flow) -> (Size, Rect) {
        let loops = self.loops[placed.node].iter().map(|&edge| self.loop_size(edge, flow));
        let (swing, length) = loops.fold((0.0_f64, 0.0), |all, one| (all.0.max(one.0), all.1 + one.1));
        let (across, along) = flow.size((placed.rect.width(), placed.rect.height()));
        let node = &self.drawing.nodes[placed.node];
        let ports = if node.kind == NodeKind::Diamond {
            0.0
        } else {
            self.degrees[placed.node].saturating_sub(1) as f64 * 0.8 * PORT_GAP
        };
        let (width, height) = flow.size((across.max(ports) + swing, along.max(length)));
        let tab = TAB_HEIGHT + text::extent(node.text.as_str()).1 - LINE_HEIGHT;
        let top = if node.kind == NodeKind::AndState { tab } else { 0.0 };
        let (right, bottom) = flow.size((swing, 0.0));
        ((width, height + top), Rect { left: 0.0, top, right, bottom })
    }

    fn measure(&self, node: usize, room: f64) -> Placed {
        let inner_room = (room - 2.0 * PADDING).max(NARROW);
        let areas: Vec<Arrangement> =
            (0..self.nesting.areas[node].len()).map(|index| self.arrange(Some((node, index)), inner_room)).collect();
        let (kind, text) = (self.drawing.nodes[node].kind, text::extent(self.drawing.nodes[node].text.as_str()));
        let header = if kind == NodeKind::AndState { LINE_HEIGHT / 2.0 } else { text.1 };
        let sizes: Vec<Size> = areas.iter().map(|area| row_size(std::slice::from_ref(area), header)).collect();
        let mut areas = areas.into_iter();
        let rows: Vec<Vec<Arrangement>> =
            rows(&sizes, room).iter().map(|row| areas.by_ref().take(row.len()).collect()).collect();
        let (inner_width, inner_height) = rows
            .iter()
            .map(|row| row_size(row, header))
            .fold((0.0_f64, 0.0), |all, row| (all.0.max(row.0), all.1 + row.1));
        let (width, height) = match kind {
            NodeKind::Dot => (10.0, 10.0),
            NodeKind::Bar => (50.0, 6.0),
            NodeKind::Final | NodeKind::Diamond => (20.0, 20.0),
            // There is room for a share of time, beside the name or below it.
            _ => (inner_width.max(text.0 + 3.0 * PADDING), inner_height.max(header + 23.0)),
        };
        Placed { node, rect: Rect::around(Point::default(), width, height), header, rows }
    }

    /// Writes final coordinates into the drawing, for an area whose corner is at `origin`.
    fn fix(&mut self, area: AreaId, arrangement: &Arrangement, origin: Point) {
        let moved = |point: Point| Point { x: origin.x + point.x, y: origin.y + point.y };
        for placed in &arrangement.boxes {
            let rect = Rect::around(moved(placed.rect.centre()), placed.rect.width(), placed.rect.height());
            self.drawing.nodes[placed.node].bounds = rect;
            self.fix_areas(placed, rect);
            self.fix_loops(placed.node, arrangement.flow);
        }
        for (bundle, (bends, label)) in self.bundles.remove(&area).into_iter().flatten().zip(&arrangement.courses) {
            let mut bends: Vec<Point> = bends.iter().copied().map(moved).collect();
            // An end that lies deep in its box finds its own way out, in place of the port on that box.
            if let [_, first, .., last, _] = bends[..] {
                let [from, to] = bundle.ends.map(|position| arrangement.boxes[position].node);
                let (number, flow) = (bundle.edges[0], arrangement.flow);
                let Edge { source, target, .. } = self.drawing.edges[number];
                if target != to {
                    bends.splice(bends.len() - 1.., self.way_out(target, to, last, number, flow).into_iter().rev());
                }
                if source != from {
                    bends.splice(..1, self.way_out(source, from, first, number, flow));
                }
            }
            let mut top = label.y - self.stack_size(&bundle).1 / 2.0;
            for edge in bundle.edges {
                let height = self.label_size(edge).1;
                self.connect(edge, bends.clone(), moved(Point { y: top + height / 2.0, ..*label }));
                top += height;
            }
        }
    }

    /// Shares `rect` out among the areas of a state, and draws the lines between regions.
    fn fix_areas(&mut self, Placed { node, header, rows, .. }: &Placed, rect: Rect) {
        let (mut index, mut top) = (0, rect.top);
        for (number, row) in rows.iter().enumerate() {
            let (width, height) = row_size(row, *header);
            let bottom = if number + 1 == rows.len() { rect.bottom } else { top + height };
            let (margin, mut left) = (PADDING + (rect.width() - width) / (2 * row.len()) as f64, rect.left);
            let mut lines = Vec::from_iter((number > 0).then_some([(rect.left, top), (rect.right, top)]));
            for (column, area) in row.iter().enumerate() {
                let right = left + area.size.0 + 2.0 * margin;
                self.fix(Some((*node, index)), area, Point { x: left + margin, y: top + header + PADDING });
                if self.drawing.nodes[*node].kind == NodeKind::AndState {
                    let corners = [(left, bottom), (left, top), (right, top), (right, bottom)];
                    self.nesting.areas[*node][index].outline = corners.map(|(x, y)| Point { x, y }).into();
                }
                lines.extend((column > 0).then_some([(left, bottom), (left, top)]));
                (index, left) = (index + 1, right);
            }
            let line = |ends: [(f64, f64); 2]| AndLine {
                state: *node,
                points: ends.map(|(x, y)| Point { x, y }).into(),
                span: Span::NONE,
            };
            self.drawing.and_lines.extend(lines.into_iter().map(line));
            top = bottom;
        }
    }

    fn fix_loops(&mut self, node: usize, flow: Flow) {
        let rect = flow.rect(self.drawing.nodes[node].bounds);
        let loops = std::mem::take(&mut self.loops[node]);
        let mut top = rect.centre().y - loops.iter().map(|&edge| self.loop_size(edge, flow).1).sum::<f64>() / 2.0;
        for edge in loops {
            let ((swing, length), x) = (self.loop_size(edge, flow), rect.right + SWING);
            let middle = top + length / 2.0;
            let bends = [middle - 7.0, middle + 7.0].map(|y| flow.point(Point { x, y }));
            self.connect(
                edge,
                bends.into(),
                flow.point(Point { x: (x + 2.0).midpoint(rect.right + swing), y: middle }),
            );
            top += length;
        }
    }

    fn connect(&mut self, edge: usize, mut points: Vec<Point>, label: Point) {
        let edge = &mut self.drawing.edges[edge];
        let (from, to) = (self.drawing.nodes[edge.source].bounds, self.drawing.nodes[edge.target].bounds);
        let (first, last) = (points.first().copied(), points.last().copied());
        points.insert(0, nearest_border(from, first.unwrap_or(to.centre())));
        points.push(nearest_border(to, last.unwrap_or(from.centre())));
        points.dedup_by(|next, last| next.distance(*last) < 0.05);
        (edge.points, edge.label_at) = (points, Some(label));
    }
}

/// Where a line from `other` meets `rect`: at a right angle if it can, which keeps arrows apart.
fn nearest_border(rect: Rect, other: Point) -> Point {
    let core = rect.grown(-6.0);
    let (x, y) = (other.x.max(rect.left).min(rect.right), other.y.max(rect.top).min(rect.bottom));
    let is_square_on = (core.left..=core.right).contains(&other.x) != (core.top..=core.bottom).contains(&other.y);
    if is_square_on && rect.width() > 20.0 && !rect.holds(other) { Point { x, y } } else { border_towards(rect, other) }
}
