//! The command's output and exit codes, and `trace --replay`.

use serde_json::{Value, json};

use crate::common::stochart;

const LOSSY: &str = "tests/requirements/lossy.puml";
const LOCKS: &str = "tests/requirements/locks.puml";

#[test]
fn json_has_each_result_in_the_order_asked() {
    let printed =
        stochart(["prove", LOSSY, "-r", "isIn(Sending) ~> ack", "-r", "G !deadlock", "--json"]).exits(1).stdout;
    let results = serde_json::from_str::<Value>(&printed).unwrap()["results"].take();
    let fields = |at: usize| json!(["name", "verdict", "class"].map(|field| &results[at][field]));
    assert_eq!(fields(0), json!(["isIn(Sending) ~> ack", "fails", "liveness"]));
    assert_eq!(fields(1), json!(["G !deadlock", "holds", "safety"]));
    assert_eq!(results[0]["trace"][1]["trigger"], "request");
    assert!(results[0]["loop"].is_u64());
    assert_eq!((&results[1]["trace"], &results[1]["loop"]), (&json!([]), &Value::Null));
}

#[test]
fn the_exit_code_tells_the_worst_verdict() {
    stochart(["prove", LOSSY]).exits(0);
    stochart(["prove", LOCKS]).exits(1);
    stochart(["prove", LOCKS, "-r", "G !deadlock", "--max-states", "2"]).exits(3);
    stochart(["prove", LOCKS, "-r", "G !deadlock", "-r", "G scanner", "--max-states", "2"]).exits(1);
    assert!(stochart(["prove", LOCKS, "-r", "G ("]).exits(1).stdout.is_empty());
    assert!(stochart(["prove", LOSSY, "--declare", "const int k;", "-r", "G k > 0"]).exits(1).stderr.contains("E0707"));
}

#[test]
fn a_replay_makes_the_run_or_says_where_it_departs() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("runs.json");
    let replay = |chart: &str, record: &str, more: &[&str]| {
        std::fs::write(&path, record).unwrap();
        stochart([&["trace", chart, "--replay", path.to_str().unwrap(), "--json"], more].concat())
    };
    let record = stochart(["prove", LOCKS, "--json"]).exits(1).stdout;
    let lines: Vec<Value> = replay(LOCKS, &record, &[]).exits(0).stdout.lines().map(|it| it.parse().unwrap()).collect();
    assert_eq!(json!(lines), record.parse::<Value>().unwrap()["results"][0]["trace"]);

    assert!(replay("tests/requirements/locks_mended.puml", &record, &[]).exits(1).stderr.contains("E2101"));
    assert!(replay(LOCKS, &record, &["--result", "2"]).exits(1).stderr.contains("it has runs for `no deadlock`"));
    assert!(replay(LOCKS, "[]", &[]).exits(1).stderr.contains("E2102"));

    let race = "tests/requirements/late_race.scxml";
    let mut record: Value =
        stochart(["prove", race, "-r", "E F isIn(Spare)", "--json"]).exits(0).stdout.parse().unwrap();
    replay(race, &record.to_string(), &[]).exits(0);
    let switching = record["results"][0]["trace"][1]["time"].as_f64().unwrap();
    for (delay, complaint) in [(0.01, "comes after"), (0.03, "comes before")] {
        record["results"][0]["trace"][2]["time"] = json!(switching + delay);
        assert!(replay(race, &record.to_string(), &[]).exits(1).stderr.contains(complaint), "{delay}");
    }
}

#[test]
fn a_report_keeps_text_as_text_and_replaces_no_chart() {
    let folder = tempfile::tempdir().unwrap();
    let page = folder.path().join("page.html");
    let named = r#"require "</script><b>" = G !lost;"#;
    stochart(["prove", LOSSY, "--declare", named, "--report", page.to_str().unwrap()]).exits(1);
    let html = std::fs::read_to_string(&page).unwrap();
    assert!(html.contains("&lt;b&gt;") && !html.contains("<b>"));

    let chart = folder.path().join("lossy.puml");
    std::fs::copy(LOSSY, &chart).unwrap();
    assert!(stochart(["prove", LOCKS, "--report", chart.to_str().unwrap()]).exits(1).stdout.is_empty());
}
