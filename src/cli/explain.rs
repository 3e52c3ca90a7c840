//! `stochart explain`.

use super::Outcome;
use super::console::Console;
use crate::base::diagnostic::codes::run::UNKNOWN_CODE;
use crate::base::diagnostic::{Code, Diagnostic, codes};

const AFTER_HELP: &str = "\
Examples:
  stochart explain E0701
  stochart explain | grep -i weight";

/// Explain the code of an error or a warning
#[derive(clap::Args, Debug)]
#[command(after_help = AFTER_HELP)]
pub(super) struct Args {
    /// The code in the brackets of a message; without one, all are listed
    code: Option<String>,
}

pub(super) fn run(args: &Args) -> Outcome {
    let mut console = Console::default();
    let text = match &args.code {
        Some(typed) => lines(console.require(find(typed))?).map(|line| line + "\n").collect(),
        None => catalogue(),
    };
    console.print(&text)
}

/// Also takes `e701`, `701` and `error[E0701]`.
fn find(typed: &str) -> Result<&'static Code, Diagnostic> {
    let bare = typed.split_once('[').map_or(typed, |(_, rest)| rest).trim_end_matches([']', ':']).trim().to_uppercase();
    let digits = bare.strip_prefix(['E', 'W']).unwrap_or(&bare);
    let letter = &bare[..bare.len() - digits.len()];
    let numbered: Vec<&Code> = codes::all().filter(|code| code.id[1..] == format!("{digits:0>4}")).collect();
    let matching: Vec<&Code> = numbered.iter().copied().filter(|code| code.id.starts_with(letter)).collect();
    if let [code] = matching[..] {
        return Ok(code);
    }
    let near: Vec<String> = numbered.iter().map(|code| format!("`{}`", code.id)).collect();
    let help = if near.is_empty() {
        "`stochart explain` lists all codes".to_owned()
    } else {
        format!("did you mean {}?", near.join(" or "))
    };
    Err(Diagnostic::new(UNKNOWN_CODE, format!("there is no code `{typed}`")).help(help))
}

/// The explanation, with the code before its title.
fn lines(code: &Code) -> impl Iterator<Item = String> {
    let lines = code.explanation.lines().map(|line| line.strip_prefix(' ').unwrap_or(line));
    lines.enumerate().map(|(at, line)| if at == 0 { format!("{}: {line}", code.id) } else { line.to_owned() })
}

fn catalogue() -> String {
    let mut all: Vec<&Code> = codes::all().collect();
    all.sort_by_key(|code| (&code.id[1..], code.id));
    let title = |code| lines(code).take_while(|line| !line.is_empty()).collect::<Vec<_>>().join(" ") + "\n";
    all.into_iter().map(title).collect()
}
