//! Short runs into a fair component and round it.

use super::cycles::{FairComponents, always_postponed, is_unfair};
use super::model::{Fairness, Run};
use super::paths::{Arc, View};
use super::terms::TermId;

/// What a loop must do somewhere.
#[derive(Clone, Copy)]
enum Duty<'f> {
    Meet(TermId),
    Serve(&'f Fairness),
}

impl Duty<'_> {
    fn is_done_by(self, view: &View, arc: Arc) -> bool {
        match self {
            Self::Meet(eventuality) => !view.postponed(arc.edge).contains(&eventuality),
            Self::Serve(action) => {
                action.taken.contains(view.origin(arc.edge) as usize)
                    || !(action.is_strong || action.enabled.contains(view.state(arc.from) as usize))
            }
        }
    }
}

/// The graph's run to the nearest of the `fair` components, and round it.
pub(super) fn lasso(view: &View, starts: &[u32], fair: &FairComponents, fairness: &[Fairness]) -> Option<Run> {
    let (start, stem) = view.shortest_into(starts, &fair.nodes)?;
    let entry = stem.last().map_or(start, |&arc| view.target(arc));
    // A duty is taken on only once a loop has neglected it, since many are done on the way.
    let mut duties = Vec::new();
    loop {
        let cycle = cycle(view, fair, entry, duties.clone());
        let (known, arcs) = (duties.len(), || cycle.iter().copied());
        duties.extend(always_postponed(view, arcs()).into_iter().flatten().map(Duty::Meet));
        let is_neglected = |action: &&Fairness| is_unfair(view, action, arcs().map(|arc| arc.from), arcs());
        duties.extend(fairness.iter().filter(is_neglected).map(Duty::Serve));
        if duties.len() == known {
            let edges = stem.iter().chain(&cycle).map(|arc| view.origin(arc.edge)).collect();
            return Some(Run { start: view.state(start), edges, loop_start: Some(stem.len()) });
        }
    }
}

/// From `entry` to the nearest duty each time, and back.
fn cycle(view: &View, fair: &FairComponents, entry: u32, mut duties: Vec<Duty>) -> Vec<Arc> {
    let (mut cycle, mut at) = (Vec::new(), entry);
    while cycle.is_empty() || at != entry || !duties.is_empty() {
        let goal = |arc| match duties[..] {
            [] => view.target(arc) == entry,
            _ => duties.iter().any(|duty| duty.is_done_by(view, arc)),
        };
        let path = view.shortest(&[at], &|arc| fair.is_inside(view, arc), &goal);
        let path = path.expect("a fair component is strongly connected, and has an edge for each duty");
        let last = path[path.len() - 1];
        duties.retain(|duty| !duty.is_done_by(view, last));
        at = view.target(last);
        cycle.extend(path);
    }
    cycle
}

/// The same infinite run, with a loop that begins as early as it can and does not repeat itself.
pub(super) fn shortened(mut run: Run) -> Run {
    let Some(mut start) = run.loop_start else { return run };
    let cycle = &run.edges[start..];
    let repeats =
        |&period: &usize| cycle.len().is_multiple_of(period) && cycle[period..] == cycle[..cycle.len() - period];
    let period = (1..cycle.len()).find(repeats).unwrap_or(cycle.len());
    while start > 0 && run.edges[start - 1] == run.edges[start - 1 + period] {
        start -= 1;
    }
    run.edges.truncate(start + period);
    Run { loop_start: Some(start), ..run }
}
