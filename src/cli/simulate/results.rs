//! Where the results of `simulate`, `combine` and `solve` go, and in what form.

use std::path::{Path, PathBuf};

use crate::api::simulate::Figures;
use crate::base::diagnostic::Diagnostic;
use crate::base::diagnostic::codes::cli::USAGE;
use crate::cli::console::Console;
use crate::cli::destination::{Destination, Product};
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

/// Where the results go, once that is known to be possible.
pub(in crate::cli) struct Results<'a> {
    args: &'a OutputArgs,
    /// `None` for standard output.
    file: Option<Destination>,
}

impl OutputArgs {
    pub fn admit(&self, inputs: &[PathBuf]) -> Result<Results<'_>, Diagnostic> {
        let path = self.output.as_deref().filter(|path| !files::is_standard(path));
        Ok(Results { args: self, file: path.map(|path| Destination::new(path, Product::Other, inputs)).transpose()? })
    }
}

impl Results<'_> {
    /// Refuses a `report` that would take the place of the results.
    pub fn admit_report(&self, report: &Path, inputs: &[PathBuf]) -> Result<Destination, Diagnostic> {
        if files::is_standard(report) || self.file.as_ref().is_some_and(|file| file.is(report)) {
            return Err(
                Diagnostic::new(USAGE, "`--report` needs a file of its own").help("write `--report results.html`")
            );
        }
        Destination::new(report, Product::Other, inputs)
    }

    /// Results that the file will not take after all go to standard output, so that they are not lost.
    pub fn write(&self, console: &mut Console, text: &str) -> Outcome {
        let Some(file) = &self.file else { return console.print(text) };
        file.write(text).map_err(|error| {
            console.print(text).ok();
            console.fail(error.note("the results are on standard output instead"))
        })
    }

    /// Shows the warnings, and then the answers even if `--strict` makes those fail.
    pub fn show(&self, console: &mut Console, figures: &dyn Figures) -> Outcome {
        console.diagnostics.extend(figures.doubts());
        let reported = console.report();
        let is_named = |extension| self.file.as_ref().is_some_and(|file| files::has_extension(file.path(), extension));
        let text = if self.args.json || (!self.args.csv && is_named("json")) {
            figures.json()
        } else if self.args.csv || is_named("csv") {
            figures.csv()
        } else {
            figures.to_string()
        };
        self.write(console, &text)?;
        reported?;
        if figures.misses_a_threshold() {
            return Err(Failure::Input);
        }
        if figures.lacks_an_answer() { Err(Failure::Limit) } else { Ok(()) }
    }
}
