//! Where the results of `simulate` and `combine` go, and in what form.

use std::path::{Path, PathBuf};

use crate::analysis::simulate::answer::Answer;
use crate::analysis::simulate::job::Settings;
use crate::analysis::simulate::output;
use crate::analysis::simulate::schedule::Findings;
use crate::analysis::simulate::warnings::{Cause, warnings};
use crate::base::diagnostic::Diagnostic;
use crate::base::diagnostic::codes::cli::{UNWRITABLE, USAGE};
use crate::cli::console::Console;
use crate::cli::translate::stored::protect_model;
use crate::cli::{Failure, Outcome, files};

#[derive(clap::Args, Debug)]
#[command(next_help_heading = "Output")]
pub(in crate::cli) struct OutputArgs {
    /// Print JSON instead of a table
    #[arg(long)]
    json: bool,

    /// Print CSV instead of a table
    #[arg(long, conflicts_with = "json")]
    csv: bool,

    /// Write to this file instead of standard output; `.json` and `.csv` choose their format
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl OutputArgs {
    fn file(&self) -> Option<&Path> {
        self.output.as_deref().filter(|path| !files::is_standard(path))
    }

    pub fn check(&self, inputs: &[PathBuf]) -> Result<(), Diagnostic> {
        self.file().map_or(Ok(()), |path| check_target(path, inputs))
    }

    /// Refuses a `report` that would take the place of the results.
    pub fn check_beside(&self, report: &Path) -> Result<(), Diagnostic> {
        let is_same = |file: &Path| file == report || files::protect_inputs(report, &[file.to_owned()]).is_err();
        if files::is_standard(report) || self.file().is_some_and(is_same) {
            return Err(
                Diagnostic::new(USAGE, "`--report` needs a file of its own").help("write `--report results.html`")
            );
        }
        Ok(())
    }

    pub fn write(&self, console: &mut Console, text: &str) -> Outcome {
        match self.file() {
            Some(path) => console.require(files::write(path, text.as_bytes())),
            None => console.print(text),
        }
    }

    /// Shows the warnings, and then the answers even if `--strict` makes those fail.
    pub fn show(&self, console: &mut Console, findings: &Findings, settings: &Settings, cause: Cause) -> Outcome {
        let answers = findings.answers(settings);
        console.diagnostics.extend(warnings(&findings.records, settings, cause));
        let reported = console.report();
        let is_named = |extension| self.file().is_some_and(|path| files::has_extension(path, extension));
        let text = if self.json || (!self.csv && is_named("json")) {
            output::json(&answers, findings, settings)
        } else if self.csv || is_named("csv") {
            output::csv(&answers)
        } else {
            output::table(&answers, settings.confidence)
        };
        self.write(console, &text)?;
        reported?;
        let is_unanswered = |answer: &Answer| answer.runs == 0 || (answer.estimate.is_nan() && answer.cut_off > 0);
        if answers.iter().any(is_unanswered) { Err(Failure::Limit) } else { Ok(()) }
    }
}

/// Finds the usual mistakes in the name of an output before the runs, which may take hours.
pub(super) fn check_target(path: &Path, inputs: &[PathBuf]) -> Result<(), Diagnostic> {
    files::protect_inputs(path, inputs)?;
    protect_model(path)?;
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    let why = match folder {
        _ if path.is_dir() => "it is a folder",
        Some(folder) if !folder.is_dir() => "its folder does not exist",
        _ => return Ok(()),
    };
    Err(Diagnostic::new(UNWRITABLE, format!("cannot write `{}`: {why}", path.display()))
        .help("name a file in a folder that exists"))
}
