//! Finds the wanted page of a file, and unpacks it within the size limit.

use std::io::{self, Read};

use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;
use flate2::read::DeflateDecoder;

use super::data::Variables;
use crate::base::diagnostic::codes::drawio::{DAMAGED_PAGE, FIRST_PAGE, NO_SUCH_PAGE, PAGE_TOO_LARGE};
use crate::base::diagnostic::codes::read::WRONG_KIND;
use crate::base::diagnostic::{Diagnostic, Diagnostics, Span};
use crate::base::limits::FILE_SIZE;
use crate::front::read::xml::Element;

pub(super) enum Content<'r, 'a> {
    /// An `<mxGraphModel>`, or an empty page.
    Model(&'r Element<'a>),
    /// More XML, to be opened in turn. `title` says where in the file it was.
    Packed { title: String, xml: Vec<u8> },
}

/// What can wrap a diagram, from the outside in. Each occurs at most once, so unpacking ends.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Wrapper {
    Nothing,
    Picture,
    Page,
}

pub(super) struct Unpacking<'p> {
    wanted: Option<&'p str>,
    opened: Wrapper,
    pub variables: Variables,
}

impl<'p> Unpacking<'p> {
    pub fn new(wanted: Option<&'p str>) -> Self {
        Self { wanted, opened: Wrapper::Nothing, variables: Variables::default() }
    }

    pub fn open<'r, 'a>(&mut self, root: &'r Element<'a>, d: &mut Diagnostics) -> Result<Content<'r, 'a>, Diagnostic> {
        match (root.name, root.attribute("content")) {
            ("mxGraphModel", _) if self.opened == Wrapper::Page => Ok(Content::Model(root)),
            ("mxGraphModel", _) => self.choose(&[root], root.span, d).map(|_| Content::Model(root)),
            _ if self.opened == Wrapper::Page => Err(damaged(root.span, "it holds no `<mxGraphModel>`")),
            ("mxfile", _) => {
                self.opened = Wrapper::Page;
                self.variables = Variables::of(root)?;
                let pages: Vec<_> = root.children_named("diagram").collect();
                let number = self.choose(&pages, root.span, d)?;
                let (page, text) = (pages[number], pages[number].text());
                match page.children_named("mxGraphModel").next() {
                    Some(model) => Ok(Content::Model(model)),
                    None if text.as_str().is_empty() => Ok(Content::Model(page)),
                    None => {
                        let xml = unpack(text.as_str().trim(), page.span, FILE_SIZE)?;
                        Ok(Content::Packed { title: format!("page {}", number + 1), xml })
                    }
                }
            }
            ("svg", Some(content)) if self.opened == Wrapper::Nothing => {
                self.opened = Wrapper::Picture;
                let text = content.value();
                let xml = match text.trim() {
                    plain if plain.starts_with(['<', '%']) => plain.into(),
                    digits => from_base64(digits, content.span)?,
                };
                Ok(Content::Packed { title: "its diagram".to_owned(), xml: without_percents(xml) })
            }
            ("svg" | "png", _) => Err(Diagnostic::new(WRONG_KIND, "this picture holds no diagram that can be read")
                .at(root.span, "")
                .help("give the `.drawio` file, or export it again and tick `Include a copy of my diagram`")),
            (name, _) => Err(Diagnostic::new(WRONG_KIND, format!("XML with the root `<{name}>` is no statechart"))
                .at(root.span, "expected `<mxfile>`, `<mxGraphModel>` or `<scxml>`")
                .help("save the chart as a `.drawio` file, or give the SCXML or TSCD file that holds it")),
        }
    }

    /// A name counts before a number.
    fn choose(&self, pages: &[&Element<'_>], file: Span, d: &mut Diagnostics) -> Result<usize, Diagnostic> {
        const MOST_LISTED: usize = 20;
        let name = |page: usize| pages[page].attribute("name").map(|name| name.value()).unwrap_or_default();
        let list = || {
            let listed = (0..pages.len().min(MOST_LISTED)).map(|page| format!("{} `{}`", page + 1, name(page)));
            format!("its pages: {}", listed.collect::<Vec<_>>().join(", "))
        };
        if pages.is_empty() {
            return Err(damaged(file, "the file has no `<diagram>`"));
        }
        let Some(wanted) = self.wanted else {
            if pages.len() > 1 {
                let warning = Diagnostic::new(FIRST_PAGE, format!("only the first of {} pages is read", pages.len()));
                d.push(warning.at(pages[0].span, "").note(list()).help("choose one with `--page`, as in `--page 1`"));
            }
            return Ok(0);
        };
        let named: Vec<usize> = (0..pages.len()).filter(|&page| name(page).trim() == wanted.trim()).collect();
        let numbered = wanted.parse::<usize>().ok().filter(|number| (1..=pages.len()).contains(number));
        let message = match (&named[..], numbered) {
            (&[page], _) => return Ok(page),
            (_, Some(number)) => return Ok(number - 1),
            ([], None) => format!("the file has no page `{wanted}`"),
            (_, None) => format!("several pages are called `{wanted}`"),
        };
        Err(Diagnostic::new(NO_SUCH_PAGE, message).at(file, "").note(list()).help("give `--page` one of these numbers"))
    }
}

/// A compressed page is XML that was percent-encoded, deflated, and written in Base64.
fn unpack(text: &str, page: Span, limit: usize) -> Result<Vec<u8>, Diagnostic> {
    if text.starts_with(['<', '%']) {
        return Ok(without_percents(text.into()));
    }
    let deflated = from_base64(text, page)?;
    let inflated = || DeflateDecoder::new(&deflated[..]).take(limit as u64 + 1);
    let broken = |_| damaged(page, "its compressed data is broken or cut short");
    // Measured first, so that a page past the limit takes no memory.
    let size = io::copy(&mut inflated(), &mut io::sink()).map_err(broken)? as usize;
    if size > limit {
        return Err(Diagnostic::new(PAGE_TOO_LARGE, format!("this page unpacks to more than {} MiB", limit >> 20))
            .at(page, "")
            .help("remove embedded pictures, or split the chart into several files"));
    }
    let mut xml = Vec::with_capacity(size);
    inflated().read_to_end(&mut xml).map_err(broken)?;
    Ok(without_percents(xml))
}

fn from_base64(text: &str, place: Span) -> Result<Vec<u8>, Diagnostic> {
    let digits: Vec<u8> = text.trim_end_matches('=').bytes().filter(|byte| !byte.is_ascii_whitespace()).collect();
    STANDARD_NO_PAD.decode(digits).map_err(|_| damaged(place, "its text is not Base64"))
}

fn without_percents(xml: Vec<u8>) -> Vec<u8> {
    if xml.starts_with(b"<") { xml } else { percent_encoding::percent_decode(&xml).collect() }
}

fn damaged(page: Span, cause: &str) -> Diagnostic {
    Diagnostic::new(DAMAGED_PAGE, format!("the page cannot be read: {cause}"))
        .at(page, "")
        .help("save the file again from draw.io, or restore a whole copy")
}

#[cfg(test)]
mod tests;
