//! Regeneration over hand edits: a three-way merge of MoDeST text.
//!
//! Items are matched by name, so edits to different ones never meet; only inside an item are lines
//! merged. Works on text that does not parse. Every text has `\n` line ends. Does no I/O.

pub(crate) mod base;
pub(crate) mod diff;
mod items;
mod layout;
mod lines;
mod renaming;
#[cfg(test)]
mod tests;

use rustc_hash::{FxHashMap, FxHashSet};

use self::items::{Item, Items, Key};
pub(crate) use self::layout::laid_out_like;
use self::layout::{adds_nothing, has_same_words};
use self::lines::Piece;
pub(crate) use self::renaming::{Ids, Renaming};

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
    let renaming = Renaming::between(base, generated, ids);
    let (base, edited) =
        (renaming.apply(base), renaming.apply(edited) + if edited.ends_with('\n') { "" } else { "\n" });
    let base = Items::split(&base, None);
    let (ours, theirs) = (Items::split(&edited, Some(&base)), Items::split(generated, None));
    let is_reordered = !ours.keys().filter_map(|key| base.position(key)).is_sorted();
    let mut merged = Merged::default();
    for key in if is_reordered { interleave(&ours, &theirs) } else { interleave(&theirs, &ours) } {
        merged.item(key, base.get(key), ours.get(key), theirs.get(key));
    }
    merged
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
    fn item(&mut self, key: Key<'_>, base: Option<Item<'_>>, ours: Option<Item<'_>>, theirs: Option<Item<'_>>) {
        let gap = match (base, ours, theirs) {
            (Some(base), Some(ours), Some(theirs)) if base.gap == ours.gap => theirs.gap,
            _ => ours.or(theirs).map_or("", |item| item.gap),
        };
        let [base, ours, theirs] = [base, ours, theirs].map(|item| item.map(|item| item.text));
        let kept = match (base, ours, theirs) {
            _ if base == theirs || ours == theirs => ours,
            _ if base == ours => theirs,
            (_, Some(ours), Some(theirs)) if has_same_words(ours, theirs) => Some(ours),
            (Some(base), Some(ours), Some(_)) if has_same_words(base, ours) => theirs,
            (Some(base), Some(ours), None) if adds_nothing(base, ours) => None,
            (Some(base), Some(ours), Some(theirs)) => {
                self.start_line(gap);
                return self.lines(key, base, ours, theirs);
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
        let is_clean = |pieces: &Vec<Piece>| pieces.iter().all(|piece| matches!(piece, Piece::Agreed(_)));
        let mut pieces = lines::merge(base, ours, theirs);
        if !is_clean(&pieces) {
            pieces = Some(lines::merge(base, &laid_out_like(base, ours), theirs)).filter(is_clean).unwrap_or(pieces);
        }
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
        let is = |marker| {
            line.strip_prefix(marker).is_some_and(|rest: &str| rest.is_empty() || rest.starts_with([' ', '\n']))
        };
        if is(OURS_MARKER) || (is(THEIRS_MARKER) && !is_open) {
            found.push(start..start + line.trim_end().len());
        }
        is_open = is(OURS_MARKER) || (is_open && !is(THEIRS_MARKER));
        start += line.len();
    }
    found
}

/// Whether `text` says that stochart wrote it.
pub(crate) fn has_header(text: &str) -> bool {
    text.lines().any(items::is_header)
}

/// Whether `edited` can have come from `base`: it keeps the header, or half of the named items.
pub(crate) fn descends_from(base: &str, edited: &str) -> bool {
    let named = |text| Items::split(text, None).keys().filter(Key::is_named).collect::<FxHashSet<_>>();
    has_header(edited) || {
        let before = named(base);
        2 * before.intersection(&named(edited)).count() >= before.len()
    }
}
