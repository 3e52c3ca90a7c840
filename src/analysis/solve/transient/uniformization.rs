//! Uniformization: the chain makes steps at one rate, and their number by a given time is Poisson distributed.
//!
//! Two things save most steps of most reliability models. States with a negligible probability are dropped, and
//! counted as lost. And once a step multiplies all probabilities by nearly the same factor, bounds on that factor
//! hold for all later steps too (Collatz and Wielandt), so the rest has a closed form.

use std::cell::OnceCell;

use super::course::{Course, UNDERFLOW, Weights};
use super::fold::Chain;
use super::poisson::Poisson;
use super::slices::Slices;
use crate::analysis::solve::aim::Aim;
use crate::analysis::solve::bounds::{Double, ROUNDING, spread};
use crate::analysis::solve::linear::{Rows, add_multiple};
use crate::base::interval::Interval;

/// The last steps are cheap, so they get only this part of what may be lost.
const TAIL: f64 = 1e-5;

pub(super) struct Uniform<'a> {
    chain: &'a Chain,
    pub rate: f64,
    /// For each state, the probability that a step stays there.
    stays: Vec<f64>,
    /// The relative error that one step can add.
    step_error: f64,
    slices: OnceCell<Option<Slices>>,
}

/// The distribution after some steps, and the sums over the steps so far.
struct Walk {
    steps: u64,
    now: Vec<f64>,
    next: Vec<f64>,
    /// No later state has any probability.
    extent: usize,
    present: Vec<f64>,
    /// In steps.
    spent: Vec<f64>,
    lost: f64,
}

/// The whole rate out of `row`.
pub(super) fn outflow(chain: &Chain, row: usize) -> Double {
    let rates = Rows::of(&chain.rates).row(row).map(|(_, rate)| rate).chain(chain.exits(row));
    rates.fold(Double::ZERO, |sum, rate| sum + rate.into())
}

impl<'a> Uniform<'a> {
    pub fn new(chain: &'a Chain) -> Self {
        /// What one step rounds beside its sums, with a margin for the rounding of the model's own rates.
        const ROUNDINGS: usize = 16;
        let outflows: Vec<Double> = (0..chain.len()).map(|row| outflow(chain, row)).collect();
        // A little more than needed, so that no chain is periodic.
        let rate = 1.02 * outflows.iter().map(|outflow| outflow.rounded()).fold(1e-100, f64::max);
        let stays = outflows.iter().map(|&outflow| (Double::from(rate) - outflow).rounded() / rate).collect();
        let mut in_degrees = vec![0_u32; chain.len()];
        chain.rates.indices().iter().for_each(|&column| in_degrees[column as usize] += 1);
        let roundings = in_degrees.into_iter().max().unwrap_or(0) as usize + 2 * chain.roundings + ROUNDINGS;
        Self { chain, rate, stays, step_error: roundings as f64 * ROUNDING, slices: OnceCell::new() }
    }

    /// Tries to lose at most `loss`. Gives up after `budget` operations, and says whether it did not.
    pub fn run(&self, time: f64, loss: f64, budget: f64, aim: Aim) -> (Course, bool) {
        const ASK_EVERY: f64 = 1e7;
        let (mean, size) = (self.rate * time, self.chain.len());
        let least = (1e-2 * loss / (mean + 10.0)).max(1e-295);
        let (now, [next, present, spent]) = (self.chain.start.clone(), [(); 3].map(|()| vec![0.0; size]));
        let mut walk = Walk { steps: 0, now, next, extent: size, present, spent, lost: 0.0 };
        let (mut poisson, mut next_look, mut work, mut asked) = (Poisson::new(mean), 16, 0.0, 0.0);
        let (whole, mut slices, mut mass) = (size + self.chain.rates.nnz(), None::<&Slices>, 1.0);
        loop {
            let [exactly, more] = poisson.at(walk.steps);
            let (extent, operations) = match slices {
                Some(slices) => {
                    slices.step(&walk.now, &self.stays, &mut walk.next, &mut walk.spent, more);
                    if walk.steps.is_multiple_of(16) {
                        mass = walk.now.iter().sum();
                    }
                    (size, whole / 2)
                }
                None => self.step(&mut walk, least, more, &mut mass),
            };
            // Smaller weights would only make slow subnormal numbers, unless the value is that small too.
            if exactly < least * TAIL {
                walk.lost += exactly;
            } else {
                add_multiple(&mut walk.present, exactly, &walk.now[..walk.extent]);
            }
            if walk.steps >= next_look {
                next_look += 32 + next_look / 16;
                if let Some(course) = self.extrapolate(&walk, extent, mean, loss, aim) {
                    return (course, true);
                }
            }
            if slices.is_none() {
                walk.now[..walk.extent].fill(0.0);
                if 2 * operations > whole && size > 100 && mean > walk.steps as f64 + 50.0 {
                    slices = self.slices.get_or_init(|| Slices::new(&self.chain.rates, self.rate)).as_ref();
                }
            }
            std::mem::swap(&mut walk.now, &mut walk.next);
            (walk.steps, walk.extent, work) = (walk.steps + 1, extent, work + operations as f64);
            let is_done = mass * more <= loss * TAIL;
            let is_due = work > asked + ASK_EVERY;
            asked = if is_due { work } else { asked };
            if is_done || work > budget || (is_due && !(aim.goes_on)()) {
                walk.lost += mass * more;
                let error = (walk.steps + 4) as f64 * self.step_error + poisson.roundings() * ROUNDING;
                let course = Course {
                    present: Weights::new(walk.present, spread(error)),
                    spent: Weights::new(walk.spent, spread(error) / Interval::point(self.rate)),
                    lost: walk.lost * spread(error).high + UNDERFLOW,
                    gained: 0.0,
                    can_improve: is_done,
                };
                return (course, is_done);
            }
        }
    }

    /// Drops what is below `least` from `now`, adds `share` of the rest to `spent`, and computes `next`. Gives the
    /// extent of that and the number of operations, and sets `left` to the probability that was kept.
    fn step(&self, walk: &mut Walk, least: f64, share: f64, left: &mut f64) -> (usize, usize) {
        let (rows, per_step) = (Rows::of(&self.chain.rates), self.rate.recip());
        let (mut mass, mut lost, mut extent, mut operations) = (0.0, 0.0, 0, walk.extent / 4 + 16);
        let next = &mut walk.next[..];
        for (row, (probability, stays)) in walk.now[..walk.extent].iter_mut().zip(&self.stays).enumerate() {
            if *probability < least {
                lost += std::mem::take(probability);
                continue;
            }
            let (part, mut last) = (*probability * per_step, row);
            mass += *probability;
            walk.spent[row] += share * *probability;
            next[row] += *probability * stays;
            operations += rows.row(row).len() + 1;
            for (column, rate) in rows.row(row) {
                next[column] += part * rate;
                last = column;
            }
            extent = extent.max(last.max(row) + 1);
        }
        (walk.lost, *left) = (walk.lost + lost, mass);
        (extent, operations)
    }

    /// The course to the end, if the step from `now` to `next` shows it precisely enough.
    fn extrapolate(&self, walk: &Walk, extent: usize, mean: f64, loss: f64, aim: Aim) -> Option<Course> {
        // The formulas below take it for certain that more steps are to come.
        let steps = walk.steps as f64;
        if mean < 1e4 || steps > mean / 2.0 {
            return None;
        }
        let (now, next) = (&walk.now[..extent], &walk.next[..extent]);
        // The factor of the likeliest state is the first to settle.
        let likeliest = (0..extent).max_by(|&a, &b| now[a].total_cmp(&now[b]))?;
        let factor = next[likeliest] / now[likeliest];
        if !(factor > 0.99 && mean * (factor - 1.0) < 0.25) {
            return None;
        }
        let lifetime = mean.min(-(loss * TAIL).ln() / (1.0 - factor).max(0.0));
        let band = Interval::point(factor) * spread((aim.precision / (16.0 * lifetime)).max(self.step_error));
        // What lies outside the band counts as lost or as gained, in each step to come.
        let (mut mass, mut stray) = (0.0, 0.0);
        for (&now, &next) in now.iter().zip(next) {
            (mass, stray) = (mass + now, stray + (next - band.high * now).max(band.low * now - next).max(0.0));
        }
        let factors = band * spread(self.step_error + 2.0 * ROUNDING);
        let strays = 2.0 * stray * mean.min((1.0 - factors.high).max(0.0).recip());
        if strays > loss || mean * (factors.high - 1.0) > 0.5 {
            return None;
        }
        // The expected power of a factor, and the expected sum of its powers, over the steps to come.
        let exponent = |factor: f64| mean * (factor - 1.0) - steps * (factor - 1.0).ln_1p();
        let sum = |factor: f64| if factor == 1.0 { mean - steps } else { exponent(factor).exp_m1() / (factor - 1.0) };
        let mut power = Interval { low: exponent(factors.low).exp(), high: exponent(factors.high).exp() };
        // `spent` has the first power already.
        let sum = Interval { low: sum(factors.low) - 1.0, high: sum(factors.high) - 1.0 };
        let mut lost = walk.lost + strays;
        if power.high * mass <= loss * TAIL {
            (lost, power) = (lost + power.high * mass, Interval::point(0.0));
        }
        let excess = |range: Interval| if range.high == 0.0 { 1.0 } else { range.high / range.low };
        // An exponent of up to 750 has a few roundings of its own.
        let rounding = spread((steps + 4.0) * self.step_error + 8000.0 * ROUNDING);
        let weights = |earlier: &[f64], range: Interval, unit: f64| {
            let mut values = earlier.to_vec();
            add_multiple(&mut values, range.low, &walk.now[..extent]);
            Weights::new(values, Interval { low: 1.0, high: excess(range) } * rounding / Interval::point(unit))
        };
        Some(Course {
            present: weights(&walk.present, power, 1.0),
            spent: weights(&walk.spent, sum, self.rate),
            lost: lost * rounding.high + UNDERFLOW,
            gained: strays * rounding.high,
            can_improve: true,
        })
    }
}
