//! The command line: arguments, files and the terminal, with a file for each command.
//!
//! No other module does I/O.

mod check;
mod combine;
mod completions;
mod console;
mod destination;
mod diff;
mod explain;
mod files;
mod folders;
mod golden;
mod input;
mod inspect;
mod interrupt;
mod man;
mod measuring;
mod new;
mod progress;
mod prove;
mod render;
mod scenarios;
mod simulate;
mod solve;
mod stored;
mod synthesize;
mod templates;
mod trace;
mod translate;
mod verify;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::base::threads;

/// Why a command stopped. It has already told the user.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Failure {
    /// The input is wrong, or a check failed.
    Input,
    Usage,
    /// A limit was reached before an answer.
    Limit,
    /// The reader of standard output has seen enough, as `head` does.
    ClosedPipe,
}

impl Failure {
    fn exit_code(self) -> u8 {
        match self {
            Self::ClosedPipe => 0,
            Self::Input => 1,
            Self::Usage => 2,
            Self::Limit => 3,
        }
    }
}

type Outcome<T = ()> = Result<T, Failure>;

const AFTER_HELP: &str = "\
Examples:
  stochart translate pump.scd -o pump.modest
  stochart verify pump.scd
  stochart prove pump.scd -r 'isIn(Down) ~> isIn(Up)'
  stochart simulate pump.scd -p 'S(isIn(Up))'

Exit codes: 0 fine; 1 the input is wrong or a check failed; 2 wrong usage; 3 a limit was reached.";

const HELP: &str = "\
{about}

  What is the model?     translate, verify, diff, golden, templates
  Is the chart right?    prove, synthesize
  What are the numbers?  solve, simulate, combine
  To work on a chart:    new, check, inspect, render, trace

{usage-heading} {usage}

{all-args}{after-help}";

/// Translate StoCharts into MoDeST, prove them right, and compute their properties
#[derive(Parser, Debug)]
#[command(name = "stochart", version, help_template = HELP, after_help = AFTER_HELP)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand, Debug)]
enum Command {
    Translate(translate::Args),
    Verify(verify::Args),
    Diff(diff::Args),
    Golden(golden::Args),
    Templates(templates::Args),
    Prove(prove::Args),
    Synthesize(synthesize::Args),
    Solve(solve::Args),
    Simulate(simulate::Args),
    Combine(combine::Args),
    New(new::Args),
    Check(check::Args),
    Inspect(inspect::Args),
    Render(render::Args),
    Trace(trace::Args),
    Explain(explain::Args),
    Completions(completions::Args),
    Man(man::Args),
}

fn run() -> Outcome {
    match Cli::parse().command {
        Command::Translate(args) => translate::run(&args),
        Command::Check(args) => check::run(&args),
        Command::Inspect(args) => inspect::run(&args),
        Command::Simulate(args) => simulate::run(&args),
        Command::Combine(args) => combine::run(&args),
        Command::Solve(args) => solve::run(&args),
        Command::Trace(args) => trace::run(&args),
        Command::Verify(args) => verify::run(&args),
        Command::Synthesize(args) => synthesize::run(&args),
        Command::Prove(args) => prove::run(&args),
        Command::Diff(args) => diff::run(&args),
        Command::Golden(args) => golden::run(&args),
        Command::Templates(args) => templates::run(&args),
        Command::Render(args) => render::run(&args),
        Command::New(args) => new::run(&args),
        Command::Explain(args) => explain::run(&args),
        Command::Completions(args) => completions::run(&args),
        Command::Man(args) => man::run(&args),
    }
}

/// Runs the `stochart` command with the arguments of this process.
pub fn main() -> ExitCode {
    threads::with_deep_stack(run).map_or_else(|failure| failure.exit_code().into(), |()| ExitCode::SUCCESS)
}
