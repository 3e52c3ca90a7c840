//! What is checked of a chart with no requirements.

use stochart::{Chart, ProveOptions};

use super::{asking, chart, letters, proof, says, verdicts};

const TICKER: &str = "[*] --> Tick | Tick --> Tock : after(EXP[1]) | Tock --> Tick : after(EXP[1])";

#[test]
fn two_locks_taken_in_opposite_orders_deadlock_after_six_steps() {
    let chart = Chart::parse("deadlock.scxml", include_str!("../../requirements/deadlock.scxml")).unwrap();
    let proof = proof(&chart, &ProveOptions::default());
    assert_eq!((letters(&proof).as_str(), proof.states), ("FTTTT", 17));
    let steps = &proof.results[0].run.as_ref().unwrap().steps;
    assert_eq!(steps.len(), 7);
    says(&proof.results[0], "`rest in WB1, WA2;`");
    assert_eq!(steps[6].active, ["WB1", "WA2"]);
}

#[test]
fn only_a_state_that_waits_in_vain_is_a_deadlock() {
    let waits = "[*] --> A | A --> B : after(EXP[1]) / n = 1 | B --> A : [n == 0]";
    for (declarations, lines, expected) in [
        ("", "[*] --> A | A --> B : after(EXP[1])", "T"),
        ("", "[*] --> A | A --> [*] : after(EXP[1])", "T"),
        ("", "[*] --> A | A --> B : go | B --> A : back", "T"),
        ("input back never;", "[*] --> A | A --> B : go | B --> A : back", "F"),
        ("int n; input ping ~ EXP[1];", "[*] --> A | A --> B : ping [n > 0] / n = 0", "F"),
        ("int n;", waits, "F"),
        ("int n; rest in B;", waits, "T"),
        ("int n; rest in A;", waits, "F"),
        ("int n; rest while n == 1;", waits, "T"),
        ("int n; rest while n == 2;", waits, "F"),
    ] {
        let chart = chart(declarations, lines);
        assert_eq!(&verdicts(&chart, &[])[..1], expected, "{declarations} {lines}");
        assert_eq!(verdicts(&chart, &["G !deadlock"]), expected, "{declarations} {lines}");
    }
}

#[test]
fn a_region_that_waits_for_ever_is_stuck_from_the_step_that_dooms_it() {
    let lines = format!(
        "state Both {{ | {TICKER} | Tick : after(EXP[1]) / n = min(n + 1, 5) | -- | [*] --> Up | \
         Up --> Down : after(EXP[1]) / spare = false | Down --> Up : [spare] | }} | [*] --> Both"
    );
    let stuck = proof(&chart("bool spare = true; int n;", &lines), &asking(&[]));
    assert_eq!(letters(&stuck), "TFTTF");
    says(&stuck.results[1], "`Down` waits for ever");
    assert_eq!(stuck.results[1].run.as_ref().unwrap().steps.len(), 2);
    assert_eq!(verdicts(&chart("bool spare = true; int n; rest in Down;", &lines), &[]), "TTTTF");
}

#[test]
fn each_kind_of_run_time_error_comes_with_its_run() {
    for (declarations, lines, code, steps) in [
        ("int(0..2) n;", "[*] --> A | A --> A : after(EXP[1]) / n++", "E0701", 4),
        ("queue 2;", "[*] --> A | A --> B : after(1) / e | B --> B : e / e; e", "E0702", 4),
        ("int n = 1;", "[*] --> A | A --> A : after(EXP[n]) / n = 0", "E0705", 2),
        ("int n = 1;", "[*] --> A | A --> A : rate(n) / n = -1", "E0705", 3),
        ("", "[*] --> A | A --> B : go | B --> C | C --> B", "E0706", 4),
        ("", "[*] --> A | A --> A : after(0) | A --> B : after(EXP[1])", "E0706", 2),
    ] {
        let error = proof(&chart(declarations, lines), &asking(&[])).results.remove(2);
        says(&error, code);
        assert_eq!(error.run.unwrap().steps.len(), steps, "{lines}");
    }
}

#[test]
fn what_the_values_never_allow_is_listed() {
    let lines = "state d <<choice>> | [*] --> A | A --> d : go / n = 2 * n | A --> Odd : stop [n == 1] | \
                 d --> A : [m == 0] | d --> A : [else] / m = 0";
    let proof = proof(&chart("int n; int m;", lines), &asking(&[]));
    assert_eq!(letters(&proof), "TTTFF");
    assert_eq!(proof.results[3].notes, ["never: `Odd`"]);
    says(&proof.results[4], "from `A` to `Odd`");
    says(&proof.results[4], "[else]");
}

#[test]
fn a_limit_leaves_undecided_only_what_was_not_found() {
    let lines = "[*] --> A | A --> A : after(EXP[1]) / n++ | A --> B : after(EXP[1]) | B --> A : [n < 0]";
    let proof = proof(&chart("int n;", lines), &ProveOptions::default().max_states(200));
    assert_eq!(letters(&proof), "FT?T?");
    assert!(proof.notes[1].starts_with("`n` grows"), "{:?}", proof.notes);
}
