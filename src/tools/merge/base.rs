//! The base file, which holds the text last generated for an output.
//!
//! The output and its base cannot be replaced in one step. So while the output changes, the base
//! holds both the old and the new text, and the output's own content tells which one applies.

use sha2::{Digest, Sha256};
use similar::{TextDiff, WhitespaceMode};

const TITLE: &str = "// stochart base, version ";
const VERSION: &str = "1";
const ADVICE: &str = "// The text last generated, to tell hand edits from it. Commit this file, and do not edit it.";

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Base {
    pub text: Option<String>,
    pub pending: Option<Pending>,
}

/// An update of the output that may or may not have happened.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Pending {
    text: String,
    /// The digests of the output before and after it.
    outputs: [String; 2],
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Unusable {
    Foreign,
    OtherVersion,
    Damaged,
}

impl Pending {
    pub fn new(generated: &str, output_before: &str, output_after: &str) -> Self {
        Self { text: generated.to_owned(), outputs: [output_before, output_after].map(digest) }
    }
}

fn digest(text: &str) -> String {
    Sha256::digest(text)[..16].iter().map(|byte| format!("{byte:02x}")).collect()
}

impl Base {
    pub fn parse(file: &str) -> Result<Self, Unusable> {
        let Some(rest) = file.strip_prefix(TITLE) else {
            return Err(if file.contains(TITLE) || file.trim().is_empty() {
                Unusable::Damaged
            } else {
                Unusable::Foreign
            });
        };
        match rest.splitn(3, '\n').collect::<Vec<_>>()[..] {
            [VERSION, _advice, sections] => Self::from_sections(sections).ok_or(Unusable::Damaged),
            [version, _, _] if version.parse::<u32>().is_ok() => Err(Unusable::OtherVersion),
            _ => Err(Unusable::Damaged),
        }
    }

    fn from_sections(mut rest: &str) -> Option<Self> {
        let mut base = Self::default();
        while let Some((heading, after)) = rest.split_once('\n') {
            let ["//", kind, length, checksum, ref outputs @ ..] = heading.split(' ').collect::<Vec<_>>()[..] else {
                return None;
            };
            let (text, after) =
                after.split_at_checked(length.parse().ok()?).filter(|(text, _)| digest(text) == checksum)?;
            match (kind, outputs) {
                ("text", []) => base.text = Some(text.to_owned()),
                ("pending", &[before, after]) => {
                    base.pending = Some(Pending { text: text.to_owned(), outputs: [before, after].map(str::to_owned) });
                }
                _ => return None,
            }
            rest = after;
        }
        (rest.is_empty() && base != Self::default()).then_some(base)
    }

    pub fn to_file(&self) -> String {
        let mut file = format!("{TITLE}{VERSION}\n{ADVICE}\n");
        if let Some(text) = &self.text {
            file.extend([&format!("// text {} {}\n", text.len(), digest(text)), text.as_str()]);
        }
        if let Some(Pending { text, outputs: [before, after] }) = &self.pending {
            file.extend([&format!("// pending {} {} {before} {after}\n", text.len(), digest(text)), text.as_str()]);
        }
        file
    }

    /// The generated text that `output` stems from. If an update was cut short and the output has
    /// been edited since, that is the text which it resembles more.
    pub fn text_for(self, output: &str) -> Option<String> {
        let Some(Pending { text: new, outputs: [before, after] }) = self.pending else { return self.text };
        let likeness = |text: &str| {
            TextDiff::configure().whitespace_mode(WhitespaceMode::IgnoreAll).diff_lines(text, output).ratio()
        };
        let now = digest(output);
        let is_updated = now == after || (now != before && likeness(&new) > self.text.as_deref().map_or(0.5, likeness));
        if is_updated { Some(new) } else { self.text }
    }
}

#[cfg(test)]
mod tests;
