//! Values of small automata in exact fractions, by trying every policy and solving its equations densely.

use num_rational::BigRational as Fraction;
use num_traits::{One, Zero};

use crate::analysis::solve::automaton::{Automaton, Role};

pub fn fraction(value: f64) -> Fraction {
    Fraction::from_float(value).unwrap()
}

/// The chain of one policy.
pub struct Chain {
    choices: Vec<usize>,
    weights: Vec<Vec<Fraction>>,
}

pub fn chains(automaton: &Automaton) -> Vec<Chain> {
    let mut policies = vec![Vec::new()];
    for state in automaton.states() {
        let extend = |policy: &Vec<usize>| {
            automaton.choices(state).map(|choice| [&policy[..], &[choice]].concat()).collect::<Vec<_>>()
        };
        policies = policies.iter().flat_map(extend).collect();
    }
    let row = |&choice: &usize| {
        let mut row = vec![Fraction::zero(); automaton.len()];
        automaton.edges(choice).for_each(|(target, weight)| row[target as usize] += fraction(weight));
        row
    };
    policies.into_iter().map(|choices| Chain { weights: choices.iter().map(row).collect(), choices }).collect()
}

/// Each row ends with its right-hand side.
fn solve(mut rows: Vec<Vec<Fraction>>) -> Vec<Fraction> {
    for column in 0..rows.len() {
        let pivot = (column..rows.len()).find(|&row| !rows[row][column].is_zero()).unwrap();
        rows.swap(column, pivot);
        let pivot: Vec<Fraction> = rows[column].iter().map(|entry| entry / &rows[column][column]).collect();
        for row in rows.iter_mut().filter(|row| !row[column].is_zero()) {
            let factor = row[column].clone();
            row.iter_mut().zip(&pivot).filter(|(_, by)| !by.is_zero()).for_each(|(entry, by)| *entry -= &factor * by);
        }
        rows[column] = pivot;
    }
    rows.into_iter().map(|mut row| row.pop().unwrap()).collect()
}

impl Chain {
    /// Whether each state leads to each, going on only from those that `pass`.
    fn paths(&self, pass: impl Fn(usize) -> bool) -> Vec<Vec<bool>> {
        let states = || 0..self.weights.len();
        let row = |from| states().map(|to| from == to || (pass(from) && !self.weights[from][to].is_zero())).collect();
        let mut paths: Vec<Vec<bool>> = states().map(row).collect();
        for via in states() {
            for from in states() {
                states().for_each(|to| paths[from][to] |= paths[from][via] && paths[via][to]);
            }
        }
        paths
    }

    /// The expected sum of `earning` from state 0 until a state that has a `fixed` value, and of that value.
    fn expect(&self, fixed: impl Fn(usize) -> Option<Fraction>, earning: impl Fn(usize) -> Fraction) -> Fraction {
        let size = self.weights.len();
        let row = |state: usize| {
            let mut row = vec![Fraction::zero(); size + 1];
            if let Some(value) = fixed(state) {
                (row[state], row[size]) = (Fraction::one(), value);
                return row;
            }
            for (target, weight) in self.weights[state].iter().enumerate() {
                row[state] += weight;
                row[target] -= weight;
            }
            row[size] = earning(state);
            row
        };
        solve((0..size).map(row).collect()).swap_remove(0)
    }

    fn may_succeed(&self, roles: &[Role]) -> Vec<bool> {
        let paths = self.paths(|state| roles[state] == Role::Undecided);
        paths.iter().map(|row| row.iter().zip(roles).any(|(&leads, &role)| leads && role == Role::Goal)).collect()
    }

    pub fn probability(&self, roles: &[Role]) -> Fraction {
        let may_succeed = self.may_succeed(roles);
        let is_decided = |state: usize| roles[state] == Role::Goal || !may_succeed[state];
        self.expect(|state| is_decided(state).then(|| fraction(may_succeed[state].into())), |_| Fraction::zero())
    }

    /// `None` is infinite.
    pub fn total(&self, roles: &[Role], earnings: &[f64]) -> Option<Fraction> {
        let may_succeed = self.may_succeed(roles);
        let fixed = |state: usize| (roles[state] == Role::Goal || !may_succeed[state]).then(Fraction::zero);
        self.probability(roles).is_one().then(|| self.expect(fixed, |state| fraction(earnings[self.choices[state]])))
    }

    /// `None` if time can stop.
    pub fn average(&self, is_timed: &[bool], earnings: &[f64]) -> Option<Fraction> {
        let (paths, size) = (self.paths(|_| true), self.weights.len());
        let mut averages: Vec<Option<Fraction>> = vec![None; size];
        for first in
            (0..size).filter(|&first| (0..size).all(|to| !paths[first][to] || (paths[to][first] && to >= first)))
        {
            let class: Vec<usize> = (0..size).filter(|&state| paths[first][state]).collect();
            class.iter().find(|&&state| is_timed[state])?;
            let balance = |&to: &usize| {
                let out: Fraction = self.weights[to].iter().sum();
                let entry = |&from: &usize| &self.weights[from][to] - &out * fraction((from == to).into());
                class.iter().map(entry).chain([Fraction::zero()]).collect()
            };
            let time = class.iter().map(|&state| fraction(is_timed[state].into())).chain([Fraction::one()]).collect();
            let shares = solve(class[1..].iter().map(balance).chain([time]).collect());
            let earned =
                class.iter().zip(shares).map(|(&state, share)| share * fraction(earnings[self.choices[state]]));
            let average: Fraction = earned.sum();
            class.iter().for_each(|&state| averages[state] = Some(average.clone()));
        }
        Some(self.expect(|state| averages[state].clone(), |_| Fraction::zero()))
    }
}
