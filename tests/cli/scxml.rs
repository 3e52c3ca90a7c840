//! SCXML: the rules of the W3C's text that the public cases do not show, and what is refused.

mod advice;
mod branches;
mod sends;

use serde_json::Value;

use crate::common::{Run, command, run, stochart};

/// Runs a command on a file with `body` inside `<scxml>`, and with the data `x`, which starts at 0.
fn on(body: &str, arguments: &[&str]) -> Run {
    let file = tempfile::NamedTempFile::new().unwrap();
    let namespaces = "xmlns='http://www.w3.org/2005/07/scxml' xmlns:st='urn:stochart:1' xmlns:qt='http://www.qt.io/2015/02/scxml-ext'";
    std::fs::write(&file, format!("<scxml {namespaces}><datamodel><data id='x' expr='0'/></datamodel>{body}</scxml>"))
        .unwrap();
    run(command().args(arguments).arg(file.path()))
}

/// The basic states and `x` after `events`. The file must give no warning.
#[track_caller]
fn after(body: &str, events: &str) -> String {
    let run = on(body, &["trace", "--json", "--until=0", "--events", events]).exits(0);
    assert!(!run.stderr.contains("W12"), "{}", run.stderr);
    let last: Value = serde_json::from_str(run.stdout.lines().last().unwrap()).unwrap();
    let active: Vec<&str> = last["active"].as_array().unwrap().iter().map(|name| name.as_str().unwrap()).collect();
    format!("{} x={}", active.join(" "), last["variables"]["x"].as_f64().unwrap())
}

/// The interval that `simulate` gives for `property`, at a confidence of 99.9%.
#[track_caller]
fn estimate(body: &str, property: &str, options: &[&str]) -> (f64, f64) {
    let run = on(body, &[&["simulate", "--json", "--seed=1", "--confidence=0.999", "-p", property], options].concat());
    let result = &serde_json::from_str::<Value>(&run.exits(0).stdout).unwrap()["results"][0];
    (result["low"].as_f64().unwrap(), result["high"].as_f64().unwrap())
}

#[track_caller]
fn assert_proved(body: &str) {
    assert!(on(body, &["verify", "--to=modest"]).exits(0).stdout.starts_with("proved"));
}

/// Appends a digit to `x`, which so records the order of actions.
fn mark(digit: u8) -> String {
    format!("<assign location='x' expr='x * 10 + {digit}'/>")
}

#[test]
fn a_parallel_is_done_only_while_all_its_regions_are() {
    let body = "<parallel id='p'>
        <state id='l'><state id='a'><transition event='l' target='af'/></state><final id='af'/>
            <transition event='undo' type='internal' target='a'/></state>
        <state id='r'><state id='b'><transition event='r' target='bf'/></state><final id='bf'/></state>
        <transition event='done.state.p' target='over'/></parallel>
        <state id='over'><transition event='again' target='p'/></state>";
    assert_eq!(after(body, "l,undo,r"), "a bf x=0");
    assert_eq!(after(body, "l,undo,r,l"), "over x=0");
    assert_eq!(after(body, "l,r,again,r"), "a bf x=0");
}

#[test]
fn an_eventless_transition_does_not_wait_for_final_states() {
    let body = "<state id='s'><state id='a'/><final id='f'/><transition target='t'/></state>
        <state id='t'><transition event='go' target='t'/></state>";
    assert_eq!(after(body, "go"), "t x=0");
}

#[test]
fn defaults_act_between_the_entries_and_the_last_final_state_is_left() {
    let [one, two, three, four, five] = [1, 2, 3, 4, 5].map(mark);
    let body = format!(
        "<state id='s'><onentry>{one}</onentry><initial><transition target='h'>{two}</transition></initial>
            <history id='h'><transition target='a'>{three}</transition></history>
            <state id='a'><onentry>{four}</onentry><transition event='go' target='end'/></state></state>
        <final id='end'><onexit>{five}</onexit></final>"
    );
    assert_eq!(after(&body, "go"), "end x=12345");
}

#[test]
fn if_takes_the_first_branch_that_holds() {
    let [one, two, three] = [1, 2, 3].map(mark);
    let body = format!(
        "<state id='s'><transition event='go'><qt:editorinfo/>
            <if cond='x === 0'>{one}<elseif cond='x &lt; 20'/>{two}<else/>{three}</if></transition></state>"
    );
    assert_eq!(after(&body, "go,go,go,go"), "s x=1223");
}

#[test]
fn values_are_those_of_ecmascript() {
    for (expr, value) in
        [("7 / 2", 3.5), ("-7 % 3", -1.0), ("Math.round(-2.5)", -2.0), ("y !== 6 ? 0 : Math.pow(2, 3);", 8.0)]
    {
        let body = format!(
            "<state id='s'><datamodel><data id='w'>5</data><data id='y' expr='w + 1'/></datamodel>
                <transition event='go'><assign location='x' expr='{expr}'/></transition></state>"
        );
        assert_eq!(after(&body, "go"), format!("s x={value}"), "{expr}");
    }
}

#[test]
fn nan_passes_through_math_as_in_ecmascript() {
    let calls =
        ["max(N, 1)", "max(1, N)", "min(N, 1)", "min(1, N)", "max(N, x / x)", "min(Math.sqrt(4 + x), N)", "pow(1, N)"];
    for call in calls.map(|call| format!("Math.{}", call.replace('N', "Math.sqrt(x - 7)"))) {
        let tested =
            format!("<state id='s'><transition event='go' cond='{call} > -9' target='t'/></state><state id='t'/>");
        assert_eq!(after(&tested, "go"), "s x=0", "{call}");
        let stored = format!("<state><onentry><assign location='x' expr='{call}'/></onentry></state>");
        assert!(on(&stored, &["trace"]).exits(1).stderr.contains("`x` would be not a number"), "{call}");
    }
    let finite =
        "Math.max(Math.sqrt(x + 4), 1) + 10 * Math.min(Math.sqrt(x + 9), 1 / x) + Math.pow(x + 1, 1 / (x + 1))";
    let body =
        format!("<state id='s'><transition event='go'><assign location='x' expr='{finite}'/></transition></state>");
    assert_eq!(after(&body, "go"), "s x=33");
}

#[test]
fn a_history_is_never_active() {
    let body = "<state><history id='h'/><state id='a'><transition event='go' cond=\"In('h')\" target='b'/>
        <transition event='go' cond=\"!In('h')\" target='c'/></state><state id='b'/><state id='c'/></state>";
    assert_eq!(after(body, "go"), "c x=0");
}

#[test]
fn only_an_editors_own_data_is_ignored_in_silence() {
    let quiet = "<state xmlns:e='urn:editor' e:x='3' qt:any='1' xml:lang='en'><e:layout><state x='1'/></e:layout><qt:new/></state>";
    assert_eq!(on(quiet, &["check", "--message-format=json"]).exits(0).stderr, "");
    assert_reports("<state xmlns:o='urn:other'><o:timer/></state>", "W1226", "`<timer>`");
    assert_reports("<state xmlns:o='urn:other'><transition event='e' o:chance='0.5'/></state>", "W1226", "`chance`");

    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, "<!DOCTYPE scxml [<!ATTLIST transition cond CDATA 'false'>]><scxml><state/></scxml>")
        .unwrap();
    assert!(run(command().arg("check").arg(file.path())).exits(1).stderr.contains("`<!ATTLIST>` is not supported"));
}

#[test]
fn a_wildcard_also_hears_sent_and_done_events() {
    let body = "<state id='s'><state id='a'><transition event='go' target='f'/></state><final id='f'/>
            <transition event='done' target='t'/></state>
        <state id='t'><transition event='next' target='u'><raise event='any.thing'/></transition></state>
        <state id='u'><transition event='*' target='v'/></state><state id='v'/>";
    assert_eq!(after(body, "go"), "t x=0");
    assert_eq!(after(body, "go,next"), "v x=0");
}

#[test]
fn a_declaration_gives_data_its_range() {
    let body = "<st:declarations>int(0..1) x;</st:declarations>
        <state id='s'><transition event='go'><assign location='x' expr='x + 1'/></transition></state>";
    assert_eq!(after(body, "go"), "s x=1");
    on(body, &["trace", "--events=go,go"]).exits(1);
}

#[test]
fn delays_and_weights_give_the_closed_form() {
    let run =
        stochart(["simulate", "--json", "--seed=1", "--confidence=0.999", "fixtures/scxml/repair.scxml"]).exits(0);
    let result = &serde_json::from_str::<Value>(&run.stdout).unwrap()["results"][0];
    let availability = 10.0 / (10.0 + 0.8 / 2.0 + 0.2 * 4.0);
    assert!((result["low"].as_f64().unwrap()..result["high"].as_f64().unwrap()).contains(&availability), "{result}");
}

/// The first diagnostic has `code`, and names `cause`.
#[track_caller]
fn assert_reports(body: &str, code: &str, cause: &str) {
    let run = on(body, &["check", "--message-format=json"]).exits(i32::from(code.starts_with('E')));
    let is_wanted = |line: &str| {
        let problem: Value = serde_json::from_str(line).unwrap();
        problem["code"] == code
            && problem["message"].as_str().unwrap().contains(cause)
            && problem["labels"][0].is_object()
    };
    assert!(run.stderr.lines().any(is_wanted), "{body}\n{}", run.stderr);
}

#[test]
fn where_the_order_could_matter_a_warning_says_so() {
    let (one, two) = (mark(1), mark(2));
    let exits = format!(
        "<parallel id='p'><state id='a'><onexit>{one}</onexit></state><state id='b'><onexit>{two}</onexit></state>
            <transition event='go' target='p'/></parallel>"
    );
    assert_reports(&exits, "W1220", "`x` when these regions are left");
    let regions = |entry: &str, action: &str| {
        format!(
            "<parallel><state><state id='a'><transition event='go' target='b'/></state><state id='b'><onentry>{entry}</onentry></state></state>
                <state><state id='c'><transition event='go' target='d'>{action}</transition></state><state id='d'/></state></parallel>"
        )
    };
    assert_reports(&regions(&one, &two), "W1220", "`x` when this fires with another transition on `go`");
    let count = "<assign location='x' expr='x + 1'/>";
    assert_eq!(after(&regions(count, count), "go"), "b d x=2");

    let queues = |second: &str| {
        format!(
            "<state id='s'><transition event='go'><send event='late'/><{second} event='early'/></transition>
                <transition event='late'>{one}</transition><transition event='early'>{two}</transition></state>"
        )
    };
    assert_reports(&queues("raise"), "W1221", "`late`");
    assert_eq!(after(&queues("send"), "go"), "s x=12");
    let inner = "<state id='s'><history id='h' type='deep'/><state id='t'><state id='u'><transition event='go' target='h'/></state></state></state>";
    assert_reports(inner, "W1223", "history");
    assert_reports("<datamodel><data id='y'/></datamodel><state id='s'/>", "W1222", "`y`");
}

#[test]
fn what_cannot_be_kept_is_refused_by_name() {
    for (content, code, cause) in [
        ("<invoke src='child.scxml'/>", "E1201", "`<invoke>`"),
        ("<onentry><script>x++</script></onentry>", "E1201", "`<script>`"),
        ("<onentry><foreach array='a' item='i'/></onentry>", "E1201", "`<foreach>`"),
        ("<xi:include xmlns:xi='http://www.w3.org/2001/XInclude' href='a.xml'/>", "E1201", "`<include>`"),
        ("<qt:when><qt:then><transition event='e'/></qt:then></qt:when>", "E1201", "`<when>`"),
        ("<onentry><send event='e' target='#_parent'/></onentry>", "E1201", "`#_parent`"),
        ("<onentry><send event='e'><param name='p'/></send></onentry>", "E1201", "`<param>`"),
        ("<onentry><qt:beep/></onentry>", "E1201", "`<beep>`"),
        ("<onentry><log expr='x = 1'/></onentry>", "E1201", "`<log>`"),
        ("<onentry>x = 1</onentry>", "E1202", "text"),
        ("<transition event='e' taget='s'/>", "E1202", "`taget`"),
        ("<transition event='a,b'/>", "E1202", "`a,b`"),
        ("<transition event='e' type='inner'/>", "E1202", "`inner`"),
        ("<history id='h'/>", "E1202", "history"),
        ("<transition event='e' target='t'/>", "E1203", "`t`"),
        ("<state id='s'/>", "E1203", "twice"),
        ("<transition cond='_event.data'/>", "E1204", "`_event`"),
        ("<transition cond='x === \"on\"'/>", "E1204", "strings"),
        ("<transition cond='--x > 0'/>", "E1204", "`--`"),
        ("<transition cond='x = 1'/>", "E1204", "assign"),
        ("<transition cond='x == 010'/>", "E1204", "bases"),
        ("<transition cond='Math.random() > 0.5'/>", "E1204", "`Math.random`"),
        ("<transition cond='x + 1'/>", "E1601", "condition"),
        ("<transition after='5' target='s'/>", "E1205", "`after`"),
        ("<transition xmlns:o='urn:stochart' o:after='5' target='s'/>", "E1205", "`urn:stochart`"),
        ("<transition event='after(5)' target='s'/>", "E1205", "delay"),
        ("<transition event='e' st:after='5'/>", "E1205", "not both"),
        ("<transition event='e'><st:branch target='s'/></transition>", "E1205", "`weight`"),
        ("<transition st:after='EXP[1,2]'/>", "E0214", "`EXP`"),
    ] {
        assert_reports(&format!("<state id='s'>{content}</state>"), code, cause);
    }
    assert_reports("<state id='s'/><transition event='e' target='s'/>", "E1202", "directly in `<scxml>`");
    assert_reports(&("<state>".repeat(301) + &"</state>".repeat(301)), "E1206", "300");
}
