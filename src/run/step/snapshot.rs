//! Saves a machine's state as a few bytes, which are equal exactly if the states are, and puts a
//! machine into a state, whole or part by part. No action runs, and no timer starts.

use super::machine::Machine;
use crate::base::expr::LARGEST_INT;
use crate::base::varint::{read, write};
use crate::chart::{Chart, EventId, HistoryId, StateId, StateKind, VariableId};

/// Precedes the bits of a value that is no integer. Integers are written as even numbers.
const FRACTION: u64 = 1;

impl Machine<'_> {
    /// Each active or-state, with its active child.
    pub fn active_children(&self) -> impl Iterator<Item = (StateId, StateId)> {
        let is_or = |state: &StateId| self.program.nodes[state.index()].kind == StateKind::Or;
        self.active_states(Chart::ROOT).filter(is_or).map(|state| (state, self.child[state.index()]))
    }

    /// The states that `history` would enter; none until its parent has been left.
    pub fn remembered(&self, history: HistoryId) -> &[StateId] {
        &self.records[history.index()]
    }

    /// Appends the active states, the variables, the histories and the queue.
    pub fn save(&self, bytes: &mut Vec<u8>) {
        self.save_some(bytes, |_| true);
    }

    /// As [`Machine::save`], but writes 0 for the variables that do not matter.
    pub fn save_some(&self, bytes: &mut Vec<u8>, matters: impl Fn(VariableId) -> bool) {
        let nodes = &self.program.nodes;
        for (state, child) in self.active_children() {
            write(bytes, (child.index() - state.index()) as u64);
        }
        for (index, &value) in self.slots[nodes.len()..].iter().enumerate() {
            let whole = value as i64;
            if !matters(VariableId::new(index)) {
                write(bytes, 0);
            } else if whole as f64 == value && value.abs() <= LARGEST_INT {
                write(bytes, whole.unsigned_abs() << 2 | u64::from(whole < 0) << 1);
            } else {
                write(bytes, FRACTION);
                write(bytes, value.to_bits());
            }
        }
        for record in &self.records {
            write_list(bytes, record.iter().map(|state| state.index()));
        }
        write_list(bytes, self.queue.iter().map(|event| event.index()));
    }

    /// Takes on the state that [`Machine::save`] wrote at the start of `bytes`, and returns its length.
    pub fn restore(&mut self, bytes: &[u8]) -> usize {
        self.clear();
        let nodes = &self.program.nodes;
        let mut rest = bytes;
        let mut next = Some(Chart::ROOT);
        while let Some(state) = next {
            self.slots[state.index()] = 1.0;
            self.register(state);
            if nodes[state.index()].kind == StateKind::Or {
                self.child[state.index()] = StateId::new(state.index() + read(&mut rest) as usize);
            }
            next = self.next_active(state, Chart::ROOT);
        }
        for slot in &mut self.slots[nodes.len()..] {
            *slot = match read(&mut rest) {
                FRACTION => f64::from_bits(read(&mut rest)),
                whole if whole & 2 == 0 => (whole >> 2) as f64,
                whole => -((whole >> 2) as f64),
            };
        }
        for record in &mut self.records {
            record.extend(read_list(&mut rest).map(StateId::new));
        }
        self.queue.extend(read_list(&mut rest).map(EventId::new));
        bytes.len() - rest.len()
    }

    #[inline]
    pub fn set_variable(&mut self, variable: VariableId, value: f64) {
        let slot = self.program.nodes.len() + variable.index();
        self.slots[slot] = value;
        self.alert(slot, drop);
    }

    /// Activates `state`, unless it is active, and below each or-state the child that `child_of` names.
    pub fn set_active(&mut self, state: StateId, child_of: &impl Fn(StateId) -> StateId) {
        if self.is_active(state) {
            return;
        }
        let (program, node) = (self.program, &self.program.nodes[state.index()]);
        self.slots[state.index()] = 1.0;
        self.child[node.parent.index()] = state;
        if node.is_plain {
            return;
        }
        self.register(state);
        self.alert(state.index(), drop);
        match node.kind {
            StateKind::Basic => {}
            StateKind::Or => self.set_active(child_of(state), child_of),
            StateKind::And => program.children(state).for_each(|region| self.set_active(region, child_of)),
        }
    }

    /// Deactivates `state` and all inside it. An active parent must then get another child.
    pub fn set_inactive(&mut self, state: StateId) {
        if !self.is_active(state) {
            return;
        }
        let (program, node) = (self.program, &self.program.nodes[state.index()]);
        self.slots[state.index()] = 0.0;
        if node.is_plain {
            return;
        }
        program.details[state.index()].memberships.iter().for_each(|&membership| self.active_sets.leave(membership));
        self.alert(state.index(), drop);
        match node.kind {
            StateKind::Basic => {}
            StateKind::Or => self.set_inactive(self.child[state.index()]),
            StateKind::And => program.children(state).for_each(|region| self.set_inactive(region)),
        }
    }

    pub fn set_remembered(&mut self, history: HistoryId, states: &[StateId]) {
        states.clone_into(&mut self.records[history.index()]);
    }

    #[inline]
    pub fn set_queue(&mut self, events: &[EventId]) {
        self.queue.clear();
        events.iter().for_each(|&event| self.queue.push_back(event));
    }
}

fn write_list(bytes: &mut Vec<u8>, items: impl ExactSizeIterator<Item = usize>) {
    write(bytes, items.len() as u64);
    items.for_each(|item| write(bytes, item as u64));
}

fn read_list(bytes: &mut &[u8]) -> impl Iterator<Item = usize> {
    (0..read(bytes)).map(|_| read(bytes) as usize)
}
