//! Reading files within the size limit, and replacing them so that none is ever half written.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use crate::base::diagnostic::codes::cli::{OUTPUT_IS_INPUT, UNREADABLE, UNWRITABLE};
use crate::base::diagnostic::{Diagnostic, FileId, Sources};
use crate::base::limits;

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

/// Refuses an `output` that is one of `inputs` under any name.
pub(super) fn protect_inputs(output: &Path, inputs: &[PathBuf]) -> Result<(), Diagnostic> {
    match inputs.iter().find(|input| !is_standard(input) && is_same_file(input, output)) {
        Some(input) => {
            Err(Diagnostic::new(OUTPUT_IS_INPUT, format!("the output would overwrite the input `{}`", input.display()))
                .help("give the output another name"))
        }
        None => Ok(()),
    }
}

#[cfg(unix)]
fn is_same_file(a: &Path, b: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    let identity = |path| fs::metadata(path).map(|metadata| (metadata.dev(), metadata.ino())).ok();
    identity(a).is_some() && identity(a) == identity(b)
}

#[cfg(not(unix))]
fn is_same_file(a: &Path, b: &Path) -> bool {
    matches!((a.canonicalize(), b.canonicalize()), (Ok(a), Ok(b)) if a == b)
}

/// The file that `path` leads to through symbolic links, whether or not that exists.
pub(super) fn link_target(path: &Path) -> PathBuf {
    let hops =
        std::iter::successors(Some(path.to_owned()), |link| Some(link.parent()?.join(fs::read_link(link).ok()?)));
    hops.take(40).last().unwrap_or_default()
}

/// Replaces the file in one step, keeping its permissions and a symbolic link to it.
pub(super) fn write(path: &Path, bytes: &[u8]) -> Result<(), Diagnostic> {
    replace(path, bytes).map_err(|error| {
        // The temporary file's name in the error would only confuse.
        let cause = error.to_string();
        let cause = cause.split(" at path ").next().unwrap_or_default();
        Diagnostic::new(UNWRITABLE, format!("cannot write `{}`: {cause}", path.display()))
            .help("check that the folder exists, that you may write there, and that the disk has room")
    })
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        // A device or a pipe, such as /dev/null, must stay what it is.
        return fs::write(path, bytes);
    }
    if existing.is_some() {
        // Renaming would replace a write-protected file too.
        File::options().append(true).open(path)?;
    }
    let target = link_target(path);
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    let mut temporary = builder.prefix(".stochart-").tempfile_in(folder)?;
    if let Some(metadata) = existing {
        temporary.as_file().set_permissions(metadata.permissions())?;
    }
    temporary.write_all(bytes)?;
    temporary.as_file().sync_all()?;
    temporary.persist(&target)?;
    // Orders this replacement before later ones. Not every system can sync a folder.
    File::open(folder).and_then(|folder| folder.sync_all()).ok();
    Ok(())
}
