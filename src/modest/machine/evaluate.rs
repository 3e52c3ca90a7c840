//! The values of compiled expressions in one state, and when a condition can next change.

use super::code::{Address, Code};
use super::fault::{Fault, FaultKind};
use super::table::Table;
use super::{Draw, Effects, State, Variable};
use crate::base::diagnostic::Span;
use crate::base::expr::{BinaryOp, Distribution};

/// Nested calls of declared functions, and calls in all, for one value.
const CALL_DEPTH: u32 = 1000;
const CALLS: u32 = 10_000_000;

/// The values that one `any` may choose from.
const CANDIDATES: f64 = 1e6;

/// Times whose ratio is below this are one instant: three delays of 0.1 end with one of 0.3.
pub(super) const SAME_INSTANT: f64 = 1.0 + 1e-13;

/// The instant after `time`, at which a strict bound such as `clock > 5` starts to hold.
#[inline]
pub(super) fn just_after(time: f64) -> f64 {
    (time * (1.0 + 3e-13)).max(f64::MIN_POSITIVE)
}

/// What only an assignment may use: clocks as numbers, draws and `any`.
pub(super) struct Assigning<'a> {
    pub effects: &'a mut dyn Effects,
    pub into: Option<Variable>,
    pub whole: bool,
}

/// After a fault it goes on with harmless values; [`Evaluator::finish`] returns the first.
pub(super) struct Evaluator<'a> {
    functions: &'a Table<Code>,
    values: &'a [f64],
    locations: &'a [u32],
    now: f64,
    /// The first time after `now` at which a comparison that was read changes.
    pub next_change: f64,
    pub assigning: Option<Assigning<'a>>,
    fault: Option<Fault>,
    depth: u32,
    calls: u32,
}

impl<'a> Evaluator<'a> {
    #[inline]
    pub fn new(functions: &'a Table<Code>, state: &'a State) -> Self {
        Self {
            functions,
            values: &state.values,
            locations: &state.locations,
            now: state.now,
            next_change: f64::INFINITY,
            assigning: None,
            fault: None,
            depth: 0,
            calls: 0,
        }
    }

    #[inline]
    pub fn finish<T>(self, result: T) -> Result<T, Fault> {
        self.fault.map_or(Ok(result), Err)
    }

    #[inline]
    pub fn holds(&mut self, code: &Code) -> bool {
        self.test(code, &[])
    }

    /// Whether `code` holds just after now.
    #[inline]
    pub fn holds_on(&mut self, code: &Code) -> bool {
        let before = (self.now, self.next_change);
        self.now = just_after(self.now);
        let holds = self.holds(code);
        (self.now, self.next_change) = before;
        holds
    }

    #[inline]
    pub fn value(&mut self, code: &Code) -> f64 {
        self.number(code, &[])
    }

    /// Whether `code` has the truth value `wanted` for some values of the clocks. May err towards yes.
    pub fn can_be(&mut self, code: &Code, wanted: bool) -> bool {
        match (code, wanted) {
            (Code::Not(inner), _) => self.can_be(inner, !wanted),
            (Code::All(parts), true) | (Code::Any(parts), false) => parts.iter().all(|part| self.can_be(part, wanted)),
            (Code::All(parts) | Code::Any(parts), _) => parts.iter().any(|part| self.can_be(part, wanted)),
            _ => code.reads_time() || self.holds(code) == wanted,
        }
    }

    /// A constant is evaluated in an empty state, where a variable is not a number.
    #[inline]
    fn read(&self, address: Address) -> f64 {
        self.values.get(address as usize).copied().unwrap_or(f64::NAN)
    }

    #[inline(always)]
    fn test(&mut self, code: &Code, arguments: &[f64]) -> bool {
        match *code {
            Code::Constant(value) => value != 0.0,
            Code::Is(address, value) => self.read(address) == value,
            Code::IsNot(address, value) => self.read(address) != value,
            Code::Read(address) => self.read(address) != 0.0,
            Code::Due { clock, delay } => {
                let due = self.read(clock) + self.read(delay);
                let is_due = due <= self.now * SAME_INSTANT;
                let pending = if is_due { f64::INFINITY } else { due };
                self.next_change = if pending < self.next_change { pending } else { self.next_change };
                is_due
            }
            _ => self.compound_test(code, arguments),
        }
    }

    fn compound_test(&mut self, code: &Code, arguments: &[f64]) -> bool {
        match code {
            Code::All(parts) => parts.iter().all(|part| self.test(part, arguments)),
            Code::Any(parts) => parts.iter().any(|part| self.test(part, arguments)),
            Code::Not(inner) => !self.test(inner, arguments),
            _ => self.compound(code, arguments) != 0.0,
        }
    }

    #[inline(always)]
    fn number(&mut self, code: &Code, arguments: &[f64]) -> f64 {
        match *code {
            Code::Constant(value) => value,
            Code::Read(address) => self.read(address),
            _ => self.compound(code, arguments),
        }
    }

    fn compound(&mut self, code: &Code, arguments: &[f64]) -> f64 {
        match code {
            Code::Constant(_) | Code::Read(_) => self.number(code, arguments),
            Code::Is(..) | Code::IsNot(..) | Code::Due { .. } | Code::Not(_) | Code::All(_) | Code::Any(_) => {
                f64::from(self.test(code, arguments))
            }
            Code::Now if self.assigning.is_some() => self.now,
            Code::Now => self.fail(|| Fault::unsupported(Span::NONE, "reading a clock in a function or a rate")),
            Code::Timed(op, parts) => {
                let [offset, slope] = self.pair(parts, arguments);
                self.compare_time(*op, offset, slope)
            }
            Code::Binary(op, parts) => {
                let [left, right] = self.pair(parts, arguments);
                op.apply(left, right)
            }
            Code::Call(function, parts) => {
                let [first, second] = self.pair(parts, arguments);
                function.apply(first, second)
            }
            Code::If(parts) => {
                let taken = if self.test(&parts[0], arguments) { 1 } else { 2 };
                self.number(&parts[taken], arguments)
            }
            Code::Truncate(inner) => self.number(inner, arguments).trunc(),
            Code::Index(parts) => match self.number(&parts.0, arguments) {
                index if (0.0..f64::from(parts.1)).contains(&index) => index,
                index => self.fail(|| {
                    let message = format!("the index {index} lies outside an array of length {}", parts.1);
                    Fault::new(FaultKind::BadIndex, parts.2, message)
                }),
            },
            Code::Element(address, offset) => {
                let offset = self.number(offset, arguments);
                self.read(address + offset as Address)
            }
            Code::Select(parts) => {
                let index = self.number(&parts[0], arguments);
                parts.get(1 + index as usize).map_or(0.0, |part| self.number(part, arguments))
            }
            Code::Sample(distribution, parts) => {
                let parameters = self.pair(&parts.0, arguments);
                self.sample(*distribution, parameters, parts.1)
            }
            Code::Choose(parts) => self.choose(&parts.0, parts.1, arguments),
            Code::Argument(index) => arguments.get(*index as usize).copied().unwrap_or(f64::NAN),
            Code::Apply(function, parts) => self.apply(*function, &parts.0, parts.1, arguments),
            Code::At { slot, location } => f64::from(self.locations.get(*slot as usize) == Some(location)),
        }
    }

    #[inline(always)]
    fn pair(&mut self, parts: &[Code; 2], arguments: &[f64]) -> [f64; 2] {
        [self.number(&parts[0], arguments), self.number(&parts[1], arguments)]
    }

    #[cold]
    fn fail(&mut self, fault: impl FnOnce() -> Fault) -> f64 {
        self.fault.get_or_insert_with(fault);
        0.0
    }

    /// The crossing does not depend on `now`, so that rounding cannot move it as time passes.
    fn compare_time(&mut self, op: BinaryOp, offset: f64, slope: f64) -> f64 {
        if slope == 0.0 {
            return op.apply(offset, 0.0);
        }
        let crossing = -offset / slope;
        let is_now = crossing <= self.now * SAME_INSTANT && self.now <= crossing * SAME_INSTANT;
        let crossing = if is_now { self.now } else { crossing };
        let at = |time: f64| if slope > 0.0 { op.apply(time, crossing) } else { op.apply(crossing, time) };
        if crossing > self.now {
            self.next_change = self.next_change.min(crossing);
        } else if is_now && at(just_after(crossing)) != at(crossing) {
            self.next_change = self.next_change.min(just_after(crossing));
        }
        at(self.now)
    }

    fn sample(&mut self, distribution: Distribution, arguments: [f64; 2], span: Span) -> f64 {
        match (distribution.check(arguments), &mut self.assigning) {
            (Ok(()), Some(Assigning { effects, into, whole })) => {
                effects.draw(Draw { into: *into, whole: *whole, distribution, arguments })
            }
            (Ok(()), None) => self.fail(|| Fault::unsupported(span, "a draw outside an assignment")),
            (Err(rule), _) => self.fail(|| bad_parameter(distribution, arguments, rule, span)),
        }
    }

    #[inline(never)]
    fn choose(&mut self, [low, high, condition]: &[Code; 3], span: Span, arguments: &[f64]) -> f64 {
        let (low, high) = (self.number(low, arguments).ceil(), self.number(high, arguments).floor());
        if high - low >= CANDIDATES {
            let construct = "an `any` that is not bounded, as by `1 <= i && i <= N`, to a million values";
            return self.fail(|| Fault::unsupported(span, construct));
        }
        let mut extended = [arguments, &[0.0]].concat();
        let mut candidates: Vec<f64> = (low as i64..=high as i64).map(|value| value as f64).collect();
        candidates.retain(|&value| {
            extended[arguments.len()] = value;
            self.test(condition, &extended)
        });
        match (&mut self.assigning, &candidates[..]) {
            (_, []) => self.fail(|| Fault::new(FaultKind::BadParameter, span, "no value meets this condition")),
            (_, &[only]) => only,
            (Some(assigning), _) => candidates[assigning.effects.choose(candidates.len())],
            (None, _) => self.fail(|| Fault::unsupported(span, "`any` outside an assignment")),
        }
    }

    #[inline(never)]
    fn apply(&mut self, function: u32, parts: &[Code], span: Span, arguments: &[f64]) -> f64 {
        self.calls = if self.depth == 0 { 0 } else { self.calls + 1 };
        let Some(body) = self.functions.get(function) else {
            return self.fail(|| Fault::unsupported(span, "a function in its own definition's bounds"));
        };
        if self.fault.is_some() || self.depth >= CALL_DEPTH || self.calls >= CALLS {
            let message = || format!("this function nests more than {CALL_DEPTH} calls, or makes more than {CALLS}");
            return self.fail(|| Fault::new(FaultKind::Limit, span, message()));
        }
        let (mut few, mut many) = ([0.0; 4], Vec::new());
        let passed = few.get_mut(..parts.len()).unwrap_or_else(|| {
            many.resize(parts.len(), 0.0);
            &mut many
        });
        for (value, part) in passed.iter_mut().zip(parts) {
            *value = self.number(part, arguments);
        }
        self.depth += 1;
        let result = self.number(body, passed);
        self.depth -= 1;
        result
    }
}

fn bad_parameter(distribution: Distribution, arguments: [f64; 2], rule: &str, span: Span) -> Fault {
    let shown: Vec<String> = arguments[..distribution.parameters().len()].iter().map(f64::to_string).collect();
    let message = format!("cannot draw from `{}({})`: {rule}", distribution.name(), shown.join(", "));
    Fault::new(FaultKind::BadParameter, span, message)
}
