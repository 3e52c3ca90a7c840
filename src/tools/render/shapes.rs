//! The figures of one drawing: boxes, marks, arrows and their texts.

use rustc_hash::FxHashSet;

use super::marks::{BADGE_SIZE, Marks};
use super::odds;
use super::picture::{Picture, View, handle};
use super::scene::{Bounds, Figure, LABEL_MARGIN, Line, Panel, Path, TAB_HEIGHT, border_towards};
use super::text::{self, LINE_HEIGHT};
use crate::base::diagnostic::Span;
use crate::chart::StateId;
use crate::front::drawing::{AndLine, Drawing, Edge, Node, NodeKind, Point, Rect};
use crate::front::geometry::{Area, Nesting};

const CORNER: f64 = 8.0;
const PADDING: f64 = 7.0;
/// As many as the template has colours for regions.
const TINTS: usize = 6;
/// The opacity of the shade of a state that is always active. Text stays legible on it.
const DARKEST: f64 = 0.6;

pub(super) fn draw(
    drawing: &Drawing,
    nesting: Option<&Nesting>,
    view: &View,
    picture: &Picture,
    marks: &Marks,
) -> (Panel, Bounds) {
    let mut painter = Painter { view, picture, marks, panel: Panel::default(), bounds: Bounds::default() };
    // Larger shapes go behind smaller ones. That is right even where the nesting is unknown.
    let mut order: Vec<(usize, &Node)> = drawing.nodes.iter().enumerate().collect();
    let size = |node: &Node| node.bounds.width() * node.bounds.height();
    order.sort_by(|a, b| size(b.1).total_cmp(&size(a.1)));
    for (index, node) in order {
        painter.node(node, nesting.map(|nesting| &nesting.areas[index][..]));
    }
    drawing.and_lines.iter().for_each(|line| painter.and_line(line));
    let odds = view.document.draft.as_ref().map(|draft| odds::probabilities(draft, picture.chart));
    let is_laid_out = view.document.drawing.as_ref().is_none_or(|own| own.is_written);
    // Of edges that share an arrow, a later line would run through an earlier label.
    let mut drawn = FxHashSet::default();
    for edge in &drawing.edges {
        let (points, probability) =
            (course(edge, drawing), odds.as_ref().and_then(|odds| odds.get(&edge.label.span())));
        let paths = match is_laid_out {
            true if !drawn.insert((edge.source, edge.target, points[1].x.to_bits(), points[1].y.to_bits())) => {
                Vec::new()
            }
            true => std::iter::once(Path::smooth("line", &points)).chain(arrowhead(&points)).collect(),
            false => std::iter::once(Path::open("line", &points)).chain(arrowhead(&points)).collect(),
        };
        painter.edge(edge, paths, &points, probability.copied(), is_laid_out);
    }
    (painter.panel, painter.bounds)
}

/// The points of an edge, made up if its file has none.
fn course(edge: &Edge, drawing: &Drawing) -> Vec<Point> {
    let (from, to) = (drawing.nodes[edge.source].bounds, drawing.nodes[edge.target].bounds);
    let mut points = edge.points.clone();
    points.dedup();
    if points.len() >= 2 {
        points
    } else if edge.source == edge.target {
        let (x, y) = (from.right, from.centre().y);
        [(0.0, -8.0), (20.0, -8.0), (20.0, 8.0), (0.0, 8.0)].map(|(dx, dy)| Point { x: x + dx, y: y + dy }).into()
    } else {
        vec![border_towards(from, to.centre()), border_towards(to, from.centre())]
    }
}

fn halfway(points: &[Point]) -> Point {
    let mut left = points.windows(2).map(|pair| pair[0].distance(pair[1])).sum::<f64>() / 2.0;
    for pair in points.windows(2) {
        let length = pair[0].distance(pair[1]);
        if length > left {
            return pair[0].towards(pair[1], left / length);
        }
        left -= length;
    }
    points[0]
}

fn arrowhead(points: &[Point]) -> Option<Path> {
    let &tip = points.last()?;
    let &before = points.iter().rev().find(|point| point.distance(tip) > 4.0).or(points.first())?;
    let base = tip.towards(before, 9.0 / Some(tip.distance(before)).filter(|&length| length > 0.0)?);
    let (dx, dy) = (0.38 * (tip.y - base.y), 0.38 * (base.x - tip.x));
    Some(Path::closed(
        "ink",
        &[tip, Point { x: base.x + dx, y: base.y + dy }, Point { x: base.x - dx, y: base.y - dy }],
    ))
}

/// The lines of a text that are not empty, broken to fit `room` if they then fit its height too.
fn lines_in(text: &str, room: Option<Rect>) -> Vec<(&'static str, String)> {
    let typed = || text.lines().map(str::trim).filter(|line| !line.is_empty());
    let wrapped = room.map(|room| typed().flat_map(|line| text::wrap(line, room.width())).collect::<Vec<_>>());
    let fitting = wrapped.filter(|lines| room.is_some_and(|room| lines.len() as f64 * LINE_HEIGHT <= room.height()));
    fitting.unwrap_or_else(|| typed().map(str::to_owned).collect()).into_iter().map(|line| ("", line)).collect()
}

#[derive(Clone, Copy)]
enum Anchor {
    Centre(Point),
    TopLeft(Point),
}

struct Painter<'a> {
    view: &'a View<'a>,
    picture: &'a Picture<'a>,
    marks: &'a Marks<'a>,
    panel: Panel,
    bounds: Bounds,
}

impl Painter<'_> {
    /// Adds lines of text, each with its class, and gives the room that they take.
    fn write(&mut self, figure: &mut Figure, lines: &[(&'static str, String)], anchor: Anchor) -> Rect {
        let width = lines.iter().map(|(_, line)| text::width(line)).fold(0.0, f64::max);
        let height = lines.len() as f64 * LINE_HEIGHT;
        let (room, x) = match anchor {
            Anchor::Centre(centre) => (Rect::around(centre, width, height), centre.x),
            Anchor::TopLeft(Point { x, y }) => {
                figure.class.push_str(" start");
                (Rect { left: x, top: y, right: x + width, bottom: y + height }, x)
            }
        };
        for (row, (class, line)) in lines.iter().enumerate() {
            figure.lines.push(Line::new(class, line, x, room.top + (row as f64 + 0.8) * LINE_HEIGHT));
        }
        self.bounds.cover(room);
        room
    }

    /// Adds `figure`, with discs from `corner` on for the problems in `span`.
    fn add(&mut self, mut figure: Figure, span: Span, corner: Point) {
        if let Some(handle) = self.picture.has_handles.then(|| handle(self.view.root, span)).flatten() {
            figure.class.extend([" ", &handle]);
        }
        let badges = self.marks.badges(span, corner);
        if let Some(worst) = badges.first() {
            figure.class.extend([" ", worst.class]);
            let row = Rect::around(corner, BADGE_SIZE, BADGE_SIZE);
            self.bounds.cover(Rect { right: row.left + badges.len() as f64 * BADGE_SIZE, ..row });
        }
        self.panel.badges.extend(badges);
        self.panel.figures.push(figure);
    }

    /// `areas` is `None` if the nesting is unknown.
    fn node(&mut self, node: &Node, areas: Option<&[Area]>) {
        let (rect, centre) = (node.bounds, node.bounds.centre());
        let state = self.view.states.get(&node.text.span()).copied();
        let share = state.and_then(|state| self.picture.shares.get(&state)).copied();
        let mut figure = self.figure_of(state, share);
        let mut lines = lines_in(node.text.as_str(), (node.kind != NodeKind::Comment).then_some(rect));
        if let (Some(count), Some((_, name))) = (self.view.copies.get(&node.text.span()), lines.first_mut()) {
            *name = format!("{name} × {count}");
        }
        if let Some(share) = share {
            lines.push(("share", text::percentage(share)));
        }
        let diameter = rect.width().min(rect.height());
        let disc = |class, diameter| Path::rounded(class, Rect::around(centre, diameter, diameter), diameter);
        let below = Anchor::Centre(Point { y: rect.bottom + 2.0 + lines.len() as f64 * LINE_HEIGHT / 2.0, ..centre });
        let inside = Anchor::TopLeft(Point { x: rect.left + PADDING, y: rect.top + 3.0 });
        let (paths, anchor) = match node.kind {
            NodeKind::State | NodeKind::AndState => {
                let is_composite = areas.map_or(rect.height() > 8.0 * LINE_HEIGHT, |areas| !areas.is_empty());
                let has_tab = node.kind == NodeKind::AndState;
                if let (true, Some(share), [(_, name), .., _]) = (is_composite || has_tab, share, &mut lines[..]) {
                    // On one line with the name, the share stays clear of the states inside.
                    *name = format!("{name} · {}", text::percentage(share));
                    lines.pop();
                }
                let mut paths = state_paths(rect, areas.unwrap_or(&[]), share);
                if self.picture.doubled.contains(&node.key) {
                    paths.push(Path::rounded("border", rect.grown(-3.0), CORNER - 3.0));
                }
                if has_tab && !lines.is_empty() {
                    let width = lines.iter().map(|(_, line)| text::width(line)).fold(0.0, f64::max) + 2.0 * PADDING;
                    let top = rect.top - TAB_HEIGHT - (lines.len() - 1) as f64 * LINE_HEIGHT;
                    let tab =
                        Rect { left: rect.left + CORNER, top, right: rect.left + CORNER + width, bottom: rect.top };
                    paths.push(Path::rounded("box border", tab, 0.0));
                    self.bounds.cover(tab);
                    (paths, Anchor::TopLeft(Point { x: tab.left + PADDING, y: top + 2.0 }))
                } else {
                    (paths, if is_composite { inside } else { Anchor::Centre(centre) })
                }
            }
            NodeKind::Dot => (vec![disc("ink", diameter)], below),
            NodeKind::Final => (vec![disc("box border", diameter), disc("ink", 0.55 * diameter)], below),
            NodeKind::Bar => (vec![Path::rounded("ink", rect, 0.0)], below),
            NodeKind::Diamond => {
                let corners =
                    [(centre.x, rect.top), (rect.right, centre.y), (centre.x, rect.bottom), (rect.left, centre.y)];
                let anchor = if diameter > 2.0 * LINE_HEIGHT { Anchor::Centre(centre) } else { below };
                (vec![Path::closed("box border", &corners.map(|(x, y)| Point { x, y }))], anchor)
            }
            NodeKind::Note => {
                let text = self.write(&mut figure, &std::mem::take(&mut lines), inside).grown(3.0);
                let Rect { left, top, .. } = rect;
                let (right, bottom) = (rect.right.max(text.right), rect.bottom.max(text.bottom));
                let corners =
                    [(left, top), (right - CORNER, top), (right, top + CORNER), (right, bottom), (left, bottom)];
                self.bounds.cover(text);
                (vec![Path::closed("note border", &corners.map(|(x, y)| Point { x, y }))], Anchor::Centre(centre))
            }
            NodeKind::Comment => {
                figure.class.push_str(" quiet");
                (Vec::new(), Anchor::Centre(centre))
            }
        };
        figure.paths = paths;
        let room = self.write(&mut figure, &lines, anchor);
        self.bounds.cover(rect);
        let corner = match node.kind {
            NodeKind::Comment => Point { x: room.right + BADGE_SIZE / 2.0, y: centre.y },
            _ if node.kind.is_box() => Point { x: rect.right, y: rect.top },
            _ => Point { x: rect.right + BADGE_SIZE / 2.0, y: rect.top - BADGE_SIZE / 4.0 },
        };
        self.add(figure, node.text.span(), corner);
    }

    fn figure_of(&self, state: Option<StateId>, share: Option<f64>) -> Figure {
        let mut figure = Figure { class: "node".to_owned(), ..Figure::default() };
        if let Some((id, chart)) = state.zip(self.picture.chart) {
            let state = &chart.states[id];
            let time = share.map(|share| format!(", {} of the time", text::percentage(share))).unwrap_or_default();
            figure.tooltip = text::printable(&format!("{}{time}", state.display_name()));
            figure.id = format!("state-{}", state.ident);
            figure.link = self.picture.links.get(&id).cloned();
        }
        figure
    }

    fn and_line(&mut self, line: &AndLine) {
        if !line.points.is_empty() {
            let figure =
                Figure { class: "divider".into(), paths: vec![Path::open("line", &line.points)], ..Figure::default() };
            self.add(figure, line.span, halfway(&line.points));
        }
    }

    /// In a chart that we have laid out, the label lies on the arrow, on a plate of its own.
    fn edge(&mut self, edge: &Edge, paths: Vec<Path>, points: &[Point], probability: Option<f64>, is_laid_out: bool) {
        let mut figure = Figure { class: "edge".into(), paths, ..Figure::default() };
        points.iter().for_each(|&point| self.bounds.cover(Rect::around(point, 4.0, 4.0)));
        let mut lines = lines_in(edge.label.as_str(), None);
        let has_label = !lines.is_empty();
        let mut centre = edge.label_at.filter(|_| has_label).unwrap_or_else(|| halfway(points));
        if let Some(probability) = probability {
            lines.push(("odds", text::percentage(probability)));
            // The label stays where it is, and the probability goes to the side away from the arrow.
            if !is_laid_out && centre.y < halfway(points).y {
                lines.rotate_right(1);
                centre.y -= LINE_HEIGHT / 2.0;
            } else if !is_laid_out {
                centre.y += LINE_HEIGHT / 2.0;
            }
        }
        let room = self.write(&mut figure, &lines, Anchor::Centre(centre));
        figure
            .paths
            .extend((is_laid_out && has_label).then(|| Path::rounded("plate", room.grown(LABEL_MARGIN), LABEL_MARGIN)));
        let x = if has_label { room.right + BADGE_SIZE / 2.0 } else { centre.x };
        self.add(figure, edge.label.span(), Point { x, ..centre });
    }
}

/// A state's box, its shade, the tints of its regions and its border.
fn state_paths(rect: Rect, areas: &[Area], share: Option<f64>) -> Vec<Path> {
    let mut paths = vec![Path::rounded("box", rect, CORNER)];
    // Shaded as strongly, a state would drown the ones inside it.
    let strength = if areas.is_empty() { DARKEST } else { DARKEST / 5.0 };
    paths.extend(share.map(|share| Path {
        opacity: format!("{:.3}", strength * share.clamp(0.0, 1.0)),
        ..Path::rounded("shade", rect, CORNER)
    }));
    let regions = areas.iter().filter(|area| !area.outline.is_empty()).enumerate();
    paths
        .extend(regions.map(|(index, area)| {
            Path::closed(&format!("region tint{}", index % TINTS), &trimmed(&area.outline, rect))
        }));
    paths.push(Path::rounded("border", rect, CORNER));
    paths
}

/// A region's outline, cut off where it would show beyond the round corners of its box.
fn trimmed(outline: &[Point], rect: Rect) -> Vec<Point> {
    let is_at = |value: f64, ends: [f64; 2]| ends.iter().any(|end| (value - end).abs() < 1.0);
    let points = outline.iter().enumerate().flat_map(|(index, &point)| {
        if !(is_at(point.x, [rect.left, rect.right]) && is_at(point.y, [rect.top, rect.bottom])) {
            return vec![point];
        }
        let neighbours = [outline.len() - 1, 1].map(|step| outline[(index + step) % outline.len()]);
        neighbours.map(|next| point.towards(next, (0.6 * CORNER / point.distance(next)).min(1.0))).into()
    });
    points.collect()
}
