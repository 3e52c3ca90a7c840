//! Estimates of properties, with confidence intervals.

mod experiment;
mod options;
mod report;
mod results;
pub(super) mod session;

pub(crate) use experiment::{Experiment, Watcher};
pub use options::SimulateOptions;
pub(crate) use report::Page;
pub(super) use report::{Contents, first_error, given_facts};
pub(crate) use results::Figures;
pub use results::{Estimate, Simulation};

use super::problem::{self, Error};
use super::{Chart, Loader};
pub(crate) use crate::analysis::simulate::job::Share;
pub(crate) use crate::analysis::simulate::schedule::Status;
use crate::analysis::simulate::shard::{self, Shard};
use crate::analysis::simulate::warnings::Cause;
use crate::base::diagnostic::codes::cli::USAGE;
use crate::base::diagnostic::{Diagnostic, Diagnostics, FileId, Sources};

const UNWATCHED: Watcher = &|_| true;

impl Loader {
    /// Estimates properties of the chart or the MoDeST model, at each value of a swept constant.
    ///
    /// ```
    /// # use stochart::{Loader, SimulateOptions};
    /// let model = "const real r; bool done; rate(r) {= done = true =}";
    /// let options = SimulateOptions::default().property("X(T, done)").confidence(0.999);
    /// let simulation = Loader::new("wait.modest", model).constant("r", "2,4").simulate(&options)?;
    /// for (estimate, mean) in simulation.estimates.iter().zip([0.5, 0.25]) {
    ///     assert!(estimate.low <= mean && mean <= estimate.high);
    /// }
    /// # assert_eq!(simulation.estimates.len(), 2);
    /// # Ok::<(), stochart::Error>(())
    /// ```
    pub fn simulate(&self, options: &SimulateOptions) -> Result<Simulation, Error> {
        let (simulation, warnings) = self.run(|sources, request, d| {
            let loaded = Experiment::load(sources, request, options, d);
            let experiment = d.ok(loaded)??;
            let simulation = experiment.run(UNWATCHED, d)?;
            d.extend(simulation.doubts());
            let report = options.report.then(|| experiment.report(&simulation, sources, UNWATCHED).html);
            Some(Simulation { report, ..simulation })
        })?;
        Ok(Simulation { warnings, ..simulation })
    }

    /// Makes the `number`-th of `count` parts of the runs, from 1, and gives the text that [`combine`] takes.
    pub fn simulate_shard(&self, options: &SimulateOptions, number: u64, count: u64) -> Result<String, Error> {
        let share = Share { index: number.wrapping_sub(1), count };
        let options = SimulateOptions { shard: Some(share), report: false, ..options.clone() };
        let shard = self.run(|sources, request, d| {
            let loaded = Experiment::load(sources, request, &options, d);
            let experiment = d.ok(loaded)??;
            Some(experiment.shard(experiment.run(UNWATCHED, d)?, share, sources))
        });
        shard.map(|(text, _)| text)
    }
}

impl Chart {
    /// As [`Loader::simulate`].
    ///
    /// ```
    /// let chart = stochart::Chart::parse("repair.scd", std::fs::read("fixtures/repair.scd").unwrap())?;
    /// let simulation = chart.simulate(&stochart::SimulateOptions::default().property("At(0, isIn(Up))").runs(10))?;
    /// assert_eq!(simulation.estimates[0].value, 1.0);
    /// # Ok::<(), stochart::Error>(())
    /// ```
    pub fn simulate(&self, options: &SimulateOptions) -> Result<Simulation, Error> {
        self.loader.simulate(options)
    }
}

/// Joins all shards of one simulation, in any order, to what it would have found without shards.
///
/// ```
/// # use stochart::{Loader, SimulateOptions};
/// let model = Loader::new("wait.modest", "bool done; rate(2) {= done = true =}");
/// let options = SimulateOptions::default().property("X(T, done)").runs(1000);
/// let shards = [model.simulate_shard(&options, 1, 2)?, model.simulate_shard(&options, 2, 2)?];
/// assert_eq!(stochart::combine(&shards)?.estimates, model.simulate(&options)?.estimates);
/// # Ok::<(), stochart::Error>(())
/// ```
pub fn combine(shards: &[impl AsRef<str>]) -> Result<Simulation, Error> {
    let mut sources = Sources::default();
    let add = |(shard, number): (&dyn AsRef<str>, u64)| sources.add(format!("shard {number}"), shard.as_ref());
    let files: Vec<FileId> = shards.iter().map(|shard| shard as &dyn AsRef<str>).zip(1..).map(add).collect();
    let (simulation, warnings) =
        problem::run(&sources, |d| join(&sources, &files, d).inspect(|simulation| d.extend(simulation.doubts())))?;
    Ok(Simulation { warnings, ..simulation })
}

/// The simulation whose shards are `files`.
pub(crate) fn join(sources: &Sources, files: &[FileId], d: &mut Diagnostics) -> Option<Simulation> {
    let mut read = |file: FileId| {
        let name = sources.name(file);
        d.ok(Shard::from_json(name, sources.text(file))).map(|shard| (name.to_owned(), shard))
    };
    let shards: Vec<Option<(String, Shard)>> = files.iter().map(|&file| read(file)).collect();
    let shards: Vec<(String, Shard)> = shards.into_iter().collect::<Option<_>>()?;
    let none = || Diagnostic::new(USAGE, "there is no shard to combine").help("give all shards of one simulation");
    let (_, first) = d.ok(shards.first().ok_or_else(none))?;
    Some(Simulation::new(d.ok(shard::combine(&shards))?, first.settings.clone(), Cause::ShortShard))
}
