//! The deterministic part of a limit-deterministic automaton, after Courcoubetis and Yannakakis.
//!
//! A Büchi automaton guesses the future, which a scheduler that faces random draws cannot do. But every accepted run
//! has a state from which this construction accepts the rest with no guess.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::model::Limit;
use super::tableau::{Buchi, Step, Tableau};
use super::terms::TermId;
use crate::analysis::explore::Interner;

/// One of the tableau's runs.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Thread {
    state: u32,
    /// The eventuality that it waits for. It meets them in turn.
    awaited: u32,
    /// Whether it has met them all since the last breakpoint.
    has_accepted: bool,
}

pub(super) struct Breakpoint<'b, 't> {
    tableau: &'b mut Tableau<'t>,
    states: Interner<Vec<Thread>>,
    known: FxHashMap<(u32, u32), Rc<[Step]>>,
}

impl<'b, 't> Breakpoint<'b, 't> {
    pub fn new(tableau: &'b mut Tableau<'t>) -> Self {
        Self { tableau, states: Interner::default(), known: FxHashMap::default() }
    }

    /// The state that follows the runs from the tableau's `state`.
    pub fn from(&mut self, state: u32) -> u32 {
        self.states.intern(&[Thread { state, awaited: 0, has_accepted: false }][..])
    }

    fn follow(&self, thread: Thread, step: Step) -> Thread {
        let awaited = &self.tableau.eventualities[thread.awaited as usize..];
        match awaited.iter().position(|&eventuality| self.tableau.puts_off(step, eventuality)) {
            Some(met) => Thread { state: step.to, awaited: thread.awaited + met as u32, ..thread },
            None => Thread { state: step.to, awaited: 0, has_accepted: true },
        }
    }
}

impl Buchi for Breakpoint<'_, '_> {
    fn steps(&mut self, from: u32, state: u32) -> Result<Rc<[Step]>, Limit> {
        let key = (from, self.tableau.letter(state));
        if let Some(steps) = self.known.get(&key) {
            return Ok(steps.clone());
        }
        let mut threads = Vec::new();
        for &thread in &self.states[from] {
            let steps = self.tableau.steps(thread.state, state)?;
            threads.extend(steps.iter().map(|&step| self.follow(thread, step)));
        }
        self.tableau.store(4 * threads.len())?;
        // Of two threads that meet, the one that has accepted stays.
        threads.sort_unstable_by(|one, other| other.cmp(one));
        threads.dedup_by_key(|thread| (thread.state, thread.awaited));
        let is_breakpoint = threads.iter().all(|thread| thread.has_accepted);
        threads.iter_mut().for_each(|thread| thread.has_accepted &= !is_breakpoint);
        let step = Step { to: self.states.intern(&threads), postponed: u32::from(!is_breakpoint) };
        let steps: Rc<[Step]> = if threads.is_empty() { Rc::new([]) } else { Rc::new([step]) };
        Ok(self.known.entry(key).or_insert(steps).clone())
    }

    /// The one eventuality is the next breakpoint.
    fn postponed(&self) -> Vec<Vec<TermId>> {
        vec![Vec::new(), vec![0]]
    }
}
