//! Mermaid's state diagrams, line by line.
//!
//! Mermaid takes almost any word for a state. Where that is surely not meant, as in `A --> Long name`
//! or after a `;` in a label, this reports an error or reads what was meant, with a warning.

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{tag, take_until};
use nom::character::complete::{char, satisfy};
use nom::combinator::{not, opt, peek, rest, value};
use nom::multi::many1_count;
use nom::sequence::{delimited, preceded, terminated};

use super::excerpt::Excerpt;
use super::markup;
use super::syntax::{
    Arrow, End, MOST_ERRORS, Parsed, QUOTES, State, Statement, after_colon, history_mark, keyword, line_end, quoted,
    stereotype, token, unreadable,
};
use crate::base::diagnostic::codes::text::{OTHER_PICTURE, UNCLOSED, UNSUPPORTED};
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::expr::parse::matched;

/// The front matter, and what follows it.
fn front_matter(text: &str) -> (&str, &str) {
    let text = text.trim_start();
    let Some(inside) = text.strip_prefix("---") else { return ("", text) };
    let length =
        inside.split_inclusive('\n').enumerate().take_while(|(number, line)| *number == 0 || line.trim() != "---");
    let (matter, rest) = inside.split_at(length.map(|(_, line)| line.len()).sum());
    (matter, rest.trim_start().trim_start_matches('-'))
}

pub(super) fn title(text: &str) -> &str {
    let title = front_matter(text).0.lines().find_map(|line| line.trim_start().strip_prefix("title:"));
    title.map_or("", |title| title.trim().trim_matches(['"', '\'']))
}

/// What follows the front matter and the first comments.
pub(super) fn after_preamble(text: &str) -> Option<&str> {
    let mut rest = front_matter(text).1.trim_start();
    while rest.starts_with("%%") {
        let end = if rest.starts_with("%%{") { "}%%" } else { "\n" };
        rest = rest.split_once(end)?.1.trim_start();
    }
    Some(rest)
}

/// What follows the header, if `text` is a state diagram.
pub(super) fn body(text: &str) -> Option<&str> {
    let version = opt((char('-'), keyword("v2")));
    (keyword("stateDiagram"), version, opt(char(';'))).parse(after_preamble(text)?).ok().map(|(body, _)| body)
}

#[derive(Clone)]
enum Item<'a> {
    Statement(Statement<'a>),
    /// With the word `state`, but no caption, stereotype or block.
    PlainState(State<'a>),
    /// The first line of a note of several, with the state that it stands beside.
    Note(&'a str),
    /// The first of several lines that are left out, with what ends them.
    Decoration(&'static str),
    Ignored,
}

pub(super) fn parse<'a>(excerpt: &'a Excerpt, d: &mut Diagnostics) -> Vec<Statement<'a>> {
    let body = body(&excerpt.text).expect("only a state diagram is chosen");
    let enough = d.error_count() + MOST_ERRORS;
    let mut reader = Reader { excerpt, statements: Vec::new(), depth: 0, d };
    let mut lines = body.lines().map(str::trim);
    while let Some(line) = lines.next().filter(|_| reader.d.error_count() < enough) {
        reader.line(line, &mut lines);
    }
    reader.statements
}

struct Reader<'a, 'd> {
    excerpt: &'a Excerpt,
    statements: Vec<Statement<'a>>,
    /// The number of open blocks.
    depth: usize,
    d: &'d mut Diagnostics,
}

impl<'a> Reader<'a, '_> {
    fn line(&mut self, mut line: &'a str, below: &mut impl Iterator<Item = &'a str>) {
        while !line.is_empty() {
            if let (Some(rest), Some(Statement::State(state))) = (line.strip_prefix('{'), self.statements.last_mut())
                && !std::mem::replace(&mut state.opens_block, true)
            {
                (line, self.depth) = (rest.trim_start(), self.depth + 1);
                continue;
            }
            let Ok((rest, item)) = item(line) else {
                return self.d.push(self.refusal(line));
            };
            match item {
                Item::Statement(statement) => self.add(statement),
                Item::PlainState(state) => {
                    if self.depth > 0 || state.description.is_some() {
                        self.differs(state.id, "Mermaid ignores this line", "leave out the word `state`");
                    }
                    self.add(Statement::State(state));
                }
                Item::Note(beside) => {
                    let is_last = |line: &&str| (keyword("end"), keyword("note"), statement_end).parse(line).is_ok();
                    let last = self.closed(line, "end note", below.find(is_last));
                    let text = last.map(|last| self.excerpt.between(line, last));
                    self.statements.extend(text.map(|text| Statement::Note { id: None, beside: Some(beside), text }));
                }
                Item::Decoration(end) => _ = self.closed(line, end, below.find(|line| line.contains(end))),
                Item::Ignored => {}
            }
            line = rest.trim_start();
            if let Some(rest) = line.strip_prefix(';') {
                self.differs(&line[..1], "Mermaid draws this `;` as a state, or as part of one's name", "delete it");
                line = rest.trim_start();
            }
        }
    }

    fn add(&mut self, mut statement: Statement<'a>) {
        match &mut statement {
            Statement::Arrow(Arrow { label: Some(text), .. })
            | Statement::State(State { description: Some(text), .. })
            | Statement::Description { text, .. }
            | Statement::Note { beside: Some(_), text, .. } => *text = self.checked(text),
            Statement::State(state) => self.depth += usize::from(state.opens_block),
            Statement::Close(_) => self.depth = self.depth.saturating_sub(1),
            Statement::Divider(line) if self.depth == 0 => self.d.push(
                Diagnostic::new(UNSUPPORTED, "Mermaid has regions only inside a composite state")
                    .at(self.excerpt.span(line), "at the top level")
                    .help("put all the regions between `state System {` and `}`"),
            ),
            _ => {}
        }
        self.statements.push(statement);
    }

    /// A text after a colon, without a comment. Warns if Mermaid shows another.
    fn checked(&mut self, text: &'a str) -> &'a str {
        let (text, comment) = text.split_at(text.find("%%").unwrap_or(text.len()));
        if !comment.is_empty() {
            self.differs(comment, "Mermaid shows this comment as part of the text", "move it to a line of its own");
        }
        if let Some(semicolon) = markup::bare_semicolon(text) {
            let help = "write `,` between actions, and nothing after the last; elsewhere, write `#59;`";
            self.differs(semicolon, "Mermaid ends the text at this `;`, and draws the rest as states", help);
        }
        let opens_tag = |&(at, _): &(usize, &str)| {
            text[at + 1..].starts_with(|c: char| c.is_ascii_alphabetic()) && markup::tag(&text[at..]).is_err()
        };
        if let Some((_, sign)) = text.match_indices('<').find(opens_tag) {
            self.differs(
                sign,
                "Mermaid takes this `<` for the start of a tag, and hides the rest",
                "put a space after it",
            );
        }
        text.trim_end()
    }

    fn differs(&mut self, part: &str, message: &str, help: &str) {
        self.d.push(Diagnostic::new(OTHER_PICTURE, message).at(self.excerpt.span(part), "").help(help));
    }

    fn closed(&mut self, first: &str, ending: &str, last: Option<&'a str>) -> Option<&'a str> {
        self.d.ok(last.ok_or_else(|| {
            let error = Diagnostic::new(UNCLOSED, format!("no `{ending}` follows this line"));
            error.at(self.excerpt.span(first), "starts here").help(format!("end it with a line `{ending}`"))
        }))
    }

    fn refusal(&self, line: &str) -> Diagnostic {
        let error = unreadable(line, self.excerpt.span(line), "Mermaid", "%%");
        match line {
            "||" => error.help("write `--` between regions"),
            _ if keyword("title").parse(line).is_ok() => {
                error.help("delete it, or start the file with the three lines `---`, `title: ...` and `---`")
            }
            _ => error,
        }
    }
}

/// Arrows come first, since a state may be called `Style` or `Scale`.
fn item(input: &str) -> Parsed<'_, Item<'_>> {
    let bare = terminated(styled_id, peek(statement_end)).map(|id| State { id, ..State::default() });
    let description = (styled_id, after_colon).map(|(id, text)| Statement::Description { id, text });
    let divider = terminated(matched((tag("--"), opt(many1_count(char('-'))))), peek(statement_end));
    alt((
        terminated(arrow, statement_end).map(|arrow| Item::Statement(Statement::Arrow(arrow))),
        decoration,
        state,
        note,
        alt((description, divider.map(Statement::Divider), tag("}").map(Statement::Close))).map(Item::Statement),
        preceded(not(tag("||")), bare).map(|state| Item::Statement(Statement::State(state))),
    ))
    .parse(input)
}

/// Takes nothing but spaces.
fn statement_end(input: &str) -> Parsed<'_, &str> {
    token(peek(alt((line_end, tag("}"), tag(";"), tag("%%"), tag("#"))))).parse(input)
}

fn id(input: &str) -> Parsed<'_, &str> {
    let stop = alt((tag("%%"), tag("<<"), tag("[["), matched(history_mark)));
    let letter = preceded(not(stop), satisfy(|c| !c.is_whitespace() && !":;-{}>→".contains(c) && !QUOTES.contains(c)));
    token(preceded(not(alt((tag("#"), tag("[*]")))), matched(many1_count(letter)))).parse(input)
}

fn class(input: &str) -> Parsed<'_, &str> {
    token(matched((tag(":::"), id))).parse(input)
}

fn styled_id(input: &str) -> Parsed<'_, &str> {
    terminated(id, opt(class)).parse(input)
}

fn arrow(input: &str) -> Parsed<'_, Arrow<'_>> {
    let end = || {
        let history = (opt(id), history_mark).map(|(of, (mark, is_deep))| End::History { of, mark, is_deep });
        terminated(token(alt((tag("[*]").map(End::Dot), history, id.map(End::Id)))), opt(class))
    };
    (end(), token(tag("-->")), end(), opt(after_colon))
        .map(|(source, shaft, target, label)| Arrow { source, target, shaft, label, is_hidden: false })
        .parse(input)
}

fn state(input: &str) -> Parsed<'_, Item<'_>> {
    let kind = alt((stereotype, token(delimited(tag("[["), take_until("]]"), tag("]]")))));
    let names = (opt(terminated(quoted, keyword("as"))), styled_id, opt(kind));
    let tail = alt((
        value((None, true), token(char('{'))),
        after_colon.map(|text| (Some(text), false)),
        value((None, false), statement_end),
    ));
    let (input, (_, (caption, id, stereotype), (description, opens_block))) =
        (keyword("state"), names, tail).parse(input)?;
    let state = State { id, caption, stereotype, description, opens_block };
    let is_plain = caption.is_none() && stereotype.is_none() && !opens_block;
    Ok((input, if is_plain { Item::PlainState(state) } else { Item::Statement(Statement::State(state)) }))
}

fn note(input: &str) -> Parsed<'_, Item<'_>> {
    let whole = |beside, text| Item::Statement(Statement::Note { id: None, beside, text });
    let beside = || preceded((keyword("left right"), keyword("of")), alt((token(tag("[*]")), id)));
    let forms = alt((
        (quoted, keyword("as"), id, statement_end).map(|(text, ..)| whole(None, text)),
        (beside(), after_colon).map(|(id, text)| whole(Some(id), text)),
        terminated(beside(), line_end).map(Item::Note),
    ));
    preceded(keyword("note"), forms).parse(input)
}

/// Comments, and what only affects the picture.
fn decoration(input: &str) -> Parsed<'_, Item<'_>> {
    let until =
        |end| rest.map(move |line: &str| if line.contains(end) { Item::Ignored } else { Item::Decoration(end) });
    let ignored = alt((
        tag("%%"),
        tag("#"),
        matched((keyword("accTitle accDescr"), token(char(':')))),
        matched((keyword("classDef class style click scale hide"), satisfy(char::is_whitespace), id)),
    ));
    alt((
        preceded(tag("%%{"), until("}%%")),
        preceded((keyword("accDescr"), token(char('{'))), until("}")),
        value(Item::Ignored, (keyword("direction"), keyword("LR RL TB BT TD"))),
        value(Item::Ignored, (ignored, rest)),
    ))
    .parse(input)
}
