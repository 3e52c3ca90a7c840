//! Reads draw.io files.

use crate::diagnostic::codes::read::WRONG_KIND;
use crate::diagnostic::{Diagnostic, Diagnostics, FileId, Sources, Span};
use crate::drawing::Drawing;

pub(crate) fn read(_: &mut Sources, file: FileId, _page: Option<&str>, d: &mut Diagnostics) -> Option<Drawing> {
    d.push(Diagnostic::new(WRONG_KIND, "draw.io files cannot be read yet").at(Span::new(file, 0..0), ""));
    None
}
