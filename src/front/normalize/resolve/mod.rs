//! Composes drafts, resolves their names and checks them: the only place that makes a [`Chart`].
//!
//! Each step fills in a part of the chart, and may read what the steps before it filled in.

mod choices;
mod copies;
mod defaults;
mod events;
mod expressions;
mod idents;
mod infer;
mod places;
mod properties;
mod rate_events;
mod requirements;
mod scenarios;
mod settings;
mod state_names;
mod transitions;
mod tree;
mod units;
mod uses;
mod values;
mod weights;

use std::cell::Cell;

use num_rational::BigRational;
use rustc_hash::FxHashMap;

use crate::base::diagnostic::{Diagnostics, closest};
use crate::chart::{Arena, Chart, EventId, HistoryId, Priority, Query, Ref, RewardId, Scenarios, StateId, Target};
use crate::front::draft::{self, Draft, Gaps, Rules};
use crate::front::label::{Declaration, Expr, Name, Question, Unit};
use crate::front::scenarios::{Parsed, ScenarioUse};
use scenarios::Flags;

pub(super) use copies::{Checks, CopyNumber};
pub(super) use settings::conflict;

/// Looking for a similar name takes a pass over all names, so only this many errors get one.
const SUGGESTIONS: usize = 50;

/// Everything that a chart is made from.
pub(crate) struct Input<'a> {
    /// At least one; several run in parallel.
    pub parts: Vec<Part<'a>>,
    /// Those that belong to no part.
    pub declarations: &'a [Declaration],
    /// From `-E`.
    pub settings: &'a [(Name, Expr)],
    pub questions: &'a [Question],
    pub scenarios: &'a [Parsed],
    pub scenario_use: ScenarioUse,
    /// Whether one of `declarations` or `settings` could not be read.
    pub lacks_declarations: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Part<'a> {
    /// The name of its region.
    pub name: &'a str,
    pub file_name: &'a str,
    pub draft: &'a Draft,
}

/// A part with its place in the chart. A draft that serves twice has two.
struct Instance<'a> {
    part: Part<'a>,
    /// By index in the draft.
    states: Vec<StateId>,
    first_history: usize,
    /// Keeps its keys apart from those of other instances.
    key_suffix: String,
}

impl Instance<'_> {
    fn rules(&self) -> Rules {
        self.part.draft.rules
    }

    fn target(&self, target: draft::Target) -> Target {
        match target {
            draft::Target::State(index) => Target::State(self.states[index]),
            draft::Target::History(index) => Target::History(HistoryId::new(self.first_history + index)),
        }
    }
}

/// The instance in which a text stands; `None` for one from the command line.
type Home<'a> = Option<&'a Instance<'a>>;

struct Resolver<'a> {
    chart: Chart,
    instances: &'a [Instance<'a>],
    declarations: Vec<(Home<'a>, &'a Declaration)>,
    /// What is missing after errors, in any part.
    gaps: Gaps,
    has_copies: bool,
    state_names: state_names::StateNames,
    values: FxHashMap<&'a str, Ref>,
    /// The variables and constants that nobody declared.
    guessed: Vec<Ref>,
    /// The value of each constant that has one.
    known: Vec<Option<f64>>,
    exact: Vec<Option<BigRational>>,
    events: FxHashMap<&'a str, EventId>,
    /// By an instance's root and name in a trigger: the events from elsewhere that it matches too.
    also_matched: FxHashMap<(StateId, &'a str), Vec<EventId>>,
    rewards: FxHashMap<&'a str, RewardId>,
    flags: Flags,
    declared_unit: Option<Unit>,
    unit_use: units::UnitUse,
    suggestions_left: Cell<usize>,
}

/// `input` has no copies and no formulas left.
pub(super) fn resolve(input: &Input, checks: &Checks, d: &mut Diagnostics) -> Option<(Chart, Vec<Query>)> {
    let earlier = d.clone();
    let (mut chart, mut queries) = attempt(input, input.settings, checks, d)?;
    if let Some(drafts) = rate_events::as_events(&chart, &input.parts) {
        *d = earlier;
        let parts = input.parts.iter().zip(&drafts).map(|(&part, draft)| Part { draft, ..part }).collect();
        return resolve(&Input { parts, ..*input }, checks, d);
    }
    // `-E` may also call a constant by its identifier in the model, which depends on all other names.
    let by_name = |(typed, value): &(Name, Expr)| {
        let text = chart.constants.values().find(|constant| constant.ident == typed.text).map(|found| &found.name);
        (Name { text: text.unwrap_or(&typed.text).clone(), span: typed.span }, value.clone())
    };
    let settings: Vec<(Name, Expr)> = input.settings.iter().map(by_name).collect();
    if settings != input.settings {
        *d = earlier;
        (chart, queries) = attempt(input, &settings, checks, d)?;
    }
    Some((chart, queries?)).filter(|_| !d.has_errors())
}

/// As much of the chart as can be made, also after errors.
fn attempt(
    input: &Input,
    settings: &[(Name, Expr)],
    checks: &Checks,
    d: &mut Diagnostics,
) -> Option<(Chart, Option<Vec<Query>>)> {
    let mut chart = Chart {
        files: input.parts.iter().map(|part| part.file_name.to_owned()).collect(),
        states: Arena::default(),
        transitions: Arena::default(),
        histories: Arena::default(),
        events: Arena::default(),
        variables: Arena::default(),
        constants: Arena::default(),
        rewards: Arena::default(),
        properties: Vec::new(),
        requirements: Default::default(),
        scenarios: Scenarios::default(),
        priority: Priority::Outer,
        queue_length: settings::DEFAULT_QUEUE_LENGTH,
        time_unit: Unit::Second.symbol(),
        is_expanded: false,
    };
    let instances = tree::compose(&mut chart, &input.parts, d)?;
    let own = instances.iter().flat_map(|home| home.part.draft.declarations.iter().map(move |item| (Some(home), item)));
    let any_gap = |gap: fn(Gaps) -> bool| input.parts.iter().any(|part| gap(part.draft.gaps));
    let mut resolver = Resolver {
        state_names: state_names::StateNames::new(&chart),
        has_copies: chart.states.values().any(|state| state.is_copy),
        chart,
        instances: &instances,
        declarations: own.chain(input.declarations.iter().map(|item| (None, item))).collect(),
        gaps: Gaps {
            labels: any_gap(|gaps| gaps.labels),
            declarations: input.lacks_declarations || any_gap(|gaps| gaps.declarations),
            structure: false,
        },
        values: FxHashMap::default(),
        guessed: Vec::new(),
        known: Vec::new(),
        exact: Vec::new(),
        events: FxHashMap::default(),
        also_matched: FxHashMap::default(),
        rewards: FxHashMap::default(),
        flags: Flags::Refused,
        declared_unit: None,
        unit_use: units::UnitUse::default(),
        suggestions_left: Cell::new(SUGGESTIONS),
    };
    let uses = uses::collect(&instances, &resolver.declarations);
    resolver.apply_settings(d);
    resolver.declare_values(&uses, settings, d);
    resolver.declare_events(&uses, d);
    resolver.add_state_actions(d);
    resolver.add_transitions(d);
    resolver.add_defaults(d);
    resolver.add_rewards(d);
    let measures_scenarios = input.scenario_use == ScenarioUse::Measured;
    resolver.add_scenarios(input.scenarios, measures_scenarios, d);
    resolver.flags = if measures_scenarios { Flags::Known } else { Flags::Skipped };
    resolver.add_properties(d);
    resolver.flags = Flags::Refused;
    resolver.add_requirements(d);
    resolver.flags = Flags::Skipped;
    resolver.run_checks(checks, d);
    resolver.flags = if measures_scenarios { Flags::Known } else { Flags::Refused };
    resolver.warn_of_sharing(&uses, checks, d);
    resolver.warn_of_mixed_units(d);
    resolver.warn_of_borrowed_settings(d);
    resolver.assign_idents(d);
    let queries: Vec<Option<Query>> = input.questions.iter().map(|question| resolver.answer(question, d)).collect();
    let queries: Option<Vec<Query>> = queries.into_iter().collect();
    if let Some(asked) = &queries {
        resolver.measure_unread_scenarios(asked, d);
        resolver.warn_of_endless_waits(asked, d);
    }
    Some((resolver.chart, queries))
}

impl Resolver<'_> {
    /// Whether something that the chart lacks may have stood in a text that could not be read.
    fn has_gaps(&self) -> bool {
        self.gaps.labels || self.gaps.declarations
    }

    /// "did you mean …?" if one of `candidates` is close to `name`, and else `advice`.
    fn suggest<'n>(&self, name: &str, candidates: impl IntoIterator<Item = &'n str>, advice: &str) -> String {
        let left = self.suggestions_left.replace(self.suggestions_left.get().saturating_sub(1));
        match (left > 0).then(|| closest(name, candidates)).flatten() {
            Some(similar) => format!("did you mean `{similar}`? If not, {advice}"),
            None => advice.to_owned(),
        }
    }
}
