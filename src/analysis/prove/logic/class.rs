//! Safety and liveness, after Alpern and Schneider: both are read off the closure of a formula's automaton.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use super::cycles::FairComponents;
use super::legal::{Symbol, Vocabulary, letters};
use super::model::{Limit, set_of};
use super::paths::Predecessors;
use super::product::Product;
use super::tableau::{Buchi, DONE, Step, Tableau};
use super::terms::{Property, Terms};
use crate::analysis::explore::Interner;
use crate::base::expr::Expr;
use crate::base::temporal::{Automaton, Formula};

const MAX_BYTES: usize = 256 << 20;
const MAX_SUBSETS: usize = 100_000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Class {
    /// Each sequence that breaks it has a prefix that no continuation repairs.
    Safety,
    /// Each finite sequence has a continuation that meets it.
    Liveness,
    /// It holds on every sequence.
    Both,
    Neither,
}

impl Class {
    pub fn name(self) -> &'static str {
        match self {
            Self::Safety => "safety",
            Self::Liveness => "liveness",
            Self::Both => "both",
            Self::Neither => "neither",
        }
    }
}

/// The class over all sequences of legal states. `None` if the formula is not LTL, or too large to tell.
pub(crate) fn class(
    formula: &Formula<usize>,
    atoms: &[Expr<Symbol>],
    mscs: &[Vec<Automaton<usize>>],
    vocabulary: &Vocabulary,
) -> Option<Class> {
    let formula = Some(formula.of_all_runs()).filter(|formula| !formula.has_quantifier())?;
    let mut terms = Terms::new(mscs);
    let (met, broken) = (terms.of(formula, true, None), terms.of(formula, false, None));
    let read = [terms.properties(met), terms.properties(broken)].concat();
    let used: Vec<usize> = (0..atoms.len()).filter(|&atom| read.contains(&Property::Atom(atom))).collect();
    let letters = letters(&used.iter().map(|&atom| &atoms[atom]).collect::<Vec<_>>(), vocabulary)?;
    let truths: Vec<_> =
        (0..used.len()).map(|at| set_of(letters.len(), |letter| letters[letter as usize][at])).collect();
    let truth = |property| &truths[used.partition_point(|&atom| Property::Atom(atom) < property)];
    let tableau = |path| Tableau::new(&terms, path, letters.len(), &truth);
    classify(tableau(met), tableau(broken), letters.len() as u32).ok()
}

fn classify(mut met: Tableau, mut broken: Tableau, letters: u32) -> Result<Class, Limit> {
    let (alone, accepting) = accepting_pairs(&mut met, letters, 0, &mut |_, _| Ok(vec![0]))?;
    let is_alive = |state| alone.find((0, state)).is_some_and(|node| accepting.contains(node as usize));
    if !is_alive(met.start) {
        // As `false`: the empty prefix already breaks it.
        return Ok(Class::Safety);
    }
    // The closure has the states that accept something, and accepts each run through them.
    let start = met.start;
    let mut closure = |state, letter| -> Result<Vec<u32>, Limit> {
        met.spend(16)?;
        Ok(met.steps(state, letter)?.iter().map(|step| step.to).filter(|&to| is_alive(to)).collect())
    };
    let is_liveness = accepts_everything(start, letters, &mut closure)?;
    let is_safety = accepting_pairs(&mut broken, letters, start, &mut closure)?.1.is_clear();
    Ok(match (is_safety, is_liveness) {
        (true, true) => Class::Both,
        (true, false) => Class::Safety,
        (false, true) => Class::Liveness,
        (false, false) => Class::Neither,
    })
}

/// An automaton that accepts each of its runs: the successors of a state on a letter.
type Closure<'c> = dyn FnMut(u32, u32) -> Result<Vec<u32>, Limit> + 'c;

/// The product of `companion` and `tableau`, and the nodes from which it accepts some sequence.
fn accepting_pairs(
    tableau: &mut Tableau,
    letters: u32,
    companion_start: u32,
    companion: &mut Closure,
) -> Result<(Product, FixedBitSet), Limit> {
    let mut product = Product::new(0, MAX_BYTES, true);
    product.start((companion_start, tableau.start));
    while let Some((_, (beside, state))) = product.current() {
        let mut added = FxHashSet::<(u32, Step)>::default();
        for letter in 0..letters {
            let (steps, besides) = (tableau.steps(state, letter)?, companion(beside, letter)?);
            tableau.spend(4 * steps.len() * besides.len() + 1)?;
            for (beside, &step) in besides.iter().flat_map(|&beside| steps.iter().map(move |step| (beside, step))) {
                if added.insert((beside, step)) {
                    product.add((beside, step.to), letter, step.postponed);
                }
            }
        }
        product.end_row()?;
    }
    product.sets = tableau.postponed();
    let view = product.view();
    let cycles = FairComponents::new(&view, &[], view.everything(), None)?;
    let accepting = Predecessors::new(&view).reaching(cycles.nodes, None);
    Ok((product, accepting))
}

/// Whether the subset construction never runs out of states.
fn accepts_everything(start: u32, letters: u32, closure: &mut Closure) -> Result<bool, Limit> {
    let mut sets = Interner::<Vec<u32>>::default();
    sets.intern(&[start][..]);
    let mut done = 0;
    while done < sets.len() {
        for letter in 0..letters {
            let mut next = Vec::new();
            for &state in &sets[done as u32] {
                next.extend(closure(state, letter)?);
            }
            next.sort_unstable();
            next.dedup();
            if next.is_empty() {
                return Ok(false);
            } else if !next.contains(&DONE) {
                sets.intern(&next);
            }
        }
        done += 1;
        if sets.len() > MAX_SUBSETS {
            return Err(Limit::Automaton);
        }
    }
    Ok(true)
}
