//! Follows states that were renamed between two generated texts.
//!
//! A state has no id that lasts in every format. So one that went and one that came are the same if
//! the manifests give them the same transitions, and give no other such state those.

use rustc_hash::{FxHashMap, FxHashSet};

use super::renaming::{Ids, PREFIXES, Renaming};
use crate::base::expr::parse::is_word_char;
use crate::modest::parse::tokens::{offset, tokens};
use crate::protocol::manifest::{Form, Manifest, State, Transition};

/// If more states than this went at once, none is followed.
const MOST_RENAMED: usize = 256;

/// Stands for any state that went or came, and has no partner yet.
const UNKNOWN: &str = "?";

#[derive(Default)]
pub(super) struct StateRenaming {
    /// Each as it was, and as it is.
    pairs: Vec<(State, State)>,
    /// The new spelling of each identifier that is made from theirs.
    words: FxHashMap<String, String>,
    /// In the compact form a transition's comment shares its line. The new text of each.
    labels: FxHashMap<String, String>,
}

impl StateRenaming {
    /// A state is not followed if `edited` has its new name already, which would then mean two things.
    pub fn between(base: &str, edited: &str, generated: &str) -> Self {
        let (Ok(old), Ok(new)) = (Manifest::of(base), Manifest::of(generated)) else { return Self::default() };
        let mut pairs = pair_up(&old, &new);
        if pairs.is_empty() {
            return Self::default();
        }
        let [before, by_hand, after] = [base, edited, generated].map(|text| tokens(text).collect::<FxHashSet<_>>());
        let is_free = |word: &str| before.contains(word) || !by_hand.contains(word);
        pairs.retain(|(_, new)| is_free(&new.ident) && is_free(&new.flag));
        let mut renaming = Self { pairs, ..Self::default() };
        if old.form == Some(Form::Compact) {
            let names = renaming.names();
            let relabel = |transition: &Transition| {
                let [source, targets, label] = described(transition, &names);
                (transition.to_string(), Transition { source, targets, label, ..transition.clone() }.to_string())
            };
            renaming.labels = old.transitions().map(relabel).collect();
        }
        let fresh = |word: &String| after.contains(&**word) && !by_hand.contains(&**word) && !before.contains(&**word);
        let respelt = before.difference(&after).filter_map(|&word| {
            let prefix = PREFIXES.iter().find(|prefix| word.starts_with(**prefix));
            let new = match prefix {
                // The transition's new id need not exist: `Renaming` then looks for it.
                Some(prefix) => Some(format!("{prefix}{}", renaming.key(&word[prefix.len()..])))
                    .filter(|new| !before.contains(&**new)),
                None => renaming.spellings(word).find(fresh),
            };
            Some((word.to_owned(), new?))
        });
        let own = renaming.pairs.iter().flat_map(|(old, new)| [(&old.ident, &new.ident), (&old.flag, &new.flag)]);
        let own = own.filter(|(old, _)| !after.contains(old.as_str())).map(|(old, new)| (old.clone(), new.clone()));
        renaming.words = respelt.chain(own).collect();
        renaming
    }

    /// What `word` may have become, as `Flower_Old`, `OLD_INNER` and `TO_Old_Other` do.
    fn spellings(&self, word: &str) -> impl Iterator<Item = String> {
        let each = self.pairs.iter().flat_map(move |(old, new)| {
            let at_end = word.strip_suffix(&old.ident).map(|start| format!("{start}{}", new.ident));
            at_end.into_iter().chain([replace_part(word, &old.ident.to_uppercase(), &new.ident.to_uppercase())])
        });
        [self.key(word)].into_iter().chain(each)
    }

    /// A transition's id, which may hold the names of its ends.
    fn key(&self, key: &str) -> String {
        self.pairs.iter().fold(key.to_owned(), |key, (old, new)| replace_part(&key, &old.ident, &new.ident))
    }

    /// Renames in the code, and in the manifest's properties and rewards. Comments stay, but for `labels`.
    pub fn apply(&self, text: &str) -> String {
        if self.pairs.is_empty() {
            return text.to_owned();
        }
        let code = self.apply_to_code(text);
        let lines = code.split_inclusive('\n').map(|line| match line.split_once('=') {
            Some((head, formula)) if head.starts_with("// @property ") || head.starts_with("// @reward ") => {
                format!("{head}={}", self.apply_to_code(&renamed_in_label(formula, &self.names())))
            }
            _ => self.relabelled(line).unwrap_or_else(|| line.to_owned()),
        });
        lines.collect()
    }

    fn relabelled(&self, line: &str) -> Option<String> {
        let (code, comment) = line.split_once("// ")?;
        let label = comment.trim_end();
        Some(format!("{code}// {}{}", self.labels.get(label)?, &comment[label.len()..]))
    }

    fn apply_to_code(&self, text: &str) -> String {
        let (mut renamed, mut done) = (String::with_capacity(text.len()), 0);
        for token in tokens(text) {
            if let Some(new) = self.words.get(token) {
                let start = offset(text, token);
                renamed.extend([&text[done..start], new]);
                done = start + token.len();
            }
        }
        renamed + &text[done..]
    }

    fn names(&self) -> Names<'_> {
        self.pairs.iter().flat_map(|(old, new)| names(old).into_iter().zip(names(new))).collect()
    }

    /// What must be renamed after this, for the transitions whose ids have changed in other ways.
    pub fn transitions(&self, base: &str, generated: &str, ids: Ids) -> Renaming {
        let Some(mut manifest) = Manifest::of(base).ok().filter(|_| !self.pairs.is_empty()) else {
            return Renaming::between(base, generated, ids);
        };
        let names = self.names();
        for it in manifest.states.iter_mut().flat_map(|state| &mut state.transitions) {
            let renamed = PREFIXES.iter().find_map(|prefix| {
                self.words.get(&format!("{prefix}{}", it.key)).map(|new| new[prefix.len()..].to_owned())
            });
            it.key = renamed.unwrap_or_else(|| it.key.clone());
            [it.source, it.targets, it.label] = described(it, &names);
        }
        // Only the last manifest of a text counts.
        Renaming::between(&format!("{}\n{manifest}", self.apply(base)), generated, ids)
    }
}

type Names<'a> = FxHashMap<&'a str, &'a str>;

/// What transitions and properties may call `state`. Of two that are equal, the later counts.
fn names(state: &State) -> [&str; 3] {
    [&state.ident, &state.path, &state.name]
}

/// `word` with `new` for each `old` that `_` or its ends set apart.
fn replace_part(word: &str, old: &str, new: &str) -> String {
    let (old, new) = (format!("_{old}_"), format!("_{new}_"));
    // Twice, since neighbours share a `_`.
    let once = format!("_{word}_").replace(&old, &new);
    let twice = if new.contains(&old) { once } else { once.replace(&old, &new) };
    twice[1..twice.len() - 1].to_owned()
}

/// `label` with the states in its `isIn(…)` renamed.
fn renamed_in_label(label: &str, names: &Names<'_>) -> String {
    let mut parts = label.split("isIn(");
    let start = parts.next().into_iter().map(str::to_owned);
    let tests =
        parts.map(|part| match part.split_once(')').and_then(|(name, rest)| Some((names.get(name.trim())?, rest))) {
            Some((new, rest)) if new.chars().all(|c| is_word_char(c) || c == '.') => format!("{new}){rest}"),
            Some((new, rest)) => format!("\"{new}\"){rest}"),
            None => part.to_owned(),
        });
    start.chain(tests).collect::<Vec<_>>().join("isIn(")
}

fn ends(list: &str) -> impl Iterator<Item = &str> {
    list.split(" or ").flat_map(|branch| branch.split(" and "))
}

/// Its source, its targets and its label, under other names.
fn described(transition: &Transition, names: &Names<'_>) -> [String; 3] {
    let renamed = |list: &str| {
        let branch = |branch: &str| {
            branch.split(" and ").map(|end| names.get(end).copied().unwrap_or(end)).collect::<Vec<_>>().join(" and ")
        };
        list.split(" or ").map(branch).collect::<Vec<_>>().join(" or ")
    };
    [renamed(&transition.source), renamed(&transition.targets), renamed_in_label(&transition.label, names)]
}

/// One side of a renaming.
struct Side<'a> {
    manifest: &'a Manifest,
    /// The states that the other side lacks and that have no partner yet, as indices.
    unpaired: Vec<usize>,
    /// For the states that the other side lacks: the new name, or [`UNKNOWN`].
    names: Names<'a>,
    /// By state name: the transitions that start or end there.
    touching: FxHashMap<&'a str, Vec<&'a Transition>>,
}

/// Which labels must be the same: those of the transitions that leave a state, and of those that enter it.
type Labels = [bool; 2];

impl<'a> Side<'a> {
    fn new(manifest: &'a Manifest, other: &Manifest) -> Self {
        let kept: FxHashSet<&str> = other.states.iter().map(|state| state.ident.as_str()).collect();
        let unpaired: Vec<usize> =
            (0..manifest.states.len()).filter(|&it| !kept.contains(&*manifest.states[it].ident)).collect();
        let unknown = unpaired.iter().flat_map(|&it| names(&manifest.states[it])).map(|name| (name, UNKNOWN));
        let names: Names = unknown.collect();
        let mut touching: FxHashMap<&str, Vec<_>> = FxHashMap::default();
        for transition in manifest.transitions() {
            let ends: FxHashSet<&str> = ends(&transition.source).chain(ends(&transition.targets)).collect();
            ends.into_iter()
                .filter(|end| names.contains_key(end))
                .for_each(|end| touching.entry(end).or_default().push(transition));
        }
        Self { manifest, unpaired, names, touching }
    }

    /// What is known of a state apart from its name. `None` if that has none of `labels`.
    fn traits(&self, index: usize, labels: Labels) -> Option<(bool, Vec<[String; 3]>)> {
        let state = &self.manifest.states[index];
        let mut own = self.names.clone();
        own.extend(names(state).map(|name| (name, "!")));
        let touching =
            names(state).into_iter().collect::<FxHashSet<_>>().into_iter().filter_map(|name| self.touching.get(name));
        let (mut traits, mut has_label) = (Vec::new(), false);
        for transition in touching.flatten() {
            let [source, targets, label] = described(transition, &own);
            let counts = labels[usize::from(!ends(&source).any(|end| end == "!"))];
            has_label |= counts;
            traits.push([source, targets, if counts { label } else { String::new() }]);
        }
        if traits.is_empty() && state.is_basic {
            return None;
        } else if traits.is_empty() {
            // A composite is listed right before its first child.
            let child = self.manifest.states.get(index + 1)?.name.as_str();
            return Some((
                false,
                vec![[own.get(child).copied().unwrap_or(child).to_owned(), String::new(), String::new()]],
            ));
        }
        traits.sort();
        has_label.then_some((state.is_basic, traits))
    }

    /// The unpaired states by their traits; `None` for traits that several have.
    fn by_traits(&self, labels: Labels) -> FxHashMap<(bool, Vec<[String; 3]>), Option<usize>> {
        let mut found = FxHashMap::default();
        for (index, traits) in self.unpaired.iter().filter_map(|&index| Some((index, self.traits(index, labels)?))) {
            found.entry(traits).and_modify(|only| *only = None).or_insert(Some(index));
        }
        found
    }

    fn pair(&mut self, index: usize, new: &'a State) {
        self.unpaired.retain(|&other| other != index);
        self.names.extend(names(&self.manifest.states[index]).map(|name| (name, new.name.as_str())));
    }
}

/// The states that are certainly the same, though their identifiers differ. A pair can tell others apart.
fn pair_up(old: &Manifest, new: &Manifest) -> Vec<(State, State)> {
    let (mut went, mut came, mut pairs) = (Side::new(old, new), Side::new(new, old), Vec::new());
    let alike = |went: &Side<'_>, came: &Side<'_>, choices: &[Labels]| {
        let mut found = Vec::new();
        for &labels in choices {
            let theirs = came.by_traits(labels);
            found.extend(went.by_traits(labels).into_iter().filter_map(|(traits, old)| old.zip(*theirs.get(&traits)?)));
        }
        found.sort_unstable();
        found.dedup();
        let has_rival = |a: &(usize, usize)| found.iter().any(|b| a != b && (a.0 == b.0 || a.1 == b.1));
        Some(found.iter().copied().filter(|pair| !has_rival(pair)).collect::<Vec<_>>()).filter(|it| !it.is_empty())
    };
    while went.unpaired.len().max(came.unpaired.len()) <= MOST_RENAMED
        && let Some(found) =
            alike(&went, &came, &[[true, true]]).or_else(|| alike(&went, &came, &[[true, false], [false, true]]))
    {
        for (before, after) in found {
            went.pair(before, &new.states[after]);
            came.pair(after, &new.states[after]);
            pairs.push((old.states[before].clone(), new.states[after].clone()));
        }
    }
    pairs
}
