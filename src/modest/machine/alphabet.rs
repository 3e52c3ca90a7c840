//! The static alphabets of behaviours, and what `hide`, `relabel` and `restrict` do to a label.

use std::collections::BTreeSet;
use std::collections::hash_map::Entry;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::fault::Fault;
use super::node::Node;
use super::scope::{ScopeId, Scopes};
use super::{Label, walk};
use crate::modest::ast::{Action, ActionKind, Behaviour, BehaviourKind as Kind};

/// The labels that a renaming changes. One that it maps to `None` is restricted.
type Renaming = FxHashMap<Label, Option<Label>>;

type Alphabet = BTreeSet<Label>;

#[derive(Default)]
pub(super) struct Alphabets<'m> {
    renamings: FxHashMap<Node<'m>, Renaming>,
    /// Those of the components of a `par`, and of the bodies of renamings.
    known: FxHashMap<Node<'m>, Arc<Alphabet>>,
}

/// What a behaviour can reach through calls, up to the renamings and the components in it.
struct Reach<'m> {
    root: Node<'m>,
    labels: Alphabet,
    /// Each with the renaming around it, if there is one.
    inner: Vec<(Node<'m>, Option<Node<'m>>, ScopeId)>,
}

impl<'m> Alphabets<'m> {
    /// What `label` is called outside `renaming`; `None` if it is restricted.
    pub fn rename(
        &mut self,
        scopes: &Scopes<'m>,
        renaming: Node<'m>,
        scope: ScopeId,
        label: Label,
    ) -> Result<Option<Label>, Fault> {
        let map = match self.renamings.entry(renaming) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => new.insert(read_renaming(scopes, renaming.0, scope)?),
        };
        Ok(map.get(&label).copied().unwrap_or(Some(label)))
    }

    /// Every action in the text of `root` and of all that it can call, after renaming.
    pub fn of(&mut self, scopes: &Scopes<'m>, root: Node<'m>, scope: ScopeId) -> Result<Arc<Alphabet>, Fault> {
        // Recursion can make alphabets depend on each other, so they grow together until none does.
        let mut reaches = Vec::new();
        let mut pending = vec![(root, scope)];
        while let Some((next, scope)) = pending.pop() {
            if let Entry::Vacant(new) = self.known.entry(next) {
                let reach = reach(scopes, next, scope)?;
                new.insert(Arc::default());
                pending.extend(reach.inner.iter().map(|&(inner, _, scope)| (inner, scope)));
                reaches.push(reach);
            }
        }
        let mut growing = true;
        while std::mem::take(&mut growing) {
            for reach in reaches.iter_mut().rev() {
                for &(inner, renaming, scope) in &reach.inner {
                    for &label in self.known[&inner].clone().iter() {
                        let renamed = match renaming {
                            Some(renaming) => self.rename(scopes, renaming, scope, label)?,
                            None => Some(label),
                        };
                        // A restricted action stays in the alphabet, and so blocks its partners.
                        reach.labels.extend(Some(renamed.unwrap_or(label)).filter(|&label| label != Label::Tau));
                    }
                }
                if reach.labels.len() > self.known[&reach.root].len() {
                    self.known.insert(reach.root, Arc::new(reach.labels.clone()));
                    growing = true;
                }
            }
        }
        Ok(self.known[&root].clone())
    }
}

fn reach<'m>(scopes: &Scopes<'m>, root: Node<'m>, scope: ScopeId) -> Result<Reach<'m>, Fault> {
    let mut reach = Reach { root, labels: Alphabet::new(), inner: Vec::new() };
    let mut called = FxHashSet::default();
    let mut pending = vec![(root.0, scope)];
    while let Some((next, scope)) = pending.pop() {
        match &next.kind {
            Kind::Step { action, .. } | Kind::Palt { action, .. } => {
                reach.labels.insert(scopes.label(scope, action.as_ref())?);
            }
            Kind::Extend(actions, _) => {
                for action in actions {
                    reach.labels.insert(scopes.label(scope, Some(action))?);
                }
            }
            Kind::Hide(_, body) | Kind::Restrict(_, body) | Kind::Relabel(_, body) => {
                reach.inner.push((Node(body), Some(Node(next)), scope));
                continue;
            }
            Kind::Par(parts) => {
                reach.inner.extend(parts.iter().map(|part| (Node(&part.body), None, scope)));
                continue;
            }
            Kind::Call { process, .. } => {
                let (callee, process) = scopes.callee(scope, process)?;
                pending.extend(called.insert(callee).then_some((&process.body, callee)));
            }
            _ => {}
        }
        walk::children(next, &mut |child| pending.push((child, scope)));
    }
    reach.labels.remove(&Label::Tau);
    Ok(reach)
}

fn read_renaming(scopes: &Scopes<'_>, renaming: &Behaviour, scope: ScopeId) -> Result<Renaming, Fault> {
    let label = |action: &Action| scopes.label(scope, Some(action));
    let mut map = Renaming::default();
    let mut add = |old: Label, new: Option<Label>, with_halves: bool| {
        map.insert(old, new);
        if let Label::Action(action) = old
            && with_halves
            && scopes.kind(action) == ActionKind::Binary
        {
            for half in [Label::Send, Label::Receive] {
                map.insert(half(action), new.map(|new| if let Label::Action(new) = new { half(new) } else { new }));
            }
        }
    };
    match &renaming.kind {
        Kind::Hide(actions, _) => {
            for action in actions {
                add(label(action)?, Some(Label::Tau), true);
            }
        }
        Kind::Restrict(actions, _) => {
            for action in actions {
                add(label(action)?, None, false);
            }
        }
        Kind::Relabel(pairs, _) => {
            for (old, new) in pairs {
                add(label(old)?, Some(label(new)?), true);
            }
        }
        _ => {}
    }
    Ok(map)
}
