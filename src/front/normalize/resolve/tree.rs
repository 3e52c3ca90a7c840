//! The chart's tree of states: that of one draft, or an and-state with a region for each.

use rustc_hash::FxHashSet;

use super::{Instance, Part};
use crate::base::diagnostic::codes::normalize::{BAD_COMPOSITION, NO_STATES};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Span};
use crate::chart::{Chart, History, State, StateId, StateKind};
use crate::front::draft;
use crate::protocol;

/// Fills in states and histories, as yet without actions and defaults. An unnamed state's `ident`
/// is for now the one that it would like to have.
pub(super) fn compose<'a>(chart: &mut Chart, parts: &[Part<'a>], d: &mut Diagnostics) -> Option<Vec<Instance<'a>>> {
    let errors = d.error_count();
    let mut names = FxHashSet::default();
    for Part { name, file_name, draft } in parts {
        if draft.states.len() <= 1 {
            d.push(Diagnostic::new(NO_STATES, format!("`{file_name}` has no states")).help("draw at least one state"));
        }
        if !names.insert(name) {
            d.push(
                Diagnostic::new(BAD_COMPOSITION, format!("two files would both be the region `{name}`"))
                    .help(format!("give each a name of its own, as in `Left={file_name} Right={file_name}`")),
            );
        }
    }
    if d.error_count() > errors {
        return None;
    }

    let system = (parts.len() > 1).then(|| {
        let root = add(chart, &draft::State::new(StateKind::Or, None, Span::NONE), None, String::new());
        add(chart, &draft::State::new(StateKind::And, None, Span::NONE), Some(root), "System".to_owned())
    });
    let mut namer = protocol::namer();
    let instances = parts.iter().map(|&part| {
        let key_suffix = system.map_or_else(String::new, |_| format!("_{}", namer.fresh(part.name)));
        let states = add_states(chart, &part.draft.states, system, &key_suffix);
        if system.is_some() {
            part.name.clone_into(&mut chart.states[states[0]].name);
        }
        let first_history = chart.histories.len();
        for &draft::History { parent, deep, span, .. } in &part.draft.histories {
            chart.histories.push(History { parent: states[parent], deep, default: None, span });
        }
        Instance { part, states, first_history, key_suffix }
    });
    let instances = instances.collect();
    "Root".clone_into(&mut chart.states[Chart::ROOT].ident);
    Some(instances)
}

/// Adds `states` in preorder, and gives the id of each.
fn add_states(chart: &mut Chart, states: &[draft::State], outer: Option<StateId>, key_suffix: &str) -> Vec<StateId> {
    let mut children = vec![Vec::new(); states.len()];
    for (index, state) in states.iter().enumerate() {
        if let Some(parent) = state.parent {
            children[parent].push(index);
        }
    }
    let mut ids = vec![Chart::ROOT; states.len()];
    let mut pending = vec![0];
    while let Some(index) = pending.pop() {
        let state = &states[index];
        let is_unnamed_box = state.name.is_empty() && !state.key.is_empty();
        let ident = if is_unnamed_box { format!("p_{}{key_suffix}", state.key) } else { String::new() };
        ids[index] = add(chart, state, state.parent.map(|parent| ids[parent]).or(outer), ident);
        pending.extend(children[index].iter().rev());
    }
    ids
}

fn add(chart: &mut Chart, state: &draft::State, parent: Option<StateId>, ident: String) -> StateId {
    let id = chart.states.push(State {
        name: state.name.clone(),
        ident,
        key: state.key.clone(),
        kind: state.kind,
        parent,
        children: Vec::new(),
        is_final: state.is_final,
        is_copy: state.is_copy,
        is_hidden: state.is_hidden,
        default: None,
        entry: Vec::new(),
        exit: Vec::new(),
        prose: state.prose.clone(),
        span: state.span,
    });
    if let Some(parent) = parent {
        chart.states[parent].children.push(id);
    }
    id
}
