//! The states that a search has met, each once.
//!
//! The table is our own because a search waits for memory: a slot of four bytes holds both a state's
//! number and some bits of its hash, and the slots of many states are fetched at once.

use super::space::Node;

/// So many states leave a slot one bit for the hash.
pub(super) const MOST_STATES: usize = 1 << 30;

/// So many states are best looked up together.
pub(super) const BATCH: usize = 128;

#[derive(Clone, Debug)]
pub(crate) struct Store {
    words: usize,
    len: usize,
    states: Vec<u64>,
    /// Probed linearly, and at most half full. 0 is free; else the bits of an index hold the number
    /// plus 1, and those above them come from the hash.
    slots: Vec<u32>,
    hashes: Vec<u64>,
}

#[inline(always)]
fn mix(hash: u64, word: u64) -> u64 {
    let product = u128::from(hash ^ word ^ 0x243f_6a88_85a3_08d3) * 0x9e37_79b9_7f4a_7c15;
    (product as u64 ^ (product >> 64) as u64).wrapping_mul(0xd6e8_feb8_6659_fd93)
}

#[inline(always)]
fn hash(state: &[u64]) -> u64 {
    state.iter().fold(0, |hash, &word| mix(hash, word))
}

impl Store {
    pub fn new(words: usize) -> Self {
        Self { words, len: 0, states: Vec::new(), slots: vec![0; 64], hashes: Vec::new() }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub fn state(&self, node: Node) -> &[u64] {
        &self.states[node as usize * self.words..][..self.words]
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.states[..]) + size_of_val(&self.slots[..])
    }

    pub fn find(&self, state: &[u64]) -> Option<Node> {
        self.probe(state, hash(state)).ok()
    }

    /// Appends the number of each of `states` to `nodes`. New ones get the next numbers, in order.
    #[inline]
    pub fn insert_all(&mut self, states: &[u64], nodes: &mut Vec<Node>) {
        // The compiler makes a copy without loops for each of the common sizes.
        match self.words {
            1 => self.insert_sized(1, states, nodes),
            2 => self.insert_sized(2, states, nodes),
            words => self.insert_sized(words, states, nodes),
        }
    }

    #[inline(always)]
    fn insert_sized(&mut self, words: usize, states: &[u64], nodes: &mut Vec<Node>) {
        while 2 * (self.len + states.len() / words) > self.slots.len() && self.slots.len() < 2 * MOST_STATES {
            self.grow();
        }
        self.hashes.clear();
        self.hashes.extend(states.chunks_exact(words).map(hash));
        self.fetch_slots();
        for (at, state) in states.chunks_exact(words).enumerate() {
            nodes.push(self.probe(state, self.hashes[at]).unwrap_or_else(|(free, tag)| {
                self.states.extend_from_slice(state);
                self.len += 1;
                self.slots[free] = tag | self.len as u32;
                self.len as Node - 1
            }));
        }
    }

    /// Loads that wait for no decision overlap, and leave their slots in the cache.
    #[inline(always)]
    fn fetch_slots(&self) {
        std::hint::black_box(self.hashes.iter().fold(0, |all, &hash| all | self.slots[self.place(hash).0]));
    }

    /// The first slot to try, and the bits that a slot keeps of the hash.
    #[inline(always)]
    fn place(&self, hash: u64) -> (usize, u32) {
        let bits = self.slots.len().trailing_zeros();
        ((hash >> (64 - bits)) as usize, hash as u32 >> bits << bits)
    }

    /// The number of `state`, or else its free slot and its tag.
    #[inline(always)]
    fn probe(&self, state: &[u64], hash: u64) -> Result<Node, (usize, u32)> {
        let (last, (mut at, tag)) = (self.slots.len() - 1, self.place(hash));
        loop {
            let slot = self.slots[at];
            if slot == 0 {
                return Err((at, tag));
            }
            let number = (slot ^ tag) as usize;
            if number <= last && self.states[(number - 1) * state.len()..].iter().zip(state).all(|(a, b)| a == b) {
                return Ok(number as Node - 1);
            }
            at = (at + 1) & last;
        }
    }

    #[cold]
    fn grow(&mut self) {
        let size = 2 * self.slots.len();
        // The states suffice to fill it again, so the old table goes first.
        self.slots = Vec::new();
        self.slots = vec![0; size];
        let mut number = 0;
        for batch in self.states.chunks(BATCH * self.words) {
            self.hashes.clear();
            self.hashes.extend(batch.chunks_exact(self.words).map(hash));
            self.fetch_slots();
            for &hash in &self.hashes {
                let (mut at, tag) = self.place(hash);
                while self.slots[at] != 0 {
                    at = (at + 1) & (size - 1);
                }
                number += 1;
                self.slots[at] = tag | number;
            }
        }
    }
}
