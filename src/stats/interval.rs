//! Confidence intervals.

use std::cell::Cell;
use std::fmt;

use statrs::distribution::{ContinuousCDF, Normal, StudentsT};

use super::error::{StatsError, require_count, require_finite};
use super::{Samples, power_of_two_below};

/// A confidence interval for a mean, a share or a quantile.
///
/// It prints as `mean ± half-width`, or as `mean (low to high)` if it reaches further on one side.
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
    /// The low and the high end, unless both are a half-width from the mean.
    #[cfg_attr(feature = "json", serde(default))]
    ends: Option<(f64, f64)>,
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
            ends: None,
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

    /// The estimate: for Student's t, the mean of the values.
    pub fn mean(&self) -> f64 {
        self.mean
    }

    /// The distance from the mean to the farther end, before a share is cut off at 0 and 1.
    pub fn half_width(&self) -> f64 {
        self.half_width
    }

    /// The lower end.
    pub fn low(&self) -> f64 {
        (self.ends).map_or(self.mean - self.half_width, |(low, _)| low)
    }

    /// The upper end.
    pub fn high(&self) -> f64 {
        (self.ends).map_or(self.mean + self.half_width, |(_, high)| high)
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

#[cfg(feature = "experiment")]
impl Interval {
    /// The interval about an estimate whose error is the mean of independent `errors`.
    ///
    /// It is Student's, drawn out on the side of the long tail by Willink's transformation.
    pub(crate) fn skewed(estimate: f64, errors: &[f64], confidence: f64) -> Option<Self> {
        let plain = Self::student_t(errors, confidence).ok()?;
        let count = errors.len() as f64;
        let t = critical_t(confidence, count - 1.0);
        let a = skewness(errors) / (6.0 * count.sqrt());
        let stretch = |a: f64| match a.abs() {
            ..1e-9 => 1.0,
            _ => ((libm::cbrt(1.0 + 6.0 * a * (t - a)) - 1.0) / (2.0 * a * t)).max(1.0),
        };
        let [below, above] = [a, -a].map(|a| plain.half_width * stretch(a));
        Some(plain.moved(estimate, estimate - below, estimate + above))
    }

    /// Wilson's interval for this share of independent trials, one for each value.
    pub(crate) fn binomial(self) -> Self {
        let z = Normal::standard().inverse_cdf((1.0 - self.confidence) / 2.0);
        let (share, k) = (self.mean, z * z / self.count as f64);
        let reach = (k * share * (1.0 - share) + k * k / 4.0).sqrt();
        let [low, high] = [-reach, reach].map(|reach| (share + k / 2.0 + reach) / (1.0 + k));
        self.moved(share, low, high).of_share()
    }

    /// For a share of 0 or 1, makes room for what so many trials may have missed: the rule of three.
    pub(crate) fn or_unseen_in(self, trials: f64) -> Self {
        let unseen = -libm::expm1(libm::log(1.0 - self.confidence) / trials);
        match self.mean {
            0.0 => self.moved(0.0, 0.0, unseen),
            1.0 => self.moved(1.0, 1.0 - unseen, 1.0),
            _ => self,
        }
    }

    /// Another estimate and other ends, at the same confidence.
    pub(crate) fn moved(self, mean: f64, low: f64, high: f64) -> Self {
        let (low, high) = (low.clamp(f64::MIN, mean), high.clamp(mean, f64::MAX));
        Self {
            mean,
            half_width: (mean - low).max(high - mean),
            ends: Some((low, high)).filter(|_| mean - low != high - mean),
            ..self
        }
    }

    /// Cuts off what lies below 0 or above 1.
    pub(crate) fn of_share(self) -> Self {
        self.within(0.0, 1.0)
    }

    /// Cuts off what lies outside the values that are possible.
    pub(crate) fn within(mut self, least: f64, most: f64) -> Self {
        let (least, most) = (least.min(self.mean), most.max(self.mean));
        if self.low() < least || self.high() > most {
            self.ends = Some((self.low().max(least), self.high().min(most)));
        }
        self
    }

    /// Whether so few values are too skewed for Student's t, by Cochran's rule.
    pub(crate) fn are_too_skewed(values: &[f64]) -> bool {
        (values.len() as f64) < 25.0 * skewness(values).powi(2)
    }
}

/// The sample skewness; 0 for equal values, or fewer than three.
#[cfg(feature = "experiment")]
fn skewness(values: &[f64]) -> f64 {
    let count = values.len() as f64;
    let mean = values.iter().map(|value| value / count).sum::<f64>();
    let scale = values
        .iter()
        .fold(0.0, |most, x| (x - mean).abs().max(most));
    let (squares, cubes) = (values.iter().map(|value| (value - mean) / scale))
        .fold((0.0, 0.0), |sums, x| (sums.0 + x * x, sums.1 + x * x * x));
    let variance = squares / (count - 1.0);
    let skewness = count * cubes / ((count - 1.0) * (count - 2.0) * variance * variance.sqrt());
    let varies = values.iter().any(|&value| value != values[0]);
    if varies && skewness.is_finite() {
        skewness
    } else {
        0.0
    }
}

impl fmt::Display for Interval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.mean.fmt(f)?;
        let Some((low, high)) = self.ends else {
            f.write_str(" ± ")?;
            return self.half_width.fmt(f);
        };
        f.write_str(" (")?;
        low.fmt(f)?;
        f.write_str(" to ")?;
        high.fmt(f)?;
        f.write_str(")")
    }
}

/// The t with a probability of `confidence` between -t and t.
fn critical_t(confidence: f64, freedom: f64) -> f64 {
    thread_local! {
        /// A report asks for the same t thousands of times, and inverting is slow.
        static LATEST: Cell<[f64; 3]> = const { Cell::new([0.0; 3]) };
    }
    if LATEST.get()[..2] != [confidence, freedom] {
        LATEST.set([confidence, freedom, invert_t(confidence, freedom)]);
    }
    LATEST.get()[2]
}

fn invert_t(confidence: f64, freedom: f64) -> f64 {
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
