//! The names and expressions in behaviours, and the calls that come before any step.

use rustc_hash::FxHashMap;

use super::Checker;
use super::expression::Place;
use super::scope::{Kind, Meaning, Role};
use crate::base::diagnostic::codes::modest::{ACTION_KIND, ASSIGNED_TWICE, DOUBTFUL_SYNTAX, DUPLICATE};
use crate::base::diagnostic::{Diagnostic, Span};
use crate::base::expr::ExprKind;
use crate::modest::ast::{Action, Assignment, Behaviour, BehaviourKind, Name, Term};

#[derive(Clone, Copy)]
struct Position {
    /// Whether its process can get here without a step.
    is_first: bool,
    is_in_loop: bool,
}

fn name_of(action: &Action) -> Option<&Name> {
    match action {
        Action::Tau => None,
        Action::Plain(name) | Action::Send(name) | Action::Receive(name) => Some(name),
    }
}

impl<'m> Checker<'m, '_> {
    pub(super) fn body(&mut self, body: &'m Behaviour) {
        self.behaviour(body, Position { is_first: true, is_in_loop: false });
    }

    fn behaviour(&mut self, behaviour: &'m Behaviour, position: Position) {
        use BehaviourKind::*;
        let after_step = Position { is_first: false, ..position };
        match &behaviour.kind {
            Step { action, block } => {
                action.iter().for_each(|action| self.performed(action));
                block.iter().for_each(|block| self.block(block));
            }
            Palt { action, branches } => {
                action.iter().for_each(|action| self.performed(action));
                for branch in branches {
                    self.number(&branch.weight, Place::Plain);
                    self.behaviour(&branch.body, after_step);
                }
            }
            Sequence(parts) => {
                for (index, part) in parts.iter().enumerate() {
                    self.behaviour(part, if index == 0 { position } else { after_step });
                }
            }
            Alt(alternatives) | Par(alternatives) | Do(alternatives) => {
                let is_in_loop = position.is_in_loop || matches!(behaviour.kind, Do(_));
                alternatives.iter().for_each(|it| self.behaviour(&it.body, Position { is_in_loop, ..position }));
            }
            If { condition, then, otherwise } => {
                self.condition(condition, Place::Timed);
                [then].into_iter().chain(otherwise).for_each(|branch| self.behaviour(branch, position));
            }
            Else(body) => self.behaviour(body, position),
            When(condition, body) | Urgent(condition, body) | Constrain { condition, body, .. } => {
                self.condition(condition, Place::Timed);
                self.behaviour(body, position);
            }
            Rate(rate, body) => {
                self.number(rate, Place::Rate);
                self.behaviour(body, position);
            }
            Restrict(actions, body) => {
                actions.iter().for_each(|action| self.restricted(action, behaviour.span));
                self.behaviour(body, position);
            }
            Hide(actions, body) | Extend(actions, body) => {
                actions.iter().for_each(|action| _ = self.listed(action, behaviour.span));
                self.behaviour(body, position);
            }
            Relabel(pairs, body) => {
                self.renaming(pairs, behaviour.span);
                self.behaviour(body, position);
            }
            Try { body, catches } => {
                self.behaviour(body, position);
                self.distinct(catches.iter().map(|catch| &catch.exception), "caught");
                for catch in catches {
                    self.find(Kind::Exception, &catch.exception.text, catch.exception.span);
                    self.behaviour(&catch.body, after_step);
                }
            }
            Throw(name) => _ = self.find(Kind::Exception, &name.text, name.span),
            Call { process, arguments } => match self.find(Kind::Process, &process.text, process.span) {
                Some(Meaning::Process(parameters, callee)) => {
                    self.dependencies.need(self.definition.filter(|_| position.is_first), callee, process.span);
                    self.arguments(process, parameters, arguments, Place::Plain);
                }
                _ => arguments.iter().for_each(|argument| _ = self.shape(argument, Place::Plain)),
            },
            Break if !position.is_in_loop => {
                self.misplaced(behaviour.span, "this `break` is in no `do`", "to end here for good, write `stop`");
            }
            Break | Stop | Abort => {}
        }
    }

    /// Whether `action` is binary; `None` for `tau` and after an error.
    fn is_binary(&mut self, action: &'m Action) -> Option<bool> {
        let name = name_of(action)?;
        let Meaning::Action { binary } = self.find(Kind::Action, &name.text, name.span)? else { return None };
        if !binary && !matches!(action, Action::Plain(_)) {
            let help = format!("drop the `!` or `?`, or declare `binary action {};`", name.text);
            self.wrong_kind(name, "is not a binary action", help);
        }
        Some(binary)
    }

    fn wrong_kind(&mut self, action: &Name, problem: &str, help: String) {
        let message = format!("`{}` {problem}", action.text);
        self.diagnostics.push(Diagnostic::new(ACTION_KIND, message).at(action.span, "").help(help));
    }

    fn performed(&mut self, action: &'m Action) {
        if let (Some(true), Action::Plain(name)) = (self.is_binary(action), action) {
            self.wrong_kind(name, "is a binary action", format!("write `{0}!` to send it, or `{0}?`", name.text));
        }
    }

    fn listed(&mut self, action: &'m Action, owner: Span) -> Option<bool> {
        if *action == Action::Tau {
            self.misplaced(owner, "`tau` is in no alphabet, so this set cannot name it", "remove it");
        }
        self.is_binary(action)
    }

    fn restricted(&mut self, action: &'m Action, owner: Span) {
        if let (Some(true), Action::Plain(Name { text, span })) = (self.listed(action, owner), action) {
            let warning = Diagnostic::new(DOUBTFUL_SYNTAX, format!("this forbids `{text}!` and `{text}?` to meet"))
                .at(*span, "each can still happen alone")
                .help(format!("to make them meet, write `restrict {{ {text}!, {text}? }}`"));
            self.diagnostics.push(warning);
        }
    }

    fn renaming(&mut self, pairs: &'m [(Action, Action)], owner: Span) {
        let plain = pairs.iter().map(|pair| &pair.0).filter(|old| matches!(old, Action::Plain(_)));
        self.distinct(plain.filter_map(name_of), "renamed");
        for (old, new) in pairs {
            if let (Some(was_binary), Some(is_binary), Some(name)) =
                (self.listed(old, owner), self.is_binary(new), name_of(new))
                && was_binary != is_binary
            {
                self.wrong_kind(
                    name,
                    "is not of the kind that it replaces",
                    "declare both `binary`, or neither".into(),
                );
            }
        }
    }

    fn distinct(&mut self, names: impl Iterator<Item = &'m Name>, participle: &str) {
        let mut seen = FxHashMap::default();
        for name in names {
            if let Some(first) = seen.insert(&name.text, name.span) {
                let twice = Diagnostic::new(DUPLICATE, format!("`{}` is {participle} twice", name.text));
                self.diagnostics.push(twice.at(name.span, "").at(first, "and here").help("remove one"));
            }
        }
    }

    fn block(&mut self, block: &'m [Assignment]) {
        let mut assigned = FxHashMap::default();
        for assignment in block {
            let Assignment { order, target, value } = assignment;
            let Some(wanted) = self.shape(target, Place::Plain) else {
                self.shape(value, Place::Assigned);
                continue;
            };
            self.require(value, wanted, Place::Assigned);
            let mut variable = target;
            while let ExprKind::Leaf(Term::Index(parts)) = &variable.kind {
                variable = &parts[0];
            }
            let ExprKind::Leaf(Term::Name(name)) = &variable.kind else { continue };
            if let Some(Meaning::Value(_, Role::Constant(_))) = self.find(Kind::Value, name, variable.span) {
                self.misplaced(variable.span, format!("the constant `{name}` cannot be assigned"), "drop its `const`");
            }
            if std::ptr::eq(variable, target)
                && let Some(first) = assigned.insert((name, order), assignment).filter(|first| first.value != *value)
            {
                let twice = Diagnostic::new(ASSIGNED_TWICE, format!("this block assigns `{name}` twice at once"));
                let help = "keep one, or order them: `{= 0: x = 1, 1: x = x + 1 =}`";
                self.diagnostics.push(twice.at(target.span, "").at(first.target.span, "and here").help(help));
            }
        }
    }
}
