//! Hand edits and components in the compact form.

use crate::common::plantuml;
use crate::edits::Project;

const RING: &str =
    "[*] --> Up\nUp --> Down : after(EXP[1])\nDown --> Test : after(EXP[2])\nTest --> Up : after(EXP[3])";
const AGAIN: &str = "translate c.puml -o m.modest";

fn translated(declarations: &str, lines: &str) -> Project {
    let project = Project::new();
    project.write("c.puml", plantuml(declarations, lines));
    project.run("translate c.puml --to modest --form compact -o m.modest").exits(0);
    project
}

/// Adds the component `Mine`, which has a global `seen`.
fn with_component(declarations: &str, lines: &str, body: &str) -> Project {
    let project = translated(declarations, lines);
    let model = project.read("m.modest");
    let (code, manifest) = model.split_at(model.find("\n// @stochart").unwrap());
    let (declared, main) = code.rsplit_once("\n\n").unwrap();
    let main = match main.contains("par {") {
        true => main.replace("par {", "par {\n:: Mine()"),
        false => format!("par {{\n:: Mine()\n:: {main}}}\n"),
    };
    project.write(
        "m.modest",
        format!("{declared}\n\nbool seen;\nprocess Mine() {{\nclock c;\n{body}\n}}\n\n{main}{manifest}"),
    );
    project
}

/// `command` reports `code` at the line with `edit`, and says `remedy`.
#[track_caller]
fn reports(project: &Project, command: &str, [code, edit, remedy]: [&str; 3]) {
    let line = project.read("m.modest").lines().position(|line| line.contains(edit)).unwrap() + 1;
    let (stderr, place) = (project.run(command).stderr, format!("m.modest:{line}:"));
    let is_said = stderr.split("\n\n").any(|it| it.contains(code) && it.contains(&place) && it.contains(remedy));
    assert!(is_said, "`{command}` lacks {code} at line {line} with `{remedy}`:\n{stderr}");
}

#[track_caller]
fn gives(project: &Project, property: &str, value: f64) {
    project.run("check --strict m.modest").exits(0);
    let run = project.run(&format!("simulate m.modest -p {property} --runs 10")).exits(0);
    let estimate = run.stdout.lines().nth(1).and_then(|row| row.split_whitespace().nth(1)?.parse::<f64>().ok());
    assert_eq!(estimate, Some(value), "{}{}", run.stdout, run.stderr);
}

#[test]
fn a_file_keeps_its_form_and_its_edits_also_through_a_renaming() {
    let project = translated("", RING);
    project.replace("m.modest", "{= state = Down =}", "{= state = Down, n++ =}");
    project.replace("m.modest", "process Root", "int n;\nproperty Mine = Pmax(<> state == Down);\n\nprocess Root");
    assert!(project.run("diff m.modest").exits(0).stdout.contains("+int n;"));
    project.replace("c.puml", "EXP[3]", "EXP[4]");
    project.run(AGAIN).exits(0);
    project.replace("c.puml", "Down", "Broken");
    project.run(AGAIN).exits(0);
    let merged = project.read("m.modest");
    for part in ["@form compact", "rate(4)", "{= state = Broken, n++ =}", "<> state == Broken"] {
        assert!(merged.contains(part) && !merged.contains("Down"), "no `{part}` in:\n{merged}");
    }
    project.run("verify c.puml --against m.modest").exits(0);
}

#[test]
fn an_unedited_file_changes_its_form_when_asked() {
    let project = translated("", RING);
    project.run(&format!("{AGAIN} --form paper")).exits(0);
    assert_eq!(project.read("m.modest"), project.run("translate c.puml --to modest").stdout);
}

#[test]
fn golden_files_of_the_compact_form_get_a_verdict() {
    let project = Project::new();
    project.write("fixtures/a.puml", plantuml("", RING));
    project.write("fixtures/a.toml", "version = 1\nform = \"compact\"");
    project.run("golden --bless").exits(0);
    assert!(project.read("golden/modest/a.modest").contains("rate(3)"));
    project.replace("fixtures/a.puml", "EXP[3]", "EXP[4]");
    assert!(project.run("golden").exits(1).stdout.contains("the model has the rate 3 for `after(EXP[4])`"));
}

const SERVER: &str = "[*] --> Idle\nIdle --> Busy : req\nBusy --> Idle : after(DET[2]) / ans";

#[test]
fn a_component_sends_waits_reads_and_sets() {
    let client = "do { :: when urgent(c >= 1 && !seen && state == Idle) req :: ans {= seen = true =} }";
    gives(&with_component("", SERVER, client), "X(T,seen)", 3.0);
    let pump =
        with_component("bool hot = false", "[*] --> Run\nRun --> Off : [hot]", "when urgent(c >= 1) {= hot = true =}");
    gives(&pump, "X(T,isIn(Off))", 1.0);
}

#[test]
fn a_component_must_leave_states_and_the_queue_alone() {
    let project = with_component("input req never", SERVER, "when urgent(c >= 1) {= state = Busy =}");
    reports(&project, "check m.modest", ["W1521", "c >= 1", "a new input"]);

    let lines = "[*] --> A\nA --> B : after(9) / go\n--\n[*] --> C\nC --> D : go";
    reports(
        &with_component("", lines, "when urgent(c >= 1) go"),
        "check m.modest",
        ["W1522", "c >= 1", "queue_1 = EV_go"],
    );
    let project = with_component("", lines, "when urgent(c >= 1) {= queue_1 = EV_go =}");
    reports(&project, "check m.modest", ["W1521", "c >= 1", "queue_1 == NONE"]);
    project.replace("m.modest", "c >= 1", "c >= 1 && queue_1 == NONE");
    gives(&project, "X(T,isIn(D))", 1.0);
}

#[test]
fn a_component_must_wake_a_dispatcher_that_has_a_token() {
    let lines = "[*] --> A\nA --> B : [hot]\n--\n[*] --> C\nC --> D : [hot]";
    let project = with_component("bool hot = false", lines, "when urgent(turn == STABLE && c >= 1) {= hot = true =}");
    reports(&project, "check m.modest", ["W1520", "c >= 1", "turn = DONE"]);
    project.replace("m.modest", "{= hot = true =}", "{= hot = true, turn = DONE =}");
    gives(&project, "X(T,isIn(D))", 1.0);
}

#[test]
fn a_blocked_step_of_a_markov_automaton_is_a_time_lock() {
    let lines = "[*] --> A\nA --> A : after(EXP[9]) / tick\n--\n[*] --> C\nC --> C : after(EXP[1])";
    let project = with_component("", lines, "tick {= seen = true =}; stop");
    reports(
        &project,
        "simulate m.modest -p At(9,seen) --runs 2",
        ["E1511", "seen = true", "accept `tick` at all times"],
    );
    reports(&project, "check m.modest", ["W1524", "seen = true", "accept `tick` at all times"]);
}

#[test]
fn an_output_with_two_senders_has_one_receiver() {
    let lines = "[*] --> A\nA --> B : after(1) / tick\n--\n[*] --> C\nC --> D : after(2) / tick";
    let project = with_component("", lines, "do { :: tick? {= seen = true =} }");
    reports(&project, "check m.modest", ["W1522", "seen = true", "delete the line `tick?` of `Outputs`"]);
    project.replace("m.modest", ":: tick?\n", ":: stop\n");
    gives(&project, "X(T,seen)", 1.0);
}
