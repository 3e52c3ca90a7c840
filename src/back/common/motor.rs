//! What MoTor lacks: truth values, ranges, real division of integers, and most distributions.

use rustc_hash::{FxHashMap, FxHashSet};

use super::build::{checked, expression, shown, tau, urgent};
use crate::base::diagnostic::codes::translate::MISSING_DISTRIBUTION;
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::expr::{self, BinaryOp, Distribution, ExprKind, Function};
use crate::chart::{self, Chart, Ref, Variable};
use crate::modest::Dialect;
use crate::modest::ast::{Behaviour, BehaviourKind, Expr, ItemKind, Model, Term, Type};
use crate::protocol::OUT_OF_RANGE;

/// `None` if the chart draws from a distribution that the dialect lacks.
pub(in crate::back) fn check_distributions(
    chart: &Chart,
    dialect: Dialect,
    diagnostics: &mut Diagnostics,
) -> Option<()> {
    let is_missing = |delay: &chart::Delay| {
        dialect == Dialect::Motor
            && matches!(delay.distribution, Distribution::Erlang | Distribution::Weibull | Distribution::LogNormal)
    };
    let error = |delay: &chart::Delay, span| {
        Diagnostic::new(MISSING_DISTRIBUTION, format!("MoTor has no `{}` distribution", delay.distribution.keyword()))
            .at(span, "")
            .help("translate with `--to modest`, or use `EXP`, `UNIF`, `NORM` or `DET`")
    };
    let errors = diagnostics.error_count();
    for (id, transition) in chart.transitions.iter() {
        let missing = transition.delay().filter(|delay| is_missing(delay));
        diagnostics
            .extend(missing.map(|delay| error(delay, transition.span).note(format!("on {}", chart.place_of(id)))));
    }
    diagnostics.extend(
        chart.arrivals().filter(|(_, gap)| is_missing(gap)).map(|(input, gap)| error(gap, chart.events[input].span)),
    );
    (diagnostics.error_count() == errors).then_some(())
}

/// What must be tested before `variable` gets `value`, where the dialect has no ranges.
pub(in crate::back) fn stays_in_range(
    chart: &Chart,
    dialect: Dialect,
    variable: &Variable,
    value: &chart::Expr,
) -> chart::Expr {
    let Some((low, high)) = variable.range.as_ref().filter(|_| dialect == Dialect::Motor) else { return true.into() };
    let is_inside = |part: &chart::Expr| {
        let is_itself =
            matches!(part.kind, ExprKind::Leaf(Ref::Variable(id)) if chart.variables[id].ident == variable.ident);
        is_itself || part == low || part == high
    };
    let lower = (!keeps_bound(value, false, &is_inside)).then(|| at_most(low, value));
    let upper = (!keeps_bound(value, true, &is_inside)).then(|| at_most(value, high));
    chart::Expr::all(lower.into_iter().chain(upper))
}

fn at_most(small: &chart::Expr, large: &chart::Expr) -> chart::Expr {
    let test = small.clone().binary(BinaryOp::LessOrEqual, large.clone());
    if small == large || test.value(&mut |_| None) == Some(1.0) { true.into() } else { test }
}

/// Whether the form of `value` shows that it keeps one bound of a range, as `min(n + 1, K)` keeps both.
fn keeps_bound(value: &chart::Expr, is_upper: bool, is_inside: &dyn Fn(&chart::Expr) -> bool) -> bool {
    let keeps = |part: &chart::Expr| keeps_bound(part, is_upper, is_inside);
    let away = if is_upper { BinaryOp::Subtract } else { BinaryOp::Add };
    match &value.kind {
        _ if is_inside(value) => true,
        ExprKind::Binary(op, parts) if *op == away => matches!(parts[1].kind, ExprKind::Int(0..)) && keeps(&parts[0]),
        ExprKind::If(parts) => parts[1..].iter().all(keeps),
        // The other operand could be no number.
        ExprKind::Call(function @ (Function::Min | Function::Max), parts) if parts.iter().all(is_sum) => {
            if (*function == Function::Min) == is_upper { parts.iter().any(keeps) } else { parts.iter().all(keeps) }
        }
        _ => false,
    }
}

/// Whether `expr` only adds and subtracts names and integers, and so is always a number.
pub(in crate::back) fn is_sum<L>(expr: &expr::Expr<L>) -> bool {
    match &expr.kind {
        ExprKind::Binary(BinaryOp::Add | BinaryOp::Subtract, parts) => parts.iter().all(is_sum),
        kind => matches!(kind, ExprKind::Int(_) | ExprKind::Leaf(_)),
    }
}

/// What must be tested of the initial values. Only open constants leave any doubt.
pub(in crate::back) fn initial_values_fit(chart: &Chart, dialect: Dialect) -> chart::Expr {
    let constants = chart.constant_values();
    let fits = |Variable { range, initial, .. }: &Variable| {
        let (low, high) = range.as_ref().filter(|_| dialect == Dialect::Motor)?;
        Some(chart::Expr::all([at_most(low, initial), at_most(initial, high)]))
    };
    let tests = chart.variables.values().filter_map(fits);
    chart::Expr::all(tests.filter(|test| test.value(&mut |leaf| *leaf.constant_in(&constants)?).is_none()))
}

/// The first move of a model whose initial values must be tested.
pub(in crate::back) fn check_initial_values(chart: &Chart, dialect: Dialect) -> Option<Behaviour> {
    let fit = Some(initial_values_fit(chart, dialect)).filter(|fit| !fit.is(true))?;
    Some(urgent(true.into(), checked(expression(chart, &fit), tau(), OUT_OF_RANGE)))
}

/// `model` in the forms that `dialect` has. `folded` are the constants that went into weights.
pub(in crate::back) fn adapt(mut model: Model, dialect: Dialect, folded: &FxHashSet<&str>) -> Model {
    if dialect != Dialect::Motor {
        return model;
    }
    let mut lowering = Lowering::default();
    for item in &mut model.items {
        if let ItemKind::Constant { name, ty, .. } | ItemKind::Variable { name, ty, .. } = &mut item.kind {
            let (before, after) = match ty {
                Type::Bool => (expr::Type::Bool, Type::Int),
                Type::Int | Type::Bounded(_) => (expr::Type::Int, Type::Int),
                _ => (expr::Type::Real, ty.clone()),
            };
            lowering.types.insert(name.text.clone(), before);
            *ty = after;
        }
    }
    // Backwards, so that a constant's uses are known when it is reached.
    for item in model.items.iter_mut().rev() {
        match &mut item.kind {
            ItemKind::Constant { name, value: Some(value), .. } if folded.contains(name.text.as_str()) => {
                let note = "is worked into the integer weights below; to change it, translate again with -E.";
                item.comments.push(format!("{} = {} {note}", name.text, shown(value)));
                if lowering.read.contains(&name.text) {
                    lowering.value(value);
                } else {
                    // Without a declaration, a tool refuses to set it, and cannot seem to.
                    item.kind = ItemKind::Remark;
                }
            }
            ItemKind::Constant { value: Some(value), .. } | ItemKind::Variable { initial: Some(value), .. } => {
                lowering.value(value)
            }
            // Nobody has confirmed that MoTor starts a variable at 0.
            ItemKind::Variable { ty: Type::Int, initial, .. } => *initial = Some(Expr::int(0)),
            _ => item.behaviour_mut().into_iter().for_each(|body| body.walk_mut(&mut |kind| lowering.behaviour(kind))),
        }
    }
    for index in 1..model.items.len() {
        model.items[index].spaced |= model.items[index - 1].kind == ItemKind::Remark;
    }
    model
}

#[derive(Default)]
struct Lowering {
    /// The types as they were. A name that is not here is an `int` parameter.
    types: FxHashMap<String, expr::Type>,
    read: FxHashSet<String>,
}

impl Lowering {
    fn behaviour(&mut self, kind: &mut BehaviourKind) {
        match kind {
            BehaviourKind::Step { block: Some(block), .. } => {
                block.iter_mut().for_each(|assignment| self.value(&mut assignment.value))
            }
            BehaviourKind::Palt { branches, .. } => {
                branches.iter_mut().for_each(|branch| self.expr(&mut branch.weight))
            }
            BehaviourKind::When(condition, _) | BehaviourKind::Urgent(condition, _) => self.expr(condition),
            _ => {}
        }
    }

    fn type_of(&self, expr: &Expr) -> Option<expr::Type> {
        let mut leaf = |term: &Term, _| match term {
            Term::Name(name) => Ok(self.types.get(name).copied().unwrap_or(expr::Type::Int)),
            _ => Ok(expr::Type::Real),
        };
        expr.type_of(&mut leaf).ok()
    }

    /// What is stored: a condition becomes 1 or 0.
    fn value(&mut self, value: &mut Expr) {
        let is_condition = self.type_of(value) == Some(expr::Type::Bool);
        match &value.kind {
            ExprKind::Bool(truth) => *value = Expr::int((*truth).into()),
            ExprKind::Leaf(Term::Name(name)) => self.note_read(name),
            _ if is_condition => {
                self.expr(value);
                *value = Expr::choice(value.clone(), Expr::int(1), Expr::int(0));
            }
            _ => self.expr(value),
        }
    }

    fn note_read(&mut self, name: &str) {
        if !self.read.contains(name) {
            self.read.insert(name.to_owned());
        }
    }

    fn expr(&mut self, expr: &mut Expr) {
        let (tested, wanted) = if let ExprKind::Not(inner) = &expr.kind { (&**inner, 0) } else { (&*expr, 1) };
        if let ExprKind::Leaf(Term::Name(name)) = &tested.kind {
            self.note_read(name);
            if self.types.get(name) == Some(&expr::Type::Bool) {
                *expr = tested.clone().binary(BinaryOp::Equal, Expr::int(wanted));
            }
            return;
        }
        let divides_integers = matches!(expr.kind, ExprKind::Binary(BinaryOp::Divide, _))
            && expr.operands().iter().all(|part| self.type_of(part) == Some(expr::Type::Int));
        match &mut expr.kind {
            ExprKind::Leaf(Term::Sample(_, arguments)) => arguments.iter_mut().for_each(|argument| self.expr(argument)),
            _ => expr.operands_mut().iter_mut().for_each(|operand| self.expr(operand)),
        }
        if let [dividend, _] = expr.operands_mut()
            && divides_integers
        {
            *dividend = as_real(dividend);
        }
    }
}

/// The same number as a `float`, since C's `/` would round.
fn as_real(integer: &Expr) -> Expr {
    match integer.kind {
        ExprKind::Int(value) => Expr::real(value as f64),
        _ => Expr::real(1.0).map(|one| one.binary(BinaryOp::Multiply, integer.clone())),
    }
    .unwrap_or_else(|| integer.clone())
}
