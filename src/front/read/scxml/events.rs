//! Event descriptors, the `done.state` events, and the two queues.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Reader, words};
use crate::base::diagnostic::codes::scxml::{EXTENSION, INVALID, NEVER_DONE, TWO_QUEUES};
use crate::base::diagnostic::{Diagnostic, Span};
use crate::base::expr::BinaryOp;
use crate::base::namer::Namer;
use crate::chart::StateKind;
use crate::front::draft::{Action, Data, Draft};
use crate::front::label::{Declaration, Expr, Leaf, Name, Trigger};
use crate::front::read::xml::Attribute;
use crate::protocol;

const USE_AFTER: &str = "write `st:after=\"5 s\"` in place of `event`, with `xmlns:st=\"urn:stochart:1\"`";
const ANY: &str = "*";
const DONE: &str = "done.state.";

/// The descriptors that match `event`: itself, its dotted prefixes, and `*`.
fn matching(event: &str) -> impl Iterator<Item = &str> {
    let prefixes = event.match_indices('.').map(|(end, _)| &event[..end]);
    prefixes.chain([event]).chain((event != ANY).then_some(ANY))
}

fn descriptors_in(draft: &Draft) -> impl Iterator<Item = &Name> {
    draft.transitions.iter().flat_map(|transition| match &transition.trigger {
        Trigger::Events(descriptors) => &descriptors[..],
        _ => &[],
    })
}

impl Reader<'_> {
    /// The descriptors of an `event` attribute. `a.*` and `a.` mean the same as `a`.
    pub(super) fn descriptors(&mut self, list: &Attribute<'_>) -> Vec<Name> {
        let mut descriptors = words(list);
        for Name { text, span } in &mut descriptors {
            let stem = text.strip_suffix(".*").unwrap_or(text).trim_end_matches('.');
            if stem.to_lowercase().starts_with("after(") {
                self.report(EXTENSION, *span, "a delay is no event in SCXML", USE_AFTER);
            } else if stem != ANY && stem.contains(['*', ',']) {
                let help = "separate events by spaces; `*` stands alone or after a dot, as in `error.*`";
                self.report(INVALID, *span, format!("`{text}` is no event descriptor"), help);
            }
            *text = if stem.is_empty() { ANY } else { stem }.to_owned();
        }
        descriptors
    }

    /// Lets final states raise the `done.state` events that some transition awaits.
    pub(super) fn add_completion(&mut self) {
        let awaited: FxHashSet<String> =
            descriptors_in(&self.draft).map(|descriptor| descriptor.text.clone()).collect();
        let done = |draft: &Draft, state: usize, span: Span| {
            let text = format!("{DONE}{}", draft.states[state].name);
            let is_awaited = matching(&text).any(|descriptor| awaited.contains(descriptor));
            is_awaited.then_some(Name { text, span })
        };
        let needed = self.regions_to_finish();
        let mut namer = protocol::namer();
        let declared = self.draft.declarations.iter().filter_map(Declaration::value_name);
        declared.chain(self.draft.data.iter().map(|data| &data.name)).for_each(|name| drop(namer.fresh(&name.text)));
        let mut counters: FxHashMap<usize, Name> = FxHashMap::default();
        // By the event of a `<parallel>`: an inner one whose finishing does not raise it.
        let mut unheard: FxHashMap<String, usize> = FxHashMap::default();
        for index in 1..self.draft.states.len() {
            let (state, span) = (&self.draft.states[index], self.draft.states[index].span);
            let Some(parent) = state.parent.filter(|&parent| state.is_final && parent > 0) else { continue };
            if let Some(event) = done(&self.draft, parent, span) {
                self.raised.push(event.clone());
                self.draft.states[index].entry.push(Action::Send(event));
            }
            let around = self.draft.path_up(parent).skip(1).filter(|&state| self.elements[state].is_some());
            let parallels: Vec<usize> =
                around.take_while(|&state| self.draft.states[state].kind == StateKind::And).collect();
            for (level, &parallel) in parallels.iter().enumerate() {
                let Some((event, all)) = done(&self.draft, parallel, span).zip(needed[parallel]) else { continue };
                let counter =
                    counters.entry(parallel).or_insert_with(|| self.add_counter(parallel, &mut namer)).clone();
                let count = || Expr::leaf(Leaf::Name(counter.text.clone()));
                let change = |op| Action::Assign { variable: counter.clone(), value: count().binary(op, Expr::int(1)) };
                let state = &mut self.draft.states[index];
                state.entry.push(change(BinaryOp::Add));
                state.exit.push(change(BinaryOp::Subtract));
                // The W3C's algorithm looks no further up than the final state's grandparent.
                if level == 0 {
                    let condition = count().binary(BinaryOp::Equal, Expr::int(all));
                    state.entry.push(Action::If {
                        condition,
                        then: vec![Action::Send(event.clone())],
                        otherwise: Vec::new(),
                    });
                    self.raised.push(event);
                } else {
                    unheard.entry(event.text).or_insert(parallels[level - 1]);
                }
            }
        }
        self.warn_of_missed_completion(&unheard);
    }

    fn warn_of_missed_completion(&mut self, unheard: &FxHashMap<String, usize>) {
        let queued = self.raised.iter().chain(&self.sent).chain(&self.sent_later);
        let heard: FxHashSet<&str> = queued.flat_map(|event| matching(&event.text)).collect();
        let mut missed: FxHashMap<&str, (&str, usize)> = FxHashMap::default();
        for (event, &inner) in unheard {
            for descriptor in matching(event).filter(|&descriptor| descriptor != ANY) {
                let first = missed.entry(descriptor).or_insert((event, inner));
                *first = (*first).min((event, inner));
            }
        }
        for Name { text, span } in descriptors_in(&self.draft) {
            let (message, help) = match (missed.get(text.as_str()), text.strip_prefix(DONE)) {
                (Some(&(event, inner)), _) => {
                    let inner = &self.draft.states[inner].name;
                    let inner = if inner.is_empty() { "<parallel>" } else { inner };
                    (
                        format!("`{event}` is not raised if `{inner}`, a `<parallel>` directly inside, finishes last"),
                        format!("put the regions of `{inner}` in its place"),
                    )
                }
                (None, Some(id)) if !heard.contains(text.as_str()) => (
                    format!("this file never raises `{text}`"),
                    if self.ids.contains_key(id) {
                        format!("give `{id}` a `<final>` child, or each of its regions if it is a `<parallel>`")
                    } else {
                        format!("no state has the id `{id}`: write that of the state around the `<final>`")
                    },
                ),
                _ => continue,
            };
            self.d.push(Diagnostic::new(NEVER_DONE, message).at(*span, "awaited here").help(help));
        }
    }

    /// By state: how many final states are active in it when it has finished, if it can.
    fn regions_to_finish(&self) -> Vec<Option<i64>> {
        let passes_on =
            |index: usize| self.draft.states[index].kind == StateKind::And || self.elements[index].is_none();
        let mut needed: Vec<Option<i64>> =
            (0..self.elements.len()).map(|index| passes_on(index).then_some(0)).collect();
        for (index, state) in self.draft.states.iter().enumerate().rev() {
            match state.parent {
                Some(parent) if passes_on(parent) => {
                    needed[parent] = needed[parent].zip(needed[index]).map(|(all, own)| all + own)
                }
                Some(parent) if state.is_final => needed[parent] = Some(1),
                _ => {}
            }
        }
        needed
    }

    /// A variable for how many regions of `parallel` have finished.
    fn add_counter(&mut self, parallel: usize, namer: &mut Namer) -> Name {
        let text = namer.fresh(&format!("finished in {}", self.draft.states[parallel].name));
        let name = Name { text, span: Span::NONE };
        self.draft.data.push(Data::new(name.clone(), Some(Expr::int(0))));
        name
    }

    /// Spells each descriptor out as the events of this file that it matches.
    pub(super) fn match_events(&mut self) {
        let declared = self.draft.declarations.iter().filter_map(|declaration| match declaration {
            Declaration::Input { name, .. } => Some(name),
            _ => None,
        });
        let descriptors = descriptors_in(&self.draft);
        let mut matches: FxHashMap<String, Vec<Name>> =
            descriptors.map(|descriptor| (descriptor.text.clone(), Vec::new())).collect();
        let mut seen = FxHashSet::default();
        let events =
            descriptors_in(&self.draft).chain(&self.raised).chain(&self.sent).chain(&self.sent_later).chain(declared);
        let mut awaited = Vec::new();
        for event in events.filter(|event| seen.insert(&event.text)) {
            let lists = matching(&event.text)
                .filter_map(|descriptor| matches.get_mut(descriptor).map(|list| list.push(event.clone())));
            if lists.count() > 0 {
                awaited.push(event.clone());
            }
        }
        for index in 0..self.draft.transitions.len() {
            let transition = &self.draft.transitions[index];
            let Trigger::Events(descriptors) = &transition.trigger else { continue };
            let lists: Vec<&Vec<Name>> = descriptors.iter().map(|descriptor| &matches[&descriptor.text]).collect();
            if !self.can_expand(lists.iter().map(|list| list.len() - 1).sum(), transition.span) {
                return;
            }
            let mut seen = FxHashSet::default();
            let events = lists.into_iter().flatten().filter(|event| seen.insert(&event.text)).cloned();
            self.draft.transitions[index].trigger = Trigger::Events(events.collect());
        }
        self.warn_of_two_queues(&awaited.iter().map(|event| event.text.as_str()).collect());
        // The environment can send any event, but only the chart says when a state is done.
        awaited.retain(|event| !event.text.starts_with(DONE));
        self.draft.inputs = awaited;
    }

    fn warn_of_two_queues(&mut self, awaited: &FxHashSet<&str>) {
        let is_queued = |event: &&Name| awaited.contains(event.text.as_str());
        let Some(raised) = self.raised.iter().find(is_queued) else { return };
        self.d.extend(self.sent.iter().filter(is_queued).map(|sent| {
            Diagnostic::new(TWO_QUEUES, format!("`{}` may be handled earlier here than in SCXML", sent.text))
                .at(sent.span, "SCXML lets it wait for all raised events; here it waits only for earlier ones")
                .at(raised.span, "a raised event")
                .help("if the order matters, use `<raise>` for both, in the order that you want")
        }));
    }
}
