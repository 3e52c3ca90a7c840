//! `prove` beside Spin's compiled search and Storm's builder, in one run: `cargo bench --bench prove`.
//!
//! Needs `spin` and `cc`, and `STOCHART_PYTHON` names an interpreter with stormpy. The argument `small`
//! only checks that all agree on small models. Else it exits with 1 if a target is missed.

#[allow(dead_code, reason = "shared with the other benchmarks")]
#[path = "../peers/child.rs"]
mod child;
mod models;

use std::path::Path;
use std::process::{Command, ExitCode};

use child::Usage;
use models::Model;

const ROUNDS: usize = 3;

/// The states that a tool counted, and what it used.
type Run = (u64, Usage);

fn stochart(folder: &Path, model: &Model, requirements: &[&str]) -> Run {
    std::fs::write(folder.join("model.puml"), &model.chart).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_stochart"));
    command.current_dir(folder).args(["prove", "model.puml", "--json", "--max-states", "20000000"]);
    let (output, usage) = child::run(command.args(requirements.iter().flat_map(|formula| ["-r", formula])));
    let proof: serde_json::Value = serde_json::from_str(&output).unwrap();
    assert!(proof["results"].as_array().unwrap().iter().all(|result| result["verdict"] == "holds"), "{proof}");
    (proof["states"].as_u64().unwrap(), usage)
}

/// Compiling is not counted.
fn compile_spin(folder: &Path, model: &Model) {
    std::fs::write(folder.join("model.pml"), &model.promela).unwrap();
    child::run(Command::new("spin").current_dir(folder).args(["-a", "model.pml"]));
    for (program, order) in [("depth", None), ("breadth", Some("-DBFS"))] {
        let flags = ["-O2", "-DSAFETY", "-DNOREDUCE", "-DNOFAIR", "-DNOBOUNDCHECK", "pan.c", "-o", program];
        child::run(Command::new("cc").current_dir(folder).args(flags).args(order));
    }
}

/// Its table and its stack are sized for the model, which a user could not know.
fn spin(folder: &Path, model: &Model, program: &str) -> Run {
    let sizes = [format!("-w{}", model.states.ilog2() + 2), format!("-m{}", model.states + 1)];
    let (output, usage) = child::run(Command::new(folder.join(program)).current_dir(folder).arg("-n").args(sizes));
    assert!(output.contains("errors: 0"), "{output}");
    let stored = output.lines().find_map(|line| line.trim().strip_suffix(" states, stored")).unwrap();
    (stored.parse::<f64>().unwrap() as u64, usage)
}

fn storm(folder: &Path, model: &Model) -> Run {
    std::fs::write(folder.join("model.prism"), &model.prism).unwrap();
    let python = std::env::var("STOCHART_PYTHON").expect("STOCHART_PYTHON names an interpreter with stormpy");
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/prove/storm.py");
    let (output, usage) = child::run(Command::new(python).arg(script).arg(folder.join("model.prism")));
    let (states, seconds) = output.lines().last().unwrap().split_once(' ').unwrap();
    (states.parse().unwrap(), Usage { cpu_seconds: seconds.parse().unwrap(), ..usage })
}

fn show(model: &Model, tool: &str, (states, usage): &Run, ours: &Usage) {
    assert_eq!(*states, model.states, "{tool} on {}", model.name);
    let Usage { cpu_seconds, peak_mib } = usage;
    let (time, memory) = (cpu_seconds / ours.cpu_seconds, peak_mib / ours.peak_mib);
    println!("{:<10} {states:>9} {tool:<26} {cpu_seconds:>7.2} {peak_mib:>7.0} {time:>7.2} {memory:>7.2}", model.name);
}

fn safety(folder: &Path, model: &Model) -> Run {
    stochart(folder, model, &[&format!("G ({})", model.invariant), "G !deadlock"])
}

/// Whether `prove` needs no more time and memory than Spin in either order.
fn race(folder: &Path, model: &Model) -> bool {
    compile_spin(folder, model);
    let tools: [(&str, &dyn Fn() -> Run); 3] = [
        ("prove", &|| safety(folder, model)),
        ("Spin, depth first", &|| spin(folder, model, "depth")),
        ("Spin, breadth first", &|| spin(folder, model, "breadth")),
    ];
    // They take turns, so that all meet the same load.
    let mut runs: [Vec<Run>; 3] = Default::default();
    for _ in 0..ROUNDS {
        tools.iter().zip(&mut runs).for_each(|((_, run), runs)| runs.push(run()));
    }
    let medians = runs.map(|mut runs| {
        runs.sort_by(|a, b| a.1.cpu_seconds.total_cmp(&b.1.cpu_seconds));
        runs.swap_remove(ROUNDS / 2)
    });
    let ours = &medians[0].1;
    tools.iter().zip(&medians).for_each(|((tool, _), run)| show(model, tool, run, ours));
    show(model, "Storm's builder", &storm(folder, model), ours);
    show(model, "prove, all built-in checks", &stochart(folder, model, &[]), ours);
    medians.iter().all(|(_, usage)| ours.cpu_seconds <= usage.cpu_seconds && ours.peak_mib <= usage.peak_mib)
}

fn main() -> ExitCode {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    println!(
        "{:<10} {:>9} {:<26} {:>7} {:>7} {:>7} {:>7}",
        "model", "states", "tool", "CPU s", "MiB", "× time", "× MiB"
    );
    if std::env::args().any(|argument| argument == "small") {
        for model in [models::rings(3), models::line(3, 2)] {
            race(folder, &model);
        }
        return ExitCode::SUCCESS;
    }
    let beats_spin = [models::rings(6), models::line(5, 6)].map(|model| race(folder, &model));
    let large = models::rings(7);
    let run = safety(folder, &large);
    show(&large, "prove", &run, &run.1);
    ExitCode::from(u8::from(beats_spin.contains(&false) || run.1.peak_mib > 2048.0))
}
