//! Which atoms can hold together in a legal state, reachable or not: any configuration, and any values in range.

use std::collections::{BTreeMap, BTreeSet};

use petgraph::unionfind::UnionFind;

use crate::base::expr::{Expr, ExprKind};

/// Evaluations of operators and operands.
const EFFORT: usize = 20_000_000;
const MAX_LETTERS: usize = 1 << 14;
/// A variable with more values is only sampled.
const MAX_VALUES: i64 = 2000;
/// Variables and or-states that one group of atoms may read, which bounds the recursion.
const MAX_UNKNOWNS: usize = 2000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Symbol {
    Variable(usize),
    /// Whether a state is active.
    In(usize),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Domain {
    Bool,
    Int(i64, i64),
    Real,
}

/// A state in its tree. Of those with no parent, one is active.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Place {
    pub parent: Option<usize>,
    pub is_and: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Vocabulary {
    pub variables: Vec<Domain>,
    pub states: Vec<Place>,
}

/// What a legal state is free to choose.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Unknown {
    Value(usize),
    /// The active child of an or-state, or of the top.
    Child(Option<usize>),
}

impl Vocabulary {
    /// The choices that make `state` active, outermost first.
    fn way_to(&self, state: usize) -> Vec<(Unknown, f64)> {
        let ancestry = std::iter::successors(Some(state), |&state| self.states[state].parent);
        let chosen = ancestry.filter(|&state| !self.states[state].parent.is_some_and(|it| self.states[it].is_and));
        let mut way: Vec<_> = chosen.map(|state| (Unknown::Child(self.states[state].parent), state as f64)).collect();
        way.reverse();
        way
    }

    fn unknowns(&self, atom: &Expr<Symbol>) -> BTreeSet<Unknown> {
        let of = |(symbol, _): (&Symbol, _)| match *symbol {
            Symbol::Variable(variable) => vec![Unknown::Value(variable)],
            Symbol::In(state) => self.way_to(state).into_iter().map(|(unknown, _)| unknown).collect(),
        };
        atom.leaves().flat_map(of).collect()
    }

    /// Values of `unknown`, and whether they show all that it can do to `atoms`.
    fn candidates(&self, unknown: Unknown, atoms: &[&Expr<Symbol>]) -> (Vec<f64>, bool) {
        let variable = match unknown {
            Unknown::Value(variable) => variable,
            Unknown::Child(parent) => {
                let children = (0..self.states.len()).filter(|&state| self.states[state].parent == parent);
                return (children.map(|state| state as f64).collect(), true);
            }
        };
        let (mut marks, mut is_only_compared) = (vec![0.0], true);
        atoms.iter().for_each(|atom| is_only_compared &= landmarks(atom, variable, &mut marks));
        marks.retain(|mark| mark.is_finite());
        let mut values: Vec<f64> = match self.variables[variable] {
            Domain::Bool => return (vec![0.0, 1.0], true),
            Domain::Int(low, high) if !is_only_compared && high.saturating_sub(low) < MAX_VALUES => {
                return ((low..=high).map(|value| value as f64).collect(), true);
            }
            Domain::Int(low, high) => {
                let near = marks.iter().flat_map(|mark| [-1.0, 0.0, 1.0].map(|offset| mark.floor() + offset));
                near.chain([low as f64, high as f64]).map(|value| value.max(low as f64).min(high as f64)).collect()
            }
            Domain::Real => {
                let near = marks.iter().flat_map(|mark| [mark.next_down(), *mark, mark.next_up()]);
                near.chain([-1e15, 1e15]).collect()
            }
        };
        values.sort_by(f64::total_cmp);
        values.dedup();
        (values, is_only_compared)
    }
}

/// Collects the constants of `expr`, and tells whether `variable` is only ever compared with one.
fn landmarks(expr: &Expr<Symbol>, variable: usize, marks: &mut Vec<f64>) -> bool {
    let is_it = |expr: &Expr<Symbol>| expr.kind == ExprKind::Leaf(Symbol::Variable(variable));
    let constant = |expr: &Expr<Symbol>| expr.value(&mut |_| None);
    if let Some(value) = constant(expr) {
        marks.push(value);
        return true;
    } else if let ExprKind::Binary(op, parts) = &expr.kind
        && op.compares()
        && let Some(value) = (0..2).find_map(|side| constant(&parts[1 - side]).filter(|_| is_it(&parts[side])))
    {
        marks.push(value);
        return true;
    }
    expr.operands().iter().fold(!is_it(expr), |so_far, operand| landmarks(operand, variable, marks) & so_far)
}

/// The truths that `atoms` have in legal states. `None` if they are too many, or too hard to find.
pub(super) fn letters(atoms: &[&Expr<Symbol>], vocabulary: &Vocabulary) -> Option<Vec<Vec<bool>>> {
    let unknowns: Vec<_> = atoms.iter().map(|atom| vocabulary.unknowns(atom)).collect();
    let (mut groups, mut readers) = (UnionFind::new(atoms.len()), BTreeMap::new());
    for (atom, unknown) in unknowns.iter().enumerate().flat_map(|(atom, all)| all.iter().map(move |it| (atom, it))) {
        groups.union(atom, *readers.entry(unknown).or_insert(atom));
    }
    // Atoms that read nothing in common are independent.
    let (mut letters, mut effort) = (vec![vec![false; atoms.len()]], 0);
    for group in 0..atoms.len() {
        let members: Vec<usize> = (0..atoms.len()).filter(|&atom| groups.find(atom) == group).collect();
        let read: BTreeSet<Unknown> = members.iter().flat_map(|&atom| unknowns[atom].iter().copied()).collect();
        if read.len() > MAX_UNKNOWNS {
            return None;
        }
        let atoms: Vec<_> = members.iter().map(|&atom| atoms[atom]).collect();
        let candidates: BTreeMap<_, _> = read.into_iter().map(|it| (it, vocabulary.candidates(it, &atoms))).collect();
        let mut search = Search { vocabulary, atoms: &atoms, chosen: BTreeMap::new(), found: BTreeSet::new(), effort };
        search.extend(&candidates, Vec::new())?;
        let is_exhaustive = candidates.values().all(|(_, is_exhaustive)| *is_exhaustive);
        if !(is_exhaustive || search.has_all()) || letters.len() * search.found.len() > MAX_LETTERS {
            return None;
        }
        let combine = |letter: &Vec<bool>, truths: &Vec<bool>| {
            let mut letter = letter.clone();
            members.iter().zip(truths).for_each(|(&atom, &truth)| letter[atom] = truth);
            letter
        };
        letters = letters.iter().flat_map(|letter| search.found.iter().map(|it| combine(letter, it))).collect();
        effort = search.effort;
    }
    Some(letters)
}

/// Chooses a value only when an atom reads it, so that a long `and` of events does not try each subset.
struct Search<'s> {
    vocabulary: &'s Vocabulary,
    atoms: &'s [&'s Expr<Symbol>],
    chosen: BTreeMap<Unknown, f64>,
    found: BTreeSet<Vec<bool>>,
    effort: usize,
}

impl Search<'_> {
    fn has_all(&self) -> bool {
        self.atoms.len() < 32 && self.found.len() == 1 << self.atoms.len()
    }

    /// `truths` are those of the first atoms, which the choices so far decide.
    fn extend(&mut self, candidates: &BTreeMap<Unknown, (Vec<f64>, bool)>, mut truths: Vec<bool>) -> Option<()> {
        for atom in &self.atoms[truths.len()..] {
            self.effort = Some(self.effort + atom.size()).filter(|&effort| effort < EFFORT)?;
            let mut missing = None;
            let value = atom.value(&mut |&symbol| self.value(symbol).map_err(|it| missing = Some(it)).ok());
            if let Some(value) = value {
                truths.push(value != 0.0);
                continue;
            }
            let unknown = missing?;
            for &value in &candidates[&unknown].0 {
                if !self.has_all() {
                    self.chosen.insert(unknown, value);
                    self.extend(candidates, truths.clone())?;
                }
            }
            self.chosen.remove(&unknown);
            return Some(());
        }
        self.found.insert(truths);
        (self.found.len() <= MAX_LETTERS).then_some(())
    }

    fn value(&self, symbol: Symbol) -> Result<f64, Unknown> {
        let chosen = |unknown| self.chosen.get(&unknown).copied().ok_or(unknown);
        match symbol {
            Symbol::Variable(variable) => chosen(Unknown::Value(variable)),
            Symbol::In(state) => {
                for (unknown, child) in self.vocabulary.way_to(state) {
                    if chosen(unknown)? != child {
                        return Ok(0.0);
                    }
                }
                Ok(1.0)
            }
        }
    }
}
