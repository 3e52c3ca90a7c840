//! Files of scenarios, as `check`, `inspect`, `render` and `synthesize` read them.

use rustc_hash::FxHashMap;

use super::loader::{ChartFile, Request, ScenarioUse, load_chart};
use crate::base::diagnostic::codes::scenario::{ILLUSTRATION, NAMED_TWICE, NO_SCENARIO};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Presenter, Sources, Span};
use crate::front::read::text::{self, Contents, Notation};
use crate::front::read::{Format, format_of};
use crate::scenario::Scenario;
use crate::tools::scenario::summary;

fn contents(sources: &Sources, given: &ChartFile) -> Contents {
    text::contents(&given.file_name, sources.text(given.file))
}

fn has_scenarios_alone(sources: &Sources, given: &ChartFile) -> bool {
    let contents = contents(sources, given);
    contents.has_scenarios && !contents.has_chart
}

/// The scenarios of all `files`, each of which must have some.
pub(super) fn read(sources: &Sources, files: &[ChartFile], d: &mut Diagnostics) -> Option<Vec<Scenario>> {
    let errors = d.error_count();
    let distinct = files.iter().enumerate().filter(|&(at, given)| files[..at].iter().all(|it| it.file != given.file));
    let read = distinct.filter_map(|(_, given)| text::scenarios(sources, given.file, &given.file_name, d));
    let scenarios: Vec<Scenario> = read.flatten().collect();
    let mut places = FxHashMap::default();
    for Scenario { name, .. } in &scenarios {
        if let Some(first) = places.insert(&name.text, name.span) {
            let error = Diagnostic::new(NAMED_TWICE, format!("two scenarios are called `{}`", name.text));
            d.push(error.at(name.span, "the second").at(first, "the first").help("rename one of them"));
        }
    }
    (d.error_count() == errors).then_some(scenarios)
}

/// Whether `request` asks about scenarios: its files have nothing else, or `--page` names one beside a chart.
pub(super) fn are_meant(sources: &Sources, request: &Request) -> bool {
    let is_named = |page: &str| {
        let scenarios = read(sources, &request.charts, &mut Diagnostics::default());
        scenarios.is_some_and(|scenarios| scenarios.iter().any(|scenario| scenario.name.text == page.trim()))
    };
    request.charts.iter().all(|given| has_scenarios_alone(sources, given))
        || request.page.as_deref().is_some_and(is_named)
}

/// The scenarios of `request`, or the one that `--page` chooses, each with the line that starts it.
pub(super) fn summaries(
    sources: &Sources,
    request: &Request,
    d: &mut Diagnostics,
) -> Option<Vec<(summary::Scenario, Span)>> {
    let mut scenarios = read(sources, &request.charts, d)?;
    if let Some(page) = request.page.as_deref().map(str::trim) {
        let named = scenarios.iter().position(|scenario| scenario.name.text == page);
        let numbered = page.parse::<usize>().ok().and_then(|number| number.checked_sub(1));
        let chosen = named.or(numbered).filter(|&index| index < scenarios.len()).ok_or_else(|| {
            let names: Vec<&str> = scenarios.iter().take(10).map(|scenario| &scenario.name.text[..]).collect();
            Diagnostic::new(NO_SCENARIO, format!("there is no scenario `{page}`"))
                .help(format!("give `--page` a number from 1, or a name such as {}", names.join(", ")))
        });
        scenarios = vec![scenarios.swap_remove(d.ok(chosen)?)];
    }
    let presenter = &mut Presenter::new(sources);
    Some(scenarios.iter().map(|scenario| (summary::Scenario::new(scenario, presenter), scenario.name.span)).collect())
}

/// `request` without its files of scenarios alone; and those, with the charts' files that have marked scenarios.
pub(super) fn split(sources: &Sources, request: &Request) -> (Request, Vec<ChartFile>) {
    let (mut of_chart, mut files) = (Request { charts: Vec::new(), ..request.clone() }, Vec::new());
    for given in &request.charts {
        let contents = contents(sources, given);
        let is_alone = contents.has_scenarios && !contents.has_chart;
        files.extend((is_alone || contents.has_marked_scenarios).then(|| given.clone()));
        of_chart.charts.extend((!is_alone).then(|| given.clone()));
    }
    (of_chart, files)
}

/// Checks the charts of `request` together, and its scenarios against them.
pub(super) fn check(sources: &mut Sources, request: &Request, d: &mut Diagnostics) {
    let (mut request, files) = split(sources, request);
    if request.charts.is_empty() {
        read(sources, &files, d);
        return;
    }
    if files.is_empty() {
        d.extend(request.charts.iter().filter_map(|given| wrong_illustration(sources, given)));
    } else {
        request.scenarios.extend(files.iter().map(|given| given.file));
        request.scenario_use = ScenarioUse::Checked;
    }
    load_chart(sources, &request, d);
}

/// A sequence diagram that nothing marks as a scenario must not make a right chart fail. In Markdown,
/// illustrations are too usual to be warned of.
fn wrong_illustration(sources: &Sources, given: &ChartFile) -> Option<Diagnostic> {
    if format_of(&given.file_name, sources.text(given.file)) != Format::Text(Notation::PlantUml) {
        return None;
    }
    let problems = &mut Diagnostics::default();
    contents(sources, given).has_scenarios.then(|| text::scenarios(sources, given.file, &given.file_name, problems));
    let error = problems.iter().find(|problem| problem.is_error())?;
    let warning = Diagnostic::new(ILLUSTRATION, "a sequence diagram of this file is no valid scenario");
    Some(
        warning
            .at(error.span(), &error.message)
            .help("if it is meant as one, mend it; an illustration may stay as it is"),
    )
}
