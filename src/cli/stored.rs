//! An output file and its base, as they are on the disk.

use std::borrow::Cow;
use std::fs;
use std::path::{Path, PathBuf};

use crate::api::merge::Origin;
use crate::base::diagnostic::codes::cli::UNREADABLE;
use crate::base::diagnostic::{Diagnostic, Sources};
use crate::cli::files;

/// Where files are kept. Tests put one here that fails.
pub(super) trait Disk {
    /// `None` if there is no such file.
    fn read(&self, path: &Path) -> Result<Option<Vec<u8>>, Diagnostic>;

    /// Replaces the file in one step. A new one is no more open to others than the file `like`.
    fn write(&self, path: &Path, bytes: &[u8], like: &Path) -> Result<(), Diagnostic>;
}

pub(super) struct FileSystem;

impl Disk for FileSystem {
    fn read(&self, path: &Path) -> Result<Option<Vec<u8>>, Diagnostic> {
        match path.metadata() {
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => Ok(None),
            Ok(metadata) if !metadata.is_file() => {
                Err(Diagnostic::new(UNREADABLE, format!("`{}` is not a file", path.display())).help("check the path"))
            }
            _ => files::read_bytes(path).map(Some),
        }
    }

    fn write(&self, path: &Path, bytes: &[u8], like: &Path) -> Result<(), Diagnostic> {
        let inherited = like.metadata().ok().map(|it| it.permissions()).filter(|it| !it.readonly() && !path.exists());
        files::write(path, bytes)?;
        // Some file systems have no permissions to set.
        inherited.into_iter().for_each(|permissions| _ = fs::set_permissions(path, permissions));
        Ok(())
    }
}

/// A text file, however it was saved.
#[derive(Default)]
pub(super) struct Stored {
    pub bytes: Vec<u8>,
    /// With `\n` line ends.
    pub text: String,
}

impl Stored {
    pub fn read(disk: &dyn Disk, path: &Path) -> Result<Option<Self>, Diagnostic> {
        Ok(disk.read(path)?.map(|bytes| {
            let mut sources = Sources::default();
            let file = sources.add_bytes("", &bytes);
            Self { text: sources.text(file).to_owned(), bytes }
        }))
    }

    /// `text` in UTF-8, with this file's byte order mark and the line end that it mostly has.
    pub fn in_same_style<'t>(&self, text: &'t str) -> Cow<'t, [u8]> {
        let count = |wanted| self.bytes.iter().filter(|&&byte| byte == wanted).count();
        let line_end = match (count(b'\r'), count(b'\n')) {
            (1.., 0) => "\r",
            (returns, feeds) if 2 * returns > feeds => "\r\n",
            _ => "\n",
        };
        let mark = if self.bytes.starts_with("\u{feff}".as_bytes()) { "\u{feff}" } else { "" };
        match (mark, line_end) {
            ("", "\n") => text.as_bytes().into(),
            _ => [mark, &text.replace('\n', line_end)].concat().into_bytes().into(),
        }
    }
}

/// The file beside `output` whose name has `suffix` added. All links to one output share it.
pub(super) fn beside(output: &Path, suffix: &str) -> PathBuf {
    let mut path = files::link_target(output).into_os_string();
    path.push(suffix);
    path.into()
}

pub(super) fn base_of(output: &Path) -> PathBuf {
    beside(output, ".base")
}

/// The base of an output.
pub(super) struct StoredBase {
    pub path: PathBuf,
    pub file: Option<Stored>,
    pub origin: Origin,
}

impl StoredBase {
    pub fn read(disk: &dyn Disk, output: &Path, output_text: &str) -> Result<Self, Diagnostic> {
        let path = base_of(output);
        let file = Stored::read(disk, &path)?;
        let origin = Origin::new(path.display().to_string(), file.as_ref().map(|file| &*file.text), output_text);
        Ok(Self { path, file, origin })
    }
}
