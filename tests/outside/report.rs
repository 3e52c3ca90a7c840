//! The page of `simulate --report` in a real browser. Screenshots go to `target/tmp/report-*.png`.

pub mod browser;
mod runs;

use std::fs;

use browser::Browser;
use serde_json::{Value, json};

use crate::common::{command, run, stochart};
use crate::sketch;

/// The report in a browser, and the results as JSON.
fn report(arguments: &[&str]) -> (Browser, Value) {
    let folder = tempfile::tempdir().unwrap();
    let page = folder.path().join("report.html");
    let simulated = run(command().args(["simulate", "--json", "--report"]).arg(&page).args(arguments)).exits(0);
    (Browser::open(&page), serde_json::from_str(&simulated.stdout).unwrap())
}

fn numbers(value: &Value) -> Vec<f64> {
    value.as_array().unwrap().iter().map(|number| number.as_f64().unwrap()).collect()
}

/// The text of the process that is open, if all of it is on the screen.
const OPEN_PROCESS: &str = "(e => e && (r => r.top >= 0 && r.bottom <= innerHeight && r.right <= innerWidth)(e.getBoundingClientRect()) \
    && e.querySelector('pre').textContent)($('.process:target'))";

/// The first plot's points as `[x, y]`, read off its axes as a person would.
const PLOTTED: &str = "(() => { const plot = $('.plot'), ticks = [...plot.querySelectorAll('.grid + text')];
    const scale = (name, [a, b]) => pixel => +a.textContent + (b.textContent - a.textContent)
        * (pixel - a.getAttribute(name)) / (b.getAttribute(name) - a.getAttribute(name));
    const x = scale('x', ticks.filter(t => !t.matches('.left'))), y = scale('y', ticks.filter(t => t.matches('.left')));
    return [...plot.querySelector('polyline').points].map(p => [x(p.x), y(p.y)]); })()";

#[test]
fn the_page_shows_the_results_and_the_shares_offline_in_light_and_dark() {
    let asked =
        ["fixtures/etcs_sender.scd", "-p", "S(isIn(connected))", "-p", "X(T, isIn(connected))", "--runs", "2000"];
    let (mut browser, json) = report(&asked);
    let requests = browser.events.iter().filter(|event| event["method"] == "Network.requestWillBeSent");
    assert_eq!(requests.count(), 1, "the page itself, and nothing else");
    assert!(browser.events.iter().all(|event| event["method"] != "Log.entryAdded"), "{:?}", browser.events);

    for row in 0..2 {
        let shown = browser.evaluate(&format!(
            "(cells => [cells[0], ...cells[1].split(' to ')].map(Number))([...$$('tbody tr')[{row}].querySelectorAll('td')].map(e => e.textContent))"
        ));
        let [estimate, low, high] =
            ["estimate", "low", "high"].map(|field| json["results"][row][field].as_f64().unwrap());
        let shown = numbers(&shown);
        assert!((shown[0] - estimate).abs() < (high - low) / 10.0 && shown[1] <= low && high <= shown[2], "{shown:?}");
    }
    // The exact shares are in fixtures/values.json. A state that is always active has the opacity 0.6.
    for (state, exact) in [("no_connection", 0.027027), ("connected", 0.967174)] {
        let shown = numbers(&browser.evaluate(&format!(
            "[parseFloat($('#state-{state} .share').textContent) / 100, getComputedStyle($('#state-{state} .shade')).fillOpacity / 0.6]"
        )));
        assert!(shown.iter().all(|share| (share - exact).abs() < 0.004), "{state}: {shown:?}");
    }

    browser.resize(1200, 1500);
    for (scheme, is_dark) in [("light", false), ("dark", true)] {
        browser.prefer(scheme);
        let brightness = numbers(&browser.evaluate(
            "[['body', 'backgroundColor'], ['.paper', 'fill'], ['body', 'color'], ['#state-connected text', 'fill']]
             .map(([element, colour]) => +getComputedStyle($(element))[colour].match(/\\d+/g)[1])",
        ));
        let is_bright: Vec<bool> = brightness.iter().map(|&green| green > 128.0).collect();
        assert_eq!(is_bright, [!is_dark, !is_dark, is_dark, is_dark], "{scheme}");
        assert!((brightness[3] - brightness[2]).abs() < 8.0, "a name on a shade needs the contrast of plain text");
        browser.screenshot(scheme);
    }
    browser.resize(390, 800);
    assert_eq!(browser.evaluate("document.documentElement.scrollWidth <= innerWidth"), true);
    browser.screenshot("narrow");
}

#[test]
fn each_state_shows_its_process_by_mouse_and_by_keyboard() {
    let (mut browser, _) = report(&["fixtures/etcs_sender.scd", "--runs", "100"]);
    let model = stochart(["translate", "fixtures/etcs_sender.scd", "--to", "modest"]).exits(0).stdout;
    assert_eq!(browser.evaluate("$$('.listing pre').map(e => e.textContent).join('')"), model);
    assert_eq!(browser.evaluate(OPEN_PROCESS), Value::Null);

    for state in ["Dialling", "Online", "InCell", "cell_handover", "p_8", "no_connection"] {
        browser.click(&format!("#state-{state} text"));
        let open = browser.evaluate(OPEN_PROCESS);
        assert!(
            open.as_str().is_some_and(
                |text| text.contains(&format!("process {state}(")) && text.matches("process ").count() == 1
            ),
            "{open}"
        );
        if state == "Dialling" {
            browser.screenshot("process");
        }
        browser.click(".process:target .close");
    }

    browser.click("h1");
    let mut reached = Vec::new();
    for _ in 0..40 {
        browser.press("Tab");
        let focused = browser.evaluate("document.activeElement.id");
        let Some(state) = focused.as_str().unwrap().strip_prefix("state-") else { continue };
        if reached.contains(&state.to_owned()) {
            break;
        }
        reached.push(state.to_owned());
        browser.press("Enter");
        assert!(browser.evaluate(OPEN_PROCESS).is_string(), "{state}");
        // `Close` is next, and gives the focus back.
        browser.press("Tab");
        browser.press("Enter");
        assert_eq!(browser.evaluate(&format!("[{OPEN_PROCESS}, document.activeElement.id]")), json!([null, focused]));
    }
    reached.sort();
    let all = [
        "Crossing",
        "Dialling",
        "Idle",
        "InCell",
        "Online",
        "Train",
        "cell_handover",
        "connected",
        "no_connection",
        "p_8",
    ];
    assert_eq!(reached, all);
}

#[test]
fn the_distribution_of_the_time_to_a_goal_follows_its_formula() {
    let (mut browser, _) = report(&["fixtures/coin.scd", "-p", "P(<> isIn(Tails))", "--runs", "100000"]);
    let points = browser.evaluate(PLOTTED);
    assert!(points.as_array().unwrap().len() > 100);
    for point in points.as_array().unwrap().iter().map(numbers) {
        assert!((point[1] - 0.7 * (1.0 - (-2.0 * point[0]).exp())).abs() < 0.01, "{point:?}");
    }
}

#[test]
fn the_curve_of_a_sweep_follows_its_formula() {
    let sweep = ["fixtures/retry.scd", "-E", "p=0.1:0.1:0.5", "-E", "n=3,2", "-p", "GivesUp", "--runs", "50000"];
    let (mut browser, _) = report(&sweep);
    let points = browser.evaluate(PLOTTED);
    assert_eq!(points.as_array().unwrap().len(), 5);
    for point in points.as_array().unwrap().iter().map(numbers) {
        assert!((point[1] - (1.0 - point[0]).powi(3)).abs() < 0.01, "{point:?}");
    }
    let key = browser.evaluate("[...$('.key').children].map(e => e.textContent.trim())");
    assert_eq!(key, json!(["n = 3", "n = 2"]));
    browser.resize(1200, 2100);
    browser.screenshot("sweep");
}

#[test]
fn a_state_named_script_stays_text() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("<i>.scd");
    let notation = "state *<script>\n state </svg><b>x as other\n <script> -> other : after(1) / \"</pre><u>\"\n other -> <script> : after(2)";
    fs::write(&path, sketch::draw(notation)).unwrap();
    let (mut browser, _) = report(&[path.to_str().unwrap(), "-p", "X(T, isIn(\"<script>\"))", "--runs", "100"]);
    assert_eq!(browser.evaluate("$$('script, i, u, :not(td) > b').length"), 0);
    for (element, text) in
        [("h1", "<i>.scd"), (".stochart", "<script>"), ("tbody", "<script>"), (".listing", "</pre><u>")]
    {
        assert!(browser.evaluate(&format!("$('{element}').textContent")).as_str().unwrap().contains(text), "{element}");
    }
}
