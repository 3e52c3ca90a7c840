//! The library gives what the commands print, and refuses what they refuse.

use std::time::Duration;

use stochart::{Chart, Loader, SimulateOptions, TraceEnd, TraceOptions, Value};

use crate::common::stochart;
use crate::sketch::draw;

const REPAIR: &str = "fixtures/repair.scd";

fn repair() -> Chart {
    Chart::parse(REPAIR, std::fs::read(REPAIR).unwrap()).unwrap()
}

fn pump() -> Loader {
    let chart = draw("* -> Up\nUp -> Down : after(EXP[r])\nDown -> Up : after(EXP[3])");
    Loader::new("pump.scd", chart).declare("const real r = 1;")
}

#[test]
fn results_are_those_of_the_commands() {
    assert_eq!(repair().inspect().to_string(), stochart(["inspect", REPAIR]).exits(0).stdout);
    assert_eq!(repair().render().unwrap().svg, stochart(["render", REPAIR]).exits(0).stdout);

    let simulation = repair().simulate(&SimulateOptions::default().property("At(5, isIn(Up))").runs(200).seed(7));
    let printed = stochart(["simulate", REPAIR, "-p", "At(5, isIn(Up))", "--runs", "200", "--seed", "7", "--csv"]);
    assert_eq!(simulation.unwrap().to_csv(), printed.exits(0).stdout);

    let trace = repair().trace(&TraceOptions::default().steps(5).seed(3)).unwrap();
    let printed = stochart(["trace", REPAIR, "--steps", "5", "--seed", "3", "--json"]).exits(0).stdout;
    let time = |line| serde_json::from_str::<serde_json::Value>(line).unwrap()["time"].as_f64().unwrap();
    assert_eq!(Vec::from_iter(trace.steps.iter().map(|step| step.time)), Vec::from_iter(printed.lines().map(time)));
    assert!(trace.steps.len() == 6 && matches!(trace.end, TraceEnd::Enough));
}

#[test]
fn a_sweep_meets_the_closed_form() {
    let options = SimulateOptions::default().property("X(T, isIn(Down))").confidence(0.999).runs(2000).report();
    let simulation = pump().constant("r", "1:1:3").simulate(&options).unwrap();
    assert_eq!(simulation.estimates.len(), 3);
    for (estimate, rate) in simulation.estimates.iter().zip([1.0, 2.0, 3.0]) {
        assert_eq!(estimate.constants, [("r".to_owned(), rate.to_string())]);
        assert!((estimate.low..estimate.high).contains(&(1.0 / rate)), "{estimate:?}");
    }
    assert!(simulation.report.unwrap().contains("const real r = 1;"));
}

#[test]
fn a_time_limit_is_told_of() {
    let options = SimulateOptions::default().property("X(T, isIn(Down))").precision(1e-9);
    let simulation = pump().simulate(&options.time_limit(Duration::from_millis(1))).unwrap();
    assert!(!simulation.warnings.is_empty() && !simulation.estimates[0].remarks.is_empty(), "{simulation}");
}

#[test]
fn a_trace_keeps_its_steps_up_to_an_error() {
    let chart = Loader::new("c.scd", draw("* -> A\nA -> A : after(1) / n = n + 1")).declare("int(0..2) n;");
    let trace = chart.trace(&TraceOptions::default()).unwrap();
    assert_eq!(Vec::from_iter(trace.steps.iter().map(|step| step.variables[0].1)), [0, 1, 2].map(Value::Int));
    assert!(matches!(&trace.end, TraceEnd::Failed(error) if error.to_string().contains("`n`")), "{trace:?}");
}

#[test]
fn options_out_of_range_are_errors() {
    let plain = SimulateOptions::default;
    let wrong =
        [plain().precision(0.0), plain().confidence(f64::NAN), plain().runs(0), plain().threads(0), plain().rare()];
    let mut errors = Vec::from_iter(wrong.iter().map(|options| pump().simulate(options).unwrap_err()));
    errors
        .extend([(0, 2), (3, 2), (1, 0)].map(|(number, of)| pump().simulate_shard(&plain(), number, of).unwrap_err()));
    errors.push(stochart::combine(&[""; 0]).unwrap_err());
    errors.push(pump().trace(&TraceOptions::default().until(-1.0)).unwrap_err());
    assert!(errors.iter().all(|error| error.problems()[0].code() == "E0005"), "{errors:?}");
}
