//! The states of a deterministic machine that no inputs tell apart, by Moore's refinement.

use std::hash::Hash;

use rustc_hash::FxHashMap;

pub(super) struct Partition {
    /// The class of each state. Classes are numbered in the order of their first members.
    pub classes: Vec<u32>,
    pub first_members: Vec<usize>,
}

impl Partition {
    /// `outputs` is all that a state shows at once. `successors` has a row for each state, all of one length.
    pub fn new<T: Hash + Eq>(outputs: impl Iterator<Item = T>, successors: &[u32]) -> Self {
        let mut partition = Self::by(outputs);
        let width = successors.len() / partition.classes.len();
        let mut signatures = Vec::new();
        loop {
            signatures.clear();
            for (state, &class) in partition.classes.iter().enumerate() {
                let row = &successors[state * width..][..width];
                signatures.push(class);
                signatures.extend(row.iter().map(|&next| partition.classes[next as usize]));
            }
            let finer = Self::by(signatures.chunks(width + 1));
            if finer.first_members.len() == partition.first_members.len() {
                return partition;
            }
            partition = finer;
        }
    }

    fn by<T: Hash + Eq>(keys: impl Iterator<Item = T>) -> Self {
        let (mut numbers, mut first_members) = (FxHashMap::default(), Vec::new());
        let class = |(state, key)| {
            *numbers.entry(key).or_insert_with(|| {
                first_members.push(state);
                first_members.len() as u32 - 1
            })
        };
        Self { classes: keys.enumerate().map(class).collect(), first_members }
    }
}
