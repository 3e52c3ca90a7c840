//! Warns of text that looks like a label and is none.

use rstar::RTree;
use rstar::primitives::{GeomWithData, Line};

use super::graph::Graph;
use crate::base::diagnostic::codes::normalize::{IGNORED_TEXT, LOOSE_LABEL};
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::front::drawing::{NodeKind, Point};
use crate::front::label;

/// How far the centre of a text may be from an edge and still pass for its label.
const REACH: f64 = 50.0;

/// Whether `text` has a guard, actions or a delay, as prose seldom has.
fn reads_like_label(text: &str) -> bool {
    text.contains('[')
        || text.trim_start().starts_with('/')
        || text.contains(" / ")
        || text.to_lowercase().contains("after(")
}

pub(super) fn warn_of_captions(graph: &Graph, d: &mut Diagnostics) {
    warn_of_free_text(graph, d);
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
    let index_of = |edges: &mut dyn Iterator<Item = usize>| {
        let segments = edges.flat_map(|index| {
            let edge = &drawing.edges[index];
            let pairs = edge.points.windows(2).map(|pair| (pair[0], pair[1])).filter(|(from, to)| from != to);
            // A label is a short line of its own, since text beside it may be far from the arrow.
            let label = edge.label_at.filter(|_| graph.has_label(index)).map(|at| (at, Point { x: at.x + 1.0, ..at }));
            pairs
                .chain(label)
                .map(move |(from, to)| GeomWithData::new(Line::new([from.x, from.y], [to.x, to.y]), index))
        });
        RTree::bulk_load(segments.collect())
    };
    let edges = || 0..drawing.edges.len();
    let (unlabelled, all) = (index_of(&mut edges().filter(lacks_label)), index_of(&mut edges()));
    for comment in comments {
        let node = &drawing.nodes[comment];
        let centre = [node.bounds.left.midpoint(node.bounds.right), node.bounds.top.midpoint(node.bounds.bottom)];
        let segments = if reads_like_label(node.text.as_str()) { &all } else { &unlabelled };
        let nearest = segments.nearest_neighbor_iter_with_distance_2(centre).next();
        if let Some((segment, _)) = nearest.filter(|&(_, squared)| squared <= REACH * REACH) {
            let text = label::one_line(node.text.as_str());
            let mark = if graph.has_label(segment.data) { "the whole label" } else { "this edge has no label" };
            d.push(
                Diagnostic::new(LOOSE_LABEL, format!("`{text}` is free text, not the label of the edge beside it"))
                    .at(node.text.span(), "only a comment")
                    .at(drawing.edges[segment.data].label.span(), mark)
                    .note(graph.place_of_edge(segment.data))
                    .help("type the text on the edge itself, or move it away"),
            );
        }
    }
}
