//! The values of compiled expressions in one state, and when a condition can next change.

use super::code::{Address, Code};
use super::fault::{Fault, FaultKind};
use super::table::Table;
use super::{Draw, Effects, State, Variable};
use crate::base::diagnostic::Span;
use crate::base::expr::{BinaryOp, Distribution};
use crate::base::time::{Deadline, NEARBY, Time};

/// Nested calls of declared functions, and calls in all, for one value.
const CALL_DEPTH: u32 = 1000;
const CALLS: u32 = 10_000_000;

/// The values that one `any` may choose from.
const CANDIDATES: f64 = 1e6;

/// What only an assignment may use: clocks as numbers, draws and `any`.
pub(super) struct Assigning<'a> {
    pub effects: &'a mut dyn Effects,
    pub into: Option<Variable>,
    pub address: Option<u32>,
    pub whole: bool,
}

/// After a fault it goes on with harmless values; [`Evaluator::finish`] returns the first.
pub(super) struct Evaluator<'a> {
    functions: &'a Table<Code>,
    values: &'a [f64],
    state: &'a State,
    /// Whether clocks are read just after the present instant.
    looks_ahead: bool,
    /// The first later time at which a comparison that was read changes.
    pub next_change: Deadline,
    /// The clock and the delay that were last found not to be due. A guard and its deadline ask the same.
    pending: Option<[Address; 2]>,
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
            state,
            looks_ahead: false,
            next_change: Deadline::NEVER,
            pending: None,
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
        let next_change = self.next_change;
        self.looks_ahead = true;
        let holds = self.holds(code);
        (self.looks_ahead, self.next_change) = (false, next_change);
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
                // Rounded times decide for a deadline that is neither near nor the next.
                let due = self.read(clock) + self.read(delay);
                due * (1.0 - NEARBY) <= self.next_change.time.rounded()
                    && self.pending != Some([clock, delay])
                    && self.is_due(clock, delay)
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
            Code::Clock(place) if self.assigning.is_some() => self.state.time().since(self.start_of(place, arguments)),
            Code::Clock(_) => self.fail(|| Fault::unsupported(Span::NONE, "reading a clock in a function or a rate")),
            Code::ClockAtZero(place) => -self.start_of(place, arguments).rounded(),
            Code::Timed(op, parts) => self.compare_time(*op, parts, arguments),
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
            Code::At { slot, location } => f64::from(self.state.locations.get(*slot as usize) == Some(location)),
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

    #[inline(never)]
    fn is_due(&mut self, clock: Address, delay: Address) -> bool {
        let deadline = self.state.deadline(clock, delay);
        let is_pending = deadline.is_after(self.state.now);
        if is_pending {
            self.changes_at(deadline);
            self.pending = Some([clock, delay]).filter(|_| !self.looks_ahead);
        }
        !is_pending
    }

    #[inline]
    fn changes_at(&mut self, deadline: Deadline) {
        self.next_change = self.next_change.min(deadline);
    }

    /// The time at which the clock in `place` was 0.
    fn start_of(&mut self, place: &Code, arguments: &[f64]) -> Time {
        let address = match *place {
            Code::Read(address) => address,
            Code::Element(first, ref offset) => first + self.number(offset, arguments) as Address,
            _ => unreachable!("a clock is a variable or an element"),
        };
        // As in `read`, a constant is evaluated in an empty state.
        if (address as usize) < self.values.len() { self.state.start_of(address) } else { f64::NAN.into() }
    }

    /// The value of an offset with all its digits, and the size of its largest term that is no clock.
    fn offset(&mut self, code: &Code, arguments: &[f64]) -> (Time, f64) {
        use BinaryOp::{Add, Divide, Multiply, Subtract};
        match code {
            Code::ClockAtZero(place) => (-self.start_of(place, arguments), 0.0),
            Code::If(parts) => {
                let taken = if self.test(&parts[0], arguments) { 1 } else { 2 };
                self.offset(&parts[taken], arguments)
            }
            Code::Binary(op @ (Add | Subtract | Multiply | Divide), parts) if code.holds_clock() => {
                let [(a, a_size), (b, b_size)] = parts.each_ref().map(|part| self.offset(part, arguments));
                match op {
                    Add => (a + b, a_size.max(b_size)),
                    Subtract => (a - b, a_size.max(b_size)),
                    Multiply => (a * b, a_size * b_size),
                    _ => (a / b, a_size / b_size),
                }
            }
            _ => {
                let value = self.number(code, arguments);
                (Time::as_written(value), value.abs())
            }
        }
    }

    /// The crossing does not depend on the present time, so that rounding cannot move it as that passes.
    fn compare_time(&mut self, op: BinaryOp, [offset, slope]: &[Code; 2], arguments: &[f64]) -> f64 {
        let ((offset, size), slope, now) =
            (self.offset(offset, arguments), self.number(slope, arguments), self.state.now);
        if slope == 0.0 {
            let is_zero = offset.rounded().abs() <= Deadline::fixed(now.time, size).tolerance;
            return op.apply(if is_zero { 0.0 } else { offset.rounded() }, 0.0);
        }
        let crossing = Deadline::fixed(-offset / Time::as_written(slope), size / slope);
        let [before, at, after] = [-slope, 0.0, slope].map(|value| op.apply(value, 0.0));
        if !crossing.time.rounded().is_finite() {
            op.apply(offset.rounded(), 0.0)
        } else if crossing.is_after(now) {
            self.changes_at(crossing);
            before
        } else if now.is_after(crossing) || self.looks_ahead {
            after
        } else {
            // A strict bound, such as `clock > 5`, starts to hold at the first instant that can be told apart.
            if after != at {
                self.changes_at(crossing.next());
            }
            at
        }
    }

    fn sample(&mut self, distribution: Distribution, arguments: [f64; 2], span: Span) -> f64 {
        match (distribution.check(arguments), &mut self.assigning) {
            (Ok(()), Some(Assigning { effects, into, address, whole })) => {
                effects.draw(Draw { into: *into, address: *address, whole: *whole, distribution, arguments })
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
