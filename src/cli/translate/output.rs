//! Brings an output file up to date, so that no failure at any point loses its edits or its base.

use std::path::Path;

use super::stored::{Disk, Stored, StoredBase, beside};
use crate::base::diagnostic::codes::merge::{
    BROKEN_EDITS, CHANGED_MEANWHILE, CONFLICT, NOT_CHECKED, NOT_OURS, OUT_OF_DATE, UNRESOLVED,
};
use crate::base::diagnostic::{Diagnostic, FileId, Sources, Span};
use crate::cli::Outcome;
use crate::cli::console::{Console, wants_colour};
use crate::modest::check::problems;
use crate::tools::merge::base::{Base, Pending, Unusable};
use crate::tools::merge::{self, Cause, Conflict, Ids, Merged};

pub(super) struct Output<'a> {
    pub disk: &'a dyn Disk,
    pub path: &'a Path,
    /// JANI is regenerated whole, and has no base.
    pub is_jani: bool,
    pub ids: Ids,
}

/// What is on the disk.
struct Found {
    /// Empty if there is no file.
    file: Stored,
    base: Option<StoredBase>,
}

impl Output<'_> {
    /// Fails if `update` would change the file, and shows how.
    pub fn check(&self, generated: &str, console: &mut Console) -> Outcome {
        let found = console.require(self.read())?;
        let merged = self.merged(&found, generated, console)?;
        if merged.text == found.file.text {
            if merged.text != generated {
                warn_of_broken_edits(self.path, &merged.text, generated, console);
            }
            return console.report();
        }
        let name = self.path.display().to_string();
        let problem = if found.file.bytes.is_empty() { "has not been generated" } else { "is out of date" };
        if !found.file.bytes.is_empty() {
            let names = [name.as_str(), &format!("{name} (new)")];
            // The verdict matters more than whether anyone reads the diff to its end.
            console
                .print(&merge::diff::unified(&found.file.text, &merged.text, names, wants_colour(&std::io::stdout())))
                .ok();
        }
        Err(console
            .fail(Diagnostic::new(OUT_OF_DATE, format!("`{name}` {problem}")).help("run this without `--check`")))
    }

    /// Writes `generated` with the file's hand edits, or if forced without. Says whether it changed.
    pub fn update(&self, generated: &str, is_forced: bool, console: &mut Console) -> Outcome<bool> {
        let found = console.require(self.read())?;
        let merged = match is_forced {
            true => Merged { text: generated.to_owned(), conflicts: Vec::new() },
            false => self.merged(&found, generated, console)?,
        };
        let is_changed = merged.text != found.file.text;
        if is_forced && is_changed {
            self.back_up(self.path, &found.file, console)?;
        }
        if let Some(StoredBase { path, file: Some(file), text: Err(_) }) = found.base.as_ref().filter(|_| is_forced) {
            self.back_up(path, file, console)?;
        }
        console.require(self.write(&found, generated, &merged.text))?;
        if merged.text != generated {
            let file = console.sources.add(self.path.display().to_string(), merged.text);
            console.diagnostics.extend(merged.conflicts.iter().map(|conflict| conflict_error(conflict, file)));
            if merged.conflicts.is_empty() {
                check_edits(file, generated, console);
            }
            if merged.conflicts.is_empty() && is_changed {
                console.status(&format!("kept the hand edits in {}", self.path.display()));
            }
        }
        console.finish(Some(is_changed))
    }

    fn read(&self) -> Result<Found, Diagnostic> {
        let file = Stored::read(self.disk, self.path)?.unwrap_or_default();
        let base = (!self.is_jani).then(|| StoredBase::read(self.disk, self.path, &file.text)).transpose()?;
        Ok(Found { file, base })
    }

    /// The text that the file should have, unless it must be left alone.
    fn merged(&self, found: &Found, generated: &str, console: &mut Console) -> Outcome<Merged> {
        let (text, name) = (found.file.text.as_str(), self.path.display());
        let fresh = Merged { text: generated.to_owned(), conflicts: Vec::new() };
        let has_no_edits = text.trim().is_empty() || text == generated;
        let not_ours = |what: &str| {
            Diagnostic::new(NOT_OURS, format!("`{name}` exists, and is not {what}"))
                .help("choose another output, or use `--force`, which keeps the file as a backup")
        };
        let Some(base) = &found.base else {
            return if has_no_edits || is_jani(text) { Ok(fresh) } else { Err(console.fail(not_ours("a JANI file"))) };
        };
        if has_no_edits && !matches!(base.text, Err(Unusable::Foreign | Unusable::OtherVersion)) {
            return Ok(fresh);
        }
        let is_ours = match &base.text {
            Ok(Some(base)) => merge::descends_from(base, text),
            _ => has_no_edits || merge::has_header(text),
        };
        if !is_ours {
            return Err(console.fail(not_ours("a model that stochart generated")));
        }
        let markers = merge::unresolved(text);
        if !markers.is_empty() {
            let file = console.sources.add(name.to_string(), text);
            console.diagnostics.extend(markers.into_iter().map(|range| {
                let unresolved =
                    Diagnostic::new(UNRESOLVED, format!("`{name}` has an unresolved conflict, and was left as it is"));
                unresolved.at(Span::new(file, range), "").help("keep what you want, and delete the marker lines")
            }));
            return console.finish(None);
        }
        Ok(merge::merge(console.require(base.require(self.path))?, text, generated, self.ids))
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
        let old = base.text.clone().ok().flatten();
        write_base(&Base { text: old, pending: Some(Pending::new(generated, &file.text, text)) })?;
        write_output().inspect_err(|_| {
            // Only tidier: the base is as valid with the pending update in it.
            base.file.iter().for_each(|stored| _ = self.disk.write(&base.path, &stored.bytes, self.path));
        })?;
        write_base(&finished)
    }
}

fn is_jani(text: &str) -> bool {
    #[derive(serde::Deserialize)]
    struct Jani {
        #[serde(rename = "jani-version")]
        _version: serde::de::IgnoredAny,
    }
    text.trim_start().starts_with('{') && serde_json::from_str::<Jani>(text).is_ok()
}

fn conflict_error(Conflict { item, cause, offset }: &Conflict, file: FileId) -> Diagnostic {
    const CHOOSE: &str = "keep what you want, and delete the three marker lines";
    let (problem, help) = match cause {
        Cause::BothChanged => ("a hand edit and the chart change the same lines", CHOOSE),
        Cause::BothAdded => {
            ("it was added by hand, and is now generated too", "rename yours, and delete the marker lines")
        }
        Cause::Removed => ("it was removed by hand, and the chart has changed it", CHOOSE),
        Cause::Gone => (
            "it has hand edits, but is no longer generated",
            "if its state was renamed, move the edits to the new process; then delete the rest, with the marker lines",
        ),
    };
    let marker = Span::new(file, *offset..offset + "<<<<<<<".len());
    Diagnostic::new(CONFLICT, format!("conflict in {item}: {problem}")).at(marker, "").help(help)
}

fn is_readable(text: &str) -> bool {
    let mut sources = Sources::default();
    let file = sources.add("", text);
    !problems(&sources, file).has_errors()
}

/// Hand edits alone never fail `--check`, so this is only a warning.
fn warn_of_broken_edits(path: &Path, edited: &str, generated: &str, console: &mut Console) {
    if !is_readable(edited) && is_readable(generated) {
        let name = path.display();
        let warning = Diagnostic::new(BROKEN_EDITS, format!("`{name}` is up to date, but its hand edits have errors"));
        console.diagnostics.push(warning.help(format!("`stochart check {name}` shows them")));
    }
}

/// Reports what is wrong with the merged `file`, unless the generated text has errors of its own.
fn check_edits(file: FileId, generated: &str, console: &mut Console) {
    let found = problems(&console.sources, file);
    if found.has_errors() && !is_readable(generated) {
        let unchecked = Diagnostic::new(NOT_CHECKED, "the hand edits are kept, but not checked");
        let unchecked = unchecked.note("the generated text is itself not MoDeST as stochart reads it");
        return console.diagnostics.push(unchecked.help("check the file with the tool that it is meant for"));
    }
    console
        .diagnostics
        .extend(found.iter().map(|problem| problem.clone().note("in the file as merged with its hand edits")));
}
