//! The text that a person sees in a label, which may be HTML.

use crate::base::diagnostic::{Span, Text, TextBuilder};

const BLOCKS: [&str; 16] =
    ["div", "p", "li", "ul", "ol", "table", "tr", "pre", "blockquote", "center", "h1", "h2", "h3", "h4", "h5", "h6"];
const BOLD: [&str; 8] = ["b", "strong", "h1", "h2", "h3", "h4", "h5", "h6"];
const INLINE: [&str; 24] = [
    "a", "big", "code", "del", "em", "font", "i", "ins", "mark", "s", "script", "small", "span", "strike", "style",
    "sub", "sup", "tbody", "td", "th", "thead", "tt", "u", "var",
];
const EMPTY: [&str; 5] = ["br", "hr", "img", "meta", "wbr"];

/// Bytes in which a tag must close, and tags that may be open. They keep the scan linear.
const LONGEST_TAG: usize = 8192;
const MOST_OPEN: usize = 100;

pub(super) struct Label {
    /// With no space around it.
    pub text: Text,
    /// The end of the bold lines at its start, if other lines follow them.
    pub bold_until: Option<usize>,
    /// The first character that is struck out.
    pub struck: Option<Span>,
}

#[derive(Clone, Copy, Default)]
struct Look {
    is_bold: bool,
    is_hidden: bool,
    is_raised: bool,
    is_struck: bool,
}

struct Tag<'a> {
    name: String,
    attributes: &'a str,
    closes: bool,
}

/// Collects visible characters. Space is held back until more text follows it.
struct Writer {
    text: TextBuilder,
    length: usize,
    /// The space that is held back, and its offset in the file.
    pending: (String, usize),
    /// The last line break before which all was bold, and whether something that is not has come.
    bold_until: Option<usize>,
    has_plain: bool,
    /// Whether the last character was a superscript.
    was_raised: bool,
    /// The offset in the file of the first character that is struck out.
    struck: Option<usize>,
}

impl Writer {
    fn space(&mut self, space: char, in_file: usize) {
        if self.pending.0.is_empty() {
            self.pending.1 = in_file;
        }
        self.pending.0.truncate(self.pending.0.trim_end_matches(' ').len());
        self.pending.0.push(space);
    }

    fn start_line(&mut self, in_file: usize) {
        if !self.pending.0.trim_end_matches(' ').ends_with('\n') {
            self.space('\n', in_file);
        }
    }

    fn write(&mut self, character: char, in_file: usize, look: Look) {
        match character {
            _ if look.is_hidden => {}
            '\u{200b}' | '\u{feff}' | '\u{ad}' | '\r' => {}
            '\n' => self.space('\n', in_file),
            _ if character.is_whitespace() => self.space(' ', in_file),
            _ => {
                let (space, space_in_file) = std::mem::take(&mut self.pending);
                if self.length > 0 && !space.is_empty() {
                    if !self.has_plain && space.contains('\n') {
                        self.bold_until = Some(self.length);
                    }
                    self.text.push(&space, space_in_file);
                    self.length += space.len();
                }
                // Otherwise 10⁻³ would read as 10 - 3.
                if !std::mem::replace(&mut self.was_raised, look.is_raised) && look.is_raised {
                    self.text.push("^", in_file);
                    self.length += 1;
                }
                self.has_plain |= !look.is_bold;
                self.struck = self.struck.or(look.is_struck.then_some(in_file));
                self.text.push(character.encode_utf8(&mut [0; 4]), in_file);
                self.length += character.len_utf8();
            }
        }
    }
}

/// `font_style` is draw.io's sum of 1 for bold, 2 for italic, 4 for underlined and 8 for struck out.
pub(super) fn visible(source: &Text, is_html: bool, font_style: u8) -> Label {
    let plain = Look { is_bold: font_style & 1 != 0, is_struck: font_style & 8 != 0, ..Look::default() };
    let text = TextBuilder::new(source.span());
    let mut writer = Writer {
        text,
        length: 0,
        pending: (String::new(), 0),
        bold_until: None,
        has_plain: false,
        was_raised: false,
        struck: None,
    };
    let mut open: Vec<(String, Look)> = Vec::new();
    let mut offset = 0;
    while let Some(first) = source.as_str()[offset..].chars().next() {
        let (rest, in_file) = (&source.as_str()[offset..], source.span_of(offset..offset).start as usize);
        let look = open.last().map_or(plain, |(_, look)| *look);
        offset += if is_html && rest.starts_with("<!--") {
            rest.find("-->").map_or(rest.len(), |end| end + "-->".len())
        } else if is_html && let Some((length, tag)) = tag(rest) {
            if !look.is_hidden {
                lay_out(&tag, &mut writer, in_file);
            }
            if tag.closes {
                open.truncate(open.iter().rposition(|(name, _)| *name == tag.name).unwrap_or(open.len()));
            } else if !EMPTY.contains(&&*tag.name) && open.len() < MOST_OPEN {
                let look = look_in(&tag, look);
                open.push((tag.name, look));
            }
            length
        } else if is_html && let Some(entity) = entity(rest) {
            html_escape::decode_html_entities(entity)
                .chars()
                .for_each(|character| writer.write(character, in_file, look));
            entity.len()
        } else {
            writer.write(first, in_file, look);
            first.len_utf8()
        };
    }
    let struck = writer.struck.map(|at| Span::new(source.span().file, at..at + 1));
    Label { struck, bold_until: writer.bold_until.filter(|_| writer.has_plain), text: writer.text.finish() }
}

fn lay_out(tag: &Tag<'_>, writer: &mut Writer, in_file: usize) {
    match &*tag.name {
        "br" => writer.space('\n', in_file),
        // A rule ends a state's name, as an empty line does.
        "hr" => {
            writer.start_line(in_file);
            writer.space('\n', in_file);
        }
        "td" | "th" if tag.closes => writer.space(' ', in_file),
        name if BLOCKS.contains(&name) => writer.start_line(in_file),
        _ => {}
    }
}

fn look_in(tag: &Tag<'_>, outer: Look) -> Look {
    let style: String = tag.attributes.to_ascii_lowercase().split_whitespace().collect();
    let property =
        |name: &str| style.split([';', '"', '\'']).find_map(|entry| entry.strip_prefix(name)?.strip_prefix(':'));
    let is_transparent =
        |colour: &str| colour == "transparent" || colour.starts_with("rgba(") && colour.ends_with(",0)");
    let is_heavy = |weight: &str| weight.starts_with("bold") || weight.parse::<u16>().is_ok_and(|weight| weight >= 600);
    Look {
        is_bold: property("font-weight").map_or(outer.is_bold || BOLD.contains(&&*tag.name), is_heavy),
        is_hidden: outer.is_hidden
            || matches!(&*tag.name, "style" | "script")
            || matches!(property("font-size"), Some("0" | "0px"))
            || property("display") == Some("none")
            || property("visibility") == Some("hidden")
            || property("opacity") == Some("0")
            || property("color").is_some_and(is_transparent),
        is_raised: outer.is_raised || tag.name == "sup" || property("vertical-align") == Some("super"),
        is_struck: outer.is_struck || matches!(&*tag.name, "s" | "strike" | "del") || style.contains("line-through"),
    }
}

/// The tag that `text` starts with, and its length. A `<` that was typed into the file, as in
/// `[a<b && c>d]`, starts none.
fn tag(text: &str) -> Option<(usize, Tag<'_>)> {
    let inside = text[..text.floor_char_boundary(LONGEST_TAG)].strip_prefix('<')?;
    let inside = &inside[..inside.find(['<', '>']).filter(|&end| inside[end..].starts_with('>'))?];
    let named = inside.strip_prefix('/').unwrap_or(inside);
    let (name, attributes) = named.split_at(named.find([' ', '\n', '/']).unwrap_or(named.len()));
    let name = name.to_ascii_lowercase();
    let is_known = [&BLOCKS[..], &BOLD, &INLINE, &EMPTY].iter().any(|names| names.contains(&&*name)) || name == "o:p";
    let is_assignment =
        |(key, _): (&str, &str)| key.trim().chars().all(|c| c.is_ascii_alphabetic() || " -:".contains(c));
    let fits = matches!(attributes.trim(), "" | "/") || attributes.split_once('=').is_some_and(is_assignment);
    (is_known && fits).then(|| (inside.len() + 2, Tag { name, attributes, closes: named.len() < inside.len() }))
}

/// The `&name;` or `&#number;` that `text` starts with.
fn entity(text: &str) -> Option<&str> {
    let end = 1 + text.strip_prefix('&')?.find(|c: char| !c.is_ascii_alphanumeric() && c != '#')?;
    text[end..].starts_with(';').then(|| &text[..=end])
}

pub(super) fn first_line(text: &str) -> &str {
    text.split_once('\n').map_or(text, |(line, _)| line)
}

/// The parts of texts one after another, each after its separator, still pointing into the file.
pub(super) fn join<'t>(
    parts: impl Iterator<Item = (&'t str, &'t Text, std::ops::Range<usize>)> + Clone,
) -> Option<Text> {
    let parts = parts.filter(|(_, _, range)| !range.is_empty());
    let mut joined = TextBuilder::new(parts.clone().map(|(_, text, _)| text.span()).reduce(|a, b| a.to(b))?);
    let mut last_end = None;
    for (separator, text, range) in parts {
        if let Some(end) = last_end.replace(text.span_of(range.clone()).end as usize) {
            joined.push(separator, end);
        }
        for (offset, character) in text.as_str()[range.clone()].char_indices() {
            let at = range.start + offset;
            joined.push(character.encode_utf8(&mut [0; 4]), text.span_of(at..at).start as usize);
        }
    }
    Some(joined.finish())
}

#[cfg(test)]
mod tests;
