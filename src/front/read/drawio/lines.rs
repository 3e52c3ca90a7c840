//! Tells the lines of a page apart: arrows, and-lines, connectors of notes, and decoration.

use rustc_hash::FxHashSet;

use super::arrows::{self, Arrow, End};
use super::cell::{Cell, Role};
use super::route::{along, route};
use super::scene::{Scene, collapsed};
use super::{shape, starts};
use crate::base::diagnostic::codes::drawio::{NO_DIRECTION, NOT_A_TRANSITION, SOLID_DIVIDER};
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::front::drawing::{AndLine, NodeKind, Point, Rect};

/// How far an and-line may stick out of its state, if a larger state could own it too.
const OVERHANG: f64 = 15.0;

/// The ends of both kinds are figures. Each state with an and-line becomes an and-state.
pub(super) fn sort_out(scene: &mut Scene<'_, '_>, d: &mut Diagnostics) -> (Vec<Arrow>, Vec<AndLine>) {
    let (mut arrows, mut and_lines) = (Vec::new(), Vec::new());
    let dots = starts::add_dots(scene, d);
    let is_label = |cell: &&Cell<'_>| cell.role == Role::EdgeLabel && !cell.label.text.as_str().is_empty();
    let with_label_cell: FxHashSet<usize> =
        scene.cells.iter().filter(is_label).filter_map(|cell| cell.parent).collect();
    for (number, cell) in scene.cells.iter().enumerate() {
        let points = match cell.role {
            Role::Vertex if cell.style.shape() == "line" && scene.figure_of[number].is_none() => {
                [0.0, 1.0].map(|x| shape::anchor(cell, Point { x, y: 0.5 })).to_vec()
            }
            Role::Edge => {
                let (points, mut ends) = (route(scene.cells, cell), [0, 1].map(|side| arrows::end(scene, cell, side)));
                if let Some(&dot) = dots.get(&number) {
                    ends[starts::tail_side(cell)] = End::Attached(dot);
                }
                let has_label = !cell.label.text.as_str().is_empty() || with_label_cell.contains(&number);
                if let Some(prose) = ends.iter().find_map(|end| end.prose(scene)) {
                    d.extend(arrow_to_text(scene, cell, prose, has_label));
                    scene.remarks.push(prose);
                    continue;
                }
                if may_be_arrow(scene, cell, ends, has_label) {
                    if let Some(is_reversed) = d.ok(direction(scene, cell, ends)) {
                        arrows.extend(Arrow::new(scene, number, ends, points, is_reversed, d));
                    }
                    continue;
                }
                points
            }
            _ => continue,
        };
        let Some(state) = divided_state(scene, &points) else { continue };
        if cell.style.is_on("dashed") {
            let Point { x, y } = cell.frame.scale;
            d.extend((x.min(y) < 1.0).then(|| collapsed(cell, "an and-line")));
            scene.figures[state].kind = Some(NodeKind::AndState);
            and_lines.push(AndLine { state, points, span: cell.span });
        } else {
            d.extend(solid_divider(scene, cell, state, &points));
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

fn is_dot(scene: &Scene<'_, '_>, end: End) -> bool {
    matches!(end, End::Attached(figure) if scene.figures[figure].kind == Some(NodeKind::Dot))
}

/// A line without a head may be meant as an arrow if it joins two nodes, or is solid and either attached or labelled.
fn may_be_arrow(scene: &Scene<'_, '_>, line: &Cell<'_>, ends: [End; 2], has_label: bool) -> bool {
    let is_part_of =
        |part: usize, whole| scene.figures[part].point_of.is_some() || scene.figures[part].within == Some(whole);
    match ends {
        _ if line.style.heads() != [false; 2] || ends.iter().any(|&end| is_dot(scene, end)) => true,
        [End::Touching(a), End::Touching(b)] if a != b && !line.style.is_on("dashed") => true,
        _ if !line.style.is_on("dashed") => {
            ends.iter().any(|end| matches!(end, End::Attached(_)) || has_label && matches!(end, End::Touching(_)))
        }
        [End::Attached(a), End::Attached(b)] => a != b && !is_part_of(a, b) && !is_part_of(b, a),
        _ => false,
    }
}

/// Whether a line points from its target to its source, or else why it is no arrow.
fn direction(scene: &Scene<'_, '_>, line: &Cell<'_>, ends: [End; 2]) -> Result<bool, Diagnostic> {
    let problem = |code, what: &str, help: &str| {
        let [from, to] = ends.map(|end| end.describe(scene));
        Err(Diagnostic::new(code, format!("the line between {from} and {to} {what}")).at(line.span, "").help(help))
    };
    let add_head = "give it an arrowhead at its target if it is a transition, and delete it if it is not";
    match (line.style.heads(), ends) {
        ([at_source, at_target], _) if at_source != at_target => Ok(at_source),
        ([true, _], _) => {
            problem(NO_DIRECTION, "has two arrowheads", "draw an arrow with its own label for each direction")
        }
        (_, [source, target]) if is_dot(scene, source) || is_dot(scene, target) => Ok(!is_dot(scene, source)),
        (_, [End::Attached(a), End::Attached(b)]) if a != b && !line.style.is_on("dashed") => {
            problem(NO_DIRECTION, "has no arrowhead", add_head)
        }
        _ => problem(
            NOT_A_TRANSITION,
            "has no arrowhead, and is left out",
            &format!("{add_head}; an and-line is dashed"),
        ),
    }
}

/// A solid line under a state's title is decoration. One with states on both sides may not be.
fn solid_divider(scene: &Scene<'_, '_>, line: &Cell<'_>, state: usize, points: &[Point]) -> Option<Diagnostic> {
    let (&from, &to) = (points.first()?, points.last()?);
    let is_left = |Point { x, y }| (to.x - from.x) * (y - from.y) < (to.y - from.y) * (x - from.x);
    let children = scene.states_in(scene.figures[state].bounds).filter(|inner| inner.within == Some(state));
    let sides: Vec<bool> = children.map(|child| is_left(child.bounds.centre())).collect();
    (sides.contains(&true) && sides.contains(&false)).then(|| {
        Diagnostic::new(SOLID_DIVIDER, format!("a solid line in {} is left out", scene.figures[state].describe()))
            .at(line.span, format!("drawn from {from} to {to}"))
            .help("make it dashed if it divides the state into parallel regions, and delete it if it does not")
    })
}

/// A line to a remark is a connector. A plain arrow to free text, or a labelled one to a note, may be meant for a state.
fn arrow_to_text(scene: &Scene<'_, '_>, line: &Cell<'_>, prose: usize, has_label: bool) -> Option<Diagnostic> {
    let text = &scene.figures[prose];
    ((has_label || text.kind == Some(NodeKind::Comment))
        && line.style.heads() != [false; 2]
        && !line.style.is_on("dashed"))
    .then(|| {
        Diagnostic::new(NOT_A_TRANSITION, format!("an arrow is attached to {}, and is left out", text.describe()))
            .at(line.span, "")
            .at(text.text.span(), format!("drawn at {}", text.bounds.centre()))
            .help("attach it to a state if it is a transition, and make it dashed if it is not")
    })
}
