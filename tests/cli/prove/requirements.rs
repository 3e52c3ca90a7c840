//! Formulas on charts: their atoms, fairness and chance.

use stochart::{Chart, Loader, Outcome};

use super::{asking, chart, finding, letters, proof, says, verdicts};

fn lossy(declarations: &str) -> Chart {
    Loader::new("lossy.puml", include_str!("../../requirements/lossy.puml")).declare(declarations).load().unwrap()
}

#[test]
fn an_event_holds_after_the_step_that_sends_it_or_takes_it_in() {
    let formulas = [
        "G (ack -> isIn(Delivered))",
        "G (isIn(Delivered) -> ack)",
        "G (request -> X !request || isIn(Sending) || isIn(Delivered))",
        "E F (lost && E X lost)",
        "E F (lost && ack)",
        "G !request",
    ];
    // A dropped `request` is a step too, and after it `ack` no longer holds.
    assert_eq!(verdicts(&lossy(""), &formulas), "TFTTFF");
}

#[test]
fn losing_every_message_has_probability_0() {
    let formula = "isIn(Sending) ~> ack";
    let fails = finding(&lossy(""), formula);
    assert_eq!((fails.outcome, fails.class), (Outcome::Fails, Some("liveness")));
    says(&fails, "probability 0");
    let run = fails.run.unwrap();
    assert!(run.steps[run.loop_start.unwrap() + 1..].iter().any(|step| step.sent == ["lost"]));

    assert_eq!(letters(&proof(&lossy(""), &asking(&[formula, "F ack", "G !lost"]).almost_surely())), "TFF");
    assert_eq!(verdicts(&lossy(""), &[&format!("almost surely {formula}")]), "T");
}

#[test]
fn declared_fairness_rules_out_runs() {
    for (declarations, expected) in [
        ("", "FF"),
        ("fair strong ack;", "TF"),
        ("fair strong Sending -> Delivered;", "TF"),
        ("fair weak Sending -> Delivered; fair weak request;", "TT"),
        ("fair weak request;", "FF"),
    ] {
        assert_eq!(verdicts(&lossy(declarations), &["isIn(Sending) ~> ack", "G F ack"]), expected, "{declarations}");
    }
}

#[test]
fn only_strong_fairness_forces_what_is_enabled_now_and_then() {
    let lines = "[*] --> A | A --> B : after(EXP[1]) | B --> A : after(EXP[1]) | A --> Done : after(EXP[1])";
    for (declarations, expected) in [("", "F"), ("fair weak A -> Done;", "F"), ("fair strong A -> Done;", "T")] {
        assert_eq!(verdicts(&chart(declarations, lines), &["F isIn(Done)"]), expected, "{declarations}");
    }
    assert_eq!(verdicts(&chart("", lines), &["almost surely F isIn(Done)"]), "T");
}

#[test]
fn a_timer_or_a_fair_input_is_not_excused_by_the_steps_of_other_regions() {
    let lines = |trigger: &str| {
        format!(
            "state Both {{ | [*] --> A | A --> B : after(EXP[1]) / on = !on | B --> A | -- | \
             [*] --> Waiting | Waiting --> Done : {trigger} | }} | [*] --> Both"
        )
    };
    for (declarations, trigger, expected) in [
        ("", "after(EXP[1])", "T"),
        ("", "after(EXP[1]) [on]", "T"),
        ("", "after(5) [on]", "T"),
        ("", "rate(1) [on]", "F"),
        ("input go ~ EXP[1];", "go", "T"),
        ("", "go", "F"),
        ("fair weak go;", "go", "T"),
        ("fair weak go;", "go [on]", "F"),
        ("fair strong go;", "go [on]", "T"),
    ] {
        let chart = chart(&format!("bool on; {declarations}"), &lines(trigger));
        assert_eq!(verdicts(&chart, &["F isIn(Done)"]), expected, "{declarations} {trigger}");
    }
}

#[test]
fn a_premise_that_never_holds_gets_a_warning() {
    let warnings = |formula| proof(&lossy(""), &asking(&[formula])).warnings.len() - lossy("").warnings().len();
    assert_eq!(warnings("G (lost && ack -> isIn(Ready))"), 1);
    assert_eq!(warnings("lost && ack ~> isIn(Ready)"), 1);
    assert_eq!(warnings("G (lost -> isIn(Sending))"), 0);
}

#[test]
fn nothing_holds_of_all_runs_if_some_end_in_an_error() {
    let chart = chart("int(0..2) n;", "[*] --> A | A --> A : after(EXP[1]) / n++");
    let proof = proof(&chart, &asking(&["G n <= 2", "G n < 2", "E F n == 2", "G F isIn(A)", "X n == 0"]));
    assert_eq!(letters(&proof), "?FT?F");
    says(&proof.error.unwrap(), "E0701");
}

#[test]
fn steps_that_never_let_time_pass_are_an_error_whatever_is_asked() {
    let lines = "[*] --> A | A --> B : after(1) | B --> C : [n < 3] / n += step | C --> B";
    for formula in ["G n <= 3", "F isIn(B)"] {
        says(&proof(&chart("int n; const int step = 0;", lines), &asking(&[formula])).error.unwrap(), "E0706");
        assert_eq!(proof(&chart("int n; const int step = 1;", lines), &asking(&[formula])).error, None);
    }
}

#[test]
fn a_bare_condition_is_read_at_the_start_and_says_so() {
    says(&finding(&lossy(""), "isIn(Ready)"), "at the start only");
}

#[test]
fn a_counterexample_rests_where_inputs_could_be_dropped_for_ever() {
    let run = finding(&chart("", "[*] --> A | A --> B : go | B --> A : back"), "G F isIn(A)").run.unwrap();
    assert_eq!((run.steps.len(), run.loop_start), (2, Some(1)));
}

#[test]
fn a_safety_violation_ends_an_endless_search() {
    let chart = chart("int n;", "[*] --> A | A --> A : after(EXP[1]) / n++");
    let proof = proof(&chart, &asking(&["G n < 30", "G (n == 3 -> X n == 5)"]));
    assert_eq!(letters(&proof), "FF");
    assert_eq!(proof.results[0].run.as_ref().unwrap().steps.len(), 31);
    assert!(proof.states < 20_000);
}

#[test]
fn a_limit_on_memory_leaves_it_undecided() {
    let chart = chart("int n;", "[*] --> A | A --> A : after(EXP[1]) / n++");
    let proof = proof(&chart, &asking(&["G n >= 0"]).max_memory(100_000));
    assert_eq!(letters(&proof), "?");
    assert!(proof.notes[0].contains("--max-memory"), "{:?}", proof.notes);
}

#[test]
fn formulas_that_the_cores_share_get_the_verdicts_that_they_get_alone() {
    let chart = stochart::Chart::parse("c.puml", crate::common::plantuml("", &crate::common::rings(4, 8))).unwrap();
    let formulas = ["G F isIn(R0S1)", "F G isIn(R1S0)", "isIn(R2S0) ~> isIn(R2S5) && isIn(R3S5)", "A G E F isIn(R3S7)"];
    let prove = |asked: &[&str]| {
        let options = asked.iter().fold(stochart::ProveOptions::default(), |options, it| options.requirement(it));
        chart.prove(&options).unwrap().results
    };
    let together = prove(&formulas);
    let holds = together.iter().map(|finding| finding.outcome == stochart::Outcome::Holds);
    assert!(holds.eq([true, false, false, true]));
    let alone: Vec<_> = formulas.iter().flat_map(|formula| prove(&[formula])).collect();
    assert_eq!(format!("{together:?}"), format!("{alone:?}"));
}
