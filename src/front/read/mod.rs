//! One reader for each file format. Knows nothing of MoDeST.

pub(crate) mod drawio;
pub(crate) mod scd;
pub(crate) mod scxml;
pub(crate) mod xml;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    /// Any TCM document; the reader refuses those that are no statechart.
    Scd,
    /// Also XML of no known kind, which the reader refuses by name.
    Drawio,
    Scxml,
    /// Anything that is neither TCM nor XML.
    Modest,
}

/// The format of a file, by how it starts.
pub(crate) fn format_of(text: &str) -> Format {
    match xml::root_name(text) {
        Some("scxml") => Format::Scxml,
        Some(_) => Format::Drawio,
        None if scd::is_tcm(text) => Format::Scd,
        None => Format::Modest,
    }
}

#[cfg(test)]
mod tests;
