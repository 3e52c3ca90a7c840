//! Joins the definitions of states into one tree.

use rustc_hash::FxHashMap;

use super::names::{self, Names};
use super::syntax::File;
use crate::base::diagnostic::codes::normalize::NO_STATES;
use crate::base::diagnostic::codes::sc::{NO_TREE, TOO_LARGE};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Name, Span};
use crate::base::limits::NESTING;
use crate::chart::sc::{Chart, State, StateId};

/// The states of `file`, as yet without `init`s, and for each the index of its definition.
pub(super) fn grow(file: &File, start: Span, d: &mut Diagnostics) -> Option<(Chart, Vec<usize>)> {
    let errors = d.error_count();
    let mut definitions = Names::new("state");
    for (index, state) in file.states.iter().enumerate() {
        definitions.declare(&state.name, index, d);
    }
    if d.error_count() > errors {
        return None;
    }
    // By definition: where it is made part of another.
    let mut uses: FxHashMap<usize, &Name> = FxHashMap::default();
    let mut children = vec![Vec::new(); file.states.len()];
    for (parent, state) in file.states.iter().enumerate() {
        for name in &state.children {
            let Some(child) = d.ok(definitions.find(name)) else { continue };
            match uses.insert(child, name) {
                Some(other) => d.push(
                    names::twice(NO_TREE, format!("`{}` is used as a part twice", name.text), name.span, other.span)
                        .help("a chart is one instance: define a copy under another name"),
                ),
                None => children[parent].push(child),
            }
        }
    }
    if d.error_count() > errors {
        return None;
    }
    let main = d.ok(main(file, &definitions, &uses, start))?;
    let mut tree = Tree { file, children, chart: Chart::default(), definitions: Vec::new() };
    d.ok(tree.add(main, None, 0))?;
    let mut is_placed = vec![false; file.states.len()];
    tree.definitions.iter().for_each(|&index| is_placed[index] = true);
    let strays = || (0..file.states.len()).filter(|&index| !is_placed[index]);
    for name in strays().filter(|index| !uses.contains_key(index)).map(|index| &file.states[index].name) {
        let error = Diagnostic::new(NO_TREE, format!("`{}` is no part of the main chart", name.text));
        d.push(error.at(name.span, "").help(format!("write `sc {}` inside another state, or remove it", name.text)));
    }
    if let Some(stray) = strays().next().filter(|_| d.error_count() == errors) {
        d.push(circle(&file.states[stray].name));
    }
    (d.error_count() == errors).then_some((tree.chart, tree.definitions))
}

fn circle(name: &Name) -> Diagnostic {
    Diagnostic::new(NO_TREE, format!("`{}` is part of a chart that holds itself", name.text))
        .at(name.span, "")
        .help("remove one `sc Name` from the circle")
}

fn main(
    file: &File,
    definitions: &Names<usize>,
    uses: &FxHashMap<usize, &Name>,
    start: Span,
) -> Result<usize, Diagnostic> {
    let mut roots = (0..file.states.len()).filter(|index| !uses.contains_key(index));
    match (&file.mains[..], roots.next(), roots.next()) {
        ([first, second, ..], ..) => {
            Err(names::twice(NO_TREE, "there are two main charts".to_owned(), first.span, second.span)
                .help("make them the regions of one `and` chart"))
        }
        ([name], ..) => {
            let main = definitions.find(name)?;
            let Some(part) = uses.get(&main) else { return Ok(main) };
            Err(Diagnostic::new(NO_TREE, format!("the main chart `{}` is part of a chart", name.text))
                .at(part.span, "here")
                .at(name.span, "the main chart")
                .help("put `main` before the outermost chart"))
        }
        ([], Some(only), None) => Ok(only),
        ([], Some(first), Some(second)) => {
            let [first, second] = [first, second].map(|index| &file.states[index].name);
            Err(Diagnostic::new(NO_TREE, format!("`{}` and `{}` are both part of no chart", first.text, second.text))
                .at(second.span, "")
                .at(first.span, "")
                .help("name one inside the other with `sc Name`, or make them the regions of one `and` chart"))
        }
        ([], None, _) => Err(match file.states.first() {
            Some(state) => circle(&state.name),
            None => Diagnostic::new(NO_STATES, "the file has no chart")
                .at(start, "")
                .help("write one, such as `sc Lamp: or  sc Off: basic  init: [Off]  endsc Lamp`"),
        }),
    }
}

struct Tree<'f> {
    file: &'f File,
    /// By definition.
    children: Vec<Vec<usize>>,
    chart: Chart,
    definitions: Vec<usize>,
}

impl Tree<'_> {
    fn add(&mut self, definition: usize, parent: Option<StateId>, depth: usize) -> Result<StateId, Diagnostic> {
        let written = &self.file.states[definition];
        let Name { text: name, span } = written.name.clone();
        if depth > NESTING {
            return Err(
                Diagnostic::new(TOO_LARGE, format!("states are nested more than {NESTING} levels deep")).at(span, "")
            );
        }
        let state =
            State { name, kind: written.kind, parent, children: Vec::new(), end: Chart::MAIN, init: None, span };
        let id = self.chart.states.push(state);
        self.definitions.push(definition);
        for child in std::mem::take(&mut self.children[definition]) {
            let child = self.add(child, Some(id), depth + 1)?;
            self.chart.states[id].children.push(child);
        }
        self.chart.states[id].end = StateId::new(self.chart.states.len());
        Ok(id)
    }
}
