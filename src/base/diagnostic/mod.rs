//! Sources, spans, and coded errors and warnings, as plain data.
//!
//! Knows nothing of charts or MoDeST. A diagnostic becomes codespan's type only when shown.

pub(crate) mod codes;
mod name;
mod show;
mod source;
mod text;

pub(crate) use codes::Code;
pub(crate) use name::Name;
pub(crate) use show::{Presenter, Record};
pub(crate) use source::{FileId, Sources, Span};
pub(crate) use text::{Text, TextBuilder};

/// One problem: its cause, its places and a way out.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Diagnostic {
    pub code: &'static Code,
    pub message: String,
    /// The first label is the primary one.
    pub labels: Vec<Label>,
    /// Context, such as "on the edge from `Running` to `Failed`".
    pub notes: Vec<String>,
    pub help: Option<String>,
}

/// A place in a source, with a few words on what is there.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Label {
    pub span: Span,
    pub message: String,
}

impl Diagnostic {
    pub fn new(code: &'static Code, message: impl Into<String>) -> Self {
        Self { code, message: message.into(), labels: Vec::new(), notes: Vec::new(), help: None }
    }

    /// Underlines `span`, unless it is [`Span::NONE`].
    #[must_use]
    pub fn at(mut self, span: Span, message: impl Into<String>) -> Self {
        if span != Span::NONE {
            self.labels.push(Label { span, message: message.into() });
        }
        self
    }

    #[must_use]
    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    #[must_use]
    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    pub fn is_error(&self) -> bool {
        self.code.id.starts_with('E')
    }

    /// The primary place.
    pub fn span(&self) -> Span {
        self.labels.first().map_or(Span::NONE, |label| label.span)
    }
}

/// The problems of one run. A stage reports here and goes on, so that one does not hide the next.
#[derive(Clone, Debug, Default)]
pub(crate) struct Diagnostics {
    list: Vec<Diagnostic>,
    errors: usize,
}

impl Diagnostics {
    pub fn push(&mut self, diagnostic: Diagnostic) {
        self.errors += usize::from(diagnostic.is_error());
        self.list.push(diagnostic);
    }

    /// Reports the error of `result`, if it has one.
    pub fn ok<T>(&mut self, result: Result<T, Diagnostic>) -> Option<T> {
        result.map_err(|diagnostic| self.push(diagnostic)).ok()
    }

    /// Runs `stage`, and adds `note` to everything that it reports.
    pub fn noting<T>(&mut self, note: impl Fn() -> String, stage: impl FnOnce(&mut Self) -> T) -> T {
        let before = self.list.len();
        let result = stage(self);
        for diagnostic in &mut self.list[before..] {
            diagnostic.notes.insert(0, note());
        }
        result
    }

    /// Keeps only the first of those with one code and the same places: copies of a text have its problems once.
    pub fn drop_repeats(&mut self) {
        let mut seen = rustc_hash::FxHashSet::default();
        let places = |problem: &Diagnostic| problem.labels.iter().map(|label| label.span).collect::<Vec<_>>();
        self.list.retain(|problem| problem.labels.is_empty() || seen.insert((problem.code.id, places(problem))));
        self.errors = self.list.iter().filter(|problem| problem.is_error()).count();
    }

    pub fn error_count(&self) -> usize {
        self.errors
    }

    pub fn has_errors(&self) -> bool {
        self.errors > 0
    }

    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    pub fn iter(&self) -> impl Iterator<Item = &Diagnostic> {
        self.list.iter()
    }

    /// In source order, without repeats: a file that serves twice has its problems once.
    pub fn sorted(&self) -> Vec<&Diagnostic> {
        let mut sorted: Vec<&Diagnostic> = self.list.iter().collect();
        sorted.sort_by(|a, b| (a.span(), a.code.id, &a.message).cmp(&(b.span(), b.code.id, &b.message)));
        sorted.dedup();
        sorted
    }
}

impl Extend<Diagnostic> for Diagnostics {
    fn extend<I: IntoIterator<Item = Diagnostic>>(&mut self, diagnostics: I) {
        diagnostics.into_iter().for_each(|diagnostic| self.push(diagnostic));
    }
}

/// The candidate that `name` most likely misspells, if any is close.
pub(crate) fn closest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let name = name.to_lowercase();
    let tolerance = (name.chars().count() / 3).clamp(1, 3);
    candidates
        .into_iter()
        .filter(|candidate| candidate.len().abs_diff(name.len()) <= 2 * tolerance)
        .map(|candidate| (strsim::osa_distance(&name, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= tolerance)
        .min()
        .map(|(_, candidate)| candidate)
}
