//! Each case is a sketch with `;;` for a line break, and whether one kind of warning is due.

use crate::base::diagnostic::codes::lint::*;
use crate::base::diagnostic::{Code, Diagnostics};

#[track_caller]
fn check(code: &'static Code, warned: &[&str], quiet: &[&str]) {
    let warns = |sketch: &str| {
        let chart = crate::front::load::for_test(&crate::sketch::draw(&sketch.replace(";;", "\n")));
        let mut d = Diagnostics::default();
        super::lint(&chart, &mut d);
        d.iter().any(|warning| warning.code == code)
    };
    let missed: Vec<_> = warned.iter().filter(|sketch| !warns(sketch)).collect();
    let needless: Vec<_> = quiet.iter().filter(|sketch| warns(sketch)).collect();
    assert!(missed.is_empty() && needless.is_empty(), "missed: {missed:#?}\nneedless: {needless:#?}");
}

#[test]
fn unreachable_states() {
    let warned = [
        "* -> A;; B -> A : go",
        "* -> A;; A -> B : ping / pong;; B -> A : pong / ping",
        "* -> A;; A -> Y : go;; state C {;; state *X;; state Y;; }",
        "* -> A;; A -> Y : go;; and P {;; state *X;; state Y;; --;; state *Z;; }",
        "* -> P;; and P {;; state *X;; --;; state *Y;; };; state Z;; bar j;; X -> j : go;; Y -> j;; j -> Z;; state W",
        "declare int(0..3) n;; * -> A;; A -> B : go [n > 3]",
    ];
    let quiet = [
        "* -> A;; A -> B : after(1) / ping;; B -> C : ping",
        "declare input reset never;; * -> A;; A -> B : reset",
        "declare const bool on = false;; * -> A;; A -> B : go [on]",
        "* -> A;; A -> Y : go;; A -> Z : jump;; and P {;; state *X;; state Y;; --;; state *W;; state Z;; }",
        // A shallow history enters `C` by default, which nothing else does.
        "* -> A;; A -> Y : go;; A -> H : back;; O -> A : out;; state O {;; state H;; state *B;; state C {;; state *X;; state Y;; };; }",
    ];
    check(UNREACHABLE, &warned, &quiet);
}

#[test]
fn transitions_that_never_fire() {
    let nested = |declared: &str, outer: &str, inner: &str| {
        format!("declare int n; {declared} ;; state *O {{;; * -> A;; A -> B : {inner};; }};; O -> C : {outer}")
    };
    let warned = [
        &nested("", "go", "go [n > 0]"),
        &nested("", "go, stop", "stop"),
        &nested("", "/ n++", "go"),
        &nested("", "after(3)", "after(UNIF[4, 5])"),
        "state *A : go / x;; A -> B : go",
        "* -> A;; A -> B : after(2);; A -> C : after(3)",
        "declare priority inner;; * -> A;; A -> B : go;; A -> C : go",
        "declare priority inner;; state *O {;; * -> A;; A -> B : go;; B -> A : go;; };; O -> C : go",
        "declare int n;; * -> A;; A -> B : [n > 3 && n < 2]",
    ];
    let quiet = [
        &nested("", "go [n > 0]", "go"),
        &nested("", "go", "go, stop"),
        &nested("", "after(5)", "after(3)"),
        &nested("", "after(3)", "after(EXP[1])"),
        &nested("priority inner;", "go", "go"),
        "* -> A;; A -> B : go;; A -> C : go",
        "state *A : after(1) / x;; A -> B : after(3)",
        "state *O {;; * -> A;; final f;; A -> f : go;; };; O -> C",
    ];
    check(NEVER_FIRES, &warned, &quiet);
}

#[test]
fn triggerless_cycles() {
    let warned = [
        "* -> A;; A -> A",
        "* -> A;; A -> B;; B -> A : / x",
        "* -> A;; A -> C;; state C {;; state *X;; };; X -> A",
        "declare int n;; * -> A;; A -> B : go / n++;; B -> B : [n > 0] / beep",
        "* -> A;; diamond d;; A -> d;; d -> A : 1;; d -> B : 1;; B -> A",
        "declare int n;; state *A : / n++",
    ];
    let quiet = [
        "* -> A;; A -> B;; B -> A : go",
        "declare int n;; * -> A;; A -> A : [n < 3] / n++",
        "declare bool on;; * -> A;; A -> B : [on];; B -> A : [!on]",
        "* -> A;; diamond d;; A -> d;; d -> A : 1;; d -> B : 1",
        "declare int n;; * -> A;; diamond d;; A -> d;; d -> A : [n < 3] / n++;; d -> B : [else]",
        "declare int n; priority inner;; * -> A;; A -> B : [n > 3];; A -> A : / n++",
        "declare int n;; state *O {;; * -> A;; A -> A : / n++;; };; O -> B : [n > 3]",
    ];
    check(TRIGGERLESS_CYCLE, &warned, &quiet);
}

#[test]
fn names_that_look_alike() {
    let events = |(sent, awaited): (&str, &str)| format!("* -> A;; A -> A : {awaited} / {sent}");
    let states = |(first, second): (&str, &str)| format!("* -> {first};; {first} -> {second} : go");
    let mut warned: Vec<String> = [
        ("Ack", "ack"),
        ("recieve", "receive"),
        ("timout", "timeout"),
        ("pump_on", "pumpOn"),
        ("repare", "repate"),
        ("akc", "ack"),
    ]
    .map(events)
    .into();
    warned.extend([("Running", "Runing"), ("Idle", "idle")].map(states));
    warned.push("* -> A;; A -> A : after(EXP[lambda]);; A -> A : after(EXP[lamda])".into());
    let mut quiet: Vec<String> =
        [("ping", "pong"), ("closed", "close"), ("nack", "ack"), ("start1", "start2"), ("failA", "failB"), ("a", "b")]
            .map(events)
            .into();
    let apart = [
        ("S1", "S2"),
        ("PumpOn", "PumpOff"),
        ("Sending", "Pending"),
        ("Falling", "Failing"),
        ("S1_11", "S11_1"),
        ("Stage", "Stage2"),
    ];
    quiet.extend(apart.map(states));
    quiet.push(
        "declare int n; const int N = 3; const real mttf = 1, mttr = 2;; * -> Done;; Done -> Done : done [n < N]"
            .into(),
    );
    let [warned, quiet] = [&warned, &quiet].map(|list| list.iter().map(String::as_str).collect::<Vec<_>>());
    check(SIMILAR_NAMES, &warned, &quiet);
}

#[test]
fn races() {
    let regions = |left: &str, right: &str| {
        format!("declare bool busy; int n;; and *P {{;; * -> A;; A -> B : {left};; --;; * -> C;; C -> D : {right};; }}")
    };
    let warned = [
        &regions("go [!busy] / busy = true", "go [!busy] / busy = true"),
        &regions("go / n = 1", "stop, go / n = 2"),
        &regions("[n > 0]", "/ n++"),
        "declare int n;; and *P {;; * -> A;; state B : entry / n++;; A -> B : go;; --;; * -> C;; C -> D : go [n == 0];; }",
    ];
    let quiet = [
        &regions("go / n = 1", "stop / n = 2"),
        &regions("after(1) / n++", "after(1) / n--"),
        &regions("go [n > 0]", "go [n > 1] / busy = true"),
        &regions("go [n == 0] / n = 1", "go [n == 1] / n = 0"),
        "declare int n;; * -> A;; A -> B : go / n++;; B -> A : go [n > 0] / n--",
    ];
    check(RACE, &warned, &quiet);
}

#[test]
fn a_guarded_after() {
    let decision = |first: &str, second: &str| {
        format!(
            "declare int(0..1) n; int k;; * -> A;; diamond d;; A -> d : after(1);; d -> B : [{first}];; d -> A : [{second}]"
        )
    };
    let warned = ["declare int n;; * -> A;; A -> A : after(EXP[1]) [n < 3] / n++", &decision("k < 3", "k > 3")];
    let quiet = [
        &decision("k < 3", "else"),
        &decision("k < 3", "k >= 3"),
        &decision("n == 0", "n == 1"),
        "declare const bool on = true;; * -> A;; A -> B : after(1) [on]",
    ];
    check(GUARDED_AFTER, &warned, &quiet);
}

#[test]
fn a_branch_with_a_lower_scope() {
    let branches = |first: &str, second: &str| {
        format!(
            "state *O {{;; state *A;; state B;; }};; state C;; diamond d;; A -> d : go;; d -> {first} : 1;; d -> {second} : 1"
        )
    };
    check(WIDENED_BRANCH, &[&branches("C", "B")], &[&branches("A", "B"), &branches("C", "O")]);
}

#[test]
fn guards_that_divide_by_zero() {
    let guard = |guard: &str| {
        format!("declare int(0..3) n; int(1..3) k = 1; int up = 1; const int N;; * -> A;; A -> A : go [{guard}] / up++")
    };
    let warned = ["k / n > 1", "n % (k - 1) == 0", "k > 1 && 1 / n > 0"].map(guard);
    let quiet =
        ["n / k > 1", "k / (n + 1) > 1", "n != 0 && k / n > 1", "n / up > 1", "n / N > 1", "n % 2 == 0"].map(guard);
    check(DIVISION_BY_ZERO, &warned.each_ref().map(String::as_str), &quiet.each_ref().map(String::as_str));
}

#[test]
fn stale_delays() {
    let beside = |more: &str| {
        format!(
            "declare int(1..2) n = 1;; * -> P;; and P {{;; state *A;; state B;; --;; state *X;; state Y;; }};; \
             A -> B : after(EXP[n]);; {more}"
        )
    };
    let warned = [
        &*beside("X -> Y : after(1) / n = 2"),
        &beside("X -> Y : after(1) / n = 2; changed;; B -> B : changed"),
        "declare int(1..2) n = 1;; * -> A;; state A {;; state *X;; state Y;; };; A -> B : after(n);; X -> Y : go / n = 2",
        r"declare int(1..3) n = 3;; * -> A;; state A : after(EXP[n]) / tick\nafter(1) / n = 1",
    ];
    let quiet = [
        r"declare int(1..3) n = 3;; * -> A;; state A : after(EXP[n]) / n = max(n - 1, 1)",
        &*beside("X -> Y : after(1) / n = 2; changed;; A -> A : changed"),
        &beside("X -> Y : after(1) / n = 2;; A -> B : [n == 2]"),
        &beside("B -> A : after(1) / n = 2"),
        &beside("A -> A : go / n = 2"),
        &beside("P -> P : go / n = 2"),
    ];
    check(STALE_DELAY, &warned, &quiet);
}
