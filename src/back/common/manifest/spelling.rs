//! Properties in a model's own names, for readers that know neither formulas nor copies.

use crate::base::expr::{Measure, Operand, Optimum};
use crate::chart::{Chart, Expr, Query, Ref, RewardRef};

pub(super) fn spell(chart: &Chart, query: &Query) -> String {
    let show = |expr: &Expr| {
        expr.print(&mut |leaf| match *leaf {
            Ref::Variable(id) => chart.variables[id].ident.clone(),
            Ref::Constant(id) => chart.constants[id].ident.clone(),
            Ref::IsIn(id) => format!("isIn({})", chart.states[id].ident),
        })
    };
    let named = |reward: &RewardRef| match *reward {
        RewardRef::Declared(id) => chart.rewards[id].ident.as_str(),
        RewardRef::Count(id) => chart.events[id].ident.as_str(),
    };
    let best = match query.optimum {
        None => "",
        Some(Optimum::Min) => "min",
        Some(Optimum::Max) => "max",
    };
    let measure = match &query.measure {
        Measure::Reach { goal, holding, from, within } => {
            let way = holding.as_ref().map_or("<>".to_owned(), |holding| format!("({}) U", show(holding)));
            let bounds = [(">=", from), ("<=", within)];
            let bounds: Vec<_> =
                bounds.iter().filter_map(|(op, time)| Some(format!("T{op}{}", show(time.as_ref()?)))).collect();
            let bounds = if bounds.is_empty() { String::new() } else { format!("[{}]", bounds.join(", ")) };
            format!("P{best}({way}{bounds} {})", show(goal))
        }
        Measure::Total { reward, goal } => format!("X{best}({}, {})", reward.as_ref().map_or("T", named), show(goal)),
        Measure::LongRun(value) => format!("S{best}({})", show(value)),
        Measure::LongRunReward(reward) => format!("S{best}({})", named(reward)),
        Measure::At { time, value } => format!("At({}, {})", show(time), show(value)),
        Measure::Average { time, value } => format!("Avg({}, {})", show(time), show(value)),
        Measure::Cumulative { time, value } => format!("Total({}, {})", show(time), show(value)),
        Measure::CumulativeReward { time, reward } => format!("Total({}, {})", show(time), named(reward)),
        Measure::Quantile { level, goal } => format!("Quantile({}, {})", show(level), show(goal)),
        Measure::Calculation(formula) => formula.print(&mut |operand| match operand {
            Operand::Result(part) => spell(chart, part),
            Operand::Constant(number) if number.operands().is_empty() => show(number),
            Operand::Constant(number) => format!("({})", show(number)),
        }),
    };
    match &query.threshold {
        Some((op, number)) => format!("{measure} {} {}", op.symbol(), show(number)),
        None => measure,
    }
}
