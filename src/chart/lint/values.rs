//! What can be said of an expression's values without running the chart.

use std::cmp::Ordering;

use super::{actions_of, actions_of_states};
use crate::base::expr::{BinaryOp, ExprKind};
use crate::base::interval::Interval;
use crate::chart::{Action, Chart, Expr, Ref, Transition};

const FALSE: Interval = Interval::point(0.0);

fn bounds(expr: &Expr, leaf: &impl Fn(Ref) -> Interval) -> Interval {
    crate::chart::bounds::bounds(expr, &|&reference| Some(leaf(reference))).unwrap_or(Interval::ALL)
}

pub(super) struct Values<'a> {
    chart: &'a Chart,
    constants: Vec<Option<f64>>,
    variables: Vec<Interval>,
}

impl<'a> Values<'a> {
    pub fn new(chart: &'a Chart) -> Self {
        let constants = chart.constant_values();
        let variables = chart.variables.ids().map(|id| chart.range_of_ref(Ref::Variable(id), &constants)).collect();
        Self { chart, constants, variables }
    }

    pub fn constant(&self, reference: Ref) -> Option<f64> {
        *reference.constant_in(&self.constants)?
    }

    fn leaf(&self, reference: Ref) -> Interval {
        match reference {
            Ref::Variable(id) => self.variables[id.index()],
            _ => self.chart.range_of_ref(reference, &self.constants),
        }
    }

    pub fn bounds(&self, expr: &Expr) -> Interval {
        bounds(expr, &|reference| self.leaf(reference))
    }

    /// As it is, but knowing which variables never fall below their initial values.
    pub fn with_floors(&self) -> Self {
        let initial = self.chart.variables.values().map(|variable| self.bounds(&variable.initial).low);
        let mut floors: Vec<Interval> =
            initial.zip(&self.variables).map(|(low, all)| Interval { low: low.max(all.low), ..*all }).collect();
        for action in actions_of_states(self.chart).chain(self.chart.transitions.values().flat_map(actions_of)) {
            let Action::Assign { variable, value } = action else { continue };
            let floor = floors[variable.index()];
            let assigned =
                bounds(value, &|leaf| if leaf == Ref::Variable(*variable) { floor } else { self.leaf(leaf) });
            if assigned.low < floor.low {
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
            Ref::Constant(_) => self.chart.range_of_ref(reference, &[]),
            _ => self.leaf(reference),
        };
        let parts = if let ExprKind::All(parts) = &given.kind { &parts[..] } else { std::slice::from_ref(given) };
        let facts: Vec<(Ref, Interval)> = parts.iter().filter_map(|part| fact(part, &open)).take(MOST_FACTS).collect();
        let narrowed = |reference| {
            let own = facts.iter().filter(|(subject, _)| *subject == reference);
            own.fold(open(reference), |all, (_, fact)| Interval {
                low: all.low.max(fact.low),
                high: all.high.min(fact.high),
            })
        };
        facts.iter().any(|&(subject, _)| narrowed(subject).low > narrowed(subject).high)
            || bounds(guard, &narrowed) == FALSE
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
        let Interval { low, high } = self.leaf(variable);
        let holds_at = |value: i64, guard: &Expr| {
            guard.value(&mut |&leaf| if leaf == variable { Some(value as f64) } else { self.constant(leaf) })
                == Some(1.0)
        };
        high - low <= 64.0 && (low as i64..=high as i64).all(|value| guards.iter().any(|guard| holds_at(value, guard)))
    }
}

/// What a condition such as `busy`, `!busy` or `n < 3` says about one name.
fn fact(condition: &Expr, leaf: &impl Fn(Ref) -> Interval) -> Option<(Ref, Interval)> {
    let ExprKind::Leaf(subject) = condition.operands().first().unwrap_or(condition).kind else { return None };
    let known = match &condition.kind {
        ExprKind::Leaf(_) => Interval::point(1.0),
        ExprKind::Not(_) => FALSE,
        ExprKind::Binary(op, parts) => match (op, bounds(&parts[1], leaf)) {
            (BinaryOp::Equal, other) => other,
            (BinaryOp::Less, other) => Interval { high: other.high.next_down(), ..Interval::ALL },
            (BinaryOp::LessOrEqual, other) => Interval { high: other.high, ..Interval::ALL },
            (BinaryOp::Greater, other) => Interval { low: other.low.next_up(), ..Interval::ALL },
            (BinaryOp::GreaterOrEqual, other) => Interval { low: other.low, ..Interval::ALL },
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
