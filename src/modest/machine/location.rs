//! The tables that the machine runs on: where a thread can be, and what it can do there.
//!
//! A *thread* is the file's behaviour or one component of a running `par`. It has a *slot* in the
//! state, which holds its location. Components of `par`s that cannot run together share slots.

use std::sync::atomic::AtomicU32;
use std::sync::{Arc, OnceLock};

use num_rational::BigRational;

use super::code::{Address, Code};
use super::fault::Fault;
use super::point::Goal;
use super::table::Table;
use super::{Kind, Label};
use crate::base::diagnostic::Span;
use crate::base::expr::Expr;

pub(super) type Slot = u32;
pub(super) type LocationId = u32;

/// The location of a slot without a thread.
pub(super) const IDLE: LocationId = 0;
/// The location of a thread that has terminated.
pub(super) const TERMINATED: LocationId = 1;

/// Guards are indexed by the values of the key variable in this range.
pub(super) const KEYS: std::ops::Range<i32> = -16..1 << 20;

/// Filled as runs reach new locations. Readers take no lock.
#[derive(Default)]
pub(super) struct Tables<'m> {
    pub locations: Table<Location<'m>>,
    pub functions: Table<Code>,
    /// For each key, counted from the start of [`KEYS`], the newest entry of its list in `index_entries`.
    pub key_index: Table<AtomicU32>,
    /// A slot in which some location has a lead with that key, and the entry before it, or 0.
    pub index_entries: Table<(Slot, u32)>,
}

#[derive(Default)]
pub(super) struct Location<'m> {
    /// Orders threads alike in every process, whichever locations were built first.
    pub rank: u64,
    /// The process in whose text it lies; empty in the file's behaviour.
    pub process: &'m str,
    pub edges: Box<[Edge<'m>]>,
    /// The leads that must be tried whatever the key variable holds.
    pub unindexed: Box<[Lead]>,
    /// The others, sorted by the value that they need.
    pub indexed: Box<[(i32, Lead)]>,
    /// What it can contribute to moves that other threads lead, sorted by label.
    pub offers: Box<[(Label, Offer)]>,
    /// A lead for each route of each edge with a deadline, which stands in place of the guard.
    pub deadlines: Box<[Lead]>,
    /// How many of those, at the front, can hold while no move is enabled.
    pub locking: usize,
    pub constraints: Box<[(Code, Span)]>,
    /// What its guards, rates, deadlines and constraints read, if that can be told. Worked out when an agenda asks.
    pub reads: OnceLock<Option<Box<[Address]>>>,
    /// The slots of the threads directly below.
    pub children: Box<[Slot]>,
    /// The local variables that the thread may still read.
    pub live: Box<[(Address, Arc<Declared>)]>,
    /// How many values and slots a state must have room for.
    pub room: (u32, u32),
}

/// One way in which an edge starts a move. Each move has one edge that leads it.
pub(super) struct Lead {
    /// The conjuncts of the edge's guard, less the test of the key.
    pub guard: Box<[Code]>,
    pub edge: u32,
    /// The label at the top of the model.
    pub label: Label,
    /// The synchronisations on the way there, each with the component that holds this edge.
    pub joins: Box<[(Arc<Synchronisation>, Slot)]>,
}

/// The components of one `par` that have a label in their alphabets.
pub(super) struct Synchronisation {
    pub label: Label,
    pub slots: Box<[Slot]>,
    pub rule: Rule,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Rule {
    /// All take part, and any one's deadline counts.
    Impatient,
    /// All take part, and all their deadlines must hold.
    Patient,
    /// One takes part: a half of a binary action.
    One,
}

pub(super) enum Offer {
    Edge(u32),
    /// That of the threads below.
    Synchronisation(Arc<Synchronisation>),
}

pub(super) struct Edge<'m> {
    pub guard: Code,
    pub deadline: Code,
    pub rate: Option<Code>,
    pub branches: Box<[Branch<'m>]>,
    /// Set if there are weights.
    pub weights: Option<Box<Weights>>,
    /// The choices around its `par`s that taking it decides, from the inside out.
    pub commits: Box<[Commit]>,
    /// The exception that it throws.
    pub thrown: Option<u32>,
    pub span: Span,
}

pub(super) struct Weights {
    pub rounded: Box<[Code]>,
    pub exact: Box<[Expr<ExactLeaf>]>,
    /// Kept if the weights are constant.
    pub probabilities: OnceLock<Vec<BigRational>>,
}

#[derive(Clone)]
pub(super) enum ExactLeaf {
    Known(BigRational),
    Read(Code),
}

pub(super) struct Branch<'m> {
    pub block: Block,
    pub next: Next<'m>,
}

/// If the thread in `slot` is still at `open`, it gives up all but the `par` of `running`.
#[derive(Clone, Copy)]
pub(super) struct Commit {
    pub slot: Slot,
    pub open: LocationId,
    pub running: LocationId,
}

/// Where control goes; worked out when it first does.
pub(super) struct Next<'m> {
    pub goal: Goal<'m>,
    pub jump: OnceLock<Result<Jump<'m>, Fault>>,
}

impl<'m> From<Goal<'m>> for Next<'m> {
    fn from(goal: Goal<'m>) -> Self {
        Self { goal, jump: OnceLock::new() }
    }
}

/// All that happens between a step's assignments and the next step.
#[derive(Clone)]
pub(super) struct Jump<'m> {
    pub thread: Placement,
    pub start: Start,
    /// If the thread terminates: its `par`.
    pub ending: Option<Arc<Ending<'m>>>,
    /// How many values and slots a state must have room for.
    pub room: (u32, u32),
}

/// The calls and the new threads on the way to a location.
#[derive(Clone, Default)]
pub(super) struct Start {
    /// They set parameters and locals, in this order.
    pub blocks: Vec<Block>,
    pub threads: Vec<Placement>,
}

#[derive(Clone, Copy)]
pub(super) struct Placement {
    pub slot: Slot,
    pub location: LocationId,
    /// Whether the location has unindexed leads.
    pub busy: bool,
}

/// What follows a `par`, once the threads in all its slots have terminated.
pub(super) struct Ending<'m> {
    pub slots: Box<[Slot]>,
    pub next: Next<'m>,
}

#[derive(Clone, Default)]
pub(super) struct Block {
    /// Sorted by their order.
    pub assignments: Box<[Assign]>,
    /// Whether running them one after another is the same as running them at once.
    pub independent: bool,
}

#[derive(Clone)]
pub(super) struct Assign {
    pub order: i64,
    pub address: Address,
    /// Added to the address, for an element whose index is not constant.
    pub offset: Option<Code>,
    pub value: Code,
    pub declared: Arc<Declared>,
    pub span: Span,
}

/// What a variable, or each element of an array, may hold.
#[derive(Debug)]
pub(super) struct Declared {
    pub name: String,
    pub kind: Kind,
    pub low: f64,
    pub high: f64,
}
