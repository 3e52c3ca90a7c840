//! `stochart trace`.

use serde_json::{Value, json};

use crate::common::{Run, stochart};
use crate::sketch;

fn trace_text(text: &str, arguments: &[&str]) -> Run {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("chart");
    std::fs::write(&path, text).unwrap();
    stochart(["trace", path.to_str().unwrap()].iter().chain(arguments))
}

fn trace(notation: &str, arguments: &[&str]) -> Run {
    trace_text(&sketch::draw(notation), arguments)
}

fn objects(run: &Run) -> Vec<Value> {
    run.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// The field `name` of each line.
fn column(run: &Run, name: &str) -> Value {
    objects(run).iter().map(|line| line[name].clone()).collect()
}

const DOOR: &str = "declare int(0..2) n = 0; input smash never;
    * -> Shut
    Shut -> Open : push hard / n++; creak
    Open -> Shut : pull
    Open -> Shut : after(5)
    Shut -> Broken : smash";

#[test]
fn events_arrive_at_time_zero_and_then_time_passes() {
    let run = trace(DOOR, &["--events", "push hard,pull, push_hard", "--json"]).exits(0);
    assert_eq!(column(&run, "time"), json!([0.0, 0.0, 0.0, 0.0, 5.0]));
    assert_eq!(column(&run, "trigger"), json!([null, "push hard", "pull", "push hard", "after(DET[5])"]));
    assert_eq!(column(&run, "active"), json!([["Shut"], ["Open"], ["Shut"], ["Open"], ["Shut"]]));
    assert_eq!((&objects(&run)[3]["variables"], &objects(&run)[3]["sent"]), (&json!({"n": 2}), &json!(["creak"])));
    assert_eq!(objects(&trace(DOOR, &["--events", "push hard", "--until", "4.9", "--json"]).exits(0)).len(), 2);
}

#[test]
fn the_table_shows_changes_and_dropped_events() {
    let run = trace(DOOR, &["--events", "pull,push hard"]).exits(0);
    let expected = "        time  trigger                   active states
      0.0000  (start)                   Shut; n = 0
      0.0000  pull                      (dropped)
      0.0000  push hard                 Open; n = 1; sends creak
      5.0000  after(DET[5])             Shut
";
    assert_eq!(run.stdout, expected);
    assert_eq!(objects(&trace(DOOR, &["--events", "pull", "--json"])).len(), 1);
    assert_eq!(column(&trace(DOOR, &["--events", "pull", "--json", "--dropped"]), "dropped"), json!([null, true]));
}

#[test]
fn an_event_that_cannot_arrive_is_dropped_with_a_warning() {
    for (event, advice) in [("pul", "did you mean `pull`?"), ("creak", "the model awaits"), ("smash", "`never`")] {
        let run = trace(DOOR, &["--events", event, "--json"]).exits(0);
        assert!(run.stderr.contains("warning[W0709]") && run.stderr.contains(advice), "{}", run.stderr);
        assert_eq!(objects(&run).len(), 1);
    }
}

#[test]
fn states_that_share_a_name_are_told_apart() {
    let chart = "and *P {\nstate *Left {\nstate *Idle as a\n}\n--\nstate *Right {\nstate *Idle as b\n}\n}";
    assert!(trace(chart, &[]).exits(0).stdout.contains("Left.Idle, Right.Idle"));
    assert_eq!(column(&trace(chart, &["--json"]), "active"), json!([["Idle", "Idle"]]));
}

#[test]
fn a_seed_fixes_the_run_and_an_endless_one_ends() {
    let run = |seed| stochart(["trace", "fixtures/repair.scd", "--json", "--seed", seed]).exits(0);
    assert_eq!(run("7").stdout, run("7").stdout);
    assert_ne!(run("7").stdout, run("8").stdout);
    assert_eq!(objects(&run("7")).len(), 101);
    assert!(run("7").stderr.contains("The run goes on"));
}

#[test]
fn too_few_steps_for_what_was_asked_is_a_limit() {
    let ticking = "* -> A\nA -> A : after(1)";
    assert_eq!(objects(&trace(ticking, &["--json", "--steps", "3"]).exits(0)).len(), 4);
    trace(ticking, &["--steps", "3", "--until", "3.5"]).exits(0);
    assert!(trace(ticking, &["--steps", "3", "--until", "4"]).exits(3).stderr.contains("E0711"));
    trace(ticking, &["--until", "-1"]).exits(2);
}

#[test]
fn a_run_time_error_follows_the_steps_that_led_to_it() {
    let run = trace(DOOR, &["--events", "push hard,pull,push hard,pull,push hard", "--json"]).exits(1);
    assert_eq!(objects(&run).len(), 5);
    assert!(run.stderr.contains("error[E0701]: `n` would be 3, outside its range 0..2"), "{}", run.stderr);
}

#[test]
fn a_cycle_without_time_is_reported_after_a_few_lines() {
    let run = trace("* -> A\nA -> B : go / ping\nB -> B : ping / ping", &["--events", "go"]).exits(1);
    assert!(run.stderr.contains("error[E0706]") && run.stdout.lines().count() < 110, "{}", run.stderr);
    assert!(run.stderr.contains("ping / ping") && !run.stderr.contains("go / ping"), "{}", run.stderr);
}

#[test]
fn open_choices_and_open_constants_are_named() {
    let run = trace("* -> A\nA -> B : go\nA -> C : go", &["--events", "go"]).exits(0);
    assert!(run.stderr.contains("warning[W0710]"), "{}", run.stderr);
    let open = "declare const real rate;\n* -> A\nA -> B : after(EXP[rate])";
    assert!(trace(open, &[]).exits(1).stderr.contains("-E rate=VALUE"));
    trace(open, &["-E", "rate=2"]).exits(0);
}

#[test]
fn scxml_inputs_match_by_dotted_prefix() {
    let scxml = "<scxml xmlns='http://www.w3.org/2005/07/scxml' version='1.0'>
        <state id='a'><transition event='door' target='b'/></state>
        <state id='b'><transition event='door.open' target='a'/><transition event='*' target='c'/></state>
        <state id='c'/></scxml>";
    let run = trace_text(scxml, &["--events", "doorbell,door.shut,door.open.wide,door.open,doorbell", "--json"]);
    assert_eq!(column(&run, "active"), json!([["a"], ["b"], ["a"], ["b"], ["c"]]));
    assert_eq!(column(&run, "trigger"), json!([null, "door.shut", "door.open.wide", "door.open", "doorbell"]));
}
