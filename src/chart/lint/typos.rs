//! Names of one kind that look like misspellings of each other.
//!
//! Each name looks up its own variants in a table, so no two names are ever compared.

use std::hash::Hasher;

use rustc_hash::{FxHashMap, FxHashSet, FxHasher};

use crate::base::diagnostic::codes::lint::SIMILAR_NAMES;
use crate::base::diagnostic::{Diagnostic, Diagnostics, Span};
use crate::chart::{Chart, EventKind};

/// Longer names are compared only for case and spacing.
const LONGEST: usize = 48;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    State,
    Event,
    Value,
}

#[derive(Clone, Copy)]
struct Named<'a> {
    name: &'a str,
    span: Span,
    role: &'static str,
}

const SENT_AND_AWAITED: &str = "sent and awaited";

pub(super) fn check(chart: &Chart, d: &mut Diagnostics) {
    let states = chart.states.values().map(|state| Named { name: &state.name, span: state.span, role: "a state" });
    let events = chart.events.values().map(|event| {
        let role = match event.kind {
            EventKind::Internal => SENT_AND_AWAITED,
            EventKind::Output => "sent, and never awaited",
            EventKind::Input(_) => "an input",
        };
        Named { name: &event.name, span: event.span, role }
    });
    let variables =
        chart.variables.values().map(|value| Named { name: &value.name, span: value.span, role: "a variable" });
    let constants =
        chart.constants.values().map(|value| Named { name: &value.name, span: value.span, role: "a constant" });
    // `n < N` is a habit of mathematics.
    let values = variables.chain(constants).filter(|value| value.name.chars().nth(1).is_some());
    check_kind(Kind::State, states, d);
    check_kind(Kind::Event, events, d);
    check_kind(Kind::Value, values, d);
}

fn check_kind<'a>(kind: Kind, names: impl Iterator<Item = Named<'a>>, d: &mut Diagnostics) {
    let mut warn = |first: Named<'_>, second: Named<'_>, how: &str| {
        let warning = Diagnostic::new(SIMILAR_NAMES, format!("`{}` and `{}` {how}", second.name, first.name))
            .at(second.span, second.role)
            .at(first.span, first.role);
        d.push(warning.help("if they are one thing, spell them alike; if not, name them clearly apart"));
    };
    let mut spellings = FxHashSet::default();
    let mut plain: FxHashMap<String, Named<'_>> = FxHashMap::default();
    let mut index: FxHashMap<u64, usize> = FxHashMap::default();
    let mut distinct = Vec::new();
    for named in
        names.filter(|named| !named.name.is_empty() && named.span != Span::NONE && spellings.insert(named.name))
    {
        let letters = letters(named.name);
        let first = *plain.entry(letters.iter().map(|letter| letter.lower).collect()).or_insert(named);
        if first.name != named.name {
            let is_case = first.name.to_lowercase() == named.name.to_lowercase();
            warn(first, named, if is_case { "differ only in case" } else { "differ only in spacing" });
        } else if letters.len() <= LONGEST {
            // Numbered names are one name here.
            let letters: Vec<Letter> = letters.into_iter().filter(|letter| !letter.lower.is_numeric()).collect();
            let key = fingerprint(&letters, |at| Some(letters[at].lower));
            index.entry(key).or_insert_with(|| {
                distinct.push((named, letters));
                distinct.len() - 1
            });
        }
    }
    let mut gaps = FxHashMap::default();
    let mut reported = FxHashSet::default();
    for (own, (named, letters)) in distinct.iter().enumerate() {
        let mut others: Vec<usize> = slips(kind, letters).filter_map(|slip| index.get(&slip).copied()).collect();
        // Two states are two boxes, and `Falling` beside `Failing` is no slip.
        if kind != Kind::State {
            others.extend(gapped(letters).map(|gapped| *gaps.entry(gapped).or_insert(own)));
        }
        for other in others.into_iter().filter(|&other| other != own) {
            let both_work = named.role == SENT_AND_AWAITED && distinct[other].0.role == SENT_AND_AWAITED;
            let (first, second) = (own.min(other), own.max(other));
            if !both_work && reported.insert(second) {
                warn(distinct[first].0, distinct[second].0, "look like one name, with a typo");
            }
        }
    }
}

#[derive(Clone, Copy)]
struct Letter {
    lower: char,
    /// Its place in its word, and that word's length. `PumpOn` and `pump_on` have two words.
    place: usize,
    word_length: usize,
}

/// The characters of `name`, without the separators that do not stand between digits.
fn letters(name: &str) -> Vec<Letter> {
    let mut letters: Vec<Letter> = Vec::with_capacity(name.len());
    let mut previous = ' ';
    for (at, c) in name.char_indices() {
        let goes_on = c.is_alphabetic() && previous.is_alphabetic() && (c.is_lowercase() || previous.is_uppercase());
        let place = letters.last().filter(|_| goes_on).map_or(0, |last| last.place + 1);
        if !matches!(c, ' ' | '_' | '-') || (previous.is_numeric() && name[at + 1..].starts_with(char::is_numeric)) {
            letters.push(Letter { lower: c.to_lowercase().next().unwrap_or(c), place, word_length: 0 });
        }
        previous = c;
    }
    for word in letters.chunk_by_mut(|_, next| next.place > 0) {
        let length = word.len();
        word.iter_mut().for_each(|letter| letter.word_length = length);
    }
    letters
}

/// The name with one letter dropped, or two swapped. A word's first letter is seldom mistyped, and
/// its ending often inflects it: `Locked` and `Blocked`, `close` and `closed`.
fn slips(kind: Kind, letters: &[Letter]) -> impl Iterator<Item = u64> {
    letters.iter().enumerate().filter(|(_, letter)| letter.place > 0).flat_map(move |(slip, letter)| {
        let is_last = letter.place + 1 == letter.word_length;
        let inflects = is_last && (kind != Kind::Event || matches!(letter.lower, 'd' | 'n' | 'r'));
        let dropped = |at: usize| (at != slip).then_some(letters[at].lower);
        let swapped =
            |at: usize| Some(letters[if at == slip || at == slip + 1 { 2 * slip + 1 - at } else { at }].lower);
        let dropped = (letter.word_length >= 5 && !inflects).then(|| fingerprint(letters, dropped));
        dropped.into_iter().chain((letter.word_length >= 3 && !is_last).then(|| fingerprint(letters, swapped)))
    })
}

/// The name with a gap for one letter inside a long word; `ping` and `pong` are too short.
fn gapped(letters: &[Letter]) -> impl Iterator<Item = u64> {
    let is_inside = |letter: &Letter| letter.word_length >= 5 && (1..letter.word_length - 1).contains(&letter.place);
    let gaps = (0..letters.len()).filter(move |&gap| is_inside(&letters[gap]));
    gaps.map(|gap| fingerprint(letters, |at| Some(if at == gap { ' ' } else { letters[at].lower })))
}

/// Stands for the spelling that has `letter_at` in place of each of `letters`, which saves building it.
fn fingerprint(letters: &[Letter], letter_at: impl Fn(usize) -> Option<char>) -> u64 {
    let mut hasher = FxHasher::default();
    (0..letters.len()).filter_map(letter_at).for_each(|letter| hasher.write_u32(letter.into()));
    hasher.finish()
}
