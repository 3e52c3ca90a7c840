//! Shares the nodes in an and-state out among the faces that its and-lines cut.

use std::collections::BTreeMap;

use super::and_lines::{Stroke, cuts};
use super::faces::{Faces, MOST_CROSSINGS};
use super::order::in_drawing_order;
use super::segment::Index;
use crate::base::diagnostic::codes::geometry::{LOOSE_LINE, STRADDLES_LINE, TOO_MANY_CROSSINGS, UNCLEAR_DOT};
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::front::drawing::{AndLine, Node, NodeKind, Point};

/// How far a line may cut into a box and still only touch it; the box's corners are rounded.
const GRAZE: f64 = 2.0;

/// Each face that holds one of `children`, in drawing order: its nodes and its outline.
pub(super) fn divide(
    nodes: &[Node],
    state: &Node,
    lines: &[&AndLine],
    children: &[usize],
    leads_to: &[Vec<usize>],
    d: &mut Diagnostics,
) -> Option<Vec<(Vec<usize>, Vec<Point>)>> {
    let cuts = cuts(state.bounds, lines);
    if !cuts.loose.is_empty() {
        d.extend(cuts.loose.iter().map(|&(line, end)| loose(state, lines[line], end)));
        return None;
    }
    let segments = cuts.strokes.iter().map(|stroke| stroke.segment).chain(cuts.joins);
    let faces = d.ok(Faces::new(state.bounds, segments).ok_or_else(|| too_many_crossings(state)))?;
    if let Some(point) = faces.island() {
        let distance = |stroke: &&Stroke| stroke.segment.nearest_to(point).distance(point);
        let nearest = cuts.strokes.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)));
        d.extend(nearest.map(|stroke| loose(state, lines[stroke.line], point)));
        return None;
    }
    let index = Index::new(cuts.strokes.iter().map(|stroke| stroke.segment.bounds()).enumerate());
    let line_across = |node: &Node| {
        let core = node.bounds.grown(-GRAZE);
        let strokes = index.touching(core).map(|stroke| cuts.strokes[stroke]);
        strokes.filter(|stroke| stroke.segment.clipped(core).is_some()).map(|stroke| stroke.line).min()
    };
    let face_of = |node: &Node| faces.at(node.bounds.centre());
    let mut members: BTreeMap<Option<usize>, Vec<usize>> = BTreeMap::new();
    for &child in children {
        let node = &nodes[child];
        let face = match (node.kind, line_across(node)) {
            (NodeKind::Diamond | NodeKind::Bar, _) | (_, None) => Ok(face_of(node)),
            (NodeKind::Dot, Some(line)) => {
                let is_placed =
                    |target: &Node| state.bounds.holds(target.bounds.centre()) && line_across(target).is_none();
                let mut sides = leads_to[child].iter().map(|&target| &nodes[target]);
                let side =
                    |target: &Node| face_of(target).filter(|_| !std::ptr::eq(target, state) && is_placed(target));
                let first =
                    sides.next().and_then(side).filter(|&first| sides.all(|target| side(target) == Some(first)));
                first.map(Some).ok_or_else(|| straddles(node, state, lines[line]))
            }
            (_, Some(line)) => Err(straddles(node, state, lines[line])),
        };
        if let Some(face) = d.ok(face) {
            members.entry(face).or_default().push(child);
        }
    }
    // Only a box with no extent has no face.
    let outline = |face: Option<usize>| face.map(|face| faces.outline(face)).unwrap_or_default();
    let areas = members.into_iter().map(|(face, nodes)| (nodes, outline(face))).collect();
    Some(in_drawing_order(areas, |(_, outline)| outline))
}

fn course(line: &AndLine) -> String {
    match &line.points[..] {
        [first, .., last] => format!("the and-line from {first} to {last}"),
        _ => "the and-line".to_owned(),
    }
}

fn straddles(node: &Node, state: &Node, line: &AndLine) -> Diagnostic {
    let name = node.describe();
    let code = if node.kind == NodeKind::Dot { UNCLEAR_DOT } else { STRADDLES_LINE };
    Diagnostic::new(code, format!("{name} straddles an and-line of {}", state.describe()))
        .at(node.text.span(), format!("drawn at {}", node.bounds.centre()))
        .at(line.span, course(line))
        .help(format!("move {name} or the line, so that it lies wholly on one side"))
}

fn loose(state: &Node, line: &AndLine, end: Point) -> Diagnostic {
    Diagnostic::new(LOOSE_LINE, format!("an and-line of {} stops in the open, at {end}", state.describe()))
        .at(line.span, course(line))
        .help("draw it across the box, up to the border or to another and-line; or delete it")
}

fn too_many_crossings(state: &Node) -> Diagnostic {
    let message = format!("the and-lines of {} meet in more than {MOST_CROSSINGS} places", state.describe());
    Diagnostic::new(TOO_MANY_CROSSINGS, message)
        .at(state.text.span(), "")
        .help("draw the regions side by side, with parallel lines")
}
