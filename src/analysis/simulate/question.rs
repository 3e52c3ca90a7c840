//! Properties in terms that both machines share: what to measure, on which probes.

use super::model::{Probes, Signal};
use crate::base::diagnostic::Diagnostic;
use crate::base::diagnostic::codes::simulate::BAD_TIME;
use crate::base::expr::{BinaryOp, Expr, ExprKind, Measure, Operand, Optimum, Query};
use crate::base::interval::Interval;
use crate::chart::{Chart, Ref, RewardRef, VariableId};

/// What one run measures. The numbers are indices into [`Probes::values`].
#[derive(Clone, Copy, Debug)]
pub(crate) enum Quantity {
    Reach {
        goal: usize,
        from: Option<usize>,
        within: Option<usize>,
        holding: Option<usize>,
    },
    Total {
        signal: Signal,
        goal: usize,
    },
    LongRun(Signal),
    At {
        time: usize,
        signal: Signal,
    },
    Average {
        time: usize,
        signal: Signal,
    },
    /// The total up to a time.
    Cumulative {
        time: usize,
        signal: Signal,
    },
    Quantile {
        level: usize,
        goal: usize,
    },
    /// The long-run share of each state, and the rate of each transition and each dropped event.
    Overview,
}

impl Quantity {
    /// The probes that count also between two steps of one instant.
    pub fn conditions(self) -> impl Iterator<Item = usize> {
        let conditions = match self {
            Self::Reach { goal, holding, .. } => [Some(goal), holding],
            Self::Total { goal, .. } | Self::Quantile { goal, .. } => [Some(goal), None],
            _ => [None; 2],
        };
        conditions.into_iter().flatten()
    }

    /// Whether it needs to know what steps do, beside the states that they lead to.
    pub fn counts_steps(self) -> bool {
        match self {
            Self::Total { signal, .. } | Self::LongRun(signal) | Self::Cumulative { signal, .. } => {
                matches!(signal, Signal::Reward(_))
            }
            Self::At { signal, .. } | Self::Average { signal, .. } => matches!(signal, Signal::Reward(_)),
            Self::Reach { .. } | Self::Quantile { .. } => false,
            Self::Overview => true,
        }
    }

    pub fn has_time_bound(self) -> bool {
        !matches!(
            self,
            Self::Reach { from: None, within: None, .. } | Self::Total { .. } | Self::LongRun(_) | Self::Overview
        )
    }
}

pub(crate) fn checked_time(time: f64) -> Result<f64, Diagnostic> {
    if time >= 0.0 && time.is_finite() {
        return Ok(time);
    }
    let error = Diagnostic::new(BAD_TIME, format!("the time in the property is {time}"));
    Err(error.help("give a finite time that is not negative"))
}

/// The times at which a goal counts.
pub(crate) fn checked_span(from: Option<f64>, within: Option<f64>) -> Result<Interval, Diagnostic> {
    let high = within.map_or(Ok(f64::INFINITY), checked_time)?;
    let low = from.map_or(Ok(0.0), checked_time)?;
    if low <= high {
        return Ok(Interval { low, high });
    }
    let error = Diagnostic::new(BAD_TIME, format!("the property asks for a time from {low} to {high}"));
    Err(error.help("give the earlier time first"))
}

pub(crate) fn checked_level(level: f64) -> Result<f64, Diagnostic> {
    if level > 0.0 && level < 1.0 {
        return Ok(level);
    }
    let error = Diagnostic::new(BAD_TIME, format!("the level of the quantile is {level}"));
    Err(error.help("give a level above 0 and below 1, such as `0.99`"))
}

/// What a calculation reads: one of the question's quantities, or a constant probe.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Input {
    Quantity(usize),
    Probe(usize),
}

#[derive(Clone, Debug)]
pub(crate) struct Question {
    /// As the user asked it.
    pub text: String,
    pub quantities: Vec<Quantity>,
    /// How the answer follows from them. Without it there is one, or the two of a ratio.
    pub formula: Option<Expr<Input>>,
    /// For each quantity, whether its `min` or `max` is asked.
    pub optima: Vec<Option<Optimum>>,
    /// As [`Job::claims_all_choices`](super::job::Job::claims_all_choices).
    pub claims_all_choices: Option<bool>,
    /// As in `Pmax(<> e) == 0`, with the probe of the number.
    pub comparison: Option<(BinaryOp, usize)>,
    /// Whether the comparison may set the exit code.
    pub is_check: bool,
}

/// The questions about one model, and the probes that they read.
#[derive(Clone, Debug)]
pub(crate) struct Questions<L, R> {
    pub list: Vec<Question>,
    pub probes: Probes<L, R>,
    /// The probe of the user's importance function.
    pub importance: Option<usize>,
}

impl Question {
    /// The probes of its goals, conditions and values.
    fn watched_probes(&self) -> impl Iterator<Item = usize> {
        let of =
            |signal| if let Signal::Condition(probe) | Signal::Number(probe) = signal { Some(probe) } else { None };
        let both = self.quantities.iter().flat_map(move |quantity| match *quantity {
            Quantity::Reach { goal, holding, .. } => [Some(goal), holding],
            Quantity::Total { goal, .. } | Quantity::Quantile { goal, .. } => [Some(goal), None],
            Quantity::LongRun(signal)
            | Quantity::At { signal, .. }
            | Quantity::Average { signal, .. }
            | Quantity::Cumulative { signal, .. } => [of(signal), None],
            Quantity::Overview => [None, None],
        });
        both.flatten()
    }
}

impl Questions<Ref, RewardRef> {
    /// The distinct sets of scenarios' flags that the questions read, and for each question the place of its own.
    pub fn by_flags(&self, chart: &Chart) -> (Vec<Vec<VariableId>>, Vec<usize>) {
        let mut kinds = Vec::new();
        let kind_of = self.list.iter().map(|question| {
            let probes = question.watched_probes().chain(self.importance);
            let flags = chart.scenarios.flags_in(probes.map(|probe| &self.probes.values[probe]));
            kinds.iter().position(|known| *known == flags).unwrap_or_else(|| {
                kinds.push(flags);
                kinds.len() - 1
            })
        });
        let kind_of = kind_of.collect();
        (kinds, kind_of)
    }
}

impl<L, R> Default for Questions<L, R> {
    fn default() -> Self {
        Self { list: Vec::new(), probes: Probes { values: Vec::new(), rewards: Vec::new() }, importance: None }
    }
}

impl<L: Clone, R: Clone> Questions<L, R> {
    /// Adds a property. `is_flag` says whether a leaf can only be 0 or 1.
    pub fn ask(&mut self, text: &str, query: &Query<L, R>, is_flag: &dyn Fn(&L) -> bool) {
        let comparison = query.threshold.as_ref().map(|(op, number)| (*op, self.probe(number)));
        let measures = query.measures();
        let quantities = measures.iter().map(|part| self.quantity(&part.measure, is_flag)).collect();
        let optima: Vec<Option<Optimum>> = measures.iter().map(|part| part.optimum).collect();
        let claims_all_choices = match (query.optimum, comparison) {
            _ if optima.iter().all(Option::is_none) => Some(true),
            _ if matches!(query.measure, Measure::Calculation(_)) => None,
            (Some(optimum), Some((BinaryOp::Less | BinaryOp::LessOrEqual, _))) => Some(optimum == Optimum::Max),
            (Some(optimum), Some((BinaryOp::Greater | BinaryOp::GreaterOrEqual, _))) => Some(optimum == Optimum::Min),
            // As in `Pmax(<> e) == 0` and `Pmin(<> e) == 1`.
            (Some(optimum), Some((op, number))) => {
                let end = f64::from(optimum == Optimum::Min);
                (self.probes.values[number].value(&mut |_| None) == Some(end)).then_some(op == BinaryOp::Equal)
            }
            _ => None,
        };
        let mut results = 0;
        let formula = match &query.measure {
            Measure::Calculation(formula) if query.ratio().is_none() => Some(formula.map(&mut |operand| {
                Expr::leaf(match operand {
                    Operand::Constant(number) => Input::Probe(self.probe(number)),
                    Operand::Result(_) => {
                        results += 1;
                        Input::Quantity(results - 1)
                    }
                })
            })),
            _ => None,
        };
        self.list.push(Question {
            text: text.to_owned(),
            quantities,
            formula,
            optima,
            claims_all_choices,
            comparison,
            is_check: true,
        });
    }

    pub fn ask_overview(&mut self) {
        let quantities = vec![Quantity::Overview];
        self.list.push(Question {
            text: "the overview".to_owned(),
            quantities,
            formula: None,
            optima: vec![None],
            claims_all_choices: None,
            comparison: None,
            is_check: false,
        });
    }

    pub fn probe(&mut self, expr: &Expr<L>) -> usize {
        self.probes.values.push(expr.clone());
        self.probes.values.len() - 1
    }

    fn quantity(&mut self, measure: &Measure<L, R>, is_flag: &dyn Fn(&L) -> bool) -> Quantity {
        match measure {
            Measure::Reach { goal, holding, from, within } => Quantity::Reach {
                goal: self.probe(goal),
                from: from.as_ref().map(|time| self.probe(time)),
                within: within.as_ref().map(|time| self.probe(time)),
                holding: holding.as_ref().map(|condition| self.probe(condition)),
            },
            Measure::Total { reward, goal } => Quantity::Total {
                signal: reward.as_ref().map_or(Signal::Time, |reward| self.reward(reward)),
                goal: self.probe(goal),
            },
            Measure::LongRun(value) => Quantity::LongRun(self.signal(value, is_flag)),
            Measure::LongRunReward(reward) => Quantity::LongRun(self.reward(reward)),
            Measure::At { time, value } => Quantity::At { time: self.probe(time), signal: self.signal(value, is_flag) },
            Measure::Average { time, value } => {
                Quantity::Average { time: self.probe(time), signal: self.signal(value, is_flag) }
            }
            Measure::Cumulative { time, value } => {
                Quantity::Cumulative { time: self.probe(time), signal: self.signal(value, is_flag) }
            }
            Measure::CumulativeReward { time, reward } => {
                Quantity::Cumulative { time: self.probe(time), signal: self.reward(reward) }
            }
            Measure::Quantile { level, goal } => {
                Quantity::Quantile { level: self.probe(level), goal: self.probe(goal) }
            }
            Measure::Calculation(_) => unreachable!("no part of a calculation is one itself"),
        }
    }

    fn reward(&mut self, reward: &R) -> Signal {
        self.probes.rewards.push(reward.clone());
        Signal::Reward(self.probes.rewards.len() - 1)
    }

    fn signal(&mut self, value: &Expr<L>, is_flag: &dyn Fn(&L) -> bool) -> Signal {
        let probe = self.probe(value);
        if is_condition(value, is_flag) { Signal::Condition(probe) } else { Signal::Number(probe) }
    }
}

fn is_condition<L>(expr: &Expr<L>, is_flag: &dyn Fn(&L) -> bool) -> bool {
    match &expr.kind {
        ExprKind::Bool(_) | ExprKind::Int(0 | 1) | ExprKind::Not(_) | ExprKind::All(_) | ExprKind::Any(_) => true,
        ExprKind::Leaf(leaf) => is_flag(leaf),
        ExprKind::Binary(op, _) => op.compares(),
        ExprKind::If(parts) => parts[1..].iter().all(|part| is_condition(part, is_flag)),
        _ => false,
    }
}
