//! `stochart combine`: joins the shards of a simulation.

use std::path::PathBuf;

use super::console::{Console, MessageArgs};
use super::simulate::OutputArgs;
use super::{Failure, Outcome, files};
use crate::analysis::simulate::shard::{self, Shard};
use crate::analysis::simulate::warnings::Cause;
use crate::base::diagnostic::Diagnostic;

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
    let read = |path: &PathBuf| -> Result<(String, Shard), Diagnostic> {
        let name = path.display().to_string();
        let shard = Shard::from_json(&name, &String::from_utf8_lossy(&files::read_bytes(path)?))?;
        Ok((name, shard))
    };
    let shards: Vec<_> = args.shards.iter().filter_map(|path| console.diagnostics.ok(read(path))).collect();
    console.report()?;
    let findings = console.require(shard::combine(&shards))?;
    let (_, first) = shards.first().ok_or(Failure::Usage)?;
    results.show(&mut console, &findings, &first.settings, Cause::ShortShard)
}
