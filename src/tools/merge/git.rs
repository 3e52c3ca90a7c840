//! Settles the conflicts that git leaves in generated text, which the next translation replaces anyway.

use rustc_hash::{FxHashMap, FxHashSet};
use similar::TextDiff;

/// A stretch of a file that git has merged.
enum Hunk<'a> {
    Agreed(&'a str),
    Conflict([Vec<&'a str>; 2], String),
}

pub(super) fn is_marker(line: &str, marker: &str) -> bool {
    line.strip_prefix(marker).is_some_and(|rest| rest.is_empty() || rest.starts_with([' ', '\n']))
}

/// `None` if the markers do not pair up. The common ancestor, which git may show too, is left out.
fn hunks(text: &str) -> Option<Vec<Hunk<'_>>> {
    let (mut hunks, mut lines) = (Vec::new(), text.split_inclusive('\n'));
    while let Some(first) = lines.next() {
        if !is_marker(first, "<<<<<<<") {
            hunks.push(Hunk::Agreed(first));
            continue;
        }
        let (mut sides, mut side, mut whole) = ([Vec::new(), Vec::new()], Some(0), first.to_owned());
        loop {
            let line = lines.next()?;
            whole += line;
            match side {
                Some(0) if is_marker(line, "|||||||") => side = None,
                Some(0) | None if is_marker(line, "=======") => side = Some(1),
                Some(1) if is_marker(line, ">>>>>>>") => break,
                Some(side) => sides[side].push(line),
                None => {}
            }
        }
        hunks.push(Hunk::Conflict(sides, whole));
    }
    Some(hunks)
}

/// The base without conflicts, and the model without those that the base has too: no hand edit is
/// in these. Elsewhere the base takes the side that the model has.
pub(crate) fn settle(base: &str, model: &str) -> Option<(String, String)> {
    if !base.lines().any(|line| is_marker(line, "<<<<<<<")) {
        return Some((base.to_owned(), model.to_owned()));
    }
    let (base, model) = (hunks(base)?, hunks(model)?);
    let [in_base, in_model] = [&base, &model].map(|hunks| {
        let sides = hunks.iter().filter_map(|it| if let Hunk::Conflict(sides, _) = it { Some(sides) } else { None });
        sides.collect::<FxHashSet<_>>()
    });
    let settled = model.iter().map(|hunk| match hunk {
        Hunk::Agreed(line) => (*line).to_owned(),
        Hunk::Conflict(sides, _) if in_base.contains(sides) => sides[0].concat(),
        Hunk::Conflict(_, whole) => whole.clone(),
    });
    let settled = settled.collect();

    // How many more times each line stands in the model than in the base, outside their conflicts.
    let mut spare = FxHashMap::<&str, isize>::default();
    for (hunks, change) in [(&model, 1), (&base, -1)] {
        for hunk in hunks {
            if let Hunk::Agreed(line) = hunk {
                *spare.entry(line).or_default() += change;
            }
        }
    }
    let mut text = String::new();
    for hunk in &base {
        match hunk {
            Hunk::Agreed(line) => text += line,
            Hunk::Conflict(sides, _) if in_model.contains(sides) => text += &sides[0].concat(),
            Hunk::Conflict([first, second], _) => {
                for op in TextDiff::from_slices(first, second).ops() {
                    let sides = [&first[op.old_range()], &second[op.new_range()]];
                    let [first, second] = sides.map(|lines| {
                        lines.iter().map(|line| if spare.get(line) > Some(&0) { 1 } else { -1 }).sum::<isize>()
                    });
                    for line in sides[usize::from(second > first)] {
                        *spare.entry(line).or_default() -= 1;
                        text += line;
                    }
                }
            }
        }
    }
    Some((text, settled))
}
