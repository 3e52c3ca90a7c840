mod arithmetic;
mod exact;
mod large;
mod timed;

use exact::fraction;
use num_rational::BigRational;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::aim::Aim;
use super::automaton::{Automaton, Obstacle, Role, State};
use super::bounds::Bounds;
use super::signal::Parts;
use super::solver::{Extremes, Solver, Task};
use crate::base::interval::Interval;

const AIM: Aim = Aim { precision: 1e-6, least_value: 0.0, least_complement: 0.0, goes_on: &|| true };

/// A continuous-time chain, from the edges of each state.
fn chain(size: u32, edges: impl Fn(State) -> Vec<(State, f64)>) -> Automaton {
    let mut automaton = Automaton::default();
    for state in 0..size {
        automaton.add_choice(edges(state).into_iter().filter(|&(_, rate)| rate > 0.0));
        automaton.end_state(true);
    }
    automaton
}

fn roles(automaton: &Automaton, is_goal: impl Fn(State) -> bool) -> Vec<Role> {
    automaton.states().map(|state| if is_goal(state) { Role::Goal } else { Role::Undecided }).collect()
}

fn reach(roles: Vec<Role>, low: f64, high: f64) -> Task {
    let early = roles.iter().map(|&role| if role == Role::Goal { Role::Undecided } else { role }).collect();
    Task::Reach { roles, early, span: Interval { low, high } }
}

fn solve(automaton: &Automaton, task: &Task) -> Bounds {
    Solver::new(automaton, 0).solve(task, None, AIM).unwrap()[0]
}

/// `expected` comes from a formula in floats, and so may itself be a little off.
#[track_caller]
fn assert_holds(bounds: Bounds, expected: f64) {
    let Interval { low, high } = bounds.interval();
    let slack = 1e-12 * expected.abs();
    assert!(low - slack <= expected && expected <= high + slack, "{expected:e} is not in [{low:e}, {high:e}]");
    assert!(high - low <= 1e-6 * expected.abs(), "[{low:e}, {high:e}] is too wide");
}

fn complement(bounds: Bounds) -> Bounds {
    Bounds::exactly(1.0) - bounds
}

/// Up to 7 states, all reachable, whose rates lie up to 2⁴⁰ apart. Their sums are not exact in floats.
fn random_automaton(random: &mut Xoshiro256PlusPlus, has_choices: bool) -> Automaton {
    loop {
        let (size, stiffness) = (random.random_range(2..8), [1, 8, 20][random.random_range(0..3)]);
        let mut automaton = Automaton::default();
        for _ in 0..size {
            let is_timed = random.random_bool(0.65);
            for _ in 0..if is_timed || !has_choices { 1 } else { random.random_range(1..3) } {
                let count = if is_timed && random.random_bool(0.15) { 0 } else { random.random_range(1..4) };
                let mut weight = || {
                    f64::from(random.random_range(1..8)) / 3.0 * 2_f64.powi(random.random_range(-stiffness..stiffness))
                };
                let weights: Vec<f64> = (0..count).map(|_| weight()).collect();
                automaton.add_choice(weights.into_iter().map(|weight| (random.random_range(0..size), weight)));
            }
            automaton.end_state(is_timed);
        }
        if automaton.components([0], |_| true).nodes().len() == automaton.len() {
            return automaton;
        }
    }
}

/// `values` has one for each policy; `None` is infinite.
fn assert_extremes(found: Extremes, values: Vec<Option<BigRational>>, must_be_precise: bool, context: &str) {
    let least = values.iter().flatten().min().cloned();
    let greatest = values.iter().cloned().collect::<Option<Vec<_>>>().and_then(|values| values.into_iter().max());
    for (bounds, value) in found.into_iter().zip([least, greatest]) {
        let Some(value) = value else {
            assert_eq!(bounds, Bounds::exactly(f64::INFINITY), "{context}");
            continue;
        };
        assert!(bounds.width().is_finite() && bounds.rest.low.is_finite(), "{bounds:?} for {value}: {context}");
        let rest = &value - fraction(bounds.base);
        assert!(
            fraction(bounds.rest.low) <= rest && rest <= fraction(bounds.rest.high),
            "{bounds:?} for {value}: {context}"
        );
        assert!(!must_be_precise || AIM.shortfall(bounds) <= 1.0, "{bounds:?} is too wide for {value}: {context}");
    }
}

fn bounds_hold_exact_values(has_choices: bool, count: u64) {
    let count = std::env::var("STOCHART_CHARTS").map_or(count, |count| count.parse().unwrap());
    for seed in 0..count {
        let random = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
        let automaton = random_automaton(random, has_choices);
        let (solver, chains) = (Solver::new(&automaton, 0), exact::chains(&automaton));
        let mut role =
            || [Role::Goal, Role::Failure].get(random.random_range(0..6)).copied().unwrap_or(Role::Undecided);
        let until: Vec<Role> = automaton.states().map(|_| role()).collect();
        let goals = roles(&automaton, |state| until[state as usize] == Role::Goal);
        let least = if seed % 4 == 0 { -2 } else { 0 };
        let earnings: Vec<f64> = (0..automaton.choice_count()).map(|_| random.random_range(least..3).into()).collect();
        let context = format!("seed {seed}, {automaton:?}, {until:?}, {earnings:?}");

        let found = solver.solve(&reach(until.clone(), 0.0, f64::INFINITY), None, AIM).unwrap();
        assert_extremes(
            found,
            chains.iter().map(|chain| Some(chain.probability(&until))).collect(),
            true,
            &format!("P, {context}"),
        );

        let task = Task::Total { roles: goals.clone(), earnings: Parts::of_earnings(earnings.clone()) };
        match solver.solve(&task, None, AIM) {
            Ok(found) => {
                let totals = chains.iter().map(|chain| chain.total(&goals, &earnings)).collect();
                assert_extremes(found, totals, least == 0, &format!("X, {context}"));
            }
            Err(obstacle) => assert!(matches!(obstacle, Obstacle::NegativeCycle(_)) && least < 0, "{context}"),
        }

        let condition = Parts::of_condition(&automaton, |state| until[state as usize] == Role::Undecided);
        for (parts, must_be_precise) in [(condition, true), (Parts::of_earnings(earnings.clone()), least == 0)] {
            let averages: Vec<_> =
                chains.iter().map(|chain| chain.average(&automaton.is_timed, &parts.signed())).collect();
            let found = solver.solve(&Task::LongRun(parts), None, AIM);
            assert_eq!(found.is_err(), averages.contains(&None), "{context}");
            found
                .into_iter()
                .for_each(|found| assert_extremes(found, averages.clone(), must_be_precise, &format!("S, {context}")));
        }
    }
}

#[test]
fn bounds_hold_the_exact_values_of_chains() {
    bounds_hold_exact_values(false, 50);
}

#[test]
fn bounds_hold_the_exact_extremes_over_all_policies() {
    bounds_hold_exact_values(true, 40);
}
