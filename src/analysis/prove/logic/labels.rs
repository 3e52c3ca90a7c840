//! The states in which each inner `E` holds. CTL's operators take one backward search; others take an automaton.

use std::cell::OnceCell;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::cycles::FairComponents;
use super::model::{Limit, Model, Run, set_of};
use super::paths::{Predecessors, View};
use super::tableau::Tableau;
use super::terms::{Property, Term, TermId, Terms};
use super::witness::{Runs, Search};

/// The model's fairness is machine closed, so a finite run needs no test that it can go on.
pub(super) struct Labels<'m> {
    pub model: Model<'m>,
    pub runs: Runs,
    pub terms: Terms<'m>,
    is_complete: bool,
    labelled: FxHashMap<TermId, FixedBitSet>,
    predecessors: OnceCell<Predecessors>,
}

impl<'m> Labels<'m> {
    pub fn new(model: Model<'m>, runs: Runs) -> Self {
        let (terms, is_complete) = (Terms::new(model.mscs), model.kripke.is_complete());
        Self { model, runs, terms, is_complete, labelled: FxHashMap::default(), predecessors: OnceCell::new() }
    }

    /// A run from an initial state that meets `path`.
    pub fn witness(&mut self, path: TermId) -> Result<Option<Run>, Limit> {
        let (model, runs, needs_cycles) = (self.model, self.runs, !self.terms.is_finite(path));
        let is_complete = self.is_complete;
        let mut tableau = self.tableau(path)?;
        match Search::new(&model, runs, &mut tableau, &model.kripke.explored_initial(), needs_cycles).witness()? {
            None if !is_complete => Err(Limit::Partial),
            found => Ok(found),
        }
    }

    pub fn tableau(&mut self, path: TermId) -> Result<Tableau<'_>, Limit> {
        self.label_inside(path)?;
        Ok(Tableau::new(&self.terms, path, self.model.kripke.states(), &|property| self.truth(property)))
    }

    fn truth(&self, property: Property) -> &FixedBitSet {
        match property {
            Property::Atom(atom) => &self.model.atoms[atom],
            Property::Exists(path) => &self.labelled[&path],
        }
    }

    fn label_inside(&mut self, id: TermId) -> Result<(), Limit> {
        for property in self.terms.properties(id) {
            if let Property::Exists(path) = property
                && !self.labelled.contains_key(&path)
            {
                let states = self.exists(path)?;
                self.labelled.insert(path, states);
            }
        }
        Ok(())
    }

    fn exists(&mut self, path: TermId) -> Result<FixedBitSet, Limit> {
        if !self.is_complete {
            return Err(Limit::Partial);
        }
        self.label_inside(path)?;
        let (model, runs) = (self.model, self.runs);
        let (kripke, view) = (&model.kripke, View::from(&model.kripke));
        let is_state = |id| self.terms.is_state(id);
        let predecessors = || self.predecessors.get_or_init(|| Predecessors::new(&view));
        Ok(match self.terms[path] {
            _ if is_state(path) => self.states(path),
            Term::Next(inner) if is_state(inner) => {
                let inner = self.states(inner);
                set_of(view.len(), |state| kripke.targets[kripke.edges(state)].iter().any(|&it| inner[it as usize]))
            }
            Term::Until(first, second) if is_state(first) && is_state(second) => {
                predecessors().reaching(self.states(second), Some(&self.states(first)))
            }
            Term::Release(first, second) if is_state(first) && is_state(second) => {
                let (kept, same_draw) = (self.states(second), kripke.same_draw.filter(|_| runs == Runs::Likely));
                let mut goal = FairComponents::new(&view, model.fairness, kept.clone(), same_draw)?.nodes;
                goal.extend(self.states(first).intersection(&kept));
                predecessors().reaching(goal, Some(&kept))
            }
            _ => {
                let starts: Vec<u32> = (0..view.len() as u32).collect();
                Search::new(&model, runs, &mut self.tableau(path)?, &starts, true).states()?
            }
        })
    }

    /// Where a state formula holds, whose inner `E`s are labelled.
    fn states(&self, id: TermId) -> FixedBitSet {
        let size = self.model.kripke.states();
        match &self.terms[id] {
            Term::Literal(property, holds) => {
                let truth = self.truth(*property);
                set_of(size, |state| truth.contains(state as usize) == *holds)
            }
            Term::And(parts) => parts.iter().fold(set_of(size, |_| true), |all, &part| &all & &self.states(part)),
            Term::Or(parts) => parts.iter().fold(set_of(size, |_| false), |any, &part| &any | &self.states(part)),
            _ => unreachable!("a state formula has no temporal operator outside an `E`"),
        }
    }
}
