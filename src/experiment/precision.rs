//! How narrow an interval has to be.

use std::fmt;

use crate::stats::Interval;

/// The greatest half-width that the interval of a metric may have, in every scenario.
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

    /// The half-width over the greatest allowed: at most 1 once the precision is reached.
    pub(super) fn excess(&self, interval: Interval) -> f64 {
        let scale = if self.relative {
            interval.mean().abs()
        } else {
            1.0
        };
        match interval.half_width() {
            0.0 => 0.0,
            half_width => half_width / (self.bound * scale),
        }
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
