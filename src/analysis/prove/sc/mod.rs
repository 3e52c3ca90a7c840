//! Whether a `.sc` chart meets its requirements.

mod built_in;
mod requirements;
mod runs;
mod space;

use requirements::Requirements;
use space::ScSpace;

use super::finding::{Finding, Findings, Observer, Outcome};
use crate::analysis::explore::{Graph, Keep, Limits, Search, Stop};
use crate::base::diagnostic::Diagnostics;
use crate::chart::sc::{Chart, Requirement};
use crate::run::sc::Machine;

/// The observer hears of the progress after so many steps.
const STEPS_BETWEEN_NEWS: u64 = 1 << 14;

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
    let mut invariants: Vec<_> = asked.iter().filter_map(|(name, it)| Some((name, it.formula.invariant()?))).collect();
    let (mut search, mut told) = (Search::new(&mut space, Keep::LABELS, limits), 0);
    while let Some(node) = search.next(&mut space) {
        let graph = search.graph();
        let now = space.load(graph.state(node));
        let broken: Vec<_> = invariants.extract_if(.., |(_, invariant)| !machine.holds(now, invariant)).collect();
        for (name, _) in broken {
            observer.found(&Finding::new(name, Outcome::Fails).with_run(runs::to(&mut space, graph, node)));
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
    Findings { states: space.count(&graph), results, notes: notes(&mut space, &graph), ..Findings::default() }
}

fn notes(space: &mut ScSpace, graph: &Graph) -> Vec<String> {
    let reason = match graph.stop() {
        None => return Vec::new(),
        Some(Stop::States) => {
            "at `--max-states`, which also counts states that differ only in events or histories".into()
        }
        Some(Stop::Memory) => "at `--max-memory`".into(),
        Some(Stop::Interrupted) => "when it was interrupted".into(),
        Some(Stop::Error(_, error)) => format!("because {}", error.message),
    };
    let growing = graph.growing(space).into_iter();
    let growing = growing.map(|it| format!("`{}` still grows: it has values from {} to {}.", it.name, it.low, it.high));
    std::iter::once(format!("The search stopped {reason}.")).chain(growing).collect()
}
