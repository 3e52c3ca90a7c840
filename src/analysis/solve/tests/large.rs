//! Chains that are too large for a short try at elimination, with values in closed form.

use super::super::linear::{self, Systems, Visits};
use super::*;

/// Two independent queues of `size` places, at the loads `up` and 1/2.
fn two_queues(size: u32, up: f64) -> Automaton {
    chain(size * size, |state| {
        let (first, second) = (state % size, state / size);
        let when = |holds: bool, rate: f64| if holds { rate } else { 0.0 };
        vec![
            (state + 1, when(first + 1 < size, up)),
            (state.wrapping_sub(1), when(first > 0, 1.0)),
            (state + size, when(second + 1 < size, 1.5)),
            (state.wrapping_sub(size), when(second > 0, 3.0)),
        ]
    })
}

#[test]
fn iteration_bounds_a_share_of_1e_minus_13_and_its_complement() {
    let automaton = two_queues(65, 0.5);
    let share = |holds: fn(State) -> bool| solve(&automaton, &Task::LongRun(Parts::of_condition(&automaton, holds)));
    let expected = 0.5_f64.powi(43) / (1.0 - 0.5_f64.powi(65));
    assert_holds(complement(share(|state| state % 65 != 42)), expected);
}

#[test]
fn iteration_bounds_the_time_to_a_failure_that_takes_1e15_steps() {
    let automaton = two_queues(90, 0.5);
    let earnings = Parts::of_earnings(automaton.while_timed(|_| 1.0));
    let task = Task::Total { roles: roles(&automaton, |state| state % 90 == 48), earnings };
    assert_holds(solve(&automaton, &task), (0..48).map(|level| 2_f64.powi(level + 2) - 2.0).sum());
}

#[test]
fn elimination_keeps_what_floats_would_lose() {
    // Two wells of equal weight, with a ridge of 1e-400 between them.
    let automaton = chain(801, |state| {
        let rate = |is_downhill: bool| if is_downhill { 10.0 } else { 1.0 };
        let [up, down] = [rate(state >= 400) * f64::from(state < 800), rate(state <= 400) * f64::from(state > 0)];
        vec![(state + 1, up), (state.wrapping_sub(1), down)]
    });
    assert_holds(solve(&automaton, &Task::LongRun(Parts::of_condition(&automaton, |state| state > 400))), 0.5);
}

#[test]
fn each_round_of_iteration_holds_the_exact_value() {
    for seed in 0..100 {
        let automaton = random_automaton(&mut Xoshiro256PlusPlus::seed_from_u64(seed), false);
        let (last, chain) = (automaton.len() as State - 1, exact::chains(&automaton).remove(0));
        let (goals, earnings) = (roles(&automaton, |state| state == last), vec![1.0; automaton.len()]);
        let Some(expected) = chain.total(&goals, &earnings) else { continue };
        let states = automaton.components([0], |state| state != last);
        let system = Systems::new(&automaton).take(states.nodes(), &|state| automaton.first(state), None);
        let mut visits = Visits::new(linear::Solver::iterative(system), &|state| f64::from(state == 0), false);
        while visits.refine(100.0, &|| true) {
            let Interval { low, high } = visits.total(|_| 1.0) * super::super::bounds::spread(automaton.input_error());
            assert!(fraction(low) <= expected && (high.is_infinite() || expected <= fraction(high)), "seed {seed}");
        }
    }
}

#[test]
fn policy_iteration_finds_the_best_service_of_a_long_queue() {
    // At each length, a choice between two servers. The slower at load 1/2, the faster at load 1/4.
    let (length, mut automaton) = (150, Automaton::default());
    for level in 0..length {
        (1..3).for_each(|server| automaton.add_choice([(3 * level + server, 1.0)]));
        automaton.end_state(false);
        for service in [2.0, 4.0] {
            let edges = [
                (level + 1 < length).then_some((3 * level + 3, 1.0)),
                level.checked_sub(1).map(|to| (3 * to, service)),
            ];
            automaton.add_choice(edges.into_iter().flatten());
            automaton.end_state(true);
        }
    }
    let task = Task::LongRun(Parts::of_earnings(automaton.while_timed(|state| f64::from(state / 3))));
    let [least, greatest] = Solver::new(&automaton, 0).solve(&task, None, AIM).unwrap();
    assert_holds(least, 1.0 / 3.0);
    assert_holds(greatest, 1.0);
}
