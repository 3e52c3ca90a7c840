//! The page of `prove --report`.

use serde_json::json;

use super::browser::Browser;
use crate::common::{command, run};

const ACTIVE: &str = "[...$$('.stochart .active:not(.composite) text')].map(e => e.textContent).sort()";

fn report(arguments: &[&str]) -> Browser {
    let folder = tempfile::tempdir().unwrap();
    let page = folder.path().join("report.html");
    run(command().args(["prove", "--report"]).arg(&page).args(arguments)).exits(1);
    Browser::open(&page)
}

#[test]
fn the_diagram_follows_the_steps_of_a_counterexample() {
    let mut browser = report(&["tests/requirements/locks.puml"]);
    assert!(browser.events.iter().all(|event| event["method"] != "Log.entryAdded"), "{:?}", browser.events);
    assert_eq!(browser.evaluate(ACTIVE), json!(["Idle", "Resting"]));
    (0..6).for_each(|_| browser.click("#next"));
    assert_eq!(browser.evaluate(ACTIVE), json!(["NeedsScanner", "WantsPrinter"]));
    assert_eq!(browser.evaluate("[$$('.stochart .fired').length, $('#next').disabled]"), json!([1, true]));
    assert_eq!(browser.evaluate("$('#values').textContent"), "scanner = true, printer = true");
    browser.screenshot("runs");
}

#[test]
fn the_last_step_of_a_loop_leads_to_its_first() {
    let mut browser = report(&["tests/requirements/lossy.puml", "-r", "isIn(Sending) ~> ack"]);
    (0..10).for_each(|_| browser.click("#next"));
    assert_eq!(browser.evaluate(&format!("[{ACTIVE}, $('#next').disabled]")), json!([["Sending"], false]));
}
