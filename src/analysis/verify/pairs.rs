//! The pairs of states found so far, in the order found, each with the step that first led to it.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::outcome::{ChartState, Stimulus};

/// What the tables spend on a pair beside its bytes, roughly.
const OVERHEAD: usize = 112;
/// The length of the chart's part, then whether the chart is settled.
const HEADER: usize = 5;

/// A saved state of each side.
#[derive(Clone)]
pub(super) struct Pair(Rc<[u8]>);

impl Pair {
    pub fn chart(&self) -> &[u8] {
        &self.0[HEADER..self.middle()]
    }

    pub fn model(&self) -> &[u8] {
        &self.0[self.middle()..]
    }

    pub fn is_settled(&self) -> bool {
        self.0[HEADER - 1] == 1
    }

    fn middle(&self) -> usize {
        HEADER + u32::from_le_bytes([self.0[0], self.0[1], self.0[2], self.0[3]]) as usize
    }
}

/// A step from a pair, or from nowhere at the start.
#[derive(Clone, Copy)]
pub(super) struct Origin {
    pub from: Option<u32>,
    pub stimulus: Stimulus,
}

#[derive(Default)]
pub(super) struct Pairs {
    list: Vec<(Pair, Origin)>,
    numbers: FxHashMap<Rc<[u8]>, u32>,
    key: Vec<u8>,
    /// An estimate of the bytes in use.
    pub memory: usize,
}

impl Pairs {
    pub fn len(&self) -> usize {
        self.list.len()
    }

    pub fn get(&self, number: u32) -> Option<Pair> {
        self.list.get(number as usize).map(|(pair, _)| pair.clone())
    }

    /// The number of a pair, which is added if it is new.
    pub fn number(&mut self, chart: &ChartState, model: &[u8], origin: Origin) -> u32 {
        self.key.clear();
        self.key.extend((chart.bytes.len() as u32).to_le_bytes());
        self.key.push(chart.is_settled.into());
        self.key.extend(&chart.bytes);
        self.key.extend(model);
        self.numbers.get(&self.key[..]).copied().unwrap_or_else(|| {
            let (bytes, number): (Rc<[u8]>, _) = (self.key[..].into(), self.list.len() as u32);
            self.memory += bytes.len() + OVERHEAD;
            self.numbers.insert(bytes.clone(), number);
            self.list.push((Pair(bytes), origin));
            number
        })
    }

    /// The pairs on a shortest run to `last`, from the start, each with the stimulus that leads to it.
    pub fn path(&self, last: Option<u32>) -> Vec<(Stimulus, Pair)> {
        let entry = |number: u32| &self.list[number as usize];
        let backwards = std::iter::successors(last.map(entry), |(_, origin)| origin.from.map(entry));
        let mut path: Vec<_> = backwards.map(|(pair, origin)| (origin.stimulus, pair.clone())).collect();
        path.reverse();
        path
    }
}
