//! Ctrl-C and the time limit, also during work that cannot stop halfway.

use std::path::Path;

use crate::common::{command, plantuml, run};

/// Reading it once for each point of [`SWEEP`] takes minutes.
fn write_long_chart(path: &Path) {
    let ring = (0..3000).map(|at| format!("S{at} --> S{} : after(EXP[r])\n", (at + 1) % 3000));
    std::fs::write(path, plantuml("const real r = 1;", &format!("[*] --> S0\n{}", ring.collect::<String>()))).unwrap();
}

const SWEEP: &str = "r=1:1:1000";

#[test]
fn the_time_limit_ends_the_reading_and_no_file_is_written() {
    let folder = tempfile::tempdir().unwrap();
    write_long_chart(&folder.path().join("ring.puml"));
    for name in ["simulate", "solve"] {
        let ask = |more: &[&str]| {
            let arguments = [name, "ring.puml", "-p", "P(<>[T<=1] isIn(S1))", "-o", "out.csv"];
            run(command().current_dir(folder.path()).args(arguments).args(more))
        };
        let stderr = ask(&["-E", SWEEP, "--time-limit", "0.1"]).exits(3).stderr;
        assert!(["E0008", "give a longer `--time-limit`"].iter().all(|part| stderr.contains(part)), "{stderr}");
        assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
        ask(&["--time-limit", "10min", "--precision", "10%"]).exits(0);
        std::fs::remove_file(folder.path().join("out.csv")).unwrap();
    }
}

/// Runs the command until it has used a fifth of a second, however busy the machine is, and then presses Ctrl-C.
#[cfg(target_os = "linux")]
pub fn interrupted(arguments: &[&str]) -> crate::common::Run {
    use std::process::Stdio;
    let child = command().args(arguments).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let ticks = || {
        let stat = std::fs::read_to_string(format!("/proc/{}/stat", child.id())).unwrap();
        stat.split(' ').nth(13).unwrap().parse::<u64>().unwrap()
    };
    assert!((0..3000).any(|_| {
        std::thread::sleep(std::time::Duration::from_millis(10));
        ticks() >= 20
    }));
    // SAFETY: the child has not been waited for, so its id is still its own.
    assert_eq!(unsafe { libc::kill(child.id() as libc::pid_t, libc::SIGINT) }, 0);
    let output = child.wait_with_output().unwrap();
    let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    crate::common::Run { code: output.status.code(), stdout, stderr }
}

#[cfg(target_os = "linux")]
#[test]
fn ctrl_c_leaves_what_prove_has_found() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("counter.puml");
    std::fs::write(&path, plantuml("int n = 0;", "[*] --> A\nA --> A : after(EXP[1]) / n++")).unwrap();
    let run = interrupted(&["prove", path.to_str().unwrap(), "-r", "G n < 3", "-r", "G n >= 0"]).exits(1);
    assert!(["fails", "undecided", "was interrupted"].iter().all(|part| run.stdout.contains(part)), "{}", run.stdout);
}
