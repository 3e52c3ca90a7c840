//! The greatest expected total or long-run average, by policy iteration, with a proof.
//!
//! Values that no choice can improve on bound all policies from above. Rounding would blur that test wherever choices
//! tie, so the iteration adds a tiny margin to each step's earning: its values then pass the test with room to
//! spare. With the margin taken off instead, the last policy's values bound it from below.

use super::graph::Predecessors;
use crate::analysis::solve::aim::Aim;
use crate::analysis::solve::automaton::{Automaton, State};
use crate::analysis::solve::bounds::{Bounds, Double};
use crate::analysis::solve::linear::{Gain, Solver, Systems};
use crate::base::components::Components;
use crate::base::interval::Interval;

#[derive(Clone, Copy)]
pub(super) enum Objective {
    /// From `start` to the `end`, which all states can reach. Policies that miss it lose without bound.
    Total { start: State, end: State },
    /// In an end component in which time must pass.
    Average,
}

struct Iteration<'a> {
    automaton: &'a Automaton,
    predecessors: &'a Predecessors,
    earnings: &'a [f64],
    objective: Objective,
    aim: Aim<'a>,
    systems: Systems<'a>,
    policy: Vec<usize>,
    /// The state whose value is 0: the end, or one to which the policy always returns.
    root: State,
    values: Vec<Double>,
    /// For an average: what a unit of time costs, so that a cycle earns nothing.
    rate: Double,
}

/// Bounds on the maximum. `earnings` are by choice, and may have any sign.
pub(super) fn maximum(
    automaton: &Automaton,
    predecessors: &Predecessors,
    earnings: &[f64],
    objective: Objective,
    aim: Aim,
) -> Interval {
    const MOST_TRIES: usize = 16;
    let root = if let Objective::Total { end, .. } = objective { end } else { 0 };
    let mut policy: Vec<usize> = automaton.states().map(|state| automaton.first(state)).collect();
    predecessors.steer(root, &mut policy);
    let (systems, values) = (Systems::new(automaton), vec![Double::ZERO; automaton.len()]);
    let mut iteration = Iteration {
        automaton,
        predecessors,
        earnings,
        objective,
        aim,
        systems,
        policy,
        root,
        values,
        rate: Double::ZERO,
    };
    iteration.choose_root(&[]);
    let for_a_step = (0..earnings.len()).map(|choice| earnings[choice].abs() / automaton.flow(choice, |_| 1.0));
    let mut margin = 1e-20 * for_a_step.filter(|earning| earning.is_finite()).fold(1e-250, f64::max);
    let mut best = Interval::ALL;
    for _ in 0..MOST_TRIES {
        let high = iteration.bound(margin).map_or(f64::INFINITY, f64::next_up);
        let low = iteration.bound(-margin).map_or(f64::NEG_INFINITY, f64::next_down);
        let is_better = high - low < best.half_width();
        best = Interval { low, high }.within(best);
        let shortfall = aim.shortfall(Bounds::from(best));
        if shortfall <= 1.0 || !is_better {
            break;
        }
        margin *= if shortfall.is_finite() { 1e-3 / shortfall } else { 1e-20 };
    }
    best
}

impl Iteration<'_> {
    /// With a positive margin, improves the policy and bounds all from above. With a negative, bounds it from below.
    fn bound(&mut self, margin: f64) -> Option<f64> {
        const MOST_POLICIES: usize = 10_000;
        const MOST_REPEATS: usize = 4;
        let mut repeats = 0;
        for _ in 0..MOST_POLICIES {
            self.evaluate(margin)?;
            let (mut is_proved, mut changed) = (true, Vec::new());
            for state in self.unknowns() {
                let own = self.policy[state as usize];
                let (mut best, mut most) = (own, f64::NEG_INFINITY);
                for choice in if margin > 0.0 { self.automaton.choices(state) } else { own..own + 1 } {
                    let Gain { amount, error } = self.gain(state, choice);
                    let excess = amount * margin.signum() + error;
                    is_proved &= excess <= 0.0;
                    let for_a_step = amount / self.outflow(state, choice);
                    if excess > 0.0 && for_a_step > most {
                        (best, most) = (choice, for_a_step);
                    }
                }
                if best != own {
                    self.policy[state as usize] = best;
                    changed.push(state);
                }
            }
            if is_proved {
                return Some(match self.objective {
                    Objective::Total { start, .. } => self.values[start as usize].rounded(),
                    Objective::Average => self.rate.rounded(),
                });
            }
            // The margin follows the size of the values, so the same policy may pass on a second look.
            repeats = if changed.is_empty() { repeats + 1 } else { 0 };
            self.choose_root(&changed);
            if repeats > MOST_REPEATS || !(self.aim.goes_on)() {
                break;
            }
        }
        None
    }

    fn unknowns(&self) -> Vec<State> {
        self.automaton.states().filter(|&state| self.is_unknown(state)).collect()
    }

    fn is_unknown(&self, state: State) -> bool {
        state != self.root || matches!(self.objective, Objective::Average)
    }

    fn outflow(&self, state: State, choice: usize) -> f64 {
        self.automaton.flow(choice, |target| f64::from(target != state))
    }

    fn earning(&self, state: State, choice: usize) -> Double {
        Double::from(self.earnings[choice])
            - if self.automaton.is_timed[state as usize] { self.rate } else { Double::ZERO }
    }

    fn gain(&self, state: State, choice: usize) -> Gain {
        let edges = self.automaton.edges(choice).filter(|&(target, _)| target != state);
        let onward = edges.map(|(target, weight)| (self.values[target as usize], weight));
        // The rate stands among the terms, so that its size counts for the error.
        let own = self.values[state as usize];
        let Gain { amount, error } = Gain::of(self.earning(state, choice), own, onward);
        Gain {
            amount,
            error: error + self.rate.rounded().abs() * f64::from(self.automaton.is_timed[state as usize]) * 1e-30,
        }
    }

    /// Makes the policy one with a single recurrent class, and picks a root in that. A class in which a choice has
    /// `changed` is better than the last one.
    fn choose_root(&mut self, changed: &[State]) {
        let (Objective::Average, automaton) = (self.objective, self.automaton) else { return };
        let edges = |state: State| automaton.edge_range(self.policy[state as usize]..self.policy[state as usize] + 1);
        let components =
            Components::new(automaton.len(), automaton.states(), edges, |edge| Some(automaton.targets[edge]));
        let stays = |state| edges(state).all(|edge| components.of(automaton.targets[edge]) == components.of(state));
        let bottoms = components.iter().filter(|members| members.iter().all(|&state| stays(state)));
        let is_new = |members: &&[State]| members.iter().any(|state| changed.binary_search(state).is_ok());
        let Some(class) = bottoms.max_by_key(is_new) else { return };
        let hub = automaton.hub(class[0], class.len(), &|state| self.policy[state as usize], &|_| true);
        self.root = hub.unwrap_or(class[0]);
        self.predecessors.steer(self.root, &mut self.policy);
    }

    /// Sets the values, and for an average the rate, to those of the policy with `margin` added for each step.
    fn evaluate(&mut self, margin: f64) -> Option<()> {
        const MOST_RATES: usize = 20;
        let (automaton, goes_on) = (self.automaton, self.aim.goes_on);
        let states: Vec<State> = self.unknowns();
        let cut = Some(self.root).filter(|&root| self.is_unknown(root));
        let mut solver = Solver::new(self.systems.take(&states, &|state| self.policy[state as usize], cut));
        let states = solver.system.states.clone();
        let earning = |(&state, outflow): (&State, &f64)| {
            let choice = self.policy[state as usize];
            self.earning(state, choice)
                + (margin * outflow + 64.0 * self.gain(state, choice).error.copysign(margin)).into()
        };
        let mut earnings: Vec<Double> = states.iter().zip(&solver.system.outflow).map(earning).collect();
        let base = self.values[self.root as usize];
        let mut values: Vec<Double> = states.iter().map(|&state| self.values[state as usize] - base).collect();
        let tolerance = margin.abs() / 4.0;
        solver.settle(&earnings, &mut values, tolerance, goes_on)?;
        if cut.is_some() {
            // The root's row is the last, and holds what a whole cycle earns. Newton's method takes that to 0.
            let clock: Vec<Double> =
                states.iter().map(|&state| f64::from(automaton.is_timed[state as usize]).into()).collect();
            let (mut times, last) = (vec![Double::ZERO; states.len()], states.len() - 1);
            let shortest = solver.system.outflow.iter().copied().fold(0.0, f64::max).recip();
            solver.settle(&clock, &mut times, 1e-10 * shortest, goes_on)?;
            for _ in 0..MOST_RATES {
                let change = values[last] / times[last];
                self.rate = self.rate + change;
                values.iter_mut().zip(&times).for_each(|(value, &time)| *value = *value - change * time);
                earnings.iter_mut().zip(&clock).for_each(|(earning, &clock)| *earning = *earning - change * clock);
                if solver.settle(&earnings, &mut values, tolerance, goes_on)? == 0 {
                    break;
                }
            }
        }
        states.iter().zip(values).for_each(|(&state, value)| self.values[state as usize] = value);
        self.values[self.root as usize] = Double::ZERO;
        Some(())
    }
}
