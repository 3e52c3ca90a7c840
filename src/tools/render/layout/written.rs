//! A chart that was written as text, made ready to be laid out.

use crate::base::diagnostic::Text;
use crate::front::drawing::{Drawing, NodeKind};
use crate::front::geometry::Nesting;
use crate::tools::render::text;

/// Longer labels are broken into lines.
const LABEL_WIDTH: f64 = 170.0;

/// Without its notes, and with its texts broken into lines.
pub(super) fn tidied(drawing: &Drawing, nesting: &Nesting) -> (Drawing, Nesting) {
    let (mut drawing, mut nesting) = (drawing.clone(), nesting.clone());
    // Notes come last, so no index changes.
    drawing.nodes.retain(|node| node.kind != NodeKind::Note);
    nesting.areas.truncate(drawing.nodes.len());
    drawing
        .nodes
        .iter_mut()
        .for_each(|node| node.text = wrapped(&node.text, |line| text::wrap(line, 1.5 * LABEL_WIDTH)));
    drawing
        .edges
        .iter_mut()
        .for_each(|edge| edge.label = wrapped(&edge.label, |line| text::wrap_label(line, LABEL_WIDTH)));
    // The layout of an area starts with its first node.
    for nodes in nesting.areas.iter_mut().flatten().map(|area| &mut area.nodes).chain([&mut nesting.top]) {
        nodes.sort_by_key(|&node| drawing.nodes[node].kind != NodeKind::Dot);
    }
    (drawing, nesting)
}

fn wrapped(typed: &Text, wrap: fn(&str) -> Vec<String>) -> Text {
    let lines = typed.as_str().lines().map(|line| line.trim_start_matches("//").trim()).filter(|line| !line.is_empty());
    Text::new(lines.flat_map(wrap).collect::<Vec<_>>().join("\n"), typed.span())
}
