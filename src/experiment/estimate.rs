//! A mean over replications, and why there may be none.

use std::fmt;

use crate::stats::{Interval, Samples};

/// The mean of a metric over the replications that have it, with a count of those that do not.
///
/// It prints as `mean ± half-width`, followed by `(in 97 of 100)` if any are missing.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Estimate {
    mean: f64,
    interval: Option<Interval>,
    count: usize,
    missing: usize,
}

impl Estimate {
    /// `None` if no value is there and finite.
    pub(super) fn of(all: impl Iterator<Item = Option<f64>>, confidence: f64) -> Option<Self> {
        let mut total = 0;
        let values: Vec<f64> = (all.inspect(|_| total += 1).flatten())
            .filter(|value| value.is_finite())
            .collect();
        Some(Self {
            mean: values.iter().copied().collect::<Samples>().mean()?,
            interval: Interval::student_t(&values, confidence).ok(),
            count: values.len(),
            missing: total - values.len(),
        })
    }

    /// A figure that is pooled over `count` replications. Those with no customers are not missing.
    pub(super) fn pooled(mean: f64, interval: Option<Interval>, count: usize) -> Self {
        Self {
            mean,
            interval,
            count,
            missing: 0,
        }
    }

    pub(super) fn map_interval(mut self, change: impl FnOnce(Interval) -> Interval) -> Self {
        self.interval = self.interval.map(change);
        self
    }

    /// The mean of the values there are.
    pub fn mean(&self) -> f64 {
        self.mean
    }

    /// Student's t interval for the mean, if there are two values or more.
    pub fn interval(&self) -> Option<Interval> {
        self.interval
    }

    /// The number of values, or of pairs.
    pub fn count(&self) -> usize {
        self.count
    }

    /// The number of finished replications, or of pairs, with no finite value.
    pub fn missing(&self) -> usize {
        self.missing
    }

    pub(super) fn complete(self, metric: &str) -> Result<Self, MetricError> {
        if self.missing == 0 {
            return Ok(self);
        }
        Err(MetricError::Incomplete {
            metric: metric.to_owned(),
            count: self.count,
            missing: self.missing,
        })
    }

    pub(super) fn complete_interval(self, metric: &str) -> Result<Interval, MetricError> {
        (self.complete(metric)?.interval).ok_or_else(|| MetricError::OneReplication {
            metric: metric.to_owned(),
        })
    }
}

impl fmt::Display for Estimate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.interval {
            Some(interval) => interval.fmt(f)?,
            None => self.mean.fmt(f)?,
        }
        if self.missing > 0 {
            write!(f, " (in {} of {})", self.count, self.count + self.missing)?;
        }
        Ok(())
    }
}

/// Why a study has no mean or interval for a metric.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum MetricError {
    /// No finished replication, or no pair of them, has a finite value.
    #[error(
        "no replication has a value for {metric:?}; {}",
        choices(metric, known)
    )]
    #[non_exhaustive]
    Unknown {
        /// The name that was asked for.
        metric: String,
        /// The names there are.
        known: Vec<String>,
    },
    /// Some finished replications have no value, so a mean of the rest could be biased.
    #[error(
        "{metric:?} has no value in {missing} of {} replications: make them longer, or use \
         `estimate` for the mean of the rest",
        count + missing
    )]
    #[non_exhaustive]
    Incomplete {
        /// The metric.
        metric: String,
        /// The number of replications that have a value.
        count: usize,
        /// The number that have none.
        missing: usize,
    },
    /// An interval needs two replications.
    #[error("an interval for {metric:?} needs at least 2 replications, not 1")]
    #[non_exhaustive]
    OneReplication {
        /// The metric.
        metric: String,
    },
    /// Shards of format 1 do not say how many customers each replication's value stands for.
    #[error(
        "{metric:?} cannot be pooled, since shards of format 1 lack its weights: run them again, \
         or use `interval` for the mean over the replications"
    )]
    #[non_exhaustive]
    OldShards {
        /// The metric.
        metric: String,
    },
}

/// The names there are. A model may have thousands, and then those most like `metric` are listed.
fn choices(metric: &str, names: &[String]) -> String {
    const MOST: usize = 60;
    const NEAREST: usize = 8;
    if names.len() <= MOST {
        return format!("the metrics are [{}]", names.join(", "));
    }
    let (metric, mut nearest) = (metric.to_lowercase(), names.to_vec());
    nearest.sort_by_cached_key(|name| strsim::osa_distance(&metric, &name.to_lowercase()));
    let (count, nearest) = (names.len(), nearest[..NEAREST].join(", "));
    format!("of the {count} metrics that `Summary::metrics` lists, the nearest are [{nearest}]")
}
