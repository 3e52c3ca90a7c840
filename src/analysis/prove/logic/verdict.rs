//! A requirement's verdict, with the run that shows it and the reasons to doubt that it says what was meant.

use std::cell::Cell;

use super::closure::hopeless_run;
use super::cycles::machine_closed;
use super::labels::Labels;
use super::model::{Limit, Model, Run};
use super::terms::{Property, Term, TermId};
use super::witness::Runs;
use crate::base::diagnostic::codes::logic::{NOT_MACHINE_CLOSED, VACUOUS};
use crate::base::diagnostic::{Diagnostic, Span};
use crate::base::temporal::{Formula, FormulaKind};
use crate::base::threads;

/// Each costs one more check of the formula.
const PREMISES_TESTED: usize = 16;

/// A graph with fewer is judged sooner than threads start.
const FEW_EDGES: usize = 10_000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Verdict {
    Holds,
    Fails,
    Undecided(Limit),
}

#[derive(Clone, Debug)]
pub(crate) struct Outcome {
    pub verdict: Verdict,
    /// A counterexample if it fails, and a witness if it holds.
    pub run: Option<Run>,
    /// Whether the verdict rests on runs besides `run`. If not, it stands in each part of the graph that has `run`.
    pub needs_other_runs: bool,
    /// It fails, but only on runs of probability 0.
    pub holds_almost_surely: bool,
    pub warnings: Vec<Warning>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Warning {
    Vacuous {
        premise: Span,
    },
    /// After some run of so many steps, the assumption can no longer hold.
    NotMachineClosed {
        assumption: Span,
        steps: usize,
    },
}

impl Warning {
    pub fn diagnostic(&self) -> Diagnostic {
        match self {
            Self::Vacuous { premise } => Diagnostic::new(
                VACUOUS,
                "this requirement holds whatever follows its premise",
            )
            .at(*premise, "never holds where it is read")
            .help("check the premise, and that the chart can get there; outside `G`, it is read at the start only"),
            Self::NotMachineClosed { assumption, steps } => {
                let label = match steps {
                    0 => "cannot hold from the start".to_owned(),
                    1 => "after one step, this may no longer be able to hold".to_owned(),
                    steps => format!("after {steps} steps, this may no longer be able to hold"),
                };
                Diagnostic::new(NOT_MACHINE_CLOSED, "this assumption is not machine closed")
                    .at(*assumption, label)
                    .help("the requirement excuses all that such a run does; declare fairness in place of assuming it")
            }
        }
    }
}

/// The verdict alone, with its run.
///
/// A formula that is not made of `A` and `E` formulas is one about all runs. At the top, an `A` ranges over the runs
/// from all initial states, and so does an `E`.
pub(crate) fn refute(model: &Model, formula: &Formula<usize>) -> Outcome {
    let fairness = machine_closed(&model.kripke, model.fairness);
    let model = Model { fairness: &fairness, ..*model };
    decide(&mut Labels::new(model, runs_of(&model, formula)), formula, None)
}

/// As [`refute`], with warnings, and telling whether a formula that fails holds almost surely.
pub(crate) fn check(model: &Model, formula: &Formula<usize>) -> Outcome {
    check_noting(model, formula, &Cell::default())
}

/// As [`check`], for each of `formulas`. On a large graph the cores share them, and the memory. One that lacks room
/// then is checked again by itself, so no result depends on the number of cores.
pub(crate) fn check_each(model: &Model, formulas: &[&Formula<usize>]) -> Vec<Outcome> {
    let threads = formulas.len().min(threads::cores());
    if threads < 2 || model.kripke.targets.len() < FEW_EDGES {
        return formulas.iter().map(|formula| check(model, formula)).collect();
    }
    let shared = Model { max_bytes: model.max_bytes / threads, ..*model };
    let outcomes = threads::map_in_parallel(formulas, |formula| {
        let lacks_room = Cell::default();
        Some(check_noting(&shared, formula, &lacks_room)).filter(|_| !lacks_room.get())
    });
    outcomes.into_iter().zip(formulas).map(|(outcome, it)| outcome.unwrap_or_else(|| check(model, it))).collect()
}

fn check_noting(model: &Model, formula: &Formula<usize>, lacks_room: &Cell<bool>) -> Outcome {
    let note = |limit: &Limit| lacks_room.set(lacks_room.get() || *limit != Limit::Partial);
    let decide = |labels: &mut Labels, without| {
        let outcome = decide(labels, formula, without);
        if let Verdict::Undecided(limit) = &outcome.verdict {
            note(limit);
        }
        outcome
    };
    let fairness = machine_closed(&model.kripke, model.fairness);
    let model = Model { fairness: &fairness, ..*model };
    let mut labels = Labels::new(model, runs_of(&model, formula));
    let mut outcome = decide(&mut labels, None);
    if !model.kripke.is_complete() {
        return outcome;
    }
    if outcome.verdict == Verdict::Holds {
        let mut arrows = Vec::new();
        premises(formula, true, &mut arrows);
        let mut vacuous: Vec<&Formula<usize>> = Vec::new();
        for [premise, conclusion] in arrows.into_iter().take(PREMISES_TESTED) {
            let is_told = vacuous.iter().any(|outer| outer.parts().any(|part| std::ptr::eq(part, conclusion)));
            if !is_told && decide(&mut labels, Some(conclusion)).verdict == Verdict::Holds {
                vacuous.push(conclusion);
                outcome.warnings.push(Warning::Vacuous { premise: premise.span });
            }
        }
    }
    if let FormulaKind::Implies(parts) = &formula.of_all_runs().kind
        && !parts[0].is_state_formula()
        && !outcome.warnings.contains(&Warning::Vacuous { premise: parts[0].span })
        && let assumption = labels.terms.of(&parts[0], true, None)
        && let Ok(Some(run)) = hopeless_run(&mut labels, assumption).inspect_err(note)
    {
        outcome.warnings.push(Warning::NotMachineClosed { assumption: parts[0].span, steps: run.edges.len() });
    }
    let is_finite = outcome.run.as_ref().is_some_and(|run| run.loop_start.is_none());
    let is_plain = is_finite && !formula.of_all_runs().has_quantifier();
    if outcome.verdict == Verdict::Fails && labels.runs == Runs::Fair && has_draws(&model) && !is_plain {
        labels = Labels::new(model, Runs::Likely);
        outcome.holds_almost_surely = decide(&mut labels, None).verdict == Verdict::Holds;
    }
    outcome
}

fn has_draws(model: &Model) -> bool {
    model.kripke.same_draw.is_some_and(|same_draw| !same_draw.is_clear())
}

/// With no random draw, a scheduler can give any one run probability 1.
fn runs_of(model: &Model, formula: &Formula<usize>) -> Runs {
    if matches!(formula.kind, FormulaKind::AlmostSurely(_)) && has_draws(model) { Runs::Likely } else { Runs::Fair }
}

/// The two sides of each arrow that `formula` asks of all runs; with `false`, that its negation does.
fn premises<'f>(formula: &'f Formula<usize>, holds: bool, found: &mut Vec<&'f [Formula<usize>; 2]>) {
    match &formula.kind {
        FormulaKind::Exists(_) if holds => {}
        FormulaKind::All(_) if !holds => {}
        FormulaKind::Not(inner) => premises(inner, !holds, found),
        FormulaKind::Implies(parts) | FormulaKind::LeadsTo(parts) => {
            found.extend(holds.then_some(&**parts));
            premises(&parts[0], !holds, found);
            premises(&parts[1], holds, found);
        }
        _ => formula.operands().iter().for_each(|part| premises(part, holds, found)),
    }
}

fn is_quantified(formula: &Formula<usize>) -> bool {
    use FormulaKind::*;
    match formula.kind {
        All(_) | Exists(_) => true,
        Not(_) | And(_) | Or(_) | Implies(_) | AlmostSurely(_) => formula.operands().iter().all(is_quantified),
        _ => false,
    }
}

fn decide(labels: &mut Labels, formula: &Formula<usize>, falsified: Option<&Formula<usize>>) -> Outcome {
    let is_quantified = is_quantified(formula);
    let term = labels.terms.of(formula, is_quantified, falsified);
    let term = if is_quantified { term } else { labels.terms.exists(term, false) };
    decide_term(labels, term)
}

fn decide_term(labels: &mut Labels, id: TermId) -> Outcome {
    let of = |holds| if holds { Verdict::Holds } else { Verdict::Fails };
    let outcome = |verdict, run, needs_other_runs| Outcome {
        verdict,
        run,
        needs_other_runs,
        holds_almost_surely: false,
        warnings: Vec::new(),
    };
    match labels.terms[id].clone() {
        Term::Literal(Property::Exists(path), holds) => {
            let path = labels.terms.joined(path);
            match labels.witness(path) {
                Ok(run) => {
                    let needs_other_runs = labels.terms.claims_a_run(path, run.is_some());
                    outcome(of(run.is_some() == holds), run, needs_other_runs)
                }
                Err(limit) => outcome(Verdict::Undecided(limit), None, false),
            }
        }
        Term::And(parts) | Term::Or(parts) => {
            let is_and = matches!(labels.terms[id], Term::And(_));
            let mut all = outcome(of(is_and), None, false);
            for part in parts {
                let one = decide_term(labels, part);
                match one.verdict {
                    verdict if verdict == of(!is_and) => return one,
                    Verdict::Undecided(_) => all.verdict = one.verdict,
                    _ => {
                        all.needs_other_runs |= one.needs_other_runs || (all.run.is_some() && one.run.is_some());
                        all.run = all.run.or(one.run);
                    }
                }
            }
            if all.verdict == of(is_and) { all } else { outcome(all.verdict, None, false) }
        }
        _ => unreachable!("the top of a formula joins quantified ones"),
    }
}
