//! The random bytes that a chart grows from.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// A list of bytes for the whole chart, one for each state and one for each transition. Dropping a
/// list drops that part, and a smaller byte gives a plainer choice.
#[derive(Clone, Debug)]
pub struct Genes {
    pub settings: Vec<u8>,
    pub states: Vec<Vec<u8>>,
    pub transitions: Vec<Vec<u8>>,
}

impl Genes {
    /// Bytes in each list.
    pub const LENGTH: usize = 64;
    pub const MOST_STATES: usize = 12;
    pub const MOST_TRANSITIONS: usize = 16;

    pub fn random(seed: u64) -> Self {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let counts = [rng.random_range(2..=Self::MOST_STATES), rng.random_range(2..=Self::MOST_TRANSITIONS)];
        let mut gene = || (0..Self::LENGTH).map(|_| rng.random()).collect::<Vec<u8>>();
        let [states, transitions] = counts.map(|count| (0..count).map(|_| gene()).collect());
        Self { settings: gene(), states, transitions }
    }
}

/// Reads choices from one list. Past its end, every choice is the plainest.
pub struct Dice<'a>(std::slice::Iter<'a, u8>);

impl<'a> Dice<'a> {
    pub fn new(gene: &'a [u8]) -> Self {
        Self(gene.iter())
    }

    pub fn below(&mut self, count: usize) -> usize {
        usize::from(self.0.next().copied().unwrap_or(0)) * count / 256
    }

    /// True in `percent` of all cases, if it is `allowed`.
    pub fn chance(&mut self, percent: usize, allowed: bool) -> bool {
        self.below(100) >= 100 - percent && allowed
    }

    pub fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())]
    }
}
