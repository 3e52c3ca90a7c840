//! The warnings about valid charts, as `stochart check` gives them.

use serde_json::Value;

use crate::common::stochart;

#[test]
fn each_mistake_of_the_printer_gets_one_warning_with_a_place_and_a_way_out() {
    let run = stochart(["check", "--message-format=json", "fixtures/warnings/printer.scd"]).exits(0);
    let warnings: Vec<Value> = run.stderr.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let mut messages: Vec<&str> = warnings.iter().map(|warning| warning["message"].as_str().unwrap()).collect();
    messages.sort_unstable();
    let expected = [
        "`Jammed` can never be entered",
        "`finised` and `finished` look like one name, with a typo",
        "once this delay has run out, the transition fires as soon as its guard holds",
        "two transitions on `free` race for `busy`",
    ];
    assert_eq!(messages, expected);
    assert!(warnings.iter().all(|warning| warning["labels"][0]["line"].is_u64() && warning["help"].is_string()));
    stochart(["check", "--strict", "fixtures/warnings/printer.scd"]).exits(1);
}

#[test]
fn the_charts_with_known_values_are_clean() {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/fixtures")).unwrap();
    let charts: Vec<_> = folder
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().is_some_and(|end| end == "scd"))
        .collect();
    assert!(charts.len() >= 13);
    for chart in charts {
        stochart(["check", "--strict", chart.to_str().unwrap()]).exits(0);
    }
}

#[test]
fn regions_that_take_one_free_place_at_once_are_warned_of() {
    let warnings = |declarations: &str, lines: &str| {
        let project = crate::edits::Project::new();
        project.write("c.puml", crate::common::plantuml(declarations, lines));
        project.run("check c.puml").exits(0).stderr
    };
    let machines = |guard: &str| {
        let lines =
            format!("[*] --> Up\nUp --> Waiting : rate(1)\nWaiting --> Repair : [{guard}]\nRepair --> Up : rate(2)");
        warnings(
            "const int N = 20; copies Machine[i in 1..N];",
            &format!("[*] --> Machine\nstate Machine {{\n{lines}\n}}"),
        )
    };
    let advice = "&& !any(j in Machine, j < i && isIn(Machine[j].Waiting))";
    for guard in ["count(Machine.Repair) < 1", "!any(Machine, isIn(Repair))"] {
        let warned = machines(guard);
        assert!(warned.matches("W0405]").count() == 1 && warned.contains(advice), "{warned}");
        assert_eq!(machines(&format!("{guard} {advice}")), "");
    }
    let pair = |first: &str, second: &str| {
        let region = |own: &str, guard| {
            format!("[*] --> Wait{own}\nWait{own} --> Use{own} : go [{guard}]\nUse{own} --> Wait{own} : rate(1)")
        };
        warnings("", &format!("[*] --> Both\nstate Both {{\n{}\n--\n{}\n}}", region("A", first), region("B", second)))
    };
    assert!(pair("!isIn(UseB)", "!isIn(UseA)").contains("W0405"));
    assert!(!pair("!isIn(UseB)", "!isIn(UseA) && !isIn(WaitA)").contains("W0405"));
    assert!(!pair("isIn(WaitB)", "isIn(WaitA)").contains("W0405"));
}
