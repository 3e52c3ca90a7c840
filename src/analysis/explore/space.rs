//! What a search asks of the thing that it explores.

use std::ops::Range;

use crate::base::diagnostic::Diagnostic;

/// A state's number, in the order in which the search met it.
pub(crate) type Node = u32;

/// Stands for what a step does. Its space says what that is.
pub(crate) type Label = u32;

/// States of a fixed number of words, which are equal exactly if the words are, and their successors.
pub(crate) trait Space {
    /// At least 1.
    fn words(&self) -> usize;

    /// Pushes the initial states.
    fn start(&mut self, out: &mut Choices) -> Result<(), Diagnostic>;

    /// Fills the empty `out`, in the same way whenever it is asked.
    fn expand(&mut self, state: &[u64], out: &mut Choices) -> Result<(), Diagnostic>;

    /// Names each variable with its value, to tell which one grows when a limit is met.
    fn variables(&mut self, _state: &[u64], _each: &mut dyn FnMut(&str, f64)) {}

    /// The size of its own tables, which count towards the limit on memory.
    fn bytes(&self) -> usize {
        0
    }
}

/// Who makes a choice.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Owner {
    #[default]
    System,
    Environment,
    /// The label says which.
    Timer,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Successor<'a> {
    pub state: &'a [u64],
    /// A probability or a rate.
    pub weight: f64,
    pub label: Label,
}

/// The choices of one state, each with its successors.
#[derive(Clone, Debug, Default)]
pub(crate) struct Choices {
    words: usize,
    states: Vec<u64>,
    pub(super) weights: Vec<f64>,
    pub(super) labels: Vec<Label>,
    /// Each choice, with its first successor.
    starts: Vec<(Owner, usize)>,
}

impl Choices {
    pub fn new(words: usize) -> Self {
        Self { words, ..Self::default() }
    }

    #[inline]
    pub fn clear(&mut self) {
        self.states.clear();
        self.weights.clear();
        self.labels.clear();
        self.starts.clear();
    }

    /// Begins a choice. One that gets no successor vanishes.
    #[inline]
    pub fn open(&mut self, owner: Owner) {
        self.starts.push((owner, self.len()));
    }

    /// Adds a successor to the open choice, and returns its words. A shorter `state` is padded with 0.
    #[inline(always)]
    pub fn push(&mut self, state: &[u64], weight: f64, label: Label) -> &mut [u64] {
        if self.starts.is_empty() {
            self.open(Owner::System);
        }
        let start = self.states.len();
        if let (&[word], 1) = (state, self.words) {
            self.states.push(word);
        } else {
            self.push_words(state);
        }
        self.weights.push(weight);
        self.labels.push(label);
        &mut self.states[start..]
    }

    fn push_words(&mut self, state: &[u64]) {
        let end = self.states.len() + self.words;
        self.states.extend_from_slice(state);
        self.states.resize(end, 0);
    }

    /// Takes back the last successor.
    #[inline]
    pub fn pop(&mut self) {
        self.states.truncate(self.states.len() - self.words);
        self.weights.pop();
        self.labels.pop();
    }

    /// The number of successors, of all choices.
    #[inline]
    pub fn len(&self) -> usize {
        self.labels.len()
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.labels.is_empty()
    }

    #[inline]
    pub fn successor(&self, at: usize) -> Successor<'_> {
        let state = &self.states[at * self.words..][..self.words];
        Successor { state, weight: self.weights[at], label: self.labels[at] }
    }

    #[inline]
    pub fn successors(&self) -> impl Iterator<Item = Successor<'_>> {
        (0..self.len()).map(|at| self.successor(at))
    }

    /// The words of all successors.
    #[inline]
    pub(super) fn states(&self) -> &[u64] {
        &self.states
    }

    #[inline]
    pub fn choices(&self) -> impl Iterator<Item = (Owner, Range<usize>)> {
        let end = |at: usize| self.starts.get(at + 1).map_or(self.len(), |next| next.1);
        let all = self.starts.iter().enumerate().map(move |(at, &(owner, start))| (owner, start..end(at)));
        all.filter(|(_, successors)| !successors.is_empty())
    }
}
