//! Timers, arrivals and ties.

use std::collections::BTreeSet;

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

/// The basic states in which runs end, each with whether it met an open choice.
fn ends(notation: &str, until: f64) -> BTreeSet<(String, bool)> {
    let chart = chart(notation);
    let program = Program::new(&chart).unwrap();
    let end = |seed| {
        let (mut run, mut open) = (Timed::new(&program), OpenChoices::default());
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        run.start(&mut random, &mut open).unwrap();
        while !matches!(run.advance(until, &mut random, &mut open).unwrap(), Advance::Waiting | Advance::Halted) {}
        let states = run.machine().active_basic_states();
        (states.iter().map(|&state| chart.states[state].name.as_str()).collect(), open.0 > 0)
    };
    (0..8).map(end).collect()
}

#[test]
fn a_late_race_is_won_by_the_shorter_delay() {
    for start in ["1e10", "1e17", "EXP[1e-15]"] {
        for [short, long] in [["1e-6", "2e-6"], ["3600", "3600.000001"], ["UNIF[1e-6, 2e-6]", "UNIF[2e-6, 3e-6]"]] {
            let chart = format!("* -> W\nW -> R : after({start})\nR -> L : after({long})\nR -> S : after({short})");
            assert_eq!(ends(&chart, f64::INFINITY), [("S".to_owned(), false)].into(), "{chart}");
        }
    }
    assert_eq!(ends("* -> W\nW -> R : after(1e10)\nR -> S : after(1e-7)", 1e10), [("R".to_owned(), false)].into());
}

#[test]
fn ticks_do_not_drift() {
    for (tick, total) in [("0.1", 600.0), ("1 / 3", 2000.0), ("d", 4200.0), ("UNIF[0.01, 0.01]", 60.0)] {
        let ticks = format!(
            "declare int n = 0; real d = 0.7;\nstate *P {{\n* -> A\nA -> A : after({tick}) / n++\nA -> B : [n == 6000]\n}}"
        );
        assert_eq!(ends(&ticks, total), [("B".to_owned(), false)].into(), "{tick}");
        assert_eq!(ends(&format!("{ticks}\nP -> E : after({total})"), 1e4), [("E".to_owned(), true)].into(), "{tick}");
    }
}

#[test]
fn a_rate_runs_only_while_it_is_enabled_and_positive() {
    let beside = |label: &str| {
        let regions = "and *P {\nstate *A\nstate B\n--\nstate *X\nstate Y\n}";
        format!("declare int n = 0;\n{regions}\nX -> Y : after(3) / n = 1\nA -> B : {label}")
    };
    for label in ["rate(1e9) [n > 0]", "rate(1e9 * n)", "rate(isIn(Y) ? 1e9 : 0)", "rate(1e9 / n) [isIn(Y)]"] {
        check(&beside(label), 9.0, "3.0:AY 3.0:BY");
    }
    for label in ["rate(0)", "rate(1e-9 * (1 - n))", "rate(n - 2) [n > 1]"] {
        check(&beside(label), 9.0, "3.0:AY");
    }
    assert!(matches!(runs(&beside("rate(-n)"), 9.0, 1)[0], Err(Fault::BadRate { value: -1.0, .. })));
    // It is read only when the chart is stable.
    check(&format!("{}\nY -> X : / n = 0", beside("rate(-n)")), 4.0, "3.0:AY 3.0:AX");
}

#[test]
fn steps_without_time_are_an_error() {
    for chart in ["* -> A\nA -> A : after(0)", "declare int n = 0;\n* -> A\nA -> A : [n >= 0] / n++"] {
        assert_eq!(runs(chart, 1.0, 1), [Err(Fault::Timeless)]);
    }
}
