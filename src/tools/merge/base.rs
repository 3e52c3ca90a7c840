//! The base file, which holds the text last generated for an output.
//!
//! Each line carries its own checksum, so that git merges the base wherever it merges that text.
//!
//! The output and its base cannot be replaced in one step. So while the output changes, the base
//! holds both the old and the new text, and the output's own content tells which one applies.

use sha2::{Digest, Sha256};
use similar::{TextDiff, WhitespaceMode};

use super::git;

const TITLE: &str = "// stochart base, version ";
const VERSION: u32 = 2;
const ADVICE: &str = "// The text last generated, to tell hand edits from it. Commit this file, and do not edit it.";
const END: &str = "// end\n";

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Base {
    /// With the markers of any conflicts that git has left.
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

/// What stands before `line`: 16 bits of its CRC.
fn checksum(line: &str) -> String {
    let mut crc = flate2::Crc::new();
    crc.update(line.as_bytes());
    format!("{:04x} ", crc.sum() as u16)
}

/// The line of the text that `line` of the file holds, if its checksum is right.
fn checked(line: &str) -> Option<&str> {
    line.split_at_checked(5).filter(|(sum, line)| *sum == checksum(line)).map(|(_, line)| line)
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
        let [version, _advice, sections] = rest.splitn(3, '\n').collect::<Vec<_>>()[..] else {
            return Err(Unusable::Damaged);
        };
        let base = match version.parse() {
            Ok(1) => Self::of_version_1(sections).or_else(|| Self::of_version_1_in_conflict(sections)),
            Ok(VERSION) => Self::from_sections(sections),
            Ok(_) => return Err(Unusable::OtherVersion),
            Err(_) => None,
        };
        base.filter(|base| *base != Self::default()).ok_or(Unusable::Damaged)
    }

    fn from_sections(sections: &str) -> Option<Self> {
        let (mut base, mut is_in_conflict, mut has_ended) = (Self::default(), false, false);
        for line in sections.split_inclusive('\n') {
            is_in_conflict |= git::is_marker(line, "<<<<<<<");
            let text = base.pending.as_mut().map(|pending| &mut pending.text).or(base.text.as_mut());
            match (checked(line), line) {
                (Some(line), _) | (_, line @ "\n") => *text? += line,
                (_, END) => has_ended = true,
                // A side that the first release wrote has no checksums, but a heading with one.
                _ if is_in_conflict => {
                    let lines = if line.starts_with("// text") { "" } else { line };
                    *base.text.get_or_insert_default() += lines;
                }
                _ => match line.split_whitespace().collect::<Vec<_>>()[..] {
                    ["//", "text"] if text.is_none() => base.text = Some(String::new()),
                    ["//", "pending", before, after] => {
                        let outputs = [before, after].map(str::to_owned);
                        base.pending = Some(Pending { text: String::new(), outputs });
                    }
                    _ => return None,
                },
            }
            is_in_conflict &= !git::is_marker(line, ">>>>>>>");
        }
        has_ended.then_some(base)
    }

    /// Each section has its length and one checksum in its heading.
    fn of_version_1(mut rest: &str) -> Option<Self> {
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
        rest.is_empty().then_some(base)
    }

    /// Where two branches have changed it, the headings conflict, and neither checksum holds.
    fn of_version_1_in_conflict(sections: &str) -> Option<Self> {
        let text = sections.split_inclusive('\n').filter(|line| !line.starts_with("// text ")).collect();
        git::is_marker(sections, "<<<<<<<").then_some(Self { text: Some(text), pending: None })
    }

    pub fn to_file(&self) -> String {
        let mut file = format!("{TITLE}{VERSION}\n{ADVICE}\n");
        let pending = self.pending.iter().map(|it| (format!("pending {}", it.outputs.join(" ")), &it.text));
        for (heading, text) in self.text.iter().map(|text| ("text".to_owned(), text)).chain(pending) {
            file += &format!("// {heading}\n");
            for line in text.split_inclusive('\n') {
                file.extend((line != "\n").then(|| checksum(line)));
                file += line;
            }
        }
        file + END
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
