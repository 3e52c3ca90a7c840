//! One search of a chart, which stops whenever it meets something of interest.

use fixedbitset::FixedBitSet;

use super::account::account;
use super::conditions::{Probe, Test};
use super::subject::Subject;
use super::view::{Clocks, View, as_move, expiry};
use crate::analysis::explore::{Choices, Graph, Interner, Keep, Label, Node, Search, Space};
use crate::analysis::prove::finding::{Finding, Observer, Outcome};
use crate::analysis::prove::limits::limit_notes;
use crate::analysis::prove::runs::{Objection, Untimed, realise};
use crate::chart::{Chart, EventId};
use crate::run::step::{Fault, Move};

const STATES_BETWEEN_PAUSES: usize = 1024;

/// The states that were met but not expanded when a limit came are still tested, up to so many, and up to so many
/// words of successors.
const MOST_LEFT_OVER: usize = 100_000;
const MOST_LEFT_OVER_WORDS: usize = 1 << 22;

pub(super) const NO_ERROR: &str = "no run-time error";

/// What a search looks for, and what it keeps.
pub(super) struct Plan<'a> {
    /// Each with a number of the caller's.
    pub goals: Vec<(usize, &'a Test)>,
    /// Known for each state afterwards, if edges are kept.
    pub atoms: &'a [Test],
    pub events: &'a [EventId],
    pub keep: Keep,
    pub clocks: Option<Clocks>,
}

pub(super) enum Occasion {
    /// The first state that meets the goal with this number.
    Goal(usize, Node),
    Error(Node),
    /// Some time has passed.
    Pause,
}

pub(super) struct Survey<'a> {
    pub subject: Subject<'a>,
    pub view: View<'a>,
    /// Its goals are those that have not been met.
    plan: Plan<'a>,
    search: Search<'static>,
    pending: Vec<Occasion>,
    is_over: bool,
    pub error: Option<Node>,
    /// These are known only if edges are kept.
    pub atoms: Vec<FixedBitSet>,
    pub stable: FixedBitSet,
    enabled: Vec<u32>,
    enabled_sets: Interner<Vec<usize>>,
    pub labels: FixedBitSet,
}

impl<'a> Survey<'a> {
    pub fn new(subject: Subject<'a>, plan: Plan<'a>) -> Self {
        let mut view = View::new(subject, plan.events, plan.keep.edges, plan.clocks);
        let search = Search::new(&mut view, plan.keep, subject.limits);
        let atoms = vec![FixedBitSet::new(); plan.atoms.len()];
        let (pending, stable, enabled, enabled_sets, labels) = Default::default();
        Self {
            subject,
            view,
            plan,
            search,
            pending,
            is_over: false,
            error: None,
            atoms,
            stable,
            enabled,
            enabled_sets,
            labels,
        }
    }

    pub fn graph(&self) -> &Graph {
        self.search.graph()
    }

    /// `None` at the end of the search.
    pub fn advance(&mut self, observer: &mut dyn Observer) -> Option<Occasion> {
        while self.pending.is_empty() && !self.is_over {
            match self.search.next(&mut self.view) {
                Some(node) => {
                    self.test(node);
                    if self.plan.keep.edges {
                        self.record(node);
                    }
                    if (node as usize + 1).is_multiple_of(STATES_BETWEEN_PAUSES) {
                        observer.progress(self.graph().len());
                        self.pending.insert(0, Occasion::Pause);
                    }
                }
                None if self.view.asks_for_restart() => {
                    self.search = Search::new(&mut self.view, self.plan.keep, self.subject.limits);
                    self.atoms.fill(FixedBitSet::new());
                    (self.stable, self.enabled, self.error) = Default::default();
                }
                None => self.finish(),
            }
        }
        self.pending.pop()
    }

    fn finish(&mut self) {
        self.is_over = true;
        let (mut choices, mut words) = (Choices::new(self.view.words()), 0);
        for node in (self.graph().expanded()..self.graph().len()).take(MOST_LEFT_OVER) {
            choices.clear();
            if self.view.expand(self.search.graph().state(node as Node), &mut choices).is_ok() {
                self.test(node as Node);
            }
            words += choices.len() * self.view.words();
            if words > MOST_LEFT_OVER_WORDS || self.view.is_full() {
                break;
            }
        }
        self.atoms.iter_mut().chain([&mut self.stable]).for_each(|set| set.grow(self.search.graph().expanded()));
    }

    /// `node` has just been expanded.
    #[inline]
    fn test(&mut self, node: Node) {
        let state = self.search.graph().state(node);
        if self.view.inner.is_error(state) {
            self.error = Some(node);
            return self.pending.push(Occasion::Error(node));
        }
        self.plan.goals.retain(|&(number, goal)| {
            let is_met = holds(goal, state, &mut self.view, self.subject);
            if is_met {
                self.pending.push(Occasion::Goal(number, node));
            }
            !is_met
        });
    }

    fn record(&mut self, node: Node) {
        let (state, size) = (self.search.graph().state(node), node as usize + 1);
        for (test, set) in self.plan.atoms.iter().zip(&mut self.atoms) {
            set.grow(size);
            set.set(size - 1, self.error != Some(node) && holds(test, state, &mut self.view, self.subject));
        }
        self.stable.grow(size);
        self.stable.set(size - 1, self.view.is_stable);
        if self.plan.keep.choices {
            self.enabled.push(self.enabled_sets.intern(&self.view.enabled[..]));
        }
        for next in self.search.choices().successors().filter(|next| self.view.step(next.label).is_some()) {
            self.labels.grow_and_insert(next.label as usize);
        }
    }

    /// Goes on looking for a goal that has been met.
    pub fn look_again(&mut self, number: usize, goal: &'a Test) {
        self.plan.goals.push((number, goal));
    }

    /// The labels of a shortest path.
    pub fn path_to(&mut self, node: Node) -> Vec<Label> {
        self.search.graph().run(&mut self.view, node).into_iter().map(|(label, _)| label).collect()
    }

    /// `finding` with the run of these labels, and with a note if only a tie makes that possible.
    pub fn shown(
        &self,
        mut finding: Finding,
        labels: &[Label],
        loop_start: Option<usize>,
        is_likely: bool,
    ) -> Result<Finding, Objection> {
        let Subject { chart, program, case, .. } = self.subject;
        let moves: Vec<Move> = labels.iter().map(|&label| as_move(self.view.step(label))).collect();
        let mut gaps = Vec::new();
        if let Some(case) = case {
            let expiries: Vec<Option<usize>> = labels.iter().map(|&label| expiry(label)).collect();
            let account = account(case, program, (&moves, &expiries), loop_start)?;
            finding.notes.splice(..0, account.breach);
            gaps = account.gaps;
        }
        let run = |is_likely| realise(chart, program, Untimed { moves: &moves, loop_start, gaps: &gaps, is_likely });
        match run(true) {
            Err(_) if !is_likely => Ok(finding.with_run(run(false)?).note(
                "this run has probability 0: a uniform delay must end at its very bound, or together with another; \
                 `--almost-surely` ignores such runs",
            )),
            run => Ok(finding.with_run(run?)),
        }
    }

    /// The run-time error at `node`, or why the delays rule out the run to it.
    pub fn failure(&mut self, node: Node, is_likely: bool) -> Result<Finding, Objection> {
        let labels = self.path_to(node);
        let fault = labels.last().and_then(|&label| self.view.step(label)?.fault).expect("only a fault leads there");
        self.shown(failure(self.subject.chart, fault), &labels, None, is_likely)
    }

    pub fn notes(&mut self) -> Vec<String> {
        let search = if self.plan.clocks.is_some() { "The search with clock zones" } else { "The search" };
        match self.search.graph() {
            graph if graph.stop().is_some() => limit_notes(search, graph, &mut self.view, self.subject.limits),
            graph if !graph.is_complete() => {
                vec![format!("{search} stopped early, since it had nothing more to decide.")]
            }
            graph => Vec::from_iter(self.plan.clocks.map(|_| format!("{search} has {} states.", graph.len()))),
        }
    }

    /// The timers that are enabled in an expanded state.
    pub fn enabled(&self, node: Node) -> &[usize] {
        &self.enabled_sets[self.enabled[node as usize]]
    }
}

/// The finding for a run-time error, still without its run.
pub(super) fn failure(chart: &Chart, fault: Fault) -> Finding {
    let error = fault.diagnostic(chart);
    let mut finding = Finding::new(NO_ERROR, Outcome::Fails).note(format!("{}: {}", error.code.id, error.message));
    finding.notes.extend(error.notes.into_iter().filter(|_| fault != Fault::Timeless).chain(error.help));
    finding
}

/// `state` is the one that `view` has expanded last.
#[inline]
fn holds(test: &Test, state: &[u64], view: &mut View<'_>, subject: Subject<'_>) -> bool {
    let value = test.value(&mut |probe| {
        Some(match probe {
            Probe::Value(formula) => view.inner.value(state, formula),
            Probe::Event(index) => f64::from(view.has_event(state, *index)),
            Probe::Scenario(fact) => f64::from(view.tracker.as_ref()?.holds(*fact, state)),
            Probe::Deadlock => f64::from(
                view.is_at_rest && !subject.waiting.among(subject.chart, view.inner.load(state).values()).is_empty(),
            ),
        })
    });
    value.is_some_and(|value| value != 0.0)
}
