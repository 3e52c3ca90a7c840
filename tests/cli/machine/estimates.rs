//! `simulate` on MoDeST. Each expected value is a closed form.

use serde_json::Value;

use super::{DIALECTS, File, says};

/// The answers, with intervals that miss the true value once in 100,000 times.
fn answers(file: &File, arguments: &[&str]) -> Vec<Value> {
    let run = file.run(
        "simulate",
        &[arguments, &["--json", "--warm-up", "10", "--precision", "15%", "--confidence", "0.99999"]].concat(),
    );
    serde_json::from_str::<Value>(&run.exits(0).stdout).unwrap()["results"].as_array().unwrap().clone()
}

#[track_caller]
fn holds(answer: &Value, value: f64) {
    let [low, high] = ["low", "high"].map(|end| answer[end].as_f64().unwrap_or_else(|| panic!("{answer}")));
    assert!(low - 1e-9 <= value && value <= high + 1e-9 && high - low <= 0.4 * value + 1e-3, "not {value}: {answer}");
}

#[track_caller]
fn estimates(file: &File, expected: &[(&str, f64)]) {
    let arguments: Vec<&str> = expected.iter().flat_map(|&(property, _)| ["-p", property]).collect();
    let answers = answers(file, &arguments);
    assert_eq!(answers.len(), expected.len());
    answers.iter().zip(expected).for_each(|(answer, &(_, value))| holds(answer, value));
}

/// Up for a mean time of 1 and down for 0.5, with a lamp that follows within the same instant.
const PUMP: &str = "declare timeunit h; const real mu = 2; bool worn = false; int(0..1) half = 0;
    declare property Availability = S(isIn(Up and running)); property Often = S(alarm);
    and Plant {
        state *Up and running
        Up and running -> Down : after(EXP[1]) / half = 1; alarm; half = 0; noise; worn = true
        Down -> Up and running : after(EXP[mu]) / clear
        --
        state *Dark
        Dark -> Lit : alarm
        Lit -> Dark : clear [half == 1]
    }";

#[test]
fn a_generated_model_answers_in_its_charts_words() {
    for dialect in DIALECTS {
        let expected = [
            ("S(isIn(Up and running))", 2.0 / 3.0),
            ("S(alarm) / S(noise)", 1.0),
            ("S(noise)", 2.0 / 3.0),
            ("X(T, isIn(Lit))", 1.0),
            ("X(alarm, isIn(Down))", 1.0),
            ("P(<>[T<=30 min] worn)", 1.0 - (-0.5_f64).exp()),
            ("At(1, isIn(Down) + isIn(Dark))", (1.0 - (-3.0_f64).exp()) / 3.0 + (-1.0_f64).exp()),
            ("Availability", 2.0 / 3.0),
        ];
        estimates(&File::chart(PUMP).translated(dialect), &expected);
    }
}

#[test]
fn nothing_is_read_inside_a_step_and_an_unreachable_goal_is_a_miss() {
    let flat = "declare int(0..1) half = 0;\n* -> A\nA -> A : after(EXP[1]) / half = 1; half = 0";
    for (chart, dialect) in
        [(PUMP, "motor"), (flat, "modest"), (PUMP, "modest --form compact"), (flat, "motor --form compact")]
    {
        let run = File::chart(chart)
            .translated(dialect)
            .run("simulate", &["-p", "P(<> half == 1)", "--runs", "50", "--json"]);
        let answer = &serde_json::from_str::<Value>(&run.exits(0).stdout).unwrap()["results"][0];
        assert_eq!((answer["estimate"].as_f64(), answer["cut_off"].as_u64()), (Some(0.0), Some(0)), "{answer}");
    }
}

#[test]
fn the_charts_properties_are_found_in_both_dialects_and_constants_can_be_swept() {
    for dialect in DIALECTS {
        let answers = answers(&File::chart(PUMP).translated(dialect), &["-E", "mu=1,3"]);
        assert_eq!(answers.len(), 4);
        answers.iter().zip([0.5, 0.5, 0.75, 0.75]).for_each(|(answer, value)| holds(answer, value));
    }
}

#[test]
fn the_overview_lists_states_transitions_and_dropped_events() {
    for dialect in ["motor", "modest --form compact"] {
        let answers = answers(&File::chart(PUMP).translated(dialect), &["-p", "Often", "--overview"]);
        let named =
            |name: &str| answers.iter().find(|answer| answer["name"].as_str().unwrap().starts_with(name)).unwrap();
        holds(named("Down"), 1.0 / 3.0);
        holds(named("Plant"), 1.0);
        holds(named("Down -> Up and running: after(EXP[mu])"), 2.0 / 3.0);
        holds(named("clear"), 2.0 / 3.0);
    }
}

/// A queue for one customer, who comes at rate 1 and leaves at rate 3.
const QUEUE: &str = "action come; int(0..1)[] n = [0]; transient real fee; int served; clock c;
    function real twice(int k) = 2 * k;
    property Busy = Smax(n[0] == 1);
    do {
    :: when(n[0] == 0) rate(1) come {= n[0] = 1 =}
    :: when(n[0] == 1) rate(3) {= n[0] = 0, fee = 5, served++ =}
    }";

#[test]
fn a_model_by_hand_takes_both_notations() {
    let expected = [
        ("Busy", 0.25),
        ("S(twice(n[0]))", 0.5),
        ("S(come)", 0.75),
        ("S(fee)", 3.75),
        ("Xmax(S(fee), served == 2)", 10.0),
        ("Xmin(T(n[0]), served == 3)", 1.0),
        ("Pmax(served == 0 U n[0] == 1)", 1.0),
        ("At(0.25, n[0])", (1.0 - (-1.0_f64).exp()) / 4.0),
    ];
    estimates(&File::model(QUEUE), &expected);
}

#[test]
fn one_seed_gives_the_same_figures_on_any_number_of_threads() {
    let model = File::model(
        "int x; process P(int k) { par { :: {= x = 2 * x + k =} :: {= x++ =} } }
        par { :: tau; P(0) :: tau palt { :1: P(1) :1: {==} } :: P(3) }",
    );
    let table =
        |threads| model.run("simulate", &["-p", "At(1, x)", "--runs", "3000", "--threads", threads]).exits(0).stdout;
    assert_eq!(table("1"), table("4"));
}

#[test]
fn a_question_that_cannot_be_answered_says_why() {
    let (queue, pump) = (File::model(QUEUE), File::chart(PUMP).translated("motor"));
    let refused = |file: &File, property, parts| says(file.run("simulate", &["-p", property]).exits(1), parts);
    refused(&pump, "S(isIn(Dwon))", &["no state `Dwon`", "`Down`?"]);
    refused(&pump, "X(alram, worn)", &["no action `alram`", "`alarm`?"]);
    refused(&pump, "Avail", &["no property `Avail`"]);
    refused(&pump, "At(half, worn)", &["time must be constant"]);
    refused(&queue, "P(<> isIn(Busy))", &["generated from a chart"]);
    refused(&queue, "P(<> served)", &["expected a condition"]);
    refused(&queue, "P(<> c > 1)", &["reading a clock"]);
    refused(&queue, "P(<>[T<=1 h] served > 1)", &["unit of time"]);
    refused(&queue, "S(n[served])", &["the index 1 lies outside"]);
    for chart in ["* -> A\nA -> B : go on", "* -> A\nA -> B : go on / x\nB -> A : x"] {
        refused(&File::chart(chart).translated("modest"), "S(isIn(A))", &["the input `go on` arrives"]);
    }
}
