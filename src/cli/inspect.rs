//! `stochart inspect`.

use super::{Failure, Outcome};

/// Print a chart as it was understood
#[derive(clap::Args, Debug)]
pub(super) struct Args {}

pub(super) fn run(_args: &Args) -> Outcome {
    Err(Failure::Usage)
}
