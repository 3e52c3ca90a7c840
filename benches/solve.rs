//! `solve` beside Storm, from file to answer, on four published models. Storm gets their PRISM originals.
//!
//! `STOCHART_PYTHON` names an interpreter with stormpy, and `STOCHART_SHARED` the public test data. The argument
//! `large` adds the published sizes, and `large-only` takes just those. A number gives Storm so many CPU seconds for each
//! property, in place of 60. Any other argument picks a model or a kind of property.

#[allow(dead_code)]
#[path = "peers/child.rs"]
mod child;

use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

const KINDS: [&str; 3] = ["long-run", "unbounded", "time-bounded"];

struct Model {
    name: &'static str,
    constant: &'static str,
    /// The last is the published size for benchmarks.
    sizes: [u32; 3],
    /// For each kind, ours and PRISM's.
    properties: [[&'static str; 2]; 3],
}

const MODELS: [Model; 4] = [
    Model {
        name: "cluster",
        constant: "N",
        sizes: [4, 16, 128],
        properties: [
            ["premium_steady", r#"S=? ["premium"]"#],
            ["X(T, !minimum)", r#"T=? [F !"minimum"]"#],
            ["qos1", r#"P=? [F<=2000 !"minimum"]"#],
        ],
    },
    Model {
        name: "tandem",
        constant: "c",
        sizes: [5, 31, 255],
        properties: [
            ["customers", r#"R{"customers"}=? [S]"#],
            ["X(T, first == c)", "T=? [F sc=c]"],
            ["first_queue", "P=? [F<=0.2 sc=c]"],
        ],
    },
    Model {
        name: "polling",
        constant: "N",
        sizes: [3, 5, 15],
        properties: [
            ["s1", "S=? [s1=1 & !(s=1 & a=1)]"],
            ["s1_before_s2", "P=? [!(s=2 & a=1) U (s=1 & a=1)]"],
            ["waiting", r#"R{"waiting"}=? [C<=16]"#],
        ],
    },
    Model {
        name: "embedded",
        constant: "MAX_COUNT",
        sizes: [2, 5, 8],
        properties: [
            ["S(blind)", r#"S=? ["fail_sensors"]"#],
            ["up_time", r#"R{"up"}=? [F "down"]"#],
            ["failure_T", r#"P=? [F<=43200 "down"]"#],
        ],
    },
];

struct Measurement {
    /// NaN if the time was up.
    value: f64,
    seconds: f64,
    mebibytes: f64,
}

fn project() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn ours(model: &Model, size: u32, property: &str) -> (Measurement, u64) {
    let chart = project().join(format!("fixtures/benchmarks/{}.puml", model.name));
    let mut command = Command::new(env!("CARGO_BIN_EXE_stochart"));
    command.arg("solve").arg(chart).args([&format!("-E{}={size}", model.constant), "--json", "-p", property]);
    let (printed, usage) = child::run(&mut command);
    let printed: Value = serde_json::from_str(&printed).unwrap();
    assert_eq!(printed["results"][0]["precision_reached"], true, "{printed}");
    let value = printed["results"][0]["estimate"].as_f64().unwrap();
    (Measurement { value, seconds: usage.cpu_seconds, mebibytes: usage.peak_mib }, printed["states"].as_u64().unwrap())
}

/// Its time leaves out the start of Python; its memory cannot.
fn storm(model: &Model, size: u32, property: &str, limit: f64) -> Measurement {
    let shared = std::env::var_os("STOCHART_SHARED").map_or(project().join("../shared"), PathBuf::from);
    let (file, constants) = match model.name {
        "polling" => (format!("polling.{size}.prism"), String::new()),
        name => (format!("{name}.prism"), format!("{}={size}", model.constant)),
    };
    let mut command = Command::new(std::env::var_os("STOCHART_PYTHON").unwrap_or("python3".into()));
    command.arg(project().join("benches/peers/storm_solve.py")).arg(shared.join("public/prism").join(file));
    let (printed, usage) = child::run(command.args([&constants, property, &limit.to_string()]));
    let (value, seconds): (Option<f64>, f64) = serde_json::from_str(printed.lines().last().unwrap()).unwrap();
    Measurement { value: value.unwrap_or(f64::NAN), seconds, mebibytes: usage.peak_mib }
}

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let has = |word: &str| arguments.iter().any(|argument| argument == word);
    let wants = |word: &str, among: &[&str]| has(word) || !among.iter().any(|other| has(other));
    let limit = arguments.iter().find_map(|argument| argument.parse().ok()).unwrap_or(60.0);
    let sizes = if has("large-only") { 2..3 } else { 0..2 + usize::from(has("large")) };
    println!("| model | property | states | CPU s | Storm's | ratio | MiB | Storm's | Storm's error |");
    println!("|---|---|---|---|---|---|---|---|---|");
    let mut ratios = Vec::new();
    for model in MODELS.iter().filter(|model| wants(model.name, &MODELS.map(|model| model.name))) {
        for &size in &model.sizes[sizes.clone()] {
            for (_, [own, theirs]) in KINDS.iter().zip(model.properties).filter(|(kind, _)| wants(kind, &KINDS)) {
                let ((ours, states), storm) = (ours(model, size, own), storm(model, size, theirs, limit));
                let (ratio, error) = (ours.seconds / storm.seconds, (storm.value / ours.value - 1.0).abs());
                let (more, less) = if error.is_nan() { ("> ", "< ") } else { ("", "") };
                let shown = if error.is_nan() { "no answer".to_owned() } else { format!("{error:.0e}") };
                println!(
                    "| {}, {size} | `{own}` | {states} | {:.3} | {more}{:.3} | {less}{ratio:.3} | {:.0} | {:.0} | {shown} |",
                    model.name, ours.seconds, storm.seconds, ours.mebibytes, storm.mebibytes
                );
                assert!(
                    error.is_nan() || error < 0.05,
                    "the two answer different questions: {} and {}",
                    ours.value,
                    storm.value
                );
                ratios.push(ratio);
            }
        }
    }
    let mean = (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
    println!("\ngeometric mean {mean:.3}, worst {:.2}", ratios.iter().copied().fold(0.0, f64::max));
}
