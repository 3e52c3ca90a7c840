//! Checks temporal formulas on what a search has found.

use std::borrow::Cow;

use super::fairness::{Draws, assumptions, draws};
use super::survey::Survey;
use crate::analysis::explore::{Label, Node};
use crate::analysis::prove::logic::{self, Fairness, Kripke, Limit, Model, Verdict};
use crate::base::temporal::{Formula, FormulaKind};

pub(super) struct Judge<'s> {
    survey: &'s Survey<'s>,
    initial: Vec<Node>,
    rows: Vec<u32>,
    targets: Cow<'s, [Node]>,
    /// `None` if there is no room for it.
    fairness: Option<Vec<Fairness>>,
    draws: Option<Draws>,
}

impl<'s> Judge<'s> {
    /// Enough for safety, on which neither fairness nor chance has a bearing.
    pub fn of_finite_runs(survey: &'s Survey<'s>) -> Self {
        let graph = survey.graph();
        // What would follow a run-time error is unknown, as in a state that was never explored.
        let known = |&node: &Node| if survey.error == Some(node) { Node::MAX } else { node };
        let ends = (0..graph.expanded()).map(|node| graph.edges(node as Node).end as u32);
        Self {
            survey,
            initial: graph.initial().iter().map(|(node, _)| known(node)).collect(),
            rows: std::iter::once(0).chain(ends).collect(),
            targets: if survey.error.is_some() {
                graph.targets().iter().map(known).collect()
            } else {
                graph.targets().into()
            },
            fairness: Some(Vec::new()),
            draws: None,
        }
    }

    pub fn new(survey: &'s Survey<'s>) -> Self {
        let judge = Self::of_finite_runs(survey);
        Self { fairness: assumptions(survey, &judge.kripke(), judge.room()), draws: Some(draws(survey)), ..judge }
    }

    fn kripke(&self) -> Kripke<'_> {
        let same_draw = self.draws.as_ref().map(|draws| &draws.certain);
        Kripke { initial: &self.initial, rows: &self.rows, targets: &self.targets, same_draw }
    }

    /// A search that has used up the memory still gets a quarter as much for judging what it has found.
    fn room(&self) -> usize {
        let limit = self.survey.subject.limits.bytes;
        limit.saturating_sub(self.survey.graph().bytes()).max(limit / 4)
    }

    fn model(&self) -> Option<Model<'_>> {
        let (fairness, atoms) = (self.fairness.as_deref()?, &self.survey.atoms[..]);
        Some(Model { kripke: self.kripke(), fairness, atoms, mscs: &[], max_bytes: self.room() })
    }

    pub fn check(&self, formula: &Formula<usize>) -> Result<logic::Outcome, Limit> {
        decided(logic::check(&self.model().ok_or(Limit::Memory)?, formula))
    }

    pub fn check_each(&self, formulas: &[&Formula<usize>]) -> Vec<Result<logic::Outcome, Limit>> {
        let Some(model) = self.model() else { return formulas.iter().map(|_| Err(Limit::Memory)).collect() };
        logic::check_each(&model, formulas).into_iter().map(decided).collect()
    }

    /// Whether `outcome` may be due to treating a race of timers as an open choice.
    pub fn hangs_on_a_race(&self, formula: &Formula<usize>, outcome: &logic::Outcome) -> bool {
        let (Some(model), Some(draws), true) = (self.model(), &self.draws, rests_on_chance(formula, outcome)) else {
            return false;
        };
        draws.possible.as_ref().is_none_or(|possible| {
            let model = Model { kripke: Kripke { same_draw: Some(possible), ..model.kripke }, ..model };
            *possible != draws.certain && logic::refute(&model, formula).verdict != outcome.verdict
        })
    }

    /// The labels of `run` from the start on, and the index after which they repeat.
    pub fn labels(&self, run: &logic::Run) -> (Vec<Label>, Option<usize>) {
        let graph = self.survey.graph();
        let start = graph.initial().iter().find(|(node, _)| *node == run.start).map(|&(_, label)| label);
        let (mut edges, mut loop_start) = (&run.edges[..], run.loop_start);
        // The formula's automaton may have needed a first round that the run itself does not.
        while let Some(start) = loop_start.filter(|&start| start > 0 && edges.last() == edges.get(start - 1)) {
            (edges, loop_start) = (&edges[..edges.len() - 1], Some(start - 1));
        }
        (start.into_iter().chain(edges.iter().map(|&edge| graph.labels()[edge as usize])).collect(), loop_start)
    }
}

fn decided(outcome: logic::Outcome) -> Result<logic::Outcome, Limit> {
    if let Verdict::Undecided(limit) = outcome.verdict { Err(limit) } else { Ok(outcome) }
}

/// Whether `outcome` claims that some endless runs have a probability above 0.
pub(super) fn rests_on_chance(formula: &Formula<usize>, outcome: &logic::Outcome) -> bool {
    matches!(formula.kind, FormulaKind::AlmostSurely(_))
        && (outcome.needs_other_runs || outcome.run.as_ref().is_some_and(|run| run.loop_start.is_some()))
}
