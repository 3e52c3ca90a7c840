//! The merge of one item's lines.

use rustc_hash::{FxHashMap, FxHashSet};
use similar::{DiffTag, MergeResolution, TextDiff, TextMerge};

use super::renaming::caught;
use crate::modest::parse::tokens::tokens;

pub(super) enum Piece {
    Agreed(String),
    Conflict { ours: String, theirs: String },
}

impl Piece {
    /// The text, if there is no conflict.
    pub fn all_agreed(pieces: &[Self]) -> Option<String> {
        pieces.iter().map(|piece| if let Self::Agreed(text) = piece { Some(text.as_str()) } else { None }).collect()
    }
}

/// Ends the tag before a line.
const TAG_END: char = '\u{1}';

/// The handlers of one state share most of their lines, so a plain merge could slide an edit from
/// one into another. Tags keep them apart.
pub(super) fn merge(base: &str, ours: &str, theirs: &str) -> Vec<Piece> {
    // Weights count relative to each other, so where both sides change some, all branches conflict.
    let mut weights = [base, ours, theirs].map(weights);
    let differs = |handler: &str| {
        let [base, ours, theirs] = weights.each_ref().map(|weights| weights.get(handler));
        base != ours && base != theirs
    };
    let contested: FxHashSet<&str> = weights[0].keys().copied().filter(|handler| differs(handler)).collect();
    weights.iter_mut().for_each(|weights| weights.retain(|handler, _| contested.contains(handler)));
    let [base, ours, theirs] = [tagged(base, &weights[0]), tagged(ours, &weights[1]), tagged(theirs, &weights[2])];
    let without_tags = |piece| match piece {
        Piece::Agreed(text) => Piece::Agreed(untagged(&text)),
        Piece::Conflict { ours, theirs } => Piece::Conflict { ours: untagged(&ours), theirs: untagged(&theirs) },
    };
    merge_plainly(&base, &ours, &theirs).into_iter().map(without_tags).collect()
}

/// The weight of the branch that starts on `line`.
fn weight(line: &str) -> Option<&str> {
    let (weight, _) = line.trim_start().strip_prefix(':')?.split_once(':')?;
    Some(weight.trim()).filter(|weight| !weight.is_empty() && !weight.contains(TAG_END))
}

/// By handler, all its weights.
fn weights(text: &str) -> FxHashMap<&str, String> {
    let (mut weights, mut handler) = (FxHashMap::<&str, String>::default(), "");
    for line in text.lines() {
        handler = caught(line).unwrap_or(handler);
        weight(line).into_iter().for_each(|weight| weights.entry(handler).or_default().extend([weight, ":"]));
    }
    weights
}

/// Puts before each line the handler that it is in, and the alternative that it continues; before a
/// branch also its handler's `weights`.
fn tagged(text: &str, weights: &FxHashMap<&str, String>) -> String {
    let (mut tagged, mut handler, mut alternative) = (String::new(), "", String::new());
    for line in text.split_inclusive('\n') {
        let start = line.trim_start();
        if start.starts_with([':', '}']) {
            alternative.clear();
        }
        match caught(line) {
            Some(id) => handler = id,
            None if start.starts_with('}') => {}
            None if start.starts_with("//") => tagged += handler,
            None => tagged.extend([handler, &alternative]),
        }
        tagged.extend(weight(line).and(weights.get(handler)).map(String::as_str));
        tagged.push(TAG_END);
        tagged += line;
        if start.starts_with(':') {
            alternative = tokens(line).collect::<String>().replace(TAG_END, "");
        }
    }
    tagged
}

fn untagged(text: &str) -> String {
    text.split_inclusive('\n').map(|line| line.split_once(TAG_END).map_or(line, |(_, line)| line)).collect()
}

fn merge_plainly(base: &str, ours: &str, theirs: &str) -> Vec<Piece> {
    let merge = TextMerge::from_lines(base, ours, theirs);
    let [base, ours, theirs] = [
        (0..merge.base_len()).filter_map(|index| merge.base_line(index)).collect::<Vec<_>>(),
        (0..merge.ours_len()).filter_map(|index| merge.ours_line(index)).collect(),
        (0..merge.theirs_len()).filter_map(|index| merge.theirs_line(index)).collect(),
    ];
    let pieces = merge.regions().iter().map(|region| {
        let (ours, theirs) = (&ours[region.ours_range()], &theirs[region.theirs_range()]);
        match region.resolution() {
            MergeResolution::Conflict => side_by_side(&base[region.base_range()], ours, theirs)
                .map_or_else(|| Piece::Conflict { ours: ours.concat(), theirs: theirs.concat() }, Piece::Agreed),
            MergeResolution::Theirs => Piece::Agreed(theirs.concat()),
            _ => Piece::Agreed(ours.concat()),
        }
    });
    pieces.collect()
}

/// Merges changes that only touch, if the generated lines changed in place: a new rate need not
/// conflict with a line added below it. Where lines came or went, an edit's place is in doubt.
fn side_by_side(base: &[&str], ours: &[&str], theirs: &[&str]) -> Option<String> {
    if base.is_empty() || base.len() != theirs.len() {
        return None;
    }
    let is_changed = |index: usize| base.get(index) != theirs.get(index);
    let diff = TextDiff::from_slices(base, ours);
    let pieces = diff.ops().iter().map(|op| match op.as_tag_tuple() {
        (DiffTag::Equal, old, _) => Some(theirs[old].concat()),
        (DiffTag::Insert, old, _) if old.start > 0 && is_changed(old.start - 1) && is_changed(old.start) => None,
        (_, mut old, new) => (!old.any(is_changed)).then(|| ours[new].concat()),
    });
    pieces.collect()
}
