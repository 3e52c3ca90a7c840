//! Moves as MoDeST behaviours, and the conditions under which a step may begin.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;

use super::cast::Cast;
use super::facts::breaks;
use super::layout::{Layout, Timer, Timing, negated};
use super::lines::{Lane, Line};
use super::moves::{Label, Move, Piece, after_head};
use super::plan::Plan;
use crate::back::common::build::{
    action, alt, assign, block, call, equals, invariant, name, rate, sequence, tau, trigger_name, urgent, when,
    when_urgent,
};
use crate::back::names::ChartNames;
use crate::base::expr::BinaryOp;
use crate::chart::{Chart, StateId, StateKind, TimerKind};
use crate::modest::Dialect;
use crate::modest::ast::{Action, Alternative, Assignment, Behaviour, BehaviourKind, Expr, Weighted};
use crate::protocol::{self, DONE, NONE, OUT_OF_RANGE, STABLE, TURN, queue_slot};

pub(super) struct Writer<'a> {
    pub chart: &'a Chart,
    pub layout: &'a Layout<'a>,
    pub plan: &'a Plan<'a>,
    pub cast: &'a Cast,
    needs_deadlines: bool,
    /// The timers whose deadline stands on an earlier line, for all ways of their decision.
    has_deadline: RefCell<BTreeSet<TimerKind>>,
    /// The run-time errors that have been written so far.
    pub errors: RefCell<BTreeSet<&'static str>>,
    /// Whether a call of `Send` has been written so far.
    pub calls_send: Cell<bool>,
}

impl<'a> Writer<'a> {
    pub fn new(plan: &'a Plan<'a>, cast: &'a Cast) -> Self {
        let layout = plan.layout;
        Self {
            chart: layout.chart,
            layout,
            plan,
            cast,
            needs_deadlines: layout.needs_deadlines(),
            has_deadline: RefCell::default(),
            errors: RefCell::default(),
            calls_send: Cell::default(),
        }
    }

    /// The value of `turn` after a step.
    pub fn rest(&self) -> &'a str {
        match () {
            () if !self.plan.select.is_empty() => &self.cast.select,
            () if self.plan.has_dispatcher => DONE,
            () => STABLE,
        }
    }

    /// That a triggerless transition is enabled, given that `active` is.
    pub fn can_proceed(&self, active: StateId) -> Expr {
        let (chart, mut last) = (self.chart, None);
        let is_possible = |line: &&Line| {
            let meeting = chart.common_ancestor(line.source, active);
            let is_new = last.replace(line.transition) != Some(line.transition);
            is_new && (meeting == line.source.min(active) || chart.states[meeting].kind == StateKind::And)
        };
        let lines = self.plan.triggerless().filter(is_possible);
        Expr::any(lines.map(|line| self.layout.guard(&self.layout.selection.enabled(line.transition, active))))
    }

    /// That the chart is stable, given that `active` is active and that no step is under way.
    pub fn is_stable(&self, active: StateId) -> Expr {
        if self.plan.has_token {
            return equals(TURN, STABLE);
        }
        let is_empty = (self.plan.slots > 0).then(|| equals(&queue_slot(1), NONE));
        Expr::all(is_empty.into_iter().chain([negated(self.can_proceed(active))]))
    }

    /// `body`, as soon as `guard` holds.
    pub fn at_once(&self, guard: Expr, body: Behaviour) -> Behaviour {
        if self.needs_deadlines { when_urgent(guard, body) } else { when(guard, body) }
    }

    /// `line`, which also keeps time from passing unless `is_stable` holds, whatever its guard.
    pub fn stopping_time(&self, is_stable: Expr, line: Behaviour) -> Behaviour {
        match self.layout.dialect {
            _ if !self.needs_deadlines => line,
            Dialect::Motor => urgent(negated(is_stable), line),
            Dialect::Modest => invariant(is_stable, line),
        }
    }

    /// `body`, once the timer has run out while `guard` holds and the chart is stable.
    pub fn on_timer(&self, kind: TimerKind, active: StateId, guard: Expr, body: Behaviour) -> Behaviour {
        let timer = &self.layout.timers[&kind];
        let first = self.layout.expression(&timer.delay.arguments[0]);
        let delay = match timer.timing {
            // Until the chart is stable some move without a rate is enabled, and that wins.
            Timing::Rate => return when(guard, rate(first, body)),
            Timing::Due { .. } => {
                let is_due = name(&protocol::exponential(&timer.timer).0);
                return self.at_once(Expr::all([guard, self.is_stable(active), is_due]), body);
            }
            Timing::Fixed => first,
            Timing::Drawn | Timing::Redrawn => name(&timer.timer),
        };
        let clock_is = |op| name(&timer.clock).binary(op, delay.clone());
        let fires = Expr::all([guard.clone(), self.is_stable(active), clock_is(BinaryOp::GreaterOrEqual)]);
        // Whichever way a decision goes, its transition is due.
        let is_enabled = match kind {
            TimerKind::After(id) if self.layout.selection.enabled(id, active).is(true) && self.always_runs(timer) => {
                if !self.has_deadline.borrow_mut().insert(kind) {
                    return when(fires, body);
                }
                self.layout.is_in(active)
            }
            _ => guard,
        };
        match self.layout.dialect {
            // Time stands still anyway while the chart is not stable.
            Dialect::Motor => when(fires, urgent(Expr::all([is_enabled, clock_is(BinaryOp::GreaterOrEqual)]), body)),
            Dialect::Modest => {
                invariant(Expr::any([negated(is_enabled), clock_is(BinaryOp::LessOrEqual)]), when(fires, body))
            }
        }
    }

    /// False for a `rate` that may be 0.
    fn always_runs(&self, timer: &Timer<'_>) -> bool {
        let rate = timer.delay.rate().map(|rate| rate.value(&mut |leaf| *leaf.constant_in(&self.layout.constants)?));
        rate.is_none_or(|known| known > Some(0.0))
    }

    /// The line in which a remembered exponential delay runs out, if the timer is one.
    pub fn running_out(&self, kind: TimerKind, holder: StateId) -> Option<Behaviour> {
        let timer = &self.layout.timers[&kind];
        let Timing::Due { keeps_rate } = timer.timing else { return None };
        let (due, kept) = protocol::exponential(&timer.timer);
        let value = if keeps_rate { name(&kept) } else { self.layout.expression(&timer.delay.arguments[0]) };
        Some(when(Expr::all([self.layout.is_in(holder), !name(&due)]), rate(value, block([assign(&due, true.into())]))))
    }

    /// The moves of a line. Its caller says when the first is made.
    pub fn line(&self, pieces: &[Piece], lane: Lane) -> Behaviour {
        let Some((first, later)) = pieces.split_first() else { return sequence([]) };
        sequence(std::iter::once(self.piece(first, lane)).chain(self.later(later, lane)))
    }

    /// Moves inside a step.
    pub fn later(&self, pieces: &[Piece], lane: Lane) -> Vec<Behaviour> {
        pieces.iter().map(|piece| self.pace(self.piece(piece, lane), lane)).collect()
    }

    /// `body` without delay. A dispatcher that has a token stops time for all but itself.
    pub fn pace(&self, body: Behaviour, lane: Lane) -> Behaviour {
        let is_stopped = self.plan.has_token && self.plan.has_dispatcher && lane != Lane::Dispatcher;
        if self.needs_deadlines && !is_stopped { urgent(true.into(), body) } else { body }
    }

    fn piece(&self, piece: &Piece, lane: Lane) -> Behaviour {
        match piece {
            Piece::Move(step) => self.tested(step, lane),
            Piece::Alt(arms) => {
                // Whether two calls at the head of one `alt` keep their arguments apart is not documented.
                let first_call = arms.iter().position(|(_, arm)| starts_with_send(arm));
                alt(arms.iter().enumerate().map(|(at, (condition, arm))| {
                    let body = match first_call != Some(at) && starts_with_send(arm) {
                        true => sequence(std::iter::once(tau()).chain(self.later(arm, lane))),
                        false => self.line(arm, lane),
                    };
                    when(condition.clone(), body)
                }))
            }
            Piece::Palt { label, branches, .. } => {
                let weighted = |(weight, branch): &(Expr, Vec<Piece>)| {
                    let later = after_head(branch);
                    let head = match &branch[..branch.len() - later.len()] {
                        [Piece::Move(head)] => Some(block(assignments(head))),
                        _ => later.is_empty().then(|| block([])),
                    };
                    Weighted { weight: weight.clone(), body: sequence(head.into_iter().chain(self.later(later, lane))) }
                };
                let action = Some(self.action(*label, lane).unwrap_or(Action::Tau));
                BehaviourKind::Palt { action, branches: branches.iter().map(weighted).collect() }.into()
            }
            Piece::Call(routine) => call(&self.cast.routines[&self.cast.routine(*routine, lane)], []),
            Piece::Send(event) => {
                self.calls_send.set(true);
                call(&self.cast.send, [name(&self.chart.queue_code(*event))])
            }
        }
    }

    fn tested(&self, step: &Move, lane: Lane) -> Behaviour {
        let action = self.action(step.label, lane);
        let block = Some(assignments(step)).filter(|block| !block.is_empty());
        let own_action = action.clone().or(block.is_none().then_some(Action::Tau));
        self.unless_failing(
            Expr::all(step.tests.clone()),
            BehaviourKind::Step { action: own_action, block }.into(),
            action,
            step.error,
        )
    }

    /// `body` if `requirement` holds, and else a move on `action` that is the run-time error `error`.
    pub fn unless_failing(
        &self,
        requirement: Expr,
        body: Behaviour,
        action: Option<Action>,
        error: Option<&'static str>,
    ) -> Behaviour {
        let Some(error) = error.filter(|_| !requirement.is(true)) else { return body };
        let fails = if error == OUT_OF_RANGE { breaks(requirement.clone()) } else { negated(requirement.clone()) };
        let arms = [when(requirement, body), when(fails, self.failure(action, error))];
        alt(arms.map(Alternative::from))
    }

    /// The variable of an error has the range `0..0`, where the dialect has ranges.
    pub fn failure(&self, action: Option<Action>, error: &'static str) -> Behaviour {
        self.errors.borrow_mut().insert(error);
        let step = BehaviourKind::Step { action, block: Some(vec![assign(error, Expr::int(1))]) }.into();
        sequence([step].into_iter().chain((self.layout.dialect == Dialect::Motor).then(|| BehaviourKind::Abort.into())))
    }

    fn action(&self, label: Option<Label>, lane: Lane) -> Option<Action> {
        Some(action(match label? {
            Label::Output(event) if self.cast.binary.contains(&event) => {
                return Some(Action::Send(self.chart.events[event].ident.as_str().into()));
            }
            Label::Output(event) => self.cast.aliases.get(&(event, lane)).unwrap_or(&self.chart.events[event].ident),
            Label::Trigger(stimulus) => trigger_name(self.chart, stimulus),
            Label::Start => &self.cast.start,
        }))
    }
}

fn starts_with_send(pieces: &[Piece]) -> bool {
    match pieces.first() {
        Some(Piece::Alt(arms)) => arms.iter().any(|(_, arm)| starts_with_send(arm)),
        first => matches!(first, Some(Piece::Send(_))),
    }
}

fn assignments(step: &Move) -> Vec<Assignment> {
    step.block.iter().map(|(target, value, _)| assign(target, value.clone())).collect()
}
