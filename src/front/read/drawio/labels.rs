//! The label of each arrow: its own text, that of its child cells, or a label that came loose.

use rustc_hash::FxHashMap;

use super::arrows::Arrow;
use super::cell::{Cell, Role};
use super::html::{first_line, join};
use super::route::along;
use super::scene::Scene;
use crate::base::diagnostic::codes::drawio::{FLOATING_LABEL, SEVERAL_LABELS};
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::front::drawing::{NodeKind, Point, Rect};
use crate::front::geometry::{Index, Segment};

/// How far a floating label may be from its arrow. Any other arrow must be half as far again.
const REACH: f64 = 20.0;
const LEAD: f64 = 1.5;

pub(super) fn attach(scene: &mut Scene<'_, '_>, arrows: &mut [Arrow], d: &mut Diagnostics) {
    let mut children: FxHashMap<Option<usize>, Vec<&Cell<'_>>> = FxHashMap::default();
    for cell in scene.cells.iter().filter(|cell| cell.role == Role::EdgeLabel) {
        children.entry(cell.parent).or_default().push(cell);
    }
    for arrow in arrows.iter_mut() {
        let mut parts = children.remove(&Some(arrow.cell)).unwrap_or_default();
        parts.insert(0, &scene.cells[arrow.cell]);
        parts.retain(|part| !part.label.text.as_str().is_empty());
        let share = |part: &Cell<'_>| 0.5 + part.geometry.place.x / if arrow.is_reversed { -2.0 } else { 2.0 };
        // Trigger, guard and actions may each have a cell, anywhere along the arrow.
        let rank = |part: &Cell<'_>| ["[", "/"].iter().position(|start| part.label.text.as_str().starts_with(start));
        parts.sort_by(|a, b| rank(a).cmp(&rank(b)).then(share(a).total_cmp(&share(b))));
        let Some(first) = parts.first() else { continue };
        let Point { x, y } = first.geometry.offset;
        arrow.label_at = along(&arrow.points, share(first)).map(|on| Point { x: on.x + x, y: on.y + y });
        let texts = parts.iter().map(|part| ("\n", &part.label.text, 0..part.label.text.as_str().len()));
        arrow.label = join(texts).unwrap_or_else(|| first.label.text.clone());
        if let Some([a, b]) = parts.array_windows().find(|[a, b]| rank(a) == rank(b)) {
            let [from, to] = arrow.ends.map(|end| scene.figures[end].describe());
            d.push(
                Diagnostic::new(SEVERAL_LABELS, format!("the labels of the arrow from {from} to {to} are read as one"))
                    .at(b.label.text.span(), "this is put after")
                    .at(a.label.text.span(), "this")
                    .help("write one label, `trigger [guard] / actions`; put a remark in a note"),
            );
        }
    }
    adopt_floating(scene, arrows, d);
}

/// Copying a label without its arrow leaves it on the page, still styled as a label.
fn adopt_floating(scene: &mut Scene<'_, '_>, arrows: &mut [Arrow], d: &mut Diagnostics) {
    let is_floating = |&figure: &usize| {
        let figure = &scene.figures[figure];
        figure.kind == Some(NodeKind::Comment)
            && scene.cells[figure.cell].style.has_name("edgeLabel")
            && !figure.text.as_str().is_empty()
    };
    let floating: Vec<usize> = (0..scene.figures.len()).filter(is_floating).collect();
    if floating.is_empty() {
        return;
    }
    let mut pieces = Vec::new();
    for (number, arrow) in arrows.iter().enumerate() {
        pieces.extend(arrow.points.array_windows().map(|&[from, to]| (number, Segment { from, to })));
    }
    let index = Index::new(pieces.iter().map(|(_, piece)| piece.bounds()).enumerate());
    for figure in floating {
        let (text, centre) = (scene.figures[figure].text.clone(), scene.figures[figure].bounds.centre());
        let near = index.touching(Rect::around(centre, 0.0, 0.0).grown(LEAD * REACH)).map(|piece| pieces[piece]);
        let near: Vec<(f64, usize)> =
            near.map(|(arrow, piece)| (piece.nearest_to(centre).distance(centre), arrow)).collect();
        let chosen = near.iter().min_by(|a, b| a.0.total_cmp(&b.0)).filter(|&&(nearest, arrow)| {
            let is_clear = near.iter().all(|&(distance, other)| other == arrow || distance > LEAD * nearest);
            nearest <= REACH && is_clear && arrows[arrow].label.as_str().is_empty()
        });
        let mut meaning = "is left out".to_owned();
        if let Some(&(_, arrow)) = chosen {
            let [from, to] = arrows[arrow].ends.map(|end| scene.figures[end].describe());
            meaning = format!("is taken for that of the arrow from {from} to {to}");
            (arrows[arrow].label, arrows[arrow].label_at) = (text.clone(), Some(centre));
            scene.figures[figure].kind = None;
        } else {
            scene.remarks.push(figure);
        }
        let first_line = first_line(text.as_str());
        d.push(
            Diagnostic::new(FLOATING_LABEL, format!("the label `{first_line}` belongs to no arrow, and {meaning}"))
                .at(text.span(), format!("drawn at {centre}"))
                .help("delete it, then double-click the arrow and type it there"),
        );
    }
}
