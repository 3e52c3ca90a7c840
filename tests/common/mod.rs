//! Running the binary, for every test target.

pub mod advice;
pub mod constructs;
pub mod manual;

use std::ffi::OsStr;
use std::process::Command;

/// What a run printed, and its exit code.
#[derive(Debug)]
pub struct Run {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

/// The binary, set to run in the project's folder.
pub fn command() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_stochart"));
    command.current_dir(env!("CARGO_MANIFEST_DIR"));
    command
}

pub fn run(command: &mut Command) -> Run {
    let output = command.output().unwrap();
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    Run { code: output.status.code(), stdout: text(&output.stdout), stderr: text(&output.stderr) }
}

pub fn stochart<S: AsRef<OsStr>>(arguments: impl IntoIterator<Item = S>) -> Run {
    run(command().args(arguments))
}

impl Run {
    /// Itself, after asserting the exit code.
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "stdout:\n{}\nstderr:\n{}", self.stdout, self.stderr);
        self
    }
}

/// Parallel rings of timed states, as lines of PlantUML. Every combination of their states is reachable.
pub fn rings(regions: usize, states: usize) -> String {
    let ring = |r: usize| {
        let edges = (0..states).map(|at| format!("R{r}S{at} --> R{r}S{} : after(EXP[{}])\n", (at + 1) % states, r + 1));
        format!("[*] --> R{r}S0\n{}", edges.collect::<String>())
    };
    (0..regions).map(ring).collect::<Vec<_>>().join("--\n")
}

/// A chart for a test that is not about geometry: `lines` of PlantUML, with `declarations` in a note.
pub fn plantuml(declarations: &str, lines: &str) -> String {
    format!("@startuml\n{lines}\nnote as Declarations\ndeclarations\n{declarations}\nend note\n@enduml\n")
}
