//! The `//` lines and empty lines between two tokens, as far as the syntax tree keeps them.

use super::tokens::{comment_length, skip};
use crate::modest::ast::{Item, ItemKind};

/// Comment lines with no empty line between them.
#[derive(Default)]
pub(super) struct Paragraph {
    /// Whether an empty line stands before it.
    pub spaced: bool,
    pub lines: Vec<String>,
}

impl Paragraph {
    pub fn above(self, kind: ItemKind) -> Item {
        Item { spaced: self.spaced, comments: self.lines, kind }
    }
}

/// The comments before the next token: the paragraphs that an empty line ends, and the one right
/// above the token. A comment behind the last token belongs to that, unless `input` starts a line.
pub(super) fn paragraphs(input: &str, starts_line: bool) -> (Vec<Paragraph>, Paragraph) {
    let mut gap = &input[..input.len() - skip(input).len()];
    let (mut ended, mut current) = (Vec::new(), Paragraph::default());
    let mut line_is_empty = starts_line;
    while let Some(first) = gap.chars().next() {
        let length = comment_length(gap).unwrap_or(first.len_utf8());
        match first {
            '\n' if line_is_empty && current.lines.is_empty() => current.spaced = true,
            '\n' if line_is_empty => {
                ended.push(std::mem::replace(&mut current, Paragraph { spaced: true, lines: vec![] }))
            }
            '\n' => line_is_empty = true,
            '/' => {
                if let Some(line) = gap[..length].strip_prefix("//").filter(|_| line_is_empty) {
                    current.lines.push(line.strip_prefix(' ').unwrap_or(line).to_owned());
                }
                line_is_empty = false;
            }
            _ => {}
        }
        gap = &gap[length..];
    }
    (ended, current)
}

/// Every comment line before the next token.
pub(super) fn lines(input: &str) -> Vec<String> {
    let (ended, last) = paragraphs(input, false);
    ended.into_iter().chain([last]).flat_map(|paragraph| paragraph.lines).collect()
}
