//! Files of scenarios in `check`, `inspect` and `render`, and in the commands that have no use for them.

use std::fs;

use serde_json::{Value, json};

use crate::common::{Run, command, run, stochart};

const CHART: &str = "@startuml\n[*] --> Idle\nIdle --> Idle : press / ring\n@enduml\n";
const RINGS: &str = "@startuml Rings\nactor U\ngroup prechart\nU -> B : press\nend\nB -> U : ring\n@enduml\n";

fn on_text(text: &str, arguments: &[&str]) -> Run {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("bell.puml"), text).unwrap();
    run(command().current_dir(folder.path()).args(arguments).arg("bell.puml"))
}

fn parsed(ran: Run) -> Value {
    serde_json::from_str(&ran.exits(0).stdout).unwrap()
}

#[test]
fn the_lectures_example_has_16_cuts_and_33_fired_sets() {
    let lecture = "tests/scenarios/lecture.puml";
    assert!(stochart(["inspect", lecture]).exits(0).stdout.contains("Automaton: 16 cuts, 33 fired-sets"));
    let summary = parsed(stochart(["inspect", lecture, "--json", "--page", "Strict"]));
    let [strict] = &summary["scenarios"].as_array().unwrap()[..] else { panic!("{summary}") };
    let cuts = strict["cuts"].as_array().unwrap();
    assert_eq!((cuts.len(), cuts.iter().map(|cut| cut["fired_sets"].as_array().unwrap().len()).sum()), (16, 33));
    // `A` is received, and `B` and `C` are due.
    assert_eq!(cuts[2]["staying"], json!({"hot": ["c1"], "cold": []}));
    assert_eq!(
        cuts[2]["fired_sets"],
        json!([{"points": [2], "target": 3, "tests": {"hot": ["c1"], "cold": ["c2 && c3"]}}])
    );
    // Only the cold `E` is left to send or to receive, or nothing is.
    assert_eq!(cuts.iter().filter(|cut| cut["fair"] == true).count(), 3);

    let picture = stochart(["render", lecture, "--page", "2"]).exits(0).stdout;
    assert!(picture.contains("Automaton of Strict") && picture.contains(">q15<") && picture.contains(">exit<"));
    // The fair cuts and the exit have a second border.
    assert_eq!(picture.matches("<path class=\"border\"").count(), (16 + 1) + (3 + 1));
    assert!(stochart(["render", lecture, "--page", "Loose"]).exits(1).stderr.contains("Permissive, Strict"));
}

#[test]
fn a_wide_scenario_is_not_listed_or_drawn() {
    let wide: String = (0..100).map(|it| format!("A{it} -> B{it} : m{it}\n")).collect();
    let wide = format!("@startuml\n{wide}@enduml\n");
    assert!(on_text(&wide, &["inspect"]).exits(0).stdout.contains("too many to list"));
    assert!(on_text(&wide, &["render"]).exits(1).stderr.contains("too many to draw"));
}

#[test]
fn every_example_passes_check() {
    for name in ["broadcast", "cocoa", "cocoa_mended", "foresight", "heartbeat", "lecture", "lift", "repair", "retry"] {
        stochart(["check", "--strict", &format!("tests/scenarios/{name}.puml")]).exits(0);
    }
    stochart(["check", "fixtures/retry.scd", "tests/scenarios/retry.puml"]).exits(0);
    let mismatch = stochart(["check", "fixtures/repair.scd", "tests/scenarios/retry.puml"]).exits(1);
    assert!(mismatch.stderr.contains("isIn(Lost)"), "{}", mismatch.stderr);
}

#[test]
fn scenarios_stand_beside_their_chart() {
    let both = format!("{RINGS}{CHART}");
    for command in ["check", "translate", "verify", "synthesize"] {
        on_text(&both, &[command, "--strict"]).exits(0);
    }
    let summary = parsed(on_text(&both, &["inspect", "--json"]));
    assert_eq!((&summary["outputs"], &summary["scenarios"][0]["name"]), (&json!(["ring"]), &json!("Rings")));
    assert!(on_text(&both, &["render"]).exits(0).stdout.contains("Statechart of"));
    assert!(on_text(&both, &["render", "--page", "Rings"]).exits(0).stdout.contains("Automaton of Rings"));

    let wrong = both.replace("B -> U : ring", "opt\nB -> U : ring\nend");
    assert!(on_text(&wrong, &["check"]).exits(1).stderr.contains("bell.puml:6:1"));
    on_text(&wrong, &["translate"]).exits(0);
}

#[test]
fn an_illustration_beside_a_chart_is_no_error() {
    let text = format!("{CHART}@startuml\nalt day\nU -> B : press\nend\n@enduml\n");
    assert!(on_text(&text, &["check"]).exits(0).stderr.contains("W2411"));
    assert!(parsed(on_text(&text, &["inspect", "--json"])).get("scenarios").is_none());
}

#[test]
fn commands_that_need_a_chart_refuse_scenarios_alone() {
    for command in ["translate", "verify", "trace", "simulate", "prove"] {
        let refusal = on_text(RINGS, &[command]).exits(1).stderr;
        assert!(
            refusal.contains("the file has scenarios, and no chart") && refusal.contains("synthesize"),
            "{refusal}"
        );
    }
}
