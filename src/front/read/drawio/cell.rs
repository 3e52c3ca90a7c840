//! The visible cells of a page, linked to each other and placed on the page.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::data::{self, Variables};
use super::html::{self, Label};
use super::style::Style;
use crate::base::diagnostic::codes::drawio::{BAD_CELL, HIDDEN};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Span, Text};
use crate::base::limits::NESTING;
use crate::front::drawing::{Point, Rect};
use crate::front::read::xml::Element;

/// Levels of `parent`: each state may sit in a group, under a layer and the root.
const DEPTH: usize = 2 * NESTING + 10;

/// The largest coordinate.
const FARTHEST: f64 = 1e9;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Vertex,
    Edge,
    /// A vertex that belongs to an edge.
    EdgeLabel,
    /// The root, a layer, or something hidden.
    Unseen,
}

pub(super) struct Cell<'a> {
    pub id: Cow<'a, str>,
    pub span: Span,
    pub role: Role,
    pub style: Style<'a>,
    pub label: Label,
    pub parent: Option<usize>,
    /// The cells to which an edge's source and target are attached.
    pub ends: [Option<usize>; 2],
    /// In the parent's coordinates.
    pub geometry: Geometry,
    /// From the parent's coordinates to those of the page.
    pub frame: Frame,
    /// Of a vertex, on the page.
    pub bounds: Rect,
}

#[derive(Default)]
pub(super) struct Geometry {
    /// The top left corner. For a label, `x` runs along its edge from -1 to 1, and `y` across it.
    pub place: Point,
    pub size: Point,
    pub offset: Point,
    /// Where an edge's source and target lie if they are not attached.
    pub ends: [Option<Point>; 2],
    pub bends: Vec<Point>,
    is_relative: bool,
    /// The size of a collapsed container once it is opened.
    opened: Option<Point>,
}

#[derive(Clone, Copy)]
pub(super) struct Frame {
    origin: Point,
    /// Below 1 in a collapsed container, whose content is shrunk to fit its box.
    pub scale: Point,
}

impl Frame {
    const PAGE: Self = Self { origin: Point { x: 0.0, y: 0.0 }, scale: Point { x: 1.0, y: 1.0 } };

    pub fn on_page(self, point: Point) -> Point {
        Point { x: self.origin.x + point.x * self.scale.x, y: self.origin.y + point.y * self.scale.y }
    }
}

/// A `<UserObject>` or an `<object>` holds the id and the text of the `<mxCell>` in it.
#[derive(Clone, Copy)]
struct Source<'r, 'a> {
    outer: &'r Element<'a>,
    inner: &'r Element<'a>,
}

impl<'a> Source<'_, 'a> {
    fn value(self, name: &str) -> Option<Cow<'a, str>> {
        self.outer.attribute(name).filter(|_| name == "id").or(self.inner.attribute(name)).map(|found| found.value())
    }

    fn is(self, name: &str, value: &str) -> bool {
        self.value(name).is_some_and(|found| found == value)
    }
}

pub(super) fn cells<'a>(model: &Element<'a>, variables: &mut Variables, d: &mut Diagnostics) -> Option<Vec<Cell<'a>>> {
    let errors = d.error_count();
    let elements = model.children_named("root").flat_map(|root| &root.children);
    let sources: Vec<Source<'_, 'a>> =
        elements.map(|outer| Source { outer, inner: outer.children_named("mxCell").next().unwrap_or(outer) }).collect();
    let mut numbers = FxHashMap::default();
    for (number, source) in sources.iter().enumerate() {
        if let Some(first) = source.value("id").and_then(|id| numbers.insert(id, number)) {
            d.push(bad_cell(source.outer.span, "two cells have one id").at(sources[first].outer.span, "the other"));
        }
    }
    let link = |source: &Source<'_, 'a>, name| numbers.get(&source.value(name)?).copied();
    let parents: Vec<Option<usize>> = sources.iter().map(|source| link(source, "parent")).collect();
    let order = d.ok(outside_in(&parents).map_err(|cell| {
        bad_cell(sources[cell].outer.span, &format!("this cell lies in itself, or in more than {DEPTH} others"))
    }))?;
    let cell = |(number, source): (usize, &Source<'_, 'a>)| {
        let style = Style(source.value("style").unwrap_or_default());
        let lineage = std::iter::successors(Some(number), |&cell| parents[cell]).map(|cell| sources[cell].outer);
        Some(Cell {
            id: source.value("id").unwrap_or_default(),
            span: source.outer.span,
            role: match (source.is("edge", "1"), source.is("vertex", "1")) {
                (true, _) => Role::Edge,
                (_, true) => Role::Vertex,
                _ => Role::Unseen,
            },
            label: d.ok(label(*source, &style, lineage, variables))?,
            style,
            parent: parents[number],
            ends: [link(source, "source"), link(source, "target")],
            geometry: d.ok(geometry(*source))?,
            frame: Frame::PAGE,
            bounds: Rect::default(),
        })
    };
    let mut cells: Vec<Cell<'a>> = sources.iter().enumerate().map(cell).collect::<Option<_>>()?;
    hide(&mut cells, &order, |cell| sources[cell].is("visible", "0"), d);
    for (cell, &source) in cells.iter_mut().zip(&sources).filter(|(cell, _)| cell.role != Role::Unseen) {
        drop_unshown(cell, source, d);
    }
    place(&mut cells, &order);
    (d.error_count() == errors).then_some(cells)
}

/// Parents before their children. The error is a cell that lies too deep, or in a cycle.
fn outside_in(parents: &[Option<usize>]) -> Result<Vec<usize>, usize> {
    let mut depths = vec![0; parents.len()];
    let mut order = Vec::with_capacity(parents.len());
    for cell in 0..parents.len() {
        let lineage = std::iter::successors(Some(cell), |&cell| parents[cell]);
        let unplaced: Vec<usize> = lineage.take_while(|&cell| depths[cell] == 0).take(DEPTH + 1).collect();
        for &cell in unplaced.iter().rev() {
            depths[cell] = parents[cell].map_or(0, |parent| depths[parent]) + 1;
            if depths[cell] > DEPTH {
                return Err(cell);
            }
            order.push(cell);
        }
    }
    Ok(order)
}

/// As in the editor, a line is hidden with either of its ends.
fn hide(cells: &mut [Cell<'_>], order: &[usize], is_invisible: impl Fn(usize) -> bool, d: &mut Diagnostics) {
    let mut hidden_by = vec![None; cells.len()];
    for &cell in order {
        hidden_by[cell] =
            cells[cell].parent.and_then(|parent| hidden_by[parent]).or(is_invisible(cell).then_some(cell));
    }
    let mut reported = vec![false; cells.len()];
    for cell in 0..cells.len() {
        let Some(cause) = hidden_by[cell].or(cells[cell].ends.iter().find_map(|&end| hidden_by[end?])) else {
            continue;
        };
        if std::mem::replace(&mut cells[cell].role, Role::Unseen) != Role::Unseen && !reported[cause] {
            reported[cause] = true;
            let warning =
                Diagnostic::new(HIDDEN, "a hidden layer or shape is left out, with the arrows attached to it");
            d.push(
                warning
                    .at(cells[cause].span, "")
                    .help("show it (View > Layers) if it belongs to the chart, or delete it"),
            );
        }
    }
}

fn place(cells: &mut [Cell<'_>], order: &[usize]) {
    let mut inner_frames = vec![Frame::PAGE; cells.len()];
    for &number in order {
        let parent = cells[number].parent;
        let frame = parent.map_or(Frame::PAGE, |parent| inner_frames[parent]);
        let room = parent.map(|parent| cells[parent].geometry.opened.unwrap_or(cells[parent].geometry.size));
        let on_edge = parent.is_some_and(|parent| cells[parent].ends != [None; 2] || cells[parent].role == Role::Edge);
        let cell = &mut cells[number];
        (cell.frame, inner_frames[number]) = (frame, frame);
        match cell.role {
            Role::Vertex if on_edge => cell.role = Role::EdgeLabel,
            Role::Vertex => {
                let Geometry { mut place, size, offset, is_relative, opened, .. } = cell.geometry;
                if let Some(room) = room.filter(|_| is_relative) {
                    place = Point { x: place.x * room.x + offset.x, y: place.y * room.y + offset.y };
                }
                let centre = frame.on_page(Point { x: place.x + size.x / 2.0, y: place.y + size.y / 2.0 });
                cell.bounds = Rect::around(centre, (size.x * frame.scale.x).abs(), (size.y * frame.scale.y).abs());
                let shrink = |shown: f64, full: f64| if full > shown { shown / full } else { 1.0 };
                let full = opened.unwrap_or(size);
                let scale =
                    Point { x: frame.scale.x * shrink(size.x, full.x), y: frame.scale.y * shrink(size.y, full.y) };
                inner_frames[number] = Frame { origin: frame.on_page(place), scale };
            }
            _ => {}
        }
    }
}

fn label<'r, 'a: 'r>(
    source: Source<'r, 'a>,
    style: &Style<'_>,
    lineage: impl Iterator<Item = &'r Element<'a>> + Clone,
    variables: &mut Variables,
) -> Result<Label, Diagnostic> {
    let stored = source.outer.attribute("label").or(source.inner.attribute("value"));
    let stored = stored.map_or_else(|| Text::new("", source.outer.span), |value| value.text());
    let text = variables.shown(source.outer, stored, lineage)?;
    Ok(html::visible(
        &text,
        style.is_on("html"),
        style.get("fontStyle").and_then(|flags| flags.parse().ok()).unwrap_or(0),
    ))
}

/// Drops the texts that the editor does not show, and warns of those and of data that may be meant to act.
fn drop_unshown(cell: &mut Cell<'_>, source: Source<'_, '_>, d: &mut Diagnostics) {
    let text = cell.label.text.as_str();
    let is_label = cell.role == Role::Edge || cell.style.has_name("edgeLabel");
    if cell.style.is_on("noLabel") || is_label && cell.style.number("textOpacity") == Some(0.0) {
        d.extend((is_label && !text.is_empty() || text.contains('/')).then(|| {
            Diagnostic::new(HIDDEN, format!("the hidden text `{}` is left out", html::first_line(text)))
                .at(cell.label.text.span(), "")
                .help("remove `noLabel` or `textOpacity` under Edit Style if the text counts, or delete the text")
        }));
        cell.label = Label { text: Text::new("", cell.span), bold_until: None, struck: None };
    }
    d.extend(data::unshown(source.outer, cell.label.text.as_str()));
}

fn geometry(source: Source<'_, '_>) -> Result<Geometry, Diagnostic> {
    let Some(element) = source.inner.children_named("mxGeometry").next() else { return Ok(Geometry::default()) };
    let mut geometry = Geometry {
        place: pair(element, ["x", "y"])?,
        size: pair(element, ["width", "height"])?,
        is_relative: element.attribute("relative").is_some_and(|flag| flag.value() == "1"),
        ..Geometry::default()
    };
    let point = |element| pair(element, ["x", "y"]);
    for part in &element.children {
        let Some(role) = part.attribute("as") else { continue };
        match &*role.value() {
            "sourcePoint" => geometry.ends[0] = Some(point(part)?),
            "targetPoint" => geometry.ends[1] = Some(point(part)?),
            "offset" => geometry.offset = point(part)?,
            "points" => geometry.bends = part.children.iter().map(point).collect::<Result<_, _>>()?,
            "alternateBounds" if source.is("collapsed", "1") => {
                geometry.opened = Some(pair(part, ["width", "height"])?)
            }
            _ => {}
        }
    }
    Ok(geometry)
}

/// A missing number is 0.
fn pair(element: &Element<'_>, names: [&str; 2]) -> Result<Point, Diagnostic> {
    let [x, y] = names.map(|name| {
        let Some(attribute) = element.attribute(name) else { return Ok(0.0) };
        let number = attribute.value().trim().parse().ok().filter(|number: &f64| number.abs() <= FARTHEST);
        number.ok_or_else(|| bad_cell(attribute.span, &format!("`{name}` must be a number within ±{FARTHEST}")))
    });
    Ok(Point { x: x?, y: y? })
}

fn bad_cell(span: Span, message: &str) -> Diagnostic {
    Diagnostic::new(BAD_CELL, message)
        .at(span, "")
        .help("mend it under Extras > Edit Diagram, or restore a copy that draw.io saved")
}
