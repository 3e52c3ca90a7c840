//! Keeps comments that were reworded or deleted by hand from conflicting. They carry no meaning,
//! so the user's wording wins.

use rustc_hash::FxHashMap;

use super::lines::{self, Piece};
use super::renaming::caught;
use crate::modest::parse::tokens::{comment_length, tokens};

/// Where comment lines stand.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Anchor {
    Top,
    /// At the start of the handler of this transition.
    Handler(String),
    /// Above a line with these tokens, and below this many such lines.
    Above(String, usize),
}

/// An item, with its comment lines taken out.
struct Stripped {
    code: String,
    comments: Vec<(Anchor, String)>,
}

impl Stripped {
    fn new(text: &str) -> Self {
        let (mut code, mut blocks) = (String::new(), vec![String::new()]);
        for line in text.split_inclusive('\n') {
            if let Some(block) = blocks.last_mut().filter(|_| comment_length(line.trim()) == Some(line.trim().len())) {
                *block += line;
            } else {
                code += line;
                blocks.push(String::new());
            }
        }
        Self { comments: anchors(&code).into_iter().zip(blocks).filter(|(_, block)| !block.is_empty()).collect(), code }
    }

    fn at(&self, wanted: &Anchor) -> &str {
        self.comments.iter().find(|(anchor, _)| anchor == wanted).map_or("", |(_, block)| block)
    }

    /// The comments changed since `base` that have no place among `kept`. `None` if one of them is
    /// more than a rewording, since a note of the user's own must not drift from its place.
    fn homeless(&self, base: &Self, kept: &[Anchor]) -> Option<String> {
        let changed = self.comments.iter().filter(|(anchor, block)| block != base.at(anchor) && !kept.contains(anchor));
        changed
            .map(|(anchor, block)| (block.lines().count() <= base.at(anchor).lines().count()).then_some(&**block))
            .collect()
    }
}

/// The place above each line of `code`, and the one below the last.
fn anchors(code: &str) -> Vec<Anchor> {
    let (mut repeats, mut above) = (FxHashMap::<String, usize>::default(), None);
    let anchor = |line| {
        let words: String = tokens(line).collect();
        let repeat = *repeats.entry(words.clone()).and_modify(|count| *count += 1).or_default();
        match above.replace(line).map(caught) {
            None => Anchor::Top,
            Some(Some(id)) => Anchor::Handler(id.to_owned()),
            Some(None) => Anchor::Above(words, repeat),
        }
    };
    code.split_inclusive('\n').chain([""]).map(anchor).collect()
}

/// The merge of an item that both sides changed, if only comments keep it from being clean.
pub(super) fn merge(base: &str, ours: &str, theirs: &str) -> Option<String> {
    let [base, ours, theirs] = [base, ours, theirs].map(Stripped::new);
    let code = Piece::all_agreed(&lines::merge(&base.code, &ours.code, &theirs.code))?;
    let anchors = anchors(&code);
    let mut text = ours.homeless(&base, &anchors)?;
    for (anchor, line) in anchors.iter().zip(code.split_inclusive('\n').chain([""])) {
        let side = if ours.at(anchor) == base.at(anchor) { &theirs } else { &ours };
        text.extend([side.at(anchor), line]);
    }
    Some(text)
}

/// What stays of an item that is no longer generated, if only its comments were reworded: those.
pub(super) fn remains(base: &str, ours: &str) -> Option<String> {
    let [base, ours] = [base, ours].map(Stripped::new);
    ours.homeless(&base, &[]).filter(|_| base.code == ours.code)
}
