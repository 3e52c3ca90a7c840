//! The part of a file that holds one diagram.

use std::ops::Range;

use crate::base::diagnostic::{FileId, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Language {
    PlantUml,
    Mermaid,
}

/// Whatever is not the diagram's, such as a comment or Markdown's `>`, is overwritten with spaces.
/// So each slice of `text` tells its own place in the file.
#[derive(Clone, Debug)]
pub(super) struct Excerpt {
    pub language: Language,
    pub file: FileId,
    /// Where `text` starts in the file.
    pub start: usize,
    pub text: String,
}

impl Excerpt {
    /// Where `part`, a slice of `text`, stands in `text`.
    pub fn range(&self, part: &str) -> Range<usize> {
        let start = part.as_ptr().addr() - self.text.as_ptr().addr();
        start..start + part.len()
    }

    /// Where `part`, a slice of `text`, stands in the file.
    pub fn span(&self, part: &str) -> Span {
        let range = self.range(part);
        Span::new(self.file, self.start + range.start..self.start + range.end)
    }

    pub fn slice(&self, range: Range<usize>) -> Self {
        Self { start: self.start + range.start, text: self.text[range].to_owned(), ..*self }
    }

    /// The lines that are not empty, trimmed.
    pub fn lines(&self) -> impl Iterator<Item = &str> {
        self.text.lines().map(str::trim).filter(|line| !line.is_empty())
    }

    /// What stands between two slices of `text`.
    pub fn between(&self, first: &str, second: &str) -> &str {
        &self.text[self.range(first).end..self.range(second).start]
    }

    /// Overwrites `ranges` with spaces, line ends too.
    pub fn blank(&mut self, ranges: Vec<Range<usize>>) {
        for range in ranges {
            self.text.replace_range(range.clone(), &" ".repeat(range.len()));
        }
    }
}
