//! `stochart new`: a small chart to start from.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::console::Console;
use super::{Outcome, files};
use crate::base::diagnostic::Diagnostic;
use crate::base::diagnostic::codes::cli::{UNWRITABLE, USAGE};

const FOR_TSCD: &str = include_str!("starter.scd");
const FOR_DRAWIO: &str = include_str!("starter.drawio");
const IN_SCXML: &str = include_str!("starter.scxml");
const IN_PLANTUML: &str = include_str!("starter.puml");
const IN_MERMAID: &str = include_str!("starter.mmd");

/// The document's name in [`FOR_TSCD`].
const STARTER_NAME: &str = "starter.scd";

const AFTER_HELP: &str = "\
The chart is a machine that fails and is restarted or repaired, with two properties.

Examples:
  stochart new pump.puml
  stochart new pump.scd && tscd pump.scd
  stochart new pump.drawio
  stochart new | stochart simulate -";

/// Write a starter diagram
#[derive(clap::Args, Debug)]
#[command(after_help = AFTER_HELP)]
pub(super) struct Args {
    /// The file to create, which must not exist: `NAME.puml` for PlantUML, `.mmd` for Mermaid, `.md` for
    /// Mermaid in Markdown, `.scxml`, `.drawio`, or `.scd` for TSCD. Without one, TSCD's is printed
    file: Option<PathBuf>,

    /// The same as FILE
    #[arg(short, long, value_name = "FILE", conflicts_with = "file")]
    output: Option<PathBuf>,
}

pub(super) fn run(args: &Args) -> Outcome {
    let mut console = Console::default();
    let Some(path) = args.file.as_ref().or(args.output.as_ref()).filter(|path| !files::is_standard(path)) else {
        return console.print(FOR_TSCD);
    };
    // TSCD opens only files that end in `.scd`.
    let names_folder = path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator);
    let path = if path.extension().is_none() && !names_folder { path.with_extension("scd") } else { path.clone() };
    let extension = path.extension().map(|extension| extension.to_string_lossy().to_lowercase());
    let as_text = |text: &str| (text.to_owned(), "any text editor");
    let (text, editor) = match extension.as_deref() {
        Some("puml" | "plantuml") => as_text(IN_PLANTUML),
        Some("mmd" | "mermaid") => as_text(IN_MERMAID),
        Some("md") => as_text(&format!("# A machine that fails\n\n```mermaid\n{IN_MERMAID}```\n")),
        Some("scxml") => as_text(IN_SCXML),
        Some("drawio") => (FOR_DRAWIO.to_owned(), "draw.io"),
        Some(other) if other != "scd" && !names_folder => {
            let error = Diagnostic::new(USAGE, format!("there is no starter for `.{other}` files"));
            return Err(
                console.fail(error.help("end the name in `.puml`, `.mmd`, `.md`, `.scxml`, `.drawio` or `.scd`"))
            );
        }
        _ => (FOR_TSCD.replacen(STARTER_NAME, &document_name(&path), 1), "`tscd`"),
    };
    console.require(create(&path, &text).map_err(|error| unwritable(&path, &error)))?;
    console.status(&format!("wrote `{}`; edit it with {editor}, and run it with `stochart simulate`", path.display()));
    Ok(())
}

/// TSCD expects the file's own name, but cannot read one that is not a single word.
fn document_name(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    name.replace(|c: char| c.is_whitespace() || c.is_control() || "{}\"#".contains(c), "_")
}

/// Fails if anything has that name, even a link that leads nowhere.
fn create(path: &Path, text: &str) -> io::Result<()> {
    let mut file = std::fs::File::create_new(path)?;
    file.write_all(text.as_bytes()).and_then(|()| file.sync_all()).inspect_err(|_| {
        std::fs::remove_file(path).ok();
    })
}

fn unwritable(path: &Path, error: &io::Error) -> Diagnostic {
    let (cause, help) = match error.kind() {
        io::ErrorKind::AlreadyExists => {
            ("it exists already".to_owned(), "choose another name; `new` overwrites nothing")
        }
        _ => (error.to_string(), "name a file in a folder that exists, and where you may write"),
    };
    Diagnostic::new(UNWRITABLE, format!("cannot create `{}`: {cause}", path.display())).help(help)
}
