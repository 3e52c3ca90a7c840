//! What a model at rest must offer: the chart's inputs, its timers with their deadlines, and nothing else.

use super::model_side::{Flaw, Halt, ModelSide};
use super::outcome::Stimulus;
use crate::base::diagnostic::Span;
use crate::modest::machine::{Moves, State};
use crate::run::step::TimerId;

fn flaw(flaw: Flaw) -> Halt {
    Halt::Flaw(flaw, Vec::new(), Span::NONE)
}

impl ModelSide<'_> {
    /// Checks that time can pass, and that only the `enabled` timers change anything by running out.
    pub fn check_rest(&mut self, state: &mut State, enabled: &[TimerId]) -> Result<(), Halt> {
        let binding = self.binding;
        if self.stops_time(state)? {
            return Err(flaw(Flaw::StopsTime));
        }
        let quiet = (self.count_moves(state)?, false);
        let others = binding.timers.iter().enumerate().filter_map(|(index, timer)| {
            Some((index, timer.switch?)).filter(|_| timer.id.is_none_or(|id| enabled.binary_search(&id).is_err()))
        });
        others.clone().for_each(|(_, switch)| binding.machine.set(state, switch, 1.0));
        let together = (self.count_moves(state)?, self.stops_time(state)?);
        others.clone().for_each(|(_, switch)| binding.machine.set(state, switch, 0.0));
        if together == quiet {
            return Ok(());
        }
        for (index, switch) in others {
            if self.probe(state, switch)? != quiet {
                return Err(flaw(Flaw::ReactsToDisabled(index)));
            }
        }
        Err(flaw(Flaw::StopsTime))
    }

    /// The moves of a model at rest under `stimulus`, and which of them answer it.
    pub fn answers(&mut self, state: &mut State, stimulus: Stimulus) -> Result<(Moves, Vec<usize>), Halt> {
        let binding = self.binding;
        let (timer, input) = match stimulus {
            Stimulus::Timer(timer) => (Some(timer), None),
            Stimulus::Input(input) => (None, Some(input)),
            Stimulus::Start | Stimulus::Itself => (None, None),
        };
        let switch = timer.and_then(|timer| binding.timers[timer.index()].switch);
        switch.into_iter().for_each(|switch| binding.machine.set(state, switch, 1.0));
        let moves = self.moves(state)?;
        let overruns = timer.is_some() && !self.assume_urgent && !self.is_urgent(state)?;
        switch.into_iter().for_each(|switch| binding.machine.set(state, switch, 0.0));
        let picks: Vec<usize> =
            (0..moves.len()).filter(|&index| binding.open_input(moves.label(index)) == input).collect();
        match (picks.first(), timer, input) {
            (None, Some(timer), _) => Err(flaw(Flaw::Ignores(timer))),
            (None, _, Some(input)) => Err(flaw(Flaw::Refuses(input))),
            (Some(&pick), Some(timer), _) if overruns => {
                Err(Halt::Flaw(Flaw::Overruns(timer), Vec::new(), binding.machine.span(&moves, pick)))
            }
            _ => Ok((moves, picks)),
        }
    }
}
