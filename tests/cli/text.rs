//! Charts in PlantUML, Mermaid and Markdown, through the commands.

mod advice;
mod formats;

use crate::common::plantuml;
use crate::edits::Project;

const TRANSLATE: &str = "translate chart.puml --to modest -o m.modest";

/// The handler whose comment is `comment`, up to its closing brace.
fn handler<'a>(model: &'a str, comment: &str) -> &'a str {
    let body = model.split_once(comment).unwrap_or_else(|| panic!("no `{comment}` in:\n{model}")).1;
    body.split("\n    }").next().unwrap()
}

#[test]
fn a_hand_edit_stays_with_its_arrow_when_lines_are_reordered_added_or_changed() {
    let mut lines = vec![
        "[*] --> A",
        "A --> B : after(EXP[1])",
        "A --> B : after(EXP[2]) / marked",
        "A --> C : after(EXP[3])",
        "B --> A : after(1)",
        "C --> A : after(1)",
    ];
    let project = Project::new();
    project.write("chart.puml", plantuml("int n = 0", &lines.join("\n")));
    project.run(TRANSLATE).exits(0);
    project.replace("m.modest", "urgent marked;", "urgent marked; urgent {= n = 7 =};");
    for added in ["", "A --> B : after(EXP[1.5])"] {
        lines.reverse();
        lines.push(added);
        project.write("chart.puml", plantuml("int n = 0", &lines.join("\n")));
        project.run(TRANSLATE).exits(0);
        let model = project.read("m.modest");
        assert_eq!(model.matches("n = 7").count(), 1, "{model}");
        assert!(handler(&model, "// A -> B: after(EXP[2]) / marked").contains("n = 7"), "{model}");
    }
    project.replace("chart.puml", "EXP[2]", "EXP[0.25]");
    project.run(TRANSLATE).exits(0);
    assert!(handler(&project.read("m.modest"), "// A -> B: after(EXP[0.25]) / marked").contains("n = 7"));
}

#[test]
fn texts_run_beside_drawings_with_declarations_from_a_file() {
    let project = Project::new();
    project.write("a.mmd", "stateDiagram-v2\n[*] --> Wait\nWait --> Sent : after(d) / go");
    project.write("a.decl", "const real d = 2;");
    project.write("b.md", "```plantuml\n[*] --> Idle\nIdle --> Busy : go\n```\n```plantuml\n[*] --> Other\n```");
    project.write("c.scd", crate::sketch::draw("* -> Off\nOff -> On : go"));
    let run = project.run("simulate a.mmd b.md c.scd --page 1 -E d=3 --json -p X(T,isIn(Busy)&&isIn(On))").exits(0);
    let results: serde_json::Value = serde_json::from_str(&run.stdout).unwrap();
    assert_eq!(results["results"][0]["estimate"], 3.0);
}

#[test]
fn a_picture_has_each_arrow_once_and_marks_a_problem() {
    let project = Project::new();
    let lines =
        "state j <<join>>\n[*] --> S\nstate S {\n[*] --> A\n--\n[*] --> B\n}\nA --> j : go / sent\nB --> j\nj --> [*]";
    project.write("chart.puml", plantuml("", lines));
    let picture = project.run("render chart.puml").exits(0).stdout;
    assert_eq!((picture.matches("class=\"edge").count(), picture.matches("sent").count()), (6, 1), "{picture}");
    project.replace("chart.puml", "go /", "go [ /");
    assert_eq!(project.run("render chart.puml").exits(1).stdout.matches("class=\"edge error").count(), 1);
}

#[test]
fn the_library_reads_them() {
    let chart = stochart::Chart::parse("notes", "> ```mermaid\n> stateDiagram\n> [*] --> Løpende\n> ```").unwrap();
    assert!(chart.to_modest(stochart::Dialect::Modest).unwrap().text.contains("process Lopende()"));
}

#[test]
fn files_are_read_as_editors_save_them() {
    let project = Project::new();
    for name in ["pump.puml", "player.mmd", "sender.md"] {
        let text = std::fs::read_to_string(format!("{}/fixtures/text/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap();
        let inspect = |bytes: &[u8]| {
            project.write(name, bytes);
            project.run(&format!("inspect {name} --strict")).exits(0).stdout
        };
        let expected = inspect(text.as_bytes());
        let on_windows = format!("\u{feff}{}", text.trim_end().replace('\n', " \r\n"));
        assert_eq!(inspect(on_windows.as_bytes()), expected);
        assert_eq!(inspect(&on_windows.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()), expected);
        assert_eq!(inspect(text.replace("  ", "\t").replace(" --> ", "\u{a0}-->").as_bytes()), expected);
    }
}

#[test]
fn an_unknown_format_is_called_unknown() {
    let project = Project::new();
    for (name, text) in [("a.dot", "digraph G { a -> b }"), ("a.json", "{\"states\": []}"), ("a.txt", "Dear reader,")] {
        project.write(name, text);
        for command in ["check", "simulate", "trace", "translate"] {
            let stderr = project.run(&format!("{command} {name}")).exits(1).stderr;
            assert!(stderr.contains(&format!("`{name}` has an unknown format")), "{stderr}");
        }
    }
}
