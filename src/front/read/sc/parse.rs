//! The grammar of a `.sc` file. It stops at the first error.

use super::syntax::{Action, Declaration, Direction, Fairness, File, Item, Leg, Msc, Requirement, State, Transition};
use super::tokens::{
    Failed, NO_PRELUDE, Tokens, expect, expected, integer, is_keyword, keyword, one_line, optional_semicolon, sign,
    skip,
};
use crate::base::diagnostic::codes::sc::{SYNTAX, TOO_LARGE};
use crate::base::diagnostic::{Diagnostic, Name, Text};
use crate::base::expr::parse::{Parsed, SyntaxError, failure, word};
use crate::base::limits::NESTING;
use crate::base::temporal::parse::formula;
use crate::chart::StateKind;
use crate::chart::sc::Entry;

pub(super) fn file(text: &Text) -> Result<File, Diagnostic> {
    let mut parser = Parser { tokens: Tokens(text), file: File::default() };
    parser.file(text.as_str()).map_err(|error| diagnostic(text, error))?;
    Ok(parser.file)
}

/// A text that is one formula, with or without `spec:` or `ltl:`.
pub(super) fn requirement(text: &Text, msc: &dyn Fn(&str) -> Option<usize>) -> Result<Requirement, Diagnostic> {
    let parser = Parser { tokens: Tokens(text), file: File::default() };
    let parsed = parser.requirement(text.as_str(), msc).and_then(|(rest, requirement)| match skip(rest) {
        "" => Ok(requirement),
        rest => Err(SyntaxError::expected(rest, "an operator or the end of the formula")),
    });
    parsed.map_err(|error| diagnostic(text, error))
}

fn diagnostic(text: &Text, error: Failed) -> Diagnostic {
    let (nom::Err::Error(error) | nom::Err::Failure(error)) = error else { unreachable!("the text is complete") };
    let message = if error.message.is_empty() { "this cannot be read".to_owned() } else { error.message };
    let code = if error.is_unsupported { TOO_LARGE } else { SYNTAX };
    Diagnostic { help: error.help, ..Diagnostic::new(code, message).at(text.span_of_part(error.at), "") }
}

struct Parser<'t> {
    tokens: Tokens<'t>,
    file: File,
}

impl Parser<'_> {
    fn file<'a>(&mut self, input: &'a str) -> Result<(), Failed<'a>> {
        let mut input = skip(input);
        if let Some(prelude) = keyword(input, "beginprelude") {
            let unclosed = || SyntaxError::with_help(input, "this prelude has no end", "close it with `endprelude`");
            input = skip(prelude.split_once("endprelude").ok_or_else(unclosed)?.1);
        }
        while !input.is_empty() {
            let rest = match word(input) {
                Ok((rest, "satisfies")) => return self.requirements(rest),
                Ok((rest, kind @ ("event" | "action" | "message" | "var"))) => self.declaration(rest, kind)?,
                Ok((rest, "main")) => {
                    let (rest, name) = self.state(expect(rest, "sc")?, 0)?;
                    self.file.mains.push(name);
                    rest
                }
                Ok((rest, "sc")) => {
                    expect(self.tokens.identifier(rest, "a state's name")?.0, ":")?;
                    self.state(rest, 0)?.0
                }
                Ok((rest, "msc")) => self.msc(rest)?,
                found => {
                    let help = match found {
                        Ok((_, "spec" | "ltl" | "fair")) => "put `satisfies` before the first requirement",
                        Ok((_, "tr" | "init")) => "this belongs in an or-state, before its `endsc`",
                        _ => "a declaration begins with `event`, `action`, `message` or `var`, and a comment with `//`",
                    };
                    return Err(expected(input, "a declaration, `sc`, `main`, `msc` or `satisfies`", help));
                }
            };
            input = skip(optional_semicolon(rest));
        }
        Ok(())
    }

    fn declaration<'a>(&mut self, input: &'a str, kind: &str) -> Result<&'a str, Failed<'a>> {
        let (rest, name) = self.tokens.identifier(input, "a name")?;
        if sign(rest, ",").is_some() {
            return Err(SyntaxError::with_help(skip(rest), "a declaration has one name", format!("repeat `{kind}`")));
        }
        let (rest, declaration) = match kind {
            "event" => (rest, Declaration::Event),
            "action" => {
                let (rest, owner) = self.tokens.identifier(expect(rest, ":")?, "the state that owns the action")?;
                (rest, Declaration::Action { owner })
            }
            "message" => {
                let (rest, sender) = self.tokens.identifier(expect(rest, ":")?, "the sending state")?;
                let (rest, receiver) = self.tokens.identifier(expect(rest, ",")?, "the receiving state")?;
                (rest, Declaration::Message { sender, receiver })
            }
            _ => self.variable(expect(rest, ":")?)?,
        };
        self.file.declarations.push((name, declaration));
        Ok(rest)
    }

    fn variable<'a>(&self, start: &'a str) -> Parsed<'a, Declaration> {
        if let Some(rest) = keyword(start, "bool") {
            let Some(value) = sign(rest, "=") else { return Ok((rest, Declaration::Bool { initial: false })) };
            return match word(skip(value)) {
                Ok((rest, text @ ("true" | "false"))) => Ok((rest, Declaration::Bool { initial: text == "true" })),
                _ => Err(SyntaxError::expected(skip(value), "`true` or `false`")),
            };
        } else if word(skip(start)).is_ok() {
            return Err(expected(start, "`bool` or a range", &format!("write a range such as `0..3`: {NO_PRELUDE}")));
        }
        let (rest, low) = integer(start)?;
        let (rest, high) = integer(expect(rest, "..")?)?;
        let (rest, initial) = sign(rest, "=").map_or(Ok((rest, low)), integer)?;
        Ok((rest, Declaration::Int { low, high, initial, span: self.tokens.between(start, rest) }))
    }

    /// What follows `sc`: a definition, or only a name.
    fn state<'a>(&mut self, input: &'a str, depth: usize) -> Parsed<'a, Name> {
        let (rest, name) = self.tokens.identifier(input, "a state's name")?;
        let Some(rest) = sign(rest, ":") else { return Ok((rest, name)) };
        if depth > NESTING {
            let error = SyntaxError::at(skip(input), format!("states are nested more than {NESTING} levels deep"));
            return Err(error.map(|error| SyntaxError { is_unsupported: true, ..error }));
        }
        let (mut rest, kind) = match word(skip(rest)) {
            Ok((rest, "basic")) => (rest, StateKind::Basic),
            Ok((rest, "and")) => (rest, StateKind::And),
            Ok((rest, "or")) => (rest, StateKind::Or),
            _ => return Err(SyntaxError::expected(skip(rest), "`basic`, `and` or `or`")),
        };
        let mut state = State { name: name.clone(), kind, children: Vec::new(), init: None, transitions: Vec::new() };
        if kind != StateKind::Basic {
            keyword(rest, "sc").ok_or_else(|| expected(rest, "`sc`", "a state with none inside it is `basic`"))?;
            while let Some(after) = keyword(rest, "sc") {
                let (after, child) = self.state(after, depth + 1)?;
                state.children.push(child);
                rest = after;
            }
            if kind == StateKind::Or {
                rest = self.transitions(rest, &mut state)?;
            }
            rest = self.end_of_state(rest, &state)?;
        }
        self.file.states.push(state);
        Ok((rest, name))
    }

    fn end_of_state<'a>(&self, input: &'a str, state: &State) -> Result<&'a str, Failed<'a>> {
        let name = &state.name.text;
        let Some(rest) = keyword(input, "endsc") else {
            let help = match (state.kind, word(skip(input))) {
                (StateKind::And, Ok((_, "init" | "tr"))) => "only an or-state has an `init` and transitions".to_owned(),
                (StateKind::Or, Ok((_, "sc"))) => format!("close `{name}` first; its own states stand before `init:`"),
                _ if sign(input, ";").is_some() => "leave the `;` out".to_owned(),
                _ => format!("close it with `endsc {name}`"),
            };
            let wanted = if state.kind == StateKind::And { "`sc` or `endsc`" } else { "`tr` or `endsc`" };
            return Err(expected(input, &format!("{wanted} in `{name}`"), &help));
        };
        let help = "`endsc` repeats the name of the innermost state that is still open";
        keyword(rest, name).ok_or_else(|| expected(rest, &format!("`{name}`"), help))
    }

    /// The `init` and the transitions of an or-state.
    fn transitions<'a>(&self, input: &'a str, state: &mut State) -> Result<&'a str, Failed<'a>> {
        let help = match sign(input, ";") {
            Some(_) => "leave the `;` out".to_owned(),
            None => format!("name the first state, as in `init: [{}]`", state.children[0].text),
        };
        let wanted = format!("`sc` or `init:` in `{}`", state.name.text);
        let rest = keyword(input, "init").ok_or_else(|| expected(input, &wanted, &help))?;
        let (rest, mut init) = self.statements(expect(rest, ":")?, "`init: [State]`")?;
        let (rest, targets) = self.tokens.list(rest, |input| self.target(input, false))?;
        init.targets = targets;
        state.init = Some(init);
        let mut input = expect(rest, "]")?;
        while let Some(rest) = keyword(input, "tr") {
            let (rest, name) = self.tokens.identifier(rest, "the transition's name")?;
            let (rest, mut leg) = self.statements(expect(rest, ":")?, "`tr name: [condition] action [From -> To]`")?;
            let (rest, sources) = self.tokens.list(rest, |input| self.tokens.identifier(input, "a state"))?;
            let (rest, targets) = self.tokens.list(expect(rest, "->")?, |input| self.target(input, true))?;
            leg.targets = targets;
            let rest = expect(rest, "]")?;
            state.transitions.push(Transition { name, sources, leg, span: self.tokens.between(input, rest) });
            input = rest;
        }
        Ok(input)
    }

    fn target<'a>(&self, input: &'a str, may_be_history: bool) -> Parsed<'a, (Name, Entry)> {
        let history = keyword(input, "h").and_then(|rest| match sign(rest, "*") {
            Some(rest) => Some((rest, Entry::DeepHistory)),
            None => sign(rest, "(").map(|_| (rest, Entry::History)),
        });
        match history {
            None => self.tokens.identifier(input, "a state").map(|(rest, name)| (rest, (name, Entry::Default))),
            Some((rest, entry)) if may_be_history => {
                self.tokens.argument(rest, "a state").map(|(rest, name)| (rest, (name, entry)))
            }
            Some(_) => Err(SyntaxError::with_help(skip(input), "an `init` cannot enter a history", "name a state")),
        }
    }

    /// Statements, up to and with the `[` before the states.
    fn statements<'a>(&self, start: &'a str, example: &str) -> Parsed<'a, Leg> {
        let (mut leg, mut input) = (Leg::default(), start);
        loop {
            if let Some(inside) = sign(input, "[").filter(|inside| !holds_states(inside)) {
                let (rest, condition) = self.tokens.expr(inside)?;
                let help = "a bracket holds a condition, unless `tr` or `endsc` follows it";
                input = sign(rest, "]").ok_or_else(|| expected(rest, "an operator or `]`", help))?;
                leg.conditions.push(condition);
            }
            if let (rest, Some(action)) = self.action(input)? {
                leg.actions.push((action, self.tokens.between(input, rest)));
                input = rest;
            }
            match (sign(input, ";"), sign(input, "[")) {
                (Some(rest), _) => input = rest,
                (_, Some(inside)) if holds_states(inside) => {
                    leg.label = one_line(start, input).trim_end_matches([';', ' ']).to_owned();
                    return Ok((inside, leg));
                }
                (_, Some(_)) => {
                    let help = "put `;` before a further condition; a bracket holds states if `tr` or `endsc` follows";
                    return Err(SyntaxError::with_help(skip(input), "a condition must begin its statement", help));
                }
                _ => {
                    let help = format!("write {example}, and then `tr` or `endsc`; `;` stands between statements");
                    return Err(expected(input, "`;`, or the states in brackets", &help));
                }
            }
        }
    }

    fn action<'a>(&self, input: &'a str) -> Parsed<'a, Option<Action>> {
        let (rest, action) = match word(skip(input)) {
            Ok((rest, verb @ ("in" | "out"))) => {
                let (rest, message) = self.tokens.argument(rest, "a message")?;
                (rest, Action::Message(if verb == "in" { Direction::In } else { Direction::Out }, message))
            }
            Ok((_, text)) if !is_keyword(text) => {
                let (rest, name) = self.tokens.identifier(input, "a name")?;
                if let Some(value) = sign(rest, ":=") {
                    self.tokens.expr(value).map(|(rest, value)| (rest, Action::Assign(name, value)))?
                } else if sign(rest, "(").is_some() {
                    let message = format!("`{text}` is called, but a `.sc` file has no operations");
                    return Err(failure(text, message, format!("write `x := value`: {NO_PRELUDE}")));
                } else if sign(rest, "=").is_some() {
                    return Err(expected(rest, "`:=`", "assign with `:=`, and put a condition in square brackets"));
                } else {
                    (rest, Action::Raise(name))
                }
            }
            _ => return Ok((input, None)),
        };
        Ok((rest, Some(action)))
    }

    fn msc<'a>(&mut self, input: &'a str) -> Result<&'a str, Failed<'a>> {
        let (rest, name) = self.tokens.identifier(input, "the name of the MSC")?;
        let (mut input, mut instances) = (optional_semicolon(rest), Vec::new());
        loop {
            let (rest, state) = self.tokens.identifier(expect(input, "instance")?, "a state")?;
            let (mut rest, mut items) = (expect(rest, ";")?, Vec::new());
            while items.is_empty() || keyword(rest, "endinstance").is_none() {
                let (after, item) = self.item(rest)?;
                items.push(item);
                rest = expect(after, ";")?;
            }
            instances.push((state, items));
            input = expect(expect(rest, "endinstance")?, ";")?;
            if let Some(rest) = keyword(input, "endmsc") {
                self.file.mscs.push(Msc { name, instances });
                return Ok(rest);
            } else if keyword(input, "instance").is_none() {
                return Err(SyntaxError::expected(skip(input), "`instance` or `endmsc`"));
            }
        }
    }

    fn item<'a>(&self, input: &'a str) -> Parsed<'a, Item> {
        let (rest, direction, link) = match word(skip(input)) {
            Ok((rest, "in")) => (rest, Direction::In, "from"),
            Ok((rest, "out")) => (rest, Direction::Out, "to"),
            Ok((rest, "action")) => {
                return self.tokens.identifier(rest, "an action").map(|(rest, name)| (rest, Item::Action(name)));
            }
            Ok((rest, "cond")) => return self.tokens.expr(rest).map(|(rest, expr)| (rest, Item::Condition(expr))),
            _ => {
                let help = "an instance has one or more of these, and then `endinstance;`";
                return Err(expected(input, "`in`, `out`, `action` or `cond`", help));
            }
        };
        let (rest, message) = self.tokens.identifier(rest, "a message")?;
        let rest = expect(rest, link)?;
        let (rest, partner) = match keyword(rest, "env") {
            Some(rest) => (rest, None),
            None => self.tokens.identifier(rest, "a state or `env`").map(|(rest, name)| (rest, Some(name)))?,
        };
        Ok((rest, Item::Message(direction, message, partner)))
    }

    /// All that follows `satisfies`.
    fn requirements<'a>(&mut self, input: &'a str) -> Result<(), Failed<'a>> {
        let numbers: rustc_hash::FxHashMap<&str, usize> =
            self.file.mscs.iter().enumerate().map(|(index, msc)| (msc.name.text.as_str(), index)).collect();
        let mut input = skip(input);
        while !input.is_empty() {
            let rest = match word(input) {
                Ok((_, "spec" | "ltl")) => {
                    let (rest, requirement) = self.requirement(input, &|name| numbers.get(name).copied())?;
                    self.file.requirements.push(requirement);
                    rest
                }
                Ok((rest, "fair")) => {
                    let Ok((rest, strength @ ("weak" | "strong"))) = word(skip(rest)) else {
                        return Err(SyntaxError::expected(skip(rest), "`weak` or `strong`"));
                    };
                    let (rest, transitions) =
                        self.tokens.list(rest, |input| self.tokens.identifier(input, "a transition"))?;
                    self.file.fairness.push(Fairness { is_strong: strength == "strong", transitions });
                    optional_semicolon(rest)
                }
                _ => {
                    let help = "each line after `satisfies` begins with one of these; all else stands before it";
                    return Err(expected(input, "`spec:`, `ltl:` or `fair`", help));
                }
            };
            input = skip(rest);
        }
        Ok(())
    }

    fn requirement<'a>(&self, input: &'a str, msc: &dyn Fn(&str) -> Option<usize>) -> Parsed<'a, Requirement> {
        let (start, is_ltl) = match word(skip(input)) {
            Ok((rest, logic @ ("spec" | "ltl"))) => (expect(rest, ":")?, Some(logic == "ltl")),
            _ => (input, None),
        };
        let (rest, formula) = formula(&self.tokens, msc, start)?;
        Ok((optional_semicolon(rest), Requirement { text: one_line(start, rest), is_ltl, formula }))
    }
}

/// Whether the bracket that `inside` continues holds states. No condition has an arrow, so a
/// transition's states are known as such even if what follows them is wrong.
fn holds_states(inside: &str) -> bool {
    let mut rest = skip(inside);
    while let Some(next) = rest.chars().next().filter(|&next| next != '[') {
        if let Some(after) = rest.strip_prefix(']') {
            return matches!(word(skip(after)), Ok((_, "tr" | "endsc")));
        } else if rest.starts_with("->") {
            return true;
        }
        rest = skip(&rest[next.len_utf8()..]);
    }
    false
}
