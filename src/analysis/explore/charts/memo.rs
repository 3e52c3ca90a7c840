//! Decision trees over the fields of a state, which remember the answers to questions about it.
//!
//! An answer must depend only on the fields that were read to find it. Then it is right for every
//! state that has the same values there.

use rustc_hash::FxHashMap;

use crate::analysis::explore::packing::Field;

/// The trees stop growing at this size.
const MOST_BYTES: usize = 24 << 20;

/// A tree learns so many answers, and then one for every few states. If it would need more, its
/// question reads too much to be worth remembering.
const FIRST_ANSWERS: usize = 4096;
const STATES_PER_ANSWER: usize = 16;

/// The fields that were read, each once, in the order in which they were.
pub(super) struct Reads {
    fields: Vec<Field>,
    /// The bits of those fields.
    bits: Vec<u64>,
}

impl Reads {
    pub fn new(words: usize) -> Self {
        Self { fields: Vec::new(), bits: vec![0; words] }
    }

    pub fn clear(&mut self) {
        self.fields.drain(..).for_each(|field| field.set(&mut self.bits, 0));
    }

    pub fn note(&mut self, field: Field) {
        if field.get(&self.bits) != field.mask {
            field.set(&mut self.bits, field.mask);
            self.fields.push(field);
        }
    }
}

/// An index into [`Memo::links`]. The first ones are the roots of the trees.
pub(super) type Place = u32;

#[derive(Clone, Copy, Default)]
struct Test {
    field: Field,
    /// The values below `size` have the places from `first` on.
    first: Place,
    size: u32,
}

pub(super) struct Memo {
    /// 0 if nothing is known, twice an answer plus 1, or twice the index of a test.
    links: Vec<u32>,
    tests: Vec<Test>,
    /// The places of a test's large values.
    far: FxHashMap<(u32, u64), Place>,
    narrowed: FxHashMap<(Place, u32), Place>,
    /// For each tree.
    learned: Vec<usize>,
    pub states: usize,
    /// The size of the answers themselves, which their owner keeps.
    pub answer_bytes: usize,
}

impl Memo {
    pub fn new(trees: usize) -> Self {
        Self {
            links: vec![0; trees],
            tests: vec![Test::default()],
            far: FxHashMap::default(),
            narrowed: FxHashMap::default(),
            learned: vec![0; trees],
            states: 0,
            answer_bytes: 0,
        }
    }

    pub fn bytes(&self) -> usize {
        let tables = size_of_val(&self.links[..]) + size_of_val(&self.tests[..]);
        tables + 32 * (self.far.len() + self.narrowed.len()) + self.answer_bytes
    }

    #[inline(always)]
    pub fn recall(&self, place: Place, state: &[u64]) -> Option<u32> {
        let mut link = self.links[place as usize];
        while link & 1 == 0 {
            if link == 0 {
                return None;
            }
            let test = &self.tests[link as usize >> 1];
            let value = test.field.get(state);
            let place = if value < test.size.into() { test.first + value as u32 } else { self.far_place(link, value)? };
            link = self.links[place as usize];
        }
        Some(link >> 1)
    }

    #[inline(never)]
    fn far_place(&self, link: u32, value: u64) -> Option<Place> {
        self.far.get(&(link, value)).copied()
    }

    pub fn may_learn(&self, tree: Place) -> bool {
        self.learned[tree as usize] < FIRST_ANSWERS + self.states / STATES_PER_ANSWER && self.bytes() < MOST_BYTES
    }

    /// The root of a part of `tree`, for its question under the condition that `facts` hold.
    #[inline]
    pub fn narrow(&mut self, tree: Place, facts: &[u32]) -> Option<Place> {
        facts.iter().try_fold(tree, |place, &fact| match self.narrowed.get(&(place, fact)) {
            Some(&next) => Some(next),
            None if self.may_learn(tree) => {
                let next = self.add_places(1);
                self.narrowed.insert((place, fact), next);
                Some(next)
            }
            None => None,
        })
    }

    /// Stores an answer that could not be recalled from `place`, which is in `tree`.
    pub fn learn(&mut self, tree: Place, mut place: Place, state: &[u64], reads: &mut Reads, answer: u32) {
        self.learned[tree as usize] += 1;
        while self.links[place as usize] != 0 {
            let link = self.links[place as usize];
            self.tests[link as usize >> 1].field.set(&mut reads.bits, 0);
            place = self.follow(link, state);
        }
        for &field in reads.fields.iter().filter(|field| field.get(&reads.bits) != 0) {
            let size = if field.mask < 256 { field.mask as u32 + 1 } else { 16 };
            let (link, first) = (2 * self.tests.len() as u32, self.add_places(size));
            self.tests.push(Test { field, first, size });
            self.links[place as usize] = link;
            place = self.follow(link, state);
        }
        self.links[place as usize] = 2 * answer + 1;
    }

    fn follow(&mut self, link: u32, state: &[u64]) -> Place {
        let test = self.tests[link as usize >> 1];
        let value = test.field.get(state);
        if value < test.size.into() {
            return test.first + value as u32;
        }
        self.far_place(link, value).unwrap_or_else(|| {
            let place = self.add_places(1);
            self.far.insert((link, value), place);
            place
        })
    }

    fn add_places(&mut self, count: u32) -> Place {
        let first = self.links.len();
        self.links.resize(first + count as usize, 0);
        first as Place
    }
}
