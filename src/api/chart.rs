//! A loaded chart, and its translations.

use super::loader::{Loader, load_chart};
use super::problem::{self, Error, Problem};
use super::translate::{Generated, Options, Target, translate};
use crate::chart;
use crate::modest::Dialect;
use crate::tools::merge::Ids;

/// A StoChart that has been read and checked.
#[derive(Clone, Debug)]
pub struct Chart {
    pub(super) model: chart::Chart,
    /// What it was made from, with the texts that reading has added.
    pub(super) loader: Loader,
    pub(super) warnings: Vec<Problem>,
}

/// The text of a generated model.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Translation {
    /// The whole file.
    pub text: String,
    /// What the translation warned of, such as a property that the language cannot state.
    pub warnings: Vec<Problem>,
    pub(super) ids: Ids,
}

impl Loader {
    /// Reads and checks it all.
    pub fn load(&self) -> Result<Chart, Error> {
        let (model, loader, diagnostics) = self.attempt(load_chart)?;
        let (model, warnings) = problem::conclude(model, &loader.sources, &diagnostics)?;
        Ok(Chart { model, loader, warnings })
    }
}

impl Chart {
    /// Reads a TSCD, draw.io, SCXML, PlantUML, Mermaid or Markdown file from its contents. `file_name`
    /// appears in messages and in the header of a translation; nothing is read from disk.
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
        let Loader { sources, request, templates, .. } = &self.loader;
        let options = Options { templates: templates.clone(), ..options.clone() };
        let generated = problem::run(sources, |d| translate(&self.model, request, options.clone(), sources, d));
        generated.map(|(Generated { text, ids }, warnings)| Translation { text, warnings, ids })
    }
}
