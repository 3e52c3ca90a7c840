//! Processes written by hand beside a generated model: each breach of the protocol, and its remedy.

use super::Project;

const LOG: &str = "--\n[*] --> Log\nLog --> Log : after(DET[100])";
const PUMP: &str = "[*] --> Run\nRun --> Tripped : [hot]\nRun --> Tripped : trip";
const SERVER: &str = "[*] --> Idle\nIdle --> Busy : req\nBusy --> Idle : after(DET[2]) / ans";
const HOT: &str = "bool hot = false\ninput trip never";
const TRIPS: &str = "X(T,isIn(Tripped))";
const SERVES: &str = "X(T,isIn(Busy))";

/// A model `m.modest` with the component `Mine`, which has a clock `c`, and a global `seen` for it.
struct Edited(Project);

impl Edited {
    fn new(declarations: &str, arrows: &[&str], body: &str) -> Self {
        let project = Project::new();
        let arrows = arrows.join("\n");
        project.write(
            "c.puml",
            format!("@startuml\nnote as N\ndeclarations\n{declarations}\nend note\n{arrows}\n@enduml"),
        );
        project.run("translate c.puml --to modest -o m.modest").exits(0);
        let model = project.read("m.modest");
        let (code, manifest) = model.split_at(model.find("\n// @stochart").unwrap());
        let (declared, main) = code.rsplit_once("\n\n").unwrap();
        let mine = format!("bool seen;\nprocess Mine() {{\nclock c;\n{body}\n}}");
        project.write("m.modest", format!("{declared}\n\n{mine}\n\npar {{\n:: Mine()\n:: {main}}}\n{manifest}"));
        Self(project)
    }

    fn replace(&self, old: &str, new: &str) -> &Self {
        self.0.replace("m.modest", old, new);
        self
    }

    fn redraw(&self, old: &str, new: &str) -> &Self {
        self.0.replace("c.puml", old, new);
        self.0.run("translate c.puml -o m.modest").exits(0);
        self
    }

    /// `command` reports `code` at the line with `edit`, and says `remedy`.
    #[track_caller]
    fn reports(&self, command: &str, [code, edit, remedy]: [&str; 3]) -> &Self {
        let line = self.0.read("m.modest").lines().position(|line| line.contains(edit)).unwrap() + 1;
        let stderr = self.0.run(command).stderr;
        let place = format!("m.modest:{line}:");
        let is_said = stderr.split("\n\n").any(|it| it.contains(code) && it.contains(&place) && it.contains(remedy));
        assert!(is_said, "`{command}` lacks {code} at line {line} with `{remedy}`:\n{stderr}");
        self
    }

    #[track_caller]
    fn warns(&self, warning: [&str; 3]) -> &Self {
        self.reports("check m.modest", warning).reports("simulate m.modest -p P(<>[T<=3]seen) --runs 2", warning)
    }

    #[track_caller]
    fn locks(&self, edit: &str, remedy: &str) -> &Self {
        self.reports("simulate m.modest -p At(9,seen) --runs 2", ["E1511", edit, remedy]);
        self.reports("check m.modest", ["W1524", edit, remedy])
    }

    /// No protocol is broken, and `property` is `value`.
    #[track_caller]
    fn gives(&self, property: &str, value: f64) -> &Self {
        self.0.run("check --strict m.modest").exits(0);
        let run = self.0.run(&format!("simulate m.modest -p {property} --runs 10")).exits(0);
        let estimate = run.stdout.lines().nth(1).and_then(|row| row.split_whitespace().nth(1)?.parse::<f64>().ok());
        assert_eq!(estimate, Some(value), "{}{}", run.stdout, run.stderr);
        self
    }
}

#[test]
fn a_variable_is_set_with_the_dispatcher_woken() {
    Edited::new(HOT, &[PUMP, LOG], "when urgent(c >= 1) {= hot = true =}")
        .warns(["W1520", "hot = true", "add `turn == STABLE` to its guard and its deadline, and set `turn = DONE`"])
        .replace("(c >= 1) {= hot = true", "(turn == STABLE && c >= 1) {= hot = true, turn = DONE")
        .gives(TRIPS, 1.0)
        .redraw("DET[100]", "DET[50]")
        .gives(TRIPS, 1.0);
}

#[test]
fn a_rate_is_drawn_anew_only_if_the_dispatcher_is_woken() {
    let chart = "[*] --> Run\nRun --> Tripped : rate(speed)";
    Edited::new("int(0..1000) speed = 0", &[chart, LOG], "when urgent(turn == STABLE && c >= 1) {= speed = 1000 =}")
        .warns(["W1520", "speed = 1000", "set `turn = DONE`"])
        .replace("speed = 1000", "speed = 1000, turn = DONE")
        .gives("P(<>[T<=2]isIn(Tripped))", 1.0);
}

#[test]
fn under_inner_priority_the_conflicts_are_settled_anew() {
    let chart = "[*] --> P\nstate P {\n[*] --> A\nA --> Out : [hot]\n--\n[*] --> B\nB --> Tripped : [hot]\n}";
    let chart = format!("state Out\nstate Tripped\n{chart}");
    let heater = "when urgent(turn == STABLE && c >= 1) {= hot = true, turn = DONE =}";
    Edited::new("bool hot = false\npriority inner", &[&chart], heater)
        .warns(["W1520", "hot = true", "set `turn = SELECT`"])
        .replace("hot = true, turn = DONE", "hot = true, turn = SELECT")
        .gives("X(T,isIn(Out))", 1.0);
}

#[test]
fn a_line_added_to_a_state_is_checked_too() {
    Edited::new(HOT, &[PUMP, LOG], "stop")
        .replace(
            ":: when(hot) proceed",
            ":: when urgent(clock_1_Log_Log >= 1 && !hot) {= hot = true =}\n:: when(hot) proceed",
        )
        .warns(["W1520", "hot = true", "set `turn = DONE`"])
        .replace("!hot) {= hot = true", "!hot && turn == STABLE) {= hot = true, turn = DONE")
        .gives(TRIPS, 1.0);
}

#[test]
fn what_the_dispatcher_need_not_notice_is_no_breach() {
    let timed = "[*] --> Run\nRun --> Tripped : after(DET[1]) [hot]";
    Edited::new("bool hot = false", &[timed, LOG], "when urgent(c >= 0.5) {= hot = true =}").gives(TRIPS, 1.0);
    let tick = "--\n[*] --> Log\nLog --> Log : after(DET[2]) / tick";
    Edited::new(HOT, &[PUMP, tick], "do { :: tick {= hot = true =} }")
        .gives(TRIPS, 2.0)
        .replace("hot = true", "hot = true, turn = DONE")
        .reports("check m.modest", ["W1521", "hot = true", "leave `turn` alone here"]);
    Edited::new(HOT, &[PUMP, LOG], "bool hot; when urgent(c >= 1) {= hot = true, seen = true =}")
        .gives("X(T,seen)", 1.0);
}

#[test]
fn the_turn_is_only_handed_to_the_dispatcher() {
    Edited::new(HOT, &[PUMP, LOG], "when urgent(c >= 1) {= hot = true, turn = 7 - 7 =}")
        .warns(["W1521", "hot = true", "add `turn == STABLE` to its guard and its deadline, and set `turn = DONE`"])
        .replace("(c >= 1) {= hot = true, turn = 7 - 7", "(turn == STABLE && c >= 1) {= hot = true, turn = DONE")
        .gives(TRIPS, 1.0);
}

#[test]
fn a_state_is_changed_by_an_input_and_not_by_its_flag() {
    for chart in [&[PUMP, LOG][..], &[PUMP]] {
        let edited = Edited::new("bool hot = false", chart, "when urgent(c >= 1) {= isInTripped = true =}");
        edited.warns(["W1521", "c >= 1", "send that input"]).replace("1) {= isInTripped = true =}", "1) trip");
        edited.gives(TRIPS, 1.0).replace("1) trip", "1) trip; urgent {= isInTripped = false =}");
        edited.reports("check m.modest", ["W1521", "c >= 1", "send that input"]);
    }
    Edited::new(HOT, &[PUMP, LOG], "stop").replace("isInLog = true", "isInTripped = true, isInLog = true").warns([
        "W1521",
        "isInTripped = true, isInLog",
        "send that input",
    ]);
}

#[test]
fn a_queued_event_is_sent_through_the_queue() {
    let send = "when urgent(turn == STABLE && c >= 1) {= queue_1 = EV_req, turn = DONE =}";
    let arrivals = "input req ~ DET[50]";
    Edited::new(arrivals, &[SERVER], "when urgent(c >= 1) req")
        .warns(["W1522", "c >= 1", "write `{= queue_1 = EV_req, turn = DONE =}`"])
        .locks("c >= 1", "write `{= queue_1 = EV_req, turn = DONE =}`")
        .replace("when urgent(c >= 1) req", "when urgent(c >= 1) {= queue_1 = EV_req =}")
        .warns(["W1521", "c >= 1", "when urgent(turn == STABLE && …) {= queue_1 = EV_…, turn = DONE =}"])
        .replace("when urgent(c >= 1) {= queue_1 = EV_req =}", send)
        .gives(SERVES, 1.0);
    let also_sent = "--\n[*] --> Log\nLog --> Log : after(DET[100]) / req";
    Edited::new("input req", &[SERVER, also_sent], "when urgent(c >= 1) req")
        .warns(["W1522", "c >= 1", "declare `input req never;` in the chart, and write"])
        .redraw("input req", "input req never")
        .replace("when urgent(c >= 1) req", send)
        .gives(SERVES, 1.0);
}

#[test]
fn an_input_is_sent_by_one_component_that_says_when() {
    for chart in [&[SERVER, LOG][..], &[SERVER]] {
        Edited::new("input req", chart, "when(c >= 1) req")
            .reports("simulate m.modest", ["E1514", "c >= 1", "`when urgent(g) req`"])
            .replace("when(c >= 1) req", "when urgent(c >= 1) req")
            .gives(SERVES, 1.0)
            .replace(":: Mine()", ":: Mine()\n:: rate(1) req")
            .reports("check m.modest", ["W1522", "rate(1) req", "send from one process"])
            .replace("\n:: rate(1) req", "")
            .gives(SERVES, 1.0);
    }
    Edited::new("input req never", &[SERVER, LOG], "when urgent(c >= 1) req")
        .warns(["W1522", "c >= 1", "remove `input req never;`"])
        .redraw("input req never", "input req")
        .gives(SERVES, 1.0);
}

#[test]
fn only_the_dispatcher_proceeds() {
    Edited::new(HOT, &[PUMP, LOG], "when urgent(c >= 1) proceed {= hot = true =}")
        .warns(["W1522", "c >= 1", "write `{= turn = DONE =}`"])
        .replace("(c >= 1) proceed {= hot = true", "(turn == STABLE && c >= 1) {= hot = true, turn = DONE")
        .gives(TRIPS, 1.0);
}

#[test]
fn a_listener_leaves_an_input_to_the_trace() {
    let edited = Edited::new("input req", &[SERVER, LOG], "do { :: req {= seen = true =} }");
    assert!(edited.0.run("trace m.modest --events req --steps 3").exits(0).stdout.contains("Busy"));
}

#[test]
fn a_component_that_is_not_ready_for_an_output_is_named() {
    let deaf = "when urgent(c >= 1) req;\nwhen(c >= 5) ans {= seen = true =}";
    let ready = "bool sent; do {\n:: when urgent(!sent && c >= 1) req {= sent = true =}\n:: ans {= seen = true =}\n}";
    for chart in [&[SERVER, LOG][..], &[SERVER]] {
        Edited::new("input req", chart, deaf)
            .locks("c >= 5", "one `do` loop, with a line `:: ans {= … =}`")
            .replace("when(c >= 5) ans", "when urgent(c >= 6) tau; ans")
            .locks("c >= 6", "one `do` loop")
            .replace("when urgent(c >= 6) tau; ans", "when(c >= 5) ans")
            .replace(deaf, ready)
            .gives("X(T,seen)", 3.0);
    }
}

#[test]
fn a_handler_that_waits_is_named() {
    for chart in [&[SERVER, LOG][..], &[SERVER]] {
        Edited::new("input req", chart, "when urgent(c >= 1) req")
            .replace("{= isInIdle = false =};", "{= isInIdle = false =};\nwhen(seen) {= seen = false =};")
            .locks("when(seen)", "use `if` with `else`")
            .replace("when(seen) {= seen = false =};", "if (seen) { urgent {= seen = false =} } else { urgent tau };")
            .gives(SERVES, 1.0);
    }
}

#[test]
fn an_output_of_several_regions_is_heard_outside_the_relabel() {
    let chart = "[*] --> A\nA --> A : after(DET[2]) / tick\n--\n[*] --> B\nB --> B : after(DET[3]) / tick";
    let edited = Edited::new("bool hot = false", &[chart], "do { :: tick {= seen = true =} }");
    edited.gives("X(T,seen)", 2.0).replace(":: Mine()\n", "").replace(":: Dispatcher()", ":: Dispatcher()\n:: Mine()");
    edited.reports("check m.modest", ["W1522", "seen = true", "par { :: Mine() :: relabel"]);
}

#[test]
fn states_are_read_between_steps() {
    let chart = "[*] --> Up\nUp --> Up : after(DET[3])\nUp --> Down : [hot]";
    let chart = &format!("{chart}\nUp --> Down : after(DET[2])\nDown --> Down : after(DET[9])");
    Edited::new("bool hot = false", &[chart, LOG], "when urgent(!isInUp) {= seen = true =}")
        .warns(["W1523", "seen = true", "add `turn == STABLE`"])
        .replace("urgent(!isInUp) {= seen", "urgent(turn == STABLE && !isInUp) {= seen")
        .gives("X(T,seen)", 2.0);
    Edited::new("bool hot = false", &[chart], "when urgent(!isInUp) {= seen = true =}")
        .warns(["W1523", "seen = true", "one of the other states"])
        .replace("urgent(!isInUp) {= seen", "urgent(isInDown) {= seen")
        .gives("X(T,seen)", 2.0);
}

#[test]
fn a_sent_input_that_no_transition_takes_is_dropped() {
    for chart in [&[SERVER, LOG][..], &[SERVER]] {
        let edited = Edited::new("input req", chart, "when urgent(c >= 1) req; when urgent(c >= 2) req");
        let trace = edited.0.run("trace m.modest --steps 4").exits(0).stdout;
        assert_eq!(trace.matches("dropped").count(), 1, "{trace}");
    }
}

#[test]
fn no_golden_model_breaks_the_protocol() {
    let files = walkdir::WalkDir::new(concat!(env!("CARGO_MANIFEST_DIR"), "/golden")).into_iter();
    let paths = files.map(|entry| entry.unwrap().into_path());
    let models: Vec<_> = paths.filter(|path| path.extension().is_some_and(|it| it == "modest")).collect();
    assert!(models.len() > 50);
    for path in models {
        let warnings = stochart::check_modest("m.modest", std::fs::read(&path).unwrap()).unwrap();
        assert!(warnings.is_empty(), "{}: {warnings:?}", path.display());
    }
}
