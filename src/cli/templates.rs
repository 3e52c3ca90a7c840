//! `stochart templates`, and reading a folder of templates back.

use std::path::{Path, PathBuf};

use super::console::Console;
use super::{Outcome, files, folders};
use crate::api::BUILT_IN_TEMPLATES;
use crate::base::diagnostic::codes::merge::NOTHING_FOUND;
use crate::base::diagnostic::{Diagnostic, FileId, Sources};

const AFTER_HELP: &str = "\
A template in `motor/` or `modest/` takes the place of the one in `common/` for that dialect. Keep
only those that you change; the others stay built in. Files that exist are never overwritten.

Examples:
  stochart templates my-templates
  stochart translate pump.scd --templates my-templates";

/// Export the built-in templates, to change how MoDeST is written
#[derive(clap::Args, Debug)]
#[command(after_help = AFTER_HELP)]
pub(super) struct Args {
    /// The folder to write them to
    #[arg(value_name = "DIR")]
    folder: PathBuf,
}

pub(super) fn run(args: &Args) -> Outcome {
    let mut console = Console::default();
    let mut written = 0;
    for (name, text) in BUILT_IN_TEMPLATES {
        let path = args.folder.join(name);
        if path.symlink_metadata().is_err() {
            console.require(folders::write(&path, text))?;
            written += 1;
        } else if files::read(&mut console.sources, &path).map(|file| console.sources.text(file)) != Ok(text) {
            console.status(&format!("kept {}, which differs from the built-in one", path.display()));
        }
    }
    console.status(&format!("wrote {written} of {} templates to {}", BUILT_IN_TEMPLATES.len(), args.folder.display()));
    Ok(())
}

fn names(folder: &Path) -> Result<Vec<String>, Diagnostic> {
    Ok(folders::list(folder)?.into_iter().filter(|name| name.ends_with(".tera")).collect())
}

/// The template files in `folder`; none if it cannot be read.
pub(super) fn paths(folder: &Path) -> Vec<PathBuf> {
    names(folder).unwrap_or_default().into_iter().map(|name| folder.join(name)).collect()
}

/// The templates in `folder`, if one is given, by their paths under it.
pub(super) fn read(sources: &mut Sources, folder: Option<&Path>) -> Result<Vec<(String, FileId)>, Diagnostic> {
    let Some(folder) = folder else { return Ok(Vec::new()) };
    let names = names(folder)?;
    if names.is_empty() {
        let empty = Diagnostic::new(NOTHING_FOUND, format!("`{}` holds no template", folder.display()));
        return Err(empty.help(format!("`stochart templates {}` puts the built-in ones there", folder.display())));
    }
    names.into_iter().map(|name| files::read(sources, &folder.join(&name)).map(|file| (name, file))).collect()
}
