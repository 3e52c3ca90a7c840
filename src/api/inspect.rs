//! A chart as it was understood: what `stochart inspect --json` prints, as types.

use std::fmt;

use serde::Serialize;

use super::chart::Model;
use super::loader::Request;
use super::problem::Error;
use super::{Chart, Loader, scenarios};
use crate::base::diagnostic::{Diagnostics, Presenter, Record, Sources};
use crate::base::threads;
pub use crate::tools::inspect::types::*;
pub use crate::tools::scenario::summary::{Cut, FiredSet, Point, Scenario, Tests};

/// A chart with the scenarios that go with it, or scenarios alone.
#[derive(Serialize)]
pub(crate) struct Inspection {
    /// A chart states the version itself.
    #[serde(skip_serializing_if = "Option::is_none")]
    version: Option<u32>,
    #[serde(flatten)]
    chart: Option<Summary>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    scenarios: Vec<Scenario>,
}

impl fmt::Display for Inspection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts = self.chart.iter().map(Summary::to_string).chain(self.scenarios.iter().map(Scenario::to_string));
        f.write_str(&parts.collect::<Vec<_>>().join("\n"))
    }
}

pub(crate) fn inspect(sources: &mut Sources, request: &Request, d: &mut Diagnostics) -> Option<Inspection> {
    if scenarios::are_meant(sources, request) {
        return Some(Inspection {
            version: Some(VERSION),
            chart: None,
            scenarios: inspect_scenarios(sources, request, d)?,
        });
    }
    let (of_chart, files) = scenarios::split(sources, request);
    let chart = inspect_chart(sources, &of_chart, d);
    let scenarios = inspect_scenarios(sources, &Request { charts: files, page: None, ..of_chart }, d)?;
    Some(Inspection { version: None, chart: Some(chart?), scenarios })
}

fn inspect_scenarios(sources: &mut Sources, request: &Request, d: &mut Diagnostics) -> Option<Vec<Scenario>> {
    Some(scenarios::summaries(sources, request, d)?.into_iter().map(|(scenario, _)| scenario).collect())
}

fn inspect_chart(sources: &mut Sources, request: &Request, d: &mut Diagnostics) -> Option<Summary> {
    let model = Model::load(sources, request, d)?;
    let mut presenter = Presenter::new(sources);
    Some(summary(&model, d.sorted().into_iter().map(|warning| presenter.record(warning))))
}

fn summary(model: &Model, warnings: impl Iterator<Item = Record>) -> Summary {
    match model {
        Model::Timed(chart) => Summary::new(chart, warnings),
        Model::Sc(sc) => Summary::of_sc(&sc.chart, &sc.start.active),
    }
}

impl Loader {
    /// The scenarios in its files, with their cuts and automata. Each displays as `stochart inspect` prints it.
    ///
    /// ```
    /// let text = "@startuml Call\nA ->> B : ping\nB -> A : pong\n@enduml";
    /// let scenarios = stochart::Loader::new("call.puml", text).inspect_scenarios()?;
    /// assert_eq!(scenarios[0].cuts.as_ref().unwrap().len(), 4);
    /// # Ok::<(), stochart::Error>(())
    /// ```
    pub fn inspect_scenarios(&self) -> Result<Vec<Scenario>, Error> {
        self.run(inspect_scenarios).map(|(scenarios, _)| scenarios)
    }
}

impl Chart {
    /// Its states, transitions and declarations. The result displays as `stochart inspect` prints it.
    ///
    /// ```
    /// let chart = stochart::Chart::parse("repair.scd", std::fs::read("fixtures/repair.scd").unwrap())?;
    /// let states = chart.inspect().states;
    /// assert!(states.iter().any(|state| state.name == "Up" && state.initial));
    /// # Ok::<(), stochart::Error>(())
    /// ```
    pub fn inspect(&self) -> Summary {
        threads::with_deep_stack(|| summary(&self.model, self.warnings().iter().map(|warning| warning.record.clone())))
    }
}
