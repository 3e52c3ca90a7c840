//! Delayed `<send>` and `<cancel>`.

use serde_json::Value;

use super::{assert_proved, assert_reports, estimate, on};
use crate::common::command;

/// When each awaited event is taken in the first 100 seconds, as `time event`. There must be no warning.
#[track_caller]
fn taken(body: &str, events: &str) -> String {
    let events = format!("--events={events}");
    let arguments = ["trace", "--json", "--until=100", &events];
    let run = on(body, &arguments[..if events.ends_with('=') { 3 } else { 4 }]).exits(0);
    assert!(!run.stderr.contains("warning"), "{}", run.stderr);
    let lines = run.stdout.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    let taken = lines.filter_map(|line| {
        let trigger = line["trigger"].as_str().filter(|trigger| !trigger.starts_with("after("))?;
        Some(format!("{} {trigger}", line["time"].as_f64().unwrap()))
    });
    assert_proved(body);
    taken.collect::<Vec<_>>().join(", ")
}

/// The simulated time until `state`, which is the same in every run.
fn time_until(body: &str, state: &str) -> f64 {
    let (low, high) = estimate(body, &format!("X(T, isIn({state}))"), &["--runs=1000"]);
    (low.midpoint(high) * 1e6).round() / 1e6
}

/// A state that takes `a`, `b` and `c`, and holds `content`.
fn listening(content: &str) -> String {
    format!("<state id='all'><transition event='a b c'/>{content}</state>")
}

#[test]
fn a_timeout_fires_and_its_timer_stays_out_of_the_trace() {
    let body = "<state id='Heat'><onentry><send event='hot' delay='90s'/></onentry>
        <transition event='hot' target='Pour'/></state><state id='Pour'/>";
    let run = on(body, &["trace", "--json"]).exits(0);
    let expected = r#"{"time":0.0,"trigger":null,"active":["Heat"],"sent":[],"variables":{"x":0}}
{"time":90.0,"trigger":"after(DET[90])","active":["Heat"],"sent":["hot"],"variables":{"x":0}}
{"time":90.0,"trigger":"hot","active":["Pour"],"sent":[],"variables":{"x":0}}
"#;
    assert_eq!(run.stdout, expected);
    assert_eq!(time_until(body, "Pour"), 90.0);
    assert!(!on(body, &["simulate", "--runs=10"]).exits(0).stdout.contains("timer"));
    assert!(on(body, &["render"]).exits(0).stdout.contains("hot in 90 s"));
    let model = tempfile::NamedTempFile::with_suffix(".modest").unwrap();
    for dialect in ["--to=motor", "--to=modest"] {
        std::fs::write(&model, on(body, &["translate", dialect]).exits(0).stdout).unwrap();
        let simulated =
            crate::common::run(command().args(["simulate", "--runs=100", "-p", "X(T, isIn(Pour))"]).arg(model.path()));
        assert!(simulated.exits(0).stdout.contains(" 90"));
    }
}

#[test]
fn a_send_outlives_its_state_unless_it_is_cancelled() {
    let leaving = |exit: &str| {
        listening(&format!(
            "<state id='s'><onentry><send id='t' event='a' delay='2s'/></onentry><onexit>{exit}</onexit>
                <transition event='go' target='u'/></state><state id='u'/>"
        ))
    };
    assert_eq!(taken(&leaving(""), "go"), "0 go, 2 a");
    assert_eq!(taken(&leaving("<cancel sendid='t'/>"), "go"), "0 go");
    assert_eq!(taken(&leaving("<cancel sendid='t'/>"), ""), "2 a");
}

#[test]
fn a_send_that_is_made_again_arrives_again_and_a_cancel_takes_all() {
    let repeated = |before: &str, end: &str| {
        listening(&format!(
            "<state id='s'><transition st:after='1 s'><if cond='x &lt; 3'>{before}<send id='t' event='a' delay='10.5s'/>
                <assign location='x' expr='x + 1'/></if></transition><transition st:after='5.25 s' target='u'>{end}</transition>
            </state><state id='u'/>"
        ))
    };
    let cancel = "<cancel sendid='t'/>";
    assert_eq!(taken(&repeated("", ""), ""), "11.5 a, 12.5 a, 13.5 a");
    assert_eq!(taken(&repeated(cancel, ""), ""), "13.5 a");
    assert_eq!(taken(&repeated("", cancel), ""), "");
}

#[test]
fn a_state_that_is_entered_again_at_once_starts_its_timeout_anew() {
    let body = listening(
        "<state id='s'><onentry><send id='t' event='a' delay='3s'/></onentry><onexit><cancel sendid='t'/></onexit>
            <transition st:after='x == 0 ? 2 s : 1 h' target='u'/></state>
        <state id='u'><onentry><send id='t' event='b' delay='1s'/><assign location='x' expr='1'/></onentry>
            <onexit><cancel sendidexpr=\"'t'\"/></onexit><transition target='s'/></state>",
    );
    assert_eq!(taken(&body, ""), "5 a");
}

#[test]
fn sends_of_one_block_with_one_delay_arrive_in_order() {
    let sends = ["c", "a", "b"].map(|event| format!("<send event='{event}' delay='1s'/>")).concat();
    assert_eq!(taken(&listening(&format!("<onentry>{sends}</onentry>")), ""), "1 c, 1 a, 1 b");
}

#[test]
fn an_outermost_final_state_discards_what_is_pending() {
    let body =
        "<state id='s'><onentry><send event='alarm' delay='2s'/></onentry><transition event='stop' target='end'/>
        </state><final id='end'/>";
    assert!(on(body, &["trace"]).exits(0).stdout.contains("sends alarm"));
    assert!(!on(body, &["trace", "--events=stop"]).exits(0).stdout.contains("alarm"));
}

#[test]
fn a_delay_has_its_unit_and_is_read_when_it_is_sent() {
    for (delay, time) in [
        ("delay='500ms'", "0.5"),
        ("delay='.25s'", "0.25"),
        ("delay='1.5m'", "90"),
        ("delay='0'", "0"),
        ("delayexpr=\"'2s'\"", "2"),
        ("delayexpr=\"x * 1000 + 500 + 'ms'\"", "3.5"),
    ] {
        let body = listening(&format!(
            "<onentry><assign location='x' expr='3'/><send event='a' {delay}/><assign location='x' expr='9'/></onentry>"
        ));
        assert_eq!(taken(&body, ""), format!("{time} a"), "{delay}");
    }
    for (attributes, code, cause) in [
        ("delay='5'", "E1202", "`5`"),
        ("delay='-1s'", "E1202", "`-1s`"),
        ("delay='1s' delayexpr='x'", "E1202", "both"),
        ("delay='1s' target='#_internal'", "E1202", "`#_internal`"),
        ("delayexpr='x'", "E1204", "`delayexpr`"),
        ("delayexpr=\"x > 0 ? 1 : 2 + 's'\"", "E1204", "`delayexpr`"),
        ("delay='1s' st:pending='0'", "E1205", "pending"),
    ] {
        assert_reports(&listening(&format!("<onentry><send event='a' {attributes}/></onentry>")), code, cause);
    }
}

/// Poisson arrivals at the rate 2, each served for 1.5 s by a server of its own.
fn infinite_server(pending: &str) -> String {
    format!(
        "<state id='s'><transition st:after='EXP[2/s]'><assign location='x' expr='x + 1'/>
            <send event='served' delay='1.5s' {pending}/></transition>
        <transition event='served'><assign location='x' expr='x - 1'/></transition></state>"
    )
}

#[test]
fn more_pending_sends_than_timers_are_an_error_whose_advice_gives_littles_law() {
    let error = on(&infinite_server(""), &["simulate", "-p", "S(x)"]).exits(1).stderr;
    assert!(
        error.contains("E1207") && error.contains("has 4 pending") && error.contains("st:pending=\"16\""),
        "{error}"
    );
    let (low, high) = estimate(&infinite_server("st:pending=\"16\""), "At(2, x)", &["--runs=1500"]);
    assert!(low < 3.0 && 3.0 < high && high - low < 0.4, "{low} {high}");
    on(&infinite_server("st:pending='64'"), &["verify", "--max-states=5"]).exits(3);
}

#[test]
fn simulate_takes_an_event_that_the_file_sends_as_never_unless_it_is_declared() {
    let body = |declarations: &str| {
        format!(
            "<st:declarations>{declarations}</st:declarations>
            <state id='s'><transition st:after='4'><raise event='go'/></transition><transition event='go' target='t'/></state>
            <state id='t'/>"
        )
    };
    assert_eq!(time_until(&body(""), "t"), 4.0);
    assert_eq!(time_until(&body("input go ~ DET[1];"), "t"), 1.0);
    assert!(on(&body("input go;"), &["simulate", "-p", "X(T, isIn(t))"]).exits(1).stderr.contains("`go` arrives"));
    assert_eq!(super::after(&body(""), "go"), "t x=0");
}
