//! PlantUML's sequence diagrams, line by line.

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{tag, take_till};
use nom::character::complete::{char, digit1, one_of, satisfy};
use nom::combinator::{not, opt, rest, value, verify};
use nom::multi::{many0_count, many1_count, separated_list1};
use nom::sequence::{delimited, preceded, terminated};

use super::super::excerpt::Excerpt;
use super::super::plantuml::{
    Line as Shared, adornments, colour, decoration, ends, id, last_line, refusals, replaced_call, skip,
};
use super::super::syntax::{MOST_ERRORS, Parsed, after_colon, keyword, line_end, quoted, token};
use super::statement::{
    Arrow, Block, Statement, block, modes, skipped_condition, skipped_modes, states_modes, unsupported,
};
use crate::base::diagnostic::codes::scenario::{DOUBTFUL, HEADER, UNREADABLE_LINE, UNSUPPORTED};
use crate::base::diagnostic::codes::text::OTHER_PICTURE;
use crate::base::diagnostic::{Diagnostic, Diagnostics, Span};
use crate::base::expr::parse::matched;

#[derive(Clone)]
enum Line<'a> {
    Statement(Statement<'a>),
    /// The first line of a condition of several, with its lifelines.
    LongCondition(Vec<&'a str>),
    /// The first line of a lifeline's caption, which `]` ends.
    LongLifeline(Statement<'a>),
    /// A plain note, with its text unless that follows.
    Note(Option<&'a str>),
    Picture(Shared<'a>),
}

/// Whether PlantUML draws a sequence diagram of it, given that it is none of states.
pub(super) fn is_sequence(excerpt: &Excerpt) -> bool {
    const OTHER_KINDS: &str = "abstract annotation artifact class cloud component enum folder interface node object \
        package rectangle usecase concise robust";
    let is_foreign = |line: &str| {
        let declares = (keyword(OTHER_KINDS), lifeline_id).parse(line).is_ok();
        let is_figure = line.starts_with([':', '(']) || (line.starts_with('[') && line.contains(']'));
        declares || is_figure || line == "start" || ["<|-", "-|>", "*--", "..>"].iter().any(|it| line.contains(it))
    };
    let is_own = |line: &str| matches!(parse_line(line), Ok((_, Line::Statement(Statement::Lifeline { .. }))));
    let has_arrow = |line: &str| line.contains("->") || line.contains("<-");
    // A line of a note may look foreign.
    let is_read_whole = || {
        let problems = &mut Diagnostics::default();
        parse(excerpt, problems).iter().any(|(it, _)| matches!(it, Statement::Arrow(_))) && !problems.has_errors()
    };
    is_marked(excerpt)
        || excerpt.lines().find(|line| is_foreign(line) || has_arrow(line)).is_some_and(|line| !is_foreign(line))
        || (excerpt.lines().any(is_own) && !excerpt.lines().any(is_foreign))
        || is_read_whole()
}

pub(super) fn is_marked(excerpt: &Excerpt) -> bool {
    excerpt.lines().any(|line| match parse_line(line) {
        Ok((_, Line::Statement(Statement::Open(block)))) => !matches!(block, Block::Par),
        Ok((_, Line::Statement(Statement::Header(_) | Statement::Note { .. }) | Line::LongCondition(_))) => true,
        _ => false,
    })
}

/// The statements, each with its first line.
pub(super) fn parse<'a>(excerpt: &'a Excerpt, d: &mut Diagnostics) -> Vec<(Statement<'a>, &'a str)> {
    let refused = refusals(excerpt);
    if !refused.is_empty() {
        d.extend(refused);
        return Vec::new();
    }
    let enough = d.error_count() + MOST_ERRORS;
    let (mut statements, mut lines) = (Vec::new(), excerpt.lines().peekable());
    let ends_note = |line: &str| ["note", "hnote", "rnote"].iter().any(|word| ends(line, word));
    while let Some(line) = lines.next().filter(|_| d.error_count() < enough) {
        let mut body = |ending, is_last: &mut dyn FnMut(&str) -> bool| {
            last_line(excerpt, line, ending, &mut lines, is_last, d).map(|last| excerpt.between(line, last).trim())
        };
        let statement = match parse_line(line).map(|(_, parsed)| parsed) {
            Ok(Line::Statement(statement)) => Some(statement),
            Ok(Line::LongCondition(over)) => {
                body("end hnote", &mut { ends_note }).map(|text| Statement::Note { over, text })
            }
            Ok(Line::LongLifeline(statement)) => body("]", &mut |line| line == "]").map(|_| statement),
            Ok(Line::Note(text)) => {
                let text = text.or_else(|| body("end note", &mut { ends_note }));
                let span = excerpt.span(line);
                d.extend(text.and_then(|text| {
                    skipped_modes(text, span, "header").or_else(|| skipped_condition(text, span, "hnote over A : e"))
                }));
                None
            }
            Ok(Line::Picture(picture)) => {
                let text = skip(excerpt, line, &picture, &mut lines, d).map(str::trim);
                d.ok(heading(excerpt, line, text)).flatten()
            }
            Err(_) => d.ok(Err(refusal(excerpt, line))),
        };
        if let Some(Statement::Arrow(Arrow { label: Some(text), .. }) | Statement::Note { text, .. }) = statement {
            d.extend(replaced_call(excerpt, text));
        }
        statements.extend(statement.map(|statement| (statement, line)));
    }
    d.extend(undrawn_join(excerpt, &statements).or_else(|| perhaps_a_chart(excerpt, &statements)));
    statements
}

/// Warns of the comments that state modes as Mermaid's do. `file` is the text that still has them.
pub(super) fn modes_in_comments(excerpt: &Excerpt, file: &str) -> Vec<Diagnostic> {
    let lines = file[excerpt.start..][..excerpt.text.len()].lines().map(str::trim);
    let warning = |line: &str| {
        let start = line.as_ptr().addr() - file.as_ptr().addr();
        skipped_modes(line.strip_prefix('\'')?, Span::new(excerpt.file, start..start + line.len()), "header")
    };
    lines.filter_map(warning).take(MOST_ERRORS).collect()
}

/// What a title or a header says. `body` is its text if that has lines of its own.
fn heading<'a>(excerpt: &Excerpt, line: &'a str, body: Option<&'a str>) -> Result<Option<Statement<'a>>, Diagnostic> {
    let kind = keyword("title header footer caption legend");
    let Ok((text, kind)) = preceded(opt(keyword("left right center")), kind).parse(line) else { return Ok(None) };
    let text = body.unwrap_or(text).trim_start_matches(':').trim();
    let is_header = kind.eq_ignore_ascii_case("header");
    let is_misplaced = match is_header {
        true => states_modes(text) || text.to_lowercase().contains("lsc:"),
        false => modes(text).is_ok_and(|(_, modes)| states_modes(modes)),
    };
    match modes(text) {
        Ok((_, modes)) if is_header => Ok(Some(Statement::Header(modes))),
        _ if is_misplaced => {
            let error = Diagnostic::new(HEADER, "modes stand after `header lsc:`").at(excerpt.span(line), "");
            Err(error.help("write a line such as `header lsc: universal; restricts stop`"))
        }
        _ => Ok(kind.eq_ignore_ascii_case("title").then_some(Statement::Title(text))),
    }
}

fn undrawn_join(excerpt: &Excerpt, statements: &[(Statement<'_>, &str)]) -> Option<Diagnostic> {
    let (_, line) = statements.iter().find(|(it, _)| matches!(it, Statement::Arrow(Arrow { is_joined: true, .. })))?;
    let is_pragma = |line: &str| (char('!'), keyword("pragma"), keyword("teoz"), keyword("true")).parse(line).is_ok();
    (!excerpt.lines().any(is_pragma)).then(|| {
        let warning = Diagnostic::new(OTHER_PICTURE, "PlantUML does not draw this arrow beside the one above");
        warning.at(excerpt.span(line), "read as joined").help("put a line `!pragma teoz true` at the top")
    })
}

/// A chart whose initial arrow is missing has only `-->`.
fn perhaps_a_chart(excerpt: &Excerpt, statements: &[(Statement<'_>, &str)]) -> Option<Diagnostic> {
    let mut meant = statements.iter().filter(|(statement, _)| !matches!(statement, Statement::Title(_)));
    let (_, first) = meant.clone().next()?;
    meant.all(|(it, _)| matches!(it, Statement::Arrow(Arrow { is_hot: false, is_asynchronous: false, .. }))).then(
        || {
            Diagnostic::new(DOUBTFUL, "with no `[*]` and no `state`, this diagram is a scenario")
                .at(excerpt.span(first), "read as a cold message")
                .help("for a chart, add a line such as `[*] --> Idle`; for a scenario, one such as `participant A`")
        },
    )
}

fn refusal(excerpt: &Excerpt, line: &str) -> Diagnostic {
    let span = excerpt.span(line);
    let head = line.split(':').next().unwrap_or(line);
    let has_arrow = head.contains(['>', '<', '→', '\\']) || head.contains("-/");
    let mut fragment = preceded(opt(char('&')), keyword("alt opt loop break critical ref return group partition"));
    let is_group = |word: &str| word.eq_ignore_ascii_case("group");
    let help = match fragment.parse(line) {
        _ if line.starts_with('&') && !has_arrow => "only an arrow can follow `&`",
        Ok((_, word)) if is_group(word) => return unsupported(word, span, "group"),
        Ok((_, word)) => return unsupported(word, excerpt.span(word), "group"),
        _ if keyword("hnote").parse(line).is_ok() => "write a condition as `hnote over A, B : e`",
        _ if has_arrow && (head.starts_with(['[', '?']) || head.trim_end().ends_with([']', '?'])) => {
            let error = Diagnostic::new(UNSUPPORTED, "this message lacks a sender or a receiver").at(span, "");
            return error.help("draw the outside as a lifeline, declared with `actor`");
        }
        _ if has_arrow => {
            "write `A -> B : m`, with `-->` if it is cold and `->>` if it is asynchronous; a lifeline is one word, \
             or in quotes"
        }
        _ => "write `A -> B : m`, `actor A` or `hnote over A : e`; to leave the line out, start it with `'`",
    };
    Diagnostic::new(UNREADABLE_LINE, "this is no line of a PlantUML scenario").at(span, "").help(help)
}

/// Arrows come first, since a lifeline may be called `Group` or `Header`.
fn parse_line(line: &str) -> Parsed<'_, Line<'_>> {
    let colours = || many0_count(colour);
    let end = (keyword("end"), opt(keyword("group par")), line_end);
    let blocks = alt((
        preceded((keyword("group"), colours()), block).map(Statement::Open),
        value(Statement::Open(Block::Par), (keyword("par par2"), not(arrow_like))),
        value(Statement::Else, (keyword("else also"), not(arrow_like))),
        value(Statement::End, end),
    ));
    let header = preceded((opt(keyword("left right center")), keyword("header"), opt(token(char(':')))), modes);
    alt((
        arrow,
        lifeline,
        blocks.map(Line::Statement),
        header.map(|modes| Line::Statement(Statement::Header(modes))),
        note,
        value(Line::Picture(Shared::Ignored), layout),
        preceded(not((id, arrow_like)), decoration).map(Line::Picture),
    ))
    .parse(line)
}

/// The start of an arrow, even of one that is not supported.
fn arrow_like(input: &str) -> Parsed<'_, &str> {
    token(alt((tag("->"), tag("<-"), tag("-->"), tag("<<-"), tag("-[")))).parse(input)
}

fn lifeline_id(input: &str) -> Parsed<'_, &str> {
    alt((
        preceded((quoted, keyword("as")), id),
        verify(quoted, |name: &str| !name.trim().is_empty()).map(str::trim),
        terminated(id, opt((keyword("as"), quoted))),
    ))
    .parse(input)
}

fn lifeline(input: &str) -> Parsed<'_, Line<'_>> {
    let kind = keyword("actor participant boundary control entity database collections queue");
    let name = alt((preceded((id, keyword("as")), id), lifeline_id));
    let order = opt((keyword("order"), token(opt(char('-'))), digit1));
    let (input, (_, kind, id, ..)) =
        (opt(keyword("create")), kind, name, adornments, order, adornments).parse(input)?;
    let statement = Statement::Lifeline { id, is_actor: kind.eq_ignore_ascii_case("actor") };
    let (input, caption) = terminated(opt(token(char('['))), line_end).parse(input)?;
    Ok((input, if caption.is_some() { Line::LongLifeline(statement) } else { Line::Statement(statement) }))
}

fn arrow(input: &str) -> Parsed<'_, Line<'_>> {
    let dashes = || many0_count(char('-'));
    let style = || delimited(char('['), take_till(|c| c == ']'), char(']'));
    let line = || {
        verify((dashes(), opt(style()), dashes()), |(before, _, after)| before + after > 0)
            .map(|(before, style, after)| (before + after == 1, style))
    };
    let head = |mark| (char(mark), opt(char(mark))).map(|(_, second)| second.is_some());
    let shaft = alt((
        (line(), head('>')).map(|(line, is_open)| (line, is_open, true)),
        (head('<'), line()).map(|(is_open, line)| (line, is_open, false)),
    ));
    // In `A ->x B`, the letter is the head of a lost message.
    let other_head = (one_of("xo"), satisfy(char::is_whitespace), lifeline_id);
    let label_of_place = opt(token(delimited(char('{'), id, char('}'))));
    let activation = (many0_count(token(one_of("+-*!"))), adornments);
    let ends = (lifeline_id, token(shaft), preceded(not(other_head), lifeline_id));
    let (input, (join, _, (left, shaft, right), _, label, _)) =
        (opt(char('&')), label_of_place, ends, activation, opt(after_colon), line_end).parse(input)?;
    let ((is_hot, style), is_asynchronous, points_right) = shaft;
    if style.is_some_and(|style: &str| style.split(',').any(|style| style.trim().eq_ignore_ascii_case("hidden"))) {
        return Ok((input, Line::Picture(Shared::Ignored)));
    }
    let (sender, receiver) = if points_right { (left, right) } else { (right, left) };
    let arrow = Arrow { sender, receiver, label, is_hot, is_asynchronous, is_joined: join.is_some() };
    Ok((input, Line::Statement(Statement::Arrow(arrow))))
}

fn note(input: &str) -> Parsed<'_, Line<'_>> {
    let text = || preceded(adornments, alt((after_colon.map(Some), value(None, line_end))));
    let lifelines = || separated_list1(token(char(',')), lifeline_id);
    let condition = (preceded((keyword("hnote"), adornments, keyword("over")), lifelines()), text());
    let place = (keyword("over left right across top bottom"), opt(keyword("of")), opt(lifelines()));
    let plain = preceded((opt(char('&')), keyword("note rnote"), adornments, place), text());
    let condition = condition.map(|(over, text)| match text {
        Some(text) => Line::Statement(Statement::Note { over, text }),
        None => Line::LongCondition(over),
    });
    preceded(opt(char('/')), alt((condition, plain.map(Line::Note)))).parse(input)
}

/// Activation, numbering, boxes, dividers, delays and spaces.
fn layout(input: &str) -> Parsed<'_, &str> {
    let words = keyword("activate deactivate destroy create autoactivate autonumber box endbox newpage ignore");
    let divider = verify(rest, |line: &str| line.len() >= 4 && line.starts_with("==") && line.ends_with("=="));
    let space = (tag("||"), opt(digit1), many1_count(char('|')), line_end);
    alt((
        terminated(preceded(opt(char('&')), words), not(arrow_like)),
        terminated(preceded(keyword("end"), keyword("box")), line_end),
        terminated(id, (token(alt((tag("++"), tag("--")))), opt(colour), line_end)),
        divider,
        alt((tag("..."), tag("…"))),
        matched(space),
    ))
    .parse(input)
}
