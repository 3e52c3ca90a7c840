//! The time and memory that `stochart verify` takes, up to a million states: `cargo bench --bench verify`.
//!
//! Each region is a ring of ten states, so `n` regions have 10ⁿ configurations, all reachable.

#[path = "../tests/sketch/mod.rs"]
pub mod sketch;

use std::process::Command;

fn rings(regions: usize) -> String {
    let ring = |region: usize| {
        let edge = |at: usize| format!("R{region}S{at} -> R{region}S{} : after(EXP[{}])\n", (at + 1) % 10, region + 1);
        format!("* -> R{region}S0\n{}", (0..10).map(edge).collect::<String>())
    };
    format!("and *Rings {{\n{}}}", (0..regions).map(ring).collect::<Vec<_>>().join("--\n"))
}

/// The CPU seconds of all finished children, and the most MiB that one of them held.
fn usage() -> (f64, f64) {
    // SAFETY: `rusage` is plain data, which `getrusage` fills in.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        assert_eq!(libc::getrusage(libc::RUSAGE_CHILDREN, &raw mut usage), 0);
        usage
    };
    let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 / 1e6;
    (seconds(usage.ru_utime) + seconds(usage.ru_stime), usage.ru_maxrss as f64 / 1024.0)
}

fn main() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("rings.scd");
    println!("{:>9} {:>9} {:>8} {:>9} {:>10}", "states", "steps", "CPU s", "peak MiB", "µs a step");
    for regions in 4..=6 {
        std::fs::write(&path, sketch::draw(&rings(regions))).unwrap();
        let (before, _) = usage();
        let output =
            Command::new(env!("CARGO_BIN_EXE_stochart")).args(["verify", "--json"]).arg(&path).output().unwrap();
        let (after, memory) = usage();
        let verdict: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
        let states = 10_usize.pow(regions as u32);
        assert!(verdict["verdict"] == "proved" && verdict["states"] == states, "{verdict}");
        let (steps, seconds) = (verdict["steps"].as_f64().unwrap(), after - before);
        println!("{states:>9} {steps:>9} {seconds:>8.2} {memory:>9.0} {:>10.2}", seconds * 1e6 / steps);
    }
}
