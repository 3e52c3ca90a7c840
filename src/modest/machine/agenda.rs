//! For models with many threads: remembers which of them only wait, so that a move does not cost a look at each.
//!
//! A thread *sleeps* if all that it can do now is to race alone. It is looked at again when it moves, when a variable
//! that it reads is written, or when one of its clocks comes near a bound.

use std::cell::RefCell;
use std::hint::select_unpredictable;

use super::code::{Address, Code};
use super::location::{IDLE, Lead, Location, LocationId, Slot};
use super::state::Change;
use super::{Machine, State};
use crate::base::time::Deadline;

/// Far more than the tolerance of any deadline.
const SLACK: f64 = 1e-9;

#[derive(Debug, Default)]
pub(super) struct Agenda {
    /// In the order of their ranks.
    threads: Vec<Thread>,
    /// By slot: the index into `threads`.
    places: Vec<Option<u32>>,
    /// A binary tree whose leaves are the threads, with its root at 1.
    tree: Vec<Node>,
    /// By address: the threads that have been at a location which reads it.
    readers: Vec<Vec<u32>>,
    stale: Vec<u32>,
    pub awake: Vec<Slot>,
}

#[derive(Debug)]
struct Thread {
    slot: Slot,
    /// The locations for which it is among the `readers`.
    known: Vec<LocationId>,
    next_change: Deadline,
    is_stale: bool,
    is_awake: bool,
}

/// Of the sleeping threads below it: the sum of their rates, and their first change, rounded.
#[derive(Clone, Copy, Debug)]
struct Node {
    rate: f64,
    change: f64,
    /// The thread that has this change, unless it is [`SEVERAL`].
    first: usize,
}

const SEVERAL: usize = usize::MAX;
const EMPTY: Node = Node { rate: 0.0, change: f64::INFINITY, first: SEVERAL };

impl Agenda {
    fn leaves(&self) -> usize {
        self.tree.len() / 2
    }

    /// The sum of the sleeping threads' rates.
    pub fn rate(&self) -> f64 {
        self.tree[1].rate
    }

    /// The first time at which a sleeping thread may wake.
    pub fn next_change(&self) -> Deadline {
        let (mut first, rounded) = (Deadline::NEVER, self.tree[1].change);
        if let Some(thread) = self.threads.get(self.tree[1].first) {
            return thread.next_change;
        } else if rounded.is_finite() {
            visit_until(&self.tree, 1, rounded, &mut |place| first = first.min(self.threads[place].next_change));
        }
        first
    }

    /// The thread in whose share of [`Agenda::rate`] `point` falls, and where in that share.
    pub fn winner(&self, mut point: f64) -> (Slot, f64) {
        let mut node = 1;
        while node < self.leaves() {
            let [left, right] = [2 * node, 2 * node + 1].map(|child| self.tree[child].rate);
            let goes_right = point >= left && right > 0.0;
            (node, point) = (2 * node + usize::from(goes_right), if goes_right { point - left } else { point });
        }
        (self.threads[node - self.leaves()].slot, point)
    }

    fn store(&mut self, place: usize, value: Node) {
        let mut node = self.leaves() + place;
        if self.tree[node].rate == value.rate && self.tree[node].change == value.change {
            return;
        }
        let mut value = value;
        while node > 1 {
            self.tree[node] = value;
            let other = self.tree[node ^ 1];
            let change = if other.change < value.change { other.change } else { value.change };
            let first = select_unpredictable(other.change < value.change, other.first, value.first);
            let first = select_unpredictable(other.change == value.change, SEVERAL, first);
            (node, value) = (node / 2, Node { rate: value.rate + other.rate, change, first });
        }
        self.tree[1] = value;
    }
}

/// Visits the threads below `node` whose change comes no later than `time`.
fn visit_until(tree: &[Node], mut node: usize, time: f64, visit: &mut impl FnMut(usize)) {
    while tree[node].change <= time {
        if node >= tree.len() / 2 {
            return visit(node - tree.len() / 2);
        }
        let [left, right] = [2 * node, 2 * node + 1].map(|child| tree[child].change <= time);
        if left && right {
            visit_until(tree, 2 * node, time, visit);
        }
        node = 2 * node + usize::from(right);
    }
}

fn mark(threads: &mut [Thread], stale: &mut Vec<u32>, place: u32) {
    if !std::mem::replace(&mut threads[place as usize].is_stale, true) {
        stale.push(place);
    }
}

impl Machine<'_> {
    /// Brings `agenda` up to date with `state`.
    pub(super) fn update(&self, agenda: &mut Agenda, state: &mut State) {
        let Agenda { threads, places, readers, stale, tree, .. } = agenda;
        let mut is_complete = state.is_watched && !tree.is_empty();
        for change in state.changes.drain(..) {
            match change {
                Change::Value(address) => {
                    readers.get(address as usize).into_iter().flatten().for_each(|&place| mark(threads, stale, place));
                }
                Change::Thread(slot) => match places.get(slot as usize) {
                    Some(&Some(place)) => mark(threads, stale, place),
                    _ => is_complete = false,
                },
            }
        }
        if is_complete {
            let soon = state.now() * (1.0 + SLACK) + f64::MIN_POSITIVE;
            visit_until(tree, 1, soon, &mut |place| mark(threads, stale, place as u32));
        } else {
            self.begin_agenda(agenda, state);
        }
        while let Some(place) = agenda.stale.pop() {
            self.look_at(agenda, place as usize, state);
        }
    }

    #[cold]
    fn begin_agenda(&self, agenda: &mut Agenda, state: &mut State) {
        let mut slots: Vec<Slot> = (0..).zip(&state.locations).filter(|it| *it.1 != IDLE).map(|it| it.0).collect();
        slots.sort_by_key(|&slot| self.tables.locations[state.locations[slot as usize]].rank);
        agenda.places = vec![None; state.locations.len()];
        (0..).zip(&slots).for_each(|(place, &slot)| agenda.places[slot as usize] = Some(place));
        let thread =
            |slot| Thread { slot, known: Vec::new(), next_change: Deadline::NEVER, is_stale: true, is_awake: false };
        agenda.threads = slots.into_iter().map(thread).collect();
        agenda.stale = (0..agenda.threads.len() as u32).collect();
        agenda.tree = vec![EMPTY; 2 * agenda.threads.len().next_power_of_two()];
        agenda.readers.iter_mut().for_each(Vec::clear);
        agenda.awake.clear();
        state.is_watched = true;
    }

    fn look_at(&self, agenda: &mut Agenda, place: usize, state: &State) {
        let thread = &mut agenda.threads[place];
        let id = state.locations[thread.slot as usize];
        let location = &self.tables.locations[id];
        let reads = location.reads.get_or_init(|| self.reads(location));
        if !thread.known.contains(&id) {
            thread.known.push(id);
            for &address in reads.iter().flatten() {
                agenda.readers.resize(agenda.readers.len().max(address as usize + 1), Vec::new());
                agenda.readers[address as usize].push(place as u32);
            }
        }
        let sleep = reads.as_ref().and_then(|_| self.sleep(location, state));
        match (std::mem::replace(&mut thread.is_awake, sleep.is_none()), sleep) {
            (false, None) => agenda.awake.push(thread.slot),
            (true, Some(_)) => agenda.awake.retain(|&slot| slot != thread.slot),
            _ => {}
        }
        let (rate, next_change) = sleep.unwrap_or((0.0, Deadline::NEVER));
        (thread.is_stale, thread.next_change) = (false, next_change);
        agenda.store(place, Node { rate, change: next_change.time.rounded(), first: place });
    }

    /// If a thread at `location` sleeps: its rate, and when that may change. A fault wakes it, and shows then.
    #[inline]
    fn sleep(&self, location: &Location<'_>, state: &State) -> Option<(f64, Deadline)> {
        let (mut evaluator, mut total) = (self.evaluator(state), 0.0);
        let key = self.key_value(state);
        let indexed = location.indexed.iter().filter(|(needed, _)| *needed == key).map(|(_, lead)| lead);
        for lead in location.unindexed.iter().chain(indexed) {
            if lead.guard.iter().all(|part| evaluator.holds(part)) {
                let rate = location.edges[lead.edge as usize].rate.as_ref().filter(|_| lead.joins.is_empty())?;
                total += Some(evaluator.value(rate)).filter(|rate| (0.0..f64::INFINITY).contains(rate))?;
            }
        }
        let mut deadlines = location.deadlines[..location.locking].iter();
        let stops_time = deadlines.any(|lead| lead.guard.iter().all(|part| evaluator.holds(part)))
            || location.constraints.iter().any(|(it, _)| !evaluator.holds(it) || !evaluator.holds_on(it));
        let next_change = evaluator.next_change;
        evaluator.finish((total, next_change)).ok().filter(|_| !stops_time)
    }

    /// What decides whether a thread at `location` sleeps; `None` if that shows only as it is read.
    fn reads(&self, location: &Location<'_>) -> Option<Box<[Address]>> {
        let found = RefCell::new(Vec::from_iter(self.key.filter(|_| !location.indexed.is_empty())));
        let is_hidden = |code: &Code| {
            match *code {
                Code::Read(address) | Code::Is(address, _) | Code::IsNot(address, _) => {
                    found.borrow_mut().push(address)
                }
                Code::Due { clock, delay } => found.borrow_mut().extend([clock, delay]),
                Code::Element(..) | Code::Apply(..) | Code::At { .. } => return true,
                _ => {}
            }
            false
        };
        let leads = location.unindexed.iter().chain(location.indexed.iter().map(|it| &it.1)).chain(&location.deadlines);
        let rates = location.edges.iter().filter_map(|edge| edge.rate.as_ref());
        let guards = leads.flat_map(|lead: &Lead| &lead.guard);
        let is_known =
            !guards.chain(rates).chain(location.constraints.iter().map(|it| &it.0)).any(|it| it.contains(&is_hidden));
        let mut found = found.into_inner();
        found.sort_unstable();
        found.dedup();
        is_known.then(|| found.into())
    }
}
