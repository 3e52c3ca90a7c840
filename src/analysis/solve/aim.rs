//! How tight bounds should be, and whether there is still time to tighten them.

use super::bounds::Bounds;

#[derive(Clone, Copy)]
pub(crate) struct Aim<'a> {
    /// The width of the bounds, relative to the value; for a probability near 1, to its complement.
    pub precision: f64,
    /// A smaller value, or a smaller complement, needs only the width that these would.
    pub least_value: f64,
    pub least_complement: f64,
    /// Asked now and then. After `false`, each method soon gives the bounds that it has.
    pub goes_on: &'a dyn Fn() -> bool,
}

impl Aim<'_> {
    /// By what factor `bounds` are too wide. At most 1 if they will do, and infinite if they give no scale.
    pub fn shortfall(&self, bounds: Bounds) -> f64 {
        let mut size = bounds.size().max(self.least_value);
        if bounds.base != 0.0 {
            size = size.min(Bounds::from(bounds.rest).size().max(self.least_complement * bounds.base.abs()));
        }
        match bounds.width() {
            0.0 => 0.0,
            width if width.is_finite() => width / (self.precision * size),
            _ => f64::INFINITY,
        }
    }

    /// Asks for no more than is possible beside a relative `error` that no work will lessen.
    pub(super) fn beside(self, error: f64) -> Self {
        Self { precision: (self.precision / 2.0).max(8.0 * error), ..self }
    }
}
