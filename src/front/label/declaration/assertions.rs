//! The declarations that only `prove` reads: `require`, `fair` and `rest`.

use super::Reader;
use crate::base::diagnostic::Name;
use crate::base::expr::parse::{Grammar, Parsed, SyntaxError};
use crate::front::label::grammar::{failure, state_path};
use crate::front::label::scan::{self, keyword, one_line};
use crate::front::label::{Assertion, StatePath, requirement};

impl Reader<'_, '_> {
    /// `Name = formula`, or just the formula.
    pub(super) fn requirement<'a>(&self, input: &'a str) -> Parsed<'a, Assertion> {
        let named = self.name(input).ok().and_then(|(rest, name)| {
            let formula = self.grammar.skip(rest).strip_prefix(['=', ':']).filter(|rest| !rest.starts_with('='))?;
            Some((self.grammar.skip(formula), name))
        });
        let (start, name) = named.map_or((input, None), |(start, name)| (start, Some(name)));
        let (rest, formula) = requirement::formula(&self.grammar, start)?;
        let typed = &start[..start.len() - rest.len()];
        let name = name.unwrap_or_else(|| Name { text: one_line(typed), span: self.grammar.span(typed) });
        Ok((rest, Assertion::Requirement { name, formula, text: one_line(typed) }))
    }

    /// `weak` or `strong`, and then events and edges.
    pub(super) fn fairness<'a>(&self, input: &'a str) -> Parsed<'a, Assertion> {
        let strong = keyword(input, "strong");
        let list = strong.or_else(|| keyword(input, "weak"));
        let (rest, items) = self.prose_list(list.ok_or_else(|| SyntaxError::expected(input, "`weak` or `strong`"))?)?;
        let (mut edges, mut events) = (Vec::new(), Vec::new());
        for item in items {
            match item.split_once("->").filter(|_| scan::wholly_quoted(item).is_none()) {
                None => events.push(scan::name(self.grammar.text, item)),
                Some((from, to)) => {
                    let ends = [from.trim_end_matches('-').trim(), to.trim()];
                    if ends.contains(&"") {
                        return Err(failure(item, "an edge needs a source and a target", "write `Idle -> Busy`"));
                    }
                    edges.push(ends.map(|end| vec![self.state(end)]));
                }
            }
        }
        Ok((rest, Assertion::Fair { is_strong: strong.is_some(), edges, events }))
    }

    /// `in` and states, or `while` and a condition.
    pub(super) fn resting<'a>(&self, input: &'a str) -> Parsed<'a, Assertion> {
        if let Some(states) = keyword(input, "in") {
            let (rest, paths) = self.prose_list(states)?;
            return Ok((rest, Assertion::RestIn(paths.into_iter().map(|path| self.state(path)).collect())));
        }
        let condition = keyword(input, "while");
        let condition =
            condition.ok_or_else(|| SyntaxError::expected(input, "`in` and states, or `while` and a condition"))?;
        if self.is_in_braces {
            let help = "move it out of the braces, or name the copy's states: `rest in Idle;`";
            return Err(SyntaxError::with_help(input, "`rest while` speaks of the whole chart", help));
        }
        self.grammar.expression(condition).map(|(rest, condition)| (rest, Assertion::RestWhile(condition)))
    }

    fn state(&self, path: &str) -> StatePath {
        StatePath { parts: state_path(path), span: self.grammar.span(path) }
    }

    fn prose_list<'a>(&self, mut input: &'a str) -> Parsed<'a, Vec<&'a str>> {
        let mut items = Vec::new();
        loop {
            let (rest, item) = self.prose(self.grammar.skip(input))?;
            items.push(item);
            match self.grammar.skip(rest).strip_prefix(',') {
                Some(next) => input = next,
                None => return Ok((rest, items)),
            }
        }
    }
}
