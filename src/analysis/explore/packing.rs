//! Fits the parts of a state into few words.

use std::borrow::Borrow;
use std::hash::Hash;
use std::ops::Index;

use rustc_hash::FxHashMap;

/// Some bits of one word.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Field {
    pub(super) word: u32,
    pub(super) shift: u32,
    /// Before the shift.
    pub(super) mask: u64,
}

impl Field {
    #[inline(always)]
    pub fn get(self, state: &[u64]) -> u64 {
        state[self.word as usize] >> self.shift & self.mask
    }

    #[inline(always)]
    pub fn set(self, state: &mut [u64], value: u64) {
        debug_assert!(value <= self.mask);
        let word = &mut state[self.word as usize];
        *word = *word & !(self.mask << self.shift) | value << self.shift;
    }
}

/// Hands out fields that do not overlap.
#[derive(Clone, Debug, Default)]
pub(crate) struct Layout {
    /// The bits that are taken in each word.
    used: Vec<u32>,
}

impl Layout {
    /// A field is put into one of the last so many words, which keeps the work linear.
    const REACH: usize = 8;

    /// Leaves the first `words` to another layout.
    pub fn after(words: usize) -> Self {
        Self { used: vec![u64::BITS; words] }
    }

    /// A field that holds `0..=largest`.
    pub fn field(&mut self, largest: u64) -> Field {
        let bits = u64::BITS - largest.leading_zeros();
        if bits == 0 {
            return Field::default();
        }
        let mut near = self.used.len().saturating_sub(Self::REACH)..self.used.len();
        let word = near.find(|&word| self.used[word] + bits <= u64::BITS).unwrap_or_else(|| {
            self.used.push(0);
            self.used.len() - 1
        });
        let shift = self.used[word];
        self.used[word] += bits;
        Field { word: word as u32, shift, mask: u64::MAX >> (u64::BITS - bits) }
    }

    pub fn words(&self) -> usize {
        self.used.len().max(1)
    }
}

/// Numbers values from 0, so that what has no fixed size fits into a field or a label.
#[derive(Clone, Debug)]
pub(crate) struct Interner<T> {
    values: Vec<T>,
    numbers: FxHashMap<T, u32>,
}

impl<T> Default for Interner<T> {
    fn default() -> Self {
        Self { values: Vec::new(), numbers: FxHashMap::default() }
    }
}

impl<T: Hash + Eq> Interner<T> {
    #[inline]
    pub fn intern<Q>(&mut self, value: &Q) -> u32
    where
        Q: ToOwned<Owned = T> + Hash + Eq + ?Sized,
        T: Borrow<Q>,
    {
        if let Some(&number) = self.numbers.get(value) {
            return number;
        }
        let number = self.values.len() as u32;
        self.values.push(value.to_owned());
        self.numbers.insert(value.to_owned(), number);
        number
    }

    pub fn len(&self) -> usize {
        self.values.len()
    }

    pub fn iter(&self) -> std::slice::Iter<'_, T> {
        self.values.iter()
    }
}

impl<T> Index<u32> for Interner<T> {
    type Output = T;

    #[inline]
    fn index(&self, number: u32) -> &T {
        &self.values[number as usize]
    }
}
