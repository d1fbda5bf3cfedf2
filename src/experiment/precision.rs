//! How narrow an interval has to be.

use std::fmt;

use super::{MetricError, Scenario};

/// So many equal values reach an absolute precision: what differs has a chance below 1 in 100.
const EQUAL_VALUES: f64 = 300.0;

/// The greatest half-width that the interval of a metric may have, in every scenario.
///
/// For a metric about customers it bounds both [`Scenario::interval`] and [`Scenario::pooled`].
/// Equal values have an interval of no width, but a rare value may be yet to come. By the rule of
/// three, they reach a relative precision after 3 divided by its fraction, and an absolute one
/// after 300.
///
/// ```
/// use procsim::experiment::Precision;
///
/// let target = Precision::relative("clerk.mean_wait", 0.05);
/// assert_eq!(target.to_string(), "clerk.mean_wait to within 5%");
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Precision {
    metric: String,
    bound: f64,
    relative: bool,
}

impl Precision {
    /// A half-width in the metric's own unit.
    ///
    /// # Panics
    /// Unless `half_width` is finite and above 0.
    #[track_caller]
    pub fn absolute(metric: impl Into<String>, half_width: f64) -> Self {
        assert!(
            half_width.is_finite() && half_width > 0.0,
            "a precision must be finite and above 0, not {half_width}"
        );
        Self {
            metric: metric.into(),
            bound: half_width,
            relative: false,
        }
    }

    /// A half-width as a fraction of the mean, such as 0.05.
    ///
    /// # Panics
    /// Unless `fraction` is finite and above 0.
    #[track_caller]
    pub fn relative(metric: impl Into<String>, fraction: f64) -> Self {
        Self {
            relative: true,
            ..Self::absolute(metric, fraction)
        }
    }

    /// The name of the metric.
    pub fn metric(&self) -> &str {
        &self.metric
    }

    /// The number of replications to go on to, which is the present one if the precision is reached.
    ///
    /// It is at most twice the present one, since early variances are rough.
    pub(super) fn replications_for(&self, scenario: &Scenario) -> Result<u64, MetricError> {
        let plain = scenario.interval(&self.metric)?;
        let count = plain.count() as f64;
        let excess = |mean: f64, half_width: f64| match self.relative {
            true => half_width / (self.bound * mean.abs()),
            false => half_width / self.bound,
        };
        let wanted = if plain.half_width() <= plain.mean().abs() * 1e-13 {
            match self.relative {
                true => 3.0 / self.bound - 1e-9,
                false => EQUAL_VALUES,
            }
        } else {
            let (mean, half_width) = scenario.sampling_error(&self.metric)?;
            match excess(plain.mean(), plain.half_width()).max(excess(mean, half_width)) {
                ..=1.0 => count,
                // A half-width falls with the root of the count.
                excess => count * (excess * excess).max(1.1),
            }
        };
        Ok(wanted.clamp(count, 2.0 * count).ceil() as u64)
    }
}

impl fmt::Display for Precision {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} to within ", self.metric)?;
        if self.relative {
            // Single precision hides the rounding in 0.07 × 100.
            write!(f, "{}%", (self.bound * 100.0) as f32)
        } else {
            write!(f, "{}", self.bound)
        }
    }
}
