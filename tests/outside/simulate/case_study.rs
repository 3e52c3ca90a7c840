//! The train radio against its reference values, and splitting against Storm.
//!
//! The reference values come from a numerical solution by renewal at each delivery.

use super::{Drawn, Results, asking, assert_coverage};
use crate::common::{run, stochart};

const RADIO: &str = "fixtures/etcs/radio.scd";
const COUNTING_RECEIVER: &str = "fixtures/etcs/counting_receiver.scd";
const BRAKING: &str = "P(<>[T<=3600] isIn(Braking))";

fn simulate(arguments: &[&str]) -> Results {
    Results::of(&[&[RADIO, "--confidence", "0.999", "--time-limit", "none"], arguments].concat())
}

#[test]
fn the_link_and_the_reports_have_their_closed_forms() {
    simulate(&["-p", "S(isIn(Up) && isIn(Clear))", "-p", "1 - S(receive) / S(report)", "--precision", "2%"])
        .give(&[0.991613, 0.016275]);
}

#[test]
fn plain_runs_give_the_chance_of_braking() {
    let receiver = "fixtures/etcs/receiver.scd";
    simulate(&[receiver, "-p", BRAKING, "-E", "losses=1e-4/3600,1/3600", "--precision", "8%"]).give(&[0.1707, 0.2343]);
}

#[test]
fn splitting_gives_the_chance_of_braking_for_each_deadline() {
    let rare = |more: &[&str]| simulate(&[&[COUNTING_RECEIVER, "-p", BRAKING, "--rare"], more].concat());
    let mut results = rare(&["-E", "k=2:1:6", "--precision", "20%"]);
    // A lost connection is too rare to be met, and adds less than a thousandth to these values.
    let warning = format!("[W1056]: no run for {BRAKING} took the edge from `Connected` to `Lost`");
    assert!(results.stderr.contains(&warning), "{}", results.stderr);
    results.stderr = results.stderr.replace(&warning, "");
    results.give(&[0.1707, 3.04e-3, 4.94e-5, 8.03e-7, 1.31e-8]);
    rare(&["-E", "k=2:1:6,losses=1/3600", "--precision", "50%"]).give(&[0.2343, 5.85e-3, 1.31e-4, 2.96e-6, 6.66e-8]);
}

/// A buffer that overflows, most likely after its server has broken down.
const BUFFER: &str = "declare int(0..20) n = 0; property Overflow = P(<>[T<=10] n == 20);
    and Node {
        state *Source
        --
        state *Serving
        state Broken
    }
    Source -> Source : after(EXP[1]) / n = min(n + 1, 20)
    Serving -> Serving : after(EXP[4]) / n = max(n - 1, 0)
    Serving -> Broken : after(EXP[0.1])
    Broken -> Serving : after(EXP[2])";

#[test]
fn splitting_covers_the_value_that_storm_gives() {
    let chart = Drawn::new(BUFFER);
    let jani = chart.beside("chart.jani");
    stochart(["translate", chart.path(), "--to", "jani", "-o", &jani]).exits(0);
    let storm: serde_json::Value =
        serde_json::from_str(&run(crate::python("storm_check.py").arg(&jani)).exits(0).stdout).unwrap();
    let value = storm["values"]["Overflow"].as_f64().unwrap();
    println!("Storm gives {value:e}");
    assert!((3e-10..3e-9).contains(&value));
    assert_coverage(&asking(&chart, &[], &["--rare", "--precision", "10%"]), &[value], 40);
}

/// A gambler's ruin beside counters that a search of the states never gets to the end of.
#[test]
fn a_chart_with_too_many_states_takes_its_importance_from_the_drawing() {
    let counter = |i| format!("declare int c{i} = 0;\nPlaying -> Playing : after(EXP[0.01]) [c{i} >= 0] / c{i}++\n");
    let game = "declare int n = 1;
        * -> Playing
        Playing -> Playing : after(EXP[1]) / n++
        Playing -> Playing : after(EXP[3]) / n--
        Playing -> Ruined : [n == 0]
        Playing -> Rich : [n >= 12]";
    let chart = Drawn::new(&((0..8).map(counter).collect::<String>() + game));
    let options = ["--rare", "--precision", "10%", "--confidence", "0.999"];
    Results::of(&asking(&chart, &["P(<> isIn(Rich))"], &options)).give(&[2.0 / (3f64.powi(12) - 1.0)]);
}
