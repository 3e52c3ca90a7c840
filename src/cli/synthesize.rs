//! `stochart synthesize`.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use super::console::Console;
use super::destination::{Destination, Product};
use super::input::InputArgs;
use super::progress::Progress;
use super::{Failure, Outcome, files};
use crate::api::synthesize::words::{self, Dialogue};
use crate::api::synthesize::{Consistency, Sabotage, SynthesizeOptions, synthesize};
use crate::base::diagnostic::codes::cli::USAGE;
use crate::base::diagnostic::codes::scenario::TOO_LARGE;
use crate::base::diagnostic::{Diagnostic, Diagnostics};

const AFTER_HELP: &str = "\
The scenarios are sequence diagrams. If no system can meet them, it shows a smallest set that
conflicts, a shortest way into a deadlock, and the environment's plan, against which you can play.

Examples:
  stochart synthesize rules.puml -o machine.puml
  stochart synthesize rules.puml --moves 'prepare, serve; refund'
  stochart synthesize rules.puml --play

Exit codes: 0 consistent; 1 inconsistent, or the input is wrong; 2 wrong usage; 3 past a limit.";

const MEBIBYTE: usize = 1 << 20;

/// Decide whether scenarios are consistent, and make a chart that meets them
#[derive(clap::Args, Debug)]
#[command(after_help = AFTER_HELP, visible_alias = "synthesise")]
#[command(mut_arg("files", |files| files.help("The files of scenarios, which count together; `-` is standard input")))]
#[command(mut_args(|arg| {
    let is_for_charts = ["declarations", "declare", "constants", "page", "chart"].contains(&arg.get_id().as_str());
    arg.hide(is_for_charts)
}))]
pub(super) struct Args {
    /// Write the chart to this file; `-` is standard output
    #[arg(short, long, value_name = "CHART.puml")]
    output: Option<PathBuf>,

    /// Try these turns of the system against the environment's plan: `,` between events, `;` between turns
    #[arg(long, value_name = "TURNS", conflicts_with_all = ["json", "play"])]
    moves: Option<String>,

    /// Play against the environment's plan, with a line of standard input for each turn
    #[arg(long, conflicts_with = "json")]
    play: bool,

    /// Give up when the game has more vertices than this
    #[arg(long, value_name = "N", default_value_t = SynthesizeOptions::default().max_states)]
    max_states: usize,

    /// Give up when the game takes this much memory
    #[arg(long, value_name = "MIB", default_value_t = SynthesizeOptions::default().max_bytes / MEBIBYTE)]
    max_memory: usize,

    /// Print the result as JSON
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    input: InputArgs,
}

pub(super) fn run(args: &Args) -> Outcome {
    let console = &mut Console::new(&args.input.messages);
    console.require(check_usage(args))?;
    let file = args.output.as_deref().filter(|path| !files::is_standard(path));
    let file = console
        .require(file.map(|path| Destination::new(path, Product::Synthesis, &args.input.paths())).transpose())?;
    let consistency = decide(args, console)?;

    let report = if args.json { words::json(&consistency) } else { consistency.to_string() };
    match &consistency {
        Consistency::Consistent { chart: None, .. } if args.output.is_some() => {
            console.print(&report).ok();
            let error = Diagnostic::new(TOO_LARGE, "the chart is too long for a file that stochart could read");
            console.fail(error.help("synthesise the groups of scenarios that share no event one by one"));
            Err(Failure::Limit)
        }
        Consistency::Consistent { chart, .. } => {
            match (chart, file) {
                (Some(chart), Some(file)) => console.require(file.write(chart))?,
                (Some(chart), None) if args.output.is_some() && !args.json => {
                    console.status(report.trim_end());
                    return console.print(chart);
                }
                _ => {}
            }
            if args.play || args.moves.is_some() {
                console.status("the environment has no winning plan to play against");
            }
            console.print(&report)
        }
        // The verdict decides the exit code even if nobody reads it.
        Consistency::Inconsistent { sabotage, .. } => {
            match args.output.as_deref().filter(|path| files::is_standard(path) && !args.json) {
                Some(_) => console.status(report.trim_end()),
                None => _ = console.print(&report).and_then(|()| play(args, sabotage, console)),
            }
            Err(Failure::Input)
        }
        Consistency::Undecided { .. } => {
            console.print(&report).ok();
            Err(Failure::Limit)
        }
    }
}

fn check_usage(args: &Args) -> Result<(), Diagnostic> {
    let is_other_format = |path: &&Path| {
        ["scd", "drawio", "scxml", "mmd", "mermaid", "md", "modest", "jani", "json", "svg", "png"]
            .iter()
            .any(|ending| files::has_extension(path, ending))
    };
    let (message, help) = match args.output.as_deref() {
        path if path.filter(is_other_format).is_some() => {
            ("`synthesize` writes PlantUML", "write to a `.puml` file, which `translate` and `render` take")
        }
        Some(path) if files::is_standard(path) && (args.play || args.moves.is_some()) => {
            ("a play and the chart cannot share standard output", "write the chart to a file")
        }
        _ if args.play && args.input.files.iter().any(|path| files::is_standard(path)) => {
            ("the scenarios and the moves cannot share standard input", "give the moves with `--moves`")
        }
        _ => return Ok(()),
    };
    Err(Diagnostic::new(USAGE, message).help(help))
}

fn decide(args: &Args, console: &mut Console) -> Outcome<Consistency> {
    let request = args.input.read(console)?;
    let options =
        SynthesizeOptions { max_states: args.max_states, max_bytes: args.max_memory.saturating_mul(MEBIBYTE) };
    let (mut sources, mut problems) = (std::mem::take(&mut console.sources), Diagnostics::default());
    let progress = Mutex::new(Progress::new(args.input.messages.message_format));
    let watch = |vertices| {
        if let Ok(mut progress) = progress.lock() {
            progress.show(console, || format!("built {vertices} vertices of a game so far"));
        }
    };
    let consistency = synthesize(&mut sources, &request, options, &watch, &mut problems);
    drop(progress);
    console.sources = sources;
    if let Some(error) = problems.iter().find(|problem| problem.code == USAGE) {
        return Err(console.fail(error.clone()));
    }
    console.diagnostics = problems;
    console.finish(consistency)
}

fn play(args: &Args, sabotage: &Sabotage, console: &mut Console) -> Outcome {
    let turns: Box<dyn Iterator<Item = String>> = match &args.moves {
        Some(moves) => Box::new(moves.split(';').map(str::to_owned)),
        None if args.play => Box::new(io::stdin().lines().map_while(Result::ok)),
        None => {
            console.status("try your own moves against the plan with `--play`");
            return Ok(());
        }
    };
    if args.play && io::stdin().is_terminal() {
        console.status(
            "\nYou are the system. Type the events of a turn on one line; an empty line yields, and Ctrl-D ends.",
        );
    }
    let (mut dialogue, opening) = Dialogue::new(sabotage);
    console.print(&format!("\n{opening}"))?;
    turns.into_iter().try_for_each(|turn| console.print(&dialogue.turn(&turn)))
}
