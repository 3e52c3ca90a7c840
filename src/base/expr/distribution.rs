//! The distributions of delays: their parameters, valid ranges, means and samples.

use rand::{Rng, RngExt};
use rand_distr::{Exp1, Gamma, StandardNormal};

use super::Expr;

/// A random delay, in the model's time unit. `Exponential` takes a rate.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Delay<L> {
    pub distribution: Distribution,
    /// As many as [`Distribution::parameters`] names.
    pub arguments: Vec<Expr<L>>,
    /// `rate(r)`: an exponential delay that runs only while its transition is enabled, and at the rate
    /// that `r` has then, which may be 0. Any other delay is drawn once.
    pub is_rate: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Distribution {
    Fixed,
    Exponential,
    Uniform,
    Normal,
    Erlang,
    Weibull,
    LogNormal,
    /// Only in MoDeST: the integers from `low` to `high`, both included.
    DiscreteUniform,
}

/// A distribution's arguments; one that takes a single value ignores the second.
type Arguments = [f64; 2];

impl Distribution {
    /// The name in MoDeST and in JANI. `Fixed` is written there as a plain value.
    pub fn name(self) -> &'static str {
        match self {
            Self::Fixed => "Fixed",
            Self::Exponential => "Exponential",
            Self::Uniform => "Uniform",
            Self::Normal => "Normal",
            Self::Erlang => "Erlang",
            Self::Weibull => "Weibull",
            Self::LogNormal => "LogNormal",
            Self::DiscreteUniform => "DiscreteUniform",
        }
    }

    /// The name in a chart's labels.
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Fixed => "DET",
            Self::Exponential => "EXP",
            Self::Uniform | Self::DiscreteUniform => "UNIF",
            Self::Normal => "NORM",
            Self::Erlang => "ERLANG",
            Self::Weibull => "WEIBULL",
            Self::LogNormal => "LOGNORM",
        }
    }

    pub fn parameters(self) -> &'static [&'static str] {
        match self {
            Self::Fixed => &["delay"],
            Self::Exponential => &["rate"],
            Self::Uniform | Self::DiscreteUniform => &["low", "high"],
            Self::Normal => &["mean", "standard deviation"],
            Self::Erlang => &["k", "rate"],
            Self::Weibull => &["shape", "scale"],
            Self::LogNormal => &["mu", "sigma"],
        }
    }

    /// Whether the arguments define a distribution; if not, the rule that they break.
    #[inline]
    pub fn check(self, [a, b]: Arguments) -> Result<(), &'static str> {
        let (holds, rule) = match self {
            _ if !a.is_finite() || (self.parameters().len() == 2 && !b.is_finite()) => {
                (false, "its parameters must be finite numbers")
            }
            Self::Fixed => (true, ""),
            Self::Exponential => (a > 0.0, "the rate must be greater than 0"),
            Self::Uniform | Self::DiscreteUniform => (a <= b, "the lower bound must not exceed the upper one"),
            Self::Normal | Self::LogNormal => (b >= 0.0, "the standard deviation must not be negative"),
            Self::Erlang => (
                a >= 1.0 && a.fract() == 0.0 && b > 0.0,
                "k must be a whole number from 1, and the rate greater than 0",
            ),
            Self::Weibull => (a > 0.0 && b > 0.0, "shape and scale must be greater than 0"),
        };
        if holds { Ok(()) } else { Err(rule) }
    }

    /// As [`Distribution::check`], for a chart's delay: a fixed or uniform one cannot be negative.
    #[inline]
    pub fn check_delay(self, arguments: Arguments) -> Result<(), &'static str> {
        self.check(arguments)?;
        match self {
            Self::Fixed | Self::Uniform if arguments[0] < 0.0 => Err("a delay cannot be negative"),
            _ => Ok(()),
        }
    }

    /// Whether a delay surely takes any one value with probability 0. `arguments` gives them if they are constant.
    #[inline]
    pub fn is_continuous(self, arguments: impl FnOnce() -> Option<Arguments>) -> bool {
        match self {
            Self::Exponential | Self::Erlang | Self::Weibull => true,
            Self::Uniform => arguments().is_some_and(|[low, high]| low < high),
            Self::LogNormal => arguments().is_some_and(|[_, sigma]| sigma > 0.0),
            Self::Fixed | Self::Normal | Self::DiscreteUniform => false,
        }
    }

    /// One draw, for arguments that pass [`Distribution::check`]. `Normal` can give less than 0.
    #[inline]
    pub fn sample(self, [a, b]: Arguments, rng: &mut impl Rng) -> f64 {
        match self {
            Self::Fixed => a,
            Self::Exponential => rng.sample::<f64, _>(Exp1) / a,
            Self::Uniform => a + (b - a) * rng.random::<f64>(),
            Self::Normal => a + b * rng.sample::<f64, _>(StandardNormal),
            Self::Erlang => Gamma::new(a, 1.0).map_or(f64::NAN, |gamma| rng.sample(gamma) / b),
            Self::Weibull => b * rng.sample::<f64, _>(Exp1).powf(a.recip()),
            Self::LogNormal => (a + b * rng.sample::<f64, _>(StandardNormal)).exp(),
            Self::DiscreteUniform => rng.random_range(a as i64..=b as i64) as f64,
        }
    }

    /// The least and the greatest value as a delay, or what they come near to.
    pub fn range(self, [a, b]: Arguments) -> [f64; 2] {
        match self {
            Self::Fixed => [a, a],
            Self::Uniform | Self::DiscreteUniform => [a, b],
            Self::Normal | Self::LogNormal if b == 0.0 => [self.mean_delay([a, b]); 2],
            Self::Exponential | Self::Normal | Self::Erlang | Self::Weibull | Self::LogNormal => [0.0, f64::INFINITY],
        }
    }

    /// The mean as a delay, in which a negative draw counts as 0.
    pub fn mean_delay(self, [a, b]: Arguments) -> f64 {
        use statrs::distribution::{Continuous, ContinuousCDF, Normal};
        match self {
            Self::Fixed => a,
            Self::Exponential => a.recip(),
            Self::Uniform | Self::DiscreteUniform => a.midpoint(b),
            Self::Normal if b == 0.0 => a.max(0.0),
            Self::Normal => a * Normal::standard().cdf(a / b) + b * Normal::standard().pdf(a / b),
            Self::Erlang => a / b,
            Self::Weibull => b * statrs::function::gamma::gamma(1.0 + a.recip()),
            Self::LogNormal => (a + b * b / 2.0).exp(),
        }
    }
}

impl<L> Delay<L> {
    /// The `r` of `rate(r)`.
    pub fn rate(&self) -> Option<&Expr<L>> {
        self.arguments.first().filter(|_| self.is_rate)
    }

    /// The values of the arguments; `None` if one needs a leaf that `leaf` does not know.
    pub fn values(&self, leaf: &mut impl FnMut(&L) -> Option<f64>) -> Option<Arguments> {
        let mut values = [0.0; 2];
        for (value, argument) in values.iter_mut().zip(&self.arguments) {
            *value = argument.value(leaf)?;
        }
        Some(values)
    }
}
