//! Decides how much of the protocol a chart needs, and lays out the moves of each line.
//!
//! Without a token, nothing keeps others from moving or looking while a step is under way. So each step must assign
//! in one move, and any further move must be the only one that is enabled.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;

use super::effects::{self, Effect, Effects, Role, either};
use super::layout::{Layout, Timing};
use super::lines::{self, Cause, Lane, Line};
use super::moves::{Label, Move, Packer, Piece, after_head, is_single, lead_with, visit};
use super::queue;
use super::start::Start;
use crate::back::common::build::name;
use crate::back::common::motor;
use crate::back::names::ChartNames;
use crate::chart::{Arrivals, Chart, EventId, EventKind, StateId, Stimulus, TimerKind};
use crate::modest::ast::Expr;
use crate::modest::walk;
use crate::protocol::{OUT_OF_RANGE, queue_slot};

/// Without a token, other lines negate the guards of triggerless transitions. This many at most.
const MOST_NEGATED: usize = 4;
/// The move that takes an event also shifts a queue of up to this many places.
pub(super) const SHORT_QUEUE: usize = 3;

/// How the regions fire on one stimulus.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scheme {
    /// At most one region listens, and goes on as after a timer.
    Alone,
    /// All fire in the move of the trigger, since their order cannot matter.
    Together,
    /// All choose in the move of the trigger, and fire as the token reaches them.
    InTurn,
}

pub(super) struct Step {
    pub scheme: Scheme,
    /// The lanes that listen, in their order, each with its lines as indices.
    pub listeners: Vec<(Lane, Vec<usize>)>,
    /// The internal transitions that the dispatcher fires before all others.
    pub early: Vec<Piece>,
}

pub(super) struct Plan<'a> {
    pub layout: &'a Layout<'a>,
    pub lines: Vec<Line>,
    /// For each line its moves, as yet without the token.
    pub bodies: Vec<Vec<Piece>>,
    pub steps: BTreeMap<Stimulus, Step>,
    pub arrivals: Vec<(EventId, Vec<Piece>)>,
    pub routines: Vec<((&'static str, StateId), Vec<Piece>)>,
    pub start: Start,
    pub first_moves: Vec<Piece>,
    /// The moves that work out the flags of priority after each step.
    pub select: Vec<Piece>,
    pub queued: BTreeSet<EventId>,
    /// The states that some line leaves.
    pub left: FxHashSet<StateId>,
    pub slots: usize,
    /// Whether the dispatcher draws the delays of rates.
    pub redraws: bool,
    pub has_token: bool,
    pub has_dispatcher: bool,
}

pub(super) fn is_open(chart: &Chart, stimulus: Stimulus) -> bool {
    matches!(stimulus, Stimulus::Event(event) if chart.events[event].kind == EventKind::Input(Arrivals::Open))
}

impl<'a> Plan<'a> {
    pub fn new(layout: &'a Layout<'a>) -> Self {
        let (chart, mut effects) = (layout.chart, Effects::new(layout));
        let (start, lines) = (Start::new(effects.start()), lines::lines(layout, &mut effects));
        let queued = chart.queued_events();
        let events = chart.events.ids().map(Stimulus::Event);
        let stimuli =
            events.filter(|&it| is_open(chart, it) || matches!(it, Stimulus::Event(id) if queued.contains(&id)));
        let mut listeners: BTreeMap<Stimulus, Vec<(Lane, Vec<usize>)>> = stimuli.map(|it| (it, Vec::new())).collect();
        for (index, line) in lines.iter().enumerate() {
            let Cause::Stimulus(stimulus) = line.cause else { continue };
            let lanes = listeners.entry(stimulus).or_default();
            match lanes.last_mut() {
                Some((lane, own)) if *lane == line.lane => own.push(index),
                _ => lanes.push((line.lane, vec![index])),
            }
        }
        let early = listeners.keys().map(|&stimulus| (stimulus, early(layout, &effects, stimulus))).collect();
        let longest = queue::longest(chart, &start.effects, &lines, &early, &effects.routines);
        let slots = if queued.is_empty() { 0 } else { longest.unwrap_or(chart.queue_length) };
        let packer = Packer { chart, slots, is_always_free: longest == Some(1), waiting: None };
        // A timer runs out, and the chart starts, with an empty queue.
        let at_rest = Packer { waiting: Some(0), ..packer };
        let body = |line: &Line| {
            if let Cause::Timer(_) = line.cause { at_rest } else { packer }.pack(&line.effects, &facts(line))
        };
        let flags = layout.selection.flags().iter();
        let flags: Vec<Effect> =
            flags.map(|flag| effects::set(&flag.name, layout.guard(&flag.value), Role::Control)).collect();
        let arrive = |input: EventId| {
            let enqueue = effects::set(&queue_slot(1), name(&chart.queue_code(input)), Role::Queue);
            [vec![enqueue], effects.count(input), effects.start_timer(TimerKind::Arrival(input))].concat()
        };
        let mut plan = Self {
            bodies: lines.iter().map(body).collect(),
            steps: BTreeMap::new(),
            arrivals: chart.arrivals().map(|(input, _)| (input, packer.pack(&arrive(input), &[]))).collect(),
            routines: effects.routines.iter().map(|it| (it.purpose, packer.pack(&it.effects, &[]))).collect(),
            first_moves: initial_test(layout).into_iter().chain(at_rest.pack(&start.effects, &[])).collect(),
            select: packer.pack(&flags, &[]),
            redraws: layout.timers.values().any(|timer| timer.timing == Timing::Redrawn),
            left: lines
                .iter()
                .map(|it| &chart.transitions[it.transition])
                .filter(|it| !it.is_internal())
                .map(|it| it.owner)
                .collect(),
            has_token: false,
            has_dispatcher: false,
            layout,
            lines,
            start,
            queued,
            slots,
        };
        for (stimulus, listeners) in listeners {
            let early = packer.pack(&early[&stimulus], &[]);
            let scheme = plan.scheme(stimulus, &listeners, !early.is_empty());
            for &index in listeners.iter().flat_map(|(_, own)| own).filter(|_| scheme == Scheme::InTurn) {
                // By its turn, earlier regions may have changed what its guard has read.
                plan.bodies[index] = packer.pack(&plan.lines[index].effects, &[]);
            }
            plan.steps.insert(stimulus, Step { scheme, listeners, early });
        }
        (0..plan.lines.len()).for_each(|index| plan.begin_line(index));
        plan.choose_protocol();
        plan
    }

    pub fn is_queued(&self, stimulus: Stimulus) -> bool {
        matches!(stimulus, Stimulus::Event(event) if self.queued.contains(&event))
    }

    fn is_counted_input(&self, stimulus: Stimulus) -> bool {
        matches!(stimulus, Stimulus::Event(event) if !self.layout.counters.count(event).is_empty())
            && is_open(self.layout.chart, stimulus)
    }

    /// Whether `first` assigns what the dispatcher assigns in the move of the trigger.
    fn clashes(&self, stimulus: Stimulus, first: &Piece) -> bool {
        let mut clashes = false;
        visit(std::slice::from_ref(first), &mut |piece| {
            let Piece::Move(step) = piece else { return };
            clashes |= self.is_queued(stimulus) && step.writes(Role::Queue);
            clashes |= self.is_counted_input(stimulus) && step.writes(Role::Counter);
        });
        clashes
    }

    fn can_join_trigger(&self, stimulus: Stimulus, first: &Piece) -> bool {
        matches!(first, Piece::Move(Move { label: None, .. }) | Piece::Palt { .. }) && !self.clashes(stimulus, first)
    }

    fn scheme(&self, stimulus: Stimulus, listeners: &[(Lane, Vec<usize>)], has_early: bool) -> Scheme {
        if has_early || (self.is_queued(stimulus) && self.slots > SHORT_QUEUE) {
            return Scheme::InTurn;
        } else if listeners.len() <= 1 {
            return Scheme::Alone;
        }
        let (mut written, mut errors) = (FxHashSet::default(), FxHashSet::default());
        for (_, own) in listeners {
            let mut footprint = Footprint::default();
            for body in own.iter().map(|&index| &self.bodies[index]).filter(|body| !body.is_empty()) {
                if !is_single(body) || !self.can_join_trigger(stimulus, &body[0]) {
                    return Scheme::InTurn;
                }
                footprint.add(body);
            }
            errors.extend(footprint.errors);
            if errors.len() > 1 || footprint.reads.iter().chain(&footprint.writes).any(|name| written.contains(name)) {
                return Scheme::InTurn;
            }
            written.extend(footprint.writes);
        }
        Scheme::Together
    }

    /// Whether the regions synchronise on `stimulus`. A triggerless transition that fires alone needs no action.
    pub fn has_action(&self, stimulus: Stimulus) -> bool {
        stimulus != Stimulus::Proceed || self.steps[&stimulus].scheme != Scheme::Alone
    }

    /// Gives a line the first move that its cause needs.
    fn begin_line(&mut self, index: usize) {
        let mut body = std::mem::take(&mut self.bodies[index]);
        match self.lines[index].cause {
            Cause::Stimulus(stimulus) if self.has_action(stimulus) => {
                let waits = self.steps[&stimulus].scheme == Scheme::InTurn;
                if let Piece::Move(Move { label, .. }) | Piece::Palt { label, .. } =
                    lead_with(&mut body, |first| !waits && self.can_join_trigger(stimulus, first))
                {
                    *label = Some(Label::Trigger(stimulus));
                }
            }
            // No public model has an action or a `palt` behind a `rate`.
            Cause::Timer(timer) if self.layout.timers[&timer].timing == Timing::Rate => {
                lead_with(&mut body, |first| matches!(first, Piece::Move(Move { label: None, .. })));
            }
            _ => _ = lead_with(&mut body, |first| matches!(first, Piece::Move(_) | Piece::Palt { .. })),
        }
        self.bodies[index] = body;
    }

    /// The lines of the triggerless transitions.
    pub fn triggerless(&self) -> impl Iterator<Item = &Line> {
        let lanes = self.steps.get(&Stimulus::Proceed).into_iter().flat_map(|step| &step.listeners);
        lanes.flat_map(|(_, own)| own).map(|&index| &self.lines[index])
    }

    fn choose_protocol(&mut self) {
        let chart = self.layout.chart;
        let is_ordered = self.steps.values().any(|step| step.scheme == Scheme::InTurn);
        let triggerless = self.triggerless().count();
        let has_immediate_moves = self.layout.timers.values().any(|timer| timer.timing != Timing::Rate)
            || self.steps.keys().any(|&stimulus| is_open(chart, stimulus));
        // These have work for the dispatcher after each step.
        let settles = !self.select.is_empty()
            || self.redraws
            || (triggerless > 0 && self.has_action(Stimulus::Proceed))
            || (triggerless > MOST_NEGATED && (has_immediate_moves || self.steps.len() > 1));
        self.has_dispatcher =
            settles || is_ordered || self.slots > 0 || self.steps.keys().any(|&it| self.is_counted_input(it));

        let is_alone = !self.has_dispatcher && self.lines.windows(2).all(|pair| pair[0].lane == pair[1].lane);
        // Until a triggerless transition has assigned, it keeps the dispatcher from taking an event.
        let is_undisturbed = !has_immediate_moves && !self.layout.needs_deadlines();
        let is_safe = |body: &Vec<Piece>| {
            let mut sends = false;
            visit(body, &mut |piece| sends |= matches!(piece, Piece::Move(step) if step.writes(Role::Queue)));
            let wakes_others = (triggerless > 0 || sends) && !assigns_last(body);
            assigning_moves(body) <= 1 && (is_single(body) || is_alone || (is_undisturbed && !wakes_others))
        };
        // Once an event is taken, the dispatcher is free to take the one that waits behind it.
        let is_overtaken = |(line, body): (&Line, &Vec<Piece>)| {
            matches!(line.cause, Cause::Stimulus(it) if self.is_queued(it)) && self.slots > 1 && !is_single(body)
        };
        let is_start_safe = match &self.first_moves[..] {
            [] => true,
            [Piece::Move(only)] => !only.writes(Role::Data) && (is_alone || only.label.is_none()),
            _ => false,
        };
        self.has_token = settles
            || is_ordered
            || !is_start_safe
            || self.lines.iter().zip(&self.bodies).any(is_overtaken)
            || (self.steps.keys()).any(|&stimulus| is_open(chart, stimulus) && self.is_queued(stimulus))
            || !self.bodies.iter().chain(self.arrivals.iter().map(|(_, body)| body)).all(is_safe);
        self.has_dispatcher |= self.has_token && triggerless > 0;
    }
}

fn facts(line: &Line) -> Vec<Expr> {
    walk::conjuncts(&line.guard).into_iter().cloned().collect()
}

fn early(layout: &Layout<'_>, effects: &Effects<'_>, stimulus: Stimulus) -> Vec<Effect> {
    let each = layout.selection.early(stimulus).map(|(id, flag)| {
        let actions = effects.actions(&layout.chart.transitions[id].cases[0].branches[0].actions);
        either(name(&layout.selection.flags()[flag].name), actions, Vec::new())
    });
    each.collect()
}

/// The move that tests initial values, where open constants leave a doubt that MoTor would not see.
fn initial_test(layout: &Layout<'_>) -> Option<Piece> {
    let fit = layout.expression(&motor::initial_values_fit(layout.chart, layout.dialect));
    let mut test = Move::default();
    (test.error, test.tests) = (Some(OUT_OF_RANGE), vec![fit]);
    (!test.tests[0].is(true)).then_some(Piece::Move(test))
}

/// The most moves that assign on one way through `pieces`. A call counts as several.
fn assigning_moves(pieces: &[Piece]) -> usize {
    let each = pieces.iter().map(|piece| match piece {
        Piece::Move(step) => usize::from(!step.block.is_empty()),
        Piece::Alt(arms) | Piece::Palt { branches: arms, .. } => {
            arms.iter().map(|(_, arm)| assigning_moves(arm)).max().unwrap_or(0)
        }
        Piece::Call(_) | Piece::Send(_) => 2,
    });
    each.sum()
}

/// Whether no move follows one that assigns.
fn assigns_last(pieces: &[Piece]) -> bool {
    let Some((last, earlier)) = pieces.split_last() else { return true };
    assigning_moves(earlier) == 0
        && match last {
            Piece::Alt(arms) => arms.iter().all(|(_, arm)| assigns_last(arm)),
            Piece::Palt { branches, .. } => {
                branches.iter().all(|(_, branch)| after_head(branch).is_empty() || assigns_last(branch))
            }
            _ => true,
        }
}

/// What the lines of one region can do to those of another in the same step.
#[derive(Default)]
struct Footprint<'p> {
    reads: Vec<&'p str>,
    /// Regions that fire together have no states, histories or timers in common, so those are not listed.
    writes: Vec<&'p str>,
    errors: Vec<&'static str>,
}

impl<'p> Footprint<'p> {
    fn add(&mut self, pieces: &'p [Piece]) {
        visit(pieces, &mut |piece| {
            let mut read = |expr: &'p Expr| walk::names(expr, &mut |name| self.reads.push(name));
            match piece {
                Piece::Move(step) => {
                    step.block.iter().map(|(_, value, _)| value).chain(&step.tests).for_each(read);
                    let shared =
                        step.block.iter().filter(|it| matches!(it.2, Role::Data | Role::Queue | Role::Counter));
                    self.writes.extend(shared.map(|(target, ..)| target.as_str()));
                    self.errors.extend(step.error);
                }
                Piece::Palt { branches, can_fail, .. } => {
                    branches.iter().for_each(|(weight, _)| read(weight));
                    self.errors.extend(can_fail.then_some("weights"));
                }
                Piece::Alt(_) | Piece::Call(_) | Piece::Send(_) => {}
            }
        });
    }
}
