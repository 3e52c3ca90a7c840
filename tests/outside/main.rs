//! Checks against outside tools and the data in `../shared`, and the long seeded runs.
//! `.ci/run` installs what they need; each fails if that is missing.

#[path = "../common/mod.rs"]
pub mod common;
#[path = "../games/mod.rs"]
pub mod games;
#[path = "../generate/mod.rs"]
pub mod generate;
#[path = "../sketch/mod.rs"]
pub mod sketch;

mod advice;
mod benchmarks;
mod drawio;
mod estimates;
mod git;
mod jani;
mod manual;
mod modest;
mod report;
mod sc;
mod scxml;
mod sequence;
mod ship;
mod simulate;
mod sismic;
mod solve;
mod synthesize;
mod tcm;
mod temporal;
mod text;
mod translate;
mod tscd;
mod verify;

use std::path::{Path, PathBuf};
use std::process::Command;

/// A path in the folder `shared` beside the project, which must exist.
fn shared(path: &str) -> PathBuf {
    let root = std::env::var_os("STOCHART_SHARED").map(PathBuf::from);
    let path = root.unwrap_or_else(|| Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared")).join(path);
    assert!(path.exists(), "{} is missing", path.display());
    path
}

/// The size of a random sample: `full` if `STOCHART_ALL_SEEDS` is set, and else that divided by `quick`.
fn sample(full: usize, quick: usize) -> usize {
    if std::env::var_os("STOCHART_ALL_SEEDS").is_some() { full } else { full / quick }
}

/// A script in `tests/outside/python`, run by the interpreter that has the pinned packages.
fn python(script: &str) -> Command {
    let mut command = Command::new(std::env::var_os("STOCHART_PYTHON").unwrap_or("python3".into()));
    command.arg(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/outside/python").join(script));
    command
}
