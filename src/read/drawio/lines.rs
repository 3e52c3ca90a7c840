//! Tells the lines of a page apart: arrows, and-lines, connectors of notes, and decoration.

use super::arrows::{self, Arrow, End};
use super::cell::{Cell, Role};
use super::route::{along, route};
use super::scene::{Scene, collapsed};
use super::shape::{self, Shape};
use crate::diagnostic::codes::drawio::{NO_DIRECTION, NOT_A_TRANSITION};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::drawing::{AndLine, NodeKind, Point, Rect};

/// How far an and-line may stick out of its state, if a larger state could own it too.
const OVERHANG: f64 = 15.0;

/// The ends of both kinds are figures. Each state with an and-line becomes an and-state.
pub(super) fn sort_out(scene: &mut Scene<'_, '_>, d: &mut Diagnostics) -> (Vec<Arrow>, Vec<AndLine>) {
    let (mut arrows, mut and_lines) = (Vec::new(), Vec::new());
    for (number, cell) in scene.cells.iter().enumerate() {
        let dashed_points = match cell.role {
            Role::Vertex if cell.style.shape() == "line" && shape::shape(cell) == Shape::Separator => {
                [0.0, 1.0].map(|x| shape::anchor(cell, Point { x, y: 0.5 })).to_vec()
            }
            Role::Edge => {
                let points = route(scene.cells, cell);
                let ends = [0, 1].map(|side| arrows::end(scene, cell, side));
                let joins_nodes = matches!(ends, [End::Attached(a), End::Attached(b)]
                    if a != b && [a, b].iter().all(|&end| scene.figures[end].point_of.is_none())
                        && scene.figures[a].within != Some(b) && scene.figures[b].within != Some(a));
                if let Some(prose) = ends.iter().find_map(|end| end.prose(scene)) {
                    d.extend(arrow_to_text(scene, cell, prose));
                    continue;
                }
                if cell.style.heads() != [false; 2] || !cell.style.is_on("dashed") || joins_nodes {
                    let is_reversed = direction(scene, cell, ends, d);
                    arrows.extend(
                        is_reversed.and_then(|is_reversed| Arrow::new(scene, number, ends, points, is_reversed, d)),
                    );
                    continue;
                }
                points
            }
            _ => continue,
        };
        if let Some(state) = divided_state(scene, &dashed_points) {
            let Point { x, y } = cell.frame.scale;
            d.extend((x.min(y) < 1.0).then(|| collapsed(cell, "an and-line")));
            scene.figures[state].kind = Some(NodeKind::AndState);
            and_lines.push(AndLine { state, points: dashed_points, span: cell.span });
        }
    }
    (arrows, and_lines)
}

/// The composite state through which a dashed line runs. Elsewhere such a line is a remark.
fn divided_state(scene: &Scene<'_, '_>, points: &[Point]) -> Option<usize> {
    let (middle, extent) = (along(points, 0.5)?, Rect::spanning(points.iter().copied()));
    let snug =
        scene.innermost(middle, |_, state| state.point_of.is_none() && state.bounds.grown(OVERHANG).encloses(extent));
    // A line that sticks far out of a state, but crosses nothing else, is still that state's.
    let crossed = scene.innermost(middle, |_, state| state.is_composite);
    let reaches = |state: usize| {
        let inner = scene.figures[state].bounds.grown(-2.0 * OVERHANG);
        [points[0], points[points.len() - 1]].iter().any(|&end| !inner.holds(end))
    };
    match snug {
        Some(state) if !scene.figures[state].is_composite => None,
        Some(state) if reaches(state) => Some(state),
        _ => crossed,
    }
}

/// Whether a line points from its target to its source. `None` if it is no arrow.
fn direction(scene: &Scene<'_, '_>, line: &Cell<'_>, ends: [End; 2], d: &mut Diagnostics) -> Option<bool> {
    let is_dot = |end: End| matches!(end, End::Attached(figure) if scene.figures[figure].kind == Some(NodeKind::Dot));
    let problem = |code, what: &str, help: &str| {
        let [from, to] = ends.map(|end| end.describe(scene));
        Diagnostic::new(code, format!("the line between {from} and {to} {what}")).at(line.span, "").help(help)
    };
    let add_head = "give it an arrowhead at its target if it is a transition, and delete it if it is not";
    d.push(match (line.style.heads(), ends) {
        ([at_source, at_target], _) if at_source != at_target => return Some(at_source),
        ([true, _], _) => {
            problem(NO_DIRECTION, "has two arrowheads", "draw an arrow with its own label for each direction")
        }
        _ if is_dot(ends[0]) || is_dot(ends[1]) => return Some(!is_dot(ends[0])),
        (_, [End::Attached(a), End::Attached(b)]) if a != b && !line.style.is_on("dashed") => {
            problem(NO_DIRECTION, "has no arrowhead", add_head)
        }
        (_, [End::Attached(_), _] | [_, End::Attached(_)]) => problem(
            NOT_A_TRANSITION,
            "has no arrowhead, and is left out",
            &format!("{add_head}; an and-line is dashed"),
        ),
        _ => return None,
    });
    None
}

/// A line to a note is a connector. A plain arrow to free text may be meant for a state.
fn arrow_to_text(scene: &Scene<'_, '_>, line: &Cell<'_>, prose: usize) -> Option<Diagnostic> {
    let text = &scene.figures[prose];
    (text.kind == Some(NodeKind::Comment) && line.style.heads() != [false; 2] && !line.style.is_on("dashed")).then(
        || {
            Diagnostic::new(NOT_A_TRANSITION, format!("an arrow is attached to {}, and is left out", text.describe()))
                .at(line.span, "")
                .at(text.text.span(), format!("drawn at {}", text.bounds.centre()))
                .help("attach it to a state if it is a transition, and make it dashed if it is not")
        },
    )
}
