//! Steers the machine through a step in each way that it can go, and notes what it reads and does.

use num_traits::ToPrimitive;
use rustc_hash::FxHashMap;

use super::codec::Codec;
use super::memo::Reads;
use super::step::Step;
use crate::analysis::explore::packing::Field;
use crate::base::enumeration::Enumeration;
use crate::base::expr::Distribution;
use crate::chart::{Chart, EventId, HistoryId, StateId, VariableId};
use crate::run::step::{Driver, Formula, Listener, Program, Scope, TimerId, Values, Way};

/// Changes some fields of a state: for each word, the bits to keep and the bits to set.
pub(super) type Patch = [[u64; 2]];

#[inline(always)]
pub(super) fn apply(patch: &Patch, state: &mut [u64]) {
    state.iter_mut().zip(patch).for_each(|(word, [keep, set])| *word = *word & keep | set);
}

#[inline]
pub(super) fn write(patch: &mut Patch, field: Field, value: u64) {
    let ([keep, set], bits) = (&mut patch[field.word as usize], field.mask << field.shift);
    *keep &= !bits;
    *set = *set & !bits | value << field.shift;
}

/// The weights of branches. The machine has only their running sums, in which a small one is lost.
pub(super) struct Weights<'a> {
    chart: &'a Chart,
    scope: Scope<'a>,
    exact_constants: Option<Vec<Option<num_rational::BigRational>>>,
    compiled: FxHashMap<Way, Vec<Formula>>,
}

impl<'a> Weights<'a> {
    pub fn new(chart: &'a Chart) -> Self {
        Self { chart, scope: Scope::new(chart), exact_constants: None, compiled: FxHashMap::default() }
    }

    /// A constant weight is worked out in fractions, so that `1 - p` keeps its digits.
    fn of(&mut self, way: Way) -> &[Formula] {
        self.compiled.entry(way).or_insert_with(|| {
            let constants = self.exact_constants.get_or_insert_with(|| self.chart.exact_constants());
            let branches = self.chart.transitions[way.transition].cases[way.case].branches.iter();
            let weights = branches.map(|branch| {
                let exact = branch.weight.exact(&mut |leaf| leaf.constant_in(constants)?.clone());
                let exact = exact.and_then(|exact| exact.to_f64()).filter(|&exact| exact > 0.0);
                exact.map_or_else(|| self.scope.formula(&branch.weight), Formula::Constant)
            });
            weights.collect()
        })
    }
}

/// One run through a step.
pub(super) struct Recorder<'r, 'a> {
    pub program: &'a Program,
    pub codec: &'r Codec<'a>,
    pub weights: &'r mut Weights<'a>,
    /// Each choice has the branches that are possible, with their probabilities; none if it is open.
    pub runs: &'r mut Enumeration<Vec<(usize, f64)>>,
    pub before: &'r [u64],
    /// Only if the step is to be remembered.
    pub reads: Option<&'r mut Reads>,
    pub patch: &'r mut Patch,
    pub step: &'r mut Step,
    pub probability: f64,
    /// Whether it took the first branch each time. Open choices precede branches, so it then begins a choice.
    pub is_first: bool,
}

impl Recorder<'_, '_> {
    fn note(&mut self, field: Field) {
        if let Some(reads) = &mut self.reads {
            reads.note(field);
        }
    }

    pub fn start_rate(&mut self, timer: TimerId) {
        if self.program.is_rate(timer) && self.step.started.iter().all(|started| started.0 != timer) {
            self.step.started.push((timer, Distribution::Exponential, [0.0; 2]));
        }
    }
}

impl Listener for Recorder<'_, '_> {
    fn sent(&mut self, event: EventId) {
        self.step.sent.push(event);
    }

    fn arrived(&mut self, event: EventId) {
        self.step.arrived = Some(event);
    }

    fn entered(&mut self, state: StateId) {
        let (field, position) = self.codec.homes[state.index()];
        write(self.patch, field, position);
        self.step.entered.push(state);
        self.program.timers_of(state).for_each(|timer| self.start_rate(timer));
    }

    fn left(&mut self, state: StateId) {
        let field = self.codec.homes[state.index()].0;
        self.note(field);
        write(self.patch, field, 0);
        self.step.left.push(state);
        // The transitions of a step leave different states, all of which were active before it.
        for timer in self.program.timers_of(state) {
            self.step.started.retain(|started| started.0 != timer);
            self.step.cancelled.push(timer);
        }
    }

    fn assigned(&mut self, variable: VariableId, value: f64) {
        let variable = &self.codec.variables[variable.index()];
        write(self.patch, variable.field, variable.pack(value));
    }

    fn fired(&mut self, way: Way, branch: usize) {
        self.step.fired.push((way, branch));
    }

    fn hears_reads(&self) -> bool {
        self.reads.is_some()
    }

    fn read(&mut self, slot: usize) {
        if let Some(reads) = &mut self.reads {
            self.codec.note_slot(self.before, slot, reads);
        }
    }

    fn recalled(&mut self, history: HistoryId) {
        self.note(self.codec.histories[history.index()].field);
    }
}

impl Driver for Recorder<'_, '_> {
    fn choose(&mut self, options: &[Way]) -> usize {
        let pick = self.runs.choose_noted(|| (options.len(), Vec::new())).0;
        self.step.picks.push(pick);
        pick
    }

    fn branch(&mut self, way: Way, cumulative: &[f64], values: Values<'_>) -> usize {
        let (taken, branches) = self.runs.choose_noted(|| {
            let is_possible = |&at: &usize| cumulative[at] > if at == 0 { 0.0 } else { cumulative[at - 1] };
            let weights = self.weights.of(way);
            let possible = (0..cumulative.len()).filter(is_possible);
            let mut branches: Vec<(usize, f64)> = possible.map(|at| (at, values.of(&weights[at]))).collect();
            let sum: f64 = branches.iter().map(|(_, weight)| weight).sum();
            branches.iter_mut().for_each(|(_, weight)| *weight /= sum);
            (branches.len(), branches)
        });
        let (pick, probability) = branches[taken];
        self.probability *= probability;
        self.is_first &= taken == 0;
        self.step.picks.push(pick);
        pick
    }

    fn draw(&mut self, timer: TimerId, distribution: Distribution, arguments: [f64; 2]) {
        self.step.started.push((timer, distribution, arguments));
    }

    fn cancel(&mut self, _timer: TimerId) {}
}
