//! Statecharts that strangers drew: each translates, at once or after following its error's advice.

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::common::{command, run, stochart};
use crate::shared;

fn public(name: &str) -> String {
    fs::read_to_string(shared("public/tcm").join(name)).unwrap()
}

/// The diagnostics of translating `text` into each dialect. What translates must pass `check`.
fn translate(text: &str, arguments: &[&str], code: i32) -> Vec<Value> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("chart.scd"), text).unwrap();
    let in_folder =
        |words: &[&str], arguments: &[&str]| run(command().current_dir(folder.path()).args(words).args(arguments));
    let mut problems = Vec::new();
    for dialect in ["motor", "modest"] {
        let translated =
            in_folder(&["translate", "chart.scd", "--message-format=json", "--to", dialect], arguments).exits(code);
        problems.extend(translated.stderr.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()));
        if code == 0 {
            fs::write(folder.path().join("model.modest"), translated.stdout).unwrap();
            in_folder(&["check", "model.modest"], &[]).exits(0);
        }
    }
    problems
}

/// The advice of the one error that `text` has.
fn advice(text: &str, code: &str) -> String {
    let mut errors = translate(text, &[], 1);
    errors.retain(|problem| problem["severity"] == "error");
    errors.dedup();
    let [error] = &errors[..] else { panic!("{errors:#?}") };
    assert_eq!(error["code"], code);
    error["help"].as_str().unwrap().to_owned()
}

fn has_warning(problems: &[Value], code: &str, about: &str) -> bool {
    problems.iter().any(|problem| problem["code"] == code && problem["message"].as_str().unwrap().contains(about))
}

/// As the editor deletes subjects: with their shapes.
fn without(text: &str, ids: &[u32]) -> String {
    let is_deleted = |section: &&str| {
        ids.iter()
            .any(|id| section.contains(&format!(" {id}\n{{\n")) || section.contains(&format!("{{ Subject {id} }}")))
    };
    text.split_inclusive("\n}\n").filter(|section| !is_deleted(section)).collect()
}

#[test]
fn these_tests_cover_every_public_statechart() {
    let names =
        fs::read_dir(shared("public/tcm")).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let mut charts: Vec<String> =
        names.filter(|name| Path::new(name).extension().is_some_and(|end| end == "scd")).collect();
    charts.sort();
    assert_eq!(charts, ["EGADSR.scd", "eg1.scd", "kid-statechart.scd", "state_diagram.scd"]);
}

#[test]
fn the_envelope_generators_translate_with_warnings_and_run_as_drawn() {
    for name in ["eg1.scd", "EGADSR.scd"] {
        let problems = translate(&public(name), &[], 0);
        assert!(has_warning(&problems, "W0352", "AttackHold flag set"));
        assert!(has_warning(&problems, "W0350", "Voice released"));

        // The way through the drawing with no hold and with infinite sustain.
        let path = shared("public/tcm").join(name);
        let events = "Voice triggered,Attack time reached,Decay_1 time reached,Voice released";
        let flags = "AttackHold_flag_set=false,InfiniteSustain_flag_set=true";
        let trace = stochart(["trace", path.to_str().unwrap(), "--json", "--events", events, "-E", flags]).exits(0);
        let steps =
            trace.stdout.lines().skip(1).map(|line| serde_json::from_str::<Value>(line).unwrap()["active"][0].clone());
        assert_eq!(steps.collect::<Vec<_>>(), ["Attack", "Decay_1", "Sustain", "Release"]);
    }
}

#[test]
fn the_chart_without_a_dot_translates_with_the_declaration_that_it_is_offered() {
    let text = public("kid-statechart.scd");
    let advice = advice(&text, "E0302");
    let declaration = advice.split('`').nth(1).unwrap();
    assert_eq!(declaration, "initial Stand;");
    translate(&text, &["--declare", declaration], 0);
}

#[test]
fn the_vending_machine_translates_once_its_dead_bar_is_deleted() {
    let text = public("state_diagram.scd");
    assert!(advice(&text, "E0306").ends_with("delete the bar and its edges"));
    let problems = translate(&without(&text, &[11, 24, 26]), &[], 0);
    assert!(has_warning(&problems, "W0357", "`!is_number`") && has_warning(&problems, "W0357", "`is_number`"));
    assert!(!has_warning(&problems, "W0357", "previous_state"));
}
