//! A table that grows while other threads read it, without a lock for the readers.

use std::sync::OnceLock;

/// Entries that exist from the start. Most models need no more, and these are the quickest to reach.
const FIRST: usize = 256;

/// Each entry is set once, and then stays where it is.
pub(super) struct Table<T> {
    first: Box<[OnceLock<T>; FIRST]>,
    /// Segment `n` holds the indices from `2^n` up to twice that.
    later: [OnceLock<Box<[OnceLock<T>]>>; 32],
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        let first = Box::new(std::array::from_fn(|_| OnceLock::new()));
        Self { first, later: std::array::from_fn(|_| OnceLock::new()) }
    }
}

impl<T> Table<T> {
    pub fn set(&self, index: u32, value: T) {
        let entry = self.first.get(index as usize).unwrap_or_else(|| {
            let start = 1 << index.ilog2();
            let entries = || (0..start).map(|_| OnceLock::new()).collect();
            &self.later[index.ilog2() as usize].get_or_init(entries)[index as usize - start]
        });
        entry.get_or_init(|| value);
    }

    #[inline]
    pub fn get(&self, index: u32) -> Option<&T> {
        match self.first.get(index as usize) {
            Some(entry) => entry.get(),
            None => self.later[index.ilog2() as usize].get()?.get(index as usize - (1 << index.ilog2()))?.get(),
        }
    }
}

impl<T> std::ops::Index<u32> for Table<T> {
    type Output = T;

    #[inline]
    fn index(&self, index: u32) -> &T {
        self.get(index).expect("an index is handed out only once its entry is set")
    }
}
