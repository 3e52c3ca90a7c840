//! MoDeST's words and signs. Works on any text, also one that does not parse.

use crate::base::expr::parse::is_word_char;

/// The words that start a declaration.
pub(crate) const DECLARING: [&str; 18] = [
    "action",
    "binary",
    "bool",
    "broadcast",
    "clock",
    "const",
    "datatype",
    "exception",
    "extern",
    "float",
    "function",
    "impatient",
    "int",
    "patient",
    "process",
    "property",
    "real",
    "transient",
];

const OTHER_KEYWORDS: &str = "abort alt any array break by catch closed constrain delay der do else extend false hide \
    if invariant none option palt par rate relabel restrict some stop tau then throw true try urgent when";

pub(crate) fn is_reserved(word: &str) -> bool {
    static RESERVED: std::sync::LazyLock<rustc_hash::FxHashSet<&str>> =
        std::sync::LazyLock::new(|| OTHER_KEYWORDS.split(' ').chain(DECLARING).collect());
    RESERVED.contains(word)
}

/// Skips white space and comments. It stops before a `/*` that is never closed.
pub(crate) fn skip(input: &str) -> &str {
    let mut rest = input.trim_start();
    while let Some(length) = comment_length(rest) {
        rest = rest[length..].trim_start();
    }
    rest
}

/// The length of the comment at the start of `input`, without the line end after it.
pub(crate) fn comment_length(input: &str) -> Option<usize> {
    match input.as_bytes() {
        [b'/', b'/', ..] => Some(input.find('\n').unwrap_or(input.len())),
        [b'/', b'*', ..] => input[2..].find("*/").map(|end| end + 4),
        _ => None,
    }
}

/// The words, numbers and signs of `text`, without its comments. `::`, `{=` and `=}` are one
/// token each, and so is a comment that is never closed.
pub(crate) fn tokens(text: &str) -> impl Iterator<Item = &str> {
    let mut rest = text;
    std::iter::from_fn(move || {
        rest = skip(rest);
        let length = match rest.as_bytes() {
            [b'/', b'*', ..] => rest.len(),
            [b':', b':', ..] | [b'{', b'=', ..] | [b'=', b'}', ..] => 2,
            _ => rest.find(|c| !is_word_char(c)).unwrap_or(rest.len()).max(rest.chars().next()?.len_utf8()),
        };
        let (token, after) = rest.split_at(length);
        rest = after;
        Some(token)
    })
}

/// Where `part`, a slice of `text` that is not empty, starts in it.
pub(crate) fn offset(text: &str, part: &str) -> usize {
    part.as_ptr().addr() - text.as_ptr().addr()
}

/// How `token` changes the number of open braces.
pub(crate) fn brace_change(token: &str) -> isize {
    match token {
        "{" | "{=" => 1,
        "}" | "=}" => -1,
        _ => 0,
    }
}
