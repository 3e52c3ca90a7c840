//! The real editor loads our `.scd` files.
//!
//! TSCD exits with 0 whatever happens. A bad header shows as a missing picture; a bad body shows
//! only in the interactive editor, which then opens its message log.

use std::fs;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use crate::common::stochart;

/// Editors that run at once.
const BATCH: usize = 12;
const PATIENCE: Duration = Duration::from_secs(120);

/// A child that ends with its owner.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        if let Ok(None) = self.0.try_wait() {
            // SAFETY: the child is not reaped yet, so the id is still its own. Unlike `Child::kill`,
            // this lets Xvfb remove its socket.
            unsafe { libc::kill(self.0.id() as libc::pid_t, libc::SIGTERM) };
            self.0.wait().ok();
        }
    }
}

impl Running {
    /// How often it has gone to sleep, if it is asleep now.
    fn naps(&self) -> Option<String> {
        let status = fs::read_to_string(format!("/proc/{}/status", self.0.id())).ok()?;
        let naps = status.lines().find(|line| line.starts_with("voluntary_ctxt_switches"))?;
        status.contains("(sleeping)").then(|| naps.to_owned())
    }
}

struct Screen {
    display: String,
    _server: Running,
}

impl Screen {
    fn start() -> Self {
        let mut command = Command::new("Xvfb");
        command.args(["-displayfd", "1", "-noreset", "-nolisten", "tcp", "-screen", "0", "1024x768x24"]);
        let mut server = Running(command.stdout(Stdio::piped()).spawn().expect("Xvfb is missing"));
        let number = BufReader::new(server.0.stdout.take().unwrap()).lines().next().expect("Xvfb failed").unwrap();
        Self { display: format!(":{number}"), _server: server }
    }

    fn tscd(&self, options: &[&str], file: &Path) -> Child {
        let mut command = Command::new("tscd");
        command.args(options).arg(file.file_name().unwrap()).current_dir(file.parent().unwrap());
        command.env("DISPLAY", &self.display).stdout(Stdio::null()).stderr(Stdio::null());
        command.spawn().expect("tscd is missing")
    }

    fn windows(&self, title: &str) -> usize {
        let mut command = Command::new("xdotool");
        command.args(["search", "--onlyvisible", "--name", title]).env("DISPLAY", &self.display);
        String::from_utf8_lossy(&command.output().expect("xdotool is missing").stdout).lines().count()
    }

    /// Whether each file opens with no log, and no question.
    fn opens(&self, files: &[PathBuf]) -> bool {
        let start = Instant::now();
        let pause = || {
            assert!(start.elapsed() < PATIENCE, "tscd does not settle with {files:?}");
            std::thread::sleep(Duration::from_millis(50));
        };
        while self.windows(".") > 0 {
            pause();
        }
        let mut editors: Vec<Running> = files.iter().map(|file| Running(self.tscd(&[], file))).collect();
        loop {
            pause();
            if editors.iter_mut().any(|editor| editor.0.try_wait().unwrap().is_some()) {
                return false;
            }
            // An editor that sleeps through our own calls to the server is not waiting for a reply.
            let naps = || editors.iter().map(Running::naps).collect::<Option<Vec<_>>>();
            let Some(before) = naps() else { continue };
            let (main, all) = (self.windows("StateChart Diagrams"), self.windows("."));
            if main == files.len() && naps() == Some(before) {
                return all == main;
            }
        }
    }

    fn exports(&self, files: &[PathBuf]) -> bool {
        let exports: Vec<Child> = files.iter().map(|file| self.tscd(&["-toEPS", "picture.eps"], file)).collect();
        exports.into_iter().for_each(|mut export| drop(export.wait()));
        files.iter().all(|file| fs::metadata(file.with_file_name("picture.eps")).is_ok_and(|picture| picture.len() > 0))
    }

    /// Those that do not load. Each file must have a folder to itself.
    fn refused(&self, files: &[PathBuf]) -> Vec<PathBuf> {
        let loads = |files: &[PathBuf]| self.exports(files) && self.opens(files);
        let suspects = files.chunks(BATCH).filter(|batch| !loads(batch)).flat_map(|batch| batch.chunks(1));
        suspects.filter(|file| !loads(file)).flatten().cloned().collect()
    }
}

/// Saves `text` in the folder `place` of `scratch`, under the name that its document has.
fn staged(scratch: &Path, place: &Path, text: &[u8]) -> PathBuf {
    let readable = String::from_utf8_lossy(text);
    let name = readable.split_whitespace().skip_while(|word| *word != "Name").nth(1).unwrap();
    let file = scratch.join(place).join(name);
    fs::create_dir_all(scratch.join(place)).unwrap();
    fs::write(&file, text).unwrap();
    file
}

#[test]
fn the_editor_loads_every_well_formed_fixture() {
    let (scratch, fixtures) = (tempfile::tempdir().unwrap(), Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures"));
    let entries = walkdir::WalkDir::new(&fixtures).sort_by_file_name().into_iter();
    let paths = entries.filter_entry(|entry| entry.file_name() != "malformed").map(|entry| entry.unwrap().into_path());
    let files: Vec<PathBuf> = paths
        .filter(|path| path.extension().is_some_and(|extension| extension == "scd"))
        .map(|path| staged(scratch.path(), path.strip_prefix(&fixtures).unwrap(), &fs::read(&path).unwrap()))
        .collect();
    assert!(files.len() > 13);
    assert_eq!(Screen::start().refused(&files), [] as [PathBuf; 0]);
    println!("TSCD loaded {} files", files.len());
}

#[test]
fn the_editor_opens_a_new_chart_without_a_question() {
    let scratch = tempfile::tempdir().unwrap();
    let files = [scratch.path().join("pump.scd")];
    stochart([Path::new("new"), &files[0]]).exits(0);
    assert_eq!(Screen::start().refused(&files), [] as [PathBuf; 0]);
}

#[test]
fn broken_files_are_found_among_good_ones() {
    let (scratch, good) = (tempfile::tempdir().unwrap(), include_str!("../../fixtures/gui_drawn.scd"));
    let files = [
        ("good", good.to_owned()),
        ("header", good.replace("Storage", "Store")),
        ("class", good.replace("SDCDefaultState", "SCDDefaultState")),
        ("reference", good.replace("Subject2 5", "Subject2 55")),
        ("last_field", good.replace("{ Position 410 30 }", "")),
    ]
    .map(|(place, text)| staged(scratch.path(), Path::new(place), text.as_bytes()));
    assert_eq!(Screen::start().refused(&files), files[1..]);
}
