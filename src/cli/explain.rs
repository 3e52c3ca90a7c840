//! `stochart explain`.

use super::{Failure, Outcome};

/// Explain a diagnostic's code
#[derive(clap::Args, Debug)]
pub(super) struct Args {}

pub(super) fn run(_args: &Args) -> Outcome {
    Err(Failure::Usage)
}
