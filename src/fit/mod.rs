//! Fits distributions to observed values, such as service times, and ranks them.
//!
//! ```
//! use procsim::fit::{Family, Fits};
//! use procsim::random::Random;
//!
//! let random = Random::with_seed(1);
//! let observed: Vec<f64> = (0..200).map(|_| random.lognormal(2.0, 0.8)).collect();
//!
//! let fits = Fits::new(observed)?;
//! println!("{fits}");
//! let service = fits.recommended().expect("something fits");
//! assert_eq!(service.family, Family::Lognormal);
//! assert!(random.sample(service) > 0.0);
//! # Ok::<(), procsim::fit::Error>(())
//! ```

mod estimate;
mod family;
mod goodness;
mod rounding;
mod triangular;

use rand::Rng;
use rand_distr::Distribution;

pub use family::Family;
pub(crate) use goodness::{LEAST_P_VALUE, MOST_TESTED};

use crate::random::{Continuous, Empirical};

const FEWEST_VALUES: usize = 3;
/// Beyond this size, squares and sums of the values could overflow.
const LARGEST_VALUE: f64 = 1e100;
/// With fewer values, the families can hardly be told apart.
pub(crate) const SMALL_SAMPLE: usize = 30;
/// A fit whose p-value is at most this is rejected.
const LEVEL: f64 = 0.01;

/// Why some values cannot be fitted.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// There were fewer than three values.
    #[error("too few values to fit a distribution: it takes at least 3, but there are {count}")]
    #[non_exhaustive]
    TooFew {
        /// How many there were.
        count: usize,
    },
    /// A value was NaN, infinite or too large to compute with.
    #[error("the value at index {index} must be from -1e100 to 1e100, but is {value:?}")]
    #[non_exhaustive]
    OutOfRange {
        /// Its position, from 0.
        index: usize,
        /// The value.
        value: f64,
    },
    /// The values do not vary, except perhaps by the rounding of floats.
    #[error("all {count} values equal {value}, so there is nothing to fit: use that constant")]
    #[non_exhaustive]
    Constant {
        /// How many there were.
        count: usize,
        /// The least of them.
        value: f64,
    },
}

/// The distribution of one family under which the values are most likely.
///
/// Draw from it with [`Random::sample`](crate::random::Random::sample). If none of the values was
/// negative, no draw is: the part of a normal or a triangular that lies below 0 is left out.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fit {
    /// The family.
    pub family: Family,
    /// The whole distribution, which has the parameters, the mean and the quantiles.
    pub distribution: Continuous,
    /// The sum of the logarithms of the density at the values as they were given.
    pub log_likelihood: f64,
    /// The Bayesian information criterion, by which fits are ranked. Lower is better.
    pub bic: f64,
    /// The greatest difference between the share of the values and the share of the distribution
    /// that lie below a point: the Kolmogorov–Smirnov distance. If the values are rounded, it is
    /// taken against the distribution rounded likewise.
    pub distance: f64,
    /// The chance of so great a distance if the values did come from this family, allowing for the
    /// estimated parameters and for rounding. It is simulated, and is never below 0.005.
    pub p_value: f64,
    allows_negative: bool,
}

impl Fit {
    /// Whether the values are too far from the distribution: the p-value is at most 0.01.
    #[must_use]
    pub fn is_rejected(&self) -> bool {
        self.p_value <= LEVEL
    }

    /// The share of the distribution that draws leave out for being negative, unless it is negligible.
    pub(crate) fn share_left_out(&self) -> Option<f64> {
        let share = self.distribution.fraction_at_most(0.0);
        (!self.allows_negative && share > 1e-12).then_some(share)
    }
}

impl Distribution<f64> for Fit {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        let value = self.distribution.sample(rng);
        if value >= 0.0 || self.allows_negative {
            return value;
        }
        let rest = self.distribution.truncated(0.0..);
        rest.expect("it was fitted to some positive values")
            .sample(rng)
    }
}

/// The fits of all families to some values. Printing it gives a table, a verdict and notes.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Fits {
    pub(crate) title: Option<String>,
    /// The values, in rising order.
    pub(crate) sorted: Vec<f64>,
    step: Option<f64>,
    ranked: Vec<Fit>,
}

impl Fits {
    /// Fits each family by maximum likelihood and tests it. The order of the values does not
    /// matter, and the same values always give the same result.
    ///
    /// A family under which one of the values is impossible is left out: the gamma, lognormal and
    /// Weibull if there is a zero, and the exponential too if a value is negative.
    ///
    /// # Errors
    ///
    /// If there are fewer than three values, one is not finite, or all are equal.
    pub fn new(values: impl IntoIterator<Item = f64>) -> Result<Self, Error> {
        let mut sorted: Vec<f64> = values.into_iter().collect();
        let allowed = -LARGEST_VALUE..=LARGEST_VALUE;
        if let Some(index) = sorted.iter().position(|value| !allowed.contains(value)) {
            let value = sorted[index];
            return Err(Error::OutOfRange { index, value });
        }
        let count = sorted.len();
        if count < FEWEST_VALUES {
            return Err(Error::TooFew { count });
        }
        sorted.sort_unstable_by(f64::total_cmp);
        if estimate::is_constant(&sorted) {
            let value = sorted[0];
            return Err(Error::Constant { count, value });
        }

        let step = rounding::step(&sorted);
        let fit = |family: Family| {
            let distribution = estimate::most_likely(family, &sorted)?;
            let log_likelihood: f64 = sorted.iter().map(|&x| distribution.ln_density(x)).sum();
            let penalty = distribution.parameters().len() as f64 * (count as f64).ln();
            let (distance, p_value) = goodness::test(family, distribution, &sorted, step);
            log_likelihood.is_finite().then_some(Fit {
                family,
                distribution,
                log_likelihood,
                bic: penalty - 2.0 * log_likelihood,
                distance,
                p_value,
                allows_negative: sorted[0] < 0.0,
            })
        };
        let mut ranked: Vec<_> = Family::ALL.into_iter().filter_map(fit).collect();
        ranked.sort_by(|a, b| a.bic.total_cmp(&b.bic));
        Ok(Self {
            title: None,
            sorted,
            step,
            ranked,
        })
    }

    /// Says what the values are, for the heading of the table and the page.
    pub fn title(mut self, title: impl Into<String>) -> Self {
        self.title = Some(title.into());
        self
    }

    /// The fits, best first, including those that are rejected.
    #[must_use]
    pub fn ranked(&self) -> &[Fit] {
        &self.ranked
    }

    /// The fit of one family, unless the values rule that family out.
    #[must_use]
    pub fn get(&self, family: Family) -> Option<Fit> {
        self.ranked.iter().copied().find(|fit| fit.family == family)
    }

    /// The best fit that is not rejected. If there is none, or the values take so few different
    /// values that no shape shows, the [empirical](Self::empirical) distribution is the better choice.
    #[must_use]
    pub fn recommended(&self) -> Option<Fit> {
        let best = self.ranked.iter().copied().find(|fit| !fit.is_rejected());
        best.filter(|_| self.few_levels().is_none())
    }

    /// The distribution that draws the values themselves.
    #[must_use]
    pub fn empirical(&self) -> Empirical {
        Empirical::resampled(self.sorted.iter().copied()).expect("there are values, all finite")
    }

    /// The step to which the values seem to be rounded, if that has made some of them equal.
    #[must_use]
    pub fn rounded_to(&self) -> Option<f64> {
        self.step
    }

    /// The number of different values, if it is so small that they are plainly not continuous.
    pub(crate) fn few_levels(&self) -> Option<usize> {
        let levels = self.sorted.chunk_by(|a, b| a == b).count();
        (levels < 5 && self.sorted.len() >= 3 * levels).then_some(levels)
    }
}
