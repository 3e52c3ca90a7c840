//! The pairs of states found so far, in the order found, each with the step that first led to it.

use rustc_hash::FxHashMap;

use super::outcome::{ChartState, Stimulus};
use crate::analysis::explore::{Node, Store};
use crate::base::varint;

/// A saved state of each side: the length of the chart's with whether it is settled, the chart's, and the model's.
/// That ends by itself, so zeros can fill its last word.
pub(super) struct Pair(Vec<u8>);

impl Pair {
    pub fn chart(&self) -> &[u8] {
        self.sides().0
    }

    pub fn model(&self) -> &[u8] {
        self.sides().1
    }

    pub fn is_settled(&self) -> bool {
        self.0[0] & 1 == 1
    }

    fn sides(&self) -> (&[u8], &[u8]) {
        let mut rest = &self.0[..];
        let length = varint::read(&mut rest) >> 1;
        rest.split_at(length as usize)
    }
}

/// The pairs that the steps from one pair lead to, packed but not yet numbered.
#[derive(Default)]
pub(super) struct Successors {
    bytes: Vec<u8>,
    /// Each with the end of its bytes.
    list: Vec<(Stimulus, usize)>,
}

impl Successors {
    pub fn push(&mut self, stimulus: Stimulus, chart: &ChartState, model: &[u8]) {
        varint::write(&mut self.bytes, (chart.bytes.len() as u64) << 1 | u64::from(chart.is_settled));
        self.bytes.extend(&chart.bytes);
        self.bytes.extend(model);
        self.bytes.resize(self.bytes.len().next_multiple_of(8), 0);
        self.list.push((stimulus, self.bytes.len()));
    }

    pub fn bytes(&self) -> usize {
        self.bytes.len()
    }
}

#[derive(Clone, Copy)]
struct Entry {
    words: u32,
    /// Its number in the store for that many words.
    node: Node,
    /// Its own number, if it follows the start.
    from: u32,
    stimulus: Stimulus,
}

#[derive(Default)]
pub(super) struct Pairs {
    entries: Vec<Entry>,
    /// By the number of words, so that a few long pairs do not widen all. Each with the pairs' own numbers.
    stores: FxHashMap<u32, (Store, Vec<u32>)>,
    /// The bytes in use.
    pub memory: usize,
}

impl Pairs {
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn get(&self, number: u32) -> Pair {
        let Entry { words, node, .. } = self.entries[number as usize];
        Pair(self.stores[&words].0.state(node).iter().flat_map(|word| word.to_le_bytes()).collect())
    }

    /// Adds the new ones, and tells `each` the number of each successor, and whether it is settled.
    pub fn add(&mut self, from: Option<u32>, successors: &Successors, mut each: impl FnMut(u32, bool)) {
        let packed: Vec<u64> = successors.bytes.as_chunks().0.iter().map(|&word| u64::from_le_bytes(word)).collect();
        let (mut start, mut nodes) = (0, Vec::new());
        for &(stimulus, end) in &successors.list {
            let pair = &packed[std::mem::replace(&mut start, end / 8)..end / 8];
            let words = pair.len() as u32;
            let (store, numbers) = self.stores.entry(words).or_insert_with(|| (Store::new(pair.len()), Vec::new()));
            let before = store.bytes();
            nodes.clear();
            store.insert_all(pair, &mut nodes);
            if store.len() > numbers.len() {
                let number = self.entries.len() as u32;
                numbers.push(number);
                self.entries.push(Entry { words, node: nodes[0], from: from.unwrap_or(number), stimulus });
                self.memory += size_of::<Entry>() + size_of::<u32>();
            }
            self.memory += store.bytes() - before;
            each(numbers[nodes[0] as usize], pair[0] & 1 == 1);
        }
    }

    /// The pairs on a shortest run to `last`, from the start, each with the stimulus that leads to it.
    pub fn path(&self, last: Option<u32>) -> Vec<(Stimulus, Pair)> {
        let before = |&number: &u32| Some(self.entries[number as usize].from).filter(|&from| from != number);
        let backwards = std::iter::successors(last, before);
        let mut path: Vec<_> = backwards.map(|it| (self.entries[it as usize].stimulus, self.get(it))).collect();
        path.reverse();
        path
    }
}
