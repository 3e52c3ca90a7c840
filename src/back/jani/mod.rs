//! A chart as a JANI model: one automaton, whose locations are the places in an interpreter of
//! this chart, and whose variables hold the configuration. So its size is linear in the chart.
//!
//! Time passes only in the location `stable`. From `done`, a step first walks the active regions
//! to choose its transitions, and then walks them again to fire those. [`chain`] can join all
//! that follows a delay into one edge.

mod actions;
mod automaton;
mod builder;
mod chain;
mod choose;
mod dispatch;
mod document;
mod enter;
mod expression;
mod fire;
mod json;
mod layout;
mod leave;
mod locations;
mod properties;
mod timers;

use self::automaton::{Automaton, Label};
use self::builder::Builder;
use self::chain::{Chain, Obstacle};
use self::layout::{Kind, Layout};
use crate::base::diagnostic::codes::jani::OPEN_INPUT;
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::expr::Measure;
use crate::chart::{Arrivals, Chart, EventKind};

/// `is_compact` asks for the Markov chain even if no property needs it.
pub(crate) fn export(chart: &Chart, is_compact: bool, diagnostics: &mut Diagnostics) -> String {
    let layout = &Layout::new(chart);
    warn_of_open_inputs(layout, diagnostics);
    let mut builder = Builder::new(layout);
    builder.declare_chart_variables();
    builder.dispatch();
    builder.choose();
    builder.fire();
    builder.leave_states();
    builder.enter_states();
    builder.walk_regions();
    builder.queue_routine();
    let mut automaton = builder.finish();
    let mut chain = chain(layout, &automaton, is_compact, diagnostics);
    match &mut chain {
        Some(chain) => chain.automaton.assign_every_variable(Label::Rate(1.into())),
        None => automaton.assign_every_variable(Label::Silent),
    }
    let automaton = chain.as_ref().map_or(&automaton, |chain| &chain.automaton);
    let properties = properties::properties(layout, automaton, chain.as_ref(), diagnostics);
    document::document(layout, automaton, chain.as_ref(), &properties)
}

/// The Markov chain, if one is wanted and the chart has one.
fn chain(layout: &Layout<'_>, automaton: &Automaton, is_wanted: bool, diagnostics: &mut Diagnostics) -> Option<Chain> {
    let needs_chain = |measure: &Measure<_, _>| match measure {
        Measure::Reach { from, .. } => from.is_some(),
        Measure::At { .. } | Measure::Average { .. } => true,
        Measure::Cumulative { .. } | Measure::CumulativeReward { .. } => true,
        _ => false,
    };
    let is_markov = layout.kind == Kind::Markov;
    let first = layout.queries.iter().position(|query| is_markov && needs_chain(&query.measure));
    let span = first.map(|first| layout.chart.properties[first].span);
    (is_wanted || span.is_some()).then_some(())?;
    let chain = if is_markov { Chain::new(layout, automaton) } else { Err(Obstacle::Delays) };
    chain.map_err(|obstacle| diagnostics.push(obstacle.warning(layout.chart, span))).ok()
}

fn warn_of_open_inputs(layout: &Layout<'_>, diagnostics: &mut Diagnostics) {
    let open = layout.chart.events.values().filter(|event| event.kind == EventKind::Input(Arrivals::Open));
    diagnostics.extend(open.filter(|_| layout.kind == Kind::Markov).map(|input| {
        Diagnostic::new(
            OPEN_INPUT,
            format!("a model checker will let the open input `{}` win against every delay", input.name),
        )
        .at(input.span, "has no arrivals")
        .help(format!("declare `input {0} ~ EXP[1];` with its real rate, or `input {0} never;`", input.as_declared()))
    }));
}
