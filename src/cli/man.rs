//! `stochart man`.

use std::path::PathBuf;

use clap::{Command, CommandFactory};
use clap_mangen::Man;

use super::console::Console;
use super::{Cli, Outcome, folders};
use crate::base::diagnostic::codes::cli::USAGE;
use crate::base::diagnostic::{Diagnostic, closest};

const AFTER_HELP: &str = "\
Examples:
  stochart man simulate | man -l -
  stochart man --dir ~/.local/share/man/man1";

/// Print or install the manual pages
#[derive(clap::Args, Debug)]
#[command(after_help = AFTER_HELP)]
pub(super) struct Args {
    /// Print this command's page, not the overview
    command: Option<String>,

    /// Write all pages into this folder, which is made if it is missing
    #[arg(long, value_name = "DIR", conflicts_with = "command")]
    dir: Option<PathBuf>,
}

pub(super) fn run(args: &Args) -> Outcome {
    let mut console = Console::default();
    let mut root = Cli::command().disable_help_subcommand(true);
    root.build();
    let Some(dir) = &args.dir else {
        let command = console.require(args.command.as_ref().map_or(Ok(&root), |name| find(&root, name)))?;
        return console.print(&page(command).1);
    };
    for (name, text) in std::iter::once(&root).chain(root.get_subcommands()).map(page) {
        console.require(folders::write(&dir.join(name), &text))?;
    }
    console.status(&format!("Wrote {} pages to `{}`.", root.get_subcommands().count() + 1, dir.display()));
    Ok(())
}

fn find<'a>(root: &'a Command, name: &str) -> Result<&'a Command, Diagnostic> {
    root.find_subcommand(name).ok_or_else(|| {
        let close = closest(name, root.get_subcommands().map(Command::get_name));
        let help = close.map_or("`stochart --help` lists them".to_owned(), |close| format!("did you mean `{close}`?"));
        Diagnostic::new(USAGE, format!("there is no command `{name}`")).help(help)
    })
}

/// The name of a command's page, and its text in roff.
fn page(command: &Command) -> (String, String) {
    let man = Man::new(command.clone()).source(concat!("stochart ", env!("CARGO_PKG_VERSION")));
    let mut text = Vec::new();
    // Writing to memory cannot fail.
    man.render(&mut text).ok();
    // The text after the options holds the examples, whose lines must not be filled.
    let text = String::from_utf8_lossy(&text).replace(".SH EXTRA\n", ".SH NOTES\n.nf\n");
    (man.get_filename(), text.replace(".SH VERSION\n", ".fi\n.SH VERSION\n"))
}
