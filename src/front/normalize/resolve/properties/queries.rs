//! What one property asks for: its measures, the arithmetic on them, and its threshold.

use crate::base::diagnostic::codes::normalize::{BAD_VALUE, UNKNOWN_MEASURE};
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::expr::{self, BinaryOp, ExprKind, Measure, Operand, Type};
use crate::base::limits::CALCULATION_SIZE;
use crate::chart::{EventId, Expr, Query, Ref, RewardRef};
use crate::front::label::{self, Leaf, Name};
use crate::front::normalize::resolve::expressions::{Reach, folded};
use crate::front::normalize::resolve::units::{BARE, DURATION, RATE};
use crate::front::normalize::resolve::{Home, Resolver};

type Formula = expr::Expr<Operand<Leaf, Name>>;

/// Looks up a property that a calculation names. `Some(None)` is one whose error has been reported.
type Properties<'a> = &'a dyn Fn(&Name, &mut Diagnostics) -> Option<Option<Query>>;

impl Resolver<'_> {
    pub(super) fn query(
        &self,
        query: &label::Query,
        home: Home,
        named: Properties<'_>,
        d: &mut Diagnostics,
    ) -> Option<Query> {
        let condition = |expr, d: &mut _| self.typed(expr, Type::Bool, Reach::States, home, d);
        let value = |expr, d: &mut _| self.with_type(expr, Reach::States, home, d).map(|(value, _)| value);
        // Both parts are resolved before either fails, so that both report their errors.
        let measure = match &query.measure {
            Measure::Reach { goal, holding, from, within } => {
                let holding = holding.as_ref().map_or(Some(None), |holding| condition(holding, d).map(Some));
                let bounds = self.time_bounds([from, within], d);
                let (goal, [from, within]) = (condition(goal, d)?, bounds?);
                Measure::Reach { goal, holding: holding?, from, within }
            }
            Measure::Total { reward, goal } => {
                let reward = reward.as_ref().map_or(Some(None), |name| self.reward_named(name, d).map(Some));
                Measure::Total { goal: condition(goal, d)?, reward: reward? }
            }
            Measure::LongRun(expr) => match self.meant_as_reward(expr) {
                Some(name) => Measure::LongRunReward(self.reward_named(&name, d)?),
                None => Measure::LongRun(self.without_flags(value(expr, d)?, d)?),
            },
            Measure::LongRunReward(name) => Measure::LongRunReward(self.reward_named(name, d)?),
            Measure::At { time, value } | Measure::Average { time, value } | Measure::Cumulative { time, value }
                if self.can_change(time) && !self.can_change(value) =>
            {
                let error = Diagnostic::new(UNKNOWN_MEASURE, "the time comes first").at(time.span, "not a time");
                d.push(error.help("swap the two, as in `At(10, isIn(Up))` or `Total(100, Cost)`"));
                return None;
            }
            Measure::At { time, value: expr } => {
                self.time(time, true, d).zip(value(expr, d)).map(|(time, value)| Measure::At { time, value })?
            }
            Measure::Average { time, value: expr } => {
                self.time(time, false, d).zip(value(expr, d)).map(|(time, value)| Measure::Average { time, value })?
            }
            Measure::Cumulative { time, value: expr } => match (self.time(time, true, d), self.meant_as_reward(expr)) {
                (time, Some(name)) => Measure::CumulativeReward { reward: self.reward_named(&name, d)?, time: time? },
                (time, None) => Measure::Cumulative { value: value(expr, d)?, time: time? },
            },
            Measure::CumulativeReward { time, reward } => {
                let time = self.time(time, true, d);
                Measure::CumulativeReward { reward: self.reward_named(reward, d)?, time: time? }
            }
            Measure::Quantile { level, goal } => {
                self.level(level, d).zip(condition(goal, d)).map(|(level, goal)| Measure::Quantile { level, goal })?
            }
            Measure::Calculation(formula) => {
                let whole = self.calculation(formula, home, named, d)?;
                let threshold = self.threshold(query, &whole.measure, d)?;
                return Some(Query { optimum: whole.optimum.or(query.optimum), threshold, ..whole });
            }
        };
        Some(Query { optimum: query.optimum, threshold: self.threshold(query, &measure, d)?, measure })
    }

    /// `formula`, with the definition of each property in place of its name.
    fn calculation(&self, formula: &Formula, home: Home, named: Properties<'_>, d: &mut Diagnostics) -> Option<Query> {
        let mut operand = |operand: &Operand<Leaf, Name>, _| match operand {
            Operand::Result(part) => self.query(part, home, named, d).map(Query::into_formula).ok_or(()),
            Operand::Constant(number) => self.named_operand(number, named, d).ok_or(()),
        };
        let resolved = formula.try_map(&mut operand).ok()?;
        let is_too_large = resolved.size() > CALCULATION_SIZE;
        let whole = Query::calculate(resolved);
        let (message, help) = if whole.measures().is_empty() {
            ("this property measures nothing".to_owned(), "ask about the chart, as in `S(isIn(Up))` or `P(<> n > 3)`")
        } else if is_too_large {
            (format!("with the properties that it names, this has more than {CALCULATION_SIZE} parts"), "split it")
        } else {
            return Some(whole);
        };
        d.push(Diagnostic::new(UNKNOWN_MEASURE, message).at(formula.span, "").help(help));
        None
    }

    /// A constant in a calculation, or the name of a property.
    fn named_operand(
        &self,
        number: &label::Expr,
        named: Properties<'_>,
        d: &mut Diagnostics,
    ) -> Option<expr::Expr<Operand<Ref, RewardRef>>> {
        let constant = |d: &mut _| {
            let number = self.typed(number, Type::Real, Reach::Constants, None, d)?;
            Some(expr::Expr::leaf(Operand::Constant(Box::new(number))))
        };
        let ExprKind::Leaf(Leaf::Name(text)) = &number.kind else { return constant(d) };
        let property = named(&Name { text: text.clone(), span: number.span }, d);
        let (message, help) = match (property, self.values.get(text.as_str())) {
            (Some(_), Some(Ref::Constant(_))) => {
                (format!("`{text}` is both a property and a constant"), "rename one of them".to_owned())
            }
            (Some(None), _) => return None,
            (Some(Some(query)), _) if query.threshold.is_none() => return Some(query.into_formula()),
            (Some(_), _) => (
                format!("`{text}` has a threshold, so it is not a number"),
                "declare its value as a property of its own, and name that".to_owned(),
            ),
            (None, Some(Ref::Variable(_))) => (
                format!("`{text}` is a variable, and has no single value"),
                format!("say what to measure, as in `S({text})` or `At(10, {text})`"),
            ),
            (None, Some(_)) => return constant(d),
            (None, None) if self.gaps.declarations => return None,
            (None, None) => {
                let names = self.chart.properties.iter().map(|known| known.ident.as_str());
                let advice = "declare it before the property that reads it";
                let help = self.suggest(text, names.chain(self.values.keys().copied()), advice);
                (format!("no property or constant is named `{text}`"), help)
            }
        };
        d.push(Diagnostic::new(UNKNOWN_MEASURE, message).at(number.span, "").help(help));
        None
    }

    /// The threshold of `query`, which asks for `measure`.
    fn threshold(
        &self,
        query: &label::Query,
        measure: &Measure<Ref, RewardRef>,
        d: &mut Diagnostics,
    ) -> Option<Option<(BinaryOp, Expr)>> {
        let Some((op, typed)) = &query.threshold else { return Some(None) };
        let mut quantity = |unit| self.quantity(typed, (Type::Real, unit), Reach::Constants, None, d);
        let number = match measure {
            Measure::Reach { .. } => quantity(BARE),
            Measure::Total { reward: None, .. } | Measure::Quantile { .. } => quantity(DURATION),
            Measure::LongRunReward(RewardRef::Count(_)) => quantity(RATE),
            _ => self.typed(typed, Type::Real, Reach::Constants, None, d),
        }?;
        let is_probability = matches!(measure, Measure::Reach { .. });
        let is_bad = |value: &f64| !value.is_finite() || (is_probability && !(0.0..=1.0).contains(value));
        let Some(value) = self.value_of(&number).filter(is_bad) else { return Some(Some((*op, folded(number)))) };
        let help = if is_probability { "give a probability, such as `0.99` or `99%`" } else { "give a finite number" };
        d.push(
            Diagnostic::new(BAD_VALUE, format!("this threshold is {value}")).at(typed.span, "out of range").help(help),
        );
        None
    }

    fn level(&self, level: &label::Expr, d: &mut Diagnostics) -> Option<Expr> {
        let resolved = self.typed(level, Type::Real, Reach::Constants, None, d)?;
        let is_bad = |value: &f64| !(0.0 < *value && *value < 1.0);
        let Some(value) = self.value_of(&resolved).filter(is_bad) else { return Some(folded(resolved)) };
        let error = Diagnostic::new(BAD_VALUE, format!("the level of this quantile is {value}"));
        d.push(error.at(level.span, "out of range").help("give one above 0 and below 1, such as `0.99` or `99%`"));
        None
    }

    fn time_bounds(&self, typed: [&Option<label::Expr>; 2], d: &mut Diagnostics) -> Option<[Option<Expr>; 2]> {
        let [from, within] =
            typed.map(|time| time.as_ref().map_or(Some(None), |time| self.time(time, true, d).map(Some)));
        let bounds = [from?, within?];
        if let [Some(from), Some(within)] = &bounds
            && self.value_of(from).zip(self.value_of(within)).is_some_and(|(from, within)| from > within)
        {
            let error = Diagnostic::new(BAD_VALUE, "no time lies between these bounds");
            d.push(error.at(from.span, "later than the upper bound").help("swap the two times"));
            return None;
        }
        Some(bounds)
    }

    fn time(&self, time: &label::Expr, may_be_zero: bool, d: &mut Diagnostics) -> Option<Expr> {
        let resolved = self.quantity(time, (Type::Real, DURATION), Reach::Constants, None, d)?;
        let is_bad = |value: &f64| !value.is_finite() || *value < 0.0 || (*value == 0.0 && !may_be_zero);
        let Some(value) = self.value_of(&resolved).filter(is_bad) else { return Some(resolved) };
        let error = Diagnostic::new(BAD_VALUE, format!("this time is {value}")).at(time.span, "out of range");
        d.push(error.help("give a finite time greater than 0"));
        None
    }

    /// Whether `expr` reads a state, a variable, a reward or an event.
    fn can_change(&self, expr: &label::Expr) -> bool {
        expr.leaves().any(|(leaf, _)| match leaf {
            Leaf::Name(name) => match self.values.get(name.as_str()) {
                Some(value) => !matches!(value, Ref::Constant(_)),
                None => self.rewards.contains_key(name.as_str()) || self.events.contains_key(name.as_str()),
            },
            _ => matches!(leaf, Leaf::IsIn(_)),
        })
    }

    /// The name in `S(name)` or `Total(t, name)`, if that asks for a reward and not for a value.
    fn meant_as_reward(&self, watched: &label::Expr) -> Option<Name> {
        let ExprKind::Leaf(Leaf::Name(text)) = &watched.kind else { return None };
        let name = text.as_str();
        let is_reward = self.rewards.contains_key(name)
            || (!self.values.contains_key(name)
                && (self.events.contains_key(name) || self.states_named(name, None).is_empty()));
        is_reward.then(|| Name { text: text.clone(), span: watched.span })
    }

    fn reward_named(&self, name: &Name, d: &mut Diagnostics) -> Option<RewardRef> {
        match self.rewards.get(name.text.as_str()) {
            Some(&id) => Some(RewardRef::Declared(id)),
            None => self.event_named(name, "reward or event", d).map(RewardRef::Count),
        }
    }

    pub(super) fn event_named(&self, Name { text, span }: &Name, wanted: &str, d: &mut Diagnostics) -> Option<EventId> {
        let found = self.events.get(text.as_str()).copied();
        if found.is_none() && !self.has_gaps() {
            let names = self.events.keys().chain(self.rewards.keys()).chain(self.values.keys()).copied();
            let advice = "name an event that the chart sends or awaits; `stochart inspect` lists them";
            d.push(
                Diagnostic::new(UNKNOWN_MEASURE, format!("the chart has no {wanted} named `{text}`"))
                    .at(*span, "unknown")
                    .help(self.suggest(text, names.filter(|name| name != text), advice)),
            );
        }
        found
    }
}
