//! Unescaped text that remembers where each of its bytes stands in the file.

use std::ops::Range;

use super::{FileId, Span};

/// A label, a state's text or a declaration, as the user typed it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Text {
    value: String,
    span: Span,
    /// No part of it lies past this offset in the file.
    end: u32,
    /// Offsets in `value` and in the file, at each place where their distance changes.
    shifts: Vec<(u32, u32)>,
}

impl Text {
    /// Text that stands at `span` byte for byte. If it does not, its parts still lie in `span`.
    pub fn new(value: impl Into<String>, span: Span) -> Self {
        Self { value: value.into(), span, end: span.end, shifts: Vec::new() }
    }

    /// All of a file, whose text is `value`.
    pub fn whole(file: FileId, value: &str) -> Self {
        Self::new(value, Span::new(file, 0..value.len()))
    }

    pub fn as_str(&self) -> &str {
        &self.value
    }

    pub fn span(&self) -> Span {
        self.span
    }

    /// For a text gathered from several places: `span` stands for the whole, and its parts stay where they are.
    pub fn known_by(mut self, span: Span) -> Self {
        self.shifts.insert(0, (0, self.span.start));
        Self { span, ..self }
    }

    /// Where `range` of the text stands in the file.
    pub fn span_of(&self, range: Range<usize>) -> Span {
        let start = self.locate(range.start);
        Span { file: self.span.file, start, end: self.locate(range.end).max(start) }
    }

    /// Where `part`, a slice of [`Text::as_str`], stands in the file.
    pub fn span_of_part(&self, part: &str) -> Span {
        match part.as_ptr().addr().checked_sub(self.value.as_ptr().addr()) {
            Some(start) if start <= self.value.len() => self.span_of(start..start + part.len()),
            _ => self.span,
        }
    }

    fn locate(&self, offset: usize) -> u32 {
        let offset = offset as u32;
        let passed = self.shifts.partition_point(|&(at, _)| at <= offset);
        let (at, in_file) = passed.checked_sub(1).map_or((0, self.span.start), |last| self.shifts[last]);
        (in_file + (offset - at)).min(self.end)
    }
}

/// Collects a [`Text`] while a reader removes escapes.
pub(crate) struct TextBuilder(Text);

impl TextBuilder {
    /// `span` is where the whole escaped text stands.
    pub fn new(span: Span) -> Self {
        Self(Text::new("", span))
    }

    /// Appends `piece`, whose spelling starts at the offset `in_file`.
    pub fn push(&mut self, piece: &str, in_file: usize) {
        let text = &mut self.0;
        if text.locate(text.value.len()) as usize != in_file {
            text.shifts.push((text.value.len() as u32, in_file as u32));
        }
        text.value.push_str(piece);
    }

    pub fn finish(mut self) -> Text {
        self.push("", self.0.span.end as usize);
        self.0
    }
}

#[cfg(test)]
mod tests;
