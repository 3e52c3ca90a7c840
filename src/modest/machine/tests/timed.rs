//! Deadlines, constraints, rates, and runs in time.

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::super::{Advance, Label, Policy, Relevance, Run, Source, Watch};
use super::{Fault, FaultKind, Machine, machine, model, tour};
use crate::base::diagnostic::{Diagnostics, Span};
use crate::base::time::Time;

#[test]
fn a_deadline_stops_time_and_is_no_guard() {
    let mut early = tour("urgent(t >= 3) a; b");
    assert_eq!((early.offers(), early.is_stopped(), early.next_change()), ("a".to_owned(), false, 3.0));
    let late = early.wait(3.0);
    assert!(late.is_stopped() && !late.take("a").is_stopped());
    assert!(tour("urgent(x == 1) urgent(x == 0) a").is_stopped());
}

#[test]
fn an_outer_guard_does_not_weaken_a_deadline() {
    assert!(tour("when(x == 1) urgent a").is_stopped());
    assert!(!tour("when urgent(x == 1) a").is_stopped());
    assert!(!tour("urgent stop").is_stopped());
}

#[test]
fn a_constraint_holds_until_the_first_step_and_forbids_no_step() {
    let broken = tour("a; constrain(x == 1) b; c").take("a");
    assert!(broken.is_stopped() && !broken.take("b").is_stopped());
    assert!(tour("alt { :: a :: when(false) invariant(x == 1) b }").is_stopped());
    assert!(!tour("constrain(x == 1) alt { :: a; b }").take("a").is_stopped());
    let bounded = tour("constrain(t <= 2) a");
    assert!(bounded.next_change() == 2.0 && bounded.wait(2.0).is_stopped());
}

#[test]
fn a_constraint_with_braces_holds_until_its_body_terminates() {
    let inside = tour("constrain(x == 1) { do { a; break } }; b").take("a");
    assert!(inside.is_stopped() && !inside.take("tau").is_stopped());
    assert!(tour("constrain(x == 1) { par { :: a :: b } }").take("a").is_stopped());
}

#[derive(Clone, Default)]
struct Log {
    moves: Vec<(f64, Label)>,
    choices: usize,
    delays: usize,
}

impl Watch for Log {
    fn moving(&mut self, time: Time, label: Label, _: impl Iterator<Item = Source>) {
        let now = time.rounded();
        self.moves.push((now, label));
    }

    fn open_choice(&mut self, _: [Span; 2]) {
        self.choices += 1;
    }

    fn open_delay(&mut self, _: Span) {
        self.delays += 1;
    }
}

fn simulate(machine: &Machine, seed: u64, until: f64) -> (Log, Run, Result<Advance, Fault>) {
    let (mut run, mut random, mut log) = (Run::default(), Xoshiro256PlusPlus::seed_from_u64(seed), Log::default());
    let policy = Policy { reports_delays: true, ..Policy::default() };
    machine.begin(&mut run, &mut random, &mut log).unwrap();
    let end = std::iter::repeat_with(|| machine.next(&mut run, until, &policy, &mut random, &mut log));
    let end = { end }.find(|advance| *advance != Ok(Advance::Moved)).unwrap();
    (log, run, end)
}

fn times(text: &str) -> Vec<f64> {
    simulate(&machine(text), 1, 100.0).0.moves.iter().map(|(time, _)| (time * 1e9).round() / 1e9).collect()
}

#[test]
fn a_step_is_taken_as_soon_as_its_guard_holds() {
    assert_eq!(
        times("when(t >= 2) a {= t = 1 =}; when(t == 4) b; when(5 < t) c; when(!(2 * t - 1 < 13)) d"),
        [2.0, 5.0, 6.0, 8.0]
    );
    assert_eq!(
        times("when(t >= 1 && t <= 2 && x == 1 || t / 2 >= 3) a; when(min(t, 9) >= 8) b; when(abs(t - 20) <= 1) c"),
        [6.0, 8.0, 19.0]
    );
    assert_eq!(
        times("clock u; when(t >= 3) a {= u = 0 =}; when(t - u == 3 && u >= 1) b {= r = t + u =}; when(t >= r) c"),
        [3.0, 4.0, 5.0]
    );
}

#[test]
fn a_run_halts_waits_or_locks() {
    let end = |text| simulate(&machine(text), 1, 10.0).2.map_err(|fault| fault.kind.clone());
    assert_eq!(end("a; when(x == 1) b"), Ok(Advance::Halted));
    assert_eq!(end("when(t >= 11) a"), Ok(Advance::Waiting));
    assert_eq!(end("when(t >= 10) a"), Ok(Advance::Halted));
    assert_eq!(end("constrain(t <= 5) when(t >= 5) a"), Ok(Advance::Halted));
    assert_eq!(end("constrain(t <= 5) when(t > 5) a"), Err(FaultKind::TimeLock));
    assert_eq!(end("urgent(t >= 4) when(t >= 5) a"), Err(FaultKind::TimeLock));
    assert_eq!(end("urgent rate(1) a"), Err(FaultKind::TimeLock));
    assert_eq!(end("rate(x - 1) a"), Err(FaultKind::BadWeights));
    assert_eq!(end("rate(x) a"), Ok(Advance::Halted));
}

#[test]
fn delays_that_add_up_to_one_instant_end_together() {
    let text =
        "clock u; par { :: when urgent(t >= 0.3) a :: do { when urgent(u >= 0.1 && x < 3) b {= u = 0, x++ =} } }";
    assert_eq!(simulate(&machine(text), 1, 1.0).0.choices, 1);
}

#[test]
fn ticks_do_not_drift() {
    for tick in ["u >= 0.1", "u >= r", "2 * u >= 0.2", "v[y] >= 1 / 10"] {
        let text = format!(
            "clock u; clock[] v = [0]; {{= r = 0.1 =}};
            par {{ :: when(t >= 300) a :: do {{ when({tick} && x < 3000) b {{= u = 0, v[y] = 0, x++ =}} }} }}"
        );
        let (log, ..) = simulate(&machine(&text), 1, 300.0);
        assert_eq!((log.moves.len(), log.choices), (3002, 1), "{tick}");
    }
}

#[test]
fn a_microsecond_counts_however_late() {
    for race in ["when(t >= r) b :: when(t >= 0.000002) c", "when(t > 0.000001) b :: when(2 * t == 0.000004) c"] {
        let text = format!(
            "real s; clock u; when(t >= 1e12) a {{= t = 0, r = 0.000001 =}};
            alt {{ :: {race} }}; {{= s = t, u = 0 =}}; when(t - u >= 0.000001 && t - u < 0.0000011) d"
        );
        let machine = machine(&text);
        let (log, run, _) = simulate(&machine, 1, f64::INFINITY);
        let labels: Vec<String> = log.moves.iter().map(|&(_, label)| machine.label_name(label)).collect();
        assert_eq!((labels.join(" "), log.choices), ("a b tau d".to_owned(), 0), "{race}");
        assert!((machine.get(&run.state, machine.variable("s").unwrap()) - 1e-6).abs() < 1e-11);
    }
}

#[test]
fn open_delays_are_told_from_fixed_ones() {
    let delays = |text| simulate(&machine(text), 1, 10.0).0.delays;
    assert_eq!(delays("when(t >= 1) a"), 1);
    assert_eq!(delays("when urgent(t >= 1) a; constrain(t <= 2) when(t >= 2) b"), 0);
}

/// Asserts the mean of `measure` over many runs, to within five standard errors.
#[track_caller]
fn mean(text: &str, expected: f64, measure: impl Fn(&Machine, &Log, &Run) -> f64) {
    let machine = machine(text);
    let samples: Vec<f64> = (0..4000)
        .map(|seed| simulate(&machine, seed, 1e6))
        .map(|(log, run, _)| measure(&machine, &log, &run))
        .collect();
    let mean = samples.iter().sum::<f64>() / 4000.0;
    let error = (samples.iter().map(|sample| (sample - mean).powi(2)).sum::<f64>()).sqrt() / 4000.0;
    assert!((mean - expected).abs() <= 5.0 * error, "{text}: {mean} ± {error}, not {expected}");
}

fn x(machine: &Machine, _: &Log, run: &Run) -> f64 {
    machine.get(&run.state, machine.variable("x").unwrap())
}

#[test]
fn rates_race_and_lose_to_any_step_without_one() {
    let race = "alt { :: rate(1) a {= x = 1 =} :: rate(3) b }";
    mean(race, 0.25, x);
    mean(race, 0.25, |_, log, _| log.moves[0].0);
    mean("alt { :: rate(1e9) a {= x = 1 =} :: b }", 0.0, x);
    mean("alt { :: rate(1) a {= x = 1 =} :: when(t >= 2) b }", 1.0 - (-2.0_f64).exp(), x);
    mean("par { :: rate(4) a :: alt { :: a :: a {= x = 1 =} } }", 0.125, |_, log, _| log.moves[0].0);
}

#[test]
fn branches_follow_their_weights_and_open_choices_are_uniform() {
    mean("a palt { :1: {= x = 1 =} :0: {= x = 100 =} :y + 3: {==} }", 0.25, x);
    mean("par { :: alt { :: a :: b {= x = 1 =}; stop } :: alt { :: a :: a :: a } }", 0.25, x);
    mean(
        "par { :: a :: alt { :: a {= y = 1 =} :: a } :: alt { :: a {= r = 1 =} :: a :: a } }; {= x = y * (int)r =}",
        1.0 / 6.0,
        x,
    );
}

#[test]
fn a_choice_in_each_of_many_partners_is_made_without_listing_all() {
    let text = format!("par {{ :: a {} }}", ":: alt { :: a :: a; {= x++ =} }".repeat(80));
    let machine = machine(&text);
    let total: f64 =
        (0..20).map(|seed| simulate(&machine, seed, 0.0)).map(|(log, run, _)| x(&machine, &log, &run)).sum();
    assert!((total - 800.0).abs() < 100.0, "{total}");
}

/// The values of `x` that one move can lead to, whatever the time.
fn untimed(text: &str) -> Option<Vec<f64>> {
    let model = model(text);
    let machine = Machine::new(model, &[], &mut Diagnostics::default()).unwrap();
    let watched = crate::modest::ast::Expr::leaf(crate::modest::ast::Term::Name("x".into()));
    let relevance = Relevance::new(&machine, model, [&watched].into_iter());
    let start = machine.start(&mut super::Counting::default()).unwrap();
    let successors = machine.untimed_successors(&start, &relevance, &Policy::default(), &Log::default())?;
    Some(successors.iter().map(|(state, _)| machine.get(state, machine.variable("x").unwrap())).collect())
}

#[test]
fn without_time_every_timer_can_run_out_and_every_branch_be_taken() {
    let text = "alt { :: when(t >= r + 9) {= x = 1, r = Exponential(1) =} :: when(!(t < 5) && y == 1) {= x = 2 =}
        :: tau palt { :1: {= x = DiscreteUniform(3, 4) =} :0: {= x = 5 =} } :: throw(e) }";
    assert_eq!(untimed(text), Some(vec![1.0, 3.0, 4.0]));
    assert_eq!(untimed("{= r = Uniform(0, 1) =}; when(r < 0.1) {= x = 1 =}"), None);
    assert_eq!(untimed("when(t >= 1) {= r = t =}; {= x = (int)r =}"), None);
}
