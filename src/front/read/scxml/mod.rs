//! SCXML 1.0 as a [`Draft`]. What a chart cannot mean is refused by name; where it may mean something
//! else than the W3C's algorithm, a warning says so at that place.

mod advice;
mod branches;
mod content;
mod data;
mod ecmascript;
mod events;
mod foreign;
mod order;
mod send;
mod states;
mod timers;
mod transitions;
mod vocabulary;

pub(crate) use advice::with_notation;
use rustc_hash::{FxHashMap, FxHashSet};
pub(crate) use timers::with_timers;

use super::xml::{self, Attribute, Element};
use crate::base::diagnostic::codes::scxml::TOO_LARGE;
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, FileId, Sources, Span, Text};
use crate::base::limits::SCXML_EXPANSION;
use crate::chart::Priority;
use crate::front::draft::{Draft, Gaps, Rules, Target};
use crate::front::label::Name;

const RULES: Rules = Rules {
    priority: Priority::Inner,
    ignores_completion: true,
    has_nested_sources: true,
    declares_all_values: true,
    has_free_names: true,
    matches_prefixes: true,
    has_positional_keys: true,
};

/// After an error the draft has [`Gaps`], and serves only for a picture.
pub(crate) fn read(sources: &Sources, file: FileId, d: &mut Diagnostics) -> Option<Draft> {
    let root = d.ok(xml::parse(file, sources.text(file)))?;
    let errors = d.error_count();
    vocabulary::check(&root, sources.text(file), d);
    let mut reader = Reader {
        root: &root,
        draft: Draft { rules: RULES, ..Draft::default() },
        elements: Vec::new(),
        ids: FxHashMap::default(),
        scopes: Vec::new(),
        raised: Vec::new(),
        sent: Vec::new(),
        sent_later: Vec::new(),
        send_ids: FxHashSet::default(),
        cancelled: Vec::new(),
        logged: Vec::new(),
        expansion: 0,
        d,
    };
    reader.add_states()?;
    reader.add_behaviour();
    reader.add_data();
    reader.add_completion();
    reader.match_events();
    if reader.d.error_count() > errors {
        reader.draft.gaps = Gaps { labels: true, declarations: true, structure: true };
    } else {
        reader.warn_of_idle_cancels();
        reader.warn_of_failing_logs();
        order::check(&reader.draft, &reader.scopes, reader.d);
    }
    Some(reader.draft)
}

struct Reader<'a> {
    root: &'a Element<'a>,
    /// Its states stand in document order.
    draft: Draft,
    /// By state: its element, unless it is a region that was put around one.
    elements: Vec<Option<&'a Element<'a>>>,
    ids: FxHashMap<String, (Target, Span)>,
    /// By transition: the or-state inside which it moves, if it has a target.
    scopes: Vec<Option<usize>>,
    /// The events that go to SCXML's internal queue, and to its external one.
    raised: Vec<Name>,
    sent: Vec<Name>,
    /// The events that are sent with a delay, the ids of those sends, and the ids that are cancelled.
    sent_later: Vec<Name>,
    send_ids: FxHashSet<String>,
    cancelled: Vec<Name>,
    /// The expressions of `<log>`.
    logged: Vec<Text>,
    /// How many items have been spelt out so far.
    expansion: usize,
    d: &'a mut Diagnostics,
}

impl Reader<'_> {
    fn report(&mut self, code: &'static Code, span: Span, message: impl Into<String>, help: impl Into<String>) {
        self.d.push(problem(code, span, message, help));
    }

    /// Whether `items` more can be spelt out; the first time that they cannot, reports it.
    fn can_expand(&mut self, items: usize, span: Span) -> bool {
        let fitted = self.expansion <= SCXML_EXPANSION;
        self.expansion += items;
        if fitted && self.expansion > SCXML_EXPANSION {
            let message = format!("wildcards and internal transitions add more than {SCXML_EXPANSION} items");
            self.report(TOO_LARGE, span, message, "name the events, or move shared transitions to a common parent");
        }
        self.expansion <= SCXML_EXPANSION
    }
}

fn problem(code: &'static Code, span: Span, message: impl Into<String>, help: impl Into<String>) -> Diagnostic {
    Diagnostic::new(code, message).at(span, "").help(help)
}

/// The attribute `name`, unless it is blank: editors write `cond=""` for none.
fn given<'e>(element: &'e Element<'e>, name: &str) -> Option<&'e Attribute<'e>> {
    element.attribute(name).filter(|attribute| !attribute.value().trim().is_empty())
}

/// The words of an attribute that holds a list.
fn words(attribute: &Attribute<'_>) -> Vec<Name> {
    let text = attribute.text();
    text.as_str().split_whitespace().map(|word| Name { text: word.to_owned(), span: text.span_of_part(word) }).collect()
}

/// The state directly around `target`, which is not the root.
fn parent_of(draft: &Draft, target: Target) -> usize {
    match target {
        Target::State(state) => draft.states[state].parent.expect("the root is no target"),
        Target::History(history) => draft.histories[history].parent,
    }
}
