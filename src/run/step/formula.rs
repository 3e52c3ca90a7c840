//! Expressions compiled for speed: constants are folded, and names are indices into one array.

use crate::base::expr::{BinaryOp, ExprKind, Function};
use crate::chart::{Chart, ConstantId, Expr, Ref};

/// An expression over the slots of a machine. It has the value that [`Expr::value`] gives.
#[derive(Clone, Debug)]
pub(crate) enum Formula {
    Constant(f64),
    /// A slot plus a constant, as in `n + 1`.
    Slot(u32, f64),
    Other(Box<Operation>),
}

#[derive(Clone, Debug)]
pub(crate) enum Operation {
    Not(Formula),
    Negate(Formula),
    All(Vec<Formula>),
    Any(Vec<Formula>),
    Binary(BinaryOp, [Formula; 2]),
    If([Formula; 3]),
    Call(Function, [Formula; 2]),
}

/// 0 or 1 for each state, then the value of each variable.
pub(crate) trait Slots: Copy {
    fn slot(self, index: usize) -> f64;
}

impl Slots for &[f64] {
    #[inline(always)]
    fn slot(self, index: usize) -> f64 {
        self[index]
    }
}

impl Formula {
    #[inline(always)]
    pub(super) fn value(&self, slots: &[f64]) -> f64 {
        self.value_by(slots)
    }

    #[inline(always)]
    pub fn value_by(&self, slots: impl Slots) -> f64 {
        match self {
            Self::Slot(slot, offset) => slots.slot(*slot as usize) + offset,
            Self::Constant(value) => *value,
            Self::Other(operation) => operation.value(slots),
        }
    }

    /// Names the slots on which its value depends, given what they hold.
    pub(super) fn reads(&self, slots: &[f64], note: &mut dyn FnMut(usize)) {
        match self {
            Self::Slot(slot, _) => note(*slot as usize),
            Self::Constant(_) => {}
            Self::Other(operation) => operation.reads(slots, note),
        }
    }

    /// Whether its value is as cheap to compute as to look up.
    #[inline(always)]
    pub fn is_direct(&self) -> bool {
        !matches!(self, Self::Other(_))
    }

    pub fn constant(&self) -> Option<f64> {
        if let Self::Constant(value) = self { Some(*value) } else { None }
    }
}

impl Operation {
    fn value(&self, slots: impl Slots) -> f64 {
        match self {
            Self::Not(inner) => f64::from(inner.value_by(slots) == 0.0),
            Self::Negate(inner) => -inner.value_by(slots),
            Self::All(parts) => f64::from(parts.iter().all(|part| part.value_by(slots) != 0.0)),
            Self::Any(parts) => f64::from(parts.iter().any(|part| part.value_by(slots) != 0.0)),
            Self::Binary(op, [left, right]) => op.apply(left.value_by(slots), right.value_by(slots)),
            Self::If([condition, then, otherwise]) => {
                if condition.value_by(slots) != 0.0 { then } else { otherwise }.value_by(slots)
            }
            Self::Call(function, [first, second]) => function.apply(first.value_by(slots), second.value_by(slots)),
        }
    }

    fn reads(&self, slots: &[f64], note: &mut dyn FnMut(usize)) {
        if let Self::If([condition, then, otherwise]) = self {
            condition.reads(slots, note);
            return if condition.value(slots) != 0.0 { then } else { otherwise }.reads(slots, note);
        }
        for operand in self.operands() {
            operand.reads(slots, note);
            match self {
                Self::All(_) if operand.value(slots) == 0.0 => return,
                Self::Any(_) if operand.value(slots) != 0.0 => return,
                _ => {}
            }
        }
    }

    fn operands(&self) -> &[Formula] {
        match self {
            Self::Not(inner) | Self::Negate(inner) => std::slice::from_ref(inner),
            Self::All(parts) | Self::Any(parts) => parts,
            Self::Binary(_, parts) | Self::Call(_, parts) => parts,
            Self::If(parts) => parts,
        }
    }

    fn folded(self) -> Formula {
        match self {
            _ if self.operands().iter().all(|operand| operand.constant().is_some()) => {
                Formula::Constant(self.value(&[][..]))
            }
            Self::Binary(BinaryOp::Add, [Formula::Slot(slot, 0.0), Formula::Constant(by)]) => Formula::Slot(slot, by),
            Self::Binary(BinaryOp::Subtract, [Formula::Slot(slot, 0.0), Formula::Constant(by)]) => {
                Formula::Slot(slot, -by)
            }
            _ => Formula::Other(Box::new(self)),
        }
    }
}

/// Asks whether one slot lies between two bounds, which takes no jump to decide.
#[derive(Clone, Copy, Debug)]
pub(super) struct Interval {
    slot: u32,
    low: f64,
    high: f64,
}

impl Interval {
    pub const ALL: Self = Self { slot: 0, low: f64::NEG_INFINITY, high: f64::INFINITY };

    /// Exact, because a slot never holds NaN or an infinity.
    fn of(condition: &Formula) -> Option<Self> {
        use Formula::{Constant, Slot};
        let (least, most) = (f64::NEG_INFINITY, f64::INFINITY);
        let (slot, low, high) = match condition {
            Constant(0.0) => (0, most, least),
            Constant(_) => (0, least, most),
            // Only a truth value can stand alone in a condition.
            Slot(slot, 0.0) => (*slot, 1.0, 1.0),
            Slot(..) => return None,
            Formula::Other(operation) => match **operation {
                Operation::Not(Slot(slot, 0.0)) => (slot, 0.0, 0.0),
                Operation::Binary(op, [Slot(slot, 0.0), Constant(bound)]) => match op {
                    BinaryOp::Less => (slot, least, bound.next_down()),
                    BinaryOp::LessOrEqual => (slot, least, bound),
                    BinaryOp::Greater => (slot, bound.next_up(), most),
                    BinaryOp::GreaterOrEqual => (slot, bound, most),
                    BinaryOp::Equal => (slot, bound, bound),
                    _ => return None,
                },
                _ => return None,
            },
        };
        Some(Self { slot, low, high })
    }

    #[inline(always)]
    pub fn holds(&self, slots: &[f64]) -> bool {
        let value = slots[self.slot as usize];
        (self.low <= value) & (value <= self.high)
    }
}

/// A condition. Most are just an interval.
#[derive(Clone, Debug)]
pub(super) struct Guard {
    first: Interval,
    /// What else must hold.
    rest: Option<Box<Operation>>,
}

impl Guard {
    pub fn new(formula: Formula) -> Self {
        if let Some(first) = Interval::of(&formula) {
            return Self { first, rest: None };
        }
        let mut parts = match formula {
            Formula::Other(operation) => match *operation {
                Operation::All(parts) => parts,
                other => return Self { first: Interval::ALL, rest: Some(Box::new(other)) },
            },
            other => vec![other],
        };
        let first = parts.iter().enumerate().find_map(|(at, part)| Some((at, Interval::of(part)?)));
        let first = first.map_or(Interval::ALL, |(at, interval)| {
            parts.remove(at);
            interval
        });
        Self { first, rest: Some(Box::new(Operation::All(parts))) }
    }

    pub fn is_true(&self) -> bool {
        self.interval().is_some_and(|interval| (interval.low, interval.high) == (Interval::ALL.low, Interval::ALL.high))
    }

    /// As [`Formula::reads`].
    pub fn reads(&self, slots: &[f64], note: &mut dyn FnMut(usize)) {
        note(self.first.slot as usize);
        if let Some(rest) = self.rest.as_ref().filter(|_| self.first.holds(slots)) {
            rest.reads(slots, note);
        }
    }

    /// The interval that is the whole condition.
    pub fn interval(&self) -> Option<Interval> {
        self.rest.is_none().then_some(self.first)
    }

    #[inline(always)]
    pub fn holds(&self, slots: &[f64]) -> bool {
        let within = self.first.holds(slots);
        match &self.rest {
            None => within,
            Some(rest) => within && rest.value(slots) != 0.0,
        }
    }
}

/// Compiles a chart's expressions, and remembers which constants they read.
pub(crate) struct Scope<'c> {
    chart: &'c Chart,
    constants: Vec<Option<f64>>,
    is_read: Vec<bool>,
}

impl<'c> Scope<'c> {
    pub fn new(chart: &'c Chart) -> Self {
        Self { chart, constants: chart.constant_values(), is_read: vec![false; chart.constants.len()] }
    }

    /// Where the value of a state or a variable is kept.
    pub fn slot(&self, reference: Ref) -> Option<usize> {
        match reference {
            Ref::IsIn(state) => Some(state.index()),
            Ref::Variable(variable) => Some(self.chart.states.len() + variable.index()),
            Ref::Constant(_) => None,
        }
    }

    /// An open constant counts as NaN: ask [`Scope::open_constants`] before using the result.
    pub fn formula(&mut self, expr: &Expr) -> Formula {
        let mut operands = expr.operands().iter().map(|operand| self.formula(operand)).collect::<Vec<_>>().into_iter();
        let mut next = || operands.next().unwrap_or(Formula::Constant(0.0));
        match &expr.kind {
            ExprKind::Bool(_) | ExprKind::Int(_) | ExprKind::Real(_) => {
                Formula::Constant(expr.value(&mut |_| None).unwrap_or(f64::NAN))
            }
            ExprKind::Leaf(Ref::Constant(id)) => {
                self.is_read[id.index()] = true;
                Formula::Constant(self.constants[id.index()].unwrap_or(f64::NAN))
            }
            &ExprKind::Leaf(reference) => {
                Formula::Slot(self.slot(reference).expect("only a constant has no slot") as u32, 0.0)
            }
            ExprKind::Not(_) => Operation::Not(next()).folded(),
            ExprKind::Negate(_) => Operation::Negate(next()).folded(),
            ExprKind::All(_) => Operation::All(operands.collect()).folded(),
            ExprKind::Any(_) => Operation::Any(operands.collect()).folded(),
            ExprKind::Binary(op, _) => Operation::Binary(*op, [next(), next()]).folded(),
            ExprKind::If(_) => Operation::If([next(), next(), next()]).folded(),
            ExprKind::Call(function, _) => Operation::Call(*function, [next(), next()]).folded(),
        }
    }

    /// The value of an expression that reads only constants.
    pub fn constant(&mut self, expr: &Expr) -> f64 {
        self.formula(expr).constant().unwrap_or(f64::NAN)
    }

    /// The constants without a value on which the formulas so far depend.
    pub fn open_constants(mut self) -> Vec<ConstantId> {
        let mut open = Vec::new();
        for (id, constant) in self.chart.constants.iter().rev() {
            if !self.is_read[id.index()] || self.constants[id.index()].is_some() {
                continue;
            }
            match &constant.value {
                Some(value) => drop(self.formula(value)),
                None => open.push(id),
            }
        }
        open.reverse();
        open
    }
}
