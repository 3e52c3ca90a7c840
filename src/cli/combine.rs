//! `stochart combine`: joins the shards of a simulation.

use std::path::PathBuf;

use super::console::{Console, MessageArgs};
use super::simulate::OutputArgs;
use super::{Outcome, files};
use crate::api::simulate::join;
use crate::base::diagnostic::Diagnostics;

const AFTER_HELP: &str = "\
The result is the one that `simulate` gives without `--shard`.

Examples:
  parallel stochart simulate pump.scd --runs 1e8 --shard {}/8 -o part{}.json ::: $(seq 8)
  stochart combine part*.json
  stochart combine part*.json --csv -o results.csv";

/// Join the partial results of `simulate --shard`
#[derive(clap::Args, Debug)]
#[command(after_help = AFTER_HELP)]
pub(super) struct Args {
    /// All shards of one simulation, in any order
    #[arg(value_name = "SHARD", required = true)]
    shards: Vec<PathBuf>,

    #[command(flatten)]
    output: OutputArgs,

    #[command(flatten)]
    messages: MessageArgs,
}

pub(super) fn run(args: &Args) -> Outcome {
    let mut console = Console::new(&args.messages);
    let results = console.require(args.output.admit(&args.shards))?;
    let read = |sources: &mut _, d: &mut Diagnostics| {
        Some(args.shards.iter().filter_map(|path| d.ok(files::read(sources, path))).collect::<Vec<_>>())
    };
    let shards = console.run(read)?;
    let simulation = console.run(|sources, d| join(sources, &shards, d))?;
    results.show(&mut console, &simulation)
}
