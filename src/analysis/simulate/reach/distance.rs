//! A rough count of the steps from a chart's state to a goal, read off the drawing.
//!
//! It guides splitting where the graph is too large. A poor count costs time, never correctness.

use std::collections::VecDeque;

use crate::base::expr::{BinaryOp, ExprKind};
use crate::chart::{Case, Chart, Expr, Ref, StateId, Target, Transition};

/// Through how many guards the search goes back from the goal, and how many searches it may make.
const DEPTH: usize = 3;
const SEARCHES: usize = 256;

enum Term<'c> {
    /// The least of the numbers whose states are active, or else the last number.
    Steps(Vec<(StateId, f64)>, f64),
    /// How far two numbers are from comparing so.
    Gap(BinaryOp, &'c [Expr; 2]),
    /// 0 if the condition has this truth value, or else 1.
    Unless(&'c Expr, bool),
    Sum(Vec<Term<'c>>),
    Least(Vec<Term<'c>>),
}

pub(crate) struct Distance<'c> {
    term: Term<'c>,
    constants: Vec<Option<f64>>,
    states: usize,
}

struct Builder<'c> {
    chart: &'c Chart,
    /// By state, the transitions that name it as a target.
    entering: Vec<Vec<&'c Transition>>,
    searches: usize,
}

impl<'c> Distance<'c> {
    pub fn new(chart: &'c Chart, goal: &'c Expr) -> Self {
        let mut entering = vec![Vec::new(); chart.states.len()];
        for transition in chart.transitions.values() {
            for &target in transition.branches().flat_map(|branch| &branch.targets) {
                entering[chart.anchor(target).index()].push(transition);
            }
        }
        let term = Builder { chart, entering, searches: 0 }.condition(goal, true, DEPTH);
        Self { term, constants: chart.constant_values(), states: chart.states.len() }
    }

    /// From `slots`, as [`Model::slots`](crate::analysis::simulate::model::Model::slots) gives them.
    pub fn at(&self, slots: &[f64]) -> f64 {
        self.measure(&self.term, slots)
    }

    fn measure(&self, term: &Term, slots: &[f64]) -> f64 {
        let mut leaf = |leaf: &Ref| match *leaf {
            Ref::IsIn(state) => Some(slots[state.index()]),
            Ref::Variable(variable) => Some(slots[self.states + variable.index()]),
            Ref::Constant(constant) => self.constants[constant.index()],
        };
        match term {
            Term::Steps(steps, otherwise) => {
                steps.iter().find(|(state, _)| slots[state.index()] != 0.0).map_or(*otherwise, |&(_, steps)| steps)
            }
            Term::Gap(op, sides) => match sides.each_ref().map(|side| side.value(&mut leaf).unwrap_or(0.0)) {
                [left, right] if op.apply(left, right) != 0.0 => 0.0,
                [left, right] => (left - right).abs() + f64::from(op.apply(left, left) == 0.0),
            },
            Term::Unless(condition, wanted) => f64::from((condition.value(&mut leaf) != Some(0.0)) != *wanted),
            Term::Sum(terms) => terms.iter().map(|term| self.measure(term, slots)).sum(),
            Term::Least(terms) => terms.iter().map(|term| self.measure(term, slots)).fold(f64::INFINITY, f64::min),
        }
    }
}

impl<'c> Builder<'c> {
    fn condition(&mut self, condition: &'c Expr, wanted: bool, depth: usize) -> Term<'c> {
        match &condition.kind {
            ExprKind::Not(inner) => self.condition(inner, !wanted, depth),
            ExprKind::All(parts) | ExprKind::Any(parts) => {
                let terms = parts.iter().map(|part| self.condition(part, wanted, depth)).collect();
                if matches!(condition.kind, ExprKind::All(_)) == wanted { Term::Sum(terms) } else { Term::Least(terms) }
            }
            ExprKind::Binary(op, sides) if op.compares() => Term::Gap(if wanted { *op } else { opposite(*op) }, sides),
            ExprKind::Leaf(Ref::IsIn(state)) if wanted && depth > 0 && self.searches < SEARCHES => {
                self.state(*state, depth)
            }
            _ => Term::Unless(condition, wanted),
        }
    }

    /// A state is reached by the nearest of its transitions, once the guards of that hold.
    fn state(&mut self, state: StateId, depth: usize) -> Term<'c> {
        let mut ways = vec![Term::Steps(vec![(state, 0.0)], f64::INFINITY)];
        let entering = self.entering[state.index()].clone();
        if entering.is_empty() || self.searches + entering.len() > SEARCHES {
            return self.steps_to(state, 0.0);
        }
        for transition in entering {
            let leads_there =
                |case: &&Case| case.branches.iter().any(|branch| branch.targets.contains(&Target::State(state)));
            let case = transition.cases.iter().find(leads_there).map(|case| &case.guard);
            let mut parts: Vec<Term> = transition.sources.iter().map(|&source| self.steps_to(source, 1.0)).collect();
            parts.extend(
                case.into_iter().chain([&transition.guard]).map(|guard| self.condition(guard, true, depth - 1)),
            );
            ways.push(Term::Sum(parts));
        }
        Term::Least(ways)
    }

    /// The transitions between each state and `goal`, whatever their guards, plus `more`.
    fn steps_to(&mut self, goal: StateId, more: f64) -> Term<'c> {
        self.searches += 1;
        let mut is_seen = vec![false; self.chart.states.len()];
        let mut steps = Vec::new();
        let mut pending = VecDeque::from([(goal, more)]);
        while let Some((state, count)) = pending.pop_front() {
            if std::mem::replace(&mut is_seen[state.index()], true) {
                continue;
            }
            steps.push((state, count));
            for entered in self.chart.subtree(state).chain(self.chart.path_up(state).skip(1)) {
                let sources = self.entering[entered.index()].iter().flat_map(|transition| &transition.sources);
                pending.extend(sources.map(|&source| (source, count + 1.0)));
            }
        }
        let farthest = steps.last().map_or(more, |&(_, count)| count);
        Term::Steps(steps, farthest + 1.0)
    }
}

fn opposite(comparison: BinaryOp) -> BinaryOp {
    match comparison {
        BinaryOp::Less => BinaryOp::GreaterOrEqual,
        BinaryOp::LessOrEqual => BinaryOp::Greater,
        BinaryOp::Greater => BinaryOp::LessOrEqual,
        BinaryOp::GreaterOrEqual => BinaryOp::Less,
        BinaryOp::Equal => BinaryOp::NotEqual,
        _ => BinaryOp::Equal,
    }
}
