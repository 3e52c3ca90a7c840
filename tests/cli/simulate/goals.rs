//! Runs that never reach their goal: shown to miss it, or else cut off.

use super::{roughly, run};

/// With a chance of 0.3 the run reaches `Goal` at once, and otherwise goes on in `Loop`.
fn forked(rest: &str) -> String {
    format!("diamond d\n* -> Start\nStart -> d : after(1)\nd -> Goal : 0.3\nd -> Loop : 0.7\n{rest}")
}

#[track_caller]
fn assert_chance(rest: &str, chance: f64) {
    roughly(&forked(rest), &["-p", "P(<> isIn(Goal))", "--max-steps", "20000", "--precision", "30%"]).give(&[chance]);
}

#[test]
fn an_endless_run_misses_once_its_goal_is_out_of_reach() {
    assert_chance("Loop -> Loop : after(EXP[1])", 0.3);
    // Only the exact values show that the guard never holds.
    assert_chance("declare int n = 0;\nLoop -> Loop : after(1) / n = (n + 2) % 6\nLoop -> Goal : [n == 3]", 0.3);
    // There is no end to the states.
    assert_chance("declare int n = 0;\nLoop -> Loop : after(1) / n++\nLoop -> Goal : [n < 0]", 0.3);
    // The timer that leads to the goal always loses.
    assert_chance("Loop -> Loop : after(UNIF[1, 2])\nLoop -> Goal : after(3)", 0.3);
}

#[test]
fn a_goal_that_is_only_far_is_not_taken_for_unreachable() {
    let counting = "declare int n = 0;\nLoop -> Loop : after(1) / n++";
    for way in [
        "Loop -> Goal : [n > 3000]",
        "Loop -> Goal : ring\nLoop -> Exit : [n == 3000]\nstate Exit : exit / ring\nExit -> Loop : / n++",
        "state Box {\nstate H* as h\nstate *Inner : entry / ring\n}\nLoop -> h : [n == 3000]\nBox -> Goal : ring",
        "and Both {\nstate *Left\n--\nstate *Right : entry / ring\n}\nLoop -> Left : [n == 3000]\nBoth -> Goal : ring",
    ] {
        assert_chance(&format!("{counting}\n{way}"), 1.0);
    }
}

#[test]
fn a_run_that_is_cut_off_widens_the_interval() {
    let chart = forked("declare int n = 0;\nLoop -> Loop : after(1) / n++\nLoop -> Goal : [n > 1000]");
    let results = roughly(&chart, &["-p", "P(<> isIn(Goal))", "--max-steps", "100"]);
    assert!(results.covers(0, 0.3) && results.covers(0, 1.0), "{results:?}");
    assert!(results.list[0]["cut_off"].as_u64() > Some(0) && results.stderr.contains("W1051"));

    let table = run(&chart, &["-p", "X(T, isIn(Goal))", "-p", "Avg(500, n)", "--max-steps", "100"]).exits(3).stdout;
    assert!(table.contains(", inf]") && table.contains("[-inf, inf]") && table.contains("cut off"), "{table}");
}

#[test]
fn a_goal_that_may_be_missed_has_an_infinite_expectation() {
    let results = roughly(&forked("Loop -> Loop : after(1)"), &["-p", "X(T, isIn(Goal))"]);
    assert!(results.list[0]["infinite"] == true && results.stderr.contains("W1052"), "{results:?}");

    // No run takes the way to `Stuck`.
    let rarely = |delay: &str| format!("* -> A\nA -> Goal : after({delay})\nA -> Stuck : after(EXP[1e-12])");
    assert_eq!(roughly(&rarely("EXP[1]"), &["-p", "X(T, isIn(Goal))"]).list[0]["infinite"], true);
    let results = roughly(&rarely("1"), &["-p", "X(T, isIn(Goal))"]);
    assert!(results.list[0]["may_be_infinite"] == true && results.stderr.contains("W1052"), "{results:?}");
}

#[test]
fn an_impossible_goal_is_named_and_does_not_use_up_the_time() {
    let results =
        roughly("* -> A\nA -> A : after(1)\nB -> A : after(1)", &["-p", "P(<> isIn(B))", "--time-limit", "none"]);
    assert!(results.stderr.contains("its goal cannot be reached"), "{}", results.stderr);
    assert!(results.covers(0, 0.0) && results.figures(0)[2] > 0.0);
}
