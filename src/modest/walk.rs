//! Rewriting a behaviour in place.

use super::ast::{Behaviour, BehaviourKind, Item, ItemKind};

impl Item {
    /// The body of a process, or the file's behaviour.
    pub fn behaviour_mut(&mut self) -> Option<&mut Behaviour> {
        match &mut self.kind {
            ItemKind::Process(process) => Some(&mut process.body),
            ItemKind::Main(behaviour) => Some(behaviour),
            _ => None,
        }
    }
}

impl Behaviour {
    /// Calls `visit` on this behaviour and then on each one inside it.
    pub fn walk_mut(&mut self, visit: &mut impl FnMut(&mut BehaviourKind)) {
        use BehaviourKind::*;
        visit(&mut self.kind);
        match &mut self.kind {
            Step { .. } | Throw(_) | Call { .. } | Break | Stop | Abort => {}
            Palt { branches, .. } => branches.iter_mut().for_each(|branch| branch.body.walk_mut(visit)),
            Sequence(parts) => parts.iter_mut().for_each(|part| part.walk_mut(visit)),
            Alt(parts) | Do(parts) | Par(parts) => parts.iter_mut().for_each(|part| part.body.walk_mut(visit)),
            If { then, otherwise, .. } => std::iter::once(then).chain(otherwise).for_each(|part| part.walk_mut(visit)),
            Else(body) | When(_, body) | Urgent(_, body) | Rate(_, body) | Constrain { body, .. } => {
                body.walk_mut(visit)
            }
            Hide(_, body) | Extend(_, body) | Restrict(_, body) | Relabel(_, body) => body.walk_mut(visit),
            Try { body, catches } => {
                body.walk_mut(visit);
                catches.iter_mut().for_each(|catch| catch.body.walk_mut(visit));
            }
        }
    }
}
