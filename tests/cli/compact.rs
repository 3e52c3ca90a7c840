//! `--form compact`: its size, what it leaves out, and the commands on it.

mod constructs;
mod edits;
mod size;

use stochart::{Chart, Dialect, Verdict};

use crate::common::{plantuml, stochart};
use crate::edits::Project;

fn chart(declarations: &str, lines: &str) -> Chart {
    Chart::parse("c.puml", plantuml(declarations, lines)).unwrap()
}

/// The code of the proved translation.
#[track_caller]
fn code(chart: &Chart, dialect: Dialect) -> String {
    let text = chart.to_compact_modest(dialect).unwrap().text;
    let verdict = chart.verify(&text);
    assert!(verdict.is_proved(), "{verdict}\n{text}");
    text[..text.find("// @stochart").unwrap()].to_owned()
}

#[test]
fn a_chart_pays_only_for_what_it_uses() {
    let two = |first: &str, second: &str| format!("[*] --> A\nA --> B : {first}\n--\n[*] --> C\nC --> D : {second}");
    let cases = [
        (two("after(EXP[1]) / n = 1", "after(2) / n = 2"), [false, false]),
        (two("after(EXP[1]) / n = 1", "[n == 1]"), [false, false]),
        (two("go / n = 1", "go / m = 1"), [false, false]),
        (two("after(EXP[1]) / go", "go / m = 1"), [true, false]),
        (two("go / n = 1", "go / m = n"), [true, true]),
        (two("go / ping", "go / pong"), [true, true]),
    ];
    for (lines, expected) in cases {
        for dialect in [Dialect::Modest, Dialect::Motor] {
            let code = code(&chart("int(0..2) n = 0; int(0..2) m = 0;", &lines), dialect);
            assert_eq!(["Dispatcher", "turn"].map(|piece| code.contains(piece)), expected, "{code}");
            assert!(!code.contains("throw") && !code.contains("isIn") && code.matches("par {").count() == 1, "{code}");
        }
    }
}

#[test]
fn an_exponential_delay_that_waits_or_keeps_its_rate_needs_no_clock() {
    let lines = "[*] --> A\nA --> A : after(EXP[n + 1]) [n > 0] / n--\n--\n[*] --> C\nC --> C : rate(2) [n < 2] / n++";
    let chart = chart("int(0..2) n = 0;", lines);
    let code = code(&chart, Dialect::Modest);
    assert!(!code.contains("clock") && !code.contains("Exponential") && code.contains("_due"), "{code}");
    // To read the rate anew is another model.
    let kept = code.split(['(', ')']).find(|word| word.ends_with("_rate") && !word.contains(' ')).unwrap();
    assert!(!chart.verify(&code.replace(&format!("rate({kept})"), "rate(n + 1)")).is_proved());
}

#[test]
fn verify_compares_rates() {
    let chart = chart("", "[*] --> Up\nUp --> Down : after(EXP[2])\nDown --> Up : after(EXP[3])");
    let code = code(&chart, Dialect::Modest);
    let line = "when(state == Up) rate(2) {= state = Down =}";
    let judge = |new: &str| chart.verify(&code.replace(line, new));
    let halves = line.replace('2', "1");
    for (new, words) in [
        (line.replace('2', "2.5"), "differs: the model has the rate 2.5 for `after(EXP[2])` of `Up`, and not 2"),
        (line.replace("Down", "Up"), "differs: the model is in `Up`"),
        (format!("{line} :: {line}"), "differs: the model has a move at the rate 2 that the chart lacks"),
        ("stop".to_owned(), "differs: the model does not move"),
        (line.replace("rate(2) ", ""), "differs: the model can begin a step while the chart waits"),
        (format!("{halves} :: {halves}"), "undecided: the model splits"),
    ] {
        let verdict: Verdict = judge(&new);
        assert!(verdict.to_string().starts_with(words), "{new}: {verdict}");
    }
}

#[test]
fn many_regions_simulate_to_the_closed_form() {
    // Each is up for 1 and down for 1/3. The last notices at once when two of them are down.
    let region =
        |i| format!("[*] --> Up{i}\nUp{i} --> Down{i} : after(EXP[1])\nDown{i} --> Up{i} : after(EXP[3])\n--\n");
    let last = "[*] --> Wait\nWait --> Both : [isIn(Down0) && isIn(Down9)]\nBoth --> Wait : after(0.5) [isIn(Up0)]";
    let project = Project::new();
    project.write("c.puml", plantuml("", &((0..10).map(region).collect::<String>() + last)));
    for dialect in ["modest", "motor"] {
        project.run(&format!("translate c.puml --form compact --to {dialect} -o {dialect}.modest")).exits(0);
        let asked = "-p At(5,isIn(Up0)+isIn(Up4)+isIn(Up9)) -p At(5,isIn(Wait)*isIn(Down0)*isIn(Down9))";
        let run =
            project.run(&format!("simulate {dialect}.modest {asked} --runs 300 --confidence 0.9999 --json")).exits(0);
        let results = &serde_json::from_str::<serde_json::Value>(&run.stdout).unwrap()["results"];
        let [low, high] = ["low", "high"].map(|end| results[0][end].as_f64().unwrap());
        assert!(low < 2.25 && 2.25 < high && high - low < 0.5, "{}", run.stdout);
        assert_eq!(results[1]["estimate"].as_f64(), Some(0.0), "{}", run.stdout);
    }
}

#[test]
fn the_literal_scheme_is_a_form_of_its_own() {
    for command in ["translate", "verify"] {
        stochart([command, "fixtures/coin.scd", "--form", "compact", "--literal"]).exits(2);
    }
}
