//! `stochart new`.

use super::{Failure, Outcome};

/// Write a starter diagram
#[derive(clap::Args, Debug)]
pub(super) struct Args {}

pub(super) fn run(_args: &Args) -> Outcome {
    Err(Failure::Usage)
}
