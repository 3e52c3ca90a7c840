//! The weights of one diamond, and their products with those of the diamonds after it.

use num_traits::Zero;

use super::Resolver;
use super::expressions::{folded, is_literal, times};
use crate::base::diagnostic::codes::normalize::{BAD_WEIGHT, WEIGHTS_NOT_ONE};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Span};
use crate::base::expr::{BinaryOp, ExprKind, Function};
use crate::chart::Expr;

/// A sum this close to 1 is 1 but for rounding.
const TOLERANCE: f64 = 1e-12;

/// Sums of more terms are split in halves, which keeps them shallow.
const LONGEST_CHAIN: usize = 16;

fn sum(terms: &[Expr]) -> Expr {
    if terms.len() > LONGEST_CHAIN {
        let (left, right) = terms.split_at(terms.len() / 2);
        return folded(sum(left).binary(BinaryOp::Add, sum(right)));
    }
    folded(terms.iter().cloned().reduce(|sum, term| sum.binary(BinaryOp::Add, term)).unwrap_or(Expr::int(0)))
}

impl Resolver<'_> {
    /// The weights with `else` (`None`) spelt out, and their sum. Each has the place of its edge.
    pub(super) fn weights(&self, given: Vec<(Option<Expr>, Span)>, d: &mut Diagnostics) -> Option<(Vec<Expr>, Expr)> {
        let stated: Vec<Expr> = given.iter().filter_map(|(weight, _)| weight.clone()).collect();
        let has_rest = stated.len() < given.len();
        let errors = d.error_count();
        let mut weights = Vec::new();
        for (weight, span) in given {
            let is_rest = weight.is_none();
            let weight =
                weight.unwrap_or_else(|| folded(Expr::int(1).binary(BinaryOp::Subtract, sum(&stated))).at(span));
            let weight = self.without_residue(weight);
            match self.value_of(&weight).filter(|value| !value.is_finite() || *value < 0.0) {
                Some(value) if !is_rest => d.push(
                    Diagnostic::new(BAD_WEIGHT, "a weight must be a finite number, and not negative")
                        .at(weight.span, format!("this is {value}"))
                        .help("correct it, or the constants that it reads"),
                ),
                Some(value) if value.is_finite() => d.push(
                    Diagnostic::new(
                        BAD_WEIGHT,
                        "the other weights add up to more than 1, so nothing is left for `else`",
                    )
                    .at(span, "")
                    .help("write the others as fractions, such as `0.9` or `90%`, or give this edge a weight too"),
                ),
                _ => {}
            }
            weights.push(weight);
        }
        let total = if has_rest { Expr::int(1) } else { sum(&weights) };
        if d.error_count() == errors && !has_rest {
            self.check_total(&weights, d);
        }
        (d.error_count() == errors).then_some((weights, total))
    }

    /// `1 - 0.9 - 0.1` is 0, though floating point makes it negative.
    fn without_residue(&self, weight: Expr) -> Expr {
        let is_tiny = self.value_of(&weight).is_some_and(|value| value != 0.0 && value.abs() < TOLERANCE);
        if is_tiny && self.exact_value_of(&weight).is_some_and(|value| value.is_zero()) {
            return Expr::int(0).at(weight.span);
        }
        weight
    }

    fn check_total(&self, weights: &[Expr], d: &mut Diagnostics) {
        let Some(values) = weights.iter().map(|weight| self.value_of(weight)).collect::<Option<Vec<f64>>>() else {
            return;
        };
        let total: f64 = values.iter().sum();
        let is_fraction = |value: f64| 0.0 < value && value < 1.0;
        // Named rates, such as `lambda` = 0.1 beside `mu` = 2, are not meant as fractions.
        let has_fractions =
            weights.iter().zip(&values).any(|(weight, &value)| is_literal(weight) && is_fraction(value))
                || (values.iter().all(|&value| value <= 1.0) && values.iter().copied().any(is_fraction));
        let problem = if total == 0.0 || total.is_infinite() {
            Diagnostic::new(BAD_WEIGHT, format!("the weights of this diamond add up to {total}"))
                .help("give at least one edge a weight above 0, and keep the sum finite")
        } else if has_fractions && (total - 1.0).abs() > TOLERANCE {
            let rounded = (total * 1e12).round() / 1e12;
            Diagnostic::new(WEIGHTS_NOT_ONE, format!("the weights of this diamond add up to {rounded}, not to 1"))
                .help("each is divided by that sum; correct them, or write `else` for what is left of 1")
        } else {
            return;
        };
        d.push(weights.iter().take(8).fold(problem, |problem, weight| problem.at(weight.span, "")));
    }

    /// The weight of going by `outer` to a diamond whose weights add up to `total`, and on by `inner`.
    pub(super) fn chained(&self, outer: &Expr, inner: Expr, total: &Expr) -> Expr {
        let product = times(outer.clone(), inner);
        if total.kind == ExprKind::Int(1) {
            return product;
        }
        if self.value_of(total).is_some() {
            return folded(product.binary(BinaryOp::Divide, total.clone()));
        }
        // With `abs`, weights that are all negative stay so, and are refused when they are read.
        let share = product.binary(BinaryOp::Divide, Expr::call(Function::Abs, vec![total.clone()]));
        match self.value_of(outer) {
            Some(0.0) => Expr::int(0),
            Some(_) => share,
            // A diamond that cannot be reached may have weights that add up to 0.
            None => Expr::choice(outer.clone().binary(BinaryOp::Equal, Expr::int(0)), Expr::int(0), share),
        }
    }
}
