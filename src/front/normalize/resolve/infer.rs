//! The types of names that were declared without one, or not at all, from how they are used.
//!
//! Reports nothing: where uses disagree the first one wins, and the type check refuses the others.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::uses::{Use, names_in};
use crate::base::expr::{BinaryOp, ExprKind, Function, Type};
use crate::front::label::{Expr, Leaf};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Typing {
    Given(Type),
    /// As a number, it is an `int` unless it gets a `real` value.
    ByValues,
    /// As a number, it is a `real` unless only an `int` will do.
    Open,
}

/// The type of each name in `typings`.
pub(super) fn infer<'a>(typings: &FxHashMap<&'a str, Typing>, uses: &[Use<'a>]) -> FxHashMap<&'a str, Type> {
    let given = typings.iter().filter_map(|(&name, typing)| match typing {
        Typing::Given(ty) => Some((name, *ty)),
        _ => None,
    });
    let mut inference = Inference { typings, types: given.collect(), changed: Vec::new() };
    if inference.types.len() == typings.len() {
        return inference.types;
    }
    let mut users = FxHashMap::<&str, Vec<usize>>::default();
    for (index, item) in uses.iter().enumerate() {
        let (assigned, expr) = match item {
            Use::Reads(expr, _) => (None, expr),
            Use::Assigns(name, expr) => (Some(name.text.as_str()), expr),
            _ => continue,
        };
        for name in names_in(expr).into_iter().map(|(name, _)| name).chain(assigned) {
            users.entry(name).or_default().push(index);
        }
    }

    // In this first round, `Real` stands for any number and `Int` for one that must be whole.
    inference.settle(uses, &users, |inference, item| match item {
        Use::Reads(expr, wanted) => inference.want(expr, Some(wanted)),
        Use::Assigns(name, value) => {
            inference.learn(&name.text, inference.sort_of(value));
            inference.want(value, inference.types.get(name.text.as_str()).copied());
        }
        _ => {}
    });
    for (&name, &typing) in typings {
        let ty = inference.types.entry(name).or_insert(Type::Real);
        if typing == Typing::ByValues && *ty == Type::Real {
            *ty = Type::Int;
        }
    }
    inference.settle(uses, &users, |inference, item| {
        if let Use::Assigns(name, value) = item {
            inference.widen(&name.text, value);
        }
    });
    inference.types
}

struct Inference<'t, 'a> {
    typings: &'t FxHashMap<&'a str, Typing>,
    types: FxHashMap<&'a str, Type>,
    changed: Vec<&'a str>,
}

impl<'a> Inference<'_, 'a> {
    /// Applies `rule` to each use, and again to those of a name whose type it changes.
    fn settle(&mut self, uses: &[Use<'a>], users: &FxHashMap<&str, Vec<usize>>, rule: fn(&mut Self, Use<'a>)) {
        let mut pending: VecDeque<usize> = (0..uses.len()).collect();
        let mut is_pending = vec![true; uses.len()];
        while let Some(index) = pending.pop_front() {
            is_pending[index] = false;
            rule(self, uses[index]);
            for &user in self.changed.drain(..).filter_map(|name| users.get(name)).flatten() {
                if !std::mem::replace(&mut is_pending[user], true) {
                    pending.push_back(user);
                }
            }
        }
    }

    fn set(&mut self, name: &'a str, ty: Type) {
        if matches!(self.typings.get(name), Some(Typing::ByValues | Typing::Open)) {
            self.types.insert(name, ty);
            self.changed.push(name);
        }
    }

    fn learn(&mut self, name: &'a str, wanted: Option<Type>) {
        if let (None, Some(ty)) | (Some(Type::Real), Some(ty @ Type::Int)) = (self.types.get(name).copied(), wanted) {
            self.set(name, ty);
        }
    }

    fn widen(&mut self, name: &'a str, value: &Expr) {
        let found = value.type_of(&mut |leaf, _| Ok(self.type_of_leaf(leaf).unwrap_or(Type::Int)));
        if found == Ok(Type::Real) && self.types.get(name) == Some(&Type::Int) && self.typings[name] == Typing::ByValues
        {
            self.set(name, Type::Real);
        }
    }

    fn type_of_leaf(&self, leaf: &Leaf) -> Option<Type> {
        match leaf {
            Leaf::Name(name) | Leaf::Prose(name) => self.types.get(name.as_str()).copied(),
            Leaf::IsIn(_) | Leaf::Scenario(..) => Some(Type::Bool),
            Leaf::Duration(..) | Leaf::Unit { .. } => Some(Type::Real),
            Leaf::OfCopies(_) => None,
        }
    }

    /// `Bool` for a condition and `Real` for any number, if it is known yet which `expr` is.
    fn sort_of(&self, expr: &Expr) -> Option<Type> {
        let is_condition = match &expr.kind {
            ExprKind::Leaf(leaf) => self.type_of_leaf(leaf)? == Type::Bool,
            ExprKind::If(parts) => return self.sort_of(&parts[1]).or_else(|| self.sort_of(&parts[2])),
            ExprKind::Bool(_) | ExprKind::Not(_) | ExprKind::All(_) | ExprKind::Any(_) => true,
            ExprKind::Binary(op, _) => op.compares(),
            ExprKind::Int(_) | ExprKind::Real(_) | ExprKind::Negate(_) | ExprKind::Call(..) => false,
        };
        Some(if is_condition { Type::Bool } else { Type::Real })
    }

    /// Passes what is wanted of `expr` down to its names.
    fn want(&mut self, expr: &'a Expr, wanted: Option<Type>) {
        use BinaryOp::{Add, Equal, Multiply, NotEqual, Remainder, Subtract};
        let (operands, wanted) = match &expr.kind {
            ExprKind::Leaf(Leaf::Name(name) | Leaf::Prose(name)) => return self.learn(name, wanted),
            ExprKind::Leaf(Leaf::Duration(amount, _)) => return self.want(amount, Some(Type::Real)),
            ExprKind::If(parts) => {
                self.want(&parts[0], Some(Type::Bool));
                (&parts[1..], wanted.or_else(|| self.sort_of(expr)))
            }
            ExprKind::Binary(Equal | NotEqual, parts) => (&parts[..], parts.iter().find_map(|part| self.sort_of(part))),
            ExprKind::Not(_) | ExprKind::All(_) | ExprKind::Any(_) => (expr.operands(), Some(Type::Bool)),
            ExprKind::Binary(Remainder, _) => (expr.operands(), Some(Type::Int)),
            ExprKind::Binary(Add | Subtract | Multiply, _)
            | ExprKind::Negate(_)
            | ExprKind::Call(Function::Min | Function::Max | Function::Abs, _)
                if wanted == Some(Type::Int) =>
            {
                (expr.operands(), wanted)
            }
            _ => (expr.operands(), Some(Type::Real)),
        };
        operands.iter().for_each(|operand| self.want(operand, wanted));
    }
}
