//! PlantUML and Mermaid: other people's diagrams, and ours in the real tools.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::{Value, json};

use crate::common::{Run, run, stochart};
use crate::report::browser::Browser;
use crate::shared;

fn on(command: &str, file: &Path, options: &[&str]) -> Run {
    stochart([command, file.to_str().unwrap()].iter().chain(options))
}

/// Each named state with the nearest named state around it. The chart must load.
fn nesting(file: &Path) -> BTreeMap<String, Value> {
    let summary: Value = serde_json::from_str(&on("inspect", file, &["--json"]).exits(0).stdout).unwrap();
    let states = summary["states"].as_array().unwrap();
    let parent = |state: &Value| state["parent"].as_u64().map(|index| &states[index as usize]);
    let named = states.iter().filter(|state| state["name"] != "").map(|state| {
        let around = std::iter::successors(parent(state), |outer| parent(outer)).find(|outer| outer["name"] != "");
        (state["name"].as_str().unwrap().to_owned(), around.map_or(Value::Null, |outer| outer["name"].clone()))
    });
    named.collect()
}

fn arrows(file: &Path) -> usize {
    on("render", file, &[]).stdout.matches("class=\"edge").count()
}

type Replacements = &'static [(&'static str, &'static str)];

/// For each file that is refused: a part of the advice, and what following it replaces with what.
const MENDED: [(&str, &str, Replacements); 4] = [
    ("negotiation.puml", "start the line with `'`", &[("!include", "'!include")]),
    (
        "http_client.mmd",
        "for alternatives, draw separate edges",
        &[("state close_fork <<fork>>", ""), ("pending --> close_fork : close", ""), ("close_fork -->", "pending -->")],
    ),
    (
        "task.md",
        "for alternatives, draw separate edges",
        &[
            ("state join_state <<join>>", ""),
            ("state join_state <<fork>>", ""),
            ("RUNNING --> join_state", ""),
            ("join_state -->", "RUNNING -->"),
        ],
    ),
    (
        "code_lock.mmd",
        "for a guard in prose, write `[\"Correct code * do_unlock()",
        &[("Incorrect code", "[Incorrect code]"), ("Correct code", "[\"Correct code"), ("10 s", "10 s\"]")],
    ),
];

#[test]
fn public_diagrams_are_read_as_the_tools_read_them() {
    let folder = tempfile::tempdir().unwrap();
    let (mut all, mut loaded) = (0, 0);
    for language in ["plantuml", "mermaid"] {
        let public = shared(&format!("public/{language}"));
        let entries: Vec<Value> = serde_json::from_slice(&fs::read(public.join("expected.json")).unwrap()).unwrap();
        for expected in entries {
            let name = expected["file"].as_str().unwrap();
            let original = public.join(name);
            let checked = on("check", &original, &[]);
            let mut file = original.clone();
            if checked.code != Some(0) {
                let (_, advice, changes) = MENDED.iter().find(|row| row.0 == name).expect(&checked.stderr);
                assert!(checked.stderr.contains(advice), "{}", checked.stderr);
                let text =
                    changes.iter().fold(fs::read_to_string(&file).unwrap(), |text, (old, new)| text.replace(old, new));
                file = folder.path().join(name);
                fs::write(&file, text).unwrap();
            }
            (all, loaded) = (all + 1, loaded + usize::from(file == original));
            assert_eq!(json!(nesting(&file)), expected["states"], "{name}");
            // A chart with errors is drawn too, unless its lines cannot be read.
            let count = Some(arrows(&original)).filter(|&count| count > 0).unwrap_or_else(|| arrows(&file));
            assert_eq!(count, expected["arrows"], "{name}");
        }
    }
    println!("{loaded} of {all} load at once");
    assert!(all >= 22 && 4 * loaded >= 3 * all, "{loaded} of {all}");
}

/// The fixtures with one of `extensions`, and a starter for each in `folder`.
fn ours(extensions: &[&str], folder: &Path) -> Vec<PathBuf> {
    let fixtures = walkdir::WalkDir::new(concat!(env!("CARGO_MANIFEST_DIR"), "/fixtures")).sort_by_file_name();
    let mut files: Vec<PathBuf> = fixtures.into_iter().map(|entry| entry.unwrap().into_path()).collect();
    files.retain(|file| file.extension().is_some_and(|extension| extensions.iter().any(|wanted| extension == *wanted)));
    assert!(!files.is_empty());
    for starter in extensions.iter().map(|extension| folder.join(format!("starter.{extension}"))) {
        on("new", &starter, &[]).exits(0);
        files.push(starter);
    }
    files
}

#[test]
fn plantuml_draws_our_charts_as_state_diagrams() {
    let folder = tempfile::tempdir().unwrap();
    let texts: Vec<String> =
        ours(&["puml"], folder.path()).iter().map(|file| fs::read_to_string(file).unwrap()).collect();
    let all = folder.path().join("all.puml");
    fs::write(&all, texts.concat()).unwrap();
    let plantuml = |options: &[&str]| run(Command::new("plantuml").args(options).stdin(fs::File::open(&all).unwrap()));

    let kinds = plantuml(&["-syntax"]).stdout;
    assert_eq!(kinds.lines().filter(|&line| line == "STATE").count(), texts.len(), "{kinds}");
    let pictures = plantuml(&["-pipe", "-tsvg", "-nometadata", "-charset", "UTF-8"]).exits(0).stdout;
    let pictures: Vec<&str> = pictures.split_inclusive("</svg>").filter(|part| part.contains("<svg")).collect();
    assert_eq!(pictures.len(), texts.len());
    for (text, picture) in texts.iter().zip(pictures) {
        let shown: String = picture.split("<text").skip(1).map(|part| part.split(['>', '<']).nth(1).unwrap()).collect();
        assert_shows_labels(text, &html_escape::decode_html_entities(&shown));
    }
}

/// No label of `text` is lost from what a tool shows, or turned into markup.
#[track_caller]
fn assert_shows_labels(text: &str, shown: &str) {
    let squeezed = |text: &str| text.replace("\\n", "").replace("<br>", "").split_whitespace().collect::<String>();
    let labels = text.lines().filter(|line| line.contains("->")).filter_map(|line| line.split_once(" : "));
    for (_, label) in labels {
        assert!(squeezed(shown).contains(&squeezed(label)), "`{label}` is missing from: {shown}");
    }
}

const SHOWN: &str = "mermaid.render('picture', TEXT).then(({ svg }) => {
    const holder = document.createElement('div');
    holder.innerHTML = svg;
    return holder.textContent;
})";

/// The nesting and the number of arrows that Mermaid hands to its layout.
const UNDERSTOOD: &str = "mermaid.mermaidAPI.getDiagramFromText(TEXT).then(diagram => {
    const { nodes, edges } = diagram.db.getData();
    const isState = node => ['rect', 'rectWithTitle', 'roundedWithTitle'].includes(node.shape) && !/^H\\*?$/.test(node.label);
    const around = node => (outer => !outer ? null : isState(outer) ? outer.id : around(outer))(nodes.find(n => n.id == node.parentId));
    const states = Object.fromEntries(nodes.filter(isState).map(node => [node.id, around(node)]));
    return [states, edges.filter(edge => !edge.classes.includes('note-edge')).length];
})";

/// A page with the npm package that `.ci/run` installs under the name `package`.
fn page_with(package: &str, folder: &Path) -> Browser {
    let modules = std::env::var_os("STOCHART_NODE_MODULES").map(PathBuf::from);
    let modules = modules.unwrap_or_else(|| Path::new(env!("CARGO_MANIFEST_DIR")).join("target/npm/node_modules"));
    let script = modules.join(package).join("dist/mermaid.min.js");
    assert!(script.exists(), "{} is missing", script.display());
    let page = folder.join("page.html");
    fs::write(&page, format!("<meta charset=utf-8><script src='file://{}'></script><body>", script.display())).unwrap();
    Browser::open(&page)
}

#[test]
fn mermaid_draws_our_charts_as_we_read_them() {
    let folder = tempfile::tempdir().unwrap();
    let files = ours(&["mmd", "md"], folder.path());
    for package in ["mermaid12", "mermaid"] {
        let mut browser = page_with(package, folder.path());
        for file in &files {
            let whole = fs::read_to_string(file).unwrap();
            let text = match whole.split_once("```mermaid\n") {
                Some((_, block)) => block.split("```").next().unwrap(),
                None if file.extension().unwrap() == "md" => continue,
                None => &whole,
            };
            let mut ask = |script: &str| browser.evaluate(&script.replace("TEXT", &json!(text).to_string()));
            assert_shows_labels(text, ask(SHOWN).as_str().unwrap());
            // Later versions do not offer this.
            if package == "mermaid12" {
                assert_eq!(ask(UNDERSTOOD), json!([nesting(file), arrows(file)]), "{}", file.display());
            }
        }
    }
}

/// Each stand-in of the manual, and each kind of arrow.
const SCENARIO: &str = "sequenceDiagram
  %% lsc: universal; restricts refund
  title Serve
  actor U as The user
  critical prechart
    par
      U->>M: ask
    and
      U-->>M: pay
    end
  end
  Note over M: {cold n > 0}
  critical within 5 s
    M-)U: serve
  end
  critical while n > 0
    M--)U: thank
  end
";

#[test]
fn mermaid_draws_a_scenario_that_we_read() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("serve.mmd");
    fs::write(&file, SCENARIO).unwrap();
    assert!(on("inspect", &file, &[]).exits(0).stdout.contains("Serve"));
    for package in ["mermaid12", "mermaid"] {
        let shown = page_with(package, folder.path()).evaluate(&SHOWN.replace("TEXT", &json!(SCENARIO).to_string()));
        let shown: String = shown.as_str().unwrap().split_whitespace().collect();
        for wanted in ["Serve", "prechart", "ask", "pay", "{coldn>0}", "within5s", "serve", "whilen>0", "thank"] {
            assert!(shown.contains(wanted), "{package} does not show `{wanted}`");
        }
    }
}
