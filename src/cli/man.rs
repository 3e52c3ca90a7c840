//! `stochart man`.

use super::{Failure, Outcome};

/// Print the manual page
#[derive(clap::Args, Debug)]
pub(super) struct Args {}

pub(super) fn run(_args: &Args) -> Outcome {
    Err(Failure::Usage)
}
