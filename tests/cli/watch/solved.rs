//! `solve` on properties that read scenarios.

use stochart::{Loader, Solution, SolveOptions};

use super::{chart_verdicts, codes, example, scenario, watched};
use crate::common::stochart;

fn solve(loader: &Loader, properties: &[&str]) -> Result<Solution, stochart::Error> {
    loader.solve(&properties.iter().fold(SolveOptions::default(), |options, property| options.property(property)))
}

#[track_caller]
fn assert_solves(loader: &Loader, expected: &[(&str, f64)]) -> Solution {
    let solution = solve(loader, &expected.iter().map(|&(property, _)| property).collect::<Vec<_>>()).unwrap();
    assert_eq!(solution.results.len(), expected.len());
    for (bounds, &(property, exact)) in solution.results.iter().zip(expected) {
        assert!(
            bounds.property == property && (bounds.value - exact).abs() <= 2e-6 * exact,
            "{exact} is not {bounds:?}"
        );
    }
    solution
}

#[test]
fn each_known_probability_is_found_unless_the_scenario_has_a_time_bound() {
    let mut solved = 0;
    for verdict in chart_verdicts() {
        let is_zero = verdict.holds == verdict.property.contains("violated");
        if ["Prompt", "RepairedInTime"].contains(&&verdict.name[..]) {
            let refusal = solve(&verdict.loader, &[&verdict.property]).unwrap_err().to_string();
            assert!(refusal.contains(&format!("cannot follow the time bound of `{}`", verdict.name)), "{refusal}");
        } else if let Some(probability) = verdict.probability.or(is_zero.then_some(0.0)) {
            assert_solves(&verdict.loader, &[(&verdict.property, probability)]);
            solved += 1;
        }
    }
    assert_eq!(solved, 8 + 8);
}

#[test]
fn properties_of_several_scenarios_and_of_none_keep_their_order() {
    let expected = [
        ("P(<> violated(NeverTwice))", 0.36),
        ("P(<> isIn(Done))", 1.0 - 0.216),
        ("P(<> occurred(Recovers) && violated(NeverTwice))", 0.36 * 0.4),
        ("1 - P(<> violated(NeverTwice))", 0.64),
        ("P(!violated(NeverTwice) U occurred(Recovers))", 0.6 * 0.4),
    ];
    assert_solves(&example("retry"), &expected);
    let options = SolveOptions::default().property("X(T, occurred(Alarm))").overview();
    let results = example("repair").solve(&options).unwrap().results;
    assert!((results[0].value - 52.0).abs() < 1e-4 && results[1].property.starts_with("S(isIn("), "{results:?}");
}

#[test]
fn the_probability_of_a_broken_assumption_is_told() {
    // A second job comes before the first is done with the probability 1/4.
    let chart = "[*] --> Idle | Idle --> Busy : job | Busy --> Off : after(EXP[3]) / done";
    let lines = "actor User | group prechart | User -> Server : job | end | Server -> User : done";
    let loader = watched(
        "input job ~ EXP[1];",
        chart,
        &(scenario("Serves", lines) + &scenario("Ends", "Server -> User : done")),
    );
    let solution = assert_solves(
        &loader,
        &[("P(<> occurred(Ends))", 0.75), ("P(<> isIn(Off))", 1.0), ("P(<> violated(Serves))", 0.0)],
    );
    let json: serde_json::Value = serde_json::from_str(&solution.to_json()).unwrap();
    let broken = [0, 1, 2].map(|at| json["results"][at]["broken_assumptions"].as_f64().map(|it| (it * 1e6).round()));
    // After `Off`, no job is ever done, so a second one comes too early in every run.
    assert_eq!(broken, [Some(250_000.0), None, Some(1e6)]);
    assert!(codes(&solution.warnings).contains(&"W2503"));
}

#[test]
fn the_command_takes_scenarios() {
    let arguments = ["solve", "fixtures/broadcast.scd", "--scenarios", "tests/scenarios/broadcast.puml", "--json"];
    let json: serde_json::Value = serde_json::from_str(&stochart(arguments).exits(0).stdout).unwrap();
    assert_eq!(json["results"].as_array().unwrap().len(), 9);
    assert_eq!(json["results"][0]["property"], "P(<> occurred(Call))");
}
