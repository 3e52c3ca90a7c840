//! The chart's events, and whether each is internal, an output or an input.

use rustc_hash::{FxHashMap, FxHashSet};

use super::settings::conflict;
use super::uses::Use;
use super::{Home, Instance, Resolver};
use crate::base::diagnostic::codes::normalize::EVENT_NAMED_LIKE_VALUE;
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::chart::{Arrivals, Event, EventId, EventKind};
use crate::front::label::{self, Declaration, Name};

impl<'a> Resolver<'a> {
    pub(super) fn declare_events(&mut self, uses: &[(Home<'a>, Use<'a>)], d: &mut Diagnostics) {
        let mut inputs = self.declare_inputs(d);
        let declared: Vec<&Name> = inputs.values().map(|&(name, _)| name).collect();
        let (mut sent, mut awaited) = (FxHashSet::default(), FxHashSet::default());
        for &(_, item) in uses {
            match item {
                Use::Sends(name) => sent.insert(self.event(name, d)),
                Use::Awaits(name) => awaited.insert(self.event(name, d)),
                _ => continue,
            };
        }
        for home in self.instances {
            if home.rules().matches_prefixes {
                awaited.extend(self.match_prefixes(home, uses, &declared));
            }
            for name in &home.part.draft.inputs {
                let id = self.event(name, d);
                self.chart.events[id].is_optional |= sent.contains(&id) && !inputs.contains_key(&id);
                inputs.entry(id).or_insert((name, Arrivals::Open));
            }
        }
        for id in self.chart.events.ids() {
            self.chart.events[id].kind = match (inputs.remove(&id), sent.contains(&id), awaited.contains(&id)) {
                (Some((_, arrivals)), ..) => EventKind::Input(arrivals),
                (None, true, true) => EventKind::Internal,
                (None, true, false) => EventKind::Output,
                (None, false, _) => EventKind::Input(Arrivals::Open),
            };
        }
    }

    /// The event of this name, which is added if it is new.
    fn event(&mut self, name: &'a Name, d: &mut Diagnostics) -> EventId {
        *self.events.entry(&name.text).or_insert_with(|| {
            let Name { text, span } = name;
            if self.values.contains_key(text.as_str()) {
                d.push(
                    Diagnostic::new(
                        EVENT_NAMED_LIKE_VALUE,
                        format!("`{text}` is an event here, and a value elsewhere"),
                    )
                    .at(*span, "an event, which neither reads nor changes the value")
                    .help(format!(
                        "write `[{text}]` to test the value or `{text} = ...` to set it, or rename the event"
                    )),
                );
            }
            self.chart.events.push(Event {
                name: text.clone(),
                ident: String::new(),
                kind: EventKind::Output,
                matches_longer_names: false,
                is_optional: false,
                span: *span,
            })
        })
    }

    fn declare_inputs(&mut self, d: &mut Diagnostics) -> FxHashMap<EventId, (&'a Name, Arrivals)> {
        let mut inputs = FxHashMap::<EventId, (&Name, Arrivals)>::default();
        for (home, declaration) in self.declarations.clone() {
            let Declaration::Input { name, arrivals } = declaration else { continue };
            let id = self.event(name, d);
            let arrivals = match arrivals {
                label::Arrivals::Open => Arrivals::Open,
                label::Arrivals::Never => Arrivals::Never,
                label::Arrivals::Every(delay) => d
                    .noting(|| format!("in the arrivals of `{}`", name.text), |d| self.delay(delay, home, d))
                    .map_or(Arrivals::Open, Arrivals::Every),
            };
            // `input a;` says nothing of arrivals, so another declaration may add them.
            match inputs.get(&id) {
                None | Some((_, Arrivals::Open)) => _ = inputs.insert(id, (name, arrivals)),
                Some((_, earlier)) if arrivals == *earlier || arrivals == Arrivals::Open => {}
                Some((first, _)) => d.push(conflict(&name.text, first.span, name.span)),
            }
        }
        inputs
    }

    /// Lets the triggers of `home` match the events that its reader did not see, and
    /// gives those that they do match.
    fn match_prefixes(&mut self, home: &Instance, uses: &[(Home, Use<'a>)], declared: &[&'a Name]) -> Vec<EventId> {
        let (mut triggers, mut foreign) = (FxHashSet::default(), declared.to_vec());
        for &(user, item) in uses {
            match (item, user.is_some_and(|user| std::ptr::eq(user.part.draft, home.part.draft))) {
                (Use::Awaits(name), true) => _ = triggers.insert(name.text.as_str()),
                (Use::Awaits(name) | Use::Sends(name), false) => foreign.push(name),
                _ => {}
            }
        }
        let mut matched = Vec::new();
        for name in foreign {
            let (text, id) = (name.text.as_str(), self.events[name.text.as_str()]);
            let prefixes = text.match_indices('.').map(|(end, _)| &text[..end]).chain(["*"]);
            for prefix in prefixes.filter(|prefix| triggers.contains(prefix)) {
                self.also_matched.entry((home.states[0], prefix)).or_default().push(id);
                matched.push(id);
            }
        }
        for id in triggers.into_iter().map(|name| self.events[name]).chain(matched.iter().copied()) {
            self.chart.events[id].matches_longer_names = true;
        }
        matched
    }

    /// The distinct events that a trigger of `home` waits for.
    pub(super) fn awaited(&self, names: &[Name], home: &Instance) -> Vec<EventId> {
        let named = names.iter().map(|name| self.events[name.text.as_str()]);
        let matched = names.iter().filter_map(|name| self.also_matched.get(&(home.states[0], name.text.as_str())));
        let mut matched: Vec<EventId> = matched.flatten().copied().collect();
        matched.sort_unstable();
        let mut seen = FxHashSet::default();
        named.chain(matched).filter(|&id| seen.insert(id)).collect()
    }
}
