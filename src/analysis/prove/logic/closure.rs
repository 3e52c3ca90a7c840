//! Machine closure: whether each finite run can go on so that it meets an assumption.

use super::labels::Labels;
use super::model::{Limit, Run};
use super::product::Product;
use super::tableau::{Buchi, DONE};
use super::terms::TermId;
use super::witness::Search;
use crate::analysis::explore::Interner;

/// A shortest run that no fair continuation makes meet `assumption`.
///
/// Follows the set of the automaton's states that can still accept, until it is empty.
pub(super) fn hopeless_run(labels: &mut Labels, assumption: TermId) -> Result<Option<Run>, Limit> {
    let (model, runs) = (labels.model, labels.runs);
    let kripke = &model.kripke;
    let mut tableau = labels.tableau(assumption)?;
    let mut search = Search::new(&model, runs, &mut tableau, kripke.initial, true);
    let accepting = search.accepting()?;
    let mut sets = Interner::<Vec<u32>>::default();
    let mut followed = Product::new(kripke.states(), model.max_bytes - search.product.bytes(), false);
    for &state in kripke.initial {
        followed.start((state, sets.intern(&[search.tableau.start][..])));
    }
    while let Some((node, (state, set))) = followed.current() {
        let mut next = Vec::new();
        for &obligations in &sets[set] {
            if search.product.find((state, obligations)).is_some_and(|node| accepting.contains(node as usize)) {
                next.extend(search.tableau.steps(obligations, state)?.iter().map(|step| step.to));
            }
        }
        next.sort_unstable();
        next.dedup();
        if next.is_empty() {
            return Ok(Some(followed.run_to(node)));
        } else if !next.contains(&DONE) {
            let known = sets.len();
            let set = sets.intern(&next);
            if sets.len() > known {
                search.tableau.store(2 * next.len())?;
            }
            kripke.edges(state).for_each(|edge| followed.add((kripke.targets[edge], set), edge as u32, 0));
        }
        followed.end_row()?;
    }
    Ok(None)
}
