//! The text of behaviours.

use super::{Emitted, Emitter, Layout, each};
use crate::modest::Dialect;
use crate::modest::ast::{Action, Alternative, Assignment, Behaviour, BehaviourKind, Catch, Expr, Weighted};

/// A comment that would make a line longer than this stands above it.
const WIDEST_WITH_COMMENT: usize = 136;

fn action_text(action: &Action) -> String {
    match action {
        Action::Tau => "tau".to_owned(),
        Action::Plain(name) => name.text.clone(),
        Action::Send(name) => format!("{}!", name.text),
        Action::Receive(name) => format!("{}?", name.text),
    }
}

impl Emitter<'_> {
    /// Whether `parts` read well on one line.
    fn fit_one_line(&self, parts: &[String]) -> bool {
        parts.iter().map(|part| part.len() + 2).sum::<usize>() <= self.layout.width()
            && !parts.iter().any(|part| part.contains('\n'))
    }

    /// Whether `body` should start a new line after a prefix of this width. A bare name never does.
    fn overflows(&self, prefix: usize, body: &str) -> bool {
        let first_line = body.split_once('\n').map_or(body, |(line, _)| line);
        let may_break = !first_line.ends_with('{') || (self.layout == Layout::Dense && first_line.contains('('));
        first_line.contains(' ') && may_break && prefix + first_line.len() > self.layout.width() - 8
    }

    /// A body, with a line for each part of a sequence.
    pub(super) fn lines(&self, behaviour: &Behaviour) -> Emitted {
        self.sequence(behaviour, false)
    }

    /// As [`Emitter::lines`], but in the dense layout a loop opens on the line of a short move before it.
    pub(super) fn process_body(&self, behaviour: &Behaviour) -> Emitted {
        let (Layout::Dense, BehaviourKind::Sequence(parts)) = (self.layout, &behaviour.kind) else {
            return self.lines(behaviour);
        };
        let ends_in_loop = matches!(parts[..], [_, Behaviour { kind: BehaviourKind::Do(_), .. }]);
        let parts = each(parts, |part| self.single(part))?;
        let inline = ends_in_loop && self.fit_one_line(&parts[..1]);
        self.templates.render("sequence", [("inline", inline.into()), ("parts", parts.into())])
    }

    fn sequence(&self, behaviour: &Behaviour, may_be_inline: bool) -> Emitted {
        let BehaviourKind::Sequence(parts) = &behaviour.kind else { return self.single(behaviour) };
        let parts = each(parts, |part| self.single(part))?;
        self.templates.render(
            "sequence",
            [("inline", (may_be_inline && self.fit_one_line(&parts)).into()), ("parts", parts.into())],
        )
    }

    fn group(&self, behaviour: &Behaviour) -> Emitted {
        self.templates.render("group", [("body", self.lines(behaviour)?.into())])
    }

    /// A behaviour that a prefix or a `;` cannot split.
    fn single(&self, behaviour: &Behaviour) -> Emitted {
        let templates = &self.templates;
        let keyword = |keyword: &str| templates.render("keyword", [("keyword", keyword.into())]);
        match &behaviour.kind {
            BehaviourKind::Sequence(_) => self.group(behaviour),
            BehaviourKind::Step { action, block } => {
                let block = block.as_ref().map_or(Ok(String::new()), |block| self.block(block))?;
                let action = action.as_ref().map(action_text).unwrap_or_default();
                templates.render("step", [("action", action.into()), ("block", block.into())])
            }
            BehaviourKind::Palt { action, branches } => self.palt(action.as_ref(), branches),
            BehaviourKind::Alt(alternatives) => self.choice("alt", alternatives),
            BehaviourKind::Do(alternatives) => self.choice("do", alternatives),
            BehaviourKind::Par(alternatives) => self.choice("par", alternatives),
            BehaviourKind::If { condition, then, otherwise } => self.conditional(condition, then, otherwise.as_deref()),
            BehaviourKind::Else(body) => self.prefix("else", None, self.sequence(body, true)?),
            BehaviourKind::When(guard, body) => match &body.kind {
                BehaviourKind::Urgent(deadline, body) if deadline == guard => self.urgent(deadline, true, body),
                _ => self.prefix("when", Some(guard), self.single(body)?),
            },
            BehaviourKind::Urgent(deadline, body) => self.urgent(deadline, false, body),
            BehaviourKind::Constrain { condition, lasts, body } => {
                let keyword = if self.layout == Layout::Dense { "invariant" } else { "constrain" };
                self.prefix(keyword, Some(condition), if *lasts { self.group(body)? } else { self.single(body)? })
            }
            BehaviourKind::Rate(rate, body) => self.prefix("rate", Some(rate), self.single(body)?),
            BehaviourKind::Hide(actions, body) => self.rename("hide", actions.iter(), [].iter(), body),
            BehaviourKind::Extend(actions, body) => self.rename("extend", actions.iter(), [].iter(), body),
            BehaviourKind::Restrict(actions, body) => self.rename("restrict", actions.iter(), [].iter(), body),
            BehaviourKind::Relabel(pairs, body) => {
                self.rename("relabel", pairs.iter().map(|pair| &pair.0), pairs.iter().map(|pair| &pair.1), body)
            }
            BehaviourKind::Try { body, catches } => {
                let catches = each(catches, |catch| self.catch(catch))?;
                templates.render("try", [("body", self.lines(body)?.into()), ("catches", catches.into())])
            }
            BehaviourKind::Throw(exception) => {
                templates.render("throw", [("exception", exception.text.as_str().into())])
            }
            BehaviourKind::Call { process, arguments } => {
                let arguments = each(arguments, |argument| self.expr(argument))?;
                templates.render("call", [("process", process.text.as_str().into()), ("arguments", arguments.into())])
            }
            BehaviourKind::Break => keyword("break"),
            BehaviourKind::Stop => keyword("stop"),
            BehaviourKind::Abort => keyword("abort"),
        }
    }

    fn block(&self, block: &[Assignment]) -> Emitted {
        let is_ordered = block.iter().any(|assignment| assignment.order != 0);
        let assignments = each(block, |Assignment { order, target, value }| {
            let order = if is_ordered { format!("{order}: ") } else { String::new() };
            Ok(format!("{order}{} = {}", self.expr(target)?, self.expr(value)?))
        })?;
        let long = !self.fit_one_line(&assignments);
        let assignments = if long && self.layout == Layout::Dense { self.in_rows(assignments) } else { assignments };
        self.templates.render("block", [("long", long.into()), ("assignments", assignments.into())])
    }

    /// As many of `assignments` in each text as fit a line.
    fn in_rows(&self, assignments: Vec<String>) -> Vec<String> {
        let mut rows: Vec<String> = Vec::new();
        for assignment in assignments {
            match rows.last_mut().filter(|row| row.len() + assignment.len() + 24 <= self.layout.width()) {
                Some(row) => row.extend([", ", &assignment]),
                None => rows.push(assignment),
            }
        }
        rows
    }

    fn palt(&self, action: Option<&Action>, branches: &[Weighted]) -> Emitted {
        let branches = each(branches, |Weighted { weight, body }| {
            let weight = self.expr(weight)?;
            let weight = if weight.contains(':') { format!("({weight})") } else { weight };
            self.templates.render("branch", [("weight", weight.into()), ("body", self.sequence(body, true)?.into())])
        })?;
        let action = action.map(action_text).unwrap_or_default();
        self.templates.render("palt", [("action", action.into()), ("branches", branches.into())])
    }

    fn choice(&self, keyword: &str, alternatives: &[Alternative]) -> Emitted {
        let alternatives = each(alternatives, |Alternative { comments, body }| {
            let body = self.sequence(body, true)?;
            let text = self.templates.render("alternative", [("body", body.into())])?;
            match &comments[..] {
                [only]
                    if self.layout == Layout::Dense
                        && text.find('\n').unwrap_or(text.len()) + only.len() <= WIDEST_WITH_COMMENT =>
                {
                    self.beside(only, &text)
                }
                _ => self.commented(comments, text),
            }
        })?;
        self.templates.render("choice", [("keyword", keyword.into()), ("alternatives", alternatives.into())])
    }

    /// `text` with `comment` at the end of its first line.
    fn beside(&self, comment: &str, text: &str) -> Emitted {
        let comment = self.templates.render("comment", [("text", comment.into())])?;
        let (first, rest) = text.split_at(text.find('\n').unwrap_or(text.len()));
        Ok(format!("{first}  {comment}{rest}"))
    }

    fn conditional(&self, condition: &Expr, then: &Behaviour, otherwise: Option<&Behaviour>) -> Emitted {
        let otherwise = match otherwise {
            Some(chained @ Behaviour { kind: BehaviourKind::If { .. }, .. }) => self.single(chained)?,
            Some(last) => self.group(last)?,
            None => String::new(),
        };
        let (condition, then) = (self.condition(condition)?, self.group(then)?);
        self.templates
            .render("if", [("condition", condition.into()), ("then", then.into()), ("otherwise", otherwise.into())])
    }

    fn prefix(&self, keyword: &str, argument: Option<&Expr>, body: String) -> Emitted {
        let argument = argument.map_or(Ok(String::new()), |argument| self.condition(argument))?;
        let long = self.overflows(keyword.len() + argument.len(), &body);
        self.templates.render(
            "prefix",
            [("keyword", keyword.into()), ("argument", argument.into()), ("long", long.into()), ("body", body.into())],
        )
    }

    fn urgent(&self, deadline: &Expr, guarded: bool, body: &Behaviour) -> Emitted {
        let (deadline, body) = (self.condition(deadline)?, self.single(body)?);
        // MoTor's dialect has the condition twice.
        let copies = if guarded && self.dialect == Dialect::Motor { 2 } else { 1 };
        let long = deadline != "true" && self.overflows(copies * deadline.len(), &body);
        self.templates.render(
            "urgent",
            [("deadline", deadline.into()), ("guarded", guarded.into()), ("long", long.into()), ("body", body.into())],
        )
    }

    fn rename<'a>(
        &self,
        keyword: &str,
        actions: impl Iterator<Item = &'a Action>,
        by: impl Iterator<Item = &'a Action>,
        body: &Behaviour,
    ) -> Emitted {
        let (actions, by): (Vec<String>, Vec<String>) =
            (actions.map(action_text).collect(), by.map(action_text).collect());
        let body = self.single(body)?;
        self.templates.render(
            "rename",
            [("keyword", keyword.into()), ("actions", actions.into()), ("by", by.into()), ("body", body.into())],
        )
    }

    fn catch(&self, catch: &Catch) -> Emitted {
        let body = self.commented(&catch.comments, self.lines(&catch.body)?)?;
        self.templates.render("catch", [("exception", catch.exception.text.as_str().into()), ("body", body.into())])
    }
}
