//! The terminal: results go to standard output, and diagnostics to standard error.

use std::io::{self, IsTerminal, Write};

use clap::{Args, ValueEnum};

use super::{Failure, Outcome};
use crate::base::diagnostic::codes::cli::{STRICT, UNWRITABLE, USAGE};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Presenter, Sources};

/// People stop reading long before this many; JSON has them all.
const MOST_SHOWN: usize = 200;

#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Diagnostics")]
pub(super) struct MessageArgs {
    /// Fail if there are warnings
    #[arg(long)]
    pub strict: bool,

    /// How to print errors and warnings; JSON is one object a line
    #[arg(long, value_enum, value_name = "FORMAT", default_value_t)]
    pub message_format: MessageFormat,
}

#[derive(ValueEnum, Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum MessageFormat {
    #[default]
    Human,
    Json,
}

/// The texts that a command has read, and the problems that it has not yet shown.
#[derive(Default)]
pub(super) struct Console {
    pub sources: Sources,
    pub diagnostics: Diagnostics,
    options: MessageArgs,
}

impl Console {
    pub fn new(options: &MessageArgs) -> Self {
        Self { options: options.clone(), ..Self::default() }
    }

    /// Shows the pending diagnostics, and fails if one is an error, or under `--strict` a warning.
    pub fn report(&mut self) -> Outcome {
        if self.options.strict && !self.diagnostics.is_empty() && !self.diagnostics.has_errors() {
            let error = Diagnostic::new(STRICT, "there are warnings, and `--strict` is given");
            self.diagnostics.push(error.help("follow their advice, or leave out `--strict`"));
        }
        let diagnostics = std::mem::take(&mut self.diagnostics);
        let text = match self.options.message_format {
            MessageFormat::Human => human_text(&self.sources, &diagnostics, wants_colour(&io::stderr())),
            MessageFormat::Json => json_lines(&self.sources, &diagnostics),
        };
        tell(&text);
        if diagnostics.has_errors() { Err(Failure::Input) } else { Ok(()) }
    }

    /// Shows the pending diagnostics, and passes on what the stage that reported them made.
    pub fn finish<T>(&mut self, made: Option<T>) -> Outcome<T> {
        self.report()?;
        made.ok_or(Failure::Input)
    }

    /// Runs `stages`, shows their problems, and passes on what they made.
    pub fn run<T>(&mut self, stages: impl FnOnce(&mut Sources, &mut Diagnostics) -> Option<T>) -> Outcome<T> {
        let made = stages(&mut self.sources, &mut self.diagnostics);
        self.finish(made)
    }

    /// Shows the pending diagnostics and `error`.
    pub fn fail(&mut self, error: Diagnostic) -> Failure {
        let failure = if error.code == USAGE { Failure::Usage } else { Failure::Input };
        self.diagnostics.push(error);
        self.report().ok();
        failure
    }

    /// Passes on a value, or shows why there is none.
    pub fn require<T>(&mut self, result: Result<T, Diagnostic>) -> Outcome<T> {
        result.map_err(|error| self.fail(error))
    }

    /// Writes to standard output.
    pub fn print(&mut self, text: &str) -> Outcome {
        let mut stdout = io::stdout().lock();
        match stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
            Ok(()) => Ok(()),
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Err(Failure::ClosedPipe),
            Err(error) => {
                let error = Diagnostic::new(UNWRITABLE, format!("cannot write to standard output: {error}"));
                Err(self.fail(error.help("check that the disk has room")))
            }
        }
    }

    /// Tells a person what was done, on standard error. Silent where that holds JSON.
    pub fn status(&self, line: &str) {
        if self.options.message_format == MessageFormat::Human {
            tell(&format!("{line}\n"));
        }
    }
}

/// If standard error is gone, there is nowhere left to say so.
fn tell(text: &str) {
    if cfg!(test) {
        // The test harness captures only what the macro prints.
        eprint!("{text}");
    } else {
        io::stderr().write_all(text.as_bytes()).ok();
    }
}

/// Whether `stream` is a terminal whose user has not asked for plain text.
pub(super) fn wants_colour(stream: &impl IsTerminal) -> bool {
    let variable = |name| std::env::var_os(name).unwrap_or_default();
    stream.is_terminal() && variable("NO_COLOR").is_empty() && variable("TERM") != "dumb"
}

pub(super) fn human_text(sources: &Sources, diagnostics: &Diagnostics, colour: bool) -> String {
    let mut shown = diagnostics.sorted();
    let hidden = shown.len().saturating_sub(MOST_SHOWN);
    if hidden > 0 {
        shown.sort_by_key(|diagnostic| !diagnostic.is_error());
    }
    let mut presenter = Presenter::new(sources);
    let mut text: String = shown.iter().take(MOST_SHOWN).map(|diagnostic| presenter.text(diagnostic, colour)).collect();
    if hidden > 0 {
        text += &format!("and {hidden} more; `--message-format json` lists them all\n");
    }
    text
}

fn json_lines(sources: &Sources, diagnostics: &Diagnostics) -> String {
    let mut presenter = Presenter::new(sources);
    let records = diagnostics.sorted().into_iter().map(|diagnostic| presenter.record(diagnostic));
    records.filter_map(|record| serde_json::to_string(&record).ok()).map(|line| line + "\n").collect()
}
