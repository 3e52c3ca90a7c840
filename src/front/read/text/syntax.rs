//! The statements that both languages have, and the parsers that they share. Each `&str` is a slice of the excerpt.

use nom::Parser;
use nom::bytes::complete::{tag, take_till, take_until, take_while, take_while1};
use nom::character::complete::{char, one_of};
use nom::combinator::{eof, opt, rest, verify};
use nom::sequence::{delimited, preceded};

use crate::base::diagnostic::codes::text::UNREADABLE_LINE;
use crate::base::diagnostic::{Diagnostic, Span};
use crate::base::expr::parse::matched;

/// A text with more errors is something else than a state diagram.
pub(super) const MOST_ERRORS: usize = 50;

#[derive(Clone, Debug)]
pub(super) enum Statement<'a> {
    State(State<'a>),
    /// `A : text`
    Description {
        id: &'a str,
        text: &'a str,
    },
    Arrow(Arrow<'a>),
    /// The line between two regions.
    Divider(&'a str),
    /// The end of a composite state's block.
    Close(&'a str),
    /// `id` is the note's own, by which arrows may be tied to it.
    Note {
        id: Option<&'a str>,
        beside: Option<&'a str>,
        text: &'a str,
    },
}

#[derive(Clone, Debug, Default)]
pub(super) struct State<'a> {
    pub id: &'a str,
    /// What the picture shows in place of the id.
    pub caption: Option<&'a str>,
    pub stereotype: Option<&'a str>,
    pub description: Option<&'a str>,
    pub opens_block: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Arrow<'a> {
    pub source: End<'a>,
    pub target: End<'a>,
    pub shaft: &'a str,
    pub label: Option<&'a str>,
    /// It only steers the layout.
    pub is_hidden: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum End<'a> {
    Id(&'a str),
    /// The id in `==id==`.
    Bar(&'a str),
    /// `[*]`
    Dot(&'a str),
    /// `[H]` or `[H*]`, of the state `of` or else of the block around it.
    History {
        of: Option<&'a str>,
        mark: &'a str,
        is_deep: bool,
    },
}

impl<'a> End<'a> {
    pub fn id(self) -> Option<&'a str> {
        match self {
            Self::Id(id) | Self::Bar(id) => Some(id),
            Self::History { of, .. } => of,
            Self::Dot(_) => None,
        }
    }
}

pub(super) type Failure<'a> = nom::error::Error<&'a str>;
pub(super) type Parsed<'a, T> = nom::IResult<&'a str, T>;

/// `parser`, after any spaces.
pub(super) fn token<'a, P: Parser<&'a str, Error = Failure<'a>>>(
    parser: P,
) -> impl Parser<&'a str, Output = P::Output, Error = Failure<'a>> {
    preceded(take_while(char::is_whitespace), parser)
}

/// A word that is one of `words`, in any case.
pub(super) fn keyword<'a>(words: &'static str) -> impl Parser<&'a str, Output = &'a str, Error = Failure<'a>> {
    let word = take_while1(|c: char| c.is_alphanumeric() || c == '_');
    token(verify(word, move |found: &str| words.split(' ').any(|word| word.eq_ignore_ascii_case(found))))
}

pub(super) fn line_end(input: &str) -> Parsed<'_, &str> {
    token(eof).parse(input)
}

pub(super) const QUOTES: &str = "\"“”„";

pub(super) fn quoted(input: &str) -> Parsed<'_, &str> {
    token(delimited(one_of(QUOTES), take_till(|c| QUOTES.contains(c)), one_of(QUOTES))).parse(input)
}

pub(super) fn stereotype(input: &str) -> Parsed<'_, &str> {
    token(delimited(tag("<<"), take_until(">>"), tag(">>"))).map(str::trim).parse(input)
}

/// The rest of the line, after a colon.
pub(super) fn after_colon(input: &str) -> Parsed<'_, &str> {
    preceded(token(char(':')), rest).map(str::trim).parse(input)
}

/// `[H]` or `[H*]`, and whether it is deep.
pub(super) fn history_mark(input: &str) -> Parsed<'_, (&str, bool)> {
    matched((char('['), one_of("Hh"), opt(char('*')), char(']'))).map(|mark| (mark, mark.contains('*'))).parse(input)
}

/// The error for a line that is no statement. `comment` is what starts a comment in `language`.
pub(super) fn unreadable(line: &str, span: Span, language: &str, comment: &str) -> Diagnostic {
    let head = line.split(':').next().unwrap_or(line);
    let ends: Vec<&str> =
        head.split("->").map(|end| end.trim_matches(|c: char| c == '-' || c.is_whitespace())).collect();
    let is_no_id = |end: &&str| end.contains(|c: char| c == '-' || c.is_whitespace() || QUOTES.contains(c));
    let help = match ends[..] {
        [_, _, _, ..] => "write each arrow on a line of its own".to_owned(),
        [source, target] if !source.is_empty() && !target.is_empty() && ends.iter().any(is_no_id) => {
            "write `A --> B : label`, where an id is one word such as `Long_name`; \
             `state \"Long name\" as Long_name` shows another text"
                .to_owned()
        }
        _ if head.contains(['>', '<', '→', '⟶']) || head.contains("--") => {
            "write an arrow as `A --> B : label`, with two plain hyphens".to_owned()
        }
        _ if keyword("state").parse(line).is_ok() => {
            "write `state A`, `state \"Long name\" as A`, `state c <<choice>>` or `state A {`".to_owned()
        }
        _ if keyword("note").parse(line).is_ok() => {
            "write `note left of A`, then its lines, and then `end note`".to_owned()
        }
        _ if head.contains('=') || keyword("declarations const int real bool input timeunit").parse(line).is_ok() => {
            "put declarations between `note left of A` and `end note`, below a line `declarations`".to_owned()
        }
        _ => format!(
            "write `A --> B : label`, `A : text` or `state A {{`; to leave the line out, start it with `{comment}`"
        ),
    };
    Diagnostic::new(UNREADABLE_LINE, format!("this is no line of a {language} state diagram")).at(span, "").help(help)
}
