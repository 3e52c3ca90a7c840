//! Properties of the form `1 - x`, for tools that do no arithmetic on results.

use crate::base::expr::{BinaryOp, ExprKind, Measure, Operand, Optimum, Type};
use crate::chart::{Chart, Expr, Query};

/// The `x` of `1 - x`.
fn subtracted(query: &Query) -> Option<&Query> {
    let Measure::Calculation(formula) = &query.measure else { return None };
    let ExprKind::Binary(BinaryOp::Subtract, parts) = &formula.kind else { return None };
    match &parts[1].kind {
        ExprKind::Leaf(Operand::Result(part)) if parts[0].value(&mut |_| None) == Some(1.0) => Some(part),
        _ => None,
    }
}

/// `S(!e)` for `1 - S(e)`, which has the same value.
pub(super) fn opposite_share(chart: &Chart, query: &Query) -> Option<Query> {
    let part = subtracted(query)?;
    let Measure::LongRun(condition) = &part.measure else { return None };
    chart.has_type(condition, Type::Bool).then(|| Query {
        optimum: part.optimum.map(Optimum::opposite),
        measure: Measure::LongRun(!condition.clone()),
        threshold: query.threshold.clone(),
    })
}

/// `x <= 1 - p` for `1 - x >= p`, which has the same truth.
pub(super) fn opposite_threshold(query: &Query) -> Option<Query> {
    let (op, number) = query.threshold.clone()?;
    let threshold = Some((op.mirrored(), Expr::int(1).binary(BinaryOp::Subtract, number)));
    Some(Query { threshold, ..subtracted(query)?.clone() })
}
