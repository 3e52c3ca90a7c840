//! Follows transitions whose ids differ between two generated texts.
//!
//! A redrawn edge gets a new id, and an SCXML transition's id is its position. So transitions are also
//! recognised by what the manifest says of them, and a position is trusted only where nothing speaks against it.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::chart::Chart;
use crate::modest::parse::tokens::{brace_change, offset, tokens};
use crate::protocol::manifest::Manifest;

/// What stands before a transition's id in the names that it gives rise to.
pub(super) const PREFIXES: [&str; 3] = ["trans_", "timer_", "clock_"];

/// With more changed transitions in one state than this, no id is trusted.
const MOST_RIVALS: usize = 256;

/// What the ids of a chart's transitions are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ids {
    Lasting,
    Positional,
}

impl Ids {
    pub fn of(chart: &Chart) -> Self {
        if chart.transitions.values().any(|transition| transition.has_positional_key) {
            Self::Positional
        } else {
            Self::Lasting
        }
    }
}

/// A transition as a generated text shows it.
#[derive(Clone, Copy)]
struct Seen<'a> {
    id: &'a str,
    source: &'a str,
    targets: &'a str,
    label: &'a str,
    /// The tokens of its handler; empty for an internal transition.
    body: &'a str,
}

impl<'a> Seen<'a> {
    fn route(&self) -> [&'a str; 2] {
        [self.source, self.targets]
    }
}

/// How many of their targets and their labels are the same.
fn likeness(a: &Seen<'_>, b: &Seen<'_>) -> u8 {
    u8::from(a.targets == b.targets) + u8::from(a.label == b.label)
}

/// The new id for each old one that must change.
pub(crate) struct Renaming(FxHashMap<String, String>);

impl Renaming {
    /// A transition that is gone, and whose id now means another, gets an id that nothing uses.
    pub fn between(old_text: &str, new_text: &str, ids: Ids) -> Self {
        let [old_handlers, new_handlers] = [old_text, new_text].map(handlers);
        let [old_manifest, new_manifest] = [old_text, new_text].map(|text| Manifest::of(text).ok());
        match (transitions(old_manifest.as_ref(), &old_handlers), transitions(new_manifest.as_ref(), &new_handlers)) {
            (Some(old), Some(new)) => Self::by_description(old, new, ids),
            _ if ids == Ids::Lasting => Self(FxHashMap::default()),
            _ => Self::by_code(&old_handlers, &new_handlers),
        }
    }

    /// For a text of the first release whose templates left out its comments: a transition is
    /// followed only if no other has the same handler.
    fn by_code(old: &[Handler<'_>], new: &[Handler<'_>]) -> Self {
        let [old_ids, new_ids] = [old, new].map(|handlers| {
            let mut ids: FxHashMap<(&str, &str), Vec<&str>> = FxHashMap::default();
            handlers.iter().for_each(|it| ids.entry((it.process, &it.body)).or_default().push(it.id));
            ids
        });
        let renamed = old.iter().map(|Handler { id, process, body }| {
            match (old_ids[&(*process, &**body)].len(), new_ids.get(&(*process, &**body)).map(Vec::as_slice)) {
                (1, Some(&[new])) => ((*id).to_owned(), new.to_owned()),
                _ => ((*id).to_owned(), format!("{id}_gone")),
            }
        });
        Self(renamed.collect())
    }

    fn by_description<'a>(mut old: Vec<Seen<'a>>, mut new: Vec<Seen<'a>>, ids: Ids) -> Self {
        let taken: FxHashSet<&str> = new.iter().map(|seen| seen.id).collect();
        if ids == Ids::Lasting {
            drop_those_with_one_id(&mut old, &mut new);
        }
        let mut pairs = pair_alike(&mut old, &mut new, |seen| [seen.source, seen.targets, seen.label, seen.body]);
        pairs.extend(pair_alike(&mut old, &mut new, |seen| [seen.source, seen.targets, seen.label, ""]));

        // Beside parallel edges that came and went, a label may have passed on, as when all rates double.
        let [went, came] = [&old, &new].map(|left| left.iter().map(Seen::route).collect::<FxHashSet<_>>());
        let (doubtful, moved): (Vec<_>, Vec<_>) = (pairs.into_iter().filter(|(old, new)| old.id != *new))
            .partition(|(old, _)| went.contains(&old.route()) && came.contains(&old.route()));
        let kept = keeping_their_ids(&old, &new);
        let gone = old.iter().chain(doubtful.iter().map(|(old, _)| old)).map(|seen| seen.id);
        let gone = gone.filter(|id| taken.contains(id) && !kept.contains(id)).map(|id| (id, format!("{id}_gone")));
        let renamed = moved.into_iter().map(|(old, new)| (old.id, new.to_owned())).chain(gone);
        Self(renamed.map(|(old, new)| (old.to_owned(), new)).collect())
    }

    pub fn apply(&self, text: &str) -> String {
        let (mut renamed, mut done) = (String::with_capacity(text.len()), 0);
        for token in tokens(text).take_while(|_| !self.0.is_empty()) {
            let id = PREFIXES.iter().find_map(|prefix| token.strip_prefix(prefix));
            if let Some((id, new)) = id.and_then(|id| self.0.get_key_value(id)) {
                let end = offset(text, token) + token.len();
                renamed.extend([&text[done..end - id.len()], new]);
                done = end;
            }
        }
        renamed + &text[done..]
    }
}

/// The id of the transition whose handler starts on `line`.
pub(super) fn caught(line: &str) -> Option<&str> {
    tokens(line).skip_while(|&token| token != "catch").skip(1).find(|&token| token != "(")?.strip_prefix(PREFIXES[0])
}

struct Handler<'a> {
    id: &'a str,
    process: &'a str,
    /// Its tokens, with spaces between them.
    body: String,
}

fn handlers(text: &str) -> Vec<Handler<'_>> {
    let (mut found, mut process, mut all) = (Vec::new(), "", tokens(text));
    while let Some(token) = all.next() {
        if token == "process" {
            process = all.next().unwrap_or(process);
        } else if token == "catch"
            && let Some(id) = all.find(|&token| token != "(").and_then(|name| name.strip_prefix(PREFIXES[0]))
        {
            let mut depth = 0;
            let inside = all.by_ref().skip_while(|&token| token == ")").take_while(|token| {
                depth += brace_change(token);
                depth > 0
            });
            found.push(Handler { id, process, body: inside.flat_map(|token| [token, " "]).collect() });
        }
    }
    found
}

/// Those that have a handler, and the internal ones that have a timer. `None` if the manifest does
/// not describe them all.
fn transitions<'a>(manifest: Option<&'a Manifest>, handlers: &'a [Handler<'_>]) -> Option<Vec<Seen<'a>>> {
    let mut bodies: FxHashMap<&str, &str> = handlers.iter().map(|handler| (handler.id, &*handler.body)).collect();
    let seen = manifest?.transitions().map(|it| {
        let body = bodies.remove(&*it.key).unwrap_or("");
        Seen { id: &it.key, source: &it.source, targets: &it.targets, label: &it.label, body }
    });
    Some(seen.collect()).filter(|_| bodies.is_empty())
}

/// Takes out the pairs with one id, unless they are so unlike that an editor may have used it again.
fn drop_those_with_one_id<'a>(old: &mut Vec<Seen<'a>>, new: &mut Vec<Seen<'a>>) {
    let mut new_by_id: FxHashMap<&str, Seen<'a>> = new.iter().map(|seen| (seen.id, *seen)).collect();
    old.retain(|before| {
        let is_same = |after: &Seen<'a>| likeness(before, after) + u8::from(before.source == after.source) >= 2;
        !(new_by_id.get(before.id).is_some_and(is_same) && new_by_id.remove(before.id).is_some())
    });
    new.retain(|seen| new_by_id.contains_key(seen.id));
}

/// Takes out the pairs that agree in `traits`: first those that have one id, then in their order.
fn pair_alike<'a>(
    old: &mut Vec<Seen<'a>>,
    new: &mut Vec<Seen<'a>>,
    traits: fn(&Seen<'a>) -> [&'a str; 4],
) -> Vec<(Seen<'a>, &'a str)> {
    let offered: FxHashSet<_> = new.iter().map(|seen| (seen.id, traits(seen))).collect();
    let unchanged = old.extract_if(.., |seen| offered.contains(&(seen.id, traits(seen))));
    let mut pairs: Vec<_> = unchanged.map(|seen| (seen, seen.id)).collect();
    let mut paired: FxHashSet<&str> = pairs.iter().map(|&(_, id)| id).collect();
    let mut free: FxHashMap<_, Vec<&str>> = FxHashMap::default();
    for seen in new.iter().rev().filter(|seen| !paired.contains(seen.id)) {
        free.entry(traits(seen)).or_default().push(seen.id);
    }
    old.retain(|seen| {
        let partner = free.get_mut(&traits(seen)).and_then(Vec::pop);
        paired.extend(partner);
        pairs.extend(partner.map(|partner| (*seen, partner)));
        partner.is_none()
    });
    new.retain(|seen| !paired.contains(seen.id));
    pairs
}

/// The ids that mean one transition in both texts, though its description has changed.
fn keeping_their_ids<'a>(old: &[Seen<'a>], new: &[Seen<'a>]) -> FxHashSet<&'a str> {
    let [old_by_source, new_by_source] = [old, new].map(|all| {
        let mut groups: FxHashMap<&str, Vec<Seen<'a>>> = FxHashMap::default();
        all.iter().for_each(|seen| groups.entry(seen.source).or_default().push(*seen));
        groups
    });
    let new_by_id: FxHashMap<&str, &Seen<'a>> = new.iter().map(|seen| (seen.id, seen)).collect();
    let keeps_its_id = |before: &&Seen<'a>| {
        let Some(&after) = new_by_id.get(before.id) else { return false };
        let (olds, news) = (&old_by_source[before.source], &new_by_source[after.source]);
        if likeness(before, after) == 0 || olds.len().max(news.len()) > MOST_RIVALS {
            return false;
        }
        // Where none came or went, a rival must be more alike, so that all rates can change at once.
        let margin = u8::from(olds.len() == news.len() && olds.iter().all(|seen| new_by_id.contains_key(seen.id)));
        let is_other = |seen: &&Seen<'a>| seen.id != before.id;
        let rivals = olds.iter().filter(is_other).map(|seen| likeness(seen, after));
        let mut rivals = rivals.chain(news.iter().filter(is_other).map(|seen| likeness(before, seen)));
        rivals.all(|rival| rival < likeness(before, after) + margin)
    };
    old.iter().filter(keeps_its_id).map(|seen| seen.id).collect()
}
