//! `stochart golden`.

use super::{Failure, Outcome};

/// Compare translations with their golden files
#[derive(clap::Args, Debug)]
pub(super) struct Args {}

pub(super) fn run(_args: &Args) -> Outcome {
    Err(Failure::Usage)
}
