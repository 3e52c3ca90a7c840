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
