//! Delays and times: their units, rates given as means, and the ranges of their parameters.

use std::cell::{OnceCell, RefCell};
use std::collections::BTreeMap;

use num_rational::BigRational;

use super::expressions::{Reach, folded, is_literal};
use super::uses::parameter_type;
use super::{Home, Resolver};
use crate::base::diagnostic::codes::normalize::{BAD_DELAY, BAD_UNIT, MEAN_AS_RATE, MIXED_UNITS};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Span};
use crate::base::expr::{BinaryOp, Distribution, ExprKind, Function, Type};
use crate::chart::{Delay, Expr, StateId};
use crate::front::label::{self, Leaf, RateOrMean, Unit};

/// The power of time in a value. A bare number has none, and serves as any.
pub(super) type Dimension = i32;
pub(super) const BARE: Dimension = 0;
pub(super) const DURATION: Dimension = 1;
pub(super) const RATE: Dimension = -1;

/// The first delay's parameter with a unit, and the first without.
#[derive(Default)]
pub(super) struct UnitUse {
    united: OnceCell<Span>,
    bare: OnceCell<Span>,
    /// The first without in each instance, by its root.
    pub bare_in: RefCell<BTreeMap<StateId, Span>>,
}

fn describe(dimension: Dimension) -> &'static str {
    match dimension {
        BARE => "a number with no unit",
        DURATION => "a duration",
        RATE => "a rate",
        _ => "a power of time",
    }
}

fn wrong_unit(span: Span, wanted: Dimension, found: Dimension) -> Diagnostic {
    let help = match wanted {
        DURATION => "write a duration, such as `10 min`",
        RATE => "write a rate, such as `2/h`",
        _ => "leave the unit out",
    };
    Diagnostic::new(BAD_UNIT, format!("expected {}, but this is {}", describe(wanted), describe(found)))
        .at(span, describe(found))
        .help(help)
}

fn warn_of_mean_as_rate(rate: &label::Expr, d: &mut Diagnostics) {
    const MEANS: [&str; 8] = ["mtt", "mtb", "mean", "avg", "average", "delay", "duration", "lifetime"];
    let ExprKind::Leaf(Leaf::Name(name)) = &rate.kind else { return };
    let lowered = name.to_lowercase();
    let is_mean = lowered.split('_').any(|word| MEANS.iter().any(|start| word.starts_with(start)));
    if is_mean && !lowered.contains("rate") {
        d.push(
            Diagnostic::new(MEAN_AS_RATE, format!("`{name}` sounds like a mean, but is used as a rate"))
                .at(rate.span, "the larger this is, the shorter the delay")
                .help(format!("write `mean={name}`, as in `EXP[mean={name}]`; if it is a rate, write `rate={name}`")),
        );
    }
}

impl Resolver<'_> {
    /// `unit` in the model's time unit.
    pub(super) fn length_of(&self, unit: Unit) -> Expr {
        let own = self.declared_unit.unwrap_or(Unit::Second);
        let ratio = BigRational::new(unit.milliseconds().into(), own.milliseconds().into());
        Expr::rational(&ratio).expect("the ratio of two units is small")
    }

    fn dimension(&self, expr: &label::Expr) -> Result<Dimension, Diagnostic> {
        let shared = |parts: &[label::Expr]| {
            parts.iter().try_fold(BARE, |so_far, part| match self.dimension(part)? {
                found if so_far == BARE || found == so_far => Ok(found),
                BARE => Ok(so_far),
                found => Err(wrong_unit(part.span, so_far, found)),
            })
        };
        let bare = |parts: &[label::Expr]| {
            parts.iter().try_for_each(|part| match self.dimension(part)? {
                BARE => Ok(()),
                found => Err(wrong_unit(part.span, BARE, found)),
            })
        };
        Ok(match &expr.kind {
            ExprKind::Leaf(Leaf::Duration(amount, _)) => bare(std::slice::from_ref(amount)).map(|()| DURATION)?,
            ExprKind::Leaf(Leaf::Unit { spelling, .. }) if !self.values.contains_key(spelling.as_str()) => DURATION,
            ExprKind::Binary(BinaryOp::Multiply, parts) => self.dimension(&parts[0])? + self.dimension(&parts[1])?,
            ExprKind::Binary(BinaryOp::Divide, parts) => self.dimension(&parts[0])? - self.dimension(&parts[1])?,
            ExprKind::Binary(op, parts) if op.compares() => shared(&parts[..]).map(|_| BARE)?,
            ExprKind::If(parts) => bare(&parts[..1]).and_then(|()| shared(&parts[1..]))?,
            ExprKind::Binary(BinaryOp::Add | BinaryOp::Subtract, _)
            | ExprKind::Negate(_)
            | ExprKind::Call(Function::Min | Function::Max | Function::Abs, _) => shared(expr.operands())?,
            _ => bare(expr.operands()).map(|()| BARE)?,
        })
    }

    /// A number that is bare or has the dimension `wanted`, in the model's time unit.
    pub(super) fn quantity(
        &self,
        expr: &label::Expr,
        (ty, wanted): (Type, Dimension),
        reach: Reach,
        home: Home,
        d: &mut Diagnostics,
    ) -> Option<Expr> {
        let found = d.ok(self.dimension(expr))?;
        if found != BARE && found != wanted {
            d.push(wrong_unit(expr.span, wanted, found));
            return None;
        }
        d.extend(self.lone_unit_in_sum(expr));
        let resolved = self.typed(expr, ty, reach, home, d)?;
        Some(if found == BARE { resolved } else { folded(resolved) })
    }

    pub(super) fn delay(&self, delay: &label::Delay, home: Home, d: &mut Diagnostics) -> Option<Delay> {
        let distribution = delay.distribution;
        let last = delay.arguments.last()?;
        let is_duration = self.dimension(last) == Ok(DURATION);
        let is_mean = match (distribution, delay.given_as) {
            (_, Some(given_as)) => given_as == RateOrMean::Mean,
            (Distribution::Erlang, None) if is_duration => {
                d.push(
                    Diagnostic::new(BAD_UNIT, "`ERLANG` takes the rate of each phase, but this is a duration")
                        .at(last.span, "the mean of one phase, or of all?")
                        .help("write a rate, such as `ERLANG[3, 2/h]`, or the whole mean, `ERLANG[3, mean=90 min]`"),
                );
                return None;
            }
            _ => distribution == Distribution::Exponential && is_duration,
        };
        let reach = if delay.is_rate { Reach::States } else { Reach::Variables };
        let pace = if is_mean { DURATION } else { RATE };
        let dimensions = match distribution {
            Distribution::Exponential => [pace; 2],
            Distribution::Erlang => [BARE, pace],
            Distribution::Weibull => [BARE, DURATION],
            Distribution::LogNormal => [BARE; 2],
            _ => [DURATION; 2],
        };
        let arguments = delay.arguments.iter().zip(dimensions).enumerate().map(|(index, (argument, wanted))| {
            let expected = (parameter_type(distribution, index), wanted);
            let value = match distribution.parameters() {
                [first, second] if self.dimension(argument).is_ok_and(|found| found != BARE && found != wanted) => d
                    .noting(
                        || format!("`{}` takes the {first}, and then the {second}", distribution.keyword()),
                        |d| self.quantity(argument, expected, reach, home, d),
                    ),
                _ => self.quantity(argument, expected, reach, home, d),
            }?;
            if self.dimension(argument) != Ok(BARE) {
                self.unit_use.united.get_or_init(|| argument.span);
            } else if distribution == Distribution::LogNormal || (wanted != BARE && self.value_of(&value) != Some(0.0))
            {
                self.unit_use.bare.get_or_init(|| argument.span);
                if let Some(home) = home {
                    self.unit_use.bare_in.borrow_mut().entry(home.states[0]).or_insert(argument.span);
                }
            }
            Some(value)
        });
        let mut arguments: Vec<Expr> = arguments.collect::<Vec<_>>().into_iter().collect::<Option<_>>()?;

        if dimensions == [DURATION; 2] {
            self.warn_of_lone_unit(&delay.arguments, &arguments, d);
        } else if delay.given_as.is_none() && matches!(distribution, Distribution::Exponential | Distribution::Erlang) {
            warn_of_mean_as_rate(last, d);
        }

        let refuse = |rule: &str| {
            let message = format!("this `{}` delay is out of range: {rule}", distribution.keyword());
            let help = "correct the value; to switch an edge off, write as in `after(EXP[r > 0 ? r : 1]) [r > 0]`";
            Diagnostic::new(BAD_DELAY, message).at(delay.span, "").help(help)
        };
        if is_mean {
            let mean = arguments.pop()?;
            if self.value_of(&mean).is_some_and(|mean| mean <= 0.0) {
                d.push(refuse("the mean must be greater than 0"));
                return None;
            }
            let phases = arguments.first().cloned().unwrap_or(Expr::int(1));
            arguments.push(folded(phases.binary(BinaryOp::Divide, mean)).at(last.span));
        }
        let resolved = Delay { distribution, arguments, is_rate: delay.is_rate };
        if let Some(rate) = resolved.rate() {
            let is_valid = self.value_of(rate).is_none_or(|rate| (0.0..f64::INFINITY).contains(&rate));
            let error = Diagnostic::new(BAD_DELAY, "a rate must be finite, and cannot be negative").at(delay.span, "");
            d.extend((!is_valid).then(|| error.help("correct the value; a rate of 0 switches the edge off")));
            return is_valid.then_some(resolved);
        }
        let values = resolved.values(&mut |leaf| *leaf.constant_in(&self.known)?);
        d.ok(values.map_or(Ok(()), |values| distribution.check_delay(values)).map_err(refuse))?;
        Some(resolved)
    }

    /// In `a + b min`, the unit looks as if it were that of the sum.
    fn lone_unit_in_sum(&self, expr: &label::Expr) -> Option<Diagnostic> {
        let ExprKind::Binary(BinaryOp::Add | BinaryOp::Subtract, parts) = &expr.kind else { return None };
        let own = self.declared_unit.unwrap_or(Unit::Second);
        let is_foreign = |(leaf, _): (&Leaf, Span)| matches!(leaf, Leaf::Duration(_, unit) | Leaf::Unit { unit, .. } if *unit != own);
        let has_unit = parts.each_ref().map(|part| self.dimension(part) != Ok(BARE));
        (has_unit == [false, true] && parts[1].leaves().any(is_foreign)).then(|| {
            Diagnostic::new(
                MIXED_UNITS,
                format!("one part of this sum has no unit, and is taken in `{}`", own.symbol()),
            )
            .at(parts[0].span, "no unit")
            .help("put the sum in brackets, as in `(a + b) min`, or give each part a unit")
        })
    }

    /// In `UNIF[5, 10 min]` people mean minutes twice. Without `timeunit`, there is a warning anyway.
    fn warn_of_lone_unit(&self, typed: &[label::Expr], values: &[Expr], d: &mut Diagnostics) {
        let Some(own) = self.declared_unit else { return };
        let is_foreign = |(leaf, _): (&Leaf, Span)| matches!(leaf, Leaf::Duration(_, unit) if *unit != own);
        let united = typed.iter().find(|argument| argument.leaves().any(is_foreign));
        let bare = typed.iter().zip(values).find(|(argument, value)| {
            self.dimension(argument) == Ok(BARE) && is_literal(value) && self.value_of(value) != Some(0.0)
        });
        if let (Some(united), Some((bare, _))) = (united, bare) {
            let message = format!("one value of this delay has no unit, and is taken in `{}`", own.symbol());
            d.push(
                Diagnostic::new(MIXED_UNITS, message)
                    .at(bare.span, "no unit")
                    .at(united.span, "this unit is for this value only")
                    .help("give both values a unit"),
            );
        }
    }

    pub(super) fn warn_of_mixed_units(&self, d: &mut Diagnostics) {
        let UnitUse { united, bare, .. } = &self.unit_use;
        if let (Some(&united), Some(&bare), None, false) =
            (united.get(), bare.get(), self.declared_unit, self.gaps.declarations)
        {
            d.push(
                Diagnostic::new(MIXED_UNITS, "some delays have units, so those without are taken in seconds")
                    .at(bare, "no unit")
                    .at(united, "with a unit")
                    .help("declare the unit of bare numbers, as in `timeunit s;`, or give each delay a unit"),
            );
        }
    }
}
