//! Free text that people mean as a label. It becomes one where that is unambiguous, and gets a warning elsewhere.

use rustc_hash::{FxHashMap, FxHashSet};

use super::drawing::{Drawing, Edge, Node, NodeKind, Point, Rect};
use super::geometry::{Index, Segment};
use super::label;
use crate::base::diagnostic::codes::normalize::LOOSE_LABEL;
use crate::base::diagnostic::{Diagnostic, Diagnostics, Text};

/// The widest gap between a text and an edge at which the text can become its label.
const REACH: f64 = 40.0;

/// The widest at which it gets a warning.
const WARNING_REACH: f64 = 80.0;

/// How many times as far from the text any other edge without a label must be.
const LEAD: f64 = 1.5;

/// More pieces of edges or more states than this around one text are not all looked at.
const MOST_NEAR: usize = 1000;

/// The size of a letter in the editors' default fonts.
const LETTER: Point = Point { x: 6.5, y: 14.0 };

/// An edge as seen from a text.
#[derive(Clone, Copy)]
struct Near {
    edge: usize,
    /// From the nearest letter.
    gap: f64,
    /// Also counts the way from the text's centre, since a wide text can touch several edges.
    distance: f64,
}

/// Whether `text` has a guard, actions or a delay, as prose seldom has.
pub(super) fn reads_like_label(text: &str) -> bool {
    text.contains('[') || text.trim_start().starts_with('/') || text.contains(" / ") || has_delay(text)
}

fn has_delay(text: &str) -> bool {
    text.to_lowercase().contains("after(")
}

fn has_label(edge: &Edge) -> bool {
    !edge.label.as_str().trim().is_empty()
}

/// Moves each free text that is clearly an edge's label onto that edge.
pub(super) fn adopt_labels(drawing: &mut Drawing, d: &mut Diagnostics) {
    let remarks: FxHashSet<usize> = drawing.remarks.iter().copied().collect();
    let is_free = |&node: &usize| {
        let Node { kind, text, .. } = &drawing.nodes[node];
        let first_line = text.as_str().trim_start().lines().next();
        *kind == NodeKind::Comment
            && !remarks.contains(&node)
            && first_line
                .is_some_and(|line| !line.starts_with("//") && !line.to_lowercase().starts_with("declarations"))
    };
    let texts: Vec<usize> = (0..drawing.nodes.len()).filter(is_free).collect();
    if texts.is_empty() {
        return;
    }
    let page = Page::new(drawing);
    let near: Vec<Vec<Near>> = texts.iter().map(|&text| page.edges_near(&drawing.nodes[text])).collect();
    let mut claims: FxHashMap<usize, usize> = FxHashMap::default();
    for nearest in near.iter().filter_map(|near| near.first()).filter(|nearest| nearest.gap <= REACH) {
        *claims.entry(nearest.edge).or_default() += 1;
    }
    let (mut adopted, mut others) = (Vec::new(), Vec::new());
    for (&text, near) in texts.iter().zip(&near) {
        match page.owner(&drawing.nodes[text], near).filter(|edge| claims[edge] == 1) {
            Some(edge) => adopted.push((text, edge)),
            None => others.push((text, near)),
        }
    }
    let mut lacks_label = page.lacks_label;
    for (text, edge) in adopted {
        let message =
            format!("the free text `{}` is taken for the label of {}", shown(drawing, text), place(drawing, edge));
        let (node, span) = (&mut drawing.nodes[text], drawing.edges[edge].label.span());
        d.push(
            Diagnostic::new(LOOSE_LABEL, message)
                .at(node.text.span(), format!("drawn at {}", node.bounds.centre()))
                .help("type the text on the edge itself; if it is a remark, start it with `//`"),
        );
        drawing.edges[edge].label = std::mem::replace(&mut node.text, Text::new("", span));
        (drawing.edges[edge].label_at, lacks_label[edge]) = (Some(node.bounds.centre()), false);
    }
    let is_any_bare = lacks_label.contains(&true);
    for (text, near) in others {
        let (node, typed) = (&drawing.nodes[text], drawing.nodes[text].text.as_str());
        let is_part = |near: &Near| {
            let could_extend = has_label(&drawing.edges[near.edge]) || typed.starts_with(['[', '/']);
            could_extend && reads_like_label(typed) && near.gap <= REACH
        };
        let warning = match near.iter().find(|near| lacks_label[near.edge] || is_part(near)) {
            Some(&Near { edge, .. }) => {
                let mark = if has_label(&drawing.edges[edge]) { "the whole label" } else { "this edge has no label" };
                let message =
                    format!("`{}` is free text, not the label of {}", shown(drawing, text), place(drawing, edge));
                Diagnostic::new(LOOSE_LABEL, message)
                    .at(node.text.span(), "left out")
                    .at(drawing.edges[edge].label.span(), mark)
            }
            None if (has_delay(typed) || is_any_bare && reads_like_label(typed)) && is_label(&node.text, false) => {
                let message = format!("`{}` is free text, and the label of no edge", shown(drawing, text));
                Diagnostic::new(LOOSE_LABEL, message).at(node.text.span(), "left out")
            }
            None => continue,
        };
        d.push(warning.help("type the text on its edge; if it is a remark, start it with `//`"));
    }
}

fn shown(drawing: &Drawing, text: usize) -> String {
    label::one_line(drawing.nodes[text].text.as_str())
}

fn place(drawing: &Drawing, edge: usize) -> String {
    let Edge { source, target, .. } = drawing.edges[edge];
    format!("the edge from {} to {}", drawing.nodes[source].describe(), drawing.nodes[target].describe())
}

/// Whether `text` can be read as a label, and is no sentence.
fn is_label(text: &Text, leaves_diamond: bool) -> bool {
    const MOST_WORDS: usize = 6;
    let (typed, d) = (text.as_str().trim(), &mut Diagnostics::default());
    let is_sentence = typed.ends_with(['.', ':']) || typed.split_whitespace().count() > MOST_WORDS;
    let is_read =
        if leaves_diamond { label::branch(text, &|_| true, d).is_some() } else { label::edge(text, d).is_some() };
    is_read && !d.has_errors() && (reads_like_label(typed) || !is_sentence)
}

/// The box that the letters of `node` fill. Its own box is often far larger or smaller.
fn ink(node: &Node) -> Rect {
    let lines = || node.text.as_str().trim().lines();
    let longest = lines().map(|line| line.chars().count()).max().unwrap_or(0);
    Rect::around(node.bounds.centre(), longest as f64 * LETTER.x, lines().count() as f64 * LETTER.y)
}

struct Page<'a> {
    drawing: &'a Drawing,
    /// By edge: whether it has no label, and could have one.
    lacks_label: Vec<bool>,
    /// Each with its edge.
    pieces: Vec<(usize, Segment)>,
    piece_index: Index,
    state_index: Index,
}

impl<'a> Page<'a> {
    fn new(drawing: &'a Drawing) -> Self {
        let kind = |node: usize| drawing.nodes[node].kind;
        // One edge of a bar holds the label of them all.
        let labelled = drawing.edges.iter().filter(|edge| has_label(edge)).flat_map(|edge| [edge.source, edge.target]);
        let labelled_bars: FxHashSet<usize> = labelled.filter(|&node| kind(node) == NodeKind::Bar).collect();
        let lacks_label = drawing.edges.iter().map(|edge| {
            !has_label(edge)
                && kind(edge.source) != NodeKind::Dot
                && ![edge.source, edge.target].iter().any(|end| labelled_bars.contains(end))
        });
        let mut pieces = Vec::new();
        for (number, edge) in drawing.edges.iter().enumerate() {
            let lines =
                edge.points.array_windows().filter(|[from, to]| from != to).map(|&[from, to]| Segment { from, to });
            // A label is a short line of its own, since text beside it may be far from the arrow.
            let label = edge
                .label_at
                .filter(|_| has_label(edge))
                .map(|at| Segment { from: at, to: Point { x: at.x + 1.0, ..at } });
            pieces.extend(lines.chain(label).map(|piece| (number, piece)));
        }
        let states = drawing.nodes.iter().enumerate().filter(|(_, node)| node.kind == NodeKind::State);
        Self {
            drawing,
            lacks_label: lacks_label.collect(),
            piece_index: Index::new(pieces.iter().map(|(_, piece)| piece.bounds()).enumerate()),
            state_index: Index::new(states.map(|(number, state)| (number, state.bounds))),
            pieces,
        }
    }

    /// Each edge within [`WARNING_REACH`] of `text`, the nearest first.
    fn edges_near(&self, text: &Node) -> Vec<Near> {
        let (ink, mut near) = (ink(text), Vec::new());
        for piece in self.piece_index.touching(ink.grown(WARNING_REACH)).take(MOST_NEAR) {
            let (edge, piece) = self.pieces[piece];
            let gap = piece.gap_to(ink);
            let distance = gap + piece.nearest_to(ink.centre()).distance(ink.centre()) / 2.0;
            near.extend((gap <= WARNING_REACH).then_some(Near { edge, gap, distance }));
        }
        near.sort_by(|a, b| a.distance.total_cmp(&b.distance).then(a.edge.cmp(&b.edge)));
        let mut seen = FxHashSet::default();
        near.retain(|near| seen.insert(near.edge));
        near
    }

    /// The edge without a label to which `text` clearly belongs.
    fn owner(&self, text: &Node, near: &[Near]) -> Option<usize> {
        let (&Near { edge, gap, distance }, others) = near.split_first()?;
        let (ink, Edge { source, target, .. }) = (ink(text), &self.drawing.edges[edge]);
        let has_rival = others.iter().any(|other| self.lacks_label[other.edge] && other.distance <= LEAD * distance);
        // A text in a state, or much nearer to one than to the edge, is about that state.
        let is_caption = self.state_index.touching(ink.grown(gap / 3.0)).take(MOST_NEAR).any(|state| {
            let bounds = self.drawing.nodes[state].bounds;
            let holds_edge =
                [*source, *target].iter().any(|&end| end != state && bounds.encloses(self.drawing.nodes[end].bounds));
            !holds_edge && (bounds.holds(ink.centre()) || gap > LETTER.y)
        });
        let leaves_diamond = self.drawing.nodes[*source].kind == NodeKind::Diamond;
        (self.lacks_label[edge] && gap <= REACH && !has_rival && !is_caption && is_label(&text.text, leaves_diamond))
            .then_some(edge)
    }
}

#[cfg(test)]
mod tests;
