//! Declarations, in a note, in a file or on the command line.

mod assertions;

use super::grammar::{ChartGrammar, Failure, failure, state_path};
use super::scan::{self, first_word, keyword, one_line};
use super::{Arrivals, Copies, Declaration, Expr, Name, StatePath, Unit, delay, property};
use crate::base::diagnostic::codes::label::{DECLARATION, DELAY, IGNORED_NOTE, PROPERTY};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Text, closest};
use crate::base::expr::parse::{Grammar, Parsed, SyntaxError, number};
use crate::base::expr::{ExprKind, Type};
use crate::base::limits::QUEUE_LENGTH;

const HEADING: &str = "declarations";

/// A text with more errors holds something else, and each may cost a search to its end.
const MOST_ERRORS: usize = 100;

/// Each kind's first word, with an example.
const KINDS: [(&str, &str); 18] = [
    ("const", "const real p = 0.1;"),
    ("bool", "bool busy = false;"),
    ("int", "int(0..5) n = 0;"),
    ("real", "real x = 0.5;"),
    ("input", "input request ~ EXP[2];"),
    ("initial", "initial Idle;"),
    ("timeunit", "timeunit h;"),
    ("priority", "priority inner;"),
    ("queue", "queue 16;"),
    ("property", "property Up = S(isIn(Running));"),
    ("reward", "reward Energy = 3 in Busy, 10 on repair;"),
    ("formula", "formula full = n == K;"),
    ("copies", "copies Station[i in 1..N] { int n = 0; event go; }"),
    ("event", "event go;"),
    ("shared", "shared reset;"),
    ("require", "require Answered = request ~> isIn(Served);"),
    ("fair", "fair strong Sending -> Delivered, ack;"),
    ("rest", "rest in Idle;"),
];

/// A text that holds nothing but declarations. Those that cannot be read are reported and left out.
pub(crate) fn declarations(text: &Text, d: &mut Diagnostics) -> Vec<Declaration> {
    read_all(text, after_heading(text.as_str()).unwrap_or(text.as_str()), d)
}

/// The declarations of a note, which has some only if its first line says so.
pub(crate) fn note(text: &Text, d: &mut Diagnostics) -> Vec<Declaration> {
    if let Some(body) = after_heading(text.as_str()) {
        return read_all(text, body, d);
    }
    let mut lines = text.as_str().lines().map(|line| line.trim().trim_start_matches("edit this").trim_start());
    let reads_as_declaration = |line: &str| {
        let line = keyword(line, HEADING).map_or(line, |rest| rest.trim_start_matches([':', ' ']));
        let mut problems = Diagnostics::default();
        // Without a sign, `input from the operator` and `real time` are prose.
        let could_be_prose = |found: &Declaration| {
            matches!(
                found,
                Declaration::Input { .. }
                    | Declaration::Initial(_)
                    | Declaration::Shared(_)
                    | Declaration::Assertion(_)
                    | Declaration::Variable { ty: Type::Real, .. }
            )
        };
        let found = read_all(text, line, &mut problems);
        found.iter().any(|found| line.contains([';', '=', '~']) || (problems.is_empty() && !could_be_prose(found)))
    };
    if let Some(line) = lines.find(|line| line.eq_ignore_ascii_case(HEADING) || reads_as_declaration(line)) {
        let warning = Diagnostic::new(IGNORED_NOTE, "this note reads like declarations, but is ignored")
            .at(text.span_of_part(line), "only prose")
            .help("make `declarations` the whole first line of the note");
        d.push(warning);
    }
    Vec::new()
}

/// The `NAME=VALUE` of `-E`.
pub(crate) fn setting(text: &Text, d: &mut Diagnostics) -> Option<(Name, Expr)> {
    let grammar = ChartGrammar::new(text);
    let parsed = match text.as_str().split_once('=') {
        Some((name, value)) => grammar.whole(value).map(|value| (scan::name(text, name), value)),
        None => Err(SyntaxError::expected(text.as_str(), "`NAME=VALUE`")),
    };
    d.ok(parsed.map_err(|failure| grammar.report(DECLARATION, failure, "write `-E NAME=VALUE`, as in `-E lambda=0.1`")))
}

fn after_heading(text: &str) -> Option<&str> {
    let text = text.trim_start();
    let (first, body) = text.split_at(text.find('\n').unwrap_or(text.len()));
    first.trim_end().trim_end_matches(':').eq_ignore_ascii_case(HEADING).then_some(body)
}

fn read_all(text: &Text, input: &str, d: &mut Diagnostics) -> Vec<Declaration> {
    let grammar = ChartGrammar { comments: true, ..ChartGrammar::new(text) };
    let enough = d.error_count() + MOST_ERRORS;
    let mut reader = Reader { grammar, found: Vec::new(), is_in_braces: false, enough, d };
    reader.statements(input);
    reader.found
}

fn type_named(word: &str) -> Option<Type> {
    match word.to_lowercase().as_str() {
        "bool" | "boolean" => Some(Type::Bool),
        "int" | "integer" => Some(Type::Int),
        "real" | "float" | "double" => Some(Type::Real),
        _ => None,
    }
}

struct Reader<'t, 'd> {
    grammar: ChartGrammar<'t>,
    found: Vec<Declaration>,
    /// Whether these are the declarations that each copy owns.
    is_in_braces: bool,
    /// The count of errors at which it gives up.
    enough: usize,
    d: &'d mut Diagnostics,
}

type Rest<'a> = Result<&'a str, Failure<'a>>;

impl Reader<'_, '_> {
    /// Reads up to the end of the text or of the braces. Returns the rest.
    fn statements<'a>(&mut self, input: &'a str) -> &'a str {
        let mut rest = self.grammar.skip(input);
        while !rest.is_empty() && !self.closes(rest) && self.d.error_count() < self.enough {
            if rest.starts_with("/*") {
                let unclosed = failure(&rest[..2], "this comment is never closed", "end it with `*/`");
                self.d.push(self.grammar.report(DECLARATION, unclosed, ""));
                return &rest[rest.len()..];
            }
            let next = rest.strip_prefix(';').unwrap_or_else(|| self.statement(rest));
            rest = self.grammar.skip(next);
        }
        rest
    }

    fn closes(&self, input: &str) -> bool {
        self.is_in_braces && input.starts_with('}')
    }

    /// Reads one statement, or reports it and skips it. Returns the rest.
    fn statement<'a>(&mut self, input: &'a str) -> &'a str {
        let (word, rest) = first_word(input).unwrap_or(("", input));
        let kind = type_named(word).map_or_else(|| word.to_lowercase(), |ty| ty.to_string());
        let is_closed = |rest: &str| kind == "copies" && input[..input.len() - rest.len()].ends_with('}');
        let read = self.declaration(&kind, input, rest);
        let error = match read.and_then(|rest| if is_closed(rest) { Ok(rest) } else { self.end(rest) }) {
            Ok(rest) => return rest,
            Err(error) => error,
        };
        // Go on after the place of the error, so that the statement's later lines are not read again.
        let reached = match &error {
            nom::Err::Failure(error) => error.at.as_ptr().addr().saturating_sub(input.as_ptr().addr()),
            _ => 0,
        };
        let example = KINDS
            .iter()
            .find(|(known, _)| *known == kind.trim_end_matches("ment"))
            .map_or(KINDS[0].1, |&(_, example)| example);
        let (code, help) = match kind.as_str() {
            "property" => (PROPERTY, property::FORMS.to_owned()),
            "input" if input.get(..reached).is_some_and(|read| read.contains('~')) => {
                (DELAY, format!("write it like `{example}`"))
            }
            _ => (DECLARATION, format!("write it like `{example}`")),
        };
        self.d.push(self.grammar.report(code, error, &help));
        let rest = &input[input.floor_char_boundary(reached)..];
        let ends = |c| c == ';' || c == '\n' || (c == '}' && self.is_in_braces) || (c == '{' && kind == "copies");
        let rest = &rest[rest.find(ends).unwrap_or(rest.len())..];
        if rest.starts_with('{') && !self.is_in_braces { self.own(rest).map_or("", |(rest, _)| rest) } else { rest }
    }

    /// A statement ends at `;`, at the end of its line, or at the end of the text.
    fn end<'a>(&self, rest: &'a str) -> Rest<'a> {
        let next = self.grammar.skip(rest);
        let has_ended = next.is_empty() || next.starts_with(';') || rest[..rest.len() - next.len()].contains('\n');
        if has_ended || self.closes(next) { Ok(next) } else { Err(self.grammar.unexpected(next, "`;`")) }
    }

    fn declaration<'a>(&mut self, kind: &str, input: &'a str, rest: &'a str) -> Rest<'a> {
        let next = self.grammar.skip(rest);
        let (word, after_word) = first_word(next).unwrap_or(("", next));
        let span = self.grammar.span(&input[..input.len() - after_word.len()]);
        let (rest, declaration) = match (kind, type_named(kind)) {
            (_, Some(ty)) => return self.variables(ty, next),
            ("initial" | "timeunit" | "priority" | "queue" | "copies" | "shared", _) if self.is_in_braces => {
                let message = format!("`{kind}` cannot be each copy's own");
                return Err(SyntaxError::with_help(input, message, "move it out of the braces"));
            }
            ("copies", _) => return self.copies(next),
            ("formula", _) => self.formula(next)?,
            ("event", _) if self.is_in_braces => return self.names(next, Declaration::Event),
            ("shared", _) => return self.names(next, Declaration::Shared),
            ("const", _) => return self.constants(next),
            ("input", _) => return self.list(next, Self::input),
            ("initial", _) => {
                return self.list(next, |reader, input| {
                    reader.path(input).map(|(rest, path)| (rest, Declaration::Initial(path)))
                });
            }
            ("timeunit", _) => {
                let unit =
                    Unit::named(word).ok_or_else(|| SyntaxError::expected(next, "`ms`, `s`, `min`, `h` or `d`"))?;
                (after_word, Declaration::TimeUnit(unit, span))
            }
            ("priority", _) if ["inner", "outer"].contains(&word.to_lowercase().as_str()) => {
                (after_word, Declaration::Priority { inner: word.eq_ignore_ascii_case("inner"), span })
            }
            ("priority", _) => return Err(SyntaxError::expected(next, "`inner` or `outer`")),
            ("queue", _) => self.queue(next)?,
            ("property", _) => self.property(next)?,
            ("reward", _) => self.reward(next)?,
            ("require" | "requirement" | "fair" | "rest", _) if !super::action::assigns(input) => {
                let (rest, assertion) = match kind {
                    "fair" => self.fairness(next),
                    "rest" => self.resting(next),
                    _ => self.requirement(next),
                }?;
                (rest, Declaration::Assertion(assertion))
            }
            _ => return Err(unknown_kind(input, kind)),
        };
        self.found.push(declaration);
        Ok(rest)
    }

    /// One or more declarations with commas between them.
    fn list<'a>(
        &mut self,
        mut input: &'a str,
        item: impl Fn(&mut Self, &'a str) -> Parsed<'a, Declaration>,
    ) -> Rest<'a> {
        loop {
            let (rest, declaration) = item(self, self.grammar.skip(input))?;
            self.found.push(declaration);
            match self.grammar.skip(rest).strip_prefix(',').filter(|next| !scan::starts_with_number(next)) {
                Some(next) => input = next,
                None => return Ok(rest),
            }
        }
    }

    fn names<'a>(&mut self, input: &'a str, declare: fn(Name) -> Declaration) -> Rest<'a> {
        self.list(input, |reader, input| {
            reader.prose(input).map(|(rest, name)| (rest, declare(scan::name(reader.grammar.text, name))))
        })
    }

    fn formula<'a>(&self, input: &'a str) -> Parsed<'a, Declaration> {
        let (rest, name) = self.name(input)?;
        let (rest, value) = self.grammar.with_units().expression(self.grammar.expect(rest, "=")?)?;
        Ok((rest, Declaration::Formula { name, value }))
    }

    /// `Station[N]`, `Station[0..N]` or `Station[i in 1..N]`, and perhaps braces.
    fn copies<'a>(&mut self, input: &'a str) -> Rest<'a> {
        let (name, rest) = first_word(input).ok_or_else(|| SyntaxError::expected(input, "the name of a state"))?;
        let inside = self.grammar.skip(self.grammar.expect(rest, "[")?);
        let numbered = first_word(inside).and_then(|(_, rest)| {
            let rest = self.grammar.skip(rest);
            keyword(rest, "in").or_else(|| rest.strip_prefix(['=', ':']))
        });
        let number = numbered.map(|_| self.name(inside)).transpose()?.map(|(_, number)| number);
        let (rest, first) = self.grammar.expression(numbered.unwrap_or(inside))?;
        let (rest, range) = match self.grammar.skip(rest).strip_prefix("..") {
            Some(last) => self.grammar.expression(last).map(|(rest, last)| (rest, (first, last)))?,
            None if number.is_none() => (rest, (Expr::int(1).at(first.span), first)),
            None => return Err(self.grammar.unexpected(self.grammar.skip(rest), "`..`")),
        };
        let rest = self.grammar.expect(rest, "]")?;
        let has_braces = self.grammar.skip(rest).starts_with('{');
        let (rest, own) = if has_braces { self.own(self.grammar.skip(rest))? } else { (rest, Vec::new()) };
        self.found.push(Declaration::Copies(Copies { name: scan::name(self.grammar.text, name), number, range, own }));
        Ok(rest)
    }

    /// The declarations in the braces that `input` starts with.
    fn own<'a>(&mut self, input: &'a str) -> Parsed<'a, Vec<Declaration>> {
        let Self { grammar, enough, .. } = *self;
        let mut inner = Reader { grammar, found: Vec::new(), is_in_braces: true, enough, d: self.d };
        let rest = inner.statements(&input[1..]);
        let unclosed = || failure(&rest[..0], "the braces of `copies` are never closed", "add `}`");
        Ok((rest.strip_prefix('}').ok_or_else(unclosed)?, inner.found))
    }

    /// A word, or any text in quotes.
    fn name<'a>(&self, input: &'a str) -> Parsed<'a, Name> {
        let (name, rest) =
            scan::quoted(input).or_else(|| first_word(input)).ok_or_else(|| SyntaxError::expected(input, "a name"))?;
        if ["true", "false", "not", "and", "or", "else", "isin"].contains(&name.to_lowercase().as_str()) {
            return Err(failure(name, format!("`{name}` is a keyword"), "choose another name"));
        }
        if rest.starts_with('[') {
            return Err(failure(
                name,
                "charts have no arrays",
                "declare a variable for each element, `int a1, a2;`, or one for each copy of a state: `copies Station[N] { int a; }`",
            ));
        }
        Ok((rest, scan::name(self.grammar.text, name)))
    }

    /// A name that may be prose, which ends with its line or at a sign of the declarations.
    fn prose<'a>(&self, input: &'a str) -> Parsed<'a, &'a str> {
        let ends = |&(at, piece): &(usize, &str)| {
            matches!(piece, "," | "~" | ";" | "\n")
                || self.closes(piece)
                || input[at..].starts_with("//")
                || input[at..].starts_with("/*")
        };
        let name = input[..scan::pieces(input).find(ends).map_or(input.len(), |(at, _)| at)].trim_end();
        if name.contains('\n') {
            return Err(SyntaxError::with_help(input, "a bracket or a quote is not closed on this line", "close it"));
        }
        if name.is_empty() { Err(SyntaxError::expected(input, "a name")) } else { Ok((&input[name.len()..], name)) }
    }

    fn path<'a>(&self, input: &'a str) -> Parsed<'a, StatePath> {
        let (rest, path) = self.prose(input)?;
        Ok((rest, StatePath { parts: state_path(path), span: self.grammar.span(path) }))
    }

    /// `= value`, if that comes next.
    fn value<'a>(&self, input: &'a str) -> Parsed<'a, Option<Expr>> {
        let next = self.grammar.skip(input);
        match next.strip_prefix(":=").or_else(|| next.strip_prefix('=')) {
            Some(value) => self.grammar.expression(value).map(|(rest, value)| (rest, Some(value))),
            None => Ok((input, None)),
        }
    }

    fn constants<'a>(&mut self, input: &'a str) -> Rest<'a> {
        let typed = first_word(input).and_then(|(word, rest)| Some((type_named(word)?, rest)));
        let ty = typed.map(|(ty, _)| ty);
        self.list(typed.map_or(input, |(_, rest)| rest), |reader, input| {
            let (rest, name) = reader.name(input)?;
            let (rest, value) = reader.value(rest)?;
            if ty.is_none() && value.is_none() {
                return Err(SyntaxError::expected(input, "`bool`, `int` or `real`"));
            }
            Ok((rest, Declaration::Constant { name, ty, value }))
        })
    }

    fn variables<'a>(&mut self, ty: Type, mut input: &'a str) -> Rest<'a> {
        let mut range = None;
        if let Some(bounds) = input.strip_prefix(['(', '[']) {
            if ty != Type::Int {
                return Err(SyntaxError::with_help(input, "only an `int` can have a range", "leave the range out"));
            }
            let (rest, low) = self.grammar.expression(bounds)?;
            let (rest, high) = self.grammar.expression(self.grammar.expect(rest, "..")?)?;
            input = self.grammar.expect(rest, if input.starts_with('(') { ")" } else { "]" })?;
            range = Some((low, high));
        }
        self.list(input, |reader, input| {
            let (rest, name) = reader.name(input)?;
            let (rest, initial) = reader.value(rest)?;
            Ok((rest, Declaration::Variable { name, ty, range: range.clone(), initial }))
        })
    }

    fn input<'a>(&mut self, input: &'a str) -> Parsed<'a, Declaration> {
        let (rest, typed) = self.prose(input)?;
        let silenced = typed.rsplit_once(char::is_whitespace).filter(|(_, last)| last.eq_ignore_ascii_case("never"));
        let name = silenced.map_or(typed, |(name, _)| name);
        let is_sign = |piece: &str| matches!(piece, "=" | ":") || delay::distribution_named(piece).is_some();
        if name.ends_with([']', ')']) && scan::pieces(name).skip(1).any(|(_, piece)| is_sign(piece)) {
            return Err(SyntaxError::at(name, "expected `~` between the input and its gaps"));
        }
        let name = scan::name(self.grammar.text, name);
        let (rest, arrivals) = match self.grammar.skip(rest).strip_prefix('~') {
            _ if silenced.is_some() => (rest, Arrivals::Never),
            Some(gaps) if let Some(rest) = keyword(gaps.trim_start(), "never") => (rest, Arrivals::Never),
            Some(gaps) => {
                delay::leading_delay(&self.grammar, gaps, self.d).map(|(rest, gaps)| (rest, Arrivals::Every(gaps)))?
            }
            None => (rest, Arrivals::Open),
        };
        Ok((rest, Declaration::Input { name, arrivals }))
    }

    fn queue<'a>(&self, input: &'a str) -> Parsed<'a, Declaration> {
        match number::<()>(input) {
            Ok((rest, ExprKind::Int(length))) if (1..=QUEUE_LENGTH as i64).contains(&length) => {
                Ok((rest, Declaration::Queue(length as usize, self.grammar.span(&input[..input.len() - rest.len()]))))
            }
            _ => Err(SyntaxError::expected(input, &format!("a whole number from 1 to {QUEUE_LENGTH}"))),
        }
    }

    fn property<'a>(&self, input: &'a str) -> Parsed<'a, Declaration> {
        let (rest, name) = self.name(input)?;
        let start = self.grammar.skip(self.grammar.expect(rest, "=")?);
        let (rest, query) = property::query(&self.grammar, start)?;
        Ok((rest, Declaration::Property { name, query, text: one_line(&start[..start.len() - rest.len()]) }))
    }

    fn reward<'a>(&self, input: &'a str) -> Parsed<'a, Declaration> {
        let (rest, name) = self.name(input)?;
        let mut input = self.grammar.expect(rest, "=")?;
        let (mut in_states, mut conditional, mut on_events) = (Vec::new(), Vec::new(), Vec::new());
        loop {
            let (rest, amount) = self.grammar.with_units().expression(input)?;
            let next = self.grammar.skip(rest);
            let rest = if let Some(state) = keyword(next, "in") {
                let (rest, path) = self.path(self.grammar.skip(state))?;
                in_states.push((path, amount));
                rest
            } else if let Some(event) = keyword(next, "on") {
                let (rest, event) = self.prose(self.grammar.skip(event))?;
                on_events.push((scan::name(self.grammar.text, event), amount));
                rest
            } else if let Some(condition) = keyword(next, "while") {
                let (rest, condition) = self.grammar.expression(condition)?;
                conditional.push((condition, amount));
                rest
            } else if self.end(rest).is_ok() && in_states.is_empty() && conditional.is_empty() && on_events.is_empty() {
                // Only as the whole reward: in a list, an amount alone is more likely a slip.
                conditional.push((true.into(), amount));
                rest
            } else {
                let wanted = "`in` and a state, `while` and a condition, or `on` and an event";
                return Err(self.grammar.unexpected(next, wanted));
            };
            match self.grammar.skip(rest).strip_prefix(',') {
                Some(next) => input = next,
                None => return Ok((rest, Declaration::Reward { name, in_states, conditional, on_events })),
            }
        }
    }
}

fn unknown_kind<'a>(input: &'a str, kind: &str) -> Failure<'a> {
    let kinds = KINDS.map(|(kind, _)| kind);
    let help = match closest(kind, kinds) {
        _ if super::action::assigns(input) => {
            format!("start with its type, as in `{}` or `{}`", KINDS[0].1, KINDS[2].1)
        }
        _ if matches!(kind, "output" | "event") => {
            "only inputs are declared, and in the braces of `copies` the events of each copy: remove this line"
                .to_owned()
        }
        Some(meant) => format!("did you mean `{meant}`?"),
        None => format!("a declaration starts with one of `{}`; a comment starts with `//`", kinds.join("`, `")),
    };
    SyntaxError::expected(input, "a declaration").map(|error| SyntaxError { help: Some(help), ..error })
}
