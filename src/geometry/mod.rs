//! What encloses what in a drawing, and how and-lines cut an and-state into regions.
//!
//! Reads coordinates only, never labels.

use crate::drawing::Point;

/// The tree that a drawing shows. Nodes are indices into [`crate::drawing::Drawing::nodes`], in
/// ascending order; notes and comments are left out.
#[derive(Clone, Debug, Default)]
pub(crate) struct Nesting {
    /// The nodes that no state encloses.
    pub top: Vec<usize>,
    /// For each node, the areas in it that hold a node: none for a basic state, one for an
    /// or-state, and an and-state's faces in drawing order.
    pub areas: Vec<Vec<Area>>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Area {
    /// The nodes directly in it.
    pub nodes: Vec<usize>,
    /// The border of an and-state's face; empty for an or-state.
    pub outline: Vec<Point>,
}
