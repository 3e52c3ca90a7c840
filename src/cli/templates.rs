//! `stochart templates`.

use super::{Failure, Outcome};

/// Export the built-in templates
#[derive(clap::Args, Debug)]
pub(super) struct Args {}

pub(super) fn run(_args: &Args) -> Outcome {
    Err(Failure::Usage)
}
