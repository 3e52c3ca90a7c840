//! What a property says, and the unit of its value.

use rustc_hash::FxHashMap;

use crate::base::diagnostic::{Diagnostics, FileId, Sources};
use crate::base::expr::{BinaryOp, Expr, ExprKind, Measure, Operand, Query, Type};
use crate::chart::{self, Chart, RewardRef};
use crate::modest::ast::{ItemKind, Property};
use crate::modest::parse::parse;

const PROBABILITY: &str = "probability";
pub(super) const SHARE: &str = "share of time";

pub(super) struct Meaning {
    /// `None` if it was asked as a formula.
    pub formula: Option<String>,
    /// `None` if it cannot be told.
    pub unit: Option<String>,
}

/// By the text with which each property was asked.
#[derive(Default)]
pub(crate) struct Meanings(FxHashMap<String, Meaning>);

impl Meanings {
    /// The declared properties, and those that were `asked` as formulas.
    pub fn of_chart<'a>(chart: &Chart, asked: impl Iterator<Item = (&'a str, &'a chart::Query)>) -> Self {
        let units = Units {
            time: chart.time_unit,
            reward: &|&reward| match reward {
                RewardRef::Declared(id) => chart.rewards[id].name.clone(),
                RewardRef::Count(event) => format!("{} events", chart.events[event].name),
            },
            is_condition: &|expr: &chart::Expr| {
                expr.type_of(&mut |&leaf, _| Ok(chart.type_of_ref(leaf))) == Ok(Type::Bool)
            },
        };
        let asked = asked.map(|(text, query)| (text.to_owned(), Meaning { formula: None, unit: units.of(query) }));
        let declared = chart.properties.iter().map(|property| {
            (property.name.clone(), Meaning { formula: Some(property.text.clone()), unit: units.of(&property.query) })
        });
        Self(asked.chain(declared).collect())
    }

    /// The properties that a MoDeST file declares.
    pub fn of_modest(sources: &Sources, file: FileId) -> Self {
        let units = Units { time: "time unit", reward: &|_| "reward".to_owned(), is_condition: &|_| false };
        let items = parse(sources, file, &mut Diagnostics::default()).into_iter().flat_map(|model| model.items);
        let meanings = items.filter_map(|item| {
            let ItemKind::Property(property) = item.kind else { return None };
            let Property { name, query, .. } = *property;
            let (_, after_name) = sources.text(file)[name.span.range().end..].split_once('=')?;
            let formula = after_name.split_once(';').map(|(formula, _)| formula.trim().to_owned());
            Some((name.text, Meaning { formula, unit: units.of(&query) }))
        });
        Self(meanings.collect())
    }

    pub(super) fn get(&self, property: &str) -> Option<&Meaning> {
        self.0.get(property)
    }
}

struct Units<'a, L, R> {
    time: &'a str,
    reward: &'a dyn Fn(&R) -> String,
    is_condition: &'a dyn Fn(&Expr<L>) -> bool,
}

impl<L, R> Units<'_, L, R> {
    fn of(&self, query: &Query<L, R>) -> Option<String> {
        let time = self.time;
        let mean =
            |value, of_condition: &str| if (self.is_condition)(value) { of_condition } else { "mean value" }.to_owned();
        Some(match &query.measure {
            Measure::Reach { .. } => PROBABILITY.to_owned(),
            Measure::Total { reward: None, .. } | Measure::Quantile { .. } => time.to_owned(),
            Measure::Total { reward: Some(reward), .. } | Measure::CumulativeReward { reward, .. } => {
                (self.reward)(reward)
            }
            Measure::LongRun(value) | Measure::Average { value, .. } => mean(value, SHARE),
            Measure::LongRunReward(reward) => format!("{} per {time}", (self.reward)(reward)),
            Measure::At { value, .. } => mean(value, PROBABILITY),
            Measure::Cumulative { value, .. } if (self.is_condition)(value) => time.to_owned(),
            Measure::Cumulative { .. } => format!("value × {time}"),
            Measure::Calculation(formula) => return self.of_formula(formula),
        })
    }

    /// A constant may convert one unit into another, as in `8760 * S(e)`, so most formulas with one have none.
    fn of_formula(&self, formula: &Expr<Operand<L, R>>) -> Option<String> {
        let is_one = |part: &Expr<Operand<L, R>>| match &part.kind {
            ExprKind::Leaf(Operand::Constant(number)) => matches!(number.kind, ExprKind::Int(1)),
            kind => matches!(kind, ExprKind::Int(1)),
        };
        let (op, [left, right]) = match &formula.kind {
            ExprKind::Leaf(Operand::Result(query)) => return self.of(query),
            ExprKind::Binary(op, parts) => (op, &**parts),
            _ => return None,
        };
        let second = self.of_formula(right)?;
        let per_time = format!(" per {}", self.time);
        match op {
            BinaryOp::Subtract if is_one(left) => [PROBABILITY, SHARE].contains(&&*second).then_some(second),
            BinaryOp::Add | BinaryOp::Subtract => self.of_formula(left).filter(|first| *first == second),
            BinaryOp::Divide => match self.of_formula(left)? {
                first if first == second => Some("ratio".to_owned()),
                first => Some(format!("{} per {}", first.strip_suffix(&per_time)?, second.strip_suffix(&per_time)?)),
            },
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests;
