//! What a line of a sequence diagram says, in either language. Each `&str` is a slice of the excerpt.

use nom::Parser;
use nom::branch::alt;
use nom::character::complete::{char, one_of};
use nom::combinator::{not, opt, rest, value};
use nom::sequence::{preceded, terminated};

use super::super::syntax::{Parsed, keyword, line_end, token};
use crate::base::diagnostic::codes::scenario::{DOUBTFUL, UNSUPPORTED};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Span, Text};
use crate::base::expr::parse::matched;
use crate::front::label;

#[derive(Clone, Debug)]
pub(super) enum Statement<'a> {
    Title(&'a str),
    /// What follows `lsc:`.
    Header(&'a str),
    Lifeline {
        id: &'a str,
        is_actor: bool,
    },
    Arrow(Arrow<'a>),
    /// A condition or an `await`.
    Note {
        over: Vec<&'a str>,
        text: &'a str,
    },
    Open(Block<'a>),
    /// The next branch of a `par`.
    Else,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Arrow<'a> {
    pub sender: &'a str,
    pub receiver: &'a str,
    pub label: Option<&'a str>,
    pub is_hot: bool,
    pub is_asynchronous: bool,
    /// Whether `&` joins it to the arrow above.
    pub is_joined: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Block<'a> {
    Prechart,
    Par,
    While { guard: &'a str, is_hot: bool },
    Within(&'a str),
}

/// Whether what follows is hot. In `cold && wet`, the word is a variable's name.
pub(super) fn temperature(input: &str) -> Parsed<'_, bool> {
    let word = alt((value(true, keyword("hot")), value(false, keyword("cold"))));
    let operator = token(alt((one_of("&|=<>+*/%?."), preceded(char('!'), char('=')))));
    opt(terminated(word, (not(line_end), not(operator), not(keyword("and or")))))
        .map(|is_hot| is_hot.unwrap_or(true))
        .parse(input)
}

/// The label of a group.
pub(super) fn block(input: &str) -> Parsed<'_, Block<'_>> {
    let tail = || token(rest);
    alt((
        value(Block::Prechart, (keyword("prechart"), line_end)),
        (temperature, keyword("while"), tail()).map(|(is_hot, _, guard)| Block::While { guard, is_hot }),
        preceded(keyword("within"), tail()).map(Block::Within),
    ))
    .parse(input)
}

/// What follows `lsc:`.
pub(super) fn modes(input: &str) -> Parsed<'_, &str> {
    preceded((keyword("lsc"), token(char(':'))), rest).parse(input)
}

pub(super) fn states_modes(text: &str) -> bool {
    let mode = terminated(keyword("universal existential invariant initial strict permissive"), end_of_mode);
    let restricts = keyword("restricts");
    preceded(opt(keyword("lsc")), alt((mode, restricts))).parse(text).is_ok()
}

fn end_of_mode(input: &str) -> Parsed<'_, &str> {
    alt((line_end, matched(token(one_of(";,"))))).parse(input)
}

/// The refusal of a fragment such as `alt`. `group` is the word that opens a group in this language.
pub(super) fn unsupported(word: &str, span: Span, group: &str) -> Diagnostic {
    let lower = word.to_lowercase();
    let help = match &lower[..] {
        "alt" | "opt" | "break" | "option" => {
            "write a scenario for each case, with the case in its prechart".to_owned()
        }
        "loop" => "write the body once: a universal scenario applies whenever its prechart is seen".to_owned(),
        "ref" => "write the messages out, or let a scenario of its own have them".to_owned(),
        "return" => "write the reply as an arrow, such as `B -> A : done`".to_owned(),
        _ => format!(
            "write `{group} prechart`, `{group} while e`, `{group} cold while e` or `{group} within 5 s`; \
             a coregion is a `par` with a branch for each message"
        ),
    };
    let what = if lower == group { format!("this `{word}`") } else { format!("`{word}`") };
    Diagnostic::new(UNSUPPORTED, format!("{what} has no meaning in a scenario")).at(span, "").help(help)
}

/// A warning if the text of a comment or a plain note reads like modes. `opening` is what they must follow.
pub(super) fn skipped_modes(text: &str, span: Span, opening: &str) -> Option<Diagnostic> {
    let (stated, _) = (keyword("lsc"), opt(token(char(':')))).parse(text).ok()?;
    states_modes(stated).then(|| {
        let warning = Diagnostic::new(DOUBTFUL, "this line is skipped, though it reads like modes").at(span, "");
        warning.help(format!("for modes, start the line with `{opening} lsc:`"))
    })
}

/// A warning if the text of a plain note reads like a condition. `form` is how to write one.
pub(super) fn skipped_condition(text: &str, span: Span, form: &str) -> Option<Diagnostic> {
    let is_awaited = (temperature, keyword("await")).parse(text).is_ok();
    let unbraced = text.replace(['{', '}'], " ");
    let (guard, _) = temperature(&unbraced).expect("it is optional");
    let is_test = ["<", ">", "==", "!=", "&&", "||"].iter().any(|operator| guard.contains(operator))
        && label::condition(&Text::new(guard, span), &mut Diagnostics::default()).is_some();
    (is_awaited || is_test || text.contains("isIn(")).then(|| {
        let warning = Diagnostic::new(DOUBTFUL, "this note is skipped, though it reads like a condition");
        warning.at(span, "a plain note").help(format!("for a condition, write `{form}`"))
    })
}
