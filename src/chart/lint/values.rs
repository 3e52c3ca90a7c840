//! What can be said of an expression's values without running the chart.

use std::cmp::Ordering;

use super::{actions_of, actions_of_states};
use crate::base::expr::{BinaryOp, ExprKind, Function, Type};
use crate::chart::{Action, Chart, Expr, Ref, Transition};

/// The least and the greatest value. A condition lies between 0 and 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Bounds(pub f64, pub f64);

impl Bounds {
    const ANY: Self = Self(f64::NEG_INFINITY, f64::INFINITY);
    const EITHER: Self = Self(0.0, 1.0);
    const FALSE: Self = Self(0.0, 0.0);

    fn spanning(values: [f64; 4]) -> Self {
        if values.iter().any(|value| value.is_nan()) {
            return Self::ANY;
        }
        Self(values.into_iter().fold(f64::INFINITY, f64::min), values.into_iter().fold(f64::NEG_INFINITY, f64::max))
    }

    /// The bounds of `apply`, which must be monotonic in each argument.
    fn combine(self, other: Self, apply: impl Fn(f64, f64) -> f64) -> Self {
        Self::spanning([apply(self.0, other.0), apply(self.0, other.1), apply(self.1, other.0), apply(self.1, other.1)])
    }

    pub fn has_zero(self) -> bool {
        self.0 <= 0.0 && 0.0 <= self.1
    }
}

fn bounds(expr: &Expr, leaf: &impl Fn(Ref) -> Bounds) -> Bounds {
    let point = |value: f64| Bounds(value, value);
    let operand = |index: usize| expr.operands().get(index).map_or(Bounds::FALSE, |operand| bounds(operand, leaf));
    let fold = |start: f64, pick: fn(f64, f64) -> f64| {
        expr.operands().iter().fold(point(start), |all, part| all.combine(bounds(part, leaf), pick))
    };
    match &expr.kind {
        ExprKind::Bool(value) => point(f64::from(*value)),
        ExprKind::Int(value) => point(*value as f64),
        ExprKind::Real(decimal) => point(decimal.value()),
        ExprKind::Leaf(reference) => leaf(*reference),
        ExprKind::Not(_) => point(1.0).combine(operand(0), |one, value| one - value),
        ExprKind::Negate(_) => point(0.0).combine(operand(0), |zero, value| zero - value),
        ExprKind::All(_) => fold(1.0, f64::min),
        ExprKind::Any(_) => fold(0.0, f64::max),
        ExprKind::If(_) => {
            let (then, otherwise) = (operand(1), operand(2));
            Bounds(then.0.min(otherwise.0), then.1.max(otherwise.1))
        }
        ExprKind::Binary(op, _) => match (op, operand(0), operand(1)) {
            (BinaryOp::Divide, _, divisor) if divisor.has_zero() => Bounds::ANY,
            (BinaryOp::Remainder, left, _) => Bounds(left.0.min(0.0), left.1.max(0.0)),
            (BinaryOp::Equal | BinaryOp::NotEqual, left, right) => {
                let is_apart = left.1 < right.0 || right.1 < left.0;
                let is_same = left.0 == left.1 && left == right;
                if is_apart || is_same { point(op.apply(left.0, right.0)) } else { Bounds::EITHER }
            }
            (_, left, right) => left.combine(right, |left, right| op.apply(left, right)),
        },
        ExprKind::Call(function, _) => match (function, operand(0)) {
            (Function::Abs, value) if value.has_zero() => Bounds(0.0, value.1.max(-value.0)),
            (Function::Pow, base) if base.0 <= 0.0 => Bounds::ANY,
            (Function::Sin | Function::Cos, _) => Bounds(-1.0, 1.0),
            (_, first) => first.combine(operand(1), |first, second| function.apply(first, second)),
        },
    }
}

pub(super) struct Values<'a> {
    chart: &'a Chart,
    constants: Vec<Option<f64>>,
    variables: Vec<Bounds>,
}

impl<'a> Values<'a> {
    pub fn new(chart: &'a Chart) -> Self {
        let mut values = Self { chart, constants: chart.constant_values(), variables: Vec::new() };
        let declared = chart.variables.values().map(|variable| match &variable.range {
            Some((low, high)) => Bounds(values.bounds(low).0, values.bounds(high).1),
            None if variable.ty == Type::Bool => Bounds::EITHER,
            None => Bounds::ANY,
        });
        values.variables = declared.collect();
        values
    }

    pub fn constant(&self, reference: Ref) -> Option<f64> {
        *reference.constant_in(&self.constants)?
    }

    fn leaf(&self, reference: Ref) -> Bounds {
        match (reference, self.constant(reference)) {
            (Ref::Variable(id), _) => self.variables[id.index()],
            (_, Some(value)) => Bounds(value, value),
            _ => self.any_of_type(reference),
        }
    }

    fn any_of_type(&self, reference: Ref) -> Bounds {
        if self.chart.type_of_ref(reference) == Type::Bool { Bounds::EITHER } else { Bounds::ANY }
    }

    pub fn bounds(&self, expr: &Expr) -> Bounds {
        bounds(expr, &|reference| self.leaf(reference))
    }

    /// As it is, but knowing which variables never fall below their initial values.
    pub fn with_floors(&self) -> Self {
        let initial = self.chart.variables.values().map(|variable| self.bounds(&variable.initial).0);
        let mut floors: Vec<Bounds> =
            initial.zip(&self.variables).map(|(low, all)| Bounds(low.max(all.0), all.1)).collect();
        for action in actions_of_states(self.chart).chain(self.chart.transitions.values().flat_map(actions_of)) {
            let Action::Assign { variable, value } = action else { continue };
            let floor = floors[variable.index()];
            let assigned =
                bounds(value, &|leaf| if leaf == Ref::Variable(*variable) { floor } else { self.leaf(leaf) });
            if assigned.0 < floor.0 {
                floors[variable.index()] = self.variables[variable.index()];
            }
        }
        Self { chart: self.chart, constants: self.constants.clone(), variables: floors }
    }

    /// Whether `guard` is false whenever `given` holds, for any values of the constants that they
    /// read: those are a chart's switches, and an edge that is switched off is no mistake.
    pub fn excludes(&self, given: &Expr, guard: &Expr) -> bool {
        const MOST_FACTS: usize = 16;
        let open = |reference| match reference {
            Ref::Constant(_) => self.any_of_type(reference),
            _ => self.leaf(reference),
        };
        let parts = if let ExprKind::All(parts) = &given.kind { &parts[..] } else { std::slice::from_ref(given) };
        let facts: Vec<(Ref, Bounds)> = parts.iter().filter_map(|part| fact(part, &open)).take(MOST_FACTS).collect();
        let narrowed = |reference| {
            let own = facts.iter().filter(|(subject, _)| *subject == reference);
            own.fold(open(reference), |all, (_, fact)| Bounds(all.0.max(fact.0), all.1.min(fact.1)))
        };
        facts.iter().any(|&(subject, _)| narrowed(subject).0 > narrowed(subject).1)
            || bounds(guard, &narrowed) == Bounds::FALSE
    }

    /// Whether the transition is enabled whatever the variables hold.
    pub fn is_unguarded(&self, transition: &Transition) -> bool {
        transition.guard.is(true) && self.has_case_for_all(transition)
    }

    /// Whether some way through the transition's decisions is always open.
    pub fn has_case_for_all(&self, transition: &Transition) -> bool {
        if transition.cases.iter().any(|case| case.guard.is(true)) {
            return true;
        }
        let guards: Vec<&Expr> = transition.cases.iter().map(|case| &case.guard).collect();
        let says_else = || transition.cases.iter().any(|case| case.label.to_lowercase().contains("else"));
        self.cover_range(&guards) || cover_outcomes(&guards).unwrap_or_else(says_else)
    }

    /// Whether the guards read one variable with few values, and one of them holds for each.
    fn cover_range(&self, guards: &[&Expr]) -> bool {
        let mut leaves = guards.iter().flat_map(|guard| guard.leaves());
        let Some((&variable, _)) = leaves.find(|(leaf, _)| matches!(leaf, Ref::Variable(_))) else { return false };
        let Bounds(low, high) = self.leaf(variable);
        let holds_at = |value: i64, guard: &Expr| {
            guard.value(&mut |&leaf| if leaf == variable { Some(value as f64) } else { self.constant(leaf) })
                == Some(1.0)
        };
        high - low <= 64.0 && (low as i64..=high as i64).all(|value| guards.iter().any(|guard| holds_at(value, guard)))
    }
}

/// What a condition such as `busy`, `!busy` or `n < 3` says about one name.
fn fact(condition: &Expr, leaf: &impl Fn(Ref) -> Bounds) -> Option<(Ref, Bounds)> {
    let ExprKind::Leaf(subject) = condition.operands().first().unwrap_or(condition).kind else { return None };
    let known = match &condition.kind {
        ExprKind::Leaf(_) => Bounds(1.0, 1.0),
        ExprKind::Not(_) => Bounds::FALSE,
        ExprKind::Binary(op, parts) => match (op, bounds(&parts[1], leaf)) {
            (BinaryOp::Equal, other) => other,
            (BinaryOp::Less, other) => Bounds(f64::NEG_INFINITY, other.1.next_down()),
            (BinaryOp::LessOrEqual, other) => Bounds(f64::NEG_INFINITY, other.1),
            (BinaryOp::Greater, other) => Bounds(other.0.next_up(), f64::INFINITY),
            (BinaryOp::GreaterOrEqual, other) => Bounds(other.0, f64::INFINITY),
            _ => return None,
        },
        _ => return None,
    };
    Some((subject, known))
}

/// Whether some guard holds however each of their comparisons and flags turns out; `None` if there
/// are too many to try. `a < b` and `a >= b` share one comparison.
fn cover_outcomes(guards: &[&Expr]) -> Option<bool> {
    const MOST_QUESTIONS: usize = 5;
    let mut questions = Vec::new();
    let mut outcomes = 0;
    while outcomes < 3usize.pow(questions.len() as u32) {
        let mut answer = |question| {
            let index = questions.iter().position(|asked| *asked == question).unwrap_or(questions.len());
            if index == questions.len() && index <= MOST_QUESTIONS {
                questions.push(question);
            }
            (outcomes / 3usize.pow(index as u32) % 3).cmp(&1)
        };
        let is_covered = guards.iter().any(|guard| holds(guard, &mut answer));
        if questions.len() > MOST_QUESTIONS || !is_covered {
            return (questions.len() <= MOST_QUESTIONS).then_some(false);
        }
        outcomes += 1;
    }
    Some(true)
}

fn holds<'a>(condition: &'a Expr, answer: &mut impl FnMut(&'a [Expr]) -> Ordering) -> bool {
    match &condition.kind {
        ExprKind::Bool(value) => *value,
        ExprKind::Not(inner) => !holds(inner, answer),
        ExprKind::All(parts) => parts.iter().all(|part| holds(part, answer)),
        ExprKind::Any(parts) => parts.iter().any(|part| holds(part, answer)),
        ExprKind::Binary(op, parts) => op.apply(f64::from(answer(&parts[..]) as i8), 0.0) != 0.0,
        _ => answer(std::slice::from_ref(condition)).is_eq(),
    }
}
