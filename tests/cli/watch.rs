//! Scenarios beside a chart: their verdicts and probabilities, and runs as sequence diagrams.

mod generated;
mod measure;
mod sequence;
mod solved;
mod verdicts;

use stochart::{Loader, Problem};

use crate::common::plantuml;

/// A scenario of these `lines`, which ` | ` separates.
fn scenario(name: &str, lines: &str) -> String {
    format!("@startuml {name}\n{}\n@enduml\n", lines.replace(" | ", "\n"))
}

/// A chart of these `lines`, which ` | ` separates, with `scenarios` in a file of their own.
fn watched(declarations: &str, lines: &str, scenarios: &str) -> Loader {
    Loader::new("chart.puml", plantuml(declarations, &lines.replace(" | ", "\n")))
        .scenarios("scenarios.puml", scenarios)
}

fn scenarios_of(name: &str) -> String {
    std::fs::read_to_string(format!("tests/scenarios/{name}.puml")).unwrap()
}

/// A fixture with its scenarios.
fn example(name: &str) -> Loader {
    let chart = std::fs::read(format!("fixtures/{name}.scd")).unwrap();
    Loader::new(&format!("{name}.scd"), chart).scenarios(&format!("{name}.puml"), scenarios_of(name))
}

fn codes(problems: &[Problem]) -> Vec<&str> {
    problems.iter().map(Problem::code).collect()
}

/// What is known of one scenario on its chart.
struct Verdict {
    loader: Loader,
    name: String,
    holds: bool,
    /// The probability that it occurs, or is violated.
    property: String,
    probability: Option<f64>,
}

fn chart_verdicts() -> Vec<Verdict> {
    let all: serde_json::Value =
        serde_json::from_slice(&std::fs::read("tests/scenarios/verdicts.json").unwrap()).unwrap();
    let verdict = |entry: &serde_json::Value| {
        let (file, name) =
            (entry["file"].as_str().unwrap().trim_end_matches(".puml"), entry["scenario"].as_str().unwrap());
        let text = scenarios_of(file);
        let text = text.split(&format!("@startuml {name}\n")).nth(1).unwrap().split("@enduml").next().unwrap();
        let fate = if text.contains("prechart") || text.contains("universal") { "violated" } else { "occurred" };
        let bound = entry.get("by").map(|time| format!("[T<={time}]")).unwrap_or_default();
        Verdict {
            loader: example(file),
            name: name.to_owned(),
            holds: entry["holds"].as_bool().unwrap(),
            property: format!("P(<>{bound} {fate}({name}))"),
            probability: entry["probability"].as_f64(),
        }
    };
    all["charts"].as_array().unwrap().iter().map(verdict).collect()
}
