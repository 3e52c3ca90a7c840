//! Guarded branches, outer priority, and many guards on one event.

use super::{after, assert_proved, assert_reports, estimate, on};

#[test]
fn a_decision_takes_its_first_branch_that_holds() {
    let body = |last: &str| {
        format!(
            "<state id='s'><transition event='up'><assign location='x' expr='x + 1'/></transition>
                <transition event='go'><st:branch cond='x > 1' target='a'/><st:branch cond=\"x > 0 &amp;&amp; In('s')\" target='b'>
                    <assign location='x' expr='7'/></st:branch>{last}</transition>
                <transition event='go' target='d'/></state><state id='a'/><state id='b'/><state id='c'/><state id='d'/>"
        )
    };
    let with_else = body("<st:branch cond='else' target='c'/>");
    assert_eq!(["go", "up,go", "up,up,go"].map(|events| after(&with_else, events)), ["c x=0", "b x=7", "a x=2"]);
    assert_eq!(after(&body(""), "go"), "d x=0");
    assert_reports(&body("<st:branch weight='1' target='c'/>"), "E1205", "either");
}

#[test]
fn weights_can_follow_a_guard() {
    let body = "<state id='s'><transition st:after='1'>
            <st:branch cond='x &lt; 2'><st:branch weight='0.5' target='lost'/>
                <st:branch weight='else' target='s'><assign location='x' expr='x + 1'/></st:branch></st:branch>
            <st:branch cond='else' target='won'/></transition></state><state id='lost'/><state id='won'/>";
    let (low, high) = estimate(body, "P(<> isIn(won))", &["--runs=2000"]);
    assert!(low < 0.25 && 0.25 < high && high < 0.32, "{low} {high}");
    assert_proved(body);
    on(body, &["render"]).exits(0);
}

#[test]
fn a_file_can_declare_outer_priority() {
    let body = "<state id='s'><state id='a'><transition event='go' target='b'/></state><state id='b'/>
        <transition event='go' target='out'/></state><state id='out'/>";
    assert_eq!(after(body, "go"), "b x=0");
    let outer = format!("<st:declarations>priority outer;</st:declarations>{body}");
    assert_eq!(after(&outer, "go"), "out x=0");
    assert!(on(body, &["trace", "--events=go", "--declare=priority outer;"]).exits(0).stdout.ends_with("out\n"));
    assert_proved(&outer);
}

/// Charts with about `n` guards on `go`, of which several hold at once, in each place where they compete.
fn families(n: usize) -> [String; 5] {
    let each = |line: &dyn Fn(usize) -> String| (0..n).map(line).collect::<String>();
    let cond = |i: usize| format!("cond='x > {}'", 2 * (n - i));
    let action = |i: usize| format!("<assign location='x' expr='{}'/>", i % 7);
    let guard = |i: usize, target: &str| {
        format!("<transition event='go' {} target='{target}'>{}</transition>", cond(i), action(i))
    };
    let guards = |target: &str| each(&|i| guard(i, target));
    let up = format!("<transition event='up' cond='x &lt; {}'><assign location='x' expr='x + 5'/></transition>", 2 * n);
    let branches = each(&|i| format!("<st:branch {} target='s'>{}</st:branch>", cond(i), action(i)));
    let children = each(&|i| format!("<state id='c{i}'>{}</state>", guard(i, &format!("c{}", (i + 1) % n))));
    [
        format!("<state id='s'>{}{}</state>", up.replace("event='up'", "event='up' target='s'"), guards("s")),
        format!("<state id='s'>{up}<transition event='go'>{branches}</transition></state>"),
        format!("<state id='s'>{up}{}{children}</state>", guards("s")),
        format!(
            "<parallel id='s'>{up}<state id='a'>{}</state><state id='b'>{}</state></parallel>",
            guards("s"),
            guards("b")
        ),
        format!("<parallel id='s'>{up}{}</parallel>", each(&|i| format!("<state id='r{i}'>{}</state>", guard(i, "s")))),
    ]
}

#[test]
fn many_guards_on_one_event_keep_their_order() {
    families(18).iter().for_each(|body| assert_proved(body));
}

#[test]
fn many_guards_on_one_event_give_a_model_of_linear_size() {
    for (small, large) in families(24).iter().zip(families(96)) {
        for target in ["--to=modest", "--to=jani"] {
            let [small, large] = [small, &large].map(|body| on(body, &["translate", target]).exits(0).stdout.len());
            assert!(large < 5 * small, "{target}: from {small} to {large} bytes");
        }
    }
}
