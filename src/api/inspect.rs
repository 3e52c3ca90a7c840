//! A chart as it was understood: what `stochart inspect --json` prints, as types.

use super::Chart;
use super::loader::{Request, load_chart};
use crate::base::diagnostic::{Diagnostics, Presenter, Sources};
use crate::base::threads;
pub use crate::tools::inspect::types::*;

pub(crate) fn inspect(sources: &mut Sources, request: &Request, d: &mut Diagnostics) -> Option<Summary> {
    let chart = load_chart(sources, request, d)?;
    let mut presenter = Presenter::new(sources);
    Some(Summary::new(&chart, d.sorted().into_iter().map(|warning| presenter.record(warning))))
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
        threads::with_deep_stack(|| {
            Summary::new(&self.model, self.warnings().iter().map(|warning| warning.record.clone()))
        })
    }
}
