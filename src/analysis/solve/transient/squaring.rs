//! For a small chain that is too stiff for uniformization: the matrix of a very short time, squared again and again.
//!
//! Each squaring doubles the relative error, so all numbers have double length. None is negative.

use super::course::{Course, Weights};
use super::fold::Chain;
use super::uniformization::outflow;
use crate::analysis::solve::bounds::{DOUBLE_ROUNDING, Double, ROUNDING, spread};
use crate::analysis::solve::linear::Rows;

pub(super) const MOST_STATES: usize = 600;

/// The short time has at most 2⁻¹⁰ steps on average, so that more than this many are negligible.
const TERMS: usize = 36;
/// Smaller entries are dropped, so that no product underflows.
const NEGLIGIBLE: f64 = 1e-140;

fn squarings(mean_steps: f64) -> i32 {
    (mean_steps.log2().ceil() as i32 + 11).max(0)
}

/// In operations of uniformization.
pub(super) fn cost(chain: &Chain, mean_steps: f64) -> f64 {
    let size = chain.len() as f64;
    4.0 * size * (size * size * f64::from(squarings(mean_steps)) + TERMS as f64 * (size + chain.rates.nnz() as f64))
}

/// `fastest` is at least any state's outflow. `None` if it is no longer wanted.
pub(super) fn run(chain: &Chain, fastest: f64, time: f64, goes_on: &dyn Fn() -> bool) -> Option<Course> {
    let (size, rows, count) = (chain.len(), Rows::of(&chain.rates), squarings(fastest * time));
    // With powers of two, these divisions are exact.
    let rate = 2_f64.powi(fastest.log2().ceil() as i32);
    let mean = Double::from(rate * time * 0.5_f64.powi(count));
    let stays: Vec<Double> = (0..size).map(|row| (Double::from(rate) - outflow(chain, row)) / rate.into()).collect();
    let mut weights = vec![Double::from(1.0)];
    (1..=TERMS).for_each(|steps| weights.push(weights[steps - 1] * mean / (steps as f64).into()));
    let more_than = |steps: usize| weights[steps + 1..].iter().fold(Double::ZERO, |sum, &weight| sum + weight);
    let whole = more_than(0) + weights[0];
    let series = |mut now: Vec<Double>, weight: &dyn Fn(usize) -> Double| {
        let mut sum = vec![Double::ZERO; size];
        for steps in 0..TERMS {
            add_multiple(&mut sum, weight(steps) / whole, &now);
            let mut next: Vec<Double> = now.iter().zip(&stays).map(|(&now, &stays)| now * stays).collect();
            for (row, &now) in now.iter().enumerate().filter(|(_, now)| now.rounded() > 0.0) {
                rows.row(row).for_each(|(column, own)| next[column] = next[column] + now * (own / rate).into());
            }
            now = next;
        }
        sum
    };
    let start: Vec<Double> = chain.start.iter().map(|&mass| mass.into()).collect();
    let unit = |row| (0..size).map(|column| f64::from(column == row).into()).collect();
    let mut matrix: Vec<Vec<Double>> = (0..size).map(|row| series(unit(row), &|steps| weights[steps])).collect();
    // As a share of the time so far.
    let mut spent = series(start.clone(), &|steps| more_than(steps) / mean);
    for _ in 0..count {
        let later = times(&spent, &matrix);
        spent.iter_mut().zip(later).for_each(|(spent, later)| *spent = (*spent + later) * 0.5.into());
        matrix = matrix.iter().map(|row| goes_on().then(|| times(row, &matrix))).collect::<Option<_>>()?;
    }
    let growth = 2_f64.powi(count + 1);
    let of_doubles = growth * (4 * TERMS * (size + 4)) as f64 * DOUBLE_ROUNDING;
    // The margin for the rounding of the rates is that of values without a time bound.
    let factors = spread(of_doubles + (2 * (size + 1) * (chain.roundings + 16)) as f64 * ROUNDING);
    let rounded = |values: Vec<Double>, unit: f64| values.iter().map(|value| value.rounded() * unit).collect();
    Some(Course {
        present: Weights::new(rounded(times(&start, &matrix), 1.0), factors),
        spent: Weights::new(rounded(spent, time), factors),
        lost: 4.0 * growth * (size + 1) as f64 * NEGLIGIBLE,
        gained: 0.0,
        can_improve: false,
    })
}

fn times(vector: &[Double], matrix: &[Vec<Double>]) -> Vec<Double> {
    let mut product = vec![Double::ZERO; vector.len()];
    for (&factor, row) in vector.iter().zip(matrix).filter(|(factor, _)| factor.rounded() >= NEGLIGIBLE) {
        add_multiple(&mut product, factor, row);
    }
    product
}

fn add_multiple(sum: &mut [Double], factor: Double, values: &[Double]) {
    for (sum, &value) in sum.iter_mut().zip(values).filter(|(_, value)| value.rounded() >= NEGLIGIBLE) {
        *sum = *sum + factor * value;
    }
}
