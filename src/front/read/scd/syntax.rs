//! The tokens of a TCM file: sections `Class id { { Key value... }... }`, one at a time.
//!
//! Knows no class and no key.

use std::ops::Range;

use nom::branch::alt;
use nom::bytes::complete::{take, take_till, take_till1, take_while};
use nom::character::complete::char;
use nom::combinator::opt;
use nom::multi::many0_count;
use nom::sequence::{delimited, preceded};
use nom::{IResult, Parser};

use crate::base::diagnostic::codes::read::{CUT_SHORT, MALFORMED};
use crate::base::diagnostic::{Diagnostic, FileId, Span, Text, TextBuilder};

/// A word, or a string with its quotes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub text: &'a str,
    pub span: Span,
}

impl<'a> Token<'a> {
    /// What stands between the quotes, if there are any.
    pub fn unquoted(self) -> Token<'a> {
        match self.text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
            Some(text) => {
                Token { text, span: Span { start: self.span.start + 1, end: self.span.end - 1, ..self.span } }
            }
            None => self,
        }
    }

    /// The text that the editor shows.
    pub fn unescaped(self) -> Text {
        let Token { text: mut rest, span } = self.unquoted();
        let mut text = TextBuilder::new(span);
        let offset = |rest: &str| span.end as usize - rest.len();
        while let Some((plain, escaped)) = rest.split_once('\\') {
            text.push(plain, offset(rest));
            let (code, after) = escaped.split_at(escaped.ceil_char_boundary(1));
            let meaning = match code {
                "r" | "n" => "\n",
                "t" => "\t",
                other => other,
            };
            text.push(meaning, offset(escaped) - 1);
            rest = after;
        }
        text.push(rest, offset(rest));
        text.finish()
    }
}

pub(super) struct Field<'s, 'a> {
    pub key: Token<'a>,
    pub values: &'s [Token<'a>],
}

pub(super) struct Section<'s, 'a> {
    pub class: Token<'a>,
    pub id: Option<Token<'a>>,
    fields: &'s [(Token<'a>, Range<usize>)],
    values: &'s [Token<'a>],
}

impl<'s, 'a> Section<'s, 'a> {
    /// The class and the id.
    pub fn span(&self) -> Span {
        self.id.map_or(self.class.span, |id| self.class.span.to(id.span))
    }

    pub fn all(&self, key: &str) -> impl Iterator<Item = Field<'s, 'a>> {
        let matching = self.fields.iter().filter(move |(found, _)| found.text == key);
        matching.map(|(key, values)| Field { key: *key, values: &self.values[values.clone()] })
    }
}

/// Hands out the sections of a file. It reuses its buffers, as a file can have a million sections.
pub(super) struct Sections<'a> {
    file: FileId,
    text: &'a str,
    rest: &'a [u8],
    fields: Vec<(Token<'a>, Range<usize>)>,
    values: Vec<Token<'a>>,
}

impl<'a> Sections<'a> {
    pub fn new(file: FileId, text: &'a str) -> Self {
        Self { file, text, rest: skip_space(text.as_bytes()), fields: Vec::new(), values: Vec::new() }
    }

    /// `None` at the end of the file.
    pub fn next(&mut self) -> Result<Option<Section<'_, 'a>>, Diagnostic> {
        if self.rest.is_empty() {
            return Ok(None);
        }
        self.fields.clear();
        self.values.clear();
        let class = self.token(word).ok_or_else(|| self.expected("the start of a section", None))?;
        let id = self.token(word);
        self.token(char('{')).ok_or_else(|| self.expected("`{`", Some(class)))?;
        while self.token(char('{')).is_some() {
            let key = self.token(word).ok_or_else(|| self.expected("the name of a field", Some(class)))?;
            let first = self.values.len();
            while self.token(char('}')).is_none() {
                let value = self.token(alt((string, word))).ok_or_else(|| self.expected("`}`", Some(class)))?;
                self.values.push(value);
            }
            self.fields.push((key, first..self.values.len()));
        }
        self.token(char('}')).ok_or_else(|| self.expected("`{` or `}`", Some(class)))?;
        Ok(Some(Section { class, id, fields: &self.fields, values: &self.values }))
    }

    fn offset(&self) -> usize {
        self.text.len() - self.rest.len()
    }

    /// Takes what `parser` matches, and the space after it.
    fn token(&mut self, mut parser: impl Parser<&'a [u8], Error = ()>) -> Option<Token<'a>> {
        let (rest, _) = parser.parse(self.rest).ok()?;
        let range = self.offset()..self.text.len() - rest.len();
        self.rest = skip_space(rest);
        Some(Token { text: &self.text[range.clone()], span: Span::new(self.file, range) })
    }

    fn expected(&self, what: &str, class: Option<Token<'a>>) -> Diagnostic {
        let here = Span::new(self.file, self.offset()..self.text.ceil_char_boundary(self.offset() + 1));
        let section = class.map_or(Span::NONE, |class| class.span);
        if let Some(at) = self.text.find("\n<<<<<<< ") {
            return Diagnostic::new(MALFORMED, "the file holds an unresolved merge conflict")
                .at(Span::new(self.file, at + 1..at + "\n<<<<<<<".len()), "it starts here")
                .help("keep one side of each conflict, and delete the marker lines");
        }
        if let Some(at) = self.text.find('\u{1b}') {
            return Diagnostic::new(MALFORMED, "the file holds a terminal's colour codes")
                .at(Span::new(self.file, at..at + 1), "the first")
                .help("copy the file itself, not a program's coloured output");
        }
        // An odd quote turns every later string inside out, so the error shows far from its cause.
        let runaway = self.values.iter().find(|value| value.text.contains("}\n"));
        if let Some(value) = runaway {
            return Diagnostic::new(MALFORMED, "a string has no closing quote")
                .at(value.span, "it starts here")
                .help("close the string with `\"`, and write a quote inside it as `\\\"`");
        }
        if self.rest.is_empty() || self.rest.starts_with(b"\"") && string(self.rest).is_err() {
            return Diagnostic::new(CUT_SHORT, "the file ends in the middle of a section")
                .at(section, "this section is not closed")
                .at(here, if self.rest.is_empty() { "the file ends here" } else { "this string is not closed" })
                .help(RESTORE);
        }
        Diagnostic::new(MALFORMED, format!("expected {what}"))
            .at(here, "")
            .at(section, "in this section")
            .help("a section reads `Class id { { Key value } ... }`; check the braces and quotes before this place")
    }
}

/// The advice for a file that has lost a part.
pub(super) const RESTORE: &str = "the file seems to be cut short; save it again from TSCD, or restore a whole copy";

fn is_space(byte: u8) -> bool {
    byte <= b' '
}

/// Skips white space and comments.
pub(super) fn skip_space(mut input: &[u8]) -> &[u8] {
    loop {
        let comment = preceded(char::<_, ()>('#'), take_till(|byte| byte == b'\n'));
        match preceded(take_while(is_space), opt(comment)).parse(input) {
            Ok((rest, Some(_))) => input = rest,
            Ok((rest, None)) => return rest,
            Err(_) => return input,
        }
    }
}

pub(super) fn word(input: &[u8]) -> IResult<&[u8], (), ()> {
    let text = take_till1(|byte| is_space(byte) || byte == b'{' || byte == b'}');
    nom::combinator::not(char('"')).and(text).map(|_| ()).parse(input)
}

fn string(input: &[u8]) -> IResult<&[u8], (), ()> {
    let plain = take_till1(|byte| byte == b'"' || byte == b'\\');
    let escape = preceded(char('\\'), take(1_usize));
    delimited(char('"'), many0_count(alt((plain, escape))), char('"')).map(|_| ()).parse(input)
}
