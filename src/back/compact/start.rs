//! The start of a chart: what declarations can say, and what takes moves.

use rustc_hash::{FxHashMap, FxHashSet};

use super::effects::{Effect, Role};
use crate::base::expr::ExprKind;
use crate::modest::ast::Expr;
use crate::modest::walk;

pub(super) struct Start {
    /// The variables whose declarations have another value than usual.
    pub values: FxHashMap<String, Expr>,
    pub effects: Vec<Effect>,
}

impl Start {
    pub fn new(all: Vec<Effect>) -> Self {
        let mut start = Self { values: FxHashMap::default(), effects: Vec::new() };
        // What the effects that stay have read or written so far.
        let mut used = FxHashSet::default();
        for effect in all {
            match effect {
                Effect::Set(set) if set.role == Role::Control => _ = start.values.insert(set.target, set.value),
                Effect::Set(set)
                    if matches!(set.role, Role::Timer { .. }) && set.hazard.is_none() && is_reset(&set.value) => {}
                Effect::Set(set)
                    if set.role == Role::Data
                        && set.value.leaves().next().is_none()
                        && set.hazard.as_ref().is_none_or(|it| it.requirement.is(true) && !it.is_incomplete)
                        && !used.contains(&set.target) =>
                {
                    start.values.insert(set.target, set.value);
                }
                effect => {
                    note_names(&effect, &mut used);
                    start.effects.push(effect);
                }
            }
        }
        start
    }
}

/// A clock starts at 0, and a flag as false.
fn is_reset(value: &Expr) -> bool {
    value.is(false) || value.kind == ExprKind::Int(0)
}

fn note_names(effect: &Effect, used: &mut FxHashSet<String>) {
    match effect {
        Effect::Set(set) => {
            used.insert(set.target.clone());
            walk::names(&set.value, &mut |name| _ = used.insert(name.to_owned()));
        }
        Effect::Switch { arms, .. } | Effect::Palt { branches: arms, .. } => {
            for (head, effects) in arms {
                walk::names(head, &mut |name| _ = used.insert(name.to_owned()));
                effects.iter().for_each(|effect| note_names(effect, used));
            }
        }
        Effect::Output(_) | Effect::Send(_) | Effect::Call(_) => {}
    }
}
