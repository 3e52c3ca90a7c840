//! A table that grows while other threads read it, without a lock for the readers.

use std::sync::OnceLock;

/// Entries in the first segment. Each further segment is twice as long as the one before.
const FIRST: u32 = 64;

/// Each entry is set once, and then stays where it is.
pub(super) struct Table<T> {
    segments: [OnceLock<Box<[OnceLock<T>]>>; 32],
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Self { segments: std::array::from_fn(|_| OnceLock::new()) }
    }
}

#[inline]
fn split(index: u32) -> (usize, usize) {
    let shifted = u64::from(index) + u64::from(FIRST);
    let bit = shifted.ilog2();
    ((bit - FIRST.ilog2()) as usize % 32, (shifted ^ (1 << bit)) as usize)
}

impl<T> Table<T> {
    pub fn set(&self, index: u32, value: T) {
        let (segment, offset) = split(index);
        let entries = || (0..(FIRST as usize) << segment).map(|_| OnceLock::new()).collect();
        self.segments[segment].get_or_init(entries)[offset].get_or_init(|| value);
    }

    #[inline]
    pub fn get(&self, index: u32) -> Option<&T> {
        let (segment, offset) = split(index);
        self.segments[segment].get()?.get(offset)?.get()
    }
}

impl<T> std::ops::Index<u32> for Table<T> {
    type Output = T;

    #[inline]
    fn index(&self, index: u32) -> &T {
        self.get(index).expect("an index is handed out only once its entry is set")
    }
}
