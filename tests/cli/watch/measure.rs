//! `occurred(..)` and `violated(..)` in properties.

use stochart::{Dialect, Loader, SimulateOptions, Simulation};

use super::{chart_verdicts, codes, example, scenario, watched};
use crate::common::{plantuml, stochart};

fn simulate(loader: &Loader, property: &str, runs: u64) -> Simulation {
    loader.simulate(&SimulateOptions::default().property(property).runs(runs).confidence(0.9999)).unwrap()
}

#[track_caller]
fn assert_estimates(loader: &Loader, property: &str, exact: f64) {
    let estimate = &simulate(loader, property, 4000).estimates[0];
    assert!(estimate.low <= exact && exact <= estimate.high, "{exact} is not in {estimate:?}");
    assert!(estimate.high - estimate.low < 0.1 * exact.max(1.0), "{estimate:?}");
}

#[track_caller]
fn assert_sure(loader: &Loader, property: &str, value: f64) {
    let estimate = &simulate(loader, property, 20).estimates[0];
    assert!((estimate.value - value).abs() <= 1e-9 * value, "{value} is not {estimate:?}");
}

fn refusal(loader: &Loader, property: &str) -> String {
    loader.simulate(&SimulateOptions::default().property(property).runs(10)).unwrap_err().to_string()
}

#[test]
fn simulate_finds_each_known_probability() {
    let known: Vec<_> = chart_verdicts().into_iter().filter_map(|it| Some((it.probability?, it))).collect();
    assert_eq!(known.len(), 10);
    for (probability, verdict) in known {
        assert_estimates(&verdict.loader, &verdict.property, probability);
    }
}

#[test]
fn what_holds_is_never_violated_and_what_cannot_happen_never_occurs() {
    for verdict in chart_verdicts().iter().filter(|it| it.holds == it.property.contains("violated")) {
        assert_sure(&verdict.loader, &verdict.property, 0.0);
    }
}

/// The prechart `ask`, and then `answer` within `time`.
fn answers_within(time: &str) -> String {
    scenario("S", &format!("group prechart | C -> S : ask | end | group within {time} | S -> C : answer | end"))
}

#[test]
fn a_bound_is_violated_at_its_deadline_and_not_by_a_step_at_that_instant() {
    let chart = "[*] --> A | A --> B : after(UNIF[1e5, 1e6]) / ask | B --> C : after(0.3) / answer";
    assert_sure(&watched("", chart, &answers_within("300 ms")), "P(<> violated(S))", 0.0);
    assert_sure(&watched("", chart, &answers_within("299 ms")), "P(<> violated(S))", 1.0);
    let late = watched("", "[*] --> A | A --> B : after(1) / ask | B --> C : after(5) / answer", &answers_within("2"));
    assert_sure(&late, "X(T, violated(S))", 3.0);
    assert_sure(&late, "P(<>[T<=3] violated(S))", 1.0);
    assert_sure(&late, "P(<>[T<=2.999] violated(S))", 0.0);
    assert_sure(&late, "Total(10, violated(S))", 7.0);
}

#[test]
fn of_copies_that_wait_together_the_oldest_is_late_first() {
    let chart = "[*] --> A | A --> B : after(1) / ask | B --> C : after(1) / ask | C --> D : after(9) / answer";
    let permissive = answers_within("3").replace("group prechart", "header lsc: permissive\ngroup prechart");
    assert_sure(&watched("", chart, &permissive), "X(T, violated(S))", 4.0);
}

#[test]
fn where_a_bound_only_discards_a_copy_the_youngest_counts() {
    let chart = "[*] --> A | A --> B : after(1) / ask | B --> C : after(2) / ask | C --> D : after(2) / answer";
    let quick = |time: &str| {
        let lines = format!("header lsc: permissive | C -> S : ask | group within {time} | S -> C : answer | end");
        watched("", chart, &scenario("S", &lines))
    };
    assert_sure(&quick("2"), "X(T, occurred(S))", 5.0);
    assert_sure(&quick("1.9"), "P(<> occurred(S))", 0.0);
    // A bound at the very top counts from the first message.
    let both = scenario("S", "group within 2 | C -> S : ask | S -> C : answer | end");
    let once = "[*] --> A | A --> B : after(10) / ask | B --> C : after(EXP[1]) / answer";
    assert_estimates(&watched("", once, &both), "P(<> occurred(S))", 1.0 - (-2f64).exp());
}

#[test]
fn a_hot_cut_counts_once_the_run_rests() {
    let answers = scenario("S", "group prechart | C -> S : ask | end | S -> C : answer");
    let chart = "[*] --> A | A --> B : after(1) / ask | B --> C : after(2) | C --> A : after(1) [n > 0] / answer";
    assert_sure(&watched("int n = 0;", chart, &answers), "X(T, violated(S))", 3.0);
    assert_sure(&watched("int n = 0; input tick ~ EXP[1];", chart, &answers), "P(<> violated(S))", 0.0);
}

#[test]
fn a_run_that_breaks_an_assumption_is_cut_off_and_counted() {
    // A second job comes before the first is done with the probability 1/4.
    let chart = "[*] --> Idle | Idle --> Busy : job | Busy --> Off : after(EXP[3]) / done";
    let lines = "actor User | group prechart | User -> Server : job | end | Server -> User : done";
    let scenarios = scenario("Serves", lines) + &scenario("Ends", "Server -> User : done");
    let loader = watched("input job ~ EXP[1];", chart, &scenarios);
    let simulation = simulate(&loader, "P(<> occurred(Ends))", 4000);
    let (estimate, json) = (&simulation.estimates[0], simulation.to_json());
    assert!((estimate.value - 0.75).abs() < 0.03, "{estimate:?}");
    let broken = ((1.0 - estimate.value) * 4000.0).round();
    assert_eq!(serde_json::from_str::<serde_json::Value>(&json).unwrap()["results"][0]["broken_assumptions"], broken);
    assert!(codes(&simulation.warnings).contains(&"W2503"));
    assert_sure(&loader, "P(<> violated(Serves))", 0.0);
    assert_sure(&loader, "P(<> isIn(Off))", 1.0);
    let unassuming = watched("input job ~ EXP[1];", chart, &scenarios.replace("actor", "participant"));
    assert_estimates(&unassuming, "P(!isIn(Off) U violated(Serves))", 0.25);
}

#[test]
fn an_input_that_never_comes_excuses_a_hot_cut_but_no_bound() {
    let chart = "[*] --> A | A --> B : after(1) / ask | B --> A : answer";
    let lines = "actor S | group prechart | C -> S : ask | end | S -> C : answer";
    assert_sure(&watched("input answer never;", chart, &scenario("S", lines)), "P(<> violated(S))", 0.0);
    let bounded = answers_within("2").replace("group prechart", "actor S\ngroup prechart");
    assert_sure(&watched("input answer never;", chart, &bounded), "X(T, violated(S))", 3.0);
}

#[test]
fn a_long_step_is_read_event_by_event() {
    let chart = |last: &str| format!("[*] --> A | A --> B : after(1) / {}{last}", "a; b; ".repeat(6));
    let pairs = scenario("S", "group prechart | X -> Y : a | end | X -> Y : b");
    assert_sure(&watched("", &chart("a; b"), &pairs), "P(<> violated(S))", 0.0);
    assert_sure(&watched("", &chart("a; a; b"), &pairs), "P(<> violated(S))", 1.0);
}

#[test]
fn splitting_finds_a_rare_violation() {
    let chart = "[*] --> A | A --> A : after(EXP[1]) / n++; fail | A --> B : after(EXP[9]) / pass";
    let never = scenario("S", &format!("group prechart | {}end | hnote over X : false", "X -> Y : fail | ".repeat(6)));
    let options = SimulateOptions::default().property("P(<> violated(S))").rare().runs(1500).confidence(0.9999);
    let estimate = &watched("", &chart.replace("n++; ", ""), &never).simulate(&options).unwrap().estimates[0];
    assert!(0.0 < estimate.low && estimate.low <= 1e-6 && 1e-6 <= estimate.high, "{estimate:?}");
}

#[test]
fn scenarios_change_no_other_figure() {
    let options = SimulateOptions::default().property("At(3, isIn(Up))").runs(500);
    let alone = Loader::new("repair.scd", std::fs::read("fixtures/repair.scd").unwrap()).simulate(&options).unwrap();
    let beside = example("repair").simulate(&options.clone().property("At(3, occurred(Alarm))")).unwrap();
    assert_eq!(alone.estimates[0], beside.estimates[0]);
    assert!(codes(&example("repair").simulate(&options).unwrap().warnings).contains(&"W2505"));
}

#[test]
fn guards_and_bounds_read_formulas_copies_and_swept_constants() {
    let chart = "[*] --> Unit | state Unit { | [*] --> On | On --> Off : after(i) | }";
    let lines = "header lsc: universal; initial | group within limit | hnote over X : await down == 2 | end";
    let declarations = "copies Unit[i in 1..2]; formula down = count(Unit.Off); const real limit;";
    let simulation =
        simulate(&watched(declarations, chart, &scenario("S", lines)).constant("limit", "1,2"), "P(<> violated(S))", 9);
    assert_eq!(simulation.estimates.iter().map(|estimate| estimate.value).collect::<Vec<_>>(), [1.0, 0.0]);
}

#[test]
fn a_file_can_hold_the_chart_its_scenarios_and_properties_about_them() {
    let declarations = "property Late = P(<> violated(S)); property Fine = 1 - Late; property Ends = P(<> isIn(C));";
    let chart = plantuml(declarations, "[*] --> A\nA --> B : after(1) / ask\nB --> C : after(5) / answer");
    let loader = Loader::new("all.puml", chart + &answers_within("2"));
    assert_sure(&loader, "Late", 1.0);
    let translation = loader.load().unwrap().to_modest(Dialect::Modest).unwrap();
    assert_eq!(codes(&translation.warnings), ["W2504", "W2504"]);
    assert!(translation.text.contains("property Ends") && !translation.text.contains("violated"));
}

#[test]
fn a_sequence_diagram_that_no_property_reads_is_only_a_picture() {
    let chart = plantuml("", "[*] --> A\nA --> B : after(1)") + &scenario("Sketch", "alt x | A -> B : m | end");
    assert_sure(&Loader::new("all.puml", chart), "P(<> isIn(B))", 1.0);
}

#[test]
fn what_has_no_meaning_is_refused_by_name() {
    let retry = example("retry");
    assert!(refusal(&retry, "P(<> violated(Promt))").contains("did you mean `Prompt`?"));
    assert!(refusal(&retry, "P(<> violated(Recovers))").contains("`Recovers` is existential"));
    assert!(refusal(&retry, "S(violated(Prompt))").contains("has no long-run average"));
    assert!(refusal(&retry, "P(<> violated())").contains("expected a scenario's name"));
    let twice = retry.scenarios("more.puml", scenario("Ends", "A -> B : m"));
    assert!(refusal(&twice, "P(<> violated(Prompt))").contains("two scenarios are named `Ends`"));
    let in_guard = watched("", "[*] --> A | A --> B : [occurred(S)] / m", &scenario("S", "A -> B : m"));
    assert!(refusal(&in_guard, "P(<> occurred(S))").contains("can be read only in a property"));
    let unknown = watched("", "[*] --> A", &scenario("S", "hnote over A : await isIn(Z)"));
    assert!(refusal(&unknown, "P(<> occurred(S))").contains("in the scenario `S`"));
    let model = Loader::new("m.modest", "bool done;").scenarios("s.puml", scenario("S", "A -> B : m"));
    assert!(refusal(&model, "P(<> done)").contains("scenarios are for charts"));
}

#[test]
fn unknown_events_and_wrong_senders_are_warned_of() {
    let chart = "[*] --> A | A --> B : after(1) / ping | B --> A : after(1) / pong";
    let warnings = |lines| simulate(&watched("", chart, &scenario("S", lines)), "At(1, occurred(S))", 1).warnings;
    assert_eq!(codes(&warnings("A -> B : ping | B -> A : pong | Other -> A : ping")), [""; 0]);
    assert_eq!(codes(&warnings("A -> B : pong | B -> A : pang")), ["W2502", "W2501"]);
}

#[test]
fn the_command_measures_each_scenario_unless_asked_otherwise() {
    let folder = tempfile::tempdir().unwrap();
    let report = folder.path().join("report.html");
    let arguments = "simulate fixtures/retry.scd --scenarios tests/scenarios/retry.puml --runs 200 --report";
    let run = stochart(arguments.split(' ').chain(report.to_str())).exits(0);
    assert!(run.stdout.contains("P(<> occurred(Recovers))") && run.stdout.contains("P(<> violated(Prompt))"));
    let page = std::fs::read_to_string(report).unwrap();
    assert!(page.contains("violated(NeverTwice)") && page.contains("process"));
    let overwrites = "simulate fixtures/retry.scd --scenarios tests/scenarios/retry.puml -o tests/scenarios/retry.puml";
    assert!(stochart(overwrites.split(' ')).stderr.contains("would overwrite the input"));
}

#[test]
fn shards_of_other_scenarios_do_not_combine() {
    let options = SimulateOptions::default().property("P(<> violated(S))").runs(100);
    let chart = "[*] --> A | A --> B : after(1) / ask | B --> C : after(EXP[1]) / answer";
    let shard = |time, number| watched("", chart, &answers_within(time)).simulate_shard(&options, number, 2).unwrap();
    let whole = watched("", chart, &answers_within("1")).simulate(&options).unwrap();
    assert_eq!(stochart::combine(&[shard("1", 1), shard("1", 2)]).unwrap().estimates, whole.estimates);
    assert!(stochart::combine(&[shard("1", 1), shard("2", 2)]).is_err());
}
