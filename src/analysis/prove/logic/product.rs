//! Graphs whose nodes are pairs, above all a state of the graph and one of an automaton.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::model::{Kripke, Limit, Run, set_of};
use super::paths::{NONE, Projection, View};
use super::tableau::{Buchi, DONE};
use super::terms::TermId;

/// So many states of the automaton find their nodes by an array, and the others by hashing.
const DENSE_STATES: usize = 8;

/// With what the searches on a product need besides.
const NODE_BYTES: usize = 56;
const EDGE_BYTES: usize = 16;

/// Built breadth first: the caller takes each node in turn, adds its edges and ends its row.
pub(super) struct Product {
    pub nodes: Vec<(u32, u32)>,
    /// The node and the graph's edge by which each node was found.
    parents: Vec<(u32, u32)>,
    dense: Vec<Vec<u32>>,
    sparse: FxHashMap<(u32, u32), u32>,
    /// The first numbers of the pairs are below this, or it is 0.
    width: usize,
    max_bytes: usize,
    keeps_edges: bool,
    rows: Vec<u32>,
    targets: Vec<u32>,
    origins: Vec<u32>,
    postponed: Vec<u32>,
    pub sets: Vec<Vec<TermId>>,
    /// The nodes in which the automaton meets its last obligation. They have no edges.
    finished: Vec<u32>,
}

/// What to do where the automaton meets its last obligation.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum OnFinish {
    Stop,
    Note,
    /// For an automaton that has no such state.
    Ignore,
}

impl Product {
    pub fn new(width: usize, max_bytes: usize, keeps_edges: bool) -> Self {
        Self {
            nodes: Vec::new(),
            parents: Vec::new(),
            dense: vec![Vec::new(); if width == 0 { 0 } else { DENSE_STATES }],
            sparse: FxHashMap::default(),
            width,
            max_bytes: max_bytes.min((NONE as usize / 2).saturating_mul(EDGE_BYTES)),
            keeps_edges,
            rows: vec![0],
            targets: Vec::new(),
            origins: Vec::new(),
            postponed: Vec::new(),
            sets: Vec::new(),
            finished: Vec::new(),
        }
    }

    pub fn find(&self, pair: (u32, u32)) -> Option<u32> {
        match self.dense.get(pair.1 as usize) {
            Some(nodes) => nodes.get(pair.0 as usize).copied().filter(|&node| node != NONE),
            None => self.sparse.get(&pair).copied(),
        }
    }

    fn node(&mut self, pair: (u32, u32), parent: (u32, u32)) -> u32 {
        let slot = match self.dense.get_mut(pair.1 as usize) {
            Some(nodes) => {
                nodes.resize(self.width, NONE);
                &mut nodes[pair.0 as usize]
            }
            None => self.sparse.entry(pair).or_insert(NONE),
        };
        if *slot == NONE {
            *slot = self.nodes.len() as u32;
            self.nodes.push(pair);
            self.parents.push(parent);
        }
        *slot
    }

    pub fn start(&mut self, pair: (u32, u32)) -> u32 {
        self.node(pair, (NONE, NONE))
    }

    /// The node whose row is being written, with its pair.
    pub fn current(&self) -> Option<(u32, (u32, u32))> {
        let node = self.rows.len() - 1;
        Some((node as u32, *self.nodes.get(node)?))
    }

    pub fn add(&mut self, pair: (u32, u32), origin: u32, postponed: u32) {
        let target = self.node(pair, (self.rows.len() as u32 - 1, origin));
        if self.keeps_edges {
            self.targets.push(target);
            self.origins.push(origin);
            self.postponed.push(postponed);
        }
    }

    pub fn end_row(&mut self) -> Result<(), Limit> {
        self.rows.push(self.targets.len() as u32);
        if self.bytes() > self.max_bytes { Err(Limit::Memory) } else { Ok(()) }
    }

    pub fn bytes(&self) -> usize {
        (self.nodes.len() * NODE_BYTES) + (self.sparse.len() * 24) + (self.targets.len() * EDGE_BYTES)
    }

    /// Adds all that the start nodes lead to. An edge reads the state that it leaves.
    pub fn explore(&mut self, kripke: &Kripke, automaton: &mut dyn Buchi, on_finish: OnFinish) -> Result<(), Limit> {
        while let Some((node, (state, from))) = self.current() {
            let steps = automaton.steps(from, state)?;
            if on_finish != OnFinish::Ignore && steps.iter().any(|step| step.to == DONE) {
                self.finished.push(node);
                if on_finish == OnFinish::Stop {
                    return Ok(());
                }
            } else {
                for step in steps.iter() {
                    for edge in kripke.edges(state).filter(|&edge| kripke.is_explored(kripke.targets[edge])) {
                        self.add((kripke.targets[edge], step.to), edge as u32, step.postponed);
                    }
                }
            }
            self.end_row()?;
        }
        self.sets = automaton.postponed();
        Ok(())
    }

    pub fn first_finished(&self) -> Option<u32> {
        self.finished.first().copied()
    }

    pub fn finished(&self) -> FixedBitSet {
        set_of(self.nodes.len(), |node| self.finished.binary_search(&node).is_ok())
    }

    pub fn view(&self) -> View<'_> {
        let product =
            Projection { nodes: &self.nodes, origins: &self.origins, postponed: &self.postponed, sets: &self.sets };
        View { rows: &self.rows, targets: &self.targets, product: Some(product) }
    }

    /// A shortest run of the graph to `node`.
    pub fn run_to(&self, mut node: u32) -> Run {
        let mut edges = Vec::new();
        while let (parent, edge) = self.parents[node as usize]
            && parent != NONE
        {
            edges.push(edge);
            node = parent;
        }
        edges.reverse();
        Run { start: self.nodes[node as usize].0, edges, loop_start: None }
    }
}
