//! `prove` on scenarios.

use stochart::{Finding, Loader, Outcome, ProveOptions, TraceEnd, TraceOptions};

use super::{chart_verdicts, codes, example, scenario, watched};
use crate::common::{plantuml, stochart};

/// The verdict on the scenario `name`. The chart can make its run, with the times that it has.
fn verdict_on(loader: &Loader, name: &str, options: &ProveOptions) -> Finding {
    let finding = loader.prove(options).unwrap().results.into_iter().find(|finding| finding.name == name).unwrap();
    if let Some(run) = &finding.run {
        let end = loader.trace(&TraceOptions::default().replay(run)).unwrap().end;
        assert!(!matches!(end, TraceEnd::Failed(_)), "{finding:?}: {end:?}");
    }
    finding
}

fn verdict(declarations: &str, chart: &str, scenarios: &str) -> Finding {
    verdict_on(&watched(declarations, chart, scenarios), "S", &ProveOptions::default())
}

fn outcome(declarations: &str, chart: &str, lines: &str) -> Outcome {
    verdict(declarations, chart, &scenario("S", lines)).outcome
}

const ANSWERS: &str = "group prechart | C -> S : ask | end | S -> C : answer";

#[test]
fn each_known_verdict_is_found() {
    let known = chart_verdicts();
    assert_eq!(known.len(), 20);
    for verdict in known {
        let finding = verdict_on(&verdict.loader, &verdict.name, &ProveOptions::default());
        assert_eq!(finding.outcome, if verdict.holds { Outcome::Holds } else { Outcome::Fails }, "{finding:?}");
        assert_eq!(finding.run.is_some(), verdict.holds == verdict.property.contains("occurred"), "{finding:?}");
    }
}

#[test]
fn a_violation_says_what_went_wrong_and_at_which_line() {
    let place = |file: &str, name: &str, text: &str| {
        let lines = super::scenarios_of(file);
        let mut own = lines.lines().zip(1..).skip_while(|(line, _)| *line != format!("@startuml {name}"));
        format!("({file}.puml:{})", own.find(|(line, _)| line.contains(text)).unwrap().1)
    };
    let cases = [
        ("retry", "AlwaysRecovers", "`isIn(Done)` § never holds", "isIn(Done)"),
        ("retry", "NeverTwice", "the condition `tries < 2` § is false", "tries < 2"),
        ("repair", "RepairedInTime", "the bound of 8 s § runs out while the scenario waits for `isIn(Up)`", "within"),
        ("broadcast", "EchoAtOnce", "`ping` § is forbidden in the last step: the scenario waits for `echo`", "ping"),
    ];
    for (file, name, expected, line) in cases {
        let notes = verdict_on(&example(file), name, &ProveOptions::default()).notes;
        assert!(notes[0].starts_with(&expected.replace('§', &place(file, name, line))), "{notes:?}");
    }
    let chart = "[*] --> A | A --> B : after(1) / ask | B --> C : after(1)";
    assert_eq!(verdict("", chart, &scenario("S", ANSWERS)).notes, ["`answer` (scenarios.puml:5) never comes"]);
    let guarded = ANSWERS.replace("S -> C : answer", "group while isIn(B) | S -> C : answer | end");
    assert!(
        verdict("", chart, &scenario("S", &guarded)).notes[0].starts_with("the invariant `isIn(B)` (scenarios.puml:5)")
    );
}

#[test]
fn timers_and_arrivals_come_in_the_end_but_other_inputs_need_not() {
    let chart = |trigger: &str| {
        format!("[*] --> A | A --> B : after(EXP[1]) / ask | B --> C : {trigger} / answer | B : noise /")
    };
    let with =
        |declarations, trigger| outcome(declarations, &chart(trigger).replace("noise /", "noise / tick"), ANSWERS);
    assert_eq!(with("", "after(EXP[1])"), Outcome::Holds);
    assert_eq!(with("input go ~ EXP[1];", "go"), Outcome::Holds);
    assert_eq!(with("", "go"), Outcome::Fails);
}

#[test]
fn a_copy_that_others_follow_is_not_stuck() {
    // After each step some copy waits for the next beat, but never the same one.
    let beats = "header lsc: universal | S -> C : beat";
    assert_eq!(outcome("", "[*] --> A | A --> A : after(1) / beat", beats), Outcome::Holds);
    assert_eq!(
        outcome("", "[*] --> A | A --> A : after(EXP[1]) / beat | A --> B : after(EXP[1])", beats),
        Outcome::Fails
    );
}

#[test]
fn losing_every_time_has_probability_0() {
    let chart = "[*] --> A | A --> B : after(1) / ask | state c <<choice>> | B --> c : after(1) | c --> B : 0.5 | c --> C : 0.5 / answer";
    let loader = watched("", chart, &scenario("S", ANSWERS));
    assert_eq!(verdict_on(&loader, "S", &ProveOptions::default()).outcome, Outcome::Fails);
    assert_eq!(verdict_on(&loader, "S", &ProveOptions::default().almost_surely()).outcome, Outcome::Holds);
}

#[test]
fn a_forbidden_input_cuts_the_run_off_if_an_actor_sends_it() {
    let chart = "[*] --> Idle | Idle --> Busy : ask | Busy --> Idle : after(1) / answer";
    assert_eq!(outcome("", chart, ANSWERS), Outcome::Fails);
    assert_eq!(outcome("", chart, &format!("actor C | {ANSWERS}")), Outcome::Holds);
    // One scenario's assumption holds for the others.
    let twice = scenario("S", "C -> S : ask | C -> S : ask | S -> C : answer")
        .replace("@startuml S", "@startuml S\nheader lsc: initial");
    assert_eq!(verdict("", chart, &twice).outcome, Outcome::Holds);
    assert_eq!(
        verdict("", chart, &(twice + &scenario("Polite", &format!("actor C | {ANSWERS}")))).outcome,
        Outcome::Fails
    );
}

#[test]
fn an_input_that_never_comes_excuses_a_hot_cut_but_no_bound() {
    let chart = "[*] --> A | A --> B : after(1) / ask | B --> C : answer / thanks";
    assert_eq!(outcome("", chart, ANSWERS), Outcome::Fails);
    let actor = format!("header lsc: permissive | actor S | {ANSWERS}");
    assert_eq!(outcome("", chart, &actor), Outcome::Holds);
    assert_eq!(
        outcome("", chart, &actor.replace(" -> C : answer", " --> C : answer | C -> S : thanks")),
        Outcome::Holds
    );
    assert_eq!(outcome("", chart, &format!("{actor} | C -> S : ask")), Outcome::Fails);
    assert_eq!(
        outcome("", chart, &actor.replace("S -> C : answer", "group within 5 | S -> C : answer | end")),
        Outcome::Fails
    );
    let thanks = scenario("S", "group prechart | C -> S : ask | end | C -> S : thanks");
    assert_eq!(verdict("", chart, &thanks).outcome, Outcome::Fails);
    assert_eq!(verdict("", chart, &(thanks + &scenario("Answered", &actor))).outcome, Outcome::Holds);
}

#[test]
fn a_bound_fails_only_on_a_run_that_the_delays_allow() {
    let chart = "[*] --> A | A --> B : after(1) / ask | B --> C : after(3) | C --> D : after(UNIF[1, 3]) / answer";
    let within = |time| {
        scenario("S", &ANSWERS.replace("S -> C : answer", &format!("group within {time} | S -> C : answer | end")))
    };
    let late = verdict("", chart, &within("5"));
    assert_eq!(late.outcome, Outcome::Fails);
    assert!((6.0..=7.0).contains(&late.run.unwrap().steps.last().unwrap().time));
    let in_time = verdict("", chart, &within("6"));
    assert!(in_time.outcome == Outcome::Undecided && in_time.notes[0].contains("the delays rule out"), "{in_time:?}");
    assert_eq!(verdict("", "[*] --> A | A --> B : after(1) / ask; answer", &within("0")).outcome, Outcome::Holds);
}

#[test]
fn a_witness_keeps_to_its_bounds_and_so_does_a_prechart() {
    let chart = "[*] --> A | A --> B : after(1) / ask | B --> C : after(UNIF[2, 9]) / answer";
    let quick = |time| format!("C -> S : ask | group within {time} | S -> C : answer | end");
    let witness = verdict("", chart, &scenario("S", &quick("2.5")));
    assert!((3.0..=3.5).contains(&witness.run.unwrap().steps.last().unwrap().time));
    assert_eq!(outcome("", chart, &quick("1")), Outcome::Undecided);
    let never = |time| format!("group prechart | {} | end | hnote over S : false", quick(time));
    assert_eq!(outcome("", chart, &never("2.5")), Outcome::Fails);
    assert_eq!(outcome("", chart, &never("1")), Outcome::Undecided);
}

#[test]
fn an_assumption_ends_when_the_bound_of_its_prechart_runs_out() {
    // After a slow answer, the assumption that no `stop` comes is not made.
    let chart = "[*] --> A | A --> B : after(1) / ask | B --> C : after(UNIF[2, 9]) / answer | C --> D : stop / crash | B --> E : stop";
    let calm = |bound: &str, end: &str| {
        let lines = format!(
            "actor U | group prechart | C -> S : ask | {bound}S -> C : answer | {end}end | S --> U : more | U --> S : stop"
        );
        scenario("S", "S -> U : crash") + &scenario("Calm", &lines)
    };
    assert_eq!(verdict("", chart, &calm("", "")).outcome, Outcome::Fails);
    let witness = verdict("", chart, &calm("group within 8 | ", "end | "));
    assert!(witness.outcome == Outcome::Holds && witness.run.unwrap().steps.last().unwrap().time > 9.0);
}

#[test]
fn a_violation_that_the_delays_rule_out_is_none() {
    let chart = "[*] --> A | A --> B : after(1) / ask | B --> C : after(1) / answer | B --> D : after(2) / fail";
    let lines = "header lsc: restricts fail | group prechart | C -> S : ask | end | S --> C : answer";
    assert_eq!(outcome("", chart, lines), Outcome::Holds);
    assert_eq!(outcome("", &chart.replace("after(2)", "after(EXP[1])"), lines), Outcome::Fails);
}

#[test]
fn a_scenario_that_never_applies_is_warned_of() {
    let chart = "[*] --> A | A --> B : after(1) / answer | B --> D : after(1) / ask; answer";
    let warnings = |lines| watched("", chart, &scenario("S", lines)).prove(&ProveOptions::default()).unwrap().warnings;
    assert_eq!(codes(&warnings(ANSWERS)), [""; 0]);
    assert_eq!(codes(&warnings("group prechart | C -> S : ask | C -> S : ask | end | S -> C : answer")), ["W2506"]);
}

#[test]
fn a_scenario_that_holds_only_by_its_cut_offs_is_warned_of() {
    let warnings = |declarations, more: &str| {
        let chart = format!("[*] --> Idle | Idle --> Busy : ask | Busy --> Idle : after(1) / answer{more}");
        let proof = watched(declarations, &chart, &scenario("S", &format!("actor C | {ANSWERS}")));
        let proof = proof.prove(&ProveOptions::default()).unwrap();
        (proof.results[0].outcome, codes(&proof.warnings).contains(&"W2507"))
    };
    let (arrives, hangs) = ("input ask ~ EXP[1];", " | Busy --> Hung : after(EXP[1])");
    assert_eq!(warnings(arrives, ""), (Outcome::Holds, false));
    assert_eq!(warnings(arrives, hangs), (Outcome::Holds, true));
    assert_eq!(warnings("", hangs), (Outcome::Fails, false));
    // The answer always comes first.
    assert_eq!(warnings(arrives, " | Busy --> Hung : after(2)"), (Outcome::Holds, false));
}

#[test]
fn a_limit_or_a_run_time_error_leaves_the_verdict_open_but_a_violation_ends_the_search() {
    let chart = "[*] --> A | A --> A : after(1) / n++; ask; answer";
    let few = ProveOptions::default().max_states(100);
    let proof = watched("int n = 0;", chart, &scenario("S", ANSWERS)).prove(&few).unwrap();
    assert!(proof.results[0].outcome == Outcome::Undecided && proof.notes.concat().contains("`n` grows"), "{proof:?}");
    let proof = watched("int(0..3) n = 0;", chart, &scenario("S", ANSWERS)).prove(&few).unwrap();
    assert!(proof.results[0].outcome == Outcome::Undecided && proof.error.is_some(), "{proof:?}");
    let branching = format!("{chart} | A --> A : stop / ask; ask");
    let proof = watched("int n = 0;", &branching, &scenario("S", ANSWERS)).prove(&ProveOptions::default()).unwrap();
    assert!(proof.results[0].outcome == Outcome::Fails && proof.states < 100_000, "{}", proof.states);
}

#[test]
fn scenarios_stand_beside_requirements_and_in_the_charts_own_file() {
    let chart = plantuml("requirement Ends = F isIn(B);", "[*] --> A\nA --> B : after(1) / ask; answer");
    let loader = Loader::new("all.puml", chart + &scenario("S", ANSWERS));
    let names = |options| loader.prove(&options).unwrap().results.into_iter().map(|it| it.name).collect::<Vec<_>>();
    assert_eq!(names(ProveOptions::default()), ["Ends", "S"]);
    assert_eq!(names(ProveOptions::default().requirement("Ends")), ["Ends"]);
    let refusal = loader.prove(&ProveOptions::default().requirement("G !violated(S)")).unwrap_err();
    assert!(refusal.to_string().contains("only in a property"), "{refusal}");
}

#[test]
fn the_command_prints_verdicts_and_writes_their_runs() {
    let folder = tempfile::tempdir().unwrap();
    let (path, page) = (folder.path().join("runs.puml"), folder.path().join("report.html"));
    let arguments = "prove fixtures/broadcast.scd --scenarios tests/scenarios/broadcast.puml --sequence";
    let run =
        stochart(arguments.split(' ').chain([path.to_str().unwrap(), "--report", page.to_str().unwrap()])).exits(1);
    assert!(run.stdout.contains("holds: Call\n") && run.stdout.contains("fails: EchoAtOnce\n"), "{}", run.stdout);
    let diagrams = std::fs::read_to_string(path).unwrap();
    assert_eq!(diagrams.matches("@startuml").count(), run.stdout.matches("(start)").count());
    assert!(diagrams.contains("title fails: EchoAtOnce"));
    let report = std::fs::read_to_string(page).unwrap();
    assert_eq!(report.matches("class=\"sequence\"").count(), diagrams.matches("@startuml").count());
    let on_sc = stochart("prove fixtures/sc/bridge.sc --scenarios tests/scenarios/retry.puml".split(' ')).exits(1);
    assert!(on_sc.stderr.contains("takes no scenarios"), "{}", on_sc.stderr);
}
