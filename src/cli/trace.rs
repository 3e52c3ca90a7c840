//! `stochart trace`.

use super::{Failure, Outcome};

/// Print one run, step by step
#[derive(clap::Args, Debug)]
pub(super) struct Args {}

pub(super) fn run(_args: &Args) -> Outcome {
    Err(Failure::Usage)
}
