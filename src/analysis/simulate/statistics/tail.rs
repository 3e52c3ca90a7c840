//! How much of a heavy-tailed delay's mean comes from its longest draws.

use std::fmt;

use serde::{Deserialize, Serialize};
use statrs::distribution::{ContinuousCDF, Normal};
use statrs::function::gamma::gamma_ur;

use crate::base::expr::Distribution;

/// A distribution whose tail is longer than any exponential one.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum HeavyTail {
    LogNormal { mu: f64, sigma: f64 },
    Weibull { shape: f64, scale: f64 },
}

impl HeavyTail {
    #[inline]
    pub fn of(distribution: Distribution, [a, b]: [f64; 2]) -> Option<Self> {
        match distribution {
            Distribution::LogNormal if b > 0.0 => Some(Self::LogNormal { mu: a, sigma: b }),
            Distribution::Weibull if a < 1.0 => Some(Self::Weibull { shape: a, scale: b }),
            _ => None,
        }
    }

    fn delay(self) -> (Distribution, [f64; 2]) {
        match self {
            Self::LogNormal { mu, sigma } => (Distribution::LogNormal, [mu, sigma]),
            Self::Weibull { shape, scale } => (Distribution::Weibull, [shape, scale]),
        }
    }

    pub fn mean(self) -> f64 {
        let (distribution, arguments) = self.delay();
        distribution.mean_delay(arguments)
    }

    /// The share of the mean that comes from draws longer than `time`.
    pub fn share_beyond(self, time: f64) -> f64 {
        match self {
            Self::LogNormal { mu, sigma } => Normal::standard().cdf((mu - time.ln()) / sigma + sigma),
            Self::Weibull { shape, scale } => weibull_share(shape, (time / scale).powf(shape)),
        }
    }

    /// The share of the mean that comes from draws so long that one is expected among `draws`.
    pub fn share_unseen(self, draws: f64) -> f64 {
        match self {
            _ if draws <= 1.0 => 1.0,
            Self::LogNormal { sigma, .. } => {
                Normal::standard().cdf(sigma + Normal::standard().inverse_cdf(draws.recip()))
            }
            Self::Weibull { shape, .. } => weibull_share(shape, draws.ln()),
        }
    }
}

/// The share of the mean beyond the time that a draw exceeds with the chance `e^-hazard`.
fn weibull_share(shape: f64, hazard: f64) -> f64 {
    gamma_ur(1.0 + shape.recip().min(f64::MAX), hazard.clamp(f64::MIN_POSITIVE, 1e300))
}

impl fmt::Display for HeavyTail {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (distribution, arguments) = self.delay();
        let [a, b] = arguments.map(|argument| format!("{argument:.3e}").parse().unwrap_or(argument));
        write!(f, "{}[{a}, {b}]", distribution.keyword())
    }
}

#[cfg(test)]
mod tests;
