//! What `stochart inspect --json` says of scenarios. The library gives these types too, so both change only by
//! additions.

use rustc_hash::FxHashMap;
use serde::Serialize;

use crate::base::diagnostic::Presenter;
use crate::base::limits::{LISTED_CUTS, LISTED_FIRED_SETS};
use crate::front::label::one_line;
use crate::run::scenario::Automaton;
use crate::scenario::{self, GuardId, Need, Points};

/// A scenario, with its Büchi automaton. Points and cuts are referred to by their indices.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Scenario {
    /// Under which it gets its verdict.
    pub name: String,
    /// Or else existential.
    pub universal: bool,
    /// Or else invariant.
    pub initial: bool,
    /// Or else permissive.
    pub strict: bool,
    /// The lifelines of the environment.
    pub actors: Vec<String>,
    /// Such as `m!` and `m?`. One that no firing point needs is forbidden.
    pub restricted: Vec<String>,
    /// From the top.
    pub points: Vec<Point>,
    /// What is tested on the letter that begins a copy.
    pub activation: Tests,
    /// The states of the automaton, from the empty cut to the last. `None` if there are too many to list.
    pub cuts: Option<Vec<Cut>>,
}

/// A sending, a reception or an `await`.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Point {
    /// Such as `m!`, `m?` or `await n > 0`.
    pub needs: Vec<String>,
    /// Whether a copy must pass it once it is enabled.
    pub hot: bool,
    /// Whether it is in the prechart.
    pub in_prechart: bool,
    /// The points directly before it.
    pub after: Vec<usize>,
    /// In its file, from 1.
    pub line: usize,
}

/// A set of points that has the predecessors of each.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Cut {
    /// In ascending order.
    pub points: Vec<usize>,
    /// Whether it is not hot, so that a copy may stay in it for ever.
    pub fair: bool,
    /// Whether it lacks some of the prechart.
    pub in_prechart: bool,
    /// The times of the bounds that are open.
    pub within: Vec<String>,
    /// What is tested on a letter that fires nothing.
    pub staying: Tests,
    /// Each set of points that one letter can add.
    pub fired_sets: Vec<FiredSet>,
}

/// A transition of the automaton.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct FiredSet {
    /// In ascending order.
    pub points: Vec<usize>,
    /// The cut that they lead to.
    pub target: usize,
    /// What the letter is tested by.
    pub tests: Tests,
}

/// Conditions and invariants, as they were written.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Tests {
    /// A false one is a violation.
    pub hot: Vec<String>,
    /// A false one is a legal exit.
    pub cold: Vec<String>,
}

impl Tests {
    fn of(scenario: &scenario::Scenario, guards: impl Iterator<Item = (GuardId, bool)>) -> Self {
        let mut tests = Self::default();
        for (guard, is_hot) in guards {
            let (list, text) = (if is_hot { &mut tests.hot } else { &mut tests.cold }, guard_text(scenario, guard));
            list.extend(Some(text).filter(|text| !list.contains(text)));
        }
        tests
    }

    /// Of a letter that takes a copy from `before` to `after`.
    fn between(automaton: &Automaton, before: Points, after: Points) -> Self {
        let scenario = automaton.scenario();
        let ends_prechart = after == scenario.prechart && after != before;
        let at_top =
            scenario.conditions.iter().filter(|it| ends_prechart && it.anchor.is_empty() && !it.is_in_prechart);
        let conditions = automaton.conditions_tested(before, after).map(|index| &scenario.conditions[index]);
        let invariants = automaton.invariants_tested(before, after).map(|index| &scenario.invariants[index]);
        let conditions = conditions.chain(at_top).map(|condition| (condition.guard, condition.is_hot));
        Self::of(scenario, conditions.chain(invariants.map(|invariant| (invariant.guard, invariant.is_hot))))
    }
}

fn guard_text(scenario: &scenario::Scenario, guard: GuardId) -> String {
    one_line(scenario.guards[guard].as_str())
}

fn indices(points: Points) -> Vec<usize> {
    points.iter().map(|point| point.index()).collect()
}

impl Scenario {
    pub(crate) fn new(scenario: &scenario::Scenario, presenter: &mut Presenter<'_>) -> Self {
        let automaton = &Automaton::new(scenario);
        let point = |(id, point): (scenario::PointId, &scenario::Point)| {
            let earlier = point.predecessors.iter().map(|earlier| scenario.points[earlier].predecessors);
            Point {
                needs: match &point.need {
                    Need::Send(events) => events.iter().map(|event| format!("{event}!")).collect(),
                    Need::Receive(event) => vec![format!("{event}?")],
                    Need::Await(guard) => vec![format!("await {}", guard_text(scenario, *guard))],
                },
                hot: point.is_hot,
                in_prechart: scenario.prechart.contains(id),
                after: indices(earlier.fold(point.predecessors, |direct, indirect| direct - indirect)),
                line: presenter.position(point.span.file, point.span.start as usize).0,
            }
        };
        let restricted =
            automaton.signals().iter().enumerate().filter(|(bit, _)| automaton.restricted() >> bit & 1 != 0);
        let restricted = restricted.map(|(_, it)| format!("{}{}", it.event, if it.is_reception { '?' } else { '!' }));
        let at_top = scenario.conditions.iter().filter(|condition| condition.anchor.is_empty());
        let at_top = at_top.filter(|condition| condition.is_in_prechart || scenario.prechart.is_empty());
        Self {
            name: scenario.name.text.clone(),
            universal: scenario.is_universal,
            initial: scenario.is_initial,
            strict: scenario.is_strict,
            actors: scenario.lifelines.values().filter(|it| it.is_actor).map(|it| it.name.text.clone()).collect(),
            restricted: restricted.collect(),
            points: scenario.points.iter().map(point).collect(),
            activation: Tests::of(scenario, at_top.map(|condition| (condition.guard, condition.is_hot))),
            cuts: cuts(automaton),
        }
    }

    /// What a letter needs to fire `points`.
    pub(super) fn needs(&self, points: &[usize]) -> String {
        points.iter().flat_map(|&point| &self.points[point].needs).cloned().collect::<Vec<_>>().join(", ")
    }
}

pub(super) fn fired_set_count(cuts: &[Cut]) -> usize {
    cuts.iter().map(|cut| cut.fired_sets.len()).sum()
}

fn cuts(automaton: &Automaton) -> Option<Vec<Cut>> {
    let (scenario, all) = (automaton.scenario(), automaton.cuts(LISTED_CUTS)?);
    if all.iter().flat_map(|&cut| automaton.fired_sets(cut)).nth(LISTED_FIRED_SETS).is_some() {
        return None;
    }
    let numbers: FxHashMap<Points, usize> = all.iter().copied().zip(0..).collect();
    let cut = |&cut: &Points| {
        let fired_set = |fired: Points| FiredSet {
            points: indices(fired),
            target: numbers[&(cut | fired)],
            tests: Tests::between(automaton, cut, cut | fired),
        };
        let open = scenario.bounds.iter().filter(|bound| bound.group.is_open(cut));
        Cut {
            points: indices(cut),
            fair: !scenario.is_hot(cut),
            in_prechart: !scenario.is_in_main_chart(cut),
            within: open.map(|bound| one_line(bound.time.as_str())).collect(),
            staying: Tests::between(automaton, cut, cut),
            fired_sets: automaton.fired_sets(cut).map(fired_set).collect(),
        }
    };
    Some(all.iter().map(cut).collect())
}
