//! PlantUML draws the runs that we write, and shows each name as it is.

use std::fs::{self, File};
use std::process::Command;

use stochart::{Chart, Loader, ProveOptions, TraceOptions};

use crate::common::run;

/// Markup of PlantUML, of its Creole and of its preprocessor.
const NAMES: &str = r#"%date() **bold** a--b--c [[link]] //slant// __line__ ""fixed"" ~~wave~~ a\nb =heading *item |a|b| x/'y'/
    <color:red>r &amp; <U+0041> !define $name <&heart> é日本"#;

#[test]
fn plantuml_draws_our_runs_as_sequence_diagrams() {
    let names: Vec<_> = NAMES.split_whitespace().map(html_escape::encode_double_quoted_attribute).collect();
    let state = |[name, next]: &[_; 2]| format!(r#"<state id="{name}"><transition target="{next}"/></state>"#);
    let states: String = names.array_windows().map(state).collect();
    let marked =
        Chart::parse("names.scxml", format!(r#"<scxml>{states}<state id="{}"/></scxml>"#, names[names.len() - 1]));
    let mut text = marked.unwrap().trace(&TraceOptions::default()).unwrap().to_plantuml();
    let load = |file: &str| Loader::new(file, fs::read(format!("fixtures/{file}")).unwrap());
    for name in ["retry", "repair", "broadcast"] {
        let scenarios = fs::read(format!("tests/scenarios/{name}.puml")).unwrap();
        let endless = ProveOptions::default().requirement("F false");
        text +=
            &load(&format!("{name}.scd")).scenarios("scenarios.puml", scenarios).prove(&endless).unwrap().to_plantuml();
    }
    for file in ["three_regions.scd", "sc/lift.sc"] {
        text += &load(file).trace(&TraceOptions::default().steps(30)).unwrap().to_plantuml();
    }
    assert!(text.contains("loop for ever") && text.contains("rests for ever"));

    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, &text).unwrap();
    let plantuml = |options: &[&str]| run(Command::new("plantuml").args(options).stdin(File::open(&file).unwrap()));
    let pictures = plantuml(&["-pipe", "-tsvg", "-nometadata", "-charset", "UTF-8"]).exits(0).stdout;
    assert_eq!(pictures.matches("</svg>").count(), text.matches("@startuml").count());
    let texts = pictures.split("<text").skip(1).map(|part| part.split(['>', '<']).nth(1).unwrap());
    let shown: Vec<_> = texts.map(html_escape::decode_html_entities).collect();
    let labels = text.lines().filter(|line| line.contains(" -> ")).map(|line| line.split_once(" : ").unwrap().1);
    for wanted in NAMES.split_whitespace().chain(labels) {
        assert!(shown.iter().any(|text| text == wanted), "`{wanted}` is not shown");
    }
}
