//! What to compute, and how well.

use std::time::Duration;

use crate::analysis::explore::Limits;
use crate::base::diagnostic::Diagnostic;
use crate::base::diagnostic::codes::cli::USAGE;

/// The options of `stochart solve`, with the same defaults: the model's own properties or else the
/// overview, to a relative 10⁻⁶, with at most 10 million states in 2 GiB, for as long as it takes.
#[derive(Clone, Debug)]
#[must_use]
pub struct SolveOptions {
    pub(crate) properties: Vec<String>,
    pub(crate) overview: bool,
    pub(crate) precision: f64,
    pub(crate) time_limit: Duration,
    pub(crate) max_states: usize,
    pub(crate) max_bytes: usize,
    pub(crate) report: bool,
}

impl Default for SolveOptions {
    fn default() -> Self {
        let Limits { states, bytes, .. } = Limits::default();
        Self {
            properties: Vec::new(),
            overview: false,
            precision: 1e-6,
            time_limit: Duration::MAX,
            max_states: states,
            max_bytes: bytes,
            report: false,
        }
    }
}

impl SolveOptions {
    /// Asks for a property, or for one of the model by its name.
    pub fn property(mut self, property: &str) -> Self {
        self.properties.push(property.to_owned());
        self
    }

    /// Adds each state's share of time, each transition's rate, and the rate of dropped events.
    pub fn overview(self) -> Self {
        Self { overview: true, ..self }
    }

    /// The distance between the bounds, as a fraction of the value.
    pub fn precision(self, fraction: f64) -> Self {
        Self { precision: fraction, ..self }
    }

    /// Stops after this long, with the bounds that are known by then.
    pub fn time_limit(self, limit: Duration) -> Self {
        Self { time_limit: limit, ..self }
    }

    /// Refuses a model with more states than this.
    pub fn max_states(self, states: usize) -> Self {
        Self { max_states: states, ..self }
    }

    /// Refuses a model whose states and edges take more bytes than this.
    pub fn max_memory(self, bytes: usize) -> Self {
        Self { max_bytes: bytes, ..self }
    }

    /// Also makes the page of `--report`.
    pub fn report(self) -> Self {
        Self { report: true, ..self }
    }

    pub(super) fn check(&self) -> Result<(), Diagnostic> {
        if (1e-12..1.0).contains(&self.precision) {
            return Ok(());
        }
        Err(Diagnostic::new(USAGE, "the precision is out of range").help("give a fraction from 1e-12 to below 1"))
    }
}
