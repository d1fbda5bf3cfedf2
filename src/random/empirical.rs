//! A distribution made of observed values.

use std::ops::RangeBounds;
use std::sync::Arc;

use rand::{Rng, RngExt};
use rand_distr::Distribution;

use super::truncated::{Bounds, TruncationError};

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
    /// The least and the greatest value that is drawn.
    ends: [f64; 2],
    /// If it is interpolated, where those lie in `sorted`: 1.5 is halfway from the second to the third.
    positions: [f64; 2],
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
        Ok(Self::of_sorted(samples.into(), interpolated))
    }

    fn of_sorted(sorted: Arc<[f64]>, interpolated: bool) -> Self {
        let last = sorted.len() - 1;
        Self {
            ends: [sorted[0], sorted[last]],
            positions: [0.0, last as f64],
            sorted,
            interpolated,
        }
    }

    /// This distribution, given that the value lies within `range`.
    ///
    /// Values outside the range are left out, not moved to its ends. If it is interpolated, a gap
    /// that a bound cuts keeps the share of its chance that lies within the range.
    ///
    /// ```
    /// use procsim::random::{Empirical, Random};
    ///
    /// let minutes = Empirical::resampled([12.0, 7.5, 480.0])?.truncated(..=60.0)?;
    /// assert!(Random::with_seed(1).sample(&minutes) <= 12.0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a bound is NaN, the range has no width, or the distribution has no values in it.
    pub fn truncated(&self, range: impl RangeBounds<f64>) -> Result<Self, TruncationError> {
        const NAME: &str = "the empirical distribution";
        let (bounds, [least, most], sorted) = (Bounds::of(&range), self.ends, &self.sorted);
        let [low, high] = (bounds.allowed()).map_err(|reason| bounds.error(NAME, reason))?;
        let (low, high) = (low.max(least), high.min(most));
        if low > high {
            return Err(bounds.miss(NAME, least, most));
        }
        let first = sorted.partition_point(|&sample| sample < low);
        let beyond = sorted.partition_point(|&sample| sample <= high);
        if !self.interpolated {
            return match &sorted[first..beyond] {
                [] => Err(bounds.error(NAME, "it has no sample there")),
                within => Ok(Self::of_sorted(within.into(), false)),
            };
        }
        // Halves, since the difference of two samples may overflow.
        let position = |value: f64, next: usize| match sorted.get(next.max(1) - 1..=next) {
            Some(&[below, above]) if above / 2.0 > below / 2.0 => {
                (next - 1) as f64 + (value / 2.0 - below / 2.0) / (above / 2.0 - below / 2.0)
            }
            _ => next.min(sorted.len() - 1) as f64,
        };
        Ok(Self {
            ends: [low, high],
            positions: [position(low, first), position(high, beyond)],
            ..self.clone()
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
        let [from, to] = self.positions;
        let position = from + unit * (to - from);
        let index = position as usize;
        let (low, high) = (self.sorted[index], self.sorted[last.min(index + 1)]);
        let share = position - index as f64;
        let value = (low * (1.0 - share) + high * share).clamp(low, high);
        value.clamp(self.ends[0], self.ends[1])
    }
}
