//! Warns of a label that stands on a shape in place of an edge.

use super::graph::Graph;
use crate::base::diagnostic::codes::normalize::IGNORED_TEXT;
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::front::drawing::NodeKind;
use crate::front::free_text::reads_like_label;

pub(super) fn warn_of_captions(graph: &Graph, d: &mut Diagnostics) {
    for (index, node) in graph.drawing.nodes.iter().enumerate() {
        let text = node.text.as_str();
        let is_mark = matches!(node.kind, NodeKind::Dot | NodeKind::Diamond | NodeKind::Bar);
        if is_mark && (text.contains('/') || reads_like_label(text)) {
            d.push(
                Diagnostic::new(IGNORED_TEXT, format!("the text of a {} means nothing", graph.noun(index)))
                    .at(node.text.span(), "left out")
                    .note(graph.place_of_node(index))
                    .help("put triggers, guards and actions on its edges"),
            );
        }
    }
}
