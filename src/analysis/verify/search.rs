//! The search through pairs of states. It goes breadth first, so its traces are shortest.
//!
//! If it ends without a difference, the pairs are a bisimulation: from each, for each stimulus,
//! both sides have the same distributions of outcomes, and each outcome leads to pairs again.
//!
//! All cores compare steps, but what they find is taken in the order of the pairs. So no result depends on their number.

use std::collections::BTreeSet;
use std::ops::Range;

use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Dfs, VisitMap};

use super::Options;
use super::binding::Binding;
use super::chart_side::kind_of;
use super::comparison::{Found, Sides, Stop};
use super::outcome::Stimulus;
use super::pairs::Pairs;
use super::verdict::{LeftOut, Proof, RunTimeError, Undecided, Verdict};
use super::words::Words;
use crate::base::diagnostic::Span;
use crate::base::threads;
use crate::modest::machine::Label;
use crate::protocol::PROCEED;
use crate::run::step::Fault;

/// The bytes that the pairs may take. That keeps their number far below the most that a store can hold.
const MOST_MEMORY: usize = 3 << 29;
/// States between two reports of progress.
const PROGRESS: u32 = 1024;
/// A thread takes so many pairs at once, or as many as have about so many bytes of successors.
const PAIRS_IN_A_PIECE: usize = 256;
const BYTES_IN_A_PIECE: usize = 1 << 20;
/// Several for each core, since they take unequal times.
const PIECES_FOR_A_CORE: usize = 8;

struct Search<'a> {
    binding: &'a Binding<'a>,
    options: &'a Options,
    sides: Sides<'a>,
    pairs: Pairs,
    steps: usize,
    /// The most bytes that the successors of one pair have had.
    widest: usize,
    /// Why finding no difference would prove nothing.
    doubt: Option<Undecided>,
    has_merged: bool,
    foreign_labels: BTreeSet<Label>,
    /// The first fault of each kind, with the pair and the stimulus that lead to it.
    faults: Vec<(Fault, Option<u32>, Option<Stimulus>)>,
    /// The steps that the chart makes by itself and that lead to an unstable pair, as (target, source).
    instant_steps: Vec<(u32, u32)>,
    /// The unstable pairs with a step to a stable pair, or to an error.
    exits: Vec<u32>,
}

pub(super) fn run<'a>(
    binding: &'a Binding<'a>,
    mut left_out: LeftOut,
    options: &'a Options,
    progress: &mut dyn FnMut(usize),
) -> Verdict {
    let mut search = Search {
        binding,
        options,
        sides: Sides::new(binding, options.assume_urgent),
        pairs: Pairs::default(),
        steps: 0,
        widest: 1,
        doubt: binding.doubt.clone(),
        has_merged: false,
        foreign_labels: BTreeSet::new(),
        faults: Vec::new(),
        instant_steps: Vec::new(),
        exits: Vec::new(),
    };
    let result = search.explore(progress);
    let merged = search.has_merged.then(|| Undecided::CannotJudge {
        what: "the model has no `turn`, so it was compared only where the chart is stable".to_owned(),
        span: Span::NONE,
    });
    match (result, search.doubt.take().or(merged)) {
        (Err(Stop::Differs(difference)), _) => Verdict::Differs(*difference),
        (_, Some(reason)) | (Err(Stop::Undecided(reason)), None) => Verdict::Undecided(reason),
        (Ok(()), None) => {
            let (states, steps) = (search.pairs.len(), search.steps);
            let actions = search.foreign_labels.iter().map(|&label| binding.machine.label_name(label));
            left_out.actions.extend(actions.filter(|action| action != PROCEED));
            Verdict::Proved(Proof { states, steps, errors: search.errors(), left_out })
        }
    }
}

impl Search<'_> {
    fn explore(&mut self, progress: &mut dyn FnMut(usize)) -> Result<(), Stop> {
        let start = self.sides.expand(&self.pairs, None);
        self.take(None, start)?;
        let mut ahead = Vec::new().into_iter();
        for number in 0.. {
            if number as usize == self.pairs.len() {
                break;
            }
            let is_memory = self.pairs.memory > MOST_MEMORY;
            if is_memory || self.pairs.len() > self.options.max_states {
                let depth = self.pairs.path(Some(number)).len() - 1;
                return Err(Undecided::TooManyStates { states: self.pairs.len(), depth, is_memory }.into());
            }
            if number % PROGRESS == PROGRESS - 1 {
                progress(number as usize + 1);
            }
            if ahead.len() == 0 {
                ahead = self.work_ahead(number).into_iter();
            }
            let found = ahead.next().unwrap_or_else(|| self.sides.expand(&self.pairs, Some(number)));
            self.take(Some(number), found)?;
        }
        Ok(())
    }

    /// What the pairs from `first` on show, if enough of them wait to keep several cores busy.
    fn work_ahead(&self, first: u32) -> Vec<Found> {
        let size = (BYTES_IN_A_PIECE / self.widest).clamp(1, PAIRS_IN_A_PIECE);
        let waiting = (self.pairs.len() - first as usize) / size;
        let count = if waiting > 1 { waiting.min(PIECES_FOR_A_CORE * threads::cores()) } else { 0 };
        let start = |piece: usize| first + (piece * size) as u32;
        let pieces: Vec<Range<u32>> = (0..count).map(|piece| start(piece)..start(piece + 1)).collect();
        let (binding, pairs, assume_urgent) = (self.binding, &self.pairs, self.options.assume_urgent);
        let found = threads::map_in_parallel(&pieces, |piece| {
            let (mut sides, mut has_stopped) = (Sides::new(binding, assume_urgent), false);
            let each = piece.clone().map_while(|number| {
                let found = (!has_stopped).then(|| sides.expand(pairs, Some(number)))?;
                has_stopped = found.stop.is_some();
                Some(found)
            });
            each.collect::<Vec<_>>()
        });
        found.into_iter().flatten().collect()
    }

    fn take(&mut self, from: Option<u32>, found: Found) -> Result<(), Stop> {
        self.doubt = self.doubt.take().or(found.doubt);
        self.has_merged |= found.has_merged;
        found.stop.map_or(Ok(()), Err)?;
        self.steps += found.steps;
        self.widest = self.widest.max(found.successors.bytes());
        self.foreign_labels.extend(found.foreign_labels);
        let (unstable, mut is_exit) = (from.filter(|_| found.is_unstable), !found.faults.is_empty());
        for (fault, stimulus) in found.faults {
            if self.faults.iter().all(|&(known, ..)| kind_of(known) != kind_of(fault)) {
                self.faults.push((fault, from, stimulus));
            }
        }
        self.pairs.add(from, &found.successors, |next, is_settled| {
            is_exit |= is_settled;
            self.instant_steps.extend(unstable.filter(|_| !is_settled).map(|source| (next, source)));
        });
        self.exits.extend(unstable.filter(|_| is_exit));
        Ok(())
    }

    /// The run-time errors on which both sides agree.
    fn errors(&mut self) -> Vec<RunTimeError> {
        let mut faults = self.faults.clone();
        faults.extend(self.first_timeless().map(|pair| (Fault::Timeless, Some(pair), None)));
        if faults.is_empty() {
            return Vec::new();
        }
        let words = Words::new(self.binding);
        let errors = faults.into_iter().map(|(fault, from, stimulus)| RunTimeError {
            cause: fault.diagnostic(self.binding.chart),
            trace: self.sides.on(&self.pairs).trace(&words, from, stimulus),
        });
        errors.collect()
    }

    /// The first pair from which steps follow each other for ever, whatever is chosen.
    fn first_timeless(&self) -> Option<u32> {
        let backwards = DiGraph::<(), ()>::from_edges(&self.instant_steps);
        let exits =
            self.exits.iter().map(|&pair| NodeIndex::from(pair)).filter(|pair| pair.index() < backwards.node_count());
        let mut search = Dfs::empty(&backwards);
        search.stack.extend(exits);
        while search.next(&backwards).is_some() {}
        // An unstable pair that is no exit has such a step.
        let sources = self.instant_steps.iter().map(|&(_, source)| source);
        sources.filter(|&pair| !search.discovered.is_visited(&NodeIndex::<u32>::from(pair))).min()
    }
}
