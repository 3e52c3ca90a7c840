//! JANI against Momba and Storm, and Storm against both simulators.

mod properties;

use std::path::{Path, PathBuf};

use rayon::prelude::*;
use serde_json::Value;

use crate::common::{run, stochart};
use crate::generate::{self, Features, Kind};
use crate::python;
use crate::sketch::draw;

fn text(path: &Path) -> &str {
    path.to_str().unwrap()
}

/// Translates `chart` with the properties `Q0`, `Q1`, … into the file `output`.
pub fn translate(chart: &Path, target: &str, properties: &[String], more: &[&str], output: PathBuf) -> PathBuf {
    let declare: String =
        properties.iter().enumerate().map(|(index, query)| format!("property Q{index} = {query};")).collect();
    let arguments = ["translate", text(chart), "--to", target, "--declare", &declare];
    std::fs::write(&output, stochart(arguments.iter().chain(more)).exits(0).stdout).unwrap();
    output
}

/// For each file, Storm's value of each property. Momba has loaded them all.
pub fn storm(options: &[&str], files: &[PathBuf]) -> Vec<Value> {
    let printed = run(python("storm_check.py").args(options).args(files)).exits(0).stdout;
    let values: Vec<Value> =
        printed.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()["values"].take()).collect();
    assert_eq!(values.len(), files.len());
    values
}

#[track_caller]
fn assert_close(found: &Value, expected: f64, what: &str) {
    assert!(
        found.as_f64().is_some_and(|found| (found - expected).abs() < 1e-5 * expected.max(1.0)),
        "{what}: {found}, not {expected}"
    );
}

#[test]
fn the_fixtures_have_their_known_values() {
    let folder = tempfile::tempdir().unwrap();
    let known: Vec<Value> = serde_json::from_str(include_str!("../../fixtures/values.json")).unwrap();
    let export = |(index, case): (usize, &Value)| {
        let more: Vec<&str> =
            case["args"].as_array().unwrap().iter().map(|argument| argument.as_str().unwrap()).collect();
        let chart = Path::new("fixtures").join(case["file"].as_str().unwrap());
        translate(
            &chart,
            "jani",
            &[case["property"].as_str().unwrap().into()],
            &more,
            folder.path().join(format!("{index}.jani")),
        )
    };
    let files: Vec<PathBuf> = known.iter().enumerate().map(export).collect();
    for ((case, file), values) in known.iter().zip(&files).zip(storm(&[], &files)) {
        let expected = case["value"].as_f64().unwrap();
        if !["timers.scd", "etcs_sender.scd"].contains(&case["file"].as_str().unwrap()) {
            assert_close(&values["Q0"], expected, &case.to_string());
            continue;
        }
        let runs = if case["property"].as_str().unwrap().starts_with('S') { "20" } else { "2000" };
        let printed = run(python("run_timed_jani.py").args([text(file), runs, "30000"])).exits(0).stdout;
        let [mean, error]: [f64; 2] =
            serde_json::from_value(serde_json::from_str::<Value>(&printed).unwrap()["Q0"].take()).unwrap();
        assert!((mean - expected).abs() < 4.0 * error && error < 0.05 * expected, "{case}: {mean} ± {error}");
    }
}

#[test]
fn rewards_rates_and_errors_have_their_closed_forms() {
    let queue = r"declare int(0..3) n = 0; input arrive ~ EXP[1]; reward Cost = 3 in Q, 10 on lost;
        state *Q : arrive [n < 3] / n++\narrive [n == 3] / lost\nafter(EXP[2]) / n = max(0, n - 1)";
    let coin = "state *A\ndiamond d\nA -> d : after(EXP[5])\nd -> A : 3 / tails\nd -> B : 1";
    let fixed_at_entry = "declare int(1..4) k = 1;
        and *S {\nstate *A\nstate B\n--\nstate *C\nstate D\n}\nA -> B : after(EXP[k])\nC -> D : / k = 4";
    let waits = "and *S {\nstate *A\nstate B\n--\nstate *C\nstate D\n}\nA -> B : after(EXP[1]) [isIn(D)]\nC -> D : after(EXP[1])";
    let arithmetic = "declare int(-9..9) n = -7; int(-9..9) r = 0;
        state *A\nA -> B : after(EXP[1 / 2]) / r = n % 3 + floor(n / 2) + floor(pow(2, -1) + sqrt(4) + log(exp(1)))";
    let overflow =
        "declare int(0..1) n = 0;\nstate *A\ndiamond d\nA -> d : after(EXP[1])\nd -> A : 1 / n++\nd -> B : 1";
    let cases = [
        // M/M/1/3 at load 1/2 is in its states for 8, 4, 2 and 1 fifteenths of the time.
        (queue, "S(n)", 11.0 / 15.0),
        (queue, "S(lost)", 1.0 / 15.0),
        (queue, "S(Cost)", 3.0 + 10.0 / 15.0),
        // It takes 1, 3 and 7 to climb each level.
        (queue, "X(arrive, n == 3)", 11.0),
        (queue, "X(Cost, n == 3)", 33.0),
        (coin, "X(tails, isIn(B))", 3.0),
        (fixed_at_entry, "X(T, isIn(B))", 1.0),
        // The larger of two delays, and not their sum.
        (waits, "X(T, isIn(B))", 1.5),
        (arithmetic, "P(<> r == -1 - 4 + 3)", 1.0),
        (arithmetic, "X(T, isIn(B))", 2.0),
        (overflow, "P(<> isIn(B))", 0.75),
    ];
    let folder = tempfile::tempdir().unwrap();
    let export = |(index, (notation, property, _)): (usize, &(&str, &str, f64))| {
        let chart = folder.path().join(format!("{index}.scd"));
        std::fs::write(&chart, draw(notation)).unwrap();
        translate(&chart, "jani", &[property.to_string()], &[], chart.with_extension("jani"))
    };
    let values = storm(&[], &cases.iter().enumerate().map(export).collect::<Vec<_>>());
    for ((_, property, expected), values) in cases.iter().zip(&values) {
        assert_close(&values["Q0"], *expected, property);
    }
    assert_close(&values[cases.len() - 1]["RunTimeError"], 0.25, "the chance of a second increment");
}

#[test]
fn a_rate_follows_its_guard_and_its_value() {
    let folder = tempfile::tempdir().unwrap();
    let export = |name: &str, notation: &str, property: &str| {
        let chart = folder.path().join(format!("{name}.scd"));
        std::fs::write(&chart, draw(notation)).unwrap();
        translate(&chart, "jani", &[property.to_owned()], &[], chart.with_extension("jani"))
    };
    let beside = |change, label| {
        format!("and *S {{\nstate *A\nstate B\n--\nstate *C\nstate D\n}}\nC -> D : {change}\nA -> B : {label}")
    };
    let servers = r"declare int(0..3) n = 0;
        state *Q : rate(1) [n < 3] / n++\nrate(min(n, 2)) / n--";
    let negative = "declare int(0..2) n = 0;\nstate *A : rate(1 - n) / n = 2\nA -> B : rate(3)";
    let values = storm(
        &[],
        &[
            export("waits", &beside("rate(1)", "rate(1) [isIn(D)]"), "X(T, isIn(B))"),
            export("follows", &beside("rate(1)", "rate(isIn(C) ? 1 : 5)"), "X(T, isIn(B))"),
            export("servers", servers, "S(n == 3)"),
            translate(Path::new("fixtures/scxml/tandem.scxml"), "jani", &[], &[], folder.path().join("tandem.jani")),
            export("negative", negative, "P(<> isIn(B))"),
        ],
    );
    assert_close(&values[0]["Q0"], 2.0, "the sum of two delays");
    assert_close(&values[1]["Q0"], 0.5 + 0.5 / 5.0, "a race, and half the time the quicker rate");
    assert_close(&values[2]["Q0"], 0.25 / 2.75, "M/M/2/3, whose levels have the weights 1, 1, 1/2 and 1/4");
    assert_close(&values[3]["customers"], 5.679_25, "the tandem queue");
    assert_close(&values[4]["RunTimeError"], 0.25, "the chance of a negative rate");

    // Beside a fixed delay, a rate has a clock.
    let timed = export("timed", &beside("after(1)", "rate(isIn(C) ? 1 : 5)"), "X(T, isIn(B))");
    let printed = run(python("run_timed_jani.py").args([text(&timed), "4000", "1000"])).exits(0).stdout;
    let [mean, error]: [f64; 2] =
        serde_json::from_value(serde_json::from_str::<Value>(&printed).unwrap()["Q0"].take()).unwrap();
    assert!((mean - (1.0 - 0.8 * (-1.0_f64).exp())).abs() < 4.0 * error && error < 0.01, "{mean} ± {error}");
}

#[test]
fn momba_loads_models_with_every_feature() {
    let folder = tempfile::tempdir().unwrap();
    let properties = ["At(1, _)", "Avg(1, _)", "Pmin(<> _)"];
    let export = |seed: u64| {
        let chart = folder.path().join(format!("{seed}.scd"));
        let generated = generate::chart(seed, &Features::ALL);
        std::fs::write(&chart, generated.scd()).unwrap();
        let properties = properties.map(|query| query.replace('_', &format!("isIn({})", names(&generated)[0])));
        translate(&chart, "jani", &properties, &[], chart.with_extension("jani"))
    };
    let mut files: Vec<PathBuf> = (0..150).into_par_iter().map(export).collect();
    let fixtures = walkdir::WalkDir::new(concat!(env!("CARGO_MANIFEST_DIR"), "/fixtures")).sort_by_file_name();
    for fixture in fixtures.into_iter().map(Result::unwrap).filter(|entry| entry.file_type().is_file()) {
        let translated = stochart(["translate", "--to", "jani", text(fixture.path())]);
        if translated.code == Some(0) {
            files.push(folder.path().join(format!("fixture{}.jani", files.len())));
            std::fs::write(files.last().unwrap(), translated.stdout).unwrap();
        }
    }
    assert!(files.len() > 175);
    storm(&["--load-only"], &files);
}

pub fn names(chart: &generate::Chart) -> Vec<&str> {
    let is_named = |state: &&generate::State| matches!(state.kind, Kind::Basic | Kind::Or | Kind::And);
    chart.states.iter().filter(is_named).map(|state| state.name.as_str()).collect()
}

/// For each box of a generated chart, whether it is reached soon; and its first and last one's share of time.
fn questions(chart: &generate::Chart) -> Vec<String> {
    let names = names(chart);
    let mut questions: Vec<String> = names.iter().map(|name| format!("P(<>[T<=1.5] isIn({name}))")).collect();
    questions.extend([names[0], names[names.len() - 1]].map(|name| format!("S(isIn({name}))")));
    if chart.has_variables {
        questions.push("P(<>[T<=2] m + n >= 2 || b)".into());
    }
    questions
}

#[test]
fn storm_and_both_simulators_agree_on_generated_charts() {
    let count = crate::sample(300, 4);
    let folder = tempfile::tempdir().unwrap();
    let prepare = |seed: u64| {
        let (generated, chart) = (generate::chart(seed, &Features::MARKOV), folder.path().join(format!("{seed}.scd")));
        std::fs::write(&chart, generated.scd()).unwrap();
        (chart, questions(&generated))
    };
    // A chart without a delay becomes an MDP, which has no time to ask about.
    let is_timed = |(chart, _): &(PathBuf, _)| std::fs::read_to_string(chart).unwrap().contains("EXP");
    let charts: Vec<(PathBuf, Vec<String>)> = (0..).map(prepare).filter(is_timed).take(count).collect();
    let files: Vec<PathBuf> = charts
        .par_iter()
        .map(|(chart, asked)| translate(chart, "jani", asked, &[], chart.with_extension("jani")))
        .collect();
    let compare = |((chart, asked), exact): (&(PathBuf, Vec<String>), Value)| {
        let model = translate(chart, "modest", &[], &[], chart.with_extension("modest"));
        let mut uncertain = 0;
        for simulated in [chart, &model] {
            for (is_long, runs) in [(false, "2000"), (true, "50")] {
                let chosen: Vec<(usize, &String)> =
                    asked.iter().enumerate().filter(|(_, query)| query.starts_with('S') == is_long).collect();
                // Pilot runs would choose a warm-up that takes seconds for each chart; all rates are near 1.
                let effort = ["--threads", "1", "--confidence", "0.999999", "--runs", runs, "--warm-up", "50"];
                let options = ["simulate", text(simulated), "--json"].into_iter().chain(effort);
                let printed =
                    stochart(options.chain(chosen.iter().flat_map(|(_, query)| ["-p", query]))).exits(0).stdout;
                let results: Value = serde_json::from_str(&printed).unwrap();
                for ((index, query), result) in chosen.into_iter().zip(results["results"].as_array().unwrap()) {
                    let [value, low, high] = [&exact[format!("Q{index}")], &result["low"], &result["high"]]
                        .map(|number| number.as_f64().unwrap());
                    assert!(
                        low - 1e-4 <= value && value <= high + 1e-4,
                        "{query} of {simulated:?}: Storm has {value}, but {result}"
                    );
                    uncertain += usize::from(0.01 < value && value < 0.99);
                }
            }
        }
        uncertain
    };
    let uncertain: usize = charts.par_iter().zip(storm(&[], &files)).map(compare).sum();
    let questions: usize = charts.iter().map(|(_, asked)| asked.len()).sum();
    println!("{count} charts, {questions} properties, {} of them strictly between 0.01 and 0.99", uncertain / 2);
    assert!(uncertain / 2 > count, "too few values were neither 0 nor 1: {uncertain}");
}
