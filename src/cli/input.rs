//! The arguments that name a chart, and reading the files behind them.

use std::path::{Path, PathBuf};

use clap::Args;

use super::console::{Console, MessageArgs};
use super::{Outcome, files};
use crate::api::loader::{ChartFile, Request};
use crate::base::diagnostic::codes::cli::USAGE;
use crate::base::diagnostic::{Diagnostic, FileId, Sources};

#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Input")]
pub(super) struct InputArgs {
    /// The files to read; several charts run in parallel. `NAME=FILE` names a chart's region, and
    /// `-` is standard input
    #[arg(value_name = "FILE", required = true)]
    pub files: Vec<PathBuf>,

    /// A file of declarations; `NAME.decl` beside a chart is read without this
    #[arg(long, value_name = "FILE")]
    pub declarations: Vec<PathBuf>,

    /// Declarations, such as 'const real p = 0.1;'
    #[arg(long, value_name = "TEXT")]
    pub declare: Vec<String>,

    /// Set a constant; several may be joined by commas
    #[arg(short = 'E', long = "constant", value_name = "NAME=VALUE")]
    pub constants: Vec<String>,

    /// The page of a draw.io file, or the diagram in a text that has several, by name or by number from 1
    #[arg(long, value_name = "PAGE")]
    pub page: Option<String>,

    /// One of several charts on a page: its number from 1, its frame's title, or one of its states
    #[arg(long, value_name = "CHART")]
    pub chart: Option<String>,

    #[command(flatten)]
    pub messages: MessageArgs,
}

impl InputArgs {
    /// Every file that [`InputArgs::request`] reads.
    pub fn paths(&self) -> Vec<PathBuf> {
        let charts = self.files.iter().map(|argument| split_region_name(argument).1);
        let with_sidecars = charts.flat_map(|path| std::iter::once(path.to_owned()).chain(sidecar(path)));
        with_sidecars.chain(self.declarations.iter().cloned()).collect()
    }

    /// Each `NAME=VALUE` of `-E`. A comma starts the next one only if a `NAME=` follows it.
    pub fn settings(&self) -> Result<Vec<(&str, &str)>, Diagnostic> {
        let mut settings = Vec::new();
        for argument in &self.constants {
            let mut end = argument.len();
            let starts = argument
                .match_indices(',')
                .map(|(at, _)| at + 1)
                .filter(|&at| split_setting(&argument[at..]).is_some());
            let first = settings.len();
            for start in std::iter::once(0).chain(starts).collect::<Vec<_>>().into_iter().rev() {
                let setting =
                    split_setting(&argument[start..end]).filter(|(_, value)| !value.is_empty()).ok_or_else(|| {
                        Diagnostic::new(USAGE, format!("`-E {argument}` does not set a constant"))
                            .help("write `-E NAME=VALUE`, as in `-E lambda=0.1`")
                    })?;
                settings.insert(first, setting);
                end = start.saturating_sub(1);
            }
        }
        Ok(settings)
    }

    /// Reads the files and arguments into `sources`.
    pub fn request(&self, sources: &mut Sources) -> Result<Request, Diagnostic> {
        let mut request = Request { page: self.page.clone(), chart: self.chart.clone(), ..Request::default() };
        for (name, value) in self.settings()? {
            request.constants.push(sources.add("-E", format!("{name}={value}")));
        }
        let mut known: Vec<(PathBuf, FileId)> = Vec::new();
        let mut read_once = |path: &Path| match known.iter().find(|(seen, _)| seen == path) {
            Some(&(_, file)) => Ok(file),
            None => files::read(sources, path).inspect(|&file| known.push((path.to_owned(), file))),
        };
        for argument in &self.files {
            let (name, path) = split_region_name(argument);
            let part = |part: Option<&std::ffi::OsStr>| match part {
                Some(part) if !files::is_standard(path) => part.to_string_lossy().into_owned(),
                _ => "stdin".to_owned(),
            };
            request.charts.push(ChartFile {
                name: name.map_or_else(|| part(path.file_stem()), str::to_owned),
                file_name: part(path.file_name()),
                file: read_once(path)?,
                declarations: sidecar(path).map(|path| read_once(&path)).transpose()?,
            });
        }
        for path in &self.declarations {
            let file = read_once(path)?;
            if request.charts.iter().all(|chart| chart.declarations != Some(file)) {
                request.declarations.push(file);
            }
        }
        request.declarations.extend(self.declare.iter().map(|text| sources.add("--declare", text)));
        Ok(request)
    }

    /// As [`InputArgs::request`], and shows why if that fails.
    pub fn read(&self, console: &mut Console) -> Outcome<Request> {
        let request = self.request(&mut console.sources);
        console.require(request)
    }
}

fn split_setting(text: &str) -> Option<(&str, &str)> {
    let (name, value) = text.split_once('=')?;
    let name = name.trim();
    let is_name =
        name.starts_with(|c: char| c.is_alphabetic() || c == '_') && !name.contains([',', '(', ')', '<', '>', '!']);
    (is_name && !value.starts_with('=')).then_some((name, value.trim()))
}

/// Splits `NAME=FILE`, unless a file has that very name.
fn split_region_name(argument: &Path) -> (Option<&str>, &Path) {
    match argument.to_str().and_then(|text| text.split_once('=')) {
        Some((name, path)) if !argument.exists() && !name.is_empty() && !name.contains(['/', '\\']) => {
            (Some(name), Path::new(path))
        }
        _ => (None, argument),
    }
}

fn sidecar(chart: &Path) -> Option<PathBuf> {
    Some(chart.with_extension("decl")).filter(|path| !files::is_standard(chart) && path != chart && path.is_file())
}

#[cfg(test)]
mod tests;
