//! Reads draw.io files: picks a page, and tells states, dots and arrows from decoration.
//!
//! draw.io knows shapes and lines, not statecharts, so the rules here say what a person would see.
//! As in TSCD, nesting is left to the geometry. Nodes and edges keep the order of the file.

mod arrows;
mod cell;
mod data;
mod html;
mod keys;
mod labels;
mod lines;
mod page;
mod route;
mod scene;
mod shape;
mod starts;
mod style;
mod texts;

use crate::base::diagnostic::{Diagnostics, FileId, Sources};
use crate::front::drawing::{Drawing, Edge, Node};
use crate::front::read::xml::{self, Element};

/// `page` is a name, or a number from 1.
pub(crate) fn read(
    sources: &mut Sources,
    mut file: FileId,
    page: Option<&str>,
    d: &mut Diagnostics,
) -> Option<Drawing> {
    let mut unpacking = page::Unpacking::new(page);
    loop {
        let root = d.ok(xml::parse(file, sources.text(file)))?;
        let content = unpacking.open(&root, d);
        match d.ok(content)? {
            page::Content::Model(model) => return drawing(model, &mut unpacking.variables, d),
            page::Content::Packed { title, xml } => {
                file = sources.add_bytes(format!("{} ({title})", sources.name(file)), &xml);
            }
        }
    }
}

fn drawing(model: &Element<'_>, variables: &mut data::Variables, d: &mut Diagnostics) -> Option<Drawing> {
    let errors = d.error_count();
    let cells = cell::cells(model, variables, d)?;
    let mut scene = scene::Scene::new(&cells, d);
    scene.check_parents(d);
    let (mut arrows, and_lines) = lines::sort_out(&mut scene, d);
    labels::attach(&mut scene, &mut arrows, d);
    starts::drop_captions(&scene, &mut arrows);
    starts::find_junctions(&mut scene, &arrows);
    texts::merge_into_states(&mut scene, d);
    texts::refuse_struck_out(&scene, d);
    arrows::pass_through_points(&mut scene, &mut arrows, d);

    let mut number = vec![usize::MAX; scene.figures.len()];
    let (mut drawing, mut ids) = (Drawing { and_lines, ..Drawing::default() }, Vec::new());
    let frames = cells.iter().filter(|cell| shape::is_frame(cell));
    drawing.frames.extend(frames.map(|frame| (frame.label.text.as_str().to_owned(), frame.bounds)));
    for (index, figure) in scene.figures.into_iter().enumerate() {
        if let Some(kind) = figure.kind {
            number[index] = drawing.nodes.len();
            drawing.nodes.push(Node { key: String::new(), kind, text: figure.text, bounds: figure.bounds });
            ids.push(figure.id);
        }
    }
    drawing.remarks.extend(scene.remarks.iter().map(|&figure| number[figure]).filter(|&node| node != usize::MAX));
    drawing.and_lines.iter_mut().for_each(|line| line.state = number[line.state]);
    for arrows::Arrow { id, ends, label, points, label_at, .. } in arrows {
        let [source, target] = ends.map(|end| number[end]);
        drawing.edges.push(Edge { key: String::new(), source, target, label, points, label_at });
        ids.push(id);
    }
    let slots =
        drawing.nodes.iter_mut().map(|node| &mut node.key).chain(drawing.edges.iter_mut().map(|edge| &mut edge.key));
    slots.zip(keys::keys(&ids)).for_each(|(slot, key)| *slot = key);
    (d.error_count() == errors).then_some(drawing)
}

#[cfg(test)]
mod tests;
