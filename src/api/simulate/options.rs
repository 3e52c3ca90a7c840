//! What to estimate, and how well.

use std::time::Duration;

use crate::analysis::simulate::job::{Settings, Share};
use crate::base::diagnostic::Diagnostic;
use crate::base::diagnostic::codes::cli::USAGE;
use crate::base::threads::cores;

const DEFAULT_TIME_LIMIT: Duration = Duration::from_secs(60);
const MOST_THREADS: usize = 1024;

/// The options of `stochart simulate`, with the same defaults: the model's own properties or else
/// the overview, to a precision of 1% at 95% confidence, for at most a minute.
#[derive(Clone, Debug)]
#[must_use]
pub struct SimulateOptions {
    pub(crate) properties: Vec<String>,
    pub(crate) overview: bool,
    pub(crate) precision: Option<f64>,
    pub(crate) runs: Option<u64>,
    pub(crate) confidence: f64,
    pub(crate) time_limit: Option<Duration>,
    pub(crate) max_steps: Option<u64>,
    pub(crate) warm_up: Option<f64>,
    pub(crate) rare: bool,
    pub(crate) importance: Option<String>,
    pub(crate) seed: u64,
    pub(crate) threads: Option<usize>,
    pub(crate) shard: Option<Share>,
    pub(crate) report: bool,
}

impl Default for SimulateOptions {
    fn default() -> Self {
        let Settings { confidence, seed, .. } = Settings::default();
        Self {
            properties: Vec::new(),
            overview: false,
            precision: None,
            runs: None,
            confidence,
            time_limit: None,
            max_steps: None,
            warm_up: None,
            rare: false,
            importance: None,
            seed,
            threads: None,
            shard: None,
            report: false,
        }
    }
}

impl SimulateOptions {
    /// Asks for a property, or for one of the model by its name.
    pub fn property(mut self, property: &str) -> Self {
        self.properties.push(property.to_owned());
        self
    }

    /// Adds each state's share of time, each transition's rate, and the rate of dropped events.
    pub fn overview(self) -> Self {
        Self { overview: true, ..self }
    }

    /// Stops at this half-width of the interval, as a fraction of the estimate.
    pub fn precision(self, fraction: f64) -> Self {
        Self { precision: Some(fraction), ..self }
    }

    /// Stops after this many runs.
    pub fn runs(self, runs: u64) -> Self {
        Self { runs: Some(runs), ..self }
    }

    /// How often an interval should hold the true value.
    pub fn confidence(self, confidence: f64) -> Self {
        Self { confidence, ..self }
    }

    /// Stops after this long. `Duration::MAX` is no limit.
    pub fn time_limit(self, limit: Duration) -> Self {
        Self { time_limit: Some(limit), ..self }
    }

    /// Cuts a run off after this many steps.
    pub fn max_steps(self, steps: u64) -> Self {
        Self { max_steps: Some(steps), ..self }
    }

    /// For long-run values, skips at least this much model time.
    pub fn warm_up(self, time: f64) -> Self {
        Self { warm_up: Some(time), ..self }
    }

    /// Estimates small probabilities by importance splitting.
    pub fn rare(self) -> Self {
        Self { rare: true, ..self }
    }

    /// As [`SimulateOptions::rare`], with a number that grows by 1 with each step towards the goal.
    pub fn importance(self, expression: &str) -> Self {
        Self { importance: Some(expression.to_owned()), ..self.rare() }
    }

    /// The same seed gives the same figures.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Uses this many threads, and not one for each core. The figures stay the same.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// Also makes the page of `--report`.
    pub fn report(self) -> Self {
        Self { report: true, ..self }
    }

    /// The command line has refused these values already, each at its argument.
    pub(super) fn check(&self) -> Result<(), Diagnostic> {
        let is_fraction = |value: f64| value > 0.0 && value < 1.0;
        let rules = [
            (self.precision.is_none_or(is_fraction), "precision", "a fraction between 0 and 1"),
            (is_fraction(self.confidence), "confidence", "a fraction between 0 and 1"),
            (self.runs != Some(0), "runs", "a number from 1"),
            (self.max_steps != Some(0), "max_steps", "a number from 1"),
            (self.threads != Some(0), "threads", "a number from 1"),
            (self.warm_up.is_none_or(|time| (1e-80..=1e80).contains(&time)), "warm_up", "a time above 0"),
            (
                self.shard.is_none_or(|share| share.index < share.count),
                "shard",
                "a number from 1 to that of the shards",
            ),
        ];
        rules.into_iter().find(|(holds, ..)| !holds).map_or(Ok(()), |(_, option, wanted)| {
            Err(Diagnostic::new(USAGE, format!("`{option}` is out of range")).help(format!("give {wanted}")))
        })
    }

    pub(super) fn settings(&self) -> Settings {
        Settings {
            seed: self.seed,
            confidence: self.confidence,
            precision: self.precision.or(Settings::default().precision.filter(|_| self.runs.is_none())),
            runs: self.runs,
            max_steps: self.max_steps.unwrap_or(Settings::default().max_steps),
            spares_bounded_runs: self.max_steps.is_none(),
            warm_up: self.warm_up,
            rare: self.rare,
            gives_up: self.runs.is_none() && (self.time_limit.is_none() || self.shard.is_some()),
            stops_at_verdict: self.precision.is_none() && self.runs.is_none(),
            keeps_times: self.report,
        }
    }

    pub(crate) fn time_allowed(&self) -> Duration {
        self.time_limit.unwrap_or(if self.shard.is_some() { Duration::MAX } else { DEFAULT_TIME_LIMIT })
    }

    pub(super) fn thread_count(&self) -> usize {
        self.threads.unwrap_or_else(cores).min(MOST_THREADS)
    }
}
