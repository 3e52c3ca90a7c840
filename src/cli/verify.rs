//! `stochart verify`.

use super::{Failure, Outcome};

/// Prove that MoDeST means what its chart means
#[derive(clap::Args, Debug)]
pub(super) struct Args {}

pub(super) fn run(_args: &Args) -> Outcome {
    Err(Failure::Usage)
}
