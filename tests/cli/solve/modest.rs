//! `solve` on MoDeST: generated, edited and written by hand.

use super::{assert_bounds, results};
use crate::common::{Run, stochart};

fn solve(model: &str, arguments: &[&str]) -> Run {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("m.modest");
    std::fs::write(&file, model).unwrap();
    stochart(["solve", file.to_str().unwrap(), "--json"].iter().chain(arguments))
}

fn compact(chart: &str, more: &[&str]) -> String {
    stochart(["translate", chart, "--to", "modest", "--form", "compact"].iter().chain(more)).exits(0).stdout
}

#[test]
fn an_edited_rate_changes_the_answer() {
    // Up lasts 10, and a repair 0.8 * 0.5 + 0.2 * 4 = 1.2.
    let model = compact("fixtures/repair.scd", &[]);
    assert!(model.contains("rate(0.1)"), "{model}");
    for (rate, up) in [("rate(0.1)", 10.0), ("rate(0.5)", 2.0)] {
        let found = results(solve(&model.replace("rate(0.1)", rate), &["-p", "S(isIn(Up))"]));
        assert_bounds(&found[0], up / (up + 1.2), 1e-14);
    }
}

#[test]
fn the_compact_form_has_the_values_of_its_chart() {
    for (chart, more) in [
        ("fixtures/three_regions.scd", &[][..]),
        ("fixtures/broadcast.scd", &[]),
        ("fixtures/benchmarks/polling.puml", &["-E", "N=3"]),
        ("fixtures/benchmarks/tandem.puml", &["-E", "c=2"]),
    ] {
        let of_chart = results(stochart(["solve", chart, "--json"].iter().chain(more)));
        let of_model = results(solve(&compact(chart, more), &[]));
        let is_compared = |result: &&serde_json::Value| result["kind"] == "property" || result["kind"] == "state";
        let mut compared = 0;
        for found in of_model.iter().filter(is_compared) {
            let Some(expected) = of_chart.iter().find(|it| it["property"] == found["property"]) else { continue };
            assert_bounds(found, expected["estimate"].as_f64().unwrap(), 1e-6);
            compared += 1;
        }
        assert!(compared >= 3, "{chart}: {of_model:?}");
    }
}

#[test]
fn draws_branches_and_open_choices_are_all_followed() {
    let model = "int(0..6) eyes; bool won, over;
        rate(2) {= eyes = DiscreteUniform(1, 6) =};
        alt {
        :: {= won = eyes >= 5, over = true =}
        :: rate(9) {= over = true =}
        :: tau palt { :3: {= won = true, over = true =} :1: {= over = true =} }
        }";
    let found = results(solve(model, &["-p", "Pmin(<> won)", "-p", "Pmax(<> won)", "-p", "Xmax(T, over)"]));
    // The best way takes a sure win on 5 or 6, and the worst a sure loss on the others.
    for (result, expected) in found.iter().zip([0.75 / 3.0, 1.0 / 3.0 + 0.75 * 2.0 / 3.0, 0.5]) {
        assert_bounds(result, expected, 1e-14);
    }
}

#[test]
fn what_is_no_markov_automaton_is_refused() {
    let paper = stochart(["translate", "fixtures/repair.scd", "--to", "modest"]).exits(0).stdout;
    for (model, advice) in [
        (paper.as_str(), "--form compact"),
        ("real x; rate(1) {= x = Uniform(0, 1) =}", "`DiscreteUniform`"),
        ("int(0..1) x; rate(1) {= x = any(y, y >= 0) =}", "an `alt`"),
    ] {
        let refused = solve(model, &["-p", "P(<> false)"]).exits(1);
        assert!(refused.stderr.contains(advice), "{}", refused.stderr);
    }
}
