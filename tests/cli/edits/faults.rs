//! The real binary, killed or out of room while it updates an edited file.

use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::Stdio;

use super::{Project, TRANSLATE, counting, edited, generated, pump};

/// Long enough to make the output the largest file that an update writes.
fn notes() -> String {
    format!("\n{}", "// A note by hand.\n".repeat(400))
}

/// Runs `attempt` on a change of the chart, then checks that the next change merges as it should.
fn assert_recovers<T>(attempt: impl FnOnce(&Project) -> T) -> T {
    let project = edited();
    project.write("m.modest", project.read("m.modest") + &notes());
    project.write("pump.scd", pump("UNIF[1, 5]", "Test"));
    let outcome = attempt(&project);
    project.write("pump.scd", pump("UNIF[1, 7]", "Test"));
    project.run(TRANSLATE).exits(0);
    assert_eq!(project.read("m.modest"), counting(&generated(&project)) + &notes());
    outcome
}

#[test]
fn a_file_size_limit_loses_nothing() {
    // The first limits stop the write of the base, the last one that of the output.
    for (limit, stopped) in [(0, "`m.modest.base`"), (1000, "`m.modest.base`"), (6000, "`m.modest`")] {
        for action in [libc::SIG_DFL, libc::SIG_IGN] {
            let output = assert_recovers(|project| {
                let mut command = project.command(TRANSLATE);
                // SAFETY: the closure makes only system calls, as is allowed between fork and exec.
                unsafe {
                    command.pre_exec(move || {
                        libc::signal(libc::SIGXFSZ, action);
                        libc::setrlimit(libc::RLIMIT_CORE, &libc::rlimit { rlim_cur: 0, rlim_max: 0 });
                        libc::setrlimit(libc::RLIMIT_FSIZE, &libc::rlimit { rlim_cur: limit, rlim_max: limit });
                        Ok(())
                    });
                }
                let before = project.files();
                let output = command.output().unwrap();
                assert!(action == libc::SIG_DFL || project.files() == before, "a failed write left its traces");
                output
            });
            if action == libc::SIG_DFL {
                assert_eq!(output.status.signal(), Some(libc::SIGXFSZ));
            } else {
                let stderr = String::from_utf8_lossy(&output.stderr);
                assert!(
                    output.status.code() == Some(1) && stderr.contains(&format!("cannot write {stopped}")),
                    "{stderr}"
                );
            }
        }
    }
}

#[test]
fn a_kill_right_after_either_file_is_replaced_loses_nothing() {
    for file in ["m.modest.base", "m.modest"].repeat(5) {
        assert_recovers(|project| {
            let before = project.read(file);
            let mut child = project.command(TRANSLATE).stderr(Stdio::null()).spawn().unwrap();
            while project.read(file) == before && child.try_wait().unwrap().is_none() {}
            child.kill().unwrap();
            child.wait().unwrap();
        });
    }
}
