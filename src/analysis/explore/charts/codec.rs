//! Where each part of a chart's state lies in its packed words.

use super::memo::Reads;
use crate::analysis::explore::packing::{Field, Interner, Layout};
use crate::base::expr::Type;
use crate::chart::{Chart, EventId, HistoryId, StateId, StateKind, Target, VariableId};
use crate::run::step::{Machine, Scope, Slots};

/// The most contents that the queue, or one history, may have in a search.
const MOST_CONTENTS: u64 = (1 << 24) - 1;

pub(super) struct Codec<'a> {
    chart: &'a Chart,
    /// For each or-state, the position of its active child; 0 while it is not active itself.
    pub children: Vec<Field>,
    /// For each state, its parent's field and its own position there.
    pub homes: Vec<(Field, u64)>,
    /// For each state, the words that show it to be active: an index, a mask, and the bits under that.
    signs: Vec<Box<[(usize, u64, u64)]>>,
    pub variables: Vec<Variable>,
    pub histories: Vec<History>,
    /// For each state, the histories that remember it.
    pub histories_of: Vec<Vec<HistoryId>>,
    pub queue: Field,
    pub queues: Interner<Vec<EventId>>,
    /// Set only in the state that follows a run-time error, which has nothing else.
    pub error: Field,
    /// The bits of the or-states and variables in each word, and what each bit belongs to.
    own_bits: Vec<u64>,
    parts: Vec<Option<Part>>,
    contents_bytes: usize,
}

/// A state that formulas can read without a machine.
pub(super) struct Packed<'a>(pub &'a Codec<'a>, pub &'a [u64]);

impl Slots for &Packed<'_> {
    #[inline(always)]
    fn slot(self, index: usize) -> f64 {
        let Packed(codec, state) = self;
        match index.checked_sub(codec.signs.len()) {
            Some(variable) => codec.variables[variable].get(state),
            None => f64::from(codec.is_in(state, StateId::new(index))),
        }
    }
}

#[derive(Clone, Copy)]
enum Part {
    Child(StateId),
    Variable(VariableId),
}

pub(super) struct Variable {
    /// It has no bits if it is not kept.
    pub field: Field,
    /// The value that is packed as 0, if its range is known. Else its field has the bits of the `f64`.
    low: Option<i64>,
}

pub(super) struct History {
    pub field: Field,
    records: Interner<Vec<StateId>>,
    /// Whether what it holds can matter while its parent is not active, and while it is.
    matters: [bool; 2],
    /// A record that is as good as none.
    usual: Option<StateId>,
}

impl Variable {
    #[inline]
    pub fn pack(&self, value: f64) -> u64 {
        match self.low {
            _ if self.field.mask == 0 => 0,
            Some(low) => (value as i64 - low) as u64,
            None => value.to_bits(),
        }
    }

    #[inline]
    pub fn get(&self, state: &[u64]) -> f64 {
        let bits = self.field.get(state);
        self.low.map_or(f64::from_bits(bits), |low| (low + bits as i64) as f64)
    }
}

impl<'a> Codec<'a> {
    /// With `matters`, only those variables are kept, and histories only while they can be read.
    pub fn new(chart: &'a Chart, layout: &mut Layout, matters: Option<&[bool]>) -> Self {
        let choices = |state: &crate::chart::State| if state.kind == StateKind::Or { state.children.len() } else { 1 };
        let children: Vec<Field> = chart.states.values().map(|state| layout.field(choices(state) as u64 - 1)).collect();
        let mut homes = vec![(Field::default(), 0); chart.states.len()];
        for (id, state) in chart.states.iter().filter(|(_, state)| state.kind == StateKind::Or) {
            (0..).zip(&state.children).for_each(|(at, child)| homes[child.index()] = (children[id.index()], at));
        }
        let mut signs: Vec<Box<[(usize, u64, u64)]>> = Vec::new();
        for (state, &(field, position)) in chart.states.values().zip(&homes) {
            let mut own = state.parent.map_or(Vec::new(), |parent| signs[parent.index()].to_vec());
            let (word, mask, bits) = (field.word as usize, field.mask << field.shift, position << field.shift);
            match own.iter_mut().find(|sign| sign.0 == word) {
                Some(sign) => *sign = (word, sign.1 | mask, sign.2 | bits),
                None => own.push((word, mask, bits)),
            }
            signs.push(own.into());
        }
        let mut histories_of = vec![Vec::new(); chart.states.len()];
        chart.histories.iter().for_each(|(id, history)| histories_of[history.parent.index()].push(id));
        let mut queues = Interner::default();
        queues.intern(&[][..]);
        let mut codec = Self {
            chart,
            variables: variables(chart, layout, matters),
            histories: histories(chart, layout, matters.is_some()),
            queue: layout.field(queue_contents(chart)),
            error: layout.field(1),
            own_bits: vec![0; layout.words()],
            parts: vec![None; 64 * layout.words()],
            children,
            homes,
            signs,
            histories_of,
            queues,
            contents_bytes: 0,
        };
        for part in chart.states.ids().map(Part::Child).chain(chart.variables.ids().map(Part::Variable)) {
            let field = codec.field(part);
            field.set(&mut codec.own_bits, field.mask);
            let first = 64 * field.word as usize + field.shift as usize;
            codec.parts[first..][..field.mask.count_ones() as usize].fill(Some(part));
        }
        codec
    }

    fn field(&self, part: Part) -> Field {
        match part {
            Part::Child(state) => self.children[state.index()],
            Part::Variable(variable) => self.variables[variable.index()].field,
        }
    }

    pub fn bytes(&self) -> usize {
        self.contents_bytes
    }

    /// The active child of an active or-state.
    #[inline]
    pub fn child(&self, state: &[u64], parent: StateId) -> StateId {
        self.chart.states[parent].children[self.children[parent.index()].get(state) as usize]
    }

    #[inline]
    pub fn is_in(&self, state: &[u64], id: StateId) -> bool {
        self.signs[id.index()].iter().all(|&(word, mask, bits)| state[word] & mask == bits)
    }

    /// Notes the fields that settle one of the machine's slots.
    pub fn note_slot(&self, state: &[u64], slot: usize, reads: &mut Reads) {
        match slot.checked_sub(self.homes.len()) {
            Some(variable) => reads.note(self.variables[variable].field),
            None => drop(self.note_way_down(state, StateId::new(slot), reads)),
        }
    }

    fn note_way_down(&self, state: &[u64], id: StateId, reads: &mut Reads) -> bool {
        let (field, position) = self.homes[id.index()];
        self.chart.states[id].parent.is_none_or(|parent| self.note_way_down(state, parent, reads)) && {
            reads.note(field);
            field.get(state) == position
        }
    }

    /// `None` if there are too many.
    pub fn number_queue(&mut self, events: &[EventId]) -> Option<u64> {
        if events.is_empty() { Some(0) } else { number(&mut self.queues, events, &mut self.contents_bytes) }
    }

    pub fn is_forgotten_inside(&self, id: HistoryId) -> bool {
        !self.histories[id.index()].matters[1]
    }

    /// What to keep of a history after a step that entered or left its parent.
    pub fn number_record(&mut self, id: HistoryId, machine: &Machine<'_>) -> Option<u64> {
        let (history, record) = (&mut self.histories[id.index()], machine.remembered(id));
        let is_active = machine.values().is_in(self.chart.histories[id].parent);
        if !history.matters[usize::from(is_active)] || record == history.usual.as_slice() {
            return Some(0);
        }
        number(&mut history.records, record, &mut self.contents_bytes)
    }

    /// Puts `machine` into `state`, whatever it was in.
    pub fn load(&self, machine: &mut Machine<'_>, state: &[u64]) {
        machine.clear();
        for (id, variable) in self.chart.variables.ids().zip(&self.variables) {
            machine.set_variable(id, variable.get(state));
        }
        machine.set_active(Chart::ROOT, &|parent| self.child(state, parent));
        self.load_lists(machine, state);
    }

    /// Takes `machine` from `old` to `new`, at a cost that follows their difference.
    #[inline]
    pub fn reload(&self, machine: &mut Machine<'_>, old: &[u64], new: &[u64], switched: &mut Vec<StateId>) {
        for (word, own) in self.own_bits.iter().enumerate() {
            let mut changed = (old[word] ^ new[word]) & own;
            while changed != 0 {
                let part = self.parts[64 * word + changed.trailing_zeros() as usize].expect("the bit is ours");
                let field = self.field(part);
                changed &= !(field.mask << field.shift);
                match part {
                    Part::Variable(id) => machine.set_variable(id, self.variables[id.index()].get(new)),
                    Part::Child(parent) => {
                        machine.set_inactive(self.child(old, parent));
                        switched.push(parent);
                    }
                }
            }
        }
        for parent in switched.drain(..) {
            if machine.values().is_in(parent) {
                machine.set_active(self.child(new, parent), &|parent| self.child(new, parent));
            }
        }
        self.load_lists(machine, new);
    }

    #[inline]
    fn load_lists(&self, machine: &mut Machine<'_>, state: &[u64]) {
        for (id, history) in self.chart.histories.ids().zip(&self.histories) {
            machine.set_remembered(id, &history.records[history.field.get(state) as u32]);
        }
        machine.set_queue(&self.queues[self.queue.get(state) as u32]);
    }

    pub fn name_variables(&self, state: &[u64], each: &mut dyn FnMut(&str, f64)) {
        for (variable, packed) in self.chart.variables.values().zip(&self.variables) {
            each(&variable.name, packed.get(state));
        }
        each("queue", self.queues[self.queue.get(state) as u32].len() as f64);
    }
}

fn number<T: Clone + Eq + std::hash::Hash>(lists: &mut Interner<Vec<T>>, list: &[T], bytes: &mut usize) -> Option<u64> {
    let known = lists.len();
    let number = u64::from(lists.intern(list));
    *bytes += (lists.len() - known) * (128 + 2 * size_of_val(list));
    (number <= MOST_CONTENTS).then_some(number)
}

fn variables(chart: &Chart, layout: &mut Layout, matters: Option<&[bool]>) -> Vec<Variable> {
    let mut scope = Scope::new(chart);
    let variable = |(id, variable): (VariableId, &crate::chart::Variable)| {
        let range = match &variable.range {
            Some((low, high)) => Some([scope.constant(low), scope.constant(high)].map(|bound| bound as i64)),
            None => (variable.ty == Type::Bool).then_some([0, 1]),
        };
        let low = range.map(|[low, _]| low);
        if matters.is_some_and(|matters| !matters[id.index()]) {
            return Variable { field: Field::default(), low };
        }
        match range.and_then(|[low, high]| high.checked_sub(low)) {
            Some(width) => Variable { field: layout.field(width.max(0) as u64), low },
            None => Variable { field: layout.field(u64::MAX), low: None },
        }
    };
    chart.variables.iter().map(variable).collect()
}

fn histories(chart: &Chart, layout: &mut Layout, forgets: bool) -> Vec<History> {
    let mut configurations = vec![1_u64; chart.states.len()];
    for (id, state) in chart.states.iter().rev().filter(|(_, state)| state.kind != StateKind::Basic) {
        let join = if state.kind == StateKind::And { u64::saturating_mul } else { u64::saturating_add };
        let inner = state.children.iter().map(|child| configurations[child.index()]);
        configurations[id.index()] = inner.reduce(join).unwrap_or(1);
    }
    // Leaving the parent makes a new record, so while that is active, only a move inside it reads the old one.
    let mut matters = vec![[!forgets; 2]; chart.histories.len()];
    let defaults = chart.states.values().map(|state| &state.default);
    let defaults = defaults.chain(chart.histories.values().map(|history| &history.default)).flatten();
    let by_transitions = chart.transitions.values().flat_map(|transition| {
        transition.branches().map(move |branch| (&branch.targets, Some(chart.scope_of(transition))))
    });
    for (targets, scope) in defaults.map(|entry| (&entry.targets, None)).chain(by_transitions) {
        for &target in targets {
            if let Target::History(id) = target {
                matters[id.index()][0] = true;
                matters[id.index()][1] |= scope == Some(chart.histories[id].parent);
            }
        }
    }
    let history = |(id, history): (HistoryId, &crate::chart::History)| {
        let (parent, matters) = (history.parent, matters[id.index()]);
        let most =
            if history.deep { configurations[parent.index()] } else { chart.states[parent].children.len() as u64 };
        let mut records = Interner::default();
        records.intern(&[][..]);
        let usual = chart.plain_default(parent).filter(|_| forgets && history.default.is_none());
        History { field: layout.field(if matters[0] { most.min(MOST_CONTENTS) } else { 0 }), records, matters, usual }
    };
    chart.histories.iter().map(history).collect()
}

/// A bound on the lists of events that the queue can hold between steps, besides the empty one.
fn queue_contents(chart: &Chart) -> u64 {
    let events = chart.queued_events().len() as u64;
    (0..chart.queue_length).fold(0, |shorter, _| ((shorter + 1) * events).min(MOST_CONTENTS))
}
