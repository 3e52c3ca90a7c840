//! `stochart diff`.

use std::path::PathBuf;

use super::console::{Console, wants_colour};
use super::translate::stored::{FileSystem, StoredBase};
use super::{Failure, Outcome, files};
use crate::base::diagnostic::Diagnostic;
use crate::base::diagnostic::codes::merge::NOT_OURS;
use crate::tools::merge;

const AFTER_HELP: &str = "\
To learn whether the edits change behaviour, run `stochart verify CHART --against FILE`.

Examples:
  stochart diff pump.modest
  stochart diff -w --exit-code pump.modest";

/// Show the hand edits in a generated file
#[derive(clap::Args, Debug)]
#[command(after_help = AFTER_HELP)]
pub(super) struct Args {
    /// A MoDeST file written by `translate -o`
    #[arg(value_name = "FILE")]
    file: PathBuf,

    /// Leave out changes of indentation, spacing and line breaks
    #[arg(short = 'w', long)]
    ignore_layout: bool,

    /// Exit with 1 if there are edits
    #[arg(long)]
    exit_code: bool,
}

pub(super) fn run(args: &Args) -> Outcome {
    let mut console = Console::default();
    let file = files::read(&mut console.sources, &args.file);
    let file = console.require(file)?;
    let (name, mut text) = (console.sources.name(file).to_owned(), console.sources.text(file).to_owned());
    let base = console.require(StoredBase::read(&FileSystem, &args.file, &text))?;
    if base.file.is_none() && !merge::has_header(&text) {
        let foreign = Diagnostic::new(NOT_OURS, format!("`{name}` is not a model that stochart generated"));
        return Err(console.fail(foreign.help("name a MoDeST file written by `stochart translate CHART -o FILE`")));
    }
    let generated = console.require(base.require(&args.file))?;
    if args.ignore_layout {
        text = merge::laid_out_like(generated, &text);
    }
    let diff = merge::diff::unified(
        generated,
        &text,
        [&format!("{name} (generated)"), &name],
        wants_colour(&std::io::stdout()),
    );
    let printed = console.print(&diff);
    if args.exit_code && !diff.is_empty() { Err(Failure::Input) } else { printed }
}
