//! All copies of a scenario at once. Copies at one cut have one future, so a set of cuts stands for them.

use super::automaton::{Automaton, Breach, Letter, Outcome};
use crate::scenario::Points;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Copies(Vec<Points>);

/// What some letters did to the copies.
#[derive(Clone, Debug, Default)]
pub(crate) struct Passage {
    pub copies: Copies,
    /// For each copy that is left: its cut before the letters, unless they began it, and after them.
    pub moves: Vec<(Option<Points>, Points)>,
    /// The same for each copy that reached the last cut, with its last cut but one.
    pub completions: Vec<(Option<Points>, Points)>,
    pub violation: Option<Violation>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Violation {
    /// The copy's cut before the letters, unless they began it.
    pub origin: Option<Points>,
    pub cut: Points,
    pub breach: Breach,
}

impl Copies {
    /// Sorted.
    pub fn cuts(&self) -> &[Points] {
        &self.0
    }

    /// Reads the start letter.
    pub fn start(automaton: &Automaton, truths: u128) -> Passage {
        let mut passage = Passage::default();
        passage.begin(automaton, truths);
        passage.finish()
    }

    /// Reads a letter of a plain word.
    pub fn read(&self, automaton: &Automaton, letter: Letter) -> Passage {
        let mut passage = Passage::from(self);
        passage.read(automaton, letter);
        passage.begin_another(automaton, letter);
        passage.finish()
    }

    /// Reads the letters of a chart's step, which have these `signals` and `truths`, and then its closing letters.
    /// Without copies `before`, the step is the chart's start.
    pub fn step(before: Option<&Self>, automaton: &Automaton, signals: &[u128], truths: u128) -> Passage {
        let mut passage = before.map_or_else(Passage::default, Passage::from);
        match before {
            None => passage.begin(automaton, truths),
            // The copy that the last closing letter began. It has read no letter, and so is not among the cuts.
            Some(_) => passage.begin_another(automaton, Letter { signals: 0, truths, is_closing: false }),
        }
        for &signals in signals {
            let letter = Letter { signals, truths, is_closing: false };
            passage.read(automaton, letter);
            passage.begin_another(automaton, letter);
        }
        let closing = Letter { signals: 0, truths, is_closing: true };
        passage.begin_another(automaton, closing);
        while passage.read(automaton, closing) {}
        passage.finish()
    }

    /// After the copy at `cut` was discarded.
    pub fn without(&self, cut: Points) -> Passage {
        let mut passage = Passage::from(self);
        passage.moves.retain(|&(_, own)| own != cut);
        passage.finish()
    }
}

impl From<&Copies> for Passage {
    fn from(copies: &Copies) -> Self {
        Self { moves: copies.0.iter().map(|&cut| (Some(cut), cut)).collect(), ..Self::default() }
    }
}

impl Passage {
    pub fn is_completed(&self) -> bool {
        !self.completions.is_empty()
    }

    /// Whether the copy that was at `cut` is still there.
    pub fn stays_at(&self, cut: Points) -> bool {
        self.moves.contains(&(Some(cut), cut))
    }

    fn begin(&mut self, automaton: &Automaton, truths: u128) {
        self.place(None, Points::NONE, automaton.begin(truths));
    }

    fn begin_another(&mut self, automaton: &Automaton, letter: Letter) {
        if !automaton.scenario().is_initial && (letter.is_closing || !automaton.has_activation_condition()) {
            self.begin(automaton, letter.truths);
        }
    }

    /// Says whether a copy has come to another cut.
    fn read(&mut self, automaton: &Automaton, letter: Letter) -> bool {
        let mut has_moved = false;
        for (origin, cut) in std::mem::take(&mut self.moves) {
            let outcome = automaton.read(cut, letter);
            has_moved |= matches!(outcome, Outcome::At(after) if after != cut);
            self.place(origin, cut, outcome);
        }
        has_moved
    }

    fn place(&mut self, origin: Option<Points>, cut: Points, outcome: Outcome) {
        let (list, item) = match outcome {
            Outcome::At(after) => (&mut self.moves, (origin, after)),
            Outcome::Completed => (&mut self.completions, (origin, cut)),
            Outcome::Dropped => return,
            Outcome::Violated(breach) => {
                self.violation.get_or_insert(Violation { origin, cut, breach });
                return;
            }
        };
        if !list.contains(&item) {
            list.push(item);
        }
    }

    fn finish(mut self) -> Self {
        self.copies.0 = self.moves.iter().map(|&(_, cut)| cut).collect();
        self.copies.0.sort_unstable();
        self.copies.0.dedup();
        self
    }
}
