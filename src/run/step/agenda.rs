//! Deadlines in a tournament tree: the earliest is at hand, and changing one costs a logarithm.

use std::hint::select_unpredictable;

use super::program::TimerId;

/// The bits of a time, which is never negative and so orders like its bits; or a mark beyond all times.
pub(super) type Key = u64;

pub(super) const NEVER: Key = f64::INFINITY.to_bits();

#[derive(Clone, Copy, Debug)]
pub(super) struct Deadline {
    pub key: Key,
    /// The timer in the high half and its lane in the low one, so that one instruction moves both.
    owner: u64,
}

impl Deadline {
    #[inline(always)]
    pub fn lane(self) -> usize {
        self.owner as u32 as usize
    }

    /// Means nothing if the key is [`NEVER`].
    #[inline(always)]
    pub fn timer(self) -> TimerId {
        TimerId::new((self.owner >> 32) as usize)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Agenda {
    /// The children of `n` are at `2n` and `2n + 1`, and the lanes in the second half. The root,
    /// which would be at 1, is not stored.
    nodes: Vec<Deadline>,
    /// The one lane whose matches may be out of date. A transition usually cancels a timer and
    /// draws the next in the same lane, which then needs one replay and not two.
    stale: usize,
}

impl Agenda {
    pub fn new(lanes: usize) -> Self {
        let leaves = lanes.next_power_of_two();
        let nodes = (0..2 * leaves).map(|node| Deadline { key: NEVER, owner: node.saturating_sub(leaves) as u64 });
        Self { nodes: nodes.collect(), stale: 0 }
    }

    pub fn clear(&mut self) {
        self.nodes.iter_mut().for_each(|node| node.key = NEVER);
    }

    #[inline(always)]
    fn leaf(&self, lane: usize) -> usize {
        self.nodes.len() / 2 + lane
    }

    #[inline(always)]
    pub fn get(&self, lane: usize) -> Deadline {
        self.nodes[self.leaf(lane)]
    }

    #[inline(always)]
    pub fn start(&mut self, lane: usize, timer: TimerId, key: Key) {
        *self.change(lane) = Deadline { key, owner: (timer.index() as u64) << 32 | lane as u64 };
    }

    #[inline(always)]
    pub fn set(&mut self, lane: usize, key: Key) {
        self.change(lane).key = key;
    }

    #[inline(always)]
    fn change(&mut self, lane: usize) -> &mut Deadline {
        if lane != self.stale {
            self.replay();
            self.stale = lane;
        }
        let leaf = self.leaf(self.stale);
        &mut self.nodes[leaf]
    }

    /// The earliest deadline.
    #[inline(always)]
    pub fn first(&mut self) -> Deadline {
        let first = self.replay();
        self.stale = first.lane();
        first
    }

    /// The earliest key in any other lane than the one that [`Agenda::first`] has just given.
    pub fn second(&self) -> Key {
        let path = std::iter::successors(Some(self.leaf(self.stale)), |node| Some(node / 2));
        path.take_while(|&node| node > 1).map(|node| self.nodes[node ^ 1].key).min().unwrap_or(NEVER)
    }

    #[inline(always)]
    fn replay(&mut self) -> Deadline {
        let mut node = self.leaf(self.stale);
        let mut best = self.nodes[node];
        // The length is a power of two. Masking changes no index, but spares the bounds checks.
        let mask = self.nodes.len() - 1;
        while node > 1 {
            let rival = self.nodes[(node ^ 1) & mask];
            self.nodes[node & mask] = best;
            let is_beaten = rival.key < best.key;
            best.key = select_unpredictable(is_beaten, rival.key, best.key);
            best.owner = select_unpredictable(is_beaten, rival.owner, best.owner);
            node /= 2;
        }
        best
    }
}
