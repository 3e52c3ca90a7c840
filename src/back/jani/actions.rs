//! A chart's actions, the queue, and run-time errors.

use serde_json::Value;

use super::automaton::{Jump, Label, set, to};
use super::builder::Builder;
use super::json::{all, binary, is};
use super::locations::FAILED;
use crate::base::expr::BinaryOp;
use crate::chart::{Action, EventId, EventKind, Expr, Stimulus};
use crate::protocol::queue_slot;

const SEND: &str = "send";
const SENT: &str = "sent";

impl Builder<'_> {
    /// `actions`, and then `next`.
    pub(super) fn actions(&mut self, actions: &[Action], next: Jump) -> Jump {
        actions.iter().rev().fold(next, |next, action| self.action(action, next))
    }

    fn action(&mut self, action: &Action, next: Jump) -> Jump {
        let layout = self.layout;
        match action {
            Action::Send(event) => self.send(*event, next),
            Action::Assign { variable, value } => {
                let variable = &self.chart.variables[*variable];
                let assigned = self.automaton.before([set(&variable.ident, layout.expr(value))], next);
                // Storm does not notice by itself that a value is out of range.
                let tests = variable.range.iter().flat_map(|(low, high)| [(low, value), (value, high)]);
                let tests = tests.map(|(small, large)| small.clone().binary(BinaryOp::LessOrEqual, large.clone()));
                let fits = layout.expr(&Expr::all(tests.filter(|test| test.value(&mut |_| None) != Some(1.0))));
                self.checked(fits, assigned)
            }
            Action::If { condition, then, otherwise } => {
                let next = self.automaton.shared(next);
                let (then, otherwise) = (self.actions(then, next.clone()), self.actions(otherwise, next));
                self.automaton.branch(layout.expr(condition), then, otherwise)
            }
        }
    }

    pub(super) fn failure(&mut self) -> Jump {
        self.automaton.before([set(&self.layout.names.failed, true)], to(FAILED))
    }

    /// `next` if `condition` holds, and otherwise a run-time error.
    pub(super) fn checked(&mut self, condition: Value, next: Jump) -> Jump {
        let failure = self.failure();
        self.automaton.branch(condition, next, failure)
    }

    fn send(&mut self, id: EventId, next: Jump) -> Jump {
        let (layout, event) = (self.layout, &self.chart.events[id]);
        let (mut assignments, code) = (layout.rewards.count(layout, id), layout.code(Stimulus::Event(id)));
        if event.kind == EventKind::Output {
            let (location, counted) = (self.automaton.temporary(), self.automaton.before(assignments, next));
            self.automaton.full_edge(&location, Label::Action(&event.ident), true.into(), vec![(None, counted)]);
            to(location)
        } else if layout.lines_up {
            self.resumptions.push(next);
            assignments.extend([set(&layout.names.sent, code), set(&layout.names.resume, self.resumptions.len())]);
            self.automaton.before(assignments, to(SEND))
        } else {
            assignments.push(set(&queue_slot(1), code));
            self.automaton.before(assignments, next)
        }
    }

    /// The queue, and the routine that puts `sent` in its first free slot. Every send must have been built.
    pub(super) fn queue_routine(&mut self) {
        let (layout, names) = (self.layout, &self.layout.names);
        let events = self.chart.events.len();
        (1..=layout.slots).for_each(|place| self.automaton.declare_counter(&queue_slot(place), events));
        if !layout.lines_up {
            return;
        }
        self.automaton.declare_counter(&names.sent, events);
        self.automaton.declare_counter(&names.resume, self.resumptions.len());
        let is_taken = |place: usize| if place == 0 { true.into() } else { binary(queue_slot(place), "≠", 0) };
        for place in 1..=layout.slots {
            let fill =
                self.automaton.before([set(&queue_slot(place), names.sent.as_str()), set(&names.sent, 0)], to(SENT));
            self.automaton.edge(SEND, all([is_taken(place - 1), is(&queue_slot(place), 0)]), fill);
        }
        let overflow = self.failure();
        self.automaton.edge(SEND, is_taken(layout.slots), overflow);
        for (next, number) in std::mem::take(&mut self.resumptions).into_iter().zip(1..) {
            let back = self.automaton.before([set(&names.resume, 0)], next);
            self.automaton.edge(SENT, is(&names.resume, number), back);
        }
    }
}
