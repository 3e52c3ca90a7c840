//! The one place that decides whether a file may be written, and makes its writers take turns.
//!
//! A command asks before its work starts, since that may take hours.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use same_file::{Handle, is_same_file};
use sha2::{Digest, Sha256};

use super::files;
use super::stored::{FileSystem, Stored, StoredBase, base_of};
use crate::api::synthesize::is_unedited;
use crate::api::work::Work;
use crate::base::diagnostic::Diagnostic;
use crate::base::diagnostic::codes::cli::{OUTPUT_IS_INPUT, OUTPUT_IS_WORK, UNWRITABLE};
use crate::base::diagnostic::codes::merge::NOT_OURS;

/// What is to be written, which decides whether it may take the place of a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Product {
    /// May, since the merge keeps the hand edits or refuses.
    Translation,
    /// May, unless the model has a base that shows hand edits.
    Golden,
    /// A chart: may not. It may replace only an earlier one that nobody has edited.
    Synthesis,
    /// Results, a picture, a report: may not.
    Other,
}

/// A path that has been found fit to write to.
#[derive(Debug)]
pub(super) struct Destination {
    path: PathBuf,
    product: Product,
}

impl Destination {
    /// Refuses a `path` that is one of `inputs` under any name, holds someone's work, or cannot be written.
    pub fn new(path: &Path, product: Product, inputs: &[PathBuf]) -> Result<Self, Diagnostic> {
        let destination = Self::unwritten(path, product, inputs)?;
        // A translation that is up to date writes nothing, and so needs no permission.
        if product != Product::Translation || !path.is_file() {
            files::check_writable(path)?;
        }
        Ok(destination)
    }

    /// As [`Destination::new`], for a file that is only to be compared with what would be written.
    pub fn unwritten(path: &Path, product: Product, inputs: &[PathBuf]) -> Result<Self, Diagnostic> {
        let destination = Self { path: path.to_owned(), product };
        if let Some(input) = inputs.iter().find(|input| input.is_file() && destination.is(input)) {
            let message = format!("the output would overwrite the input `{}`", input.display());
            return Err(Diagnostic::new(OUTPUT_IS_INPUT, message).help("give the output another name"));
        }
        destination.protect_work()?;
        Ok(destination)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Whether `other` names the same file, which need not exist yet.
    pub fn is(&self, other: &Path) -> bool {
        // Opening a pipe to identify it would block.
        if self.path.is_file() && other.is_file() {
            return is_same_file(&self.path, other).unwrap_or(false);
        }
        let [own, other] = [&self.path, other].map(files::link_target);
        own.file_name() == other.file_name()
            && is_same_file(files::folder_of(&own), files::folder_of(&other)).unwrap_or(false)
    }

    pub fn write(&self, text: &str) -> Result<(), Diagnostic> {
        let _turn = self.wait_for_turn();
        // Something may have been saved there since the work started.
        self.protect_work()?;
        files::write(&self.path, text.as_bytes())
    }

    pub fn delete(&self) -> Result<(), Diagnostic> {
        fs::remove_file(&self.path).map_err(|error| {
            let message = format!("cannot delete `{}`: {error}", self.path.display());
            Diagnostic::new(UNWRITABLE, message).help("check that you may write to its folder")
        })
    }

    /// Other runs wait until this is dropped. `None` for a device, and where no lock can be made,
    /// as in a folder that cannot be written to anyway.
    pub fn wait_for_turn(&self) -> Option<Turn> {
        let is_device = self.path.exists() && !self.path.is_file();
        (!is_device).then(|| Turn::take(&files::link_target(&self.path)).ok())?
    }

    fn protect_work(&self) -> Result<(), Diagnostic> {
        let base = base_of(&self.path);
        let protected = match (work_in(&self.path), self.product) {
            (None | Some(Work::Model), Product::Translation) => work_in(&base)
                .filter(|work| matches!(work, Work::Chart | Work::Sc | Work::Declarations))
                .map(|work| (&base, work)),
            (None | Some(Work::Model), Product::Golden) => self.has_hand_edits()?.then_some((&self.path, Work::Model)),
            (Some(Work::Chart), Product::Synthesis) if self.holds_unedited_chart() => None,
            (work, _) => work.map(|work| (&self.path, work)),
        };
        let Some((path, work)) = protected else { return Ok(()) };
        let (code, what) = match work {
            Work::Chart | Work::Sc => (OUTPUT_IS_WORK, "a chart"),
            Work::Declarations => (OUTPUT_IS_WORK, "declarations"),
            Work::Base => (OUTPUT_IS_WORK, "the base of a generated model"),
            Work::Model => (NOT_OURS, "a model, which may have hand edits"),
        };
        Err(Diagnostic::new(code, format!("the output would overwrite `{}`, which holds {what}", path.display()))
            .help("give the output another name, or delete that file if you no longer need it"))
    }

    fn holds_unedited_chart(&self) -> bool {
        files::read_bytes(&self.path).is_ok_and(|bytes| str::from_utf8(&bytes).is_ok_and(is_unedited))
    }

    fn has_hand_edits(&self) -> Result<bool, Diagnostic> {
        let Some(model) = Stored::read(&FileSystem, &self.path)? else { return Ok(false) };
        let base = StoredBase::read(&FileSystem, &self.path, &model.text)?;
        Ok(base.file.is_some() && base.origin.text != Ok(Some(model.text)))
    }
}

fn work_in(path: &Path) -> Option<Work> {
    let bytes = files::read_bytes(Some(path).filter(|path| path.is_file())?).ok()?;
    // An edit may have left nothing by which to know a model, but its base.
    if base_of(path).is_file() && Work::of("", &files::read_bytes(&base_of(path)).ok()?) == Some(Work::Base) {
        return Work::of("", &bytes).filter(|work| matches!(work, Work::Chart | Work::Sc)).or(Some(Work::Model));
    }
    Work::of(&files::link_target(path).to_string_lossy(), &bytes)
}

/// A lock on a hidden file beside the output. The output itself cannot carry it, since it is replaced.
pub(super) struct Turn {
    path: PathBuf,
    _lock: Handle,
}

impl Turn {
    fn take(output: &Path) -> io::Result<Self> {
        // The output's own name may be too long to add to, and some file systems ignore its case.
        let name = output.file_name().ok_or(io::ErrorKind::InvalidFilename)?.to_ascii_lowercase();
        let path = output.with_file_name(format!(".stochart-{:.16x}.lock", Sha256::digest(name.as_encoded_bytes())));
        loop {
            let file = File::options().create(true).append(true).open(&path)?;
            file.lock()?;
            let lock = Handle::from_file(file)?;
            // The run before has deleted the file that it locked, and a third may have made a new one.
            if Handle::from_path(&path).is_ok_and(|current| current == lock) {
                return Ok(Self { path, _lock: lock });
            }
        }
    }
}

impl Drop for Turn {
    fn drop(&mut self) {
        // A lock file that stays does no harm: the next run takes it over.
        fs::remove_file(&self.path).ok();
    }
}
