//! What a command starts from: files, declarations and constants, and the chart or model in them.

use std::ffi::OsStr;
use std::path::Path;

use super::problem::{self, Error, Problem};
use crate::base::diagnostic::codes::cli::USAGE;
use crate::base::diagnostic::{Diagnostic, Diagnostics, FileId, Sources};
use crate::base::threads;
use crate::chart;
use crate::front::load;
pub(crate) use crate::front::load::{ChartFile, Request, ScenarioUse};
use crate::modest::{ast, check, parse};
use crate::run::modest::ModelFile;

/// Loads a [`Chart`](super::Chart) from several files, or with declarations and constants. It also traces and
/// simulates a MoDeST file, and draws a chart that has errors.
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
    pub(super) sources: Sources,
    pub(super) request: Request,
    pub(super) templates: Vec<(String, FileId)>,
    refusal: Option<Error>,
}

impl Loader {
    /// Starts with one file, as [`Chart::parse`](super::Chart::parse) takes it.
    pub fn new(file_name: &str, contents: impl AsRef<[u8]>) -> Self {
        Self { sources: Sources::default(), request: Request::default(), templates: Vec::new(), refusal: None }
            .beside(file_name, contents)
    }

    /// Adds a file that runs in parallel with the others, as a region named after `file_name`.
    pub fn beside(mut self, file_name: &str, contents: impl AsRef<[u8]>) -> Self {
        let file = self.add(file_name, contents.as_ref());
        let part = |part: Option<&OsStr>| part.map_or(file_name.into(), OsStr::to_string_lossy).into_owned();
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

    /// Adds a file of scenarios, as `--scenarios` does. They get verdicts when the chart is proved, and
    /// properties can read them when it is simulated or solved. Nothing else looks at them.
    ///
    /// ```
    /// let chart = "@startuml\n[*] --> Busy\nBusy --> Idle : after(EXP[2]) / done\n@enduml";
    /// let prompt = "@startuml Prompt\nheader lsc: universal; initial\ngroup within 1 s\nServer -> Client : done\nend\n@enduml";
    /// let options = stochart::SimulateOptions::default().property("P(<> violated(Prompt))").confidence(0.999);
    /// let simulation = stochart::Loader::new("server.puml", chart).scenarios("rules.puml", prompt).simulate(&options)?;
    /// assert!((simulation.estimates[0].low..simulation.estimates[0].high).contains(&(-2f64).exp()));
    /// # Ok::<(), stochart::Error>(())
    /// ```
    pub fn scenarios(mut self, file_name: &str, contents: impl AsRef<[u8]>) -> Self {
        let file = self.add(file_name, contents.as_ref());
        self.request.scenarios.push(file);
        self
    }

    /// Sets a constant, as `-E` does. [`Loader::simulate`] also takes a list or a range.
    pub fn constant(mut self, name: &str, value: &str) -> Self {
        let file = self.add("constant", format!("{name}={value}").as_bytes());
        self.request.constants.push(file);
        self
    }

    /// Picks one of several charts on a page, as `--chart` does: by its number from 1, the title of
    /// its frame, or the name of one of its states.
    pub fn chart(mut self, chart: &str) -> Self {
        self.request.chart = Some(chart.to_owned());
        self
    }

    /// Picks the page of a draw.io file, or one of several diagrams in a text, by name or by number from 1.
    pub fn page(mut self, page: &str) -> Self {
        self.request.page = Some(page.to_owned());
        self
    }

    /// Replaces a built-in template in translations into MoDeST, as a file under `--templates` does.
    ///
    /// ```
    /// let coin = stochart::Loader::new("coin.scd", std::fs::read("fixtures/coin.scd")?);
    /// let chart = coin.template("motor/throw.tera", "throw {{ exception }}").load()?;
    /// assert!(chart.to_modest(stochart::Dialect::Motor)?.text.contains("throw trans_7"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn template(mut self, path: &str, template: &str) -> Self {
        let file = self.add(path, template.as_bytes());
        self.templates.push((path.to_owned(), file));
        self
    }

    /// What `stages` make of the input, with their warnings; or else all of their problems.
    pub(super) fn run<T: Send>(
        &self,
        stages: impl Fn(&mut Sources, &Request, &mut Diagnostics) -> Option<T> + Sync,
    ) -> Result<(T, Vec<Problem>), Error> {
        let (made, loader, diagnostics) = self.attempt(stages)?;
        problem::conclude(made, &loader.sources, &diagnostics)
    }

    /// Runs `stages` on a copy, which gets the texts that they add, and on a stack that is deep enough.
    pub(super) fn attempt<T: Send>(
        &self,
        stages: impl Fn(&mut Sources, &Request, &mut Diagnostics) -> T + Sync,
    ) -> Result<(T, Self, Diagnostics), Error> {
        self.refusal.clone().map_or(Ok(()), Err)?;
        Ok(threads::with_deep_stack(|| {
            let (mut copy, mut diagnostics) = (self.clone(), Diagnostics::default());
            (stages(&mut copy.sources, &self.request, &mut diagnostics), copy, diagnostics)
        }))
    }

    fn add(&mut self, name: &str, bytes: &[u8]) -> FileId {
        match problem::within_limit(name, bytes) {
            Ok(bytes) => self.sources.add_bytes(name, bytes),
            Err(error) => {
                self.refusal = Some(error);
                self.sources.add(name, "")
            }
        }
    }
}

/// The chart that `request` names, if it has no errors.
pub(crate) fn load_chart(sources: &mut Sources, request: &Request, d: &mut Diagnostics) -> Option<chart::Chart> {
    load::load(sources, request, d).map(|loaded| loaded.chart)
}

pub(super) fn names_modest(sources: &Sources, request: &Request) -> bool {
    request.charts.iter().any(|given| given.is_modest(sources))
}

/// The MoDeST model that `request` names, if it passes all checks.
pub(super) fn load_modest(sources: &Sources, request: &Request, d: &mut Diagnostics) -> Option<ModelFile> {
    let [given] = &request.charts[..] else {
        let help = "give the charts together, or join the models with `par` in one file";
        return d.ok(Err(Diagnostic::new(USAGE, "a MoDeST file runs alone, but several files were given").help(help)));
    };
    if !request.scenarios.is_empty() && request.scenario_use != ScenarioUse::Ignored {
        let error = Diagnostic::new(USAGE, "scenarios are for charts, and this is a MoDeST file");
        return d.ok(Err(error.help("give the chart that it came from")));
    }
    if !request.declarations.is_empty() {
        let help = "set a constant with `-E`, and ask for a property with `-p`";
        d.push(Diagnostic::new(USAGE, "declarations are for charts, and this is a MoDeST file").help(help));
    }
    ModelFile::read(sources, given.file, d).filter(|_| request.declarations.is_empty())
}

/// The model in `file`, if its code passes all checks. Its manifest is not read.
pub(crate) fn read_modest(sources: &Sources, file: FileId, d: &mut Diagnostics) -> Option<ast::Model> {
    let errors = d.error_count();
    let model = parse::parse(sources, file, d)?;
    check::check(&model, d);
    (d.error_count() == errors).then_some(model)
}

/// The name and value of each constant that `request` sets.
pub(super) fn constants<'s>(sources: &'s Sources, request: &Request) -> Vec<(&'s str, &'s str)> {
    request.constants.iter().filter_map(|&setting| sources.text(setting).split_once('=')).collect()
}
