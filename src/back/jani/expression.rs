//! A chart's expressions as JSON.

use serde_json::Value;

use super::automaton::{Assignment, set};
use super::json::{all, any, binary, conditional, not, unary};
use super::layout::{Layout, Rewards};
use crate::back::selection::{Condition, Signal};
use crate::base::expr::{BinaryOp, Expr, ExprKind, Function, Type};
use crate::chart::{self, EventId, Ref};

impl Rewards {
    /// What the edge that sends `event`, or with which it arrives, must assign.
    pub fn count(&self, layout: &Layout<'_>, event: EventId) -> Vec<Assignment> {
        self.variables
            .iter()
            .filter_map(|(name, earned)| Some(set(name, layout.expr(earned.on_events.get(&event)?))))
            .collect()
    }

    /// The values of the variables while time passes.
    pub fn rates(&self, layout: &Layout<'_>) -> Vec<Assignment> {
        self.variables.iter().filter_map(|(name, earned)| Some(set(name, layout.expr(earned.rate.as_ref()?)))).collect()
    }
}

impl Layout<'_> {
    pub fn expr(&self, expr: &chart::Expr) -> Value {
        self.expr_with(expr, &|leaf| self.leaf(leaf))
    }

    pub fn condition(&self, condition: &Condition) -> Value {
        self.convert(condition, &|&signal| match signal {
            Signal::Chart(leaf) => (self.leaf(leaf), Some(leaf)),
            Signal::Flag(index) => (self.selection.flags()[index].name.as_str().into(), None),
        })
    }

    /// `expr`, with what `leaf` gives in place of its names.
    pub fn expr_with(&self, expr: &chart::Expr, leaf: &dyn Fn(Ref) -> Value) -> Value {
        self.convert(expr, &|&name| (leaf(name), Some(name)))
    }

    pub fn leaf(&self, leaf: Ref) -> Value {
        match leaf {
            Ref::Variable(id) => self.chart.variables[id].ident.as_str().into(),
            Ref::Constant(id) => self.chart.constants[id].ident.as_str().into(),
            Ref::IsIn(state) => self.is_in(state),
        }
    }

    /// `leaf` gives a leaf's JSON, and what it stands for unless it is just a condition.
    fn convert<L>(&self, expr: &Expr<L>, leaf: &dyn Fn(&L) -> (Value, Option<Ref>)) -> Value {
        let part = |index: usize| self.convert(&expr.operands()[index], leaf);
        let parts = || (0..expr.operands().len()).map(part);
        let original =
            |index: usize| expr.operands()[index].map(&mut |name| leaf(name).1.map_or(true.into(), Expr::leaf));
        let is_integer = |index| self.chart.has_type(&original(index), Type::Int);
        // Storm gives `/` and `pow` the type of their operands.
        let real = |index| if is_integer(index) { binary(1.0, "*", part(index)) } else { part(index) };
        let is_natural =
            |index| self.chart.lower_bound(&original(index), &self.constants).is_some_and(|bound| bound >= 0.0);
        match &expr.kind {
            ExprKind::Bool(value) => (*value).into(),
            ExprKind::Int(value) => (*value).into(),
            ExprKind::Real(decimal) => decimal.value().into(),
            ExprKind::Leaf(name) => leaf(name).0,
            ExprKind::Not(_) => not(part(0)),
            ExprKind::Negate(_) => binary(0, "-", part(0)),
            ExprKind::All(_) => all(parts()),
            ExprKind::Any(_) => any(parts()),
            ExprKind::If(_) => conditional(part(0), part(1), part(2)),
            ExprKind::Binary(BinaryOp::Divide, _) => binary(real(0), "/", part(1)),
            // Tools differ on the sign of a remainder, so C's is spelt out.
            ExprKind::Binary(BinaryOp::Remainder, _) if !(is_natural(0) && is_natural(1)) => {
                let dividend = part(0);
                let size = binary(unary("abs", dividend.clone()), "%", unary("abs", part(1)));
                binary(conditional(binary(dividend, "<", 0), (-1).into(), 1.into()), "*", size)
            }
            ExprKind::Binary(op, _) => binary(part(0), symbol(*op), part(1)),
            ExprKind::Call(function, _) => match function {
                Function::Min | Function::Max => binary(part(0), function.name(), part(1)),
                Function::Pow => binary(real(0), "pow", part(1)),
                Function::Sqrt => binary(real(0), "pow", 0.5),
                Function::Exp => binary(std::f64::consts::E, "pow", part(0)),
                Function::Log => binary(real(0), "log", std::f64::consts::E),
                _ => unary(function.name(), part(0)),
            },
        }
    }
}

pub(super) fn symbol(op: BinaryOp) -> &'static str {
    match op {
        BinaryOp::Equal => "=",
        BinaryOp::NotEqual => "≠",
        BinaryOp::LessOrEqual => "≤",
        BinaryOp::GreaterOrEqual => "≥",
        _ => op.symbol(),
    }
}
