//! One reader for each file format, and the choice among them.

pub(crate) mod drawio;
pub(crate) mod sc;
pub(crate) mod scd;
pub(crate) mod scxml;
pub(crate) mod text;
pub(crate) mod xml;

use text::Notation;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    /// Any TCM document; the reader refuses those that are no statechart.
    Scd,
    /// Also XML of no known kind, which the reader refuses by name.
    Drawio,
    Scxml,
    Text(Notation),
    /// Canver's textual statecharts, which are no StoCharts.
    Sc,
    /// No chart, but some commands take it.
    Modest,
    Unknown,
}

/// The format of a file. Its content decides; its name does where the content is damaged or ambiguous.
pub(crate) fn format_of(file_name: &str, text: &str) -> Format {
    let extension = file_name.rsplit_once('.').map_or(String::new(), |(_, extension)| extension.to_lowercase());
    let may_be_modest = !["scd", "drawio", "scxml", "decl"].contains(&extension.as_str());
    match (xml::root_name(text), Notation::of_extension(&extension)) {
        (Some("scxml"), _) => Format::Scxml,
        (Some("mxfile" | "mxGraphModel" | "svg" | "png"), _) => Format::Drawio,
        _ if text.trim().is_empty() => Format::Unknown,
        _ if scd::is_tcm(text) => Format::Scd,
        (_, Some(named)) => Format::Text(Notation::of_content(text).unwrap_or(named)),
        _ if extension == "sc" && Notation::of_content(text).is_none() => Format::Sc,
        (None, _) if extension != "modest" && sc::is_sc(text) => Format::Sc,
        (None, _) if extension == "modest" || (may_be_modest && starts_as_modest(text)) => Format::Modest,
        (root, _) => {
            Notation::of_content(text).map(Format::Text).or(root.map(|_| Format::Drawio)).unwrap_or(Format::Unknown)
        }
    }
}

/// Whether the first word after comments and conflict marks can start a model.
fn starts_as_modest(text: &str) -> bool {
    const FIRST_WORDS: &str = "abort action alt binary bool break broadcast clock const constrain datatype do \
        exception extend extern float function hide if impatient include int invariant option par patient process \
        property real relabel restrict reward stop struct tau throw transient try typedef urgent var when";
    let mut rest = text.trim_start();
    let endings = [("//", "\n"), ("/*", "*/"), ("<<<<<<<", "\n")];
    while let Some((start, end)) = endings.into_iter().find(|(start, _)| rest.starts_with(start)) {
        rest = rest[start.len()..].split_once(end).map_or("", |(_, rest)| rest).trim_start();
    }
    let (word, after) = rest.split_at(rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len()));
    // A behaviour may come before the declarations that it uses.
    let declares_later = || ["action ", "process "].iter().any(|word| after.contains(word));
    rest.is_empty()
        || rest.starts_with("{=")
        || FIRST_WORDS.split_whitespace().any(|first| first == word)
        || (after.trim_start().starts_with(['(', ';', '{']) && !rest.contains("\":") && declares_later())
}

#[cfg(test)]
mod tests;
