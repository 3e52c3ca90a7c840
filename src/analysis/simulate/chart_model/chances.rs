//! The places where chance decides which way a chart goes.

use crate::analysis::simulate::job::{Chance, ChanceKind};
use crate::chart::{Arrivals, Chart, EventKind, Expr, Transition};

/// Leaves out what constants switch off.
pub(super) fn chances(chart: &Chart) -> Vec<Chance> {
    let constants = chart.constant_values();
    let is_zero = |expr: &Expr| expr.value(&mut |leaf| leaf.constant_in(&constants).copied().flatten()) == Some(0.0);
    let mut chances = Vec::new();
    let is_off = |transition: &Transition| is_zero(&transition.guard) || transition.rate().is_some_and(is_zero);
    for (id, transition) in chart.transitions.iter().filter(|(_, transition)| !is_off(transition)) {
        if waits_for_time(chart, transition) {
            let sources = transition.sources.iter().map(|source| source.index()).collect();
            let kind = ChanceKind::Timer { transition: id.index(), sources };
            chances.push(Chance { name: chart.place_of(id), kind });
        }
        for (index, case) in transition.cases.iter().enumerate().filter(|(_, case)| case.branches.len() > 1) {
            for (place, branch) in case.branches.iter().enumerate().filter(|(_, branch)| !is_zero(&branch.weight)) {
                let target = branch
                    .targets
                    .first()
                    .map_or("itself".to_owned(), |&target| format!("`{}`", chart.target_name(target)));
                let name = format!("the branch from `{}` to {target}", chart.states[transition.holder].display_name());
                chances.push(Chance { name, kind: ChanceKind::Branch([id.index(), index, place]) });
            }
        }
    }
    chances
}

fn waits_for_time(chart: &Chart, transition: &Transition) -> bool {
    let arrives = |&event| matches!(chart.events[event].kind, EventKind::Input(Arrivals::Every(_)));
    transition.delay().is_some() || transition.events().iter().any(arrives)
}
