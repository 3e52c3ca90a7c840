//! Coordinates for a chart that has none, region by region, the innermost first.

mod detours;
mod layers;
mod owners;
mod sketch;
#[cfg(test)]
mod tests;
mod written;

pub(super) use owners::Owners;
use rustc_hash::FxHashMap;

use super::shapes::{TAB_HEIGHT, border_towards};
use super::text::{self, LINE_HEIGHT};
use crate::base::diagnostic::Span;
use crate::front::draft::Draft;
use crate::front::drawing::{AndLine, Drawing, Node, NodeKind, Point, Rect};
use crate::front::geometry::Nesting;
use layers::{Link, Size};

const PADDING: f64 = 16.0;
/// How far an edge that returns to its own box swings out.
const SWING: f64 = 22.0;

/// An area by its node and its index there; `None` is the top level.
type AreaId = Option<(usize, usize)>;

pub(super) fn lay_out(draft: &Draft) -> (Drawing, Nesting) {
    let (drawing, nesting, region_names) = sketch::sketch(draft);
    let mut layout = Layout::new(drawing, nesting);
    layout.name_sizes = region_names.iter().map(|(area, name)| (*area, text::extent(name.as_str()))).collect();
    let top = layout.arrange(None);
    layout.fix(&top, Point::default());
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
    let top = layout.arrange(None);
    layout.fix(&top, Point::default());
    (layout.drawing, layout.nesting)
}

/// The content of an area, relative to its top left corner.
struct Arrangement {
    size: Size,
    boxes: Vec<Placed>,
    /// Edges between two of the boxes: each with those two, its bends, and the centre of its label.
    courses: Vec<(usize, [usize; 2], Vec<Point>, Point)>,
}

struct Placed {
    node: usize,
    rect: Rect,
    /// The height of the text above its areas.
    header: f64,
    areas: Vec<Arrangement>,
}

struct Layout {
    drawing: Drawing,
    nesting: Nesting,
    /// By node: its area, and its position there.
    homes: Vec<(AreaId, usize)>,
    /// By area: the edges between two of its nodes or their insides, with those nodes' positions in it.
    links: FxHashMap<AreaId, Vec<(usize, [usize; 2])>>,
    /// By node: the edges that have both ends in it, and in no one area of it.
    loops: Vec<Vec<usize>>,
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
        let loops = vec![Vec::new(); homes.len()];
        let mut layout =
            Self { drawing, nesting, homes, links: FxHashMap::default(), loops, name_sizes: FxHashMap::default() };
        for (index, edge) in layout.drawing.edges.iter().enumerate() {
            let [mut from, mut to] = [edge.source, edge.target].map(|node| layout.path_up(node).collect::<Vec<_>>());
            let mut shared = None;
            while !from.is_empty() && from.last() == to.last() {
                shared = from.pop().and(to.pop());
            }
            match (from.last().zip(to.last()).map(|(&a, &b)| (layout.homes[a], layout.homes[b])), shared) {
                (Some((a, b)), _) if a.0 == b.0 => layout.links.entry(a.0).or_default().push((index, [a.1, b.1])),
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
        text::extent(self.drawing.edges[edge].label.as_str())
    }

    /// The height that a loop takes beside its box.
    fn loop_height(&self, edge: usize) -> f64 {
        self.label_size(edge).1.max(LINE_HEIGHT) + 14.0
    }

    fn arrange(&self, area: AreaId) -> Arrangement {
        let nodes = area.map_or(&self.nesting.top, |(node, index)| &self.nesting.areas[node][index].nodes);
        let mut boxes: Vec<Placed> = nodes.iter().map(|&node| self.measure(node)).collect();
        // Loops stand to the right of a box, and a tab above it.
        let extras = boxes.iter().map(|placed| {
            let loops = self.loops[placed.node].iter().map(|&edge| SWING + 4.0 + self.label_size(edge).0);
            let node = &self.drawing.nodes[placed.node];
            let tab = TAB_HEIGHT + text::extent(node.text.as_str()).1 - LINE_HEIGHT;
            (loops.fold(0.0, f64::max), if node.kind == NodeKind::AndState { tab } else { 0.0 })
        });
        let extras: Vec<Size> = extras.collect();
        let sizes = boxes
            .iter()
            .zip(&extras)
            .map(|(placed, extra)| (placed.rect.width() + extra.0, placed.rect.height() + extra.1));
        let edges = self.links.get(&area).map_or(&[][..], Vec::as_slice);
        let links: Vec<Link> = edges.iter().map(|&(edge, ends)| Link { ends, label: self.label_size(edge) }).collect();
        let layered = layers::arrange(&sizes.collect::<Vec<_>>(), &links);
        for ((placed, centre), extra) in boxes.iter_mut().zip(layered.centres).zip(extras) {
            let centre = Point { x: centre.x - extra.0 / 2.0, y: centre.y + extra.1 / 2.0 };
            placed.rect = Rect::around(centre, placed.rect.width(), placed.rect.height());
        }
        let courses =
            edges.iter().zip(layered.courses).map(|(&(edge, ends), (bends, label))| (edge, ends, bends, label));
        let name = area.and_then(|area| self.name_sizes.get(&area)).map_or(0.0, |size| size.0);
        Arrangement { size: (layered.size.0.max(name), layered.size.1), boxes, courses: courses.collect() }
    }

    fn measure(&self, node: usize) -> Placed {
        let areas: Vec<Arrangement> =
            (0..self.nesting.areas[node].len()).map(|index| self.arrange(Some((node, index)))).collect();
        let (kind, text) = (self.drawing.nodes[node].kind, text::extent(self.drawing.nodes[node].text.as_str()));
        let header = if kind == NodeKind::AndState { LINE_HEIGHT / 2.0 } else { text.1 };
        let inner_width: f64 = areas.iter().map(|area| area.size.0 + 2.0 * PADDING).sum();
        let inner_height = areas.iter().map(|area| area.size.1 + PADDING).fold(0.0, f64::max);
        let loops: f64 = self.loops[node].iter().map(|&edge| self.loop_height(edge)).sum();
        let (width, height) = match kind {
            NodeKind::Dot => (10.0, 10.0),
            NodeKind::Bar => (50.0, 6.0),
            NodeKind::Final | NodeKind::Diamond => (20.0, 20.0),
            // There is room for a share of time, beside the name or below it.
            _ => (
                inner_width.max(text.0 + 3.0 * PADDING),
                (header + inner_height + PADDING).max(header + 23.0).max(loops + 8.0),
            ),
        };
        Placed { node, rect: Rect::around(Point::default(), width, height), header, areas }
    }

    /// Writes final coordinates into the drawing, for an area whose corner is at `origin`.
    fn fix(&mut self, arrangement: &Arrangement, origin: Point) {
        let moved = |point: Point| Point { x: origin.x + point.x, y: origin.y + point.y };
        for Placed { node, rect, header, areas } in &arrangement.boxes {
            let rect = Rect::around(moved(rect.centre()), rect.width(), rect.height());
            self.drawing.nodes[*node].bounds = rect;
            let spare = (rect.width() - areas.iter().map(|area| area.size.0).sum::<f64>()) / areas.len().max(1) as f64;
            let mut left = rect.left;
            for (index, area) in areas.iter().enumerate() {
                let right = left + area.size.0 + spare;
                self.fix(area, Point { x: left + spare / 2.0, y: rect.top + header + PADDING });
                if self.drawing.nodes[*node].kind == NodeKind::AndState {
                    let corners = [(left, rect.bottom), (left, rect.top), (right, rect.top), (right, rect.bottom)];
                    let outline = corners.map(|(x, y)| Point { x, y });
                    self.nesting.areas[*node][index].outline = outline.into();
                    let line = AndLine { state: *node, points: outline[..2].into(), span: Span::NONE };
                    self.drawing.and_lines.extend((index > 0).then_some(line));
                }
                left = right;
            }
            self.fix_loops(*node);
        }
        for &(edge, ends, ref bends, label) in &arrangement.courses {
            let mut bends: Vec<Point> = bends.iter().copied().map(moved).collect();
            if let (Some(&first), Some(&last)) = (bends.first(), bends.last()) {
                let [from, to] = ends.map(|position| arrangement.boxes[position].node);
                bends.splice(..0, self.way_out(self.drawing.edges[edge].source, from, first, edge));
                bends.extend(self.way_out(self.drawing.edges[edge].target, to, last, edge).into_iter().rev());
            }
            self.connect(edge, bends, moved(label));
        }
    }

    fn fix_loops(&mut self, node: usize) {
        let rect = self.drawing.nodes[node].bounds;
        let loops = std::mem::take(&mut self.loops[node]);
        let mut top = rect.centre().y - loops.iter().map(|&edge| self.loop_height(edge)).sum::<f64>() / 2.0;
        for edge in loops {
            let (height, x) = (self.loop_height(edge), rect.right + SWING);
            let bends = [top + 5.0, top + height - 5.0].map(|y| Point { x, y });
            self.connect(
                edge,
                bends.into(),
                Point { x: x + 4.0 + self.label_size(edge).0 / 2.0, y: top + height / 2.0 },
            );
            top += height;
        }
    }

    fn connect(&mut self, edge: usize, mut points: Vec<Point>, label: Point) {
        let edge = &mut self.drawing.edges[edge];
        let (from, to) = (self.drawing.nodes[edge.source].bounds, self.drawing.nodes[edge.target].bounds);
        let (first, last) = (points.first().copied(), points.last().copied());
        points.insert(0, nearest_border(from, first.unwrap_or(to.centre())));
        points.push(nearest_border(to, last.unwrap_or(from.centre())));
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
