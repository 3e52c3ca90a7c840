//! Temporal formulas: CTL*, which has CTL and LTL in it, with message sequence charts as path formulas.
//!
//! Plain data, generic in its atoms `A`. The parser bounds the depth, so passes may recurse.

mod automaton;
pub(crate) mod parse;
#[cfg(test)]
mod tests;

use std::convert::Infallible;

pub(crate) use automaton::{Automaton, Move};

use crate::base::diagnostic::Span;
use crate::base::expr::Expr;

/// A formula with atoms of type `A`. Equality ignores spans.
#[derive(Clone, Debug)]
pub(crate) struct Formula<A> {
    pub kind: FormulaKind<A>,
    pub span: Span,
}

impl<A: PartialEq> PartialEq for Formula<A> {
    fn eq(&self, other: &Self) -> bool {
        self.kind == other.kind
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum FormulaKind<A> {
    /// A condition on one state.
    Atom(A),
    /// The path begins as this message sequence chart says.
    Msc(usize),
    Not(Box<Formula<A>>),
    And(Vec<Formula<A>>),
    Or(Vec<Formula<A>>),
    Implies(Box<[Formula<A>; 2]>),
    Next(Box<Formula<A>>),
    Eventually(Box<Formula<A>>),
    Always(Box<Formula<A>>),
    /// The strong until: the second must come.
    Until(Box<[Formula<A>; 2]>),
    /// `p ~> q`, which is `G (p -> F q)`.
    LeadsTo(Box<[Formula<A>; 2]>),
    All(Box<Formula<A>>),
    Exists(Box<Formula<A>>),
    /// Each `A` inside ignores runs of probability 0, and so does each `E`. Only at the top.
    AlmostSurely(Box<Formula<A>>),
}

impl<A> From<FormulaKind<A>> for Formula<A> {
    fn from(kind: FormulaKind<A>) -> Self {
        Self { kind, span: Span::NONE }
    }
}

impl<A> Formula<A> {
    pub fn operands(&self) -> &[Self] {
        use FormulaKind::*;
        match &self.kind {
            Atom(_) | Msc(_) => &[],
            And(parts) | Or(parts) => parts,
            Implies(parts) | Until(parts) | LeadsTo(parts) => &parts[..],
            Not(inner) | Next(inner) | Eventually(inner) | Always(inner) => std::slice::from_ref(inner),
            All(inner) | Exists(inner) | AlmostSurely(inner) => std::slice::from_ref(inner),
        }
    }

    /// Itself and all that is in it, outer before inner and from left to right.
    pub fn parts(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(next.operands().iter().rev());
            Some(next)
        })
    }

    /// Whether it has an `A` or an `E`.
    pub fn has_quantifier(&self) -> bool {
        self.parts().any(|part| matches!(part.kind, FormulaKind::All(_) | FormulaKind::Exists(_)))
    }

    /// Whether a state decides it: all that speaks of a path stands under an `A` or an `E`.
    pub fn is_state_formula(&self) -> bool {
        use FormulaKind::*;
        match self.kind {
            Atom(_) | All(_) | Exists(_) | AlmostSurely(_) => true,
            Not(_) | And(_) | Or(_) | Implies(_) => self.operands().iter().all(Self::is_state_formula),
            Msc(_) | Next(_) | Eventually(_) | Always(_) | Until(_) | LeadsTo(_) => false,
        }
    }

    /// What stands under `almost surely` and an `A` at the top, both of which may be missing.
    pub fn of_all_runs(&self) -> &Self {
        match &self.kind {
            FormulaKind::AlmostSurely(inner) | FormulaKind::All(inner) => inner.of_all_runs(),
            _ => self,
        }
    }

    #[must_use]
    pub fn almost_surely(self) -> Self {
        match self.kind {
            FormulaKind::AlmostSurely(_) => self,
            _ => Self { span: self.span, kind: FormulaKind::AlmostSurely(Box::new(self)) },
        }
    }

    pub fn map<B>(&self, replace: &mut dyn FnMut(&A) -> B) -> Formula<B> {
        let Ok(mapped) = self.try_map::<B, Infallible>(&mut |atom| Ok(replace(atom)));
        mapped
    }

    /// Replaces each atom, up to the first error. Spans are kept.
    pub fn try_map<B, E>(&self, replace: &mut dyn FnMut(&A) -> Result<B, E>) -> Result<Formula<B>, E> {
        use FormulaKind::*;
        let mut map = |part: &Self| part.try_map(replace);
        let kind = match &self.kind {
            Atom(atom) => Atom(replace(atom)?),
            Msc(index) => Msc(*index),
            Not(inner) => Not(Box::new(map(inner)?)),
            And(parts) => And(parts.iter().map(map).collect::<Result<_, E>>()?),
            Or(parts) => Or(parts.iter().map(map).collect::<Result<_, E>>()?),
            Implies(parts) => Implies(Box::new([map(&parts[0])?, map(&parts[1])?])),
            Next(inner) => Next(Box::new(map(inner)?)),
            Eventually(inner) => Eventually(Box::new(map(inner)?)),
            Always(inner) => Always(Box::new(map(inner)?)),
            Until(parts) => Until(Box::new([map(&parts[0])?, map(&parts[1])?])),
            LeadsTo(parts) => LeadsTo(Box::new([map(&parts[0])?, map(&parts[1])?])),
            All(inner) => All(Box::new(map(inner)?)),
            Exists(inner) => Exists(Box::new(map(inner)?)),
            AlmostSurely(inner) => AlmostSurely(Box::new(map(inner)?)),
        };
        Ok(Formula { kind, span: self.span })
    }
}

impl<A: Clone + PartialEq> Formula<A> {
    /// With each atom's place in `atoms`, which gains those that it lacks.
    pub fn numbered(&self, atoms: &mut Vec<A>) -> Formula<usize> {
        self.map(&mut |atom| automaton::number(atom, atoms))
    }
}

impl<L: Clone> Formula<Expr<L>> {
    /// As one expression, if it has neither temporal operators nor quantifiers.
    pub fn condition(&self) -> Option<Expr<L>> {
        let all = |parts: &[Self]| parts.iter().map(Self::condition).collect::<Option<Vec<_>>>();
        let condition = match &self.kind {
            FormulaKind::Atom(atom) => atom.clone(),
            FormulaKind::Not(inner) => !inner.condition()?,
            FormulaKind::And(parts) => Expr::all(all(parts)?),
            FormulaKind::Or(parts) => Expr::any(all(parts)?),
            FormulaKind::Implies(parts) => Expr::any([!parts[0].condition()?, parts[1].condition()?]),
            _ => return None,
        };
        Some(condition.at(self.span))
    }

    /// The `p` of `G p`, `A G p`, `not F not p` or `not E F not p`.
    pub fn invariant(&self) -> Option<Expr<L>> {
        match &self.of_all_runs().kind {
            FormulaKind::Always(inner) => inner.condition(),
            FormulaKind::Not(inner) => match &inner.kind {
                FormulaKind::Eventually(goal) => goal.condition().map(|goal| !goal),
                _ => inner.reachability().map(|goal| !goal),
            },
            _ => None,
        }
    }

    /// The `p` of `E F p` or `not A G not p`.
    pub fn reachability(&self) -> Option<Expr<L>> {
        match &self.kind {
            FormulaKind::AlmostSurely(inner) => inner.reachability(),
            FormulaKind::Exists(path) if let FormulaKind::Eventually(goal) = &path.kind => goal.condition(),
            FormulaKind::Not(inner)
                if let FormulaKind::All(path) = &inner.kind
                    && let FormulaKind::Always(kept) = &path.kind =>
            {
                kept.condition().map(|kept| !kept)
            }
            _ => None,
        }
    }
}
