//! A distribution made of observed values.

use std::sync::Arc;

use rand::{Rng, RngExt};
use rand_distr::Distribution;

/// A distribution made of observed values. Their order does not matter, and clones are cheap.
///
/// ```
/// use procsim::random::{Empirical, Random};
///
/// let minutes = Empirical::interpolated([12.0, 7.5, 30.0, 9.0])?;
/// let visit = Random::with_seed(1).sample(&minutes);
/// assert!((7.5..=30.0).contains(&visit));
/// # Ok::<(), procsim::random::EmpiricalError>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Empirical {
    sorted: Arc<[f64]>,
    interpolated: bool,
}

/// Why some values make no [`Empirical`] distribution.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum EmpiricalError {
    /// There were no values.
    #[error("an empirical distribution needs at least one sample, but there are none")]
    Empty,
    /// A value was NaN or infinite.
    #[error("the sample at index {index} must be finite, but is {value}")]
    #[non_exhaustive]
    NotFinite {
        /// Its position, from 0.
        index: usize,
        /// The value.
        value: f64,
    },
}

impl Empirical {
    /// Draws the samples themselves, each equally likely.
    ///
    /// # Errors
    ///
    /// If there are no samples, or one is not finite.
    pub fn resampled(samples: impl IntoIterator<Item = f64>) -> Result<Self, EmpiricalError> {
        Self::new(samples, false)
    }

    /// Draws evenly from the gap between two neighbouring samples, each gap equally likely.
    ///
    /// Its quantiles are those that R and NumPy give for the samples by default. The least and the
    /// greatest sample have half the weight of the others, so its mean is not quite theirs.
    ///
    /// # Errors
    ///
    /// If there are no samples, or one is not finite.
    pub fn interpolated(samples: impl IntoIterator<Item = f64>) -> Result<Self, EmpiricalError> {
        Self::new(samples, true)
    }

    fn new(
        samples: impl IntoIterator<Item = f64>,
        interpolated: bool,
    ) -> Result<Self, EmpiricalError> {
        let mut samples: Vec<f64> = samples.into_iter().collect();
        if samples.is_empty() {
            return Err(EmpiricalError::Empty);
        }
        if let Some(index) = samples.iter().position(|sample| !sample.is_finite()) {
            let value = samples[index];
            return Err(EmpiricalError::NotFinite { index, value });
        }
        samples.sort_unstable_by(f64::total_cmp);
        Ok(Self {
            sorted: samples.into(),
            interpolated,
        })
    }
}

/// Both kinds invert one uniform number, which keeps scenarios on common random numbers in step.
impl Distribution<f64> for Empirical {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        let last = self.sorted.len() - 1;
        let unit: f64 = rng.random();
        if !self.interpolated {
            return self.sorted[(unit * self.sorted.len() as f64) as usize];
        }
        let position = unit * last as f64;
        let index = position as usize;
        let (low, high) = (self.sorted[index], self.sorted[last.min(index + 1)]);
        let share = position - index as f64;
        (low * (1.0 - share) + high * share).clamp(low, high)
    }
}
