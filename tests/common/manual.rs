//! Runs the `console` blocks of a page of the manual: each `$` line is a command, and the lines
//! below it are its standard output, in which `...` stands for any lines.

use std::path::{Path, PathBuf};
use std::process::Command;

use super::run;

/// Pages whose simulations need a release build.
const SLOW: &[&str] = &["synthesis.md", "tutorial.md", "simulation.md", "pictures.md"];

fn project() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The README and the pages of the manual.
pub fn pages() -> Vec<PathBuf> {
    let docs = std::fs::read_dir(project().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    docs.filter(|path| path.extension().is_some_and(|extension| extension == "md"))
        .chain([project().join("README.md")])
        .collect()
}

pub fn is_slow(page: &Path) -> bool {
    SLOW.iter().any(|name| page.ends_with(name))
}

fn commands(page: &str) -> Vec<(String, Vec<&str>)> {
    let mut commands: Vec<(String, Vec<&str>)> = Vec::new();
    for block in page.split("```console\n").skip(1) {
        for line in block.lines().take_while(|line| !line.starts_with("```")) {
            match (line.strip_prefix("$ "), commands.last_mut()) {
                (Some(command), _) => commands.push((command.to_owned(), Vec::new())),
                (None, Some((command, _))) if command.ends_with('\\') => *command += &format!("\n{line}"),
                (None, last) => last.expect("output before any command").1.push(line),
            }
        }
    }
    commands
}

fn matches(expected: &[&str], printed: &[&str]) -> bool {
    match expected {
        [] => printed.is_empty(),
        [first, rest @ ..] if first.trim() == "..." => {
            (0..=printed.len()).any(|skipped| matches(rest, &printed[skipped..]))
        }
        [first, rest @ ..] => {
            printed.first().is_some_and(|line| line.trim_end() == first.trim_end()) && matches(rest, &printed[1..])
        }
    }
}

/// Runs the page's commands in a copy of the fixtures, and gives their number.
pub fn run_page(page: &Path) -> usize {
    let text = std::fs::read_to_string(page).unwrap();
    let commands = commands(&text);
    let folder = tempfile::tempdir().unwrap();
    let copied = ["-R", "--parents", "fixtures", "golden", "tests/scenarios", "tests/requirements"];
    run(Command::new("cp").args(copied).arg(folder.path()).current_dir(project())).exits(0);
    let binaries = Path::new(env!("CARGO_BIN_EXE_stochart")).parent().unwrap();
    let path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());
    for (command, expected) in &commands {
        let ran = run(Command::new("sh").args(["-c", command]).env("PATH", &path).current_dir(folder.path()));
        let agrees = ran.code == Some(0) && matches(expected, &ran.stdout.lines().collect::<Vec<_>>());
        assert!(
            agrees,
            "{}: `{command}` exited with {:?}, and printed\n{}\n{}",
            page.display(),
            ran.code,
            ran.stdout,
            ran.stderr
        );
    }
    commands.len()
}
