//! Run-time errors as data, and in the chart's own words.

use super::driver::Way;
use super::program::TimerKind;
use crate::base::diagnostic::codes::run::{
    BAD_DELAY, BAD_WEIGHT, OPEN_CONSTANT, OUT_OF_RANGE, QUEUE_OVERFLOW, TIMELESS, ZERO_WEIGHTS,
};
use crate::base::diagnostic::{Diagnostic, Span};
use crate::base::expr::LARGEST_INT;
use crate::base::limits::QUEUE_LENGTH;
use crate::chart::{Arrivals, Chart, ConstantId, Delay, EventId, EventKind, TransitionId, VariableId};

/// After this many steps at one time, and one more for each transition, a run counts as timeless.
pub(super) const STEPS_IN_AN_INSTANT: usize = 1_000_000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Fault {
    /// `span` is the expression that gave the value.
    OutOfRange {
        variable: VariableId,
        value: f64,
        span: Span,
    },
    QueueOverflow {
        event: EventId,
    },
    /// Negative, or not finite.
    BadWeight {
        way: Way,
        branch: usize,
        value: f64,
    },
    ZeroWeights {
        way: Way,
    },
    BadDelay {
        timer: TimerKind,
        arguments: [f64; 2],
        rule: &'static str,
    },
    /// Negative, or not finite.
    BadRate {
        transition: TransitionId,
        value: f64,
    },
    /// Steps go on and on, and no time passes.
    Timeless,
}

impl Fault {
    pub fn diagnostic(&self, chart: &Chart) -> Diagnostic {
        let on = |way: Way| format!("on {}", chart.place_of(way.transition));
        match *self {
            Self::OutOfRange { variable, .. } if let Some(error) = &chart.variables[variable].overflow => {
                (**error).clone()
            }
            Self::OutOfRange { variable, value, span } => out_of_range(chart, variable, value, span),
            Self::QueueOverflow { event } => {
                let (event, length) = (&chart.events[event], chart.queue_length);
                Diagnostic::new(QUEUE_OVERFLOW, format!("the queue is full when `{}` is sent", event.name))
                    .at(event.span, "this event")
                    .note(format!("the queue's length is {length}"))
                    .help(format!(
                        "look for events that send more events than they use up; if the chart needs a longer queue, \
                         declare `queue {};`",
                        (2 * length).min(QUEUE_LENGTH)
                    ))
            }
            Self::BadWeight { way, branch, value } => {
                let branch = &chart.transitions[way.transition].cases[way.case].branches[branch];
                Diagnostic::new(BAD_WEIGHT, format!("the weight `{}` is {}", chart.show(&branch.weight), shown(value)))
                    .at(branch.span, "this branch")
                    .note(on(way))
                    .help("a weight must be finite and not negative; `max(0, …)` keeps it from falling below 0")
            }
            Self::ZeroWeights { way } => Diagnostic::new(ZERO_WEIGHTS, "all weights of a transition are 0")
                .at(chart.transitions[way.transition].span, "no branch of this can be taken")
                .note(on(way))
                .help("give the transition a guard that is false while they are"),
            Self::BadDelay { timer, arguments, rule } => bad_delay(chart, timer, arguments, rule),
            Self::BadRate { transition, value } => bad_rate(chart, transition, value),
            Self::Timeless => Diagnostic::new(TIMELESS, "the chart makes steps for ever, and no time passes")
                .note(format!("stopped after more than {STEPS_IN_AN_INSTANT} steps at one instant"))
                .help("give one transition of the cycle an `after` with a delay above 0, or a guard that ends it"),
        }
    }
}

impl TimerKind {
    pub fn delay(self, chart: &Chart) -> Option<&Delay> {
        match self {
            Self::After(id) => chart.transitions[id].delay(),
            Self::Arrival(id) => match &chart.events[id].kind {
                EventKind::Input(Arrivals::Every(gap)) => Some(gap),
                _ => None,
            },
        }
    }

    /// Where it is, in words and in the source.
    pub fn place(self, chart: &Chart) -> (String, Span) {
        match self {
            Self::After(id) => (chart.place_of(id), chart.transitions[id].span),
            Self::Arrival(id) => (format!("the arrival of `{}`", chart.events[id].name), chart.events[id].span),
        }
    }
}

fn shown(value: f64) -> String {
    match value {
        _ if value.is_nan() => "not a number".to_owned(),
        _ if value.is_infinite() => "infinite".to_owned(),
        _ if value != 0.0 && !(1e-6..1e17).contains(&value.abs()) => format!("{value:e}"),
        _ => value.to_string(),
    }
}

fn out_of_range(chart: &Chart, variable: VariableId, value: f64, span: Span) -> Diagnostic {
    let variable = &chart.variables[variable];
    let (reason, help) = match &variable.range {
        _ if !value.is_finite() => (String::new(), "look for a division by 0, or a function outside its domain"),
        Some((low, high)) => (
            format!(", outside its range {}..{}", chart.show(low), chart.show(high)),
            "guard the transition so that the value stays in range, or declare a wider range",
        ),
        None => (format!(", but an `int` ends at ±{LARGEST_INT}"), "keep the value smaller, or declare it `real`"),
    };
    Diagnostic::new(OUT_OF_RANGE, format!("`{}` would be {}{reason}", variable.name, shown(value)))
        .at(span, "this value")
        .at(variable.span, "the variable")
        .help(help)
}

fn bad_delay(chart: &Chart, timer: TimerKind, arguments: [f64; 2], rule: &str) -> Diagnostic {
    let delay = timer.delay(chart).expect("only a delay is drawn");
    let parameters = delay.distribution.parameters();
    let values: Vec<String> =
        parameters.iter().zip(arguments).map(|(name, value)| format!("the {name} is {}", shown(value))).collect();
    let (place, span) = timer.place(chart);
    let delay = chart.show_delay(delay);
    Diagnostic::new(BAD_DELAY, format!("cannot draw `{delay}`: {rule}"))
        .at(span, values.join(", and "))
        .note(format!("for {place}"))
        .help(
            "a delay is drawn when its state is entered, whatever its guard; keep it valid, as in `EXP[n > 0 ? n : 1]`, \
             or write `rate(n)`, which may be 0",
        )
}

fn bad_rate(chart: &Chart, id: TransitionId, value: f64) -> Diagnostic {
    let rate = chart.show_trigger(chart.transitions[id].delay().expect("a rate is a delay"));
    Diagnostic::new(BAD_DELAY, format!("`{rate}` is {}", shown(value)))
        .at(chart.transitions[id].span, "is enabled")
        .note(format!("on {}", chart.place_of(id)))
        .help("a rate must be finite and not negative; give the transition a guard that is false while it is not")
}

/// The error for a constant that [`super::Program::new`] found open.
pub(crate) fn open_constant(chart: &Chart, id: ConstantId) -> Diagnostic {
    let constant = &chart.constants[id];
    let is_one_word = constant.name.chars().all(|c| c.is_alphanumeric() || c == '_');
    let name = if is_one_word { &constant.name } else { &constant.ident };
    Diagnostic::new(OPEN_CONSTANT, format!("the constant `{}` has no value", constant.name))
        .at(constant.span, "needed to run the chart")
        .help(format!("give it one with `-E {name}=VALUE`"))
}
