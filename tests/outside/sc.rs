//! The examples of Canver's paper and Wirsing's lecture, with results that were found without stochart.

use serde_json::Value;
use stochart::{Chart, ProveOptions, TraceEnd, TraceOptions};

use crate::common::stochart;
use crate::shared;

fn prove(file: &str) -> Value {
    let path = shared(&format!("requirements/{file}"));
    serde_json::from_str(&stochart(["prove", "--json", path.to_str().unwrap()]).stdout).unwrap()
}

fn cases() -> Vec<Value> {
    let cases: Vec<Value> =
        serde_json::from_slice(&std::fs::read(shared("requirements/verdicts-sc.json")).unwrap()).unwrap();
    assert_eq!(cases.len(), 21);
    cases
}

#[test]
fn every_verdict_state_count_and_class_is_as_expected() {
    let classes = [
        ("crossing", "sssll"),
        ("figure_2_2", "slll"),
        ("appendix_a", "slll"),
        ("stopwatch", "llnsb"),
        ("bridge", "slll"),
        ("alternating_bit", "slll"),
    ];
    for case in cases() {
        let file = case["file"].as_str().unwrap();
        let proof = prove(file);
        let results = proof["results"].as_array().unwrap();
        let expected =
            case["verdicts"].as_array().unwrap().iter().map(|holds| if holds == true { "holds" } else { "fails" });
        assert_eq!(
            Vec::from_iter(results.iter().map(|it| it["verdict"].as_str().unwrap())),
            Vec::from_iter(expected),
            "{file}"
        );
        assert_eq!(proof["states"], case["states"], "{file}");
        let letters: String =
            results.iter().filter_map(|result| result["class"].as_str()).map(|class| &class[..1]).collect();
        assert_eq!(letters, classes.iter().find(|(name, _)| file.starts_with(name)).unwrap().1, "{file}");
    }
}

#[test]
fn every_counterexample_and_witness_is_a_run_of_the_machine() {
    let mut runs = 0;
    for case in cases() {
        let file = case["file"].as_str().unwrap();
        let chart = Chart::parse(file, std::fs::read(shared(&format!("requirements/{file}"))).unwrap()).unwrap();
        for result in chart.prove(&ProveOptions::default()).unwrap().results {
            let is_refuted_ltl = result.class.is_some() && result.outcome == stochart::Outcome::Fails;
            assert!(result.run.is_some() || !is_refuted_ltl, "{file}: {}", result.name);
            let Some(run) = result.run else { continue };
            let replayed = chart.trace(&TraceOptions::default().replay(&run)).unwrap();
            assert!(matches!(replayed.end, TraceEnd::Enough) && replayed.steps == run.steps, "{file}: {}", result.name);
            runs += 1;
        }
    }
    assert!(runs > 60, "{runs}");
}

#[test]
fn the_crossings_counterexamples_are_the_shortest() {
    for file in ["crossing.sc", "crossing_weak.sc", "crossing_strong.sc"] {
        let proof = prove(file);
        let steps = |number: usize| -> Vec<&str> {
            let trace = proof["results"][number - 1]["trace"].as_array().unwrap();
            trace[1..].iter().map(|step| step["trigger"].as_str().unwrap()).collect()
        };
        let cleared = ["start", "empfangen", "licht_ein", "schranke_zu", "fahrt_frei"];
        assert_eq!(steps(6), cleared);
        assert_eq!(steps(7), cleared);
        assert_eq!(steps(8), ["start", "empfangen", "licht_ein", "schranke_zu", "zu"]);
        assert_eq!(steps(9).len(), 12);
        assert_eq!(steps(10), ["start", "stop"]);
        // The scenario ends with one more step, in which the controller hears that the train has passed.
        assert_eq!(steps(11).len(), 6);
        assert!(steps(11).iter().zip(cleared.into_iter().chain(["befahrung"])).all(|(step, name)| step.contains(name)));
    }
}
