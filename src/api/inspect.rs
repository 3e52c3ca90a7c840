//! A chart as it was understood: what `stochart inspect --json` prints, as types.

use super::Chart;
use super::chart::Model;
use super::loader::Request;
use crate::base::diagnostic::{Diagnostics, Presenter, Record, Sources};
use crate::base::threads;
pub use crate::tools::inspect::types::*;

pub(crate) fn inspect(sources: &mut Sources, request: &Request, d: &mut Diagnostics) -> Option<Summary> {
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
