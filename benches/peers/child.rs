//! CPU time and memory, of this process and of a child.

use std::io::Read;
use std::process::{Command, Stdio};

pub struct Usage {
    pub cpu_seconds: f64,
    pub peak_mib: f64,
}

impl From<libc::rusage> for Usage {
    fn from(usage: libc::rusage) -> Self {
        let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 * 1e-6;
        Self {
            cpu_seconds: seconds(usage.ru_utime) + seconds(usage.ru_stime),
            peak_mib: usage.ru_maxrss as f64 / 1024.0,
        }
    }
}

/// The CPU seconds that `work` takes, and its result.
pub fn timed<T>(work: impl FnOnce() -> T) -> (f64, T) {
    let now = || {
        // SAFETY: all zeros is a valid `rusage`, and the pointer is valid during the call.
        let usage = unsafe {
            let mut usage = std::mem::zeroed();
            libc::getrusage(libc::RUSAGE_SELF, &raw mut usage);
            usage
        };
        Usage::from(usage).cpu_seconds
    };
    let start = now();
    let result = std::hint::black_box(work());
    (now() - start, result)
}

/// The standard output of a command that must succeed, and what it used.
#[expect(clippy::zombie_processes, reason = "`wait4` reaps the child")]
pub fn run(command: &mut Command) -> (String, Usage) {
    let errors = tempfile::NamedTempFile::new().unwrap();
    let mut child = command.stdout(Stdio::piped()).stderr(errors.reopen().unwrap()).spawn().unwrap();
    let (mut output, mut status) = (String::new(), 0);
    child.stdout.take().unwrap().read_to_string(&mut output).unwrap();
    // SAFETY: all zeros is a valid `rusage`, and both pointers are valid during the call.
    let usage = unsafe {
        let mut usage = std::mem::zeroed();
        libc::wait4(child.id() as libc::pid_t, &raw mut status, 0, &raw mut usage);
        usage
    };
    assert_eq!(status, 0, "{command:?} failed:\n{}", std::fs::read_to_string(errors.path()).unwrap());
    (output, Usage::from(usage))
}
