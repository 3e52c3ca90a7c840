//! The places where SCXML's order of exits, actions and entries could give another result than ours.
//!
//! For two transitions of one step, with exits `X`, actions `A` and entries `E`, SCXML runs
//! `X2 X1 A1 A2 E1 E2`, and a chart `X1 A1 E1 X2 A2 E2`. That is the same if the blocks that change
//! places commute. What a transition may leave or enter is overestimated, so no case is missed.

use std::collections::BTreeMap;
use std::ops::{BitOr, BitOrAssign};

use rustc_hash::{FxHashMap, FxHashSet};

use super::parent_of;
use crate::base::diagnostic::codes::scxml::ORDER;
use crate::base::diagnostic::{Diagnostic, Diagnostics, Span};
use crate::base::expr::{BinaryOp, ExprKind};
use crate::chart::StateKind;
use crate::front::draft::{Action, Diamond, DiamondKind, Draft, End, Leg, Target, Transition};
use crate::front::label::{Expr, Leaf, Trigger};

/// The bit of the event queue. Variables have the others, and share them if there are very many.
const QUEUE: u128 = 1;

/// What some actions do, as sets of bits, so that joining and comparing take constant time.
#[derive(Clone, Copy, Default)]
struct Effects {
    reads: u128,
    writes: u128,
    /// `x = x + 1` and its like, which commute with each other.
    counts: u128,
}

impl BitOr for Effects {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self { reads: self.reads | other.reads, writes: self.writes | other.writes, counts: self.counts | other.counts }
    }
}

impl BitOrAssign for Effects {
    fn bitor_assign(&mut self, other: Self) {
        *self = *self | other;
    }
}

impl Effects {
    /// The bits over which the order of the two matters.
    fn clash(self, other: Self) -> u128 {
        let one_way = |a: Self, b: Self| (a.writes & (b.reads | b.writes | b.counts)) | (a.counts & b.reads);
        one_way(self, other) | one_way(other, self)
    }
}

#[derive(Default)]
struct Bits<'a> {
    queued: FxHashSet<&'a str>,
    variables: FxHashMap<&'a str, u128>,
    /// The first variables, in the order of their bits.
    names: Vec<&'a str>,
}

impl<'a> Bits<'a> {
    fn of(&mut self, variable: &'a str) -> u128 {
        *self.variables.entry(variable).or_insert_with(|| {
            self.names.push(variable);
            2 << ((self.names.len() - 1) % 127)
        })
    }

    fn read(&mut self, expr: &'a Expr) -> Effects {
        let names = expr.leaves().filter_map(|(leaf, _)| if let Leaf::Name(name) = leaf { Some(name) } else { None });
        Effects { reads: names.fold(0, |all, name| all | self.of(name)), ..Effects::default() }
    }

    fn run(&mut self, actions: &'a [Action]) -> Effects {
        let mut all = Effects::default();
        for action in actions {
            match action {
                Action::Send(event) if self.queued.contains(event.text.as_str()) => all.writes |= QUEUE,
                Action::Send(_) => {}
                // Sends of one id commute with each other, and so do its cancels.
                Action::SendLater(send) => {
                    all |= self.read(&send.amount);
                    all.counts |= send.id.as_ref().map_or(0, |id| self.of(&id.text));
                }
                Action::Cancel(id) => all.reads |= self.of(&id.text),
                Action::Assign { variable, value } if counts(&variable.text, value) => {
                    all.counts |= self.of(&variable.text)
                }
                Action::Assign { variable, value } => {
                    all |= self.read(value);
                    all.writes |= self.of(&variable.text);
                }
                Action::If { condition, then, otherwise } => {
                    all |= self.read(condition) | self.run(then) | self.run(otherwise)
                }
            }
        }
        all
    }

    fn describe(&self, clash: u128) -> String {
        match clash.trailing_zeros() as usize {
            0 => "the order of the queued events".to_owned(),
            _ if self.names.len() > 127 => "a variable".to_owned(),
            bit => format!("`{}`", self.names[bit - 1]),
        }
    }
}

/// Whether `value` is `variable` plus or minus a whole number.
fn counts(variable: &str, value: &Expr) -> bool {
    let ExprKind::Binary(BinaryOp::Add | BinaryOp::Subtract, parts) = &value.kind else { return false };
    matches!((&parts[0].kind, &parts[1].kind), (ExprKind::Leaf(Leaf::Name(name)), ExprKind::Int(_)) if name == variable)
}

/// One transition's part in a step.
#[derive(Clone, Copy)]
struct Move<'a> {
    transition: &'a Transition,
    /// The outermost state that it leaves, if any.
    left: Option<usize>,
    exits: Effects,
    actions: Effects,
    entries: Effects,
}

impl Move<'_> {
    fn owner(&self) -> usize {
        self.left.unwrap_or(self.transition.holder)
    }
}

struct Check<'a> {
    draft: &'a Draft,
    bits: Bits<'a>,
    /// By state: what leaving and entering it, and anything inside it, may do.
    exits: Vec<Effects>,
    entries: Vec<Effects>,
    /// By state: whether it is a `<parallel>` or holds one.
    holds_parallel: Vec<bool>,
}

/// `scopes` gives, by transition, the or-state inside which it moves.
pub(super) fn check(draft: &Draft, scopes: &[Option<usize>], d: &mut Diagnostics) {
    if draft.states.iter().all(|state| state.kind != StateKind::And) {
        return;
    }
    let mut check = Check::new(draft);
    let moves: Vec<Move> =
        draft.transitions.iter().zip(scopes).map(|(transition, &scope)| check.move_of(transition, scope)).collect();
    check.leaving_parallels(&moves, d);
    let mut steps: BTreeMap<Option<&str>, Vec<&Move>> = BTreeMap::new();
    for each in &moves {
        match &each.transition.trigger {
            Trigger::None => steps.entry(None).or_default().push(each),
            Trigger::Events(events) => {
                events.iter().for_each(|event| steps.entry(Some(&event.text)).or_default().push(each))
            }
            Trigger::After(_) => {}
        }
    }
    let mut reported = FxHashSet::default();
    for (event, mut moves) in steps {
        let targetless = check.targetless_clashes(&moves);
        moves.sort_by_key(|each| each.owner());
        for (span, clash) in
            check.region_clashes(&moves).into_iter().chain(targetless).filter(|&(span, _)| reported.insert(span))
        {
            let step = event.map_or("without an event".to_owned(), |event| format!("on `{event}`"));
            let message = format!(
                "SCXML may give another result for {} when this fires with another transition {step}",
                check.bits.describe(clash)
            );
            d.push(
                Diagnostic::new(ORDER, message)
                    .at(span, "here it runs whole, before or after the other")
                    .note("SCXML runs the exits of both first, then their actions, then their entries")
                    .help("move these actions from `<onentry>` and `<onexit>` into transitions with targets, or into one region"),
            );
        }
    }
}

impl<'a> Check<'a> {
    fn new(draft: &'a Draft) -> Self {
        let triggers = draft
            .transitions
            .iter()
            .filter_map(|each| if let Trigger::Events(events) = &each.trigger { Some(events) } else { None });
        let mut bits =
            Bits { queued: triggers.flatten().map(|event| event.text.as_str()).collect(), ..Bits::default() };
        let mut exits: Vec<Effects> = draft.states.iter().map(|state| bits.run(&state.exit)).collect();
        let mut entries: Vec<Effects> = draft.states.iter().map(|state| bits.run(&state.entry)).collect();
        let defaults = draft.states.iter().map(|state| &state.default).enumerate();
        for (state, default) in defaults.chain(draft.histories.iter().map(|history| (history.parent, &history.default)))
        {
            default.iter().for_each(|default| entries[state] |= bits.run(&default.actions));
        }
        let mut holds_parallel: Vec<bool> = draft.states.iter().map(|state| state.kind == StateKind::And).collect();
        for (index, state) in draft.states.iter().enumerate().rev() {
            let Some(parent) = state.parent else { continue };
            (exits[parent], entries[parent]) = (exits[parent] | exits[index], entries[parent] | entries[index]);
            holds_parallel[parent] |= holds_parallel[index];
        }
        Self { draft, bits, exits, entries, holds_parallel }
    }

    fn move_of(&mut self, transition: &'a Transition, scope: Option<usize>) -> Move<'a> {
        let draft = self.draft;
        let below_scope =
            |state: usize| draft.path_up(state).find(|&outer| scope.is_some() && draft.states[outer].parent == scope);
        let left = below_scope(transition.sources[0]);
        let exits = left.map(|state| self.exits[state]).unwrap_or_default();
        let mut own = Move { transition, left, exits, actions: Effects::default(), entries: Effects::default() };
        let mut legs: Vec<&Leg> = vec![&transition.leg];
        while let Some(leg) = legs.pop() {
            own.actions |= self.bits.run(&leg.actions);
            match &leg.end {
                End::Diamond(diamond) => {
                    let Diamond { kind, exits, .. } = &draft.diamonds[*diamond];
                    for exit in exits {
                        // Guards are read before the step.
                        if let (Some(weight), DiamondKind::Weighted) = (&exit.value, kind) {
                            own.actions |= self.bits.read(weight);
                        }
                        legs.push(&exit.leg);
                    }
                }
                End::Targets(targets) => {
                    for &target in targets {
                        let state = if let Target::State(state) = target { state } else { parent_of(draft, target) };
                        own.entries |= self.entries[below_scope(state).unwrap_or(state)];
                    }
                }
            }
        }
        own
    }

    /// SCXML leaves the regions of a `<parallel>` from the last to the first.
    fn leaving_parallels(&self, moves: &[Move<'_>], d: &mut Diagnostics) {
        let states = &self.draft.states;
        let mut is_left = vec![false; states.len()];
        moves.iter().filter_map(|each| each.left).for_each(|state| is_left[state] = true);
        let mut earlier = vec![Effects::default(); states.len()];
        for (index, state) in states.iter().enumerate() {
            let Some(parent) = state.parent.filter(|&parent| is_left[parent]) else { continue };
            is_left[index] = true;
            let clash = earlier[parent].clash(self.exits[index]);
            earlier[parent] |= self.exits[index];
            if states[parent].kind == StateKind::And && clash != 0 {
                d.push(
                    Diagnostic::new(
                        ORDER,
                        format!(
                            "SCXML may give another result for {} when these regions are left",
                            self.bits.describe(clash)
                        ),
                    )
                    .at(state.span, "left after the regions before it here, and before them in SCXML")
                    .at(states[parent].span, "in this `<parallel>`")
                    .help(
                        "move these exit actions into the `<onexit>` of the `<parallel>`, in the order that you want",
                    ),
                );
            }
        }
    }

    /// The transitions whose blocks would pass those of one in an earlier region. `moves` are in preorder.
    fn region_clashes(&self, moves: &[&Move<'_>]) -> Vec<(Span, u128)> {
        /// All that some transitions do, and what their entries do.
        type Done = (Effects, Effects);
        let mut parallels: FxHashMap<usize, (usize, Done, Done)> = FxHashMap::default();
        let mut clashes = Vec::new();
        for each in moves {
            for region in self.draft.path_up(each.owner()) {
                let Some(parallel) =
                    self.draft.states[region].parent.filter(|&parent| self.draft.states[parent].kind == StateKind::And)
                else {
                    continue;
                };
                let (current, in_earlier_regions, so_far) = parallels.entry(parallel).or_default();
                if std::mem::replace(current, region) != region {
                    *in_earlier_regions = *so_far;
                }
                let clash = each.exits.clash(in_earlier_regions.0) | each.actions.clash(in_earlier_regions.1);
                clashes.extend((clash != 0).then_some((each.transition.span, clash)));
                *so_far = (so_far.0 | each.exits | each.actions | each.entries, so_far.1 | each.entries);
            }
        }
        clashes
    }

    /// A transition with no target runs first here if it lies around the others, or if one of them
    /// leaves its state. In SCXML it runs after all exits, in the turn of the region that chose it.
    /// `moves` are in the order of their holders.
    fn targetless_clashes(&self, moves: &[&Move<'_>]) -> Vec<(Span, u128)> {
        let is_parallel = |state: usize| self.draft.states[state].kind == StateKind::And;
        let meets_others = |each: &&&Move<'_>| {
            self.holds_parallel[each.transition.holder] || self.draft.path_up(each.transition.holder).any(is_parallel)
        };
        let moves: Vec<&Move> = moves.iter().filter(meets_others).copied().collect();
        let left: FxHashSet<usize> = moves.iter().filter_map(|each| each.left).collect();
        let groups: Vec<&[&Move]> = moves.chunk_by(|a, b| a.transition.holder == b.transition.holder).collect();
        let mut clashes = Vec::new();
        for order in [groups.clone(), groups.into_iter().rev().collect()] {
            let mut others = Effects::default();
            for group in order {
                let holder = group[0].transition.holder;
                let mut around = self.draft.path_up(holder).skip_while(|&state| !is_parallel(state));
                let runs_early = self.holds_parallel[holder] || around.any(|state| left.contains(&state));
                let early = group.iter().filter(|each| runs_early && each.left.is_none());
                clashes.extend(
                    early
                        .map(|each| (each.transition.span, each.actions.clash(others)))
                        .filter(|&(_, clash)| clash != 0),
                );
                group.iter().for_each(|each| others |= each.exits | each.actions);
            }
        }
        clashes
    }
}
