//! The model move by move, for those who want all that can happen and not a random run.

use rand::SeedableRng;

use super::{ModestModel, Run};
use crate::analysis::simulate::model::{Fault, Model, Observer, Random};
use crate::base::enumeration::Enumeration;
use crate::modest::machine::{Future, Kind, Moves, Outcome};
use crate::run::modest::stepper::Step;

impl Run {
    pub fn is_between_steps(&self) -> bool {
        self.steps.is_between_steps()
    }

    /// What [`ModestModel::decode`] needs besides the bytes.
    pub fn step(&self) -> Step {
        self.steps.step
    }
}

impl ModestModel<'_> {
    /// Gives the variables their initial values, and makes no move. Only moves can draw, so any seed will do.
    pub fn begin(&self) -> Result<Run, Fault> {
        let (mut run, random) = (self.new_run(), &mut Random::seed_from_u64(0));
        self.relayed(&mut run, &mut (), |run, relay| self.stepper.begin(run, random, relay))?;
        Ok(run)
    }

    pub fn future(&self, run: &Run, moves: &mut Moves) -> Result<Future, Fault> {
        Ok(self.stepper.future(&run.steps, moves)?)
    }

    /// Takes an outcome with the next of its `draws`, and gives its weight.
    pub fn take(
        &self,
        run: &mut Run,
        outcome: (&Moves, Outcome),
        draws: &mut Enumeration,
        observer: &mut impl Observer,
    ) -> Result<f64, Fault> {
        let (weight, ends_step) =
            self.relayed(run, observer, |run, relay| self.stepper.take_drawn(run, outcome, draws, relay))?;
        if ends_step {
            run.report_dropped(observer);
        }
        Ok(weight)
    }

    pub fn encode(&self, run: &Run, bytes: &mut Vec<u8>) {
        self.stepper.encode(&run.steps, bytes);
    }

    /// The run has then earned nothing.
    pub fn decode(&self, bytes: &[u8], step: Step, run: &mut Run) {
        self.stepper.machine.decode(bytes, run.steps.state_mut());
        run.steps.step = step;
        run.impulses.fill(0.0);
    }

    /// Whether the state of this number among the parts is active.
    pub fn is_in(&self, run: &Run, part: usize) -> bool {
        let machine = &self.stepper.machine;
        match machine.variables().zip(&self.switches).find(|(_, place)| **place == Some(part)) {
            Some(((_, switch, _), _)) => machine.get(run.steps.state(), switch) != 0.0,
            None => self.stepper.is_active(&run.steps, part),
        }
    }

    /// The global numbers, with their values.
    pub fn numbers(&self, run: &Run) -> impl Iterator<Item = (&str, f64)> {
        let machine = &self.stepper.machine;
        let numbers = machine.variables().filter(|(.., kind)| matches!(kind, Kind::Int | Kind::Real));
        numbers.map(|(name, variable, _)| (name, machine.get(run.steps.state(), variable)))
    }

    pub fn expects_time(&self) -> bool {
        self.stepper.policy.expects_time || self.stepper.machine.has_rates
    }
}
