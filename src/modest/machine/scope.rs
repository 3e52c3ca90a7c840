//! What each name means where: a scope for the file, and one for each process.

use rustc_hash::FxHashMap;

use super::Label;
use super::fault::Fault;
use crate::modest::ast::{Action, ActionKind, Item, ItemKind, Model, Name, Process};

pub(super) type ScopeId = u32;

/// The file's scope.
pub(super) const GLOBAL: ScopeId = 0;

/// Names of different kinds do not clash.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Sort {
    /// Constants, variables and parameters.
    Data,
    Function,
    Process,
    Action,
    Exception,
}

pub(super) struct Scope<'m> {
    pub parent: ScopeId,
    /// `None` for the file.
    pub process: Option<&'m Process>,
    pub items: &'m [Item],
    /// Whether it declares variables or parameters.
    pub has_variables: bool,
}

pub(super) struct Scopes<'m> {
    pub scopes: Vec<Scope<'m>>,
    /// For data and functions an index into the scope's items, or [`PARAMETER`]; for a process its
    /// scope; for actions and exceptions an index into the lists below.
    names: FxHashMap<(ScopeId, Sort, &'m str), u32>,
    pub actions: Vec<(&'m str, ActionKind)>,
    pub exceptions: Vec<&'m str>,
}

const PARAMETER: u32 = u32::MAX;

impl<'m> Scopes<'m> {
    pub fn new(model: &'m Model) -> Self {
        let mut scopes =
            Self { scopes: Vec::new(), names: FxHashMap::default(), actions: Vec::new(), exceptions: Vec::new() };
        scopes.declare(GLOBAL, None, &model.items);
        scopes
    }

    fn declare(&mut self, parent: ScopeId, process: Option<&'m Process>, items: &'m [Item]) -> ScopeId {
        let scope = self.scopes.len() as ScopeId;
        let parameters = process.map_or(&[][..], |process| &process.parameters);
        let has_variables =
            !parameters.is_empty() || items.iter().any(|item| matches!(item.kind, ItemKind::Variable { .. }));
        self.scopes.push(Scope { parent, process, items, has_variables });
        for parameter in parameters {
            self.names.insert((scope, Sort::Data, &parameter.name.text), PARAMETER);
        }
        for (index, item) in items.iter().enumerate() {
            let (sort, name, meaning) = match &item.kind {
                ItemKind::Constant { name, .. } | ItemKind::Variable { name, .. } => (Sort::Data, name, index),
                ItemKind::Function { name, .. } => (Sort::Function, name, index),
                ItemKind::Process(inner) => {
                    (Sort::Process, &inner.name, self.declare(scope, Some(inner), &inner.locals) as usize)
                }
                ItemKind::Action { name, kind } => {
                    self.actions.push((&name.text, kind.unwrap_or(ActionKind::Impatient)));
                    (Sort::Action, name, self.actions.len() - 1)
                }
                ItemKind::Exception(name) => {
                    self.exceptions.push(&name.text);
                    (Sort::Exception, name, self.exceptions.len() - 1)
                }
                ItemKind::Remark | ItemKind::Property(_) | ItemKind::Main(_) => continue,
            };
            self.names.insert((scope, sort, &name.text), meaning as u32);
        }
        scope
    }

    pub fn get(&self, scope: ScopeId) -> &Scope<'m> {
        &self.scopes[scope as usize]
    }

    /// The nearest scope from `scope` outward that declares `name`, and what it means there.
    pub fn find(&self, mut scope: ScopeId, sort: Sort, name: &str) -> Option<(ScopeId, u32)> {
        loop {
            match self.names.get(&(scope, sort, name)) {
                Some(&meaning) => return Some((scope, meaning)),
                None if scope == GLOBAL => return None,
                None => scope = self.get(scope).parent,
            }
        }
    }

    /// The declaration of data or of a function, and its scope. A parameter has no item.
    pub fn item(&self, scope: ScopeId, sort: Sort, name: &str) -> Option<(ScopeId, Option<&'m ItemKind>)> {
        let (scope, index) = self.find(scope, sort, name)?;
        Some((scope, self.get(scope).items.get(index as usize).map(|item| &item.kind)))
    }

    /// The meaning of the name of a process, an action or an exception.
    pub fn resolve(&self, scope: ScopeId, sort: Sort, name: &Name) -> Result<u32, Fault> {
        let found = self.find(scope, sort, &name.text).map(|(_, meaning)| meaning);
        found.ok_or_else(|| Fault::unsupported(name.span, &format!("the undeclared name `{}`", name.text)))
    }

    /// The scope of the process `name`, and that process.
    pub fn callee(&self, scope: ScopeId, name: &Name) -> Result<(ScopeId, &'m Process), Fault> {
        let callee = self.resolve(scope, Sort::Process, name)?;
        Ok((callee, self.get(callee).process.expect("only the file's scope has no process")))
    }

    pub fn label(&self, scope: ScopeId, action: Option<&Action>) -> Result<Label, Fault> {
        let number = |name| self.resolve(scope, Sort::Action, name);
        Ok(match action {
            None | Some(Action::Tau) => Label::Tau,
            Some(Action::Plain(name)) => Label::Action(number(name)?),
            Some(Action::Send(name)) => Label::Send(number(name)?),
            Some(Action::Receive(name)) => Label::Receive(number(name)?),
        })
    }

    pub fn kind(&self, action: u32) -> ActionKind {
        self.actions[action as usize].1
    }
}
