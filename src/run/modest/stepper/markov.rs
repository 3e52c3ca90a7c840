//! The steps of a model without clocks, a move at a time and in all their ways.

use super::tracker::Tracker;
use super::{Hearer, Run, Step, Stepper};
use crate::base::enumeration::Enumeration;
use crate::base::varint;
use crate::modest::machine::{Fault, Future, Label, Moves, Outcome};

impl Run {
    pub fn is_between_steps(&self) -> bool {
        !self.step.is_under_way
    }
}

impl Stepper<'_> {
    /// What can follow. As in a random run, time must not pass inside a step.
    pub fn future(&self, run: &Run, moves: &mut Moves) -> Result<Future, Fault> {
        let (machine, sites, state) = (&self.machine, &self.sites, run.state());
        let future = machine.future(state, &self.policy, moves);
        let future = future.map_err(|fault| self.locks.blame(fault, machine, sites, state))?;
        let is_compact = self.symbols.is_compact;
        let stall = match future {
            Future::Race(_) if is_compact && run.step.is_under_way => Some(self.locks.halt(machine, sites, state)),
            Future::Race(_) if self.locks.can_stall => {
                self.locks.stall(run.step.flags > 0 || is_compact, machine, sites, state)
            }
            _ => None,
        };
        stall.map_or(Ok(future), Err)
    }

    /// Takes an outcome with the next of its `draws`. Gives its weight, and whether it ends a step.
    pub fn take_drawn(
        &self,
        run: &mut Run,
        outcome: (&Moves, Outcome),
        draws: &mut Enumeration,
        hearer: &mut impl Hearer,
    ) -> Result<(f64, bool), Fault> {
        let mut tracker = Tracker::new(self, run.step, hearer);
        let taken = self.machine.take_drawn(run.state_mut(), outcome, draws, &mut tracker);
        let weight = taken.map_err(|fault| self.locks.blame(fault, &self.machine, &self.sites, run.state()))?;
        let ends_step = tracker.ends_step(run.state());
        run.step = tracker.step;
        Ok((weight, ends_step))
    }

    /// Appends the compact form of the state, and then what else decides how its step ends.
    pub fn encode(&self, run: &Run, bytes: &mut Vec<u8>) {
        self.machine.encode(run.state(), bytes);
        match run.step {
            Step { is_under_way: false, .. } => {}
            Step { cause: Some((Label::Action(event), _)), is_dropped: true, .. } => {
                varint::write(bytes, u64::from(event) + 1)
            }
            _ => bytes.push(0),
        }
    }
}
