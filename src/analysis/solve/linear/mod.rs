//! Linear equations, solved with bounds: a small system by elimination, a large one by iteration on residuals of
//! double length. Where the iteration stalls, elimination takes over.

mod elimination;
mod krylov;
mod scaled;
mod system;
mod visits;

use elimination::{Budget, Factors};
use krylov::{Preconditioner, Unknown};
pub(super) use krylov::{add_multiple, dot};
pub(super) use system::{Gain, Matrix, MatrixBuilder, Rows, System, Systems};
pub(super) use visits::Visits;

use super::bounds::Double;

/// Up to this many states, elimination gets a short try first.
pub(super) const SMALL: usize = 4000;
const SHORT_TRY: Budget = Budget { work: 1 << 19, entries: usize::MAX };
/// About a minute, and 2 GiB.
const LAST_RESORT: Budget = Budget { work: 20_000_000_000, entries: 50_000_000 };

/// One round of iteration in floats can be trusted to gain this much.
const BEST_REDUCTION: f64 = 1e-12;

pub(super) struct Solver {
    pub system: System,
    method: Method,
}

enum Method {
    Elimination(Factors),
    Iteration { preconditioner: Preconditioner, is_last_resort: bool },
}

impl Solver {
    pub fn new(system: System) -> Self {
        match (system.len() <= SMALL).then(|| Factors::new(&system, SHORT_TRY, &|| true)).flatten() {
            Some(factors) => Self { system, method: Method::Elimination(factors) },
            None => Self::iterative(system),
        }
    }

    pub fn iterative(system: System) -> Self {
        Self {
            method: Method::Iteration { preconditioner: Preconditioner::new(&system), is_last_resort: false },
            system,
        }
    }

    /// Changes from iteration to elimination, and says whether that worked.
    fn eliminate(&mut self, goes_on: &dyn Fn() -> bool) -> bool {
        let Method::Iteration { is_last_resort, .. } = &mut self.method else { return false };
        if std::mem::replace(is_last_resort, true) || !goes_on() {
            return false;
        }
        let factors = Factors::new(&self.system, LAST_RESORT, goes_on);
        factors.map(|factors| self.method = Method::Elimination(factors)).is_some()
    }

    /// Improves `values` until each row of `earnings - A values` is at most `tolerance` times the row's outflow,
    /// beyond a few times its rounding error. Gives the number of corrections, or `None` if it fails.
    pub fn settle(
        &mut self,
        earnings: &[Double],
        values: &mut [Double],
        tolerance: f64,
        goes_on: &dyn Fn() -> bool,
    ) -> Option<usize> {
        let (mut progress, mut corrections) = (Progress::default(), 0);
        loop {
            let (system, mut largest, mut excess) = (&self.system, 0.0, 0.0);
            let is_blank = values.iter().all(|&value| value == Double::ZERO);
            let residual = |row: usize| {
                let Gain { amount, error } = match is_blank {
                    true => Gain::of(earnings[row], Double::ZERO, std::iter::empty()),
                    false => system.residual_of_values(row, earnings[row], values),
                };
                let allowed = tolerance * system.outflow[row] + 8.0 * error;
                let size = if amount.is_nan() { f64::INFINITY } else { amount.abs() };
                excess = f64::max(excess, if size.is_finite() { size / allowed } else { size });
                // The noise of rows that are done would drown those with small values.
                if size <= allowed / 4.0 {
                    return 0.0;
                }
                largest = f64::max(largest, size / system.outflow[row]);
                amount
            };
            let residual: Vec<f64> = (0..system.len()).map(residual).collect();
            if excess <= 1.0 {
                return Some(corrections);
            }
            corrections += 1;
            if !progress.goes_on(largest) || !goes_on() {
                self.eliminate(goes_on).then_some(())?;
                values.fill(Double::ZERO);
                progress = Progress::default();
                continue;
            }
            let correction = match &self.method {
                Method::Elimination(factors) => factors.values(&residual).iter().map(|x| x.rounded()).collect(),
                Method::Iteration { preconditioner, .. } => {
                    preconditioner.solve(system, Unknown::Values, residual, (0.2 / excess).max(BEST_REDUCTION), goes_on)
                }
            };
            correct(values, &correction);
        }
    }
}

fn correct(x: &mut [Double], correction: &[f64]) {
    x.iter_mut().zip(correction).for_each(|(x, &correction)| *x = *x + correction.into());
}

/// Tells when rounds of correction have stopped to pay.
struct Progress {
    least: f64,
    in_vain: u32,
}

impl Default for Progress {
    fn default() -> Self {
        Self { least: f64::INFINITY, in_vain: 0 }
    }
}

impl Progress {
    fn goes_on(&mut self, error: f64) -> bool {
        if error < self.least / 4.0 {
            *self = Self { least: error, in_vain: 0 };
        } else {
            self.in_vain += 1;
        }
        self.in_vain < 3
    }
}
