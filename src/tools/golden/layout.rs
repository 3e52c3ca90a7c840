//! Which files are fixtures, and where their golden files stand.

use std::collections::{BTreeMap, BTreeSet};

use crate::back::generate::Target;
use crate::front::read::xml::root_name;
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
    Diagnostics,
}

impl Shelf {
    pub fn folder(self) -> &'static str {
        match self {
            Self::Output(target) => target.name(),
            Self::Diagnostics => "diagnostics",
        }
    }

    fn suffix(self) -> &'static str {
        match self {
            Self::Output(Target::Modest(_)) => ".modest",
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
pub(crate) fn kept_targets(has_folder: impl Fn(&str) -> bool) -> Vec<Target> {
    let kept: Vec<Target> = Target::ALL.into_iter().filter(|target| has_folder(target.name())).collect();
    if kept.is_empty() { Dialect::ALL.map(Target::Modest).to_vec() } else { kept }
}

/// The fixtures among `files`, by name. `read` is asked only where an extension does not decide.
pub(crate) fn fixtures(files: &[String], read: impl Fn(&str) -> Option<String>) -> Vec<Fixture> {
    let mut charts: BTreeMap<&str, Vec<&String>> = BTreeMap::new();
    let mut settings = BTreeSet::new();
    for file in files {
        let Some((stem, extension)) = file.rsplit_once('.') else { continue };
        let is_diagram = |text: String| matches!(root_name(&text), Some("mxfile" | "mxGraphModel" | "scxml"));
        match extension.to_lowercase().as_str() {
            "scd" | "drawio" | "scxml" => charts.entry(stem).or_default().push(file),
            "xml" if read(file).is_none_or(is_diagram) => charts.entry(stem).or_default().push(file),
            _ if extension == "toml" => _ = settings.insert(stem),
            _ => {}
        }
    }
    let settings_of = |stem: &str| settings.contains(stem).then(|| format!("{stem}.toml"));
    let mut fixtures = Vec::new();
    for (&stem, files) in &charts {
        for &file in files {
            // Where names would clash, all but the `.scd` keep their extension.
            let is_plain = file.ends_with(".scd") || files.len() == 1;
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
