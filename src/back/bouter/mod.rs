//! From a chart to a MoDeST syntax tree, by Bouter's scheme with its flaws mended.
//!
//! [`plan`] works out everything that needs a view of the whole chart. The passes read it, and
//! build trees, never text. `docs/translation.md` has the protocol that the processes follow.

mod actions;
mod after_init;
mod alpha;
mod declarations;
mod delta;
mod dispatch;
mod enter;
mod flower;
mod gamma;
mod leave;
mod literal;
mod phi;
mod plan;
mod sigma;
#[cfg(test)]
mod tests;
mod theta;

use self::plan::Plan;
use crate::back::common::build::{self, Sections, call, expression, is_in, par, sequence};
use crate::back::common::comments::header;
use crate::back::common::properties::{self, Vocabulary};
use crate::back::common::{manifest, motor};
use crate::base::diagnostic::Diagnostics;
use crate::chart::{Chart, StateId};
use crate::modest::Dialect;
use crate::modest::ast::{Action, Behaviour, BehaviourKind, Expr, Item, ItemKind, Model};
use crate::protocol::manifest::{Form, Manifest};

/// `None` if the dialect cannot say what the chart means, which is then in `diagnostics`.
pub(crate) fn translate(chart: &Chart, form: Form, dialect: Dialect, d: &mut Diagnostics) -> Option<(Model, Manifest)> {
    let model =
        if form == Form::Literal { literal::literally(chart, dialect, d)? } else { corrected(chart, dialect, d)? };
    let manifest = manifest::manifest(chart, &model, form, dialect, &|expr| expression(chart, expr));
    Some((model, manifest))
}

fn corrected(chart: &Chart, dialect: Dialect, diagnostics: &mut Diagnostics) -> Option<Model> {
    let plan = Plan::new(chart, dialect, diagnostics)?;
    let mut behaviour: Vec<Item> = chart.states.ids().flat_map(|state| processes(&plan, state)).collect();
    behaviour.extend(dispatch::processes(&plan));
    behaviour.push(build::item(ItemKind::Main(main(&plan))));

    let mut sections = Sections::default();
    sections.remark(header(chart, dialect, ""));
    declarations::declare(&plan, &mut behaviour, &mut sections);
    let between_steps = match plan.is_flat() {
        true => Expr::any(chart.states.ids().skip(1).map(|state| is_in(chart, state))),
        false => properties::has_no_turn(),
    };
    let spell = &|expr: &_| expression(chart, expr);
    let vocabulary = Vocabulary { chart, dialect, counters: &plan.counters, between_steps, spell, only_proven: false };
    sections.headed("Properties", properties::declare(&vocabulary, diagnostics));
    sections.each_alone(behaviour);
    Some(motor::adapt(sections.finish(), dialect, &plan.weights.folded_constants(chart)))
}

/// All that is written for one state or region, so that it stands together.
fn processes(plan: &Plan<'_>, state: StateId) -> impl Iterator<Item = Item> {
    let own = match state {
        _ if state == Chart::ROOT || plan.outermost == Some(state) => None,
        _ if plan.chart.is_boxless(state) => Some(alpha::region_process(plan, state)),
        _ => Some(phi::phi(plan, state)),
    };
    let flower = plan.regions.flowers_after(state).filter_map(|region| flower::flower(plan, region));
    own.into_iter().chain(leave::process(plan, state)).chain(flower)
}

/// The file's behaviour: the dispatcher beside the top regions.
fn main(plan: &Plan<'_>) -> Behaviour {
    let Some(dispatcher) = &plan.dispatcher else {
        let check = motor::check_initial_values(plan.chart, plan.dialect);
        return sequence(check.into_iter().chain([theta::start(plan, Chart::ROOT)]));
    };
    let mut components = vec![call(&dispatcher.process, [])];
    match plan.outermost {
        Some(state) => components.extend(alpha::regions(plan, state, &theta::first_decision(plan))),
        None => components.push(theta::start(plan, Chart::ROOT)),
    }
    let pairs: Vec<(Action, Action)> =
        plan.outputs.renamings(plan.chart).map(|(from, to)| (build::action(from), build::action(to))).collect();
    if pairs.is_empty() { par(components) } else { BehaviourKind::Relabel(pairs, Box::new(par(components))).into() }
}
