//! The moves that are enabled in a state.
//!
//! A move is one edge, or several that synchronise. Just one of them *leads*: only leading edges
//! are tried, and each looks for its partners. Where partners can join in several ways, the move
//! is listed once, with the number of combinations, so that a run can pick one without listing all.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use rustc_hash::FxHashSet;

use super::code::Code;
use super::evaluate::Evaluator;
use super::fault::{Fault, FaultKind};
use super::location::{Edge, KEYS, Lead, Location, LocationId, Offer, Rule, Slot, Synchronisation};
use super::{Label, Machine, State};
use crate::base::diagnostic::Span;
use crate::base::time::Deadline;

/// The most moves that are listed one by one.
const MOST_LISTED: f64 = 1e5;

/// Counts of combinations are capped here, to stay finite.
const MOST_COMBINATIONS: f64 = 1e300;

/// Up to this many indexed leads, a linear search is quicker than a binary one.
const FEW_KEYS: usize = 8;

/// For the component to leave out of a synchronisation, when there is none.
pub(super) const NO_SLOT: Slot = Slot::MAX;

/// How a run treats the moves that are enabled.
#[derive(Clone, Debug, Default)]
pub(crate) struct Policy {
    /// The actions that happen only through [`Machine::offer`], sorted.
    pub inputs: Vec<Label>,
    /// If given, that holds only where one of these steps leads the move.
    pub input_steps: Option<FxHashSet<Span>>,
    /// Whether endless moves at one instant are an error even if the model has no delays at all.
    pub expects_time: bool,
    /// Whether to look for open delays, which costs time.
    pub reports_delays: bool,
    /// Whether to remember which threads only wait. That pays if there are many, and a move concerns few.
    pub keeps_agenda: bool,
}

/// The enabled moves of one state. Using it again saves allocation.
#[derive(Clone, Debug, Default)]
pub(crate) struct Moves {
    pub(super) list: Vec<Move>,
    parts: Vec<Part>,
    /// The first later time at which a guard can change.
    pub(super) next_change: Deadline,
}

#[derive(Clone, Debug)]
pub(super) struct Move {
    pub label: Label,
    /// Its edges, the leading one first.
    parts: Range<u32>,
    /// The position of its lead in that edge's location, which counts the unindexed leads first.
    lead: u32,
    /// Its relative chance of being picked: the number of combinations of partners that it stands
    /// for, of which `parts` holds one, or in a race its rate.
    pub ways: f64,
}

/// An edge that takes part in a move.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Part {
    pub location: LocationId,
    pub edge: u32,
}

impl Moves {
    pub fn len(&self) -> usize {
        self.list.len()
    }

    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    pub fn label(&self, index: usize) -> Label {
        self.list[index].label
    }

    #[inline]
    pub(super) fn parts(&self, index: usize) -> &[Part] {
        let Range { start, end } = self.list[index].parts;
        &self.parts[start as usize..end as usize]
    }
}

impl<'m> Location<'m> {
    fn lead(&self, index: u32) -> &Lead {
        self.unindexed.get(index as usize).unwrap_or_else(|| &self.indexed[index as usize - self.unindexed.len()].1)
    }

    #[inline]
    pub(super) fn offers(&self, label: Label) -> impl Iterator<Item = &Offer> + Clone {
        let first = self.offers.partition_point(|&(offered, _)| offered < label);
        self.offers[first..].iter().take_while(move |&&(offered, _)| offered == label).map(|(_, offer)| offer)
    }
}

impl<'m> Machine<'m> {
    /// Lists every move whose guards hold now, those with a rate too.
    pub fn moves(&self, state: &State, moves: &mut Moves) -> Result<(), Fault> {
        self.scan(state, moves)?;
        self.expand_combinations(state, moves)
    }

    /// Where the leading edge of a move is written.
    pub fn span(&self, moves: &Moves, index: usize) -> Span {
        self.edge(moves.parts(index)[0]).span
    }

    /// Where each edge of a move is written.
    pub fn spans(&self, moves: &Moves, index: usize) -> impl Iterator<Item = Span> {
        moves.parts(index).iter().map(|&part| self.edge(part).span)
    }

    /// Removes the moves that have a rate.
    pub fn keep_immediate(&self, Moves { list, parts, .. }: &mut Moves) {
        let has_rate = |found: &Move| found.parts.clone().any(|part| self.edge(parts[part as usize]).rate.is_some());
        list.retain(|found| !self.has_rates || !has_rate(found));
    }

    /// The rate of a move, if it has one. Those of partners multiply.
    pub fn rate(&self, state: &State, moves: &Moves, index: usize) -> Result<Option<f64>, Fault> {
        let mut product = None;
        for edge in moves.parts(index).iter().map(|&part| self.edge(part)) {
            let Some(code) = &edge.rate else { continue };
            let mut evaluator = self.evaluator(state);
            let rate = evaluator.value(code);
            if !(0.0..f64::INFINITY).contains(&evaluator.finish(rate)?) {
                let message = format!("the rate of this step is {rate}, but must be finite and not negative");
                return Err(Fault::new(FaultKind::BadWeights, edge.span, message));
            }
            product = Some(product.unwrap_or(1.0) * rate);
        }
        Ok(product)
    }

    #[inline]
    pub(super) fn edge(&self, part: Part) -> &Edge<'m> {
        &self.tables.locations[part.location].edges[part.edge as usize]
    }

    fn is_input(&self, policy: &Policy, label: Label, leader: Part) -> bool {
        policy.inputs.binary_search(&label).is_ok()
            && policy.input_steps.as_ref().is_none_or(|steps| steps.contains(&self.edge(leader).span))
    }

    /// Removes the moves that wait for the environment.
    pub(super) fn withhold_inputs(&self, policy: &Policy, Moves { list, parts, .. }: &mut Moves) {
        list.retain(|found| !self.is_input(policy, found.label, parts[found.parts.start as usize]));
    }

    /// The synchronisations of a move's leading edge.
    fn joins(&self, moves: &Moves, index: usize) -> &[(Arc<Synchronisation>, Slot)] {
        &self.tables.locations[moves.parts(index)[0].location].lead(moves.list[index].lead).joins
    }

    /// Lists one move for each enabled leading edge, however many combinations of partners it has.
    #[inline]
    pub(super) fn scan(&self, state: &State, moves: &mut Moves) -> Result<(), Fault> {
        self.scan_with::<false>(state, moves)
    }

    /// If `UNTIMED`, a guard counts as true if it is for some values of the clocks.
    #[inline]
    pub(super) fn scan_with<const UNTIMED: bool>(&self, state: &State, moves: &mut Moves) -> Result<(), Fault> {
        moves.list.clear();
        moves.parts.clear();
        let mut search = Search::<UNTIMED> { machine: self, state, evaluator: self.evaluator(state), moves };
        for (word, &bits) in state.busy.iter().enumerate() {
            let mut bits = bits;
            while bits != 0 {
                let id = state.locations[word * 64 + bits.trailing_zeros() as usize];
                bits &= bits - 1;
                for (index, lead) in self.tables.locations[id].unindexed.iter().enumerate() {
                    search.lead(id, index, lead);
                }
            }
        }
        let (key, mut entry) = self.key_and_index(state);
        while entry != 0 {
            let slot;
            (slot, entry) = self.tables.index_entries[entry];
            let Some(&id) = state.locations.get(slot as usize) else { continue };
            let Location { unindexed, indexed, .. } = &self.tables.locations[id];
            let first = if indexed.len() > FEW_KEYS { indexed.partition_point(|&(needed, _)| needed < key) } else { 0 };
            for (index, (needed, lead)) in (unindexed.len() + first..).zip(&indexed[first..]) {
                if *needed == key {
                    search.lead(id, index, lead);
                } else if *needed > key {
                    break;
                }
            }
        }
        let Search { evaluator, moves, .. } = search;
        moves.next_change = evaluator.next_change;
        if moves.list.len() > 1 {
            self.sort(moves);
        }
        evaluator.finish(())
    }

    /// As [`Machine::scan`], for the moves that the threads in `slots` lead.
    pub(super) fn scan_threads(&self, state: &State, slots: &[Slot], moves: &mut Moves) -> Result<(), Fault> {
        moves.list.clear();
        moves.parts.clear();
        let key = self.key_value(state);
        let mut search = Search::<false> { machine: self, state, evaluator: self.evaluator(state), moves };
        for id in slots.iter().map(|&slot| state.locations[slot as usize]) {
            let Location { unindexed, indexed, .. } = &self.tables.locations[id];
            unindexed.iter().enumerate().for_each(|(index, lead)| search.lead(id, index, lead));
            let keyed = (unindexed.len()..).zip(indexed).filter(|(_, (needed, _))| *needed == key);
            keyed.for_each(|(index, (_, lead))| search.lead(id, index, lead));
        }
        let Search { evaluator, moves, .. } = search;
        moves.next_change = evaluator.next_change;
        if moves.list.len() > 1 {
            self.sort(moves);
        }
        evaluator.finish(())
    }

    #[inline(always)]
    pub(super) fn key_value(&self, state: &State) -> i32 {
        self.key.map_or(KEYS.end, |address| state.values[address as usize] as i32)
    }

    /// The value of the key variable, and the head of the linked list of slots that have a guard on that value.
    #[inline(always)]
    fn key_and_index(&self, state: &State) -> (i32, u32) {
        let key = self.key_value(state);
        let newest = self.tables.key_index.get(key.wrapping_sub(KEYS.start) as u32);
        (key, newest.map_or(0, |newest| newest.load(Ordering::Acquire)))
    }

    /// A fast path for most moves inside a step: the only enabled move, if the indexes leave just one
    /// candidate edge, and that has no further guard, no partner and no rate.
    #[inline(always)]
    pub(super) fn only_move(&self, state: &State) -> Option<(Label, &Edge<'m>)> {
        let (key, entry) = self.key_and_index(state);
        let mut mover = match (entry != 0).then(|| self.tables.index_entries[entry]) {
            None => None,
            Some((slot, 0)) => Some(slot as usize),
            Some(_) => return None,
        };
        for (word, &bits) in state.busy.iter().enumerate().filter(|&(_, &bits)| bits != 0) {
            let slot = word * 64 + bits.trailing_zeros() as usize;
            if bits & (bits - 1) != 0 || *mover.get_or_insert(slot) != slot {
                return None;
            }
        }
        let Location { unindexed, indexed, edges, .. } = &self.tables.locations[*state.locations.get(mover?)?];
        let lead = match (&unindexed[..], indexed.len()) {
            ([only], 0) => only,
            ([], 1..=FEW_KEYS) => {
                let mut leads = indexed.iter().filter(|&&(needed, _)| needed == key);
                &leads.next().filter(|_| leads.next().is_none())?.1
            }
            _ => return None,
        };
        let edge = &edges[lead.edge as usize];
        (lead.guard.is_empty() && lead.joins.is_empty() && edge.rate.is_none()).then_some((lead.label, edge))
    }

    /// Puts the moves in a fixed order. That of the slots depends on which run built them first, so a
    /// seed would not give the same run each time.
    fn sort(&self, moves: &mut Moves) {
        let leader = |found: &Move| &self.tables.locations[moves.parts[found.parts.start as usize].location];
        moves.list.sort_unstable_by_key(|found| (leader(found).rank, found.lead));
    }

    /// Gives each combination of partners a move of its own.
    #[inline]
    pub(super) fn expand_combinations(&self, state: &State, moves: &mut Moves) -> Result<(), Fault> {
        self.expand_combinations_with::<false>(state, moves)
    }

    pub(super) fn expand_combinations_with<const UNTIMED: bool>(
        &self,
        state: &State,
        moves: &mut Moves,
    ) -> Result<(), Fault> {
        for index in 0..moves.len() {
            let ways = moves.list[index].ways;
            if ways > 1.0 && moves.len() as f64 + ways > MOST_LISTED {
                let message = format!("more than {MOST_LISTED} moves are enabled at once");
                return Err(Fault::new(FaultKind::Limit, self.span(moves, index), message));
            }
            moves.list[index].ways = 1.0;
            for way in 1..ways as usize {
                moves.list.push(moves.list[index].clone());
                self.combine::<UNTIMED>(state, moves, moves.len() - 1, way as f64, &mut |rest, ways| {
                    let digit = *rest % ways;
                    *rest = (*rest / ways).floor();
                    digit
                })?;
            }
        }
        Ok(())
    }

    /// Sets the parts of a move to its combination of partners numbered `way`, a mixed-radix number.
    /// `digit` is called with it and the number of options of each partner, and returns the one to take.
    pub(super) fn combine<const UNTIMED: bool>(
        &self,
        state: &State,
        moves: &mut Moves,
        index: usize,
        mut way: f64,
        digit: &mut Digit<'_>,
    ) -> Result<(), Fault> {
        let (leader, joins, start) = (moves.parts(index)[0], self.joins(moves, index), moves.parts.len() as u32);
        moves.parts.push(leader);
        let mut search = Search::<UNTIMED> { machine: self, state, evaluator: self.evaluator(state), moves };
        for (join, own) in joins {
            let ways = search.count(|search| search.join(join, *own));
            search.select_join(join, *own, digit(&mut way, ways), digit);
        }
        search.moves.list[index].parts = start..search.moves.parts.len() as u32;
        search.evaluator.finish(())
    }
}

type Digit<'a> = dyn FnMut(&mut f64, f64) -> f64 + 'a;

/// A search for the partners of leading edges. Each method that returns a number counts the enabled
/// combinations, and pushes the edges of the first one to `moves.parts`.
struct Search<'a, 'm, const UNTIMED: bool> {
    machine: &'a Machine<'m>,
    state: &'a State,
    evaluator: Evaluator<'a>,
    moves: &'a mut Moves,
}

impl<'a, 'm, const UNTIMED: bool> Search<'a, 'm, UNTIMED> {
    #[inline(always)]
    fn holds(&mut self, guard: &Code) -> bool {
        if UNTIMED { self.evaluator.can_be(guard, true) } else { self.evaluator.holds(guard) }
    }

    #[inline(always)]
    fn lead(&mut self, location: LocationId, index: usize, lead: &Lead) {
        if !lead.guard.iter().all(|part| self.holds(part)) {
            return;
        }
        let start = self.moves.parts.len() as u32;
        self.moves.parts.push(Part { location, edge: lead.edge });
        let ways = if lead.joins.is_empty() { 1.0 } else { self.partners(lead) };
        if ways > 0.0 {
            let parts = start..self.moves.parts.len() as u32;
            self.moves.list.push(Move { label: lead.label, parts, lead: index as u32, ways });
        }
    }

    #[inline(never)]
    fn partners(&mut self, lead: &Lead) -> f64 {
        self.product(lead.joins.iter(), |search, (join, own)| search.join(join, *own))
    }

    fn join(&mut self, join: &Synchronisation, except: Slot) -> f64 {
        let slots = join.slots.iter().copied().filter(|&slot| slot != except);
        let thread = |search: &mut Self, slot| search.thread(slot, join.label);
        if join.rule == Rule::One { self.sum(slots, thread) } else { self.product(slots, thread) }
    }

    fn location(&self, slot: Slot) -> (LocationId, &'a Location<'m>) {
        let id = self.state.locations[slot as usize];
        (id, &self.machine.tables.locations[id])
    }

    fn thread(&mut self, slot: Slot, label: Label) -> f64 {
        let (id, location) = self.location(slot);
        self.sum(location.offers(label), |search, offer| search.offer(id, location, offer))
    }

    #[inline]
    fn offer(&mut self, id: LocationId, location: &Location<'m>, offer: &Offer) -> f64 {
        match *offer {
            Offer::Edge(edge) if self.holds(&location.edges[edge as usize].guard) => {
                self.moves.parts.push(Part { location: id, edge });
                1.0
            }
            Offer::Edge(_) => 0.0,
            Offer::Synchronisation(ref join) => self.join(join, NO_SLOT),
        }
    }

    #[inline]
    fn sum<T>(&mut self, items: impl Iterator<Item = T>, mut ways: impl FnMut(&mut Self, T) -> f64) -> f64 {
        items.fold(0.0, |total, item| match total {
            0.0 => ways(self, item),
            _ => total + self.count(|search| ways(search, item)),
        })
    }

    #[inline]
    fn product<T>(&mut self, items: impl Iterator<Item = T>, mut ways: impl FnMut(&mut Self, T) -> f64) -> f64 {
        let (start, mut product) = (self.moves.parts.len(), 1.0);
        for item in items {
            match ways(self, item) {
                0.0 => {
                    self.moves.parts.truncate(start);
                    return 0.0;
                }
                ways => product = MOST_COMBINATIONS.min(product * ways),
            }
        }
        product
    }

    /// Runs `ways` only for its count, and drops the edges that it pushes.
    fn count(&mut self, ways: impl FnOnce(&mut Self) -> f64) -> f64 {
        let start = self.moves.parts.len();
        let ways = ways(self);
        self.moves.parts.truncate(start);
        ways
    }

    /// With the combinations of all `items` numbered in turn: the item that has number `way`, and the
    /// number of that combination within the item.
    fn locate<T: Copy>(
        &mut self,
        items: impl Iterator<Item = T>,
        mut way: f64,
        mut ways: impl FnMut(&mut Self, T) -> f64,
    ) -> Option<(T, f64)> {
        let mut last = None;
        for item in items {
            let count = self.count(|search| ways(search, item));
            if way < count {
                return Some((item, way));
            }
            way -= count;
            last = if count > 0.0 { Some((item, 0.0)) } else { last };
        }
        last
    }

    fn select_join(&mut self, join: &Synchronisation, except: Slot, mut way: f64, digit: &mut Digit<'_>) {
        let slots = join.slots.iter().copied().filter(|&slot| slot != except);
        if join.rule != Rule::One {
            for slot in slots {
                let ways = self.count(|search| search.thread(slot, join.label));
                self.select_thread(slot, join.label, digit(&mut way, ways), digit);
            }
        } else if let Some((slot, way)) = self.locate(slots, way, |search, slot| search.thread(slot, join.label)) {
            self.select_thread(slot, join.label, way, digit);
        }
    }

    fn select_thread(&mut self, slot: Slot, label: Label, way: f64, digit: &mut Digit<'_>) {
        let (id, location) = self.location(slot);
        match self.locate(location.offers(label), way, |search, offer| search.offer(id, location, offer)) {
            Some((&Offer::Edge(edge), _)) => self.moves.parts.push(Part { location: id, edge }),
            Some((Offer::Synchronisation(join), way)) => self.select_join(join, NO_SLOT, way, digit),
            None => {}
        }
    }
}
