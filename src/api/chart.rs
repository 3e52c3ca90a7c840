//! A loaded chart, and its translations.

use super::loader::{Loader, Request, load_chart};
use super::problem::{self, Error, Problem};
use super::sc::{self, Sc};
use super::translate::{Form, Generated, Options, Target, translate};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Sources};
use crate::chart;
use crate::front::read::sc::untimed;
use crate::modest::Dialect;
use crate::tools::merge::Ids;

/// A StoChart that has been read and checked, or the chart of a `.sc` file. What needs time fails for the latter.
#[derive(Clone, Debug)]
pub struct Chart {
    pub(super) model: Model,
    /// What it was made from, with the texts that reading has added.
    pub(super) loader: Loader,
    pub(super) warnings: Vec<Problem>,
}

#[derive(Clone, Debug)]
pub(super) enum Model {
    Timed(Box<chart::Chart>),
    Sc(Box<Sc>),
}

impl Model {
    pub fn load(sources: &mut Sources, request: &Request, d: &mut Diagnostics) -> Option<Self> {
        match sc::is_named(sources, request) {
            true => sc::load(sources, request, d).map(Box::new).map(Self::Sc),
            false => load_chart(sources, request, d).map(Box::new).map(Self::Timed),
        }
    }

    pub fn timed(&self) -> Result<&chart::Chart, Diagnostic> {
        match self {
            Self::Timed(chart) => Ok(chart),
            Self::Sc(sc) => Err(untimed(&sc.chart.file_name)),
        }
    }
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
        let (model, loader, diagnostics) = self.attempt(Model::load)?;
        let (model, warnings) = problem::conclude(model, &loader.sources, &diagnostics)?;
        Ok(Chart { model, loader, warnings })
    }
}

impl Chart {
    /// Reads a TSCD, draw.io, SCXML, PlantUML, Mermaid, Markdown or `.sc` file from its contents. `file_name`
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

    /// As [`Chart::to_modest`], in the compact form: a loop for each region, with a line for each transition.
    ///
    /// ```
    /// let chart = stochart::Chart::parse("pump.puml", "@startuml\n[*] --> Up\nUp --> Down : after(EXP[2])\n@enduml")?;
    /// let model = chart.to_compact_modest(stochart::Dialect::Modest)?.text;
    /// assert!(model.contains("when(state == Up) rate(2) {= state = Down =}"));
    /// assert!(chart.verify(&model).is_proved());
    /// # Ok::<(), stochart::Error>(())
    /// ```
    pub fn to_compact_modest(&self, dialect: Dialect) -> Result<Translation, Error> {
        self.generate(&Options { target: Target::Modest(dialect), form: Form::Compact, ..Options::default() })
    }

    /// MoDeST by the scheme of Bouter (2006) without corrections, with a warning for each flaw.
    pub fn to_literal_modest(&self, dialect: Dialect) -> Result<Translation, Error> {
        self.generate(&Options { target: Target::Modest(dialect), form: Form::Literal, ..Options::default() })
    }

    /// A JANI model with the chart's properties.
    pub fn to_jani(&self) -> Result<Translation, Error> {
        self.generate(&Options { target: Target::Jani, ..Options::default() })
    }

    /// As [`Chart::to_jani`], as a Markov chain without the states inside a step. Warns if the chart has none.
    pub fn to_compact_jani(&self) -> Result<Translation, Error> {
        self.generate(&Options { target: Target::Jani, form: Form::Compact, ..Options::default() })
    }

    fn generate(&self, options: &Options) -> Result<Translation, Error> {
        let Loader { sources, request, templates, .. } = &self.loader;
        let options = Options { templates: templates.clone(), ..options.clone() };
        let generated =
            problem::run(sources, |d| translate(d.ok(self.model.timed())?, request, options.clone(), sources, d));
        generated.map(|(Generated { text, ids }, warnings)| Translation { text, warnings, ids })
    }
}
