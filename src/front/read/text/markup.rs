//! Labels and notes as the picture shows them: line breaks and entities are read, and formatting is dropped.

use std::borrow::Cow;

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{tag as symbol, take_while_m_n};
use nom::character::complete::{char, one_of, satisfy};
use nom::combinator::{map_opt, not, opt, peek, value};
use nom::sequence::{delimited, preceded};

use super::excerpt::{Excerpt, Language};
use super::syntax::{Parsed, keyword, token};
use crate::base::diagnostic::{Text, TextBuilder};
use crate::base::expr::parse::matched;

/// What formatting may enclose or hold, in bytes. It keeps the search for a missing end short.
const REACH: usize = 200;

/// A label.
pub(super) fn text(excerpt: &Excerpt, part: &str) -> Text {
    let mut builder = TextBuilder::new(excerpt.span(part));
    append(excerpt, part, &mut builder);
    builder.finish()
}

/// A note. In declarations, `//` starts a comment and never italics.
pub(super) fn note(excerpt: &Excerpt, part: &str) -> Text {
    let mut builder = TextBuilder::new(excerpt.span(part));
    for line in part.split_inclusive('\n') {
        if excerpt.language == Language::PlantUml || !line.trim_start().starts_with("%%") {
            append_without(excerpt, line, &["**"], &mut builder);
        }
    }
    builder.finish()
}

pub(super) fn append(excerpt: &Excerpt, part: &str, builder: &mut TextBuilder) {
    let emphases: &[&str] = if excerpt.language == Language::PlantUml { &["**", "//", "\"\""] } else { &["**"] };
    append_without(excerpt, part, emphases, builder);
}

fn append_without(excerpt: &Excerpt, mut rest: &str, emphases: &[&str], builder: &mut TextBuilder) {
    let mut open = Vec::new();
    while let Some(first) = rest.chars().next() {
        let emphasis =
            emphases.iter().find(|&&mark| rest.starts_with(mark) && (open.contains(&mark) || opens(rest, mark)));
        let (after, shown) = match emphasis {
            Some(&mark) => {
                match open.iter().position(|&other| other == mark) {
                    Some(index) => _ = open.remove(index),
                    None => open.push(mark),
                }
                (&rest[mark.len()..], Cow::Borrowed(""))
            }
            None => escape(rest, excerpt.language).unwrap_or_else(|_| {
                let plain =
                    rest.match_indices(['\\', '<', '#', '&', '*', '/', '"']).find(|&(at, _)| at >= first.len_utf8());
                let (plain, after) = rest.split_at(plain.map_or(rest.len(), |(at, _)| at));
                (after, plain.into())
            }),
        };
        if !shown.is_empty() {
            builder.push(&shown, excerpt.span(rest).start as usize);
        }
        rest = after;
    }
}

/// Whether the `mark` that `input` starts with has a partner, and both touch the text between them.
fn opens(input: &str, mark: &str) -> bool {
    let inside = input[mark.len()..input.floor_char_boundary(REACH)].split_once(mark).map(|(inside, _)| inside);
    inside.is_some_and(|inside| !inside.is_empty() && inside.trim() == inside)
}

fn escape(input: &str, language: Language) -> Parsed<'_, Cow<'_, str>> {
    let fixed = alt((value("\n", line_break), value(" ", symbol("\\t")), value("\\", symbol("\\\\")), value("", tag)));
    let hex = delimited(symbol("<U+"), take_while_m_n(4, 6, |c: char| c.is_ascii_hexdigit()), char('>'));
    let code_point = map_opt(hex, |digits| char::from_u32(u32::from_str_radix(digits, 16).ok()?).map(String::from));
    let starts = if language == Language::Mermaid { "&#" } else { "&" };
    alt((fixed.map(Cow::Borrowed), alt((code_point, preceded(peek(one_of(starts)), entity))).map(Cow::Owned)))
        .parse(input)
}

fn line_break(input: &str) -> Parsed<'_, &str> {
    alt((matched((char('\\'), one_of("nlr"))), matched((char('<'), keyword("br"), tag_end)))).parse(input)
}

/// `part` before and after its first line break.
pub(super) fn first_line(part: &str) -> (&str, &str) {
    let split = |(at, _)| line_break(&part[at..]).ok().map(|(rest, _)| (&part[..at], rest));
    part.match_indices(['\\', '<']).find_map(split).unwrap_or(part.split_at(part.len()))
}

fn tag_end(input: &str) -> Parsed<'_, char> {
    preceded(opt(token(char('/'))), char('>')).parse(input)
}

/// A tag of HTML or Creole, such as `<b>` or `<color:red>`. Comparisons such as `a<b && c>d` are none.
pub(super) fn tag(input: &str) -> Parsed<'_, &str> {
    let values = || (take_while_m_n(1, REACH, |c| !"<>&|\n".contains(c)), char('>'));
    let plain = (keyword("b i u s w br em strong code sub sup small color back size font span plain"), tag_end);
    let with_values = (keyword("color back size font span"), one_of(": "), values());
    let named = preceded(not(satisfy(char::is_whitespace)), alt((matched(plain), matched(with_values))));
    matched((char('<'), opt(char('/')), named)).parse(input)
}

/// `&lt;` and `&#60;`, or Mermaid's `#lt;` and `#60;`.
fn entity(input: &str) -> Parsed<'_, String> {
    let name = take_while_m_n(1, 32, |c: char| c.is_ascii_alphanumeric());
    map_opt(delimited(alt((symbol("&#"), symbol("&"), symbol("#"))), name, char(';')), |name: &str| {
        let spelt = format!("&{}{name};", if name.starts_with(|c: char| c.is_ascii_digit()) { "#" } else { "" });
        let decoded = html_escape::decode_html_entities(&spelt).into_owned();
        // In `a&&b;` there is no entity, even where HTML has one of that name.
        let is_meant =
            !input.starts_with('&') || input.starts_with("&#") || ["lt", "gt", "amp", "quot", "nbsp"].contains(&name);
        (decoded != spelt && is_meant).then_some(decoded)
    })
    .parse(input)
}

/// The first `;` in `text` that ends none of Mermaid's entities.
pub(super) fn bare_semicolon(text: &str) -> Option<&str> {
    let ends_entity = |at: usize| text[..at].trim_end_matches(|c: char| c.is_ascii_alphanumeric()).ends_with('#');
    text.match_indices(';').find(|&(at, _)| !ends_entity(at)).map(|(_, semicolon)| semicolon)
}
