//! What it costs a simulation to watch one scenario: `cargo bench --bench watching`.
//!
//! Both sides make the same runs, up to the same time. It fails if watching takes more than twice the CPU time.

#[path = "peers/child.rs"]
pub mod child;

use std::process::ExitCode;

use stochart::{Loader, SimulateOptions};

const MOST_COST: f64 = 2.0;
const ROUNDS: usize = 5;

/// A server on whose every step the scenario below moves, and starts or stops its clock.
const SERVER: &str = "@startuml
[*] --> Idle
Idle --> Busy : after(EXP[1]) / request
Busy --> Idle : after(UNIF[0, 1]) / reply
@enduml

@startuml Answers
group prechart
  Client -> Server : request
end
group within 2 s
  Server -> Client : reply
end
@enduml";

/// The chart, a scenario that it never violates, so that watching never ends, the time, and the runs.
const CASES: [(&str, &str, u32, u64); 6] = [
    ("repair", "Repaired", 10_000, 2_000),
    ("broadcast", "GoesDark", 1_000, 1_000),
    ("broadcast", "EchoSomeTime", 1_000, 1_000),
    ("broadcast", "LitWhenTaken", 1_000, 1_000),
    ("retry", "TriesAgain", 1_000, 1_000_000),
    ("server", "Answers", 10_000, 500),
];

fn loader(chart: &str) -> Loader {
    let read = |path: String| std::fs::read(format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))).unwrap();
    match chart {
        "server" => Loader::new("server.puml", SERVER),
        _ => Loader::new("chart.scd", read(format!("fixtures/{chart}.scd")))
            .scenarios("scenarios.puml", read(format!("tests/scenarios/{chart}.puml"))),
    }
}

fn main() -> ExitCode {
    // `cargo test --benches` runs this too, on a debug build.
    if !std::env::args().any(|argument| argument == "--bench") {
        return ExitCode::SUCCESS;
    }
    println!("| chart | scenario | alone, CPU s | watched, CPU s | ratio |\n|---|---|--:|--:|--:|");
    let mut worst: f64 = 0.0;
    for (chart, scenario, time, runs) in CASES {
        let (loader, mut least) = (loader(chart), [f64::INFINITY; 2]);
        for _ in 0..ROUNDS {
            for (value, least) in ["false".to_owned(), format!("violated({scenario})")].iter().zip(&mut least) {
                let options =
                    SimulateOptions::default().property(&format!("At({time}, {value})")).runs(runs).threads(1);
                let (seconds, simulation) = child::timed(|| loader.simulate(&options).unwrap());
                assert_eq!((simulation.estimates[0].value, simulation.estimates[0].runs), (0.0, runs));
                *least = least.min(seconds);
            }
        }
        let [alone, watched] = least;
        println!("| `{chart}` | `{scenario}` | {alone:.3} | {watched:.3} | {:.2} |", watched / alone);
        worst = worst.max(watched / alone);
    }
    if worst <= MOST_COST { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
