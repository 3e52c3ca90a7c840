//! `stochart translate`.

use std::path::PathBuf;

use clap::builder::PossibleValue;

use super::console::Console;
use super::input::InputArgs;
use super::{Outcome, files};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::cli::USAGE;
use crate::generate::{Options, Target, generate};

/// Translate charts into MoDeST or JANI
#[derive(clap::Args, Debug)]
pub(super) struct Args {
    /// Write to this file, and not to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// MoDeST for MoTor or for the Modest Toolset, or JANI
    #[arg(long, value_enum, value_name = "LANGUAGE", default_value_t)]
    to: Target,

    /// Follow Bouter's paper without its corrections, for comparison
    #[arg(long)]
    literal: bool,

    #[command(flatten)]
    input: InputArgs,
}

impl clap::ValueEnum for Target {
    fn value_variants<'a>() -> &'a [Self] {
        &Self::ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(self.name()))
    }
}

pub(super) fn run(args: &Args) -> Outcome {
    let mut console = Console::new(&args.input.messages);
    if args.literal && args.to == Target::Jani {
        let error = Diagnostic::new(USAGE, "`--literal` is a way to write MoDeST, not JANI");
        return Err(console.fail(error.help("leave out `--literal` or `--to jani`")));
    }
    let output = args.output.as_deref().filter(|path| !files::is_standard(path));
    if let Some(output) = output {
        console.require(files::protect_inputs(output, &args.input.paths()))?;
    }
    let chart = args.input.chart(&mut console)?;
    let options = Options { target: args.to, literal: args.literal, templates: Vec::new() };
    let text = generate(&chart, &options, &console.sources, &mut console.diagnostics);
    let text = console.finish(text)?;
    match output {
        Some(output) => console.require(files::write(output, text.as_bytes())),
        None => console.print(&text),
    }
}
