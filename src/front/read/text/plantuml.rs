//! PlantUML's state diagrams, line by line.

use std::cell::LazyCell;
use std::iter::Peekable;

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_until, take_while1};
use nom::character::complete::{char, one_of, satisfy};
use nom::combinator::{not, opt, peek, rest, value, verify};
use nom::multi::{fold_many0, many0_count, many1_count};
use nom::sequence::{delimited, preceded, terminated};

use super::excerpt::Excerpt;
use super::syntax::{
    Arrow, End, MOST_ERRORS, Parsed, State, Statement, after_colon, history_mark, keyword, line_end, quoted,
    stereotype, token, unreadable,
};
use crate::base::diagnostic::codes::text::{OTHER_PICTURE, PREPROCESSOR, UNCLOSED, UNSUPPORTED};
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::expr::parse::matched;

/// Overwrites comments, and joins each line that ends in `\` to the next.
pub(super) fn blank_comments(excerpt: &mut Excerpt) {
    let (mut blanks, mut done) = (Vec::new(), 0);
    let mut may_close = true;
    for line in excerpt.text.lines() {
        let range = excerpt.range(line);
        let mut rest = excerpt.text.get(done.max(range.start)..range.end).unwrap_or(&line[line.len()..]).trim_start();
        let mut is_at_start = true;
        loop {
            if is_at_start && rest.starts_with('\'') {
                blanks.push(excerpt.range(rest));
                rest = &rest[rest.len()..];
            }
            let Some(at) = rest.find("/'") else { break };
            let start = excerpt.range(rest).start + at;
            is_at_start &= at == 0;
            // Only a comment that starts its line may run over several.
            let reach = if is_at_start && may_close { excerpt.text.len() } else { range.end };
            let Some(length) = excerpt.text[start + 2..reach].find("'/") else {
                may_close &= !is_at_start;
                break;
            };
            done = start + length + 4;
            blanks.push(start..done);
            rest = excerpt.text[done.min(range.end)..range.end].trim_start();
        }
        if rest.ends_with('\\') && !rest.ends_with("\\\\") && excerpt.text[range.end..].starts_with('\n') {
            blanks.push(range.end - 1..range.end + 1);
        }
    }
    excerpt.blank(blanks);
}

/// Arrows alone make a sequence diagram.
pub(super) fn is_state_diagram(excerpt: &Excerpt) -> bool {
    // A scenario's note or message may start with the word `state`.
    let mut mark = alt((
        matched((keyword("group"), keyword("prechart"))),
        matched((keyword("hnote"), keyword("over"))),
        matched((keyword("header"), keyword("lsc"))),
        matched((keyword("actor participant"), id, line_end)),
    ));
    let is_scenario = LazyCell::new(|| excerpt.lines().any(|line| mark.parse(line).is_ok()));
    excerpt.lines().any(|line| match parse_line(line) {
        Ok((_, Line::Statement(Statement::Arrow(Arrow { source, target, .. })))) => {
            [source, target].iter().any(|end| !matches!(end, End::Id(_)))
        }
        Ok((_, Line::Statement(Statement::State(_)))) => !*is_scenario,
        Ok(_) => line.eq_ignore_ascii_case("hide empty description"),
        Err(_) => {
            let declares = (keyword("state"), not(token(one_of("-<")))).parse(line).is_ok();
            (declares || line.contains("[*]")) && !*is_scenario
        }
    })
}

#[derive(Clone)]
pub(super) enum Line<'a> {
    Statement(Statement<'a>),
    /// The first line of a note of several, with the note's id.
    Note(Option<&'a str>),
    /// The first of several lines that only affect the picture, with the word that follows `end` in the last.
    Decoration(&'a str),
    /// The first line of styles in braces.
    Styles,
    Ignored,
}

pub(super) fn parse<'a>(excerpt: &'a Excerpt, d: &mut Diagnostics) -> Vec<Statement<'a>> {
    let refusals = refusals(excerpt);
    if !refusals.is_empty() {
        d.extend(refusals);
        return Vec::new();
    }
    let enough = d.error_count() + MOST_ERRORS;
    let (mut statements, mut lines) = (Vec::new(), excerpt.lines().peekable());
    while let Some(line) = lines.next().filter(|_| d.error_count() < enough) {
        let mut parsed = parse_line(line).map(|(_, parsed)| parsed);
        // A brace may stand on a line of its own.
        if let Ok(Line::Statement(Statement::State(state))) = &mut parsed {
            state.opens_block = state.opens_block || lines.next_if_eq(&"{").is_some();
        }
        match parsed {
            Ok(Line::Statement(statement)) => {
                d.extend(glued_label(excerpt, &statement));
                statements.push(statement);
            }
            Ok(Line::Note(id)) => {
                let last = last_line(excerpt, line, "end note", &mut lines, &mut |line| ends(line, "note"), d);
                statements.extend(last.map(|last| Statement::Note {
                    id,
                    beside: None,
                    text: excerpt.between(line, last),
                }));
            }
            Ok(picture) => {
                let is_legend = matches!(picture, Line::Decoration(word) if word.eq_ignore_ascii_case("legend"));
                let legend = skip(excerpt, line, &picture, &mut lines, d).filter(|_| is_legend);
                statements.extend(legend.map(|text| Statement::Note { id: None, beside: None, text }));
            }
            Err(_) => d.push(refusal(excerpt, line)),
        }
    }
    d.extend(statements.iter().flat_map(texts).filter_map(|text| replaced_call(excerpt, text)).take(MOST_ERRORS));
    statements
}

/// Passes over the lines that belong to `line`, which only affects the picture. Gives the text of a
/// legend or a heading that has lines of its own.
pub(super) fn skip<'a>(
    excerpt: &'a Excerpt,
    line: &'a str,
    picture: &Line<'a>,
    below: &mut Peekable<impl Iterator<Item = &'a str>>,
    d: &mut Diagnostics,
) -> Option<&'a str> {
    let has_styles = matches!(picture, Line::Styles)
        || (keyword("skinparam").parse(line).is_ok() && below.next_if_eq(&"{").is_some());
    let mut last =
        |ending: &str, is_last: &mut dyn FnMut(&str) -> bool| last_line(excerpt, line, ending, below, is_last, d);
    match *picture {
        Line::Decoration("<style>") => _ = last("</style>", &mut |line| line.ends_with("</style>")),
        Line::Decoration(word) => {
            return last(&format!("end {word}"), &mut |line| ends(line, word)).map(|last| excerpt.between(line, last));
        }
        _ if has_styles => {
            let mut depth = 1;
            last("}", &mut |line| {
                depth = depth + usize::from(line.ends_with('{')) - usize::from(line == "}");
                depth == 0
            });
        }
        _ => {}
    }
    None
}

/// The last of the lines that `line` starts. `ending` is how it is written.
pub(super) fn last_line<'a>(
    excerpt: &Excerpt,
    line: &str,
    ending: &str,
    below: &mut impl Iterator<Item = &'a str>,
    is_last: &mut dyn FnMut(&str) -> bool,
    d: &mut Diagnostics,
) -> Option<&'a str> {
    let unclosed = || {
        let error = Diagnostic::new(UNCLOSED, format!("no `{ending}` follows this line"));
        error.at(excerpt.span(line), "starts here").help(format!("end it with a line `{ending}`"))
    };
    d.ok(below.find(|line| is_last(line)).ok_or_else(unclosed))
}

/// The errors for the lines that need PlantUML's preprocessor.
pub(super) fn refusals(excerpt: &Excerpt) -> Vec<Diagnostic> {
    excerpt.lines().filter_map(|line| preprocessing(excerpt, line)).take(MOST_ERRORS).collect()
}

/// The error for a label in which PlantUML would call a function.
pub(super) fn replaced_call(excerpt: &Excerpt, text: &str) -> Option<Diagnostic> {
    call(text, TEXT_FUNCTIONS).map(|name| {
        Diagnostic::new(PREPROCESSOR, format!("PlantUML would replace `{name}()` by its value"))
            .at(excerpt.span(name), "a function of its preprocessor")
            .help("write the value itself")
    })
}

fn texts<'a>(statement: &Statement<'a>) -> Option<&'a str> {
    match *statement {
        Statement::State(State { description: text, .. }) | Statement::Arrow(Arrow { label: text, .. }) => text,
        Statement::Description { text, .. } => Some(text),
        Statement::Note { text, .. } => Some(text).filter(|text| text.contains("declarations")),
        Statement::Divider(_) | Statement::Close(_) => None,
    }
}

const OUTSIDE_FUNCTIONS: &str = "getenv load_json file_exists";
const TEXT_FUNCTIONS: &str = "date now random eval chr ord n newline breakline tab backslash dollar percent true false \
    not mod string strlen strpos substr upper lower intval boolval size splitstr dec2hex hex2dec filename filedate \
    dirpath version feature get_variable_value set_variable_value variable_exists function_exists call_user_func";

/// The first `%name` in `text` that calls one of `functions`.
fn call<'a>(text: &'a str, functions: &'static str) -> Option<&'a str> {
    text.match_indices('%').find_map(|(at, _)| {
        let (_, name) = terminated(keyword(functions), char('(')).parse(&text[at + 1..]).ok()?;
        text[at + 1..].starts_with(name).then(|| &text[at..at + 1 + name.len()])
    })
}

/// The refusal of a line that would make PlantUML read other files or rewrite this one.
fn preprocessing(excerpt: &Excerpt, line: &str) -> Option<Diagnostic> {
    const INCLUDES: &str = "include include_many include_once includeurl includesub includedef import";
    const REWRITES: &str = "define definelong enddefinelong undef if ifdef ifndef else elseif endif procedure \
        endprocedure function endfunction unquoted return while endwhile foreach endfor local global startsub endsub \
        log assert dump_memory";
    let directive = |words| matched((char('!'), keyword(words))).parse(line).ok().map(|(_, name)| name);
    let theme = || directive("theme").filter(|_| line.contains(" from "));
    if let Some(name) = directive(INCLUDES).or_else(theme).or_else(|| call(line, OUTSIDE_FUNCTIONS)) {
        let error = Diagnostic::new(PREPROCESSOR, format!("`{name}` reaches outside this file"));
        let help = "if it brings only styles, start the line with `'`; otherwise put the text itself in its place";
        return Some(error.at(excerpt.span(name), "never followed").help(help));
    }
    let variable = matched((char('!'), opt(char('$')), id));
    let mut assignment = terminated(variable, (token(opt(char('?'))), char('='), not(char('='))));
    let name = directive(REWRITES).or_else(|| assignment.parse(line).ok().map(|(_, name)| name))?;
    let error = Diagnostic::new(PREPROCESSOR, format!("`{name}` would rewrite the chart"));
    let help = "delete it, and write out what it stands for; for a number, declare `const real name = 0.1;` in a note";
    Some(error.at(excerpt.span(name), "PlantUML's preprocessor is not run").help(help))
}

fn refusal(excerpt: &Excerpt, line: &str) -> Diagnostic {
    let span = excerpt.span(line);
    let (name, help) = match keyword("frame remove restore newpage").parse(line) {
        Ok((_, word)) if word.eq_ignore_ascii_case("frame") => {
            (word, "write `state` in its place, or delete it and its `}`")
        }
        Ok((_, word)) => (word, "delete this line, and whatever is not to be part of the chart"),
        Err(_) if line.starts_with('!') => ("!", "delete this line"),
        Err(_) if line.starts_with("/'") => {
            return Diagnostic::new(UNCLOSED, "this comment is never closed").at(span, "").help("end it with `'/`");
        }
        Err(_) => return unreadable(line, span, "PlantUML", "'"),
    };
    Diagnostic::new(UNSUPPORTED, format!("PlantUML's `{name}` has no meaning in a chart")).at(span, "").help(help)
}

/// Warns of `A --> B:go`, which recent versions take for an arrow to a state `B:go`.
fn glued_label(excerpt: &Excerpt, statement: &Statement<'_>) -> Option<Diagnostic> {
    let Statement::Arrow(Arrow { target: End::Id(target), label: Some(label), .. }) = *statement else { return None };
    let is_glued = excerpt.range(target).end + 1 == excerpt.range(label).start && !label.is_empty();
    (is_glued && label.chars().all(|c| is_id_char(c) || c == ':')).then(|| {
        Diagnostic::new(OTHER_PICTURE, format!("PlantUML draws a state `{target}:{label}`"))
            .at(excerpt.span(label), "read as a label here")
            .help("put a space after the colon")
    })
}

/// Whether `line` is `end WORD`, with or without the space.
pub(super) fn ends(line: &str, word: &str) -> bool {
    line.split_at_checked(3)
        .is_some_and(|(end, rest)| end.eq_ignore_ascii_case("end") && rest.trim_start().eq_ignore_ascii_case(word))
}

/// Arrows and descriptions come first, since a state may be called `Header` or `Scale`.
fn parse_line(line: &str) -> Parsed<'_, Line<'_>> {
    let description = (id, after_colon).map(|(id, text)| Statement::Description { id, text });
    let divider = alt((matched((tag("--"), many0_count(char('-')))), matched((tag("||"), many0_count(char('|'))))));
    let close = alt((tag("}"), verify(rest, |line| ends(line, "state"))));
    let statement = alt((
        terminated(arrow.map(Statement::Arrow), line_end),
        terminated(state.map(Statement::State), line_end),
        description,
        terminated(divider.map(Statement::Divider), line_end),
        terminated(close.map(Statement::Close), line_end),
    ));
    alt((statement.map(Line::Statement), note, decoration)).parse(line)
}

fn is_id_char(c: char) -> bool {
    // A combining accent is no letter, but macOS may store `é` with one.
    c.is_alphanumeric() || c == '_' || ('\u{300}'..='\u{36f}').contains(&c)
}

pub(super) fn id(input: &str) -> Parsed<'_, &str> {
    let word = || take_while1(is_id_char);
    token(matched((word(), many0_count((char('.'), word()))))).parse(input)
}

/// `#pink`, `##[dashed]blue`, `#red;line:blue;line.bold`.
pub(super) fn colour(input: &str) -> Parsed<'_, &str> {
    let part = || {
        let property = matched((keyword("line text back header shadowing"), opt((char('.'), id)), char(':')));
        (opt(property), take_while1(|c: char| c.is_alphanumeric() || "#$.-|/\\[]_".contains(c)))
    };
    token(matched((char('#'), part(), many0_count((char(';'), opt(part())))))).parse(input)
}

/// Colours, tags, links and stereotypes, in any order. Gives the first stereotype.
pub(super) fn adornments(input: &str) -> Parsed<'_, Option<&str>> {
    let link = token(delimited(tag("[["), take_until("]]"), tag("]]")));
    let ignored = alt((colour, link, preceded(token(char('$')), id)));
    fold_many0(alt((stereotype.map(Some), value(None, ignored))), || None, Option::or).parse(input)
}

fn state(input: &str) -> Parsed<'_, State<'_>> {
    let names = alt((
        (quoted, keyword("as"), id).map(|(caption, _, id)| (id, Some(caption))),
        (id, opt(preceded(keyword("as"), quoted))),
        verify(quoted, |name: &str| !name.trim().is_empty()).map(|name| (name.trim(), None)),
    ));
    let (input, (_, (id, caption), stereotype)) = (keyword("state"), names, adornments).parse(input)?;
    let state = State { id, caption, stereotype, ..State::default() };
    let tail = alt((
        value((None, false), (token(char('{')), token(char('}')))),
        value((None, true), alt((token(tag("{")), keyword("begin")))),
        opt(after_colon).map(|description| (description, false)),
    ));
    tail.map(|(description, opens_block)| State { description, opens_block, ..state }).parse(input)
}

fn end(input: &str) -> Parsed<'_, End<'_>> {
    let equals = || (tag("=="), many0_count(char('=')));
    let history = (opt(id), history_mark).map(|(of, (mark, is_deep))| End::History { of, mark, is_deep });
    let bar = delimited(equals(), id, token(equals())).map(End::Bar);
    terminated(token(alt((tag("[*]").map(End::Dot), history, bar, id.map(End::Id)))), opt(colour)).parse(input)
}

/// The dashes of an arrow, with the direction and the styles between them.
fn line_of_arrow(input: &str) -> Parsed<'_, &str> {
    // The `[*]` of `A <--[*]` is no style.
    let style = || opt(preceded(not(end), delimited(char('['), take_till(|c| c == ']'), char(']'))));
    let direction = terminated(keyword("left right up down le ri do l r u d"), peek(one_of("-[>")));
    let unspaced = preceded(not(satisfy(char::is_whitespace)), direction);
    matched((many1_count(char('-')), style(), opt(unspaced), style(), many0_count(char('-')))).parse(input)
}

fn arrow(input: &str) -> Parsed<'_, Arrow<'_>> {
    let circle = opt((char('o'), satisfy(char::is_whitespace)));
    let forward = matched((opt(char('x')), line_of_arrow, char('>')));
    let shaft = token(alt((forward, matched((char('<'), line_of_arrow)))));
    let ends = alt((preceded(circle, end), end));
    let (input, (left, shaft, right, label)) = (end, shaft, ends, opt(after_colon)).parse(input)?;
    let (source, target) = if shaft.ends_with('>') { (left, right) } else { (right, left) };
    let is_hidden = shaft.split(['[', ']', ',']).any(|style| style.trim().eq_ignore_ascii_case("hidden"));
    Ok((input, Arrow { source, target, shaft, label, is_hidden }))
}

fn note(input: &str) -> Parsed<'_, Line<'_>> {
    let whole = |id, text| Line::Statement(Statement::Note { id, beside: None, text });
    let side = || keyword("left right top bottom");
    let place = alt((
        matched((opt(side()), keyword("on of"), keyword("link"))),
        matched((side(), opt((keyword("of"), alt((matched(end), quoted)))))),
    ));
    let beside = preceded((place, adornments), alt((after_colon.map(Some), value(None, line_end))));
    let forms = alt((
        (quoted, keyword("as"), id, adornments, line_end).map(|(text, _, id, ..)| whole(Some(id), text)),
        delimited(keyword("as"), id, (adornments, line_end)).map(|id| Line::Note(Some(id))),
        beside.map(|text| text.map_or(Line::Note(None), |text| whole(None, text))),
    ));
    preceded(keyword("note"), forms).parse(input)
}

/// What only affects the picture.
pub(super) fn decoration(input: &str) -> Parsed<'_, Line<'_>> {
    let side = || keyword("left right center top bottom");
    let heading = || preceded(opt(side()), keyword("title header footer caption"));
    let styles = verify(preceded(keyword("skinparam sprite"), rest), |rest: &str| rest.ends_with('{'));
    let ignored = alt((
        heading(),
        keyword("skinparam skin sprite scale hide show legend mainframe url allowmixing allow_mixing"),
        matched((side(), keyword("to"), side(), keyword("direction"))),
        preceded(char('!'), keyword("pragma theme option")),
        // The dotted line to a note.
        matched((id, token(tag("..")), many0_count(char('.')), id, line_end)),
        verify(rest, |line: &str| line.starts_with("<style>") && line.ends_with("</style>")),
    ));
    alt((
        terminated(heading(), line_end).map(Line::Decoration),
        terminated(keyword("legend"), (many0_count(side()), line_end)).map(Line::Decoration),
        value(Line::Styles, styles),
        value(Line::Ignored, ignored),
        tag("<style>").map(Line::Decoration),
    ))
    .parse(input)
}
