//! What is to be drawn.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::diagnostic::{Diagnostic, Sources, Span};
use crate::chart::{Chart, StateId, StateKind};
use crate::front::load::Document;

pub(crate) struct Picture<'a> {
    /// What its title calls it.
    pub kind: &'static str,
    pub documents: &'a [Document],
    /// `None` if there are errors.
    pub chart: Option<&'a Chart>,
    /// With the texts that they point into.
    pub problems: Option<(&'a [&'a Diagnostic], &'a Sources)>,
    /// Each state's share of time, by which it is shaded.
    pub shares: FxHashMap<StateId, f64>,
    /// For a picture inside a page: the id of the element to which a state links.
    pub links: FxHashMap<StateId, String>,
    /// Whether each figure has its [`handle`] as a class.
    pub has_handles: bool,
    /// The keys of the nodes that have a double border.
    pub doubled: FxHashSet<String>,
}

impl<'a> Picture<'a> {
    /// With no problems, shades or links.
    pub fn new(documents: &'a [Document], chart: Option<&'a Chart>) -> Self {
        let (shares, links, doubled) = Default::default();
        Self { kind: "Statechart", documents, chart, problems: None, shares, links, has_handles: false, doubled }
    }
}

/// One drawing in the picture. A file that serves twice has two.
pub(super) struct View<'a> {
    /// The state that it shows.
    pub root: StateId,
    pub title: String,
    /// Whether it stands for several copies of its file, which its title counts.
    pub is_copied: bool,
    pub document: &'a Document,
    /// The chart's state for the text at each span.
    pub states: FxHashMap<Span, StateId>,
    /// For the text of each copied state, the number of copies. The picture shows the first.
    pub copies: FxHashMap<Span, usize>,
}

/// If `id` is the first copy of a state or a file: the name of that, and the number of its copies.
fn first_copy(chart: &Chart, id: StateId) -> Option<(&str, usize)> {
    let name = chart.states[id].name.strip_suffix("[1]").filter(|_| chart.states[id].is_copy)?;
    let around = chart.path_up(id).skip(1).find(|&outer| chart.states[outer].kind == StateKind::And)?;
    let is_copy = |&other: &StateId| {
        let other = &chart.states[other];
        other.is_copy && other.name.rsplit_once('[').is_some_and(|(stem, _)| stem == name)
    };
    // A copy is a region, or the only state in one.
    let holds_copy =
        |&region: &&StateId| is_copy(region) || chart.states[*region].children.first().is_some_and(is_copy);
    Some((name, chart.states[around].children.iter().filter(holds_copy).count()))
}

fn roots(chart: &Chart) -> &[StateId] {
    match chart.states[Chart::ROOT].children[..] {
        [system] if chart.files.len() > 1 => &chart.states[system].children[..],
        _ => &[Chart::ROOT],
    }
}

/// The root of the view that shows `state`.
pub(crate) fn view_of(chart: &Chart, state: StateId) -> StateId {
    roots(chart).iter().copied().rfind(|&root| root <= state).unwrap_or(Chart::ROOT)
}

/// Names the figures that a view has for the text at `span`.
pub(crate) fn handle(view: StateId, span: Span) -> Option<String> {
    (span != Span::NONE).then(|| format!("at-{}-{}", view.index(), span.start))
}

pub(super) fn views<'a>(picture: &Picture<'a>) -> Vec<View<'a>> {
    let Some(chart) = picture.chart else {
        let plain = |document: &'a Document| View {
            root: Chart::ROOT,
            title: document.file_name.clone(),
            is_copied: false,
            document,
            states: FxHashMap::default(),
            copies: FxHashMap::default(),
        };
        return picture.documents.iter().map(plain).collect();
    };
    let view = |&root: &StateId| {
        let boxes = chart.subtree(root).filter(|&id| !chart.is_boxless(id));
        // Where several states come from one text, the outermost is the one that its author knows.
        let states: FxHashMap<Span, StateId> = boxes.rev().map(|id| (chart.states[id].span, id)).collect();
        let is_source = |document: &Document| {
            let mut spans = document.draft.iter().flat_map(|draft| &draft.states).map(|state| state.span);
            spans.any(|span| span != Span::NONE && states.contains_key(&span))
        };
        let document = picture.documents.iter().find(|document| is_source(document))?;
        let (mut title, mut is_copied, mut copies) = (chart.states[root].name.clone(), false, FxHashMap::default());
        for (id, (name, count)) in chart.subtree(root).filter_map(|id| Some((id, first_copy(chart, id)?))) {
            match chart.states[id].span {
                span if span == document.draft.as_ref()?.states[0].span => {
                    (title, is_copied) = (format!("{name} × {count}"), true)
                }
                span => _ = copies.entry(span).or_insert(count),
            }
        }
        Some(View { root, title, is_copied, document, states, copies })
    };
    roots(chart).iter().filter_map(view).collect()
}
