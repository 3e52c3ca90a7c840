//! What the game does not promise of a synthesised chart.

use crate::analysis::game::{Deadlock, Player, Specification};
use crate::api::loader::{ChartFile, Request};
use crate::api::prove::{Outcome, ProveOptions, Subject};
use crate::base::diagnostic::codes::scenario::{NO_ENVIRONMENT, REACHABLE_DEADLOCK, UNMET_EXISTENTIAL};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Sources};
use crate::scenario::Scenario;

/// A prechart that only the system can set off is usually one whose `actor` is missing.
pub(super) fn of_missing_environment(scenarios: &[Scenario], specification: &Specification) -> Option<Diagnostic> {
    if specification.events_of(Player::Environment).next().is_some() {
        return None;
    }
    let scenario = scenarios.iter().find(|scenario| scenario.is_universal && !scenario.prechart.is_empty())?;
    let sender = &scenario.lifelines[scenario.messages.first()?.sender].name;
    let warning = Diagnostic::new(NO_ENVIRONMENT, "no event is the environment's, so the chart has no inputs")
        .at(sender.span, "a lifeline of the system")
        .help(format!("if it is outside the system, write `actor {}` in each scenario", sender.text));
    Some(warning)
}

/// `found` may be the limit that ended the search.
pub(super) fn of_deadlock(
    found: Result<Option<Deadlock>, String>,
    specification: &Specification,
) -> Option<Diagnostic> {
    let Deadlock { way, duties } = match found {
        Ok(found) => found?,
        Err(limit) => {
            let warning = Diagnostic::new(REACHABLE_DEADLOCK, "the chart may be able to reach a deadlock");
            return Some(
                warning.note(format!("it can block all required events, and the search for a way out {limit}")),
            );
        }
    };
    let inputs: Vec<&str> = way.iter().map(|&input| specification.name(input)).collect();
    let when =
        if inputs.is_empty() { "as it starts".to_owned() } else { format!("on the inputs {}", inputs.join(", ")) };
    // With only the environment's arrow cold, the system would lose its excuse and keep its own duties.
    let arrows = if duties.len() > 1 { "all the marked arrows" } else { "its arrow" };
    let warning = Diagnostic::new(REACHABLE_DEADLOCK, format!("the chart reaches a deadlock {when}"))
        .note("the system is excused there, since an event that the environment owes never comes")
        .help(format!("allow that event, or make {arrows} cold"));
    Some(duties.iter().fold(warning, |warning, duty| {
        warning
            .at(duty.span, format!("required, but forbidden by `{}`", specification.scenario_name(duty.forbidden_by)))
    }))
}

/// Proves `chart` against the scenarios of `request`, as `prove --scenarios` would.
pub(super) fn of_existential(
    scenarios: &[Scenario],
    chart: Option<&str>,
    sources: &mut Sources,
    request: &Request,
    options: ProveOptions,
) -> Vec<Diagnostic> {
    let existential = scenarios.iter().filter(|scenario| !scenario.is_universal);
    let problems = &mut Diagnostics::default();
    let findings = chart.filter(|_| existential.clone().next().is_some()).and_then(|chart| {
        let (name, file) = ("the synthesised chart".to_owned(), sources.add("the synthesised chart", chart));
        let charts = vec![ChartFile { name, file_name: "chart.puml".to_owned(), file, declarations: None }];
        let scenarios = request.charts.iter().map(|given| given.file).collect();
        let (request, questions) = (Request { charts, scenarios, ..Request::default() }, options.questions(sources));
        Subject::load(sources, &request, &questions, problems)?.prove(&questions, sources, &mut (), problems)
    });
    let results = findings.map(|findings| findings.results).unwrap_or_default();
    let warning = |Scenario { name, .. }: &Scenario| {
        let finding = results.iter().find(|finding| finding.name == name.text);
        let warning = match finding.map(|finding| finding.outcome) {
            Some(Outcome::Holds) => return None,
            Some(Outcome::Fails) => Diagnostic::new(
                UNMET_EXISTENTIAL,
                format!("`{}` cannot happen in the chart", name.text),
            )
            .help(
                "the chart does only what universal scenarios require: add one that leads to this, or edit the chart",
            ),
            _ => {
                let error = problems.iter().find(|problem| problem.is_error()).map(|error| &error.message);
                let reasons = finding.into_iter().flat_map(|finding| &finding.notes).chain(error);
                let message = format!("it is not known whether `{}` can happen in the chart", name.text);
                reasons.fold(Diagnostic::new(UNMET_EXISTENTIAL, message), |warning, reason| warning.note(reason))
            }
        };
        Some(warning.at(name.span, "an existential scenario"))
    };
    existential.filter_map(warning).collect()
}
