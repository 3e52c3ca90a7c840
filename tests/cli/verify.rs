//! `stochart verify`: its verdicts, traces and exit codes.

mod edited;

use std::path::{Path, PathBuf};

use stochart::{Chart, Dialect, Verdict, VerifyOptions};

use crate::common::{Run, stochart};
use crate::generate::{self, Features};
use crate::sketch;

const DIALECTS: [Dialect; 2] = [Dialect::Motor, Dialect::Modest];

fn chart(notation: &str) -> Chart {
    Chart::parse("sketch.scd", sketch::draw(notation)).unwrap()
}

/// Runs `verify` on a sketch, and against `model` if there is one.
fn verify(notation: &str, model: Option<&str>, arguments: &[&str]) -> Run {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("chart.scd"), sketch::draw(notation)).unwrap();
    let mut command = crate::common::command();
    command.current_dir(folder.path()).args(["verify", "chart.scd"]).args(arguments);
    if let Some(model) = model {
        std::fs::write(folder.path().join("edited.modest"), model).unwrap();
        command.args(["--against", "edited.modest"]);
    }
    crate::common::run(&mut command)
}

#[test]
fn every_fixture_is_proved_in_both_dialects_and_forms() {
    let folder = walkdir::WalkDir::new(Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures"));
    let entries = folder
        .into_iter()
        .filter_entry(|entry| !["errors", "malformed", "benchmarks"].iter().any(|it| entry.file_name() == *it));
    let is_chart = |path: &PathBuf| {
        path.extension().is_some_and(|it| ["scd", "drawio", "scxml", "puml", "mmd", "md"].iter().any(|end| it == *end))
    };
    let charts: Vec<PathBuf> = entries.map(|entry| entry.unwrap().into_path()).filter(is_chart).collect();
    assert!(charts.len() >= 30);
    for path in charts {
        for (dialect, form) in ["motor", "modest"].into_iter().flat_map(|it| [(it, "paper"), (it, "compact")]) {
            let run = stochart(["verify", path.to_str().unwrap(), "--to", dialect, "--form", form]);
            assert!(run.code == Some(0) && run.stdout.starts_with("proved: "), "{}: {run:#?}", path.display());
        }
    }
}

#[test]
fn some_generated_charts_are_proved() {
    for seed in 0..25 {
        let generated = generate::chart(seed, &Features::ALL);
        let chart = Chart::parse("generated.scd", generated.scd()).unwrap();
        for dialect in DIALECTS.into_iter().filter(|&it| it != Dialect::Motor || !generated.is_beyond_motor()) {
            let verdict = chart.verify(&chart.to_modest(dialect).unwrap().text);
            assert!(verdict.is_proved(), "{verdict}\n{}", generated.notation());
        }
    }
}

#[test]
fn four_independent_switches_have_sixteen_states_and_four_steps_from_each() {
    let run = stochart(["verify", "fixtures/grid.scd", "--json"]).exits(0);
    let verdict: serde_json::Value = serde_json::from_str(&run.stdout).unwrap();
    let expected =
        serde_json::json!({"verdict": "proved", "states": 16, "steps": 1 + 16 * 4, "errors": [], "observers": []});
    assert_eq!(verdict, expected);
}

#[test]
fn a_difference_comes_with_a_shortest_trace() {
    let notation = "* -> A\nA -> B : slow\nB -> C : slow\nC -> D : slow\nA -> C : fast / beep\nD -> A : after(EXP[2])";
    let model = chart(notation).to_modest(Dialect::Modest).unwrap().text.replace("Exponential(2)", "Exponential(3)");
    let run = verify(notation, Some(&model), &[]).exits(1);
    let expected = "\
differs: the model draws EXP[3] for `after(EXP[2])` of `D`, but the chart draws EXP[2] for `after(EXP[2])` of `D`
   1. the chart starts: in `A`
   2. `fast` comes in: takes `fast`, sends `beep`; in `C`
   3. `slow` comes in
  the chart:
      takes `slow`; in `D`; draws EXP[2] for `after(EXP[2])` of `D`
  the model:
      takes `slow`; in `D`; draws EXP[3] for `after(EXP[2])` of `D`
";
    assert_eq!(run.stdout, expected);
    assert!(run.stderr.contains("E0801"));
}

#[test]
fn an_unbounded_counter_is_never_proved() {
    let run =
        verify("declare int n = 0;\n* -> A\nA -> A : after(EXP[1]) / n++", None, &["--max-states", "500"]).exits(3);
    let expected = "undecided: stopped at the limit of states, with 501 states found; no run of up to 500 steps shows a difference\n";
    assert_eq!(run.stdout, expected);
    assert!(run.stderr.contains("`n` has no range") && run.stderr.contains("--max-states 2000"), "{}", run.stderr);
}

#[test]
fn only_the_open_constants_that_matter_need_values() {
    let notation = "declare const real speed;\ndeclare const real unused;\n* -> A\nA -> B : after(EXP[speed])";
    let run = verify(notation, None, &[]).exits(1);
    assert!(run.stderr.contains("-E speed=VALUE") && !run.stderr.contains("-E unused"), "{}", run.stderr);
    verify(notation, None, &["-E", "speed=0.1"]).exits(0);
    // A file that leaves the constant open takes the value too; one that has another value differs.
    let open = chart(notation).to_modest(Dialect::Modest).unwrap().text;
    verify(notation, Some(&open), &["-E", "speed=0.1"]).exits(0);
    verify(notation, Some(&open.replace("real speed;", "real speed = 2;")), &["-E", "speed=0.1"]).exits(1);
}

#[test]
fn an_error_on_both_sides_is_agreement_and_a_warning() {
    let counter = "declare int(0..2) n = 0;\n* -> A\n";
    let cases = [
        ("A -> A : go / n++", "`n` would be 3"),
        ("declare queue 2;\ndeclare input go;\nA -> A : go / go; go", "the queue is full"),
        ("A -> A : after(EXP[2 - n]) / n = min(n + 1, 2)", "rate"),
        ("A -> A : after(1 - n) / n = min(n + 1, 2)", "negative"),
        ("diamond d\nA -> d : go\nd -> A : 1 - n / n = 1\nd -> A : 1 - n", "all weights"),
        ("A -> B : go\nB -> C : [n == 0]\nC -> B : [n == 0]", "for ever"),
    ];
    for (edges, cause) in cases {
        for dialect in ["motor", "modest"] {
            let run = verify(&format!("{counter}{edges}"), None, &["--to", dialect]).exits(0);
            let warning = run.stderr.split("\n\n").find(|problem| problem.contains("W0801"));
            assert!(
                warning.is_some_and(|it| it.contains(cause) && it.contains("1. the chart starts")),
                "{}",
                run.stderr
            );
        }
    }
    verify(&format!("{counter}A -> A : go / n++"), None, &["--strict"]).exits(1);
}

#[test]
fn an_input_that_nothing_awaits_changes_nothing() {
    for edges in ["A -> B : go", "A -> B : go / ping\nB -> A : ping"] {
        let chart = chart(&format!(
            "declare input noise;\ndeclare input hum ~ EXP[1];\ndeclare input off never;\n* -> A\n{edges}"
        ));
        DIALECTS.iter().for_each(|&it| assert!(chart.verify(&chart.to_modest(it).unwrap().text).is_proved()));
    }
    verify("declare input noise;\n* -> A\nA -> B : go", None, &[]).exits(0);
}

#[test]
fn a_model_with_an_error_is_reported_at_its_place() {
    let run = verify("* -> A\nA -> B : go", Some("action go;\nstart; stop"), &[]).exits(1);
    assert!(run.stdout.is_empty() && run.stderr.contains("edited.modest:2:1"), "{}", run.stderr);
}

#[test]
fn the_flaws_of_the_literal_scheme_are_found() {
    let literal = |notation: &str, options: VerifyOptions| {
        let chart = chart(notation);
        assert!(chart.verify(&chart.to_modest(Dialect::Modest).unwrap().text).is_proved());
        chart.verify_with(&chart.to_literal_modest(Dialect::Modest).unwrap().text, options)
    };
    let (plain, hasty) = (VerifyOptions::default(), VerifyOptions::default().assume_urgent());
    let timed = "* -> A\nA -> B : after(EXP[1])";
    assert!(literal(timed, plain).to_string().contains("lets time pass"));
    assert!(literal(timed, hasty).is_proved());

    let flawed = [
        // An edge out of a composite state fires although its source is not active.
        ("state *P {\n* -> A\nA -> B : step\n}\nB -> Out : leave", "the model is in `Out`"),
        // A guard of an outer transition suppresses an inner one although its source is not active.
        ("state *P {\n* -> A\nA -> B : go\n}\nB -> Out : go", "blocks the input `go`"),
        // A region blocks a trigger that only a later state of it awaits.
        ("and *P {\n* -> A\nA -> B : one\nB -> A : two\n--\n* -> C\nC -> D : two\n}", "blocks the input `two`"),
        // An event occurs with no sender.
        ("* -> A\nA -> B : ping\nB -> C : after(1) / ping", "takes `ping`"),
        // A guard reads a region that is halfway through its step.
        ("and *P {\n* -> A\nA -> B : go\n--\n* -> C\nC -> D : [!isIn(A) && !isIn(B)]\n}", "the model can do something"),
        // Two branches into one composite state share a value of `decision`.
        (
            "* -> A\ndiamond d\nA -> d : after(1)\nstate P {\nstate *B\nstate C\nstate D\n}\nd -> C : 1\nd -> D : 1",
            "the",
        ),
    ];
    for (notation, words) in flawed {
        let verdict = literal(notation, hasty);
        assert!(matches!(&verdict, Verdict::Differs { report, .. } if report.contains(words)), "{notation}\n{verdict}");
    }
}
