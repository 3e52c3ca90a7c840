use rustc_hash::FxHashMap;
use serde_json::Value;

use super::{Automaton, Breach, Copies, Letter, Passage};
use crate::front::read::text::scenarios_for_test;
use crate::scenario::{Points, Scenario};

fn read(file: &str) -> String {
    std::fs::read_to_string(format!("{}/tests/scenarios/{file}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn named(file: &str, name: &str) -> Scenario {
    scenarios_for_test(&read(file)).into_iter().find(|scenario| scenario.name.text == name).unwrap()
}

fn only(lines: &str) -> Automaton {
    Automaton::new(&scenarios_for_test(&format!("@startuml S\n{}\n@enduml", lines.replace(" | ", "\n")))[0])
}

/// The bit of `m` or `m?`, or 0 if the scenario ignores it.
fn signal(automaton: &Automaton, name: &str) -> u128 {
    let meant = name.strip_suffix('?').map_or((name, false), |event| (event, true));
    let index = automaton.signals().iter().position(|signal| (signal.event.as_str(), signal.is_reception) == meant);
    index.map_or(0, |index| 1 << index)
}

/// In `B+D?+c1`, a bare name is that event sent, and is true in guards, which are conjunctions of names.
fn letter(automaton: &Automaton, text: &str) -> Letter {
    let names: Vec<&str> = text.split('+').collect();
    let signal = |name: &&str| signal(automaton, name);
    let holds = |guard: &str| guard.split("&&").all(|name| names.contains(&name.trim()));
    let guards = automaton.scenario().guards.values().rev();
    let truths = guards.fold(0, |truths, guard| truths << 1 | u128::from(holds(guard.as_str())));
    Letter { truths, ..Letter::of(names.iter().map(signal).fold(0, |all, signal| all | signal)) }
}

/// Whether the word `prefix`, and then `cycle` for ever, satisfies the scenario.
fn accepts(automaton: &Automaton, prefix: &[&str], cycle: &[&str]) -> bool {
    let at = |place: usize| prefix.get(place).unwrap_or_else(|| &cycle[(place - prefix.len()) % cycle.len()]);
    let mut passages = vec![Copies::start(automaton, letter(automaton, at(0)).truths)];
    let mut seen = FxHashMap::default();
    let lap = loop {
        let (place, copies) = (passages.len() - 1, passages.last().unwrap().copies.clone());
        let phase = place.checked_sub(prefix.len()).map(|past| past % cycle.len());
        if let Some(earlier) = phase.and_then(|phase| seen.insert((phase, copies.clone()), place)) {
            break &passages[earlier + 1..];
        }
        passages.push(copies.read(automaton, letter(automaton, at(place))));
    };
    let stays = |cut: Points| lap.iter().all(|passage| passage.stays_at(cut));
    let is_stuck = |&cut: &Points| automaton.is_binding(cut) && automaton.scenario().is_hot(cut) && stays(cut);
    if automaton.scenario().is_universal {
        passages.iter().all(|passage| passage.violation.is_none()) && !lap[0].copies.cuts().iter().any(is_stuck)
    } else {
        passages.iter().any(Passage::is_completed)
    }
}

#[test]
fn each_known_word_gets_its_verdict() {
    let verdicts: Value = serde_json::from_str(&read("verdicts.json")).unwrap();
    let words = verdicts["words"].as_array().unwrap();
    assert_eq!(words.len(), 44);
    for word in words {
        let automaton = Automaton::new(&named(word["file"].as_str().unwrap(), word["scenario"].as_str().unwrap()));
        let [prefix, cycle] = ["prefix", "loop"]
            .map(|part| word[part].as_array().unwrap().iter().map(|it| it.as_str().unwrap()).collect::<Vec<_>>());
        assert_eq!(accepts(&automaton, &prefix, &cycle), word["accepted"], "{word}");
    }
}

#[test]
fn the_lecture_has_16_cuts_and_33_fired_sets() {
    let automaton = Automaton::new(&named("lecture.puml", "Strict"));
    let cuts = automaton.cuts(16).unwrap();
    assert_eq!(cuts.len(), 16);
    assert_eq!(cuts.iter().map(|&cut| automaton.fired_sets(cut).count()).sum::<usize>(), 33);
    assert_eq!(automaton.cuts(15), None);
}

#[test]
fn at_the_top_a_cold_condition_comes_first_and_elsewhere_a_hot_one() {
    let notes = "hnote over A : hot1 | hnote over A : cold cold1";
    assert!(accepts(&only(&format!("group prechart | A -> B : m | end | {notes}")), &["m"], &[""]));
    assert!(!accepts(&only(&format!("group prechart | A -> B : m | end | {notes}")), &["m+cold1"], &[""]));
    assert!(!accepts(&only(&format!("group prechart | A -> B : m | end | A -> B : n | {notes}")), &["m", "n"], &[""]));
}

#[test]
fn a_step_ends_with_every_copy_as_far_as_it_can_go() {
    let automaton = only("group prechart | hnote over A : await p | end | hnote over A : await q");
    let closed =
        |before: Option<&Copies>, truths| Copies::step(before, &automaton, &[], letter(&automaton, truths).truths);
    let both = closed(None, "p+q");
    assert!(both.is_completed() && both.copies.cuts().is_empty());
    assert_eq!(closed(Some(&both.copies), "").copies.cuts(), [Points::NONE]);
    assert_eq!(closed(Some(&both.copies), "p").copies.cuts(), [automaton.scenario().prechart]);
}

#[test]
fn an_invariant_reads_only_closing_letters() {
    let automaton = only("header lsc: universal; initial | group while p | A -> B : m | end");
    let started = Copies::step(None, &automaton, &[], 1).copies;
    assert!(Copies::step(Some(&started), &automaton, &[0, signal(&automaton, "m")], 0).is_completed());
    assert_eq!(Copies::step(Some(&started), &automaton, &[], 0).violation.unwrap().breach, Breach::Invariant(0));
}
