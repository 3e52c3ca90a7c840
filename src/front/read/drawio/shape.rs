//! What a vertex is, by its style, size and text.

use super::cell::{Cell, Role};
use crate::front::drawing::{NodeKind, Point, Rect};

/// The largest width of a dot, or of an entry point.
const SMALL: f64 = 40.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shape {
    Node(NodeKind),
    /// A small hollow circle: an entry or exit point on a border, and elsewhere a state.
    Circle,
    /// A square box or any other figure: a state if an arrow is attached to it.
    Other,
    /// A group, a frame or a thin line.
    Decoration,
}

pub(super) fn shape(cell: &Cell<'_>) -> Shape {
    let (style, text, size) = (&cell.style, cell.label.text.as_str(), cell.geometry.size);
    let (short, long) = (size.x.min(size.y), size.x.max(size.y));
    let is_invisible = style.get("strokeColor") == Some("none") && style.get("fillColor") == Some("none");
    // A palette's shapes are called `mxgraph.flowchart.decision` and the like.
    let name = style.shape().rsplit_once('.').map_or(style.shape(), |(_, name)| name);
    Shape::Node(match name {
        // The keywords of StateSmith, a code generator whose diagrams are common.
        _ if is_statesmith_frame(cell) => return Shape::Decoration,
        _ if text.starts_with("$CONFIG") || text.starts_with("$NOTES") => NodeKind::Note,
        "note" | "note2" | "annotation_1" | "annotation_2" | "callout" => NodeKind::Note,
        "text" | "edgeLabel" => NodeKind::Comment,
        _ if text.lines().next().is_some_and(|line| line.eq_ignore_ascii_case("declarations")) => NodeKind::Note,
        "startState" => NodeKind::Dot,
        "endState" | "actFinal" => NodeKind::Final,
        "rhombus" | "decision" | "waypoint" => NodeKind::Diamond,
        "group" | "umlFrame" => return Shape::Decoration,
        "line" if style.is_on("dashed") => return Shape::Decoration,
        "line" if style.number("strokeWidth").is_some_and(|width| width >= 3.0) => NodeKind::Bar,
        "line" => return Shape::Decoration,
        "ellipse" | "doubleEllipse" | "sumEllipse" if matches!(text.trim_start_matches('$'), "H" | "H*") => {
            NodeKind::State
        }
        "doubleEllipse" if text.is_empty() => NodeKind::Final,
        "ellipse" if style.is_solid() && (text.is_empty() || long <= SMALL) => NodeKind::Dot,
        "ellipse" | "sumEllipse" if long <= SMALL => return Shape::Circle,
        "ellipse" | "doubleEllipse" if !text.is_empty() => NodeKind::State,
        "umlState" | "swimlane" | "simpleState" | "compState" => NodeKind::State,
        "folder" if style.is_on("rounded") => NodeKind::State,
        "" | "rect" | "rectangle" | "label" if is_invisible => NodeKind::Comment,
        "" | "rect" | "rectangle" if style.is_solid() && text.is_empty() && long >= 3.0 * short => NodeKind::Bar,
        "" | "rect" | "rectangle" if style.is_on("rounded") => NodeKind::State,
        _ => return Shape::Other,
    })
}

pub(super) fn is_statesmith_frame(cell: &Cell<'_>) -> bool {
    cell.label.text.as_str().starts_with("$STATEMACHINE")
}

pub(super) fn is_frame(cell: &Cell<'_>) -> bool {
    cell.role == Role::Vertex && (cell.style.shape() == "umlFrame" || is_statesmith_frame(cell))
}

/// Whether a figure of [`Shape::Other`] is one that people draw states with.
pub(super) fn is_box_or_oval(cell: &Cell<'_>) -> bool {
    matches!(cell.style.shape(), "" | "rect" | "rectangle" | "ellipse" | "folder")
}

/// Whether draw.io makes it the `parent` of what is dropped on it.
pub(super) fn is_container(cell: &Cell<'_>) -> bool {
    cell.style.get("container").map_or(cell.style.shape() == "swimlane", |flag| flag == "1")
}

/// The point at `shares` of a vertex's width and height, after its `direction` and `rotation`.
pub(super) fn anchor(cell: &Cell<'_>, shares: Point) -> Point {
    let (x, y) = (shares.x - 0.5, shares.y - 0.5);
    let (x, y) = match cell.style.get("direction") {
        Some("south") => (-y, x),
        Some("west") => (-x, -y),
        Some("north") => (y, -x),
        _ => (x, y),
    };
    let (x, y, centre) = (x * cell.bounds.width(), y * cell.bounds.height(), cell.bounds.centre());
    let (sine, cosine) = cell.style.number("rotation").unwrap_or(0.0).to_radians().sin_cos();
    Point { x: centre.x + x * cosine - y * sine, y: centre.y + x * sine + y * cosine }
}

/// The upright box around what is drawn.
pub(super) fn extent(cell: &Cell<'_>) -> Rect {
    // The start and end dots of the UML palette are drawn with a margin.
    let margin = if matches!(cell.style.shape(), "startState" | "endState") { 4.0 } else { 0.0 };
    if cell.style.get("rotation").is_none() {
        return cell.bounds.grown(-margin * cell.frame.scale.x.min(cell.frame.scale.y));
    }
    Rect::spanning([(0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (0.0, 1.0)].map(|(x, y)| anchor(cell, Point { x, y })))
}
