//! `stochart render`.

use super::{Failure, Outcome};

/// Draw a chart as it was understood, as SVG
#[derive(clap::Args, Debug)]
pub(super) struct Args {}

pub(super) fn run(_args: &Args) -> Outcome {
    Err(Failure::Usage)
}
