//! A diagram as its editor stores it: shapes, arrows and their texts, with no meaning yet.
//!
//! The readers of drawn formats make it; `normalize` and `render` read it. `y` grows downward.

use crate::diagnostic::{Span, Text};

#[derive(Clone, Debug, Default)]
pub(crate) struct Drawing {
    /// In the order of their ids.
    pub nodes: Vec<Node>,
    /// The transitions' arrows, in the order of their ids.
    pub edges: Vec<Edge>,
    pub and_lines: Vec<AndLine>,
}

#[derive(Clone, Debug)]
pub(crate) struct Node {
    /// From its id in the file: a digit, then letters, digits and `_`. Unique among nodes and edges.
    pub key: String,
    pub kind: NodeKind,
    /// Lines end in `\n`. Even an empty text has a span of its own.
    pub text: Text,
    pub bounds: Rect,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NodeKind {
    /// A basic state or an or-state.
    State,
    AndState,
    Dot,
    Final,
    Diamond,
    Bar,
    Note,
    /// Free text.
    Comment,
}

#[derive(Clone, Debug)]
pub(crate) struct Edge {
    /// As [`Node::key`].
    pub key: String,
    /// Indices into [`Drawing::nodes`].
    pub source: usize,
    pub target: usize,
    /// Even an empty label has a span of its own.
    pub label: Text,
    /// From source to target, curves flattened. Empty if the file gives none.
    pub points: Vec<Point>,
    /// The centre of the label.
    pub label_at: Option<Point>,
}

#[derive(Clone, Debug)]
pub(crate) struct AndLine {
    /// The and-state that it divides, as an index into [`Drawing::nodes`].
    pub state: usize,
    /// Curves flattened.
    pub points: Vec<Point>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Point {
    pub x: f64,
    pub y: f64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Rect {
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
}
