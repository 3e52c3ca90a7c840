//! Simulation speed against hand-written loops and other simulators, all in one run.
//!
//! `STOCHART_PYTHON` names an interpreter with stormpy, simpy and sismic. Arguments pick parts:
//! `rust`, `python`, `modest`, `size`, `threads`, `memory`. Exits with 1 if a target is missed.

mod by_hand;
mod child;
mod models;
mod reactions;
#[path = "../../tests/sketch/mod.rs"]
pub mod sketch;

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use models::{Model, Sample};

const ROUNDS: usize = 5;

/// Timers that fire in one measurement of a fast simulator.
const JUMPS: f64 = 2e7;

/// A name, and a way to measure once.
type Contender<'a> = (&'static str, Box<dyn Fn() -> Sample + 'a>);

struct Bench {
    parts: Vec<String>,
    folder: tempfile::TempDir,
    misses: usize,
}

fn main() -> ExitCode {
    let parts = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let mut bench = Bench { parts, folder: tempfile::tempdir().unwrap(), misses: 0 };
    // First, since a child's peak memory is never reported below that of this process.
    if bench.wants("memory") {
        bench.memory();
    }
    if ["rust", "python", "modest"].iter().any(|part| bench.wants(part)) {
        [Model::Ring(3), Model::Ring(100), Model::ThreeRegions].into_iter().for_each(|model| bench.peers(model));
    }
    if bench.wants("size") {
        bench.size();
    }
    if bench.wants("threads") {
        bench.threads();
    }
    ExitCode::from(u8::from(bench.misses > 0))
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// The median nanoseconds for each timer fired. Contenders take turns, so that all meet the same load.
fn race(model: Model, contenders: &[Contender<'_>]) -> Vec<f64> {
    let mut costs = vec![Vec::new(); contenders.len()];
    for _ in 0..ROUNDS {
        for ((name, measure), costs) in contenders.iter().zip(&mut costs) {
            let sample = measure();
            model.check(name, &sample);
            costs.push(sample.seconds * 1e9 / sample.jumps);
        }
    }
    costs.into_iter().map(median).collect()
}

impl Bench {
    fn wants(&self, part: &str) -> bool {
        self.parts.is_empty() || self.parts.iter().any(|wanted| wanted == part)
    }

    fn judge(&mut self, what: &str, value: f64, target: std::ops::RangeInclusive<f64>) {
        let wanted = if *target.start() > 0.0 {
            format!("at least {}", target.start())
        } else {
            format!("at most {}", target.end())
        };
        let is_met = target.contains(&value);
        self.misses += usize::from(!is_met);
        println!("  {what}: {value:.2} ({wanted}: {})", if is_met { "met" } else { "MISSED" });
    }

    fn file(&self, name: &str, text: &str) -> PathBuf {
        let path = self.folder.path().join(name);
        std::fs::write(&path, text).unwrap();
        path
    }

    fn peers(&mut self, model: Model) {
        let chart = self.file("chart.scd", &model.chart());
        let modest = self.folder.path().join("chart.modest");
        let compact = [("compact, modest", "modest"), ("compact, motor", "motor")]
            .map(|(name, dialect)| (name, dialect, self.folder.path().join(format!("compact.{dialect}.modest"))));
        let mut contenders: Vec<Contender<'_>> = vec![
            ("hand-written Rust", Box::new(|| by_hand::measure(model, JUMPS as u64))),
            ("stochart, chart", Box::new(|| simulate(model, &chart, JUMPS))),
        ];
        if self.wants("modest") {
            child::run(stochart().args(["translate", "--to", "modest"]).arg(&chart).arg("-o").arg(&modest));
            let jumps = JUMPS / if model == Model::Ring(100) { 200.0 } else { 20.0 };
            let modest = &modest;
            contenders.push(("stochart, MoDeST", Box::new(move || simulate(model, modest, jumps))));
            for (name, dialect, path) in &compact {
                child::run(
                    stochart()
                        .args(["translate", "--form", "compact", "--to", dialect])
                        .arg(&chart)
                        .arg("-o")
                        .arg(path),
                );
                contenders.push((name, Box::new(move || simulate(model, path, JUMPS / 20.0))));
            }
        }
        if self.wants("rust") {
            contenders.push(("rebop", Box::new(|| reactions::measure(model))));
        }
        if self.wants("python") {
            for peer in ["Storm", "SimPy", "Sismic"] {
                contenders.push((peer, Box::new(move || python(model, peer))));
            }
        }
        let costs = race(model, &contenders);
        println!("\n{:<22} {:>12} {:>12}", model.name(), "ns per timer", "cost");
        for ((name, _), cost) in contenders.iter().zip(&costs) {
            println!("  {name:<20} {cost:>12.1} {:>12.2}", cost / costs[0]);
        }
        self.judge("chart / hand-written", costs[1] / costs[0], 0.0..=3.0);
        for ((name, _), cost) in contenders.iter().zip(&costs).skip(2) {
            let target = match (*name, model) {
                ("stochart, MoDeST", Model::Ring(3)) | ("compact, modest" | "compact, motor", _) => 0.0..=20.0,
                ("rebop", Model::Ring(3)) => 1.0..=f64::INFINITY,
                ("stochart, MoDeST", _) | ("rebop", Model::ThreeRegions) => continue,
                _ => 10.0..=f64::INFINITY,
            };
            self.judge(&format!("{name} / chart"), cost / costs[1], target);
        }
    }

    fn size(&mut self) {
        let model = Model::Ring(3);
        let small = self.file("small.scd", &models::ring_beside_idle_states(10));
        let large = self.file("large.scd", &models::ring_beside_idle_states(20_000));
        let measure = |path| Box::new(move || simulate(model, path, 2.0 * JUMPS));
        let costs = race(model, &[("small", measure(&small)), ("large", measure(&large))]);
        println!(
            "\nring of 3 beside idle states that watch it: {:.1} ns with 10, {:.1} ns with 20,000",
            costs[0], costs[1]
        );
        self.judge("large / small", costs[1] / costs[0], 0.0..=1.25);
    }

    fn threads(&mut self) {
        let model = Model::Ring(3);
        let chart = self.file("chart.scd", &model.chart());
        let seconds = |threads| Simulation::run(model, &chart, 1000.0, 8000, threads).reported_seconds;
        let speedup = median((0..ROUNDS).map(|_| seconds(1) / seconds(2)).collect());
        println!("\nthreads, by the wall clock; this needs two idle cores");
        self.judge("two threads / one", speedup, 1.8..=f64::INFINITY);
    }

    fn memory(&mut self) {
        let model = Model::Ring(3);
        let chart = self.file("chart.scd", &model.chart());
        let [few, many] = [100_000, 10_000_000].map(|runs| Simulation::run(model, &chart, 0.5, runs, 1).usage.peak_mib);
        println!("peak memory: {few:.1} MiB for 100,000 runs, {many:.1} MiB for 10,000,000");
        self.judge("many / few", many / few, 0.0..=1.1);
    }
}

fn stochart() -> Command {
    Command::new(env!("CARGO_BIN_EXE_stochart"))
}

struct Simulation {
    usage: child::Usage,
    share: f64,
    reported_seconds: f64,
}

impl Simulation {
    fn run(model: Model, file: &Path, length: f64, runs: u64, threads: usize) -> Self {
        let property = format!("Avg({length:.1}, isIn({}))", model.observed());
        let mut command = stochart();
        command.arg("simulate").arg(file).args(["--json", "--time-limit", "none", "-p", &property]);
        let (output, usage) =
            child::run(command.args(["--runs", &runs.to_string(), "--threads", &threads.to_string()]));
        let json: serde_json::Value = serde_json::from_str(&output).unwrap();
        let result = &json["results"][0];
        assert_eq!(result["runs"], runs);
        Self { usage, share: result["estimate"].as_f64().unwrap(), reported_seconds: json["seconds"].as_f64().unwrap() }
    }
}

/// The CPU time of the command, less that of one which only reads and compiles the model.
fn simulate(model: Model, file: &Path, jumps: f64) -> Sample {
    const RUNS: u64 = 40;
    let length = (jumps / model.jump_rate() / RUNS as f64).ceil();
    let (set_up, whole) = (Simulation::run(model, file, 0.1, RUNS, 1), Simulation::run(model, file, length, RUNS, 1));
    let seconds = whole.usage.cpu_seconds - set_up.usage.cpu_seconds;
    Sample { jumps: length * RUNS as f64 * model.jump_rate(), seconds, share: Some(whole.share) }
}

fn python(model: Model, peer: &str) -> Sample {
    let mut command = Command::new(std::env::var_os("STOCHART_PYTHON").unwrap_or("python3".into()));
    command.arg(Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/peers/peers.py"));
    let regions = if let Model::Ring(regions) = model { regions.to_string() } else { "events".to_owned() };
    let (output, _) = child::run(command.args([peer, &regions]));
    serde_json::from_str(output.lines().last().unwrap()).unwrap()
}
