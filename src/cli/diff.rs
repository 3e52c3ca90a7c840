//! `stochart diff`.

use super::{Failure, Outcome};

/// Show the hand edits in a generated file
#[derive(clap::Args, Debug)]
pub(super) struct Args {}

pub(super) fn run(_args: &Args) -> Outcome {
    Err(Failure::Usage)
}
