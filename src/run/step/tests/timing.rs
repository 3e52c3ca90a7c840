//! Timers, arrivals and ties.

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::chart;
use crate::run::step::{Advance, Fault, Listener, Program, Timed, TimedListener, TimerKind};

#[derive(Default)]
struct OpenChoices(usize);

impl Listener for OpenChoices {
    fn left_open(&mut self, _: [TimerKind; 2]) {
        self.0 += 1;
    }
}

impl TimedListener for OpenChoices {}

/// For each seed: the time and active states after each step up to `until`, and the open choices.
fn runs(notation: &str, until: f64, seeds: u64) -> Vec<Result<(String, usize), Fault>> {
    let chart = chart(notation);
    let program = Program::new(&chart).unwrap();
    let mut run = Timed::new(&program);
    let one = |seed| {
        let (mut random, mut open) = (Xoshiro256PlusPlus::seed_from_u64(seed), OpenChoices::default());
        run.start(&mut random, &mut open)?;
        let mut steps = Vec::new();
        loop {
            match run.advance(until, &mut random, &mut open)? {
                Advance::Waiting | Advance::Halted => return Ok((steps.join(" "), open.0)),
                Advance::Arrived => {}
                _ if steps.len() > 100 => {}
                _ => {
                    let states = run.machine().active_basic_states();
                    let names: String = states.iter().map(|&state| chart.states[state].name.as_str()).collect();
                    steps.push(format!("{:.1}:{names}", run.now()));
                }
            }
        }
    };
    (0..seeds).map(one).collect()
}

#[track_caller]
fn check(notation: &str, until: f64, expected: &str) {
    assert_eq!(runs(notation, until, 2), vec![Ok((expected.to_owned(), 0)); 2]);
}

#[test]
fn inner_moves_leave_an_outer_timer_alone_and_a_self_loop_restarts_it() {
    let chart = "state *P {\nstate *A\nstate B\n}\nA -> B : after(2)\nB -> A : after(2)\nP -> E : after(5)";
    check(chart, 9.0, "2.0:B 4.0:A 5.0:E");
    check("* -> A\nA -> A : after(2)\nA -> E : after(3)", 7.0, "2.0:A 4.0:A 6.0:A");
    check("state *A : after(2) / tick\nA -> E : after(5)", 9.0, "2.0:A 4.0:A 5.0:E");
}

#[test]
fn a_timer_that_has_run_out_waits_for_its_guard() {
    let regions = "and *P {\nstate *A\nstate B\n--\nstate *X\nstate Y\n}\nA -> B : after(1) [isIn(Y)]";
    check(&format!("{regions}\nX -> Y : after(3)"), 9.0, "3.0:AY 3.0:BY");
    check(&format!("{regions}\nX -> Y : after(0.5)"), 9.0, "0.5:AY 1.0:BY");
    check(&format!("{regions}\nX -> Y : after(1)"), 9.0, "1.0:AY 1.0:BY");
    check(&format!("{regions}\nX -> Y : after(3)\nY -> X"), 7.0, "3.0:AY 3.0:AX 6.0:AY 6.0:AX");
}

#[test]
fn inputs_arrive_again_and_again() {
    check("declare input go ~ DET[2];\n* -> A\nA -> B : go\nB -> A : after(3)", 6.0, "2.0:B 4.0:B 5.0:A 6.0:B");
}

#[test]
fn timers_that_end_together_have_equal_chances() {
    let chart = "* -> S\nS -> A : after(1)\nS -> B : after(1)\nS -> C : after(1)\nS -> D : after(1) [!isIn(S)]";
    let runs = runs(chart, 9.0, 3000);
    for end in ["1.0:A", "1.0:B", "1.0:C"] {
        let count = runs.iter().filter(|run| **run == Ok((end.to_owned(), 1))).count();
        // Four standard deviations of the binomial distribution.
        assert!(count.abs_diff(1000) < 104, "{end}: {count}");
    }
}

#[test]
fn rounding_neither_breaks_a_tie_nor_misses_a_deadline() {
    let tenths = "state *P {\n* -> A\nA -> B : after(0.1)\nB -> C : after(0.1)\nC -> D : after(0.1)\n}";
    check(tenths, 0.3, "0.1:B 0.2:C 0.3:D");
    assert!(runs(&format!("{tenths}\nP -> E : after(0.3)"), 1.0, 4).iter().all(|run| matches!(run, Ok((_, 1)))));
}

#[test]
fn steps_without_time_are_an_error() {
    for chart in ["* -> A\nA -> A : after(0)", "declare int n = 0;\n* -> A\nA -> A : [n >= 0] / n++"] {
        assert_eq!(runs(chart, 1.0, 1), [Err(Fault::Timeless)]);
    }
}
