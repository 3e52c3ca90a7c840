//! Reads the `.scd` files of TSCD, the statechart editor of TCM, in format 1.0 and later.
//!
//! Sections and fields may come in any order, and those that mean nothing here may be missing or
//! unknown. `Parent` is never read: the editor itself recomputes it from the geometry.

mod link;
mod records;
mod syntax;

use crate::base::diagnostic::{Diagnostics, FileId, Sources};
use crate::front::drawing::Drawing;

/// Whether `text` starts with a header section of a TCM document.
pub(super) fn is_tcm(text: &str) -> bool {
    let start = syntax::skip_space(text.as_bytes());
    let Ok((rest, ())) = syntax::word(start) else { return false };
    let class = &start[..start.len() - rest.len()];
    matches!(class, b"Storage" | b"Document") && matches!(syntax::skip_space(rest), [] | [b'{' | b'0'..=b'9', ..])
}

pub(crate) fn read(sources: &Sources, file: FileId, d: &mut Diagnostics) -> Option<Drawing> {
    let errors = d.error_count();
    let mut sections = syntax::Sections::new(file, sources.text(file));
    let mut records = records::Records::default();
    while let Some(section) = d.ok(sections.next())? {
        d.ok(records::check_kind(&section))?;
        let added = records.add(&section, d);
        d.ok(added);
    }
    if d.error_count() > errors {
        return None;
    }
    link::link(records, d)
}

#[cfg(test)]
mod tests;
