//! The loop of a region: a line for each transition, and one for each trigger that it may have to ignore.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::effects::Role;
use super::layout::negated;
use super::lines::{Cause, Lane, Line};
use super::moves::{Label, Move, Piece, is_single, pass_turn, take_turn, visit};
use super::plan::{Scheme, Step, is_open};
use super::writer::Writer;
use crate::back::common::build::{equals, noted, sequence, trigger_name, when};
use crate::chart::{Chart, StateId, Stimulus};
use crate::modest::ast::{Alternative, Behaviour, Expr};
use crate::protocol::{DONE, TURN};

/// The lines of each lane but the dispatcher's.
pub(super) fn loops(writer: &Writer<'_>) -> BTreeMap<Lane, Vec<Alternative>> {
    let plan = writer.plan;
    let always_wakes = plan.triggerless().next().is_some() || !plan.select.is_empty() || plan.redraws;
    let regions = Regions { writer, always_wakes };
    let (mut loops, mut last) = (BTreeMap::<Lane, Vec<Alternative>>::new(), None);
    for (line, body) in plan.lines.iter().zip(&plan.bodies) {
        let own = loops.entry(line.lane).or_default();
        if let Cause::Timer(timer) = line.cause
            && last.replace(timer) != Some(timer)
        {
            let transition = &writer.chart.transitions[line.transition];
            let note = format!("{} runs out", writer.chart.show_trigger(writer.layout.timers[&timer].delay));
            own.extend(writer.running_out(timer, transition.holder).map(|line| noted(&note, line)));
        }
        own.push(noted(&line.entry.to_string(), regions.transition(line, body.clone())));
    }
    for (&stimulus, step) in plan.steps.iter().filter(|(stimulus, _)| plan.has_action(**stimulus)) {
        let nobody = (step.listeners.is_empty() && !plan.has_dispatcher).then(|| (writer.cast.host(), Vec::new()));
        for (lane, own) in step.listeners.iter().chain(&nobody) {
            let lines: Vec<&Line> = own.iter().map(|&index| &plan.lines[index]).collect();
            loops.entry(*lane).or_default().extend(regions.ignore(stimulus, *lane, &lines));
        }
    }
    loops
}

struct Regions<'a> {
    writer: &'a Writer<'a>,
    /// Whether the dispatcher has work after any step, and not only after one that sends.
    always_wakes: bool,
}

impl Regions<'_> {
    fn transition(&self, line: &Line, body: Vec<Piece>) -> Behaviour {
        let (writer, plan, guard) = (self.writer, self.writer.plan, line.guard.clone());
        match line.cause {
            Cause::Timer(timer) => writer.on_timer(timer, line.source, guard, self.alone(None, body, line.lane)),
            Cause::Stimulus(stimulus) if plan.has_action(stimulus) => {
                let guard = Expr::all([guard, self.gate(stimulus, line.lane, line.source)]);
                when(guard, self.triggered(stimulus, line.lane, body))
            }
            Cause::Stimulus(stimulus) if plan.has_token => {
                when(Expr::all([guard, equals(TURN, DONE)]), self.alone(Some(stimulus), body, line.lane))
            }
            Cause::Stimulus(stimulus) => writer.at_once(guard, self.alone(Some(stimulus), body, line.lane)),
        }
    }

    /// The line by which a region lets `stimulus` happen when none of its `lines` is enabled.
    fn ignore(&self, stimulus: Stimulus, lane: Lane, lines: &[&Line]) -> Option<Alternative> {
        let writer = self.writer;
        let mut guards: Vec<Expr> = lines.iter().map(|line| line.guard.clone()).collect();
        guards.dedup();
        let is_idle = negated(Expr::any(guards));
        if is_idle.is(false) || self.covers_all_states(lines) {
            return None;
        }
        let mut step = Move::default();
        step.label = Some(Label::Trigger(stimulus));
        let body = match writer.plan.steps[&stimulus].scheme {
            Scheme::InTurn => self.triggered(stimulus, lane, vec![Piece::Move(step)]),
            // A rate is drawn anew after each step, whatever that did.
            Scheme::Alone if writer.plan.redraws => self.alone(Some(stimulus), vec![Piece::Move(step)], lane),
            _ => writer.line(&[Piece::Move(step)], lane),
        };
        let note = format!("otherwise {} is ignored", trigger_name(writer.chart, stimulus));
        Some(noted(&note, when(Expr::all([is_idle, self.gate(stimulus, lane, Chart::ROOT)]), body)))
    }

    /// Whether each child of an or-state that is always active has one of `lines` with no further guard.
    fn covers_all_states(&self, lines: &[&Line]) -> bool {
        let (chart, layout) = (self.writer.chart, self.writer.layout);
        let plain = lines.iter().filter(|line| line.guard == layout.is_in(line.source));
        let covered: FxHashSet<StateId> = plain.filter_map(|line| chart.alternative_around(line.source)).collect();
        let parent = covered.iter().min().and_then(|&state| chart.states[state].parent);
        parent.is_some_and(|parent| {
            chart.alternative_around(parent).is_none()
                && chart.states[parent].children.iter().all(|it| covered.contains(it))
        })
    }

    /// Without a dispatcher, the first listener keeps an input out until the chart is stable.
    fn gate(&self, stimulus: Stimulus, lane: Lane, active: StateId) -> Expr {
        let plan = self.writer.plan;
        let is_first = plan.steps[&stimulus].listeners.first().is_none_or(|(first, _)| *first == lane);
        if is_first && !plan.has_dispatcher { self.writer.is_stable(active) } else { true.into() }
    }

    /// The moves of a line that makes a step by itself. It holds the token while they last.
    fn alone(&self, stimulus: Option<Stimulus>, mut body: Vec<Piece>, lane: Lane) -> Behaviour {
        let writer = self.writer;
        let mut wakes = self.always_wakes;
        visit(&body, &mut |piece| wakes |= matches!(piece, Piece::Move(step) if step.writes(Role::Queue)));
        // The dispatcher has the token already, unless the chart was stable.
        let is_awake = writer.rest() == DONE && stimulus.is_some_and(|it| !is_open(writer.chart, it));
        if writer.plan.has_token && ((wakes && !is_awake) || !is_single(&body)) {
            take_turn(&mut body, &writer.cast.busy);
            pass_turn(&mut body, writer.rest());
        }
        writer.line(&body, lane)
    }

    /// The moves of a line that starts with the action of `stimulus`.
    fn triggered(&self, stimulus: Stimulus, lane: Lane, mut body: Vec<Piece>) -> Behaviour {
        let writer = self.writer;
        let Step { scheme, listeners, .. } = &writer.plan.steps[&stimulus];
        match scheme {
            Scheme::Alone => self.alone(Some(stimulus), body, lane),
            Scheme::Together => writer.line(&body, lane),
            Scheme::InTurn => {
                let place = listeners.partition_point(|(other, _)| *other < lane);
                let next = listeners.get(place + 1).map_or(writer.rest(), |(next, _)| &writer.cast.turns[next]);
                let mut later = body.split_off(1);
                pass_turn(&mut later, next);
                let waits = place > 0 || super::cast::has_chores(writer.plan, stimulus);
                let has_turn = if waits { equals(TURN, &writer.cast.turns[&lane]) } else { true.into() };
                sequence([writer.line(&body, lane), when(has_turn, writer.line(&later, lane))])
            }
        }
    }
}
