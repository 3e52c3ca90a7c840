//! Tells a change of layout, which touches only white space, from a change of words.

use similar::{DiffOp, TextDiff};

use crate::modest::parse::tokens::{comment_length, offset, tokens};

/// The tokens and comments of `text`.
fn words(text: &str) -> Vec<&str> {
    let (mut words, mut rest) = (Vec::new(), text.trim_start());
    while let Some(length) = comment_length(rest).or_else(|| tokens(rest).next().map(str::len)) {
        // Signs that form one operator stay together: `< =` is no layout of `<=`.
        let length = if OPERATORS.iter().any(|operator| rest.starts_with(operator)) { 2 } else { length };
        words.push(rest[..length].trim_end());
        rest = rest[length..].trim_start();
    }
    words
}

const OPERATORS: [&str; 9] = ["<=", ">=", "==", "!=", "&&", "||", "++", "--", "<>"];

pub(super) fn has_same_words(a: &str, b: &str) -> bool {
    a == b || words(a) == words(b)
}

/// Whether `edited` is `base` in any layout, with at most some comments fewer.
pub(super) fn adds_nothing(base: &str, edited: &str) -> bool {
    let mut before = words(base).into_iter();
    tokens(base).eq(tokens(edited)) && words(edited).into_iter().all(|word| before.any(|old| old == word))
}

/// The words of `edited`, with the white space of `base` wherever the two have the same words.
pub(crate) fn laid_out_like(base: &str, edited: &str) -> String {
    let (old, new) = (words(base), words(edited));
    let space_before = |text: &'_ str, word: &str| {
        let before = &text[..offset(text, word)];
        before[before.trim_end().len()..].to_owned()
    };
    let mut text = String::new();
    for &op in TextDiff::from_slices(&old, &new).ops() {
        for (step, index) in op.new_range().enumerate() {
            let own = space_before(edited, new[index]);
            let inherited = match op {
                DiffOp::Equal { old_index, .. } => Some(space_before(base, old[old_index + step])),
                DiffOp::Replace { old_index, .. } if step == 0 => Some(space_before(base, old[old_index])),
                _ => None,
            };
            // Next to a change, the space must not join two words, split a number, or extend a comment.
            let is_safe = |space: &String| match new[..index].last().filter(|_| step == 0) {
                None => true,
                Some(previous) if own.is_empty() => {
                    [";", "{", "}"].contains(previous) || ["}", "::"].contains(&new[index])
                }
                Some(previous) => space.contains('\n') || !(previous.starts_with("//") || space.is_empty()),
            };
            text += &inherited.filter(is_safe).unwrap_or(own);
            text += new[index];
        }
    }
    text + "\n"
}
