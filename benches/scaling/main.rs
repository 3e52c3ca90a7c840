//! How the CPU time, memory and output of `stochart translate` grow with the chart.
//!
//! `cargo bench --bench scaling [-- SHAPE...]` prints Markdown tables, and fails if a figure grows
//! more than [`MOST_GROWTH`] times for ten times the size. For copies it also times a simulated step.

mod charts;
#[path = "../peers/child.rs"]
pub mod child;
#[path = "../../tests/sketch/mod.rs"]
pub mod sketch;

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

const SIZES: [usize; 3] = [1_000, 10_000, 100_000];
const GUARDS: &str = "guards";
const GUARD_SIZES: [usize; 2] = [400, 4_000];
const MOST_GROWTH: f64 = 13.0;

/// From 10 copies to 1,000. The heap of timers and the choice of a copy each grow three times as deep.
const MOST_STEP_GROWTH: f64 = 3.0;

/// Each figure is a mean over these rounds. In a round the sizes take turns, and the small ones
/// repeat, so that all meet the same load on the machine.
const ROUNDS: usize = 3;
const REPEATS: [usize; 3] = [20, 5, 1];

/// CPU seconds, MiB of peak memory, and MiB of output.
type Figures = [f64; 3];

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    if let [flag, shape, states, file] = &arguments[..]
        && flag == "--draw"
    {
        let (_, notation) = charts::SHAPES.into_iter().find(|(name, _)| name == shape).expect("no such shape");
        std::fs::write(file, sketch::draw(&notation(states.parse().unwrap()))).unwrap();
        return ExitCode::SUCCESS;
    }
    // `cargo test --benches` runs this too, on a debug build.
    if !arguments.iter().any(|argument| argument == "--bench") {
        return ExitCode::SUCCESS;
    }
    start_up();
    println!("\n| chart | size | file, MiB | CPU, s | growth | memory, MiB | growth | output, MiB | growth |");
    println!("|---|--:|--:|--:|--:|--:|--:|--:|--:|");
    let shapes: Vec<&str> = charts::SHAPES.into_iter().map(|(name, _)| name).chain([GUARDS]).collect();
    let is_named = |shape: &&str| arguments.iter().any(|argument| argument == shape);
    let wanted = shapes.iter().filter(|shape| is_named(shape) || !shapes.iter().any(is_named));
    let worst =
        wanted.map(|&shape| if shape == GUARDS { guard_growth() } else { drawing_growth(shape) }).fold(0.0, f64::max);
    println!("\nThe largest growth for ten times the size is {worst:.1}; the limit is {MOST_GROWTH}.");
    let has_steps = is_named(&"copies") || !shapes.iter().any(is_named);
    let are_steps_cheap = !has_steps || step_growth() <= MOST_STEP_GROWTH;
    if worst <= MOST_GROWTH && are_steps_cheap { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

fn stochart(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_stochart"));
    command.args(arguments).current_dir(env!("CARGO_MANIFEST_DIR"));
    command
}

/// Small charts against a run that only starts and stops.
fn start_up() {
    const RUNS: usize = 200;
    let commands = ["--version", "translate fixtures/coin.scd", "translate fixtures/etcs_sender.scd"];
    let mut milliseconds = commands.map(|_| Vec::new());
    for _ in 0..RUNS {
        for (command, times) in commands.iter().zip(&mut milliseconds) {
            let (_, usage) = child::run(&mut stochart(&command.split(' ').collect::<Vec<_>>()));
            times.push(1e3 * usage.cpu_seconds);
        }
    }
    let medians = milliseconds.map(|mut times| *times.select_nth_unstable_by(RUNS / 2, f64::total_cmp).1);
    println!("| command | CPU, ms | against `--version` |\n|---|--:|--:|");
    for (command, median) in commands.iter().zip(medians) {
        println!("| `stochart {command}` | {median:.2} | {:.1} |", median / medians[0]);
    }
}

fn drawing_growth(shape: &str) -> f64 {
    let scratch = tempfile::tempdir().unwrap();
    let files = SIZES.map(|states| {
        let file = scratch.path().join(format!("{shape}{states}.scd"));
        // A child's peak memory starts at its parent's, so this process must stay small.
        child::run(
            Command::new(std::env::current_exe().unwrap()).args(["--draw", shape, &states.to_string()]).arg(&file),
        );
        (states, file)
    });
    growth(shape, &files, "motor")
}

fn guard_growth() -> f64 {
    let scratch = tempfile::tempdir().unwrap();
    let files = GUARD_SIZES.map(|guards| {
        let file = scratch.path().join(format!("guards{guards}.scxml"));
        std::fs::write(&file, charts::guards(guards)).unwrap();
        (guards, file)
    });
    let each = ["motor", "modest", "jani"].map(|target| growth(&format!("{GUARDS}, {target}"), &files, target));
    each.into_iter().fold(0.0, f64::max)
}

/// Prints a row for each size, and returns the largest growth.
fn growth(shape: &str, files: &[(usize, PathBuf)], target: &str) -> f64 {
    let mut means = vec![[0.0; 3]; files.len()];
    for _ in 0..ROUNDS {
        for (((_, file), mean), repeats) in files.iter().zip(&mut means).zip(REPEATS) {
            for figures in std::iter::repeat_with(|| translate(file, target)).take(repeats) {
                *mean = std::array::from_fn(|column| mean[column] + figures[column] / (ROUNDS * repeats) as f64);
            }
        }
    }
    let mut worst = 0.0_f64;
    for (row, figures) in means.iter().enumerate() {
        print!("| {shape} | {} | {:.1} |", files[row].0, mebibytes(&files[row].1));
        for (column, (figure, digits)) in figures.iter().zip([3, 0, 2]).enumerate() {
            let growth = row.checked_sub(1).map(|before| figure / means[before][column]);
            worst = worst.max(growth.unwrap_or_default());
            print!(" {figure:.digits$} | {} |", growth.map(|growth| format!("{growth:.1}")).unwrap_or_default());
        }
        println!();
    }
    worst
}

/// Prints the time of a step among few copies and among many, and returns the ratio.
fn step_growth() -> f64 {
    const STEPS: f64 = 5e6;
    let scratch = tempfile::tempdir().unwrap();
    let file = scratch.path().join("steps.scd");
    std::fs::write(&file, sketch::draw(charts::BUSY_COPIES)).unwrap();
    println!("\n| copies | ns for each timer |\n|--:|--:|");
    let [few, many] = [10, 1000].map(|copies| {
        let seconds = |steps: f64| {
            let property = format!("Avg({}, count(Station.Full))", steps / 2.0 / f64::from(2 * copies));
            let mut command = stochart(&["simulate", "--runs", "2", "--threads", "1", "-p", &property]);
            child::run(command.arg(&file).arg(format!("-EN={copies}"))).1.cpu_seconds
        };
        // The difference leaves out reading and set-up.
        let each = (0..ROUNDS).map(|_| seconds(2.0 * STEPS) - seconds(STEPS)).sum::<f64>() / ROUNDS as f64 / STEPS;
        println!("| {copies} | {:.0} |", 1e9 * each);
        each
    });
    println!("\nA step takes {:.1} times as long; the limit is {MOST_STEP_GROWTH}.", many / few);
    many / few
}

fn translate(chart: &Path, target: &str) -> Figures {
    let output = chart.with_extension(if target == "jani" { "jani" } else { "modest" });
    let (_, usage) = child::run(stochart(&["translate", "--to", target]).arg(chart).arg("-o").arg(&output));
    let size = mebibytes(&output);
    // An existing output would be read and merged.
    std::fs::remove_file(output).unwrap();
    [usage.cpu_seconds, usage.peak_mib, size]
}

fn mebibytes(file: &Path) -> f64 {
    std::fs::metadata(file).unwrap().len() as f64 / f64::from(1 << 20)
}
