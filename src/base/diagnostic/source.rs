//! The texts of a run, and places in them.

mod picture;

use std::ops::Range;

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};
use quick_xml::events::Event;

use super::Diagnostic;
use super::codes::cli::FILE_TOO_LARGE;
use crate::base::limits;

/// A text in [`Sources`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct FileId(pub(super) u32);

/// A range of bytes in the decoded text of a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// The place of something that was generated.
    pub const NONE: Self = Self { file: FileId(u32::MAX), start: 0, end: 0 };

    /// Offsets fit in 32 bits, since larger files are refused.
    pub fn new(file: FileId, range: Range<usize>) -> Self {
        Self { file, start: range.start as u32, end: range.end as u32 }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// The smallest span over both, or `self` if they lie in different files.
    pub fn to(self, other: Self) -> Self {
        if self.file != other.file {
            return self;
        }
        Self { file: self.file, start: self.start.min(other.start), end: self.end.max(other.end) }
    }
}

/// Every text that a diagnostic may point into: files, command-line arguments, inflated pages.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sources {
    files: Vec<(String, String)>,
}

impl Sources {
    pub fn add(&mut self, name: impl Into<String>, text: impl Into<String>) -> FileId {
        self.files.push((name.into(), text.into()));
        FileId(self.files.len() as u32 - 1)
    }

    /// Adds a file as editors save it: UTF-8, UTF-16 with its mark, what an XML declaration
    /// says, or Latin-1, which TSCD writes. Its text has `\n` line ends and no BOM. That of a PNG is
    /// the diagram in it.
    pub fn add_bytes(&mut self, name: impl Into<String>, bytes: &[u8]) -> FileId {
        let diagram = bytes.starts_with(picture::SIGNATURE).then(|| picture::text(bytes));
        let bytes = diagram.as_deref().unwrap_or(bytes);
        let (decoded, ..) = encoding(bytes).decode(bytes);
        let text = decoded.trim_start_matches('\u{feff}').trim_end_matches(['\u{1a}', '\0']);
        if text.contains('\r') {
            self.add(name, text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n"))
        } else {
            self.add(name, text)
        }
    }

    /// The error for a file past [`limits::FILE_SIZE`].
    pub fn too_large(name: &str) -> Diagnostic {
        Diagnostic::new(FILE_TOO_LARGE, format!("`{name}` is larger than {} MiB", limits::FILE_SIZE >> 20))
            .help("check that this is the file that you meant, or split the chart into several files")
    }

    pub fn name(&self, file: FileId) -> &str {
        &self.files[file.0 as usize].0
    }

    pub fn text(&self, file: FileId) -> &str {
        &self.files[file.0 as usize].1
    }
}

/// The encoding of `bytes`, unless they start with a byte order mark.
fn encoding(bytes: &[u8]) -> &'static Encoding {
    // An editor that saves as UTF-8 leaves an XML declaration as it was.
    if str::from_utf8(bytes).is_ok() {
        return UTF_8;
    }
    let declared = match quick_xml::Reader::from_reader(bytes).read_event() {
        Ok(Event::Decl(xml)) => xml.encoding().and_then(|label| Encoding::for_label(label.ok()?.as_bytes())),
        _ => None,
    };
    declared.filter(|declared| declared.output_encoding() != UTF_8).unwrap_or(WINDOWS_1252)
}

#[cfg(test)]
mod tests;
