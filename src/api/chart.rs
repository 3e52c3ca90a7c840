//! Loading and translating charts, for the library.

use std::path::Path;

use super::problem::{self, Error, Problem};
use crate::back::generate::{Options, Target, generate};
use crate::base::diagnostic::{Diagnostics, Sources};
use crate::base::threads;
use crate::chart;
use crate::front::load::{self, ChartFile, Request};
use crate::modest::Dialect;

/// A StoChart that has been read and checked.
#[derive(Clone, Debug)]
pub struct Chart {
    pub(super) model: chart::Chart,
    sources: Sources,
    warnings: Vec<Problem>,
}

/// The text of a generated model.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Translation {
    /// The whole file.
    pub text: String,
    /// What the translation warned of, such as a property that the language cannot state.
    pub warnings: Vec<Problem>,
}

impl Chart {
    /// Reads a TSCD, draw.io or SCXML file from its contents. `file_name` appears in messages and
    /// in the header of a translation; nothing is read from disk.
    pub fn parse(file_name: &str, contents: impl AsRef<[u8]>) -> Result<Self, Error> {
        Loader::new(file_name, contents).load()
    }

    /// The guesses that were made, and what looks like a mistake.
    pub fn warnings(&self) -> &[Problem] {
        &self.warnings
    }

    /// MoDeST that means what the chart means. Fails if the dialect cannot say that.
    pub fn to_modest(&self, dialect: Dialect) -> Result<Translation, Error> {
        self.generate(&Options { target: Target::Modest(dialect), ..Options::default() })
    }

    /// MoDeST by the scheme of Bouter (2006) without corrections, with a warning for each flaw.
    pub fn to_literal_modest(&self, dialect: Dialect) -> Result<Translation, Error> {
        self.generate(&Options { target: Target::Modest(dialect), literal: true, ..Options::default() })
    }

    /// A JANI model with the chart's properties.
    pub fn to_jani(&self) -> Result<Translation, Error> {
        self.generate(&Options { target: Target::Jani, ..Options::default() })
    }

    fn generate(&self, options: &Options) -> Result<Translation, Error> {
        let generated =
            problem::run(&self.sources, |diagnostics| generate(&self.model, options, &self.sources, diagnostics));
        generated.map(|(text, warnings)| Translation { text, warnings })
    }
}

/// Loads a [`Chart`] from several files, or with declarations and constants.
///
/// ```
/// # let drawing = std::fs::read("fixtures/retry.scd").unwrap();
/// let chart = stochart::Loader::new("retry.scd", drawing)
///     .constant("n", "5")
///     .declare("property Succeeds = P(<> isIn(Done));")
///     .load()?;
/// assert!(chart.to_modest(stochart::Dialect::Modest)?.text.contains("const int n = 5;"));
/// # Ok::<(), stochart::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Loader {
    sources: Sources,
    request: Request,
    refusal: Option<Error>,
}

impl Loader {
    /// Starts with one file, as [`Chart::parse`] takes it.
    pub fn new(file_name: &str, contents: impl AsRef<[u8]>) -> Self {
        Self { sources: Sources::default(), request: Request::default(), refusal: None }.beside(file_name, contents)
    }

    /// Adds a file that runs in parallel with the others, as a region named after `file_name`.
    pub fn beside(mut self, file_name: &str, contents: impl AsRef<[u8]>) -> Self {
        let file = self.add(file_name, contents.as_ref());
        let part = |part: Option<&std::ffi::OsStr>| part.unwrap_or_default().to_string_lossy().into_owned();
        let path = Path::new(file_name);
        self.request.charts.push(ChartFile {
            name: part(path.file_stem()),
            file_name: part(path.file_name()),
            file,
            declarations: None,
        });
        self
    }

    /// Adds declarations, as `--declare` does.
    pub fn declare(mut self, declarations: &str) -> Self {
        let file = self.add("declarations", declarations.as_bytes());
        self.request.declarations.push(file);
        self
    }

    /// Sets a constant, as `-E` does.
    pub fn constant(mut self, name: &str, value: &str) -> Self {
        let file = self.add("constant", format!("{name}={value}").as_bytes());
        self.request.constants.push(file);
        self
    }

    /// Picks the page of a draw.io file, by name or by number from 1.
    pub fn page(mut self, page: &str) -> Self {
        self.request.page = Some(page.to_owned());
        self
    }

    /// Reads and checks it all.
    pub fn load(&self) -> Result<Chart, Error> {
        self.refusal.clone().map_or(Ok(()), Err)?;
        threads::with_deep_stack(|| {
            let (mut sources, mut diagnostics) = (self.sources.clone(), Diagnostics::default());
            let loaded = load::load(&mut sources, &self.request, &mut diagnostics);
            let (loaded, warnings) = problem::conclude(loaded, &sources, &diagnostics)?;
            Ok(Chart { model: loaded.chart, sources, warnings })
        })
    }

    fn add(&mut self, name: &str, bytes: &[u8]) -> crate::base::diagnostic::FileId {
        let bytes = problem::within_limit(name, bytes).map_err(|error| self.refusal = Some(error));
        self.sources.add_bytes(name, bytes.unwrap_or_default())
    }
}
