//! Which files are fixtures, and where their golden files stand.

use std::collections::{BTreeMap, BTreeSet};

use crate::back::generate::Target;
use crate::modest::Dialect;

/// One test case.
#[derive(Debug, PartialEq)]
pub(crate) struct Fixture {
    /// Its path without the extension, which also names its golden files.
    pub name: String,
    /// `None` if its settings name all its charts.
    pub chart: Option<String>,
    pub settings: Option<String>,
}

/// A folder of golden files.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Shelf {
    Output(Target),
    /// The compact form, whatever form a fixture's settings name.
    Compact(Dialect),
    Diagnostics,
}

impl Shelf {
    pub fn folder(self) -> &'static str {
        match self {
            Self::Output(target) => target.name(),
            Self::Compact(Dialect::Motor) => "motor-compact",
            Self::Compact(Dialect::Modest) => "modest-compact",
            Self::Diagnostics => "diagnostics",
        }
    }

    fn suffix(self) -> &'static str {
        match self {
            Self::Output(Target::Modest(_)) | Self::Compact(_) => ".modest",
            Self::Output(Target::Jani) => ".jani",
            Self::Diagnostics => ".txt",
        }
    }

    /// Where the golden file of the fixture `name` stands.
    pub fn path(self, name: &str) -> String {
        format!("{}/{name}{}", self.folder(), self.suffix())
    }

    /// The fixture that a file in this folder would belong to; `None` if it is no golden file.
    pub fn owner(self, file: &str) -> Option<&str> {
        file.strip_suffix(self.suffix())
    }
}

/// The outputs that have a folder, or both MoDeST dialects if none has.
pub(crate) fn kept_shelves(has_folder: impl Fn(&str) -> bool) -> Vec<Shelf> {
    let all = Target::ALL.map(Shelf::Output).into_iter().chain(Dialect::ALL.map(Shelf::Compact));
    let kept: Vec<Shelf> = all.filter(|shelf| has_folder(shelf.folder())).collect();
    if kept.is_empty() { Dialect::ALL.map(Target::Modest).map(Shelf::Output).to_vec() } else { kept }
}

/// The endings of charts in the first release. Where names would clash, no later format takes theirs.
const FIRST_ENDINGS: [&str; 4] = [".scd", ".drawio", ".scxml", ".xml"];
/// These are charts whatever they hold, so that one which cannot be read is never passed over.
const CHART_ENDINGS: [&str; 9] =
    [".scd", ".drawio", ".scxml", ".drawio.svg", ".drawio.png", ".puml", ".plantuml", ".mmd", ".mermaid"];
const BACKUP_ENDINGS: [&str; 5] = ["~", ".bak", ".bkp", ".orig", ".dtmp"];

/// The fixtures among `files`, by name. The content of a file is asked for only where its ending does not decide.
pub(crate) fn fixtures(
    files: &[String],
    holds_chart: impl Fn(&str) -> bool,
    read: impl Fn(&str) -> Option<String>,
) -> Vec<Fixture> {
    let mut charts: BTreeMap<&str, Vec<&String>> = BTreeMap::new();
    let mut settings = BTreeSet::new();
    for file in files {
        let ending = CHART_ENDINGS.into_iter().find(|ending| file.to_ascii_lowercase().ends_with(ending));
        let extension = file.rfind(['.', '/']).filter(|&at| file[at..].starts_with('.')).map_or("", |at| &file[at..]);
        let stem = &file[..file.len() - ending.unwrap_or(extension).len()];
        if extension == ".toml" {
            settings.insert(stem);
        } else if ending.is_some() || (!BACKUP_ENDINGS.iter().any(|end| file.ends_with(end)) && holds_chart(file)) {
            charts.entry(stem).or_default().push(file);
        }
    }
    let settings_of = |stem: &str| settings.contains(stem).then(|| format!("{stem}.toml"));
    let mut fixtures = Vec::new();
    for (&stem, files) in &charts {
        let is_first = |file: &str| FIRST_ENDINGS.iter().any(|ending| file.to_ascii_lowercase().ends_with(ending));
        for &file in files {
            // Where names would clash, all but the `.scd` keep their extension.
            let has_rival = files.iter().any(|&other| other != file && (is_first(other) || !is_first(file)));
            let is_plain = file.ends_with(".scd") || !has_rival;
            let name = if is_plain { stem } else { file };
            fixtures.push(Fixture { name: name.to_owned(), chart: Some(file.clone()), settings: settings_of(stem) });
        }
    }
    let names_charts = |text: String| text.lines().any(|line| line.split('=').next().map(str::trim) == Some("charts"));
    for stem in settings.iter().filter(|stem| !charts.contains_key(*stem)) {
        if let Some(file) = settings_of(stem).filter(|file| read(file).is_some_and(names_charts)) {
            fixtures.push(Fixture { name: (*stem).to_owned(), chart: None, settings: Some(file) });
        }
    }
    fixtures.sort_by(|a, b| a.name.cmp(&b.name));
    fixtures
}

#[cfg(test)]
mod tests;
