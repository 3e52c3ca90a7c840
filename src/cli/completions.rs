//! `stochart completions`.

use super::{Failure, Outcome};

/// Print completions for a shell
#[derive(clap::Args, Debug)]
pub(super) struct Args {}

pub(super) fn run(_args: &Args) -> Outcome {
    Err(Failure::Usage)
}
