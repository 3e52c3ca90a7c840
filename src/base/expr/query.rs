//! What a property asks for.

use super::Expr;

/// A question about a model, with leaves `L` and rewards `R`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Query<L, R> {
    /// How open choices are resolved, if the property says so.
    pub optimum: Option<Optimum>,
    pub measure: Measure<L, R>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Optimum {
    Min,
    Max,
}

/// Where a number is wanted, a condition counts as 0 or 1. Times are constant expressions.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Measure<L, R> {
    /// `P(<> goal)` and `P(<>[T<=within] goal)`; only in MoDeST also `P(holding U goal)`.
    Reach { goal: Expr<L>, within: Option<Expr<L>>, holding: Option<Expr<L>> },
    /// `X(reward, goal)`, or `X(T, goal)` without a reward.
    Total { reward: Option<R>, goal: Expr<L> },
    /// `S(e)`.
    LongRun(Expr<L>),
    /// `S(R)`.
    LongRunReward(R),
    /// `At(time, value)`.
    At { time: Expr<L>, value: Expr<L> },
    /// `Avg(time, value)`.
    Average { time: Expr<L>, value: Expr<L> },
    /// The first divided by the second; neither is a ratio.
    Ratio(Box<[Query<L, R>; 2]>),
}
