//! What a property asks for.

use std::convert::Infallible;

use super::{BinaryOp, Expr, ExprKind};

/// A question about a model, with leaves `L` and rewards `R`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Query<L, R> {
    /// How open choices are resolved, if the property says so.
    pub optimum: Option<Optimum>,
    pub measure: Measure<L, R>,
    /// As in `P(<> e) <= 1e-3`. The number is constant. No part of a calculation has one.
    pub threshold: Option<(BinaryOp, Expr<L>)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Optimum {
    Min,
    Max,
}

/// Where a number is wanted, a condition counts as 0 or 1. Times and levels are constant expressions.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Measure<L, R> {
    /// `P(holding U[from<=T<=within] goal)`, or `P(<> goal)` with the same bounds.
    Reach { goal: Expr<L>, holding: Option<Expr<L>>, from: Option<Expr<L>>, within: Option<Expr<L>> },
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
    /// `Total(time, value)`: the integral up to `time`.
    Cumulative { time: Expr<L>, value: Expr<L> },
    /// `Total(time, R)`.
    CumulativeReward { time: Expr<L>, reward: R },
    /// `Quantile(level, goal)`: the least time by which `goal` is reached with the probability `level`.
    Quantile { level: Expr<L>, goal: Expr<L> },
    /// Arithmetic on results, such as `1 - S(e)`. It is more than one result alone.
    Calculation(Expr<Operand<L, R>>),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Operand<L, R> {
    /// Not itself a calculation.
    Result(Box<Query<L, R>>),
    /// As typed, this can also be the name of another property.
    Constant(Box<Expr<L>>),
}

/// What an expression stands for in a property.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// A constant time.
    Time,
    /// Any other constant number.
    Number,
    Condition,
    /// A number or a condition that is watched during a run.
    Value,
}

impl Optimum {
    #[must_use]
    pub fn opposite(self) -> Self {
        if self == Self::Min { Self::Max } else { Self::Min }
    }
}

impl BinaryOp {
    /// The comparison that holds with its sides swapped.
    #[must_use]
    pub fn mirrored(self) -> Self {
        match self {
            Self::Less => Self::Greater,
            Self::Greater => Self::Less,
            Self::LessOrEqual => Self::GreaterOrEqual,
            Self::GreaterOrEqual => Self::LessOrEqual,
            symmetric => symmetric,
        }
    }
}

impl<L, R> From<Measure<L, R>> for Query<L, R> {
    fn from(measure: Measure<L, R>) -> Self {
        Self { optimum: None, measure, threshold: None }
    }
}

impl<L, R> Measure<L, R> {
    pub fn reward(&self) -> Option<&R> {
        match self {
            Self::Total { reward, .. } => reward.as_ref(),
            Self::LongRunReward(reward) | Self::CumulativeReward { reward, .. } => Some(reward),
            _ => None,
        }
    }
}

impl<L, R> Query<L, R> {
    /// The query for the value of `formula`.
    pub fn calculate(formula: Expr<Operand<L, R>>) -> Self {
        match formula.kind {
            ExprKind::Leaf(Operand::Result(only)) => *only,
            _ => Measure::Calculation(formula).into(),
        }
    }

    /// Its value as a part of a calculation.
    pub fn into_formula(self) -> Expr<Operand<L, R>> {
        match self.measure {
            Measure::Calculation(formula) => formula,
            _ => Expr::leaf(Operand::Result(Box::new(Self { threshold: None, ..self }))),
        }
    }

    /// The optimum to write where one is needed. A threshold must hold however choices are resolved.
    pub fn worst_case(&self) -> Optimum {
        let is_floor = self.threshold.as_ref().is_some_and(|(op, number)| match op {
            BinaryOp::Equal => number.value(&mut |_| None) == Some(1.0),
            _ => matches!(op, BinaryOp::Greater | BinaryOp::GreaterOrEqual),
        });
        self.optimum.unwrap_or(if is_floor { Optimum::Min } else { Optimum::Max })
    }

    /// The results that a calculation reads, from left to right; or else itself.
    pub fn measures(&self) -> Vec<&Self> {
        let Measure::Calculation(formula) = &self.measure else { return vec![self] };
        formula.leaves().filter_map(|(operand, _)| operand.result()).collect()
    }

    /// The two results of a calculation that only divides one by the other.
    pub fn ratio(&self) -> Option<[&Self; 2]> {
        let Measure::Calculation(Expr { kind: ExprKind::Binary(BinaryOp::Divide, parts), .. }) = &self.measure else {
            return None;
        };
        let [above, below] = parts.each_ref().map(|part| match &part.kind {
            ExprKind::Leaf(operand) => operand.result(),
            _ => None,
        });
        Some([above?, below?])
    }

    /// Copies of all its expressions, apart from those in rewards.
    pub fn expressions(&self) -> Vec<Expr<L>>
    where
        L: Clone,
    {
        let mut found = Vec::new();
        let mut keep = |expr: &Expr<L>, _| Ok::<_, Infallible>(found.push_mut(expr.clone()).clone());
        let Ok(_) = self.try_map(&mut keep, &mut |_| Ok(()));
        found
    }

    /// The same question with each expression and each reward replaced, up to the first error.
    pub fn try_map<M, S, E>(
        &self,
        expr: &mut impl FnMut(&Expr<L>, Role) -> Result<Expr<M>, E>,
        reward: &mut impl FnMut(&R) -> Result<S, E>,
    ) -> Result<Query<M, S>, E> {
        use Role::{Condition, Number, Time, Value};
        let measure = match &self.measure {
            Measure::Reach { goal, holding, from, within } => Measure::Reach {
                holding: holding.as_ref().map(|holding| expr(holding, Condition)).transpose()?,
                from: from.as_ref().map(|time| expr(time, Time)).transpose()?,
                within: within.as_ref().map(|time| expr(time, Time)).transpose()?,
                goal: expr(goal, Condition)?,
            },
            Measure::Total { reward: earned, goal } => {
                Measure::Total { reward: earned.as_ref().map(reward).transpose()?, goal: expr(goal, Condition)? }
            }
            Measure::LongRun(value) => Measure::LongRun(expr(value, Value)?),
            Measure::LongRunReward(earned) => Measure::LongRunReward(reward(earned)?),
            Measure::At { time, value } => Measure::At { time: expr(time, Time)?, value: expr(value, Value)? },
            Measure::Average { time, value } => {
                Measure::Average { time: expr(time, Time)?, value: expr(value, Value)? }
            }
            Measure::Cumulative { time, value } => {
                Measure::Cumulative { time: expr(time, Time)?, value: expr(value, Value)? }
            }
            Measure::CumulativeReward { time, reward: earned } => {
                Measure::CumulativeReward { time: expr(time, Time)?, reward: reward(earned)? }
            }
            Measure::Quantile { level, goal } => {
                Measure::Quantile { level: expr(level, Number)?, goal: expr(goal, Condition)? }
            }
            Measure::Calculation(formula) => Measure::Calculation(formula.try_map(&mut |operand, _| {
                Ok(Expr::leaf(match operand {
                    Operand::Result(query) => Operand::Result(Box::new(query.try_map(expr, reward)?)),
                    Operand::Constant(number) => Operand::Constant(Box::new(expr(number, Number)?)),
                }))
            })?),
        };
        let threshold = self.threshold.as_ref().map(|(op, number)| Ok((*op, expr(number, Number)?))).transpose()?;
        Ok(Query { optimum: self.optimum, measure, threshold })
    }
}

impl<L, R> Operand<L, R> {
    fn result(&self) -> Option<&Query<L, R>> {
        if let Self::Result(query) = self { Some(query) } else { None }
    }
}
