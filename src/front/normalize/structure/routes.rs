//! Gathers the edges around synchronisation bars, so that later steps see no bars.

use super::graph::Graph;
use crate::base::diagnostic::codes::normalize::{BAD_BAR, DEAD_END, EDGE_INTO_DOT, LOOP};
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::front::draft::Action;
use crate::front::drawing::NodeKind;

/// An edge, or all the edges around a bar.
pub(super) struct Route {
    /// Nodes; several for a join.
    pub sources: Vec<usize>,
    /// The edge from the first source.
    pub first: usize,
    /// The edge that holds the label, or else the first.
    pub labelled: usize,
    /// After a diamond, whose edge holds the weight, a fork may hold further actions on this edge.
    further: Option<usize>,
    pub end: RouteEnd,
}

pub(super) enum RouteEnd {
    /// States and histories; several for a fork.
    Nodes(Vec<usize>),
    Diamond(usize),
    /// An error has been reported.
    Broken,
}

impl Route {
    pub fn actions(&self, graph: &Graph) -> Vec<Action> {
        let edges = std::iter::once(self.labelled).chain(self.further);
        edges.flat_map(|edge| super::actions(&graph.labels[edge].actions)).collect()
    }
}

/// By edge, the route that starts with it.
pub(super) fn find(graph: &Graph, d: &mut Diagnostics) -> Vec<Option<Route>> {
    let errors = d.error_count();
    let drawing = graph.drawing;
    let is_sound: Vec<bool> = (0..drawing.nodes.len()).map(|node| check_node(graph, node, d)).collect();
    let mut is_passed = vec![false; drawing.nodes.len()];
    let routes = drawing.edges.iter().enumerate().map(|(index, edge)| {
        let joins = graph.kind(edge.target) == NodeKind::Bar && is_sound[edge.target];
        let starts = if joins { &graph.incoming[edge.target][..] } else { std::slice::from_ref(&index) };
        (graph.kind(edge.source) != NodeKind::Bar && starts[0] == index)
            .then(|| follow(graph, starts, &is_sound, &mut is_passed, d))
    });
    let routes = routes.collect();
    let unpassed = graph.nodes_of_kind(NodeKind::Bar).find(|&bar| !is_passed[bar]);
    if let Some(bar) = unpassed.filter(|_| d.error_count() == errors) {
        d.push(
            Diagnostic::new(LOOP, "only a loop of bars leads to this bar")
                .at(drawing.nodes[bar].text.span(), "no edge from a state gets here")
                .note(graph.place_of_node(bar))
                .help("lead an edge from a state into the bar, in place of the one that closes the loop"),
        );
    }
    routes
}

/// Whether an edge may end at `node`.
fn check_node(graph: &Graph, node: usize, d: &mut Diagnostics) -> bool {
    let (incoming, outgoing, edges) = (&graph.incoming[node], &graph.outgoing[node], &graph.drawing.edges);
    let (span, noun) = (graph.drawing.nodes[node].text.span(), graph.noun(node));
    let passes_through = |node| matches!(graph.kind(node), NodeKind::Diamond | NodeKind::Bar);
    let error = match graph.kind(node) {
        NodeKind::Dot if !incoming.is_empty() => Diagnostic::new(EDGE_INTO_DOT, "an edge ends at a start dot")
            .at(edges[incoming[0]].label.span(), "this edge")
            .at(span, "this dot")
            .help("lead the edge to a state; where a run should end, draw a final state"),
        NodeKind::Diamond | NodeKind::Bar if outgoing.is_empty() => {
            Diagnostic::new(DEAD_END, format!("no edge leaves this {noun}"))
                .at(span, "no way out")
                .help(format!("draw an edge from the {noun} to a state, or delete the {noun} and its edges"))
        }
        NodeKind::Diamond | NodeKind::Bar if incoming.is_empty() => {
            Diagnostic::new(DEAD_END, format!("no edge leads to this {noun}"))
                .at(span, "no way in")
                .help(format!("draw an edge from a state to the {noun}, or delete the {noun} and its edges"))
        }
        NodeKind::Bar if incoming.len() > 1 && incoming.iter().any(|&edge| passes_through(edges[edge].source)) => {
            Diagnostic::new(BAD_BAR, "a bar joins only edges that come from states")
                .at(span, "this joins an edge from a diamond or another bar")
                .help(
                    "lead the edges of one join straight into one bar, and give each branch of a diamond its own fork",
                )
        }
        _ => return true,
    };
    d.push(error.note(graph.place_of_node(node)));
    false
}

/// Ends, since only the first bar on the way has several incoming edges, and those come from states.
fn follow(graph: &Graph, starts: &[usize], is_sound: &[bool], is_passed: &mut [bool], d: &mut Diagnostics) -> Route {
    let edges = &graph.drawing.edges;
    let (mut passed, mut ends) = (starts.to_vec(), Vec::new());
    let mut pending = vec![edges[starts[0]].target];
    while let Some(node) = pending.pop() {
        if graph.kind(node) == NodeKind::Bar && is_sound[node] {
            is_passed[node] = true;
            passed.extend(&graph.outgoing[node]);
            pending.extend(graph.outgoing[node].iter().rev().map(|&edge| edges[edge].target));
        } else {
            ends.push(node);
        }
    }
    let end = match ends.iter().find(|&&node| graph.kind(node) == NodeKind::Diamond) {
        _ if ends.iter().any(|&node| !is_sound[node]) => RouteEnd::Broken,
        None => RouteEnd::Nodes(ends),
        Some(&diamond) if ends.len() == 1 => RouteEnd::Diamond(diamond),
        Some(&diamond) => {
            d.push(
                Diagnostic::new(BAD_BAR, "a fork cannot lead to a diamond")
                    .at(graph.drawing.nodes[diamond].text.span(), "one of several targets")
                    .note(graph.place_of_edge(starts[0]))
                    .help("put the diamond before the bar, or fork to a state whose edge leads to the diamond"),
            );
            RouteEnd::Broken
        }
    };

    let first = starts[0];
    let after_diamond = graph.kind(edges[first].source) == NodeKind::Diamond;
    let mut with_label = passed.into_iter().filter(|&edge| graph.has_label(edge) || (after_diamond && edge == first));
    let labelled = with_label.next().unwrap_or(first);
    let mut with_label = with_label.peekable();
    let further = with_label.next_if(|&edge| after_diamond && !graph.labels[edge].waits());
    if let Some(extra) = with_label.next() {
        d.push(
            Diagnostic::new(BAD_BAR, "two edges of one bar have labels")
                .at(edges[extra].label.span(), "a second label")
                .at(edges[labelled].label.span(), "the first")
                .note(graph.place_of_edge(extra))
                .help("the edges of a bar are one transition: put its trigger, guard and actions on one of them"),
        );
    }
    Route { sources: starts.iter().map(|&edge| edges[edge].source).collect(), first, labelled, further, end }
}
