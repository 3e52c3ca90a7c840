//! Copies and formulas, in every command.

use std::path::Path;

use serde_json::Value;

use crate::common::{Run, plantuml, stochart};
use crate::generate::{Chart, Features, Genes};

const POLLING: &str = "fixtures/benchmarks/polling.puml";

/// Runs a command in a folder with `files`; an argument that ends in a file's name gets its path.
fn run_with(files: &[(&str, &str)], arguments: &[&str]) -> Run {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    crate::common::run(crate::common::command().current_dir(folder.path()).args(arguments))
}

/// Asserts that the estimates of `run` lie near `expected`.
#[track_caller]
fn assert_estimates(run: Run, expected: &[f64]) {
    let printed: Value = serde_json::from_str(&run.exits(0).stdout).unwrap();
    let results = printed["results"].as_array().unwrap();
    assert_eq!(results.len(), expected.len());
    for (result, &value) in results.iter().zip(expected) {
        let [low, high] = ["low", "high"].map(|end| result[end].as_f64().unwrap());
        assert!(low - 1e-9 <= value && value <= high + 1e-9, "{value} is outside {result}");
    }
}

const ROUGHLY: [&str; 5] = ["--json", "--precision", "5%", "--confidence", "0.999"];

fn pumps() -> String {
    let declarations = "const int N = 2; formula all_up = count(Pump.Up) == N;
        copies Pump[i in 1..N] { const real lambda = i; event fixed; reward Power = 10 * i in Up; }
        property AllUp = S(all_up); property Fixes = S(Pump.fixed) / S(Pump[1].fixed);";
    plantuml(
        declarations,
        "[*] --> Pump\nstate Pump {\n[*] --> Up\nUp --> Down : rate(lambda)\nDown --> Up : rate(3) / fixed\n}",
    )
}

#[test]
fn independent_copies_have_the_product_of_their_availabilities() {
    // Copy `i` is up for 3 / (3 + i) of the time.
    let sweep = ["simulate", "pumps.puml", "-E", "N=1,3", "-p", "AllUp", "-p", "S(Power)"];
    let run = run_with(&[("pumps.puml", &pumps())], &[&sweep[..], &ROUGHLY].concat());
    assert_estimates(run, &[0.75, 7.5, 0.75 * 0.6 * 0.5, 7.5 + 12.0 + 15.0]);
}

#[test]
fn a_generated_model_answers_properties_that_name_formulas_and_copies() {
    let model = run_with(&[("pumps.puml", &pumps())], &["translate", "pumps.puml", "--to", "motor"]).exits(0).stdout;
    let run = run_with(&[("pumps.modest", &model)], &[&["simulate", "pumps.modest"], &ROUGHLY[..]].concat());
    assert_estimates(run, &[0.75 * 0.6, (0.75 + 1.2) / 0.75]);
    // The model could not follow another number of copies.
    let refused = run_with(&[("pumps.modest", &model)], &["simulate", "pumps.modest", "-E", "N=3"]).exits(1);
    assert!(refused.stderr.contains("translate that again with `-E N=3`"), "{}", refused.stderr);
}

#[test]
fn verify_names_the_number_of_copies_that_a_model_was_generated_with() {
    let model = run_with(&[("p.puml", &pumps())], &["translate", "p.puml", "-E", "N=3"]).exits(0).stdout;
    let verify = |more: &[&str]| {
        run_with(
            &[("p.puml", &pumps()), ("p.modest", &model)],
            &[&["verify", "p.puml", "--against", "p.modest"], more].concat(),
        )
    };
    assert!(verify(&[]).exits(1).stderr.contains("generated with `-E N=3`"));
    verify(&["-E", "N=3"]).exits(0);
}

#[test]
fn the_advice_on_a_mistyped_property_works() {
    for (typed, advice, mended) in [
        ("S(Pump.Down)", "`count(Pump.Down)`", "S(count(Pump.Down))"),
        ("S(Pump[1].Down)", "`isIn(Pump[1].Down)`", "S(isIn(Pump[1].Down))"),
        ("Total(Power, 2)", "swap the two", "Total(2, Power)"),
        ("At(all_up, 2)", "swap the two", "At(2, all_up)"),
        ("X(T, !all_up) / 24 h", "`(24 h)`", "X(T, !all_up) / (24 h)"),
    ] {
        let ask = |asked| run_with(&[("p.puml", &pumps())], &["simulate", "p.puml", "--runs", "40", "-p", asked]);
        let refused = ask(typed).exits(1);
        assert!(refused.stderr.contains(advice), "{}", refused.stderr);
        ask(mended).exits(0);
    }
}

fn scxml(body: &str) -> String {
    format!(r#"<scxml xmlns="http://www.w3.org/2005/07/scxml" xmlns:st="urn:stochart:1" version="1.0">{body}</scxml>"#)
}

fn station() -> String {
    scxml(
        r#"<state id="Empty"><transition st:after="EXP[1/3]" target="Full"/></state>
        <state id="Full"><transition event="served" target="Empty"/></state>"#,
    )
}

#[test]
fn a_copied_file_is_served_one_copy_at_a_time() {
    let server = scxml(
        r#"<st:declarations>int(1..3) at = 1; copies Station[3] { event served; }</st:declarations>
        <state id="Poll"><transition st:after="EXP[200]" target="Look"/></state>
        <state id="Look"><transition cond="In('Station[at].Full')" target="Serve"/><transition target="Move"/></state>
        <state id="Serve"><transition st:after="EXP[1]" target="Move"><raise event="Station[at].served"/></transition></state>
        <state id="Move"><transition target="Poll"><assign location="at" expr="at % 3 + 1"/></transition></state>"#,
    );
    let waits = "S(isIn(Station[1].Full) && !(at == 1 && isIn(Serve)))";
    let arguments = ["simulate", "server.scxml", "Station=station.scxml", "-p", waits, "--json", "--precision", "15%"];
    let run = run_with(&[("server.scxml", &server), ("station.scxml", &station())], &arguments);
    assert!(!run.stderr.contains("warning"), "{}", run.stderr);
    // Ibe and Trivedi's polling system with three stations.
    assert_estimates(run, &[0.130_802]);
}

#[test]
fn a_file_that_serves_twice_warns_of_what_looks_private_and_the_advice_works() {
    let lines = "[*] --> Up\nUp --> Down : fail / failures += 1\nDown --> Up : after(1)";
    let unit = plantuml("int failures = 0; input fail ~ EXP[1];", lines);
    let check = |arguments: &[&str]| run_with(&[("unit.puml", &unit)], &[&["check", "--strict"], arguments].concat());
    let warned = check(&["A=unit.puml", "B=unit.puml"]).exits(1).stderr;
    assert!(warned.contains("share the event `fail`") && warned.contains("share the variable `failures`"), "{warned}");
    check(&["Unit=unit.puml", "--declare", "copies Unit[2] { input fail ~ EXP[1]; int failures = 0; }"]).exits(0);
    let meant = check(&["A=unit.puml", "B=unit.puml", "--declare", "shared fail, failures;"]).stderr;
    assert!(!meant.contains("W1850"), "{meant}");
}

#[test]
fn a_computed_number_reaches_each_of_many_copies_inside_copies() {
    let declarations = "int(1..2) r = 1; int(0..19) d = 0; copies Rack[2]; copies Disk[j in 0..19] { event hit; int n; }
        formula is_right = isIn(Rack[r].Disk[d].Broken) && Rack[r].Disk[d].n == d && count(Rack[r].Disk.Broken) == d + 1;";
    let lines = "state Room {\nstate Rack {\n[*] --> Disk\nstate Disk {\n[*] --> Sound\nSound --> Broken : hit / n = j\n}\n}\n--
        [*] --> Aim\nAim --> Look : after(1) / Rack[r].Disk[d].hit\nLook --> Wrong : after(1) [!is_right]
        Look --> Aim : after(2) [count(Broken) < 40] / r = d == 19 ? 2 : r; d = (d + 1) % 20\n}";
    let arguments = ["-p", "P(<> isIn(Wrong))", "-p", "X(T, count(Rack.Disk.Broken) == 40)", "--runs", "2", "--json"];
    let run = run_with(
        &[("room.puml", &plantuml(declarations, lines))],
        &[&["simulate", "room.puml"], &arguments[..]].concat(),
    );
    let printed: Value = serde_json::from_str(&run.stdout).expect(&run.stderr);
    assert_eq!([0, 1].map(|at| printed["results"][at]["estimate"].as_f64()), [Some(0.0), Some(39.0 * 3.0 + 1.0)]);
}

#[test]
fn every_command_takes_the_benchmarks() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures/benchmarks");
    for name in ["cluster", "tandem", "polling", "embedded"] {
        let file = folder.join(format!("{name}.puml"));
        for command in [&["check"][..], &["inspect"], &["render"], &["trace", "--steps", "5"]] {
            stochart(command.iter().copied().chain(file.to_str())).exits(0);
        }
    }
    assert!(stochart(["verify", POLLING, "-E", "N=2"]).exits(0).stdout.starts_with("proved"));
}

#[test]
fn one_copy_behaves_as_the_state_itself() {
    let trace = |chart: &Chart| {
        let events = "e,f,g,h,f,e,h,g,e,e,f,g";
        let run = run_with(
            &[("chart.scd", &chart.scd())],
            &["trace", "chart.scd", "--events", events, "--until", "0", "--json"],
        );
        let steps = run.stdout.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
        let seen = |step: Value| [&step["sent"], &step["trigger"], &step["variables"]["n"]].map(Value::to_string);
        (run.code, steps.map(seen).collect::<Vec<_>>())
    };
    for seed in 0..20 {
        let genes = Genes::random(seed);
        let plain = Chart::grow(&genes, &Features { lively: true, ..Features::DETERMINISTIC });
        let (copied, _) = plain.clone().copied(&genes, 1);
        assert_eq!(trace(&copied), trace(&plain), "{}", copied.notation());
    }
}

#[test]
fn some_generated_charts_with_copies_are_proved() {
    for seed in 0..8 {
        let genes = Genes::random(seed);
        let generated = Chart::grow(&genes, &Features::ALL).with_copies(&genes);
        let chart = stochart::Chart::parse("generated.scd", generated.scd());
        let chart = chart.unwrap_or_else(|error| panic!("{error}\n{}", generated.notation()));
        let verdict = chart.verify(&chart.to_modest(stochart::Dialect::Modest).unwrap().text);
        assert!(verdict.is_proved(), "{verdict}\n{}", generated.notation());
    }
}
