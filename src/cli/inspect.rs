//! `stochart inspect`: a chart as it was understood.

use super::console::Console;
use super::input::InputArgs;
use super::{Failure, Outcome};
use crate::api::inspect::inspect;

const AFTER_HELP: &str = "\
Prints the tree of states, each transition with its scope, its delay's mean and its branches, the
events, the declarations, and every guess that was made in reading the chart. Of a scenario it
prints the points, the cuts and the Büchi automaton.

Examples:
  stochart inspect pump.scd
  stochart inspect pump.scd -E lambda=0.2
  stochart inspect --json sender.scd receiver.scd";

/// Print a chart or scenarios as they were understood
#[derive(clap::Args, Debug)]
#[command(after_help = AFTER_HELP)]
pub(super) struct Args {
    /// Print one JSON object
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    input: InputArgs,
}

pub(super) fn run(args: &Args) -> Outcome {
    let mut console = Console::new(&args.input.messages);
    let request = args.input.read(&mut console)?;
    let summary = console.run(|sources, d| inspect(sources, &request, d))?;
    if args.json {
        console.print(&(serde_json::to_string_pretty(&summary).map_err(|_| Failure::Input)? + "\n"))
    } else {
        console.print(&summary.to_string())
    }
}
