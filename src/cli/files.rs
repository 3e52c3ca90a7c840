//! Reading files within the size limit, and replacing them so that none is ever half written.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::base::diagnostic::codes::cli::{UNREADABLE, UNWRITABLE};
use crate::base::diagnostic::{Diagnostic, FileId, Sources};
use crate::base::limits;

/// As many as Linux follows; more are a circle.
const MOST_LINKS: usize = 40;

pub(super) fn has_extension(path: &Path, wanted: &str) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
}

/// Whether `path` is `-`, which stands for standard input or output.
pub(super) fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub(super) fn read_bytes(path: &Path) -> Result<Vec<u8>, Diagnostic> {
    let limit = limits::FILE_SIZE as u64;
    let read = || -> io::Result<Option<Vec<u8>>> {
        let (size, reader): (u64, Box<dyn Read>) = if is_standard(path) {
            (0, Box::new(io::stdin()))
        } else {
            let file = File::open(path)?;
            (file.metadata()?.len(), Box::new(file))
        };
        if size > limit {
            return Ok(None);
        }
        let mut bytes = Vec::with_capacity(size as usize);
        let length = reader.take(limit + 1).read_to_end(&mut bytes)?;
        Ok((length <= limits::FILE_SIZE).then_some(bytes))
    };
    match read() {
        Ok(Some(bytes)) => Ok(bytes),
        Ok(None) => Err(Sources::too_large(&path.display().to_string())),
        Err(error) => Err(Diagnostic::new(UNREADABLE, format!("cannot read `{}`: {error}", path.display()))
            .help("check the path, and that it names a file which you may read")),
    }
}

/// Reads a text file into `sources`.
pub(super) fn read(sources: &mut Sources, path: &Path) -> Result<FileId, Diagnostic> {
    let name = if is_standard(path) { "<stdin>".to_owned() } else { path.display().to_string() };
    Ok(sources.add_bytes(name, &read_bytes(path)?))
}

/// The file that `path` leads to through symbolic links, whether or not that exists.
pub(super) fn link_target(path: &Path) -> PathBuf {
    let next = |link: &PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
    (0..MOST_LINKS).fold(path.to_owned(), |link, _| next(&link).unwrap_or(link))
}

pub(super) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Replaces the file in one step, keeping its permissions and a symbolic link to it. Commands
/// write through a `Destination`, which knows whether they may.
pub(super) fn write(path: &Path, bytes: &[u8]) -> Result<(), Diagnostic> {
    let replace = || {
        let Some(mut temporary) = replacement(path)? else { return fs::write(path, bytes) };
        temporary.write_all(bytes)?;
        temporary.as_file().sync_all()?;
        let target = link_target(path);
        temporary.persist(&target)?;
        // Orders this replacement before later ones. Not every system can sync a folder.
        File::open(folder_of(&target)).and_then(|folder| folder.sync_all()).ok();
        Ok(())
    };
    replace().map_err(|error| unwritable(path, &error))
}

/// Fails as [`write`] would, short of a full disk, and leaves no trace.
pub(super) fn check_writable(path: &Path) -> Result<(), Diagnostic> {
    replacement(path).map(drop).map_err(|error| unwritable(path, &error))
}

/// An empty file that can take the place of `path`. `None` for a device or a pipe, such as
/// /dev/null, which must stay what it is.
fn replacement(path: &Path) -> io::Result<Option<NamedTempFile>> {
    let target = link_target(path);
    let existing = match fs::metadata(path) {
        Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error),
        metadata => metadata.ok(),
    };
    match &existing {
        _ if path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator) => {
            return Err(io::Error::other("it is a folder"));
        }
        _ if !folder_of(&target).is_dir() && existing.is_none() => {
            return Err(io::Error::other("its folder does not exist"));
        }
        Some(metadata) if !metadata.is_file() => return Ok(None),
        // Renaming would replace a write-protected file too.
        Some(_) => drop(File::options().append(true).open(path)?),
        None => {}
    }
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    let temporary = builder.prefix(".stochart-").tempfile_in(folder_of(&target))?;
    if let Some(metadata) = existing {
        temporary.as_file().set_permissions(metadata.permissions())?;
    }
    Ok(Some(temporary))
}

fn unwritable(path: &Path, error: &io::Error) -> Diagnostic {
    // The temporary file's name in the error would only confuse.
    let cause = error.to_string();
    let cause = cause.split_once(" at path ").map_or(&cause[..], |(cause, _)| cause);
    Diagnostic::new(UNWRITABLE, format!("cannot write `{}`: {cause}", path.display()))
        .help("check that the folder exists, that you may write there, and that the disk has room")
}
