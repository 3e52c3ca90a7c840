//! The words, signs and expressions of a `.sc` file.

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_while1};
use nom::character::complete::{char, digit1};
use nom::combinator::{opt, verify};
use nom::multi::many0_count;
use nom::sequence::preceded;

use super::syntax::{Expr, Leaf};
use crate::base::diagnostic::{Name, Span, Text};
use crate::base::expr::parse::{ExprParser, Grammar, Parsed, SyntaxError, expression, failure, matched, word};
use crate::base::expr::{ExprKind, LARGEST_INT};

const KEYWORDS: &str = "action and basic beginprelude bool cond deadlock endinstance endmsc endprelude endsc env event \
    fair false from in init instance isIn ltl main message msc not or out satisfies sc spec strong to tr true var weak";

pub(super) const NO_PRELUDE: &str = "a prelude is skipped, so its types, predicates and operations are unknown";

pub(super) type Failed<'a> = nom::Err<SyntaxError<'a>>;

pub(super) fn is_keyword(word: &str) -> bool {
    KEYWORDS.split(' ').any(|keyword| keyword == word)
}

/// Passes white space and comments.
pub(super) fn skip(input: &str) -> &str {
    let comment = preceded(tag("//"), take_till(|c| c == '\n'));
    let skipped: Parsed<&str> = matched(many0_count(alt((take_while1(char::is_whitespace), comment)))).parse(input);
    skipped.map_or(input, |(rest, _)| rest)
}

/// The input after `wanted`, if that comes next.
pub(super) fn keyword<'a>(input: &'a str, wanted: &str) -> Option<&'a str> {
    verify(word, |found: &str| found == wanted).parse(skip(input)).ok().map(|(rest, _)| rest)
}

pub(super) fn sign<'a>(input: &'a str, wanted: &str) -> Option<&'a str> {
    skip(input).strip_prefix(wanted)
}

/// The input after the keyword or sign `wanted`, which must come next.
pub(super) fn expect<'a>(input: &'a str, wanted: &str) -> Result<&'a str, Failed<'a>> {
    let found = if wanted.starts_with(char::is_alphabetic) { keyword(input, wanted) } else { sign(input, wanted) };
    found.ok_or_else(|| SyntaxError::expected(skip(input), &format!("`{wanted}`")))
}

/// "expected `wanted`, found …", with a way out.
pub(super) fn expected<'a>(input: &'a str, wanted: &str, help: &str) -> Failed<'a> {
    SyntaxError::expected(skip(input), wanted).map(|error| SyntaxError { help: Some(help.to_owned()), ..error })
}

pub(super) fn optional_semicolon(input: &str) -> &str {
    sign(input, ";").unwrap_or(input)
}

pub(super) fn integer(input: &str) -> Parsed<'_, i64> {
    let start = skip(input);
    let digits: Parsed<&str> = matched((opt(char('-')), digit1)).parse(start);
    let (rest, digits) = digits.map_err(|_| SyntaxError::expected(start, "a whole number"))?;
    match digits.parse::<i64>() {
        Ok(value) if value.unsigned_abs() <= LARGEST_INT as u64 => Ok((rest, value)),
        _ => Err(failure(digits, "this number is too large", "integers reach to ±(2^53 - 1)")),
    }
}

/// What stands from `start` up to `rest`, without comments and on one line.
pub(super) fn one_line(start: &str, rest: &str) -> String {
    let lines =
        start[..start.len() - rest.len()].lines().map(|line| line.split_once("//").map_or(line, |parts| parts.0));
    lines.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ")
}

/// Gives places to the parts of a text.
pub(super) struct Tokens<'t>(pub &'t Text);

impl Tokens<'_> {
    pub fn between(&self, start: &str, rest: &str) -> Span {
        let start = skip(start);
        self.span(&start[..start.len().saturating_sub(rest.len())])
    }

    /// `what` says what the name is for.
    pub fn identifier<'a>(&self, input: &'a str, what: &str) -> Parsed<'a, Name> {
        let start = skip(input);
        match word(start) {
            Ok((_, text)) if is_keyword(text) => {
                Err(expected(start, what, &format!("`{text}` is a keyword, and cannot be a name")))
            }
            Ok((rest, text)) => Ok((rest, Name { text: text.to_owned(), span: self.span(text) })),
            Err(_) => Err(SyntaxError::expected(start, what)),
        }
    }

    /// A name in round brackets.
    pub fn argument<'a>(&self, input: &'a str, what: &str) -> Parsed<'a, Name> {
        let (rest, name) = self.identifier(expect(input, "(")?, what)?;
        Ok((expect(rest, ")")?, name))
    }

    /// One or more, with commas between them.
    pub fn list<'a, T>(&self, input: &'a str, item: impl Fn(&'a str) -> Parsed<'a, T>) -> Parsed<'a, Vec<T>> {
        let comma = |input| preceded(|input| Ok((skip(input), ())), char(',')).parse(input);
        nom::multi::separated_list1(comma, item).parse(input)
    }

    pub fn expr<'a>(&self, input: &'a str) -> Parsed<'a, Expr> {
        let (rest, expr) = expression(self, input)?;
        match sign(rest, "=") {
            Some(_) => {
                Err(SyntaxError::with_help(skip(rest), "`=` is no operator", "compare with `==`, assign with `:=`"))
            }
            None => Ok((rest, expr)),
        }
    }
}

impl Grammar for Tokens<'_> {
    type Leaf = Leaf;
    const WORDS: bool = true;

    fn span(&self, part: &str) -> Span {
        self.0.span_of_part(part)
    }

    fn skip<'a>(&self, input: &'a str) -> &'a str {
        skip(input)
    }

    fn operand<'a>(&self, _: &ExprParser<'_, Self>, input: &'a str) -> Parsed<'a, Option<ExprKind<Leaf>>> {
        match word(input) {
            Ok((rest, "in" | "isIn")) => {
                self.argument(rest, "a state").map(|(rest, state)| (rest, Some(ExprKind::Leaf(Leaf::In(state)))))
            }
            Ok((rest, "deadlock")) => Ok((rest, Some(ExprKind::Leaf(Leaf::Deadlock)))),
            Ok((_, "true" | "false")) | Err(_) => Ok((input, None)),
            Ok((_, name)) if is_keyword(name) => Err(SyntaxError::expected(input, "a number, a name or `(`")),
            Ok((rest, name)) if sign(rest, "(").is_some() => {
                let help = format!("write the condition or the value out: {NO_PRELUDE}");
                Err(failure(name, format!("`{name}` is called, but a `.sc` file has no functions"), help))
            }
            Ok(_) => Ok((input, None)),
        }
    }

    fn name<'a>(&self, _: &ExprParser<'_, Self>, name: &'a str, rest: &'a str) -> Parsed<'a, ExprKind<Leaf>> {
        Ok((rest, ExprKind::Leaf(Leaf::Name(name.to_owned()))))
    }
}
