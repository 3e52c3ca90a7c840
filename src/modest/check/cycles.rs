//! What constants, functions and processes need before they can give a value or take a step.

use petgraph::Incoming;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;

use super::scope::Kind;
use crate::base::diagnostic::codes::modest::{CIRCULAR, NOT_CONSTANT};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Span};
use crate::modest::ast::Name;

/// Names of a cycle that a message lists.
const NAMES_SHOWN: usize = 8;

#[derive(Default)]
pub(super) struct Dependencies<'m> {
    /// An edge leads from a definition to one that it needs, and has the place of that use.
    graph: DiGraph<Definition<'m>, Span, usize>,
    /// Functions applied where a constant is wanted.
    constant_uses: Vec<(NodeIndex<usize>, Span)>,
}

struct Definition<'m> {
    name: &'m Name,
    kind: Kind,
    /// Where it, or a function that it applies, reads a variable.
    reads_variable: Option<Span>,
}

impl<'m> Dependencies<'m> {
    pub fn add(&mut self, name: &'m Name, kind: Kind) -> usize {
        self.graph.add_node(Definition { name, kind, reads_variable: None }).index()
    }

    pub fn need(&mut self, user: Option<usize>, used: usize, span: Span) {
        if let Some(user) = user {
            self.graph.add_edge(user.into(), used.into(), span);
        }
    }

    pub fn read_variable(&mut self, function: usize, span: Span) {
        self.graph[NodeIndex::new(function)].reads_variable = Some(span);
    }

    pub fn use_as_constant(&mut self, function: usize, span: Span) {
        self.constant_uses.push((function.into(), span));
    }

    pub fn report(mut self, diagnostics: &mut Diagnostics) {
        self.spread_variable_reads();
        for &(function, span) in &self.constant_uses {
            let Definition { name, reads_variable: Some(read), .. } = &self.graph[function] else { continue };
            let varying = Diagnostic::new(NOT_CONSTANT, format!("`{}` gives no constant value", name.text));
            diagnostics
                .push(varying.at(span, "").at(*read, "it reads this variable").help("pass the value as an argument"));
        }
        for mut component in kosaraju_scc(&self.graph) {
            component.sort_unstable();
            // Functions alone may be recursive, so a cycle is reported from a member of another kind.
            let start = component.iter().find(|&&member| self.graph[member].kind != Kind::Function);
            diagnostics.extend(start.and_then(|&start| self.circular(start, &component)));
        }
    }

    fn spread_variable_reads(&mut self) {
        let graph = &mut self.graph;
        let mut pending: Vec<_> = graph.node_indices().filter(|&node| graph[node].reads_variable.is_some()).collect();
        while let Some(reader) = pending.pop() {
            for user in graph.neighbors_directed(reader, Incoming).collect::<Vec<_>>() {
                if graph[user].kind == Kind::Function && graph[user].reads_variable.is_none() {
                    graph[user].reads_variable = graph[reader].reads_variable;
                    pending.push(user);
                }
            }
        }
    }

    /// The error for a cycle through `start`, if its strongly connected `component`, which is sorted, has one.
    fn circular(&self, start: NodeIndex<usize>, component: &[NodeIndex<usize>]) -> Option<Diagnostic> {
        let Definition { name, kind, .. } = &self.graph[start];
        let on_cycle = |node| self.graph.edges(node).filter(|need| component.binary_search(&need.target()).is_ok());
        let span = *on_cycle(start).min_by_key(|need| need.id())?.weight();
        let (mut way, mut last) = (vec![start], start);
        while way.len() <= NAMES_SHOWN && !way[..way.len() - 1].contains(&last) {
            last = on_cycle(last).min_by_key(|need| (need.target() != start, need.id()))?.target();
            way.push(last);
        }
        let names: Vec<&str> = way.iter().map(|&node| self.graph[node].name.text.as_str()).collect();
        let more = if last == start { "" } else { " -> ..." };
        let (message, help) = match kind {
            Kind::Process => ("can call itself without taking a step", "put a step, such as `tau;`, before the call"),
            _ => ("is defined by its own value", "give one of these a value that needs none of the others"),
        };
        let circular = Diagnostic::new(CIRCULAR, format!("`{}` {message}", name.text)).at(span, "");
        Some(circular.note(format!("{}{more}", names.join(" -> "))).help(help))
    }
}
