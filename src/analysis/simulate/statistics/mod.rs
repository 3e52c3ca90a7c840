//! Sums that no order of addition can change, and confidence intervals from them.
//!
//! Knows nothing of models.

mod interval;
mod moments;
mod quantile;
mod tail;

pub(crate) use interval::{binomial, ratio, student_quantile};
pub(crate) use moments::Moments;
pub(crate) use quantile::Histogram;
pub(crate) use tail::HeavyTail;
