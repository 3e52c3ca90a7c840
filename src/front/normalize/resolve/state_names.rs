//! Finds the states that `isIn(Left.Idle)` and `initial Idle;` name.

use std::cell::OnceCell;

use rustc_hash::FxHashMap;

use super::{Home, Resolver};
use crate::base::diagnostic::codes::normalize::{AMBIGUOUS_STATE, UNKNOWN_STATE};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Span};
use crate::chart::{Chart, StateId};

pub(super) struct StateNames {
    /// Entry `n` finds states by the last `n + 1` names of their paths. Each is built when first needed.
    by_ending: Vec<OnceCell<FxHashMap<String, Vec<StateId>>>>,
    /// The boxes that have no name, by the `p_8` that stands for each in every output.
    unnamed: FxHashMap<String, StateId>,
}

impl StateNames {
    pub fn new(chart: &Chart) -> Self {
        let mut depths: Vec<usize> = Vec::with_capacity(chart.states.len());
        for state in chart.states.values() {
            depths.push(state.parent.map_or(0, |parent| depths[parent.index()]) + usize::from(!state.name.is_empty()));
        }
        let unnamed = chart.states.iter().filter(|(_, state)| state.ident.starts_with("p_"));
        Self {
            by_ending: vec![OnceCell::new(); depths.into_iter().max().unwrap_or(0)],
            unnamed: unnamed.map(|(id, state)| (state.ident.clone(), id)).collect(),
        }
    }

    /// The states whose paths end in `path`, in preorder. A dot may be part of a name, so this
    /// gives a list for each number of names that `path` could hold, the lowest first.
    fn find<'s>(&'s self, chart: &Chart, path: &str) -> impl Iterator<Item = &'s [StateId]> {
        self.by_ending.iter().enumerate().take(path.split('.').count()).filter_map(move |(level, table)| {
            let table = table.get_or_init(|| {
                let mut table = FxHashMap::<_, Vec<_>>::default();
                for id in chart.states.ids() {
                    if let Some(ending) = ending(chart, id, level + 1) {
                        table.entry(ending).or_default().push(id);
                    }
                }
                table
            });
            table.get(path).map(Vec::as_slice)
        })
    }
}

/// The last `length` names of the path of a named state, if it has that many.
fn ending(chart: &Chart, state: StateId, length: usize) -> Option<String> {
    let names = chart.path_up(state).map(|id| chart.states[id].name.as_str()).filter(|name| !name.is_empty());
    let mut names: Vec<&str> = names.take(length).collect();
    names.reverse();
    (names.len() == length && !chart.states[state].name.is_empty()).then(|| names.join("."))
}

impl Resolver<'_> {
    /// The states that `path` may mean: those of its own instance, if that has any.
    pub(super) fn states_named(&self, path: &str, home: Home) -> &[StateId] {
        let lists = || self.state_names.find(&self.chart, path);
        let own = home.and_then(|home| {
            let (root, count) = (home.states[0], home.states.len());
            let inside = lists().map(|list| {
                let list = &list[list.partition_point(|&id| id <= root)..];
                &list[..list.partition_point(|id| id.index() < root.index() + count)]
            });
            inside.into_iter().find(|list| !list.is_empty())
        });
        let unnamed = |suffix: &str| self.state_names.unnamed.get(&format!("{path}{suffix}")).map(std::slice::from_ref);
        let own = own.or_else(|| unnamed(&home?.key_suffix));
        let found = own.or_else(|| lists().next()).or_else(|| unnamed("")).unwrap_or_default();
        // A file is often named after one of its states, and then the state is meant.
        match *found {
            [first, _] if self.is_file(first) => &found[1..],
            [_, second] if self.is_file(second) => &found[..1],
            _ => found,
        }
    }

    pub(super) fn state_named(&self, parts: &[String], span: Span, home: Home, d: &mut Diagnostics) -> Option<StateId> {
        let path = parts.join(".");
        let error = match *self.states_named(&path, home) {
            [state] => return Some(state),
            [] => self.unknown_state(&path, parts.last()?, home).at(span, "unknown"),
            ref several => {
                let error = Diagnostic::new(AMBIGUOUS_STATE, format!("{} states are named `{path}`", several.len()));
                let shown = several.iter().take(4).map(|&id| self.chart.states[id].span);
                shown.fold(error.at(span, "which one?"), |error, span| error.at(span, "one of them")).help(
                    self.offer_paths(several, home)
                        .unwrap_or_else(|| "rename one of them, or name the states around them".to_owned()),
                )
            }
        };
        d.push(error);
        None
    }

    fn unknown_state(&self, path: &str, name: &str, home: Home) -> Diagnostic {
        let names = self.chart.states.values().map(|state| state.name.as_str()).filter(|name| !name.is_empty());
        let help = self.offer_paths(self.states_named(name, home), home).unwrap_or_else(|| {
            self.suggest(name, names, "write the name as it stands in the box, and give the file that has it")
        });
        Diagnostic::new(UNKNOWN_STATE, format!("no state is named `{path}`")).help(help)
    }

    /// The shortest text by which `initial` names `state`, in each use of its file.
    pub(super) fn path_to_declare(&self, state: StateId) -> Option<String> {
        let is_same = |&other: &StateId| self.chart.states[other].span == self.chart.states[state].span;
        let mut paths = (1..).map_while(|length| ending(&self.chart, state, length));
        let path =
            paths.find(|path| self.states_named(path, None).iter().all(is_same)).filter(|path| !path.contains('"'))?;
        let is_plain = path.chars().all(|c| c.is_alphanumeric() || " _.'-".contains(c));
        Some(if is_plain { path } else { format!("\"{path}\"") })
    }

    /// Advice with the shortest unambiguous paths of the first few of `states`.
    fn offer_paths(&self, states: &[StateId], home: Home) -> Option<String> {
        let shortest = |&id: &StateId| {
            (1..).map_while(|length| ending(&self.chart, id, length)).find(|path| self.states_named(path, home) == [id])
        };
        let paths: Vec<String> = states.iter().take(4).filter_map(shortest).map(|path| format!("`{path}`")).collect();
        let rest = if paths.len() < states.len().min(4) { "; to name another, rename it" } else { "" };
        (!paths.is_empty()).then(|| format!("write {}{rest}", paths.join(" or ")))
    }
}
