//! Deadlines in a tournament tree: the earliest is at hand, and changing one costs a logarithm.

use std::hint::select_unpredictable;

use super::program::TimerId;
use crate::base::time::{Deadline, Time};

/// With this many leaves, comparing them all is quicker than keeping the tree, so only the leaves count.
const FLAT: usize = 4;

/// What a lane holds when no deadline is pending in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mark {
    Idle = 1,
    /// Its timer has run out, and the guard was false when last read.
    Blocked,
    /// Its timer has run out, and waits to be picked.
    Due,
}

impl Mark {
    /// Beyond all times, and different for each lane, so that keys are rarely equal.
    #[inline(always)]
    fn key(self, lane: usize) -> u64 {
        f64::INFINITY.to_bits() | (self as u64) << 32 | lane as u64
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    /// The bits of the rounded deadline, which is never negative and so orders like them; or a [`Mark`].
    key: u64,
    /// The timer in the high half and its lane in the low one, so that one instruction moves both.
    owner: u64,
}

impl Entry {
    #[inline(always)]
    pub fn lane(self) -> usize {
        self.owner as u32 as usize
    }

    /// Means nothing in an idle lane.
    #[inline(always)]
    pub fn timer(self) -> TimerId {
        TimerId::new((self.owner >> 32) as usize)
    }

    #[inline(always)]
    fn or_earlier(self, rival: Self) -> Self {
        let pick = |theirs, ours| select_unpredictable(rival.key < self.key, theirs, ours);
        Self { key: pick(rival.key, self.key), owner: pick(rival.owner, self.owner) }
    }

    pub fn is_pending(self) -> bool {
        self.key < f64::INFINITY.to_bits()
    }

    pub fn is(self, mark: Mark) -> bool {
        self.key == mark.key(self.lane())
    }
}

#[derive(Clone, Debug)]
pub(super) struct Agenda {
    /// The children of `n` are at `2n` and `2n + 1`, and the lanes in the second half. The root,
    /// which would be at 1, is not stored.
    nodes: Vec<Entry>,
    /// For each lane, what its key leaves out of the deadline: the remainder and the tolerance.
    details: Vec<[f64; 2]>,
    /// The one lane whose matches may be out of date. A transition usually cancels a timer and
    /// draws the next in the same lane, which then needs one replay and not two.
    stale: usize,
}

impl Agenda {
    pub fn new(lanes: usize) -> Self {
        let leaves = lanes.next_power_of_two();
        let nodes = vec![Entry { key: 0, owner: 0 }; 2 * leaves];
        let mut agenda = Self { nodes, details: vec![[0.0; 2]; leaves], stale: 0 };
        agenda.clear();
        agenda
    }

    pub fn clear(&mut self) {
        let leaves = self.details.len();
        for lane in 0..leaves {
            self.nodes[leaves + lane] = Entry { key: Mark::Idle.key(lane), owner: lane as u64 };
        }
        for node in (1..leaves).rev() {
            self.nodes[node] = self.nodes[2 * node];
        }
    }

    #[inline(always)]
    fn leaf(&self, lane: usize) -> usize {
        self.nodes.len() / 2 + lane
    }

    #[inline(always)]
    pub fn get(&self, lane: usize) -> Entry {
        self.nodes[self.leaf(lane)]
    }

    /// Its time is not finite unless `entry` is pending.
    #[inline(always)]
    pub fn deadline(&self, entry: Entry) -> Deadline {
        let [remainder, tolerance] = self.details[entry.lane()];
        Deadline { time: Time::from_parts(f64::from_bits(entry.key), remainder), tolerance }
    }

    #[inline(always)]
    pub fn start(&mut self, lane: usize, timer: TimerId, Deadline { time, tolerance }: Deadline) {
        *self.change(lane) = Entry { key: time.rounded().to_bits(), owner: (timer.index() as u64) << 32 | lane as u64 };
        self.details[lane] = [time.remainder(), tolerance];
    }

    #[inline(always)]
    pub fn mark(&mut self, lane: usize, mark: Mark) {
        self.change(lane).key = mark.key(lane);
    }

    #[inline(always)]
    fn change(&mut self, lane: usize) -> &mut Entry {
        if !self.is_flat() && lane != self.stale {
            self.replay();
            self.stale = lane;
        }
        let leaf = self.leaf(lane);
        &mut self.nodes[leaf]
    }

    /// The entry with the earliest deadline.
    #[inline(always)]
    pub fn first(&mut self) -> Entry {
        let first = if self.is_flat() { self.first_of_leaves() } else { self.replay() };
        self.stale = first.lane();
        first
    }

    /// Whether any other lane than the one that [`Agenda::first`] has just given runs out by about `time`.
    pub fn has_second_by(&self, time: f64) -> bool {
        if self.is_flat() {
            return self.nodes[FLAT..].iter().any(|leaf| leaf.lane() != self.stale && leaf.key <= time.to_bits());
        }
        let path = std::iter::successors(Some(self.leaf(self.stale)), |node| Some(node / 2));
        path.take_while(|&node| node > 1).any(|node| self.nodes[node ^ 1].key <= time.to_bits())
    }

    #[inline(always)]
    fn is_flat(&self) -> bool {
        self.nodes.len() == 2 * FLAT
    }

    #[inline(always)]
    fn first_of_leaves(&self) -> Entry {
        let [.., a, b, c, d] = self.nodes[..2 * FLAT] else { unreachable!("the slice has that length") };
        let (left, right) = (a.or_earlier(b), c.or_earlier(d));
        if a.key == b.key || c.key == d.key || left.key == right.key {
            return self.first_of_leaves_with_remainders();
        }
        left.or_earlier(right)
    }

    #[cold]
    #[inline(never)]
    fn first_of_leaves_with_remainders(&self) -> Entry {
        let leaves = self.nodes[FLAT..].iter().copied();
        leaves.fold(self.get(self.stale), |best, rival| self.exactly_earlier(best, rival))
    }

    fn exactly_earlier(&self, best: Entry, rival: Entry) -> Entry {
        let [ours, theirs] = [best, rival].map(|entry| (entry.key, self.details[entry.lane()][0]));
        if theirs < ours { rival } else { best }
    }

    /// Plays the matches of the stale lane again, and returns the winner of all.
    #[inline(always)]
    fn replay(&mut self) -> Entry {
        let mut node = self.leaf(self.stale);
        let nodes = &mut self.nodes[..];
        let mut best = nodes[node];
        // The length is a power of two. Masking changes no index, but spares the bounds checks.
        let mask = nodes.len() - 1;
        while node > 1 {
            let rival = nodes[(node ^ 1) & mask];
            if rival.key == best.key {
                return self.replay_with_remainders();
            }
            nodes[node & mask] = best;
            best = best.or_earlier(rival);
            node /= 2;
        }
        best
    }

    /// As [`Agenda::replay`], where two deadlines round to the same float.
    #[cold]
    #[inline(never)]
    fn replay_with_remainders(&mut self) -> Entry {
        let mut node = self.leaf(self.stale);
        let mut best = self.nodes[node];
        while node > 1 {
            self.nodes[node] = best;
            best = self.exactly_earlier(best, self.nodes[node ^ 1]);
            node /= 2;
        }
        best
    }
}
