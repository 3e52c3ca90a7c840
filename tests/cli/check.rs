//! `stochart check`, and what a drawing's layout must not change.

use std::fs;

use crate::common::{Run, command, run, stochart};
use crate::sketch;

/// The code of each diagnostic, from `--message-format json`.
fn codes(run: &Run) -> Vec<String> {
    let code = |line| serde_json::from_str::<serde_json::Value>(line).unwrap()["code"].as_str().unwrap().to_owned();
    run.stderr.lines().map(code).collect()
}

/// Runs a command line in a new folder that holds `files`.
fn run_among(files: &[(&str, &str)], arguments: &str) -> Run {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        fs::write(folder.path().join(name), text).unwrap();
    }
    run(command().current_dir(folder.path()).args(arguments.split(' ')))
}

#[test]
fn a_clean_chart_passes_in_silence() {
    let run = stochart(["check", "--strict", "fixtures/etcs_sender.scd"]).exits(0);
    assert_eq!((run.stdout.as_str(), run.stderr.as_str()), ("", ""));
}

#[test]
fn each_faulty_fixture_gives_its_problems_and_no_others() {
    let expected: [(&str, &[&str]); 4] = [
        ("fork_in_one_region", &["E0314"]),
        ("late_decision", &["E0310"]),
        ("no_default", &["E0302"]),
        ("several", &["E0320", "E0317", "W0354", "E0319"]),
    ];
    for (name, expected) in expected {
        let run = stochart(["check", "--message-format=json", &format!("fixtures/errors/{name}.scd")]).exits(1);
        assert_eq!(codes(&run), expected, "{name}");
    }
}

#[test]
fn a_problem_names_its_place_and_a_way_out() {
    let run = stochart(["check", "fixtures/errors/several.scd"]).exits(1);
    for part in
        ["^^^^^ unknown", "on the edge from `Idle` to `Sending`", "did you mean `tries`?", "3 errors, 1 warning\n"]
    {
        assert!(run.stderr.contains(part), "no `{part}` in\n{}", run.stderr);
    }
    let run = stochart(["check", "fixtures/errors/no_default.scd"]).exits(1);
    assert!(run.stderr.contains("`initial Slow;`"));
    stochart(["check", "--strict", "fixtures/errors/no_default.scd", "--declare", "initial Slow;"]).exits(0);
}

#[test]
fn warnings_fail_only_under_strict() {
    let files = [("a.scd", &sketch::draw("state *A\nA -> A : go / n++")[..])];
    assert_eq!(codes(&run_among(&files, "check a.scd --message-format=json").exits(0)), ["W0351"]);
    run_among(&files, "check a.scd --strict").exits(1);
    run_among(&[files[0], ("a.decl", "int n = 0;")], "check a.scd --strict").exits(0);
}

#[test]
fn charts_are_checked_together_and_models_alone() {
    let (gate, car) = (sketch::draw("state *Open"), sketch::draw("state *Waiting\nWaiting -> Gone : [isIn(Open)]"));
    let files = [("gate.scd", &gate[..]), ("car.scd", &car), ("one.modest", "action a; a"), ("two.modest", "a")];
    assert_eq!(codes(&run_among(&files, "check car.scd --message-format=json").exits(1)), ["E0320"]);
    run_among(&files, "check car.scd one.modest gate.scd").exits(0);
    let run = run_among(&files, "check one.modest two.modest").exits(1);
    assert!(run.stderr.contains("two.modest:1:1") && !run.stderr.contains("one.modest"), "{}", run.stderr);
}

#[test]
fn a_file_that_is_no_chart_is_not_taken_for_modest() {
    for (name, text) in [("a.scd", "hello"), ("a.scd", ""), ("a.txt", "\n")] {
        assert_eq!(
            codes(&run_among(&[(name, text)], &format!("check {name} --message-format=json")).exits(1)),
            ["E0329"]
        );
    }
}

#[test]
fn moving_boxes_changes_nothing() {
    let notation = "declare int(0..3) n = 0;\n state *Off\n and On {\n state *A : entry / hello\n state B {\n state H as h\n \
        state *B1\n state B2\n }\n ||\n state *C\n state Off as inner\n diamond d\n }\n bar f\n final end\n \
        Off -> f : start\n f -> h\n f -> inner\n A -> B : tick\n B1 -> B2 : after(2)\n C -> d : after(EXP[1])\n \
        d -> C : 0.5 / tick\n d -> inner : else / n = 1\n inner -> C : tick\n B2 -> A : [isIn(C)]\n On -> Off : halt\n Off -> end : quit";
    let translation = |seed| {
        let drawn = sketch::draw_varied(notation, seed);
        (run_among(&[("a.scd", &drawn)], "translate a.scd --to modest").exits(0).stdout, drawn)
    };
    let (expected, tidy) = translation(0);
    for seed in 1..8 {
        let (found, drawn) = translation(seed);
        assert_ne!(drawn, tidy);
        assert_eq!(found, expected, "seed {seed}");
    }
}
