//! Brings an output file up to date, so that no failure at any point loses its edits or its base.

use std::path::Path;

use crate::api::merge::{self, Base, Existing, Origin, Pending, Update};
use crate::api::translate::Generated;
use crate::base::diagnostic::Diagnostic;
use crate::base::diagnostic::codes::merge::{CHANGED_MEANWHILE, OUT_OF_DATE};
use crate::cli::Outcome;
use crate::cli::console::{Console, wants_colour};
use crate::cli::stored::{Disk, Stored, StoredBase, beside};

pub(super) struct Output<'a> {
    pub disk: &'a dyn Disk,
    pub path: &'a Path,
    /// JANI is regenerated whole, and has no base.
    pub is_jani: bool,
}

/// What is on the disk.
struct Found {
    /// Empty if there is no file.
    file: Stored,
    base: Option<StoredBase>,
}

impl Output<'_> {
    /// Fails if `update` would change the file, and shows how.
    pub fn check(&self, generated: &Generated, console: &mut Console) -> Outcome {
        let found = console.require(self.read())?;
        let (merged, name) = (self.merged(&found, generated, console)?, self.path.display().to_string());
        if merged.text == found.file.text || merge::lacks_only_the_manifest(&found.file.text, &merged.text) {
            console.diagnostics.extend(merge::broken_edits(&name, &merged.text, &generated.text));
            return console.report();
        }
        let problem = if found.file.bytes.is_empty() { "has not been generated" } else { "is out of date" };
        if !found.file.bytes.is_empty() {
            let names = [name.as_str(), &format!("{name} (new)")];
            // The verdict matters more than whether anyone reads the diff to its end.
            console
                .print(&merge::unified(&found.file.text, &merged.text, names, wants_colour(&std::io::stdout())))
                .ok();
        }
        Err(console
            .fail(Diagnostic::new(OUT_OF_DATE, format!("`{name}` {problem}")).help("run this without `--check`")))
    }

    /// Writes `generated` with the file's hand edits, or if forced without. Says whether it changed.
    pub fn update(&self, generated: &Generated, is_forced: bool, console: &mut Console) -> Outcome<bool> {
        let found = console.require(self.read())?;
        let merged = match is_forced {
            true => Update { text: generated.text.clone(), conflicts: Vec::new() },
            false => self.merged(&found, generated, console)?,
        };
        let is_changed = merged.text != found.file.text;
        if is_forced && is_changed {
            self.back_up(self.path, &found.file, console)?;
        }
        if let Some(StoredBase { path, file: Some(file), origin: Origin { text: Err(_), .. } }) =
            found.base.as_ref().filter(|_| is_forced)
        {
            self.back_up(path, file, console)?;
        }
        console.require(self.write(&found, &generated.text, &merged.text))?;
        let name = self.path.display().to_string();
        merge::review(&name, &merged, &generated.text, &mut console.sources, &mut console.diagnostics);
        if is_changed && merged.text != generated.text && merged.conflicts.is_empty() {
            console.status(&format!("kept the hand edits in {name}"));
        }
        console.finish(Some(is_changed))
    }

    fn read(&self) -> Result<Found, Diagnostic> {
        let file = Stored::read(self.disk, self.path)?.unwrap_or_default();
        let base = (!self.is_jani).then(|| StoredBase::read(self.disk, self.path, &file.text)).transpose()?;
        Ok(Found { file, base })
    }

    /// The text that the file should have, unless it must be left alone.
    fn merged(&self, Found { file, base }: &Found, generated: &Generated, console: &mut Console) -> Outcome<Update> {
        let name = self.path.display().to_string();
        let existing = Existing { name: &name, text: &file.text, origin: base.as_ref().map(|base| &base.origin) };
        console.run(|sources, d| existing.update(generated, sources, d))
    }

    /// Copies `file` to the first of `.bak`, `.bak.2`, … that holds nothing else.
    fn back_up(&self, path: &Path, file: &Stored, console: &mut Console) -> Outcome {
        for number in (1..).take_while(|_| !file.bytes.is_empty()) {
            let backup = beside(path, &if number == 1 { ".bak".to_owned() } else { format!(".bak.{number}") });
            if self.disk.read(&backup).is_ok_and(|held| held.is_none_or(|bytes| bytes == file.bytes)) {
                console.require(self.disk.write(&backup, &file.bytes, path))?;
                console.status(&format!("kept the old {} as {}", path.display(), backup.display()));
                break;
            }
        }
        Ok(())
    }

    fn write(&self, Found { file, base }: &Found, generated: &str, text: &str) -> Result<(), Diagnostic> {
        let write_output = || {
            if self.disk.read(self.path)?.unwrap_or_default() != file.bytes {
                let message =
                    format!("`{}` was saved during the translation, and was left as it is", self.path.display());
                return Err(Diagnostic::new(CHANGED_MEANWHILE, message).help("run this again"));
            }
            self.disk.write(self.path, &file.in_same_style(text), self.path)
        };
        let Some(base) = base else { return if text == file.text { Ok(()) } else { write_output() } };
        let write_base = |content: &Base| {
            let (content, style) = (content.to_file(), base.file.as_ref().unwrap_or(file));
            self.disk.write(&base.path, &style.in_same_style(&content), self.path)
        };
        let finished = Base { text: Some(generated.to_owned()), pending: None };
        if text == file.text {
            let is_current = base.file.as_ref().is_some_and(|stored| stored.text == finished.to_file());
            return if is_current { Ok(()) } else { write_base(&finished) };
        }
        if file.bytes.is_empty() {
            // A base without its output is never used, so it goes first. Errors name what the user named.
            let about_output = |mut error: Diagnostic| {
                error.message = error.message.replace(&*base.path.to_string_lossy(), &self.path.to_string_lossy());
                error
            };
            let blame = |error| if base.file.is_none() { about_output(error) } else { error };
            return write_base(&finished).map_err(blame).and_then(|()| write_output());
        }
        let old = base.origin.text.clone().ok().flatten();
        write_base(&Base { text: old, pending: Some(Pending::new(generated, &file.text, text)) })?;
        write_output().inspect_err(|_| {
            // Only tidier: the base is as valid with the pending update in it.
            base.file.iter().for_each(|stored| _ = self.disk.write(&base.path, &stored.bytes, self.path));
        })?;
        write_base(&finished)
    }
}
