//! `stochart translate`.

use super::{Failure, Outcome};

/// Translate charts into MoDeST or JANI
#[derive(clap::Args, Debug)]
pub(super) struct Args {}

pub(super) fn run(_args: &Args) -> Outcome {
    Err(Failure::Usage)
}
