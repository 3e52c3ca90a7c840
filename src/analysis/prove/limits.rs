//! What to say of a search that has met a limit.

use crate::analysis::explore::{Graph, Limits, Space, Stop};

/// Why `search` has not reached its end, and which variables grow.
pub(super) fn limit_notes(search: &str, graph: &Graph, space: &mut dyn Space, limits: Limits<'_>) -> Vec<String> {
    let note = match graph.stop() {
        None => return Vec::new(),
        Some(Stop::States) => {
            format!("{search} reached the limit of {} states; `--max-states` raises it.", limits.states)
        }
        Some(Stop::Memory) => {
            format!(
                "{search} reached the limit of {} MiB at {} states; `--max-memory` raises it.",
                limits.bytes >> 20,
                graph.len()
            )
        }
        Some(Stop::Interrupted) => format!("{search} was interrupted."),
        Some(Stop::Error(_, error)) => format!("{search} cannot go on: {}.", error.message),
    };
    let growing = graph.growing(space).into_iter().take(3).map(|growth| {
        format!(
            "`{}` grows: it has gone from {} to {} so far. A guard may bound it.",
            growth.name, growth.low, growth.high
        )
    });
    std::iter::once(note).chain(growing).collect()
}
