//! The chart's properties and rewards in the Modest Toolset's notation. MoTor has none, so there they are in the manifest.

use super::build::{Sections, expression, is_in, item, name};
use super::plan::Plan;
use crate::back::complement::opposite_share;
use crate::base::diagnostic::codes::translate::PROPERTY_LEFT_OUT;
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::expr::{self, BinaryOp, Measure};
use crate::chart::{self, RewardRef};
use crate::modest::Dialect;
use crate::modest::ast::{Accumulation, Expr, Item, ItemKind, Property, Query, Type};
use crate::protocol::{DONE, TURN};

pub(super) fn declare(plan: &Plan<'_>, sections: &mut Sections, diagnostics: &mut Diagnostics) {
    let counter = |(_, name): &(_, String)| {
        item(ItemKind::Variable { name: name.as_str().into(), ty: Type::Real, initial: None, transient: true })
    };
    let mut items: Vec<Item> = plan.counters.names.iter().map(counter).collect();
    for property in &plan.chart.properties {
        let turned = opposite_share(plan.chart, &property.query);
        if let Some(query) =
            query(plan, turned.as_ref().unwrap_or(&property.query)).filter(|_| plan.dialect == Dialect::Modest)
        {
            items.push(item(ItemKind::Property(Box::new(Property { name: property.ident.as_str().into(), query }))));
        } else if plan.dialect == Dialect::Modest {
            let message = format!("Modest has no known notation for the property `{}`", property.name);
            let warning = Diagnostic::new(PROPERTY_LEFT_OUT, message).at(property.span, "becomes a comment");
            diagnostics.push(warning.help("estimate it with `stochart simulate`, or try `--to jani`"));
        }
    }
    sections.headed("Properties", items);
}

fn query(plan: &Plan<'_>, query: &chart::Query) -> Option<Query> {
    let chart = plan.chart;
    let goal = |goal: &chart::Expr| Expr::all([between_steps(plan), expression(chart, goal)]);
    let rate = |reward: RewardRef| {
        let earned = Some(chart.earnings(reward)).filter(|earned| earned.on_events.is_empty())?;
        Some(expression(chart, &earned.rate?))
    };
    let measure = match &query.measure {
        Measure::Reach { goal: reached, holding, from: None, within } => Measure::Reach {
            goal: goal(reached),
            holding: holding.as_ref().map(|holding| Expr::any([!between_steps(plan), expression(chart, holding)])),
            from: None,
            within: within.as_ref().map(|time| expression(chart, time)),
        },
        Measure::Total { reward: None, goal: reached } => Measure::Total { reward: None, goal: goal(reached) },
        Measure::Total { reward: Some(reward), goal: reached } => {
            let steps = plan.counters.name_of(*reward).map(|counter| Accumulation::Steps(name(counter)));
            Measure::Total {
                reward: Some(steps.or_else(|| rate(*reward).map(Accumulation::Time))?),
                goal: goal(reached),
            }
        }
        // The Toolset adds up the number in a bare `Smax` over steps as well as over time.
        Measure::LongRun(value) if chart.has_type(value, expr::Type::Bool) => {
            Measure::LongRun(expression(chart, value))
        }
        _ => return None,
    };
    let threshold = query.threshold.as_ref().map(|(op, number)| (*op, expression(chart, number)));
    Some(Query { optimum: Some(query.worst_case()), measure, threshold })
}

/// MoDeST reads a goal in every state, so it must be told not to look inside a step.
fn between_steps(plan: &Plan<'_>) -> Expr {
    if plan.is_flat() {
        Expr::any(plan.chart.states.ids().skip(1).map(|state| is_in(plan.chart, state)))
    } else {
        name(TURN).binary(BinaryOp::LessOrEqual, name(DONE))
    }
}
