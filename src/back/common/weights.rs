//! The weights of each `palt`. MoTor takes only integers, so there they are scaled, exactly.

use std::collections::BTreeSet;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};
use rustc_hash::{FxHashMap, FxHashSet};

use super::build::expression;
use crate::base::diagnostic::codes::translate::INEXACT_WEIGHTS;
use crate::base::diagnostic::{Diagnostic, Diagnostics, Span};
use crate::base::expr::{BinaryOp, ExprKind, Function, Type};
use crate::chart::{Case, Chart, ConstantId, Expr, Ref};
use crate::modest::{Dialect, ast};

pub(in crate::back) struct Weights {
    by_case: FxHashMap<String, Vec<ast::Expr>>,
    folded: BTreeSet<ConstantId>,
}

impl Weights {
    pub fn new(chart: &Chart, dialect: Dialect, diagnostics: &mut Diagnostics) -> Option<Self> {
        let mut scaler =
            Scaler { chart, exact: chart.exact_constants(), values: chart.constant_values(), folded: BTreeSet::new() };
        let mut by_case = FxHashMap::default();
        let errors = diagnostics.error_count();
        for (id, transition) in chart.transitions.iter() {
            for case in &transition.cases {
                let is_positive = |weight| chart.lower_bound(weight, &scaler.values).is_some_and(|bound| bound > 0.0);
                let weights = match &case.branches[..] {
                    [only] if is_positive(&only.weight) => continue,
                    branches if dialect == Dialect::Modest => {
                        Ok(branches.iter().map(|branch| branch.weight.clone()).collect())
                    }
                    _ => scaler.integers(case).map_err(|error| error.note(format!("on {}", chart.place_of(id)))),
                };
                let Some(weights): Option<Vec<Expr>> = diagnostics.ok(weights) else { continue };
                by_case.insert(case.key.clone(), weights.iter().map(|weight| expression(chart, weight)).collect());
            }
        }
        (diagnostics.error_count() == errors).then_some(Self { by_case, folded: scaler.folded })
    }

    /// `None` if the case has one branch, which is sure to be taken.
    pub fn of(&self, case: &Case) -> Option<&[ast::Expr]> {
        self.by_case.get(&case.key).map(Vec::as_slice)
    }

    /// The identifiers of the constants whose values, directly or not, became part of a weight.
    pub fn folded_constants<'c>(&self, chart: &'c Chart) -> FxHashSet<&'c str> {
        let mut folded = self.folded.clone();
        for (id, constant) in chart.constants.iter().rev() {
            if folded.contains(&id) {
                folded.extend(constant.value.iter().flat_map(constants_in));
            }
        }
        folded.into_iter().map(|id| chart.constants[id].ident.as_str()).collect()
    }
}

fn constants_in(expr: &Expr) -> impl Iterator<Item = ConstantId> {
    expr.leaves().filter_map(|(leaf, _)| if let Ref::Constant(id) = leaf { Some(*id) } else { None })
}

/// `factor * above / below`, where `above` and `below` are products of integer expressions, and
/// those below are positive.
#[derive(Clone)]
struct Fraction {
    factor: BigRational,
    above: Vec<Expr>,
    below: Vec<Expr>,
}

struct Scaler<'c> {
    chart: &'c Chart,
    exact: Vec<Option<BigRational>>,
    values: Vec<Option<f64>>,
    folded: BTreeSet<ConstantId>,
}

fn refusal(span: Span, cause: &str, way_out: &str) -> Diagnostic {
    Diagnostic::new(INEXACT_WEIGHTS, "MoTor needs integer weights, and these cannot be scaled to integers")
        .at(span, cause)
        .help(format!("{way_out}translate with `--to modest`"))
}

impl Scaler<'_> {
    fn integers(&mut self, case: &Case) -> Result<Vec<Expr>, Diagnostic> {
        let fractions = case.branches.iter().map(|branch| self.fraction(&branch.weight, branch.span));
        let (integers, _) = over_one_denominator(fractions.collect::<Result<_, _>>()?, case.branches[0].span)?;
        Ok(integers)
    }

    fn fraction(&mut self, expr: &Expr, span: Span) -> Result<Fraction, Diagnostic> {
        let span = if expr.span == Span::NONE { span } else { expr.span };
        let is_integer = self.chart.has_type(expr, Type::Int);
        let constant = expr.exact(&mut |leaf| leaf.constant_in(&self.exact)?.clone());
        if let Some(factor) = constant.filter(|_| !is_integer || expr.leaves().next().is_none()) {
            self.folded.extend(constants_in(expr));
            return Ok(Fraction { factor, above: Vec::new(), below: Vec::new() });
        }
        if is_integer {
            return Ok(Fraction { factor: BigRational::one(), above: vec![expr.clone()], below: Vec::new() });
        }
        match &expr.kind {
            ExprKind::Negate(inner) => {
                self.fraction(inner, span).map(|inner| Fraction { factor: -inner.factor, ..inner })
            }
            ExprKind::Binary(op @ (BinaryOp::Multiply | BinaryOp::Divide), parts) => {
                let (left, mut right) = (self.fraction(&parts[0], span)?, self.fraction(&parts[1], span)?);
                if *op == BinaryOp::Divide {
                    let is_positive =
                        |part| self.chart.lower_bound(part, &self.values).is_some_and(|bound| bound > 0.0);
                    if right.factor.is_zero() || !right.above.iter().all(is_positive) {
                        return Err(refusal(
                            span,
                            "divides by something that may be 0 or less",
                            "declare a range above 0, give open constants a value with `-E`, or ",
                        ));
                    }
                    right = Fraction { factor: right.factor.recip(), above: right.below, below: right.above };
                }
                Ok(Fraction {
                    factor: left.factor * right.factor,
                    above: [left.above, right.above].concat(),
                    below: [left.below, right.below].concat(),
                })
            }
            // These commute with a positive factor, so their operands can share a denominator.
            ExprKind::Binary(..)
            | ExprKind::If(_)
            | ExprKind::Call(Function::Min | Function::Max | Function::Abs, _) => {
                let first = usize::from(matches!(expr.kind, ExprKind::If(_)));
                let fractions = expr.operands()[first..].iter().map(|part| self.fraction(part, span));
                let (integers, mut unit) = over_one_denominator(fractions.collect::<Result<_, _>>()?, span)?;
                let mut scaled = expr.clone();
                scaled.operands_mut()[first..].clone_from_slice(&integers);
                unit.above.push(scaled);
                Ok(unit)
            }
            _ => Err(self.not_rational(expr, span)),
        }
    }

    fn not_rational(&self, expr: &Expr, span: Span) -> Diagnostic {
        let open = self.chart.constants.iter().filter(|(_, constant)| constant.value.is_none()).map(|(id, _)| id);
        let read = constants_in(expr).filter(|id| self.exact[id.index()].is_none()).min();
        match read.and_then(|read| open.take_while(|&id| id <= read).last()) {
            Some(id) => {
                let name = &self.chart.constants[id].name;
                refusal(span, &format!("`{name}` has no value"), &format!("give it one, as in `-E {name}=0.5`, or "))
            }
            None => refusal(span, "a real number that changes during a run", "use `int` variables, or "),
        }
    }
}

/// Integer expressions in the proportion of `fractions`, and the positive unit that they count.
fn over_one_denominator(fractions: Vec<Fraction>, span: Span) -> Result<(Vec<Expr>, Fraction), Diagnostic> {
    let mut below: Vec<Expr> = Vec::new();
    for fraction in &fractions {
        below.extend(without(&fraction.below, &below));
    }
    let denominator = fractions.iter().fold(BigInt::one(), |lcm, fraction| lcm.lcm(fraction.factor.denom()));
    let numerator = fractions.iter().fold(BigInt::zero(), |gcd, fraction| gcd.gcd(fraction.factor.numer()));
    // Weights that are integers already stay as they were typed.
    let factor = BigRational::new(if denominator.is_one() { BigInt::one() } else { numerator }, denominator);
    let counts: Vec<BigInt> = fractions.iter().map(|fraction| (&fraction.factor / &factor).to_integer()).collect();
    let total = counts.iter().map(Signed::abs).sum::<BigInt>().to_i32();
    let Some(counts) = total.and_then(|_| counts.iter().map(BigInt::to_i64).collect::<Option<Vec<_>>>()) else {
        return Err(refusal(span, "as integers, they need more than 32 bits", "write them with fewer digits, or "));
    };
    let integer = |(fraction, count): (Fraction, i64)| {
        let parts = fraction.above.into_iter().chain(without(&below, &fraction.below));
        let count = (count != 1).then(|| Expr::int(count));
        count
            .into_iter()
            .chain(parts)
            .reduce(|product, part| product.binary(BinaryOp::Multiply, part))
            .unwrap_or(Expr::int(1))
    };
    let integers = fractions.into_iter().zip(counts).map(integer).collect();
    Ok((integers, Fraction { factor, above: Vec::new(), below }))
}

/// The difference of two multisets.
fn without(parts: &[Expr], removed: &[Expr]) -> Vec<Expr> {
    let mut rest = parts.to_vec();
    for part in removed {
        if let Some(index) = rest.iter().position(|other| other == part) {
            rest.remove(index);
        }
    }
    rest
}
