//! `stochart diff`.

use std::path::PathBuf;

use super::console::{Console, wants_colour};
use super::stored::{FileSystem, StoredBase};
use super::{Failure, Outcome, files};
use crate::api::merge::Existing;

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
    let (name, text) = (console.sources.name(file).to_owned(), console.sources.text(file).to_owned());
    let base = console.require(StoredBase::read(&FileSystem, &args.file, &text))?;
    let model = Existing { name: &name, text: &text, origin: Some(&base.origin) };
    let diff = console.require(model.edits(args.ignore_layout, wants_colour(&std::io::stdout())))?;
    let printed = console.print(&diff);
    if args.exit_code && !diff.is_empty() { Err(Failure::Input) } else { printed }
}
