//! `stochart inspect`.

use serde_json::{Value, json};

use crate::common::{command, run, stochart};
use crate::sketch;

fn inspect(notation: &str, arguments: &[&str]) -> String {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, sketch::draw(notation)).unwrap();
    run(command().arg("inspect").arg(file.path()).args(arguments)).exits(0).stdout
}

fn column(rows: &Value, field: &str) -> Value {
    rows.as_array().unwrap().iter().map(|row| row[field].clone()).collect()
}

#[test]
fn json_has_the_tree_and_each_transitions_scope() {
    let summary: Value =
        serde_json::from_str(&stochart(["inspect", "--json", "fixtures/fork_join.scd"]).exits(0).stdout).unwrap();
    let states = &summary["states"];
    assert_eq!(
        column(states, "name"),
        json!(["", "Idle", "Preparing", "", "Cooking", "Cooked", "", "Laying", "Laid", "Eating"])
    );
    assert_eq!(
        column(states, "kind"),
        json!(["or", "basic", "and", "or", "basic", "basic", "or", "basic", "basic", "basic"])
    );
    assert_eq!(column(states, "parent"), json!([null, 0, 0, 2, 3, 3, 2, 6, 6, 0]));
    let transitions = &summary["transitions"];
    assert_eq!(column(transitions, "sources"), json!([[1], [4], [7], [5, 8], [9]]));
    assert_eq!(column(transitions, "scope"), json!([0, 3, 6, 0, 0]));
    assert_eq!(transitions[0]["branches"][0]["targets"], json!([4, 7]));
}

#[test]
fn means_are_in_the_models_unit_and_follow_the_constants() {
    let chart = "
        declare timeunit min; const real r = 1; const real open;
        * -> A
        A -> A : after(EXP[r/h])
        A -> A : after(UNIF[30 s, 90 s])
        A -> A : after(ERLANG[3, 2])
        A -> A : after(EXP[open])";
    let summary: Value = serde_json::from_str(&inspect(chart, &["--json", "-E", "r=4"])).unwrap();
    assert_eq!(column(&column(&summary["transitions"], "delay"), "mean"), json!([15.0, 1.0, 1.5, null]));
}

#[test]
fn the_start_follows_defaults_through_histories_and_regions() {
    let chart = "
        state *Outer {
            * -> H
            state H
            H -> Y
            state First
            and Both {
                state *X
                state Y
                --
                state *Z
            }
        }";
    let text = inspect(chart, &[]);
    let lines = text.lines().filter(|line| line.starts_with(' ') && line.contains(" *"));
    let active: Vec<&str> = lines.filter_map(|line| line.split_whitespace().next()).collect();
    assert_eq!(active, ["Root", "Outer", "Both", "Both_1", "Y", "Both_2", "Z"], "{text}");
}

#[test]
fn the_text_lists_events_and_every_guess() {
    let text = inspect("* -> A\nA -> B : Key struck [flag set] / n++; ring bell\nB -> A : after(UNIF[3])", &[]);
    assert!(text.contains("Inputs\n  Key struck  (open)\n\nOutputs\n  ring bell\n"), "{text}");
    let (_, guesses) = text.split_once("Guesses\n").unwrap();
    for guessed in ["`Key struck`", "`flag set`", "`n`", "`ring bell`", "`UNIF[0, 3]`"] {
        assert!(guesses.contains(guessed), "{guessed} is not in {guesses}");
    }
}

#[test]
fn a_chart_with_errors_prints_nothing() {
    assert_eq!(stochart(["inspect", "fixtures/errors/no_default.scd"]).exits(1).stdout, "");
}
