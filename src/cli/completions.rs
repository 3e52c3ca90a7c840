//! `stochart completions`.

use clap::CommandFactory;
use clap_complete::Shell;

use super::console::Console;
use super::{Cli, Outcome};

const AFTER_HELP: &str = "\
Examples:
  stochart completions bash > ~/.local/share/bash-completion/completions/stochart
  stochart completions zsh > ~/.zfunc/_stochart
  stochart completions fish > ~/.config/fish/completions/stochart.fish";

/// Print a script that completes stochart's arguments in a shell
#[derive(clap::Args, Debug)]
#[command(after_help = AFTER_HELP)]
pub(super) struct Args {
    /// The shell that will read the script
    shell: Shell,
}

pub(super) fn run(args: &Args) -> Outcome {
    // The generator panics if its writer fails, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "stochart", &mut script);
    Console::default().print(&String::from_utf8_lossy(&script))
}
