//! `stochart check`.

use super::{Failure, Outcome};

/// Report the problems of charts or MoDeST files
#[derive(clap::Args, Debug)]
pub(super) struct Args {}

pub(super) fn run(_args: &Args) -> Outcome {
    Err(Failure::Usage)
}
