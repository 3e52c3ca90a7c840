//! The scenarios that go with a chart: which files they come from, and what their texts say.

use rustc_hash::FxHashMap;

use crate::base::diagnostic::codes::watch::SCENARIO_TWICE;
use crate::base::diagnostic::{Diagnostic, Diagnostics, FileId, Sources};
use crate::front::label::{self, Declaration, Expr, Leaf, Query, Question};
use crate::front::read;
use crate::scenario::Scenario;

/// What a command does with scenarios.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum ScenarioUse {
    /// None is read, and the declared properties that name one are left out.
    #[default]
    Ignored,
    /// All are read, but not for properties.
    Checked,
    /// Properties can read them. The charts' own are read only if there is a use for them.
    Measured,
}

/// A scenario with its guards and times parsed.
#[derive(Clone, Debug)]
pub(crate) struct Parsed {
    pub scenario: Scenario,
    pub guards: Vec<Expr>,
    pub times: Vec<Expr>,
}

/// The scenarios of the `given` files, after those that stand beside the `charts`.
pub(super) fn read(sources: &Sources, charts: &[FileId], given: &[FileId], d: &mut Diagnostics) -> Vec<Parsed> {
    let has_some = |&&file: &&FileId| read::text::contents(sources.name(file), sources.text(file)).has_scenarios;
    let (mut done, mut parsed) = (Vec::new(), Vec::new());
    for &file in charts.iter().filter(has_some).chain(given) {
        if !done.contains(&sources.text(file)) {
            done.push(sources.text(file));
            let scenarios = read::text::scenarios(sources, file, sources.name(file), d).unwrap_or_default();
            parsed.extend(scenarios.into_iter().filter_map(|scenario| parse(scenario, d)));
        }
    }
    let mut places = FxHashMap::default();
    for Parsed { scenario: Scenario { name, .. }, .. } in &parsed {
        if let Some(first) = places.insert(&name.text, name.span) {
            let error = Diagnostic::new(SCENARIO_TWICE, format!("two scenarios are named `{}`", name.text));
            d.push(error.at(name.span, "this one").at(first, "and this one").help("rename one of them"));
        }
    }
    parsed
}

fn parse(scenario: Scenario, d: &mut Diagnostics) -> Option<Parsed> {
    let guards = scenario.guards.values().map(|text| label::condition(text, d)).collect::<Option<_>>()?;
    let times = scenario.bounds.iter().map(|bound| label::time_bound(&bound.time, d)).collect::<Option<_>>()?;
    Some(Parsed { scenario, guards, times })
}

/// Whether a property among these names a scenario.
pub(super) fn are_read<'a>(mut declarations: impl Iterator<Item = &'a Declaration>, questions: &[Question]) -> bool {
    declarations.any(declares_a_reader)
        || questions.iter().any(|question| matches!(question, Question::Query(query) if reads_one(query)))
}

fn declares_a_reader(declaration: &Declaration) -> bool {
    match declaration {
        Declaration::Property { query, .. } => reads_one(query),
        Declaration::Copies(copies) => copies.own.iter().any(declares_a_reader),
        Declaration::Formula { value, .. } => names_one(value),
        _ => false,
    }
}

fn reads_one(query: &Query) -> bool {
    query.expressions().iter().any(names_one)
}

fn names_one(expr: &Expr) -> bool {
    expr.leaves().any(|(leaf, _)| matches!(leaf, Leaf::Scenario(..)))
}
