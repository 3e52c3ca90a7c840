//! Diagnostics as people and as scripts read them.

use std::ops::Range;

use codespan_reporting::diagnostic as codespan;
use codespan_reporting::files::{self, Files};
use codespan_reporting::term::{self, termcolor::Buffer};
use rustc_hash::FxHashMap;
use serde::Serialize;

use super::{Diagnostic, FileId, Label, Sources, Span};

/// Characters of a source line that are shown on each side of a label.
const CONTEXT: usize = 100;

/// Shows diagnostics. It indexes the lines of a file once, however many point into it.
pub(crate) struct Presenter<'a> {
    sources: &'a Sources,
    line_starts: FxHashMap<FileId, Vec<usize>>,
}

/// The form of `--message-format json`. Lines and columns count from 1, columns in characters.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Record {
    pub severity: &'static str,
    pub code: &'static str,
    pub message: String,
    pub labels: Vec<Place>,
    pub notes: Vec<String>,
    pub help: Option<String>,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Place {
    pub file: String,
    pub line: usize,
    pub column: usize,
    pub end_line: usize,
    pub end_column: usize,
    pub message: String,
}

impl<'a> Presenter<'a> {
    pub fn new(sources: &'a Sources) -> Self {
        Self { sources, line_starts: FxHashMap::default() }
    }

    /// The line and column of an offset.
    pub fn position(&mut self, file: FileId, offset: usize) -> (usize, usize) {
        let text = self.sources.text(file);
        let starts = self.line_starts.entry(file).or_insert_with(|| files::line_starts(text).collect());
        let offset = text.floor_char_boundary(offset);
        let line = starts.partition_point(|&start| start <= offset);
        (line, text[starts[line - 1]..offset].chars().count() + 1)
    }

    pub fn record(&mut self, diagnostic: &Diagnostic) -> Record {
        let mut place = |Label { span, message }: &Label| {
            let (line, column) = self.position(span.file, span.start as usize);
            let (end_line, end_column) = self.position(span.file, span.end as usize);
            Place {
                file: self.sources.name(span.file).to_owned(),
                line,
                column,
                end_line,
                end_column,
                message: message.clone(),
            }
        };
        Record {
            severity: if diagnostic.is_error() { "error" } else { "warning" },
            code: diagnostic.code.id,
            message: diagnostic.message.clone(),
            labels: diagnostic.labels.iter().map(&mut place).collect(),
            notes: diagnostic.notes.clone(),
            help: diagnostic.help.clone(),
        }
    }

    /// The message with its source lines underlined, ending in an empty line.
    pub fn text(&mut self, diagnostic: &Diagnostic, colour: bool) -> String {
        let mut excerpts = Excerpts(Vec::new());
        let mut labels = Vec::new();
        for (index, label) in diagnostic.labels.iter().enumerate() {
            let (excerpt, range) = self.excerpt(&mut excerpts, label.span);
            let style = if index == 0 { codespan::LabelStyle::Primary } else { codespan::LabelStyle::Secondary };
            labels.push(codespan::Label::new(style, excerpt, range).with_message(printable(&label.message)));
        }
        let help = diagnostic.help.iter().map(|help| format!("help: {help}"));
        let severity = if diagnostic.is_error() { codespan::Severity::Error } else { codespan::Severity::Warning };
        let shown = codespan::Diagnostic::new(severity)
            .with_code(diagnostic.code.id)
            .with_message(printable(&diagnostic.message))
            .with_labels(labels)
            .with_notes(diagnostic.notes.iter().cloned().chain(help).map(|note| printable(&note)).collect());
        let mut buffer = if colour { Buffer::ansi() } else { Buffer::no_color() };
        match term::emit_to_write_style(&mut buffer, &term::Config::default(), &excerpts, &shown) {
            Ok(()) => format!("{}\n\n", String::from_utf8_lossy(buffer.as_slice()).trim_end()),
            Err(_) => format!("{}: {}\n\n", diagnostic.code.id, diagnostic.message),
        }
    }

    /// Finds or adds the excerpt that shows `span`, which is cut at the end of its first line.
    fn excerpt(&mut self, excerpts: &mut Excerpts<'a>, span: Span) -> (usize, Range<usize>) {
        let text = self.sources.text(span.file);
        let start = text.floor_char_boundary(span.start as usize);
        let (line, column) = self.position(span.file, start);
        let reach = |from: usize, width: usize| {
            let ahead = &text[from..text.ceil_char_boundary(from + width)];
            from + ahead.find('\n').unwrap_or(ahead.len())
        };
        let end = reach(start, (span.end as usize).saturating_sub(start).min(2 * CONTEXT));
        let shows =
            |known: &Excerpt<'_>| known.file == span.file && known.range.start <= start && end <= known.range.end;
        let index = excerpts.0.iter().position(shows).unwrap_or_else(|| {
            let from =
                self.line_starts[&span.file][line - 1].max(text.floor_char_boundary(start.saturating_sub(CONTEXT)));
            let range = from..reach(end, CONTEXT);
            let skipped = column - 1 - text[from..start].chars().count();
            let shown = printable(&text[range.clone()]);
            excerpts.0.push(Excerpt {
                name: self.sources.name(span.file),
                file: span.file,
                line,
                skipped,
                range,
                shown,
            });
            excerpts.0.len() - 1
        });
        let from = excerpts.0[index].range.start;
        (index, start - from..end - from)
    }
}

/// `text` with each byte of a control code as `?`, so that a file cannot steer the terminal.
fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if c.is_control() && c != '\t' && c != '\n' {
            shown.extend(std::iter::repeat_n('?', c.len_utf8()));
        } else {
            shown.push(c);
        }
    }
    shown
}

/// A part of one line. codespan prints whole lines, and an XML file can be a single huge one.
struct Excerpt<'a> {
    name: &'a str,
    file: FileId,
    line: usize,
    /// Characters of the line before the excerpt.
    skipped: usize,
    range: Range<usize>,
    shown: String,
}

struct Excerpts<'a>(Vec<Excerpt<'a>>);

impl<'a> Files<'a> for Excerpts<'_> {
    type FileId = usize;
    type Name = &'a str;
    type Source = &'a str;

    fn name(&'a self, id: usize) -> Result<&'a str, files::Error> {
        Ok(self.0[id].name)
    }

    fn source(&'a self, id: usize) -> Result<&'a str, files::Error> {
        Ok(&self.0[id].shown)
    }

    fn line_index(&'a self, _: usize, _: usize) -> Result<usize, files::Error> {
        Ok(0)
    }

    fn line_number(&'a self, id: usize, _: usize) -> Result<usize, files::Error> {
        Ok(self.0[id].line)
    }

    fn column_number(&'a self, id: usize, _: usize, offset: usize) -> Result<usize, files::Error> {
        Ok(self.0[id].skipped + self.0[id].shown[..offset].chars().count() + 1)
    }

    fn line_range(&'a self, id: usize, _: usize) -> Result<Range<usize>, files::Error> {
        Ok(0..self.0[id].shown.len())
    }
}

#[cfg(test)]
mod tests;
