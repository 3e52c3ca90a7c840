//! What an output may replace, and runs that write at the same time.

use std::process::Stdio;

use crate::edits::{Project, pump};

/// Each is followed by the path of its output.
const WRITERS: [&str; 7] = [
    "simulate pump.scd --runs 10 -p S(isIn(Up)) -o",
    "simulate pump.scd --runs 10 -p S(isIn(Up)) --shard 1/2 -o",
    "simulate pump.scd --runs 10 -p S(isIn(Up)) --report",
    "combine shard.json -o",
    "render pump.scd -o",
    "golden --junit",
    "translate pump.scd --to jani --force -o",
];

fn project() -> Project {
    let project = Project::new();
    let chart = crate::sketch::draw("* -> Up\nUp -> Down : after(EXP[1])\nDown -> Up : after(EXP[2])");
    project.write("pump.scd", &chart);
    project.write("fixtures/pump.scd", chart);
    project.run("simulate pump.scd --runs 10 -p S(isIn(Up)) --shard 1/1 -o shard.json").exits(0);
    project.run("golden --bless").exits(0);
    project
}

#[test]
fn no_output_replaces_a_chart_declarations_or_a_base() {
    let project = project();
    project.run("translate pump.scd -o m.modest").exits(0);
    let drawio = include_str!("../../fixtures/drawio/fan.drawio");
    let works = [
        ("other.txt", project.read("pump.scd")),
        ("drawing.xml", drawio.to_owned()),
        ("picture.svg", r#"<svg content="&lt;mxfile/&gt;"/>"#.to_owned()),
        ("chart.xml", "<scxml><state id='a'/></scxml>".to_owned()),
        ("chart.txt", "@startuml\n[*] --> A\n@enduml".to_owned()),
        ("notes.md", "# Notes\n```mermaid\nstateDiagram-v2\n[*] --> A\n```".to_owned()),
        ("half.puml", "[*] -".to_owned()),
        ("half.mmd", "stateDia".to_owned()),
        ("half.drawio", "<mxfile><diag".to_owned()),
        ("rates.txt", "const real r = 2;\nproperty Up = S(isIn(Up));".to_owned()),
        ("half.decl", "const real".to_owned()),
        ("copy.txt", project.read("m.modest.base")),
    ];
    works.iter().for_each(|(name, text)| project.write(name, text));
    let before = project.files();
    for writer in WRITERS.into_iter().chain(["translate pump.scd --force -o"]) {
        for name in works.iter().map(|(name, _)| *name).chain(["m.modest.base", "fixtures/pump.scd"]) {
            let stderr = project.run(&format!("{writer} {name}")).exits(1).stderr;
            assert!(stderr.contains("would overwrite"), "{writer} {name}: {stderr}");
        }
    }
    assert_eq!(project.files(), before);
}

#[test]
fn only_a_translation_replaces_a_model() {
    let project = project();
    project.run("translate pump.scd -o edited.txt").exits(0);
    project.write("no_base.txt", project.read("edited.txt"));
    project.write("edited.txt", "half an edit (");
    project.write("by_hand.txt", "action a; a; stop");
    let before = project.files();
    for writer in &WRITERS[..6] {
        for name in ["edited.txt", "no_base.txt", "by_hand.txt"] {
            assert!(project.run(&format!("{writer} {name}")).exits(1).stderr.contains("E0904"), "{writer} {name}");
        }
    }
    assert_eq!(project.files(), before);
}

#[test]
fn blessing_spares_hand_edits_that_a_base_shows() {
    let project = project();
    project.run("translate pump.scd -o golden/motor/pump.modest").exits(0);
    project.replace("golden/motor/pump.modest", "process Up()", "// Mine.\nprocess Up()");
    project.write("fixtures/pump.scd", pump("UNIF[1, 3]", "Test"));
    let before = project.files();
    assert!(project.run("golden --bless").exits(1).stderr.contains("E0904"));
    assert_eq!(project.files(), before);
}

#[test]
fn every_output_replaces_its_own_kind() {
    let project = project();
    let formats = ["simulate pump.scd --runs 10 --csv -o", "simulate pump.scd --runs 10 --json -o"];
    for (number, writer) in WRITERS.into_iter().chain(formats).enumerate() {
        for _ in 0..2 {
            project.run(&format!("{writer} out{number}")).exits(0);
        }
    }
    assert!(project.files().keys().all(|name| !name.starts_with('.')), "{:?}", project.files().keys());
}

#[test]
fn an_output_that_cannot_be_written_is_refused_before_the_runs() {
    let project = project();
    // These runs would never end. Not even root can make a file in `/proc`.
    let endless = "simulate pump.scd --runs 1e15 --time-limit none";
    for output in ["-o /proc/out.json", "-o missing/out.json", "-o fixtures", "--report pump.scd/out.html"] {
        assert!(project.run(&format!("{endless} {output}")).exits(1).stderr.contains("E0002"), "{output}");
    }
    project.run(&format!("{endless} -o out.html --report ./out.html")).exits(2);
}

#[test]
fn translations_of_one_output_take_turns() {
    let project = Project::new();
    let charts = ["a.scd", "b.scd", "c.scd", "d.scd"];
    for (number, chart) in charts.iter().enumerate() {
        project.write(chart, pump(&format!("UNIF[1, {}]", number + 2), "Test"));
    }
    for _ in 0..10 {
        let start = |chart| project.command(&format!("translate {chart} -o m.modest")).stderr(Stdio::null()).spawn();
        for run in charts.map(start) {
            assert!(run.unwrap().wait().unwrap().success());
        }
        assert_eq!(project.run("diff m.modest").exits(0).stdout, "");
    }
}
