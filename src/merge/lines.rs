//! The merge of one item's lines.

use similar::{Algorithm, DiffTag, MergeResolution, TextMerge, capture_diff_slices};

pub(super) enum Piece {
    Agreed(String),
    Conflict { ours: String, theirs: String },
}

pub(super) fn merge(base: &str, ours: &str, theirs: &str) -> Vec<Piece> {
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
    let pieces = capture_diff_slices(Algorithm::Myers, base, ours).into_iter().map(|op| match op.as_tag_tuple() {
        (DiffTag::Equal, old, _) => Some(theirs[old].concat()),
        (DiffTag::Insert, old, _) if old.start > 0 && is_changed(old.start - 1) && is_changed(old.start) => None,
        (_, mut old, new) => (!old.any(is_changed)).then(|| ours[new].concat()),
    });
    pieces.collect()
}
