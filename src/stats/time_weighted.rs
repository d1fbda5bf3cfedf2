//! The distribution of a level over time.

use super::distribution::{Bin, Distribution, check_probability};

/// The distribution of a level, each value weighted by how long it lasted, in constant memory.
///
/// Quantiles and histograms are as accurate as those of [`Samples`](super::Samples).
///
/// ```
/// use procsim::stats::TimeWeighted;
///
/// let mut queue = TimeWeighted::new();
/// queue.record(0.0, 6.0);
/// queue.record(4.0, 2.0);
/// assert_eq!(queue.mean(), Some(1.0));
/// assert_eq!(queue.fraction_at_most(0.0), Some(0.75));
/// ```
#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(feature = "json", derive(serde::Serialize, serde::Deserialize))]
pub struct TimeWeighted(Distribution);

impl TimeWeighted {
    /// No time yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a spell at `value`. One of no duration counts towards the extremes only.
    ///
    /// # Panics
    /// If either number is NaN or infinite, or `duration` is negative.
    #[inline]
    #[track_caller]
    pub fn record(&mut self, value: f64, duration: f64) {
        assert!(value.is_finite(), "a level must be finite, not {value}");
        assert!(
            (0.0..f64::INFINITY).contains(&duration),
            "a duration must be finite and not negative, not {duration}"
        );
        self.0.add(value, duration);
    }

    /// As `record`, for numbers that are known to be fit.
    #[inline]
    pub(crate) fn record_unchecked(&mut self, value: f64, duration: f64) {
        self.0.add(value, duration);
    }

    #[cfg(feature = "experiment")]
    pub(crate) fn distribution(&self) -> &Distribution {
        &self.0
    }

    /// Adds all the spells of `other`.
    pub fn merge(&mut self, other: &Self) {
        self.0.merge(&other.0);
    }

    /// The time observed.
    pub fn duration(&self) -> f64 {
        self.0.weight()
    }

    /// The area under the level: the sum of value times duration.
    pub fn integral(&self) -> f64 {
        self.0.sum()
    }

    /// The mean over time, if any has passed.
    pub fn mean(&self) -> Option<f64> {
        self.0.mean()
    }

    /// The mean over time of the squared distance from the mean.
    pub fn variance(&self) -> Option<f64> {
        (self.duration() > 0.0).then(|| self.0.squares() / self.duration())
    }

    /// The square root of the [variance](Self::variance).
    pub fn std_dev(&self) -> Option<f64> {
        self.variance().map(f64::sqrt)
    }

    /// The least value.
    pub fn min(&self) -> Option<f64> {
        self.0.min()
    }

    /// The greatest value.
    pub fn max(&self) -> Option<f64> {
        self.0.max()
    }

    /// The least value that the level stayed at or below for this share of the time.
    ///
    /// # Panics
    /// If `probability` is not from 0 to 1.
    #[track_caller]
    pub fn quantile(&self, probability: f64) -> Option<f64> {
        check_probability(probability);
        (self.duration() > 0.0).then(|| self.0.value_at(probability * self.duration()))
    }

    /// The share of the time that the level was at most `limit`.
    ///
    /// # Panics
    /// If `limit` is NaN.
    #[track_caller]
    pub fn fraction_at_most(&self, limit: f64) -> Option<f64> {
        self.0.fraction_at_most(limit)
    }

    /// The time spent in at most `max_bins` adjoining bins, whose width is a power of two.
    ///
    /// # Panics
    /// If `max_bins` is below 2.
    #[track_caller]
    pub fn histogram(&self, max_bins: usize) -> Vec<Bin> {
        self.0.histogram(max_bins)
    }
}
