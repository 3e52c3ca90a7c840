//! The tree of states, their histories, their defaults, and their entry and exit actions.

use std::collections::hash_map::Entry as Slot;

use rustc_hash::FxHashSet;

use super::vocabulary::{children, kind, our_attribute};
use super::{Reader, given, words};
use crate::base::diagnostic::codes::scxml::{BAD_ID, INVALID, TOO_LARGE};
use crate::base::diagnostic::{Diagnostic, Span, closest};
use crate::base::limits::NESTING;
use crate::chart::StateKind;
use crate::front::draft::{Entry, History, State, Target};
use crate::front::read::xml::{Attribute, Element};
use crate::protocol;

/// Suggestions compare with every id, so only so many errors get one.
const MOST_SUGGESTIONS: usize = 50;

fn is_state(element: &Element<'_>) -> bool {
    matches!(kind(element), "state" | "parallel" | "final")
}

fn collect_targets(element: &Element<'_>, targets: &mut FxHashSet<String>) {
    let lists = ["target", "initial"].into_iter().filter_map(|name| element.attribute(name));
    targets.extend(lists.flat_map(words).map(|id| id.text));
    element.children.iter().for_each(|child| collect_targets(child, targets));
}

/// Whether a child of a `<parallel>` can be a region itself, which is never left or entered alone.
fn can_be_region(element: &Element<'_>, targets: &FxHashSet<String>) -> bool {
    kind(element) == "state"
        && element.children.iter().any(is_state)
        && !element.children.iter().any(|child| matches!(kind(child), "transition" | "onentry" | "onexit"))
        && given(element, "id").is_none_or(|id| !targets.contains(id.value().trim()))
}

impl<'a> Reader<'a> {
    /// `None` if they nest too deep.
    pub(super) fn add_states(&mut self) -> Option<()> {
        let mut targets = FxHashSet::default();
        collect_targets(self.root, &mut targets);
        self.push_state(State::new(StateKind::Or, None, self.root.span), Some(self.root));
        self.add_children(self.root, 0, 1, &targets)
    }

    fn push_state(&mut self, state: State, element: Option<&'a Element<'a>>) -> usize {
        self.draft.states.push(state);
        self.elements.push(element);
        self.elements.len() - 1
    }

    fn add_children(
        &mut self,
        outer: &'a Element<'a>,
        index: usize,
        depth: usize,
        targets: &FxHashSet<String>,
    ) -> Option<()> {
        for element in outer.children.iter().filter(|child| is_state(child)) {
            if depth > NESTING {
                self.report(
                    TOO_LARGE,
                    element.span,
                    format!("states nest more than {NESTING} deep"),
                    "flatten the chart",
                );
                return None;
            }
            let mut parent = index;
            if kind(outer) == "parallel" && !can_be_region(element, targets) {
                parent = self.push_state(State::new(StateKind::Or, Some(index), element.span), None);
            }
            let state_kind = match kind(element) {
                _ if !element.children.iter().any(is_state) => StateKind::Basic,
                "parallel" => StateKind::And,
                _ => StateKind::Or,
            };
            let own = self.draft.states.len();
            let name = self.register(element, Target::State(own));
            let span = given(element, "id").map_or(element.span, |id| id.span);
            let is_final = kind(element) == "final";
            let state = State { key: own.to_string(), name, is_final, ..State::new(state_kind, Some(parent), span) };
            self.push_state(state, Some(element));
            for history in children(element, "history") {
                self.register(history, Target::History(self.draft.histories.len()));
                let deep = given(history, "type").is_some_and(|depth| depth.value().trim() == "deep");
                self.draft.histories.push(History { parent: own, deep, default: None, span: history.span });
            }
            self.add_children(element, own, depth + 1, targets)?;
        }
        Some(())
    }

    /// Notes what the element's id stands for, and gives that id.
    fn register(&mut self, element: &Element<'_>, target: Target) -> String {
        let Some(attribute) = given(element, "id") else { return String::new() };
        let id = crate::front::label::one_line(&attribute.value());
        match self.ids.entry(id.clone()) {
            Slot::Vacant(slot) => drop(slot.insert((target, attribute.span))),
            Slot::Occupied(first) => self.d.push(
                Diagnostic::new(BAD_ID, format!("the id `{id}` is used twice"))
                    .at(attribute.span, "again")
                    .at(first.get().1, "first here")
                    .help("rename one of them"),
            ),
        }
        id
    }

    /// What the ids in `list` stand for, each once. Unknown ones are reported and left out.
    pub(super) fn targets(&mut self, list: &Attribute<'_>) -> Vec<Target> {
        let mut seen = FxHashSet::default();
        let mut targets = Vec::new();
        for id in words(list).into_iter().filter(|id| seen.insert(id.text.clone())) {
            if let Some(&(target, _)) = self.ids.get(&id.text) {
                targets.push(target);
                continue;
            }
            let known = self.ids.keys().map(String::as_str).take_while(|_| self.d.error_count() < MOST_SUGGESTIONS);
            let help = closest(&id.text, known)
                .map_or("list ids of this file, with spaces between them".to_owned(), |meant| {
                    format!("did you mean `{meant}`?")
                });
            self.report(BAD_ID, id.span, format!("no state has the id `{}`", id.text), help);
        }
        targets
    }

    /// Everything that refers to states, once they are all known.
    pub(super) fn add_behaviour(&mut self) {
        let mut inside = vec![Vec::new(); self.elements.len()];
        for (index, state) in self.draft.states.iter().enumerate() {
            state.parent.into_iter().for_each(|parent| inside[parent].push(index));
        }
        let mut history = 0;
        for (index, inside) in inside.iter().enumerate() {
            let Some(element) = self.elements[index] else { continue };
            let mut entry: Vec<_> = children(element, "onentry").flat_map(|block| self.actions(block)).collect();
            let mut exit: Vec<_> = children(element, "onexit").flat_map(|block| self.actions(block)).collect();
            // An outermost final state ends the run, and SCXML then leaves it.
            if self.draft.states[index].is_final && self.draft.states[index].parent == Some(0) {
                entry.append(&mut exit);
            }
            let default = self.default(element, index, inside.first().copied());
            let state = &mut self.draft.states[index];
            (state.entry, state.exit, state.default) = (entry, exit, default);
            for element in children(element, "history").filter(|_| index > 0) {
                if inside.is_empty() {
                    self.report(
                        INVALID,
                        element.span,
                        "this history has no states beside it",
                        "move it into a state that has children",
                    );
                }
                self.draft.histories[history].default = self.default_transition(element);
                history += 1;
            }
        }
        let mut namer = protocol::namer();
        for (index, inside) in inside.iter().enumerate() {
            self.add_transitions(index, inside, &mut namer);
        }
    }

    fn default(&mut self, element: &Element<'_>, index: usize, first_child: Option<usize>) -> Option<Entry> {
        let (attribute, mut initials) = (given(element, "initial"), children(element, "initial"));
        let initial = initials.next();
        let place = initial.map(|initial| initial.span).or(attribute.map(|attribute| attribute.span));
        let Some(first_child) = first_child.filter(|_| self.draft.states[index].kind == StateKind::Or) else {
            if kind(element) != "parallel" {
                self.report(INVALID, place?, "a state with no children has no `initial`", "remove it");
            }
            return None;
        };
        if let Some(second) = initials.next().or(initial.filter(|_| attribute.is_some())) {
            self.report(
                INVALID,
                second.span,
                "this state has two initials",
                "keep one `initial` attribute or one `<initial>`",
            );
        }
        let entry = |targets, span: Span| Some(Entry { actions: Vec::new(), targets, span });
        match (attribute, initial) {
            (Some(attribute), _) => entry(self.targets(attribute), attribute.span),
            (None, Some(initial)) => self.default_transition(initial),
            (None, None) => entry(vec![Target::State(first_child)], element.span),
        }
    }

    /// The transition of an `<initial>` or a `<history>`. A history may have none.
    fn default_transition(&mut self, holder: &Element<'_>) -> Option<Entry> {
        let transitions: Vec<&Element> = children(holder, "transition").collect();
        let is_plain = |only: &Element<'_>| {
            let has_trigger = ["event", "cond"].iter().any(|name| given(only, name).is_some())
                || ["after", "rate"].iter().any(|name| our_attribute(only, name).is_some());
            !has_trigger && children(only, "st:branch").next().is_none()
        };
        match transitions[..] {
            [] if holder.name == "history" => return None,
            [only] if let Some(list) = given(only, "target").filter(|_| is_plain(only)) => {
                return Some(Entry { actions: self.actions(only), targets: self.targets(list), span: only.span });
            }
            _ => {}
        }
        let message =
            format!("`<{}>` needs one transition, with a `target` and with no event or condition", holder.name);
        self.report(INVALID, holder.span, message, "for a choice, lead it to a state whose transitions have no event");
        None
    }
}
