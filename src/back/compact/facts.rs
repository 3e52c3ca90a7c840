//! What a line's guard already tells, so that the line need not test it again.

use rustc_hash::FxHashMap;

use super::effects::Effect;
use super::layout::{Layout, negated};
use crate::back::common::motor::is_sum;
use crate::base::expr::{BinaryOp, ExprKind};
use crate::chart::StateId;
use crate::modest::ast::Expr;
use crate::modest::walk::{as_name, conjuncts};

/// The values of state variables, each as the name of a constant.
#[derive(Clone)]
pub(super) struct KnownStates<'a>(FxHashMap<&'a str, &'a str>);

impl<'a> KnownStates<'a> {
    /// While `state` is active.
    pub fn around(layout: &'a Layout<'_>, state: StateId) -> Self {
        let states = &layout.chart.states;
        let known = |id: StateId| Some((&**layout.variables.get(&states[id].parent?)?, &*states[id].ident));
        Self(layout.chart.path_up(state).filter_map(known).collect())
    }

    /// `effects` without the arms that cannot be taken.
    pub fn prune(&mut self, effects: Vec<Effect>) -> Vec<Effect> {
        let mut kept = Vec::new();
        for effect in effects {
            match effect {
                Effect::Switch { mut arms, is_open: false }
                    if let Some(at) = arms.iter().position(|(condition, _)| self.decide(condition) == Some(true)) =>
                {
                    kept.extend(self.prune(arms.swap_remove(at).1));
                }
                Effect::Switch { arms, is_open } => kept.push(Effect::Switch { arms: self.each(arms), is_open }),
                Effect::Palt { branches, can_fail } => {
                    kept.push(Effect::Palt { branches: self.each(branches), can_fail });
                }
                Effect::Set(ref set) => {
                    self.0.remove(&*set.target);
                    kept.push(effect);
                }
                Effect::Call(_) => {
                    self.0.clear();
                    kept.push(effect);
                }
                Effect::Output(_) | Effect::Send(_) => kept.push(effect),
            }
        }
        kept
    }

    fn each(&mut self, arms: Vec<(Expr, Vec<Effect>)>) -> Vec<(Expr, Vec<Effect>)> {
        let before = self.clone();
        let prune = |(head, effects)| {
            let mut own = before.clone();
            let effects = own.prune(effects);
            self.0.retain(|variable, _| own.0.contains_key(variable));
            (head, effects)
        };
        arms.into_iter().map(prune).collect()
    }

    fn decide(&self, condition: &Expr) -> Option<bool> {
        match &condition.kind {
            ExprKind::Binary(op @ (BinaryOp::Equal | BinaryOp::NotEqual), sides) => {
                let is_equal = *self.0.get(as_name(&sides[0])?)? == as_name(&sides[1])?;
                Some(is_equal == (*op == BinaryOp::Equal))
            }
            ExprKind::All(parts) => parts.iter().try_fold(true, |all, part| Some(self.decide(part)? && all)),
            _ => None,
        }
    }
}

/// What is left to test of the bounds of an integer, where `facts` hold. `n + 1 <= K` becomes `n < K`.
pub(super) fn open_bounds(bounds: &Expr, facts: &[Expr]) -> Expr {
    let is_open = |bound: &Expr| bound.value(&mut |_| None) != Some(1.0) && !facts.iter().any(|it| implies(it, bound));
    Expr::all(conjuncts(bounds).into_iter().map(strict).filter(is_open))
}

fn strict(bound: &Expr) -> Expr {
    let ExprKind::Binary(BinaryOp::LessOrEqual, sides) = &bound.kind else { return bound.clone() };
    let but_one = |side: &Expr, wanted| match &side.kind {
        ExprKind::Binary(op, parts) if *op == wanted && parts[1].kind == ExprKind::Int(1) => Some(parts[0].clone()),
        _ => None,
    };
    match (but_one(&sides[0], BinaryOp::Add), but_one(&sides[1], BinaryOp::Subtract)) {
        (Some(small), _) => small.binary(BinaryOp::Less, sides[1].clone()),
        (_, Some(large)) => large.binary(BinaryOp::Greater, sides[0].clone()),
        _ => bound.clone(),
    }
}

/// Whether they compare the same integer, and `fact` leaves it no value that breaks `bound`.
fn implies(fact: &Expr, bound: &Expr) -> bool {
    let (ExprKind::Binary(known, given), ExprKind::Binary(wanted, sides)) = (&fact.kind, &bound.kind) else {
        return false;
    };
    let Some(at) = given.iter().position(|side| *side == sides[0]).filter(|_| known.compares()) else { return false };
    let limits = match (&given[1 - at].kind, &sides[1].kind) {
        (&ExprKind::Int(own), &ExprKind::Int(other)) if own.abs().max(other.abs()) < 1 << 50 => {
            [own as f64, other as f64]
        }
        (own, other) if own == other => [0.0; 2],
        _ => return false,
    };
    let is_known = |value| if at == 0 { known.apply(value, limits[0]) } else { known.apply(limits[0], value) } != 0.0;
    let mut samples = limits.into_iter().flat_map(|limit| [limit - 1.0, limit, limit + 1.0]);
    samples.all(|value| !is_known(value) || wanted.apply(value, limits[1]) != 0.0)
}

/// The negation of the bounds of an integer: `n >= K` for `n < K`.
pub(super) fn breaks(bounds: Expr) -> Expr {
    // A quotient can be no number, and then neither comparison holds.
    let opposite = match &bounds.kind {
        ExprKind::Binary(op, sides) if sides.iter().all(is_sum) => match op {
            BinaryOp::Less => Some((BinaryOp::GreaterOrEqual, sides)),
            BinaryOp::LessOrEqual => Some((BinaryOp::Greater, sides)),
            BinaryOp::Greater => Some((BinaryOp::LessOrEqual, sides)),
            _ => None,
        },
        _ => None,
    };
    opposite.map(|(op, sides)| ExprKind::Binary(op, sides.clone()).into()).unwrap_or_else(|| negated(bounds))
}
