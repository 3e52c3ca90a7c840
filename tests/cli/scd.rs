//! TSCD files through the binary, and `stochart new`.

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::common::{Run, command, run, stochart};
use crate::sketch;

const DRAWN: &str = include_str!("../../fixtures/gui_drawn.scd");

fn in_folder(folder: &Path, arguments: &[&str]) -> Run {
    run(command().current_dir(folder).args(arguments))
}

fn translate(bytes: impl AsRef<[u8]>) -> Run {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("chart.scd"), bytes).unwrap();
    in_folder(folder.path(), &["translate", "chart.scd"])
}

#[test]
fn encodings_and_line_ends_change_nothing() {
    let text = DRAWN.replace("Hot", "Heiß");
    let model = translate(&text).exits(0).stdout;
    assert!(model.contains("Heiß"));
    let latin_1: Vec<u8> = text.chars().map(|c| c as u8).collect();
    for bytes in [latin_1, format!("\u{feff}{}", text.replace('\n', "\r\n")).into(), text.replace('\n', "\r").into()] {
        assert_eq!(translate(bytes).exits(0).stdout, model);
    }
}

#[test]
fn the_parent_field_changes_nothing() {
    assert_eq!(translate(DRAWN.replace("Parent 1", "Parent 9")).exits(0).stdout, translate(DRAWN).stdout);
}

#[test]
fn layout_changes_nothing() {
    let notation =
        "and Top {\nstate *A\nA -> B : go\n||\nstate *C {\nstate *D\n}\n--\nstate *E\n||\nstate *F\nF -> G : go\n}";
    let model = translate(sketch::draw(notation)).exits(0).stdout;
    for seed in 1..8 {
        assert_eq!(translate(sketch::draw_varied(notation, seed)).exits(0).stdout, model, "seed {seed}");
    }
}

#[test]
fn curved_and_bent_lines_make_three_regions() {
    let inspected = stochart(["inspect", "--json", "fixtures/geometry/curved_and_bent.scd"]).exits(0);
    let states = serde_json::from_str::<Value>(&inspected.stdout).unwrap()["states"].take();
    let parent =
        |name: &str| states.as_array().unwrap().iter().find(|state| state["name"] == name).unwrap()["parent"].as_u64();
    let [slow, fast, lit, cool, warm] = ["Slow", "Fast", "Lit", "Cool", "Warm"].map(parent);
    assert!(slow == fast && fast < lit && lit < cool && cool == warm, "{states}");
}

#[test]
fn every_misplaced_box_is_reported_in_one_run() {
    let moved = DRAWN.replace("Position 210 170", "Position 210 280").replace("Position 490 410", "Position 600 410");
    let refusal = translate(moved).exits(1);
    for message in
        ["state `Slow` straddles an and-line of and-state `On`", "state `Hot` straddles the border of and-state `On`"]
    {
        assert!(refusal.stderr.contains(message) && refusal.stdout.is_empty(), "{refusal:?}");
    }
}

#[test]
fn another_kind_of_diagram_is_refused_by_name() {
    let refusal = translate(DRAWN.replace("Statechart Diagram", "Use Case Diagram")).exits(1).stderr;
    assert!(refusal.contains("this is a TCM `Use Case Diagram`, not a statechart"), "{refusal}");
}

#[test]
fn a_new_chart_is_clean_and_simulates() {
    let folder = tempfile::tempdir().unwrap();
    for (argument, file) in [("pump", "pump.scd"), ("pump.drawio", "pump.drawio")] {
        in_folder(folder.path(), &["new", argument]).exits(0);
        let simulated =
            in_folder(folder.path(), &["simulate", file, "--strict", "--json", "--seed=1", "--precision=0.05"])
                .exits(0);
        let results = serde_json::from_str::<Value>(&simulated.stdout).unwrap()["results"].take();
        // A cycle has 100 h up and 0.9 · 0.5 + 0.1 · 8 h down. The tenth failure, on average, is a repair.
        for (index, exact) in [100.0 / 101.25, 10.0 * 100.0 + 9.0 * 0.5].into_iter().enumerate() {
            let [low, high] = ["low", "high"].map(|bound| results[index][bound].as_f64().unwrap());
            assert!((low.midpoint(high) - exact).abs() < high - low, "{results}");
        }
    }
    let printed = stochart(["new"]).exits(0).stdout;
    assert_eq!(fs::read_to_string(folder.path().join("pump.scd")).unwrap(), printed.replace("starter.scd", "pump.scd"));
}

#[test]
fn new_overwrites_nothing_and_knows_two_formats() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("mine.scd"), "mine").unwrap();
    for arguments in [&["new", "mine.scd"][..], &["new", "mine"], &["new", "-o", "mine.scd"], &["new", "."]] {
        assert!(in_folder(folder.path(), arguments).exits(1).stderr.contains("exists already"));
    }
    assert!(in_folder(folder.path(), &["new", "mine.dot"]).exits(2).stderr.contains("no starter for `.dot`"));
    assert_eq!(fs::read_to_string(folder.path().join("mine.scd")).unwrap(), "mine");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}
