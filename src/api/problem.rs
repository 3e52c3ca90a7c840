//! Errors and warnings, as the library gives them.

use std::fmt;

use crate::base::diagnostic::{Diagnostic, Diagnostics, Presenter, Record, Sources};
use crate::base::{limits, threads};

/// An error or a warning. It displays as the command prints it, with the source underlined.
#[derive(Clone, Debug)]
pub struct Problem {
    pub(super) record: Record,
    text: String,
}

impl Problem {
    /// Such as `E0501` or `W0506`. A code keeps its meaning in later releases.
    pub fn code(&self) -> &str {
        self.record.code
    }

    /// Whether it is an error, and not a warning.
    pub fn is_error(&self) -> bool {
        self.record.severity == "error"
    }

    /// The cause, in one line.
    pub fn message(&self) -> &str {
        &self.record.message
    }

    /// The file, line and column of its main place, if it has one. Both numbers count from 1.
    pub fn place(&self) -> Option<(&str, usize, usize)> {
        self.record.labels.first().map(|place| (place.file.as_str(), place.line, place.column))
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.text.trim_end())
    }
}

/// Why a call failed: all of its problems, of which at least one is an error.
#[derive(Clone, Debug)]
pub struct Error(pub(super) Vec<Problem>);

impl Error {
    /// The errors and warnings, in the order of their places.
    pub fn problems(&self) -> &[Problem] {
        &self.0
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.iter().map(Problem::to_string).collect::<Vec<_>>().join("\n\n"))
    }
}

impl std::error::Error for Error {}

/// What a stage made, with its warnings; or else all of its problems.
pub(super) fn conclude<T>(
    made: Option<T>,
    sources: &Sources,
    diagnostics: &Diagnostics,
) -> Result<(T, Vec<Problem>), Error> {
    let problems = problems(sources, diagnostics.sorted());
    match made {
        Some(made) if !diagnostics.has_errors() => Ok((made, problems)),
        _ => Err(Error(problems)),
    }
}

pub(super) fn problems<'a>(sources: &Sources, diagnostics: impl IntoIterator<Item = &'a Diagnostic>) -> Vec<Problem> {
    let mut presenter = Presenter::new(sources);
    let problem =
        |diagnostic| Problem { record: presenter.record(diagnostic), text: presenter.text(diagnostic, false) };
    diagnostics.into_iter().map(problem).collect()
}

/// Runs a stage on a stack that is deep enough for any input within the limits.
pub(super) fn run<T: Send>(
    sources: &Sources,
    stage: impl Fn(&mut Diagnostics) -> Option<T> + Sync,
) -> Result<(T, Vec<Problem>), Error> {
    threads::with_deep_stack(|| {
        let mut diagnostics = Diagnostics::default();
        let made = stage(&mut diagnostics);
        conclude(made, sources, &diagnostics)
    })
}

pub(super) fn within_limit<'a>(name: &str, bytes: &'a [u8]) -> Result<&'a [u8], Error> {
    if bytes.len() <= limits::FILE_SIZE {
        return Ok(bytes);
    }
    Err(Error(problems(&Sources::default(), [&Sources::too_large(name)])))
}
