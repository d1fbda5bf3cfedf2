//! The distribution of a stream of samples.

use super::distribution::{Bin, Distribution, check_probability};

/// The distribution of a stream of samples, in constant memory.
///
/// The count, mean, variance and extremes are exact to rounding. Quantiles and histograms see each
/// sample rounded by at most 0.8%; zero and whole numbers from -128 to 128 stay exact.
///
/// ```
/// use procsim::stats::Samples;
///
/// let mut waits = Samples::new();
/// waits.extend([4.0, 7.0, 13.0]);
/// waits.record(16.0);
/// assert_eq!(waits.mean(), Some(10.0));
/// assert_eq!(waits.variance(), Some(30.0));
/// assert_eq!(waits.fraction_at_most(7.0), Some(0.5));
/// ```
#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(feature = "json", derive(serde::Serialize, serde::Deserialize))]
pub struct Samples(Distribution);

impl Samples {
    /// No samples yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a sample.
    ///
    /// # Panics
    /// If `value` is NaN or infinite.
    #[inline]
    #[track_caller]
    pub fn record(&mut self, value: f64) {
        assert!(value.is_finite(), "a sample must be finite, not {value}");
        self.0.add(value, 1.0);
    }

    pub(crate) fn record_zeros(&mut self, count: u64) {
        if count > 0 {
            self.0.add(0.0, count as f64);
        }
    }

    /// Adds samples that are known to be finite and above zero.
    #[inline(always)]
    pub(crate) fn record_positive(&mut self, values: &[f64]) {
        self.0.add_positive(values);
    }

    #[cfg(feature = "experiment")]
    pub(crate) fn distribution(&self) -> &Distribution {
        &self.0
    }

    /// Adds all the samples of `other`.
    pub fn merge(&mut self, other: &Self) {
        self.0.merge(&other.0);
    }

    /// The number of samples.
    pub fn count(&self) -> u64 {
        self.0.weight() as u64
    }

    /// The sum of the samples.
    pub fn sum(&self) -> f64 {
        self.0.sum()
    }

    /// The mean, if there is a sample.
    pub fn mean(&self) -> Option<f64> {
        self.0.mean()
    }

    /// The sample variance, with the divisor n - 1, if there are two samples.
    pub fn variance(&self) -> Option<f64> {
        (self.count() > 1).then(|| self.0.squares() / (self.0.weight() - 1.0))
    }

    /// The square root of the [variance](Self::variance).
    pub fn std_dev(&self) -> Option<f64> {
        self.variance().map(f64::sqrt)
    }

    /// The least sample.
    pub fn min(&self) -> Option<f64> {
        self.0.min()
    }

    /// The greatest sample.
    pub fn max(&self) -> Option<f64> {
        self.0.max()
    }

    /// A quantile, interpolated between samples as NumPy and R do by default.
    ///
    /// # Panics
    /// If `probability` is not from 0 to 1.
    #[track_caller]
    pub fn quantile(&self, probability: f64) -> Option<f64> {
        check_probability(probability);
        let (min, max) = (self.min()?, self.max()?);
        let last = self.0.weight() - 1.0;
        let sorted = |rank: f64| match rank {
            0.0 => min,
            _ if rank >= last => max,
            _ => self.0.value_at(rank + 1.0),
        };
        let rank = probability * last;
        let (below, above) = (sorted(rank.floor()), sorted(rank.ceil()));
        let share = rank.fract();
        Some((below * (1.0 - share) + above * share).clamp(below, above))
    }

    /// The share of the samples that are at most `limit`.
    ///
    /// # Panics
    /// If `limit` is NaN.
    #[track_caller]
    pub fn fraction_at_most(&self, limit: f64) -> Option<f64> {
        self.0.fraction_at_most(limit)
    }

    /// Counts the samples in at most `max_bins` adjoining bins, whose width is a power of two.
    ///
    /// # Panics
    /// If `max_bins` is below 2.
    #[track_caller]
    pub fn histogram(&self, max_bins: usize) -> Vec<Bin> {
        self.0.histogram(max_bins)
    }
}

impl Extend<f64> for Samples {
    #[track_caller]
    fn extend<I: IntoIterator<Item = f64>>(&mut self, values: I) {
        for value in values {
            self.record(value);
        }
    }
}

impl FromIterator<f64> for Samples {
    #[track_caller]
    fn from_iter<I: IntoIterator<Item = f64>>(values: I) -> Self {
        let mut samples = Self::new();
        samples.extend(values);
        samples
    }
}
