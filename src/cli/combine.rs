//! `stochart combine`.

use super::{Failure, Outcome};

/// Join the shards of a simulation
#[derive(clap::Args, Debug)]
pub(super) struct Args {}

pub(super) fn run(_args: &Args) -> Outcome {
    Err(Failure::Usage)
}
