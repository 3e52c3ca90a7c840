//! The time that runs spend in each state of a set before they leave it.
//!
//! After iteration, the error is what the residual would earn as a start. It cannot make more steps than a bound
//! on the expected steps from each state allows, and a rough solution of the other system proves such a bound.

use super::krylov::Unknown;
use super::scaled::Scaled;
use super::{BEST_REDUCTION, Method, Progress, Solver, correct};
use crate::analysis::solve::automaton::State;
use crate::analysis::solve::bounds::{Double, ROUNDING, spread};
use crate::base::interval::Interval;

/// In a state where no time passes, the "time" is the number of visits.
pub(in crate::analysis::solve) struct Visits {
    solver: Solver,
    start: Vec<f64>,
    times: Vec<Scaled>,
    relative_error: f64,
    /// Bounds the sum of the errors of the times, each multiplied by its state's outflow.
    error_in_steps: f64,
    /// Whether only the ratios of the times matter.
    is_cycle: bool,
    iteration: Option<Iteration>,
}

struct Iteration {
    times: Vec<Double>,
    residual: Vec<f64>,
    /// From each state, at least the expected number of steps.
    steps: Vec<f64>,
    progress: Progress,
}

impl Visits {
    /// Knows little or nothing until it is refined. With `is_cycle`, all totals may share an unknown factor.
    pub fn new(solver: Solver, start: &dyn Fn(State) -> f64, is_cycle: bool) -> Self {
        let start: Vec<f64> = solver.system.states.iter().map(|&state| start(state)).collect();
        let (times, error_in_steps) = (vec![Scaled::default(); start.len()], f64::INFINITY);
        let mut visits = Self { solver, start, times, relative_error: 0.0, error_in_steps, is_cycle, iteration: None };
        visits.substitute();
        visits
    }

    /// What runs earn, at a `rate` in each state that is not negative.
    pub fn total(&self, rate: impl Fn(State) -> f64) -> Interval {
        let system = &self.solver.system;
        let (mut sum, mut most_for_a_step) = (Scaled::default(), None);
        for ((&state, &time), outflow) in system.states.iter().zip(&self.times).zip(&system.outflow) {
            let rate = rate(state);
            if rate > 0.0 {
                sum = sum + time * rate.into();
                most_for_a_step = Some((rate / outflow).max(most_for_a_step.unwrap_or(f64::MIN_POSITIVE)));
            }
        }
        let Some(most_for_a_step) = most_for_a_step else { return Interval::point(0.0) };
        let sum = Interval { low: sum.rounded().next_down(), high: sum.rounded().next_up() };
        let error = (1.001 * self.error_in_steps * most_for_a_step).next_up();
        let rounding = spread(self.relative_error + (system.len() + 2) as f64 * ROUNDING);
        (sum * rounding + Interval { low: -error, high: error }).within(Interval::NOT_NEGATIVE)
    }

    /// Tries to divide the error by `factor`, and says whether it is worth asking again.
    pub fn refine(&mut self, factor: f64, goes_on: &dyn Fn() -> bool) -> bool {
        if self.error_in_steps == 0.0 || !goes_on() {
            return false;
        }
        self.iterate(factor, goes_on) || self.substitute() || (self.solver.eliminate(goes_on) && self.substitute())
    }

    fn substitute(&mut self) -> bool {
        let Method::Elimination(factors) = &self.solver.method else { return false };
        self.times = factors.times(&self.start);
        if self.is_cycle {
            let sum = self.times.iter().fold(Scaled::default(), |sum, &time| sum + time);
            self.times.iter_mut().for_each(|time| *time = *time / sum);
        }
        (self.relative_error, self.error_in_steps, self.iteration) = (factors.error + ROUNDING, 0.0, None);
        true
    }

    fn iterate(&mut self, factor: f64, goes_on: &dyn Fn() -> bool) -> bool {
        const FIRST_REDUCTION: f64 = 1e-10;
        let is_first = self.iteration.is_none();
        if is_first {
            let Some(steps) = self.bound_steps(goes_on) else { return false };
            let (times, residual) = (vec![Double::ZERO; steps.len()], self.start.clone());
            self.iteration = Some(Iteration { times, residual, steps, progress: Progress::default() });
        }
        let (Method::Iteration { preconditioner, .. }, Some(iteration)) = (&self.solver.method, &mut self.iteration)
        else {
            return false;
        };
        let (system, residual) = (&self.solver.system, std::mem::take(&mut iteration.residual));
        let reduction = if is_first { FIRST_REDUCTION } else { (0.1 / factor).clamp(BEST_REDUCTION, 0.01) };
        correct(&mut iteration.times, &preconditioner.solve(system, Unknown::Times, residual, reduction, goes_on));
        // True times are not negative, and the bound on the rounding of a total relies on that.
        iteration.times.iter_mut().filter(|time| time.rounded() < 0.0).for_each(|time| *time = Double::ZERO);
        let (residual, rounding) = system.residual_of_times(&self.start, &iteration.times);
        let most_steps = iteration.steps.iter().copied().fold(0.0, f64::max);
        let of_residual: f64 = residual.iter().zip(&iteration.steps).map(|(mass, steps)| mass.abs() * steps).sum();
        let error = of_residual + (rounding + 1e-290) * most_steps;
        iteration.residual = residual;
        if error < self.error_in_steps {
            self.times.iter_mut().zip(&iteration.times).for_each(|(time, better)| *time = better.rounded().into());
            (self.relative_error, self.error_in_steps) = (ROUNDING, error);
        }
        iteration.progress.goes_on(error)
    }

    /// If `A y` is at least half of each outflow, `2 y` bounds the expected steps.
    fn bound_steps(&mut self, goes_on: &dyn Fn() -> bool) -> Option<Vec<f64>> {
        let earnings: Vec<Double> = self.solver.system.outflow.iter().map(|&outflow| outflow.into()).collect();
        let mut steps = vec![Double::ZERO; earnings.len()];
        self.solver.settle(&earnings, &mut steps, 0.4, goes_on)?;
        // Beyond this, the rounding that `settle` allows for could use up the last tenth.
        let longest_row = (0..steps.len()).map(|row| self.solver.system.row(row).size_hint().0).max().unwrap_or(0);
        let most = 1e27 / (longest_row + 2) as f64;
        steps.iter().map(|steps| Some(2.0 * steps.rounded()).filter(|&steps| steps < most)).collect()
    }
}
