//! Behaviours. Prefixes bind tighter than `;`, and `;` tighter than `::`.

use nom::Parser;
use nom::character::complete::i32 as integer;

use super::declaration::starts_declaration;
use super::tokens::{DECLARING, brace_change, is_reserved, offset, skip, tokens};
use super::{Failure, Reader, comments, eat, expect, list, next_word, unsupported};
use crate::base::expr::BinaryOp;
use crate::base::expr::parse::{Parsed, SyntaxError};
use crate::modest::ast::{
    Action, Alternative, Assignment, Behaviour, BehaviourKind as Kind, Catch, Expr, Name, Term, Weighted,
};

/// Whether what comes next cannot continue a sequence.
fn ends_sequence(input: &str) -> bool {
    skip(input).is_empty() || skip(input).starts_with(['}', ':']) || starts_declaration(input)
}

/// Whether a behaviour directly follows the round brackets that `input` starts with.
fn is_prefix(input: &str) -> bool {
    let mut depth = 0;
    let close = tokens(input).take_while(|&token| token != ";").find(|&token| {
        depth += isize::from(token == "(") - isize::from(token == ")");
        depth == 0
    });
    let rest = close.map(|close| &input[offset(input, close) + close.len()..]);
    rest.is_some_and(|rest| !ends_sequence(rest) && [";", "else"].iter().all(|next| eat(rest, next).is_none()))
}

impl Reader<'_> {
    pub(super) fn sequence<'a>(&self, input: &'a str) -> Parsed<'a, Behaviour> {
        let start = skip(input);
        let (mut rest, mut parts) = (start, Vec::new());
        loop {
            rest = match self.prefixed(rest) {
                Ok((rest, part)) => {
                    match part.kind {
                        Kind::Sequence(inner) => parts.extend(inner),
                        _ => parts.push(part),
                    }
                    rest
                }
                Err(failure) => self.after_broken_step(skip(rest), failure)?,
            };
            match eat(rest, ";") {
                // Inside braces, a declaration is an error of its own.
                Some(after) if self.depth.get() > 0 && starts_declaration(after) => {
                    rest = after;
                    break;
                }
                Some(after) if ends_sequence(after) => {
                    let help = "`;` stands only between two behaviours; remove it, since other tools may refuse it";
                    self.warn(&skip(rest)[..1], "nothing follows this `;`", help);
                    rest = after;
                    break;
                }
                Some(after) => rest = after,
                None if ends_sequence(rest) => break,
                None if self.has_too_many_errors() || !self.report_missing_semicolon(rest) => {
                    let after = self.after_broken_step(skip(rest), SyntaxError::expected(skip(rest), "`;`"))?;
                    rest = eat(after, ";").unwrap_or(after);
                    if ends_sequence(rest) {
                        break;
                    }
                }
                None => {}
            }
        }
        let whole = match <[Behaviour; 1]>::try_from(parts) {
            Ok([only]) => only,
            Err(parts) => Behaviour { kind: Kind::Sequence(parts), span: self.between(start, rest) },
        };
        Ok((rest, whole))
    }

    /// Reports `failure` and skips to the end of the step that begins at `start`. If the braces
    /// do not tell where that is, the whole item is given up.
    fn after_broken_step<'a>(&self, start: &'a str, failure: Failure<'a>) -> Result<&'a str, Failure<'a>> {
        if self.abandoned.get() || self.has_too_many_errors() {
            return Err(failure);
        }
        let error = start.len().saturating_sub(self.report(failure.clone()).len());
        let mut depth = 0;
        for token in tokens(start) {
            let at = offset(start, token);
            if at >= error && depth == 0 && matches!(token, ";" | "::" | "}") && self.depth.get() > 0 {
                return Ok(&start[at..]);
            }
            if at >= error && DECLARING.contains(&token) && self.starts_line(token) {
                break;
            }
            depth = (depth + brace_change(token)).max(0);
        }
        self.abandoned.set(true);
        Err(failure)
    }

    fn prefixed<'a>(&self, input: &'a str) -> Parsed<'a, Behaviour> {
        let start = skip(input);
        let (rest, kind) = self.nested(start, || match next_word(start) {
            ("", _) => self.unnamed(start),
            (keyword, rest) if is_reserved(keyword) => self.after_keyword(keyword, rest),
            (_, rest) if eat(rest, "(").is_some() => self.process_call(start),
            _ => self.action(start).and_then(|(rest, action)| self.step(Some(action), rest)),
        })?;
        Ok((rest, Behaviour { kind, span: self.between(start, rest) }))
    }

    fn operand<'a>(&self, input: &'a str, wrap: impl FnOnce(Box<Behaviour>) -> Kind) -> Parsed<'a, Kind> {
        self.prefixed(input).map(|(rest, body)| (rest, wrap(Box::new(body))))
    }

    /// `(expression) behaviour`.
    fn conditioned<'a>(&self, input: &'a str, wrap: fn(Expr, Box<Behaviour>) -> Kind) -> Parsed<'a, Kind> {
        let (rest, condition) = self.bracketed(input)?;
        self.operand(rest, |body| wrap(condition, body))
    }

    /// `{ actions } behaviour`.
    fn with_set<'a>(&self, input: &'a str, wrap: fn(Vec<Action>, Box<Behaviour>) -> Kind) -> Parsed<'a, Kind> {
        let (rest, actions) = self.set(input)?;
        self.operand(rest, |body| wrap(actions, body))
    }

    fn unnamed<'a>(&self, start: &'a str) -> Parsed<'a, Kind> {
        match start.as_bytes() {
            [b'{', b'=', ..] => self.step(None, start),
            [b'{', ..] => self.braced(start).map(|(rest, inner)| (rest, inner.kind)),
            [b'}', ..] if self.depth.get() == 1 => {
                Err(SyntaxError::with_help(start, "this `}` closes nothing", "remove it, or an earlier one"))
            }
            _ => Err(SyntaxError::expected(start, "a behaviour, such as an action, a call or `stop`")),
        }
    }

    fn after_keyword<'a>(&self, keyword: &'a str, rest: &'a str) -> Parsed<'a, Kind> {
        match keyword {
            "tau" => self.step(Some(Action::Tau), rest),
            "palt" => self.palt(None, rest),
            "break" => Ok((rest, Kind::Break)),
            "stop" => Ok((rest, Kind::Stop)),
            "abort" => Ok((rest, Kind::Abort)),
            "throw" => self.exception(rest).map(|(rest, name)| (rest, Kind::Throw(name))),
            "alt" => self.alternatives(rest, keyword).map(|(rest, all)| (rest, Kind::Alt(all))),
            "do" => self.alternatives(rest, keyword).map(|(rest, all)| (rest, Kind::Do(all))),
            "par" => self.alternatives(rest, keyword).map(|(rest, all)| (rest, Kind::Par(all))),
            "if" => self.conditional(rest),
            "try" => self.attempt(rest),
            "when" => match eat(rest, "urgent") {
                None => self.conditioned(rest, Kind::When),
                Some(rest) => self.conditioned(rest, |condition, body| {
                    let span = condition.span.to(body.span);
                    Kind::When(condition.clone(), Box::new(Behaviour { kind: Kind::Urgent(condition, body), span }))
                }),
            },
            "urgent" if eat(rest, "(").is_some() => self.conditioned(rest, Kind::Urgent),
            "urgent" => self.operand(rest, |body| Kind::Urgent(Expr::from(true).at(self.place(keyword)), body)),
            "rate" => self.conditioned(rest, Kind::Rate),
            "constrain" | "invariant" => {
                let (rest, condition) = self.bracketed(rest)?;
                self.operand(rest, |body| Kind::Constrain { condition, lasts: eat(rest, "{").is_some(), body })
            }
            "hide" => self.with_set(rest, Kind::Hide),
            "extend" => self.with_set(rest, Kind::Extend),
            "restrict" => self.with_set(rest, Kind::Restrict),
            "relabel" => self.relabel(keyword, rest),
            _ => Err(misplaced(keyword)),
        }
    }

    fn process_call<'a>(&self, start: &'a str) -> Parsed<'a, Kind> {
        let (rest, process) = self.identifier(start, "the name of a process")?;
        if matches!(&*process.text, "for" | "foreach" | "while") {
            return Err(unsupported(start, &format!("`{}` loops are", process.text), "write `do` with `break`"));
        }
        // It is no keyword here, since a process may have this name.
        if process.text == "with" && is_prefix(rest) {
            return Err(unsupported(start, "`with` is", "assign an ordinary variable in the steps before and after"));
        }
        let (rest, arguments) = list(expect(rest, "(")?, ")", |input| self.expression(input))?;
        Ok((rest, Kind::Call { process, arguments }))
    }

    fn action<'a>(&self, input: &'a str) -> Parsed<'a, Action> {
        if let Some(rest) = eat(input, "tau") {
            return Ok((rest, Action::Tau));
        }
        let (rest, name) = self.identifier(input, "the name of an action")?;
        Ok(match (eat(rest, "!"), eat(rest, "?")) {
            (Some(rest), _) => (rest, Action::Send(name)),
            (_, Some(rest)) => (rest, Action::Receive(name)),
            _ => (rest, Action::Plain(name)),
        })
    }

    fn set<'a>(&self, input: &'a str) -> Parsed<'a, Vec<Action>> {
        list(expect(input, "{")?, "}", |input| self.action(input))
    }

    /// What follows `action`: a `palt`, a block, or nothing.
    fn step<'a>(&self, action: Option<Action>, input: &'a str) -> Parsed<'a, Kind> {
        if let Some(rest) = eat(input, "palt") {
            return self.palt(action, rest);
        }
        if ["=", "++", "--", "+=", "-="].iter().any(|sign| eat(input, sign).is_some()) {
            let message = "an assignment stands only in a block";
            return Err(SyntaxError::with_help(skip(input), message, "write `{= x = 1 =}`"));
        }
        let Some(inside) = eat(input, "{=") else { return Ok((input, Kind::Step { action, block: None })) };
        let (rest, block) = list(inside, "=}", |input| self.assignment(input))?;
        Ok((rest, Kind::Step { action, block: Some(block) }))
    }

    fn assignment<'a>(&self, input: &'a str) -> Parsed<'a, Assignment> {
        let (rest, order) = match integer::<_, SyntaxError<'_>>.parse(skip(input)) {
            Ok((rest, order)) => (expect(rest, ":")?, order),
            Err(_) => (input, 0),
        };
        let start = skip(rest);
        let (rest, name) = self.identifier(start, "the name of a variable")?;
        let variable = Expr::leaf(Term::Name(name.text)).at(name.span);
        let (rest, target) = self.indexed(variable, rest, |input| self.expression(input))?;
        let changes = [
            ("++", BinaryOp::Add),
            ("--", BinaryOp::Subtract),
            ("+=", BinaryOp::Add),
            ("-=", BinaryOp::Subtract),
            ("*=", BinaryOp::Multiply),
            ("/=", BinaryOp::Divide),
        ];
        let (rest, value) = match changes.into_iter().find_map(|(sign, op)| Some((sign, op, eat(rest, sign)?))) {
            Some((sign, op, rest)) => {
                let (rest, amount) = if sign.ends_with('=') { self.expression(rest)? } else { (rest, Expr::int(1)) };
                (rest, target.clone().binary(op, amount).at(self.between(start, rest)))
            }
            None => self.expression(expect(rest, "=")?)?,
        };
        Ok((rest, Assignment { order, target, value }))
    }

    fn palt<'a>(&self, action: Option<Action>, input: &'a str) -> Parsed<'a, Kind> {
        let (mut rest, mut branches) = (expect(input, "{")?, Vec::new());
        while branches.is_empty() || eat(rest, ":").is_some() {
            if eat(rest, "::").is_some() || eat(rest, ":").is_none() {
                let help = "write `palt { :9: P :1: Q }`";
                return Err(SyntaxError::with_help(skip(rest), "a branch of `palt` starts with its weight", help));
            }
            let (after, weight) = self.expression(expect(rest, ":")?)?;
            let (after, body) = self.sequence(expect(after, ":")?)?;
            branches.push(Weighted { weight, body });
            rest = after;
        }
        Ok((self.closing_brace(rest)?, Kind::Palt { action, branches }))
    }

    fn braced<'a>(&self, input: &'a str) -> Parsed<'a, Behaviour> {
        let (rest, inner) = self.sequence(expect(input, "{")?)?;
        Ok((self.closing_brace(rest)?, inner))
    }

    pub(super) fn closing_brace<'a>(&self, input: &'a str) -> Result<&'a str, Failure<'a>> {
        match eat(input, "}") {
            None if starts_declaration(input) => Err(misplaced(next_word(input).0)),
            _ => expect(input, "}"),
        }
    }

    fn alternatives<'a>(&self, input: &'a str, keyword: &str) -> Parsed<'a, Vec<Alternative>> {
        let mut rest = expect(input, "{")?;
        if keyword == "do" && eat(rest, "::").is_none() {
            return self.braced(input).map(|(rest, body)| (rest, vec![Alternative { comments: Vec::new(), body }]));
        }
        let mut alternatives = Vec::new();
        while alternatives.is_empty() || eat(rest, "::").is_some() {
            let start = skip(expect(rest, "::")?);
            let (after, body) = match eat(start, "else").filter(|_| keyword != "par") {
                Some(after) => {
                    let (after, body) = self.sequence(after)?;
                    (after, Behaviour { kind: Kind::Else(Box::new(body)), span: self.between(start, after) })
                }
                None => self.sequence(start)?,
            };
            alternatives.push(Alternative { comments: comments::lines(rest), body });
            rest = after;
        }
        Ok((self.closing_brace(rest)?, alternatives))
    }

    fn conditional<'a>(&self, input: &'a str) -> Parsed<'a, Kind> {
        let (rest, condition) = self.bracketed(input)?;
        let (rest, then) = self.prefixed(rest)?;
        let then = Box::new(then);
        match eat(rest, "else") {
            Some(rest) => self.operand(rest, |otherwise| Kind::If { condition, then, otherwise: Some(otherwise) }),
            None => Ok((rest, Kind::If { condition, then, otherwise: None })),
        }
    }

    /// An exception's name, with or without brackets.
    fn exception<'a>(&self, input: &'a str) -> Parsed<'a, Name> {
        let inside = eat(input, "(");
        let (rest, name) = self.identifier(inside.unwrap_or(input), "the name of an exception")?;
        Ok((if inside.is_some() { expect(rest, ")")? } else { rest }, name))
    }

    fn attempt<'a>(&self, input: &'a str) -> Parsed<'a, Kind> {
        let (mut rest, body) = self.braced(input)?;
        let mut catches = Vec::new();
        while let Some(after) = eat(rest, "catch") {
            let (after, exception) = self.exception(after)?;
            let comments = comments::lines(expect(after, "{")?);
            let (after, body) = self.braced(after)?;
            catches.push(Catch { exception, comments, body });
            rest = after;
        }
        Ok((rest, Kind::Try { body: Box::new(body), catches }))
    }

    fn relabel<'a>(&self, keyword: &'a str, input: &'a str) -> Parsed<'a, Kind> {
        let (rest, old) = self.set(input)?;
        let (rest, new) = self.set(expect(rest, "by")?)?;
        if old.len() != new.len() {
            let message = format!("the two sets of this `relabel` have {} and {} actions", old.len(), new.len());
            return Err(SyntaxError::with_help(keyword, message, "give one new name for each old one"));
        }
        self.operand(rest, |body| Kind::Relabel(old.into_iter().zip(new).collect(), body))
    }
}

/// The error for a keyword that starts no behaviour.
fn misplaced(keyword: &str) -> Failure<'_> {
    let help = match keyword {
        "closed" => return unsupported(keyword, "`closed par` is", "write `par`"),
        "delay" => return unsupported(keyword, "`delay` is", "reset a clock `c`, then write `when urgent(c >= t)`"),
        "der" => return unsupported(keyword, "derivatives are", "for a reward over time, write `T(r)` in a property"),
        "else" => "`else` follows the branch of an `if`, or the `::` of an `alt` or a `do`",
        "catch" => "`catch` follows the closing brace of a `try`, with no `;` between",
        _ if starts_declaration(keyword) => {
            "a `}` may be missing above; a process's own declarations stand before or after its whole behaviour"
        }
        _ => "if it is meant as a name, choose another",
    };
    SyntaxError::with_help(keyword, format!("`{keyword}` cannot stand here"), help)
}
