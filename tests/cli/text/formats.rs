//! One chart in several formats gives the same results.

use serde_json::Value;

use crate::edits::Project;
use crate::generate::{self, Features};

fn json(project: &Project, arguments: &str) -> Value {
    serde_json::from_str(&project.run(arguments).exits(0).stdout).unwrap()
}

/// Each result's estimate, with its bounds.
fn simulate(project: &Project, file: &str, options: &str) -> Vec<[f64; 3]> {
    let results = json(project, &format!("simulate {file} --strict --json --seed 1 {options}"));
    let numbers = |result: &Value| ["low", "estimate", "high"].map(|field| result[field].as_f64().unwrap());
    results["results"].as_array().unwrap().iter().map(numbers).collect()
}

#[test]
fn all_starters_give_the_same_numbers() {
    let project = Project::new();
    let results = ["a.scd", "a.drawio", "a.scxml", "a.puml", "a.mmd", "a.md"].map(|file| {
        project.run(&format!("new {file}")).exits(0);
        simulate(&project, file, "-p TimeToRepair --runs 1000")
    });
    assert!(results.iter().all(|result| *result == results[0]), "{results:?}");
    // Ten failures of 100 h each, with nine restarts of half an hour.
    let [low, estimate, high] = results[0][0];
    assert!((estimate - 1004.5).abs() < high - low);
}

const FAN_SKETCH: &str = "and *On {\nstate *Slow\nstate Fast\n--\nstate *Cold\nstate Hot\ndiamond c\n}
    Slow -> Fast : after(EXP[1]) / heat\nFast -> Slow : after(EXP[2])
    Cold -> Hot : heat\nHot -> c : after(EXP[4])\nc -> Cold : 1\nc -> Hot : 3";

/// PlantUML and Mermaid alike.
const FAN_TEXT: &str = "[*] --> On
    state On {
      [*] --> Slow
      Slow --> Fast : after(EXP[1]) / heat
      Fast --> Slow : after(EXP[2])
      --
      state c <<choice>>
      [*] --> Cold
      Cold --> Hot : heat
      Hot --> c : after(EXP[4])
      c --> Cold : 1
      c --> Hot : 3
    }";

const FAN_SCXML: &str = "<scxml xmlns='http://www.w3.org/2005/07/scxml' xmlns:st='urn:stochart:1' version='1.0'>
    <st:declarations>input heat never;</st:declarations>
    <parallel id='On'>
      <state id='Motor'>
        <state id='Slow'><transition st:after='EXP[1]' target='Fast'><raise event='heat'/></transition></state>
        <state id='Fast'><transition st:after='EXP[2]' target='Slow'/></state>
      </state>
      <state id='Housing'>
        <state id='Cold'><transition event='heat' target='Hot'/></state>
        <state id='Hot'>
          <transition st:after='EXP[4]'><st:branch weight='1' target='Cold'/><st:branch weight='3' target='Hot'/></transition>
        </state>
      </state>
    </parallel></scxml>";

#[test]
fn a_chart_with_regions_gives_the_same_numbers_in_all_five_formats() {
    let project = Project::new();
    project.write("a.scd", crate::sketch::draw(FAN_SKETCH));
    project.write("a.drawio", include_str!("../../../fixtures/drawio/fan.drawio"));
    project.write("a.scxml", FAN_SCXML);
    project.write("a.puml", format!("@startuml\n{FAN_TEXT}\n@enduml"));
    project.write("a.mmd", format!("stateDiagram-v2\n{FAN_TEXT}"));
    let results = ["a.scd", "a.drawio", "a.scxml", "a.puml", "a.mmd"]
        .map(|file| simulate(&project, file, "-p Avg(200,isIn(Hot)) -p X(T,isIn(Hot)&&isIn(Slow)) --runs 30"));
    assert!(results.iter().all(|result| *result == results[0]), "{results:?}");
    // The balance equations of the four states give 4/9.
    assert!((results[0][0][1] - 4.0 / 9.0).abs() < 0.03, "{results:?}");
}

/// A sketch of `generate`, in what both languages share. States are declared before any arrow names them.
fn rewritten(sketch: &str) -> (String, String) {
    let (mut declarations, mut blocks, mut below) = (Vec::new(), Vec::new(), Vec::new());
    let mut starts = vec![None];
    for line in sketch.lines() {
        let (word, rest) = line.split_once(' ').unwrap_or((line, ""));
        let (rest, opens) = rest.strip_suffix(" {").map_or((rest, false), |rest| (rest, true));
        match word {
            "declare" => declarations.push(rest),
            "*" => *starts.last_mut().unwrap() = Some(format!("[*] -{rest}")),
            "--" | "||" => blocks.extend(starts.last_mut().unwrap().take().into_iter().chain(["--".to_owned()])),
            "}" => blocks.extend(starts.pop().unwrap().into_iter().chain(["}".to_owned()])),
            "final" => blocks.push(format!("state {rest} <<end>>")),
            "diamond" => blocks.push(format!("state {rest} <<choice>>")),
            "bar" => blocks.push(format!("state {rest} <<fork>>")),
            "state" if let Some((kind, id)) = rest.split_once(" as ") => {
                blocks.push(format!("state {id} <<history{}>>", &kind[1..]));
            }
            "state" | "and" => {
                let (id, text) = rest.split_once(" : ").unwrap_or((rest, ""));
                blocks.push(format!("state \"{id}\" as {id}{}", if opens { " {" } else { "" }));
                below.push(format!("{id} : {text}"));
                starts.extend(opens.then_some(None));
            }
            _ => below.push(line.replacen(" -> ", " --> ", 1)),
        }
    }
    blocks.extend(starts.pop().unwrap());
    (declarations.join("\n"), format!("{}\n{}", blocks.join("\n"), below.join("\n")))
}

/// Without what names a file or comes from its ids.
fn meaning(mut summary: Value) -> Value {
    for state in summary["states"].as_array_mut().unwrap() {
        state["identifier"].take();
        if state["final"] == true {
            state["name"].take();
        }
    }
    summary["transitions"].as_array_mut().unwrap().iter_mut().for_each(|transition| _ = transition["id"].take());
    summary["files"].take();
    summary
}

#[test]
fn generated_charts_mean_the_same_when_drawn_and_when_written() {
    let project = Project::new();
    for seed in 0..25 {
        let chart = generate::chart(seed, &Features::ALL);
        let (declarations, lines) = rewritten(&chart.notation());
        project.write("a.scd", chart.scd());
        project.write("a.puml", crate::common::plantuml(&declarations, &lines));
        project.write(
            "a.mmd",
            format!("stateDiagram-v2\n{lines}\nnote left of [*]\ndeclarations\n{declarations}\nend note"),
        );
        let [drawn, written @ ..] =
            ["a.scd", "a.puml", "a.mmd"].map(|file| meaning(json(&project, &format!("inspect {file} --json"))));
        written.iter().for_each(|written| assert_eq!(*written, drawn, "seed {seed}:\n{lines}"));
    }
}
