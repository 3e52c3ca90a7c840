//! Packs effects into as few moves as keep their meaning.
//!
//! The assignments of a block are simultaneous, so a later one reads the values of earlier ones written out.

use rustc_hash::FxHashMap;

use super::effects::{Effect, Role, Set};
use super::facts::open_bounds;
use crate::back::common::build::name;
use crate::back::names::ChartNames;
use crate::chart::{Chart, EventId, Stimulus};
use crate::modest::ast::{Expr, Term};
use crate::protocol::{OUT_OF_RANGE, TURN, queue_slot};

/// An expression that would grow past this size by reading earlier assignments starts a new move.
const LARGEST_VALUE: usize = 24;
/// A switch with more arms is not written with `?:`.
const MOST_ARMS: usize = 3;
/// An assignment is moved back past fewer outputs than this.
const MOST_PASSED: usize = 8;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Label {
    Output(EventId),
    Trigger(Stimulus),
    /// The action on which all processes start.
    Start,
}

#[derive(Clone, Default)]
pub(super) struct Move {
    /// It happens before any error of the block.
    pub label: Option<Label>,
    pub block: Vec<(String, Expr, Role)>,
    /// The place of each target in `block`.
    places: FxHashMap<String, usize>,
    /// The one kind of error that it can be.
    pub error: Option<&'static str>,
    /// The model makes that error unless all of these hold.
    pub tests: Vec<Expr>,
}

#[derive(Clone)]
pub(super) enum Piece {
    Move(Move),
    Alt(Vec<(Expr, Vec<Piece>)>),
    /// A plain block at the head of a branch is part of this move.
    Palt {
        label: Option<Label>,
        branches: Vec<(Expr, Vec<Piece>)>,
        can_fail: bool,
    },
    Call(usize),
    /// The call of the process that finds a free place in the queue.
    Send(EventId),
}

impl Move {
    pub fn set(&mut self, target: &str, value: Expr, role: Role) {
        match self.places.get(target) {
            Some(&place) => self.block[place].1 = value,
            None => {
                self.places.insert(target.to_owned(), self.block.len());
                self.block.push((target.to_owned(), value, role));
            }
        }
    }

    /// Whether it can be the block at the head of a `palt`'s branch.
    pub fn is_plain(&self) -> bool {
        self.label.is_none() && self.tests.is_empty()
    }

    pub fn writes(&self, wanted: Role) -> bool {
        self.block.iter().any(|(.., role)| *role == wanted)
    }

    /// `expr` after this block, over the values before it.
    fn after(&self, expr: &Expr) -> Expr {
        expr.map(&mut |term| match term {
            Term::Name(name) if let Some(&place) = self.places.get(name) => self.block[place].1.clone(),
            Term::Sample(from, arguments) => {
                Expr::leaf(Term::Sample(*from, arguments.iter().map(|it| self.after(it)).collect()))
            }
            _ => Expr::leaf(term.clone()),
        })
    }

    /// Adds `effect` if it can be part of this move. `facts` hold before the move.
    fn absorb(&mut self, effect: &Effect, facts: &[Expr]) -> bool {
        match effect {
            Effect::Set(set) => self.absorb_set(set, facts),
            Effect::Output(event) => {
                let can_go_first = self.label.is_none() && self.error.is_none() && !self.writes(Role::Queue);
                self.label = if can_go_first { Some(Label::Output(*event)) } else { self.label };
                can_go_first
            }
            Effect::Switch { arms, is_open: false } if arms.len() <= MOST_ARMS => {
                self.absorb_switch(arms, facts).is_some()
            }
            _ => false,
        }
    }

    fn absorb_set(&mut self, set: &Set, facts: &[Expr]) -> bool {
        let value = self.after(&set.value);
        let hazard = set.hazard.as_ref().and_then(|hazard| {
            let requirement = self.after(&hazard.requirement);
            let open = if hazard.error == OUT_OF_RANGE { open_bounds(&requirement, facts) } else { requirement };
            (hazard.is_incomplete || !open.is(true)).then_some((hazard, open))
        });
        // A value that is overwritten would not be checked, or counted.
        let loses = self.places.contains_key(&set.target)
            && (set.role == Role::Counter || (set.role != Role::Control && self.error.is_some()));
        let mixes_errors = self.error.zip(hazard.as_ref()).is_some_and(|(error, (hazard, _))| error != hazard.error);
        if loses || mixes_errors || size(&value) > size(&set.value).max(LARGEST_VALUE) {
            return false;
        }
        if let Some((hazard, open)) = hazard {
            self.error = Some(hazard.error);
            self.tests.extend(Some(open).filter(|open| hazard.is_tested && !open.is(true)));
        }
        self.set(&set.target, value, set.role);
        true
    }

    /// Arms that only assign, and cannot fail, become `?:`.
    fn absorb_switch(&mut self, arms: &[(Expr, Vec<Effect>)], facts: &[Expr]) -> Option<()> {
        let is_simple = |effect: &Effect| {
            matches!(effect, Effect::Set(Set { role: Role::Data | Role::Control, .. }) | Effect::Switch { .. })
        };
        let outcome = |(_, effects): &(Expr, Vec<Effect>)| {
            let mut arm = Self { error: None, tests: Vec::new(), ..self.clone() };
            let fits = effects.iter().all(|effect| is_simple(effect) && arm.absorb(effect, facts));
            (fits && arm.error.is_none()).then_some(arm)
        };
        let outcomes: Vec<Self> = arms.iter().map(outcome).collect::<Option<_>>()?;
        let mut merged = self.clone();
        for (target, _, role) in outcomes.iter().flat_map(|arm| &arm.block) {
            let mut values =
                outcomes.iter().zip(arms).rev().map(|(arm, (condition, _))| (condition, arm.after(&name(target))));
            let last = values.next()?.1;
            let value = values.fold(last, |otherwise, (condition, then)| match then == otherwise {
                true => then,
                false => Expr::choice(self.after(condition), then, otherwise),
            });
            if value != self.after(&name(target)) {
                let loses = *role == Role::Data && self.error.is_some() && self.places.contains_key(target);
                (!loses && size(&value) <= LARGEST_VALUE).then(|| merged.set(target, value, *role))?;
            }
        }
        *self = merged;
        Some(())
    }
}

/// Whether `effect` is an assignment that cannot fail, and that no trace shows in the order of events.
fn is_safe(effect: &Effect) -> bool {
    let Effect::Set(Set { role, hazard, .. }) = effect else { return false };
    *role != Role::Queue && hazard.as_ref().is_none_or(|it| it.requirement.is(true) && !it.is_incomplete)
}

fn size(expr: &Expr) -> usize {
    let mut total = 1;
    crate::modest::walk::operands(expr, &mut |operand| total += size(operand));
    total
}

#[derive(Clone, Copy)]
pub(super) struct Packer<'c> {
    pub chart: &'c Chart,
    /// The places of the queue.
    pub slots: usize,
    /// Whether the queue is empty whenever an event is sent.
    pub is_always_free: bool,
    /// How many events wait in it, if that is known.
    pub waiting: Option<usize>,
}

impl Packer<'_> {
    /// `facts` hold before the first move.
    pub fn pack(mut self, effects: &[Effect], mut facts: &[Expr]) -> Vec<Piece> {
        let mut pieces = Vec::new();
        for effect in effects {
            let direct = if let Effect::Send(event) = effect { self.enqueue(*event) } else { None };
            let effect = direct.as_ref().unwrap_or(effect);
            // What cannot fail may as well come before the outputs, which saves a move that assigns.
            let is_output =
                |piece: &&mut Piece| matches!(piece, Piece::Move(it) if it.block.is_empty() && it.label.is_some());
            if is_safe(effect)
                && let Some(Piece::Move(earlier)) =
                    pieces.iter_mut().rev().take(MOST_PASSED).find(|piece| !is_output(piece))
                && earlier.absorb(effect, &[])
            {
                continue;
            }
            if let Some(Piece::Move(last)) = pieces.last_mut()
                && last.absorb(effect, facts)
            {
                continue;
            }
            facts = if pieces.is_empty() { facts } else { &[] };
            let each = |arms: &[(Expr, Vec<Effect>)]| {
                arms.iter().map(|(head, effects)| (head.clone(), self.pack(effects, facts))).collect()
            };
            let mut next = Move::default();
            pieces.push(match effect {
                _ if next.absorb(effect, facts) => Piece::Move(next),
                Effect::Switch { arms, .. } => Piece::Alt(each(arms)),
                Effect::Palt { branches, can_fail } => {
                    Piece::Palt { label: None, branches: each(branches), can_fail: *can_fail }
                }
                Effect::Call(routine) => Piece::Call(*routine),
                Effect::Send(event) => Piece::Send(*event),
                Effect::Set(_) | Effect::Output(_) => unreachable!("an empty move takes any assignment or output"),
            });
            if !matches!(pieces.last(), Some(Piece::Move(_))) {
                self.waiting = None;
            }
        }
        pieces
    }

    /// The assignment that sends `event`, if its place in the queue is known.
    fn enqueue(&mut self, event: EventId) -> Option<Effect> {
        let place = if self.is_always_free { 1 } else { self.waiting.filter(|&waiting| waiting < self.slots)? + 1 };
        self.waiting = Some(place);
        Some(super::effects::set(&queue_slot(place), name(&self.chart.queue_code(event)), Role::Queue))
    }
}

/// Visits `pieces` and all inside them, but not the routines that they call.
pub(super) fn visit<'p>(pieces: &'p [Piece], visitor: &mut dyn FnMut(&'p Piece)) {
    for piece in pieces {
        visitor(piece);
        if let Piece::Alt(arms) | Piece::Palt { branches: arms, .. } = piece {
            arms.iter().for_each(|(_, inner)| visit(inner, visitor));
        }
    }
}

/// Makes `pieces` start with a move that `fits`, by putting an empty one first if need be.
pub(super) fn lead_with(pieces: &mut Vec<Piece>, fits: impl FnOnce(&Piece) -> bool) -> &mut Piece {
    if !pieces.first().is_some_and(fits) {
        pieces.insert(0, Piece::Move(Move::default()));
    }
    &mut pieces[0]
}

/// The branch of a `palt` without the block that is part of the `palt`'s own move.
pub(super) fn after_head(branch: &[Piece]) -> &[Piece] {
    match branch {
        [Piece::Move(head), rest @ ..] if head.is_plain() => rest,
        _ => branch,
    }
}

/// Whether `pieces` are made in one move.
pub(super) fn is_single(pieces: &[Piece]) -> bool {
    match pieces {
        [Piece::Move(_)] => true,
        [Piece::Palt { branches, .. }] => branches.iter().all(|(_, branch)| after_head(branch).is_empty()),
        _ => false,
    }
}

/// Sets `turn` to `value` in the first move, which [`lead_with`] has made a move or a `palt`.
pub(super) fn take_turn(pieces: &mut [Piece], value: &str) {
    match &mut pieces[0] {
        Piece::Move(first) => first.set(TURN, name(value), Role::Control),
        Piece::Palt { branches, .. } => branches.iter_mut().for_each(|(_, branch)| {
            lead_with(branch, |head| matches!(head, Piece::Move(head) if head.is_plain()));
            take_turn(branch, value);
        }),
        _ => unreachable!("a line starts with a move"),
    }
}

/// Sets `turn` to `value` in the last move of each way through `pieces`.
pub(super) fn pass_turn(pieces: &mut Vec<Piece>, value: &str) {
    match pieces.last_mut() {
        Some(Piece::Move(last)) => last.set(TURN, name(value), Role::Control),
        Some(Piece::Alt(arms) | Piece::Palt { branches: arms, .. }) => {
            arms.iter_mut().for_each(|(_, arm)| pass_turn(arm, value));
        }
        _ => {
            pieces.push(Piece::Move(Move::default()));
            pass_turn(pieces, value);
        }
    }
}
