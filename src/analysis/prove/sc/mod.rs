//! Whether a `.sc` chart meets its requirements.

mod built_in;
mod requirements;
mod runs;
mod space;

use requirements::Requirements;
use space::ScSpace;

use super::finding::{Finding, Findings, Observer, Outcome};
use super::limits::limit_notes;
use crate::analysis::explore::{Keep, Limits, Search};
use crate::base::diagnostic::Diagnostics;
use crate::base::temporal::Formula;
use crate::chart::sc::{Chart, Expr, Requirement};
use crate::run::sc::Machine;

/// The observer hears of the progress after so many steps.
const STEPS_BETWEEN_NEWS: u64 = 1 << 14;

/// Up to so many steps, the search goes on after all is decided, since it then gives the state count.
const ALWAYS_SEARCHED: u64 = 1 << 22;

/// Decides each of `asked`, which come with their names. If there are none, it makes the built-in checks.
pub(crate) fn prove(
    chart: &Chart,
    asked: &[(String, Requirement)],
    limits: Limits,
    observer: &mut dyn Observer,
    d: &mut Diagnostics,
) -> Findings {
    let machine = Machine::new(chart);
    let requirements = Requirements::new(chart, asked);
    let mut space = ScSpace::new(&machine, &requirements.atoms);
    let mut open: Vec<_> = asked.iter().map(|(name, it)| (name, Goal::of(&it.formula))).collect();
    let (mut search, mut told) = (Search::new(&mut space, Keep::LABELS, limits), 0);
    while let Some(node) = search.next(&mut space) {
        let graph = search.graph();
        let now = space.load(graph.state(node));
        let is_met = |goal: &Option<Goal>| goal.as_ref().is_some_and(|goal| machine.holds(now, &goal.condition));
        for (name, goal) in open.extract_if(.., |(_, goal)| is_met(goal)).collect::<Vec<_>>() {
            if goal.is_some_and(|goal| goal.refutes) {
                observer.found(&Finding::new(name, Outcome::Fails).with_run(runs::to(&mut space, graph, node)));
            }
        }
        if open.is_empty() && !asked.is_empty() && graph.steps() > ALWAYS_SEARCHED {
            break;
        }
        if graph.steps() - told >= STEPS_BETWEEN_NEWS {
            told = graph.steps();
            observer.progress(graph.len());
        }
    }
    let graph = search.finish();
    let results = match asked {
        [] => built_in::check(&mut space, &graph),
        _ => requirements.check(&mut space, &graph, limits.bytes, d),
    };
    let notes = match graph.stop() {
        None if !graph.is_complete() => vec!["The search stopped early, since all was decided.".to_owned()],
        _ => limit_notes("The search", &graph, &mut space, limits),
    };
    Findings { states: space.count(&graph), results, notes, ..Findings::default() }
}

/// What decides an invariant or a question of reachability, as soon as one state meets it.
struct Goal {
    condition: Expr,
    refutes: bool,
}

impl Goal {
    fn of(formula: &Formula<Expr>) -> Option<Self> {
        let violation = formula.invariant().map(|invariant| Self { condition: !invariant, refutes: true });
        violation.or_else(|| formula.reachability().map(|condition| Self { condition, refutes: false }))
    }
}
