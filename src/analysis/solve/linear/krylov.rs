//! BiCGSTAB with an incomplete factorisation that changes only the diagonal. With Eisenstat's trick, the
//! preconditioner and the matrix together cost one pass over the weights.
//!
//! Nothing here needs to be right: its results are only proposals, which residuals then judge.

use super::system::{Rows, System};

/// Beside a right-hand side of size 1. Smaller numbers are dropped, which saves work and avoids slow subnormals.
const NEGLIGIBLE: f64 = 1e-40;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Unknown {
    /// `x A = b`, judged by the sum of the residuals.
    Times,
    /// `A x = b`, judged by the largest residual.
    Values,
}

/// With the pivots `p`, `A / p = (1 - L) + (1 - U) - overlap`, and `(1 - L) (1 - U)` is close to that.
pub(super) struct Preconditioner {
    inverse_pivots: Vec<f64>,
    overlap: Vec<f64>,
}

impl Preconditioner {
    pub fn new(system: &System) -> Self {
        let (lower, upper) = (Rows::of(&system.lower), Rows::of(&system.upper));
        // The part of each pivot that is not in `upper`. Sums of it avoid cancellation in a stiff chain.
        let (mut pivots, mut slacks) = (Vec::<f64>::with_capacity(system.len()), Vec::with_capacity(system.len()));
        for row in 0..system.len() {
            let kept = |(column, weight): (usize, f64)| {
                let back = system.upper.get(column, row).copied().unwrap_or(0.0);
                weight * ((pivots[column] - back).max(slacks[column]) / pivots[column])
            };
            let slack = system.exits[row] + lower.row(row).map(kept).sum::<f64>();
            let pivot = slack + upper.row(row).map(|(_, weight)| weight).sum::<f64>();
            pivots.push(pivot.max(1e-30 * system.outflow[row]));
            slacks.push(slack);
        }
        Self {
            overlap: pivots.iter().zip(&system.outflow).map(|(pivot, outflow)| 2.0 - outflow / pivot).collect(),
            inverse_pivots: pivots.into_iter().map(f64::recip).collect(),
        }
    }

    /// An `x` whose residual is about `reduction` times that of 0, or the best that was found.
    pub fn solve(
        &self,
        system: &System,
        unknown: Unknown,
        mut given: Vec<f64>,
        reduction: f64,
        goes_on: &dyn Fn() -> bool,
    ) -> Vec<f64> {
        let operator = Operator { system, preconditioner: self, unknown };
        let divide = |x: &mut [f64]| x.iter_mut().zip(&self.inverse_pivots).for_each(|(x, inverse)| *x *= inverse);
        if unknown == Unknown::Values {
            divide(&mut given);
        }
        let scale = operator.norm(&given);
        if !scale.is_normal() {
            return vec![0.0; given.len()];
        }
        given.iter_mut().for_each(|value| *value /= scale);
        operator.first(&mut given);
        let mut x = operator.bicgstab(given, reduction, goes_on);
        operator.second(&mut x);
        x.iter_mut().for_each(|value| *value *= scale);
        if unknown == Unknown::Times {
            divide(&mut x);
        }
        x
    }
}

struct Operator<'a> {
    system: &'a System,
    preconditioner: &'a Preconditioner,
    unknown: Unknown,
}

impl Operator<'_> {
    /// Divides by the factor on the side of the residual.
    fn first(&self, x: &mut [f64]) {
        match self.unknown {
            Unknown::Values => self.gather(Rows::of(&self.system.lower), 0..x.len(), x),
            Unknown::Times => self.scatter(Rows::of(&self.system.upper), 0..x.len(), x),
        }
    }

    /// Divides by the factor on the side of the solution.
    fn second(&self, x: &mut [f64]) {
        match self.unknown {
            Unknown::Values => self.gather(Rows::of(&self.system.upper), (0..x.len()).rev(), x),
            Unknown::Times => self.scatter(Rows::of(&self.system.lower), (0..x.len()).rev(), x),
        }
    }

    fn gather(&self, rows: Rows, order: impl Iterator<Item = usize>, x: &mut [f64]) {
        for row in order {
            let onward = rows.row(row).fold(0.0, |sum, (column, weight)| sum + weight * x[column]);
            let value = x[row] + onward * self.preconditioner.inverse_pivots[row];
            x[row] = if value.abs() < NEGLIGIBLE { 0.0 } else { value };
        }
    }

    fn scatter(&self, rows: Rows, order: impl Iterator<Item = usize>, x: &mut [f64]) {
        for row in order {
            if x[row].abs() < NEGLIGIBLE {
                x[row] = 0.0;
                continue;
            }
            let time = x[row] * self.preconditioner.inverse_pivots[row];
            rows.row(row).for_each(|(column, weight)| x[column] += time * weight);
        }
    }

    fn apply(&self, x: &[f64], image: &mut [f64], spare: &mut [f64]) {
        spare.copy_from_slice(x);
        self.second(spare);
        for ((image, x), (spare, overlap)) in
            image.iter_mut().zip(x).zip(spare.iter().zip(&self.preconditioner.overlap))
        {
            *image = x - overlap * spare;
        }
        self.first(image);
        add_multiple(image, 1.0, spare);
    }

    fn norm(&self, x: &[f64]) -> f64 {
        match self.unknown {
            Unknown::Times => in_lanes(x, x, |sum, value, _| sum + value.abs()).iter().sum(),
            Unknown::Values => {
                let larger = |most: f64, value: f64| if most >= value { most } else { value };
                in_lanes(x, x, |most, value, _| larger(most, value.abs())).into_iter().fold(0.0, larger)
            }
        }
    }

    fn bicgstab(&self, mut residual: Vec<f64>, reduction: f64, goes_on: &dyn Fn() -> bool) -> Vec<f64> {
        let size = residual.len();
        let patience = 100 + 2 * size.isqrt();
        // The usual choice, the first residual, has only one entry for many chains, and soon breaks down.
        let shadow: Vec<f64> = (0..size)
            .map(|row| 0.5 + f64::from((row as u32).wrapping_mul(0x9e37_79b9)) / f64::from(u32::MAX))
            .collect();
        let [mut x, mut best, mut image, mut second_image, mut spare] = [(); 5].map(|()| vec![0.0; size]);
        let (mut direction, mut rho) = (residual.clone(), dot(&shadow, &residual));
        let (mut least, mut in_vain) = (self.norm(&residual), 0);
        while in_vain < patience && goes_on() {
            self.apply(&direction, &mut image, &mut spare);
            let alpha = rho / dot(&shadow, &image);
            add_multiple(&mut residual, -alpha, &image);
            add_multiple(&mut x, alpha, &direction);
            if alpha.is_finite() && self.norm(&residual) <= reduction {
                return x;
            }
            self.apply(&residual, &mut second_image, &mut spare);
            let omega = dot(&second_image, &residual) / dot(&second_image, &second_image);
            if !omega.is_normal() {
                break;
            }
            add_multiple(&mut x, omega, &residual);
            add_multiple(&mut residual, -omega, &second_image);
            let norm = self.norm(&residual);
            if norm <= reduction {
                return x;
            }
            in_vain += 1;
            if norm < least / 4.0 {
                (least, in_vain) = (norm, 0);
                best.copy_from_slice(&x);
            }
            let earlier = std::mem::replace(&mut rho, dot(&shadow, &residual));
            let beta = rho / earlier * alpha / omega;
            for ((direction, residual), image) in direction.iter_mut().zip(&residual).zip(&image) {
                *direction = residual + beta * (*direction - omega * image);
            }
        }
        best
    }
}

/// Folds several parts side by side, so that the compiler can use vector instructions.
#[inline(always)]
fn in_lanes(a: &[f64], b: &[f64], fold: impl Fn(f64, f64, f64) -> f64) -> [f64; 8] {
    let ((a, rest_of_a), (b, rest_of_b), mut lanes) = (a.as_chunks::<8>(), b.as_chunks::<8>(), [0.0; 8]);
    for (a, b) in a.iter().zip(b) {
        (0..8).for_each(|lane| lanes[lane] = fold(lanes[lane], a[lane], b[lane]));
    }
    rest_of_a.iter().zip(rest_of_b).for_each(|(&a, &b)| lanes[0] = fold(lanes[0], a, b));
    lanes
}

pub(in crate::analysis::solve) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let size = a.len().min(b.len());
    in_lanes(&a[..size], &b[..size], |sum, a, b| sum + a * b).iter().sum()
}

pub(in crate::analysis::solve) fn add_multiple(sum: &mut [f64], factor: f64, x: &[f64]) {
    sum.iter_mut().zip(x).for_each(|(sum, x)| *sum += factor * x);
}
