//! Compares a chart with a MoDeST model in every reachable state.
//!
//! Borrows nothing from the back ends: it runs the two machines, and finds the chart's parts in the
//! model by the names of `protocol` alone, never by its manifest. What it cannot judge is undecided, never proved.

mod binding;
mod chart_side;
mod compact;
mod comparison;
mod model_side;
mod model_step;
mod observers;
mod outcome;
mod pairs;
mod race;
mod search;
mod stable;
mod untime;
mod verdict;
mod words;

pub(crate) use verdict::{Difference, LeftOut, RunTimeError, Undecided, Verdict};

use crate::base::diagnostic::{Diagnostics, Sources};
use crate::chart::Chart;
use crate::modest::{ast::Model, check, parse};
use crate::run::step;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Options {
    /// The search gives up after this many pairs of states.
    pub max_states: usize,
    /// Let every move happen as soon as it can, and those inside a step before any timer or input,
    /// whatever the model's deadlines and guards say.
    pub assume_urgent: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self { max_states: 2_000_000, assume_urgent: false }
    }
}

/// Compares `chart` with a checked `model`, whose open constants take the chart's values.
/// `progress` hears now and then how many states have been compared.
pub(crate) fn verify(chart: &Chart, model: &Model, options: &Options, progress: &mut dyn FnMut(usize)) -> Verdict {
    let mut search = || {
        let program = step::Program::new(chart).map_err(|open| {
            Undecided::OpenConstants(open.into_iter().map(|id| chart.constants[id].name.clone()).collect())
        })?;
        let prepared = binding::Prepared::new(chart, &program, model)?;
        let binding = binding::Binding::new(chart, &program, &prepared)?;
        Ok(search::run(&binding, prepared.left_out.clone(), options, progress))
    };
    search().unwrap_or_else(Verdict::Undecided)
}

/// As [`verify`], for MoDeST that is still text.
pub(crate) fn verify_text(chart: &Chart, text: &str, options: &Options, progress: &mut dyn FnMut(usize)) -> Verdict {
    let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
    let file = sources.add_bytes("model", text.as_bytes());
    let model = parse::parse(&sources, file, &mut diagnostics);
    model.iter().for_each(|model| check::check(model, &mut diagnostics));
    match model {
        Some(model) if !diagnostics.has_errors() => verify(chart, &model, options, progress),
        _ => Verdict::Undecided(Undecided::invalid(&diagnostics)),
    }
}
