//! What earlier releases stored and offered keeps working. `tests/released` holds a folder for each
//! released commit, written by that commit's own binary.

mod library;

use std::collections::BTreeSet;
use std::path::Path;

use serde_json::Value;

use crate::edits::Project;

/// A copy of the folder of the first release.
fn first_release() -> Project {
    let (project, folder) = (Project::new(), Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released/051f8a5"));
    for entry in walkdir::WalkDir::new(&folder).into_iter().map(Result::unwrap).filter(|entry| entry.path().is_file()) {
        let name = entry.path().strip_prefix(&folder).unwrap().to_str().unwrap();
        project.write(name, std::fs::read(entry.path()).unwrap());
    }
    project
}

fn json(text: &str) -> Value {
    serde_json::Deserializer::from_str(text).into_iter().next().unwrap().unwrap()
}

#[test]
fn edited_models_keep_their_edits_when_the_chart_changes() {
    for (chart, model, edits) in [
        ("pump.scd", "pump.modest", ["int repairs;", "isInHard = 0, repairs = repairs + 1"]),
        ("line.scd", "line.modest", ["int jobs;", "isInFree = false, jobs++"]),
        ("unit.scxml", "unit.modest", ["int repairs;", "isInHard = false, repairs++"]),
    ] {
        let (project, chart, model) = (first_release(), format!("edited/{chart}"), format!("edited/{model}"));
        project.replace(&chart, "EXP[2]", "EXP[7]");
        project.run(&format!("translate {chart} -o {model}")).exits(0);
        let text = project.read(&model);
        assert!(text.contains("Exponential(7)") && edits.iter().all(|edit| text.contains(edit)), "{text}");
        assert!(project.run(&format!("verify {chart} --against {model}")).exits(0).stdout.starts_with("proved"));
    }
}

#[test]
fn untouched_models_run() {
    let project = first_release();
    let results = json(&project.run("simulate edited/pump.modest --json --runs 100").exits(0).stdout);
    let names: Vec<&str> = results["results"].as_array().unwrap().iter().map(|r| r["name"].as_str().unwrap()).collect();
    assert_eq!(names, ["Spend", "Availability"]);
    for (model, state) in [("pump", "Up"), ("line", "Free"), ("unit", "Up")] {
        let trace = project.run(&format!("trace edited/{model}.modest --steps 5 --json")).exits(0).stdout;
        assert_eq!(trace.lines().count(), 6, "{trace}");
        assert!(json(&trace)["active"].as_array().unwrap().contains(&state.into()), "{trace}");
    }
}

#[test]
fn a_golden_folder_is_unchanged_or_changed_in_text_only() {
    let report = first_release().run("golden --fixtures golden/charts --golden golden/expected").stdout;
    let changed = report.lines().filter(|line| line.starts_with("changed: ")).count();
    let verdicts: Vec<&str> = report.lines().filter(|line| line.starts_with("text only")).collect();
    assert_eq!(verdicts, vec!["text only: the old golden file still means what the chart means"; changed], "{report}");
    let summary = report.lines().last().unwrap();
    let expected = [
        "3 charts: 6 unchanged".to_owned(),
        "3 charts: 6 changed (6 text only)".to_owned(),
        format!("3 charts: {} unchanged, {changed} changed ({changed} text only)", 6 - changed),
    ];
    assert!(expected.iter().any(|line| line == summary), "{report}");
}

#[test]
fn shards_combine() {
    let combined = json(&first_release().run("combine shards/part1.json shards/part2.json --json").exits(0).stdout);
    let result = &combined["results"][0];
    assert!((result["estimate"].as_f64().unwrap() - 56.4366).abs() < 5e-5, "{result}");
    assert_eq!(result["runs"], 2000);
}

#[test]
fn exported_templates_yield_models_that_verify() {
    let project = first_release();
    for chart in ["edited/pump.scd", "edited/line.scd", "edited/unit.scxml"] {
        for dialect in ["motor", "modest"] {
            let model = project.run(&format!("translate {chart} --to {dialect} --templates templates")).exits(0).stdout;
            project.write("model.modest", model);
            assert!(
                project.run(&format!("verify {chart} --against model.modest")).exits(0).stdout.starts_with("proved")
            );
        }
    }
}

#[test]
fn commands_keep_their_flags() {
    let project = first_release();
    for (command, flags) in json(&project.read("interface.json"))["flags"].as_object().unwrap() {
        let help = project.run(&format!("{command} --help")).exits(0).stdout;
        let offered: BTreeSet<&str> = help.split([' ', ',', '\n', '=', '[']).collect();
        for flag in flags.as_array().unwrap() {
            assert!(offered.contains(flag.as_str().unwrap()), "`{command}` has lost {flag}");
        }
    }
}

#[test]
fn json_keeps_its_fields() {
    fn collect_fields(value: &Value, path: &str, fields: &mut BTreeSet<String>) {
        value.as_array().into_iter().flatten().for_each(|item| collect_fields(item, path, fields));
        for (name, inner) in value.as_object().into_iter().flatten() {
            fields.insert(format!("{path}{name}"));
            collect_fields(inner, &format!("{path}{name}."), fields);
        }
    }
    let project = first_release();
    for call in json(&project.read("interface.json"))["json"].as_array().unwrap() {
        let words = |key: &str| call[key].as_array().unwrap().iter().map(|word| word.as_str().unwrap());
        let arguments = words("arguments").collect::<Vec<_>>().join(" ");
        let mut fields = BTreeSet::new();
        collect_fields(&json(&project.run(&arguments).exits(0).stdout), "", &mut fields);
        for field in words("fields") {
            assert!(fields.contains(field), "`{arguments}` has lost `{field}`");
        }
    }
}
