//! `stochart synthesize` on many specifications, and PlantUML on what it reads and writes.

use std::fs;
use std::process::Command;

use crate::common::{run, stochart};
use crate::games;

#[test]
fn generated_specifications_get_right_answers() {
    let count = std::env::var("STOCHART_SPECIFICATIONS").map_or(1000, |count| count.parse().unwrap());
    let tally = games::check_generated(count);
    println!("{tally:#?}");
    assert_eq!(tally.len(), 6, "some kind of answer never came up");
}

#[test]
fn plantuml_draws_the_scenarios_and_the_charts() {
    let folder = tempfile::tempdir().unwrap();
    let odd = folder.path().join("odd.puml");
    fs::write(&odd, "@startuml Odd\nactor U\ngroup prechart\nU -> S : \"a/b, c\"\nend\nS -> U : after\n@enduml\n")
        .unwrap();
    let examples =
        ["cocoa_mended", "lift", "foresight", "heartbeat"].map(|name| format!("tests/scenarios/{name}.puml"));
    let files = examples.iter().map(String::as_str).chain(odd.to_str());
    let charts: String = files.map(|file| stochart(["synthesize", file, "-o", "-"]).exits(0).stdout).collect();
    let examples = fs::read_dir("tests/scenarios").unwrap().map(|entry| entry.unwrap().path());
    let examples = examples.filter(|path| path.extension().is_some_and(|extension| extension == "puml"));
    let scenarios: String = examples.map(|path| fs::read_to_string(path).unwrap()).collect();

    let all = folder.path().join("all.puml");
    fs::write(&all, format!("{charts}{scenarios}")).unwrap();
    let options = ["-pipe", "-tsvg", "-nometadata", "-charset", "UTF-8"];
    let pictures = run(Command::new("plantuml").args(options).stdin(fs::File::open(&all).unwrap())).exits(0).stdout;
    let pictures: Vec<&str> = pictures.split_inclusive("</svg>").filter(|part| part.contains("<svg")).collect();
    assert_eq!(pictures.len(), 5 + scenarios.matches("@startuml").count());
    assert!(pictures.iter().all(|picture| !picture.contains("Syntax Error")));
    for (picture, label) in
        pictures.iter().zip(["Awaiting_fill", "pressDown / down", "job / start", "after(1) / beat", "a/b, c"])
    {
        assert!(picture.contains(label), "`{label}` is missing from {picture}");
    }
}
