//! What formulas are checked on, and the runs that come back.

use std::fmt;
use std::ops::Range;

use fixedbitset::FixedBitSet;

use crate::base::temporal::Automaton;

/// A graph in compressed rows. Each explored state has an edge, so all runs are infinite.
#[derive(Clone, Copy)]
pub(crate) struct Kripke<'g> {
    pub initial: &'g [u32],
    /// The edges of state `s` are `rows[s]..rows[s + 1]`.
    pub rows: &'g [u32],
    /// A target that has no row is unexplored.
    pub targets: &'g [u32],
    /// The edges that are another outcome of the same random draw as the edge before them.
    pub same_draw: Option<&'g FixedBitSet>,
}

impl Kripke<'_> {
    /// How many are explored.
    pub fn states(&self) -> usize {
        self.rows.len().saturating_sub(1)
    }

    pub fn edges(&self, state: u32) -> Range<usize> {
        self.rows[state as usize] as usize..self.rows[state as usize + 1] as usize
    }

    pub(super) fn is_explored(&self, state: u32) -> bool {
        (state as usize) < self.states()
    }

    pub(super) fn is_complete(&self) -> bool {
        self.initial.iter().chain(self.targets).all(|&state| self.is_explored(state))
    }

    pub(super) fn explored_initial(&self) -> Vec<u32> {
        self.initial.iter().copied().filter(|&state| self.is_explored(state)).collect()
    }
}

/// A run is fair if it takes the action infinitely often. So is one on which the action is infinitely often not
/// enabled (weak), or enabled only finitely often (strong).
#[derive(Clone, Debug)]
pub(crate) struct Fairness {
    pub is_strong: bool,
    /// States.
    pub enabled: FixedBitSet,
    /// Edges.
    pub taken: FixedBitSet,
}

impl Fairness {
    /// An action that is enabled where one of its edges starts.
    pub fn of_edges(kripke: &Kripke, is_strong: bool, taken: FixedBitSet) -> Self {
        let enabled = set_of(kripke.states(), |state| kripke.edges(state).any(|edge| taken.contains(edge)));
        Self { is_strong, enabled, taken }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Model<'g> {
    pub kripke: Kripke<'g>,
    pub fairness: &'g [Fairness],
    /// The states in which each atom holds.
    pub atoms: &'g [FixedBitSet],
    /// The instances of each message sequence chart.
    pub mscs: &'g [Vec<Automaton<usize>>],
    /// For the product of the graph and an automaton.
    pub max_bytes: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Run {
    pub start: u32,
    pub edges: Vec<u32>,
    /// The edges from this one on repeat for ever. `None` if it does not matter how the run goes on.
    pub loop_start: Option<usize>,
}

/// Why there is no verdict.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Limit {
    Partial,
    Memory,
    Automaton,
    Cycles,
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Partial => "the states that were explored do not decide it",
            Self::Memory => "the product of the states and the formula's automaton exceeds the memory limit",
            Self::Automaton => "the formula's automaton is too large; split the formula into several",
            Self::Cycles => "the search for fair cycles has reached its limit",
        })
    }
}

/// The numbers below `size` that pass `test`.
pub(super) fn set_of(size: usize, mut test: impl FnMut(u32) -> bool) -> FixedBitSet {
    let mut set = FixedBitSet::with_capacity(size);
    (0..size).filter(|&at| test(at as u32)).for_each(|at| set.insert(at));
    set
}
