//! The texts of a run, and places in them.

use std::borrow::Cow;
use std::ops::Range;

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

    /// Adds a file as editors save it: UTF-8, UTF-16 or Latin-1, with any BOM and line ends.
    /// Its text has `\n` line ends and no BOM.
    pub fn add_bytes(&mut self, name: impl Into<String>, bytes: &[u8]) -> FileId {
        let decoded = decode(bytes);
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

fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        let units: Vec<u16> = bytes.as_chunks().0.iter().map(|&pair| unit(pair)).collect();
        Cow::Owned(String::from_utf16_lossy(&units))
    };
    match bytes {
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => utf16(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => utf16(u16::from_be_bytes),
        _ => std::str::from_utf8(bytes).map_or_else(|_| Cow::Owned(decode_mixed(bytes)), Cow::Borrowed),
    }
}

/// TSCD writes Latin-1, also into a file that another editor saved as UTF-8, so each run of
/// bytes is taken as UTF-8 if it can be.
fn decode_mixed(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(|&byte| windows_1252(byte)));
    }
    text
}

/// Latin-1, with the printable characters that Windows puts in place of its control codes.
fn windows_1252(byte: u8) -> char {
    const FROM_0X80: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";
    let replacement = byte.checked_sub(0x80).and_then(|index| FROM_0X80.chars().nth(index.into()));
    replacement.unwrap_or(char::from(byte))
}

#[cfg(test)]
mod tests;
