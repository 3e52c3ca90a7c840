//! Mermaid's sequence diagrams, statement by statement.
//!
//! Mermaid has no `group`, `hnote` or `header`. Their places are taken by `critical`, a note in braces, and a
//! comment or a note that starts with `lsc:`.

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{tag, take_till1};
use nom::character::complete::{char, one_of, satisfy};
use nom::combinator::{not, opt, rest, value, verify};
use nom::multi::{many1_count, separated_list1};
use nom::sequence::{preceded, terminated};

use super::super::excerpt::Excerpt;
use super::super::markup::bare_semicolon;
use super::super::mermaid::after_preamble;
use super::super::syntax::{MOST_ERRORS, Parsed, after_colon, keyword, line_end, token};
use super::statement::{Arrow, Block, Statement, block, modes, skipped_condition, skipped_modes, unsupported};
use crate::base::diagnostic::codes::scenario::UNREADABLE_LINE;
use crate::base::diagnostic::codes::text::UNCLOSED;
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::expr::parse::matched;

/// What follows the first word, if `text` is a sequence diagram.
pub(super) fn body(text: &str) -> Option<&str> {
    keyword("sequenceDiagram").parse(after_preamble(text)?).ok().map(|(body, _)| body)
}

#[derive(Clone)]
enum Item<'a> {
    Statement(Statement<'a>),
    /// A `box` or a `rect`, which only colours what it holds.
    Frame,
    PlainNote(&'a str),
    Ignored,
}

pub(super) fn is_marked(excerpt: &Excerpt) -> bool {
    parse(excerpt, &mut Diagnostics::default()).iter().any(|(statement, _)| match statement {
        Statement::Open(block) => !matches!(block, Block::Par),
        other => matches!(other, Statement::Header(_) | Statement::Note { .. }),
    })
}

/// The statements, each with its text.
pub(super) fn parse<'a>(excerpt: &'a Excerpt, d: &mut Diagnostics) -> Vec<(Statement<'a>, &'a str)> {
    let body = body(&excerpt.text).expect("only a sequence diagram is read");
    let header = |line: &'a str| Some((Statement::Header(modes(line.strip_prefix("%%")?).ok()?.1), line));
    let mut statements: Vec<_> = excerpt.lines().filter_map(header).collect();
    let comments = excerpt.lines().filter(|line| header(line).is_none());
    d.extend(
        comments.filter_map(|line| skipped_modes(line.strip_prefix("%%")?, excerpt.span(line), "%%")).take(MOST_ERRORS),
    );
    // For each open block, its line if it is a mere frame.
    let mut frames: Vec<Option<&str>> = Vec::new();
    let enough = d.error_count() + MOST_ERRORS;
    for part in parts(body) {
        match item(part).map(|(_, item)| item) {
            _ if d.error_count() >= enough => break,
            Ok(Item::Statement(Statement::End)) if frames.pop().flatten().is_some() => {}
            Ok(Item::Statement(statement)) => {
                frames.extend(matches!(statement, Statement::Open(_)).then_some(None));
                statements.push((statement, part));
            }
            Ok(Item::Frame) => frames.push(Some(part)),
            Ok(Item::PlainNote(text)) => {
                let span = excerpt.span(part);
                d.extend(skipped_modes(text, span, "%%").or_else(|| skipped_condition(text, span, "Note over A: {e}")))
            }
            Ok(Item::Ignored) => {}
            Err(_) => d.push(refusal(excerpt, part)),
        }
    }
    d.extend(frames.into_iter().flatten().next().map(|line| {
        let error = Diagnostic::new(UNCLOSED, "no `end` follows this line");
        error.at(excerpt.span(line), "starts here").help("end it with a line `end`")
    }));
    statements
}

/// The texts of the statements, without comments and descriptions.
fn parts(body: &str) -> Vec<&str> {
    let (mut found, mut lines) = (Vec::new(), body.lines().map(str::trim));
    while let Some(mut line) = lines.next() {
        let is_description = (keyword("accDescr"), token(char('{'))).parse(line).is_ok();
        let ending = [(line.starts_with("%%{"), "}%%"), (is_description, "}")].into_iter().find(|&(opens, _)| opens);
        if let Some((_, ending)) = ending {
            std::iter::once(line).chain(&mut lines).find(|line| line.contains(ending));
            continue;
        }
        line = line.split("%%").next().unwrap_or(line);
        // The semicolons of a header are its own.
        while let Some(semicolon) = bare_semicolon(line).filter(|_| !is_header_note(line)) {
            let (part, rest) = line.split_at(semicolon.as_ptr().addr() - line.as_ptr().addr());
            found.push(part.trim());
            line = &rest[1..];
        }
        found.push(line.trim());
    }
    found.retain(|part| !part.is_empty());
    found
}

fn is_header_note(line: &str) -> bool {
    matches!(note(line), Ok((_, Item::Statement(Statement::Header(_)))))
}

fn refusal(excerpt: &Excerpt, part: &str) -> Diagnostic {
    let help = match keyword("alt opt loop break option critical else group").parse(part) {
        Ok((_, "else")) => "the branches of a `par` have `and` between them",
        Ok((_, "group")) => "Mermaid has no `group`: write `critical` in its place",
        Ok((_, word)) => return unsupported(word, excerpt.span(word), "critical"),
        Err(_) => {
            "write `A->>B: m`, with `-->>` if it is cold and `-)` if it is asynchronous; to leave the line out, start \
             it with `%%`"
        }
    };
    Diagnostic::new(UNREADABLE_LINE, "this is no line of a Mermaid scenario").at(excerpt.span(part), "").help(help)
}

fn item(input: &str) -> Parsed<'_, Item<'_>> {
    let statement = alt((
        preceded(keyword("critical"), block).map(Statement::Open),
        preceded((keyword("title"), not(token(char('-'))), opt(char(':'))), rest).map(Statement::Title),
        lifeline,
        arrow.map(Statement::Arrow),
        value(Statement::Open(Block::Par), word("par par_over")),
        value(Statement::Else, word("and")),
        value(Statement::End, (keyword("end"), line_end)),
    ));
    alt((
        note,
        statement.map(Item::Statement),
        value(Item::Frame, word("box rect")),
        value(Item::Ignored, word("activate deactivate destroy autonumber link links properties accTitle accDescr")),
    ))
    .parse(input)
}

/// A keyword that is not the sender of an arrow.
fn word(words: &'static str) -> impl FnMut(&str) -> Parsed<'_, &str> {
    move |input| terminated(keyword(words), not(token(one_of("-<")))).parse(input)
}

/// A name may have spaces and hyphens.
fn id(input: &str) -> Parsed<'_, &str> {
    let plain = take_till1(|c| "-<>:,+()@".contains(c));
    let hyphen = matched((char('-'), satisfy(|c| c.is_alphanumeric() && c != 'x')));
    verify(matched(many1_count(alt((plain, hyphen)))).map(str::trim), |id: &str| !id.is_empty()).parse(input)
}

fn lifeline(input: &str) -> Parsed<'_, Statement<'_>> {
    let (settings, (_, kind, name)) = (opt(keyword("create")), word("actor participant"), id).parse(input)?;
    let alias = name.split_whitespace().skip(1).find(|word| word.eq_ignore_ascii_case("as"));
    let id = alias.map_or(name, |word| name[..word.as_ptr().addr() - name.as_ptr().addr()].trim_end());
    let is_typed_actor = settings.starts_with("@{") && settings.contains("\"actor\"");
    Ok(("", Statement::Lifeline { id, is_actor: kind.eq_ignore_ascii_case("actor") || is_typed_actor }))
}

fn arrow(input: &str) -> Parsed<'_, Arrow<'_>> {
    let head = alt((value(false, tag(">>")), value(false, tag(">")), value(true, tag(")"))));
    let (input, (sender, _, dashed, is_asynchronous, _, receiver, label, _)) =
        (id, char('-'), opt(char('-')), head, opt(token(one_of("+-"))), id, opt(after_colon), line_end).parse(input)?;
    Ok((input, Arrow { sender, receiver, label, is_hot: dashed.is_none(), is_asynchronous, is_joined: false }))
}

fn note(input: &str) -> Parsed<'_, Item<'_>> {
    let place = alt((keyword("over"), terminated(keyword("left right"), keyword("of"))));
    let (input, (_, _, over, text)) =
        (keyword("note"), place, separated_list1(char(','), id), after_colon).parse(input)?;
    let item = match (modes(text), text.strip_prefix('{').and_then(|text| text.strip_suffix('}'))) {
        (Ok((_, modes)), _) => Item::Statement(Statement::Header(modes)),
        (_, Some(text)) => Item::Statement(Statement::Note { over, text: text.trim() }),
        _ => Item::PlainNote(text),
    };
    Ok((input, item))
}
