//! Values with a time bound, against closed forms.

use super::*;

fn unit(fail: f64, repair: f64) -> Automaton {
    chain(2, |state| vec![(1 - state, [fail, repair][state as usize])])
}

/// Independent units; each bit of a state says that one is down.
fn units(count: u32, fail: f64, repair: f64) -> Automaton {
    chain(1 << count, |state| {
        (0..count).map(|bit| (state ^ 1 << bit, [fail, repair][(state >> bit & 1) as usize])).collect()
    })
}

#[test]
fn a_unit_is_down_as_its_formula_says() {
    for (fail, repair, time) in
        [(1.0, 2.0, 0.3), (1e-12, 1.0, 5.0), (0.1, 7.0, 1e6), (1e-9, 1e5, 1e12), (3.0, 1e-9, 1e-7)]
    {
        let (automaton, sum) = (unit(fail, repair), fail + repair);
        let part = |state| Parts::of_condition(&automaton, |own| own == state);
        let down = -fail / sum * (-sum * time).exp_m1();
        assert_holds(solve(&automaton, &Task::At { time, values: part(1) }), down);
        assert_holds(complement(solve(&automaton, &Task::At { time, values: part(0) })), down);
        if sum * time > 0.1 {
            let task = Task::Earned { time, earnings: part(1), is_average: false };
            assert_holds(solve(&automaton, &task), (fail * time - down) / sum);
        }
    }
}

#[test]
fn both_tails_of_an_erlang_delay_keep_their_digits() {
    let automaton = chain(31, |state| vec![(state + 1, f64::from(state < 30))]);
    let term = |time: f64, count: u32| (1..=count).fold((-time).exp(), |term, factor| term * time / f64::from(factor));
    let by = |time| solve(&automaton, &reach(roles(&automaton, |state| state == 30), 0.0, time));
    assert_holds(by(0.5), (30..60).map(|count| term(0.5, count)).sum());
    assert_holds(complement(by(150.0)), (0..30).map(|count| term(150.0, count)).sum());
}

#[test]
fn a_stiff_pair_fails_as_its_eigenvalues_say() {
    for (fail, repair, time) in [(1e-3, 1.0, 1e5), (1e-6, 1e3, 1e9), (1e-6, 1e3, 1e15)] {
        let automaton =
            chain(3, |state| [vec![(1, 2.0 * fail)], vec![(0, repair), (2, fail)], vec![]][state as usize].clone());
        let (sum, product): (f64, f64) = (3.0 * fail + repair, 2.0 * fail * fail);
        let fast = (sum + (sum * sum - 4.0 * product).sqrt()) / 2.0;
        let slow = product / fast;
        let expected = (-fast * (-slow * time).exp_m1() + slow * (-fast * time).exp_m1()) / (fast - slow);
        assert_holds(solve(&automaton, &reach(roles(&automaton, |state| state == 2), 0.0, time)), expected);
    }
}

#[test]
fn ten_million_steps_of_a_larger_chain_are_extrapolated() {
    let automaton = units(10, 1e-3, 1.0);
    let values = Parts::of_condition(&automaton, |state| state & 7 == 7);
    assert_holds(solve(&automaton, &Task::At { time: 1e6, values }), (1e-3_f64 / 1.001).powi(3));
}

#[test]
fn a_goal_counts_only_within_its_span() {
    let (automaton, down) = (unit(1.0, 2.0), (1.0 - (-1.5_f64).exp()) / 3.0);
    let goal = || roles(&automaton, |state| state == 1);
    assert_holds(solve(&automaton, &reach(goal(), 0.5, 0.5)), down);
    assert_holds(solve(&automaton, &reach(goal(), 0.5, 2.5)), 1.0 - (1.0 - down) * (-2.0_f64).exp());
    let early = vec![Role::Undecided, Role::Failure];
    let task = Task::Reach { roles: goal(), early, span: Interval { low: 40.0, high: f64::INFINITY } };
    assert_holds(solve(&automaton, &task), (-40.0_f64).exp());
}

#[test]
fn quantiles_invert_the_distribution() {
    // The goal is reached at all with the probability 3/4.
    let automaton = chain(3, |state| if state == 0 { vec![(1, 3.0), (2, 1.0)] } else { Vec::new() });
    let quantile =
        |goal: fn(State) -> bool, level| solve(&automaton, &Task::Quantile { roles: roles(&automaton, goal), level });
    for level in [1e-12, 0.5, 0.749] {
        assert_holds(quantile(|state| state == 1, level), -(-level / 0.75_f64).ln_1p() / 4.0);
    }
    assert_holds(quantile(|state| state > 0, 1.0 - 2_f64.powi(-40)), 10.0 * 2_f64.ln());
    assert_eq!(quantile(|state| state == 1, 0.8), Bounds::exactly(f64::INFINITY));
    assert_eq!(quantile(|state| state == 0, 0.8), Bounds::exactly(0.0));
}

#[test]
fn cycles_without_time_are_folded_with_their_rewards() {
    // After a delay, two states toss a fair coin in turn. The first to win ends the game, and each toss earns 1.
    let mut automaton = chain(1, |_| vec![(1, 2.0)]);
    for edges in [[(2, 0.5), (3, 0.5)], [(1, 0.5), (4, 0.5)]] {
        automaton.add_choice(edges);
        automaton.end_state(false);
    }
    for _ in 0..2 {
        automaton.add_choice([]);
        automaton.end_state(true);
    }
    let begun = 1.0 - (-2.0_f64).exp();
    assert_holds(solve(&automaton, &reach(roles(&automaton, |state| state == 3), 0.0, 1.0)), begun * 2.0 / 3.0);
    let earnings = Parts::of_earnings(vec![0.0, 1.0, 1.0, 0.0, 0.0]);
    assert_holds(solve(&automaton, &Task::Earned { time: 1.0, earnings, is_average: false }), 2.0 * begun);
}
