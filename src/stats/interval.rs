//! Confidence intervals for a mean.

use std::fmt;

use statrs::distribution::{ContinuousCDF, Normal, StudentsT};

use super::error::{StatsError, require_count, require_finite};
use super::{Samples, power_of_two_below};

/// A confidence interval for a mean.
///
/// ```
/// use procsim::stats::Interval;
///
/// let interval = Interval::student_t(&[4.0, 7.0, 13.0, 16.0], 0.95)?;
/// assert_eq!(format!("{interval:.2}"), "10.00 ± 8.72");
/// assert!(Interval::student_t(&[4.0], 0.95).is_err());
/// # Ok::<(), procsim::stats::StatsError>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "json", derive(serde::Serialize, serde::Deserialize))]
pub struct Interval {
    mean: f64,
    #[cfg_attr(feature = "json", serde(with = "super::exact_float"))]
    half_width: f64,
    confidence: f64,
    count: usize,
}

impl Interval {
    /// Student's t interval for the mean of independent values, such as one from each replication.
    ///
    /// # Errors
    /// If there are fewer than two values, or one is not finite.
    ///
    /// # Panics
    /// If `confidence` is not strictly between 0 and 1.
    #[track_caller]
    pub fn student_t(values: &[f64], confidence: f64) -> Result<Self, StatsError> {
        assert!(
            confidence > 0.0 && confidence < 1.0,
            "a confidence must be between 0 and 1, such as 0.95, not {confidence}"
        );
        let count = values.len();
        require_count(2, count)?;
        require_finite(values)?;
        // Squares of tiny or huge values leave the range of `f64`. Scaling by a power of two is exact.
        let scale = power_of_two_below(values.iter().fold(0.0, |most, x| x.abs().max(most)));
        let samples: Samples = values.iter().map(|value| value / scale).collect();
        let (mean, variance) =
            (samples.mean().zip(samples.variance())).expect("two values have both");
        let half_width =
            critical_t(confidence, (count - 1) as f64) * (variance / count as f64).sqrt();
        Ok(Self {
            mean: mean * scale,
            half_width: half_width * scale,
            confidence,
            count,
        })
    }

    /// The interval for the mean of `first[i] - second[i]`, as for two scenarios on the same seeds.
    ///
    /// # Errors
    /// If the lengths differ, and as for [`student_t`](Self::student_t).
    ///
    /// # Panics
    /// If `confidence` is not strictly between 0 and 1.
    #[track_caller]
    pub fn paired(first: &[f64], second: &[f64], confidence: f64) -> Result<Self, StatsError> {
        if first.len() != second.len() {
            return Err(StatsError::Unpaired {
                first: first.len(),
                second: second.len(),
            });
        }
        require_finite(first)?;
        require_finite(second)?;
        let differences: Vec<_> = first.iter().zip(second).map(|(a, b)| a - b).collect();
        Self::student_t(&differences, confidence)
    }

    /// The mean of the values, which is the middle of the interval.
    pub fn mean(&self) -> f64 {
        self.mean
    }

    /// The distance from the mean to either end.
    pub fn half_width(&self) -> f64 {
        self.half_width
    }

    /// The lower end.
    pub fn low(&self) -> f64 {
        self.mean - self.half_width
    }

    /// The upper end.
    pub fn high(&self) -> f64 {
        self.mean + self.half_width
    }

    /// The confidence, such as 0.95.
    pub fn confidence(&self) -> f64 {
        self.confidence
    }

    /// The number of values, or of pairs.
    pub fn count(&self) -> usize {
        self.count
    }

    /// Whether `value` lies in the interval, ends included.
    pub fn contains(&self, value: f64) -> bool {
        (self.low()..=self.high()).contains(&value)
    }
}

impl fmt::Display for Interval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.mean.fmt(f)?;
        f.write_str(" ± ")?;
        self.half_width.fmt(f)
    }
}

/// The t with a probability of `confidence` between -t and t.
fn critical_t(confidence: f64, freedom: f64) -> f64 {
    let tail = (1.0 - confidence) / 2.0;
    if freedom < 1000.0 {
        let t = StudentsT::new(0.0, 1.0, freedom).expect("there is a degree of freedom");
        return t.inverse_cdf(tail).abs();
    }
    // Inverting the beta function loses accuracy here, where the expansion about the normal
    // quantile (Abramowitz and Stegun, 26.7.5) is at its best.
    let z = Normal::standard().inverse_cdf(tail).abs();
    let s = z * z;
    let terms = [
        1.0,
        (s + 1.0) / 4.0,
        ((5.0 * s + 16.0) * s + 3.0) / 96.0,
        (((3.0 * s + 19.0) * s + 17.0) * s - 15.0) / 384.0,
        ((((79.0 * s + 776.0) * s + 1482.0) * s - 1920.0) * s - 945.0) / 92160.0,
    ];
    z * terms
        .iter()
        .rev()
        .fold(0.0, |sum, term| sum / freedom + term)
}
