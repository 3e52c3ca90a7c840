//! The argument that names files of scenarios.

use std::path::PathBuf;

use super::console::Console;
use super::input::InputArgs;
use super::{Outcome, files};
use crate::api::loader::Request;

#[derive(clap::Args, Clone, Debug)]
pub(super) struct ScenarioArgs {
    /// A file of scenarios, as sequence diagrams; those in the chart's own file are read without this
    #[arg(long, value_name = "FILE")]
    scenarios: Vec<PathBuf>,
}

impl ScenarioArgs {
    /// Every file that [`ScenarioArgs::read`] reads.
    pub fn paths(&self, input: &InputArgs) -> Vec<PathBuf> {
        [input.paths(), self.scenarios.clone()].concat()
    }

    /// As [`InputArgs::read`], with the scenarios.
    pub fn read(&self, input: &InputArgs, console: &mut Console) -> Outcome<Request> {
        let mut request = input.read(console)?;
        for path in &self.scenarios {
            // Standard input can be read only once.
            let as_chart = input.files.iter().position(|chart| chart == path).map(|at| request.charts[at].file);
            let file = as_chart.map_or_else(|| files::read(&mut console.sources, path), Ok);
            request.scenarios.push(console.require(file)?);
        }
        Ok(request)
    }
}
