//! `stochart synthesize`.

use std::fs;

use serde_json::{Value, json};
use stochart::{Chart, Consistency, Loader, SynthesizeOptions};

use crate::common::{Run, command, run, stochart};
use crate::games::{self, Arrow, Referee, Rule, Rules};

fn example(name: &str, options: &[&str]) -> Run {
    stochart(["synthesize", &format!("tests/scenarios/{name}")].iter().chain(options))
}

fn result(name: &str) -> Value {
    serde_json::from_str(&example(name, &["--json"]).stdout).unwrap()
}

fn on_text(text: &str, options: &[&str]) -> Run {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("rules.puml"), text).unwrap();
    run(command().current_dir(folder.path()).args(["synthesize", "rules.puml"]).args(options))
}

/// A scenario in which `U` is the environment. A `|` ends a line.
fn scenario(name: &str, lines: &str) -> String {
    format!("@startuml {name}\nactor U\n{}\n@enduml\n", lines.replace(" | ", "\n"))
}

#[test]
fn the_examples_have_their_known_consistency_and_their_charts_pass() {
    let known: Value = serde_json::from_str(&fs::read_to_string("tests/scenarios/verdicts.json").unwrap()).unwrap();
    let (entries, folder) = (known["consistency"].as_array().unwrap(), tempfile::tempdir().unwrap());
    assert_eq!(entries.len(), 6);
    for entry in entries {
        let (name, is_consistent) = (entry["file"].as_str().unwrap(), entry["consistent"] == true);
        let path = folder.path().join(name);
        let chart = path.to_str().unwrap();
        let ran = example(name, &["--json", "-o", chart]).exits(if is_consistent { 0 } else { 1 });
        assert_eq!(serde_json::from_str::<Value>(&ran.stdout).unwrap()["consistent"], is_consistent, "{name}");
        assert_eq!(path.exists(), is_consistent);
        if is_consistent {
            // `stop` is a word of MoDeST, which W0350 says.
            let warnings = stochart(["check", chart]).exits(0).stderr;
            assert_eq!(warnings.matches("warning[").count(), usize::from(name == "foresight.puml"), "{warnings}");
            stochart(["verify", chart]).exits(0);
            let proof = stochart(["prove", chart, "--json", "--scenarios", &format!("tests/scenarios/{name}")]);
            let proof: Value = serde_json::from_str(&proof.stdout).unwrap();
            let unmet = proof["results"].as_array().unwrap().iter().filter(|result| result["verdict"] != "holds");
            let unmet: Vec<&str> = unmet.map(|result| result["name"].as_str().unwrap()).collect();
            // Nothing requires the lift to rise.
            assert_eq!(unmet, Vec::from_iter((name == "lift.puml").then_some("Rises")));
            assert_eq!(ran.stderr.contains("`Rises` cannot happen"), name == "lift.puml", "{}", ran.stderr);
            assert!(!ran.stderr.contains("Purchase"), "{}", ran.stderr);
        }
    }
}

#[test]
fn the_cocoa_machine_has_radmachers_deadlock() {
    let cocoa = result("cocoa.puml");
    let mut way: Vec<&str> =
        cocoa["deadlock"]["way"].as_array().unwrap().iter().map(|it| it.as_str().unwrap()).collect();
    way[..4].sort_unstable();
    assert_eq!(way, ["askCocoa", "claimMoney", "insertCoin", "prepCocoa", "addCocoa", "getWater", "pourWater"]);
    let required = json!([
        {"event": "serveCocoa", "required_by": "Serve", "line": 18, "forbidden_by": "Refund"},
        {"event": "moneyBack", "required_by": "Refund", "line": 32, "forbidden_by": "Serve"},
    ]);
    assert_eq!(cocoa["deadlock"]["required"], required);
    assert_eq!((&cocoa["conflict"], &cocoa["conflict_is_smallest"]), (&json!(["Serve", "Refund"]), &json!(true)));
    assert_eq!(result("starved.puml")["deadlock"], Value::Null);
}

#[test]
fn a_chart_has_a_timer_or_an_event_of_its_own_only_where_it_must() {
    let chart = |name| example(name, &["-o", "-"]).exits(0).stdout;
    assert!(chart("heartbeat.puml").contains(": after(1) / beat\n"));
    assert!(chart("foresight.puml").contains("Idle --> Idle : job / start, stop, prime\n"));
    assert!(!chart("cocoa_mended.puml").contains("after(1)"));
}

#[test]
fn the_system_does_not_win_by_keeping_the_environment_waiting_if_it_need_not() {
    // While `unlock` is put off, `confirm` is forbidden, and the system would be excused.
    let text =
        scenario("Confirms", "header lsc: restricts done | group prechart | U -> S : ask | end | U -> S : confirm")
            + &scenario(
                "Unlocks",
                "header lsc: restricts confirm | group prechart | U -> S : ask | end | S -> U : unlock",
            )
            + &scenario("Finishes", "group prechart | U -> S : ask | end | S -> U : done");
    let ran = on_text(&text, &["-o", "-", "--strict"]).exits(0);
    assert!(ran.stdout.contains("Idle --> Awaiting_confirm_owing_done : ask / unlock\n"), "{}", ran.stdout);
}

#[test]
fn a_deadlock_that_excuses_the_chart_is_warned_of() {
    let text = scenario("Pays", "header lsc: restricts ship | group prechart | U -> S : order | end | U -> S : pay")
        + &scenario("Ships", "header lsc: restricts pay | group prechart | U -> S : order | end | S -> U : ship");
    let warning = on_text(&text, &[]).exits(0).stderr;
    assert!(warning.contains("W2424]: the chart reaches a deadlock on the inputs order"), "{warning}");
    on_text(&text, &["--strict"]).exits(1);
}

#[test]
fn a_forgotten_actor_is_warned_of() {
    let text = scenario("Rings", "group prechart | User -> S : press | end | S -> User : ring");
    let warning = on_text(&text, &[]).exits(0).stderr;
    assert!(warning.contains("W2426") && warning.contains("`actor User`"), "{warning}");
}

#[test]
fn moves_are_tried_against_the_plan() {
    let at = |position| format!("  at {position}, the system owes deliver, and may send nothing\n");
    let expected = format!(
        "\nenvironment: order, close\n{0}  no move: Door forbids deliver\n{0}\
         system: nothing\nenvironment: nothing\n{1}system: nothing\nenvironment: open, close\n{1}",
        at(0),
        at(1)
    );
    let tried = example("starved.puml", &["--moves", "deliver;;"]).exits(1).stdout;
    assert!(tried.ends_with(&expected), "{tried}");

    let typed = tempfile::NamedTempFile::new().unwrap();
    fs::write(&typed, "deliver\r\n\r\n\r\n").unwrap();
    let arguments = ["synthesize", "tests/scenarios/starved.puml", "--play"];
    assert_eq!(run(command().args(arguments).stdin(typed.reopen().unwrap())).exits(1).stdout, tried);
    let mistyped = example("cocoa.puml", &["--moves", "prepCocoa addCacao"]).stdout;
    assert!(
        mistyped.contains("system: prepCocoa\n  no move: the system has no event addCacao; it has addCocoa"),
        "{mistyped}"
    );
}

#[test]
fn a_chart_is_replaced_only_until_it_is_edited() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("chart.puml");
    let write = |name| example(name, &["-o", path.to_str().unwrap()]);
    write("foresight.puml").exits(0);
    write("heartbeat.puml").exits(0);
    let edited = fs::read_to_string(&path).unwrap().replace("after(1)", "after(EXP[2])");
    fs::write(&path, &edited).unwrap();
    assert!(write("foresight.puml").exits(1).stderr.contains("which holds a chart"));
    assert_eq!(fs::read_to_string(&path).unwrap(), edited);
    example("lift.puml", &["-o", "chart.scd"]).exits(2);
    example("lift.puml", &["-E", "n=1"]).exits(2);
}

#[test]
fn what_the_game_does_not_take_is_refused_at_its_place() {
    let refusal = |lines: &str| {
        let text = scenario("A", &format!("group prechart | U -> S : a | end | {lines}"));
        let problems = on_text(&text, &["--message-format", "json"]).exits(1).stderr;
        let problem: Value = serde_json::from_str(problems.lines().last().unwrap()).unwrap();
        format!("{} {}", problem["code"].as_str().unwrap(), problem["labels"][0]["line"])
    };
    assert_eq!(refusal("S ->> U : b"), "E2420 6");
    assert_eq!(refusal("!pragma teoz true | S -> U : b | & S -> U : c"), "E2420 8");
    assert_eq!(refusal("S -> U : b | hnote over S : x"), "E2420 7");
    assert_eq!(refusal("hnote over S : await x"), "E2420 6");
    assert_eq!(refusal("group within 1 | S -> U : b | end"), "E2420 6");
    assert_eq!(refusal("S -> U : b | S -> U : a"), "E2421 7");
    assert_eq!(refusal("S -> U : b | header lsc: restricts c"), "E2422 7");
    assert_eq!(refusal("S -> U : Pump[1].on"), "E2423 6");
    assert!(stochart(["synthesize", "fixtures/text/pump.puml"]).exits(1).stderr.contains("has no scenario"));
}

#[test]
fn past_a_limit_it_stops_with_code_3() {
    let ran = example("cocoa_mended.puml", &["--max-states", "20", "--json"]).exits(3);
    let result: Value = serde_json::from_str(&ran.stdout).unwrap();
    assert!(result["consistent"].is_null() && result["reason"].as_str().unwrap().contains("more than 20 vertices"));
}

#[test]
fn a_conflict_is_smallest_unless_its_search_is_cut_short() {
    // Each link asks for the next, and `Never` forbids the last. `Other` has no part in that.
    let link = |at: usize| {
        let sender = if at == 0 { "U" } else { "S" };
        scenario(&format!("Link{at}"), &format!("group prechart | {sender} -> S : e{at} | end | S -> S : e{}", at + 1))
    };
    let text = scenario("Other", "group prechart | U -> S : e0 | end | S -> U : noted")
        + &(0..4).map(link).collect::<String>()
        + &scenario("Never", "header lsc: universal; initial; restricts e4 | U --> S : leave");
    let solved = |options: &[&str]| -> Value {
        serde_json::from_str(&on_text(&text, &[&["--json"], options].concat()).exits(1).stdout).unwrap()
    };
    let whole = solved(&[]);
    assert_eq!(whole["conflict"], json!(["Link0", "Link1", "Link2", "Link3", "Never"]));
    assert_eq!(whole["conflict_is_smallest"], true);
    let cut_short = solved(&["--max-states", &whole["vertices"].to_string()]);
    assert_eq!((&cut_short["conflict"], &cut_short["conflict_is_smallest"]), (&whole["conflict"], &json!(false)));
}

#[test]
fn any_name_of_an_event_stays_its_name() {
    let names = ["after", "else", "send", "ask cocoa", "a/b, c", "x<b>y**", "50% of it", "größe", "EXP", "5 s", "int"];
    let spelt = |name: &str| name.replace("<b>", "<U+003C>b>");
    for name in names {
        let lines = format!("group prechart | U -> S : \"{0}\" | end | S -> U : \"{0} 2\" | U -> S : ok", spelt(name));
        let synthesis = Loader::new("a.puml", scenario("A", &lines)).synthesize(SynthesizeOptions::default()).unwrap();
        let Consistency::Consistent { chart: Some(text), .. } = synthesis.consistency else { panic!() };
        let summary = Chart::parse("chart.puml", &text).unwrap_or_else(|error| panic!("{error}")).inspect();
        assert_eq!((&summary.inputs[0].name[..], &summary.outputs[..]), (name, &[format!("{name} 2")][..]), "{text}");
    }
}

#[test]
fn generated_specifications_get_right_answers() {
    let tally = games::check_generated(30);
    assert!(tally["consistent"] >= 5 && tally["inconsistent"] >= 2, "{tally:?}");
}

#[test]
fn the_referee_can_fail() {
    let arrow = |event| vec![vec![Arrow { event, is_hot: true }]];
    let rule = |blocks, restricts| Rule { blocks, prechart: 1, is_initial: false, is_strict: true, restricts };
    let answers = Rules { rules: vec![rule(vec![arrow(0), arrow(1)], vec![])] };
    let fault = |arrows: &str| Referee(&answers).judge_chart(&format!("[*] --> A\n{arrows}")).err();
    assert_eq!(fault("A --> A : in0 / out1"), None);
    assert_eq!(fault("A --> B : in0").unwrap(), "out1 can be owed for ever");
    assert_eq!(fault("A --> B : in0 / out1\nB --> A : in0 / out1").unwrap(), "A could be merged with another state");

    // A plan that wins where the door is shut for good is no plan where it must be opened.
    let door = |is_hot| {
        let shut = rule(vec![arrow(2), vec![vec![Arrow { event: 4, is_hot }]]], vec![1]);
        Rules { rules: vec![rule(vec![arrow(0), arrow(1)], vec![]), shut] }
    };
    let synthesis = Loader::new("a.puml", door(false).text()).synthesize(SynthesizeOptions::default()).unwrap();
    let Consistency::Inconsistent { sabotage, .. } = synthesis.consistency else { panic!() };
    assert_eq!(Referee(&door(false)).judge_plan(&sabotage), Ok(()));
    assert_eq!(Referee(&door(true)).judge_plan(&sabotage).unwrap_err(), "the environment can be kept from sending in4");
}
