//! What is to be drawn.

use rustc_hash::FxHashMap;

use crate::base::diagnostic::{Diagnostic, Sources, Span};
use crate::chart::{Chart, StateId};
use crate::front::load::Document;

pub(crate) struct Picture<'a> {
    pub documents: &'a [Document],
    /// `None` if there are errors.
    pub chart: Option<&'a Chart>,
    /// With the texts that they point into.
    pub problems: Option<(&'a [&'a Diagnostic], &'a Sources)>,
    /// Each state's share of time, by which it is shaded.
    pub shares: FxHashMap<StateId, f64>,
    /// For a picture inside a page: the id of the element to which a state links.
    pub links: FxHashMap<StateId, String>,
}

impl<'a> Picture<'a> {
    /// With no problems, shades or links.
    pub fn new(documents: &'a [Document], chart: Option<&'a Chart>) -> Self {
        Self { documents, chart, problems: None, shares: FxHashMap::default(), links: FxHashMap::default() }
    }
}

/// One drawing in the picture. A file that serves twice has two.
pub(super) struct View<'a> {
    pub title: &'a str,
    pub document: &'a Document,
    /// The chart's state for the text at each span.
    pub states: FxHashMap<Span, StateId>,
}

pub(super) fn views<'a>(picture: &Picture<'a>) -> Vec<View<'a>> {
    let Some(chart) = picture.chart else {
        let plain =
            |document: &'a Document| View { title: &document.file_name, document, states: FxHashMap::default() };
        return picture.documents.iter().map(plain).collect();
    };
    let roots = match chart.states[Chart::ROOT].children[..] {
        [system] if chart.files.len() > 1 => &chart.states[system].children[..],
        _ => &[Chart::ROOT],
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
        Some(View { title: &chart.states[root].name, document, states })
    };
    roots.iter().filter_map(view).collect()
}
