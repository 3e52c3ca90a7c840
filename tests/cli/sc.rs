//! `.sc` files in every command.

mod reading;
mod reference;

use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};
use stochart::{Chart, Dialect, Outcome, Proof, ProveOptions, Scheduler, TraceEnd, TraceOptions};

use crate::common::stochart;

const LIFT: &str = "fixtures/sc/lift.sc";
const BRIDGE: &str = "fixtures/sc/bridge.sc";

fn chart(text: &str) -> Chart {
    Chart::parse("test.sc", text).unwrap_or_else(|error| panic!("{error}"))
}

fn fixture(path: &str) -> Chart {
    chart(&std::fs::read_to_string(path).unwrap())
}

fn prove(text: &str) -> Proof {
    let chart = chart(text);
    let proof = chart.prove(&ProveOptions::default()).unwrap();
    for run in proof.results.iter().flat_map(|result| &result.run) {
        let replayed = chart.trace(&TraceOptions::default().replay(run)).unwrap();
        assert!(matches!(replayed.end, TraceEnd::Enough) && replayed.steps == run.steps, "{replayed:?}");
    }
    proof
}

fn verdicts(proof: &Proof) -> String {
    let letter = |outcome| match outcome {
        Outcome::Holds => 'T',
        Outcome::Fails => 'F',
        _ => '?',
    };
    proof.results.iter().map(|result| letter(result.outcome)).collect()
}

/// An or-state with the states `{name}0` and `{name}1`, and a transition from the first to the second.
fn region(name: &str, statements: &str) -> String {
    format!(
        "sc {name}: or sc {name}0: basic sc {name}1: basic init: [{name}0]
         tr go{name}: {statements} [{name}0 -> {name}1] endsc {name}\n"
    )
}

fn regions(declarations: &str, statements: &[&str], rest: &str) -> String {
    let regions = statements.iter().enumerate().map(|(index, it)| region(&format!("R{index}_"), it));
    format!("{declarations}\nsc Top: and {} endsc Top\n{rest}", regions.collect::<String>())
}

#[test]
fn wirsings_examples_have_the_results_of_his_lecture() {
    let stopwatch = fixture("fixtures/sc/stopwatch.sc").prove(&ProveOptions::default()).unwrap();
    assert_eq!((stopwatch.states, &verdicts(&stopwatch)[..]), (20, "TTTTTFFTTT"));
    let classes: Vec<_> = stopwatch.results.iter().filter_map(|result| result.class).collect();
    assert_eq!(classes, ["liveness", "liveness", "neither", "safety", "both"]);
    let bridge = std::fs::read_to_string(BRIDGE).unwrap();
    assert_eq!(verdicts(&prove(&bridge)), "TTTTTFF");
    assert_eq!(verdicts(&prove(&bridge.replace("fair strong", "fair weak"))), "TTFFTTF");
}

#[test]
fn the_statements_of_a_step_read_the_old_state_and_must_agree() {
    let both = "spec: E X (in(R0_1) and in(R1_1))";
    let swap = regions("var x: 0..1 var y: 0..1 = 1", &["x := y", "y := x"], "satisfies spec: E X (x == 1 and y == 0)");
    assert_eq!(verdicts(&prove(&swap)), "T");
    for (second, expected) in [("x := 1", "T"), ("x := 0", "F"), ("x := 2", "F"), ("[x == 1]", "F")] {
        let text = regions("var x: 0..1", &["x := 1", second], &format!("satisfies {both}"));
        assert_eq!(verdicts(&prove(&text)), expected, "{second}");
    }
}

#[test]
fn the_idle_step_clears_the_events_and_may_end_a_deadlock() {
    let text = "event e sc P: or sc P0: basic sc P1: basic init: e [P0] tr go: [not e] [P0 -> P1] endsc P";
    let proof = prove(&format!("{text} satisfies ltl: e and deadlock and X (not deadlock and X G in(P1))"));
    assert_eq!((proof.states, &verdicts(&proof)[..]), (2, "T"));
    assert_eq!(verdicts(&prove(text)), "TTTT");
    let trace = chart(text).trace(&TraceOptions::default()).unwrap();
    let triggers: Vec<_> = trace.steps.iter().map(|step| step.trigger.as_deref()).collect();
    assert_eq!(triggers, [None, Some("(idle)"), Some("go")]);
    assert!(matches!(trace.end, TraceEnd::Halted));
}

#[test]
fn without_requirements_it_looks_for_deadlocks_and_dead_parts() {
    let deadlock = prove(&regions("var b: bool", &["[not b] b := true", "[not b]"], ""));
    assert_eq!(verdicts(&deadlock), "FTTT");
    assert_eq!(deadlock.results[0].run.as_ref().unwrap().steps[1].fired, ["goR0_"]);
    assert!(deadlock.results[0].notes[0].contains("`R1_0`"));
    let stuck = prove(&regions("", &["", "[false]"], "").replace("-> R0_1", "-> R0_0"));
    assert_eq!(verdicts(&stuck), "TFFF");
    assert_eq!(stuck.results[2].notes, ["never active: `R0_1`, `R1_1`"]);
    assert_eq!(stuck.results[3].notes, ["never taken: `goR1_`"]);
}

/// The class `both` says that a formula holds on every sequence of states, whatever the chart does.
#[test]
fn an_msc_means_what_its_formula_means() {
    let random = &mut StdRng::seed_from_u64(1);
    let seen = ["a", "m_out", "n_in"];
    let just = |event: &str| seen.map(|it| format!("{}{it}", if it == event { "" } else { "not " })).join(" and ");
    for _ in 0..12 {
        let (mut items, mut formula, none) = (String::new(), "true".to_owned(), just(""));
        for _ in 0..random.random_range(1..4) {
            let kinds =
                [("action a", "a"), ("out m to Q", "m_out"), ("in n from env", "n_in"), ("cond b", ""), ("cond m", "")];
            let &(item, event) = kinds.choose(random).unwrap();
            items = format!("{item}; {items}");
            formula = match item.strip_prefix("cond ") {
                None => format!("X ({none} U ({} and ({formula})))", just(event)),
                Some(c) => {
                    format!("({c} and ({formula})) or X (({none} and not {c}) U ({none} and {c} and ({formula})))")
                }
            };
        }
        let proof = prove(&format!(
            "action a: P message m: P, Q message n: Q, P var b: bool sc Top: and sc P: basic sc Q: basic endsc Top
             msc story instance P; {items} endinstance; endmsc
             satisfies ltl: story -> ({formula}) ltl: ({formula}) -> story ltl: story"
        ));
        let is_valid: Vec<_> = proof.results.iter().map(|result| result.class.unwrap() == "both").collect();
        assert_eq!(is_valid, [true, true, false], "{items}");
    }
}

#[test]
fn a_run_that_the_chart_cannot_make_is_not_replayed() {
    let lift = std::fs::read_to_string(LIFT).unwrap();
    let proof = prove(&format!("{lift} ltl: F G in(Idle)"));
    let end = |text: &str, run| match chart(text).trace(&TraceOptions::default().replay(run)).unwrap().end {
        TraceEnd::Failed(error) => error.problems()[0].message().to_owned(),
        end => panic!("{end:?}"),
    };
    let crash = proof.results[0].run.as_ref().unwrap();
    assert!(end(&lift.replace("tr start:", "tr start: [not close]"), crash).contains("cannot make step 2"));
    assert!(end(&lift.replace("Leaving -> Moving", "Leaving -> Idle"), crash).contains("step 2 ends otherwise"));
    let mut open_loop = proof.results[3].run.clone().unwrap();
    open_loop.steps.pop();
    assert!(end(&lift, &open_loop).contains("does not repeat"));
}

#[test]
fn formulas_and_numbers_can_be_asked_for() {
    let run = stochart(["prove", LIFT, "--json", "-r", "3", "-r", "E trip", "-r", "ltl: F close_in"]).exits(0);
    let results = serde_json::from_str::<Value>(&run.stdout).unwrap()["results"].take();
    assert_eq!(results[0]["formula"], "in(Closed) ~> in(Open)");
    assert_eq!((&results[1]["name"], &results[2]["class"]), (&json!("E trip"), &json!("liveness")));
    for (formula, expected) in [("4", "has 3"), ("G in(Opne)", "did you mean `Open`"), ("F open open", "the end")] {
        assert!(stochart(["prove", LIFT, "-r", formula]).exits(1).stderr.contains(expected), "{formula}");
    }
}

#[test]
fn a_search_that_meets_a_limit_keeps_what_it_has_found() {
    let counter = "var n: 0..1000000 sc P: or sc S: basic init: [S] tr up: n := n + 1 [S -> S] endsc P
        satisfies ltl: G n < 5 spec: E F n == 7 ltl: G n < 500 spec: A G E F n == 0";
    let proof = chart(counter).prove(&ProveOptions::default().max_states(100)).unwrap();
    assert_eq!(verdicts(&proof), "FT??");
    assert!(proof.notes[1].starts_with("`n` grows"), "{:?}", proof.notes);
}

/// The longest stretch of steps in which `waits` holds of the active states.
fn longest_wait(text: &str, scheduler: Scheduler, waits: &str) -> usize {
    let trace = chart(text).trace(&TraceOptions::default().scheduler(scheduler).steps(600)).unwrap();
    trace.steps.split(|step| !step.active.iter().any(|state| state == waits)).map(<[_]>::len).max().unwrap()
}

#[test]
fn round_robin_is_weakly_fair_and_the_priority_list_strongly() {
    // `leave` is enabled in every other step, and the round robin offers it the steps between those.
    let text = "var b: bool sc P: or sc Wait: basic sc Done: basic init: [Wait]
        tr flip: b := not b [Wait -> Wait] tr leave: [not b] [Wait -> Done] endsc P
        satisfies fair weak flip fair strong leave";
    assert_eq!(longest_wait(text, Scheduler::RoundRobin, "Wait"), 601);
    assert_eq!(longest_wait(text, Scheduler::PriorityList, "Wait"), 3);
    assert_eq!(longest_wait(&text.replace("[not b] ", ""), Scheduler::RoundRobin, "Wait"), 2);
    // Three other actions can each have one turn first.
    let bridge = std::fs::read_to_string(BRIDGE).unwrap();
    assert!((1..=4).contains(&longest_wait(&bridge, Scheduler::RoundRobin, "onbridgeW")));
}

#[test]
fn inspect_and_render_show_all_parts() {
    let summary: Value = serde_json::from_str(&stochart(["inspect", "--json", LIFT]).exits(0).stdout).unwrap();
    assert_eq!(summary["sc"]["messages"][0], json!({"name": "close", "sender": 1, "receiver": 5}));
    assert_eq!(summary["sc"]["mscs"][0]["instances"][0]["items"], json!(["out close", "cond in(Moving)", "out open"]));
    assert_eq!(summary["transitions"][0]["branches"][0]["actions"], json!(["out(close)"]));
    let text = format!(
        "sc Z: or sc Y: and {}{} sc Lone: basic endsc Y sc Out: basic init: [Y]
         tr join: [P1, Q1 -> Out] tr back: [Out -> P, h*(Q)] tr wide: [P1 -> P0] tr bad: [Out -> Nowhere] endsc Z",
        region("P", ""),
        region("Q", "[1 < 2]")
    );
    let picture = stochart::Loader::new("test.sc", text).render().unwrap();
    for part in [">Lone<", ">join<", ">(and join)<", ">back<", ">H*<", ">wide (leaves Y)<", "[1 &lt; 2]", "E2203"] {
        assert!(picture.svg.contains(part), "{part}");
    }
}

#[test]
fn the_report_marks_each_steps_states_and_transition_in_the_diagram() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("lift.html");
    stochart(["prove", LIFT, "-r", "1", "--report", path.to_str().unwrap()]).exits(1);
    let page = std::fs::read_to_string(path).unwrap();
    let last_step = page.split_once(r#"data-step="2""#).unwrap().1;
    let marked = |attribute: &str| -> String {
        let handles = last_step.split_once(attribute).unwrap().1.split('"').nth(1).unwrap().split_whitespace();
        handles.map(|handle| page.lines().find(|line| line.contains(&format!(" {handle}\""))).unwrap()).collect()
    };
    assert!(marked("data-active").contains(">Moving<") && !marked("data-active").contains(">Leaving<"));
    assert!(marked("data-fired").contains(">start<"));
}

#[test]
fn what_needs_time_says_so() {
    for arguments in [
        &["translate", LIFT][..],
        &["verify", LIFT],
        &["simulate", LIFT],
        &["prove", LIFT, "--zones"],
        &["check", LIFT, "fixtures/coin.scd"],
        &["check", LIFT, "-E", "n=1"],
        &["trace", LIFT, "--until", "3"],
        &["trace", LIFT, "--events", "close"],
        &["prove", LIFT, "--almost-surely"],
    ] {
        assert!(stochart(arguments).exits(1).stderr.contains("E2210"), "{arguments:?}");
    }
    assert!(stochart(["trace", LIFT, "--scheduler", "round-robin"]).exits(1).stderr.contains("no `fair` line"));
    assert!(stochart(["trace", "fixtures/coin.scd", "--scheduler", "round-robin"]).exits(1).stderr.contains("`.sc`"));
    assert_eq!(fixture(LIFT).to_modest(Dialect::Modest).unwrap_err().problems()[0].code(), "E2210");
}
