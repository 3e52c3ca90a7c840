//! Runs of a `.sc` chart as the lines of a trace.

use rustc_hash::FxHashMap;

use super::cast::cast;
use super::machine::{Machine, Snapshot};
use super::scheduler::Schedule;
use crate::base::diagnostic::Diagnostic;
use crate::base::diagnostic::codes::prove::NO_SUCH_RUN;
use crate::base::expr::Type;
use crate::chart::sc::TransitionId;
use crate::run::trace::{End, Line, USUAL_LENGTH, Value};

/// What the step with this `number` and these transitions has led to. The start has the number 0.
pub(crate) fn line(machine: &Machine, number: usize, fired: &[TransitionId], now: &Snapshot) -> Line {
    let chart = machine.chart;
    let cast = cast(chart, number == 0, fired, now);
    let fired: Vec<String> = fired.iter().map(|&id| chart.transitions[id].name.clone()).collect();
    let active = chart.states.iter().filter(|(id, state)| now.active[id.index()] && state.children.is_empty());
    let raised = chart.events.iter().filter(|(id, _)| now.events[id.index()]);
    let variables = chart.variables.values().zip(&now.values).map(|(variable, &value)| {
        (variable.name.clone(), Value::new(if variable.is_bool { Type::Bool } else { Type::Int }, value as f64))
    });
    Line {
        time: number as f64,
        counts_steps: true,
        trigger: (number > 0).then(|| if fired.is_empty() { "(idle)".to_owned() } else { fired.join(", ") }),
        active: active.map(|(_, state)| state.name.clone()).collect(),
        sent: raised.map(|(_, event)| event.name.clone()).collect(),
        variables: variables.collect(),
        fired,
        cast,
        ..Line::default()
    }
}

/// Hands the start and each step to `show`, until that fails or only idle steps that change nothing are left.
pub(crate) fn run<E>(
    machine: &Machine,
    mut now: Snapshot,
    mut schedule: Schedule,
    steps: Option<usize>,
    mut show: impl FnMut(&Line) -> Result<(), E>,
) -> Result<End, E> {
    show(&line(machine, 0, &[], &now))?;
    let mut number = 0;
    loop {
        let (fired, next) = schedule.next(machine, &now);
        if fired.is_empty() && next == now {
            return Ok(End::Halted);
        } else if number == steps.unwrap_or(USUAL_LENGTH) {
            return Ok(End::Enough);
        }
        (now, number) = (next, number + 1);
        show(&line(machine, number, &fired, &now))?;
    }
}

/// Makes the `recorded` steps again, and checks that each ends as recorded, and that the loop closes.
pub(crate) fn replay<E>(
    machine: &Machine,
    start: Snapshot,
    (recorded, loop_start): (&[Line], Option<usize>),
    mut show: impl FnMut(&Line) -> Result<(), E>,
) -> Result<Result<(), Diagnostic>, E> {
    let refuse = |message: String| {
        let help = "give the file that `prove` had; if the chart has changed, run `prove` again";
        Ok(Err(Diagnostic::new(NO_SUCH_RUN, message).help(help)))
    };
    let ids: FxHashMap<&String, _> = machine.chart.transitions.iter().map(|(id, it)| (&it.name, id)).collect();
    let (mut now, mut loop_entry) = (start, None);
    for (number, wanted) in recorded.iter().enumerate() {
        let fired: Option<Vec<_>> = wanted.fired.iter().map(|name| ids.get(name).copied()).collect();
        let next = if number == 0 { Some(now.clone()) } else { fired.as_ref().and_then(|it| machine.step(&now, it)) };
        let Some((fired, next)) = fired.zip(next) else {
            return refuse(format!(
                "the chart cannot make step {number}, `{}`",
                wanted.trigger.as_deref().unwrap_or("")
            ));
        };
        let made = line(machine, number, &fired, &next);
        show(&made)?;
        if (&made.active, &made.sent, &made.variables) != (&wanted.active, &wanted.sent, &wanted.variables) {
            return refuse(format!("step {number} ends otherwise than was recorded"));
        }
        now = next;
        loop_entry = loop_entry.or_else(|| (loop_start == Some(number)).then(|| now.clone()));
    }
    let rests = loop_start.is_some_and(|start| start + 1 == recorded.len());
    let end = if rests { machine.step(&now, &[]) } else { Some(now) };
    match loop_entry {
        Some(entry) if end.as_ref() != Some(&entry) => refuse("the run does not repeat as was recorded".to_owned()),
        _ => Ok(Ok(())),
    }
}
