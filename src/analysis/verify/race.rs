//! Compares the moves with a `rate` that a model at rest offers with the chart's exponential timers.
//!
//! Such a move has no name. So each timer must find a move of its own with the same rate and the same outcomes.

use super::binding::{Binding, Clock};
use super::model_side::{Flaw, Halt, ModelSide, halt};
use super::model_step::Step;
use super::outcome::{ChartState, Choices, Outcomes};
use super::verdict::Undecided;
use crate::base::diagnostic::Span;
use crate::modest::machine::{Moves, State};
use crate::run::step::TimerId;

/// A timer or a move in the race, with the states that it leads to, each with the number of its outcome.
pub(super) struct Runner<S> {
    pub rate: f64,
    pub choices: Choices,
    pub states: Vec<(usize, S)>,
}

pub(super) type ChartRunner = (TimerId, Runner<ChartState>);
pub(super) type ModelRunner = (Span, Runner<Vec<u8>>);

impl ModelSide<'_> {
    /// The moves that race in `state`, in the order of the file. Those in which a remembered delay runs out are not
    /// listed, but checked against the `running` timers.
    pub fn runners(
        &mut self,
        state: &State,
        running: &[TimerId],
        outcomes: &mut Outcomes,
    ) -> Result<Vec<ModelRunner>, Halt> {
        let (binding, mut moves) = (self.binding, Moves::default());
        binding.machine.moves(state, &mut moves).map_err(|fault| halt(&fault, &[]))?;
        let (mut runners, mut running_out) = (Vec::new(), Vec::new());
        for index in 0..moves.len() {
            let rate = binding.machine.rate(state, &moves, index).map_err(|fault| halt(&fault, &[]))?;
            let (Some(rate), span) = (rate.filter(|&rate| rate > 0.0), binding.machine.span(&moves, index)) else {
                continue;
            };
            if let Some(&timer) = binding.compact.and_then(|compact| compact.running_out.get(&span)) {
                running_out.push((timer, rate, span));
                continue;
            }
            let (mut step, run) = Step::begin(self, state, outcomes);
            let choices = step.take_any(run, &moves, &[index])?;
            let states = outcomes.take(&choices, |reached| &mut reached.model);
            runners.push((span, Runner { rate, choices, states }));
        }
        check_running_out(binding, running, running_out)?;
        runners.sort_by_key(|(span, _)| *span);
        Ok(runners)
    }
}

/// Each remembered delay that runs must have one move, with its rate, and no other may have any.
fn check_running_out(
    binding: &Binding<'_>,
    running: &[TimerId],
    mut found: Vec<(usize, f64, Span)>,
) -> Result<(), Halt> {
    for &timer in running {
        let Clock::Flag { rate } = binding.timers[timer.index()].clock else { continue };
        let place = found.iter().position(|&(index, ..)| index == timer.index());
        let (_, own, span) =
            found.swap_remove(place.ok_or(Halt::Flaw(Flaw::Ignores(timer), Vec::new(), Span::NONE))?);
        if own != rate.unwrap_or(1.0) {
            return Err(Halt::Flaw(Flaw::Rate { timer, chart: rate.unwrap_or(1.0), model: own }, Vec::new(), span));
        }
    }
    found.first().map_or(Ok(()), |&(_, rate, span)| Err(Halt::Flaw(Flaw::ExtraRate(rate), Vec::new(), span)))
}

/// Pairs off those that agree, each with the first that fits. The others stay in their lists.
pub(super) fn pair_off(chart: &mut Vec<ChartRunner>, model: &mut Vec<ModelRunner>) -> Vec<(ChartRunner, ModelRunner)> {
    let mut pairs = Vec::new();
    for (timer, own) in std::mem::take(chart) {
        match model.iter().position(|(_, other)| other.rate == own.rate && other.choices == own.choices) {
            Some(place) => pairs.push(((timer, own), model.remove(place))),
            None => chart.push((timer, own)),
        }
    }
    pairs
}

/// Fails if both sides come to each outcome at about the same rate, although their moves do not pair off.
pub(super) fn check_sums(chart: &[ChartRunner], model: &[ModelRunner], outcomes: &Outcomes) -> Result<(), Undecided> {
    let mut sums = vec![[0.0; 2]; outcomes.list.len()];
    let ours = chart.iter().map(|(_, it)| (0, it.rate, &it.choices));
    for (side, rate, Choices(options)) in ours.chain(model.iter().map(|(_, it)| (1, it.rate, &it.choices))) {
        for (outcome, chance) in options.iter().flatten() {
            sums[*outcome][side] +=
                rate * num_traits::ToPrimitive::to_f64(chance).unwrap_or(0.0) / options.len() as f64;
        }
    }
    if sums.iter().any(|[ours, theirs]| (ours - theirs).abs() > 1e-12 * ours) {
        return Ok(());
    }
    let what = "the model splits, joins or rounds the chart's rates".to_owned();
    Err(Undecided::CannotJudge { what, span: model.first().map_or(Span::NONE, |(span, _)| *span) })
}
