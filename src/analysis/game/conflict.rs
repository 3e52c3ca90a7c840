//! A smallest set of scenarios that is inconsistent by itself.
//!
//! A scenario can bind the environment too, so a part of a consistent set need not be consistent. Sets are
//! therefore tried by size. Only connected ones are: parts without a common event are won one by one.

use std::collections::BTreeSet;

use super::arena::{Game, Manner};
use super::specification::{EventId, Specification};
use super::states::States;
use crate::analysis::explore::Limits;

/// Each of the two searches gives up after so many sets, or as many vertices in all as one game may have.
const MOST_SETS: usize = 20_000;

pub(crate) struct Conflict {
    pub scenarios: Vec<usize>,
    /// Whether all smaller sets are known to be consistent.
    pub is_smallest: bool,
}

/// All the scenarios together are inconsistent. Of equal sets, one with more `suspects` is preferred.
pub(super) fn smallest(specification: &Specification, suspects: &[usize], limits: Limits<'_>) -> Conflict {
    if let Some(scenarios) = by_size(&mut Judge { specification, limits, sets: MOST_SETS }, suspects) {
        return Conflict { scenarios, is_smallest: true };
    }
    let mut judge = Judge { specification, limits, sets: MOST_SETS };
    let mut scenarios = Vec::from_iter(0..specification.automata.len());
    let mut candidates = scenarios.clone();
    candidates.sort_by_key(|scenario| suspects.contains(scenario));
    for candidate in candidates {
        let others: Vec<usize> = scenarios.iter().copied().filter(|&other| other != candidate).collect();
        if judge.conflicts(&others) == Some(true) {
            scenarios = others;
        }
    }
    Conflict { scenarios, is_smallest: false }
}

fn by_size(judge: &mut Judge<'_>, suspects: &[usize]) -> Option<Vec<usize>> {
    let (alphabets, count) = (&judge.specification.alphabets, judge.specification.automata.len());
    let mut readers = vec![BTreeSet::new(); judge.specification.events.len()];
    for (scenario, alphabet) in alphabets.iter().enumerate() {
        alphabet.iter().for_each(|event| _ = readers[event.index()].insert(scenario));
    }
    let around =
        |alphabet: &Vec<_>| alphabet.iter().flat_map(|event: &EventId| &readers[event.index()]).copied().collect();
    let neighbours: Vec<BTreeSet<usize>> = alphabets.iter().map(around).collect();
    let mut sets: Vec<Vec<usize>> = (0..count).map(|scenario| vec![scenario]).collect();
    while !sets.is_empty() {
        sets.sort_by_key(|set| set.iter().filter(|scenario| !suspects.contains(scenario)).count());
        for set in &sets {
            if set.len() == count || judge.conflicts(set)? {
                return Some(set.clone());
            }
        }
        let mut larger = BTreeSet::new();
        for set in &sets {
            for added in set.iter().flat_map(|&member| &neighbours[member]) {
                if let Err(at) = set.binary_search(added) {
                    larger.insert([&set[..at], &[*added], &set[at..]].concat());
                }
            }
            // More than can be tried: the search ends on this size, one way or the other.
            if larger.len() > judge.sets {
                break;
            }
        }
        sets = Vec::from_iter(larger);
    }
    None
}

/// Solves games until its budget is spent.
struct Judge<'a> {
    specification: &'a Specification,
    limits: Limits<'a>,
    sets: usize,
}

impl Judge<'_> {
    fn conflicts(&mut self, scenarios: &[usize]) -> Option<bool> {
        self.sets = self.sets.checked_sub(1)?;
        let states = &mut States::new(self.specification, scenarios);
        let game = Game::first_won(states, &[Manner::Prompt, Manner::Free], self.limits).ok();
        self.limits.states = game.as_ref().map_or(0, |game| self.limits.states.saturating_sub(game.graph.len()));
        game.map(|game| !game.is_won())
    }
}
