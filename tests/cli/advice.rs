//! Advice is followed: each mistake is mended as its message says, and then the problem is gone.

mod catalogue;
mod drawio;
mod structure;
mod tables;
mod texts;

use stochart::{Chart, Loader, Problem};

use crate::common::stochart;
use crate::sketch;

fn problems(loader: &Loader) -> Vec<Problem> {
    loader.load().map_or_else(|error| error.problems().to_vec(), |chart| chart.warnings().to_vec())
}

/// Asserts that `faulty` gets the problem `code` with `advice`, and that `mended` gets none at all.
#[track_caller]
fn follow(code: &str, advice: &str, faulty: &Loader, mended: &Loader) {
    let found = problems(faulty);
    let advises = |problem: &Problem| problem.code() == code && problem.to_string().contains(advice);
    assert!(found.iter().any(advises), "no {code} with `{advice}` in {found:#?}");
    let left: Vec<String> = problems(mended).iter().map(Problem::to_string).collect();
    assert!(left.is_empty(), "after {code}, `{advice}`:\n{}", left.concat());
}

/// The codes in the catalogue whose digits start with `prefix`.
fn codes(prefix: &str) -> Vec<String> {
    let catalogue = stochart(["explain"]).exits(0).stdout;
    let words = catalogue.lines().filter_map(|line| line.split(':').next());
    words
        .filter(|word| word.len() == 5 && word.starts_with(['E', 'W']) && word[1..].starts_with(prefix))
        .map(str::to_owned)
        .collect()
}

/// The edge from `A` to `B` with `label`, in each format that takes labels.
fn in_each_format(label: &str) -> [Loader; 4] {
    [
        Loader::new("c.scd", sketch::draw(&format!("state *A\nA -> B : {}", label.replace('\n', "\\n")))),
        Loader::new("c.drawio", drawio::two_states(&drawio::arrow(label, "", ["A", "B"]))),
        Loader::new("c.puml", format!("@startuml\n[*] --> A\nA --> B : {}\n@enduml\n", label.replace('\n', "\\n"))),
        Loader::new("c.mmd", format!("stateDiagram-v2\n[*] --> A\nA --> B : {}\n", label.replace('\n', "<br>"))),
    ]
    .map(|loader| loader.declare("int level = 5;"))
}

#[test]
fn a_label_that_is_offered_can_be_typed_in_every_format() {
    for (code, typed, offered) in [
        ("W0221", "3 < level < 8", "[3 < level && level < 8]"),
        ("W0221", "overheat\nunplugged", "overheat, unplugged"),
        ("W0221", "go if level > 3", "go [level > 3]"),
        ("W0221", "level = 3", "/ level = 3"),
        ("W0221", "rate = 0.1", "rate(0.1)"),
        ("W0221", "Rate: 0.1", "rate(0.1)"),
        ("W0221", "rate 2 per hour", "rate(2 per hour)"),
        ("W0220", "rate = 2/h", "rate(2/h)"),
        ("W0220", "coin/beep", "coin / beep"),
        ("W0222", "after(UNIF[8])", "UNIF[0, 8]"),
        ("E0203", "EXP[2]", "after(EXP[2])"),
        ("E0203", "0.001", "rate(0.001)"),
        ("E0214", "after 5 s", "after(5 s)"),
    ] {
        let mended = if code == "W0222" { format!("after({offered})") } else { offered.to_owned() };
        for (faulty, mended) in in_each_format(typed).iter().zip(&in_each_format(&mended)) {
            follow(code, &format!("`{offered}`"), faulty, mended);
        }
    }
    for loader in in_each_format("coin / -").iter().chain(&in_each_format("\"I/O error\"")) {
        assert!(loader.load().unwrap().warnings().iter().all(|warning| warning.code() == "W0350"));
    }
}

#[test]
fn xml_in_an_unknown_encoding_is_refused() {
    let scxml = "<scxml xmlns='http://www.w3.org/2005/07/scxml'><state id='A'/></scxml>".to_owned();
    for (name, xml) in [("c.scxml", scxml), ("c.drawio", drawio::two_states(&drawio::arrow("go", "", ["A", "B"])))] {
        let declared = |encoding: &str| Loader::new(name, format!("<?xml version='1.0' encoding='{encoding}'?>{xml}"));
        follow("E0114", "`encoding=\"UTF-8\"`", &declared("cp437"), &declared("UTF-8"));
        assert!(problems(&declared("latin-1")).is_empty());
    }
}

#[test]
fn xml_in_a_known_encoding_keeps_its_names() {
    let xml = format!(
        "<?xml version='1.0' encoding='windows-1251'?>{}",
        drawio::two_states(&drawio::arrow("Сбой", "", ["A", "B"]))
    );
    let chart = Chart::parse("c.drawio", encoding_rs::WINDOWS_1251.encode(&xml).0).unwrap();
    assert_eq!(chart.warnings()[0].message(), "the event `Сбой` is called `Sboi` in the model");
}

#[test]
fn declaring_a_dotted_event_of_scxml_does_not_warn_of_its_spelling() {
    stochart(["check", "--strict", "fixtures/scxml/washer.scxml", "--declare", "input level.high never;"]).exits(0);
}
