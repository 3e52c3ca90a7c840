//! Warns of text that looks like a label and is none.

use rstar::RTree;
use rstar::primitives::{GeomWithData, Line};

use super::graph::Graph;
use crate::diagnostic::codes::normalize::{IGNORED_TEXT, LOOSE_LABEL};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::drawing::NodeKind;
use crate::label;

/// How far the centre of a text may be from an edge and still pass for its label.
const REACH: f64 = 50.0;

pub(super) fn warn_of_captions(graph: &Graph, d: &mut Diagnostics) {
    warn_of_free_text(graph, d);
    for (index, node) in graph.drawing.nodes.iter().enumerate() {
        let text = node.text.as_str();
        let is_mark = matches!(node.kind, NodeKind::Dot | NodeKind::Diamond | NodeKind::Bar);
        if is_mark && (text.contains(['[', '/']) || text.to_lowercase().contains("after(")) {
            d.push(
                Diagnostic::new(IGNORED_TEXT, format!("the text of a {} means nothing", graph.noun(index)))
                    .at(node.text.span(), "left out")
                    .note(graph.place_of_node(index))
                    .help("put triggers, guards and actions on its edges"),
            );
        }
    }
}

fn warn_of_free_text(graph: &Graph, d: &mut Diagnostics) {
    let drawing = graph.drawing;
    let is_prose = |&node: &usize| {
        let first_line = drawing.nodes[node].text.as_str().trim_start().lines().next();
        first_line.is_some_and(|line| !line.trim().eq_ignore_ascii_case("declarations"))
    };
    let comments: Vec<usize> = graph.nodes_of_kind(NodeKind::Comment).filter(is_prose).collect();
    if comments.is_empty() {
        return;
    }
    // The edge of a dot, and most edges of a bar, rightly have no label.
    let lacks_label = |&index: &usize| {
        let edge = &drawing.edges[index];
        !graph.has_label(index)
            && !matches!(graph.kind(edge.source), NodeKind::Dot | NodeKind::Bar)
            && graph.kind(edge.target) != NodeKind::Bar
    };
    let segments = (0..drawing.edges.len()).filter(lacks_label).flat_map(|index| {
        let pairs = drawing.edges[index].points.windows(2).filter(|pair| pair[0] != pair[1]);
        pairs.map(move |pair| GeomWithData::new(Line::new([pair[0].x, pair[0].y], [pair[1].x, pair[1].y]), index))
    });
    let segments = RTree::bulk_load(segments.collect());
    for comment in comments {
        let node = &drawing.nodes[comment];
        let centre = [node.bounds.left.midpoint(node.bounds.right), node.bounds.top.midpoint(node.bounds.bottom)];
        let nearest = segments.nearest_neighbor_iter_with_distance_2(centre).next();
        if let Some((segment, _)) = nearest.filter(|&(_, squared)| squared <= REACH * REACH) {
            let text = label::one_line(node.text.as_str());
            d.push(
                Diagnostic::new(LOOSE_LABEL, format!("`{text}` is free text, not the label of the edge beside it"))
                    .at(node.text.span(), "only a comment")
                    .at(drawing.edges[segment.data].label.span(), "this edge has no label")
                    .note(graph.place_of_edge(segment.data))
                    .help("type the text on the edge itself, or move it away"),
            );
        }
    }
}
