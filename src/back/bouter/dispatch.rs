//! The dispatcher, which the paper lacks. It owns the queue, alone lets a trigger happen, and
//! stops time until the chart is stable.

use super::actions::{Mover, actions, either};
use super::after_init::{draw, draw_rates};
use super::plan::{Dispatcher, Plan};
use crate::back::common::build::{
    assign, block, call, differs, equals, has_run_out, name, noted, one_of, process, repeat, sequence, step, throw,
    trigger_name, urgent, when, when_urgent,
};
use crate::back::common::motor;
use crate::back::names::ChartNames;
use crate::chart::{Arrivals, Chart, EventId, EventKind, Stimulus, Trigger};
use crate::modest::Dialect;
use crate::modest::ast::{Alternative, Assignment, Behaviour, BehaviourKind, Expr, Item};
use crate::protocol::{DONE, NONE, QUEUE_OVERFLOW, STABLE, TURN, queue_slot};

/// The dispatcher and the queue's processes; none for a flat chart.
pub(super) fn processes(plan: &Plan<'_>) -> Vec<Item> {
    let Some(dispatcher) = &plan.dispatcher else { return Vec::new() };
    let lines = Lines { plan, dispatcher };
    let body = sequence(lines.start().into_iter().chain([repeat(lines.all())]));
    let own = process(
        &dispatcher.process,
        None,
        vec!["Starts each step, and lets time pass only when none is left".to_owned()],
        body,
    );
    send(dispatcher).into_iter().chain(shift(dispatcher)).chain([own]).collect()
}

/// The value with which `turn` starts.
pub(super) fn first_turn<'a>(plan: &'a Plan<'_>, dispatcher: &'a Dispatcher) -> &'a str {
    let lines = Lines { plan, dispatcher };
    dispatcher.busy.as_deref().filter(|_| lines.start().is_some()).unwrap_or(&plan.regions.first_in(Chart::ROOT).token)
}

fn send(dispatcher: &Dispatcher) -> Option<Item> {
    let send = dispatcher.send.as_ref()?;
    let fill = |place: usize| {
        let behind = (place > 1).then(|| differs(&queue_slot(place - 1), NONE));
        let is_first_free = Expr::all(behind.into_iter().chain([equals(&queue_slot(place), NONE)]));
        when(is_first_free, block([assign(&queue_slot(place), name(&dispatcher.event))]))
    };
    let overflow = when(differs(&queue_slot(dispatcher.slots), NONE), throw(QUEUE_OVERFLOW));
    let body = one_of((1..=dispatcher.slots).map(fill).chain([overflow]));
    Some(process(send, Some(&dispatcher.event), vec!["Puts an event at the back of the queue".to_owned()], body))
}

fn shift(dispatcher: &Dispatcher) -> Option<Item> {
    let behind = |place: usize| if place < dispatcher.slots { name(&queue_slot(place + 1)) } else { name(NONE) };
    let body =
        Mover::DISPATCHER.pace(block((1..=dispatcher.slots).map(|place| assign(&queue_slot(place), behind(place)))));
    (dispatcher.slots > 1)
        .then(|| process(&dispatcher.shift, None, vec!["Takes the oldest event out of the queue".to_owned()], body))
}

struct Lines<'a> {
    plan: &'a Plan<'a>,
    dispatcher: &'a Dispatcher,
}

impl Lines<'_> {
    fn hand_out_token(&self) -> Assignment {
        assign(TURN, name(&self.plan.regions.first_in(Chart::ROOT).token))
    }

    /// What must happen before any state is entered, if anything.
    fn start(&self) -> Option<Behaviour> {
        let chart = self.plan.chart;
        let check = motor::check_initial_values(chart, self.plan.dialect);
        let gaps: Vec<_> = chart.arrivals().map(|(input, gap)| (chart.arrival_names(input), gap)).collect();
        let is_needed = check.is_some() || !gaps.is_empty();
        is_needed.then(|| {
            sequence(check.into_iter().chain([Mover::DISPATCHER.pace(draw(self.plan, [self.hand_out_token()], gaps))]))
        })
    }

    /// In the order of precedence: triggerless transitions, the queue, and then time and inputs.
    fn all(&self) -> Vec<Alternative> {
        let (plan, chart) = (self.plan, self.plan.chart);
        let mut lines: Vec<Alternative> = self.select().into_iter().collect();
        let triggerless =
            chart.transitions.iter().filter(|(_, transition)| matches!(transition.trigger, Trigger::None));
        let enabled: Vec<Expr> =
            triggerless.map(|(id, _)| plan.guard(&plan.selection.enabled(id, Chart::ROOT))).collect();
        let has_triggerless = !enabled.is_empty();
        let can_proceed = Expr::any(enabled);
        let done = |condition: Expr| Expr::all([equals(TURN, DONE), condition]);
        if has_triggerless {
            lines.push(when(done(can_proceed.clone()), self.trigger(Stimulus::Proceed, false, Vec::new())).into());
        }
        let oldest = |&event: &EventId| equals(&queue_slot(1), &chart.queue_code(event));
        let take = |&event: &EventId| self.trigger(Stimulus::Event(event), true, Vec::new());
        let queued = &self.dispatcher.queued;
        if has_triggerless && queued.len() > 1 {
            lines.push(
                when(done(!can_proceed.clone()), one_of(queued.iter().map(|event| when(oldest(event), take(event)))))
                    .into(),
            );
        } else {
            lines.extend(
                queued
                    .iter()
                    .map(|event| when(done(Expr::all([!can_proceed.clone(), oldest(event)])), take(event)).into()),
            );
        }
        let is_empty = (!queued.is_empty()).then(|| equals(&queue_slot(1), NONE));
        lines.push(self.settle(done(Expr::all([!can_proceed].into_iter().chain(is_empty)))));
        lines.extend(chart.events.ids().filter_map(|event| self.input(event)));
        lines
    }

    /// The trigger's move, and whatever the dispatcher must do before the regions have their turn.
    fn trigger(&self, stimulus: Stimulus, is_queued: bool, mut assignments: Vec<Assignment>) -> Behaviour {
        let plan = self.plan;
        let mut chores = Vec::new();
        if is_queued && self.dispatcher.slots > 1 {
            chores.push(call(&self.dispatcher.shift, []));
        } else if is_queued {
            assignments.push(assign(&queue_slot(1), name(NONE)));
        }
        for (id, flag) in plan.selection.early(stimulus) {
            let moves = actions(plan, &plan.chart.transitions[id].cases[0].branches[0].actions, Mover::DISPATCHER);
            chores.push(Mover::DISPATCHER.pace(either(name(&plan.selection.flags()[flag].name), moves, Vec::new())));
        }
        match self.dispatcher.busy.as_ref().filter(|_| !chores.is_empty()) {
            Some(busy) => {
                assignments.push(assign(TURN, name(busy)));
                chores.push(Mover::DISPATCHER.pace(block([self.hand_out_token()])));
            }
            None => assignments.push(self.hand_out_token()),
        }
        sequence(std::iter::once(step(trigger_name(plan.chart, stimulus), assignments)).chain(chores))
    }

    /// The move to `STABLE`. Its deadline holds whatever its guard, so it stops time in every step.
    fn settle(&self, guard: Expr) -> Alternative {
        let settle = when(guard, draw_rates(self.plan, assign(TURN, name(STABLE))));
        let line = match self.plan.dialect {
            Dialect::Motor => urgent(differs(TURN, STABLE), settle),
            Dialect::Modest => {
                BehaviourKind::Constrain { condition: equals(TURN, STABLE), lasts: false, body: Box::new(settle) }
                    .into()
            }
        };
        let rates = if self.plan.rates.is_empty() { "" } else { " Then each rate draws its delay anew." };
        noted(&format!("No time passes until the chart is stable.{rates}"), line)
    }

    fn input(&self, event: EventId) -> Option<Alternative> {
        let chart = self.plan.chart;
        let EventKind::Input(arrivals) = &chart.events[event].kind else { return None };
        let counted = self.plan.counters.count(event);
        match arrivals {
            Arrivals::Open => {
                Some(when(equals(TURN, STABLE), self.trigger(Stimulus::Event(event), false, counted)).into())
            }
            Arrivals::Never if self.dispatcher.queued.contains(&event) => None,
            Arrivals::Never => {
                let refusal = when(false.into(), step(&chart.events[event].ident, Vec::new()));
                Some(noted("Never arrives. Without this line, it could happen at any time.", refusal))
            }
            Arrivals::Every(gap) => {
                let due = Expr::all([equals(TURN, STABLE), has_run_out(chart.arrival_names(event))]);
                let arrive = [assign(&queue_slot(1), name(&chart.queue_code(event))), assign(TURN, name(DONE))];
                let line = when_urgent(
                    due,
                    draw(self.plan, arrive.into_iter().chain(counted), [(chart.arrival_names(event), gap)]),
                );
                Some(noted(&format!("input {} ~ {}", chart.events[event].name, chart.show_delay(gap)), line))
            }
        }
    }

    /// After each step, settles the conflicts of `priority inner` for whichever trigger comes next.
    fn select(&self) -> Option<Alternative> {
        let select = self.dispatcher.select.as_ref()?;
        let flags = self.plan.selection.flags().iter().map(|flag| assign(&flag.name, self.plan.guard(&flag.value)));
        let moves = flags.chain([assign(TURN, name(DONE))]).enumerate().map(|(index, assignment)| {
            // Once the first is made, the line that stops time is no longer on offer.
            if index == 0 { block([assignment]) } else { Mover::DISPATCHER.pace(block([assignment])) }
        });
        Some(noted(
            "Settles the conflicts between regions for the next step.",
            when(equals(TURN, select), sequence(moves)),
        ))
    }
}
