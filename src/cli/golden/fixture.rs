//! Reads the files of one fixture, and has it compared.

use std::collections::BTreeMap;
use std::path::{MAIN_SEPARATOR, Path, PathBuf};

use crate::api::golden::{Case, Comparison, Finding, Fixture, Settings, Shelf, Status};
use crate::api::translate::{Arguments, Options};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Sources};
use crate::cli::console::human_text;
use crate::cli::input::InputArgs;
use crate::cli::stored::{FileSystem, Stored};
use crate::cli::{files, templates};

/// The text of a file, with `\n` line ends; `None` if there is no such file.
pub(super) fn text_of(path: &Path) -> Result<Option<String>, Diagnostic> {
    Ok(Stored::read(&FileSystem, path)?.map(|file| file.text))
}

/// The folder of charts.
pub(super) struct Folder<'a> {
    /// Absolute, so that it is easy to take out of messages.
    root: PathBuf,
    /// For each chart that some settings name, the fixtures that have it as a part.
    wholes: BTreeMap<PathBuf, Vec<&'a str>>,
}

impl<'a> Folder<'a> {
    pub fn new(path: &Path, fixtures: &'a [Fixture]) -> Self {
        let mut folder = Self { root: absolute(path.to_owned()), wholes: BTreeMap::new() };
        for fixture in fixtures {
            // Settings that cannot be read are reported with their own fixture.
            let Ok(settings) = folder.settings(fixture, &mut Sources::default()) else { continue };
            for path in folder.arguments(None, fixture, &settings).paths() {
                folder.wholes.entry(absolute(path)).or_default().push(&fixture.name);
            }
        }
        folder
    }

    /// The fixtures that have the chart of `fixture` as a part.
    pub fn wholes_of(&self, fixture: &Fixture) -> &[&'a str] {
        let chart = fixture.chart.as_ref().filter(|_| fixture.settings.is_none());
        chart.and_then(|chart| self.wholes.get(&absolute(self.root.join(chart)))).map_or(&[], Vec::as_slice)
    }

    pub fn compare(&self, fixture: &Fixture, golden: &Path, shelves: &[Shelf], max_states: usize) -> Vec<Finding> {
        let root = format!("{}{MAIN_SEPARATOR}", self.root.display());
        let shown = |sources: &Sources, d: &Diagnostics| human_text(sources, d, false).replace(&root, "");
        let comparison = Comparison { shelves, max_states, stored: &|path| text_of(&golden.join(path)), shown: &shown };
        let mut sources = Sources::default();
        let findings = self.case(fixture, &mut sources).and_then(|case| comparison.findings(&case, &mut sources));
        findings.unwrap_or_else(|error| {
            let mut diagnostics = Diagnostics::default();
            diagnostics.push(error);
            vec![Finding { path: fixture.name.clone(), status: Status::Broken(shown(&sources, &diagnostics)) }]
        })
    }

    fn case(&self, fixture: &'a Fixture, sources: &mut Sources) -> Result<Case<'a>, Diagnostic> {
        let settings = self.settings(fixture, sources)?;
        let mut request = self.arguments(fixture.chart.as_deref(), fixture, &settings).request(sources)?;
        let place = format!("the constants of {}.toml", fixture.name);
        for setting in &mut request.constants {
            *setting = sources.add(&place, sources.text(*setting).to_owned());
        }
        if request.charts.is_empty() {
            return Err(Settings::without_charts(&fixture.name));
        }
        let folder = settings.templates.as_ref().map(|path| self.beside(fixture).join(path));
        let options = Options {
            form: settings.form(),
            templates: templates::read(sources, folder.as_deref())?,
            arguments: Arguments { templates: settings.templates, ..Arguments::default() },
            ..Options::default()
        };
        Ok(Case { name: &fixture.name, request, options, part_of: self.wholes_of(fixture).first().copied() })
    }

    fn settings(&self, fixture: &Fixture, sources: &mut Sources) -> Result<Settings, Diagnostic> {
        let Some(path) = &fixture.settings else { return Ok(Settings::default()) };
        files::read(sources, &self.root.join(path)).and_then(|file| Settings::parse(sources, file))
    }

    fn beside(&self, fixture: &Fixture) -> PathBuf {
        self.root.join(&fixture.name).with_file_name("")
    }

    /// The arguments of `translate` that the `settings` of `fixture` stand for, after its own `chart`.
    fn arguments(&self, chart: Option<&str>, fixture: &Fixture, settings: &Settings) -> InputArgs {
        let folder = self.beside(fixture);
        let further = settings.charts.iter().map(|entry| match entry.split_once('=') {
            Some((name, path)) if !folder.join(entry).exists() => {
                format!("{name}={}", folder.join(path).display()).into()
            }
            _ => folder.join(entry),
        });
        InputArgs {
            files: chart.map(|chart| self.root.join(chart)).into_iter().chain(further).collect(),
            declarations: settings.declarations.iter().map(|path| folder.join(path)).collect(),
            declare: settings.declare.iter().cloned().collect(),
            constants: settings.constants(),
            page: settings.page(),
            chart: settings.chart(),
            ..InputArgs::default()
        }
    }
}

/// A path that leads nowhere stays as it is, and is reported when it is read.
fn absolute(path: PathBuf) -> PathBuf {
    path.canonicalize().unwrap_or(path)
}
