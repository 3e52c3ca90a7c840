//! The chart's properties and rewards in the Modest Toolset's notation. MoTor has none, so there they are in the manifest.

use super::build::{item, name};
use super::counters::Counters;
use crate::back::complement::opposite_share;
use crate::base::diagnostic::codes::translate::PROPERTY_LEFT_OUT;
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::expr::{self, BinaryOp, Measure};
use crate::chart::{self, Chart, RewardRef};
use crate::modest::Dialect;
use crate::modest::ast::{Accumulation, Expr, Item, ItemKind, Property, Query, Type};
use crate::protocol::{DONE, TURN};

/// How a model says what properties ask about.
pub(in crate::back) struct Vocabulary<'a> {
    pub chart: &'a Chart,
    pub dialect: Dialect,
    pub counters: &'a Counters,
    /// MoDeST reads a goal in every state, so it must be told not to look inside a step.
    pub between_steps: Expr,
    pub spell: &'a dyn Fn(&chart::Expr) -> Expr,
    /// Whether to leave out the notations that no public model has.
    pub only_proven: bool,
}

pub(in crate::back) fn declare(model: &Vocabulary<'_>, diagnostics: &mut Diagnostics) -> Vec<Item> {
    let counter = |(_, name): &(_, String)| {
        item(ItemKind::Variable { name: name.as_str().into(), ty: Type::Real, initial: None, transient: true })
    };
    let mut items: Vec<Item> = model.counters.names.iter().map(counter).collect();
    for property in &model.chart.properties {
        let turned = opposite_share(model.chart, &property.query);
        let written =
            query(model, turned.as_ref().unwrap_or(&property.query)).filter(|_| model.dialect == Dialect::Modest);
        if written.as_ref().is_some_and(|query| model.only_proven && !is_proven(query)) {
            let message = format!("no public model shows how the Toolset reads the property `{}`", property.name);
            let warning = Diagnostic::new(PROPERTY_LEFT_OUT, message).at(property.span, "becomes a comment");
            diagnostics
                .push(warning.help("`--form paper` and `--to jani` state it, and stochart reads it in any form"));
        } else if let Some(query) = written {
            items.push(item(ItemKind::Property(Box::new(Property { name: property.ident.as_str().into(), query }))));
        } else if model.dialect == Dialect::Modest {
            let message = format!("Modest has no known notation for the property `{}`", property.name);
            let warning = Diagnostic::new(PROPERTY_LEFT_OUT, message).at(property.span, "becomes a comment");
            let is_in_jani = !matches!(property.query.measure, Measure::Quantile { .. });
            let or_jani = if is_in_jani { ", or try `--to jani`" } else { "" };
            diagnostics.push(warning.help(format!("estimate it with `stochart simulate`{or_jani}")));
        }
    }
    items
}

fn is_proven(query: &Query) -> bool {
    !matches!(
        query.measure,
        Measure::Reach { holding: Some(_), .. } | Measure::Total { reward: Some(Accumulation::Time(_)), .. }
    )
}

fn query(model: &Vocabulary<'_>, query: &chart::Query) -> Option<Query> {
    let chart = model.chart;
    let goal = |goal: &chart::Expr| Expr::all([model.between_steps.clone(), (model.spell)(goal)]);
    let rate = |reward: RewardRef| {
        let earned = Some(chart.earnings(reward)).filter(|earned| earned.on_events.is_empty())?;
        Some((model.spell)(&earned.rate?))
    };
    let measure = match &query.measure {
        Measure::Reach { goal: reached, holding, from: None, within } => Measure::Reach {
            goal: goal(reached),
            holding: holding.as_ref().map(|holding| Expr::any([!model.between_steps.clone(), (model.spell)(holding)])),
            from: None,
            within: within.as_ref().map(|time| (model.spell)(time)),
        },
        Measure::Total { reward: None, goal: reached } => Measure::Total { reward: None, goal: goal(reached) },
        Measure::Total { reward: Some(reward), goal: reached } => {
            let steps = model.counters.name_of(*reward).map(|counter| Accumulation::Steps(name(counter)));
            Measure::Total {
                reward: Some(steps.or_else(|| rate(*reward).map(Accumulation::Time))?),
                goal: goal(reached),
            }
        }
        // The Toolset adds up the number in a bare `Smax` over steps as well as over time.
        Measure::LongRun(value) if chart.has_type(value, expr::Type::Bool) => Measure::LongRun((model.spell)(value)),
        _ => return None,
    };
    let threshold = query.threshold.as_ref().map(|(op, number)| (*op, (model.spell)(number)));
    Some(Query { optimum: Some(query.worst_case()), measure, threshold })
}

/// That no step is under way, in a model with a token.
pub(in crate::back) fn has_no_turn() -> Expr {
    name(TURN).binary(BinaryOp::LessOrEqual, name(DONE))
}
