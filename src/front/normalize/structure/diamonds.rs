//! Tells weighted diamonds from decisions, and orders them so that each leads only to earlier ones.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use super::graph::Graph;
use super::routes::{Route, RouteEnd};
use super::states::Tree;
use crate::base::diagnostic::codes::normalize::{LOOP, MIXED_DIAMOND, TOO_MANY_BRANCHES};
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::expr::ExprKind;
use crate::base::limits::CHAINED_DIAMONDS;
use crate::front::draft::{Diamond, DiamondKind, Exit};
use crate::front::drawing::NodeKind;
use crate::front::label::{self, Guard, Leaf};

/// The sound diamonds, and by node the index of each.
pub(super) fn collect(
    graph: &Graph,
    routes: &[Option<Route>],
    tree: &Tree,
    is_number: &dyn Fn(&str) -> bool,
    d: &mut Diagnostics,
) -> (Vec<Diamond>, Vec<Option<usize>>) {
    let mut diamonds = Vec::new();
    let mut index_of = vec![None; graph.texts.len()];
    for (node, is_sound) in last_first(graph, routes, d) {
        let Some(kind) = kind_of(graph, node, is_number, d).filter(|_| is_sound) else { continue };
        let exits = graph.outgoing[node].iter().filter_map(|&index| {
            let (edge, label) = (&graph.drawing.edges[index], &graph.labels[index]);
            Some(Exit {
                key: edge.key.clone(),
                value: match &label.guard {
                    Some(Guard::Holds(condition)) => Some(condition.clone()),
                    _ => label.weight.clone(),
                },
                leg: super::leg(graph, routes[index].as_ref()?, tree, &index_of),
                label: label::one_line(edge.label.as_str()),
                span: edge.label.span(),
            })
        });
        diamonds.push(Diamond { kind, exits: exits.collect(), span: graph.drawing.nodes[node].text.span() });
        index_of[node] = Some(diamonds.len() - 1);
    }
    (diamonds, index_of)
}

/// Every diamond after those that it leads to, and whether it starts a chain within the limit.
fn last_first(graph: &Graph, routes: &[Option<Route>], d: &mut Diagnostics) -> Vec<(usize, bool)> {
    let next = |node: usize| {
        graph.outgoing[node].iter().filter_map(|&edge| match routes[edge].as_ref()?.end {
            RouteEnd::Diamond(next) => Some(next),
            _ => None,
        })
    };
    let error = |code, node: usize, message: String, mark: &str| {
        Diagnostic::new(code, message).at(graph.drawing.nodes[node].text.span(), mark).note(graph.place_of_node(node))
    };
    let diamonds: Vec<usize> = graph.nodes_of_kind(NodeKind::Diamond).collect();
    let mut chains = DiGraph::<usize, (), usize>::default();
    diamonds.iter().for_each(|&node| _ = chains.add_node(node));
    for (from, &node) in diamonds.iter().enumerate() {
        chains.extend_with_edges(next(node).map(|following| (from, diamonds.partition_point(|&at| at < following))));
    }
    // By node, the longest chain from it. That of a diamond in a loop, or before one, stays endless.
    let mut length = vec![usize::MAX; graph.texts.len()];
    let mut order = Vec::new();
    for component in kosaraju_scc(&chains) {
        let mut nodes: Vec<usize> = component.into_iter().map(|index| chains[index]).collect();
        nodes.sort_unstable();
        let node = nodes[0];
        length[node] = next(node).map(|following| length[following]).max().unwrap_or(0).saturating_add(1);
        if next(node).any(|following| nodes.binary_search(&following).is_ok()) {
            d.push(
                error(LOOP, node, "this diamond leads back to itself".into(), "passed again in the same step")
                    .help("put a state on the way back; the edge that leaves it needs no trigger"),
            );
        } else if length[node] == CHAINED_DIAMONDS + 1 {
            let message = format!("more than {CHAINED_DIAMONDS} diamonds follow each other");
            d.push(
                error(TOO_MANY_BRANCHES, node, message, "from here on")
                    .help("put a state between two of them; the edge that leaves it needs no trigger"),
            );
        }
        order.extend(nodes.into_iter().map(|node| (node, length[node] <= CHAINED_DIAMONDS)));
    }
    order
}

fn kind_of(graph: &Graph, node: usize, is_number: &dyn Fn(&str) -> bool, d: &mut Diagnostics) -> Option<DiamondKind> {
    let edges = &graph.outgoing[node];
    if edges.is_empty() || edges.iter().any(|&edge| graph.labels[edge].is_broken) {
        return None;
    }
    let (mut weights, mut guards, mut rests, mut bare) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for &edge in edges {
        match (&graph.labels[edge].weight, &graph.labels[edge].guard) {
            (Some(_), _) => weights.push(edge),
            (_, Some(Guard::Holds(_))) => guards.push(edge),
            (_, Some(Guard::Else(_))) => rests.push(edge),
            _ => bare.push(edge),
        }
    }
    let is_answer = |&&edge: &&usize| match graph.labels[edge].weight.as_ref().map(|weight| &weight.kind) {
        Some(ExprKind::Leaf(Leaf::Name(name))) => {
            (name.eq_ignore_ascii_case("yes") || name.eq_ignore_ascii_case("no")) && !is_number(name)
        }
        _ => false,
    };
    let span = |edge: usize| graph.drawing.edges[edge].label.span();
    let refuse = |edge: usize, message: &str, mark: &str| {
        Diagnostic::new(MIXED_DIAMOND, message).at(span(edge), mark).note(graph.place_of_edge(edge))
    };
    let errors = d.error_count();
    if let Some(&edge) = weights.iter().find(is_answer) {
        d.push(
            refuse(edge, "the edges of a diamond have weights or guards, not `yes` and `no`", "an answer").help(
                "write the question as a guard in place of `yes`, as in `[n < 3]`, and `[else]` in place of `no`",
            ),
        );
    } else if let (Some(&weight), Some(&guard)) = (weights.first(), guards.first()) {
        d.push(
            refuse(guard, "one diamond has both guards and weights", "a guard")
                .at(span(weight), "a weight")
                .help("draw a diamond for the guards, and lead its edges to diamonds for the weights"),
        );
    }
    if let [first, second, ..] = rests[..] {
        d.push(
            refuse(second, "two edges of one diamond say `else`", "again")
                .at(span(first), "first here")
                .help("give one of them a weight or a guard"),
        );
    }
    for &edge in bare.iter().filter(|_| edges.len() > 1) {
        let help = match (weights.is_empty(), guards.is_empty()) {
            (true, false) => "give it a guard, or write `[else]`",
            (false, _) => "give it a weight, or write `else` for what is left of 1",
            (true, true) => "write a weight on each edge (`1` on all, for equal chances), or a guard on each",
        };
        d.push(refuse(edge, "this edge of a diamond has neither a weight nor a guard", "when is it taken?").help(help));
    }
    (d.error_count() == errors).then_some(match (weights.is_empty(), guards.is_empty()) {
        (false, _) => DiamondKind::Weighted,
        (_, false) => DiamondKind::Decision,
        _ => DiamondKind::Merge,
    })
}
