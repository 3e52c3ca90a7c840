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

const PLANT: &str = "[*] --> Up\nUp --> Down : after(EXP[1])\nDown --> Up : after(EXP[9])";
const CLOCK: &str = "[*] --> Day\nDay --> Night : after(EXP[1])\nNight --> Day : after(EXP[1])";

fn regions(first: &str, second: &str) -> String {
    format!("[*] --> P\nstate P {{\n{first}\n--\n{second}\n}}")
}

#[test]
fn an_edit_that_reads_a_region_which_has_moved_is_warned_of() {
    let project = translated("", &regions(PLANT, CLOCK));
    project.replace("m.modest", "\npar {", "\nproperty Outage = Smax(state_P_1 == Down);\n\npar {");
    assert!(project.run("solve m.modest --strict").exits(0).stdout.contains("0.1000000"));
    project.write("c.puml", plantuml("", &regions(CLOCK, PLANT)));
    assert!(project.run(AGAIN).exits(0).stderr.contains("W1525"));
    for command in ["check m.modest", "solve m.modest", "simulate m.modest --runs 30"] {
        reports(&project, command, ["W1525", "state_P_1 == Down", "write `state_P_2`"]);
    }
}

#[test]
fn a_state_that_an_edit_sets_counts_from_that_moment() {
    let lines = regions("[*] --> A\nA --> B : [go] / out, e\nB --> C : after(8)", "[*] --> L\nL --> M : e");
    let edit = "when urgent(c >= 1 && turn == STABLE) {= state_P_1 = B, turn = DONE =}";
    let project = with_component("bool go = false", &lines, edit);
    let run = project.run("simulate m.modest -p Avg(4,isIn(B)) --runs 10").exits(0);
    assert!(run.stdout.contains(" 0.75"), "{}{}", run.stdout, run.stderr);
}

#[test]
fn a_long_run_value_settles_though_steps_have_several_moves() {
    let machine = |i| {
        format!(
            "[*] --> Up{i}\nUp{i} --> Wait{i} : after(EXP[1]) / up--\nWait{i} --> Fix{i} : [busy == 0 && {}] / busy++\n\
             Fix{i} --> Up{i} : after(EXP[1]) / busy--, up++",
            if i == 1 { "true" } else { "!isIn(Wait1)" }
        )
    };
    let project = translated("int(0..2) up = 2; int(0..1) busy = 0;", &regions(&machine(1), &machine(2)));
    let options = "--max-steps 1e5 --precision 5% --confidence 99.9% --time-limit none --strict --json";
    let run = project.run(&format!("simulate m.modest -p S(up==0) {options}")).exits(0);
    // Two machines and one crew at equal rates: none, one and two are down in the ratio 1 : 2 : 2.
    let result = &serde_json::from_str::<serde_json::Value>(&run.stdout).unwrap()["results"][0];
    assert!((result["estimate"].as_f64().unwrap() - 0.4).abs() < 0.02, "{result}");
}
