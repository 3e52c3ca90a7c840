//! Cuts MoDeST text into its top-level items by tokens alone, so that it need not parse.

use std::fmt;
use std::iter::Peekable;

use rustc_hash::FxHashMap;

use crate::modest::parse::tokens::{DECLARING, brace_change, comment_length, is_reserved, offset, tokens};
use crate::protocol::manifest;

/// The lines of a manifest that are the user's to delete.
pub(super) const FORMULAS: [&str; 2] = ["property", "reward"];

/// What an item is known by in all versions of a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Key<'a> {
    kind: Kind<'a>,
    name: &'a str,
    /// How many earlier items have this kind and name.
    repeat: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Kind<'a> {
    /// The comments that start a generated text.
    Header,
    /// Comments that stand alone, named by their first line.
    Remark,
    /// Holds the noun for it. Different kinds of thing may share a name.
    Declaration(&'static str),
    Behaviour,
    /// A line of the manifest, with its keyword.
    Entry(&'a str),
}

impl Key<'_> {
    pub fn is_named(&self) -> bool {
        matches!(self.kind, Kind::Declaration(_))
    }

    pub fn is_prose(&self) -> bool {
        matches!(self.kind, Kind::Header | Kind::Remark)
    }

    pub fn is_entry(&self) -> bool {
        matches!(self.kind, Kind::Entry(_))
    }

    /// Whether it is a line of the manifest that the tools need, unlike a property or a reward.
    pub fn is_required(&self) -> bool {
        matches!(self.kind, Kind::Entry(keyword) if !FORMULAS.contains(&keyword))
    }
}

impl fmt::Display for Key<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.kind {
            Kind::Header => f.write_str("the file's header"),
            Kind::Remark => f.write_str("a comment"),
            Kind::Declaration(noun) => write!(f, "{noun} `{}`", self.name),
            Kind::Behaviour => f.write_str("the file's behaviour"),
            Kind::Entry(keyword) if self.name.is_empty() => write!(f, "the manifest's {keyword}"),
            Kind::Entry(keyword) => write!(f, "{keyword} `{}` of the manifest", self.name),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Item<'a> {
    /// The empty lines before it.
    pub gap: &'a str,
    /// With the comments right above it, and the rest of its last line if no code follows there.
    pub text: &'a str,
}

#[derive(Default)]
pub(super) struct Items<'a> {
    list: Vec<(Key<'a>, Item<'a>)>,
    positions: FxHashMap<Key<'a>, usize>,
    repeats: FxHashMap<(Kind<'a>, &'a str), usize>,
    /// The first line of the generated text, if that is a comment.
    header: Option<&'a str>,
}

impl<'a> Items<'a> {
    /// A comment that stands alone in `base` does so here too, with or without an empty line below.
    pub fn split(text: &'a str, base: Option<&Items<'a>>) -> Self {
        let is_balanced = tokens(text).map(brace_change).sum::<isize>() == 0;
        let own_header = || text.lines().next().map(str::trim).filter(|line| comment_length(line).is_some());
        let (mut items, mut done) =
            (Self { header: base.map_or_else(own_header, |base| base.header), ..Self::default() }, 0);
        let mut all = tokens(text).peekable();
        while let Some(first) = all.next() {
            done = items.remarks(text, done, offset(text, first), base);
            let (kind, name, last) = rest_of_item(text, first, &mut all, is_balanced);
            let end = offset(text, last) + last.len();
            let next = all.peek().map_or(text.len(), |next| offset(text, next));
            let end = end + line_length(&text[end..next]).unwrap_or(0);
            items.push(kind, name, &text[done..end]);
            done = end;
        }
        done = items.remarks(text, done, text.len(), base);
        if !text[done..].trim().is_empty() {
            items.push_remark(&text[done..]);
        }
        items
    }

    /// The lines of a manifest. Whatever stands between two is the gap before the second.
    pub fn of_manifest(text: &'a str) -> Self {
        let (mut items, mut done) = (Self::default(), 0);
        for line in text.split_inclusive('\n') {
            if let Some((keyword, subject)) = manifest::key_of(line) {
                let start = offset(text, line);
                items.insert(Kind::Entry(keyword), subject, Item { gap: &text[done..start], text: line });
                done = start + line.len();
            }
        }
        items
    }

    /// Adds the comments between two offsets that stand alone, and returns where they end.
    fn remarks(&mut self, text: &'a str, mut start: usize, end: usize, base: Option<&Items<'a>>) -> usize {
        let (mut at, mut has_comment, mut known_lines) = (start, false, 0);
        while let Some(length) = line_length(&text[at..end]) {
            let line = &text[at..at + length];
            let is_empty = line.trim().is_empty();
            if !is_empty && !has_comment {
                let (kind, name) = self.remark_name(line);
                known_lines = base
                    .and_then(|base| base.get(Key { kind, name, repeat: 0 }))
                    .map_or(0, |it| it.text.lines().count());
                // With an empty line further down, the whole paragraph is the remark.
                let mut ahead = at;
                while let Some(length) = line_length(&text[ahead..end]).filter(|_| known_lines > 0) {
                    known_lines *= usize::from(!text[ahead..ahead + length].trim().is_empty());
                    ahead += length;
                }
            }
            let cut = if is_empty { has_comment.then_some(at) } else { (known_lines == 1).then_some(at + length) };
            (at, has_comment, known_lines) = (at + length, !is_empty && cut.is_none(), known_lines.saturating_sub(1));
            if let Some(cut) = cut {
                self.push_remark(&text[start..cut]);
                start = cut;
            }
        }
        start
    }

    fn push_remark(&mut self, text: &'a str) {
        let (kind, name) = self.remark_name(text);
        self.push(kind, name, text);
    }

    fn remark_name(&self, text: &'a str) -> (Kind<'a>, &'a str) {
        let is_header = text.lines().any(|line| Some(line.trim()) == self.header);
        let text = text.trim_start();
        if is_header { (Kind::Header, "") } else { (Kind::Remark, text.lines().next().unwrap_or(text).trim()) }
    }

    fn push(&mut self, kind: Kind<'a>, name: &'a str, text: &'a str) {
        let blank = &text[..text.len() - text.trim_start().len()];
        let (gap, text) = text.split_at(blank.rfind('\n').map_or(0, |at| at + 1));
        self.insert(kind, name, Item { gap, text });
    }

    fn insert(&mut self, kind: Kind<'a>, name: &'a str, item: Item<'a>) {
        let repeat = self.repeats.entry((kind, name)).or_default();
        let key = Key { kind, name, repeat: std::mem::replace(repeat, *repeat + 1) };
        self.positions.insert(key, self.list.len());
        self.list.push((key, item));
    }

    pub fn keys(&self) -> impl Iterator<Item = Key<'a>> {
        self.list.iter().map(|&(key, _)| key)
    }

    pub fn position(&self, key: Key<'a>) -> Option<usize> {
        self.positions.get(&key).copied()
    }

    pub fn get(&self, key: Key<'a>) -> Option<Item<'a>> {
        self.position(key).map(|position| self.list[position].1)
    }
}

/// The length of the first line of `gap`, which has only space and comments, with its line end.
/// A line end inside `/* */` does not count.
fn line_length(gap: &str) -> Option<usize> {
    let mut rest = gap;
    while !rest.starts_with('\n') {
        rest = &rest[comment_length(rest).or(rest.chars().next().map(char::len_utf8))?..];
    }
    Some(gap.len() - rest.len() + 1)
}

/// Takes the tokens of the item that starts with `first`, and gives its kind, name and last token.
/// Where the file's braces do not balance, the first column shows where items start and end.
fn rest_of_item<'a>(
    text: &'a str,
    first: &'a str,
    all: &mut Peekable<impl Iterator<Item = &'a str>>,
    is_balanced: bool,
) -> (Kind<'a>, &'a str, &'a str) {
    let is_in_first_column = |token| text[..offset(text, token)].ends_with('\n');
    let kind = match first {
        "process" => Kind::Declaration("process"),
        "property" => Kind::Declaration("property"),
        "function" => Kind::Declaration("function"),
        "exception" => Kind::Declaration("exception"),
        "action" | "patient" | "impatient" | "binary" | "broadcast" => Kind::Declaration("action"),
        _ if DECLARING.contains(&first) || first == "option" => Kind::Declaration("the declaration of"),
        _ => Kind::Behaviour,
    };
    let (mut name, mut last, mut braces, mut brackets) = ("", first, brace_change(first), 0);
    while let Some(&token) = all.peek() {
        let is_under_way = kind == Kind::Behaviour || !name.is_empty();
        let is_outside = if is_balanced { braces <= 0 && brackets <= 0 } else { is_in_first_column(token) };
        if is_under_way && is_outside && DECLARING.contains(&token) {
            break;
        }
        all.next();
        last = token;
        braces += brace_change(token);
        brackets += isize::from(token == "(") - isize::from(token == ")");
        if !is_under_way
            && brackets == 0
            && token.starts_with(|c: char| c.is_alphabetic() || c == '_')
            && !is_reserved(token)
        {
            name = token;
        }
        match (first, token) {
            ("process", "}") if if is_balanced { braces == 0 } else { is_in_first_column(token) } => {
                last = all.next_if_eq(&";").unwrap_or(token);
                break;
            }
            (_, ";") if first != "process" && kind != Kind::Behaviour && braces <= 0 => break,
            _ => {}
        }
    }
    (kind, name, last)
}
