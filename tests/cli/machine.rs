//! `trace` and `simulate` on MoDeST files, generated and written by hand.

mod estimates;
mod traces;

use tempfile::TempDir;

use crate::common::{Run, stochart};
use crate::sketch;

/// What may follow `--to`.
const DIALECTS: [&str; 4] = ["motor", "modest", "motor --form compact", "modest --form compact"];

/// A file in a folder of its own.
struct File {
    path: String,
    _folder: TempDir,
}

impl File {
    fn new(name: &str, text: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join(name).to_str().unwrap().to_owned();
        std::fs::write(&path, text).unwrap();
        Self { path, _folder: folder }
    }

    fn model(text: &str) -> Self {
        Self::new("model.modest", text)
    }

    fn chart(notation: &str) -> Self {
        Self::new("chart.scd", &sketch::draw(notation))
    }

    fn translated(&self, dialect: &str) -> Self {
        Self::model(&stochart(["translate", &self.path, "--to"].into_iter().chain(dialect.split(' '))).exits(0).stdout)
    }

    fn run(&self, command: &str, arguments: &[&str]) -> Run {
        stochart([command, &self.path].iter().chain(arguments))
    }
}

#[track_caller]
fn says(run: Run, parts: &[&str]) {
    assert!(parts.iter().all(|part| run.stderr.contains(part)), "{parts:?} are not all in:\n{}", run.stderr);
}
