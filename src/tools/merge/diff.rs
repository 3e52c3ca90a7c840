//! Unified diffs, as `patch` reads them, or coloured with the changed words marked.

use similar::udiff::UnifiedHunkHeader;
use similar::{ChangeTag, TextDiff};

const CONTEXT_LINES: usize = 3;

/// The changes from `old` to `new` under their two `names`; empty if there are none.
pub(crate) fn unified(old: &str, new: &str, names: [&str; 2], colour: bool) -> String {
    // On a terminal, a file's own control codes must not steer it.
    let paint = |style: &str, text: &str| match colour {
        true => format!("\x1b[{style}m{}\x1b[0m", text.replace(|c: char| c.is_control() && c != '\t', "?")),
        false => text.to_owned(),
    };
    let diff = TextDiff::from_lines(old, new);
    let (mut text, mut old_lines, mut process) = (String::new(), old.lines().enumerate().peekable(), None);
    for hunk in diff.grouped_ops(CONTEXT_LINES) {
        if text.is_empty() {
            text =
                format!("{}\n{}\n", paint("1", &format!("--- {}", names[0])), paint("1", &format!("+++ {}", names[1])));
        }
        let first_change =
            hunk.iter().find(|op| op.tag() != similar::DiffTag::Equal).map_or(0, |op| op.old_range().start);
        while let Some((_, line)) = old_lines.next_if(|&(number, _)| number < first_change) {
            if line.starts_with("process ") || line == "}" {
                process = line.split_once('(').map(|(heading, _)| heading);
            }
        }
        text += &paint("36", &UnifiedHunkHeader::new(&hunk).to_string());
        text += &process.map_or("\n".to_owned(), |heading| format!(" {}\n", paint("0", heading)));
        for change in hunk.iter().flat_map(|op| diff.iter_inline_changes_deadline(op, None)) {
            let (sign, plain, marked) = match change.tag() {
                ChangeTag::Equal => (" ", "0", "0"),
                ChangeTag::Delete => ("-", "31", "7;31"),
                ChangeTag::Insert => ("+", "32", "7;32"),
            };
            text += &paint(plain, sign);
            for &(is_changed, words) in change.values() {
                text += &paint(if is_changed { marked } else { plain }, words.trim_end_matches('\n'));
            }
            text += if change.missing_newline() { "\n\\ No newline at end of file\n" } else { "\n" };
        }
    }
    text
}

#[cfg(test)]
mod tests;
