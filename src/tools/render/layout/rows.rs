//! Breaks a sequence of boxes into rows, as words are broken into lines.

use std::ops::Range;

/// Width and height.
pub(super) type Size = (f64, f64);

/// As few rows as fit into `room`, about equally long. Very many boxes get more room, and make a square.
pub(super) fn rows(sizes: &[Size], room: f64) -> Vec<Range<usize>> {
    let area: f64 = sizes.iter().map(|size| size.0 * size.1).sum();
    let widest = sizes.iter().map(|size| size.0).fold(0.0, f64::max);
    let (mut narrow, mut wide) = (widest, room.max(widest).max(0.7 * area.sqrt()));
    let fewest = fill(sizes, wide).len();
    while wide - narrow > 1.0 {
        let tried = narrow.midpoint(wide);
        *(if fill(sizes, tried).len() > fewest { &mut narrow } else { &mut wide }) = tried;
    }
    fill(sizes, wide)
}

fn fill(sizes: &[Size], room: f64) -> Vec<Range<usize>> {
    let (mut rows, mut used) = (Vec::<Range<usize>>::new(), 0.0);
    for (index, &(width, _)) in sizes.iter().enumerate() {
        match rows.last_mut() {
            Some(row) if used + width <= room => (row.end, used) = (index + 1, used + width),
            _ => {
                rows.push(index..index + 1);
                used = width;
            }
        }
    }
    rows
}
