//! What encloses what in a drawing, and how and-lines cut an and-state into regions.
//!
//! Reads coordinates only, never labels.

mod and_lines;
mod enclosure;
mod faces;
mod order;
mod regions;
mod segment;

pub(crate) use segment::{Index, Segment};

use crate::base::diagnostic::Diagnostics;
use crate::front::drawing::{Drawing, NodeKind, Point};

/// The tree that a drawing shows. Nodes are indices into [`crate::front::drawing::Drawing::nodes`], in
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

#[cfg(test)]
impl Nesting {
    /// `nodes` and all inside them, as `S(a b | c)`.
    pub fn show(&self, nodes: &[usize], name: &impl Fn(usize) -> String) -> String {
        let show = |&node: &usize| {
            let areas: Vec<String> = self.areas[node].iter().map(|area| self.show(&area.nodes, name)).collect();
            if areas.is_empty() { name(node) } else { format!("{}({})", name(node), areas.join(" | ")) }
        };
        nodes.iter().map(show).collect::<Vec<_>>().join(" ")
    }
}

/// A diamond or a bar may lie anywhere, as its place means nothing: it is listed in the innermost
/// state that wholly encloses it, so an area can hold nothing else.
pub(crate) fn nest(drawing: &Drawing, d: &mut Diagnostics) -> Option<Nesting> {
    let errors = d.error_count();
    let mut leads_to = vec![Vec::new(); drawing.nodes.len()];
    for edge in drawing.edges.iter().filter(|edge| drawing.nodes[edge.source].kind == NodeKind::Dot) {
        leads_to[edge.source].push(edge.target);
    }
    let mut lines = vec![Vec::new(); drawing.nodes.len()];
    for line in &drawing.and_lines {
        lines[line.state].push(line);
    }
    let enclosure::Enclosure { top, children } = enclosure::enclose(&drawing.nodes, &leads_to, d)?;
    let areas = children.into_iter().zip(&drawing.nodes).zip(&lines).map(|((nodes, state), lines)| match state.kind {
        _ if nodes.is_empty() => Vec::new(),
        NodeKind::AndState => {
            let faces = regions::divide(&drawing.nodes, state, lines, &nodes, &leads_to, d);
            faces.into_iter().flatten().map(|(nodes, outline)| Area { nodes, outline }).collect()
        }
        _ => vec![Area { nodes, outline: Vec::new() }],
    });
    let areas = areas.collect();
    (d.error_count() == errors).then_some(Nesting { top, areas })
}

#[cfg(test)]
mod tests;
