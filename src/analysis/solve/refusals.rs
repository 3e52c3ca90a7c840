//! Why there is no answer, or only a poor one, and the way out.

use rustc_hash::FxHashSet;

use super::automaton::{Obstacle, State};
use super::model::Model;
use crate::analysis::explore::{Graph, Limits, Stop};
use crate::analysis::simulate::answer::Answer;
use crate::analysis::simulate::output::figure;
use crate::analysis::simulate::warnings::broken_assumption;
use crate::base::diagnostic::Diagnostic;
use crate::base::diagnostic::codes::simulate::{MISSED_GOAL, THRESHOLD_MISSED};
use crate::base::diagnostic::codes::solve::{
    CANNOT_SOLVE, TIME_STOPS, TIMED_CHOICE, TOO_LARGE, UNDECIDED_BOUNDS, WIDE_BOUNDS,
};

const ELSEWHERE: &str = "`stochart simulate`, or `stochart translate --to jani` and a model checker such as Storm";

pub(super) fn unfinished(graph: &Graph, model: &mut dyn Model, limits: Limits) -> Diagnostic {
    let (why, option) = match graph.stop() {
        Some(Stop::Error(_, error)) => return error.clone(),
        Some(Stop::States) => (format!("the model has more than {} states", limits.states), "--max-states"),
        Some(Stop::Memory) => (format!("the model's states take more than {} MiB", limits.bytes >> 20), "--max-memory"),
        Some(Stop::Interrupted) | None => {
            (format!("the search was stopped after {} states", graph.len()), "--time-limit")
        }
    };
    let growing = graph.growing(model.space_mut()).into_iter().take(3);
    let error = growing.fold(Diagnostic::new(TOO_LARGE, why), |error, variable| {
        error.note(format!("`{}` was still growing, from {} to {} so far", variable.name, variable.low, variable.high))
    });
    error.help(format!("bound what grows, make the model smaller with `-E`, or raise `{option}`; or use {ELSEWHERE}"))
}

pub(super) fn obstacle(obstacle: Obstacle, property: &str, describe: &mut dyn FnMut(State) -> String) -> Diagnostic {
    let (code, message, state, help) = match obstacle {
        Obstacle::OpenChoice(state) => (
            TIMED_CHOICE,
            format!("{property} depends on time, and the model leaves a choice open"),
            state,
            format!("decide it with guards or a weighted branch, or use {ELSEWHERE}"),
        ),
        Obstacle::TimeStops(state) => (
            TIME_STOPS,
            format!("steps can go on for ever without time passing, so there is no value for {property}"),
            state,
            "put a delay on the cycle".to_owned(),
        ),
        Obstacle::Tangle(state) => (
            CANNOT_SOLVE,
            format!("{property} depends on time, and too many states lie on one cycle of steps that take none"),
            state,
            format!("use {ELSEWHERE}"),
        ),
        Obstacle::NegativeCycle(state) => (
            CANNOT_SOLVE,
            format!("open choices can keep a run on a cycle on which the reward of {property} is negative"),
            state,
            "ask for the costs and the gains as two rewards".to_owned(),
        ),
    };
    Diagnostic::new(code, message).note(format!("in {}", describe(state))).help(help)
}

/// Each kind of warning comes once for a property, at the first point of a sweep that calls for it.
pub(crate) fn warnings(answers: &[Answer], precision: f64, was_stopped: bool) -> Vec<Diagnostic> {
    let (mut warnings, mut told) = (Vec::new(), FxHashSet::default());
    for answer in answers {
        let all = [cut_off(answer), infinite(answer), wide(answer, precision, was_stopped), unmet(answer)];
        let new = all.into_iter().flatten().filter(|warning| told.insert((warning.code.id, answer.property())));
        warnings.extend(new.map(|warning| at_point(warning, &answer.point)));
    }
    warnings
}

/// Says where in a sweep `problem` first occurs.
pub(crate) fn at_point(problem: Diagnostic, point: &[(String, String)]) -> Diagnostic {
    let settings: Vec<String> = point.iter().map(|(name, value)| format!("{name}={value}")).collect();
    if point.is_empty() { problem } else { problem.note(format!("first with {}", settings.join(", "))) }
}

fn cut_off(answer: &Answer) -> Option<Diagnostic> {
    let solved = answer.solved.as_ref()?;
    let (chance, most) = (figure(solved.cut_off?), if solved.is_open { "up to " } else { "" });
    Some(broken_assumption(&format!("with the probability {most}{chance}, a run for {} is", answer.property())))
}

fn infinite(answer: &Answer) -> Option<Diagnostic> {
    let message = format!("runs can miss the goal of {}, so a result in it is infinite", answer.name);
    let help = "ask `P(<> goal)` for the chance of getting there, or add the other ends to the goal with `||`";
    answer.solved.as_ref()?.misses_goal.then(|| Diagnostic::new(MISSED_GOAL, message).help(help))
}

fn wide(answer: &Answer, precision: f64, was_stopped: bool) -> Option<Diagnostic> {
    let message = format!("the bounds on {} are wider than {precision:e} of its value", answer.property());
    let help = match was_stopped {
        true => "the work was stopped; give it more time".to_owned(),
        false => format!("they hold all the same; ask for less `--precision`, or use {ELSEWHERE}"),
    };
    (answer.is_precise == Some(false)).then(|| Diagnostic::new(WIDE_BOUNDS, message).help(help))
}

fn unmet(answer: &Answer) -> Option<Diagnostic> {
    let (number, property) = (figure(answer.threshold?), &answer.name);
    let is_open = answer.solved.as_ref()?.is_open;
    match answer.verdict? {
        Some(true) => None,
        Some(false) => {
            let how = if is_open { ", for some way to resolve the open choices" } else { "" };
            Some(Diagnostic::new(THRESHOLD_MISSED, format!("{property} fails{how}")))
        }
        None => {
            let warning =
                Diagnostic::new(UNDECIDED_BOUNDS, format!("{property} is undecided: its bounds include {number}"));
            Some(warning.help(match is_open {
                true => "ask for the `min` or the `max` of each result, as in `Pmax(...)`",
                false => "the value may be just that number; compare with a margin",
            }))
        }
    }
}
