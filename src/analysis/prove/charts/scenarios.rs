//! A verdict on each scenario, from a search of its own. A scenario is asked as one or two requirements.

use super::Settings;
use super::conditions::{Compiler, Probe, Test};
use super::requirements::{Asked, Kind, Question};
use super::subject::Subject;
use super::tracker::{Case, Fact};
use crate::analysis::prove::finding::{Finding, Findings, Observer, Outcome};
use crate::base::diagnostic::codes::logic::VACUOUS;
use crate::base::diagnostic::codes::watch::{NEVER_APPLIES, SAVED_BY_CUT_OFF};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Sources};
use crate::base::temporal::FormulaKind::{Always, And, Atom, Eventually, Exists, Not, Or};
use crate::base::temporal::{Formula, FormulaKind};
use crate::chart::Chart;
use crate::run::step::{Program, Scope, open_constant};
use crate::scenario::Scenario;

/// Adds the verdicts on the chart's scenarios to `findings`. `None` after an error, which is in `d`.
pub(crate) fn prove_scenarios(
    chart: &Chart,
    mut findings: Findings,
    (settings, sources): (Settings, &Sources),
    observer: &mut dyn Observer,
    d: &mut Diagnostics,
) -> Option<Findings> {
    let (mut scope, waiting) = (Scope::new(chart), Compiler::new(chart).waiting());
    let cases: Vec<Case> =
        (0..chart.scenarios.list.len()).map(|at| Case::new(chart, at, sources, &mut scope)).collect();
    let (program, mut open) = (Program::new(chart), scope.open_constants());
    open.extend(program.as_ref().err().into_iter().flatten());
    d.extend(open.iter().map(|&id| open_constant(chart, id)));
    let program = program.ok().filter(|_| open.is_empty())?;
    for case in &cases {
        let subject =
            Subject { chart, program: &program, waiting: &waiting, limits: settings.limits, case: Some(case) };
        let (scenario, warnings) = (case.automaton().scenario(), &mut Diagnostics::default());
        let own = asked(case, settings.almost_surely).check(subject, settings.trusts_zones, observer, warnings);
        let with = |outcome| own.results.iter().find(|finding| finding.outcome == outcome);
        let mut finding = with(Outcome::Fails).or(with(Outcome::Undecided)).unwrap_or(&own.results[0]).clone();
        if finding.outcome == Outcome::Fails && !scenario.is_universal {
            finding.notes.push("no run completes it".to_owned());
        }
        for warning in warnings.iter().filter(|it| it.code != SAVED_BY_CUT_OFF || finding.outcome == Outcome::Holds) {
            d.push(if warning.code == VACUOUS { never_applies(scenario) } else { warning.clone() });
        }
        // What ended a search matters only if that left the verdict open.
        for note in own.notes.into_iter().filter(|_| finding.outcome == Outcome::Undecided) {
            findings.notes.extend((!findings.notes.contains(&note)).then_some(note));
        }
        (findings.states, findings.error) = (findings.states.max(own.states), findings.error.or(own.error));
        findings.results.push(finding);
    }
    Some(findings)
}

/// That some run completes the scenario; or that none violates it, and none leaves a copy in a hot cut without excuse.
fn asked(case: &Case<'_>, is_likely: bool) -> Asked {
    let (scenario, test) = (case.automaton().scenario(), |fact| Test::leaf(Probe::Scenario(fact)));
    let kind = Kind::Goal(test(Fact::Decided), Outcome::of(!scenario.is_universal));
    let premises = Vec::from_iter(scenario.is_universal.then(|| (scenario.name.span, test(Fact::Applies))));
    let mut questions = vec![Question { kind, premises, is_likely }];
    let (mut atoms, mut caveat) = (Vec::new(), None);
    if scenario.is_universal && !(scenario.last_cut() - scenario.prechart).is_empty() {
        atoms.extend([Fact::Breakpoint].into_iter().chain((0..case.awaited.len()).map(Fact::Awaits)).map(test));
        let again_and_again = Formula::from(Always(boxed(Eventually(boxed(Atom(0))))));
        let in_the_end = |atom| Formula::from(Eventually(boxed(Always(boxed(Atom(atom))))));
        let moves_on = match atoms.len() {
            1 => again_and_again,
            count => Or([again_and_again].into_iter().chain((1..count).map(in_the_end)).collect()).into(),
        };
        let formula = if is_likely { moves_on.almost_surely() } else { moves_on };
        questions.push(Question {
            kind: Kind::Temporal { formula, is_safety: false },
            premises: Vec::new(),
            is_likely,
        });
        if !case.watch.assumed.is_empty() {
            caveat = Some((can_move_on(atoms.len()), saved_by_cut_off(scenario)));
            atoms.push(test(Fact::CutOff));
        }
    }
    let findings = vec![Finding::new(&scenario.name.text, Outcome::Undecided); questions.len()];
    Asked { questions, findings, atoms, events: Vec::new(), caveat }
}

/// That each copy can still leave its hot cut, or wait for an input, in a run that is not cut off. The atoms before
/// `cut_off` are the breakpoint and the awaited inputs.
fn can_move_on(cut_off: usize) -> Formula<usize> {
    let is_relieved = Or((0..cut_off).map(|atom| Atom(atom).into()).collect());
    let moves_on = And(vec![is_relieved.into(), Not(boxed(Atom(cut_off))).into()]);
    Always(boxed(Or(vec![Atom(cut_off).into(), Exists(boxed(Eventually(boxed(moves_on)))).into()]))).into()
}

fn boxed(kind: FormulaKind<usize>) -> Box<Formula<usize>> {
    Box::new(kind.into())
}

fn saved_by_cut_off(scenario: &Scenario) -> Diagnostic {
    let message = format!("`{}` holds only because the runs that would break it are cut off", scenario.name.text);
    Diagnostic::new(SAVED_BY_CUT_OFF, message)
        .at(scenario.name.span, "can wait in vain, until an input comes that is assumed not to")
        .help("let the chart give what the main chart requires; to count such runs, make the `actor` a `participant`")
}

fn never_applies(scenario: &Scenario) -> Diagnostic {
    Diagnostic::new(NEVER_APPLIES, format!("`{}` holds only because it never applies", scenario.name.text))
        .at(scenario.name.span, "no run comes to its main chart")
        .help("check its prechart and its cold conditions, and that the chart can get there")
}
