//! Which state's box directly encloses each node.

use super::segment::Index;
use crate::base::diagnostic::codes::geometry::{SAME_PLACE, STRADDLES_BORDER, TOO_DEEP, UNCLEAR_DOT};
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::limits::NESTING;
use crate::front::drawing::{Node, NodeKind, Rect};

/// How far a box may reach over a border and still only touch it. Editors round to whole units.
const TOUCH: f64 = 1.0;

/// Nodes are in ascending order.
pub(super) struct Enclosure {
    pub top: Vec<usize>,
    pub children: Vec<Vec<usize>>,
}

/// `leads_to` has the targets of each dot. A misplaced node is reported and left out; `None` means
/// that the nesting is too deep.
pub(super) fn enclose(nodes: &[Node], leads_to: &[Vec<usize>], d: &mut Diagnostics) -> Option<Enclosure> {
    let boxes =
        Index::new((0..nodes.len()).filter(|&node| nodes[node].kind.is_box()).map(|node| (node, nodes[node].bounds)));
    let size = |node: usize| (nodes[node].bounds.width() * nodes[node].bounds.height(), node);
    let mut placed = vec![None; nodes.len()];
    // Small ones first: they are the deepest, so a chart past the limit is refused at once.
    let mut order: Vec<usize> =
        (0..nodes.len()).filter(|&node| !matches!(nodes[node].kind, NodeKind::Note | NodeKind::Comment)).collect();
    order.sort_by(|&a, &b| size(a).0.total_cmp(&size(b).0));
    'nodes: for node in order {
        let inner = &nodes[node];
        let (mut parent, mut depth) = (None, usize::from(inner.kind.is_box()));
        for other in boxes.touching(inner.bounds.grown(-TOUCH)) {
            // Of two boxes, the smaller is the one to be placed.
            if inner.kind.is_box() && size(other) <= size(node) {
                continue;
            }
            let targets = leads_to[node].iter().map(|&target| &nodes[target]);
            match d.ok(lies_in(inner, &nodes[other], targets)) {
                None => continue 'nodes,
                Some(false) => continue,
                Some(true) => depth += 1,
            }
            if depth > NESTING {
                d.push(too_deep(inner));
                return None;
            }
            parent = parent.filter(|&parent| size(parent) < size(other)).or(Some(other));
        }
        placed[node] = Some(parent);
    }
    let mut enclosure = Enclosure { top: Vec::new(), children: vec![Vec::new(); nodes.len()] };
    for (node, place) in placed.into_iter().enumerate() {
        match place {
            Some(Some(parent)) => enclosure.children[parent].push(node),
            Some(None) => enclosure.top.push(node),
            None => {}
        }
    }
    Some(enclosure)
}

fn fits(inner: Rect, outer: Rect) -> bool {
    outer.grown(TOUCH).encloses(inner)
}

fn lies_in<'a>(inner: &Node, outer: &Node, targets: impl Iterator<Item = &'a Node>) -> Result<bool, Diagnostic> {
    let (a, b) = (inner.bounds, outer.bounds);
    let overlap = (a.right.min(b.right) - a.left.max(b.left)).min(a.bottom.min(b.bottom) - a.top.max(b.top));
    match inner.kind {
        _ if inner.kind.is_box() && fits(a, b) && fits(b, a) => Err(same_place(inner, outer)),
        _ if fits(a, b) => Ok(true),
        _ if overlap <= TOUCH => Ok(false),
        NodeKind::Diamond | NodeKind::Bar => Ok(false),
        NodeKind::Dot => dot_lies_in(inner, outer, targets),
        _ => Err(straddles(inner, outer)),
    }
}

/// A default never leads out of its state, so a dot on the border is outside if its arrow is. One
/// that points inward could also be the outer default, unless it lies at least half inside.
fn dot_lies_in<'a>(dot: &Node, outer: &Node, targets: impl Iterator<Item = &'a Node>) -> Result<bool, Diagnostic> {
    let inward: Vec<bool> =
        targets.map(|target| !std::ptr::eq(target, outer) && fits(target.bounds, outer.bounds)).collect();
    match (inward.contains(&true), inward.contains(&false)) {
        (false, true) => Ok(false),
        (true, false) if outer.bounds.grown(TOUCH).holds(dot.bounds.centre()) => Ok(true),
        _ => {
            let name = outer.describe();
            Err(both(UNCLEAR_DOT, format!("a dot lies on the border of {name}"), dot, outer)
                .help(format!("move the dot inside {name} to mark its default, or else away from it")))
        }
    }
}

fn both(code: &'static crate::base::diagnostic::Code, message: String, inner: &Node, outer: &Node) -> Diagnostic {
    Diagnostic::new(code, message)
        .at(inner.text.span(), format!("drawn at {}", inner.bounds.centre()))
        .at(outer.text.span(), format!("drawn at {}", outer.bounds.centre()))
}

fn straddles(inner: &Node, outer: &Node) -> Diagnostic {
    let (first, second) = (inner.describe(), outer.describe());
    both(STRADDLES_BORDER, format!("{first} straddles the border of {second}"), inner, outer)
        .help(format!("move {first} wholly inside {second} or wholly outside it"))
}

fn same_place(inner: &Node, outer: &Node) -> Diagnostic {
    both(SAME_PLACE, format!("{} and {} cover each other", inner.describe(), outer.describe()), inner, outer)
        .help("move one of them aside, or delete it if it is a stray copy")
}

fn too_deep(node: &Node) -> Diagnostic {
    Diagnostic::new(TOO_DEEP, format!("boxes are nested more than {NESTING} deep"))
        .at(node.text.span(), format!("{} is past the limit", node.describe()))
        .help("remove the levels that hold only one state")
}
