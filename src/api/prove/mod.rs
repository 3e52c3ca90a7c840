//! Whether a chart meets its requirements.

pub(crate) mod record;
pub(crate) mod words;

use super::loader::{self, Request, ScenarioUse};
use super::problem::{Error, Problem};
use super::sc::{self, Sc};
use super::{Chart, Loader};
pub use crate::analysis::prove::{Finding, Outcome, Run};
pub(crate) use crate::analysis::prove::{Findings, Observer};
use crate::analysis::{explore, prove};
use crate::base::diagnostic::{Diagnostics, FileId, Sources};
use crate::chart::{self, Requirements};
use crate::front::load;
use crate::tools::report::runs::{self, Drawn};

/// What [`Chart::prove`] is asked, and how far it searches.
#[derive(Clone, Debug)]
#[must_use]
pub struct ProveOptions {
    pub(crate) requirements: Vec<String>,
    pub(crate) is_built_in: bool,
    pub(crate) almost_surely: bool,
    pub(crate) trusts_zones: bool,
    pub(crate) max_states: usize,
    pub(crate) max_bytes: usize,
}

impl Default for ProveOptions {
    fn default() -> Self {
        let explore::Limits { states: max_states, bytes: max_bytes, .. } = explore::Limits::default();
        Self {
            requirements: Vec::new(),
            is_built_in: false,
            almost_surely: false,
            trusts_zones: false,
            max_states,
            max_bytes,
        }
    }
}

impl ProveOptions {
    /// Asks for a formula, or for a declared requirement by its name, as `-r` does.
    pub fn requirement(mut self, requirement: &str) -> Self {
        self.requirements.push(requirement.to_owned());
        self
    }

    /// Makes the built-in checks in place of the declared requirements, as `--built-in` does.
    pub fn built_in(self) -> Self {
        Self { is_built_in: true, ..self }
    }

    /// Ignores runs of probability 0, as `--almost-surely` does.
    pub fn almost_surely(self) -> Self {
        Self { almost_surely: true, ..self }
    }

    /// Decides every formula on the runs that the delays allow, as `--zones` does.
    pub fn zones(self) -> Self {
        Self { trusts_zones: true, ..self }
    }

    /// Gives up after this many states.
    pub fn max_states(self, max_states: usize) -> Self {
        Self { max_states, ..self }
    }

    /// Gives up when the states take this many bytes.
    pub fn max_memory(self, max_bytes: usize) -> Self {
        Self { max_bytes, ..self }
    }

    /// Adds its texts to `sources`.
    pub(crate) fn questions(&self, sources: &mut Sources) -> Questions {
        Questions {
            formulas: self.requirements.iter().map(|text| sources.add("-r", text)).collect(),
            max_states: self.max_states,
            max_bytes: self.max_bytes,
            is_built_in: self.is_built_in && self.requirements.is_empty(),
            almost_surely: self.almost_surely,
            trusts_zones: self.trusts_zones,
            watch: None,
        }
    }
}

pub(crate) struct Questions {
    /// Each text is a formula, or the name of a declared requirement.
    pub formulas: Vec<FileId>,
    pub max_states: usize,
    pub max_bytes: usize,
    pub is_built_in: bool,
    pub almost_surely: bool,
    pub trusts_zones: bool,
    /// Says whether a search may go on.
    pub watch: Option<&'static (dyn Fn(explore::Progress) -> bool + Sync)>,
}

impl Questions {
    fn limits(&self) -> explore::Limits<'static> {
        explore::Limits { states: self.max_states, bytes: self.max_bytes, watch: self.watch }
    }
}

/// The answers of [`Chart::prove`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Proof {
    /// How many states the search has seen.
    pub states: usize,
    /// In the order asked or written.
    pub results: Vec<Finding>,
    /// A run-time error that was met while other things were asked, with the run to it.
    pub error: Option<Finding>,
    /// About the search, such as the limit that ended it and the variables that grow.
    pub notes: Vec<String>,
    /// What loading and proving warned of, such as a premise that never holds.
    pub warnings: Vec<Problem>,
}

/// What requirements can be asked of.
pub(crate) enum Subject {
    Chart(Box<chart::Chart>),
    Sc(Box<Sc>),
}

impl Subject {
    pub fn load(sources: &mut Sources, request: &Request, questions: &Questions, d: &mut Diagnostics) -> Option<Self> {
        if sc::is_named(sources, request) {
            let refusal = sc::refusal("takes no scenarios", "leave out `--scenarios`, and write an `msc` in the file");
            d.ok(if request.scenarios.is_empty() { Ok(()) } else { Err(refusal) })?;
            return sc::load(sources, request, d).map(Box::new).map(Self::Sc);
        }
        // Like declared requirements, the scenarios in the chart's own file give way to what is asked.
        let are_asked = (questions.formulas.is_empty() && !questions.is_built_in) || !request.scenarios.is_empty();
        let scenario_use = if are_asked { ScenarioUse::Checked } else { ScenarioUse::Ignored };
        let request = Request { requirements: questions.formulas.clone(), scenario_use, ..request.clone() };
        loader::load_chart(sources, &request, d).map(Box::new).map(Self::Chart)
    }

    /// The page of `--report`.
    pub fn report(&self, findings: &Findings, sources: &mut Sources, request: &Request) -> String {
        // The warnings have been shown already.
        let (d, summary) = (&mut Diagnostics::default(), words::summary(findings));
        match self {
            Self::Sc(sc) => {
                runs::page(findings, &summary, Drawn::Sc(&sc.chart), sc::document(sources, request, d).as_slice())
            }
            Self::Chart(chart) => {
                // Reading may add texts, so only the chart that is read with the drawings has their places.
                let (loaded, documents) = load::load_with_documents(sources, request, d);
                runs::page(findings, &summary, Drawn::Chart(loaded.as_ref().map_or(chart, |it| &it.chart)), &documents)
            }
        }
    }

    /// `None` after an error, which is in `d`.
    pub fn prove(
        &self,
        questions: &Questions,
        sources: &Sources,
        observer: &mut dyn Observer,
        d: &mut Diagnostics,
    ) -> Option<Findings> {
        match self {
            Self::Sc(sc) => prove_sc(sc, questions, sources, observer, d),
            Self::Chart(chart) => {
                let Requirements { asked, declared, .. } = &chart.requirements;
                let Questions { almost_surely, trusts_zones, .. } = *questions;
                let settings = prove::charts::Settings { limits: questions.limits(), almost_surely, trusts_zones };
                let requirements = if asked.is_empty() && !questions.is_built_in { declared } else { asked };
                let findings =
                    match requirements.is_empty() && !questions.is_built_in && !chart.scenarios.list.is_empty() {
                        true => Findings::default(),
                        false => prove::charts::prove(chart, requirements, settings, observer, d)?,
                    };
                prove::charts::prove_scenarios(chart, findings, (settings, sources), observer, d)
            }
        }
    }
}

fn prove_sc(
    sc: &Sc,
    questions: &Questions,
    sources: &Sources,
    observer: &mut dyn Observer,
    d: &mut Diagnostics,
) -> Option<Findings> {
    if questions.almost_surely {
        return d.ok(Err(sc::refusal("has no probabilities", "leave out `--almost-surely`, and add `fair` lines")));
    }
    if questions.trusts_zones {
        return d.ok(Err(sc::refusal("has no delays", "leave out `--zones`")));
    }
    let asked = if questions.is_built_in { Vec::new() } else { sc.requirements(sources, &questions.formulas, d)? };
    Some(prove::sc::prove(&sc.chart, &asked, questions.limits(), observer, d))
}

impl Loader {
    /// Checks the requirements of `options`, or else the declared ones. If there are none either, it looks for
    /// deadlocks, stuck regions, run-time errors, and states and transitions that never occur.
    pub fn prove(&self, options: &ProveOptions) -> Result<Proof, Error> {
        let (Findings { states, results, error, notes }, warnings) = self.run(|sources, request, d| {
            let questions = options.questions(sources);
            Subject::load(sources, request, &questions, d)?.prove(&questions, sources, &mut (), d)
        })?;
        Ok(Proof { states, results, error, notes, warnings })
    }
}

impl Chart {
    /// As [`Loader::prove`].
    ///
    /// ```
    /// use stochart::{Chart, Outcome, ProveOptions};
    ///
    /// let door = r#"<scxml>
    ///     <state id="Closed"><transition event="open" target="Open"/></state>
    ///     <state id="Open"><transition event="close" target="Closed"/></state>
    /// </scxml>"#;
    /// let options = ProveOptions::default().requirement("A G E F isIn(Closed)").requirement("G isIn(Closed)");
    /// let proof = Chart::parse("door.scxml", door)?.prove(&options)?;
    /// assert_eq!(proof.results[0].outcome, Outcome::Holds);
    /// assert_eq!(proof.results[1].outcome, Outcome::Fails);
    /// let counterexample = proof.results[1].run.as_ref().unwrap();
    /// assert_eq!(counterexample.steps[1].trigger.as_deref(), Some("open"));
    /// # Ok::<(), stochart::Error>(())
    /// ```
    pub fn prove(&self, options: &ProveOptions) -> Result<Proof, Error> {
        self.loader.prove(options)
    }
}
