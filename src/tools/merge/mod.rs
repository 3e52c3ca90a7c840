//! Regeneration over hand edits: a three-way merge of MoDeST text.
//!
//! Items are matched by name, so edits to different ones never meet; only inside an item are lines
//! merged. So are the lines of the manifest. Works on text that does not parse. Every text has `\n` line ends. Does no I/O.

pub(crate) mod base;
mod comments;
pub(crate) mod diff;
mod git;
mod items;
mod layout;
mod lines;
mod renaming;
mod states;
#[cfg(test)]
mod tests;

use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use self::git::settle as settle_git_conflicts;
use self::items::{FORMULAS, Item, Items, Key};
pub(crate) use self::layout::laid_out_like;
use self::layout::{adds_nothing, has_same_words};
use self::lines::Piece;
pub(crate) use self::renaming::{Ids, Renaming};
use self::states::StateRenaming;
use crate::protocol::manifest::{Manifest, Parts, jani, key_of, migration};

const OURS_MARKER: &str = "<<<<<<<";
const THEIRS_MARKER: &str = ">>>>>>>";

#[derive(Debug, Default)]
pub(crate) struct Merged {
    pub text: String,
    pub conflicts: Vec<Conflict>,
}

#[derive(Debug)]
pub(crate) struct Conflict {
    /// Such as "process `Repair`".
    pub item: String,
    pub cause: Cause,
    /// Where its first marker starts in the merged text.
    pub offset: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Cause {
    BothChanged,
    BothAdded,
    /// It was edited by hand, and is no longer generated.
    Gone,
    /// It was removed by hand, and is now generated differently.
    Removed,
}

/// Carries the hand edits, from `base` to `edited`, over to `generated`.
pub(crate) fn merge(base: &str, edited: &str, generated: &str, ids: Ids) -> Merged {
    if edited == base || edited == generated || base == generated {
        return Merged { text: if base == generated { edited } else { generated }.to_owned(), conflicts: Vec::new() };
    }
    let states = StateRenaming::between(base, edited, generated);
    let transitions = states.transitions(base, generated, ids);
    let renamed = |text| transitions.apply(&states.apply(text));
    let (base, edited) = (renamed(base), renamed(edited) + if edited.ends_with('\n') { "" } else { "\n" });
    let [base, mut ours, theirs] = [&*base, &edited, generated].map(Parts::of);
    let had_manifest = !base.manifest.is_empty();
    let base = if had_manifest || theirs.manifest.is_empty() { base } else { migrated(&base) };
    if ours.manifest.is_empty() && !theirs.manifest.is_empty() {
        ours = migrated(&ours);
        // What was deleted whole went with the other comments, and comes back.
        let has_formulas = |lines: &str| lines.lines().filter_map(key_of).any(|(word, _)| FORMULAS.contains(&word));
        if !has_formulas(&ours.manifest) && (had_manifest || has_formulas(&base.manifest)) {
            ours.manifest.clone_from(&base.manifest);
        }
    }

    let mut merged = Merged::default();
    let items = Items::split(&base.code, None);
    merged.items(&items, &Items::split(&ours.code, Some(&items)), &Items::split(&theirs.code, None));
    let trailer = Some(&ours.code[ours.code.len() - ours.trailing..]).filter(|&trailer| merged.text.ends_with(trailer));
    merged.text.truncate(merged.text.len() - trailer.map_or(0, str::len));
    if !theirs.manifest.is_empty() {
        merged.start_line("\n");
    }
    let closing = if theirs.manifest.ends_with("\n//\n") { "//\n" } else { "" };
    let [base, ours, theirs] = [&base, &ours, &theirs].map(|parts| Items::of_manifest(&parts.manifest));
    merged.items(&base, &ours, &theirs);
    merged.text.extend([closing].into_iter().chain(trailer));
    merged
}

/// A text of the first release, with the properties and rewards of its comments in a manifest.
fn migrated(parts: &Parts<'_>) -> Parts<'static> {
    let (code, manifest) = migration::take_formulas(&parts.code);
    Parts { code: code.into(), manifest: manifest.to_string(), trailing: 0 }
}

/// Whether `old` is of the first release, and `new` is the same with a manifest.
pub(crate) fn lacks_only_the_manifest(old: &str, new: &str) -> bool {
    if old.starts_with('{') {
        return old == jani::without_manifest(new);
    }
    let [old, new] = [old, new].map(Parts::of);
    let (code, was) = migration::take_formulas(&old.code);
    let is_alike = |is: Manifest| (is.properties, is.rewards) == (was.properties, was.rewards);
    old.manifest.is_empty()
        && !new.manifest.is_empty()
        && code == new.code
        && Manifest::of(&new.manifest).is_ok_and(is_alike)
}

/// The keys of `leading` in order, and each other key of `following` behind the one that it follows.
fn interleave<'a>(leading: &Items<'a>, following: &Items<'a>) -> Vec<Key<'a>> {
    let (mut behind, mut anchor) = (FxHashMap::<Option<Key<'a>>, Vec<Key<'a>>>::default(), None);
    for key in following.keys() {
        match leading.position(key) {
            Some(_) => anchor = Some(key),
            None => behind.entry(anchor).or_default().push(key),
        }
    }
    let anchors = std::iter::once(None).chain(leading.keys().map(Some));
    anchors.flat_map(|anchor| anchor.into_iter().chain(behind.remove(&anchor).unwrap_or_default())).collect()
}

impl Merged {
    fn items<'a>(&mut self, base: &Items<'a>, ours: &Items<'a>, theirs: &Items<'a>) {
        let is_reordered = !ours.keys().filter(|key| !key.is_entry()).filter_map(|key| base.position(key)).is_sorted();
        for key in if is_reordered { interleave(ours, theirs) } else { interleave(theirs, ours) } {
            let restored = base.get(key).filter(|_| key.is_required());
            self.item(key, base.get(key), ours.get(key).or(restored), theirs.get(key));
        }
    }

    fn item(&mut self, key: Key<'_>, base: Option<Item<'_>>, ours: Option<Item<'_>>, theirs: Option<Item<'_>>) {
        let gap = match (base, ours, theirs) {
            (Some(base), Some(ours), Some(theirs)) if base.gap == ours.gap => theirs.gap,
            _ => ours.or(theirs).map_or("", |item| item.gap),
        };
        let [base, ours, theirs] = [base, ours, theirs].map(|item| item.map(|item| item.text));
        let kept = match (base, ours, theirs) {
            _ if base == theirs || ours == theirs => ours,
            _ if base == ours => theirs,
            (Some(_), None, _) | (Some(_), _, None) if key.is_prose() => ours,
            (_, Some(ours), Some(theirs)) if has_same_words(ours, theirs) => Some(ours),
            (Some(base), Some(ours), Some(_)) if has_same_words(base, ours) => theirs,
            (Some(base), Some(ours), None) if adds_nothing(base, ours) => None,
            (Some(base), Some(ours), Some(theirs)) => {
                self.start_line(gap);
                return self.lines(key, base, ours, theirs);
            }
            (Some(base), Some(ours), None)
                if !key.is_entry()
                    && let Some(remains) = comments::remains(base, ours) =>
            {
                self.start_line(gap);
                return self.text += &remains;
            }
            _ => {
                let cause = match (base, ours) {
                    (None, _) => Cause::BothAdded,
                    (_, None) => Cause::Removed,
                    _ => Cause::Gone,
                };
                self.start_line(gap);
                return self.conflict(key, cause, ours.unwrap_or_default(), theirs.unwrap_or_default());
            }
        };
        match kept {
            Some(text) if gap.is_empty() && text.starts_with([' ', '\t']) => self.text += text,
            Some(text) => {
                self.start_line(gap);
                self.text += text;
            }
            None => {}
        }
    }

    fn start_line(&mut self, gap: &str) {
        if !self.text.is_empty() && !self.text.ends_with('\n') {
            self.text.push('\n');
        }
        self.text += gap;
    }

    /// Merges an item that both sides changed. A new layout gives way where it alone conflicts.
    fn lines(&mut self, key: Key<'_>, base: &str, ours: &str, theirs: &str) {
        let pieces = lines::merge(base, ours, theirs);
        let clean = Piece::all_agreed(&pieces)
            .or_else(|| Piece::all_agreed(&lines::merge(base, &laid_out_like(base, ours), theirs)))
            .or_else(|| comments::merge(base, ours, theirs).filter(|_| !key.is_entry()));
        let pieces = clean.map_or(pieces, |text| vec![Piece::Agreed(text)]);
        for piece in pieces {
            match piece {
                Piece::Agreed(text) => self.text += &text,
                Piece::Conflict { ours, theirs } => self.conflict(key, Cause::BothChanged, &ours, &theirs),
            }
        }
    }

    fn conflict(&mut self, key: Key<'_>, cause: Cause, ours: &str, theirs: &str) {
        self.start_line("");
        self.conflicts.push(Conflict { item: key.to_string(), cause, offset: self.text.len() });
        self.text.extend([OURS_MARKER, " hand edits\n", ours]);
        self.start_line("=======\n");
        self.text += theirs;
        self.start_line(THEIRS_MARKER);
        self.text += " generated\n";
    }
}

/// The range of the first marker of each conflict that `text` still has, ours or git's.
pub(crate) fn unresolved(text: &str) -> Vec<std::ops::Range<usize>> {
    let (mut found, mut start, mut is_open) = (Vec::new(), 0, false);
    for line in text.split_inclusive('\n') {
        let is = |marker| git::is_marker(line, marker);
        if is(OURS_MARKER) || (is(THEIRS_MARKER) && !is_open) {
            found.push(start..start + line.trim_end().len());
        }
        is_open = is(OURS_MARKER) || (is_open && !is(THEIRS_MARKER));
        start += line.len();
    }
    found
}

/// Whether `edited` can have come from `base`: it says so, or keeps half of the named items.
pub(crate) fn descends_from(base: &str, edited: &str) -> bool {
    let named = |text| Items::split(text, None).keys().filter(Key::is_named).collect::<FxHashSet<_>>();
    Manifest::marks(edited) || {
        let before = named(base);
        2 * before.intersection(&named(edited)).count() >= before.len()
    }
}
