//! Cutting informal text at its brackets, quotes and words, before any part is parsed.

use super::Name;
use crate::base::diagnostic::codes::label::BRACKETS;
use crate::base::diagnostic::{Diagnostic, Text};
pub(super) use crate::base::expr::parse::keyword;
use crate::base::expr::parse::{first_token, word};

/// `text` with single spaces, and none at its ends.
pub(crate) fn one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// `part` for a message or an advice: on one line, and cut short if it is very long.
pub(super) fn shown(part: &str) -> String {
    const LONGEST: usize = 100;
    match part.char_indices().nth(LONGEST) {
        Some((end, _)) => one_line(&part[..end]) + "...",
        None => one_line(part),
    }
}

/// The name that `part` spells, with or without quotes.
pub(super) fn name(text: &Text, part: &str) -> Name {
    let part = part.trim();
    Name { text: one_line(wholly_quoted(part).unwrap_or(part)), span: text.span_of_part(part) }
}

/// What stands in the quotes that `input` starts with, and the rest.
pub(super) fn quoted(input: &str) -> Option<(&str, &str)> {
    const QUOTES: [char; 4] = ['"', '“', '”', '„'];
    input.strip_prefix(QUOTES)?.split_once(QUOTES).filter(|(inside, _)| !inside.trim().is_empty())
}

pub(super) fn wholly_quoted(part: &str) -> Option<&str> {
    quoted(part).filter(|(_, rest)| rest.is_empty()).map(|(inside, _)| inside)
}

/// The word that `input` starts with, and the rest.
pub(super) fn first_word(input: &str) -> Option<(&str, &str)> {
    word(input).ok().map(|(rest, word)| (word, rest))
}

pub(super) fn is_word(part: &str) -> bool {
    first_word(part).is_some_and(|(_, rest)| rest.is_empty())
}

/// Whether `part` is only a dash, as people write for "nothing".
pub(super) fn is_dash(part: &str) -> bool {
    matches!(part.trim(), "-" | "--" | "---" | "–" | "—" | "−" | "∅")
}

pub(super) fn starts_with_number(input: &str) -> bool {
    input.strip_prefix('.').unwrap_or(input).starts_with(|c: char| c.is_ascii_digit())
}

/// The pieces of `input` with their offsets: a whole word, a whole text in quotes or in brackets,
/// or else one character. A bracket that is never closed takes all the rest.
pub(super) fn pieces(input: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut at = 0;
    std::iter::from_fn(move || {
        let rest = &input[at..];
        let length = match rest.chars().next()? {
            '(' | '[' => group_length(rest).unwrap_or(rest.len()),
            _ => token_length(rest),
        };
        at += length;
        Some((at - length, &rest[..length]))
    })
}

fn token_length(input: &str) -> usize {
    match quoted(input) {
        Some((_, rest)) => input.len() - rest.len(),
        None => first_token(input).len(),
    }
}

/// The length of the brackets that `input` starts with, if they are closed.
pub(super) fn group_length(input: &str) -> Option<usize> {
    let mut closers = Vec::new();
    let mut at = 0;
    while at < input.len() {
        let token = &input[at..at + token_length(&input[at..])];
        at += token.len();
        match token {
            "(" => closers.push(")"),
            "[" => closers.push("]"),
            ")" | "]" if closers.pop() != Some(token) => return None,
            _ => {}
        }
        if closers.is_empty() {
            return Some(at);
        }
    }
    None
}

/// What stands between the square brackets that are all of `piece`.
pub(super) fn bracketed(piece: &str) -> Option<&str> {
    piece.strip_prefix('[')?.strip_suffix(']')
}

/// `input` before and after its first `separator` outside brackets and quotes.
pub(super) fn split_at<'a>(input: &'a str, separator: &str) -> Option<(&'a str, &'a str)> {
    let (at, _) = pieces(input).find(|&(_, piece)| piece == separator)?;
    Some((&input[..at], &input[at + separator.len()..]))
}

/// The trimmed parts of `input` between those pieces that separate. Empty ones are left out.
pub(super) fn split(input: &str, separates: impl Fn(&str) -> bool) -> Vec<&str> {
    let mut parts = Vec::new();
    let mut start = 0;
    for (at, piece) in pieces(input).filter(|(_, piece)| separates(piece)).chain([(input.len(), "")]) {
        parts.extend(Some(input[start..at].trim()).filter(|part| !part.is_empty()));
        start = at + piece.len();
    }
    parts
}

pub(super) fn check_brackets(text: &Text, part: &str) -> Result<(), Diagnostic> {
    let is_open = |piece: &str| piece.starts_with(['(', '[']) && group_length(piece).is_none();
    let Some((_, piece)) = pieces(part).find(|&(_, piece)| piece == "]" || is_open(piece)) else {
        return Ok(());
    };
    let (message, help) = match &piece[..1] {
        "]" => ("this `]` has no `[`", "add the `[` where the guard begins"),
        "[" => ("this `[` is not closed, or the brackets inside it do not match", "add the missing `]` or `)`"),
        _ => ("this `(` is not closed, or the brackets inside it do not match", "add the missing `)` or `]`"),
    };
    let help = format!("{help}; if the bracket is part of a name, put the name in quotes");
    Err(Diagnostic::new(BRACKETS, message).at(text.span_of_part(&piece[..1]), "").help(help))
}
