//! `prove` on a StoChart.
//!
//! The first search ignores the delays, and so has every run that they allow, and maybe more. Each run that it finds is
//! tested against them. What is still open after that gets a second search, whose states have clock zones.

mod account;
mod built_in;
mod conditions;
mod fairness;
mod judge;
mod requirements;
mod scenarios;
mod stalls;
mod subject;
mod survey;
mod tracker;
mod view;

pub(crate) use scenarios::prove_scenarios;

use super::finding::{Findings, Observer};
use crate::analysis::explore::Limits;
use crate::base::diagnostic::Diagnostics;
use crate::chart::{Chart, Requirement};
use crate::run::step::{Program, open_constant};
use conditions::Compiler;
use subject::Subject;

#[derive(Clone, Copy)]
pub(crate) struct Settings {
    pub limits: Limits<'static>,
    pub almost_surely: bool,
    /// Whether the zones alone may decide any formula.
    pub trusts_zones: bool,
}

/// Checks `requirements`, or else what every chart should do. `None` after an error, which is in `d`.
pub(crate) fn prove(
    chart: &Chart,
    requirements: &[Requirement],
    settings: Settings,
    observer: &mut dyn Observer,
    d: &mut Diagnostics,
) -> Option<Findings> {
    let mut compiler = Compiler::new(chart);
    let waiting = compiler.waiting();
    let asked = requirements::Asked::new(chart, requirements, settings.almost_surely, &mut compiler);
    let (program, mut open) = (Program::new(chart), compiler.open_constants());
    open.extend(program.as_ref().err().into_iter().flatten());
    d.extend(open.iter().map(|&id| open_constant(chart, id)));
    let program = program.ok().filter(|_| open.is_empty())?;
    let subject = Subject { chart, program: &program, waiting: &waiting, limits: settings.limits, case: None };
    Some(match requirements {
        [] => built_in::check(subject, settings.almost_surely, observer),
        _ => asked.check(subject, settings.trusts_zones, observer, d),
    })
}
