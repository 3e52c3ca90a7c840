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
mod tests {
    use super::*;

    #[test]
    fn formats_are_told_by_content() {
        for (text, format) in [
            ("Storage \n{\n\t{ Format 1.33 }", Format::Scd),
            ("\n# mine\nStorage{", Format::Scd),
            ("Document { { Type \"Statechart Diagram\" } }", Format::Scd),
            ("<?xml version=\"1.0\"?>\n<!-- <mxfile> -->\n<scxml/>", Format::Scxml),
            ("<!DOCTYPE scxml [<!ENTITY a \"<b>\">]><s:scxml xmlns:s=\"x\">", Format::Scxml),
            (" <mxfile host=\"cut off", Format::Drawio),
            ("<mxGraphModel>", Format::Drawio),
            ("// Storage {\naction a;", Format::Modest),
            ("<<<<<<< ours\naction a;", Format::Modest),
            ("Storage()", Format::Modest),
            ("", Format::Modest),
        ] {
            assert_eq!(format_of(text), format, "{text}");
        }
    }
}
