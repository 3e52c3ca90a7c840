//! A state of the model, and its compact form.

use super::code::Address;
use super::location::{Declared, IDLE, LocationId, Placement, Slot};
use super::{Kind, Machine, Variable};
use crate::base::time::{Deadline, Time};
use crate::base::varint;

/// A value that an assignment will store.
#[derive(Clone, Copy, Debug)]
pub(super) struct Write {
    pub address: Address,
    pub value: f64,
    pub kind: Kind,
    /// Whether the value is a sample, and so stands for no decimal.
    pub is_drawn: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Change {
    Value(Address),
    Thread(Slot),
}

/// It belongs to the [`Machine`] that started it. Compare states by [`Machine::encode`].
#[derive(Debug, Default)]
pub(crate) struct State {
    /// The globals, then the locals of each instance. A clock holds the time at which it was 0.
    pub(super) values: Vec<f64>,
    /// By address: what a clock's value leaves out of that time. For any other variable 0 if it
    /// holds a sample, and else NaN.
    pub(super) remainders: Vec<f64>,
    /// By slot.
    pub(super) locations: Vec<LocationId>,
    /// A bit for each slot whose location has unindexed leads.
    pub(super) busy: Vec<u64>,
    /// The last deadline that time has reached.
    pub(super) now: Deadline,
    /// During a step: what the transient variables held before it.
    pub(super) transients: Vec<(Address, f64)>,
    /// During a step: the values that simultaneous assignments will store.
    pub(super) pending: Vec<Write>,
    /// During a joint step: the branch that each partner takes.
    pub(super) branches: Vec<usize>,
    /// Whether `changes` has all that has changed since an agenda last looked.
    pub(super) is_watched: bool,
    pub(super) changes: Vec<Change>,
}

impl Clone for State {
    fn clone(&self) -> Self {
        let mut copy = Self::default();
        copy.clone_from(self);
        copy
    }

    fn clone_from(&mut self, source: &Self) {
        self.values.clone_from(&source.values);
        self.remainders.clone_from(&source.remainders);
        self.locations.clone_from(&source.locations);
        self.busy.clone_from(&source.busy);
        self.now = source.now;
        self.is_watched = false;
        self.transients.clear();
    }
}

impl State {
    #[inline]
    pub fn now(&self) -> f64 {
        self.now.time.rounded()
    }

    /// [`State::now`] with all its digits.
    #[inline]
    pub fn time(&self) -> Time {
        self.now.time
    }

    pub(super) fn clear(&mut self) {
        self.values.clear();
        self.remainders.clear();
        self.locations.clear();
        self.busy.clear();
        self.transients.clear();
        self.now = Deadline::limit(Time::ZERO);
        self.is_watched = false;
    }

    /// Ends a step: transient variables get their initial values back.
    #[inline]
    pub(super) fn forget_transients(&mut self) {
        while let Some((address, before)) = self.transients.pop() {
            self.values[address as usize] = before;
        }
    }

    #[inline(always)]
    pub(super) fn make_room(&mut self, (values, slots): (u32, u32)) {
        if self.values.len() < values as usize || self.locations.len() < slots as usize {
            self.grow(values, slots);
        }
    }

    #[cold]
    fn grow(&mut self, values: u32, slots: u32) {
        if self.values.len() < values as usize {
            self.values.resize(values as usize, 0.0);
            self.remainders.resize(values as usize, 0.0);
        }
        if self.locations.len() < slots as usize {
            self.locations.resize(slots as usize, IDLE);
            self.busy.resize(self.locations.len().div_ceil(64), 0);
        }
    }

    #[inline(always)]
    pub(super) fn place(&mut self, Placement { slot, location, busy }: Placement) {
        if self.is_watched && self.locations[slot as usize] != location {
            self.changes.push(Change::Thread(slot));
        }
        self.locations[slot as usize] = location;
        let word = &mut self.busy[slot as usize / 64];
        *word = *word & !(1 << (slot % 64)) | u64::from(busy) << (slot % 64);
    }

    #[inline]
    fn get(&self, address: Address, kind: Kind) -> f64 {
        if kind == Kind::Clock { self.time().since(self.start_of(address)) } else { self.values[address as usize] }
    }

    /// The time at which a clock was 0.
    #[inline]
    pub(super) fn start_of(&self, clock: Address) -> Time {
        Time::from_parts(self.values[clock as usize], self.remainders[clock as usize])
    }

    /// When `clock` reaches the value of the variable `delay`.
    #[inline]
    pub(super) fn deadline(&self, clock: Address, delay: Address) -> Deadline {
        let (start, length) = (self.start_of(clock), self.values[delay as usize]);
        if self.remainders[delay as usize] == 0.0 {
            Deadline::random(start + length.into(), length)
        } else {
            Deadline::fixed(start + Time::as_written(length), length)
        }
    }

    #[inline(always)]
    pub(super) fn set(&mut self, Write { address, value, kind, is_drawn }: Write) {
        if self.is_watched {
            self.changes.push(Change::Value(address));
        }
        let stored = match kind {
            Kind::Clock if value == 0.0 => self.time(),
            Kind::Clock => self.time() - Time::as_written(value),
            _ => Time::from_parts(value, if is_drawn { 0.0 } else { f64::NAN }),
        };
        (self.values[address as usize], self.remainders[address as usize]) = (stored.rounded(), stored.remainder());
    }
}

/// What follows a run of zeros in the compact form.
const ONE: u64 = 0;
const WHOLE: u64 = 1;
const REAL: u64 = 2;
const END: u64 = 3;

impl<'m> Machine<'m> {
    #[inline]
    pub fn get(&self, state: &State, variable: Variable) -> f64 {
        state.get(variable.0, self.kinds[variable.0 as usize])
    }

    #[inline]
    pub fn set(&self, state: &mut State, variable: Variable, value: f64) {
        state.set(Write { address: variable.0, value, kind: self.kinds[variable.0 as usize], is_drawn: false });
    }

    /// The process that each innermost thread is in, unless it has terminated or is in none.
    pub fn processes(&self, state: &State) -> Vec<&'m str> {
        let mut names = Vec::new();
        self.visit_threads(state, 0, &mut |id| {
            let location = &self.tables.locations[id];
            names.extend((location.children.is_empty() && !location.process.is_empty()).then_some(location.process));
        });
        names
    }

    /// Appends a compact form of `state`. It has clocks by their values, and no time, and no local
    /// variables that will not be read again.
    pub fn encode(&self, state: &State, bytes: &mut Vec<u8>) {
        self.encode_some(state, |_| true, |_| true, bytes);
    }

    /// As [`Machine::encode`], with 0 for the globals, by address, and the locals that are not kept.
    pub(super) fn encode_some(
        &self,
        state: &State,
        keep_global: impl Fn(usize) -> bool,
        keep_local: impl Fn(&Declared) -> bool,
        bytes: &mut Vec<u8>,
    ) {
        let mut has_locals = false;
        self.visit_threads(state, 0, &mut |location| {
            has_locals |= !self.tables.locations[location].live.is_empty();
            varint::write(bytes, location.into());
        });
        let mut zeros = 0;
        let mut write = |value: f64| match value {
            0.0 => zeros += 1,
            _ => write_value(bytes, std::mem::take(&mut zeros), value),
        };
        let is_start = state.time() == Time::ZERO;
        for (address, (&kind, &value)) in self.kinds.iter().zip(&state.values).enumerate() {
            // Most are 0, and at time 0 that needs no look at the kind.
            let is_zero = (value == 0.0 && is_start) || !keep_global(address);
            write(if is_zero { 0.0 } else { state.get(address as Address, kind) });
        }
        if has_locals {
            self.visit_threads(state, 0, &mut |location| {
                for (address, declared) in &self.tables.locations[location].live {
                    write(if keep_local(declared) { state.get(*address, declared.kind) } else { 0.0 });
                }
            });
        }
        varint::write(bytes, END);
    }

    /// Makes `state` the one whose compact form `bytes` starts with, at time 0.
    pub fn decode(&self, mut bytes: &[u8], state: &mut State) {
        state.clear();
        state.make_room((self.kinds.len() as u32, 1));
        let mut locals = Vec::new();
        self.decode_thread(&mut bytes, 0, state, &mut locals);
        let mut position = 0;
        loop {
            let token = varint::read(&mut bytes);
            position += (token >> 2) as usize;
            let value = match token & 3 {
                ONE => 1.0,
                WHOLE => {
                    let folded = varint::read(&mut bytes);
                    ((folded >> 1) as i64 ^ -((folded & 1) as i64)) as f64
                }
                REAL => f64::from_bits(varint::read(&mut bytes).swap_bytes()),
                _ => return,
            };
            let global = self.kinds.get(position).map(|&kind| (position as Address, kind));
            let (address, kind) = global.unwrap_or_else(|| locals[position - self.kinds.len()]);
            state.set(Write { address, value, kind, is_drawn: false });
            position += 1;
        }
    }

    fn decode_thread(&self, bytes: &mut &[u8], slot: Slot, state: &mut State, locals: &mut Vec<(Address, Kind)>) {
        let id = varint::read(bytes) as LocationId;
        let location = &self.tables.locations[id];
        state.make_room(location.room);
        state.place(Placement { slot, location: id, busy: !location.unindexed.is_empty() });
        locals.extend(location.live.iter().map(|(address, declared)| (*address, declared.kind)));
        location.children.iter().for_each(|&child| self.decode_thread(bytes, child, state, locals));
    }

    /// Visits the location of the thread in `slot`, then those of the threads below it.
    fn visit_threads(&self, state: &State, slot: Slot, visit: &mut impl FnMut(LocationId)) {
        let location = state.locations[slot as usize];
        visit(location);
        self.tables.locations[location].children.iter().for_each(|&child| self.visit_threads(state, child, visit));
    }
}

fn write_value(bytes: &mut Vec<u8>, zeros: u64, value: f64) {
    let whole = i64::from(value as i32);
    if value == 1.0 {
        varint::write(bytes, zeros << 2 | ONE);
    } else if whole as f64 == value {
        varint::write(bytes, zeros << 2 | WHOLE);
        varint::write(bytes, (whole << 1 ^ whole >> 63) as u64);
    } else {
        varint::write(bytes, zeros << 2 | REAL);
        // Short fractions end in zeros, which a varint drops only at the front.
        varint::write(bytes, value.to_bits().swap_bytes());
    }
}
