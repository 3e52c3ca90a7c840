//! Decides requirements: invariants and reachability during the search, and all others on its graph.

use rustc_hash::FxHashMap;

use super::conditions::{Compiler, Test, vocabulary};
use super::judge::{Judge, rests_on_chance};
use super::stalls;
use super::subject::Subject;
use super::survey::{Occasion, Plan, Survey, failure};
use super::view::Clocks;
use crate::analysis::explore::Keep;
use crate::analysis::prove::delays::delays_matter;
use crate::analysis::prove::finding::{Finding, Findings, Observer, Outcome};
use crate::analysis::prove::logic::{self, Class, Verdict};
use crate::analysis::prove::runs::Objection;
use crate::base::diagnostic::{Diagnostic, Diagnostics, Span};
use crate::base::temporal::{Formula, FormulaKind};
use crate::chart::{Chart, Condition, EventId, Requirement};
use crate::run::step::Fault;

/// A search that has nothing left to decide still goes on up to so many states, to count them and to look for errors.
const FEW_STATES: usize = 10_000;

/// The zones know nothing of a scenario's time bounds, so several runs to its goal are tested against the delays.
const MOST_TRIES: usize = 200;

const AT_THE_START: &str = "this is read at the start only; for all states, write `G (...)`";

pub(super) struct Asked {
    pub questions: Vec<Question>,
    pub findings: Vec<Finding>,
    pub atoms: Vec<Test>,
    pub events: Vec<EventId>,
    /// A formula about the same atoms, and the warning for a run that breaks it.
    pub caveat: Option<(Formula<usize>, Diagnostic)>,
}

pub(super) struct Question {
    pub kind: Kind,
    /// Of an invariant, which is vacuous if one of them never holds.
    pub premises: Vec<(Span, Test)>,
    pub is_likely: bool,
}

pub(super) enum Kind {
    /// Reaching such a state gives this outcome, and else there is the other.
    Goal(Test, Outcome),
    Temporal {
        formula: Formula<usize>,
        is_safety: bool,
    },
}

impl Asked {
    pub fn new(chart: &Chart, requirements: &[Requirement], almost_surely: bool, compiler: &mut Compiler<'_>) -> Self {
        let (mut questions, mut findings, mut atoms) = (Vec::new(), Vec::new(), Vec::new());
        for Requirement { name, formula, text } in requirements {
            let formula = if almost_surely { formula.clone().almost_surely() } else { formula.clone() };
            let mut own = Vec::new();
            let numbered = formula.numbered(&mut own);
            let class = vocabulary(chart, &own).and_then(|(own, words)| logic::class(&numbered, &own, &[], &words));
            let kind = match (formula.invariant(), formula.reachability()) {
                (Some(kept), _) => Kind::Goal(compiler.test(&!kept), Outcome::Fails),
                (_, Some(goal)) => Kind::Goal(compiler.test(&goal), Outcome::Holds),
                _ => Kind::Temporal { formula: formula.numbered(&mut atoms), is_safety: class == Some(Class::Safety) },
            };
            let premises = if matches!(kind, Kind::Goal(_, Outcome::Fails)) { premises(&formula) } else { Vec::new() };
            let premises = premises.into_iter().map(|(span, premise)| (span, compiler.test(&premise))).collect();
            questions.push(Question {
                kind,
                premises,
                is_likely: matches!(formula.kind, FormulaKind::AlmostSurely(_)),
            });
            findings.push(Finding {
                formula: name.as_ref().map(|_| text.clone()),
                class: class.map(Class::name),
                notes: Vec::from_iter(formula.of_all_runs().condition().map(|_| AT_THE_START.to_owned())),
                ..Finding::new(name.as_ref().unwrap_or(text), Outcome::Undecided)
            });
        }
        let atoms = atoms.iter().map(|atom| compiler.test(atom)).collect();
        Self { questions, findings, atoms, events: compiler.events.clone(), caveat: None }
    }

    pub fn check(
        &self,
        subject: Subject<'_>,
        trusts_zones: bool,
        observer: &mut dyn Observer,
        d: &mut Diagnostics,
    ) -> Findings {
        let mut prover = Prover {
            asked: self,
            subject,
            delays_matter: delays_matter(subject.chart),
            trusts_zones,
            untimed: vec![None; self.questions.len()],
            findings: Findings { results: self.findings.clone(), ..Findings::default() },
            observer,
            d,
        };
        prover.search(None);
        for is_likely in [false, true].into_iter().filter(|_| delays_matter(subject.chart)) {
            prover.search(Some(is_likely));
        }
        prover.findings
    }
}

/// The premise of each arrow that the invariant `formula` asserts.
fn premises(formula: &Formula<Condition>) -> Vec<(Span, Condition)> {
    match &formula.kind {
        FormulaKind::Implies(parts) => {
            parts[0].condition().map(|premise| (parts[0].span, premise)).into_iter().collect()
        }
        FormulaKind::Not(_) | FormulaKind::Or(_) => Vec::new(),
        _ => formula.operands().iter().flat_map(premises).collect(),
    }
}

struct Prover<'a> {
    asked: &'a Asked,
    subject: Subject<'a>,
    delays_matter: bool,
    trusts_zones: bool,
    /// For each question, what the search without zones said, if that may not stand under the delays.
    untimed: Vec<Option<Outcome>>,
    findings: Findings,
    observer: &'a mut dyn Observer,
    d: &'a mut Diagnostics,
}

impl<'a> Prover<'a> {
    fn is_open(&self, index: usize) -> bool {
        let results = &self.findings.results;
        // The questions about a scenario are the parts of one.
        let is_moot = self.subject.case.is_some() && results.iter().any(|part| part.outcome == Outcome::Fails);
        results[index].outcome == Outcome::Undecided && !is_moot
    }

    fn verdict(&self, index: usize, outcome: Outcome) -> Finding {
        Finding { outcome, ..self.asked.findings[index].clone() }
    }

    fn doubt(&mut self, index: usize, why: String) {
        self.findings.results[index].notes = vec![why];
    }

    fn decide(&mut self, index: usize, finding: Finding) {
        if finding.outcome == Outcome::Fails {
            self.observer.found(&finding);
        }
        self.findings.results[index] = finding;
    }

    /// With zones, it takes only the questions that are likely, or only the others.
    fn search(&mut self, zones: Option<bool>) {
        let Asked { questions, atoms, events, .. } = self.asked;
        let is_taken = |&index: &usize| self.is_open(index) && zones.is_none_or(|it| it == questions[index].is_likely);
        let open: Vec<usize> = (0..questions.len()).filter(is_taken).collect();
        if open.is_empty() {
            return;
        }
        let goal =
            |&index: &usize| if let Kind::Goal(goal, _) = &questions[index].kind { Some((index, goal)) } else { None };
        let mut goals: Vec<(usize, &Test)> = open.iter().filter_map(goal).collect();
        let needs_graph = goals.len() < open.len();
        let premises =
            open.iter().flat_map(|&index| questions[index].premises.iter().map(move |premise| (index, premise)));
        let premises: Vec<(usize, &(Span, Test))> = premises.collect();
        goals.extend((questions.len()..).zip(premises.iter().map(|(_, (_, premise))| premise)));
        let mut is_met = vec![false; questions.len() + premises.len()];
        let plan = Plan {
            goals,
            atoms,
            events,
            keep: if needs_graph { Keep { choices: true, ..Keep::LABELS } } else { Keep::PATHS },
            clocks: zones.map(|is_likely| Clocks { is_likely, may_cover: !needs_graph }),
        };
        let mut survey = Survey::new(self.subject, plan);
        self.follow(&mut survey, &open, &mut is_met);

        let is_whole = survey.graph().is_complete() && survey.error.is_none();
        let judge = (needs_graph && open.iter().any(|&index| self.is_open(index))).then(|| Judge::new(&survey));
        let temporal = open.iter().filter_map(|&index| match &questions[index].kind {
            Kind::Temporal { formula, .. } if self.is_open(index) => Some((index, formula)),
            _ => None,
        });
        let (places, formulas): (Vec<usize>, Vec<_>) = temporal.unzip();
        let outcomes = judge.iter().flat_map(|judge| judge.check_each(&formulas));
        let mut checked: FxHashMap<usize, _> = places.into_iter().zip(outcomes).collect();
        for &index in &open {
            match (&questions[index].kind, &judge) {
                _ if !self.is_open(index) => {}
                (Kind::Goal(_, if_met), _) if is_whole && !is_met[index] => {
                    self.decide(index, self.verdict(index, Outcome::of(*if_met == Outcome::Fails)));
                    let unmet = premises
                        .iter()
                        .zip(&is_met[questions.len()..])
                        .filter(|(of, is_met)| of.0 == index && !**is_met);
                    self.d.extend(
                        unmet.map(|((_, (span, _)), _)| logic::Warning::Vacuous { premise: *span }.diagnostic()),
                    );
                }
                (Kind::Temporal { formula, .. }, Some(judge)) if let Some(checked) = checked.remove(&index) => {
                    self.judge(index, (formula, checked), judge, &survey, zones.is_some())
                }
                _ => {}
            }
        }
        judge.iter().for_each(|judge| self.check_caveat(judge, &survey));
        drop(judge);
        self.conclude(&mut survey, &open, zones.is_some());
        if self.findings.error.is_none() && survey.graph().is_complete() && stalls::may_be_timeless(&survey) {
            if !needs_graph {
                let clocks = zones.map(|is_likely| Clocks { is_likely, may_cover: false });
                survey = Survey::new(
                    self.subject,
                    Plan { goals: Vec::new(), atoms: &[], events: &[], keep: Keep::LABELS, clocks },
                );
                while survey.advance(self.observer).is_some() {}
            }
            self.findings.error = stalls::timeless(&mut survey).and_then(|(labels, loop_start)| {
                survey.shown(failure(self.subject.chart, Fault::Timeless), &labels, Some(loop_start), true).ok()
            });
        }
    }

    /// Runs the search, and decides what can be decided on the way.
    fn follow(&mut self, survey: &mut Survey<'a>, open: &[usize], is_met: &mut [bool]) {
        let (questions, mut next_check, mut tries) = (&self.asked.questions, 0, 0);
        while let Some(occasion) = survey.advance(self.observer) {
            match occasion {
                Occasion::Goal(index, node) => {
                    is_met[index] = true;
                    if let Some(Question { kind: Kind::Goal(goal, outcome), is_likely, .. }) = questions.get(index) {
                        let labels = survey.path_to(node);
                        match survey.shown(self.verdict(index, *outcome), &labels, None, *is_likely) {
                            Ok(finding) => self.decide(index, finding),
                            Err(why) => {
                                self.doubt(index, objected(*outcome, &why));
                                tries += 1;
                                if self.subject.case.is_some() && tries < MOST_TRIES {
                                    survey.look_again(index, goal);
                                }
                            }
                        }
                    }
                }
                Occasion::Error(node) if self.findings.error.is_none() => {
                    self.findings.error =
                        survey.failure(node, open.iter().all(|&index| questions[index].is_likely)).ok();
                    self.findings.error.iter().for_each(|error| self.observer.found(error));
                }
                Occasion::Pause if survey.graph().expanded() >= next_check => {
                    next_check = 4 * survey.graph().expanded();
                    self.refute_safety(survey, open);
                }
                Occasion::Error(_) | Occasion::Pause => {}
            }
            // A goal that was met by a run which the delays rule out is left to the zones.
            let is_done = |&index: &usize| !self.is_open(index) || (is_met[index] && self.subject.case.is_none());
            if survey.graph().len() > FEW_STATES && open.iter().all(is_done) {
                return;
            }
        }
    }

    fn check_caveat(&mut self, judge: &Judge<'_>, survey: &Survey<'_>) {
        if let Some((formula, warning)) = &self.asked.caveat
            && self.findings.results.iter().all(|part| part.outcome != Outcome::Fails)
            && self.d.iter().all(|told| told.code != warning.code)
            && let Ok(logic::Outcome { verdict: Verdict::Fails, run: Some(run), .. }) = judge.check(formula)
            && let (labels, loop_start) = judge.labels(&run)
            && let Ok(Finding { run: Some(run), .. }) =
                survey.shown(self.verdict(0, Outcome::Fails), &labels, loop_start, false)
            && let Some(last) = run.steps.last()
        {
            self.d.push(warning.clone().note(format!("such a run gets to {}", last.active.join(", "))));
        }
    }

    fn refute_safety(&mut self, survey: &Survey<'_>, open: &[usize]) {
        let mut judge = None;
        for &index in open {
            let question = &self.asked.questions[index];
            if let Kind::Temporal { formula, is_safety: true } = &question.kind
                && self.is_open(index)
                && let judge = judge.get_or_insert_with(|| Judge::of_finite_runs(survey))
                && let Ok(logic::Outcome { verdict: Verdict::Fails, run: Some(run), .. }) = judge.check(formula)
                && let (labels, None) = judge.labels(&run)
                && let Ok(finding) =
                    survey.shown(self.verdict(index, Outcome::Fails), &labels, None, question.is_likely)
            {
                self.decide(index, finding);
            }
        }
    }

    fn judge(
        &mut self,
        index: usize,
        (formula, checked): (&Formula<usize>, Result<logic::Outcome, logic::Limit>),
        judge: &Judge<'_>,
        survey: &Survey<'_>,
        has_zones: bool,
    ) {
        let checked = match checked {
            Ok(checked) => checked,
            Err(logic::Limit::Partial) => return,
            Err(limit) => return self.doubt(index, limit.to_string()),
        };
        let outcome = Outcome::of(checked.verdict == Verdict::Holds);
        if has_zones && !self.trusts_zones && self.untimed[index].is_some_and(|untimed| untimed != outcome) {
            return self.findings.results[index]
                .notes
                .push("`--zones` decides it on the runs that the delays allow".to_owned());
        }
        self.untimed[index] = Some(outcome);
        let mut finding = self.verdict(index, outcome);
        if checked.holds_almost_surely {
            finding = finding.note("it fails only on runs of probability 0, and holds with `--almost-surely`");
        }
        if let Some(run) = &checked.run {
            let (labels, loop_start) = judge.labels(run);
            match survey.shown(finding, &labels, loop_start, self.asked.questions[index].is_likely) {
                Ok(shown) => finding = shown,
                Err(why) => return self.doubt(index, objected(outcome, &why)),
            }
        }
        // A declared action is assumed to be taken where it is enabled, and the delays have a say in where that is.
        let assumes_runs = checked.run.is_none() && !self.subject.chart.requirements.fairness.is_empty();
        if self.delays_matter
            && !has_zones
            && (checked.needs_other_runs || assumes_runs || rests_on_chance(formula, &checked))
        {
            let why =
                format!("it {} if timers run out in any order, but the delays rule out some orders", outcome.name());
            return self.doubt(index, why);
        }
        if judge.hangs_on_a_race(formula, &checked) {
            return self
                .doubt(index, "it depends on the odds in a race of timers that are not all exponential".to_owned());
        }
        self.d.extend(checked.warnings.iter().map(logic::Warning::diagnostic));
        self.decide(index, finding);
    }

    fn conclude(&mut self, survey: &mut Survey<'_>, open: &[usize], has_zones: bool) {
        let (graph, findings) = (survey.graph(), &mut self.findings);
        let why = match findings.error {
            Some(_) if graph.is_complete() => "no run refutes it, but some end in a run-time error".to_owned(),
            _ => logic::Limit::Partial.to_string(),
        };
        let is_cut_short = !graph.is_complete() || findings.error.is_some();
        for &index in open.iter().filter(|_| is_cut_short && (has_zones || !self.delays_matter)) {
            let finding = &mut findings.results[index];
            finding.notes.extend((finding.outcome == Outcome::Undecided).then(|| why.clone()));
        }
        if !has_zones {
            findings.states = graph.len();
        }
        findings.notes.extend(survey.notes());
    }
}

fn objected(outcome: Outcome, why: &Objection) -> String {
    why.note(if outcome == Outcome::Fails { "counterexample" } else { "witness" })
}
