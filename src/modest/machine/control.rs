//! Control flow between steps: sequences, calls, loops, handlers, and the start and end of a `par`.
//!
//! What remains to be done around a behaviour is a chain of frames, which runs through the threads
//! above it up to the file's behaviour. Equal chains are stored once, so a loop comes back to the
//! location that it left.

use std::hash::BuildHasher;
use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::Label;
use super::alphabet::Alphabets;
use super::code::{Address, Code};
use super::data::{Data, GLOBALS};
use super::fault::{Fault, FaultKind};
use super::location::{Commit, Ending, Jump, LocationId, Placement, Rule, Slot, Start, Synchronisation, TERMINATED};
use super::node::Node;
use super::point::{EnvId, FrameId, Goal, Point};
use super::scope::Sort;
use crate::base::diagnostic::Span;
use crate::modest::ast::{ActionKind, Alternative, Behaviour, BehaviourKind as Kind};

/// Frames in a chain, and calls with no step between them.
pub(super) const DEPTH: u32 = 4096;

/// Locations in all.
const LOCATIONS: u32 = 4_000_000;

/// Constructs that are unfolded between two steps.
const WORK: u32 = 4_000_000;

/// The frame around the file's behaviour.
pub(super) const ROOT: FrameId = 0;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Frame<'m> {
    pub kind: FrameKind<'m>,
    pub parent: FrameId,
    pub env: EnvId,
    /// The thread that runs what is inside it.
    pub slot: Slot,
    depth: u32,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum FrameKind<'m> {
    /// The outermost of a thread; its parent is a `Par`, unless it is [`ROOT`].
    Thread,
    /// A sequence, from this part on.
    Then(Node<'m>, u32),
    Loop(Node<'m>),
    Try(Node<'m>),
    Constrain(Node<'m>),
    Rename(Node<'m>),
    /// If it stands under a guard or in a choice: that location, and how many threads it starts first.
    Par(Node<'m>, Option<(LocationId, u32)>),
}

/// A `par` in its place.
pub(super) struct Network<'m> {
    pub joins: FxHashMap<Label, Arc<Synchronisation>>,
    pub ending: Arc<Ending<'m>>,
    pub gate: Option<Gate>,
}

/// What the constructs around a `par` add to its first steps.
pub(super) struct Gate {
    pub guard: Code,
    pub deadline: Code,
    pub commit: Commit,
}

/// The names in the text of each behaviour; `None` if it uses a process or a function that is
/// declared inside a process, and so may read any variable around it.
pub(super) type Mentions<'m> = FxHashMap<Node<'m>, Option<FxHashSet<&'m str>>>;

/// Builds the tables. Only one thread at a time uses it.
pub(super) struct Builder<'m> {
    pub data: Data<'m>,
    pub alphabets: Alphabets<'m>,
    pub mentions: Mentions<'m>,
    /// The variable by which guards are indexed.
    pub key: Option<Address>,
    pub indexed: FxHashSet<(i32, Slot)>,
    pub networks: FxHashMap<FrameId, Network<'m>>,
    /// For each slot, a number that depends only on its place in the tree of threads.
    pub ranks: Vec<u64>,
    slots: FxHashMap<(Slot, u32), Slot>,
    frames: Vec<Frame<'m>>,
    frame_ids: FxHashMap<Frame<'m>, FrameId>,
    entered: FxHashMap<Point<'m>, (Placement, Start)>,
    handlers: FxHashMap<Node<'m>, FxHashMap<u32, &'m Behaviour>>,
    locations: LocationId,
    work: u32,
}

impl<'m> Builder<'m> {
    pub fn new(data: Data<'m>, key: Option<Address>) -> Self {
        Self {
            data,
            alphabets: Alphabets::default(),
            mentions: Mentions::default(),
            key,
            indexed: FxHashSet::default(),
            networks: FxHashMap::default(),
            ranks: vec![0],
            slots: FxHashMap::default(),
            frames: vec![Frame { kind: FrameKind::Thread, parent: ROOT, env: GLOBALS, slot: 0, depth: 0 }],
            frame_ids: FxHashMap::default(),
            entered: FxHashMap::default(),
            handlers: FxHashMap::default(),
            locations: TERMINATED + 1,
            work: 0,
        }
    }

    pub fn frame(&self, frame: FrameId) -> Frame<'m> {
        self.frames[frame as usize]
    }

    /// The frames from `frame` outward, within its thread.
    pub fn own_frames(&self, frame: FrameId) -> impl Iterator<Item = Frame<'m>> {
        own_frames(&self.frames, frame)
    }

    /// How many values and slots all locations so far need.
    pub fn room(&self) -> (u32, u32) {
        (self.data.size, self.ranks.len() as u32)
    }

    fn intern(&mut self, frame: Frame<'m>) -> FrameId {
        *self.frame_ids.entry(frame).or_insert_with(|| {
            self.frames.push(frame);
            self.frames.len() as FrameId - 1
        })
    }

    pub fn push(&mut self, point: Point<'m>, kind: FrameKind<'m>) -> Result<Point<'m>, Fault> {
        let Frame { slot, depth, .. } = self.frame(point.frame);
        self.spend(depth, point.node.span)?;
        let frame = self.intern(Frame { kind, parent: point.frame, env: point.env, slot, depth: depth + 1 });
        Ok(Point { frame, ..point })
    }

    /// Counts one piece of work at `depth` against the limits.
    pub fn spend(&mut self, depth: u32, span: Span) -> Result<(), Fault> {
        self.work += 1;
        let message = match () {
            () if depth >= DEPTH => format!("calls and constructs nest more than {DEPTH} deep here"),
            () if self.work > WORK => format!("more than {WORK} constructs unfold here between two steps"),
            () if self.locations > LOCATIONS => format!("the model has more than {LOCATIONS} control locations"),
            () => return Ok(()),
        };
        Err(Fault::new(FaultKind::Limit, span, message))
    }

    pub fn new_location(&mut self) -> LocationId {
        self.locations += 1;
        self.locations - 1
    }

    pub fn jump(&mut self, goal: &Goal<'m>) -> Result<Jump<'m>, Fault> {
        self.work = 0;
        let mut start = Start::default();
        let point = match *goal {
            Goal::Fail(ref fault) => return Err(fault.clone()),
            Goal::Enter(point) => point,
            Goal::Return(mut id) => loop {
                let Frame { kind, parent, env, slot, .. } = self.frame(id);
                match kind {
                    FrameKind::Then(node, part) => break self.sequence(Point { node, env, frame: parent }, part)?,
                    FrameKind::Loop(node) => break Point { node, env, frame: parent },
                    FrameKind::Thread => {
                        let thread = Placement { slot, location: TERMINATED, busy: false };
                        let ending = (id != ROOT).then(|| self.networks[&parent].ending.clone());
                        return Ok(Jump { thread, start, ending, room: self.room() });
                    }
                    _ => id = parent,
                }
            },
        };
        let thread = self.enter(point, &mut start)?;
        Ok(Jump { thread, start, ending: None, room: self.room() })
    }

    /// One part of the sequence at `point`, with the rest to follow. The last is in tail position.
    pub fn sequence(&mut self, point: Point<'m>, part: u32) -> Result<Point<'m>, Fault> {
        let Kind::Sequence(parts) = &point.node.0.kind else { unreachable!("only sequences are passed") };
        let is_last = part as usize + 1 == parts.len();
        let point = if is_last { point } else { self.push(point, FrameKind::Then(point.node, part + 1))? };
        Ok(point.at(&parts[part as usize]))
    }

    /// Goes inside a construct that leaves no choice and adds nothing to first steps; `None` at
    /// any other. `reserved` holds the instances that other alternatives use.
    pub fn descend(
        &mut self,
        point: Point<'m>,
        reserved: &FxHashSet<EnvId>,
        start: &mut Start,
    ) -> Result<Option<Point<'m>>, Fault> {
        let node = point.node;
        // A tail call from inside `hide` or `constrain` would otherwise add the same frame for ever.
        let repeats = self.frame(point.frame).kind == FrameKind::Rename(node);
        Ok(Some(match &node.0.kind {
            Kind::Sequence(_) => self.sequence(point, 0)?,
            Kind::Try { body, .. } => self.push(point, FrameKind::Try(node))?.at(body),
            Kind::Extend(_, body) => point.at(body),
            Kind::Hide(_, body) | Kind::Restrict(_, body) if repeats => point.at(body),
            Kind::Hide(_, body) | Kind::Restrict(_, body) | Kind::Relabel(_, body) => {
                self.push(point, FrameKind::Rename(node))?.at(body)
            }
            Kind::Constrain { condition, lasts: true, body } => {
                let code = self.data.condition(condition, point.env)?;
                let around =
                    self.own_frames(point.frame).take_while(|frame| matches!(frame.kind, FrameKind::Constrain(_)));
                let repeats = self.constraints(around.collect())?.iter().any(|(known, _)| *known == code);
                if repeats { point } else { self.push(point, FrameKind::Constrain(node))? }.at(body)
            }
            Kind::Call { process, arguments } => {
                let (scope, process) = self.data.scopes.callee(self.data.env(point.env).scope, process)?;
                let (frames, slot) = (&self.frames, self.frame(point.frame).slot);
                let taken = |data: &Data<'m>, env| {
                    reserved.contains(&env)
                        || own_frames(frames, point.frame).any(|frame| data.chain(frame.env).any(|used| used == env))
                };
                let env = self.data.call((scope, slot), (point.env, arguments), taken, &mut start.blocks)?;
                Point { node: Node(&process.body), env, frame: point.frame }
            }
            _ => return Ok(None),
        }))
    }

    /// The conditions of those of `frames` that constrain time.
    pub fn constraints(&mut self, frames: Vec<Frame<'m>>) -> Result<Vec<(Code, Span)>, Fault> {
        let conditions = frames.into_iter().filter_map(|frame| match frame.kind {
            FrameKind::Constrain(Node(Behaviour { kind: Kind::Constrain { condition, .. }, .. })) => {
                Some(self.data.condition(condition, frame.env).map(|code| (code, condition.span)))
            }
            _ => None,
        });
        conditions.collect()
    }

    /// The location at which the behaviour at `point` waits for its first step.
    fn enter(&mut self, mut point: Point<'m>, start: &mut Start) -> Result<Placement, Fault> {
        let mut depth = 0;
        while let Some(inner) = self.descend(point, &FxHashSet::default(), start)? {
            depth += 1;
            self.spend(depth, point.node.span)?;
            point = inner;
        }
        if !self.entered.contains_key(&point) {
            let mut own = Start::default();
            let thread = match &point.node.0.kind {
                Kind::Par(parts) => self.fork(point, parts, None, &mut own)?.1,
                _ => self.build(point, &mut own)?,
            };
            self.entered.insert(point, (thread, own));
        }
        let (thread, own) = &self.entered[&point];
        self.work = self.work.saturating_add((own.blocks.len() + own.threads.len()) as u32);
        start.blocks.extend_from_slice(&own.blocks);
        start.threads.extend_from_slice(&own.threads);
        Ok(*thread)
    }

    /// Starts the threads of a `par`. Returns its frame, and where its own thread waits meanwhile.
    ///
    /// `open` has the location of the choice around it, the number of threads that this has started
    /// so far, and the guard and the deadline that stand before it.
    pub fn fork(
        &mut self,
        point: Point<'m>,
        parts: &'m [Alternative],
        open: Option<(LocationId, u32, [Code; 2])>,
        start: &mut Start,
    ) -> Result<(FrameId, Placement), Fault> {
        let place = open.as_ref().map(|&(location, first, _)| (location, first));
        let frame = self.push(point, FrameKind::Par(point.node, place))?.frame;
        let Frame { slot: parent, depth, .. } = self.frame(frame);
        let first = place.map_or(0, |(_, first)| first);
        let slots: Box<[Slot]> = (first..first + parts.len() as u32).map(|index| self.child(parent, index)).collect();

        let mut members: FxHashMap<Label, Vec<Slot>> = FxHashMap::default();
        for (part, &slot) in parts.iter().zip(&slots) {
            let alphabet = self.alphabets.of(&self.data.scopes, Node(&part.body), self.data.env(point.env).scope)?;
            alphabet.iter().for_each(|&label| members.entry(label).or_default().push(slot));
        }
        let join = |(label, slots): (Label, Vec<Slot>)| {
            let rule = match label {
                Label::Action(action) => match self.data.scopes.kind(action) {
                    ActionKind::Impatient => Rule::Impatient,
                    ActionKind::Patient => Rule::Patient,
                    ActionKind::Binary => Rule::One,
                },
                _ => Rule::One,
            };
            (label, Arc::new(Synchronisation { label, slots: slots.into(), rule }))
        };
        let joins = members.into_iter().map(join).collect();

        let running = self.new_location();
        let gate = open.map(|(open, _, [guard, deadline])| {
            let undecided = Code::At { slot: parent, location: open };
            Gate {
                guard: Code::any([guard, undecided.clone().not()]),
                deadline: Code::all([undecided, deadline]),
                commit: Commit { slot: parent, open, running },
            }
        });
        let ending = Arc::new(Ending { slots: slots.clone(), next: Goal::Return(frame).into() });
        self.networks.insert(frame, Network { joins, ending, gate });
        let waiting = self.build_running(running, frame)?;
        for (part, &slot) in parts.iter().zip(&slots) {
            let thread = Frame { kind: FrameKind::Thread, parent: frame, env: GLOBALS, slot, depth: depth + 1 };
            let frame = self.intern(thread);
            let placement = self.enter(Point { frame, ..point.at(&part.body) }, start)?;
            start.threads.push(placement);
        }
        Ok((frame, waiting))
    }

    fn child(&mut self, parent: Slot, index: u32) -> Slot {
        *self.slots.entry((parent, index)).or_insert_with(|| {
            self.ranks.push(FxBuildHasher.hash_one((self.ranks[parent as usize], u64::from(index) + 1)));
            self.ranks.len() as Slot - 1
        })
    }

    /// The frames from `frame` outward, through all threads above it.
    pub fn all_frames(&self, frame: FrameId) -> impl Iterator<Item = (FrameId, Frame<'m>)> {
        std::iter::successors(Some(frame), |&id| Some(self.frame(id).parent))
            .take_while(|&id| id != ROOT)
            .map(|id| (id, self.frame(id)))
    }

    /// The handler of the nearest `try` around `frame` that catches `exception`.
    pub fn handler(&mut self, frame: FrameId, exception: u32) -> Result<Option<Point<'m>>, Fault> {
        for (_, Frame { kind, parent, env, .. }) in self.all_frames(frame).collect::<Vec<_>>() {
            let FrameKind::Try(node @ Node(Behaviour { kind: Kind::Try { catches, .. }, .. })) = kind else { continue };
            if !self.handlers.contains_key(&node) {
                let scope = self.data.env(env).scope;
                let handlers = catches.iter().rev().map(|catch| {
                    self.data.scopes.resolve(scope, Sort::Exception, &catch.exception).map(|id| (id, &catch.body))
                });
                self.handlers.insert(node, handlers.collect::<Result<_, _>>()?);
            }
            if let Some(&body) = self.handlers[&node].get(&exception) {
                return Ok(Some(Point { node: Node(body), env, frame: parent }));
            }
        }
        Ok(None)
    }
}

fn own_frames<'m>(frames: &[Frame<'m>], frame: FrameId) -> impl Iterator<Item = Frame<'m>> {
    std::iter::successors(Some(frames[frame as usize]), |frame| Some(frames[frame.parent as usize]))
        .take_while(|frame| frame.kind != FrameKind::Thread)
}
