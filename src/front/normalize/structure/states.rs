//! The tree of states that a drawing shows, with the defaults of its dots and its histories.

use super::actions;
use super::graph::Graph;
use super::routes::{Route, RouteEnd};
use crate::base::diagnostic::codes::normalize::{
    BAD_HISTORY, DEFAULT_OUTSIDE, IDLE_DOT, OUTERMOST_HISTORY, TWO_DEFAULTS,
};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Span};
use crate::chart::StateKind;
use crate::front::draft::{Entry, History, State, Target};
use crate::front::drawing::NodeKind;
use crate::front::geometry::Nesting;

pub(super) struct Tree {
    pub states: Vec<State>,
    pub histories: Vec<History>,
    /// By node, what an edge to it enters.
    pub target_of: Vec<Option<Target>>,
}

impl Tree {
    pub fn new(graph: &Graph, routes: &[Option<Route>], nesting: &Nesting, d: &mut Diagnostics) -> Self {
        let root = State::new(StateKind::Or, None, Span::NONE);
        let tree = Self { states: vec![root], histories: Vec::new(), target_of: vec![None; graph.texts.len()] };
        let mut builder = Builder { graph, routes, nesting, tree, dots: Vec::new(), d };
        builder.fill(0, &nesting.top);
        builder.mark_defaults();
        for node in 0..graph.texts.len() {
            if let Some(Target::History(history)) = builder.tree.target_of[node] {
                builder.tree.histories[history].default = builder.default_of_history(node);
            }
        }
        builder.tree
    }

    /// The states and histories at the end of `route`; none after an error.
    pub fn targets(&self, route: &Route) -> Vec<Target> {
        let RouteEnd::Nodes(nodes) = &route.end else { return Vec::new() };
        nodes.iter().map(|&node| self.target_of[node]).collect::<Option<_>>().unwrap_or_default()
    }
}

struct Builder<'a> {
    graph: &'a Graph<'a>,
    routes: &'a [Option<Route>],
    nesting: &'a Nesting,
    tree: Tree,
    /// Each or-state that has a dot, and that dot.
    dots: Vec<(usize, usize)>,
    d: &'a mut Diagnostics,
}

impl<'a> Builder<'a> {
    fn span(&self, node: usize) -> Span {
        self.graph.drawing.nodes[node].text.span()
    }

    /// The one way out of a dot or a history, if it can be taken at once and leaves no choice.
    fn plain_route(&self, node: usize) -> Option<&'a Route> {
        let [edge] = self.graph.outgoing[node][..] else { return None };
        self.routes[edge].as_ref().filter(|route| {
            route.sources.len() == 1
                && !self.graph.labels[route.labelled].waits()
                && !matches!(route.end, RouteEnd::Diamond(_))
        })
    }

    /// If `node` is drawn like a history, whether like a deep one.
    fn history_depth(&self, node: usize) -> Option<bool> {
        let text = self.graph.texts[node].as_ref().filter(|_| self.graph.kind(node) == NodeKind::State)?;
        let drawing = self.graph.drawing;
        // In a text, a state may well be called `H`. Its reader then puts the name in quotes.
        if drawing.is_written && drawing.nodes[node].text.as_str().starts_with('"') {
            return None;
        }
        let is_empty = self.nesting.areas[node].is_empty()
            && text.entry.is_empty()
            && text.exit.is_empty()
            && text.internal.is_empty();
        match text.name.text.as_str() {
            "H" if is_empty => Some(false),
            "H*" | "H *" if is_empty => Some(true),
            _ => None,
        }
    }

    fn is_state(&self, node: usize) -> bool {
        match self.graph.kind(node) {
            NodeKind::State | NodeKind::AndState | NodeKind::Final => self.history_depth(node).is_none(),
            NodeKind::Dot => {
                let edges = &self.graph.outgoing[node];
                // A label that could not be read may have been a trigger.
                !edges.is_empty() && (self.plain_route(node).is_none() || self.graph.labels[edges[0]].is_broken)
            }
            _ => false,
        }
    }

    /// Makes `nodes` the content of the or-state `parent`.
    fn fill(&mut self, parent: usize, nodes: &[usize]) {
        let mut first_dot = None;
        for &node in nodes {
            match self.history_depth(node) {
                Some(deep) if parent != 0 => {
                    self.tree.target_of[node] = Some(Target::History(self.tree.histories.len()));
                    self.tree.histories.push(History { parent, deep, default: None, span: self.span(node) });
                }
                Some(_) => {
                    let name = self.graph.describe(node);
                    self.d.push(
                        Diagnostic::new(OUTERMOST_HISTORY, format!("{name} is taken for an ordinary state"))
                            .at(self.span(node), "a history needs a state around it")
                            .help("move it into the state that it should remember, or rename it"),
                    );
                    self.add_state(parent, node);
                }
                None if self.is_state(node) => self.add_state(parent, node),
                None => {}
            }
            if self.graph.kind(node) != NodeKind::Dot || self.is_idle_dot(node) {
                continue;
            }
            match first_dot {
                None => first_dot = Some(node),
                Some(first) => self.d.push(
                    Diagnostic::new(TWO_DEFAULTS, "two dots stand in one state or region")
                        .at(self.span(node), "a second dot")
                        .at(self.span(first), "the first")
                        .note(self.graph.place_of_node(node))
                        .help("delete one; parts that start together go into the regions of an and-state"),
                ),
            }
        }
        self.dots.extend(first_dot.map(|dot| (parent, dot)));
    }

    fn is_idle_dot(&mut self, dot: usize) -> bool {
        let is_idle = self.graph.outgoing[dot].is_empty();
        if is_idle && self.graph.incoming[dot].is_empty() {
            self.d.push(
                Diagnostic::new(IDLE_DOT, "this dot has no edge")
                    .at(self.span(dot), "left out")
                    .note(self.graph.place_of_node(dot))
                    .help("draw an edge from it to the state that starts, or delete it"),
            );
        }
        is_idle
    }

    fn add_state(&mut self, parent: usize, node: usize) {
        let (areas, hollow): (Vec<_>, Vec<_>) =
            self.nesting.areas[node].iter().partition(|area| area.nodes.iter().any(|&inner| self.is_state(inner)));
        for &stray in hollow.iter().flat_map(|area| &area.nodes) {
            self.refuse_stray(stray, node);
        }
        let kind = match self.graph.kind(node) {
            _ if areas.is_empty() => StateKind::Basic,
            NodeKind::AndState => StateKind::And,
            _ => StateKind::Or,
        };
        let mut state = State::new(kind, Some(parent), self.span(node));
        state.key.clone_from(&self.graph.drawing.nodes[node].key);
        state.is_final = self.graph.kind(node) == NodeKind::Final;
        if let Some(text) = &self.graph.texts[node] {
            state.name.clone_from(&text.name.text);
            state.prose.clone_from(&text.prose);
            (state.entry, state.exit) = (actions(&text.entry), actions(&text.exit));
        }
        let index = self.tree.states.len();
        self.tree.states.push(state);
        self.tree.target_of[node] = Some(Target::State(index));
        for area in areas {
            let mut holder = index;
            if kind == StateKind::And {
                holder = self.tree.states.len();
                self.tree.states.push(State::new(StateKind::Or, Some(index), self.span(node)));
            }
            self.fill(holder, &area.nodes);
        }
    }

    /// Reports a dot or a history that has no state beside it in `outer`.
    fn refuse_stray(&mut self, node: usize, outer: usize) {
        let error = if self.history_depth(node).is_some() {
            Diagnostic::new(BAD_HISTORY, "this history has no state beside it to remember")
                .help("move it beside the states that it should remember, or give it another name")
        } else if self.graph.kind(node) == NodeKind::Dot && !self.is_idle_dot(node) {
            Diagnostic::new(DEFAULT_OUTSIDE, "this dot has no state beside it").help("move the dot beside its target")
        } else {
            return;
        };
        self.d.push(error.at(self.span(node), "alone here").note(self.graph.place_of_node(outer)));
    }

    fn entry(&self, route: &Route) -> Entry {
        let span = self.graph.drawing.edges[route.labelled].label.span();
        Entry { actions: route.actions(self.graph), targets: self.tree.targets(route), span }
    }

    fn mark_defaults(&mut self) {
        for &(state, dot) in &self.dots {
            self.tree.states[state].default = match self.tree.target_of[dot] {
                Some(itself) => Some(Entry { actions: Vec::new(), targets: vec![itself], span: self.span(dot) }),
                None => self.plain_route(dot).map(|route| self.entry(route)),
            };
        }
    }

    fn default_of_history(&mut self, node: usize) -> Option<Entry> {
        let &last = self.graph.outgoing[node].last()?;
        if let Some(route) = self.plain_route(node) {
            return Some(self.entry(route));
        }
        let (name, span) = (self.graph.describe(node), self.graph.drawing.edges[last].label.span());
        self.d.push(
            Diagnostic::new(BAD_HISTORY, format!("{name} is a history, so only one plain edge may leave it"))
                .at(span, "one of several, or with a trigger, a guard, a diamond or a join")
                .at(self.span(node), "a history")
                .note(self.graph.place_of_edge(last))
                .help("keep one edge, with at most actions on it; if this is an ordinary state, rename it"),
        );
        Some(Entry { actions: Vec::new(), targets: Vec::new(), span })
    }
}
