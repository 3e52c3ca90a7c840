//! One of several charts on a page. A chart is a group of outermost shapes that edges join.

use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use super::drawing::{Drawing, Node, NodeKind, Point, Rect};
use super::geometry::Nesting;
use super::label;
use crate::base::diagnostic::codes::normalize::{NO_SUCH_CHART, TWO_DEFAULTS};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Span};

const MOST_LISTED: usize = 20;

/// How far from a chart's shapes a free text can still be one of its labels.
const TEXT_REACH: f64 = 80.0;

struct Part {
    /// In ascending order.
    nodes: Vec<usize>,
    bounds: Rect,
    /// The frames that hold it and no other chart.
    frames: Vec<usize>,
}

/// The charts in the order of the file. A lone state is none.
fn parts(drawing: &Drawing, nesting: &Nesting) -> Vec<Part> {
    let mut groups = UnionFind::new(drawing.nodes.len());
    for (outer, areas) in nesting.areas.iter().enumerate() {
        areas.iter().flat_map(|area| &area.nodes).for_each(|&inner| _ = groups.union(outer, inner));
    }
    drawing.edges.iter().for_each(|edge| _ = groups.union(edge.source, edge.target));
    let with_edge: FxHashSet<usize> = drawing.edges.iter().map(|edge| groups.find(edge.source)).collect();
    let (mut members, mut number_of) = (Vec::<Vec<usize>>::new(), FxHashMap::default());
    for node in (0..drawing.nodes.len()).filter(|&node| with_edge.contains(&groups.find(node))) {
        let number = *number_of.entry(groups.find(node)).or_insert(members.len());
        members.resize(members.len().max(number + 1), Vec::new());
        members[number].push(node);
    }
    let part = |nodes: Vec<usize>| {
        let bounds = nodes.iter().map(|&node| drawing.nodes[node].bounds);
        let corners =
            bounds.flat_map(|rect| [Point { x: rect.left, y: rect.top }, Point { x: rect.right, y: rect.bottom }]);
        Part { bounds: Rect::spanning(corners), nodes, frames: Vec::new() }
    };
    let mut parts: Vec<Part> = members.into_iter().map(part).collect();
    for (number, (_, frame)) in drawing.frames.iter().enumerate() {
        let mut inside = parts.iter_mut().filter(|part| frame.holds(part.bounds.centre()));
        if let (Some(only), None) = (inside.next(), inside.next()) {
            only.frames.push(number);
        }
    }
    parts
}

impl Part {
    /// The titles of its frames, and then the names of its states.
    fn names(&self, drawing: &Drawing) -> impl Iterator<Item = String> {
        let titles = self.frames.iter().map(|&frame| label::one_line(&drawing.frames[frame].0));
        let states = self.nodes.iter().map(|&node| &drawing.nodes[node]).filter(|node| node.kind.is_box());
        let names = states.map(|state| label::state(&state.text, &mut Diagnostics::default()).name.text);
        titles.chain(names).filter(|name| !name.is_empty())
    }

    /// Whether one of its frames or states lies around `note`.
    fn surrounds(&self, drawing: &Drawing, note: &Node) -> bool {
        let states = self.nodes.iter().map(|&node| &drawing.nodes[node]).filter(|node| node.kind.is_box());
        let frames = self.frames.iter().map(|&frame| drawing.frames[frame].1);
        frames.chain(states.map(|state| state.bounds)).any(|around| around.holds(note.bounds.centre()))
    }
}

fn list(drawing: &Drawing, parts: &[Part]) -> String {
    let listed = parts.iter().zip(1..=MOST_LISTED).map(|(part, number)| match part.names(drawing).next() {
        Some(name) => format!("{number} `{name}`"),
        None => number.to_string(),
    });
    format!("its charts: {}", listed.collect::<Vec<_>>().join(", "))
}

/// The error for a page on which several charts have a start.
pub(super) fn several(drawing: &Drawing, nesting: &Nesting) -> Option<Diagnostic> {
    let dots: Vec<usize> =
        nesting.top.iter().copied().filter(|&node| drawing.nodes[node].kind == NodeKind::Dot).collect();
    dots.get(1)?;
    let parts = parts(drawing, nesting);
    let mut starts = parts.iter().filter_map(|part| part.nodes.iter().find(|node| dots.binary_search(node).is_ok()));
    let [first, second] = [starts.next()?, starts.next()?].map(|&dot| drawing.nodes[dot].text.span());
    Some(
        Diagnostic::new(TWO_DEFAULTS, format!("this holds {} charts that no edge joins", parts.len()))
            .at(second, "a second start")
            .at(first, "the first")
            .note(list(drawing, &parts))
            .help("choose one, as in `--chart 1`; charts that run together go into the regions of an and-state"),
    )
}

pub(super) fn count(drawing: &Drawing, nesting: &Nesting) -> usize {
    parts(drawing, nesting).len()
}

/// Leaves only the chart `wanted`: a number from 1, the title of its frame, or the name of one of its states.
pub(super) fn keep(drawing: &mut Drawing, nesting: &mut Nesting, wanted: &str, file: Span) -> Result<(), Diagnostic> {
    let (parts, wanted) = (parts(drawing, nesting), label::one_line(wanted));
    let numbered = wanted.parse::<usize>().ok().and_then(|number| parts.get(number.checked_sub(1)?));
    let mut named = parts.iter().filter(|part| part.names(drawing).any(|name| name == wanted));
    let chosen = match (numbered, named.next(), named.next()) {
        (Some(part), ..) | (None, Some(part), None) => part,
        (None, found, _) => {
            let how_many = if found.is_some() { "more than one chart" } else { "no chart" };
            return Err(Diagnostic::new(NO_SUCH_CHART, format!("{how_many} here has the name `{wanted}`"))
                .at(file, "")
                .note(list(drawing, &parts))
                .help("give `--chart` one of these numbers"));
        }
    };
    let is_kept = |(number, node): (usize, &Node)| match node.kind {
        NodeKind::Note | NodeKind::Comment if drawing.is_written => true,
        NodeKind::Note | NodeKind::Comment if node.text.as_str().to_lowercase().contains("declarations") => {
            chosen.surrounds(drawing, node) || !parts.iter().any(|part| part.surrounds(drawing, node))
        }
        NodeKind::Note | NodeKind::Comment => {
            chosen.bounds.grown(TEXT_REACH + node.bounds.width()).holds(node.bounds.centre())
        }
        _ => chosen.nodes.binary_search(&number).is_ok(),
    };
    let kept: Vec<bool> = drawing.nodes.iter().enumerate().map(is_kept).collect();
    retain(drawing, nesting, &kept);
    Ok(())
}

/// Removes the nodes that are not `kept`, with their edges, and numbers the others anew.
fn retain(drawing: &mut Drawing, nesting: &mut Nesting, kept: &[bool]) {
    let numbers: FxHashMap<usize, usize> = (0..kept.len()).filter(|&node| kept[node]).zip(0..).collect();
    let renumber = |node: &mut usize| numbers.get(node).map(|&number| *node = number).is_some();
    let (mut of_nodes, mut of_areas) = (kept.iter(), kept.iter());
    drawing.nodes.retain(|_| of_nodes.next() == Some(&true));
    drawing.edges.retain_mut(|edge| renumber(&mut edge.source) && renumber(&mut edge.target));
    drawing.and_lines.retain_mut(|line| renumber(&mut line.state));
    drawing.remarks.retain_mut(renumber);
    nesting.top.retain_mut(renumber);
    nesting.areas.retain(|_| of_areas.next() == Some(&true));
    nesting.areas.iter_mut().flatten().for_each(|area| area.nodes.retain_mut(renumber));
}
