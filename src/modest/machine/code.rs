//! Compiled expressions: names have become addresses, and constants are folded.

use std::sync::Arc;

use super::fault::Fault;
use crate::base::diagnostic::Span;
use crate::base::expr::{BinaryOp, Distribution, Function};

/// An index into a state's values.
pub(super) type Address = u32;

/// Cheap to clone. A truth value is 0 or 1.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Code {
    Constant(f64),
    Read(Address),
    Is(Address, f64),
    IsNot(Address, f64),
    /// The value of the clock that a `Read` or an `Element` names.
    Clock(Arc<Code>),
    /// The same as it would have been at time 0, had the clock been running since then.
    ClockAtZero(Arc<Code>),
    /// `clock >= delay`, in a guard, a deadline or a constraint.
    Due {
        clock: Address,
        delay: Address,
    },
    /// `offset + slope * now`, compared with 0, in the same places.
    Timed(BinaryOp, Arc<[Code; 2]>),
    Not(Arc<Code>),
    All(Arc<[Code]>),
    Any(Arc<[Code]>),
    Binary(BinaryOp, Arc<[Code; 2]>),
    If(Arc<[Code; 3]>),
    Call(Function, Arc<[Code; 2]>),
    Truncate(Arc<Code>),
    /// An index, which must be less than the length beside it.
    Index(Arc<(Code, u32, Span)>),
    /// The value at an address plus an offset.
    Element(Address, Arc<Code>),
    /// The first picks one of the others.
    Select(Arc<[Code]>),
    Sample(Distribution, Arc<([Code; 2], Span)>),
    /// `any`: the least and the greatest candidate, and the condition, which gets one more argument.
    Choose(Arc<([Code; 3], Span)>),
    Argument(u32),
    /// A call of a declared function, by its number.
    Apply(u32, Arc<(Vec<Code>, Span)>),
    /// Whether the thread in a slot is at a location.
    At {
        slot: u32,
        location: u32,
    },
}

/// A single value, whose shape is empty, or the elements of an array row by row.
#[derive(Clone, Debug)]
pub(super) struct Value {
    pub shape: Vec<u32>,
    pub items: Vec<Code>,
}

impl From<Code> for Value {
    fn from(code: Code) -> Self {
        Self { shape: Vec::new(), items: vec![code] }
    }
}

pub(super) const TRUE: Code = Code::Constant(1.0);
pub(super) const ZERO: Code = Code::Constant(0.0);

/// Nested `&&` and `||` are flattened up to this length; longer ones stay shared.
const FLATTENED: usize = 8;

const BENDS: usize = 6;

impl Code {
    pub fn constant(&self) -> Option<f64> {
        if let Self::Constant(value) = *self { Some(value) } else { None }
    }

    pub fn not(self) -> Self {
        match self {
            Self::Constant(value) => Self::Constant(f64::from(value == 0.0)),
            Self::Read(address) => Self::Is(address, 0.0),
            Self::Is(address, value) => Self::IsNot(address, value),
            Self::IsNot(address, value) => Self::Is(address, value),
            other => Self::Not(Arc::new(other)),
        }
    }

    pub fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::join(parts, true)
    }

    pub fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::join(parts, false)
    }

    fn join(parts: impl IntoIterator<Item = Self>, neutral: bool) -> Self {
        let mut kept = Vec::new();
        for part in parts {
            match (&part, neutral) {
                (Self::Constant(value), _) if (*value != 0.0) == neutral => {}
                (Self::Constant(_), _) => return part,
                (Self::All(inner), true) | (Self::Any(inner), false) if inner.len() <= FLATTENED => {
                    kept.extend_from_slice(inner);
                }
                _ => kept.push(part),
            }
        }
        match kept.len() {
            0 => Self::Constant(f64::from(neutral)),
            1 => kept.swap_remove(0),
            _ if neutral => Self::All(kept.into()),
            _ => Self::Any(kept.into()),
        }
    }

    pub fn binary(op: BinaryOp, left: Self, right: Self) -> Self {
        match (op, &left, &right) {
            (_, &Self::Constant(left), &Self::Constant(right)) => Self::Constant(op.apply(left, right)),
            (BinaryOp::Equal | BinaryOp::NotEqual, &Self::Read(address), &Self::Constant(value))
            | (BinaryOp::Equal | BinaryOp::NotEqual, &Self::Constant(value), &Self::Read(address)) => {
                if op == BinaryOp::Equal { Self::Is(address, value) } else { Self::IsNot(address, value) }
            }
            _ => Self::Binary(op, Arc::new([left, right])),
        }
    }

    pub fn choice(condition: Self, then: Self, otherwise: Self) -> Self {
        match condition.constant() {
            Some(0.0) => otherwise,
            Some(_) => then,
            None => Self::If(Arc::new([condition, then, otherwise])),
        }
    }

    pub fn call(function: Function, first: Self, second: Self) -> Self {
        match first.constant().zip(second.constant()) {
            Some((first, second)) => Self::Constant(function.apply(first, second)),
            None => Self::Call(function, Arc::new([first, second])),
        }
    }

    pub fn index(index: Self, length: u32, span: Span) -> Self {
        match index.constant() {
            Some(value) if (0.0..f64::from(length)).contains(&value) => index,
            _ => Self::Index(Arc::new((index, length, span))),
        }
    }

    /// The conditions that `&&` joins at its top.
    pub fn conjuncts(&self) -> &[Self] {
        match self {
            Self::All(parts) => parts,
            _ if *self == TRUE => &[],
            _ => std::slice::from_ref(self),
        }
    }

    fn operands(&self) -> &[Self] {
        match self {
            Self::Not(inner)
            | Self::Truncate(inner)
            | Self::Element(_, inner)
            | Self::Clock(inner)
            | Self::ClockAtZero(inner) => std::slice::from_ref(inner),
            Self::All(parts) | Self::Any(parts) | Self::Select(parts) => parts,
            Self::Timed(_, parts) | Self::Binary(_, parts) | Self::Call(_, parts) => &parts[..],
            Self::If(parts) => &parts[..],
            Self::Index(parts) => std::slice::from_ref(&parts.0),
            Self::Sample(_, parts) => &parts.0,
            Self::Choose(parts) => &parts.0,
            Self::Apply(_, parts) => &parts.0,
            _ => &[],
        }
    }

    /// Whether `test` holds for this or for any part of it, the bodies of functions apart.
    pub fn contains(&self, test: &impl Fn(&Self) -> bool) -> bool {
        test(self) || self.operands().iter().any(|operand| operand.contains(test))
    }

    pub fn reads_time(&self) -> bool {
        self.contains(&|part| matches!(part, Self::Clock(_) | Self::Due { .. } | Self::Timed(..)))
    }

    /// Whether this is an offset to which a clock contributes.
    pub fn holds_clock(&self) -> bool {
        self.contains(&|part| matches!(part, Self::ClockAtZero(_)))
    }

    /// Whether this is a sample that takes any one value with probability 0.
    #[inline]
    pub fn is_continuous_draw(&self) -> bool {
        let Self::Sample(distribution, parts) = self else { return false };
        distribution.is_continuous(|| parts.0[0].constant().zip(parts.0[1].constant()).map(Into::into))
    }

    pub fn is_random(&self) -> bool {
        self.contains(&|part| matches!(part, Self::Sample(..) | Self::Choose(_)))
    }

    /// The same condition, with each comparison of clocks in a form that tells when it changes.
    pub fn timed(&self, span: Span) -> Result<Self, Fault> {
        // Each `min`, `max` and `abs` of a clock multiplies the work, so only a few may nest.
        if self.reads_time() && self.bends() > BENDS {
            return Err(Fault::unsupported(
                span,
                &format!("nesting `min`, `max` and `abs` of clocks over {BENDS} deep"),
            ));
        }
        self.steady().ok_or_else(|| Fault::unsupported(span, "a condition that is not linear in its clocks"))
    }

    fn bends(&self) -> usize {
        let own = matches!(self, Self::Call(..)) && self.reads_time();
        usize::from(own) + self.operands().iter().map(Self::bends).max().unwrap_or(0)
    }

    /// The value, if it changes with time only in jumps.
    fn steady(&self) -> Option<Self> {
        self.linear().filter(|[_, slope]| *slope == ZERO).map(|[offset, _]| offset)
    }

    /// The value as `offset + slope * now`.
    fn linear(&self) -> Option<[Self; 2]> {
        use BinaryOp::{Add, Divide, GreaterOrEqual, Multiply, Subtract};
        if !self.reads_time() {
            return Some([self.clone(), ZERO]);
        }
        let each = |parts: &[Self]| parts.iter().map(Self::steady).collect::<Option<Vec<_>>>();
        let steady = match self {
            Self::Clock(place) => return Some([Self::ClockAtZero(place.clone()), TRUE]),
            Self::Not(inner) => inner.steady()?.not(),
            Self::All(parts) => Self::all(each(parts)?),
            Self::Any(parts) => Self::any(each(parts)?),
            Self::Call(function @ (Function::Min | Function::Max | Function::Abs), parts) => {
                let [first, second] = (**parts).clone();
                let second =
                    if *function == Function::Abs { Self::binary(Subtract, ZERO, first.clone()) } else { second };
                let prefers_first = if *function == Function::Min { BinaryOp::Less } else { GreaterOrEqual };
                return Self::choice(Self::binary(prefers_first, first.clone(), second.clone()), first, second)
                    .linear();
            }
            Self::Call(function, parts) => Self::call(*function, parts[0].steady()?, parts[1].steady()?),
            Self::If(parts) => {
                let (condition, [a, k], [b, l]) = (parts[0].steady()?, parts[1].linear()?, parts[2].linear()?);
                let slope = if k == l { k } else { Self::choice(condition.clone(), k, l) };
                return Some([Self::choice(condition, a, b), slope]);
            }
            Self::Binary(op, parts) => {
                if let (GreaterOrEqual, [Self::Clock(clock), Self::Read(delay)]) = (op, &**parts)
                    && let Self::Read(clock) = **clock
                {
                    return Some([Self::Due { clock, delay: *delay }, ZERO]);
                }
                let (op, [a, k], [b, l]) = (*op, parts[0].linear()?, parts[1].linear()?);
                let compares_clocks = op.compares() && [&a, &b].into_iter().any(Self::holds_clock);
                match op {
                    _ if k == ZERO && l == ZERO && !compares_clocks => Self::binary(op, a, b),
                    Add | Subtract => return Some([Self::binary(op, a, b), Self::binary(op, k, l)]),
                    Multiply | Divide if l == ZERO => {
                        return Some([Self::binary(op, a, b.clone()), Self::binary(op, k, b)]);
                    }
                    Multiply if k == ZERO => return Some([Self::binary(op, a.clone(), b), Self::binary(op, a, l)]),
                    _ if op.compares() => {
                        Self::Timed(op, Arc::new([Self::binary(Subtract, a, b), Self::binary(Subtract, k, l)]))
                    }
                    _ => return None,
                }
            }
            _ => return None,
        };
        Some([steady, ZERO])
    }
}
