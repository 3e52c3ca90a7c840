//! `stochart simulate`.

use super::{Failure, Outcome};

/// Estimate a model's properties by simulation
#[derive(clap::Args, Debug)]
pub(super) struct Args {}

pub(super) fn run(_args: &Args) -> Outcome {
    Err(Failure::Usage)
}
