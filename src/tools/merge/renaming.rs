//! Follows transitions whose ids differ between two generated texts.
//!
//! A redrawn edge gets a new id, and an SCXML transition's id is its position. So transitions are also
//! recognised by their comments, and a position is trusted only where nothing speaks against it.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::chart::Chart;
use crate::modest::parse::tokens::{offset, tokens};

/// What stands before a transition's id in the names that it gives rise to.
const PREFIXES: [&str; 3] = ["trans_", "timer_", "clock_"];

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
    /// The lines of its handler; empty for an internal transition.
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
pub(crate) struct Renaming<'a>(FxHashMap<&'a str, String>);

impl<'a> Renaming<'a> {
    /// A transition that is gone, and whose id now means another, gets an id that nothing uses.
    pub fn between(old_text: &'a str, new_text: &'a str, ids: Ids) -> Self {
        let (mut old, mut new) = (transitions(old_text), transitions(new_text));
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
        Self(moved.into_iter().map(|(old, new)| (old.id, new.to_owned())).chain(gone).collect())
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

/// Those that have a handler, and the internal ones that have a timer.
fn transitions(text: &str) -> Vec<Seen<'_>> {
    let lines: Vec<&str> = text.lines().map(str::trim).collect();
    let (mut found, mut process) = (Vec::new(), "");
    for (at, &line) in lines.iter().enumerate().skip(1) {
        let before = lines[at - 1];
        process = before.strip_prefix("process ").and_then(|rest| tokens(rest).next()).unwrap_or(process);
        if let Some(comment) = line.strip_prefix("// ")
            && let Some(id) = caught(before)
        {
            let (route, label) = comment.split_once(": ").unwrap_or((comment, ""));
            let (source, targets) = route.split_once(" -> ").unwrap_or((route, ""));
            let last = lines[at..].iter().take_while(|line| !line.starts_with('}')).last().unwrap_or(&line);
            let body = &text[offset(text, line)..offset(text, last) + last.len()];
            found.push(Seen { id, source, targets, label, body });
        } else if let Some(label) = before.strip_prefix("// ").filter(|_| line.starts_with("::"))
            && let Some(id) = tokens(line).find_map(|token| token.strip_prefix(PREFIXES[1]))
        {
            found.push(Seen { id, source: process, targets: "", label, body: "" });
        }
    }
    found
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

/// The ids that mean one transition in both texts, though its comment has changed.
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
