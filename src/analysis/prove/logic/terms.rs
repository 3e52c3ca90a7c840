//! Formulas in negation normal form, where equal parts are one term.

use crate::analysis::explore::Interner;
use crate::base::temporal::{Automaton, Formula, FormulaKind};

pub(super) type TermId = u32;

pub(super) const TRUE: TermId = 0;
pub(super) const FALSE: TermId = 1;

/// What a state has or lacks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Property {
    Atom(usize),
    /// Some fair run from the state meets this path formula.
    Exists(TermId),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Term {
    /// The property, or with `false` its negation.
    Literal(Property, bool),
    And(Vec<TermId>),
    Or(Vec<TermId>),
    Next(TermId),
    Until(TermId, TermId),
    /// The second holds for ever, or up to and with a state where the first does.
    Release(TermId, TermId),
    /// A state of an MSC's automaton. Some move leads to the end; or with `false`, none does.
    Instance(Vec<InstanceMove>, bool),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct InstanceMove {
    pub guard: Option<usize>,
    pub advances: bool,
    /// `None` for a loop.
    pub to: Option<TermId>,
}

pub(super) struct Terms<'m> {
    terms: Interner<Term>,
    mscs: &'m [Vec<Automaton<usize>>],
}

impl std::ops::Index<TermId> for Terms<'_> {
    type Output = Term;

    fn index(&self, id: TermId) -> &Term {
        &self.terms[id]
    }
}

impl<'m> Terms<'m> {
    pub fn new(mscs: &'m [Vec<Automaton<usize>>]) -> Self {
        let mut terms = Interner::default();
        terms.intern(&Term::And(Vec::new()));
        terms.intern(&Term::Or(Vec::new()));
        Self { terms, mscs }
    }

    /// The term for `formula` if `holds`, and else for its negation. The part `falsified` is read as `false`.
    pub fn of(&mut self, formula: &Formula<usize>, holds: bool, falsified: Option<&Formula<usize>>) -> TermId {
        if falsified.is_some_and(|part| std::ptr::eq(part, formula)) {
            return constant(!holds);
        }
        let mut of = |part, holds| self.of(part, holds, falsified);
        match &formula.kind {
            FormulaKind::Atom(atom) => self.terms.intern(&Term::Literal(Property::Atom(*atom), holds)),
            FormulaKind::Msc(index) => {
                let instances = self.mscs[*index].iter().map(|automaton| self.instance(automaton, holds)).collect();
                self.junction(instances, holds)
            }
            FormulaKind::Not(inner) => of(inner, !holds),
            FormulaKind::AlmostSurely(inner) => of(inner, holds),
            FormulaKind::And(parts) | FormulaKind::Or(parts) => {
                let parts = parts.iter().map(|part| of(part, holds)).collect();
                self.junction(parts, matches!(formula.kind, FormulaKind::And(_)) == holds)
            }
            FormulaKind::Implies(parts) => {
                let parts = vec![of(&parts[0], !holds), of(&parts[1], holds)];
                self.junction(parts, !holds)
            }
            FormulaKind::Next(inner) => {
                let inner = of(inner, holds);
                self.next(inner)
            }
            FormulaKind::Eventually(inner) | FormulaKind::Always(inner) => {
                let inner = of(inner, holds);
                self.unbounded(inner, matches!(formula.kind, FormulaKind::Eventually(_)) == holds)
            }
            FormulaKind::Until(parts) => {
                let (first, second) = (of(&parts[0], holds), of(&parts[1], holds));
                self.binary(first, second, holds)
            }
            FormulaKind::LeadsTo(parts) => {
                let (premise, goal) = (of(&parts[0], !holds), of(&parts[1], holds));
                let answered = self.unbounded(goal, holds);
                let each_time = self.junction(vec![premise, answered], !holds);
                self.unbounded(each_time, !holds)
            }
            FormulaKind::Exists(path) => {
                let path = of(path, true);
                self.exists(path, holds)
            }
            FormulaKind::All(path) => {
                let breach = of(path, false);
                self.exists(breach, !holds)
            }
        }
    }

    fn instance(&mut self, automaton: &Automaton<usize>, holds: bool) -> TermId {
        let mut ids = vec![constant(holds); automaton.states.len() + 1];
        for (from, moves) in automaton.states.iter().enumerate().rev() {
            let moves = moves.iter().map(|it| {
                assert!(it.to > from || (it.to == from && it.advances), "an instance's only cycles are loops");
                InstanceMove { guard: it.guard, advances: it.advances, to: (it.to > from).then(|| ids[it.to]) }
            });
            ids[from] = self.terms.intern(&Term::Instance(moves.collect(), holds));
        }
        ids[0]
    }

    pub fn exists(&mut self, path: TermId, holds: bool) -> TermId {
        self.terms.intern(&Term::Literal(Property::Exists(path), holds))
    }

    fn junction(&mut self, parts: Vec<TermId>, is_and: bool) -> TermId {
        let mut flat = Vec::new();
        for part in parts {
            let inner = match &self[part] {
                _ if part == constant(!is_and) => return part,
                Term::And(inner) if is_and => inner,
                Term::Or(inner) if !is_and => inner,
                _ => &vec![part],
            };
            for id in inner {
                if !flat.contains(id) {
                    flat.push(*id);
                }
            }
        }
        match flat[..] {
            [only] => only,
            _ => self.terms.intern(&if is_and { Term::And(flat) } else { Term::Or(flat) }),
        }
    }

    fn next(&mut self, inner: TermId) -> TermId {
        if inner <= FALSE { inner } else { self.terms.intern(&Term::Next(inner)) }
    }

    /// `F inner` or `G inner`.
    fn unbounded(&mut self, inner: TermId, is_eventually: bool) -> TermId {
        self.binary(constant(is_eventually), inner, is_eventually)
    }

    fn binary(&mut self, first: TermId, second: TermId, is_until: bool) -> TermId {
        match self[second] {
            _ if second <= FALSE || first == second => second,
            Term::Until(same, _) if is_until && same == first => second,
            Term::Release(same, _) if !is_until && same == first => second,
            _ => self.terms.intern(&if is_until { Term::Until(first, second) } else { Term::Release(first, second) }),
        }
    }

    /// A path formula that some run from a state meets just if one meets `path`. Where the run can go on to be the
    /// witness of an inner `E`, that `E` is gone: `F (p and E G q)` becomes `F (p and G q)`.
    pub fn joined(&mut self, path: TermId) -> TermId {
        match self[path].clone() {
            Term::Literal(Property::Exists(inner), true) => self.joined(inner),
            Term::Or(parts) => {
                let parts = parts.into_iter().map(|part| self.joined(part)).collect();
                self.junction(parts, false)
            }
            Term::And(mut parts) => {
                let on_path: Vec<_> = (0..parts.len()).filter(|&at| !self.is_state(parts[at])).collect();
                // The run can follow only one of them.
                for at in (0..parts.len()).filter(|&at| on_path.is_empty() || on_path == [at]) {
                    let joined = self.joined(parts[at]);
                    if std::mem::replace(&mut parts[at], joined) != joined {
                        break;
                    }
                }
                self.junction(parts, true)
            }
            Term::Next(inner) => {
                let inner = self.joined(inner);
                self.next(inner)
            }
            Term::Until(first, second) if self.is_state(first) => {
                let second = self.joined(second);
                self.binary(first, second, true)
            }
            _ => path,
        }
    }

    pub fn is_state(&self, id: TermId) -> bool {
        match &self[id] {
            Term::Literal(..) => true,
            Term::And(parts) | Term::Or(parts) => parts.iter().all(|&part| self.is_state(part)),
            _ => false,
        }
    }

    /// `id` and the terms in it, each once, but for those under an `E`.
    pub fn parts(&self, id: TermId) -> Vec<TermId> {
        let mut seen = vec![false; id as usize + 1];
        seen[id as usize] = true;
        // A term is younger than its parts.
        for at in (0..=id).rev() {
            let inner = match &self[at] {
                _ if !seen[at as usize] => continue,
                Term::Literal(..) => continue,
                Term::And(parts) | Term::Or(parts) => parts.clone(),
                Term::Next(inner) => vec![*inner],
                Term::Until(first, second) | Term::Release(first, second) => vec![*first, *second],
                Term::Instance(moves, _) => moves.iter().filter_map(|it| it.to).collect(),
            };
            inner.into_iter().for_each(|part| seen[part as usize] = true);
        }
        (0..=id).filter(|&at| seen[at as usize]).collect()
    }

    /// What must be known of each state to read the path formula `id`.
    pub fn properties(&self, id: TermId) -> Vec<Property> {
        let mut found = Vec::new();
        for part in self.parts(id) {
            match &self[part] {
                Term::Literal(property, _) => found.push(*property),
                Term::Instance(moves, _) => found.extend(moves.iter().filter_map(|it| it.guard).map(Property::Atom)),
                _ => {}
            }
        }
        found.sort_unstable();
        found.dedup();
        found
    }

    /// Whether `id` is of a form that, if a run meets it, a finite part of the run does.
    pub fn is_finite(&self, id: TermId) -> bool {
        !self.parts(id).into_iter().any(|part| matches!(self[part], Term::Release(..) | Term::Instance(_, false)))
    }

    /// Whether `id` (or with `false`, its negation) says at some depth that a run exists.
    pub fn claims_a_run(&self, id: TermId, holds: bool) -> bool {
        self.parts(id).into_iter().any(|part| match self[part] {
            Term::Literal(Property::Exists(path), sign) => sign == holds || self.claims_a_run(path, false),
            _ => false,
        })
    }
}

fn constant(value: bool) -> TermId {
    if value { TRUE } else { FALSE }
}
