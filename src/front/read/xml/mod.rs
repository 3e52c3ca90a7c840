//! A small XML element tree with spans, for the readers of draw.io and SCXML.
//!
//! Only XML's own five entities and character references are read. Those of a DTD are refused.

use std::borrow::Cow;
use std::ops::Range;

use quick_xml::errors::IllFormedError;
use quick_xml::events::Event;
use quick_xml::events::attributes::{AttrError, Attributes};
use quick_xml::{Error, Reader, escape};
use rustc_hash::FxHashMap;

use crate::base::diagnostic::codes::read::{BAD_XML, CUT_SHORT, ENTITY, UNKNOWN_ENCODING, XML_TOO_DEEP, XML_TOO_LARGE};
use crate::base::diagnostic::{Diagnostic, FileId, Span, Text, TextBuilder};
use crate::base::limits::NESTING;

/// Of what stochart adds to SCXML. The manual gives it the prefix `st`.
pub(super) const OUR_NAMESPACE: &str = "urn:stochart:1";

/// Levels of elements: those of the states, and some for what a state holds.
const DEPTH: usize = NESTING + 100;

/// Elements, attributes and pieces of text in one file. It bounds the memory that a small compressed
/// page can claim.
const MOST_PARTS: usize = 12_000_000;

#[derive(Debug)]
pub(crate) struct Element<'a> {
    /// Empty if it has none.
    pub namespace: &'a str,
    /// Without its prefix.
    pub name: &'a str,
    /// The start tag.
    pub span: Span,
    /// Without `xmlns` and `xmlns:…`.
    pub attributes: Vec<Attribute<'a>>,
    pub children: Vec<Element<'a>>,
    /// The text and CDATA directly in it, from the first piece that is not blank.
    content: Vec<Piece<'a>>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Attribute<'a> {
    /// Empty unless it has a prefix.
    pub namespace: &'a str,
    /// Without its prefix.
    pub name: &'a str,
    /// The value, between its quotes.
    pub span: Span,
    escaped: &'a str,
}

/// Characters of an element's content.
#[derive(Debug)]
struct Piece<'a> {
    text: Cow<'a, str>,
    span: Span,
}

impl<'a> Element<'a> {
    /// The attribute `name` that has no prefix.
    pub fn attribute(&self, name: &str) -> Option<&Attribute<'a>> {
        self.attributes.iter().find(|attribute| attribute.name == name && attribute.namespace.is_empty())
    }

    /// The children called `name`, in any namespace.
    pub fn children_named(&self, name: &str) -> impl Iterator<Item = &Self> {
        self.children.iter().filter(move |child| child.name == name)
    }

    /// The text and CDATA directly in it. If that is blank, an empty text at the start tag.
    pub fn text(&self) -> Text {
        let (Some(first), Some(last)) = (self.content.first(), self.content.last()) else {
            return Text::new("", self.span);
        };
        let mut text = TextBuilder::new(first.span.to(last.span));
        self.content.iter().for_each(|piece| text.push(&piece.text, piece.span.start as usize));
        text.finish()
    }
}

impl<'a> Attribute<'a> {
    /// The value without its escapes. As XML demands, a raw line break or tab is a space.
    pub fn text(&self) -> Text {
        let mut text = TextBuilder::new(self.span);
        for (offset, piece) in pieces(self.escaped) {
            text.push(&piece.unwrap_or_else(Cow::Borrowed), self.span.start as usize + offset);
        }
        text.finish()
    }

    /// As [`Attribute::text`], without places.
    pub fn value(&self) -> Cow<'a, str> {
        if self.escaped.contains(SPECIAL) {
            Cow::Owned(pieces(self.escaped).map(|(_, piece)| piece.unwrap_or_else(Cow::Borrowed)).collect())
        } else {
            Cow::Borrowed(self.escaped)
        }
    }
}

const SPECIAL: [char; 3] = ['&', '\n', '\t'];

/// The parts of an attribute's value with their offsets: each its meaning, or else its spelling.
fn pieces(escaped: &str) -> impl Iterator<Item = (usize, Result<Cow<'_, str>, &str>)> {
    let mut offset = 0;
    std::iter::from_fn(move || {
        let rest = &escaped[offset..];
        let (length, piece) = match rest.as_bytes().first()? {
            b'&' => {
                let name =
                    rest[1..].find(|c: char| !c.is_alphanumeric() && !"#_-.".contains(c)).unwrap_or(rest.len() - 1);
                let reference = &rest[..1 + name + usize::from(rest[1 + name..].starts_with(';'))];
                (reference.len(), escape::unescape(reference).map_err(|_| reference))
            }
            b'\n' | b'\t' => (1, Ok(" ".into())),
            _ => {
                let plain = &rest[..rest.find(SPECIAL).unwrap_or(rest.len())];
                (plain.len(), Ok(plain.into()))
            }
        };
        offset += length;
        Some((offset - length, piece))
    })
}

/// The root element of `text`, which is all of `file`.
pub(crate) fn parse(file: FileId, text: &str) -> Result<Element<'_>, Diagnostic> {
    let mut tree = Tree { file, text, open: Vec::new(), namespaces: FxHashMap::default(), root: None, parts: 0 };
    let mut reader = Reader::from_str(text);
    loop {
        let start = reader.buffer_position() as usize;
        let event = reader.read_event().map_err(|error| tree.unreadable(&error, start))?;
        let range = start..reader.buffer_position() as usize;
        match event {
            Event::Start(tag) => tree.open(range, tag.len(), tag.name().0.len())?,
            Event::Empty(tag) => {
                tree.open(range, tag.len(), tag.name().0.len())?;
                tree.close();
            }
            Event::End(_) => tree.close(),
            Event::Text(_) => tree.add_text(text[range.clone()].into(), range)?,
            Event::CData(_) => {
                let inner = range.start + "<![CDATA[".len()..range.end - "]]>".len();
                tree.add_text(text[inner.clone()].into(), inner)?;
            }
            Event::GeneralRef(_) => {
                let reference = &text[range.clone()];
                let meaning =
                    escape::unescape(reference).map_err(|_| bad_reference(reference, tree.span(range.clone())))?;
                tree.add_text(meaning, range)?;
            }
            Event::Decl(declaration) => {
                let label = declaration.encoding().and_then(Result::ok);
                label.map_or(Ok(()), |label| check_encoding(&label, tree.span(range)))?;
            }
            Event::Comment(_) | Event::PI(_) | Event::DocType(_) => {}
            Event::Eof => return tree.root.take().ok_or_else(|| tree.cut_short(text.len())),
        }
    }
}

struct Tree<'a> {
    file: FileId,
    text: &'a str,
    /// The elements that are not closed yet, each with the prefixes that it declares.
    open: Vec<(Element<'a>, Vec<&'a str>)>,
    /// For each prefix its namespaces, the innermost last.
    namespaces: FxHashMap<&'a str, Vec<&'a str>>,
    root: Option<Element<'a>>,
    parts: usize,
}

impl<'a> Tree<'a> {
    fn span(&self, range: Range<usize>) -> Span {
        Span::new(self.file, range)
    }

    fn count_part(&mut self, span: Span) -> Result<(), Diagnostic> {
        self.parts += 1;
        if self.parts <= MOST_PARTS {
            return Ok(());
        }
        Err(Diagnostic::new(
            XML_TOO_LARGE,
            format!("the XML has more than {MOST_PARTS} elements, attributes and texts"),
        )
        .at(span, "")
        .help("split the chart into several files"))
    }

    /// `part` is a slice of the file's text.
    fn range_of(&self, part: &str) -> Range<usize> {
        let start = part.as_ptr().addr() - self.text.as_ptr().addr();
        start..start + part.len()
    }

    /// `length` bytes stand between the brackets of the tag at `range`, starting with its name.
    fn open(&mut self, range: Range<usize>, length: usize, name_length: usize) -> Result<(), Diagnostic> {
        let inside = &self.text[range.start + 1..][..length];
        let span = self.span(range);
        if self.root.is_some() {
            return Err(bad_xml(span, "the file has a second root element", "keep one document in each file"));
        }
        if self.open.len() == DEPTH {
            return Err(Diagnostic::new(XML_TOO_DEEP, format!("elements are nested more than {DEPTH} deep"))
                .at(span, "")
                .help("remove the levels that hold only one state"));
        }
        self.count_part(span)?;
        let mut attributes = self.attributes(inside, name_length)?;
        let mut declared = Vec::new();
        attributes.retain(|attribute| {
            let prefix = attribute.name.strip_prefix("xmlns:").or((attribute.name == "xmlns").then_some(""));
            declared
                .extend(prefix.inspect(|prefix| self.namespaces.entry(prefix).or_default().push(attribute.escaped)));
            prefix.is_none()
        });
        for attribute in attributes.iter_mut().filter(|attribute| attribute.name.contains(':')) {
            (attribute.namespace, attribute.name) = self.resolve(attribute.name)?;
        }
        let (namespace, name) = self.resolve(&inside[..name_length])?;
        let element = Element { namespace, name, span, attributes, children: Vec::new(), content: Vec::new() };
        self.open.push((element, declared));
        Ok(())
    }

    fn attributes(&mut self, tag: &'a str, name_length: usize) -> Result<Vec<Attribute<'a>>, Diagnostic> {
        let mut attributes = Vec::new();
        // The reader's own check for repeats is quadratic.
        for attribute in Attributes::new(tag, name_length).with_checks(false) {
            let attribute = attribute.map_err(|error| self.bad_attribute(&error, tag))?;
            let range = self.range_of(&attribute.value);
            self.count_part(self.span(range.clone()))?;
            let escaped = &self.text[range.clone()];
            if let Some((offset, Err(reference))) = pieces(escaped).find(|(_, piece)| piece.is_err()) {
                let start = range.start + offset;
                return Err(bad_reference(reference, self.span(start..start + reference.len())));
            }
            attributes.push(Attribute { namespace: "", name: attribute.key.0, span: self.span(range), escaped });
        }
        let mut names: Vec<&str> = attributes.iter().map(|attribute| attribute.name).collect();
        names.sort();
        if let Some([_, name]) = names.array_windows().find(|[first, second]| first == second) {
            let message = format!("the attribute `{name}` is given twice");
            return Err(bad_xml(self.span(self.range_of(name)), &message, "delete one of the two"));
        }
        Ok(attributes)
    }

    /// The namespace and the local name of `name`.
    fn resolve(&self, name: &'a str) -> Result<(&'a str, &'a str), Diagnostic> {
        let (prefix, local) = name.split_once(':').unwrap_or(("", name));
        match (self.namespaces.get(prefix).and_then(|bound| bound.last()), prefix) {
            (Some(namespace), _) => Ok((namespace, local)),
            (None, "") => Ok(("", local)),
            (None, "xml") => Ok(("http://www.w3.org/XML/1998/namespace", local)),
            (None, _) => {
                let namespace = if prefix == "st" { OUR_NAMESPACE } else { "…" };
                Err(bad_xml(
                    self.span(self.range_of(prefix)),
                    &format!("the prefix `{prefix}` is not declared"),
                    &format!("add `xmlns:{prefix}=\"{namespace}\"` to the root element"),
                ))
            }
        }
    }

    fn close(&mut self) {
        let Some((mut element, declared)) = self.open.pop() else { return };
        for prefix in declared {
            self.namespaces.get_mut(prefix).and_then(Vec::pop);
        }
        element.attributes.shrink_to_fit();
        element.children.shrink_to_fit();
        match self.open.last_mut() {
            Some((parent, _)) => parent.children.push(element),
            None => self.root = Some(element),
        }
    }

    fn add_text(&mut self, text: Cow<'a, str>, range: Range<usize>) -> Result<(), Diagnostic> {
        let (span, is_blank) = (self.span(range), text.trim().is_empty());
        if !is_blank || self.open.last().is_some_and(|(element, _)| !element.content.is_empty()) {
            self.count_part(span)?;
        }
        match self.open.last_mut() {
            Some((element, _)) if !is_blank || !element.content.is_empty() => {
                element.content.push(Piece { text, span })
            }
            None if !is_blank => {
                let stray =
                    self.span(span.end as usize - text.trim_start().len().min(span.range().len())..span.end as usize);
                return Err(bad_xml(stray, "there is text outside the root element", "delete it"));
            }
            _ => {}
        }
        Ok(())
    }

    fn innermost(&self) -> Span {
        self.open.last().map_or(Span::NONE, |(element, _)| element.span)
    }

    fn cut_short(&self, at: usize) -> Diagnostic {
        Diagnostic::new(CUT_SHORT, "the file ends before its XML is complete")
            .at(
                self.span(at..self.text.len()),
                if at < self.text.len() { "this is not closed" } else { "it ends here" },
            )
            .at(self.innermost(), "this element is still open")
            .help("close what is open; if the file is cut short, save it again or restore a whole copy")
    }

    /// `error` arose in the markup that starts at `at`.
    fn unreadable(&self, error: &Error, at: usize) -> Diagnostic {
        let here = self.span(at..self.text.ceil_char_boundary(at + 1));
        match error {
            Error::IllFormed(IllFormedError::UnclosedReference) => bad_reference("&", here),
            Error::IllFormed(IllFormedError::MismatchedEndTag { expected, .. }) => {
                let help = "close each element, and write `&lt;` for a `<` in text, or put the text in `<![CDATA[…]]>`";
                bad_xml(here, &format!("expected `</{expected}>`"), help).at(self.innermost(), "to close this")
            }
            Error::Syntax(syntax) if *syntax != quick_xml::errors::SyntaxError::InvalidBangMarkup => self.cut_short(at),
            _ => bad_xml(here, &error.to_string(), "mend the XML, or restore a copy that the editor saved"),
        }
    }

    fn bad_attribute(&self, error: &AttrError, tag: &str) -> Diagnostic {
        let (AttrError::ExpectedName(offset)
        | AttrError::ExpectedEq(offset)
        | AttrError::ExpectedValue(offset)
        | AttrError::UnquotedValue(offset)
        | AttrError::ExpectedQuote(offset, _)
        | AttrError::Duplicated(offset, _)) = *error;
        let at = self.text.floor_char_boundary(self.range_of(tag).start + offset);
        bad_xml(
            self.span(at..self.text.ceil_char_boundary(at + 1)),
            "expected an attribute of the form `name=\"value\"`",
            "put each value in quotes; write `&quot;` for a quote inside a value, and `&lt;` for a `<` in text",
        )
    }
}

/// A file in an unknown encoding has been decoded as Latin-1, so its names may be garbled.
fn check_encoding(label: &str, declaration: Span) -> Result<(), Diagnostic> {
    // Python's spellings of the two encodings that are read without being declared.
    let is_default = ["latin-1", "latin_1", "utf_8", "utf-8-sig"].contains(&&*label.to_lowercase());
    if is_default || encoding_rs::Encoding::for_label_no_replacement(label.as_bytes()).is_some() {
        return Ok(());
    }
    Err(Diagnostic::new(UNKNOWN_ENCODING, format!("the encoding `{label}` is not known"))
        .at(declaration, "")
        .help("save the file as UTF-8, and write `encoding=\"UTF-8\"`"))
}

fn bad_xml(span: Span, message: &str, help: &str) -> Diagnostic {
    Diagnostic::new(BAD_XML, message).at(span, "").help(help)
}

fn bad_reference(reference: &str, span: Span) -> Diagnostic {
    if reference.ends_with(';') && !reference.starts_with("&#") && !reference.contains(char::is_whitespace) {
        Diagnostic::new(ENTITY, "entities are not expanded").at(span, "").help("write out the text that it stands for")
    } else {
        bad_xml(span, "this `&` starts no valid reference", "write `&amp;` for `&`, so `&amp;&amp;` for `&&`")
    }
}

/// The root element's name without its prefix; empty if the XML breaks off before it. `None` if
/// `text` is not XML.
pub(crate) fn root_name(text: &str) -> Option<&str> {
    let text = text.trim_start();
    text.strip_prefix('<').filter(|rest| rest.starts_with(|c: char| c.is_alphabetic() || "?!_".contains(c)))?;
    let mut reader = Reader::from_str(text);
    loop {
        let start = reader.buffer_position() as usize;
        if let Ok(Event::Start(_) | Event::Empty(_) | Event::Eof) | Err(_) = reader.read_event() {
            let Some(tag) = text.get(start + 1..) else { return Some("") };
            let name = tag.split(|c: char| c.is_whitespace() || c == '>' || c == '/').next()?;
            return name.rsplit(':').next();
        }
    }
}

#[cfg(test)]
mod tests;
