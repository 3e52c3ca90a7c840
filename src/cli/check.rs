//! `stochart check`: the problems of charts and of MoDeST files, and nothing else.

use super::Outcome;
use super::console::Console;
use super::input::InputArgs;
use crate::api::check::check;

const AFTER_HELP: &str = "\
Several charts are checked together, as the regions of one chart. Each MoDeST file is checked alone.

Examples:
  stochart check pump.scd
  stochart check --strict sender.scd receiver.scd
  stochart check pump.modest --message-format json";

/// Report the problems of charts or MoDeST files
#[derive(clap::Args, Debug)]
#[command(after_help = AFTER_HELP)]
pub(super) struct Args {
    #[command(flatten)]
    input: InputArgs,
}

pub(super) fn run(args: &Args) -> Outcome {
    let mut console = Console::new(&args.input.messages);
    let request = args.input.read(&mut console)?;
    let Console { sources, diagnostics, .. } = &mut console;
    check(sources, request, diagnostics);

    let errors = diagnostics.sorted().iter().filter(|problem| problem.is_error()).count();
    let warnings = diagnostics.sorted().len() - errors;
    let outcome = console.report();
    let count = |number: usize, noun: &str| format!("{number} {noun}{}", if number == 1 { "" } else { "s" });
    if errors + warnings > 0 {
        console.status(&format!("{}, {}", count(errors, "error"), count(warnings, "warning")));
    }
    outcome
}
