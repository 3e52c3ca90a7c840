//! Listing and filling folders.

use std::fs;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use crate::base::diagnostic::Diagnostic;
use crate::base::diagnostic::codes::cli::{UNREADABLE, UNWRITABLE};
use crate::cli::destination::{Destination, Product};

/// The files under `folder`, sorted, as paths from there with `/`. Hidden ones are left out.
pub(super) fn list(folder: &Path) -> Result<Vec<String>, Diagnostic> {
    let unreadable = |path: &Path, cause: String| {
        Diagnostic::new(UNREADABLE, format!("cannot read the folder `{}`: {cause}", path.display()))
            .help("check the path, and that it names a folder which you may read")
    };
    fs::read_dir(folder).map_err(|error| unreadable(folder, error.to_string()))?;
    let is_hidden = |path: &Path| path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
    let mut found = Vec::new();
    for entry in
        WalkDir::new(folder).min_depth(1).follow_links(true).into_iter().filter_entry(|it| !is_hidden(it.path()))
    {
        let path = match entry {
            Ok(entry) if entry.file_type().is_file() => entry.into_path(),
            Ok(_) => continue,
            Err(error) => match (error.path().unwrap_or(folder), error.io_error()) {
                // A link back up leads only to files that are listed anyway.
                (_, None) => continue,
                (path, _) if is_hidden(path) => continue,
                // Whoever needs the file behind a broken link will say so.
                (path, _) if path.is_symlink() && !path.exists() => path.to_owned(),
                (path, Some(cause)) => return Err(unreadable(path, cause.to_string())),
            },
        };
        let parts = path.strip_prefix(folder).unwrap_or(&path).iter().map(|part| part.to_string_lossy());
        found.push(parts.collect::<Vec<_>>().join("/"));
    }
    found.sort_unstable();
    Ok(found)
}

pub(super) fn create(folder: &Path) -> Result<(), Diagnostic> {
    fs::create_dir_all(folder).map_err(|error| {
        Diagnostic::new(UNWRITABLE, format!("cannot create the folder `{}`: {error}", folder.display()))
            .help("check that you may write there, and that no file has this name")
    })
}

/// As [`Destination::new`], and creates the folders that the file needs.
pub(super) fn destination(path: &Path, product: Product, inputs: &[PathBuf]) -> Result<Destination, Diagnostic> {
    path.parent().map_or(Ok(()), create)?;
    Destination::new(path, product, inputs)
}

/// Writes a file of a command that reads none.
pub(super) fn write(path: &Path, text: &str) -> Result<(), Diagnostic> {
    destination(path, Product::Other, &[])?.write(text)
}
