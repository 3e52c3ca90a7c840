//! Short runs that look for the time locks of components written by hand.

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::ModelFile;
use super::sites::Sites;
use super::stepper::{Run, Stepper};
use super::symbols::Symbols;
use crate::base::diagnostic::codes::machine::TRIAL_LOCKED;
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::modest::machine::{Advance, Fault, FaultKind};

const RUNS: u64 = 20;
const STEPS: usize = 200;

/// The first time lock in a few runs. Whatever else keeps the model from running is left to `simulate`.
pub(crate) fn time_lock(file: &ModelFile) -> Option<Diagnostic> {
    if Sites::new(&file.model, &Symbols::new(file)).components.moves.is_empty() {
        return None;
    }
    let stepper = Stepper::new(file, &[], &mut Diagnostics::default())?;
    let fault = (0..RUNS).find_map(|seed| run(&stepper, seed).err())?;
    (fault.kind == FaultKind::TimeLock)
        .then(|| Diagnostic { code: TRIAL_LOCKED, ..fault.diagnostic() }.note("found in a trial run"))
}

fn run(stepper: &Stepper<'_>, seed: u64) -> Result<(), Fault> {
    let (mut run, mut random) = (Run::default(), Xoshiro256PlusPlus::seed_from_u64(seed));
    stepper.start(&mut run, &mut random, &mut ())?;
    for _ in 0..STEPS {
        if stepper.step(&mut run, f64::INFINITY, &mut random, &mut ())? != Advance::Moved {
            break;
        }
    }
    Ok(())
}
