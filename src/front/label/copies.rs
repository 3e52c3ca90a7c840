//! The ways to speak of copies: `Station[k].n`, `count(Station.Full)` and `sum(Station, n)`.

use super::scan::{self, first_word, keyword, one_line};
use super::{Expr, Fold, Leaf, OfCopies};
use crate::base::expr::parse::{ExprParser, Grammar, Parsed, SyntaxError};

impl OfCopies {
    /// As it is typed. `show` gives the text of an expression inside it.
    pub fn show(&self, show: &dyn Fn(&Expr) -> String) -> String {
        match self {
            Self::Member(path) => path.clone(),
            Self::Count(path) => format!("count({path})"),
            Self::Fold { fold, number: None, copies, value } => format!("{}({copies}, {})", fold.name(), show(value)),
            Self::Fold { fold, number: Some(number), copies, value } => {
                format!("{}({number} in {copies}, {})", fold.name(), show(value))
            }
        }
    }
}

/// One name of a dotted path, with what stands in the square brackets after it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Step<'a> {
    pub name: &'a str,
    pub number: Option<&'a str>,
    /// The path from this step on.
    pub onward: &'a str,
}

/// The steps of a path such as `Rack[r].Disk[2].Up`; at least one.
pub(crate) fn steps(path: &str) -> Vec<Step<'_>> {
    let dots = scan::pieces(path).filter(|&(_, piece)| piece == ".").map(|(at, _)| at);
    let mut start = 0;
    let step = |end: usize| {
        let (part, onward) = (&path[start..end], &path[start..]);
        start = end + 1;
        match first_word(part).and_then(|(name, rest)| Some((name, scan::bracketed(rest)?))) {
            Some((name, number)) => Step { name, number: Some(number), onward },
            None => Step { name: part, number: None, onward },
        }
    };
    dots.chain([path.len()]).map(step).collect()
}

/// The `Station[k].n` that `input` starts with, and the rest.
pub(crate) fn leading_member(input: &str) -> Option<(&str, &str)> {
    let (_, mut rest) = first_word(input)?;
    let mut is_numbered = false;
    loop {
        let brackets = if rest.starts_with('[') { scan::group_length(rest) } else { Some(0) };
        let next = brackets.and_then(|length| Some((length, first_word(rest[length..].strip_prefix('.')?)?)));
        let Some((length, (_, after))) = next else { break };
        (is_numbered, rest) = (is_numbered || length > 0, after);
    }
    is_numbered.then(|| input.split_at(input.len() - rest.len()))
}

pub(crate) fn is_member(part: &str) -> bool {
    leading_member(part).is_some_and(|(_, rest)| rest.is_empty())
}

/// The leaf about copies that `input` starts with, if it starts with one.
pub(crate) fn of_copies<'a, G: Grammar<Leaf = Leaf>>(
    parser: &ExprParser<'_, G>,
    input: &'a str,
) -> Parsed<'a, Option<Leaf>> {
    let leaf = |rest, leaf| Ok((rest, Some(Leaf::OfCopies(Box::new(leaf)))));
    if let Some((member, rest)) = leading_member(input) {
        return leaf(rest, OfCopies::Member(one_line(member)));
    }
    let call = first_word(input).and_then(|(word, rest)| Some((word, Fold::named(word)?, rest.strip_prefix('(')?)));
    let Some((word, fold, inside)) = call else { return Ok((input, None)) };
    let end = scan::pieces(inside).find(|&(_, piece)| piece == "," || piece == ")");
    let (subject, rest) = inside.split_at(end.map_or(inside.len(), |(at, _)| at));
    let subject = subject.trim();
    if let (Fold::Count, Some(rest), false) = (fold, rest.strip_prefix(')'), subject.is_empty()) {
        return leaf(rest, OfCopies::Count(one_line(subject)));
    }
    let Some(value) = rest.strip_prefix(',').filter(|_| !subject.is_empty()) else {
        let example = if fold == Fold::Sum { "n" } else { "isIn(Full)" };
        let message = format!("`{word}` takes a name of copies, and what to ask of each");
        return Err(SyntaxError::with_help(word, message, format!("write `{word}(Station, {example})`")));
    };
    let numbered = first_word(subject).and_then(|(number, rest)| Some((number, keyword(rest.trim_start(), "in")?)));
    let (number, copies) = numbered.map_or((None, subject), |(number, copies)| (Some(number.to_owned()), copies));
    let (rest, value) = parser.inner(value)?;
    leaf(parser.expect(rest, ')')?, OfCopies::Fold { fold, number, copies: one_line(copies), value })
}
