//! The Büchi automaton of a path formula, built on demand and letter by letter.
//!
//! A state is a set of obligations, as in Couvreur's tableau. A step lists the eventualities that it puts off, and a
//! run is accepted unless it puts one off for ever.

use std::rc::Rc;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::model::Limit;
use super::terms::{FALSE, Property, Term, TermId, Terms};
use crate::analysis::explore::Interner;

/// The state with no obligation left, which accepts everything.
pub(super) const DONE: u32 = 0;

/// Elementary operations that building one automaton may take: a few seconds, and some 100 MB.
const EFFORT: usize = 300_000_000;

/// The price of storing one number, in such operations.
const STORING: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Step {
    pub to: u32,
    /// The number of a set in [`Buchi::postponed`].
    pub postponed: u32,
}

pub(super) trait Buchi {
    /// The steps from `from` on reading the graph's `state`.
    fn steps(&mut self, from: u32, state: u32) -> Result<Rc<[Step]>, Limit>;

    /// Sorted sets of eventualities. The first is empty.
    fn postponed(&self) -> Vec<Vec<TermId>>;
}

/// One way to meet some obligations in the current state. Both lists are sorted.
#[derive(Clone, Default)]
struct Way {
    next: Vec<TermId>,
    postponed: Vec<TermId>,
}

pub(super) struct Tableau<'t> {
    terms: &'t Terms<'t>,
    truths: FxHashMap<Property, &'t FixedBitSet>,
    /// States with the same truths have the same letter.
    letters: Vec<u32>,
    states: Interner<Vec<TermId>>,
    postponed: Interner<Vec<TermId>>,
    known: FxHashMap<(u32, u32), Rc<[Step]>>,
    effort: usize,
    pub start: u32,
    pub eventualities: Vec<TermId>,
}

impl<'t> Tableau<'t> {
    /// `truth` tells which of the `size` states have a property.
    pub fn new(terms: &'t Terms<'t>, path: TermId, size: usize, truth: &dyn Fn(Property) -> &'t FixedBitSet) -> Self {
        let truths: FxHashMap<_, _> = terms.properties(path).into_iter().map(|it| (it, truth(it))).collect();
        let (mut states, mut postponed) = (Interner::default(), Interner::default());
        states.intern(&[][..]);
        postponed.intern(&[][..]);
        let start = states.intern(&conjuncts(terms, path));
        let mut eventualities = terms.parts(path);
        eventualities.retain(|&part| matches!(terms[part], Term::Until(..) | Term::Instance(_, true)));
        let letters = letters(size, truths.values().copied());
        Self { terms, truths, letters, states, postponed, known: FxHashMap::default(), effort: 0, start, eventualities }
    }

    pub fn letter(&self, state: u32) -> u32 {
        self.letters[state as usize]
    }

    pub fn puts_off(&self, step: Step, eventuality: TermId) -> bool {
        self.postponed[step.postponed].contains(&eventuality)
    }

    pub fn spend(&mut self, effort: usize) -> Result<(), Limit> {
        self.effort += effort;
        if self.effort > EFFORT { Err(Limit::Automaton) } else { Ok(()) }
    }

    /// Pays for a table's entry of so many numbers.
    pub fn store(&mut self, numbers: usize) -> Result<(), Limit> {
        self.spend(STORING * (numbers + 16))
    }

    fn has(&self, state: u32, property: Property) -> bool {
        self.truths[&property].contains(state as usize)
    }

    fn later(&self, id: TermId, is_put_off: bool) -> Vec<Way> {
        vec![Way { next: conjuncts(self.terms, id), postponed: if is_put_off { vec![id] } else { Vec::new() } }]
    }

    fn ways(&mut self, id: TermId, state: u32) -> Result<Vec<Way>, Limit> {
        let terms = self.terms;
        match &terms[id] {
            Term::Literal(property, holds) => Ok(unit(self.has(state, *property) == *holds)),
            Term::And(parts) => self.ways_of_all(parts, state),
            Term::Or(parts) => parts.iter().try_fold(unit(false), |ways, &part| {
                let more = self.ways(part, state)?;
                self.either(ways, more)
            }),
            Term::Next(inner) => Ok(self.later(*inner, false)),
            Term::Until(first, second) => {
                let (waiting, now) = (self.ways(*first, state)?, self.ways(*second, state)?);
                let waiting = self.both(&waiting, &self.later(id, true))?;
                self.either(now, waiting)
            }
            Term::Release(first, second) => {
                let (released, now) = (self.ways(*first, state)?, self.ways(*second, state)?);
                let afterwards = self.either(released, self.later(id, false))?;
                self.both(&now, &afterwards)
            }
            Term::Instance(moves, holds) => moves.iter().try_fold(unit(!holds), |ways, it| {
                let more = match it.to {
                    _ if it.guard.is_some_and(|atom| !self.has(state, Property::Atom(atom))) => return Ok(ways),
                    None => self.later(id, *holds),
                    Some(to) if it.advances && to != FALSE => self.later(to, false),
                    Some(to) => self.ways(to, state)?,
                };
                if *holds { self.either(ways, more) } else { self.both(&ways, &more) }
            }),
        }
    }

    fn ways_of_all(&mut self, parts: &[TermId], state: u32) -> Result<Vec<Way>, Limit> {
        let mut ways = unit(true);
        for &part in parts {
            let more = self.ways(part, state)?;
            ways = self.both(&ways, &more)?;
            if ways.is_empty() {
                break;
            }
        }
        Ok(ways)
    }

    fn either(&mut self, mut ways: Vec<Way>, more: Vec<Way>) -> Result<Vec<Way>, Limit> {
        more.into_iter().try_for_each(|way| self.add(&mut ways, way))?;
        Ok(ways)
    }

    fn both(&mut self, firsts: &[Way], seconds: &[Way]) -> Result<Vec<Way>, Limit> {
        let mut ways = Vec::new();
        for (first, second) in firsts.iter().flat_map(|first| seconds.iter().map(move |second| (first, second))) {
            let (next, postponed) = (union(&first.next, &second.next), union(&first.postponed, &second.postponed));
            self.add(&mut ways, Way { next, postponed })?;
        }
        Ok(ways)
    }

    /// Keeps only the ways that ask for least.
    fn add(&mut self, ways: &mut Vec<Way>, way: Way) -> Result<(), Limit> {
        self.spend(STORING + (ways.len() + 1) * (way.next.len() + 1))?;
        let is_easier =
            |one: &Way, other: &Way| is_subset(&one.next, &other.next) && is_subset(&one.postponed, &other.postponed);
        if !ways.iter().any(|known| is_easier(known, &way)) {
            ways.retain(|known| !is_easier(&way, known));
            ways.push(way);
        }
        Ok(())
    }

    /// `G F p` renews `F p` by itself, so a state need not list both.
    fn without_implied(&self, mut obligations: Vec<TermId>) -> Vec<TermId> {
        let renewed = obligations.iter().flat_map(|&id| match self.terms[id] {
            Term::Release(_, second) => conjuncts(self.terms, second),
            _ => Vec::new(),
        });
        let renewed: Vec<_> = renewed.collect();
        obligations.retain(|id| !renewed.contains(id));
        obligations
    }
}

impl Buchi for Tableau<'_> {
    fn steps(&mut self, from: u32, state: u32) -> Result<Rc<[Step]>, Limit> {
        let key = (from, self.letter(state));
        if let Some(steps) = self.known.get(&key) {
            return Ok(steps.clone());
        }
        let mut steps = Vec::new();
        for way in self.ways_of_all(&self.states[from].clone(), state)? {
            let (next, known) = (self.without_implied(way.next), self.states.len());
            steps.push(Step { to: self.states.intern(&next), postponed: self.postponed.intern(&way.postponed) });
            if self.states.len() > known {
                self.store(2 * next.len())?;
            }
        }
        steps.sort_unstable();
        steps.dedup();
        self.store(2 * steps.len())?;
        Ok(self.known.entry(key).or_insert(steps.into()).clone())
    }

    fn postponed(&self) -> Vec<Vec<TermId>> {
        self.postponed.iter().cloned().collect()
    }
}

fn unit(is_met: bool) -> Vec<Way> {
    if is_met { vec![Way::default()] } else { Vec::new() }
}

fn conjuncts(terms: &Terms, id: TermId) -> Vec<TermId> {
    if let Term::And(parts) = &terms[id] { union(parts, &[]) } else { vec![id] }
}

fn union(first: &[TermId], second: &[TermId]) -> Vec<TermId> {
    let mut all = [first, second].concat();
    all.sort_unstable();
    all.dedup();
    all
}

fn is_subset(small: &[TermId], large: &[TermId]) -> bool {
    let mut rest = large.iter();
    small.len() <= large.len() && small.iter().all(|id| rest.find(|&other| other >= id) == Some(id))
}

/// Splits the states by one truth after the other.
fn letters<'t>(size: usize, truths: impl Iterator<Item = &'t FixedBitSet>) -> Vec<u32> {
    let (mut letters, mut count) = (vec![0; size], 1);
    for truth in truths {
        let mut halves = vec![u32::MAX; 2 * count];
        count = 0;
        for (state, letter) in letters.iter_mut().enumerate() {
            let half = &mut halves[2 * *letter as usize + usize::from(truth.contains(state))];
            if *half == u32::MAX {
                *half = count as u32;
                count += 1;
            }
            *letter = *half;
        }
    }
    letters
}
