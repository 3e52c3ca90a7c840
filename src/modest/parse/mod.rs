//! Reads MoDeST text, in either dialect, into its syntax tree.
//!
//! Knows nothing of names or types. After an error it skips to the next step or declaration, so
//! that one run reports them all.

mod behaviour;
mod comments;
mod declaration;
mod expression;
mod property;
#[cfg(test)]
mod tests;
pub(crate) mod tokens;

use std::cell::{Cell, RefCell};

use self::tokens::{brace_change, is_reserved, skip, tokens};
use super::ast::{Model, Name};
use crate::base::diagnostic::codes::modest::{DOUBTFUL_SYNTAX, SYNTAX, UNSUPPORTED};
use crate::base::diagnostic::{Diagnostic, Diagnostics, FileId, Sources, Span};
use crate::base::expr::parse::{Parsed, SyntaxError, is_word_char, word};

/// Levels of behaviours inside behaviours, and of one expression. A translation wraps a chart's
/// expressions, so this lies well above the limit for those.
pub(crate) const DEPTH: usize = 1000;

/// Syntax errors after which the rest of a file is left unread.
const MOST_ERRORS: usize = 50;

type Failure<'a> = nom::Err<SyntaxError<'a>>;

/// The model in `file`; `None` if it has a syntax error.
pub(crate) fn parse(sources: &Sources, file: FileId, diagnostics: &mut Diagnostics) -> Option<Model> {
    let text = sources.text(file);
    let lacks_brace = tokens(text).map(brace_change).sum::<isize>() > 0;
    let reader =
        Reader { text, file, lacks_brace, depth: Cell::new(0), abandoned: Cell::new(false), found: RefCell::default() };
    let items = check_tokens(text).and_then(|()| reader.file(text.trim_start_matches('\u{feff}')));
    let items = items.map_err(|failure| reader.report(failure)).ok();
    let found = reader.found.into_inner();
    let failed = found.has_errors();
    diagnostics.extend(found.iter().cloned());
    items.filter(|_| !failed).map(|items| Model { items })
}

/// Finds the faults after which every further message would mislead.
fn check_tokens(text: &str) -> Result<(), Failure<'_>> {
    let start = text.trim_start_matches('\u{feff}').trim_start();
    if start.starts_with('{') && text.contains("\"jani-version\"") {
        let help = "give the chart that it came from; stochart writes JANI for other tools, and does not read it";
        return Err(SyntaxError::with_help(start, "this is a JANI file", help));
    }
    tokens(text).try_for_each(|token| match token {
        _ if token.starts_with("/*") => {
            Err(SyntaxError::with_help(token, "this comment never ends", "close it with `*/`"))
        }
        "<" if text[tokens::offset(text, token)..].starts_with("<<<<<<<") => {
            let help = "keep what you want up to `>>>>>>>`, and delete the marker lines";
            Err(SyntaxError::with_help(token, "the file has an unresolved merge conflict", help))
        }
        // These bring names of types, which may be used further up.
        "datatype" | "struct" | "typedef" | "include" => {
            declaration::refuse_unsupported(&text[tokens::offset(text, token)..])
        }
        _ => Ok(()),
    })
}

struct Reader<'t> {
    text: &'t str,
    file: FileId,
    /// Whether some `{` is never closed. A declaration after a behaviour then shows where.
    lacks_brace: bool,
    depth: Cell<usize>,
    /// Set when the current top-level item is beyond repair, so that no outer level tries.
    abandoned: Cell<bool>,
    found: RefCell<Diagnostics>,
}

impl Reader<'_> {
    /// Where `part` stands. An empty one is the end of the text, whatever its address.
    fn place(&self, part: &str) -> Span {
        let start = match part {
            "" => self.text.trim_end().len(),
            _ => tokens::offset(self.text, part),
        };
        Span::new(self.file, start..start + part.len())
    }

    /// The place of what was read from `start` up to `rest`.
    fn between(&self, start: &str, rest: &str) -> Span {
        self.place(&start[..start.len() - rest.len()])
    }

    /// Records `failure`, and returns the text from its place on.
    fn report(&self, failure: Failure<'_>) -> &str {
        let error = match failure {
            nom::Err::Error(error) | nom::Err::Failure(error) => error,
            nom::Err::Incomplete(_) => SyntaxError::default(),
        };
        let span = self.place(error.at);
        let code = if error.is_unsupported { UNSUPPORTED } else { SYNTAX };
        let message = if error.message.is_empty() { "this is not MoDeST".to_owned() } else { error.message };
        let mut found = self.found.borrow_mut();
        if found.iter().filter(|earlier| earlier.is_error()).all(|earlier| earlier.span() != span) {
            found.push(Diagnostic { help: error.help, ..Diagnostic::new(code, message).at(span, "") });
        }
        &self.text[span.range().start..]
    }

    fn warn(&self, at: &str, message: &str, help: &str) {
        self.found.borrow_mut().push(Diagnostic::new(DOUBTFUL_SYNTAX, message).at(self.place(at), "").help(help));
    }

    fn has_too_many_errors(&self) -> bool {
        self.found.borrow().error_count() >= MOST_ERRORS
    }

    /// Runs `parse` one level further in.
    fn nested<'a, T>(&self, input: &'a str, parse: impl FnOnce() -> Parsed<'a, T>) -> Parsed<'a, T> {
        if self.depth.get() >= DEPTH {
            self.abandoned.set(true);
            let message = format!("this is nested more than {DEPTH} levels deep");
            return Err(SyntaxError::with_help(skip(input), message, "move a part into a process of its own"));
        }
        self.depth.set(self.depth.get() + 1);
        let parsed = parse();
        self.depth.set(self.depth.get() - 1);
        parsed
    }

    /// A name that is no keyword; `what` says what it would name.
    fn identifier<'a>(&self, input: &'a str, what: &str) -> Parsed<'a, Name> {
        let input = skip(input);
        let (rest, text) = word(input).map_err(|_| SyntaxError::expected(input, what))?;
        if is_reserved(text) {
            let message = format!("expected {what}, found the keyword `{text}`");
            return Err(SyntaxError::with_help(input, message, format!("for a name, write `{text}_`")));
        }
        if !text.is_ascii() {
            let help = "names in MoDeST have only ASCII letters, digits and `_`";
            return Err(SyntaxError::with_help(input, format!("`{text}` cannot be a name"), help));
        }
        Ok((rest, Name { text: text.to_owned(), span: self.place(text) }))
    }
}

/// The input after `token`, a sign or a whole word, if that comes next.
fn eat<'a>(input: &'a str, token: &str) -> Option<&'a str> {
    let rest = skip(input).strip_prefix(token)?;
    let is_longer = match token {
        "{" => rest.starts_with('='),
        "=" => rest.starts_with(['=', '}']),
        _ => token.ends_with(is_word_char) && rest.starts_with(is_word_char),
    };
    (!is_longer).then_some(rest)
}

/// The input after `token`, which must come next.
fn expect<'a>(input: &'a str, token: &str) -> Result<&'a str, Failure<'a>> {
    eat(input, token).ok_or_else(|| SyntaxError::expected(skip(input), &format!("`{token}`")))
}

/// The next word and the input after it; an empty word if none comes next.
fn next_word(input: &str) -> (&str, &str) {
    let input = skip(input);
    word(input).map_or(("", input), |(rest, word)| (word, rest))
}

/// What `element` reads, separated by commas, up to and with `close`.
fn list<'a, T>(input: &'a str, close: &str, mut element: impl FnMut(&'a str) -> Parsed<'a, T>) -> Parsed<'a, Vec<T>> {
    let (mut rest, mut elements) = (input, Vec::new());
    loop {
        if let Some(rest) = eat(rest, close) {
            return Ok((rest, elements));
        }
        if !elements.is_empty() {
            rest = eat(rest, ",").ok_or_else(|| SyntaxError::expected(skip(rest), &format!("`,` or `{close}`")))?;
        }
        let (after, next) = element(rest)?;
        elements.push(next);
        rest = after;
    }
}

/// The error for a construct that MoDeST has and we lack. `subject` ends with its verb.
fn unsupported<'a>(input: &'a str, subject: &str, help: &str) -> Failure<'a> {
    let failure = SyntaxError::with_help(skip(input), format!("{subject} not supported"), help);
    failure.map(|error| SyntaxError { is_unsupported: true, ..error })
}
