//! Deadlines in a tournament tree: the earliest is at hand, and changing one costs a logarithm.

/// The bits of a time, which is never negative and so orders like its bits; or a mark beyond all times.
pub(super) type Key = u64;

pub(super) const NEVER: Key = f64::INFINITY.to_bits();

#[derive(Clone, Copy, Debug)]
pub(super) struct Deadline {
    pub key: Key,
    pub lane: usize,
}

#[derive(Clone, Debug)]
pub(super) struct Agenda {
    /// The root is at 1, the children of `n` at `2n` and `2n + 1`, and the lanes in the second half.
    nodes: Vec<Deadline>,
    /// The one lane whose matches may be out of date. A transition usually cancels a timer and
    /// draws the next in the same lane, which then needs one replay and not two.
    stale: usize,
}

impl Agenda {
    pub fn new(lanes: usize) -> Self {
        let leaves = lanes.next_power_of_two();
        let nodes = (0..2 * leaves).map(|node| Deadline { key: NEVER, lane: node.saturating_sub(leaves) });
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
    pub fn key(&self, lane: usize) -> Key {
        self.nodes[self.leaf(lane)].key
    }

    #[inline(always)]
    pub fn set(&mut self, lane: usize, key: Key) {
        if lane != self.stale {
            self.replay();
            self.stale = lane;
        }
        let leaf = self.leaf(lane);
        self.nodes[leaf].key = key;
    }

    /// The earliest deadline. Its lane means nothing unless its key is less than [`NEVER`].
    #[inline(always)]
    pub fn first(&mut self) -> Deadline {
        let first = self.replay();
        self.stale = first.lane;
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
        while node > 1 {
            let rival = self.nodes[node ^ 1];
            let is_beaten = rival.key < best.key;
            best.key = std::hint::select_unpredictable(is_beaten, rival.key, best.key);
            best.lane = std::hint::select_unpredictable(is_beaten, rival.lane, best.lane);
            node /= 2;
            self.nodes[node] = best;
        }
        best
    }
}
