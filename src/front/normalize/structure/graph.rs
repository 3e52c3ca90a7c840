//! A drawing with its texts parsed and its edges listed by node, and the words for its places.

use crate::base::diagnostic::Diagnostics;
use crate::front::drawing::{Drawing, Edge, NodeKind};
use crate::front::label::{self, Action, BranchLabel, Choice, EdgeLabel, Expr, Guard, StateText, Trigger};

pub(super) struct Graph<'a> {
    pub drawing: &'a Drawing,
    /// By node.
    pub incoming: Vec<Vec<usize>>,
    pub outgoing: Vec<Vec<usize>>,
    /// By node; only states have one.
    pub texts: Vec<Option<StateText>>,
    /// By edge.
    pub labels: Vec<Label>,
}

/// The label of any edge. Only one that leaves a diamond has a weight, and that has no trigger.
#[derive(Default)]
pub(super) struct Label {
    pub trigger: Trigger,
    pub guard: Option<Guard>,
    pub weight: Option<Expr>,
    pub actions: Vec<Action>,
    /// It could not be parsed, and is otherwise empty.
    pub is_broken: bool,
}

impl Label {
    /// Whether the edge waits for something.
    pub fn waits(&self) -> bool {
        self.trigger != Trigger::None || self.guard.is_some()
    }
}

impl From<EdgeLabel> for Label {
    fn from(EdgeLabel { trigger, guard, actions }: EdgeLabel) -> Self {
        Self { trigger, guard, actions, ..Self::default() }
    }
}

impl From<BranchLabel> for Label {
    fn from(BranchLabel { choice, actions }: BranchLabel) -> Self {
        let (guard, weight) = match choice {
            Choice::None => (None, None),
            Choice::Weight(weight) => (None, Some(weight)),
            Choice::Guard(guard) => (Some(Guard::Holds(guard)), None),
            Choice::Else(span) => (Some(Guard::Else(span)), None),
        };
        Self { guard, weight, actions, ..Self::default() }
    }
}

impl<'a> Graph<'a> {
    pub fn new(drawing: &'a Drawing, is_number: &dyn Fn(&str) -> bool, d: &mut Diagnostics) -> Self {
        let texts = drawing.nodes.iter().map(|node| {
            let place = || match node.text.as_str().trim_start().lines().next() {
                Some(line) => format!("in the state `{}`", label::one_line(line)),
                None => format!("in the unnamed state {}", node.key),
            };
            matches!(node.kind, NodeKind::State | NodeKind::AndState | NodeKind::Final)
                .then(|| d.noting(place, |d| label::state(&node.text, d)))
        });
        let lists = || vec![Vec::new(); drawing.nodes.len()];
        let mut graph =
            Self { drawing, incoming: lists(), outgoing: lists(), texts: texts.collect(), labels: Vec::new() };
        for (index, edge) in drawing.edges.iter().enumerate() {
            graph.outgoing[edge.source].push(index);
            graph.incoming[edge.target].push(index);
        }
        let parse = |edge: &Edge, d: &mut Diagnostics| match drawing.nodes[edge.source].kind {
            NodeKind::Diamond => label::branch(&edge.label, is_number, d).map(Label::from),
            _ => label::edge(&edge.label, d).map(Label::from),
        };
        let labels = drawing.edges.iter().enumerate().map(|(index, edge)| {
            let parsed = d.noting(|| graph.place_of_edge(index), |d| parse(edge, d));
            parsed.unwrap_or(Label { is_broken: true, ..Label::default() })
        });
        graph.labels = labels.collect();
        graph
    }

    pub fn kind(&self, node: usize) -> NodeKind {
        self.drawing.nodes[node].kind
    }

    pub fn nodes_of_kind(&self, kind: NodeKind) -> impl Iterator<Item = usize> {
        (0..self.drawing.nodes.len()).filter(move |&node| self.kind(node) == kind)
    }

    pub fn has_label(&self, edge: usize) -> bool {
        !self.drawing.edges[edge].label.as_str().trim().is_empty()
    }

    /// A node as the user sees it, such as "`Idle`" or "a diamond".
    pub fn describe(&self, node: usize) -> String {
        match &self.texts[node] {
            Some(text) if !text.name.text.is_empty() => format!("`{}`", text.name.text),
            _ => format!("{} {}", if self.kind(node).is_box() { "an" } else { "a" }, self.noun(node)),
        }
    }

    pub fn noun(&self, node: usize) -> &'static str {
        match self.kind(node) {
            NodeKind::State | NodeKind::AndState => "unnamed state",
            NodeKind::Dot => "dot",
            NodeKind::Final => "final state",
            NodeKind::Diamond => "diamond",
            NodeKind::Bar => "bar",
            NodeKind::Note | NodeKind::Comment => "note",
        }
    }

    pub fn place_of_edge(&self, edge: usize) -> String {
        let edge = &self.drawing.edges[edge];
        format!("on the edge from {} to {}", self.describe(edge.source), self.describe(edge.target))
    }

    /// A state by its name, and a shape that has none by its neighbour or its position.
    pub fn place_of_node(&self, node: usize) -> String {
        let (edges, noun) = (&self.drawing.edges, self.noun(node));
        match (self.incoming[node].first(), self.outgoing[node].first()) {
            _ if self.kind(node).is_box() => format!("in {}", self.describe(node)),
            (Some(&edge), _) => format!("at the {noun} after {}", self.describe(edges[edge].source)),
            (_, Some(&edge)) => format!("at the {noun} before {}", self.describe(edges[edge].target)),
            _ if self.drawing.is_written => format!("at a {noun} that no arrow names"),
            _ => {
                let bounds = self.drawing.nodes[node].bounds;
                format!("at the {noun} near x = {:.0}, y = {:.0}", bounds.left, bounds.top)
            }
        }
    }
}
