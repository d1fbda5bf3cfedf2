//! The continuous distributions of the default generator, as values.

use std::fmt;

use rand::{Rng, RngExt};
use rand_distr::{Distribution, Exp1, Gamma, StandardNormal};

use super::special::{self, Tails};
use super::{check, maths};

/// A continuous distribution as a value, to be stored, [truncated](Self::truncated) or drawn from
/// with [`Random::sample`](super::Random::sample).
///
/// Each constructor has the name and the parameters of a draw of [`Random`](super::Random).
///
/// ```
/// use procsim::random::{Continuous, Random};
///
/// let visit = Continuous::gamma(2.0, 5.0);
/// assert_eq!(visit.mean(), 10.0);
/// assert!(Random::with_seed(1).sample(visit) < visit.quantile(0.999));
/// ```
///
/// # Panics
///
/// A constructor panics, naming the value, if a parameter is NaN, infinite or outside its domain,
/// or if it leaves the distribution no width.
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Continuous(Form);

#[derive(Clone, Copy, Debug, PartialEq)]
enum Form {
    Exponential { mean: f64 },
    Gamma { shape: f64, scale: f64 },
    Lognormal { mu: f64, sigma: f64 },
    Weibull { shape: f64, scale: f64 },
    Normal { mean: f64, std_dev: f64 },
    Uniform { low: f64, high: f64 },
    Triangular { low: f64, mode: f64, high: f64 },
}

impl Continuous {
    /// The exponential distribution with the given mean.
    #[track_caller]
    pub fn exponential_mean(mean: f64) -> Self {
        check::positive("exponential_mean: the mean", mean);
        Self(Form::Exponential { mean })
    }

    /// The exponential distribution whose mean is `1 / rate`.
    #[track_caller]
    pub fn exponential_rate(rate: f64) -> Self {
        check::positive("exponential_rate: the rate", rate);
        Self::exponential_mean(rate.recip())
    }

    /// The gamma distribution, whose mean is `shape * scale`.
    #[track_caller]
    pub fn gamma(shape: f64, scale: f64) -> Self {
        check::positive("gamma: the shape", shape);
        check::positive("gamma: the scale", scale);
        Self(Form::Gamma { shape, scale })
    }

    /// The sum of `stages` equal exponential stages, whose *total* has the given mean.
    #[track_caller]
    pub fn erlang_mean(stages: u32, mean: f64) -> Self {
        check::population("erlang_mean: the number of stages", stages as usize);
        check::positive("erlang_mean: the mean", mean);
        Self::gamma(f64::from(stages), mean / f64::from(stages))
    }

    /// The distribution whose *logarithm* is normal with mean `mu` and standard deviation `sigma`.
    #[track_caller]
    pub fn lognormal(mu: f64, sigma: f64) -> Self {
        check::finite("lognormal: mu", mu);
        check::positive("lognormal: sigma", sigma);
        Self(Form::Lognormal { mu, sigma })
    }

    /// The lognormal distribution that *itself* has the given mean and standard deviation.
    #[track_caller]
    pub fn lognormal_mean(mean: f64, std_dev: f64) -> Self {
        check::positive("lognormal_mean: the mean", mean);
        check::positive("lognormal_mean: the standard deviation", std_dev);
        let log_variance = (std_dev / mean).powi(2).ln_1p();
        Self::lognormal(mean.ln() - 0.5 * log_variance, log_variance.sqrt())
    }

    /// The Weibull distribution. A shape of 1 gives an exponential whose mean is `scale`.
    #[track_caller]
    pub fn weibull(shape: f64, scale: f64) -> Self {
        check::positive("weibull: the shape", shape);
        check::positive("weibull: the scale", scale);
        Self(Form::Weibull { shape, scale })
    }

    /// The normal distribution with the given mean and standard deviation.
    #[track_caller]
    pub fn normal(mean: f64, std_dev: f64) -> Self {
        check::finite("normal: the mean", mean);
        check::positive("normal: the standard deviation", std_dev);
        Self(Form::Normal { mean, std_dev })
    }

    /// The distribution that is spread evenly between `low` and `high`.
    #[track_caller]
    pub fn uniform(low: f64, high: f64) -> Self {
        check::interval("uniform: low and high", low, high);
        check::that(low < high, "uniform: high", "above low", high);
        Self(Form::Uniform { low, high })
    }

    /// The distribution between `low` and `high` whose density peaks at `mode`.
    #[track_caller]
    pub fn triangular(low: f64, mode: f64, high: f64) -> Self {
        check::interval("triangular: low and mode", low, mode);
        check::interval("triangular: mode and high", mode, high);
        check::positive("triangular: high - low", high - low);
        Self(Form::Triangular { low, mode, high })
    }

    /// The mean.
    #[must_use]
    pub fn mean(&self) -> f64 {
        match self.0 {
            Form::Exponential { mean } | Form::Normal { mean, .. } => mean,
            Form::Gamma { shape, scale } => shape * scale,
            Form::Lognormal { mu, sigma } => (mu + 0.5 * sigma * sigma).exp(),
            Form::Weibull { shape, scale } => scale * libm::tgamma(1.0 + shape.recip()),
            Form::Uniform { low, high } => low.midpoint(high),
            Form::Triangular { low, mode, high } => (low + mode + high) / 3.0,
        }
    }

    /// The chance that a draw is at most `value`: the cumulative distribution function.
    ///
    /// # Panics
    ///
    /// If `value` is NaN.
    #[must_use]
    #[track_caller]
    pub fn fraction_at_most(&self, value: f64) -> f64 {
        let parameter = "fraction_at_most: the value";
        check::that(!value.is_nan(), parameter, "a number", value);
        self.tails(value).below.exp()
    }

    /// The value that the given share of all draws does not exceed.
    ///
    /// # Panics
    ///
    /// If `share` is not from 0 to 1.
    #[must_use]
    #[track_caller]
    pub fn quantile(&self, share: f64) -> f64 {
        check::probability("quantile: the share", share);
        let (low, high) = self.support();
        if share == 1.0 {
            return high;
        }
        self.invert(Tails::from_below(share.ln()), low, high)
    }

    /// The parameters, named and ordered as the constructor has them.
    #[must_use]
    pub fn parameters(&self) -> Vec<(&'static str, f64)> {
        match self.0 {
            Form::Exponential { mean } => vec![("mean", mean)],
            Form::Gamma { shape, scale } | Form::Weibull { shape, scale } => {
                vec![("shape", shape), ("scale", scale)]
            }
            Form::Lognormal { mu, sigma } => vec![("mu", mu), ("sigma", sigma)],
            Form::Normal { mean, std_dev } => vec![("mean", mean), ("std_dev", std_dev)],
            Form::Uniform { low, high } => vec![("low", low), ("high", high)],
            Form::Triangular { low, mode, high } => {
                vec![("low", low), ("mode", mode), ("high", high)]
            }
        }
    }

    pub(crate) fn ln_density(&self, x: f64) -> f64 {
        let (low, high) = self.support();
        if !(low..=high).contains(&x) {
            return f64::NEG_INFINITY;
        }
        match self.0 {
            Form::Exponential { mean } => -x / mean - mean.ln(),
            Form::Gamma { shape, scale } => special::gamma_ln_kernel(shape, x / scale) - x.ln(),
            Form::Lognormal { mu, sigma } => {
                special::normal_ln_density((x.ln() - mu) / sigma) - sigma.ln() - x.ln()
            }
            Form::Weibull { shape, scale } => {
                let ln_power = shape * (x / scale).ln();
                ln_power - ln_power.exp() + shape.ln() - x.ln()
            }
            Form::Normal { mean, std_dev } => {
                special::normal_ln_density((x - mean) / std_dev) - std_dev.ln()
            }
            Form::Uniform { .. } => -(high - low).ln(),
            Form::Triangular { mode, .. } => {
                let end = if x < mode { low } else { high };
                let height = if x == mode {
                    1.0
                } else {
                    (x - end) / (mode - end)
                };
                (2.0 * height / (high - low)).ln()
            }
        }
    }

    /// The least and the greatest value that can be drawn.
    pub(super) fn support(&self) -> (f64, f64) {
        match self.0 {
            Form::Normal { .. } => (f64::NEG_INFINITY, f64::INFINITY),
            Form::Uniform { low, high } | Form::Triangular { low, high, .. } => (low, high),
            _ => (0.0, f64::INFINITY),
        }
    }

    pub(super) fn tails(&self, x: f64) -> Tails {
        let (low, high) = self.support();
        if x <= low {
            return Tails::from_below(f64::NEG_INFINITY);
        } else if x >= high {
            return Tails::from_above(f64::NEG_INFINITY);
        }
        let (left, right) = ((x - low) / (high - low), (high - x) / (high - low));
        match self.0 {
            Form::Exponential { mean } => Tails::from_above(-x / mean),
            Form::Gamma { shape, scale } => special::gamma_tails(shape, x / scale),
            Form::Lognormal { mu, sigma } => special::normal_tails((x.ln() - mu) / sigma),
            Form::Weibull { shape, scale } => match shape * (x / scale).ln() {
                // The lower tail equals the power here, which may be too small to form.
                ln_power if ln_power < -40.0 => Tails::from_below(ln_power),
                ln_power => Tails::from_above(-ln_power.exp()),
            },
            Form::Normal { mean, std_dev } => special::normal_tails((x - mean) / std_dev),
            Form::Uniform { .. } if left < right => Tails::from_below(left.ln()),
            Form::Uniform { .. } => Tails::from_above(right.ln()),
            Form::Triangular { mode, .. } if x < mode => {
                Tails::from_below(left.ln() + ((x - low) / (mode - low)).ln())
            }
            Form::Triangular { mode, .. } => {
                Tails::from_above(right.ln() + ((high - x) / (high - mode)).ln())
            }
        }
    }

    /// The point from `low` to `high` that has the given tails.
    pub(super) fn invert(&self, tails: Tails, low: f64, high: f64) -> f64 {
        special::first_where(low, high, |x| self.tails(x).reaches(tails))
    }
}

impl Distribution<f64> for Continuous {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        match self.0 {
            Form::Exponential { mean } => mean * rng.sample::<f64, _>(Exp1),
            Form::Gamma { shape, scale } => {
                scale * rng.sample(Gamma::new(shape, 1.0).expect("the shape is positive"))
            }
            Form::Lognormal { mu, sigma } => {
                (mu + sigma * rng.sample::<f64, _>(StandardNormal)).exp()
            }
            Form::Weibull { shape, scale } => {
                scale * rng.sample::<f64, _>(Exp1).powf(shape.recip())
            }
            Form::Normal { mean, std_dev } => mean + std_dev * rng.sample::<f64, _>(StandardNormal),
            Form::Uniform { low, high } => low + (high - low) * rng.random::<f64>(),
            Form::Triangular { low, mode, high } => {
                maths::triangular_quantile(rng.random(), low, mode, high)
            }
        }
    }
}

/// The call that makes the distribution, such as `gamma(2.0, 5.0)`.
impl fmt::Display for Continuous {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let constructor = match self.0 {
            Form::Exponential { .. } => "exponential_mean",
            Form::Gamma { .. } => "gamma",
            Form::Lognormal { .. } => "lognormal",
            Form::Weibull { .. } => "weibull",
            Form::Normal { .. } => "normal",
            Form::Uniform { .. } => "uniform",
            Form::Triangular { .. } => "triangular",
        };
        let arguments: Vec<_> = (self.parameters().iter())
            .map(|(_, value)| format!("{value:?}"))
            .collect();
        write!(f, "{constructor}({})", arguments.join(", "))
    }
}
