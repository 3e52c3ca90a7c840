//! What is checked of a chart that has no requirements.

use rustc_hash::FxHashSet;

use super::conditions::{Probe, Test};
use super::stalls;
use super::subject::Subject;
use super::survey::{NO_ERROR, Occasion, Plan, Survey, failure};
use super::view::Clocks;
use crate::analysis::explore::{Keep, Label, Node};
use crate::analysis::prove::delays::delays_matter;
use crate::analysis::prove::finding::{Finding, Findings, Observer, Outcome};
use crate::analysis::prove::logic::Limit;
use crate::analysis::prove::runs::Objection;
use crate::base::diagnostic::Span;
use crate::chart::{Chart, StateId, StateKind, TransitionId};
use crate::run::step::{Fault, words};

const NAMES: [&str; 5] = ["no deadlock", "no stuck region", NO_ERROR, "every state occurs", "every transition occurs"];
const DEADLOCK: usize = 0;
const STUCK: usize = 1;
const ERROR: usize = 2;
const STATES: usize = 3;
const TRANSITIONS: usize = 4;

/// Of a longer list, the rest is only counted.
const MOST_LISTED: usize = 40;

pub(super) fn check(subject: Subject<'_>, is_likely: bool, observer: &mut dyn Observer) -> Findings {
    let results = NAMES.map(|name| Finding::new(name, Outcome::Undecided)).into();
    let mut checks = Checks {
        subject,
        is_likely,
        names: words::state_names(subject.chart),
        findings: Findings { results, ..Findings::default() },
        observer,
    };
    if !subject.chart.states.values().any(|state| state.kind == StateKind::And) {
        checks.findings.results[STUCK].outcome = Outcome::Holds;
    }
    let delays_matter = delays_matter(subject.chart);
    checks.search(false, !delays_matter);
    if delays_matter {
        checks.search(true, true);
    }
    checks.findings
}

struct Checks<'a> {
    subject: Subject<'a>,
    is_likely: bool,
    names: Vec<String>,
    findings: Findings,
    observer: &'a mut dyn Observer,
}

impl Checks<'_> {
    fn is_open(&self, check: usize) -> bool {
        self.findings.results[check].outcome == Outcome::Undecided
    }

    fn refute(&mut self, check: usize, finding: Result<Finding, Objection>) {
        match finding {
            _ if !self.is_open(check) => {}
            Ok(finding) => {
                self.observer.found(&finding);
                self.findings.results[check] = finding;
            }
            Err(objection) => self.findings.results[check].notes = vec![objection.note("run")],
        }
    }

    fn confirm(&mut self, check: usize) {
        if self.is_open(check) {
            self.findings.results[check] = Finding::new(NAMES[check], Outcome::Holds);
        }
    }

    /// `is_exact`: whether every path of this search is a run that the delays allow.
    fn search(&mut self, has_zones: bool, is_exact: bool) {
        let deadlock = Test::leaf(Probe::Deadlock);
        let may_cover = !self.is_open(STUCK) && !self.is_open(ERROR);
        let clocks = has_zones.then_some(Clocks { is_likely: self.is_likely, may_cover });
        let plan = Plan { goals: vec![(DEADLOCK, &deadlock)], atoms: &[], events: &[], keep: Keep::LABELS, clocks };
        let (mut survey, mut is_met) = (Survey::new(self.subject, plan), false);
        while let Some(occasion) = survey.advance(self.observer) {
            match occasion {
                Occasion::Goal(_, node) => {
                    let finding = self.deadlock(&mut survey, node);
                    self.refute(DEADLOCK, finding);
                    is_met = true;
                }
                Occasion::Error(node) => self.refute(ERROR, survey.failure(node, self.is_likely)),
                Occasion::Pause if has_zones && [DEADLOCK, STUCK, ERROR].iter().all(|&check| !self.is_open(check)) => {
                    if self.missing(&survey).iter().all(Vec::is_empty) {
                        break;
                    }
                }
                Occasion::Pause => {}
            }
        }
        let is_complete = survey.graph().is_complete();
        if is_complete && !is_met {
            self.confirm(DEADLOCK);
        }
        match self.is_open(ERROR).then(|| stalls::timeless(&mut survey)).flatten() {
            Some((labels, loop_start)) => {
                let finding = failure(self.subject.chart, Fault::Timeless);
                self.refute(ERROR, survey.shown(finding, &labels, Some(loop_start), self.is_likely));
            }
            None if is_complete && survey.error.is_none() => self.confirm(ERROR),
            None => {}
        }
        match self.is_open(STUCK).then(|| stalls::stuck(&mut survey)).flatten() {
            Some(stuck) => self.refute(STUCK, self.stuck(&survey, &stuck)),
            None if is_complete && is_exact => self.confirm(STUCK),
            None => {}
        }
        self.judge_occurrence(&survey, has_zones, is_exact);
        let states = survey.graph().len();
        for finding in
            self.findings.results.iter_mut().filter(|it| it.outcome == Outcome::Undecided && is_exact && !is_complete)
        {
            finding.notes.insert(0, Limit::Partial.to_string());
        }
        if !has_zones {
            self.findings.states = states;
        }
        self.findings.notes.extend(survey.notes());
    }

    fn judge_occurrence(&mut self, survey: &Survey<'_>, has_zones: bool, is_exact: bool) {
        for (check, missing) in [STATES, TRANSITIONS].into_iter().zip(self.missing(survey)) {
            let is_complete = survey.graph().is_complete();
            let heading = if is_complete { "never" } else { "not so far" };
            let mut notes: Vec<String> =
                missing.iter().take(MOST_LISTED).map(|it| format!("{heading}: {it}")).collect();
            notes.extend((missing.len() > MOST_LISTED).then(|| format!("and {} more", missing.len() - MOST_LISTED)));
            let finding = &mut self.findings.results[check];
            if missing.is_empty() && is_exact {
                (finding.outcome, finding.notes) = (Outcome::Holds, Vec::new());
            } else if !missing.is_empty() && is_complete {
                let is_by_delays = has_zones && finding.notes != notes && self.findings.notes.is_empty();
                notes.extend(is_by_delays.then(|| "that takes the delays into account".to_owned()));
                (finding.outcome, finding.notes) = (Outcome::Fails, notes);
            } else if finding.outcome == Outcome::Undecided {
                finding.notes = notes;
            }
        }
    }

    fn listed(&self, states: &[StateId]) -> String {
        let names: Vec<String> =
            states.iter().take(MOST_LISTED).map(|state| format!("`{}`", self.names[state.index()])).collect();
        names.join(", ") + if states.len() > MOST_LISTED { ", …" } else { "" }
    }

    /// `states` are in preorder. Resting in a state covers those around it.
    fn advice(&self, states: &[StateId]) -> String {
        let has_inner =
            |at: usize| states.get(at + 1).is_some_and(|&next| self.subject.chart.contains(states[at], next));
        let name = |at: usize| {
            let name = &self.names[states[at].index()];
            let is_plain = name.chars().all(|c| c.is_alphanumeric() || " _.[]".contains(c));
            if is_plain { name.clone() } else { format!("\"{name}\"") }
        };
        let names: Vec<String> = (0..states.len()).filter(|&at| !has_inner(at)).take(MOST_LISTED).map(name).collect();
        format!("if that is meant, declare `rest in {};`", names.join(", "))
    }

    fn deadlock(&self, survey: &mut Survey<'_>, node: Node) -> Result<Finding, Objection> {
        let packed = survey.graph().state(node).to_vec();
        let waiting = self.subject.waiting.among(self.subject.chart, survey.view.inner.load(&packed).values());
        let verb = if waiting.len() == 1 { "waits" } else { "wait" };
        let finding = Finding::new(NAMES[DEADLOCK], Outcome::Fails)
            .note(format!("nothing can happen any more, but {} still {verb} to leave", self.listed(&waiting)))
            .note(self.advice(&waiting));
        let labels = survey.path_to(node);
        survey.shown(finding, &labels, None, self.is_likely)
    }

    fn stuck(&self, survey: &Survey<'_>, stalls::Stuck { states, path }: &stalls::Stuck) -> Result<Finding, Objection> {
        let mut finding = Finding::new(NAMES[STUCK], Outcome::Fails)
            .note(format!("after this run, {} waits for ever, while other regions go on", self.listed(&states[..1])));
        finding
            .notes
            .extend((states.len() > 1).then(|| format!("that can also happen to {}", self.listed(&states[1..]))));
        survey.shown(finding.note(self.advice(&states[..1])), path, None, self.is_likely)
    }

    /// The states and the transitions that have not occurred. What is drawn once has occurred if one of its copies has.
    fn missing(&self, survey: &Survey<'_>) -> [Vec<String>; 2] {
        let chart = self.subject.chart;
        let (mut entered, mut fired) = (FxHashSet::default(), FxHashSet::default());
        let labels =
            survey.labels.ones().map(|label| label as Label).chain(survey.graph().initial().iter().map(|it| it.1));
        for step in labels.filter_map(|label| survey.view.step(label)) {
            entered.extend(step.entered.iter().map(|&state| drawn(chart.states[state].span, state.index(), "")));
            fired.extend(step.fired.iter().map(|(way, _)| drawn_case(chart, way.transition, way.case)));
        }
        let boxes = chart.states.iter().filter(|&(id, state)| !chart.is_boxless(id) && !state.is_hidden);
        let states = boxes.filter(|(id, state)| entered.insert(drawn(state.span, id.index(), "")));
        let states = states.map(|(id, _)| self.listed(&[id])).collect();
        let mut transitions = Vec::new();
        for (id, transition) in chart.transitions.iter().filter(|(_, it)| !chart.states[it.holder].is_hidden) {
            let cases: Vec<usize> =
                (0..transition.cases.len()).filter(|&case| fired.insert(drawn_case(chart, id, case))).collect();
            let place = chart.place_of(id);
            match cases.len() {
                all if all == transition.cases.len() && transition.label.is_empty() => transitions.push(place),
                all if all == transition.cases.len() => transitions.push(format!("{place}, `{}`", transition.label)),
                _ => transitions
                    .extend(cases.iter().map(|&case| format!("the way `{}` of {place}", transition.cases[case].label))),
            }
        }
        [states, transitions]
    }
}

/// The same for all copies of one text, and else different.
fn drawn(span: Span, index: usize, part: &str) -> (Span, usize, &str) {
    (span, if span == Span::NONE { index } else { 0 }, part)
}

fn drawn_case(chart: &Chart, id: TransitionId, case: usize) -> (Span, usize, &str) {
    drawn(chart.transitions[id].span, id.index(), &chart.transitions[id].cases[case].label)
}
