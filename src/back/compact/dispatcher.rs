//! The dispatcher, for the charts that need one, and the processes of its queue.

use super::cast::has_chores;
use super::layout::{Timing, negated};
use super::lines::Lane;
use super::moves::{is_single, pass_turn, take_turn};
use super::plan::{SHORT_QUEUE, Scheme, is_open};
use super::writer::Writer;
use crate::back::common::build::{
    alt, assign, block, call, differs, equals, name, noted, process, sequence, start_timer, step, trigger_name, when,
};
use crate::back::names::ChartNames;
use crate::base::expr::Distribution;
use crate::chart::{Chart, Delay, Stimulus, TimerKind};
use crate::modest::ast::{Alternative, Assignment, Behaviour, Expr, Item};
use crate::protocol::{DONE, NEGATIVE_DELAY, NONE, QUEUE_OVERFLOW, STABLE, TURN, queue_slot};

const OWN: Lane = Lane::Dispatcher;

/// In the order of precedence: triggerless transitions, the queue, and then time and inputs.
pub(super) fn lines(writer: &Writer<'_>) -> Vec<Alternative> {
    let (plan, chart) = (writer.plan, writer.chart);
    let mut lines: Vec<Alternative> = select(writer).into_iter().collect();
    let can_proceed = writer.can_proceed(Chart::ROOT);
    let is_done = if plan.has_token { equals(TURN, DONE) } else { true.into() };
    let is_next = Expr::all([is_done.clone(), negated(can_proceed.clone())]);
    if plan.steps.contains_key(&Stimulus::Proceed) && plan.has_action(Stimulus::Proceed) {
        let line = when(Expr::all([is_done, can_proceed.clone()]), trigger(writer, Stimulus::Proceed, false));
        lines.push(noted("the triggerless transitions", line));
    }
    let takes = plan.queued.iter().map(|&event| {
        (equals(&queue_slot(1), &chart.queue_code(event)), trigger(writer, Stimulus::Event(event), true))
    });
    if !plan.has_token {
        let mut takes = takes.map(|(is_oldest, body)| when(Expr::all([is_next.clone(), is_oldest]), body));
        lines.extend(takes.next().map(|line| writer.stopping_time(equals(&queue_slot(1), NONE), line).into()));
        lines.extend(takes.map(Alternative::from));
    } else if plan.queued.len() > 1 && !can_proceed.is(false) {
        lines.push(when(is_next.clone(), alt(takes.map(|(is_oldest, body)| when(is_oldest, body)))).into());
    } else {
        lines.extend(takes.map(|(is_oldest, body)| when(Expr::all([is_next.clone(), is_oldest]), body).into()));
    }
    if plan.has_token {
        let is_empty = (plan.slots > 0).then(|| equals(&queue_slot(1), NONE));
        let settle = when(Expr::all([is_next].into_iter().chain(is_empty)), settle(writer));
        lines.push(noted("time may pass again", writer.stopping_time(equals(TURN, STABLE), settle)));
    }
    let is_stable = writer.is_stable(Chart::ROOT);
    let inputs = plan.steps.keys().filter(|&&stimulus| is_open(chart, stimulus));
    lines.extend(inputs.map(|&input| noted("from outside", when(is_stable.clone(), trigger(writer, input, false)))));
    for (input, body) in &plan.arrivals {
        let (timer, mut body) = (TimerKind::Arrival(*input), body.clone());
        if plan.has_token {
            let turn = if is_single(&body) { DONE } else { &writer.cast.busy };
            take_turn(&mut body, turn);
            pass_turn(&mut body, DONE);
        }
        let note =
            format!("input {} ~ {}", chart.events[*input].name, chart.show_delay(writer.layout.timers[&timer].delay));
        lines.extend(writer.running_out(timer, Chart::ROOT).map(|line| noted(&format!("{note} runs out"), line)));
        lines.push(noted(&note, writer.on_timer(timer, Chart::ROOT, true.into(), writer.line(&body, OWN))));
    }
    lines
}

/// The trigger's move, and whatever the dispatcher must do before the regions have their turn.
fn trigger(writer: &Writer<'_>, stimulus: Stimulus, is_from_queue: bool) -> Behaviour {
    let (plan, cast) = (writer.plan, writer.cast);
    let (mut assignments, mut chores) = (Vec::new(), Vec::new());
    match stimulus {
        Stimulus::Event(_) if is_from_queue && plan.slots <= SHORT_QUEUE => assignments = shifted(plan.slots),
        Stimulus::Event(_) if is_from_queue => chores.push(writer.pace(call(&cast.shift, []), OWN)),
        Stimulus::Event(input) => assignments = writer.layout.counters.count(input),
        Stimulus::Proceed => {}
    }
    let (own, is_from_outside) = (&plan.steps[&stimulus], !is_from_queue && stimulus != Stimulus::Proceed);
    let turn = match own.scheme {
        Scheme::Alone => (plan.redraws && own.listeners.is_empty() && !is_from_queue).then_some(DONE),
        Scheme::Together if !plan.has_token => None,
        Scheme::Together => Some(writer.rest()).filter(|&rest| rest != DONE || is_from_outside),
        Scheme::InTurn if has_chores(plan, stimulus) => {
            let first = own.listeners.first().map_or(writer.rest(), |(lane, _)| &cast.turns[lane]);
            let mut early = own.early.clone();
            pass_turn(&mut early, first);
            chores.extend(writer.later(&early, OWN));
            Some(if chores.is_empty() { first } else { &cast.busy })
        }
        Scheme::InTurn => Some(&*cast.busy),
    };
    assignments.extend(turn.map(|turn| assign(TURN, name(turn))));
    sequence(std::iter::once(step(trigger_name(writer.chart, stimulus), assignments)).chain(chores))
}

/// The move to `STABLE`. For MoTor it draws the delay of each `rate` anew, which is exact, since that has no memory.
fn settle(writer: &Writer<'_>) -> Behaviour {
    let (chart, layout) = (writer.chart, writer.layout);
    let mut rates = chart.rates();
    rates.retain(|rate| layout.timers[&TimerKind::After(rate.transition)].timing == Timing::Redrawn);
    let mut assignments = vec![assign(TURN, name(STABLE))];
    for rate in &rates {
        let delay =
            Delay { distribution: Distribution::Exponential, arguments: vec![rate.drawn.clone()], is_rate: false };
        assignments.extend(start_timer(chart.timer_names(rate.transition), &delay, &|expr| layout.expression(expr)));
    }
    let are_valid = Expr::all(rates.iter().map(|rate| layout.expression(&rate.is_valid)));
    writer.unless_failing(are_valid, block(assignments), None, Some(NEGATIVE_DELAY))
}

fn select(writer: &Writer<'_>) -> Option<Alternative> {
    let mut moves = Some(writer.plan.select.clone()).filter(|moves| !moves.is_empty())?;
    pass_turn(&mut moves, DONE);
    let line = when(equals(TURN, &writer.cast.select), writer.line(&moves, OWN));
    Some(noted("settles the conflicts between regions for the next step", line))
}

/// The assignments that take the oldest event out of the queue.
fn shifted(slots: usize) -> Vec<Assignment> {
    let behind = |place: usize| if place < slots { name(&queue_slot(place + 1)) } else { name(NONE) };
    (1..=slots).map(|place| assign(&queue_slot(place), behind(place))).collect()
}

/// `Send` and `Shift`, as far as the queue needs them.
pub(super) fn queue_processes(writer: &Writer<'_>) -> Vec<Item> {
    let (plan, cast) = (writer.plan, writer.cast);
    let mut processes = Vec::new();
    if writer.calls_send.get() {
        let fill = |place: usize| {
            let behind = (place > 1).then(|| differs(&queue_slot(place - 1), NONE));
            let is_first_free = Expr::all(behind.into_iter().chain([equals(&queue_slot(place), NONE)]));
            when(is_first_free, block([assign(&queue_slot(place), name(&cast.event))]))
        };
        // Where the chart cannot fill the queue, an edit still can.
        let overflow = when(differs(&queue_slot(plan.slots), NONE), writer.failure(None, QUEUE_OVERFLOW));
        processes.push(process(
            &cast.send,
            Some(&cast.event),
            Vec::new(),
            alt((1..=plan.slots).map(fill).chain([overflow])),
        ));
    }
    if plan.slots > SHORT_QUEUE {
        processes.push(process(&cast.shift, None, Vec::new(), block(shifted(plan.slots))));
    }
    processes
}
